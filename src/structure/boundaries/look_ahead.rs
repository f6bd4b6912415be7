//! When each frame is judged: four times, each with more look-ahead and so surer than before.

use super::candidate::{BoundaryCandidate, LONGEST_LOOK_AHEAD, SHORTEST_LEAD_UP};
use super::input::{AttackInput, LookAheadInput};
use crate::structure::features::{
    BeatSync, FrameObservation, LagMatrix, SilenceDetector, SilenceEdge, SyncEvent,
};
use bytemuck::Zeroable;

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
    /// All but the first.
    pub const LATER: [Self; 3] = [Self::Beat, Self::Bar, Self::Phrase];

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
    pub attack: &'a AttackInput,
    /// `None` at the attack.
    pub later: Option<&'a LookAheadInput>,
}

/// The steps from an observation to a query, each of a few microseconds.
#[derive(Clone, Copy)]
enum QueryTask {
    Open,
    PoseAttack,
    Close,
    /// The closed frame with those before it.
    Compare,
    Pose,
}

/// Turns observations into queries, one at a time, so that no hop pays for two.
///
/// Allocates only in [`Scheduler::new`].
pub(crate) struct Scheduler {
    sync: BeatSync,
    matrix: LagMatrix,
    /// The input at the shortest look-ahead, with which the later ones begin.
    attack_inputs: Vec<AttackInput>,
    /// The next frame for each look-ahead after the first.
    next: [usize; 3],
    task: Option<QueryTask>,
    /// The look-ahead and the frame of the query.
    posed: Option<(LookAhead, usize)>,
    later_input: LookAheadInput,
}

impl Scheduler {
    pub fn new() -> Self {
        Self {
            sync: BeatSync::new(LEAST_CONFIDENCE),
            matrix: LagMatrix::new(),
            attack_inputs: vec![AttackInput::zeroed(); KEPT_INPUTS],
            next: [0; 3],
            task: None,
            posed: None,
            later_input: LookAheadInput::zeroed(),
        }
    }

    /// Call [`Scheduler::prepare`] until it is done, before the next observation.
    pub fn push(&mut self, observed: &FrameObservation) -> Option<SilenceEdge> {
        let (task, edge) = match self.sync.push(observed) {
            None => (QueryTask::Pose, None),
            Some(SyncEvent::Edge(edge)) => (QueryTask::Pose, Some(edge)),
            Some(SyncEvent::Opened) => (QueryTask::Open, None),
            Some(SyncEvent::Closed) => (QueryTask::Close, None),
        };
        (self.task, self.posed) = (Some(task), None);
        edge
    }

    /// Takes one step towards the most urgent query that is due at `due_s`. Returns whether one was left.
    pub fn prepare(&mut self, due_s: f64) -> bool {
        let Some(task) = self.task.take() else { return false };
        match task {
            QueryTask::Open => {
                self.sync.measure();
                self.matrix.open(self.sync.frame());
                self.task = Some(QueryTask::PoseAttack);
            }
            QueryTask::Close => {
                self.sync.measure();
                self.task = Some(QueryTask::Compare);
            }
            QueryTask::Compare => {
                self.matrix.close(self.sync.frame());
                self.task = Some(QueryTask::Pose);
            }
            QueryTask::PoseAttack => self.pose(LookAhead::Attack, self.matrix.closed()),
            QueryTask::Pose => {
                if let Some((look_ahead, index)) = self.next_due(due_s) {
                    self.pose(look_ahead, index);
                }
            }
        }
        true
    }

    /// What has been prepared since the last observation, if anything was due.
    pub fn query(&self) -> Option<Query<'_>> {
        let (look_ahead, index) = self.posed?;
        let (attack, later) = (&self.attack_inputs[index % KEPT_INPUTS], &self.later_input);
        Some(Query {
            look_ahead,
            matrix: &self.matrix,
            index,
            attack,
            later: (look_ahead != LookAhead::Attack).then_some(later),
        })
    }

    fn next_due(&mut self, due_s: f64) -> Option<(LookAhead, usize)> {
        let mut waiting = LookAhead::LATER.iter().zip(&mut self.next);
        let (&look_ahead, next) = waiting.find(|(look_ahead, next)| {
            **next < self.matrix.closed() && due_s >= self.matrix.time_s(**next) + look_ahead.delay_s()
        })?;
        Some((look_ahead, std::mem::replace(next, *next + 1)))
    }

    fn pose(&mut self, look_ahead: LookAhead, index: usize) {
        let matrix = &self.matrix;
        if matrix.frame(index).position < SHORTEST_LEAD_UP {
            return;
        }
        let candidate =
            BoundaryCandidate { matrix, index, future: matrix.unbroken_from(index, LONGEST_LOOK_AHEAD) };
        let at_attack = &mut self.attack_inputs[index % KEPT_INPUTS];
        if look_ahead == LookAhead::Attack {
            *at_attack = candidate.attack_input();
        } else {
            self.later_input = candidate.look_ahead_input(*at_attack);
        }
        self.posed = Some((look_ahead, index));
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
        (self.next, self.task, self.posed) = ([0; 3], None, None);
    }
}
