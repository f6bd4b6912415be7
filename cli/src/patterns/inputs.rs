//! Reading many files at once.

use crate::onset_args::OnsetArgs;
use crate::progress::Progress;
use crate::walk;
use anyhow::ensure;
use rayon::prelude::*;
use rhythmoscope::OnsetList;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::onsets::looks_like_input;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct InputArgs {
    /// Audio files, MIDI files, onset lists, or folders of them
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// How many threads to use; the result is the same [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    onsets: OnsetArgs,
}

/// The files that the paths stand for.
pub struct Inputs<'a> {
    args: &'a InputArgs,
    found: walk::Found,
}

impl InputArgs {
    pub fn threads(&self) -> usize {
        self.jobs.map_or_else(rayon::current_num_threads, NonZeroUsize::get)
    }

    pub fn list(&self) -> Result<Inputs<'_>, FileError> {
        let found = walk::files(&self.paths, looks_like_input);
        if found.files.is_empty() && found.failures.is_empty() {
            return Err(FileError::new(
                &self.paths[0],
                "no audio, MIDI file or onset list is in this folder",
            ));
        }
        Ok(Inputs { args: self, found })
    }
}

impl Inputs<'_> {
    pub fn files(&self) -> &[PathBuf] {
        &self.found.files
    }

    /// What `study` makes of each file that can be read, in order. The others are named on stderr.
    pub fn read<T: Send>(&self, study: impl Fn(&Path, OnsetList) -> T + Sync) -> anyhow::Result<Vec<T>> {
        let progress = Progress::new("Reading", self.files().len() as u64);
        let report = |failure: &FileError| progress.say(format_args!("error: {failure}"));
        self.found.failures.iter().for_each(report);
        let read = |path: &PathBuf| {
            let result =
                self.args.onsets.read(path).inspect_err(report).ok().map(|input| study(path, input.onsets));
            progress.advance(1);
            result
        };
        let threads = self.args.threads().min(self.files().len().max(1));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(pool.install(|| self.files().par_iter().filter_map(read).collect()))
    }

    /// Fails unless [`read`](Self::read) gave this many results because every input was read.
    pub fn ensure_all_read(&self, results: usize) -> anyhow::Result<()> {
        let all = self.files().len() + self.found.failures.len();
        ensure!(results == all, "{} of {all} inputs failed", all - results);
        Ok(())
    }
}
