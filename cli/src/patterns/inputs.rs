//! Reading many files at once.

use crate::onset_args::OnsetArgs;
use crate::progress::Progress;
use anyhow::ensure;
use rayon::prelude::*;
use rhythmoscope::OnsetList;
use rhythmoscope_formats::gather::{onset_files, walk};
use rhythmoscope_formats::{FileError, say};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// The resolution of the progress within one file.
const STEPS_PER_FILE: u64 = 1000;

#[derive(clap::Args)]
pub struct InputArgs {
    /// Audio files, MIDI files, onset lists, or folders of them
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// How many threads to use; the result is the same [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Go on even where the work would take many minutes or gigabytes
    #[arg(long)]
    no_limit: bool,
    #[command(flatten)]
    onsets: OnsetArgs,
}

/// The files that the paths stand for.
pub struct PatternInputs<'a> {
    args: &'a InputArgs,
    found: walk::FoundFiles,
}

impl InputArgs {
    pub fn threads(&self) -> usize {
        self.jobs.map_or_else(rayon::current_num_threads, NonZeroUsize::get)
    }

    pub fn is_limited(&self) -> bool {
        !self.no_limit
    }

    pub fn list(&self) -> Result<PatternInputs<'_>, FileError> {
        let found = onset_files(&self.paths);
        found.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
        if found.files.is_empty() && found.failures.is_empty() {
            return Err(FileError::new(
                &self.paths[0],
                "no audio, MIDI file or onset list is in this folder",
            ));
        }
        Ok(PatternInputs { args: self, found })
    }
}

impl PatternInputs<'_> {
    pub fn files(&self) -> &[PathBuf] {
        &self.found.files
    }

    /// What `study` makes of each file that can be read, in order. The others are named on stderr.
    ///
    /// `study` may tell its last argument what share of its work is done.
    pub fn read<T: Send>(
        &self,
        message: &str,
        study: impl Fn(&Path, OnsetList, &mut dyn FnMut(f32)) -> Result<T, FileError> + Sync,
    ) -> anyhow::Result<Vec<T>> {
        let progress = Progress::new(message, self.files().len() as u64 * STEPS_PER_FILE).logged();
        let report = |failure: &FileError| progress.say(format_args!("error: {failure}"));
        self.found.failures.iter().for_each(report);
        let read = |path: &PathBuf| {
            let mut shown = 0_u64;
            let mut watch = |done: f32| {
                let steps = shown.max((done * STEPS_PER_FILE as f32) as u64);
                progress.advance(steps - std::mem::replace(&mut shown, steps));
            };
            let result = self
                .args
                .onsets
                .read(path, &progress)
                .and_then(|input| study(path, input.onsets, &mut watch));
            watch(1.0);
            result.inspect_err(report).ok()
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
