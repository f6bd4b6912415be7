//! M3U, M3U8 and PLS playlists.

mod location;

use crate::audio::{begins_as_audio, has_extension};
use crate::file_url::strip_ignoring_case;
use crate::spelling::Spellings;
use crate::{FileError, read_head, read_limited, text};
use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 3] = ["m3u", "m3u8", "pls"];
const M3U_HEADING: &str = "#EXTM3U";
const PLS_HEADING: &str = "[playlist]";
/// Enough for a heading, in any encoding.
const HEAD_BYTES: u64 = 64;
/// Room for a hundred thousand tracks.
const LARGEST_MB: u64 = 64;

/// What a line of a playlist names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PlaylistEntry {
    /// A file or a folder that is there.
    Found(PathBuf),
    /// One that is not. The error names the playlist, the line and the entry.
    Missing(FileError),
    /// A stream, named in the same way.
    Stream(FileError),
}

/// Whether a file's name or its heading says that it is a playlist.
pub fn is_playlist(path: &Path) -> bool {
    let has_heading = || {
        let head = text::decode(&read_head(path, HEAD_BYTES).unwrap_or_default());
        [M3U_HEADING, PLS_HEADING].iter().any(|it| strip_ignoring_case(head.trim_start(), it).is_some())
    };
    path.is_file() && if has_extension(path, &EXTENSIONS) { !begins_as_audio(path) } else { has_heading() }
}

/// The entries of a playlist, in its order. Relative ones count from its folder.
pub fn read(path: &Path) -> Result<Vec<PlaylistEntry>, FileError> {
    let text = text::decode(&read_limited(path, LARGEST_MB, "a playlist")?);
    if text.trim_end_matches('\0').contains('\0') {
        return Err(FileError::new(path, "not text that can be read; save the playlist as UTF-8"));
    } else if text.contains("#EXT-X-TARGETDURATION") || text.contains("#EXT-X-STREAM-INF") {
        return Err(FileError::new(path, "this is the index of an HLS stream; save the stream as one file"));
    }

    let entries = entries_in(&text, path);
    if entries.is_empty() { Err(FileError::new(path, "the playlist is empty")) } else { Ok(entries) }
}

fn entries_in(text: &str, playlist: &Path) -> Vec<PlaylistEntry> {
    // Playlists that were joined have byte-order marks within, and DOS marks the end.
    let is_blank = |letter: char| letter.is_whitespace() || letter.is_control() || letter == '\u{feff}';
    let lines = text.lines().flat_map(|line| line.split('\r')).map(|line| line.trim_matches(is_blank));
    let lines: Vec<(usize, &str)> = (1..).zip(lines).filter(|(_, line)| !line.is_empty()).collect();
    let is_pls =
        lines.iter().any(|(_, line)| line.eq_ignore_ascii_case(PLS_HEADING) || pls_file(line).is_some());
    let locations = if is_pls { pls_locations(&lines) } else { lines };

    let folder = playlist.parent().unwrap_or(Path::new(""));
    let mut spellings = Spellings::default();
    let entry = |(number, location): (usize, &str)| {
        let fault = |what| {
            FileError::new(
                playlist,
                format!("line {number}: {} {what}", location.replace(char::is_control, " ")),
            )
        };
        match location::find(location, folder, &mut spellings) {
            Some(path) => Some(PlaylistEntry::Found(path)),
            // Asked only now, since a track may be called "#1.mp3".
            None if !is_pls && location.starts_with('#') => None,
            None if location::is_stream(location) => {
                Some(PlaylistEntry::Stream(fault("is a stream, and is left out")))
            }
            None => Some(PlaylistEntry::Missing(fault("was not found"))),
        }
    };
    locations.into_iter().filter_map(entry).collect()
}

/// The files of a PLS playlist, each with the number of its line, in the order of their own numbers.
fn pls_locations<'a>(lines: &[(usize, &'a str)]) -> Vec<(usize, &'a str)> {
    let mut files: Vec<_> =
        lines.iter().filter_map(|(number, line)| Some((*number, pls_file(line)?))).collect();
    files.sort_by_key(|(_, (place, _))| *place);
    files.into_iter().map(|(number, (_, location))| (number, location)).collect()
}

/// The two parts of `File3=track.mp3`.
fn pls_file(line: &str) -> Option<(u32, &str)> {
    let (place, location) = strip_ignoring_case(line, "file")?.split_once('=')?;
    Some((place.trim().parse().ok()?, location.trim()))
}
