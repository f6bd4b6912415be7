//! The audio thread's side of a session.

use crate::kit::DrumKit;
use crate::queue::{Message, Outbox};
use crate::recognition::SoundTap;
use crate::setup::Setup;
use crate::show::{Conductor, Desk, Presses};
use rhythmoscope::recognition::Follower;
use rhythmoscope::{Change, ChangeKind, Column, Curve, Engine, Event, Listener, Method, Trace};
use rhythmoscope_outputs::due_s;
use rhythmoscope_timeline::{BarAnchor, WaveformMeter};

/// The playhead and the input level are reported this often.
const REPORT_RATE_HZ: u32 = 30;
/// Hosts round their position, and some derive it from the tempo.
const ROUNDING_S: f64 = 0.01;
/// Up to this, a difference from the expected position is drift, as under varispeed, and no jump.
const DRIFT_S: f64 = 0.1;
/// Music that sounds this soon after a seek was already under way.
const UNDER_WAY_S: f64 = 0.5;

/// Where the timeline stands at the start of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Playhead {
    /// There is no transport, and the timeline runs on by itself.
    Free,
    /// The transport stands still.
    Stopped,
    /// The transport runs.
    Playing {
        /// The position of the block's first sample.
        sample: i64,
        /// Whether a loop is switched on.
        looping: bool,
        /// The host's tempo and metre there.
        bars: Option<BarAnchor>,
    },
}

/// Runs the engine along a timeline and queues what it finds for the session.
///
/// Never allocates, locks or waits.
pub struct LiveEngine {
    engine: Engine,
    follower: Follower,
    tap: SoundTap,
    outbox: Outbox,
    presses: Presses,
    conductor: Conductor,
    kit: DrumKit,
    waveform: WaveformMeter,
    setup: Setup,
    /// The timeline position of the next sample.
    position: i64,
    listening: bool,
    must_restart: bool,
    is_seeking: bool,
    /// Whether the engine last started afresh after a seek into a piece.
    joined_midway: bool,
    bars: Option<BarAnchor>,
    peak: f32,
    reported_peak: f32,
    samples_since_report: usize,
}

impl LiveEngine {
    pub(super) fn new(
        engine: Engine,
        tap: SoundTap,
        outbox: Outbox,
        presses: Presses,
        position_s: f64,
    ) -> Self {
        Self {
            kit: DrumKit::new(engine.sample_rate_hz()),
            waveform: WaveformMeter::new(engine.sample_rate_hz()),
            position: (position_s * f64::from(engine.sample_rate_hz())).round() as i64,
            engine,
            follower: Follower::default(),
            tap,
            outbox,
            presses,
            conductor: Conductor::default(),
            setup: Setup::default(),
            listening: false,
            must_restart: true,
            is_seeking: false,
            joined_midway: false,
            bars: None,
            peak: 0.0,
            reported_peak: 0.0,
            samples_since_report: 0,
        }
    }

    /// The sample rate that it was made for.
    pub fn sample_rate_hz(&self) -> u32 {
        self.engine.sample_rate_hz()
    }

    /// Whether the current block is analysed, or passed over because of a stop or a freeze.
    pub fn is_listening(&self) -> bool {
        self.listening
    }

    /// While a player hurries to a new place, what it passes is recorded and not sent.
    pub fn set_seeking(&mut self, is_seeking: bool) {
        self.is_seeking = is_seeking;
    }

    pub(crate) fn desk(&self) -> &Desk {
        &self.presses.desk
    }

    /// Makes the engine start afresh with the next block. The history stays.
    pub fn reset(&mut self) {
        self.must_restart = true;
    }

    /// Call before each block. A seek restarts the engine, and a loop keeps its rhythm going.
    pub fn begin_block(&mut self, playhead: Playhead, setup: &Setup) {
        let playhead = if setup.follow_transport { playhead } else { Playhead::Free };
        let was_listening =
            std::mem::replace(&mut self.listening, !setup.freeze && playhead != Playhead::Stopped);
        let source_changed = setup.midi_input != self.setup.midi_input;
        if std::mem::replace(&mut self.setup, *setup) != *setup {
            self.outbox.send(Message::Setup);
        }
        self.engine.set_settings(setup.settings);
        self.engine.take_onsets_from_strikes(setup.midi_input);
        self.follower.settings = self.presses.desk.follow_settings();
        self.must_restart |= source_changed;
        if was_listening && playhead == Playhead::Stopped {
            self.outbox.send(Message::Stopped(setup.settings));
        }
        while let Some(control) = self.presses.next() {
            if self.listening {
                self.conductor.obey(control, self.engine.heard_s(), &self.presses.desk);
            }
        }
        if !self.listening {
            return;
        }

        let Playhead::Playing { sample, looping, bars } = playhead else {
            if self.must_restart {
                self.restart(false);
            } else if !was_listening {
                self.splice();
            }
            return;
        };
        let jump_s = self.seconds(sample.saturating_sub(self.position));
        if self.must_restart || jump_s.abs() > ROUNDING_S {
            self.position = sample;
            if !self.must_restart && jump_s.abs() <= DRIFT_S {
                self.locate();
            } else if !self.must_restart && jump_s < 0.0 && looping && was_listening {
                self.splice();
                self.locate();
            } else {
                self.restart(sample > 0);
            }
        }
        if let Some(bars) =
            bars.filter(|bars| bars.is_plausible() && !self.bars.is_some_and(|last| last.foretells(bars)))
        {
            self.bars = Some(bars);
            self.outbox.send(Message::Bars(bars));
        }
    }

    /// Takes a note at the current sample: the operator's, or that of an electronic kit if MIDI is the source.
    pub fn strike(&mut self, key: u8, velocity: f32) {
        let conduct = |control| self.conductor.obey(control, self.engine.heard_s(), &self.presses.desk);
        if velocity > 0.0 && self.presses.take_note(key, conduct) {
            self.outbox.send(Message::Setup);
        } else if self.listening && self.setup.midi_input && velocity > 0.0 {
            self.kit.strike(key, velocity.min(1.0));
            self.engine.strike(velocity.min(1.0));
        }
    }

    /// Listens to the block, or to its next part. `on_event` gets each event with the number of
    /// samples from the start of `channels` to the moment at which it should be played.
    pub fn listen(&mut self, channels: &[impl AsRef<[f32]>], on_event: impl FnMut(Event, u64)) {
        let length = channels.first().map_or(0, |channel| channel.as_ref().len());
        if self.listening {
            let sample_rate_hz = f64::from(self.engine.sample_rate_hz());
            let mut relay = Relay {
                outbox: &mut self.outbox,
                conductor: &mut self.conductor,
                desk: &self.presses.desk,
                is_seeking: self.is_seeking,
                on_event,
                start_s: self.engine.heard_s(),
                timeline_start_s: self.position as f64 / sample_rate_hz,
                sample_rate_hz,
                joined_midway: self.joined_midway,
            };
            let mut draw = |outbox: &mut Outbox, left: &[f32], right: &[f32]| {
                self.waveform.push(left, right, |chunk, offset| {
                    let timeline_s = self.position.saturating_add(offset) as f64 / sample_rate_hz;
                    outbox.send(Message::Waveform { timeline_s, chunk });
                });
                self.position = self.position.saturating_add(left.len() as i64);
            };
            if self.setup.midi_input {
                self.kit.play(length, |sound| {
                    self.peak = self.peak.max(peak(sound));
                    self.follower.process(&mut self.engine, &[sound], &mut relay);
                    draw(relay.outbox, sound, sound);
                });
            } else if let [left, rest @ ..] = channels {
                let (left, right) = (left.as_ref(), rest.first().unwrap_or(left).as_ref());
                self.tap.exchange([left, right], &mut self.follower);
                self.follower.process(&mut self.engine, channels, &mut relay);
                draw(relay.outbox, left, right);
            }
            relay.conduct_until(self.engine.heard_s());
        }
        if !self.setup.midi_input {
            self.peak = channels.iter().map(|channel| peak(channel.as_ref())).fold(self.peak, f32::max);
        }
        self.samples_since_report += length;
        if self.samples_since_report >= (self.sample_rate_hz() / REPORT_RATE_HZ) as usize {
            self.report();
        }
    }

    fn report(&mut self) {
        self.samples_since_report = 0;
        if self.listening {
            let boundary_delay_s = match self.setup.settings.method {
                Method::Rhythm => 21.0,
                _ => 8.0,
            };
            self.outbox.send(Message::Advance { engine_s: self.engine.heard_s(), boundary_delay_s });
        }
        // Silence is reported once, so that an idle editor has nothing to repaint.
        let peak = std::mem::take(&mut self.peak);
        if peak != std::mem::replace(&mut self.reported_peak, peak) || peak >= 1.0 {
            self.outbox.send(Message::Peak(peak));
        }
    }

    fn restart(&mut self, joined_midway: bool) {
        self.must_restart = false;
        self.joined_midway = joined_midway;
        self.conductor.restart(self.engine.heard_s());
        self.engine.reset();
        self.follower.reset();
        self.tap.begin_take(0.0);
        self.kit = DrumKit::new(self.sample_rate_hz());
        self.locate();
    }

    fn splice(&mut self) {
        self.engine.splice();
        self.follower.splice();
        self.tap.begin_take(self.engine.heard_s());
    }

    fn locate(&mut self) {
        self.bars = None;
        self.waveform = WaveformMeter::new(self.sample_rate_hz());
        self.outbox.send(Message::Locate {
            engine_s: self.engine.heard_s(),
            timeline_s: self.seconds(self.position),
        });
    }

    fn seconds(&self, samples: i64) -> f64 {
        samples as f64 / f64::from(self.sample_rate_hz())
    }
}

fn peak(samples: &[f32]) -> f32 {
    // The bits of positive floats have their order, and an integer maximum vectorises.
    let magnitude = |sample: &f32| if sample.is_nan() { 0 } else { sample.abs().to_bits() };
    f32::from_bits(samples.iter().map(magnitude).fold(0, u32::max))
}

struct Relay<'a, F> {
    outbox: &'a mut Outbox,
    conductor: &'a mut Conductor,
    desk: &'a Desk,
    is_seeking: bool,
    on_event: F,
    start_s: f64,
    timeline_start_s: f64,
    sample_rate_hz: f64,
    joined_midway: bool,
}

impl<F: FnMut(Event, u64)> Relay<'_, F> {
    /// Passes on the beats of the operator's that fall before a time.
    fn conduct_until(&mut self, now_s: f64) {
        while let Some(beat) = self.conductor.due(now_s, self.desk) {
            self.pass_on(Event::Beat(beat));
        }
    }

    fn pass_on(&mut self, event: Event) {
        self.outbox.send(if self.is_seeking { Message::Passed(event) } else { Message::Event(event) });
        (self.on_event)(event, ((due_s(&event) - self.start_s) * self.sample_rate_hz).round() as u64);
    }
}

impl<F: FnMut(Event, u64)> Listener for Relay<'_, F> {
    fn event(&mut self, event: Event) {
        if let Event::Alert(Change { kind: ChangeKind::Start, time, .. })
        | Event::Boundary(Change { kind: ChangeKind::Start, time, .. }) = event
            && self.joined_midway
            && time < UNDER_WAY_S
        {
            return;
        }
        self.conduct_until(event.detected_at());
        match event {
            Event::Beat(beat) => self
                .conductor
                .hear(beat, self.desk)
                .into_iter()
                .for_each(|beat| self.pass_on(Event::Beat(beat))),
            Event::Alert(Change { kind: ChangeKind::Silence, .. }) => {
                self.conductor.hear_silence();
                self.pass_on(event);
            }
            _ => self.pass_on(event),
        }
    }

    fn column(&mut self, column: &Column) {
        self.outbox.send_column(column);
    }

    fn trace(&mut self, trace: &Trace) {
        self.outbox.send_trace(trace.time - self.start_s + self.timeline_start_s, trace);
    }

    fn curve(&mut self, curve: &Curve) {
        self.outbox.send_curve(curve);
    }
}
