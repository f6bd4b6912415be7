//! When each step is judged. It gets four looks, each later and surer than the one before.

use super::cues::{Candidate, Cues, LONGEST_SEQUEL, SHORTEST_LEAD_UP};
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

    /// The name of the network that judges it.
    pub fn network(self) -> &'static str {
        ["boundary_attack", "boundary_beat", "boundary_bar", "boundary_phrase"][self as usize]
    }

    pub const fn delay_s(self) -> f64 {
        match self {
            Self::Attack | Self::Step => 0.0,
            Self::Bar => 1.9,
            Self::Phrase => 5.8,
        }
    }
}

/// A less confident live beat is often wrong, and onsets are the better guide.
const LEAST_CONFIDENCE: f32 = 0.35;
/// More steps than wait for their last look.
const KEPT_OPENINGS: usize = 64;

/// One look at one step.
pub(super) struct Sighting<'a> {
    pub look: Look,
    pub history: &'a History,
    pub index: usize,
    pub cues: Cues,
}

/// Turns moments into sightings, one at a time, so that no hop pays for two.
///
/// Allocates only in [`Lookout::new`].
pub(super) struct Lookout {
    stepper: Stepper,
    history: History,
    /// The cues of the first look, which the later ones share.
    openings: Vec<Cues>,
    attack_due: bool,
    /// The next step for each look after the first.
    next: [usize; 3],
}

impl Lookout {
    pub fn new() -> Self {
        Self {
            stepper: Stepper::new(LEAST_CONFIDENCE),
            history: History::new(),
            openings: vec![Cues::new(); KEPT_OPENINGS],
            attack_due: false,
            next: [0; 3],
        }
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
    pub fn next_look(&mut self, now_s: f64) -> Option<Sighting<'_>> {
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
        if history.step(index).position < SHORTEST_LEAD_UP {
            return None;
        }
        let (candidate, opening) =
            (Candidate { history, index, sequel }, &mut self.openings[index % KEPT_OPENINGS]);
        if look == Look::Attack {
            *opening = candidate.opening_cues();
        }
        let mut cues = opening.clone();
        if look != Look::Attack {
            candidate.add_sequel(&mut cues);
        }
        Some(Sighting { look, history, index, cues })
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
