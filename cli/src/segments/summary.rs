//! The results for people.

use super::results::{FileMeasures, Results};
use rhythmoscope::segments::{Analysis, Measures, Options, ratio_label};
use std::io::{self, Write};

/// A list of clusters or of rhythms ends after this many.
const MOST_ROWS: usize = 16;

pub(super) fn write(out: &mut dyn Write, results: &Results, options: &Options) -> io::Result<()> {
    let Results { analysis, files, .. } = results;
    let onsets: usize = files.iter().map(|file| file.onsets).sum();
    writeln!(out, "Onsets       {onsets}")?;
    writeln!(out, "Segments     {}, of {} intervals", analysis.measures.segments, analysis.length)?;
    write_measures(out, &analysis.measures, options)?;
    write_cycles(out, analysis, options)?;
    write_clusters(out, analysis, options)?;
    if files.len() > 1 {
        write_files(out, files)?;
    }
    Ok(())
}

fn write_measures(out: &mut dyn Write, measures: &Measures, options: &Options) -> io::Result<()> {
    writeln!(out, "nPVI         {:.2}", measures.npvi)?;
    writeln!(out, "Anisochrony  {:.4}", measures.anisochrony)?;
    if let (Some(distance), Some(reference)) = (measures.reference_distance, &options.reference) {
        let terms: Vec<String> = reference.iter().map(f64::to_string).collect();
        writeln!(out, "Distance     {distance:.4} from {}", terms.join(":"))?;
    }
    writeln!(out, "Entropy      {:.2} bits", measures.entropy)?;
    let origin = match (options.quantum_s, measures.quantal) {
        (Some(_), _) => "as given",
        (None, true) => "estimated",
        (None, false) => "the best of poor fits",
    };
    writeln!(out, "Quantum      {:.1} ms, {origin}", 1000.0 * measures.quantum)?;
    writeln!(
        out,
        "Quantality   {:.2}, {}quantal",
        measures.quantality,
        if measures.quantal { "" } else { "not " }
    )
}

fn write_cycles(out: &mut dyn Write, analysis: &Analysis, options: &Options) -> io::Result<()> {
    if analysis.cycles.is_empty() {
        return writeln!(
            out,
            "\nNo rhythm repeats {} times (see --min-transitions).",
            options.min_transitions
        );
    }
    writeln!(out, "\n  Up to  Length (s)  Rhythm")?;
    for cycle in analysis.cycles.iter().take(MOST_ROWS) {
        let rhythm = ratio_label(&cycle.ratio, cycle.in_quanta);
        writeln!(out, "{:>6}×  {:>10.3}  {rhythm}", cycle.count, cycle.duration)?;
    }
    write_rest(out, analysis.cycles.len())
}

fn write_clusters(out: &mut dyn Write, analysis: &Analysis, options: &Options) -> io::Result<()> {
    if analysis.clusters.is_empty() {
        return writeln!(
            out,
            "No {} segments form a cluster (see --min-cluster-size).",
            options.min_cluster_size
        );
    }
    let shown = analysis.clusters.iter().take(MOST_ROWS);
    let labels: Vec<String> = shown.map(|cluster| ratio_label(&cluster.ratio, cluster.in_quanta)).collect();
    let width = labels.iter().map(String::len).fold("Ratio".len(), usize::max);
    writeln!(out, "\nCluster  Segments  {:width$}  Spread (ms)  Intervals (ms)", "Ratio")?;
    for (index, (cluster, label)) in analysis.clusters.iter().zip(labels).enumerate() {
        write!(out, "{index:>7}  {:>8}  {label:width$}  {:>11.1} ", cluster.size, 1000.0 * cluster.spread)?;
        cluster.intervals.iter().try_for_each(|interval_s| write!(out, " {:>6.1}", 1000.0 * interval_s))?;
        writeln!(out)?;
    }
    write_rest(out, analysis.clusters.len())?;
    writeln!(out, "{:>7}  {:>8}", "none", analysis.unclustered)
}

fn write_rest(out: &mut dyn Write, rows: usize) -> io::Result<()> {
    match rows.saturating_sub(MOST_ROWS) {
        0 => Ok(()),
        rest => writeln!(out, "    and {rest} more in --format json"),
    }
}

fn write_files(out: &mut dyn Write, files: &[FileMeasures]) -> io::Result<()> {
    writeln!(out, "\n Onsets    nPVI  Anisochrony  Quantum (ms)  Quantality  File")?;
    files.iter().try_for_each(|FileMeasures { path, onsets, measures }| {
        let Measures { npvi, anisochrony, quantum, quantality, .. } = measures;
        let quantum_ms = 1000.0 * quantum;
        writeln!(
            out,
            "{onsets:>7}  {npvi:>6.2}  {anisochrony:>11.4}  {quantum_ms:>12.1}  {quantality:>10.2}  {path}"
        )
    })
}
