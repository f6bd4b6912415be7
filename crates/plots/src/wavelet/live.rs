//! The analysis over a sliding window, for music that is still playing.
//!
//! The wavelet looks ahead (Smith §3.1), so the newest part is computed as if silence followed,
//! and is shaded until the music that it depends on has been heard.

use super::pictures::{WaveletPictures, period_axis};
use super::piece::{period_text, skeleton_panel, trace};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Pen, Point};
use rhythmoscope::OnsetList;
use rhythmoscope::wavelet::{Impulses, Padding, Ridge, SAMPLE_RATE_HZ, Scales, skeleton};

/// From thirty-second notes to a slow bar.
const PERIODS_S: [f64; 2] = [0.08, 4.0];
/// How much of the past is shown.
const VIEW_S: f64 = 20.0;
/// The view trails the playhead by this, so that it can scroll on while the next window is made.
const LAG_S: f64 = 2.0 * Live::STEP_S;
/// This makes 1000 columns.
const COLUMN_SAMPLES: usize = 4;
/// The future can change a coefficient for this many of its periods. After that, all but 2.3 % of
/// the wavelet's envelope lies in the past.
const UNSETTLED_CYCLES: f64 = 2.0;
/// The veil is made of strips this wide. Narrower than three pixels, they would show their seams.
const VEIL_STRIP_S: f64 = 0.1;
/// A click picks a ridge within this many octaves.
const PICK_OCTAVES: f64 = 0.35;

/// The last 20 s of a rhythm.
#[derive(Clone, Debug)]
pub struct Live {
    panels: [Panel; 4],
    ridges: Vec<Ridge>,
    now_s: f64,
}

impl Live {
    /// How far the music moves on between two windows.
    pub const STEP_S: f64 = 0.1;
    /// How old an onset may be and still matter.
    pub const MEMORY_S: f64 = VIEW_S + 2.0 * UNSETTLED_CYCLES * PERIODS_S[1];

    /// Analyses the onsets up to `now_s`. Takes some milliseconds, however long the list.
    pub fn new(onsets: &OnsetList, now_s: f64) -> Self {
        let until = |time_s: f64| onsets.strokes().partition_point(|stroke| stroke.time_s <= time_s);
        let strokes = &onsets.strokes()[until(now_s - Self::MEMORY_S)..until(now_s)];
        // Columns keep their times from one call to the next, so that the pictures do not shimmer.
        let column_s = COLUMN_SAMPLES as f64 / SAMPLE_RATE_HZ;
        let window_s = [((now_s - VIEW_S - LAG_S) / column_s).floor() * column_s, now_s];
        let impulses = Impulses::new(strokes, window_s, Padding::Silence);
        let scales = Scales::between(PERIODS_S[0], PERIODS_S[1]);
        let (time, period) = (Axis::time(view_s(now_s)), period_axis(&scales));

        let ridges = if strokes.len() < 2 { Vec::new() } else { skeleton(&impulses, &scales, |_| ()) };
        let [scaleogram, phaseogram, congruency] =
            WaveletPictures::new(&impulses, &scales, window_s, COLUMN_SAMPLES)
                .panels(&time.clone().hidden(), &period);
        let mut panels =
            [scaleogram, phaseogram, congruency, skeleton_panel(&ridges, time, period, COLUMN_SAMPLES)];
        for panel in &mut panels {
            if strokes.len() < 2 {
                panel.marks.clear();
                panel.waiting = Some("Listening for onsets".to_owned());
            } else if shows_periods(panel) {
                panel.marks.extend(unsettled_edge(now_s, panel.y.range));
            }
        }
        Self { panels, ridges, now_s }
    }

    /// Moves one of its figures along with the playhead, as far as it has anything to show.
    pub fn scroll(&self, figure: &mut Figure, now_s: f64) {
        let range_s = view_s(now_s.clamp(self.now_s, self.now_s + LAG_S));
        figure.panels.iter_mut().for_each(|panel| panel.x.range = range_s);
    }

    /// The ridge nearest to a time and a period, if one is near.
    pub fn ridge_near(&self, [time_s, period_s]: Point) -> Option<&Ridge> {
        let octaves = |ridge: &Ridge| Some((ridge.period_at(time_s)? / period_s).log2().abs());
        (self.ridges.iter().filter_map(|ridge| Some((ridge, octaves(ridge)?))))
            .filter(|(_, octaves)| *octaves < PICK_OCTAVES)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(ridge, _)| ridge)
    }

    /// A ridge's newest point that the future will not move, or its first. It finds the ridge
    /// again in a later window.
    pub fn newest_settled(&self, ridge: &Ridge) -> Point {
        let time_s =
            (ridge.end - ridge.period).min(self.now_s - UNSETTLED_CYCLES * ridge.period).max(ridge.start);
        [time_s, ridge.period_at(time_s).unwrap_or(ridge.period)]
    }

    /// What to say of a ridge: its median over the window, and its newest settled value.
    pub fn describe(&self, ridge: &Ridge) -> String {
        let [_, newest_s] = self.newest_settled(ridge);
        format!("Ridge: {}  ·  latest {}", period_text(ridge.period), period_text(newest_s))
    }

    /// Scaleogram, phaseogram, phase congruency and skeleton, with one ridge marked.
    pub fn figure(&self, marked: Option<&Ridge>) -> Figure {
        let mut panels = self.panels.clone();
        if let Some(ridge) = marked {
            let points = trace(ridge.start, ridge.periods_s(), COLUMN_SAMPLES);
            for panel in panels.iter_mut().filter(|panel| shows_periods(panel)) {
                let pens = [Pen::new(Ink::Black, 4.5), Pen::new(Ink::Accent, 2.5)];
                panel.marks.extend(pens.map(|pen| Mark::Line { points: points.clone(), pen }));
            }
        }
        Figure::stack(panels.map(|panel| (if shows_periods(&panel) { 1.0 } else { 0.35 }, panel)))
    }
}

fn shows_periods(panel: &Panel) -> bool {
    panel.y.with_bpm
}

/// The view fills from time 0, and then scrolls.
fn view_s(now_s: f64) -> [f64; 2] {
    let start_s = if now_s < 0.0 { now_s - VIEW_S } else { (now_s - LAG_S - VIEW_S).max(0.0) };
    [start_s, start_s + VIEW_S]
}

/// A veil over what the future will still change, which reaches further back for longer periods.
fn unsettled_edge(now_s: f64, [_, longest_s]: [f64; 2]) -> Vec<Mark> {
    let strips = (UNSETTLED_CYCLES * longest_s / VEIL_STRIP_S).ceil() as usize;
    let edge_at = |strip: f64| [now_s - strip * VEIL_STRIP_S, strip * VEIL_STRIP_S / UNSETTLED_CYCLES];
    let veil = (0..strips).map(|strip| {
        let [newer, middle, older] = [0.0, 0.5, 1.0].map(|share| edge_at(strip as f64 + share));
        Mark::Block { x: [older[0], newer[0]], y: [middle[1], longest_s], ink: Ink::Background, opacity: 0.6 }
    });
    let points = (1..=strips).map(|strip| edge_at(strip as f64)).collect();
    veil.chain([Mark::Line { points, pen: Pen::new(Ink::Muted, 1.0).dashed() }]).collect()
}
