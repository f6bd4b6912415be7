//! What the commands share in giving their results.

use clap::ValueEnum;
use rhythmoscope_formats::{FileError, InFile, replace_file};
use rhythmoscope_plots::figure::{Figure, Theme};
use rhythmoscope_plots::file::PlotFormat;
use serde::Serialize;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

/// The formats of the commands that study onsets.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum StudyFormat {
    /// A summary for people
    #[default]
    Text,
    /// One object with every result
    Json,
    /// A table with a header row
    Csv,
}

/// The flags that ask for a picture.
#[derive(clap::Args)]
pub struct PlotArgs {
    /// Draw the result into this .png or .svg file
    #[arg(long, value_name = "FILE", value_parser = plot_path)]
    pub plot: Option<PathBuf>,
    /// Draw light on dark, as the editor does
    #[arg(long, requires = "plot")]
    dark: bool,
}

impl PlotArgs {
    /// Builds and writes the figure, `size` points large, if one was asked for.
    pub fn write(&self, size: [f32; 2], figure: impl FnOnce() -> Figure) -> Result<(), FileError> {
        let theme = if self.dark { Theme::Dark } else { Theme::Light };
        let Some(path) = &self.plot else { return Ok(()) };
        let bytes = PlotFormat::of(path).in_file(path)?.render(&figure(), size, theme).in_file(path)?;
        replace_file(path, |out| out.write_all(&bytes))
    }
}

fn plot_path(text: &str) -> Result<PathBuf, String> {
    PlotFormat::of(text.as_ref()).map(|_| text.into()).map_err(str::to_owned)
}

/// Writes to stdout through a buffer. Unlike `println!`, it does not panic on a closed pipe.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Writes a value as one line of JSON.
pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> anyhow::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(out.write_all(&line)?)
}

pub fn is_broken_pipe(error: &anyhow::Error) -> bool {
    let from_csv = error.downcast_ref::<csv::Error>().and_then(|error| match error.kind() {
        csv::ErrorKind::Io(error) => Some(error),
        _ => None,
    });
    error
        .downcast_ref::<io::Error>()
        .or(from_csv)
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// An error for arguments that clash in a way that the parser cannot see. It exits with status 2.
pub fn wrong_usage(message: impl std::fmt::Display) -> anyhow::Error {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{message}\n")).into()
}
