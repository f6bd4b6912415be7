//! The places of a whole set to the list of what was played.

use super::index::TrackId;
use super::position::Place;

/// A track that is named again within this time has played on.
const LONGEST_GAP_S: f64 = 30.0;
/// What is named for less is a sample or a tease, and a shorter gap is no stranger.
const SHORTEST_S: f64 = 10.0;

/// An entry of a tracklist. Each ends where the next starts, which in a blend is where that is first heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Appearance {
    /// Its start in the input.
    pub start_s: f64,
    /// Its end in the input.
    pub end_s: f64,
    /// `None` for a stretch in which no known track plays.
    pub track: Option<TrackId>,
}

/// A track from when it was first heard to when it was last named.
struct NamedRun {
    track: TrackId,
    start_s: f64,
    end_s: f64,
    named_s: f64,
}

/// Gathers places into [`Appearance`]s. It grows by a few bytes for each track that is played.
#[derive(Default)]
pub struct SetLog {
    runs: Vec<NamedRun>,
    now_s: f64,
}

impl SetLog {
    /// Takes the next place, whose track has been heard since `heard_since_s`.
    pub fn push(&mut self, place: &Place, heard_since_s: f64) {
        let now_s = place.time_s;
        let step_s = now_s - std::mem::replace(&mut self.now_s, now_s);
        let is_open = |run: &NamedRun| now_s - run.end_s < LONGEST_GAP_S;
        self.runs.retain(|run| is_open(run) || run.named_s >= SHORTEST_S);
        let Some(track) = place.track else { return };
        match self.runs.iter_mut().rfind(|run| run.track == track && is_open(run)) {
            Some(run) => (run.end_s, run.named_s) = (now_s, run.named_s + step_s),
            None => self.runs.push(NamedRun { track, start_s: heard_since_s, end_s: now_s, named_s: step_s }),
        }
    }

    /// The list so far, which covers the input without gap or overlap.
    pub fn appearances(&self) -> Vec<Appearance> {
        let (mut starts, mut covered_s) = (Vec::new(), 0.0);
        for run in self.runs.iter().filter(|run| run.named_s >= SHORTEST_S) {
            if run.start_s - covered_s >= SHORTEST_S {
                starts.push((covered_s, None));
            }
            // A track that was heard under the one before it from the start still comes after that.
            let start_s =
                starts.last().map_or(0.0, |&(before_s, _)| run.start_s.max(before_s + SHORTEST_S / 2.0));
            starts.push((start_s, Some(run.track)));
            covered_s = run.end_s.max(covered_s);
        }
        if self.now_s - covered_s >= SHORTEST_S {
            starts.push((covered_s, None));
        }
        let ends_s = starts.iter().skip(1).map(|&(start_s, _)| start_s).chain([self.now_s]);
        starts
            .iter()
            .zip(ends_s)
            .map(|(&(start_s, track), end_s)| Appearance { start_s, end_s, track })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The starts and tracks that are listed after each track has been named for so many seconds.
    fn listed(named: &[(Option<u32>, u32)]) -> Vec<(f64, Option<u32>)> {
        let mut log = SetLog::default();
        for &(track, seconds) in named {
            let since_s = log.now_s;
            for _ in 0..seconds {
                log.push(&Place { track: track.map(TrackId), ..Place::unknown(log.now_s + 1.0) }, since_s);
            }
        }
        log.appearances().iter().map(|entry| (entry.start_s, entry.track.map(|track| track.0))).collect()
    }

    #[test]
    fn teases_and_short_gaps_are_left_out_and_a_later_return_is_listed() {
        let set =
            [(Some(1), 60), (Some(2), 5), (None, 20), (Some(1), 15), (None, 40), (Some(1), 20), (None, 5)];
        assert_eq!(listed(&set), [(0.0, Some(1)), (100.0, None), (140.0, Some(1))]);
    }
}
