//! Every other place in a followed track, weighed against the one that is believed.
//!
//! Two cumulative sums run along each diagonal of input against track. One asks whether the track has
//! jumped there, and the other whether it could have been there all along.

/// Places so near to the believed one are that place.
pub const SAME_PLACE_FRAMES: usize = 7;
/// A step speaks for a jump by as much as a rival's correlation passes both the believed place's by
/// this margin, and what chance reaches.
const JUMP_MARGIN: f32 = 0.05;
const CHANCE_CORRELATION: f32 = 0.25;
/// Rivals within this share of the best one are as good.
const TIE_SHARE: f32 = 0.08;
/// A step speaks against a rival by as much as it falls short of the believed place, less this margin.
const DOUBT_MARGIN: f32 = 0.03;
/// A rival that has fallen so far behind is ruled out.
const RULED_OUT: f32 = 0.3;

/// The evidence for and against each frame of a track, in sums of the steps' correlations.
pub struct Rivals {
    /// How much better each frame has fitted of late than the believed one. Never negative.
    leads: Vec<f32>,
    /// How much worse it has fitted since the place was taken up. Never negative.
    lags: Vec<f32>,
}

impl Rivals {
    /// Starts from how well each frame has fitted so far, summed over the steps.
    pub fn new(fits: &[f32]) -> Self {
        let best = highest(fits);
        Self { leads: vec![0.0; fits.len()], lags: fits.iter().map(|fit| best - fit).collect() }
    }

    /// Moves every rival on by `advance_frames`, and weighs its correlation against the `believed` one.
    pub fn step(&mut self, advance_frames: usize, correlations: &[f32], believed: f32) {
        // Nothing can have led up to the track's first frames.
        for (sums, unreachable) in [(&mut self.leads, 0.0), (&mut self.lags, f32::INFINITY)] {
            let advance_frames = advance_frames.min(sums.len());
            sums.rotate_right(advance_frames);
            sums[..advance_frames].fill(unreachable);
        }
        let to_beat = CHANCE_CORRELATION.max(believed + JUMP_MARGIN);
        for (lead, correlation) in self.leads.iter_mut().zip(correlations) {
            *lead = (*lead + correlation - to_beat).max(0.0);
        }
        if believed > CHANCE_CORRELATION {
            for (lag, correlation) in self.lags.iter_mut().zip(correlations) {
                *lag = (*lag + believed - DOUBT_MARGIN - correlation).max(0.0);
            }
        }
    }

    /// The evidence that the track has jumped.
    pub fn best_lead(&self) -> f32 {
        highest(&self.leads)
    }

    /// Gives the place up for the best rival, or the nearest to `frame` of several, and returns that.
    pub fn jump_from(&mut self, frame: f64) -> f64 {
        let target = nearest_of_the_best(&self.leads, frame);
        *self = Self::new(&self.leads);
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
