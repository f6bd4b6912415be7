//! Peaks in threes. The ratio of two intervals of time survives a change of tempo, and the intervals
//! of pitch survive a change of key.

use super::peaks::SpectralPeak;
use std::collections::VecDeque;
use std::ops::RangeInclusive;

/// How long before the anchor its partners lie: up to a second.
const PARTNER_FRAMES: RangeInclusive<f64> = 2.0..=50.0;
/// How far from the anchor its partners lie: an octave and a half.
pub const PARTNER_BANDS: f32 = 54.0;
/// A shorter span tells the rate too roughly.
pub const SHORTEST_SPAN_FRAMES: f32 = 18.0;

/// An anchor, which is the latest of three peaks, and its two partners.
#[derive(Clone, Copy, Debug)]
pub struct Triplet {
    /// Where the anchor is.
    pub frame: f64,
    pub band: f32,
    /// How far the lower and the higher partner lie above the anchor.
    pub intervals_bands: [f32; 2],
    /// The sum of the times from each partner to the anchor.
    pub span_frames: f32,
    /// The lower partner's share of the span.
    pub lower_share: f32,
}

impl Triplet {
    fn new(anchor: &SpectralPeak, a: &SpectralPeak, b: &SpectralPeak) -> Self {
        let partners = if a.band <= b.band { [a, b] } else { [b, a] };
        let [lower_frames, higher_frames] = partners.map(|partner| (anchor.frame - partner.frame) as f32);
        let span_frames = lower_frames + higher_frames;
        Self {
            frame: anchor.frame,
            band: anchor.band,
            intervals_bands: partners.map(|partner| partner.band - anchor.band),
            span_frames,
            lower_share: lower_frames / span_frames,
        }
    }
}

/// How many triplets are formed.
#[derive(Clone, Copy)]
pub struct TripletDensity {
    /// An anchor is stronger than this share of the last second's peaks.
    weaker_share: f32,
    /// Each pair of so many of the strongest partners makes a triplet.
    partners: usize,
}

impl TripletDensity {
    /// Few, which keeps the index small.
    pub const STORED: Self = Self { weaker_share: 0.5, partners: 2 };
    /// Many, so that the stored ones are among them even when other sounds have changed the ranks.
    pub const SOUGHT: Self = Self { weaker_share: 0.25, partners: 5 };
}

/// Forms the triplets of each peak with those of the second before it.
pub struct Triplets {
    density: TripletDensity,
    recent: VecDeque<SpectralPeak>,
}

impl Triplets {
    pub fn new(density: TripletDensity) -> Self {
        Self { density, recent: VecDeque::new() }
    }

    /// The triplets that `anchor` completes, those of the strongest partners first.
    pub fn push(&mut self, anchor: SpectralPeak) -> Vec<Triplet> {
        self.recent.retain(|peak| anchor.frame - peak.frame <= *PARTNER_FRAMES.end());
        let weaker = self.recent.iter().filter(|peak| peak.strength < anchor.strength).count();
        let is_strong = weaker as f32 >= self.density.weaker_share * self.recent.len() as f32;
        self.recent.push_back(anchor);
        if !is_strong {
            return Vec::new();
        }
        let is_near = |peak: &&SpectralPeak| {
            PARTNER_FRAMES.contains(&(anchor.frame - peak.frame))
                && (peak.band - anchor.band).abs() <= PARTNER_BANDS
        };
        let mut partners: Vec<_> = self.recent.iter().filter(is_near).collect();
        partners.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        partners.truncate(self.density.partners);
        (0..partners.len())
            .flat_map(|second| (0..second).map(move |first| (first, second)))
            .map(|(first, second)| Triplet::new(&anchor, partners[first], partners[second]))
            .filter(|triplet| triplet.span_frames >= SHORTEST_SPAN_FRAMES)
            .collect()
    }
}
