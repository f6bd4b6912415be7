//! Every other place in a followed track, weighed against the one that is believed.
//!
//! Two cumulative sums run along each diagonal of input against track. One asks whether the track has
//! jumped there, and the other whether it could have been there all along.

/// Places so near to the believed one are that place.
pub const SAME_PLACE_FRAMES: usize = 7;
/// A step speaks for a jump by as much as a rival's correlation passes both the believed place's by
/// this margin, and what chance reaches.
const JUMP_MARGIN: f32 = 0.05;
const CHANCE_CORRELATION: f32 = 0.2;
/// Rivals within this share of the best one are as good.
const TIE_SHARE: f32 = 0.08;
/// A step speaks against a rival by as much as it falls short of the believed place, less this margin.
const DOUBT_MARGIN: f32 = 0.03;
/// A rival that has fallen so far behind is ruled out.
const RULED_OUT: f32 = 0.3;
/// The share of each step in a score.
pub const SCORE_SMOOTHING: f32 = 0.3;
/// Rivals abound where so many frames, about three to a place, reach this share of a score.
const MANY_FRAMES: usize = 36;
const ALIKE_SHARE: f32 = 0.8;

/// The evidence for and against each frame of a track, in sums of the steps' correlations.
pub struct Rivals {
    /// How much better each frame has fitted of late than the believed one. Never negative.
    leads: Vec<f32>,
    /// How much worse it has fitted since the place was taken up. Never negative.
    lags: Vec<f32>,
    /// The recent mean of its correlations.
    scores: Vec<f32>,
}

impl Rivals {
    /// Starts from each frame's correlation over the last so many steps.
    pub fn new(scores: Vec<f32>, steps: usize) -> Self {
        let best = highest(&scores);
        let lags = scores.iter().map(|score| steps as f32 * (best - score)).collect();
        Self { leads: vec![0.0; scores.len()], lags, scores }
    }

    /// Moves every rival on by `advance_frames`, and weighs its correlation against the `believed` one.
    pub fn step(&mut self, advance_frames: usize, correlations: &[f32], believed: f32) {
        // Nothing can have led up to the track's first frames.
        for (sums, unreachable) in
            [(&mut self.leads, 0.0), (&mut self.lags, f32::INFINITY), (&mut self.scores, 0.0)]
        {
            let advance_frames = advance_frames.min(sums.len());
            sums.rotate_right(advance_frames);
            sums[..advance_frames].fill(unreachable);
        }
        let to_beat = CHANCE_CORRELATION.max(believed + JUMP_MARGIN);
        for (lead, correlation) in self.leads.iter_mut().zip(correlations) {
            *lead = (*lead + correlation - to_beat).max(0.0);
        }
        for (score, correlation) in self.scores.iter_mut().zip(correlations) {
            *score += SCORE_SMOOTHING * (correlation - *score);
        }
        if believed > CHANCE_CORRELATION {
            for (lag, correlation) in self.lags.iter_mut().zip(correlations) {
                *lag = (*lag + believed - DOUBT_MARGIN - correlation).max(0.0);
            }
        }
    }

    /// Whether many places in the track have lately reached about this score.
    pub fn abound_at(&self, score: f32) -> bool {
        self.scores.iter().filter(|&&rival| rival > ALIKE_SHARE * score).count() > MANY_FRAMES
    }

    /// The evidence that the track has jumped.
    pub fn best_lead(&self) -> f32 {
        highest(&self.leads)
    }

    /// Gives the place up for the best rival, or the nearest to `frame` of several, and returns that.
    pub fn jump_from(&mut self, frame: f64) -> f64 {
        let target = nearest_of_the_best(&self.leads, frame);
        let best = self.best_lead();
        for (lag, lead) in self.lags.iter_mut().zip(&mut self.leads) {
            *lag = best - std::mem::take(lead);
        }
        target
    }

    /// Rules out the place around `frame`, which a loop has turned back from.
    pub fn rule_out(&mut self, frame: f64) {
        let around = self.around(frame);
        self.lags[around].fill(2.0 * RULED_OUT);
    }

    /// Whether every place but that around `frame` is ruled out.
    pub fn leave_only(&self, frame: f64) -> bool {
        let around = self.around(frame);
        self.lags[..around.start].iter().chain(&self.lags[around.end..]).all(|&lag| lag >= RULED_OUT)
    }

    fn around(&self, frame: f64) -> std::ops::Range<usize> {
        let (frame, length) = (frame.round() as usize, self.lags.len());
        frame.saturating_sub(SAME_PLACE_FRAMES).min(length)..(frame + SAME_PLACE_FRAMES + 1).min(length)
    }
}

fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(0.0, f32::max)
}

/// Of the frames that fit about as well as the best, the nearest to `frame`.
pub fn nearest_of_the_best(fits: &[f32], frame: f64) -> f64 {
    let tie = (1.0 - TIE_SHARE) * highest(fits);
    let tied = (0..fits.len()).filter(|&rival| fits[rival] >= tie).map(|rival| rival as f64);
    tied.min_by(|a, b| (a - frame).abs().total_cmp(&(b - frame).abs())).unwrap_or(frame)
}
