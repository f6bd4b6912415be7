//! Jensen's causal rhythm grouping: the rhythmogram, its novelty, and boundaries where that peaks.

mod columns;
mod grouping;
mod novelty;
mod outline;
mod scale_space;

pub use columns::Column;
pub(crate) use columns::Rhythmogram;
pub use grouping::Grouping;
pub use outline::Outline;

use crate::event::{Change, ChangeKind, Reading};
use crate::settings::Settings;
use novelty::Novelty;
use scale_space::{NoveltyPeak, ScalePoint, ScaleSpace};

/// Finds a boundary about 12 s after it, at the default section length.
///
/// Allocates only in [`RhythmBoundaries::new`] and [`RhythmBoundaries::pending`].
pub(crate) struct RhythmBoundaries {
    novelty: Novelty,
    scale_space: ScaleSpace,
}

impl RhythmBoundaries {
    pub fn new() -> Self {
        Self { novelty: Novelty::new(), scale_space: ScaleSpace::new() }
    }

    /// Takes a column. Returns the novelty once there is one, and a boundary where it has peaked.
    pub fn push(
        &mut self,
        column: &Column,
        now_s: f64,
        settings: &Settings,
    ) -> Option<(Reading, Option<Change>)> {
        let value = self.novelty.push(&column.outline)?;
        let novelty = Reading { time: column.time - Novelty::DELAY_S, detected_at: now_s, value };
        let point = ScalePoint { time_s: novelty.time, novelty: value };
        Some((novelty, self.scale_space.push(point, settings).map(|peak| boundary(peak, now_s))))
    }

    /// The boundaries that still wait for their look-ahead, for when the audio has ended.
    pub fn pending(&self, now_s: f64, settings: &Settings) -> Vec<Change> {
        let mut scale_space = self.scale_space.clone();
        std::iter::from_fn(|| scale_space.next_peak(0, settings)).map(|peak| boundary(peak, now_s)).collect()
    }

    pub fn reset(&mut self) {
        self.novelty.reset();
        self.scale_space.reset();
    }
}

fn boundary(peak: NoveltyPeak, now_s: f64) -> Change {
    Change::heard(peak.times_s[0], now_s, ChangeKind::Change, peak.strength)
}
