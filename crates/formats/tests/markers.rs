//! Markers for editors and DAWs.

use midly::{MetaMessage, Smf, TrackEventKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rhythmoscope::Beat;
use rhythmoscope_formats::export::*;
use serde_json::{from_value, json};

#[test]
fn editors_get_their_columns() {
    let markers = [
        Marker { name: "=a, \"b\"".into(), start_s: 61.25, end_s: None },
        Marker { name: "夜\tc".into(), start_s: -1.0, end_s: Some(3600.5) },
    ];
    let audacity = "61.250000\t61.250000\t=a, \"b\"\n0.000000\t3600.500000\t夜 c\n";
    let reaper =
        "#,Name,Start,End,Length\nM1,\"'=a, \"\"b\"\"\",1:01.250,,\nR1,夜 c,0:00.000,60:00.500,60:00.500\n";
    let mut written = [Vec::new(), Vec::new()];
    write_audacity(&mut written[0], &markers).unwrap();
    write_reaper(&mut written[1], &markers).unwrap();
    assert_eq!(written.map(|bytes| String::from_utf8(bytes).unwrap()), [audacity, reaper]);
}

/// A MIDI file's markers, and its bar lines up to the last marker, in seconds.
fn markers_and_bar_lines(bytes: &[u8]) -> (Vec<f64>, Vec<f64>) {
    let (mut markers, mut bar_lines) = (Vec::new(), Vec::new());
    let (mut time_s, mut tick_s, mut bar_ticks, mut into_bar) = (0.0, 0.0, 0, 0);
    for event in &Smf::parse(bytes).unwrap().tracks[0] {
        for _ in 0..event.delta.as_int() {
            bar_lines.extend((into_bar == 0).then_some(time_s));
            (time_s, into_bar) = (time_s + tick_s, (into_bar + 1) % bar_ticks);
        }
        match event.kind {
            TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) => tick_s = f64::from(beat_us.as_int()) / 960e6,
            TrackEventKind::Meta(MetaMessage::TimeSignature(beats, ..)) => bar_ticks = 960 * u32::from(beats),
            TrackEventKind::Meta(MetaMessage::Marker(_)) => markers.push(time_s),
            _ => {}
        }
    }
    (markers, bar_lines)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn midi_has_markers_on_time_and_bar_lines_on_downbeats(
        lead_in_s in prop_oneof![Just(0.0), 0.0..0.2, 0.0..9.0],
        stretches in prop::collection::vec((110.0..130.0f64, 3..=4u8, 1..5), 1..5),
    ) {
        let (mut time_s, mut downbeats): (f64, Vec<Beat>) = (lead_in_s, Vec::new());
        for (bpm, beats, bars) in stretches {
            for _ in 0..bars {
                downbeats.push(from_value(json!({
                    "time": time_s, "detected_at": 0, "bar_position": 1, "beats_per_bar": beats, "bpm": bpm,
                    "confidence": 1,
                })).unwrap());
                time_s += f64::from(beats) * 60.0 / bpm;
            }
        }
        let times_s = [time_s / 3.0, time_s];
        let markers = times_s.map(|start_s| Marker { name: "a".into(), start_s, end_s: None });
        let mut bytes = Vec::new();
        write_midi(&mut bytes, &markers, &tempo_map(&downbeats)).unwrap();

        let (read_s, bar_lines_s) = markers_and_bar_lines(&bytes);
        prop_assert!(read_s.len() == 2 && read_s.iter().zip(times_s).all(|(a, b)| (a - b).abs() < 0.001));
        for downbeat in downbeats.iter().filter(|downbeat| downbeat.time >= 0.15) {
            prop_assert!(bar_lines_s.iter().any(|line_s| (line_s - downbeat.time).abs() < 0.006), "{downbeat:?}");
        }
    }
}
