//! The built plugin in a CLAP host.

mod host;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_host::events::event_types::{NoteOnEvent, TransportFlags};
use clack_host::prelude::{ClapId, Pckn};
use host::{Midi, TestHost, built_plugin, transport};
use rhythmoscope::{ChangeKind, Report, Settings, analyze};
use rhythmoscope_synth::{Part, Song, noise};
use serde_json::{Value, json};
use std::net::UdpSocket;
use std::ops::Range;
use std::sync::LazyLock;
use std::time::Duration;

const RATE_HZ: u32 = 48_000;
const PLAYING: TransportFlags = TransportFlags::IS_PLAYING;

/// Parts of 16 s each.
static SONG: LazyLock<Vec<f32>> = LazyLock::new(|| {
    Song::new(120.0, [Part::intro(8), Part::drop(8), Part::breakdown(8), Part::drop(8)]).render(RATE_HZ)
});
static REPORT: LazyLock<Report> = LazyLock::new(|| analyze(&[&*SONG], RATE_HZ, Settings::default()).unwrap());

fn host() -> TestHost {
    TestHost::new(&built_plugin(), RATE_HZ)
}

fn play_on_timeline(host: &mut TestHost, range_s: Range<usize>, flags: TransportFlags, block_size: usize) {
    let end = range_s.end * RATE_HZ as usize;
    for start in (range_s.start * RATE_HZ as usize..end).step_by(block_size) {
        host.process(
            &SONG[start..end.min(start + block_size)],
            Some(transport(start as f64 / f64::from(RATE_HZ), flags)),
        );
    }
}

fn play_until_a_note_sounds(host: &mut TestHost, flags: Option<TransportFlags>) {
    for (index, block) in SONG.chunks(64).enumerate() {
        host.process(block, flags.map(|flags| transport((64 * index) as f64 / f64::from(RATE_HZ), flags)));
        if host.sounding() > 0 {
            return;
        }
    }
    panic!("no note");
}

fn sample_state() -> Value {
    serde_json::from_str(include_str!("samples/state-v1.json")).unwrap()
}

#[test]
fn audio_passes_bit_for_bit_without_latency_in_stereo_and_mono() {
    let mut left = noise(20_000, 2.0, 1);
    left[..6].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e-42, -0.0, f32::MAX]);
    let right = noise(20_000, 0.5, 2);
    let bits = |samples: &[f32]| samples.iter().map(|sample| sample.to_bits()).collect::<Vec<_>>();
    for (layout, channels) in [(0, 2), (1, 1)] {
        let mut host = TestHost::inactive(&built_plugin());
        let plugin = host.instance.plugin_handle();
        plugin
            .get_extension::<PluginAudioPortsConfig>()
            .unwrap()
            .select(&plugin, ClapId::new(layout))
            .unwrap();
        // The last rate is one that the engine refuses, and the last length more than was announced.
        for rate_hz in [RATE_HZ, 96_000, 768_000] {
            host.activate(rate_hz);
            for length in [1, 64, TestHost::BLOCK, 20_000] {
                let block = &[&left[..length], &right[..length]][..channels];
                host.process_with(block, None, |call| call());
                assert!(block.iter().zip(&host.outputs).all(|(input, output)| bits(input) == bits(output)));
            }
        }
        let plugin = host.instance.plugin_handle();
        assert_eq!(plugin.get_extension::<PluginLatency>().unwrap().get(&plugin), 0);
    }
}

#[test]
fn notes_fall_on_the_samples_of_the_reports_events_at_any_block_size() {
    let sample = |time: f64, detected_at: f64| (time.max(detected_at) * f64::from(RATE_HZ)).round() as usize;
    let within_song =
        |samples: Vec<usize>| samples.into_iter().filter(|&sample| sample < SONG.len()).collect::<Vec<_>>();
    let beats = |only_downbeats: bool| {
        let beats = REPORT.beats.iter().filter(|beat| beat.bar_position == 1 || !only_downbeats);
        within_song(beats.map(|beat| sample(beat.time, beat.detected_at)).collect())
    };
    let alerts = |kind| {
        REPORT
            .alerts
            .iter()
            .filter(|alert| alert.kind == kind)
            .map(|alert| sample(alert.time, alert.detected_at))
            .collect()
    };
    let expected: [(u16, Vec<usize>); 7] = [
        (60, within_song(REPORT.onsets.iter().map(|onset| sample(onset.time, onset.detected_at)).collect())),
        (61, beats(false)),
        (62, beats(true)),
        (72, alerts(ChangeKind::Drop)),
        (73, alerts(ChangeKind::Breakdown)),
        (74, alerts(ChangeKind::Change)),
        (76, alerts(ChangeKind::Start)),
    ];
    assert!(expected[..4].iter().all(|(_, samples)| !samples.is_empty()));
    for block_size in [61, 480, TestHost::BLOCK] {
        let mut host = host();
        play_on_timeline(&mut host, 0..64, PLAYING, block_size);
        for (key, samples) in &expected {
            assert_eq!(&host.notes(*key), samples, "note {key} in blocks of {block_size}");
        }
    }
}

#[test]
fn controllers_glide_and_are_sent_only_when_they_change() {
    let mut host = host();
    host.play(&SONG);
    for number in 20..=26 {
        let value_of = |&(_, message): &(usize, Midi)| match message {
            Midi::Controller(controller, value) if controller == number => Some(value),
            _ => None,
        };
        let values: Vec<u8> = host.midi.iter().filter_map(value_of).collect();
        assert!(values.len() > 5, "controller {number}");
        assert!(
            values.array_windows().all(|[a, b]| (1..=20).contains(&a.abs_diff(*b))),
            "controller {number}"
        );
    }
}

#[test]
fn an_output_that_is_switched_off_is_silent_and_the_others_go_on() {
    let mut host = host();
    host.set("Note 60 onset", "Off");
    host.set("CC 25 energy", "Off");
    host.play(&SONG[..10 * RATE_HZ as usize]);
    assert!(!host.midi.iter().any(|(_, message)| matches!(message, Midi::On(60) | Midi::Controller(25, _))));
    assert!(!host.notes(61).is_empty());
}

#[test]
fn no_note_hangs_after_a_stop_a_reset_a_bypass_or_a_new_sample_rate() {
    let interruptions: [fn(&mut TestHost); 4] = [
        TestHost::reset,
        |host| host.set("Bypass", "On"),
        |host| host.set("Freeze", "On"),
        |host| host.activate(44_100),
    ];
    for interrupt in interruptions {
        let mut host = host();
        play_until_a_note_sounds(&mut host, None);
        interrupt(&mut host);
        host.process(&[0.0], None);
        assert_eq!(host.sounding(), 0);
    }
    let mut host = host();
    play_until_a_note_sounds(&mut host, Some(PLAYING));
    host.process(&[0.0], Some(transport(0.0, TransportFlags::empty())));
    assert_eq!(host.sounding(), 0);
}

#[test]
fn markers_lie_on_the_timeline_through_stops_seeks_and_loops_and_survive_saving() {
    let mut host = host();
    play_on_timeline(&mut host, 0..30, PLAYING, 512);
    play_on_timeline(&mut host, 40..50, TransportFlags::empty(), 512);
    play_on_timeline(&mut host, 30..64, PLAYING, 512);
    let boundaries_s: Vec<f64> = REPORT.boundaries.iter().map(|boundary| boundary.time).collect();
    assert!(boundaries_s.len() >= 3);
    // The stop has brought hindsight, whose beats are a little more exact.
    let (played_s, is_near) = (host.marker_times_s(), |(a, b): (&f64, &f64)| (a - b).abs() < 0.005);
    assert!(
        played_s.len() == boundaries_s.len() && played_s.iter().zip(&boundaries_s).all(is_near),
        "{played_s:?}"
    );

    play_on_timeline(&mut host, 20..28, PLAYING, 512);
    for _ in 0..3 {
        play_on_timeline(&mut host, 4..28, PLAYING | TransportFlags::IS_LOOP_ACTIVE, 512);
    }
    let replayed_s = host.marker_times_s();
    assert_eq!(replayed_s.len(), boundaries_s.len(), "{replayed_s:?}");
    assert!(replayed_s.iter().zip(boundaries_s).all(|(a, b)| (a - b).abs() < 0.1), "{replayed_s:?}");

    host.set("Typical section length", "32");
    host.process(&[0.0], None);
    let mut reopened = TestHost::inactive(&built_plugin());
    assert!(reopened.load(&host.save()));
    assert_eq!(reopened.state(), host.state());
    assert_eq!(reopened.get("Typical section length"), "32 s");
    assert_eq!(reopened.state()["fields"]["project"]["bars"][0]["bpm"], 120.0);
}

#[test]
fn a_state_of_version_1_opens_whole() {
    let mut host = host();
    assert!(host.load_state(sample_state()));
    let mut saved = host.state();
    assert_eq!(saved["params"].as_object_mut().unwrap().remove("edits"), Some(json!({"i32": 0})));
    for (id, bpm) in [("lowest_bpm", 55.0), ("highest_bpm", 220.0)] {
        assert_eq!(saved["params"].as_object_mut().unwrap().remove(id), Some(json!({"f32": bpm})));
    }
    assert_eq!(
        saved["params"].as_object_mut().unwrap().remove("midi_output_16"),
        Some(json!({"bool": true}))
    );
    assert_eq!([&saved["params"], &saved["fields"]], [&sample_state()["params"], &sample_state()["fields"]]);
    assert_eq!([host.get("Transient sensitivity"), host.get("Note 60 onset")], ["75 %", "Off"]);
}

#[test]
fn a_project_that_silenced_the_drop_does_not_begin_to_send_its_warning() {
    let (mut host, mut state) = (host(), sample_state());
    state["params"]["midi_output_4"]["bool"] = json!(false);
    assert!(host.load_state(state));
    assert_eq!(host.get("Note 77 warning"), "Off");
}

#[test]
fn a_later_or_damaged_project_is_kept_as_it_came() {
    for project in
        [json!({"version": 2, "markers": {"new": "shape"}}), json!({"version": 1, "markers": [7]}), json!([])]
    {
        let (mut host, mut state) = (host(), sample_state());
        state["fields"]["project"] = project.clone();
        assert!(host.load_state(state));
        host.play(&SONG[..RATE_HZ as usize]);
        assert_eq!(host.state()["fields"]["project"], project);
    }
}

#[test]
fn a_state_with_bytes_changed_or_cut_off_never_crashes_the_host() {
    let (mut host, mut random) = (host(), fastrand::Rng::with_seed(5));
    host.load_state(sample_state());
    let whole = host.save();
    let mut refused = 0;
    for _ in 0..300 {
        let mut bytes = whole.clone();
        bytes[random.usize(8..whole.len())] = random.choice(*b"09-e\"}\xff").unwrap();
        bytes.truncate(if random.u8(..4) == 0 { random.usize(..whole.len()) } else { whole.len() });
        refused += usize::from(!host.load(&bytes));
        host.play(&SONG[..2_000]);
    }
    assert!((1..300).contains(&refused));
}

#[test]
fn midi_notes_can_be_the_onsets() {
    let mut host = host();
    host.set("Listen to MIDI", "On");
    for (index, block) in SONG[..200 * 480].chunks(480).enumerate() {
        if index % 50 == 10 {
            [36u16, 42].into_iter().for_each(|key| {
                host.events.push(&NoteOnEvent::new(100, Pckn::new(0u16, 9u16, key, 0u32), 0.8))
            });
        }
        host.process(block, None);
    }
    assert_eq!(host.notes(60), [11, 61, 111, 161].map(|hop| 480 * hop));
}

#[test]
fn instances_do_not_disturb_each_other() {
    let (mut first, mut second, mut alone) = (host(), host(), host());
    second.set("Transient sensitivity", "0");
    let other_music = Song::new(97.0, [Part::waltz(20)]).render(RATE_HZ);
    for (block, other) in SONG.chunks(TestHost::BLOCK).zip(other_music.chunks_exact(TestHost::BLOCK)) {
        first.process(block, None);
        second.process(other, None);
    }
    alone.play(&SONG[..first.clock]);
    assert!(first.midi == alone.midi && first.midi != second.midi);
    assert_eq!(first.marker_times_s(), alone.marker_times_s());
}

#[test]
fn osc_is_off_until_a_project_switches_it_on() {
    let mut host = host();
    let mut state = host.state();
    assert_eq!(state["fields"]["project"]["osc"], json!({"enabled": false, "address": "127.0.0.1:9000"}));

    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    state["fields"]["project"]["osc"] =
        json!({"enabled": true, "address": socket.local_addr().unwrap().to_string()});
    host.load_state(state);
    host.play(&SONG[..RATE_HZ as usize]);
    let mut packet = [0; 256];
    let mut addresses = std::iter::from_fn(|| {
        match rosc::decoder::decode_udp(socket.recv(&mut packet).map(|length| &packet[..length]).ok()?) {
            Ok((_, rosc::OscPacket::Message(message))) => Some(message.addr),
            _ => None,
        }
    });
    assert!(addresses.any(|address| address == "/rhythmoscope/onset"));
}
