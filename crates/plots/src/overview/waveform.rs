//! The waveform, with its bands laid one inside the other.

use crate::figure::{Axis, Ink, Mark, Panel};
use rhythmoscope_timeline::{Series, WaveformCell, WaveformChunk};

/// A view has up to twice this many columns.
const COLUMNS: f64 = 500.0;
/// A column of a wide view averages no more chunks than this, so that hours cost as little as minutes.
const MOST_CHUNKS: usize = 24;
const CHUNK_S: f64 =
    WaveformCell::LENGTH_S * size_of::<WaveformChunk>() as f64 / size_of::<WaveformCell>() as f64;
/// From the outside in: bass, middle and treble.
const INKS: [Ink; 3] = [Ink::Band(0), Ink::Band(1), Ink::Band(2)];
/// A quiet view is enlarged until the loudest passage seen would be this many times too high.
const MOST_GAIN: f32 = 2.0;
/// Under −70 dBFS nothing is enlarged further, so that hiss does not look like music.
const LEAST_HEIGHT: f32 = 3e-4;

/// Keeps its columns until the view or the track has changed by one.
#[derive(Default)]
pub(super) struct WaveformImage {
    key: Option<(u64, [i64; 2], f64)>,
    /// Each column's time, and the outer edge of each band there.
    columns: Vec<(f64, [f32; 3])>,
    highest_seen: f32,
}

impl WaveformImage {
    pub fn panel(&mut self, track: &Series<WaveformChunk>, time: Axis) -> Panel {
        self.update(track, time.range);
        let highest = self.columns.iter().map(|(_, edges)| edges[0]).fold(LEAST_HEIGHT, f32::max);
        self.highest_seen = self.highest_seen.max(highest);
        let height = 1.05 * f64::from(highest.max(self.highest_seen / MOST_GAIN));
        let band = |(band, ink): (usize, Ink)| Mark::Envelope {
            points: self.columns.iter().map(|&(time_s, edges)| [time_s, f64::from(edges[band])]).collect(),
            ink,
        };
        Panel {
            hint: "The waveform. From the outside in: the bass in blue, the middle in amber, the treble in white.",
            marks: INKS.into_iter().enumerate().map(band).collect(),
            ..Panel::new(time, Axis::blank([-height, height]))
        }
    }

    fn update(&mut self, track: &Series<WaveformChunk>, [from_s, to_s]: [f64; 2]) {
        // Columns lie on a fixed grid, or the picture would shimmer as it scrolls.
        let cells = ((to_s - from_s) / COLUMNS / WaveformCell::LENGTH_S).max(1.0);
        let column_s = WaveformCell::LENGTH_S * cells.log2().floor().exp2();
        let ends = [(from_s / column_s).floor() as i64 - 1, (to_s / column_s).ceil() as i64];
        let key = Some((track.revision() / (column_s / CHUNK_S).max(1.0) as u64, ends, column_s));
        if std::mem::replace(&mut self.key, key) != key {
            let column = |index: i64| {
                let start_s = index as f64 * column_s;
                (start_s + column_s / 2.0, edges(track, [start_s, start_s + column_s]))
            };
            self.columns = (ends[0]..=ends[1]).map(column).collect();
        }
    }
}

/// The RMS level of each band in a stretch, added to those of the bands above it.
fn edges(track: &Series<WaveformChunk>, [from_s, to_s]: [f64; 2]) -> [f32; 3] {
    let cells = track.within([from_s - CHUNK_S, to_s]).take(MOST_CHUNKS).flat_map(|(start_s, chunk)| {
        let middle_s = move |index: u8| start_s + (f64::from(index) + 0.5) * WaveformCell::LENGTH_S;
        chunk.iter().zip(0..).filter(move |&(_, index)| (from_s..to_s).contains(&middle_s(index)))
    });
    WaveformCell::stacked_levels(cells.map(|(&cell, _)| cell))
}
