//! The tracks to listen for.

use crate::work::{Interrupt, invalid};
use pyo3::prelude::*;
use rhythmoscope::Settings;
use rhythmoscope_library::{Cache, CrateContents, CrateRequest, Store};
use std::cell::RefCell;
use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::Arc;

/// The package's `Crate`, which has checked its values.
#[derive(FromPyObject)]
pub struct CrateChoices {
    paths: Vec<PathBuf>,
    template: Option<PathBuf>,
    corrections: bool,
    database: Option<PathBuf>,
    cache: bool,
    cache_dir: Option<PathBuf>,
}

impl CrateChoices {
    /// Analyses and indexes whatever is new, and says what it had to pass over.
    pub fn open(
        self,
        settings: Settings,
        set: Option<PathBuf>,
        interrupt: &Interrupt,
    ) -> PyResult<(Arc<CrateContents>, Vec<String>)> {
        let request = CrateRequest {
            paths: self.paths,
            sets: set.into_iter().collect(),
            settings,
            threads: None,
            cache: Cache::open(self.cache_dir).filter(|_| self.cache),
            database: self.corrections.then(|| self.database.unwrap_or_else(Store::usual_path)),
            template: self.template,
        };
        let warnings = RefCell::new(Vec::new());
        let contents = CrateContents::gather(request, &|warning| warnings.borrow_mut().push(warning));
        let (contents, mut warnings) = (contents.map_err(invalid)?, warnings.into_inner());
        let Ok(()) = contents.prepare(&contents.unprepared(), |failure| {
            interrupt.check();
            warnings.extend(failure);
            Ok::<_, Infallible>(())
        });
        warnings.extend(contents.take_warning());
        Ok((contents.into(), warnings.iter().map(ToString::to_string).collect()))
    }
}
