//! The flags that say how to read onsets.

use crate::progress::Progress;
use crate::values::{one_of, within};
use clap::value_parser;
use rhythmoscope::Settings;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::onsets::{self, Choice, DecimalMark, Input, ReadOptions, TimeUnit};
use std::path::Path;

const UNITS: &[(TimeUnit, &str, &str)] = &[(TimeUnit::Seconds, "s", ""), (TimeUnit::Milliseconds, "ms", "")];
const MARKS: &[(DecimalMark, &str, &str)] =
    &[(DecimalMark::Point, "point", ""), (DecimalMark::Comma, "comma", "")];

/// Flattened last into a command's arguments, since its heading holds for all that follows.
#[derive(clap::Args)]
#[command(next_help_heading = "Input", about = None, long_about = None)]
// So that `-1` is refused as a flag's value, with the flag's range, and not as an unknown flag.
#[command(allow_negative_numbers = true)]
pub struct OnsetArgs {
    /// Lists: the column of onsets, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    column: Option<Choice>,
    /// Lists: a column of accents, such as velocities
    #[arg(long, value_name = "COLUMN")]
    accent_column: Option<Choice>,
    /// Lists: the numbers are the intervals between onsets
    #[arg(long)]
    intervals: bool,
    /// Lists: the unit of the numbers [default: as the header says, or s]
    #[arg(long, value_parser = one_of(UNITS))]
    unit: Option<TimeUnit>,
    /// Lists: the decimal mark, where the file leaves it open
    #[arg(long, value_name = "MARK", value_parser = one_of(MARKS))]
    decimal: Option<DecimalMark>,
    /// Lists: accept times that are out of order
    #[arg(long, conflicts_with = "intervals")]
    sort: bool,
    /// MIDI and Praat: only these tracks or tiers, by name or by number from 1
    #[arg(long, value_delimiter = ',')]
    track: Vec<Choice>,
    /// MIDI: only these channels, from 1 to 16
    #[arg(long, value_delimiter = ',', value_parser = value_parser!(u8).range(1..=16))]
    channel: Vec<u8>,
    /// MIDI: only these note numbers, such as 36,38 for kick and snare
    #[arg(long, value_delimiter = ',', value_parser = value_parser!(u8).range(0..=127))]
    note: Vec<u8>,
    /// Audio: from 0 (only the hardest hits) to 100 (every ghost note)
    #[arg(long, value_name = "PERCENT", value_parser = value_parser!(u8).range(0..=100))]
    #[arg(default_value_t = (100.0 * Settings::default().transient_sensitivity).round() as u8)]
    transient_sensitivity: u8,
    /// Onsets this close count as one [default: 0.03 for MIDI, otherwise 0]
    #[arg(long, value_name = "SECONDS", value_parser = within("seconds", 0.0..=1.0))]
    merge: Option<f64>,
}

impl OnsetArgs {
    /// Reads an audio file, a MIDI file, a Praat file or a list, and says what was amiss in it.
    pub fn read(&self, path: &Path, progress: &Progress) -> Result<Input, FileError> {
        let mut options = ReadOptions::default();
        options.settings.transient_sensitivity = f32::from(self.transient_sensitivity) / 100.0;
        options.merge_s = self.merge;
        let (midi, list) = (&mut options.midi, &mut options.list);
        (midi.tracks, midi.channels, midi.notes) =
            (self.track.clone(), self.channel.clone(), self.note.clone());
        (list.column, list.accent_column) = (self.column.clone(), self.accent_column.clone());
        (list.intervals, list.sort) = (self.intervals, self.sort);
        (list.unit, list.decimal) = (self.unit, self.decimal);
        let input = onsets::read(path, &options)?;
        for warning in &input.warnings {
            progress.say(format_args!("warning: {}: {warning}", path.display()));
        }
        Ok(input)
    }
}
