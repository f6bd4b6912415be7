//! Positions in bars, and Viterbi's step from one beat to the next.

use crate::beat::metre::BarPlace;

const SHORTEST_BAR: u8 = 2;
/// Every position in a bar of two, then of three, and so on up to seven.
pub(super) const POSITIONS: usize = 27;
/// In nats, for bars of two to seven: what each beat costs, and what the first costs. Most music is in four.
const RARITIES: [f32; 6] = [0.35, 0.02, 0.0, 0.1, 0.05, 0.1];
const ENTRY_COSTS: [f32; 6] = [4.0, 1.0, 0.0, 3.0, 2.0, 3.0];

/// A log likelihood for each position.
pub(in crate::beat) type Scores = [f32; POSITIONS];

/// A beat's position in a bar of some length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::beat) struct BarPosition {
    /// 1 on the downbeat.
    pub beat: u8,
    pub beats_per_bar: u8,
}

impl BarPosition {
    pub const ALL: [Self; POSITIONS] = {
        let (mut all, mut index) = ([Self { beat: 1, beats_per_bar: SHORTEST_BAR }; POSITIONS], 1);
        while index < POSITIONS {
            let Self { beat, beats_per_bar } = all[index - 1];
            all[index] = if beat < beats_per_bar {
                Self { beat: beat + 1, beats_per_bar }
            } else {
                Self { beat: 1, beats_per_bar: beats_per_bar + 1 }
            };
            index += 1;
        }
        all
    };

    pub fn index(self) -> usize {
        let in_shorter_bars = self.beats_per_bar * (self.beats_per_bar - 1) / 2 - 1;
        usize::from(in_shorter_bars + self.beat - 1)
    }

    pub fn next(self) -> Self {
        Self { beat: self.beat % self.beats_per_bar + 1, ..self }
    }

    fn previous(self) -> Self {
        Self { beat: if self.beat == 1 { self.beats_per_bar } else { self.beat - 1 }, ..self }
    }

    /// The places at which the beat network may hear it. It takes two for half of four, and six for twice three.
    pub(super) fn places(self) -> [BarPlace; 2] {
        let beat = usize::from(self.beat - 1);
        match self.beats_per_bar {
            2 => [beat, beat + 2].map(BarPlace),
            4 => [BarPlace(beat); 2],
            3 | 6 => [BarPlace(BarPlace::FIRST_OF_THREE.0 + beat % 3); 2],
            _ => [BarPlace::ODD; 2],
        }
    }

    fn cost(self, costs: &[f32; 6]) -> f32 {
        costs[usize::from(self.beats_per_bar - SHORTEST_BAR)]
    }
}

/// The score of the best count that has reached each position, 0 for the best of all.
#[derive(Clone, Copy)]
pub(in crate::beat) struct BarCount(Scores);

impl BarCount {
    /// Before the first beat. `downbeat_bonus`, in nats, favours a downbeat there.
    pub fn new(downbeat_bonus: f32) -> Self {
        let bonus = |position: BarPosition| if position.next().beat == 1 { downbeat_bonus } else { 0.0 };
        Self(BarPosition::ALL.map(|position| bonus(position) - position.cost(&ENTRY_COSTS))).levelled()
    }

    /// The count after one more beat. To break it costs `recount_cost` nats.
    pub fn after(&self, heard: &Scores, recount_cost: f32) -> Self {
        let score = |position: BarPosition| {
            let before = self.0[position.previous().index()].max(-recount_cost - position.cost(&ENTRY_COSTS));
            before + heard[position.index()] - position.cost(&RARITIES)
        };
        Self(BarPosition::ALL.map(score)).levelled()
    }

    /// Where the best count stood, given that the next beat is at `position`.
    pub fn before(&self, position: BarPosition, recount_cost: f32) -> BarPosition {
        let is_kept = self.0[position.previous().index()] > -recount_cost - position.cost(&ENTRY_COSTS);
        if is_kept { position.previous() } else { self.best() }
    }

    pub fn best(&self) -> BarPosition {
        let better =
            |a: BarPosition, b: BarPosition| if self.0[b.index()] > self.0[a.index()] { b } else { a };
        BarPosition::ALL.into_iter().fold(BarPosition::ALL[0], better)
    }

    fn levelled(self) -> Self {
        let best = self.0[self.best().index()];
        Self(self.0.map(|score| score - best))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_listed_by_their_index_and_cycle() {
        for (index, position) in BarPosition::ALL.into_iter().enumerate() {
            assert_eq!((position.index(), position.next().previous()), (index, position));
        }
        assert_eq!(BarPosition::ALL[POSITIONS - 1], BarPosition { beat: 7, beats_per_bar: 7 });
    }
}
