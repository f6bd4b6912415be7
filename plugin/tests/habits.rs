//! The plugin under what real hosts were found to do.
#![allow(unsafe_code, reason = "VST3 is a C interface")]

mod host;

use clack_extensions::gui::PluginGui;
use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::utils::BeatTime;
use host::{TestHost, built_plugin, transport};
use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::IPluginFactoryTrait;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IAudioProcessor, IAudioProcessorTrait};
use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};
use rhythmoscope::{Settings, analyze};
use rhythmoscope_plugin::{GetPluginFactory, Rhythmoscope};
use rhythmoscope_synth::{Part, Song};
use rhythmoscope_timeline::BarAnchor;

const RATE_HZ: u32 = 48_000;
const PLAYING: TransportFlags = TransportFlags::IS_PLAYING;

fn seconds(samples: usize) -> f64 {
    samples as f64 / f64::from(RATE_HZ)
}

fn boundaries_s(audio: &[f32]) -> Vec<f64> {
    let report = analyze(&[audio], RATE_HZ, Settings::default()).unwrap();
    assert!(report.boundaries.len() >= 2);
    report.boundaries.iter().map(|boundary| boundary.time).collect()
}

#[test]
fn a_host_that_seldom_or_never_moves_its_position_gets_the_markers() {
    let song = Song::new(120.0, [Part::intro(8), Part::drop(8)]).render(RATE_HZ);
    for (block_size, blocks_a_move) in [(8_192, usize::MAX), (256, usize::MAX), (256, 32)] {
        let mut host = TestHost::new(&built_plugin(), RATE_HZ);
        for (index, block) in song.chunks(block_size).enumerate() {
            host.process(
                block,
                Some(transport(seconds((index - index % blocks_a_move) * block_size), PLAYING)),
            );
        }
        assert_eq!(host.marker_times_s(), boundaries_s(&song), "blocks of {block_size}");
    }
}

#[test]
fn a_host_that_skips_silence_after_the_tail_still_gives_the_drop_after_a_gap() {
    let mut song = Song::new(120.0, [Part::build(8), Part::drop(8)]).render(RATE_HZ);
    song[15 * RATE_HZ as usize..16 * RATE_HZ as usize].fill(0.0);
    let mut host = TestHost::new(&built_plugin(), RATE_HZ);
    let (tail, mut silent) = (host.tail_samples() as usize, 0);
    for (index, block) in song.chunks(480).enumerate() {
        silent = if block.iter().all(|&sample| sample == 0.0) { silent + block.len() } else { 0 };
        if silent <= tail {
            host.process(block, Some(transport(seconds(480 * index), PLAYING)));
        }
    }
    assert_eq!(host.marker_times_s(), boundaries_s(&song));
    assert!(host.notes(72).iter().any(|&sample| (16.0..16.5).contains(&seconds(sample))));
}

#[test]
fn looping_a_section_that_ends_in_a_fill_leaves_no_marker_inside_it() {
    let fill = Part { kick: "", bass: "", snare: "XxXxXxXxXxXxXxXx", ..Part::house(1) };
    let song = Song::new(120.0, [Part::intro(8), Part::house(7), fill, Part::drop(8)]).render(RATE_HZ);
    let mut host = TestHost::new(&built_plugin(), RATE_HZ);
    for [from_s, to_s] in [[0, 32], [16, 32], [16, 32], [16, 32]] {
        for start in (from_s * RATE_HZ as usize..to_s * RATE_HZ as usize).step_by(480) {
            let looping = transport(seconds(start), PLAYING | TransportFlags::IS_LOOP_ACTIVE);
            host.process(&song[start..start + 480], Some(looping));
        }
    }
    assert_eq!(host.marker_times_s().into_iter().map(f64::round).collect::<Vec<_>>(), [0.0, 16.0]);
}

#[test]
fn the_vst3_tail_is_infinite_before_the_first_block() {
    let mut processor = std::ptr::null_mut();
    // SAFETY: Both ids have 16 bytes, and each pointer that comes back is ours to release.
    let tail = unsafe {
        let (class, interface) = (Rhythmoscope::PLATFORM_VST3_CLASS_ID, IAudioProcessor::IID);
        let factory = ComPtr::from_raw(GetPluginFactory()).unwrap();
        factory.createInstance(class.as_ptr().cast(), interface.as_ptr().cast(), &mut processor);
        ComPtr::<IAudioProcessor>::from_raw(processor.cast()).unwrap().getTailSamples()
    };
    assert_eq!(tail, u32::MAX);
}

#[test]
fn a_host_without_the_gui_extension_is_offered_no_editor_and_plays() {
    let offers_editor =
        |host: &mut TestHost| host.instance.plugin_handle().get_extension::<PluginGui>().is_some();
    assert!(offers_editor(&mut TestHost::inactive(&built_plugin())));
    let mut host = TestHost::without_gui(&built_plugin());
    assert!(!offers_editor(&mut host));
    host.activate(RATE_HZ);
    host.play(&Song::new(120.0, [Part::house(1)]).render(RATE_HZ));
    assert!(!host.notes(60).is_empty());
}

/// Ten bars of 4/4, ten of 3/4 and then 7/8, at 120 BPM. Each has its first quarter note and bar.
const METRES: [(f64, f64, [u16; 2]); 3] = [(0.0, 0.0, [4, 4]), (40.0, 10.0, [3, 4]), (70.0, 20.0, [7, 8])];

/// What a host says of the bar.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Tells {
    Number,
    Start,
    /// Four times the number, in place of the start.
    LikeArdour,
}

fn play_metres(host: &mut TestHost, [from_s, to_s]: [usize; 2], tells: Tells) {
    for start in (from_s * RATE_HZ as usize..to_s * RATE_HZ as usize).step_by(1_001) {
        let quarters = 2.0 * seconds(start);
        let &(first, bars_before, [count, unit]) = METRES.iter().rfind(|metre| metre.0 <= quarters).unwrap();
        let bar_length = 4.0 * f64::from(count) / f64::from(unit);
        let bars = ((quarters - first) / bar_length).floor();
        let event = TransportEvent {
            bar_start: BeatTime::from_float(match tells {
                Tells::LikeArdour => 4.0 * (bars_before + bars + 1.0),
                _ => first + bars * bar_length,
            }),
            bar_number: if tells == Tells::Number { (bars_before + bars) as i32 } else { 0 },
            time_signature_numerator: count,
            time_signature_denominator: unit,
            ..transport(seconds(start), PLAYING)
        };
        host.process(&[0.0; 1_001], Some(event));
    }
}

fn bar_texts(host: &mut TestHost) -> [String; 3] {
    let anchors: Vec<BarAnchor> =
        serde_json::from_value(host.state()["fields"]["project"]["bars"].take()).unwrap();
    [10.0, 26.5, 38.5]
        .map(|time_s| anchors.iter().rfind(|anchor| anchor.time_s <= time_s).unwrap().text(time_s))
}

#[test]
fn bars_are_numbered_through_changes_of_metre_in_whatever_order_they_are_played() {
    let orders: [&[[usize; 2]]; 3] =
        [&[[0, 40]], &[[0, 40], [25, 28], [37, 39]], &[[37, 40], [24, 37], [0, 24]]];
    for (passes, tells) in orders
        .into_iter()
        .flat_map(|order| [Tells::Number, Tells::Start, Tells::LikeArdour].map(|tells| (order, tells)))
    {
        let mut host = TestHost::new(&built_plugin(), RATE_HZ);
        passes.iter().for_each(|&range_s| play_metres(&mut host, range_s, tells));
        assert_eq!(bar_texts(&mut host), ["6.1", "15.2", "23.1"], "{passes:?}, {tells:?}");

        let mut reopened = TestHost::new(&built_plugin(), RATE_HZ);
        reopened.load(&host.save());
        play_metres(&mut reopened, [26, 27], tells);
        assert_eq!(bar_texts(&mut reopened), ["6.1", "15.2", "23.1"], "{passes:?}, {tells:?}, reopened");
    }
}
