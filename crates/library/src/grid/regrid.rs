//! A DJ's changes to a grid.

use rhythmoscope_formats::export::Tempo;
use std::ops::RangeInclusive;

/// One change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Regrid {
    /// A bar begins at this time. It moves the marker there and those after it.
    Downbeat(f64),
    /// Twice the tempo.
    Double,
    /// Half the tempo.
    Halve,
    /// Everything this many seconds later.
    Nudge(f64),
    /// One steady tempo, from the first downbeat on.
    Steady(f64),
}

impl Regrid {
    /// The tempi that a grid can be given.
    pub const TEMPI_BPM: RangeInclusive<f64> = 30.0..=400.0;

    /// The new grid, unless the change makes no sense for this one.
    pub fn apply(self, old: &[Tempo]) -> Option<Vec<Tempo>> {
        let mut grid = old.to_vec();
        match self {
            Self::Downbeat(time_s) => move_bar_lines(&mut grid, time_s)?,
            Self::Double => grid.iter_mut().for_each(|tempo| tempo.bpm *= 2.0),
            Self::Halve => halve(&mut grid),
            Self::Nudge(offset_s) => grid.iter_mut().for_each(|tempo| tempo.time_s += offset_s),
            Self::Steady(bpm) => {
                grid = vec![Tempo { bpm, ..*old.first().unwrap_or(&Tempo::in_quarters(0.0, bpm, 4)) }]
            }
        }
        grid.dedup_by(|later, earlier| {
            let is_overtaken = later.time_s < earlier.time_s + earlier.beat_s() / 2.0;
            if is_overtaken {
                *earlier = *later;
            }
            is_overtaken
        });
        (grid != old && grid.iter().all(|tempo| Self::TEMPI_BPM.contains(&tempo.bpm))).then_some(grid)
    }
}

fn move_bar_lines(grid: &mut [Tempo], time_s: f64) -> Option<()> {
    let first = grid.partition_point(|tempo| tempo.time_s <= time_s + tempo.beat_s() / 4.0).saturating_sub(1);
    let tempo = grid.get(first)?;
    let bars = (time_s - tempo.time_s) / tempo.bar_s();
    let beats = (bars - bars.round()) * f64::from(tempo.beats_per_bar);
    grid[first..].iter_mut().for_each(|tempo| tempo.time_s += beats * tempo.beat_s());
    Some(())
}

/// A marker on an odd bar line would stand in the middle of a bar, so it moves on to the next.
fn halve(grid: &mut [Tempo]) {
    let (old, mut bars) = (grid.to_vec(), 0);
    for (index, tempo) in grid.iter_mut().enumerate() {
        if let Some(before) = index.checked_sub(1).map(|index| old[index]) {
            bars += ((tempo.time_s - before.time_s) / before.bar_s()).round() as u64;
        }
        tempo.time_s += (bars % 2) as f64 * tempo.bar_s();
        tempo.bpm /= 2.0;
    }
}
