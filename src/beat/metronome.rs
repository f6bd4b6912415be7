//! Decides which forecasts become beats, makes them exact, and keeps time where the music does not.

use super::evidence::{Evidence, SURE_NOISE};
use super::filter::BeatForecast;
use super::line::{BeatLine, LineFit, SNAP_S, onset_near};
use super::prior::TempoPrior;
use super::tempo::STEP_S;
use crate::clock::HOP_S;
use crate::dsp::Recent;
use crate::spectrum::SILENT_RMS;

// The thresholds are tuned on held-out folds of the beat corpus, and on speech and noise.
/// A forecast needs this probability to carry the beat on, and this to move it.
const KEEP_PROBABILITY: f32 = 0.33;
const MOVE_PROBABILITY: f32 = 0.55;
/// A forecast within this share of a period of the expected beat carries it on.
const SAME_BEAT: f64 = 0.15;
/// No beat follows another within this share of its period.
const SHORTEST_GAP: f64 = 0.7;
/// The running probability of music at which beats begin, and that at which they end.
const START_MUSIC: f32 = 0.85;
const STOP_MUSIC: f32 = 0.3;
/// The share of each step in that probability.
const MUSIC_SMOOTHING: f32 = 0.02;
/// The clarity at which beats begin. They end at half of it.
const START_CLARITY: f32 = 0.15;
/// A quantised beat yields to its own off-beat, or to a cross-rhythm, only at this share of its best clarity.
const RIVAL_SHARE: f32 = 0.9;
/// Those fall this near its half beats.
const RIVAL_S: f64 = 0.025;
/// The least confidence in a beat on a steady line.
const COAST_CONFIDENCE: f32 = 0.3;
/// A beat is steady when this many onsets scatter less than this around its line.
const STEADY_POINTS: usize = 14;
const STEADY_SCATTER_S: f64 = 0.005;
/// It is quantised when this many scatter less than this, and is taken to be so for a while after.
const QUANTISED_POINTS: usize = 24;
const QUANTISED_SCATTER_S: f64 = 0.003;
const QUANTISED_FOR_S: f64 = 30.0;
/// Sixteen bars at 96 BPM: the longest that a steady beat is kept with nothing to confirm it.
const LONGEST_COAST_S: f64 = 40.0;
/// Longer than the rest between two clicks at the slowest tempo.
const LONGEST_SILENCE_S: f64 = 1.2;
/// Onsets enough for the longest fit.
const ONSETS_KEPT: usize = 1024;

/// A beat that has been decided on.
#[derive(Clone, Copy)]
struct DecidedBeat {
    /// Has this beat as its origin.
    line: BeatLine,
    confidence: f32,
    /// When onsets last showed that the beat is steady, if it still is.
    steady_at_s: Option<f64>,
    /// The best clarity since it has been steady.
    best_clarity: f32,
    quantised_at_s: Option<f64>,
}

/// Allocates only in [`Metronome::new`].
pub(super) struct Metronome {
    onsets_s: Recent<f64>,
    onsets_heard: usize,
    music: f32,
    first_sound_s: f64,
    last_sound_s: f64,
    /// Whether there is music with a beat.
    running: bool,
    latest: Option<DecidedBeat>,
    /// A forecast that is to replace it, and the clarity then. It falls after the next hop, so its fit can wait.
    accepted: Option<(BeatForecast, f32)>,
    /// Whether that beat is yet to be announced.
    pending: bool,
    /// Whether a likely beat has been forecast since `latest`, and passed over.
    disputed: bool,
}

impl Metronome {
    pub fn new() -> Self {
        Self {
            onsets_s: Recent::new(ONSETS_KEPT),
            onsets_heard: 0,
            music: 0.0,
            first_sound_s: 0.0,
            last_sound_s: f64::NEG_INFINITY,
            running: false,
            latest: None,
            accepted: None,
            pending: false,
            disputed: false,
        }
    }

    pub fn hear_onset(&mut self, time_s: f64) {
        self.onsets_s.push(time_s);
        self.onsets_heard = ONSETS_KEPT.min(self.onsets_heard + 1);
    }

    /// Takes one step's findings, and decides on the next beat if that is near.
    pub fn listen(
        &mut self,
        evidence: &Evidence,
        prior: &TempoPrior,
        clarity: f32,
        forecast: Option<BeatForecast>,
        now_s: f64,
    ) {
        if evidence.rms >= SILENT_RMS && evidence.noise < SURE_NOISE {
            if now_s - self.last_sound_s > LONGEST_SILENCE_S {
                self.first_sound_s = now_s - STEP_S;
            }
            self.last_sound_s = now_s;
        }
        let is_silent = now_s - self.last_sound_s > LONGEST_SILENCE_S;
        self.music += MUSIC_SMOOTHING * (if is_silent { 0.01 } else { evidence.music } - self.music);
        let steady = self
            .latest
            .filter(|tick| tick.steady_at_s.is_some_and(|steady_at_s| now_s - steady_at_s < LONGEST_COAST_S));
        self.running = if self.running {
            self.music > STOP_MUSIC && (steady.is_some() || clarity > START_CLARITY / 2.0)
        } else {
            self.music > START_MUSIC && clarity > START_CLARITY
        };
        if self.pending {
            return;
        }
        let least_clarity = match steady.zip(forecast) {
            Some((tick, forecast))
                if self.is_quantised(now_s)
                    && tick.line.half_beat_near(forecast.time_s, RIVAL_S).is_some() =>
            {
                RIVAL_SHARE * tick.best_clarity
            }
            _ => prior.coast_clarity,
        };
        let forecast = forecast.filter(|_| steady.is_none() || clarity >= least_clarity);
        self.disputed |= forecast.is_some_and(|forecast| forecast.probability > MOVE_PROBABILITY);
        self.disputed &= clarity >= least_clarity;
        if let Some(forecast) = forecast.filter(|forecast| self.accepts(forecast)) {
            self.accepted = Some((forecast, clarity));
        } else if let Some(tick) =
            steady.filter(|_| !self.disputed).and_then(|it| self.coast(it, clarity, now_s))
        {
            self.latest = Some(tick);
        } else {
            return;
        }
        self.disputed = false;
        self.pending = self.running && !is_silent;
    }

    /// Makes an accepted forecast exact, and returns whether there was one. Call it before the next hop.
    pub fn work_ahead(&mut self) -> bool {
        let Some((forecast, clarity)) = self.accepted.take() else { return false };
        self.latest = Some(self.follow(&forecast, clarity));
        true
    }

    /// What [`Metronome::tick`] would give at `now_s`.
    pub fn due(&self, now_s: f64) -> Option<(BeatLine, f32)> {
        let tick = self.latest.filter(|_| self.pending && self.accepted.is_none())?;
        (tick.line.origin_s < now_s + HOP_S).then_some((tick.line, tick.confidence))
    }

    /// The beat that falls before the next hop ends, if any: the line from it, and the confidence in it.
    pub fn tick(&mut self, now_s: f64) -> Option<(BeatLine, f32)> {
        self.due(now_s).inspect(|_| self.pending = false)
    }

    /// Gives up the steady beat, so that the forecasts lead again.
    pub fn let_go(&mut self) {
        self.latest = self.latest.map(|tick| DecidedBeat { steady_at_s: None, ..tick });
    }

    pub fn is_steady(&self) -> bool {
        self.latest.is_some_and(|tick| tick.steady_at_s.is_some())
    }

    pub fn is_quantised(&self, now_s: f64) -> bool {
        self.latest.and_then(|tick| tick.quantised_at_s).is_some_and(|at_s| now_s - at_s < QUANTISED_FOR_S)
    }

    /// When the sound that goes on now began.
    pub fn sounding_since_s(&self) -> f64 {
        self.first_sound_s
    }

    /// Whether a forecast is neither too unlikely nor too soon.
    fn accepts(&self, forecast: &BeatForecast) -> bool {
        let guess = forecast.line();
        let beats_on = self.latest.map_or(f64::INFINITY, |tick| tick.line.beat_at(forecast.time_s));
        let carries_on = (beats_on - 1.0).abs() < SAME_BEAT;
        let is_too_soon = self.latest.is_some_and(|tick| guess.beat_at(tick.line.origin_s) > -SHORTEST_GAP);
        let needed = if beats_on > 1.0 - SAME_BEAT { KEEP_PROBABILITY } else { MOVE_PROBABILITY };
        (carries_on || !is_too_soon) && forecast.probability >= needed
    }

    /// The forecast as a beat.
    fn follow(&self, forecast: &BeatForecast, clarity: f32) -> DecidedBeat {
        let guess = forecast.line();

        // One loose bar does not end a steady beat, as long as the beat stays on its line.
        let steady = self.latest.filter(|tick| {
            tick.steady_at_s.is_some() && (tick.line.time_s(1.0) - forecast.time_s).abs() < STEP_S
        });
        let carried_on = steady.map(|tick| tick.line.advanced(1.0));
        // While the onsets stay on that line, a very different fit could only be worse.
        let is_confirmed = steady.is_some_and(|tick| {
            let error_s =
                onset_near(self.onsets_s(), tick.line.origin_s).map(|time_s| time_s - tick.line.origin_s);
            error_s.is_none_or(|error_s| error_s.abs() < STEADY_SCATTER_S)
        });
        let fit = match carried_on {
            Some(line) if is_confirmed => self.steady_fit(line),
            // The forecast follows a player better than a line does.
            _ => self.fit(guess, SNAP_S).filter(|fit| fit.scatter_s < QUANTISED_SCATTER_S),
        };
        let is_quantised =
            fit.is_some_and(|fit| fit.points >= QUANTISED_POINTS && fit.scatter_s < QUANTISED_SCATTER_S);
        DecidedBeat {
            line: fit.map(|fit| fit.line).or(carried_on).unwrap_or(guess),
            confidence: (forecast.probability * clarity.sqrt()).min(1.0),
            steady_at_s: fit
                .filter(is_steady)
                .map(|_| forecast.time_s)
                .or(steady.and_then(|tick| tick.steady_at_s)),
            best_clarity: steady.map_or(clarity, |tick| tick.best_clarity.max(clarity)),
            quantised_at_s: is_quantised
                .then_some(forecast.time_s)
                .or(self.latest.and_then(|it| it.quantised_at_s)),
        }
    }

    /// The next beat on a steady line, when it is near and no forecast has taken its place.
    fn coast(&self, steady: DecidedBeat, clarity: f32, now_s: f64) -> Option<DecidedBeat> {
        let beats_on = steady.line.beat_at(now_s).ceil().max(1.0);
        let line = steady.line.advanced(beats_on);
        (line.origin_s < now_s + STEP_S).then(|| DecidedBeat {
            line: self.steady_fit(line).map_or(line, |fit| fit.line),
            confidence: clarity.sqrt().max(COAST_CONFIDENCE),
            ..steady
        })
    }

    /// The line through recent onsets, if it leads to within `tolerance_s` of the guess.
    fn fit(&self, guess: BeatLine, tolerance_s: f64) -> Option<LineFit> {
        LineFit::leading_to(guess, self.onsets_s())
            .filter(|fit| (fit.line.origin_s - guess.origin_s).abs() < tolerance_s)
    }

    /// A small correction to a steady line.
    fn steady_fit(&self, line: BeatLine) -> Option<LineFit> {
        self.fit(line, STEADY_SCATTER_S).filter(is_steady)
    }

    pub fn onsets_s(&self) -> &[f64] {
        self.onsets_s.last(self.onsets_heard)
    }

    pub fn reset(&mut self) {
        self.onsets_heard = 0;
        self.music = 0.0;
        self.last_sound_s = f64::NEG_INFINITY;
        self.running = false;
        (self.latest, self.accepted) = (None, None);
        self.disputed = false;
        self.pending = false;
    }
}

fn is_steady(fit: &LineFit) -> bool {
    fit.points >= STEADY_POINTS && fit.scatter_s < STEADY_SCATTER_S
}
