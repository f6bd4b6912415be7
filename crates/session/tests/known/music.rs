//! A known track, a stranger, and what a DJ does to them.

use rhythmoscope::recognition::{
    Fingerprinter, KnownCue, KnownTrack, KnownTracks, Landmark, MemoryIndex, TrackId, TrackIndex,
};
use rhythmoscope::{Beat, Section};
use rhythmoscope_synth::{Part, Song};
use serde_json::json;
use std::ops::Range;
use std::sync::{Arc, LazyLock, RwLock};

pub const RATE_HZ: u32 = 22_050;
/// The known track has bars of 2 s, and its drop is where no ear would put it: nothing changes there.
pub const DROP_S: f64 = 24.0;
pub const BREAKDOWN_S: f64 = 40.0;
pub const LENGTH_S: f64 = 48.0;
pub const CUE_S: f64 = 29.0;
pub const CUE_NAME: &str = "Lasers \"on\"\0,f /ü";
/// The speed of [`pitched`]: 5 % up.
pub const PITCH: f64 = 1.05;

static SONG: LazyLock<Song> = LazyLock::new(|| Song::varied(24, 1));
static SOUND: LazyLock<Vec<f32>> = LazyLock::new(|| SONG.render(RATE_HZ));
static INDEX: LazyLock<MemoryIndex> = LazyLock::new(|| {
    let (mut index, mut fingerprinter) = (MemoryIndex::default(), Fingerprinter::new(RATE_HZ));
    fingerprinter.process(&[&*SOUND]);
    index.add(TrackId(7), fingerprinter.finish());
    index
});

/// A stretch of the known track.
pub fn stretch(range_s: Range<f64>) -> Vec<f32> {
    let sample = |time_s: f64| (time_s * f64::from(RATE_HZ)) as usize;
    SOUND[sample(range_s.start)..sample(range_s.end)].to_vec()
}

/// All of the known track, at [`PITCH`].
pub fn pitched() -> Vec<f32> {
    SONG.render((f64::from(RATE_HZ) / PITCH).round() as u32)
}

/// Another track at the same tempo, with other drums.
pub fn stranger(bars: u32) -> Vec<f32> {
    Song::new(120.0, [Part { bass: "X..", ..Part::triplets(bars) }]).render(RATE_HZ)
}

pub fn track(drop_s: f64) -> KnownTrack {
    let beats = SONG.score().beats.into_iter().map(|true_beat| {
        let mut beat = Beat::default();
        (beat.time, beat.bar_position) = (true_beat.time_s, true_beat.bar_position);
        beat
    });
    let section = |start: f64, end: f64, label: &str, kind: &str, role: &str, energy: f32| -> Section {
        let fields =
            json!({"start": start, "end": end, "label": label, "kind": kind, "role": role, "energy": energy});
        serde_json::from_value(fields).unwrap()
    };
    KnownTrack {
        path: "crate/known.wav".into(),
        title: "Known".to_owned(),
        artist: "Synth".to_owned(),
        duration_s: LENGTH_S,
        beats: beats.collect(),
        sections: vec![
            section(0.0, drop_s, "A", "start", "build", 0.25),
            section(drop_s, BREAKDOWN_S, "B", "change", "drop", 0.875),
            section(BREAKDOWN_S, LENGTH_S, "C", "breakdown", "breakdown", 0.125),
        ],
        cues: vec![KnownCue { time_s: CUE_S, name: CUE_NAME.to_owned() }],
    }
}

/// The known track alone. A test corrects it through the lock, and stalls the recogniser by holding that.
#[derive(Clone)]
pub struct OneTrack(pub Arc<RwLock<Arc<KnownTrack>>>);

impl Default for OneTrack {
    fn default() -> Self {
        Self(Arc::new(RwLock::new(Arc::new(track(DROP_S)))))
    }
}

impl TrackIndex for OneTrack {
    fn postings(&self, key: u32, visit: &mut dyn FnMut(TrackId, Landmark)) {
        INDEX.postings(key, visit);
    }

    fn texture(&self, track: TrackId) -> Option<Arc<[u64]>> {
        INDEX.texture(track)
    }
}

impl KnownTracks for OneTrack {
    fn track(&self, _: TrackId) -> Option<Arc<KnownTrack>> {
        Some(Arc::clone(&self.0.read().unwrap()))
    }
}

/// There are as many times as expected, and each is within 15 ms.
#[track_caller]
pub fn assert_times(times_s: impl IntoIterator<Item = f64>, expected_s: impl IntoIterator<Item = f64>) {
    let (times_s, expected_s) = (Vec::from_iter(times_s), Vec::from_iter(expected_s));
    let are_near = times_s.iter().zip(&expected_s).all(|(time_s, due_s)| (time_s - due_s).abs() < 0.015);
    assert!(are_near && times_s.len() == expected_s.len(), "{times_s:.3?} for {expected_s:.3?}");
}

/// Within a stretch that begins and ends between beats, there is one time for every `step_s` from 0.
#[track_caller]
pub fn assert_pulse(times_s: impl IntoIterator<Item = f64>, within_s: Range<f64>, step_s: f64) {
    let lines_s = (0..).map(|step| f64::from(step) * step_s).take_while(|&line_s| line_s < within_s.end);
    let is_within = |time_s: &f64| within_s.contains(time_s);
    assert_times(times_s.into_iter().filter(is_within), lines_s.filter(is_within));
}
