//! What each DJ program gets of a track's cues, and on which clock.

use super::plan::{Planned, plan};
use crate::{BeatGrid, Track};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::Preamble;
use rhythmoscope_formats::dj::serato::{SeratoTags, TaggedFile};
use rhythmoscope_formats::dj::{CollectionTrack, DjLibrary, Existing, NewCue, Program};
use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

/// rekordbox and its players take no more for a track.
const MEMORY_CUES: usize = 10;

/// Writes a new collection of tracks with their grids and cues, and a playlist of them.
pub fn write_collection(program: Program, out: impl Write, tracks: &[Track]) -> io::Result<()> {
    let tracks: Vec<Track> = tracks.iter().map(|track| on_clock_of(program, track)).collect();
    let entry = |track| CollectionTrack {
        summary: Track::summary(track),
        tempi: BeatGrid::of(&track.tempo_map).tempi().collect(),
        cues: new_cues(program, track, &Existing::default()),
    };
    program.write_collection(out, &tracks.iter().map(entry).collect::<Vec<_>>())
}

/// Writes a copy of the user's library in which `tracks` have the cues that they lack.
pub fn write_library_copy(library: &DjLibrary, out: impl Write, tracks: &[Track]) -> io::Result<()> {
    let by_path: HashMap<&Path, &Track> = tracks.iter().map(|track| (&*track.path, track)).collect();
    let program = library.program();
    library.write_with_cues(out, |path, existing| match by_path.get(path) {
        Some(track) => new_cues(program, &on_clock_of(program, track), existing),
        None => Vec::new(),
    })
}

/// `tags` with the track's cues on the free pads. Their grid gives way only to one that the user corrected, and
/// a grid of Serato 5 to none.
pub fn serato_tags(file: &TaggedFile, tags: &SeratoTags, track: &Track) -> Result<SeratoTags, FileError> {
    // Serato plays all of an MP3's preamble, as Traktor does.
    let (track, mut existing) = (on_clock_of(Program::Traktor, track), file.existing(tags)?);
    let wants_grid = BeatGrid::new(&existing.grid).is_empty() || track.corrections.grid.is_some();
    let gets_grid = wants_grid && !file.has_tempo_map() && !track.tempo_map.is_empty();
    if gets_grid {
        existing.grid.clear();
    }
    let tempi: Vec<_> = BeatGrid::of(&track.tempo_map).tempi().collect();
    let grid = gets_grid.then_some((&tempi[..], track.duration_s));
    file.tags_with(tags, grid, &with_saved_loops(&track, &existing))
}

fn new_cues(program: Program, track: &Track, existing: &Existing) -> Vec<NewCue> {
    match program {
        Program::Rekordbox => with_memory_cues(track, existing),
        Program::Traktor => with_stored_cues(track, existing),
        Program::VirtualDj => with_saved_loops(track, existing),
    }
}

/// The hot cues, and the most useful cues as memory cues too.
fn with_memory_cues(track: &Track, existing: &Existing) -> Vec<NewCue> {
    let cues = plan(track, existing, |planned| !planned.has_hot_twin);
    let mut remembered: Vec<usize> = (0..cues.len()).filter(|&index| !cues[index].has_stored_twin).collect();
    remembered.dedup_by_key(|&mut index| (cues[index].cue.time_s, cues[index].cue.loop_s));
    remembered.sort_by_key(|&index| cues[index].rank);
    let taken = existing.cues.iter().filter(|cue| cue.pad.is_none()).count();
    remembered.truncate(MEMORY_CUES.saturating_sub(taken));
    (0..).zip(cues).map(|(index, planned)| planned.written(remembered.contains(&index))).collect()
}

/// A cue for each section, of which the most useful are on pads.
fn with_stored_cues(track: &Track, existing: &Existing) -> Vec<NewCue> {
    let is_new = |planned: &Planned| !planned.has_hot_twin && !planned.has_stored_twin;
    plan(track, existing, is_new).iter().map(|planned| planned.written(is_new(planned))).collect()
}

/// The cues on pads, and a saved loop for each loop.
fn with_saved_loops(track: &Track, existing: &Existing) -> Vec<NewCue> {
    let cues = plan(track, existing, |planned| !planned.has_hot_twin);
    cues.iter().map(|planned| planned.written(!planned.has_stored_twin)).collect()
}

/// The track with the times that a program gives it. docs/dj.md has the evidence.
fn on_clock_of(program: Program, track: &Track) -> Track {
    let played_before_music_s = match (program, track.preamble) {
        (Program::VirtualDj, _) => 0.0,
        (Program::Rekordbox, Preamble::Mp3 { delay_s, lame_tag_is_valid: false, .. }) => delay_s,
        (_, Preamble::Mp3 { delay_s, header_s, .. }) => delay_s + header_s,
        (Program::Rekordbox, Preamble::Aac { delay_s }) => delay_s,
        _ => 0.0,
    };
    track.clone().shifted(played_before_music_s)
}
