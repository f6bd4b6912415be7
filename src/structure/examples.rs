//! The networks' inputs for a recorded piece, for training.

use super::Structure;
use super::boundaries::{Query, Scheduler, for_each_candidate};
use super::features::{LagMatrix, Region};
use super::labels::SectionFeatures;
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
        let (mut scheduler, mut duration_s) = (Scheduler::new(), 0.0);
        for observed in record.replay(live, |beat| beat.detected_at) {
            duration_s = observed.now_s;
            scheduler.push(&observed);
            if let Some(Query { look_ahead, matrix, index, input }) = scheduler.next_query(observed.now_s) {
                take(look_ahead.network(), [matrix.time_s(index), observed.now_s], input.values());
            }
        }
        let mut matrix = LagMatrix::new();
        for region in Region::all(record, hindsight, duration_s) {
            for_each_candidate(&region, &mut matrix, |index, input| {
                take("boundary_hindsight", [region.frames[index].start.time_s, duration_s], input.values());
            });
            let starts_s = region.inside(starts_s);
            let ends_s = starts_s.iter().skip(1).chain([&region.end_s]);
            let features = |(&start_s, &end_s)| SectionFeatures::of(region.between(start_s, end_s).iter(), 0);
            let sections: Vec<_> = starts_s.iter().zip(ends_s).map(features).collect();
            for (index, later) in sections.iter().enumerate() {
                for (earlier, &earlier_s) in sections[..index].iter().zip(starts_s) {
                    take("letters", [starts_s[index], earlier_s], later.compare(earlier).values());
                }
            }
        }
    }
}
