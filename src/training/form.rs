//! The inputs of the section models.

use crate::engine::{Engine, UnsupportedSampleRate};
use crate::event::{Beat, Event};
use crate::settings::Settings;

/// Listens to a piece whose sections begin at `starts_s`, and returns every input of every model.
///
/// `beats`, as times and places in the bar, stand in for the beat tracker's where they are given.
/// Each row holds the model's number, the count of cues, two times that say what they describe,
/// and the cues.
pub fn examples(
    audio: &[f32],
    sample_rate_hz: u32,
    starts_s: &[f64],
    beats: Option<&[(f64, u8)]>,
) -> Result<Vec<f32>, UnsupportedSampleRate> {
    let mut engine = Engine::build(sample_rate_hz, Settings::default(), true)?;
    let (mut onsets, mut tracked) = (Vec::new(), Vec::new());
    engine.process(&[audio], &mut |event| match event {
        Event::Onset(onset) => onsets.push(onset),
        Event::Beat(beat) => tracked.push(beat),
        _ => {}
    });
    let (live, hindsight) = match beats {
        Some(beats) => (as_tracked(beats), as_tracked(beats)),
        None => (tracked, engine.look_back(&onsets).0.beats),
    };
    let mut rows = Vec::new();
    engine.structure().examples(&live, &hindsight, starts_s, |model, times_s, cues| {
        rows.extend([model as f32, cues.len() as f32]);
        rows.extend(times_s.map(|time_s| time_s as f32));
        rows.extend(cues);
    });
    Ok(rows)
}

fn as_tracked(beats: &[(f64, u8)]) -> Vec<Beat> {
    const CONFIDENCE: f32 = 0.8;
    let beats_per_bar = if beats.iter().any(|beat| beat.1 == 4) { 4 } else { 3 };
    let beat = |&[(time, bar_position), (next_s, _)]: &[(f64, u8); 2]| {
        let bpm = (60.0 / (next_s - time)) as f32;
        Beat { time, detected_at: time, bar_position, beats_per_bar, bpm, confidence: CONFIDENCE }
    };
    beats.array_windows().map(beat).collect()
}
