//! A triplet as the index stores it, and the keys under which a heard one may be found.
//!
//! A triplet is a point on five axes, and its key names the cell in which that lies.

use super::triplets::{PARTNER_BANDS, SHORTEST_SPAN_FRAMES, Triplet};

/// The furthest that a track is sought from its own pitch: two semitones, and the error of a peak.
pub const MOST_SHIFT_BANDS: f32 = 6.9;
/// The furthest that a track is sought from its own tempo: 10 %, and the error of a span.
pub const MOST_LOG_RATE: f32 = 0.12;

/// One of the five measures of a triplet.
struct KeyAxis {
    /// The size of a cell.
    cell: f32,
    /// How far a heard triplet may lie from the stored one.
    tolerance: f32,
}

const INTERVAL: KeyAxis = KeyAxis { cell: 1.5, tolerance: 0.4 };
const SHARE: KeyAxis = KeyAxis { cell: 1.0 / 24.0, tolerance: 0.4 / 24.0 };
/// These two move with the pitch fader. Their cells are so wide that two always cover its range.
const BAND: KeyAxis = KeyAxis { cell: 2.0 * MOST_SHIFT_BANDS, tolerance: MOST_SHIFT_BANDS };
const LOG_SPAN: KeyAxis = KeyAxis { cell: 2.0 * MOST_LOG_RATE, tolerance: MOST_LOG_RATE };

/// The bits of each axis in a key, from the highest down. An interval has 73 cells, and the others under 32.
const AXIS_BITS: [u32; 5] = [7, 7, 5, 5, 5];
/// Band and span are kept to a 64th of their cells.
const FINE_BITS: u32 = 6;
/// What is left of 32 bits for the frame, which is enough for 5.8 hours.
const FRAME_BITS: u32 = u32::BITS - 2 * FINE_BITS;

/// The triplet's place on each axis, from 0 up.
fn coordinates(triplet: &Triplet) -> [(f32, KeyAxis); 5] {
    let [lower, higher] = triplet.intervals_bands.map(|interval| interval + PARTNER_BANDS);
    let log_span = (triplet.span_frames / SHORTEST_SPAN_FRAMES).ln();
    [
        (lower, INTERVAL),
        (higher, INTERVAL),
        (triplet.lower_share, SHARE),
        (triplet.band, BAND),
        (log_span, LOG_SPAN),
    ]
}

/// The keys of all cells in which the stored twin of a heard triplet may lie: about sixteen.
pub fn keys_near(triplet: &Triplet) -> Vec<u32> {
    coordinates(triplet).into_iter().zip(AXIS_BITS).fold(vec![0], |keys, ((value, axis), bits)| {
        let [first, last] =
            [-axis.tolerance, axis.tolerance].map(|error| ((value + error) / axis.cell) as u32);
        keys.iter().flat_map(|key| (first..=last).map(move |cell| key << bits | cell)).collect()
    })
}

/// Three peaks of a track's spectrogram: a key to look them up by, and where they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Landmark {
    key: u32,
    /// From the highest bits down: the frame, and the place in the cells of band and span.
    detail: u32,
}

impl Landmark {
    /// The length of [`Landmark::to_bytes`].
    pub const BYTES: usize = 4;

    /// `None` for a triplet that lies too late in its track to be stored.
    pub(super) fn new(triplet: &Triplet) -> Option<Self> {
        let cells = coordinates(triplet).map(|(value, axis)| value / axis.cell);
        let key = cells.iter().zip(AXIS_BITS).fold(0, |key, (&cell, bits)| key << bits | cell as u32);
        let [.., band, span] = cells.map(|cell| (cell.fract() * (1 << FINE_BITS) as f32) as u32);
        let frame = triplet.frame.round() as u32;
        (frame < 1 << FRAME_BITS)
            .then_some(Self { key, detail: (frame << FINE_BITS | band) << FINE_BITS | span })
    }

    /// What the landmark is filed under. Keys are far from evenly spread, so hash them for a table.
    pub fn key(&self) -> u32 {
        self.key
    }

    /// All but the key.
    pub fn to_bytes(&self) -> [u8; Self::BYTES] {
        self.detail.to_le_bytes()
    }

    /// The reverse of [`Landmark::key`] and [`Landmark::to_bytes`]. Any values are harmless.
    pub fn from_bytes(key: u32, bytes: [u8; Self::BYTES]) -> Self {
        Self { key, detail: u32::from_le_bytes(bytes) }
    }

    /// The anchor's frame in its track.
    pub(crate) fn frame(&self) -> u32 {
        self.detail >> (2 * FINE_BITS)
    }

    /// The anchor's band.
    pub(crate) fn band(&self) -> f32 {
        BAND.cell * in_cells(low_bits(self.key >> AXIS_BITS[4], AXIS_BITS[3]), self.detail >> FINE_BITS)
    }

    /// The logarithm of the span in frames.
    pub(crate) fn log_span(&self) -> f32 {
        SHORTEST_SPAN_FRAMES.ln() + LOG_SPAN.cell * in_cells(low_bits(self.key, AXIS_BITS[4]), self.detail)
    }
}

fn low_bits(value: u32, count: u32) -> u32 {
    value & ((1 << count) - 1)
}

fn in_cells(cell: u32, fine: u32) -> f32 {
    cell as f32 + (low_bits(fine, FINE_BITS) as f32 + 0.5) / (1 << FINE_BITS) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_triplet_is_found_and_measured_at_any_tempo_and_key_in_range() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut within = |low: f32, high: f32| low + (high - low) * random.f32();
        for _ in 0..1_000 {
            let stored = Triplet {
                frame: f64::from(within(0.0, 1e6).round()),
                band: within(6.0, 173.0),
                intervals_bands: [within(-54.0, 54.0), within(-54.0, 54.0)],
                span_frames: within(20.0, 100.0),
                lower_share: within(0.02, 0.98),
            };
            let (band, span_frames) =
                (stored.band + within(-6.0, 6.0), stored.span_frames / within(0.9, 1.1));
            let landmark = Landmark::new(&stored).unwrap();
            assert!(keys_near(&Triplet { band, span_frames, ..stored }).contains(&landmark.key()));
            assert_eq!(f64::from(landmark.frame()), stored.frame);
            assert!((landmark.band() - stored.band).abs() < 0.11);
            assert!((landmark.log_span() - stored.span_frames.ln()).abs() < 0.002);
            assert_eq!(Landmark::new(&Triplet { frame: f64::from(1 << FRAME_BITS), ..stored }), None);
        }
    }
}
