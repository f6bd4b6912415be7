//! The cues of a recorded piece, for training.

use super::Structure;
use super::history::History;
use super::looks::{Look, Lookout, Sighting};
use super::passage::Passage;
use crate::event::Beat;

/// The models after the four live looks.
const HINDSIGHT: usize = Look::ALL.len();
const LETTERS: usize = HINDSIGHT + 1;

impl Structure {
    /// Gives the number of a model, what one of its inputs is about, and that input. A step is told
    /// by its time and the time of the look, and a pair of sections by their starts.
    pub fn examples(
        &self,
        live: &[Beat],
        hindsight: &[Beat],
        starts_s: &[f64],
        mut take: impl FnMut(usize, [f64; 2], &[f32]),
    ) {
        let Some(record) = &self.record else { return };
        let (mut lookout, mut duration_s) = (Lookout::new(), 0.0);
        for moment in record.replay(live, |beat| beat.detected_at) {
            duration_s = moment.now_s;
            lookout.push(&moment);
            if let Some(Sighting { look, history, index, cues }) = lookout.next_look(moment.now_s) {
                let time_s = history.step(index).tick.time_s;
                take(look as usize, [time_s, moment.now_s], cues.values());
            }
        }
        let mut history = History::new();
        for passage in Passage::all(record, hindsight, duration_s) {
            passage.survey(&mut history, |index, cues| {
                take(HINDSIGHT, [passage.steps[index].tick.time_s, duration_s], cues.values());
            });
            let starts_s = passage.inside(starts_s);
            let ends_s = starts_s.iter().skip(1).chain([&passage.end_s]);
            let sections: Vec<_> = starts_s
                .iter()
                .zip(ends_s)
                .map(|(&start_s, &end_s)| (start_s, passage.signature(start_s, end_s, 0)))
                .collect();
            for (index, later) in sections.iter().enumerate() {
                for earlier in &sections[..index] {
                    take(LETTERS, [later.0, earlier.0], later.1.compare(&earlier.1).values());
                }
            }
        }
    }
}
