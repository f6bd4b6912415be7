//! The record of an analysis, which playing a passage again replaces.

use crate::lettering::Lettering;
use crate::tape::TraceTape;
use crate::{BarAnchor, Revision, SectionMarkers, Series, TapeCopy, WaveformChunk};
use rhythmoscope::{
    Beat, Change, Column, Curve, Event, Listener, Onset, OnsetList, Outline, Phrase, Recurrence,
    SectionUpdate, Trace,
};
use std::collections::VecDeque;

/// A rhythmogram column, with 127 for a correlation of 1.
pub type PackedColumn = [i8; Column::LAGS];

/// After a jump the engine needs this much music before it can find a boundary.
const WARM_UP_S: f64 = 8.0;
/// By this time an onset, a beat or an alert has been reported.
const QUICK_EVENT_DELAY_S: f64 = 2.0;
/// Late events are placed by the pass that they lie in, which in a short loop is several ago.
const PASSES_KEPT: usize = 64;

/// A stretch of playing without a jump.
#[derive(Clone, Copy, Debug, Default)]
struct Pass {
    id: u64,
    engine_start_s: f64,
    /// Timeline minus engine clock.
    offset_s: f64,
}

impl Pass {
    fn start_s(&self) -> f64 {
        self.engine_start_s + self.offset_s
    }
}

/// A bounded record of the analysis. All its times are on the timeline.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each series is named for what it holds")]
pub struct History {
    pub waveform: Series<WaveformChunk>,
    pub columns: Series<PackedColumn>,
    pub outlines: Series<Outline>,
    pub novelty: Series<f32>,
    pub energy: Series<f32>,
    pub onsets: Series<Onset>,
    pub recurrence: Series<Recurrence>,
    pub beats: Series<Beat>,
    pub phrases: Series<Phrase>,
    pub alerts: Series<Change>,
    /// Each at the time for which it calls a drop.
    pub warnings: Series<Change>,
    pub bars: Series<BarAnchor>,
    pub markers: SectionMarkers,
    /// The latest recurrence curve.
    pub curve: Curve,
    /// The latest word on the section that is playing, which has no marker after a seek into it.
    pub section: Option<SectionUpdate>,
    pass: Pass,
    earlier_passes: VecDeque<Pass>,
    lettering: Lettering,
    tape: TraceTape,
    heard_s: f64,
}

impl History {
    /// A history that holds `span_s` of busy music, and more of sparse music.
    pub fn new(span_s: f64) -> Self {
        let room = |per_second: f64| (span_s * per_second) as usize;
        Self {
            waveform: Series::new(room(10.0)),
            columns: Series::new(room(1.0 / Column::STEP_S)),
            outlines: Series::new(room(1.0 / Column::STEP_S)),
            novelty: Series::new(room(10.0)),
            energy: Series::new(room(10.0)),
            onsets: Series::new(room(10.0)),
            recurrence: Series::new(room(1.6)),
            beats: Series::new(room(3.0)),
            phrases: Series::new(room(1.0)),
            alerts: Series::new(room(0.2)),
            warnings: Series::new(room(0.1)),
            bars: Series::new(room(2.0)),
            markers: SectionMarkers::default(),
            curve: Curve::default(),
            section: None,
            pass: Pass { id: 1, ..Pass::default() },
            earlier_passes: VecDeque::new(),
            lettering: Lettering::default(),
            tape: TraceTape::default(),
            heard_s: 0.0,
        }
    }

    /// A copy that gives coming events the same times and letters, and keeps nothing but the markers.
    pub fn markers_only(&self) -> Self {
        Self {
            markers: self.markers.clone(),
            pass: self.pass,
            earlier_passes: self.earlier_passes.clone(),
            lettering: self.lettering.clone(),
            heard_s: self.heard_s,
            ..Self::new(0.0)
        }
    }

    /// The playhead.
    pub fn now_s(&self) -> f64 {
        self.heard_s + self.pass.offset_s
    }

    /// How long the engine has listened since it last started afresh.
    pub fn heard_s(&self) -> f64 {
        self.heard_s
    }

    /// From the earliest to the latest of all that it holds, the playhead included.
    pub fn extent_s(&self) -> [f64; 2] {
        let mut markers = self.markers.iter().map(|marker| marker.time_s);
        let mut heard = self.recurrence.all().map(|(time_s, _)| time_s);
        let ends =
            [markers.next(), markers.next_back(), heard.next(), heard.next_back()].into_iter().flatten();
        ends.fold([self.now_s(); 2], |[first, last], time_s| [first.min(time_s), last.max(time_s)])
    }

    /// The onsets in a stretch.
    pub fn onset_list(&self, range_s: [f64; 2]) -> OnsetList {
        OnsetList::from_onsets(self.onsets.within(range_s).map(|(_, onset)| onset))
    }

    /// The host's tempo and metre at a time, if it has told them.
    pub fn bars_at(&self, time_s: f64) -> Option<&BarAnchor> {
        self.bars.latest(time_s, f64::INFINITY).or_else(|| self.bars.all().next().map(|(_, first)| first))
    }

    /// The timeline has jumped. The engine's clock reads 0 where it starts afresh.
    pub fn locate(&mut self, engine_s: f64, timeline_s: f64) {
        self.earlier_passes.push_front(self.pass);
        self.earlier_passes.truncate(if engine_s == 0.0 { 0 } else { PASSES_KEPT });
        if engine_s == 0.0 {
            self.lettering = Lettering::starting_at(timeline_s, &self.markers);
            self.section = None;
            self.warnings.clear();
        }
        self.pass = Pass { id: self.pass.id + 1, engine_start_s: engine_s, offset_s: timeline_s - engine_s };
        self.heard_s = engine_s;
    }

    /// Moves the playhead, and erases what earlier passes found where this one found nothing.
    /// The engine reports a boundary within `boundary_delay_s`.
    pub fn advance(&mut self, engine_s: f64, boundary_delay_s: f64) {
        self.heard_s = engine_s;
        let (pass, now_s) = (self.pass.id, self.now_s());
        self.onsets.erase_to(pass, now_s - QUICK_EVENT_DELAY_S);
        self.beats.erase_to(pass, now_s - QUICK_EVENT_DELAY_S);
        self.phrases.erase_to(pass, now_s - QUICK_EVENT_DELAY_S);
        self.bars.erase_to(pass, now_s);
        let settled_s = now_s - boundary_delay_s;
        // Steps are far shorter than a second, so earlier ones have seen to the rest.
        self.markers.erase(pass, [(self.pass.start_s() + WARM_UP_S).max(settled_s - 1.0), settled_s]);
    }

    /// Records a trace that ends at a time on the timeline.
    pub fn record_trace(&mut self, time_s: f64, trace: Trace) {
        self.tape.record(time_s, trace);
    }

    /// Whether enough has been heard in one stretch to look back on.
    pub fn can_look_back(&self) -> bool {
        self.tape.is_long_enough()
    }

    /// A copy of that stretch.
    pub fn copy_tape(&self) -> Option<TapeCopy> {
        self.can_look_back().then(|| self.tape.copy())
    }

    /// Gives the markers the sections of hindsight, and says whether it could. A track whose beginning was
    /// not heard stays as it is, since its form cannot be told from its end.
    pub fn revise(&mut self, Revision { mut sections }: Revision) -> bool {
        let Some(first) = sections.first().copied() else { return false };
        if self.markers.at(first.start - 1.0).is_some() {
            sections.retain(|section| section.track > first.track);
        }
        self.markers.revise(&sections);
        self.lettering.revise(&self.markers);
        !sections.is_empty()
    }

    /// Records the waveform from a time on the timeline.
    pub fn record_waveform(&mut self, time_s: f64, chunk: WaveformChunk) {
        self.waveform.record(self.pass.id, time_s, chunk);
    }

    /// Records the host's tempo and metre, and counts the later bars anew where that changes them.
    pub fn record_bars(&mut self, anchor: BarAnchor) {
        self.bars.record(self.pass.id, anchor.time_s, anchor);
        let mut earlier = self.bars.within([f64::NEG_INFINITY, anchor.time_s]).nth_back(1).map(|(_, it)| *it);
        for (index, anchor) in self.bars.onwards_mut(anchor.time_s).enumerate() {
            let counted = anchor.counted_from(earlier.as_ref());
            if std::mem::replace(anchor, counted) == counted && index > 0 {
                break;
            }
            earlier = Some(counted);
        }
    }

    /// Replaces the host's tempo map with a saved one.
    pub fn restore_bars(&mut self, anchors: impl IntoIterator<Item = BarAnchor>) {
        self.bars.clear();
        anchors
            .into_iter()
            .filter(BarAnchor::is_plausible)
            .for_each(|anchor| self.bars.record(0, anchor.time_s, anchor));
    }

    /// Records an event of the engine, and returns it as it lies on the timeline.
    pub fn record(&mut self, event: Event) -> Event {
        let pass = self.pass_at(event.time());
        let mut event = event.shifted(pass.offset_s);
        let time_s = event.time();
        match &mut event {
            Event::Onset(onset) => self.onsets.record(pass.id, time_s, *onset),
            Event::Recurrence(recurrence) => self.recurrence.record(pass.id, time_s, *recurrence),
            Event::Beat(beat) => self.beats.record(pass.id, time_s, *beat),
            Event::Phrase(phrase) => self.phrases.record(pass.id, time_s, *phrase),
            Event::Alert(alert) => self.alerts.record(pass.id, time_s, *alert),
            Event::Warning(warning) => self.warnings.record(pass.id, time_s, *warning),
            Event::Novelty(novelty) => self.novelty.record(pass.id, time_s, novelty.value),
            Event::Energy(energy) => self.energy.record(pass.id, time_s, energy.value),
            Event::Boundary(boundary) => self.markers.found(pass.id, pass.start_s(), boundary),
            Event::Section(section) => {
                if !section.known {
                    self.lettering.translate(section, &self.markers);
                }
                self.markers.describe(section);
                self.section = Some(*section);
            }
            _ => {}
        }
        event
    }

    fn pass_at(&self, engine_s: f64) -> Pass {
        let mut passes = std::iter::once(&self.pass).chain(&self.earlier_passes);
        *passes
            .find(|pass| pass.engine_start_s <= engine_s)
            .unwrap_or(self.earlier_passes.back().unwrap_or(&self.pass))
    }
}

impl Listener for History {
    fn event(&mut self, event: Event) {
        self.record(event);
    }

    fn column(&mut self, column: &Column) {
        let pass = self.pass_at(column.time);
        let packed = column.correlation.map(|correlation| (correlation * f32::from(i8::MAX)) as i8);
        self.columns.record(pass.id, column.time + pass.offset_s, packed);
        self.outlines.record(pass.id, column.time + pass.offset_s, column.outline);
    }

    fn curve(&mut self, curve: &Curve) {
        self.curve = *curve;
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use serde::de::DeserializeOwned;

    /// A boundary or a section's update, which only the library can construct.
    pub fn finding<T: DeserializeOwned>(time_s: f64, letter: &str) -> T {
        let fields = serde_json::json!({
            "time": time_s, "detected_at": time_s, "kind": "change", "strength": 1, "label": letter, "energy": 0.5, "track": 1
        });
        serde_json::from_value(fields).unwrap()
    }

    fn begin_section(history: &mut History, time_s: f64, letter: &str) {
        history.record(Event::Boundary(finding(time_s, letter)));
        history.record(Event::Section(finding(time_s, letter)));
    }

    fn form(history: &History) -> Vec<(f64, String)> {
        history.markers.iter().map(|marker| (marker.time_s, marker.label.unwrap().to_string())).collect()
    }

    #[test]
    fn letters_stay_when_a_piece_is_played_again_from_its_middle() {
        let mut history = History::new(600.0);
        for (time_s, letter) in [(0.0, "A"), (20.0, "B"), (40.0, "C"), (60.0, "B")] {
            begin_section(&mut history, time_s, letter);
        }
        let mut expected = form(&history);
        history.locate(0.0, 25.0);
        history.record(Event::Section(finding(0.0, "A")));
        for (time_s, letter) in [(15.0, "B"), (35.0, "A"), (55.0, "C")] {
            begin_section(&mut history, time_s, letter);
        }
        expected.push((80.0, "D".to_owned()));
        assert_eq!(form(&history), expected);
    }

    #[test]
    fn a_fresh_start_leaves_the_marker_just_before_it() {
        let mut history = History::new(600.0);
        begin_section(&mut history, 9.0, "A");
        history.locate(0.0, 10.0);
        begin_section(&mut history, 0.0, "A");
        assert_eq!(history.markers.iter().map(|marker| marker.time_s).collect::<Vec<_>>(), [9.0, 10.0]);
    }

    #[test]
    fn a_late_event_lies_in_the_turn_of_the_loop_that_played_it() {
        let mut history = History::new(600.0);
        history.locate(0.0, 100.0);
        history.locate(8.0, 100.0);
        let mut column = Column::default();
        for time_s in [6.0, 9.0] {
            column.time = time_s;
            history.column(&column);
        }
        assert_eq!(history.columns.all().map(|(time_s, _)| time_s).collect::<Vec<_>>(), [101.0, 106.0]);
    }
}
