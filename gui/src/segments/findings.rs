//! The column of figures beside the plot.

use crate::theme::{color, muted};
use egui::{Grid, RichText, Sense, Ui, vec2};
use rhythmoscope::segments::{Analysis, Measures, ratio_label};
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_plots::segments::cluster_inks;

/// Only the strongest rhythms and the largest clusters are listed.
const MOST_RHYTHMS: usize = 4;
const MOST_CLUSTERS: usize = 10;

pub(super) fn ui(ui: &mut Ui, analysis: &Analysis) {
    measures(ui, &analysis.measures);
    ui.separator();
    rhythms(ui, analysis);
    if !analysis.clusters.is_empty() {
        ui.separator();
        clusters(ui, analysis);
    }
}

fn measures(ui: &mut Ui, measures: &Measures) {
    let Measures { segments, npvi, anisochrony, entropy, quantum, quantality, quantal, .. } = *measures;
    let quantum = if quantal { format!("{:.1} ms", 1000.0 * quantum) } else { "none clear".into() };
    let rows = [
        ("Quantum", quantum, "The step of which the intervals are multiples, often a sixteenth note."),
        (
            "Quantality",
            format!("{quantality:.2}"),
            "How tightly the playing keeps to that step: 1 is a machine, 0 is chance.",
        ),
        (
            "Anisochrony",
            format!("{anisochrony:.3}"),
            "How uneven successive intervals are: 0 is a metronome.",
        ),
        (
            "nPVI",
            format!("{npvi:.1}"),
            "The same for pairs, from 0 to 200, as studies of speech and music give it.",
        ),
        (
            "Entropy",
            format!("{entropy:.2} bits"),
            "How varied the patterns are: each bit doubles their number.",
        ),
        ("Segments", segments.to_string(), "How many runs of intervals these figures rest on."),
    ];
    Grid::new("segment measures").show(ui, |ui| {
        for (name, value, hint) in rows {
            ui.label(muted(name)).on_hover_text(hint);
            ui.label(value).on_hover_text(hint);
            ui.end_row();
        }
    });
}

fn rhythms(ui: &mut Ui, analysis: &Analysis) {
    let heading =
        if analysis.cycles.is_empty() { "No rhythm repeats enough yet" } else { "Repeating rhythms" };
    ui.label(muted(heading))
        .on_hover_text("The loops among the arrows, counted in quanta; ~ marks one off that grid.");
    for cycle in analysis.cycles.iter().take(MOST_RHYTHMS) {
        let rhythm =
            RichText::new(ratio_label(&cycle.ratio, cycle.in_quanta)).size(16.0).color(color(Ink::Accent));
        ui.label(rhythm)
            .on_hover_text(format!("{:.2} s long, played up to {} times", cycle.duration, cycle.count));
    }
}

fn clusters(ui: &mut Ui, analysis: &Analysis) {
    Grid::new("segment clusters").show(ui, |ui| {
        ui.label(muted("Cluster"));
        ui.label(muted("Size"));
        ui.label(muted("Spread")).on_hover_text("How far an interval strays from the usual one, on average.");
        ui.end_row();
        for (cluster, ink) in analysis.clusters.iter().zip(cluster_inks(analysis)).take(MOST_CLUSTERS) {
            ui.horizontal(|ui| {
                // Triples are coloured by their duration, and not by their cluster.
                if analysis.length == 2 {
                    let (swatch, _) = ui.allocate_exact_size(vec2(8.0, 8.0), Sense::hover());
                    ui.painter().circle_filled(swatch.center(), 4.0, color(ink));
                }
                ui.label(ratio_label(&cluster.ratio, cluster.in_quanta));
            });
            ui.label(cluster.size.to_string());
            ui.label(format!("±{:.1} ms", 1000.0 * cluster.spread));
            ui.end_row();
        }
    });
}
