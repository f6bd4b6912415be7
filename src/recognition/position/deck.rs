//! One track, followed through the input.

use super::excerpt::{Excerpt, HeardTexture, word_at};
use super::place::Place;
use super::rivals::{Rivals, SAME_PLACE_FRAMES, nearest_of_the_best};
use crate::dsp::peak_offset;
use crate::recognition::fingerprint::bands::{FRAME_S, WINDOW_S};
use crate::recognition::fingerprint::landmark::{MOST_LOG_RATE, MOST_SHIFT_BANDS};
use crate::recognition::fingerprint::texture::PAUSE_BIT;
use crate::recognition::index::TrackId;
use crate::recognition::votes::Alignment;
use std::ops::Range;
use std::sync::Arc;

/// The place is renewed after so many frames: every 0.24 s.
pub const STEP_FRAMES: usize = 12;
/// A nominee is tried on the last 2 s, at rates up to so many notches to either side of its own.
const TRIAL_FRAMES: usize = 8 * STEP_FRAMES;
const TRIAL_NOTCHES: i32 = 4;
const NOTCH_OF_RATE: f64 = 0.005;

/// Under this correlation a step does not show the track.
const HEARD_CORRELATION: f32 = 0.2;
/// From this correlation up, a step corrects the alignment with full weight.
const CLEAR_CORRELATION: f32 = 0.6;
/// The shares of an error that go into place, rate and pitch: a loop that settles in about 2 s.
const PLACE_GAIN: f64 = 0.5;
const RATE_GAIN: f64 = 0.08;
const SHIFT_GAIN: f32 = 0.5;
/// The error of pitch is measured between correlations so far to either side.
const SHIFT_PROBE_BANDS: f32 = 1.0;
/// The share of each step in the score, and that of a step in which the track pauses.
const SCORE_SMOOTHING: f32 = 0.3;
const PAUSE_SMOOTHING: f32 = 0.05;

/// The lead at which a rival is taken for the place, and that at which the place is no longer sure.
const JUMP_LEAD: f32 = 0.5;
const DOUBT_LEAD: f32 = 0.25;
/// The least score of a place that is sure.
const SURE_SCORE: f32 = 0.2;
/// A jump back by up to 64 s, which is 32 bars at 120 BPM, may be a loop.
const LONGEST_LOOP_FRAMES: f64 = 3_200.0;
/// The moment of a jump is sought in the last 3 s, and put this much early.
const TURN_SEARCH_FRAMES: usize = 150;
const TURN_EARLY_FRAMES: f64 = 5.0;

/// How well the last 2 s fit a track at about this alignment, and the alignment at which they fit best.
pub fn trial(track: &[u64], heard: &HeardTexture, rough: Alignment) -> (f32, Alignment) {
    let at_notch = |notch: i32| {
        let alignment = Alignment { rate: rough.rate * (1.0 + NOTCH_OF_RATE * f64::from(notch)), ..rough };
        let excerpt = heard.excerpt(0..TRIAL_FRAMES, &alignment);
        let (correlation, frame) = best_near(rough.frame, 3, |frame| excerpt.correlation(track, frame));
        (correlation, Alignment { frame, ..alignment })
    };
    (-TRIAL_NOTCHES..=TRIAL_NOTCHES).map(at_notch).fold((0.0, rough), |a, b| if b.0 > a.0 { b } else { a })
}

/// The highest correlation within `reach` frames of `frame`, and where between frames it lies.
fn best_near(frame: f64, reach: i64, correlation: impl Fn(i64) -> f32) -> (f32, f64) {
    let middle = frame.round() as i64;
    let (peak, best) = (middle - reach..=middle + reach)
        .map(|frame| (correlation(frame), frame))
        .fold((f32::MIN, middle), |a, b| if b.0 > a.0 { b } else { a });
    (peak, best as f64 + f64::from(peak_offset(correlation(best - 1), peak, correlation(best + 1))))
}

/// A track that is or was lately heard, with its place, rate and pitch.
pub struct Deck {
    pub track: TrackId,
    /// The recent mean of the steps' correlations.
    pub score: f32,
    /// For how long the track has been heard.
    pub age_frames: f64,
    /// The steps since the track was last heard.
    pub unheard_steps: usize,
    texture: Arc<[u64]>,
    /// For the newest frame of the input.
    alignment: Alignment,
    rivals: Rivals,
    /// Until the place has been the only one, a jump corrects a guess and is not the DJ's doing.
    has_been_sure: bool,
    loop_frames: Option<Range<f64>>,
}

impl Deck {
    /// Takes up a track that has passed its [`trial`] with `score`. Of several places that fit, it
    /// takes the earliest, since tracks are mostly played from their start.
    pub fn new(
        track: TrackId,
        texture: Arc<[u64]>,
        heard: &HeardTexture,
        tried: Alignment,
        score: f32,
    ) -> Self {
        let excerpt = heard.excerpt(0..TRIAL_FRAMES, &tried);
        let steps = (TRIAL_FRAMES / STEP_FRAMES) as f32;
        let fits: Vec<f32> = excerpt.scan(&texture).iter().map(|correlation| steps * correlation).collect();
        let (_, frame) =
            best_near(nearest_of_the_best(&fits, 0.0), 3, |frame| excerpt.correlation(&texture, frame));
        let alignment = Alignment { frame, ..tried };
        Self {
            track,
            score,
            age_frames: heard_for_frames(&texture, heard, &alignment),
            unheard_steps: 0,
            texture,
            alignment,
            rivals: Rivals::new(&fits),
            has_been_sure: false,
            loop_frames: None,
        }
    }

    /// Takes another rate and pitch, as when key lock is switched, if that leaves the place as it is.
    pub fn retune(&mut self, tried: Alignment, score: f32) -> bool {
        let is_same_place = (tried.frame - self.alignment.frame).abs() <= SAME_PLACE_FRAMES as f64;
        if is_same_place {
            (self.alignment, self.score) = (tried, score);
        }
        is_same_place
    }

    /// Moves on by the [`STEP_FRAMES`] that have been heard since the last call.
    pub fn step(&mut self, heard: &HeardTexture) {
        let before = self.alignment.frame;
        self.alignment.frame += STEP_FRAMES as f64 * self.alignment.rate;
        let advance_frames = (self.alignment.frame.round() - before.round()) as usize;
        let straight_on = self.alignment.frame;
        self.alignment.frame = self.within_loop(straight_on);

        let excerpt = heard.excerpt(0..STEP_FRAMES, &self.alignment);
        let (mut correlation, frame) = best_near(self.alignment.frame, 1, |frame| self.fit(&excerpt, frame));
        self.rivals.step(advance_frames, &excerpt.scan(&self.texture), correlation);
        if straight_on != self.alignment.frame {
            self.rivals.rule_out(straight_on);
        }
        if self.rivals.best_lead() > JUMP_LEAD {
            self.jump(heard);
            correlation = self.fit(&excerpt, self.alignment.frame.round() as i64);
        } else if correlation > HEARD_CORRELATION {
            self.correct(heard, correlation, frame);
        }

        let smoothing = if self.is_pausing() { PAUSE_SMOOTHING } else { SCORE_SMOOTHING };
        self.score += smoothing * (correlation - self.score);
        self.age_frames += STEP_FRAMES as f64;
        self.unheard_steps = if self.score > HEARD_CORRELATION { 0 } else { self.unheard_steps + 1 };
        self.has_been_sure |= self.is_sure();
    }

    /// Where the track is at `time_s`, the end of the input's newest frame.
    pub fn place(&self, time_s: f64) -> Place {
        let Alignment { frame, rate, .. } = self.alignment;
        // Frames are alike at the middles of their windows.
        let middle_s = |frame: f64| (frame + 1.0) * FRAME_S - WINDOW_S / 2.0;
        Place {
            track: Some(self.track),
            position_s: middle_s(frame) + rate * WINDOW_S / 2.0,
            rate,
            is_sure: self.is_sure(),
            loop_s: self.loop_frames.as_ref().map(|frames| [frames.start, frames.end].map(middle_s)),
            ..Place::unknown(time_s)
        }
    }

    fn is_sure(&self) -> bool {
        self.score > SURE_SCORE
            && self.rivals.best_lead() < DOUBT_LEAD
            && self.rivals.leave_only(self.alignment.frame)
    }

    /// Whether the track has a pause in most of the last step.
    fn is_pausing(&self) -> bool {
        let frames = (0..STEP_FRAMES as i64).map(|age| self.alignment.frame as i64 - age);
        let pauses =
            frames.filter_map(|frame| word_at(&self.texture, frame)).filter(|word| word & PAUSE_BIT != 0);
        pauses.count() > STEP_FRAMES / 2
    }

    fn within_loop(&self, frame: f64) -> f64 {
        let fold =
            |frames: &Range<f64>| frames.start + (frame - frames.start).rem_euclid(frames.end - frames.start);
        self.loop_frames.as_ref().map_or(frame, fold)
    }

    /// The correlation if the track has come to `frame`, round its loop if it has one.
    fn fit(&self, excerpt: &Excerpt, frame: i64) -> f32 {
        excerpt.terms(&self.texture, |age| self.within_loop((frame - age) as f64).round() as i64).sum()
    }

    /// Moves the alignment towards `frame`, where the step fits best, and towards the pitch that does.
    fn correct(&mut self, heard: &HeardTexture, correlation: f32, frame: f64) {
        let [flat, sharp] = [-SHIFT_PROBE_BANDS, SHIFT_PROBE_BANDS].map(|probe| {
            let shifted = Alignment { shift_bands: self.alignment.shift_bands + probe, ..self.alignment };
            self.fit(&heard.excerpt(0..STEP_FRAMES, &shifted), frame.round() as i64)
        });
        let weight = (correlation / CLEAR_CORRELATION).min(1.0).powi(2);
        let error_frames = f64::from(weight) * (frame - self.alignment.frame);
        let error_bands = weight * SHIFT_PROBE_BANDS * peak_offset(flat, correlation, sharp);
        let Alignment { frame, rate, shift_bands } = &mut self.alignment;
        let fastest = f64::from(2.0 * MOST_LOG_RATE).exp();
        *frame += PLACE_GAIN * error_frames;
        *rate = (*rate + RATE_GAIN * error_frames / STEP_FRAMES as f64).clamp(fastest.recip(), fastest);
        *shift_bands =
            (*shift_bands + SHIFT_GAIN * error_bands).clamp(-2.0 * MOST_SHIFT_BANDS, 2.0 * MOST_SHIFT_BANDS);
    }

    fn jump(&mut self, heard: &HeardTexture) {
        let from = self.alignment.frame;
        let excerpt = heard.excerpt(0..2 * STEP_FRAMES, &self.alignment);
        let (_, to) =
            best_near(self.rivals.jump_from(from), 3, |frame| excerpt.correlation(&self.texture, frame));
        let is_loop = self.has_been_sure && (STEP_FRAMES as f64..LONGEST_LOOP_FRAMES).contains(&(from - to));
        self.loop_frames = is_loop.then(|| {
            let since_frames =
                self.frames_since_turn(heard, from, to).min(from - to - TURN_EARLY_FRAMES - 1.0);
            to - since_frames - TURN_EARLY_FRAMES..from - since_frames - TURN_EARLY_FRAMES
        });
        self.alignment.frame = to;
        self.has_been_sure &= (from - to).abs() <= SAME_PLACE_FRAMES as f64;
    }

    /// For how long the way to `to` has fitted clearly better than the way to `from`.
    fn frames_since_turn(&self, heard: &HeardTexture, from: f64, to: f64) -> f64 {
        let excerpt = heard.excerpt(0..TURN_SEARCH_FRAMES, &self.alignment);
        let [left, taken] =
            [from, to].map(|frame| excerpt.terms(&self.texture, move |age| frame.round() as i64 - age));
        let (mut lead, mut best) = (0.0, (0.0, 0));
        for (frames, (left, taken)) in (1..).zip(left.zip(taken)) {
            lead += taken - left - HEARD_CORRELATION / 2.0 / TURN_SEARCH_FRAMES as f32;
            if lead > best.0 {
                best = (lead, frames);
            }
        }
        f64::from(best.1)
    }
}

/// For how many frames of the input the track can be traced back, a second at a time.
fn heard_for_frames(track: &[u64], heard: &HeardTexture, alignment: &Alignment) -> f64 {
    let (length, mut frame) = (4 * STEP_FRAMES, alignment.frame);
    let is_heard = |first_age: &usize| {
        let excerpt = heard.excerpt(*first_age..first_age + length, alignment);
        let correlation;
        (correlation, frame) = best_near(frame, 2, |frame| excerpt.correlation(track, frame));
        correlation > HEARD_CORRELATION
    };
    ((0..).step_by(length).take_while(is_heard).count() * length) as f64 / alignment.rate
}
