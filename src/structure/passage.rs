//! A record as passages of unbroken music, whose steps are seen from both sides.

use super::cues::{Candidate, Cues, LONGEST_SEQUEL, SHORTEST_LEAD_UP};
use super::history::History;
use super::letters::Signature;
use super::record::Record;
use super::steps::{Progress, Step, Stepper};
use super::ticks::Accent;
use crate::event::{Beat, ChangeKind};

/// The music from a start to a silence.
pub(super) struct Passage {
    pub start_s: f64,
    pub end_s: f64,
    pub steps: Vec<Step>,
}

impl Passage {
    /// The passages of a record that lasts `duration_s`, in steps of the given beats.
    pub fn all(record: &Record, beats: &[Beat], duration_s: f64) -> Vec<Self> {
        let (mut stepper, mut passages) = (Stepper::new(0.0), Vec::<Self>::new());
        for moment in record.replay(beats, |beat| beat.time) {
            match (stepper.push(&moment), passages.last_mut()) {
                (Some(Progress::Edge((ChangeKind::Start, start_s))), _) => {
                    passages.push(Self { start_s, end_s: duration_s, steps: Vec::new() });
                }
                (Some(Progress::Edge((_, end_s))), Some(passage)) => {
                    passage.end_s = end_s;
                    passage.steps.retain(|step| step.tick.time_s < end_s);
                }
                (Some(Progress::Closed), Some(passage)) => passage.steps.push(*stepper.step()),
                _ => {}
            }
        }
        passages
    }

    /// The gate places the start within a slice, and a downbeat there places it exactly.
    pub fn exact_start_s(&self) -> f64 {
        let tick = self.steps.first().map(|step| step.tick).filter(|tick| tick.accent == Accent::Downbeat);
        tick.map_or(self.start_s, |tick| tick.time_s)
    }

    /// Those of the ascending times that fall within it.
    pub fn inside<'a>(&self, times_s: &'a [f64]) -> &'a [f64] {
        let [first, end] =
            [self.start_s, self.end_s].map(|edge_s| times_s.partition_point(|&time_s| time_s < edge_s));
        &times_s[first..end]
    }

    /// The steps that begin from about one time until about another.
    pub fn between(&self, from_s: f64, to_s: f64) -> &[Step] {
        let [first, end] =
            [from_s, to_s].map(|time_s| self.steps.partition_point(|step| step.is_before(time_s)));
        &self.steps[first..end]
    }

    pub fn signature(&self, from_s: f64, to_s: f64, margin: usize) -> Signature {
        Signature::of(self.between(from_s, to_s).iter(), margin)
    }

    /// Gives the index and the cues of each step that has music on both sides, in order.
    pub fn survey(&self, history: &mut History, mut visit: impl FnMut(usize, &Cues)) {
        // Played backwards, the music repeats what is still to come.
        let (mut foresight, mut width) = (Vec::new(), 1);
        sweep(history, self.steps.iter().rev(), |candidate| {
            let mut cues = Cues::new();
            candidate.add_repetition(&mut cues);
            width = cues.values().len();
            foresight.extend_from_slice(cues.values());
        });
        let mut foresight = foresight.rchunks(width);
        sweep(history, self.steps.iter(), |candidate| {
            let mut cues = candidate.opening_cues();
            candidate.add_sequel(&mut cues);
            cues.add(foresight.next().unwrap_or_default());
            visit(candidate.index, &cues);
        });
    }
}

/// Visits each candidate once its whole sequel is in the history.
fn sweep<'a>(
    history: &mut History,
    steps: impl ExactSizeIterator<Item = &'a Step>,
    mut visit: impl FnMut(Candidate),
) {
    let count = steps.len();
    let mut steps = steps.enumerate();
    history.reset();
    for index in SHORTEST_LEAD_UP..=count.saturating_sub(SHORTEST_LEAD_UP) {
        let sequel = LONGEST_SEQUEL.min(count - index);
        for (position, step) in steps.by_ref().take(index + sequel - history.closed()) {
            history.close(&Step { position, ..*step });
        }
        visit(Candidate { history, index, sequel });
    }
}
