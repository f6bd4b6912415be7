//! The audio thread neither allocates nor frees.

mod host;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use clack_host::events::event_types::{NoteOnEvent, TransportFlags};
use clack_host::prelude::Pckn;
use host::{TestHost, linked_plugin, transport};
use rhythmoscope_synth::Song;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE_HZ: u32 = 44_100;

#[test]
fn minutes_of_music_with_parameter_changes_jumps_and_resets_allocate_nothing() {
    assert_no_alloc(|| drop(std::hint::black_box(Box::new(1))));
    assert_eq!(violation_count(), 2, "the guard must be able to fail");
    reset_violation_count();

    let (mut host, song, mut random) =
        (TestHost::new(&linked_plugin(), RATE_HZ), Song::demo().render(RATE_HZ), fastrand::Rng::with_seed(1));
    let changes = [
        ("Transient sensitivity", "90"),
        ("Section sensitivity", "100"),
        ("Typical section length", "64"),
        ("Find sections by", "Rhythm alone"),
        ("Typical section length", "4"),
        ("Find sections by", "Everything"),
        ("Listen to MIDI", "On"),
        ("Listen to MIDI", "Off"),
        ("Freeze", "On"),
        ("Freeze", "Off"),
    ];
    let mut changes = changes.into_iter().cycle();
    // The first time through nothing is touched, so that the long memories fill.
    for turn in 0..3 {
        let mut position = 0;
        while position < song.len() {
            let block = &song[position..song.len().min(position + random.usize(1..=TestHost::BLOCK))];
            match random.u32(..if turn == 0 { 1 } else { 6_000 }) {
                1..=10 => changes.next().into_iter().for_each(|(name, value)| host.set(name, value)),
                11 => assert_no_alloc(|| host.reset()),
                12..=200 => host.events.push(&NoteOnEvent::new(0, Pckn::new(0u16, 9u16, 38u16, 0u32), 1.0)),
                _ => {}
            }
            let flags = TransportFlags::IS_PLAYING | TransportFlags::IS_LOOP_ACTIVE;
            host.process_with(
                &[block, block],
                Some(transport(position as f64 / f64::from(RATE_HZ), flags)),
                |call| assert_no_alloc(call),
            );
            position += block.len();
        }
    }
    assert_eq!(violation_count(), 0);
    assert!(host.notes(61).len() > 200 && !host.notes(72).is_empty());
}
