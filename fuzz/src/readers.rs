//! Each reader, followed by what the product does with its result. An error is a good outcome.

use rhythmoscope::{OnsetList, Stroke};
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::dj::DjLibrary;
use rhythmoscope_formats::dj::serato::{TaggedFile, Tagging};
use rhythmoscope_formats::export::Tempo;
use rhythmoscope_formats::{FileError, InFile, onsets, patterns, playlist};
use rhythmoscope_library::{Corrections, Template, Track, serato_tags, write_library_copy};
use rhythmoscope_session::osc_map;
use serde_json::json;
use std::path::Path;
use std::sync::Arc;

/// A few bytes can rightly stand for an hour of silence.
const MOST_BLOCKS: usize = 64;

pub fn read(reader: &str, path: &Path) -> Result<(), FileError> {
    match reader {
        "pcm" | "encoded" => audio(path),
        "lists" | "praat" | "midi" => onsets(path),
        "playlists" => playlist::read(path).map(drop),
        "libraries" => library(path),
        "serato" => serato(path),
        "templates" => template(path),
        "maps" => osc_map::read(path).map(drop),
        "models" => model(path),
        "state" => crate::stored::state(path),
        "settings" => crate::stored::settings(path),
        _ => panic!("there is no reader {reader:?}"),
    }
}

fn audio(path: &Path) -> Result<(), FileError> {
    let mut file = AudioFile::open(path)?;
    for _ in 0..MOST_BLOCKS {
        let Some(block) = file.next_block()? else { break };
        assert!(block.iter().all(|channel| channel.len() == block[0].len()));
    }
    file.warnings();
    Ok(())
}

fn onsets(path: &Path) -> Result<(), FileError> {
    let strokes = onsets::read(path, &Default::default())?.onsets;
    assert!(strokes.strokes().iter().all(|stroke| stroke.time_s.is_finite()));
    Ok(())
}

fn track(path: &Path, template: Option<Template>) -> Track {
    let section = |(role, index): (&str, u8)| {
        let start = 16.0 * f64::from(index);
        json!({"start": start, "end": start + 16.0, "label": "A", "energy": 0.5, "kind": "change", "role": role})
    };
    let sections =
        ["intro", "drop", "breakdown", "drop", "outro"].into_iter().zip(0..).map(section).collect();
    let (sections, tempo_map) =
        (serde_json::from_value(sections).unwrap(), vec![Tempo::in_quarters(0.0, 120.0, 4)]);
    Track { path: path.into(), duration_s: 80.0, sections, tempo_map, ..Track::default() }
        .corrected(Corrections::default(), template.map(Arc::new))
}

fn mixing() -> Option<Template> {
    Template::shipped().next().map(|(_, template)| template)
}

fn library(path: &Path) -> Result<(), FileError> {
    let (library, mut copy) = (DjLibrary::read(path)?, Vec::new());
    let tracks: Vec<Track> =
        library.paths().zip([None, mixing()]).map(|(path, template)| track(path, template)).collect();
    write_library_copy(&library, &mut copy, &tracks).in_file(path)?;
    std::fs::write(path, copy).unwrap();
    assert!(DjLibrary::read(path).expect("the copy can be read").paths().eq(library.paths()));
    Ok(())
}

fn serato(path: &Path) -> Result<(), FileError> {
    let file = TaggedFile::open(path)?;
    let change = Tagging {
        before: file.tags().clone(),
        after: serato_tags(&file, file.tags(), &track(path, mixing()))?,
    };
    let _ = change.after.clone().without(&change);
    // It stops short of the flush and the rename, which would take most of the time.
    file.write(&change.after, path, |_| Err(FileError::new(path, "enough")))
}

/// Makes a seed. The command line gives no cues to a file that is short enough for one.
#[cfg(not(fuzzing))]
pub fn tag(path: &Path) -> Result<(), FileError> {
    let file = TaggedFile::open(path)?;
    file.write(&serato_tags(&file, file.tags(), &track(path, mixing()))?, path, |_| Ok(()))
}

fn template(path: &Path) -> Result<(), FileError> {
    let track = track(path, Some(Template::read(path)?));
    assert!(track.cues().iter().all(|cue| (0.0..track.duration_s).contains(&cue.time_s)));
    Ok(())
}

fn model(path: &Path) -> Result<(), FileError> {
    let pulse = OnsetList::new((0..12).map(|beat| Stroke { time_s: 0.5 * f64::from(beat), accent: 1.0 }));
    patterns::read_model(path)?.find(&pulse, &Default::default());
    Ok(())
}
