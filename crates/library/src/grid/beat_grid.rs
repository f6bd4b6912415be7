//! Beat grids as DJ programs keep them, and the beats nearest to a time.

use rhythmoscope_formats::dj::GridAnchor;
use rhythmoscope_formats::export::Tempo;

/// A beat this little before the file's start counts as on it: programs differ by as much.
const EARLIEST_BEAT_S: f64 = -0.05;

/// Markers in order. The first also holds back to the start of the file.
#[derive(Default)]
pub struct BeatGrid(Vec<GridAnchor>);

impl BeatGrid {
    /// Leaves out markers that make no sense.
    pub(crate) fn new(markers: &[GridAnchor]) -> Self {
        let makes_sense = |GridAnchor { from_s, tempo }: &GridAnchor| {
            from_s.is_finite() && (1.0..=1000.0).contains(&tempo.bpm) && tempo.beats_per_bar > 0
        };
        let mut markers: Vec<_> = markers.iter().copied().filter(makes_sense).collect();
        markers.sort_by(|a, b| a.from_s.total_cmp(&b.from_s));
        Self(markers)
    }

    /// That of a tempo map.
    pub fn of(tempo_map: &[Tempo]) -> Self {
        Self::new(&tempo_map.iter().copied().map(GridAnchor::from).collect::<Vec<_>>())
    }

    /// Each marker's tempo, moved on to its first downbeat within the file.
    pub fn tempi(&self) -> impl Iterator<Item = Tempo> {
        let in_file =
            |index| Some(Tempo { time_s: self.line_of(index, 0.0, Tempo::bar_s)?, ..self.0[index].tempo });
        (0..self.0.len()).filter_map(move |index| match self.0[index].tempo {
            tempo if tempo.time_s >= 0.0 => Some(tempo),
            _ => in_file(index),
        })
    }

    /// Whether it has no beats.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The tempo that holds at a time.
    pub fn tempo_at(&self, time_s: f64) -> Option<Tempo> {
        let index = self.0.partition_point(|marker| marker.from_s <= time_s).saturating_sub(1);
        self.0.get(index).map(|marker| marker.tempo)
    }

    /// The median over a track's time.
    pub(crate) fn prevailing_bpm(&self, duration_s: f64) -> Option<f64> {
        let tempi = (0..=100).filter_map(|percent| self.tempo_at(duration_s * f64::from(percent) / 100.0));
        let mut tempi_bpm: Vec<f64> = tempi.map(|tempo| tempo.bpm).collect();
        tempi_bpm.sort_by(f64::total_cmp);
        tempi_bpm.get(tempi_bpm.len() / 2).copied()
    }

    /// The length of a beat there.
    pub fn beat_s_at(&self, time_s: f64) -> Option<f64> {
        self.tempo_at(time_s).map(|tempo| tempo.beat_s())
    }

    /// The beat so many beats later, or earlier if negative, unless that is before the file.
    pub(crate) fn count_from(&self, time_s: f64, beats: i32) -> Option<f64> {
        let side = f64::from(beats.signum());
        (0..beats.unsigned_abs()).try_fold(time_s, |time_s, _| {
            let next_s = time_s + side * self.beat_s_at(time_s + side * 1e-3)?;
            self.nearest_beat(next_s).filter(|_| next_s >= EARLIEST_BEAT_S)
        })
    }

    /// Each beat until a time, and whether it begins a bar.
    pub fn beats(&self, end_s: f64) -> Vec<(f64, bool)> {
        self.counted_beats(end_s).into_iter().map(|(time_s, place, _)| (time_s, place == 1)).collect()
    }

    /// Each beat until a time, with its place in its bar, from 1, and its tempo.
    pub(crate) fn counted_beats(&self, end_s: f64) -> Vec<(f64, u8, Tempo)> {
        let mut beats = Vec::new();
        for (index, GridAnchor { tempo, .. }) in self.0.iter().enumerate() {
            let [Some(first_s), Some(last_s)] = [0.0, end_s].map(|it| self.line_of(index, it, Tempo::beat_s))
            else {
                continue;
            };
            let [first, last] =
                [first_s, last_s].map(|it| ((it - tempo.time_s) / tempo.beat_s()).round() as i64);
            let beat = |count: i64| {
                let place = count.rem_euclid(tempo.beats_per_bar.into()) as u8 + 1;
                (tempo.time_s + count as f64 * tempo.beat_s(), place, *tempo)
            };
            beats.extend((first..=last).map(beat).filter(|&(time_s, ..)| time_s < end_s));
        }
        beats
    }

    /// The nearest within the file.
    pub fn nearest_beat(&self, time_s: f64) -> Option<f64> {
        self.nearest(time_s, Tempo::beat_s)
    }

    /// The nearest within the file.
    pub fn nearest_downbeat(&self, time_s: f64) -> Option<f64> {
        self.nearest(time_s, Tempo::bar_s)
    }

    fn nearest(&self, time_s: f64, spacing_s: fn(&Tempo) -> f64) -> Option<f64> {
        let lines = (0..self.0.len()).filter_map(|index| self.line_of(index, time_s, spacing_s));
        lines.min_by(|a, b| (a - time_s).abs().total_cmp(&(b - time_s).abs()))
    }

    /// Of the lines that one marker draws in the file, the nearest to `time_s`.
    fn line_of(&self, index: usize, time_s: f64, spacing_s: fn(&Tempo) -> f64) -> Option<f64> {
        let GridAnchor { from_s, tempo } = self.0[index];
        let count = |time_s: f64| (time_s - tempo.time_s) / spacing_s(&tempo);
        // A line just before the next marker is that marker's own first beat.
        let margin_s = tempo.beat_s() / 4.0;
        let first =
            count(if index == 0 { EARLIEST_BEAT_S } else { EARLIEST_BEAT_S.max(from_s - margin_s) }).ceil();
        let last = self.0.get(index + 1).map_or(f64::INFINITY, |next| count(next.from_s - margin_s).floor());
        (first <= last)
            .then(|| (tempo.time_s + count(time_s).round().clamp(first, last) * spacing_s(&tempo)).max(0.0))
    }
}
