//! Onsets from audio, MIDI files, Praat's files and lists. A file's content decides which it is.

mod cell;
mod choice;
mod list;
mod midi;
mod praat;

pub use choice::Choice;
pub use list::{DecimalMark, ListOptions, TimeUnit};
pub use midi::MidiOptions;

use crate::audio::{AudioFile, DECODED_EXTENSIONS, has_extension};
use crate::{FileError, InFile, read_head, text};
use rhythmoscope::{Event, OnsetList, Settings};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// This much of a file tells its kind.
const HEAD_BYTES: u64 = 4096;
const MIDI_EXTENSIONS: [&str; 5] = ["kar", "mid", "midi", "rmi", "smf"];
const LIST_EXTENSIONS: [&str; 6] = ["beats", "csv", "lab", "onsets", "tsv", "txt"];
const PRAAT_EXTENSIONS: [&str; 2] = ["pointprocess", "textgrid"];

/// Ten million onsets, as text.
const LARGEST_BYTES: u64 = 256 << 20;

/// What a file turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputKind {
    /// Sound, whose onsets the engine found.
    Audio,
    /// A standard MIDI file.
    Midi,
    /// Times or intervals as text: a list, a table, or Praat's TextGrid or PointProcess.
    List,
}

/// The onsets of one file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Input {
    /// What the file was.
    pub kind: InputKind,
    /// Its onsets, which may be too few for an analysis.
    pub onsets: OnsetList,
    /// What was amiss in the file and was read past, in words for the user.
    pub warnings: Vec<String>,
}

/// How to read each kind of file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// For audio.
    pub settings: Settings,
    /// For MIDI files. Its tracks also choose the tiers of a TextGrid.
    pub midi: MidiOptions,
    /// For lists. Where no track is chosen, its column chooses the tier of a TextGrid.
    pub list: ListOptions,
    /// Onsets this close become one. Unless given, [`OnsetList::CHORD_SPREAD_S`] for MIDI and 0 otherwise.
    pub merge_s: Option<f64>,
}

/// Reads the onsets of an audio file, a MIDI file, a Praat file or a list. All but audio may be pipes.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input, FileError> {
    read_watched(path, options, |_| ())
}

/// As [`read`], but tells `watch` what the engine finds in audio as it goes.
pub fn read_watched(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    mut watch: impl FnMut(Event),
) -> Result<Input, FileError> {
    let path = path.as_ref();
    let mut file = File::open(path).in_file(path)?;
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).in_file(path)?;
    if bytes.is_empty() {
        return Err(FileError::new(path, "the file is empty"));
    }
    let kind = kind_of(&bytes).in_file(path)?;
    if kind != InputKind::Audio {
        let is_too_large = |bytes: u64| bytes > LARGEST_BYTES;
        if is_too_large(file.metadata().in_file(path)?.len())
            || is_too_large(file.take(LARGEST_BYTES + 1).read_to_end(&mut bytes).in_file(path)? as u64)
        {
            return Err(FileError::new(path, "a list, a Praat file or a MIDI file may be at most 256 MB"));
        }
    }
    let (onsets, warnings) = match kind {
        InputKind::Audio => {
            let mut audio = AudioFile::open(path)?;
            (OnsetList::from_onsets(&audio.analyze(options.settings, &mut watch)?.onsets), audio.warnings())
        }
        InputKind::Midi => midi::read(&bytes, &options.midi).in_file(path)?,
        InputKind::List => read_text(&text::decode(&bytes), options).in_file(path)?,
    };
    let usual_spread_s = if kind == InputKind::Midi { OnsetList::CHORD_SPREAD_S } else { 0.0 };
    Ok(Input { kind, onsets: onsets.merged(options.merge_s.unwrap_or(usual_spread_s)), warnings })
}

fn read_text(text: &str, options: &ReadOptions) -> Result<(OnsetList, Vec<String>), String> {
    if !praat::is_praat(text) {
        return Ok((list::read(text, &options.list)?, Vec::new()));
    }
    let tracks = &options.midi.tracks[..];
    praat::read(text, if tracks.is_empty() { options.list.column.as_slice() } else { tracks })
}

/// Whether a file met in a folder is meant as an input: by its extension, and for text, by holding
/// mostly numbers, so that notes and licences beside the data are passed over.
pub fn looks_like_input(path: &Path) -> bool {
    let is_among = |extensions: &[&str]| has_extension(path, extensions);
    if is_among(&LIST_EXTENSIONS) {
        // A file that cannot be opened counts, so that reading it tells the user why.
        return read_head(path, HEAD_BYTES)
            .map_or(true, |head| list::is_mostly_numbers(&text::decode(&head)));
    }
    if is_among(&PRAAT_EXTENSIONS) {
        // Beside its recording it is an annotation, and the piece would count twice.
        let is_beside = |extension: &str| path.with_extension(extension).is_file();
        return !DECODED_EXTENSIONS.iter().any(|audio| is_beside(audio) || is_beside(&audio.to_uppercase()));
    }
    is_among(&DECODED_EXTENSIONS) || is_among(&MIDI_EXTENSIONS)
}

/// What a file begins as, whatever its name. Of text, only a list of mostly numbers counts, and Praat's
/// if its name does not say so.
pub(crate) fn likely_kind(path: &Path) -> Option<InputKind> {
    let head = read_head(path, HEAD_BYTES).ok()?;
    let holds_onsets = |text: &str| {
        !has_extension(path, &PRAAT_EXTENSIONS) && (praat::is_praat(text) || list::is_mostly_numbers(text))
    };
    kind_of(&head).ok().filter(|&kind| kind != InputKind::List || holds_onsets(&text::decode(&head)))
}

fn kind_of(head: &[u8]) -> Result<InputKind, &'static str> {
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xd0\xcf\x11\xe0") {
        Err("a workbook or an archive; save the onsets as CSV")
    } else if head.starts_with(b"ooBinaryFile") {
        Err("a binary Praat file; in Praat, save a TextGrid or a PointProcess with \"Save as text file\"")
    } else if midi::is_midi(head) {
        Ok(InputKind::Midi)
    } else if text::is_text(head) {
        Ok(InputKind::List)
    } else {
        Ok(InputKind::Audio)
    }
}
