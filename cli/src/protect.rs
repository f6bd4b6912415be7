//! Refuses outputs that would take the place of the user's work.

use crate::output::wrong_usage;
use rhythmoscope_formats::overwrite::{Guard, Output, Protected, Refusal};
use std::path::{Path, PathBuf};

/// The flag of every command that writes files.
#[derive(clap::Args)]
pub struct ForceArgs {
    /// Let an output replace a DJ library or an audio file, though never an input
    #[arg(long)]
    pub force: bool,
}

impl ForceArgs {
    /// The guard of a run that reads `inputs`.
    pub fn guard(&self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Guard {
        Guard::new(inputs).forced(self.force)
    }
}

/// Checks an output, if it was asked for.
pub fn check(guard: &Guard, path: Option<&PathBuf>, output: Output) -> anyhow::Result<()> {
    path.map_or(Ok(()), |path| guard.check(path, output).map_err(with_advice))
}

pub fn with_advice(refusal: Refusal) -> anyhow::Error {
    match refusal.protected {
        Protected::Input => wrong_usage(refusal),
        _ => wrong_usage(format_args!("{refusal}. Give the output another name; --force replaces it")),
    }
}
