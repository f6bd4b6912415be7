//! The editor's markers, as files for other programs.

use rhythmoscope_formats::export::{Marker, Tempo, tempo_map, write_audacity, write_midi, write_reaper};
use rhythmoscope_formats::overwrite::{Guard, Output};
use rhythmoscope_formats::{FileError, replace_file};
use rhythmoscope_timeline::{BarAnchor, History};
use std::io::{self, Write};
use std::path::Path;

/// The formats that the editor exports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimelineFormat {
    /// A MIDI file with markers and tempo.
    Midi,
    /// REAPER's marker list.
    Reaper,
    /// Audacity's labels.
    Audacity,
}

/// A copy of what there is to export, which can be written while the history goes on.
pub struct TimelineExport {
    regions: Vec<Marker>,
    tempi: Vec<Tempo>,
}

impl TimelineExport {
    /// The tempo is the host's where it gave one, so that the file fits its project.
    pub fn of(history: &History) -> Self {
        let regions = (history.markers.sections(history.extent_s()[1]))
            .map(|(marker, end_s)| Marker {
                name: marker.title(),
                start_s: marker.time_s,
                end_s: Some(end_s),
            })
            .collect();
        let mut tempi = host_tempi(history.bars.all().map(|(_, anchor)| anchor));
        if tempi.is_empty() {
            tempi = tempo_map(&history.beats.all().map(|(_, beat)| *beat).collect::<Vec<_>>());
        }
        Self { regions, tempi }
    }

    /// Writes a file, but never over audio or a DJ library.
    pub fn write(self, path: &Path, format: TimelineFormat) -> Result<(), FileError> {
        Guard::default().check(path, Output::Plain)?;
        replace_file(path, |out| self.write_to(out, format))
    }

    /// Writes what the file would hold.
    pub fn write_to(mut self, out: &mut dyn Write, format: TimelineFormat) -> io::Result<()> {
        match format {
            TimelineFormat::Midi => write_midi(out, &self.regions, &self.tempi),
            TimelineFormat::Audacity => write_audacity(out, &self.regions),
            TimelineFormat::Reaper => {
                self.regions.iter_mut().for_each(|region| region.end_s = None);
                write_reaper(out, &self.regions)
            }
        }
    }
}

/// A tempo for each bar in which the host's changes, and the first reaches back to the start.
fn host_tempi<'a>(anchors: impl Iterator<Item = &'a BarAnchor>) -> Vec<Tempo> {
    let mut tempi: Vec<Tempo> = Vec::new();
    let mut last_bar = None;
    for anchor in anchors {
        // The host reports a change a block after the bar line at most.
        let bar = (anchor.bars_at(if tempi.is_empty() { 0.0 } else { anchor.time_s }) - 0.02).ceil();
        let (beats_per_bar, beat_eighths) = match anchor.signature {
            [count, 8] if count % 3 == 0 => (count / 3, 3),
            [count, 8] => (count, 1),
            [count, _] if anchor.quarters_per_bar().fract() != 0.0 => (count, 2),
            _ => (anchor.quarters_per_bar() as u8, 2),
        };
        if last_bar.replace(bar).is_some_and(|last| last >= bar) {
            tempi.pop();
        }
        let bpm = 60.0 * f64::from(beats_per_bar) / anchor.bar_s();
        tempi.push(Tempo { time_s: anchor.time_of(bar).max(0.0), bpm, beats_per_bar, beat_eighths });
    }
    tempi
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hosts_tempo_map_starts_at_its_first_bar_and_changes_on_bar_lines() {
        let anchors = [
            BarAnchor { time_s: 5.0, bars: 2.5, bpm: 120.0, signature: [4, 4], quarters: None },
            BarAnchor { time_s: 8.01, bars: 4.005, bpm: 90.0, signature: [6, 8], quarters: None },
        ];
        let tempi: Vec<_> =
            host_tempi(anchors.iter()).iter().map(|t| (t.time_s as f32, t.bpm, t.signature())).collect();
        assert_eq!(tempi, [(0.0, 120.0, [4, 4]), (8.0, 60.0, [6, 8])]);
    }
}
