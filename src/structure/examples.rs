//! The cues of a recorded piece, for training.

use super::Structure;
use super::history::History;
use super::looks::{Lookout, Sighting};
use super::passage::Passage;
use crate::event::Beat;

impl Structure {
    /// See [`crate::lab::section_inputs`].
    pub fn examples(
        &self,
        live: &[Beat],
        hindsight: &[Beat],
        starts_s: &[f64],
        mut take: impl FnMut(&'static str, [f64; 2], &[f32]),
    ) {
        let Some(record) = &self.record else { return };
        let (mut lookout, mut duration_s) = (Lookout::new(), 0.0);
        for moment in record.replay(live, |beat| beat.detected_at) {
            duration_s = moment.now_s;
            lookout.push(&moment);
            if let Some(Sighting { look, history, index, cues }) = lookout.next_look(moment.now_s) {
                let time_s = history.step(index).tick.time_s;
                take(look.network(), [time_s, moment.now_s], cues.values());
            }
        }
        let mut history = History::new();
        for passage in Passage::all(record, hindsight, duration_s) {
            passage.survey(&mut history, |index, cues| {
                take("boundary_hindsight", [passage.steps[index].tick.time_s, duration_s], cues.values());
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
                    take("letters", [later.0, earlier.0], later.1.compare(&earlier.1).values());
                }
            }
        }
    }
}
