//! When each frame is judged: four times, each with more look-ahead and so surer than before.

use super::candidate::{BoundaryCandidate, LONGEST_LOOK_AHEAD, SHORTEST_LEAD_UP};
use crate::structure::features::{
    BeatSync, FrameObservation, Input, LagMatrix, SilenceDetector, SilenceEdge, SyncEvent,
};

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
    pub input: &'a Input,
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
    attack_inputs: Vec<Input>,
    /// The next frame for each look-ahead after the first.
    next: [usize; 3],
    task: Option<QueryTask>,
    /// The look-ahead and the frame that `input` is for.
    posed: Option<(LookAhead, usize)>,
    input: Input,
}

impl Scheduler {
    pub fn new() -> Self {
        Self {
            sync: BeatSync::new(LEAST_CONFIDENCE),
            matrix: LagMatrix::new(),
            attack_inputs: vec![Input::new(); KEPT_INPUTS],
            next: [0; 3],
            task: None,
            posed: None,
            input: Input::new(),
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
        Some(Query { look_ahead, matrix: &self.matrix, index, input: &self.input })
    }

    fn next_due(&mut self, due_s: f64) -> Option<(LookAhead, usize)> {
        let mut waiting = LookAhead::ALL[1..].iter().zip(&mut self.next);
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
        }
        self.input.clone_from(at_attack);
        if look_ahead != LookAhead::Attack {
            candidate.add_look_ahead(&mut self.input);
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
