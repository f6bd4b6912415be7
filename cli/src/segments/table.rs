//! The segments as CSV.

use super::results::Results;
use crate::progress::Progress;
use rhythmoscope::segments::{Options, anisochrony, pattern_distance};
use rhythmoscope_formats::text_cell;
use std::io::{self, IsTerminal, Write};

/// A table of this many intervals takes seconds to write.
const SLOW_INTERVALS: usize = 10_000_000;

pub(super) fn write(out: &mut dyn Write, results: &Results, options: &Options) -> csv::Result<()> {
    let Results { analysis, files, .. } = results;
    let numbered = |name: &'static str| (1..=analysis.length).map(move |place| format!("{name}_{place}"));
    let mut header = vec!["file".to_owned(), "time".into()];
    header.extend(numbered("interval").chain(["duration".into()]).chain(numbered("pattern")));
    header.extend(["anisochrony", "cluster", "ratio"].map(String::from));
    header.extend(options.reference.as_ref().map(|_| "reference_distance".into()));

    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header)?;
    let number = |value: f64| format!("{value:.6}");
    // On a terminal the rows themselves are the progress, and a bar would be drawn among them.
    let is_slow =
        analysis.measures.segments * analysis.length > SLOW_INTERVALS && !io::stdout().is_terminal();
    let progress = is_slow.then(|| Progress::new("Writing", analysis.measures.segments as u64).logged());
    for segment in analysis.segments() {
        progress.iter().for_each(|progress| progress.advance(1));
        let intervals_s = segment.intervals_s;
        let mut row = vec![text_cell(&files[segment.piece].path).into_owned(), number(segment.time_s)];
        row.extend(
            intervals_s.iter().copied().chain([segment.duration_s()]).chain(segment.pattern()).map(number),
        );
        row.push(number(anisochrony(intervals_s)));
        row.extend(segment.cluster.map_or_else(Default::default, |cluster| {
            [cluster.to_string(), analysis.clusters[cluster].ratio.clone()]
        }));
        row.extend(
            options.reference.as_ref().map(|reference| number(pattern_distance(intervals_s, reference))),
        );
        writer.write_record(row)?;
    }
    Ok(writer.flush()?)
}
