//! rekordbox XML, version 1.0.0. Times are in seconds.

use super::entry::{CollectionTrack, Cue, Existing, ExistingCue, GridAnchor, NewCue, PLAYLIST_NAME};
use super::xml::{Element, escaped};
use crate::export::Tempo;
use crate::file_url;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// All but the unreserved characters of RFC 3986, and the marks of folders and drives.
const ENCODED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/').remove(b':');
const PRODUCT_NAME: &str = "Rhythmoscope";
/// What comes before every location, even that of a stream.
const HOST: &str = "file://localhost";
/// Where Beatport and Beatsource have their tracks.
const CATALOGUE: &str = "/v4/catalog";

pub(super) fn write_collection(mut out: impl Write, tracks: &[CollectionTrack]) -> io::Result<()> {
    let (count, version) = (tracks.len(), env!("CARGO_PKG_VERSION"));
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<DJ_PLAYLISTS Version="1.0.0">"#)?;
    writeln!(out, r#"  <PRODUCT Name="{PRODUCT_NAME}" Version="{version}" Company=""/>"#)?;
    writeln!(out, r#"  <COLLECTION Entries="{count}">"#)?;
    for (id, track) in (1..).zip(tracks) {
        write_track(&mut out, id, track)?;
    }
    writeln!(out, "  </COLLECTION>\n  <PLAYLISTS>")?;
    writeln!(out, r#"    <NODE Type="0" Name="ROOT" Count="1">"#)?;
    writeln!(out, r#"      <NODE Type="1" Name="{PLAYLIST_NAME}" KeyType="0" Entries="{count}">"#)?;
    (1..=count).try_for_each(|id| writeln!(out, r#"        <TRACK Key="{id}"/>"#))?;
    writeln!(out, "      </NODE>\n    </NODE>\n  </PLAYLISTS>\n</DJ_PLAYLISTS>")
}

fn write_track(out: &mut impl Write, id: usize, track: &CollectionTrack) -> io::Result<()> {
    let CollectionTrack { summary: track, tempi, cues } = track;
    let (title, artist) = (escaped(&track.title), escaped(track.artist));
    write!(out, r#"    <TRACK TrackID="{id}" Name="{title}" Artist="{artist}""#)?;
    write!(out, r#" TotalTime="{:.0}" SampleRate="{}""#, track.duration_s, track.sample_rate_hz)?;
    if let Some(bpm) = track.bpm {
        write!(out, r#" AverageBpm="{bpm:.2}""#)?;
    }
    writeln!(out, r#" Location="{}">"#, location(&track.absolute_path()))?;
    for tempo in tempi {
        let (Tempo { time_s, bpm, .. }, [count, unit]) = (tempo, tempo.counted_signature());
        // With two decimals, as rekordbox writes, the grid of a long track would drift.
        let tempo = format!(r#"Bpm="{bpm:.4}" Metro="{count}/{unit}""#);
        writeln!(out, r#"      <TEMPO Inizio="{time_s:.3}" {tempo} Battito="1"/>"#)?;
    }
    cues.iter().flat_map(elements_of).try_for_each(|cue| writeln!(out, "      {cue}"))?;
    writeln!(out, "    </TRACK>")
}

/// A memory cue, and a hot cue.
pub(super) fn elements_of(new: &NewCue) -> Vec<String> {
    let Cue { time_s, loop_s, name, color: [red, green, blue], pad } = &new.cue;
    let place = match loop_s {
        Some(loop_s) => format!(r#"Type="4" Start="{time_s:.3}" End="{:.3}""#, time_s + loop_s),
        None => format!(r#"Type="0" Start="{time_s:.3}""#),
    };
    let mark = format!(r#"<POSITION_MARK Name="{}" {place}"#, escaped(name));
    let hot = pad.map(|pad| format!(r#"{mark} Num="{pad}" Red="{red}" Green="{green}" Blue="{blue}"/>"#));
    new.is_stored.then(|| format!(r#"{mark} Num="-1"/>"#)).into_iter().chain(hot).collect()
}

/// Reads a `TRACK` and the elements in it. A track of a streaming service has no file.
pub(super) fn read_entry(elements: &[Element]) -> Option<(PathBuf, Existing)> {
    let named = |name: &'static str| elements.iter().filter(move |element| element.name == name);
    let markers = named("TEMPO").filter_map(|element| {
        let (from_s, bpm) = (element.number("Inizio")?, element.number("Bpm")?);
        let beats_per_bar = element.text("Metro").and_then(|it| it.split('/').next()?.trim().parse().ok());
        let beats_into_bar = element.index("Battito").unwrap_or(1).saturating_sub(1);
        let time_s = from_s - f64::from(beats_into_bar) * 60.0 / bpm;
        Some(GridAnchor { from_s, tempo: Tempo::in_quarters(time_s, bpm, beats_per_bar.unwrap_or(4)) })
    });
    let cues = named("POSITION_MARK")
        .map(|mark| ExistingCue { time_s: mark.number("Start").unwrap_or(f64::NAN), pad: mark.index("Num") });
    Some((
        path_of(elements.first()?.text("Location")?)?,
        Existing { grid: markers.collect(), cues: cues.collect() },
    ))
}

/// Whether an element shows that another program wrote the file, or added to it.
pub(super) fn is_foreign(element: &Element) -> bool {
    // Our own cues are not asked about.
    element.name == "POSITION_MARK"
        || (element.name == "PRODUCT" && element.text("Name") != Some(PRODUCT_NAME))
}

fn location(path: &Path) -> String {
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    if cfg!(windows) {
        bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
    }
    format!("{HOST}/{}", percent_encode(bytes.strip_prefix(b"/").unwrap_or(&bytes), ENCODED))
}

fn path_of(location: &str) -> Option<PathBuf> {
    let path = file_url::path_of(location)?;
    // A service's name follows the host with or without a slash, as in file://localhosttidal:tracks:1234.
    let text = path.to_string_lossy();
    let is_stream = path.starts_with(CATALOGUE) || file_url::has_scheme(text.trim_start_matches('/'));
    (!is_stream).then_some(path)
}
