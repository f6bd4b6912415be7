//! JAMS, the annotation format of music information research.

use super::TrackSummary;
use rhythmoscope::{Report, Section};
use serde::Serialize;
use serde_json::json;
use std::io::{self, Write};

/// The version of the schema that this follows.
const JAMS_VERSION: &str = "0.3.4";

/// The long lists are plain structs: as JSON values, those of a long mix would fill the memory.
#[derive(Serialize)]
struct JamsFile {
    file_metadata: serde_json::Value,
    annotations: [Annotation; 5],
}

#[derive(Serialize)]
struct Annotation {
    namespace: &'static str,
    time: f64,
    duration: f64,
    annotation_metadata: serde_json::Value,
    data: Vec<Observation>,
}

#[derive(Serialize)]
struct Observation {
    time: f64,
    duration: f64,
    value: serde_json::Value,
    confidence: Option<f32>,
}

/// Writes the letters, the grid's beats, the onsets, the roles and the bars of a track's report.
pub fn write_jams(mut out: impl Write, track: &TrackSummary, report: &Report) -> io::Result<()> {
    let duration = report.source.duration;
    let tool = concat!("Rhythmoscope ", env!("CARGO_PKG_VERSION"));
    let annotation = |namespace, data| {
        let annotation_metadata = json!({"annotation_tools": tool, "data_source": "automatic analysis"});
        Annotation { namespace, time: 0.0, duration, annotation_metadata, data }
    };
    // The schema allows no time before 0.
    let point =
        |time: f64, value, confidence| Observation { time: time.max(0.0), duration: 0.0, value, confidence };
    let sections = |value: fn(&Section) -> serde_json::Value| {
        let span =
            |it: &Section| Observation { duration: it.end - it.start, ..point(it.start, value(it), None) };
        report.sections.iter().map(span).collect()
    };
    let beats = report
        .grid_beats
        .iter()
        .map(|beat| point(beat.time, json!(beat.bar_position), Some(beat.confidence)));
    let mut measure = 0;
    let positions = report.grid_beats.iter().map(|beat| {
        measure += u32::from(beat.bar_position == 1);
        let index = track.tempo_map.partition_point(|tempo| tempo.time_s <= beat.time + 0.001);
        let tempo = track.tempo_map.get(index.saturating_sub(1));
        let eighths = tempo.map_or(2, |tempo| tempo.beat_eighths);
        // Positions are counted in the signature's unit, of which a dotted beat has three.
        let (units, unit) = if eighths == 2 { (1, 4) } else { (eighths, 8) };
        let (position, count) = ((beat.bar_position - 1) * units + 1, beat.beats_per_bar * units);
        let value = json!({"position": position, "measure": measure, "num_beats": count, "beat_units": unit});
        point(beat.time, value, Some(beat.confidence))
    });
    let onsets = report.onsets.iter().map(|onset| point(onset.time, json!(null), Some(onset.strength)));
    let document = JamsFile {
        file_metadata: json!({
            "title": track.title,
            "artist": track.artist,
            "duration": duration,
            "jams_version": JAMS_VERSION,
        }),
        annotations: [
            annotation("segment_open", sections(|section| json!(section.label))),
            annotation("beat", beats.collect()),
            annotation("onset", onsets.collect()),
            annotation("segment_open", sections(|section| json!(section.role))),
            annotation("beat_position", positions.collect()),
        ],
    };
    serde_json::to_writer(&mut out, &document)?;
    writeln!(out)
}
