//! Form: novelty, boundaries and sections.

mod rhythm;

use crate::event::{Beat, Change, ChangeKind, Event, Label, Listener, Onset};
use crate::report::Section;
use crate::rhythmogram::Column;
use crate::settings::Settings;
use crate::spectrum::Frame;
use rhythm::RhythmSegmenter;

/// What the earlier stages found in one hop.
#[allow(dead_code)]
pub(crate) struct Hop<'a> {
    pub now_s: f64,
    pub frame: &'a Frame,
    pub onset: Option<&'a Onset>,
    pub beat: Option<&'a Beat>,
    pub column: Option<&'a Column>,
}

/// Allocates only in [`Structure::new`], unless it keeps a record for hindsight.
pub(crate) struct Structure {
    rhythm: RhythmSegmenter,
    record: Option<Vec<Change>>,
}

impl Structure {
    /// With `hindsight` it keeps a growing record, from which [`Structure::sections`] works.
    pub fn new(hindsight: bool) -> Self {
        Self { rhythm: RhythmSegmenter::new(), record: hindsight.then(Vec::new) }
    }

    pub fn push(&mut self, hop: &Hop, settings: &Settings, listener: &mut impl Listener) {
        let Some((novelty, boundary)) =
            hop.column.and_then(|column| self.rhythm.push(column, hop.now_s, settings))
        else {
            return;
        };
        listener.event(Event::Novelty(novelty));
        if let Some(boundary) = boundary {
            listener.event(Event::Boundary(boundary));
            self.record.iter_mut().for_each(|record| record.push(boundary));
        }
    }

    /// The audio has jumped at `now_s`, as at the end of a loop. The jump is no boundary.
    pub fn splice(&mut self, _now_s: f64) {
        self.rhythm.reset();
    }

    /// The form of the whole piece. `beats` are those found with hindsight.
    pub fn sections(&self, duration_s: f64, _beats: &[Beat], settings: &Settings) -> Vec<Section> {
        let boundaries =
            self.record.iter().flatten().copied().chain(self.rhythm.pending(duration_s, settings));
        let mut starts = vec![(0.0, ChangeKind::Start)];
        starts.extend(boundaries.map(|boundary| (boundary.time, boundary.kind)));
        let ends = starts.iter().skip(1).map(|start| start.0).chain([duration_s]);
        (starts.iter().zip(ends).zip(0..))
            .map(|((&(start, kind), end), index)| Section {
                start,
                end,
                label: Label(index),
                energy: 0.0,
                kind,
            })
            .collect()
    }

    pub fn reset(&mut self) {
        self.rhythm.reset();
        self.record.iter_mut().for_each(Vec::clear);
    }
}
