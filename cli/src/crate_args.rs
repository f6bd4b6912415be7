//! The flags that name the tracks to listen for, and where their analyses are kept.

use crate::progress::Progress;
use rhythmoscope_formats::{FileError, say};
use rhythmoscope_library::{Cache, CrateContents, CrateRequest};
use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct CrateArgs {
    /// Listen for these tracks, and use their stored grids, sections and cues: a folder, a playlist or a DJ
    /// program's library. It may be given several times
    #[arg(long = "crate", value_name = "PATH")]
    pub crates: Vec<PathBuf>,
    /// Remember results here for the next run [default: the user's cache folder]
    #[arg(long, value_name = "FOLDER")]
    cache_dir: Option<PathBuf>,
    /// Analyse everything afresh, and remember nothing
    #[arg(long)]
    no_cache: bool,
}

impl CrateArgs {
    pub fn cache(&self) -> Option<Cache> {
        Cache::open(self.cache_dir.clone()).filter(|_| !self.no_cache)
    }

    /// Analyses and indexes whatever is new in the crate, if there is one. The flags fill in the request's
    /// paths and its cache. A track that cannot be read is named and left out.
    pub fn open(&self, request: CrateRequest) -> Result<Option<Arc<CrateContents>>, FileError> {
        if self.crates.is_empty() {
            return Ok(None);
        }
        let request = CrateRequest { paths: self.crates.clone(), cache: self.cache(), ..request };
        let contents = CrateContents::gather(request, &|warning| say(format_args!("warning: {warning}")))?;
        let due = contents.unprepared();
        let progress = Progress::new("Indexing the crate", due.len() as u64).logged();
        let warn = |warning: &FileError| progress.say(format_args!("warning: {warning}"));
        let Ok(()) = contents.prepare(&due, |failure| {
            failure.inspect(warn);
            progress.advance(1);
            Ok::<_, Infallible>(())
        });
        contents.take_warning().inspect(warn);
        Ok(Some(contents.into()))
    }
}
