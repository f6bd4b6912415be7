//! The signal path, from audio to events.

use crate::beat::BeatTracker;
use crate::clock::HopClock;
use crate::event::Event;
use crate::hindsight::Trace;
use crate::network::Networks;
use crate::onset::OnsetDetector;
use crate::recurrence::{Curve, RecurrenceTracker};
use crate::rhythmogram::{Column, Rhythmogram};
use crate::settings::Settings;
use crate::spectrum::pooling::Pooler;
use crate::spectrum::{Downmix, Spectrum};
use crate::strikes::Strikes;
use crate::structure::{Hop, Structure};
use std::ops::RangeInclusive;

/// A sample rate outside [`Engine::SAMPLE_RATES_HZ`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the sample rate is {0} Hz, and must be from 8000 to 384000 Hz")]
pub struct UnsupportedSampleRate(pub u32);

/// Receives the engine's output as it is found. Any `FnMut(Event)` is one.
pub trait Listener {
    /// Takes an event.
    fn event(&mut self, event: Event);
    /// Takes a column of the rhythmogram, twice a second.
    fn column(&mut self, _column: &Column) {}
    /// Takes the curve behind the [`Event::Recurrence`] that follows.
    fn curve(&mut self, _curve: &Curve) {}
    /// Takes what [`look_back`](crate::look_back) needs of the last 20 ms.
    fn trace(&mut self, _trace: &Trace) {}
}

impl<F: FnMut(Event)> Listener for F {
    fn event(&mut self, event: Event) {
        self(event);
    }
}

/// The causal analysis, fit for an audio thread.
///
/// Only [`Engine::new`] allocates, and nothing locks, waits or panics. The events do not depend on
/// how the audio is cut into blocks.
///
/// ```
/// use rhythmoscope::{Engine, Event, Settings};
///
/// let mut engine = Engine::new(48_000, Settings::default())?;
/// let (left, right) = ([0.0; 64], [0.0; 64]);
/// engine.process(&[left, right], &mut |event| {
///     if let Event::Boundary(boundary) = event {
///         assert!(boundary.time <= boundary.detected_at);
///     }
/// });
/// # Ok::<(), rhythmoscope::UnsupportedSampleRate>(())
/// ```
pub struct Engine {
    settings: Settings,
    clock: HopClock,
    downmix: Downmix,
    spectrum: Spectrum,
    pooler: Pooler,
    onsets: OnsetDetector,
    /// Stands in for the detector's onsets while there is one.
    strikes: Option<Strikes>,
    recurrence: RecurrenceTracker,
    rhythmogram: Rhythmogram,
    beats: BeatTracker,
    structure: Structure,
}

impl Engine {
    /// The sample rates that it takes.
    pub const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=384_000;

    /// Allocates all that it will need.
    pub fn new(sample_rate_hz: u32, settings: Settings) -> Result<Self, UnsupportedSampleRate> {
        Self::build(sample_rate_hz, settings, &Networks::shipped())
    }

    pub(crate) fn build(
        sample_rate_hz: u32,
        settings: Settings,
        networks: &Networks,
    ) -> Result<Self, UnsupportedSampleRate> {
        if !Self::SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            return Err(UnsupportedSampleRate(sample_rate_hz));
        }
        let clock = HopClock::new(sample_rate_hz);
        Ok(Self {
            settings: settings.clamped(),
            clock,
            downmix: Downmix::new(clock.longest_hop()),
            spectrum: Spectrum::new(sample_rate_hz, clock.longest_hop()),
            pooler: Pooler::default(),
            onsets: OnsetDetector::new(networks),
            strikes: None,
            recurrence: RecurrenceTracker::new(),
            rhythmogram: Rhythmogram::new(),
            beats: BeatTracker::new(networks),
            structure: Structure::new(networks),
        })
    }

    /// The sample rate that it was made for.
    pub fn sample_rate_hz(&self) -> u32 {
        self.clock.sample_rate_hz()
    }

    /// How much audio it has heard since it was made or reset.
    pub fn heard_s(&self) -> f64 {
        self.clock.heard_s()
    }

    /// Takes effect from the next frame. Values out of range are clamped.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings.clamped();
    }

    /// Listens to one block, of any length and any number of channels.
    ///
    /// The shortest channel sets the length. NaN and infinity count as silence.
    pub fn process(&mut self, channels: &[impl AsRef<[f32]>], listener: &mut impl Listener) {
        self.process_hops(channels, listener, |_, _| {});
    }

    /// The same, and `after_hop` gets the end of each hop once its events have been given.
    pub(crate) fn process_hops<L: Listener>(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        listener: &mut L,
        mut after_hop: impl FnMut(&mut L, f64),
    ) {
        let length = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        let mut start = 0;
        while start < length {
            let end = length.min(start + self.clock.samples_left_in_hop());
            self.downmix.add(channels, start..end);
            if let Some(now_s) = self.clock.advance(end - start) {
                self.finish_hop(now_s, listener);
                after_hop(listener, now_s);
            }
            start = end;
        }
        for _ in 0..self.clock.take_turns() {
            self.work_ahead();
        }
    }

    /// Does one piece of what the coming hops will need, so that small blocks share the heavy steps.
    /// A stage does what is left over when it needs it, so the results are the same either way.
    fn work_ahead(&mut self) -> bool {
        self.structure.work_ahead()
            || self.beats.work_ahead()
            || self.recurrence.work_ahead()
            || self.rhythmogram.work_ahead()
    }

    fn finish_hop(&mut self, now_s: f64, listener: &mut impl Listener) {
        let stereo = self.downmix.stereo();
        let frame = self.spectrum.push(self.downmix.finish_hop());
        let pooled = self.pooler.push(frame, stereo);

        let detected = self.onsets.push(frame, now_s, self.settings.transient_sensitivity);
        let onset = self.strikes.as_mut().map_or(detected, |strikes| strikes.take(now_s));
        if let Some(onset) = onset {
            listener.event(Event::Onset(onset));
        }
        if let Some(curve) = self.recurrence.push(onset.as_ref(), now_s) {
            listener.curve(curve);
            listener.event(Event::Recurrence(curve.recurrence));
        }
        let column = self.rhythmogram.push(frame.spectral_flux, frame.low_flux, now_s);
        if let Some(column) = column {
            listener.column(column);
        }
        let beat = self.beats.push(frame, pooled.as_ref(), onset.as_ref(), now_s, &self.settings);
        if let Some(beat) = beat {
            listener.event(Event::Beat(beat));
        }
        let noise = self.beats.step().noise();
        let hop = Hop { now_s, pooled, noise, onset: onset.as_ref(), beat: beat.as_ref(), column };
        if let Some(moment) = self.structure.push(&hop, &self.settings, &mut |event| listener.event(event)) {
            listener.trace(&Trace { time: now_s, step: self.beats.step(), moment });
        }
    }

    /// Chooses between detected onsets and those given by [`Engine::strike`], as from an electronic kit.
    pub fn take_onsets_from_strikes(&mut self, from_strikes: bool) {
        self.strikes = from_strikes.then(|| self.strikes.unwrap_or_default());
    }

    /// Gives an onset at the current sample, with a velocity from 0 to 1, while those are chosen.
    /// Strikes within [`OnsetList::CHORD_SPREAD_S`](crate::OnsetList::CHORD_SPREAD_S) count as one.
    pub fn strike(&mut self, velocity: f32) {
        if let Some(strikes) = &mut self.strikes {
            strikes.add(self.clock.heard_s(), velocity);
        }
    }

    /// Says that the audio jumps here, as at the end of a loop. The clock and the rhythm go on,
    /// and the jump is not taken for a new section.
    pub fn splice(&mut self) {
        self.structure.splice(self.clock.heard_s());
    }

    /// Forgets all that it has heard, and starts its clock again.
    pub fn reset(&mut self) {
        self.clock = HopClock::new(self.clock.sample_rate_hz());
        self.downmix.reset();
        self.spectrum.reset();
        self.pooler = Pooler::default();
        self.onsets.reset();
        self.strikes = self.strikes.map(|_| Strikes::default());
        self.recurrence.reset();
        self.rhythmogram.reset();
        self.beats.reset();
        self.structure.reset();
    }

    #[cfg(feature = "recognition")]
    pub(crate) fn samples_left_in_hop(&self) -> usize {
        self.clock.samples_left_in_hop()
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The boundaries of Jensen's method that it has not had the time to announce.
    pub(crate) fn unannounced_s(&self) -> Vec<f64> {
        self.structure.unannounced_s(self.heard_s(), &self.settings)
    }
}
