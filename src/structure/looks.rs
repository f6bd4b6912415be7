//! When each step is judged. It gets four looks, each later and surer than the one before.

use super::cues::{Candidate, LONGEST_SEQUEL, SHORTEST_LEAD_UP};
use super::gate::{Edge, Gate};
use super::history::History;
use super::steps::{Moment, Progress, Stepper};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Look {
    /// At its attack.
    Attack,
    /// When it has closed.
    Step,
    /// As late as an alert may come.
    Bar,
    /// In time to compare it with its neighbours before a boundary is due.
    Phrase,
}

impl Look {
    pub const ALL: [Self; 4] = [Self::Attack, Self::Step, Self::Bar, Self::Phrase];

    pub const fn delay_s(self) -> f64 {
        match self {
            Self::Attack | Self::Step => 0.0,
            Self::Bar => 1.9,
            Self::Phrase => 5.8,
        }
    }
}

/// Turns moments into candidates, one at a time, so that no hop pays for two.
///
/// Allocates only in [`Lookout::new`].
pub(super) struct Lookout {
    stepper: Stepper,
    history: History,
    attack_due: bool,
    /// The next step for each look after the first.
    next: [usize; 3],
}

impl Lookout {
    pub fn new() -> Self {
        Self { stepper: Stepper::new(), history: History::new(), attack_due: false, next: [0; 3] }
    }

    pub fn push(&mut self, moment: &Moment) -> Option<Edge> {
        self.attack_due = false;
        match self.stepper.push(moment)? {
            Progress::Edge(edge) => return Some(edge),
            Progress::Opened => {
                self.history.open(self.stepper.step());
                self.attack_due = true;
            }
            Progress::Closed => self.history.close(self.stepper.step()),
        }
        None
    }

    /// The most urgent look that is due. Call it once between moments.
    pub fn next_look(&mut self, now_s: f64) -> Option<(Look, Candidate<'_>)> {
        let history = &self.history;
        let (look, index, sequel) = if std::mem::take(&mut self.attack_due) {
            (Look::Attack, history.closed(), 0)
        } else {
            let (&look, next) = Look::ALL[1..].iter().zip(&mut self.next).find(|(look, next)| {
                **next < history.closed() && now_s >= history.step(**next).tick.time_s + look.delay_s()
            })?;
            let index = std::mem::replace(next, *next + 1);
            (look, index, history.unbroken_from(index, LONGEST_SEQUEL))
        };
        (history.step(index).position >= SHORTEST_LEAD_UP)
            .then_some((look, Candidate { history, index, sequel }))
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn gate(&self) -> &Gate {
        self.stepper.gate()
    }

    pub fn reset(&mut self) {
        self.stepper.reset();
        self.history.reset();
        self.attack_due = false;
        self.next = [0; 3];
    }
}
