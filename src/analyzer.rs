//! Streams a whole piece through the engine and sums it up.

use crate::engine::{Engine, Listener, UnsupportedSampleRate};
use crate::event::Event;
use crate::hindsight::{self, Trace};
use crate::network::Networks;
#[cfg(feature = "recognition")]
use crate::recognition::{FollowSettings, InlineFollower, KnownTracks};
use crate::recurrence::Curve;
use crate::report::{Report, Source};
use crate::rhythmogram::Column;
use crate::settings::Settings;
#[cfg(feature = "recognition")]
use std::sync::Mutex;

/// Collects the engine's events into a [`Report`], and adds what needs hindsight.
///
/// It keeps no audio, but its records grow, so it does not belong on an audio thread.
pub struct Analyzer {
    engine: Engine,
    networks: Networks,
    report: Report,
    traces: Vec<Trace>,
    /// Positions and cues, which the report wants with their names.
    unnamed: Vec<Event>,
    /// Never locked. The mutex keeps an analyzer `Sync`, as it was released.
    #[cfg(feature = "recognition")]
    follower: Option<Mutex<InlineFollower>>,
}

impl Analyzer {
    /// An analyzer that has heard nothing.
    pub fn new(sample_rate_hz: u32, settings: Settings) -> Result<Self, UnsupportedSampleRate> {
        Self::with_networks(sample_rate_hz, settings, Networks::shipped())
    }

    pub(crate) fn with_networks(
        sample_rate_hz: u32,
        settings: Settings,
        networks: Networks,
    ) -> Result<Self, UnsupportedSampleRate> {
        let source = Source { sample_rate: sample_rate_hz, ..Source::default() };
        Ok(Self {
            engine: Engine::build(sample_rate_hz, settings, &networks)?,
            networks,
            traces: Vec::new(),
            unnamed: Vec::new(),
            #[cfg(feature = "recognition")]
            follower: None,
            report: Report { schema: Report::SCHEMA, source, ..Report::default() },
        })
    }

    /// Has an analyzer that has heard nothing listen for these tracks, and report what is stored of them.
    #[cfg(feature = "recognition")]
    #[must_use]
    pub fn with_known_tracks(self, tracks: Box<dyn KnownTracks>) -> Self {
        let follower = InlineFollower::new(self.engine.sample_rate_hz(), tracks, FollowSettings::default());
        Self { follower: Some(follower.into()), ..self }
    }

    /// Listens to one block, as [`Engine::process`] does.
    pub fn process(&mut self, channels: &[impl AsRef<[f32]>]) {
        self.process_with(channels, &mut |_| {});
    }

    /// Listens to one block, and also passes on all that the engine finds in it.
    pub fn process_with(&mut self, channels: &[impl AsRef<[f32]>], listener: &mut impl Listener) {
        self.report.source.channels = self.report.source.channels.max(channels.len());
        let Self { engine, report, traces, unnamed, .. } = self;
        let mut collector = Collector { report, traces, unnamed, listener };
        #[cfg(feature = "recognition")]
        if let Some(Ok(follower)) = self.follower.as_mut().map(Mutex::get_mut) {
            follower.process(engine, channels, &mut collector);
            return unnamed.drain(..).for_each(|event| match event {
                Event::Position(position) => report.positions.push(follower.name_position(&position)),
                Event::Cue(cue) => report.cues.extend(follower.name_cue(&cue)),
                _ => {}
            });
        }
        engine.process(channels, &mut collector);
    }

    /// Ends the piece.
    pub fn finish(self) -> Report {
        let Self { engine, networks, mut report, traces, .. } = self;
        #[cfg(feature = "recognition")]
        if let Some(Ok(mut follower)) = self.follower.map(Mutex::into_inner) {
            report.tracklist = follower.forecaster().tracklist();
        }
        report.source.duration = engine.heard_s();
        let pulse = hindsight::pulse(&traces, &networks, engine.settings());
        let sections = hindsight::sections(
            &traces,
            &pulse,
            &engine.unannounced_s(),
            engine.heard_s(),
            &networks,
            engine.settings(),
        );
        Report { sections, grid: pulse.grid, grid_beats: pulse.beats, grid_markers: pulse.markers, ..report }
    }
}

/// Analyses a piece that is in memory.
pub fn analyze(
    channels: &[impl AsRef<[f32]>],
    sample_rate_hz: u32,
    settings: Settings,
) -> Result<Report, UnsupportedSampleRate> {
    let mut analyzer = Analyzer::new(sample_rate_hz, settings)?;
    analyzer.process(channels);
    Ok(analyzer.finish())
}

struct Collector<'a, L> {
    report: &'a mut Report,
    traces: &'a mut Vec<Trace>,
    unnamed: &'a mut Vec<Event>,
    listener: &'a mut L,
}

impl<L: Listener> Listener for Collector<'_, L> {
    fn event(&mut self, event: Event) {
        match event {
            Event::Onset(onset) => self.report.onsets.push(onset),
            Event::Recurrence(recurrence) => self.report.recurrence.push(recurrence),
            Event::Beat(beat) => self.report.beats.push(beat),
            Event::Phrase(phrase) => self.report.phrases.push(phrase),
            Event::Alert(alert) => self.report.alerts.push(alert),
            Event::Boundary(boundary) => self.report.boundaries.push(boundary),
            Event::Warning(warning) => self.report.warnings.push(warning),
            Event::Position(_) | Event::Cue(_) => self.unnamed.push(event),
            Event::Section(_) | Event::Novelty(_) | Event::Energy(_) => {}
        }
        self.listener.event(event);
    }

    fn column(&mut self, column: &Column) {
        self.listener.column(column);
    }

    fn trace(&mut self, trace: &Trace) {
        self.traces.push(*trace);
        self.listener.trace(trace);
    }

    fn curve(&mut self, curve: &Curve) {
        self.listener.curve(curve);
    }
}
