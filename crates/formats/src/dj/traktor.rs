//! Traktor's NML, version 19. Times are in milliseconds.

use super::entry::{CollectionTrack, Existing, ExistingCue, NewCue, PLAYLIST_NAME};
use super::xml::{Element, escaped};
use crate::export::Tempo;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

/// The values of a cue's `TYPE`.
const PLAIN_CUE: u8 = 0;
const GRID_MARKER: u8 = 4;
const LOOP: u8 = 5;
const GRID_MARKER_NAME: &str = "Beat Marker";
const SEPARATOR: &str = "/:";
/// No name holds a slash, so two can stand for a colon.
const COLON: &str = "//";
/// Traktor gives each entry that it saves a date and more.
const OUR_ENTRY_ATTRIBUTES: [&str; 3] = ["TITLE", "ARTIST", "LOCK"];
/// Where macOS shows each disk by its name.
const VOLUMES: &str = "/Volumes";

pub(super) fn write_collection(mut out: impl Write, tracks: &[CollectionTrack]) -> io::Result<()> {
    let start_up_volume = start_up_volume();
    let locations: Vec<_> =
        tracks.iter().map(|it| location(&it.summary.absolute_path(), &start_up_volume)).collect();
    let count = tracks.len();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8" standalone="no" ?>"#)?;
    writeln!(
        out,
        r#"<NML VERSION="19"><HEAD COMPANY="www.native-instruments.com" PROGRAM="Traktor"></HEAD>"#
    )?;
    writeln!(out, "<MUSICFOLDERS></MUSICFOLDERS>\n<COLLECTION ENTRIES=\"{count}\">")?;
    tracks.iter().zip(&locations).try_for_each(|(track, location)| write_entry(&mut out, track, location))?;
    writeln!(out, "</COLLECTION>\n<SETS ENTRIES=\"0\"></SETS>")?;

    let mut hasher = DefaultHasher::new();
    locations.hash(&mut hasher);
    writeln!(out, r#"<PLAYLISTS><NODE TYPE="FOLDER" NAME="$ROOT"><SUBNODES COUNT="1">"#)?;
    write!(out, r#"<NODE TYPE="PLAYLIST" NAME="{PLAYLIST_NAME}">"#)?;
    writeln!(out, r#"<PLAYLIST ENTRIES="{count}" TYPE="LIST" UUID="{:032x}">"#, hasher.finish())?;
    for location in &locations {
        writeln!(
            out,
            r#"<ENTRY><PRIMARYKEY TYPE="TRACK" KEY="{}"></PRIMARYKEY></ENTRY>"#,
            location.concat()
        )?;
    }
    writeln!(out, "</PLAYLIST></NODE>\n</SUBNODES></NODE></PLAYLISTS>\n</NML>")
}

fn write_entry(
    out: &mut impl Write,
    track: &CollectionTrack,
    [volume, folder, file]: &[String; 3],
) -> io::Result<()> {
    let CollectionTrack { summary: track, tempi, cues } = track;
    // Traktor's own analysis replaces a grid that is not locked.
    let lock = if track.tempo_map.is_empty() { "" } else { r#" LOCK="1""# };
    writeln!(out, r#"<ENTRY TITLE="{}" ARTIST="{}"{lock}>"#, escaped(&track.title), escaped(track.artist))?;
    writeln!(out, r#"<LOCATION DIR="{folder}" FILE="{file}" VOLUME="{volume}"></LOCATION>"#)?;
    writeln!(out, r#"<INFO PLAYTIME="{0:.0}" PLAYTIME_FLOAT="{0:.6}"></INFO>"#, track.duration_s)?;
    if let Some(bpm) = track.bpm {
        writeln!(out, r#"<TEMPO BPM="{bpm:.6}" BPM_QUALITY="100.000000"></TEMPO>"#)?;
    }
    for &Tempo { time_s, bpm, .. } in tempi {
        let marker = open_cue(GRID_MARKER_NAME, GRID_MARKER, [time_s, 0.0], None);
        writeln!(out, r#"{marker}><GRID BPM="{bpm:.6}"></GRID></CUE_V2>"#)?;
    }
    cues.iter().flat_map(elements_of).try_for_each(|cue| writeln!(out, "{cue}"))?;
    writeln!(out, "</ENTRY>")
}

/// A cue on a pad is a stored cue too.
pub(super) fn elements_of(NewCue { cue, is_stored, .. }: &NewCue) -> Vec<String> {
    let ([red, green, blue], kind) = (cue.color, if cue.loop_s.is_some() { LOOP } else { PLAIN_CUE });
    let tag = open_cue(&cue.name, kind, [cue.time_s, cue.loop_s.unwrap_or(0.0)], cue.pad);
    let element = format!(r##"{tag} COLOR="#{red:02X}{green:02X}{blue:02X}"></CUE_V2>"##);
    (*is_stored || cue.pad.is_some()).then_some(element).into_iter().collect()
}

/// A cue's start tag, but for its last bracket.
fn open_cue(name: &str, kind: u8, start_and_length_s: [f64; 2], pad: Option<u8>) -> String {
    let (name, pad) = (escaped(name), pad.map_or(-1, i16::from));
    let [start_ms, length_ms] = start_and_length_s.map(|time_s| 1e3 * time_s);
    let place = format!(r#"START="{start_ms:.6}" LEN="{length_ms:.6}" REPEATS="-1""#);
    format!(r#"<CUE_V2 NAME="{name}" DISPL_ORDER="0" TYPE="{kind}" {place} HOTCUE="{pad}""#)
}

/// Reads an `ENTRY` and the elements in it. A track of a streaming service has no file.
pub(super) fn read_entry(elements: &[Element]) -> Option<(PathBuf, Existing)> {
    let first = |name: &str| elements.iter().find(|element| element.name == name);
    let (mut markers, mut cues) = (Vec::new(), Vec::new());
    for (index, cue) in elements.iter().enumerate().filter(|(_, element)| element.name == "CUE_V2") {
        let (time_s, pad) = (cue.number("START").unwrap_or(f64::NAN) / 1e3, cue.index("HOTCUE"));
        let is_marker = cue.index("TYPE") == Some(GRID_MARKER);
        // Newer versions give each marker a tempo of its own.
        let tempo = elements.get(index + 1).filter(|next| next.name == "GRID").or(first("TEMPO"));
        if let Some(bpm) = tempo.and_then(|tempo| tempo.number("BPM")).filter(|_| is_marker) {
            markers.push(Tempo::in_quarters(time_s, bpm, 4).into());
        }
        if !is_marker || pad.is_some() {
            cues.push(ExistingCue { time_s, pad });
        }
    }
    Some((path_of(first("LOCATION")?)?, Existing { grid: markers, cues }))
}

/// Whether an element shows that another program wrote the file, or added to it.
pub(super) fn is_foreign(element: &Element) -> bool {
    match &*element.name {
        "ENTRY" => element.attribute_names().any(|name| !OUR_ENTRY_ATTRIBUTES.contains(&name)),
        // Our own cues are not asked about.
        "CUE_V2" => element.text("NAME") != Some(GRID_MARKER_NAME),
        _ => false,
    }
}

/// The volume, the folder and the file, escaped.
fn location(path: &Path, start_up_volume: &str) -> [String; 3] {
    let (mut volume, mut names) = (start_up_volume.replace(':', COLON), Vec::new());
    for component in path.components() {
        match component {
            Component::Prefix(drive) => volume = drive.as_os_str().to_string_lossy().into_owned(),
            Component::Normal(name) => names.push(name.to_string_lossy().replace(':', COLON)),
            _ => {}
        }
    }
    let file = names.pop().unwrap_or_default();
    if path.starts_with(VOLUMES) && names.len() >= 2 {
        volume = names.drain(..2).next_back().unwrap_or_default();
    }
    let folder = names.iter().fold(SEPARATOR.to_owned(), |folder, name| folder + name + SEPARATOR);
    [&*volume, &folder, &file].map(escaped)
}

fn path_of(location: &Element) -> Option<PathBuf> {
    let (volume, folder) = (location.text("VOLUME").unwrap_or_default(), location.text("DIR")?);
    let file = location.text("FILE").filter(|file| !file.is_empty())?;
    let names =
        folder.strip_prefix(SEPARATOR)?.split(SEPARATOR).chain([file]).map(|it| it.replace(COLON, ":"));
    let root = match Path::new(VOLUMES).join(volume.replace(COLON, ":")) {
        _ if volume.ends_with(':') || volume.starts_with(r"\\") => format!("{volume}/").into(),
        mounted if !volume.is_empty() && mounted.is_dir() && !is_root(&mounted) => mounted,
        _ => PathBuf::from("/"),
    };
    let path = names.fold(root, |path, name| path.join(name));
    // Such as beatport://tracks/1234.
    let is_stream = location.text("WEBADDRESS").is_some_and(|address| !address.is_empty()) && !path.is_file();
    (!is_stream).then_some(path)
}

/// The name of the disk that macOS started from. Other systems have none.
fn start_up_volume() -> String {
    let mut volumes = std::fs::read_dir(VOLUMES).into_iter().flatten().flatten();
    let start_up = volumes.find(|volume| is_root(&volume.path()));
    start_up.map(|volume| volume.file_name().to_string_lossy().into_owned()).unwrap_or_default()
}

fn is_root(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|path| path.parent().is_none())
}
