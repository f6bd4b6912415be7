//! The waveform as it is kept: three bytes for every 10 ms.

use std::sync::LazyLock;

/// The level that code 0 stands for, and which counts as silence.
const FLOOR_DB: f32 = -96.0;
const STEP_DB: f32 = 0.4;

/// The level of the bass, the middle and the treble in one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WaveformCell([u8; 3]);

/// Successive cells. One by one they would fill the queue and the history.
pub type WaveformChunk = [WaveformCell; 10];

impl WaveformCell {
    /// How long a cell lasts.
    pub const LENGTH_S: f64 = 0.01;

    /// Takes each band's mean square.
    pub fn new(powers: [f32; 3]) -> Self {
        Self(powers.map(|power| ((10.0 * power.log10() - FLOOR_DB) / STEP_DB).round() as u8))
    }

    /// The RMS level of each band over some cells, added to those of the bands above it.
    pub fn stacked_levels(cells: impl Iterator<Item = Self>) -> [f32; 3] {
        let (mut sums, mut count) = ([0.0; 3], 0);
        for cell in cells {
            sums.iter_mut().zip(cell.powers()).for_each(|(sum, power)| *sum += power);
            count += 1;
        }
        let [bass, middle, treble] = sums.map(|sum| (sum / count.max(1) as f32).sqrt());
        [bass + middle + treble, middle + treble, treble]
    }

    /// Each band's mean square.
    pub fn powers(self) -> [f32; 3] {
        static POWERS: LazyLock<[f32; 256]> = LazyLock::new(|| {
            let power = |code: usize| 10f32.powf((FLOOR_DB + STEP_DB * code as f32) / 10.0);
            std::array::from_fn(|code| if code == 0 { 0.0 } else { power(code) })
        });
        self.0.map(|code| POWERS[usize::from(code)])
    }
}
