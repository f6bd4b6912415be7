//! The operator's controls, the offsets and the clock, as they leave the audio thread.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, Strike};
use rhythmoscope_session::show::{Control, DeskSettings};
use rhythmoscope_session::{Playhead, Processor, Session, Setup};
use rhythmoscope_synth::{Part, Song};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE_HZ: u32 = 22_050;
const BLOCK: usize = 441;
const BEAT: [u8; 2] = [0x90, 61];
const DOWNBEAT: [u8; 2] = [0x90, 62];
const DROP: [u8; 2] = [0x90, 72];
const TICK: [u8; 2] = [0xf8, 0];

/// A recording port.
#[derive(Default)]
struct RecordingPort {
    samples: usize,
    strike: Option<Strike>,
    sent: Vec<(f64, MidiMessage)>,
}

impl MidiPort for RecordingPort {
    fn next_strike(&mut self) -> Option<Strike> {
        self.strike.take()
    }

    fn send(&mut self, offset: usize, message: MidiMessage) -> bool {
        self.sent.push(((self.samples + offset) as f64 / f64::from(RATE_HZ), message));
        true
    }
}

struct MidiRig {
    session: Session,
    processor: Processor,
    port: RecordingPort,
    /// Played in a loop.
    audio: Vec<f32>,
}

impl MidiRig {
    fn new(song: &Song, settings: DeskSettings) -> Self {
        let session = Session::default();
        session.desk().configure(&settings);
        let processor = Processor::new(session.live_engine(RATE_HZ).unwrap());
        let port = RecordingPort { sent: Vec::with_capacity(1 << 20), ..RecordingPort::default() };
        Self { session, processor, port, audio: song.render(RATE_HZ) }
    }

    fn house(settings: DeskSettings) -> Self {
        Self::new(&Song::new(120.0, [Part::house(32)]), settings)
    }

    fn play_to(&mut self, time_s: f64) -> &mut Self {
        let end = (time_s * f64::from(RATE_HZ)) as usize;
        while self.port.samples < end {
            let rest = &self.audio[self.port.samples % self.audio.len()..];
            let block = &rest[..rest.len().min(BLOCK).min(end - self.port.samples)];
            assert_no_alloc(|| {
                self.processor.process([block; 2], Playhead::Free, &Setup::default(), &mut self.port)
            });
            self.port.samples += block.len();
        }
        assert_eq!(violation_count(), 0);
        assert!(self.port.sent.is_sorted_by(|a, b| a.0 <= b.0));
        self
    }

    fn press(&mut self, control: Control) -> &mut Self {
        self.session.desk().press(control);
        self
    }

    fn times_s(&self, kind: [u8; 2], from_s: f64) -> Vec<f64> {
        let sent =
            self.port.sent.iter().filter(|(time_s, message)| message[..2] == kind && *time_s >= from_s);
        sent.map(|&(time_s, _)| time_s).collect()
    }

    /// From a time until now, there is a message every `step_s`, in phase with `origin_s`.
    #[track_caller]
    fn assert_pulse(&self, kind: [u8; 2], from_s: f64, origin_s: f64, step_s: f64) {
        let (times_s, now_s) = (self.times_s(kind, from_s), self.port.samples as f64 / f64::from(RATE_HZ));
        let first = ((from_s - origin_s) / step_s).ceil();
        let lines_s = (0..).map(|step| origin_s + (first + f64::from(step)) * step_s);
        let lines_s: Vec<f64> = lines_s.take_while(|&line_s| line_s < now_s).collect();
        let is_on = times_s.iter().zip(&lines_s).all(|(time_s, line_s)| (time_s - line_s).abs() < 0.006);
        assert!(is_on && times_s.len() == lines_s.len(), "{times_s:.3?} for {lines_s:.3?}");
    }

    /// Start, stop, continue and position, each with the time of the tick that follows.
    fn transport(&self) -> Vec<(f64, MidiMessage)> {
        let next_tick_s =
            |index| self.port.sent[index..].iter().find(|it: &&(f64, MidiMessage)| it.1[..2] == TICK);
        let others = self.port.sent.iter().enumerate().filter(|(_, it)| it.1[0] >= 0xf0 && it.1[..2] != TICK);
        others.map(|(index, it)| (next_tick_s(index).unwrap_or(it).0, it.1)).collect()
    }
}

fn with_clock() -> DeskSettings {
    DeskSettings { clock: true, ..DeskSettings::default() }
}

/// The most by which one tick's length differs from the last one's.
fn roughness_s(ticks_s: &[f64]) -> f64 {
    ticks_s.array_windows().map(|[a, b, c]| (a - 2.0 * b + c).abs()).fold(0.0, f64::max)
}

#[test]
fn the_pace_doubles_and_halves_and_follow_gives_it_back() {
    let mut rig = MidiRig::house(DeskSettings::default());
    rig.play_to(16.1).press(Control::Double).play_to(24.1);
    rig.assert_pulse(BEAT, 16.4, 0.0, 0.25);
    rig.assert_pulse(DOWNBEAT, 16.4, 0.0, 1.0);
    rig.press(Control::Halve).press(Control::Halve).play_to(40.1);
    rig.assert_pulse(BEAT, 24.4, 0.0, 1.0);
    rig.assert_pulse(DOWNBEAT, 24.4, rig.times_s(DOWNBEAT, 24.4)[0].round(), 4.0);
    rig.press(Control::Follow).play_to(48.1);
    rig.assert_pulse(BEAT, 40.1, 0.0, 0.5);
}

#[test]
fn the_downbeat_is_the_beat_nearest_to_the_press_whether_early_or_late() {
    for press_s in [16.42, 16.6] {
        let mut rig = MidiRig::house(DeskSettings::default());
        rig.play_to(press_s).press(Control::Downbeat).play_to(30.1);
        rig.assert_pulse(DOWNBEAT, 17.0, 16.5, 2.0);
        rig.press(Control::Follow).play_to(40.1).assert_pulse(DOWNBEAT, 30.1, 0.0, 2.0);
    }
}

#[test]
fn a_held_tempo_outlasts_the_music_and_the_clock_runs_on() {
    let parts = [Part::house(10), Part::rest(4), Part { bpm: Some(140.0), ..Part::house(16) }];
    let mut rig = MidiRig::new(&Song::new(120.0, parts), with_clock());
    rig.play_to(18.1).press(Control::Hold).play_to(40.1);
    let beats_s = rig.times_s(BEAT, 18.1);
    assert!(beats_s.len() == 44 && roughness_s(&beats_s) < 1e-4 && (beats_s[43] - 40.0).abs() < 0.02);
    assert!(rig.transport().iter().all(|&(time_s, _)| time_s < 18.0));
    rig.press(Control::Hold).play_to(50.1).assert_pulse(BEAT, 41.0, 28.0, 60.0 / 140.0);
}

#[test]
fn taps_on_a_learned_note_set_tempo_and_beat_without_any_music() {
    let mut rig = MidiRig::new(&Song::new(120.0, [Part::rest(8)]), DeskSettings::default());
    rig.session.desk().learn(Some(Control::Tap));
    for tap_s in [0.1, 1.0, 1.6, 2.2, 2.8] {
        rig.play_to(tap_s).port.strike = Some(Strike { offset: 0, key: 36, velocity: 1.0 });
    }
    rig.play_to(6.0).assert_pulse(BEAT, 2.0, 1.0, 0.6);
    assert_eq!(rig.session.desk().settings().notes, [(Control::Tap, 36)].into());
    rig.play_to(6.1).press(Control::Downbeat).press(Control::Double).play_to(12.0);
    rig.assert_pulse(BEAT, 6.2, 6.1, 0.3);
}

#[test]
fn a_mute_ends_the_notes_stops_the_clock_and_then_sends_nothing() {
    let mut rig = MidiRig::house(with_clock());
    rig.play_to(16.02).press(Control::Mute).play_to(20.1);
    let since: Vec<u8> = rig.port.sent.iter().filter(|it| it.0 > 16.0199).map(|it| it.1[0]).collect();
    assert!(
        since.contains(&0x80) && since.contains(&0xfc) && since.iter().all(|it| [0x80, 0xfc].contains(it))
    );
    rig.press(Control::Mute).play_to(24.1).assert_pulse(BEAT, 20.1, 0.0, 0.5);
    assert!(matches!(rig.transport().last(), Some((time_s, [0xfa, ..])) if (time_s - 22.0).abs() < 0.006));
}

#[test]
fn notes_and_clock_keep_their_own_offsets_early_or_late() {
    for (notes_offset_ms, clock_offset_ms) in [(-250, 100), (180, -40)] {
        let mut rig = MidiRig::house(DeskSettings { notes_offset_ms, clock_offset_ms, ..with_clock() });
        rig.play_to(30.1).assert_pulse(BEAT, 16.1, f64::from(notes_offset_ms) / 1e3, 0.5);
        rig.assert_pulse(DOWNBEAT, 16.1, f64::from(notes_offset_ms) / 1e3, 2.0);
        let started_s = rig.transport().last().unwrap().0 - f64::from(clock_offset_ms) / 1e3;
        assert!((started_s - 2.0 * (started_s / 2.0).round()).abs() < 0.01, "{started_s}");
    }
}

#[test]
fn a_warned_drop_leaves_early_and_once_unless_it_is_to_be_heard_first() {
    let [early_s, heard_s] = [false, true].map(|wait_for_drops| {
        let settings = DeskSettings { notes_offset_ms: -100, wait_for_drops, ..DeskSettings::default() };
        MidiRig::new(&Song::demo(), settings).play_to(34.0).times_s(DROP, 29.0)
    });
    assert!(matches!(early_s[..], [time_s] if (time_s - 29.9).abs() < 0.01), "{early_s:?}");
    assert!(matches!(heard_s[..], [time_s] if time_s > 30.0), "{heard_s:?}");
}

#[test]
fn outputs_that_wait_begin_some_beats_later_and_stay_through_a_breakdown() {
    let [all_s, sure_s] = [false, true].map(|wait_until_sure| {
        MidiRig::new(&Song::demo(), DeskSettings { wait_until_sure, ..with_clock() })
            .play_to(80.0)
            .times_s(BEAT, 0.0)
    });
    assert!(all_s.ends_with(&sure_s) && (3..24).contains(&(all_s.len() - sure_s.len())), "{sure_s:.2?}");
}

#[test]
fn the_clock_coasts_through_breakdowns_and_has_not_drifted_after_an_hour() {
    let mut rig = MidiRig::new(&Song::demo(), with_clock());
    rig.audio.resize(120 * RATE_HZ as usize, 0.0);
    let ticks_s = rig.play_to(3_600.0).times_s(TICK, 0.0);
    let (start_s, beat_s) = (rig.transport()[1].0, 60.0 / 128.0);
    let beats_s = ticks_s
        .iter()
        .skip_while(|&&tick_s| tick_s < start_s)
        .step_by(24)
        .zip((start_s / beat_s).round() as u32..);
    let worst_s =
        beats_s.skip(16).map(|(tick_s, beat)| (tick_s - f64::from(beat) * beat_s).abs()).fold(0.0, f64::max);
    assert!(worst_s < 0.01 && roughness_s(&ticks_s) < 0.001, "{worst_s} {}", roughness_s(&ticks_s));
    assert!(ticks_s.last().unwrap() > &3_599.9);
}

#[test]
fn the_clock_bends_to_a_new_track_moves_its_bar_line_on_a_downbeat_and_stops_in_silence() {
    let parts = [Part::house(12), Part { bpm: Some(132.0), ..Part::house(24) }, Part::rest(4)];
    let (mut rig, bar_s) = (MidiRig::new(&Song::new(120.0, parts), with_clock()), 240.0 / 132.0);
    let downbeat_s = 24.0 + 15.25 * bar_s;
    let ticks_s = rig.play_to(downbeat_s).press(Control::Downbeat).play_to(74.0).times_s(TICK, 0.0);
    assert!(roughness_s(&ticks_s) < 0.001, "{}", roughness_s(&ticks_s));
    let transport = rig.transport();
    let [.., (_, [0xfc, ..]), (_, [0xf2, low, _]), (resumed_s, [0xfb, ..]), (stopped_s, [0xfc, ..])] =
        transport[..]
    else {
        panic!("{transport:x?}")
    };
    let bars = (resumed_s - downbeat_s) / bar_s;
    assert!(low % 16 == 0 && (bars - bars.round()).abs() < 0.01 && stopped_s > 68.0, "{transport:?}");
}
