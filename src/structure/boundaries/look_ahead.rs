//! When each frame is judged: four times, each with more look-ahead and so surer than before.

use super::candidate::{Candidate, LONGEST_LOOK_AHEAD, SHORTEST_LEAD_UP};
use crate::structure::features::{BeatSync, Edge, Input, LagMatrix, Observation, Progress, SilenceDetector};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LookAhead {
    /// At its attack.
    Attack,
    /// When it has closed.
    Beat,
    /// As late as an alert may come.
    Bar,
    /// In time to compare it with its neighbours before a boundary is due.
    Phrase,
}

impl LookAhead {
    pub const ALL: [Self; 4] = [Self::Attack, Self::Beat, Self::Bar, Self::Phrase];

    /// The name of the network that judges it.
    pub fn network(self) -> &'static str {
        ["boundary_attack", "boundary_beat", "boundary_bar", "boundary_phrase"][self as usize]
    }

    pub const fn delay_s(self) -> f64 {
        match self {
            Self::Attack | Self::Beat => 0.0,
            Self::Bar => 1.9,
            Self::Phrase => 5.8,
        }
    }
}

/// A less confident live beat is often wrong, and onsets are the better guide.
const LEAST_CONFIDENCE: f32 = 0.35;
/// More frames than wait for the longest look-ahead.
const KEPT_INPUTS: usize = 64;

/// A network's input for one frame, at one look-ahead.
pub(crate) struct Query<'a> {
    pub look_ahead: LookAhead,
    pub matrix: &'a LagMatrix,
    pub index: usize,
    pub input: Input,
}

/// Turns observations into queries, one at a time, so that no hop pays for two.
///
/// Allocates only in [`Scheduler::new`].
pub(crate) struct Scheduler {
    sync: BeatSync,
    matrix: LagMatrix,
    /// The input at the shortest look-ahead, with which the later ones begin.
    attack_inputs: Vec<Input>,
    attack_due: bool,
    /// The next frame for each look-ahead after the first.
    next: [usize; 3],
}

impl Scheduler {
    pub fn new() -> Self {
        Self {
            sync: BeatSync::new(LEAST_CONFIDENCE),
            matrix: LagMatrix::new(),
            attack_inputs: vec![Input::new(); KEPT_INPUTS],
            attack_due: false,
            next: [0; 3],
        }
    }

    pub fn push(&mut self, observed: &Observation) -> Option<Edge> {
        self.attack_due = false;
        match self.sync.push(observed)? {
            Progress::Edge(edge) => return Some(edge),
            Progress::Opened => {
                self.matrix.open(self.sync.frame());
                self.attack_due = true;
            }
            Progress::Closed => self.matrix.close(self.sync.frame()),
        }
        None
    }

    /// The most urgent query that is due. Call it once between observations.
    pub fn next_query(&mut self, now_s: f64) -> Option<Query<'_>> {
        let matrix = &self.matrix;
        let (look_ahead, index, future) = if std::mem::take(&mut self.attack_due) {
            (LookAhead::Attack, matrix.closed(), 0)
        } else {
            let mut waiting = LookAhead::ALL[1..].iter().zip(&mut self.next);
            let (&look_ahead, next) = waiting.find(|(look_ahead, next)| {
                **next < matrix.closed() && now_s >= matrix.time_s(**next) + look_ahead.delay_s()
            })?;
            let index = std::mem::replace(next, *next + 1);
            (look_ahead, index, matrix.unbroken_from(index, LONGEST_LOOK_AHEAD))
        };
        if matrix.frame(index).position < SHORTEST_LEAD_UP {
            return None;
        }
        let (candidate, at_attack) =
            (Candidate { matrix, index, future }, &mut self.attack_inputs[index % KEPT_INPUTS]);
        if look_ahead == LookAhead::Attack {
            *at_attack = candidate.attack_input();
        }
        let mut input = at_attack.clone();
        if look_ahead != LookAhead::Attack {
            candidate.add_look_ahead(&mut input);
        }
        Some(Query { look_ahead, matrix, index, input })
    }

    pub fn matrix(&self) -> &LagMatrix {
        &self.matrix
    }

    pub fn silence(&self) -> &SilenceDetector {
        self.sync.silence()
    }

    pub fn reset(&mut self) {
        self.sync.reset();
        self.matrix.reset();
        self.attack_due = false;
        self.next = [0; 3];
    }
}
