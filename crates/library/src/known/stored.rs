//! A corrected track in the plain values that the show follows.

use crate::{BeatGrid, Track};
use rhythmoscope::Beat;
use rhythmoscope::recognition::{KnownCue, KnownTrack};
use rhythmoscope_formats::export::Tempo;

/// A compound beat is written as so many eighth notes.
const COMPOUND_EIGHTHS: u8 = 3;

pub(super) fn known_track(track: &Track) -> KnownTrack {
    // The cues that a track gets by itself only repeat its sections.
    let cues = track.named_cues().into_iter().filter(|cue| !cue.name.is_empty());
    KnownTrack {
        path: track.path.clone(),
        title: track.title().into_owned(),
        artist: track.artist().to_owned(),
        duration_s: track.duration_s,
        beats: beats(track),
        sections: track.sections.clone(),
        cues: cues.map(|cue| KnownCue { time_s: cue.time_s, name: cue.name }).collect(),
    }
}

fn beats(track: &Track) -> Vec<Beat> {
    let beat = |(time_s, bar_position, tempo): (f64, u8, Tempo)| {
        let mut beat = Beat::default();
        (beat.time, beat.bpm) = (time_s, tempo.bpm as f32);
        (beat.bar_position, beat.beats_per_bar) = (bar_position, tempo.beats_per_bar);
        beat.compound = tempo.beat_eighths == COMPOUND_EIGHTHS;
        beat.confidence = track.grid_confidence.unwrap_or_default();
        beat
    };
    BeatGrid::of(&track.tempo_map).counted_beats(track.duration_s).into_iter().map(beat).collect()
}
