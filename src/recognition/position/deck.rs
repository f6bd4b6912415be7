//! One track, followed through the input.

use super::excerpt::{Excerpt, HeardTexture, best_near, word_at};
use super::place::Place;
use super::rivals::{Rivals, SAME_PLACE_FRAMES, SCORE_SMOOTHING, nearest_of_the_best};
use super::trial::{ROUGH_FRAMES, TRIAL_FRAMES, Trial};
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
/// The share in the score of a step in which the track pauses.
const PAUSE_SMOOTHING: f32 = 0.05;

/// The lead at which a rival is taken for the place, and that at which the place is no longer sure.
const JUMP_LEAD: f32 = 0.5;
const DOUBT_LEAD: f32 = 0.25;
/// The least score of a place that is sure.
const SURE_SCORE: f32 = 0.2;
/// A track with this score whose next step falls under this correlation has been cut off.
const CUT_FROM_SCORE: f32 = 0.45;
const CUT_TO_CORRELATION: f32 = 0.15;
/// A jump back by up to 64 s, which is 32 bars at 120 BPM, may be a loop.
const LONGEST_LOOP_FRAMES: f64 = 3_200.0;
/// The moment of a jump is sought in the last 3 s, and put this much early.
const TURN_SEARCH_FRAMES: usize = 150;
const TURN_EARLY_FRAMES: f64 = 5.0;
/// Where both ways fit within this correlation, the music is the same, and the jump is put after it.
const TURN_MARGIN: f32 = 0.1;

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
    /// The score takes a second to fall, in which no cue should fire.
    is_cut_off: bool,
    loop_frames: Option<Range<f64>>,
}

impl Deck {
    /// Takes up a track. Of several places that fit, it takes the earliest, since tracks are mostly
    /// played from their start.
    pub fn new(track: TrackId, texture: Arc<[u64]>, heard: &HeardTexture, trial: &Trial) -> Self {
        let (alignment, rivals) = survey(&texture, heard, trial, 0.0);
        // The trial may reach back to before the track began.
        let latest = heard.excerpt(0..2 * STEP_FRAMES, &alignment);
        Self {
            track,
            score: trial.correlation.max(latest.correlation(&texture, alignment.frame.round() as i64)),
            age_frames: heard_for_frames(&texture, heard, &alignment),
            unheard_steps: 0,
            texture,
            alignment,
            rivals,
            has_been_sure: false,
            is_cut_off: false,
            loop_frames: None,
        }
    }

    /// Finds the track again by a new trial, as after a key shift or a jump that the steps did not show.
    pub fn realign(&mut self, heard: &HeardTexture, trial: &Trial) {
        let from = self.alignment.frame;
        let (alignment, rivals) = survey(&self.texture, heard, trial, from);
        (self.alignment, self.score) = (alignment, trial.correlation);
        if (alignment.frame - from).abs() > SAME_PLACE_FRAMES as f64 {
            self.rivals = rivals;
            self.note_jump(heard, from);
        }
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
        let is_pausing = self.is_pausing();
        if self.rivals.best_lead() > JUMP_LEAD {
            self.jump_to_best_rival(heard);
            correlation = self.fit(&excerpt, self.alignment.frame.round() as i64);
        } else if correlation > HEARD_CORRELATION && !is_pausing {
            self.correct(heard, correlation, frame);
        }

        let has_collapsed = !is_pausing && self.score > CUT_FROM_SCORE && correlation < CUT_TO_CORRELATION;
        self.is_cut_off = has_collapsed || self.is_cut_off && correlation < HEARD_CORRELATION;
        let smoothing = if is_pausing { PAUSE_SMOOTHING } else { SCORE_SMOOTHING };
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

    /// Whether what is heard of the track runs through much of it.
    pub fn is_heard_everywhere(&self) -> bool {
        self.rivals.abound_at(self.score)
    }

    /// How unevenly the moments of the last 2 s fit the track.
    pub fn unevenness(&self, heard: &HeardTexture) -> f32 {
        let path = |age: i64| self.within_loop(self.alignment.frame - age as f64).round() as i64;
        heard.excerpt(0..TRIAL_FRAMES, &self.alignment).unevenness(&self.texture, path)
    }

    fn is_sure(&self) -> bool {
        self.score > SURE_SCORE
            && !self.is_cut_off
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

    fn jump_to_best_rival(&mut self, heard: &HeardTexture) {
        let from = self.alignment.frame;
        let excerpt = heard.excerpt(0..2 * STEP_FRAMES, &self.alignment);
        let correlation = |frame| excerpt.correlation(&self.texture, frame);
        (_, self.alignment.frame) = best_near(self.rivals.jump_from(from), ROUGH_FRAMES, correlation);
        if (self.alignment.frame - from).abs() > SAME_PLACE_FRAMES as f64 {
            self.note_jump(heard, from);
        }
    }

    /// A jump back from a place that was sure is a loop, and any other jump leaves one.
    fn note_jump(&mut self, heard: &HeardTexture, from: f64) {
        let to = self.alignment.frame;
        let is_loop = self.has_been_sure && (0.0..LONGEST_LOOP_FRAMES).contains(&(from - to));
        self.loop_frames = is_loop.then(|| {
            let back_frames = (self.frames_since_turn(heard, from) + TURN_EARLY_FRAMES).min(from - to - 1.0);
            to - back_frames..from - back_frames
        });
        self.has_been_sure = false;
    }

    /// For how long the way to the present place has fitted clearly better than the way to `from`.
    fn frames_since_turn(&self, heard: &HeardTexture, from: f64) -> f64 {
        let excerpt = heard.excerpt(0..TURN_SEARCH_FRAMES, &self.alignment);
        let terms = |frame: f64| excerpt.terms(&self.texture, move |age| frame.round() as i64 - age);
        let leads = terms(self.alignment.frame).zip(terms(from)).scan(0.0, |lead, (taken, left)| {
            *lead += taken - left - TURN_MARGIN / TURN_SEARCH_FRAMES as f32;
            Some(*lead)
        });
        leads.zip(1..).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, frames)| f64::from(frames))
    }
}

/// Weighs all of a track at a trial's rate and pitch, and takes the best place that is nearest to `frame`.
fn survey(track: &[u64], heard: &HeardTexture, trial: &Trial, frame: f64) -> (Alignment, Rivals) {
    let excerpt = heard.excerpt(0..TRIAL_FRAMES, &trial.alignment);
    let fits = excerpt.scan(track);
    let rough_frame = nearest_of_the_best(&fits, frame);
    let (_, frame) = best_near(rough_frame, ROUGH_FRAMES, |frame| excerpt.correlation(track, frame));
    (Alignment { frame, ..trial.alignment }, Rivals::new(fits, TRIAL_FRAMES / STEP_FRAMES))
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
