//! VirtualDJ's `database.xml`. Times are in seconds.

use super::cues::{self, Existing, ExistingCue, Planned};
use super::grid::{Grid, GridMarker};
use super::xml::{Element, escaped};
use crate::export::{Tempo, Track};
use crate::file_url;
use std::path::PathBuf;

/// A tempo is written as the length of a beat, but on some markers as beats a minute.
const LONGEST_BEAT_S: f64 = 10.0;

/// The elements to add: the cues on pads, and a saved loop for each loop.
pub(super) fn new_cues(track: &Track, existing: &Existing) -> Vec<String> {
    let (own_grid, mut elements) = (Grid::of(&track.tempo_map), Vec::new());
    for Planned { cue, has_stored_twin, .. } in cues::plan(track, existing, |cue| !cue.has_hot_twin) {
        let [red, green, blue] = cue.color;
        let color = u32::from_be_bytes([u8::MAX, red, green, blue]);
        let point = format!(r#"<Poi Name="{}" Pos="{:.6}""#, escaped(&cue.name), cue.time_s);
        if let Some(pad) = cue.pad {
            elements.push(format!(r#"{point} Num="{}" Color="{color}" Type="cue" />"#, pad + 1));
        }
        let beat_s = existing.grid.beat_s_at(cue.time_s).or(own_grid.beat_s_at(cue.time_s));
        if let (Some(loop_s), Some(beat_s), false) = (cue.loop_s, beat_s, has_stored_twin) {
            let beats = loop_s / beat_s;
            elements.push(format!(r#"{point} Num="-1" Color="{color}" Type="loop" Size="{beats:.1}" />"#));
        }
    }
    elements
}

/// Reads a `Song` and the elements in it. A track of a streaming service has no file.
pub(super) fn read_entry(elements: &[Element]) -> Option<(PathBuf, Existing)> {
    let path = elements.first()?.text("FilePath").filter(|it| !it.is_empty() && !file_url::has_scheme(it))?;
    let scan = elements.iter().find(|element| element.name == "Scan");
    let marker = |time_s: f64, tempo: Option<f64>| {
        let tempo = tempo.or(scan?.number("Bpm"))?;
        let bpm = if tempo < LONGEST_BEAT_S { 60.0 / tempo } else { tempo };
        Some(GridMarker { from_s: time_s, tempo: Tempo::in_quarters(time_s, bpm, 4) })
    };
    let (mut markers, mut cues) = (Vec::new(), Vec::new());
    for point in elements.iter().filter(|element| element.name == "Poi") {
        // A position of 0 is left out.
        let (time_s, pad) =
            (point.number("Pos").unwrap_or(0.0), point.index("Num").and_then(|it| it.checked_sub(1)));
        match point.text("Type") {
            Some("beatgrid") => markers.extend(marker(time_s, point.number("Bpm"))),
            Some("automix" | "remix") if pad.is_none() => {}
            _ => cues.push(ExistingCue { time_s, pad }),
        }
    }
    if markers.is_empty() {
        markers.extend(scan.and_then(|scan| marker(scan.number("Phase")?, None)));
    }
    Some((path.into(), Existing { grid: Grid::new(markers), cues }))
}
