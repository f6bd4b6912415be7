//! Which files a crate holds, and getting them analysed and indexed.

use crate::sources::FoundTracks;
use crate::store::Listed;
use crate::{AnalysisPool, Cache, Index, Recording, Store, Template, TemplateFolder, Track};
use parking_lot::Mutex;
use rhythmoscope::Settings;
use rhythmoscope_formats::{FileError, InFile};
use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A crate as the user has described it.
#[derive(Default)]
pub struct CrateRequest {
    /// Files, folders, playlists and DJ programs' libraries.
    pub paths: Vec<PathBuf>,
    /// The recordings that will be followed. They are no tracks, even if they lie among them.
    pub sets: Vec<PathBuf>,
    /// How its tracks are analysed.
    pub settings: Settings,
    /// Without a number, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Where the analyses and the index are kept, if anywhere.
    pub cache: Option<Cache>,
    /// The app's database, if its corrections are wanted. It need not exist.
    pub database: Option<PathBuf>,
    /// The name or the file of a template, in place of the one that is chosen in the app.
    pub template: Option<PathBuf>,
}

/// A file of a crate.
#[derive(Clone)]
pub(super) struct CrateFile {
    /// As the user knows it.
    pub path: PathBuf,
    /// Without links, as the index knows it.
    pub real: PathBuf,
}

/// What any number of [`Crate`](crate::Crate)s are made of.
pub struct CrateContents {
    pool: AnalysisPool,
    pub(super) index: Arc<Index>,
    pub(super) store: Arc<Store>,
    /// Without any, they are the tracks of the app's list, whichever those are at the time.
    given: Option<Arc<[CrateFile]>>,
    template: Option<Arc<Template>>,
    /// The analyses that no cache has taken.
    unsaved: Mutex<HashMap<PathBuf, Track>>,
}

impl CrateContents {
    /// Finds the tracks, and tells `warn` what it passes over. It fails if there are none.
    pub fn gather(request: CrateRequest, warn: &dyn Fn(FileError)) -> Result<Self, FileError> {
        let CrateRequest { paths, sets, settings, threads, cache, database, template } = request;
        paths.iter().try_for_each(|path| path.metadata().map(drop).in_file(path))?;
        let store = match database {
            Some(path) if path.exists() => Store::open(&path)?,
            path => Store::unsaved(&path.unwrap_or_else(Store::usual_path))?,
        };
        let template = template.map(|name| TemplateFolder(&store).find(&name)).transpose()?.map(Arc::new);

        let FoundTracks { tracks, mut problems, .. } = FoundTracks::under(&paths);
        let failure = problems.pop_if(|_| tracks.is_empty());
        problems.into_iter().for_each(warn);
        failure.map_or(Ok(()), Err)?;
        let mut taken: HashSet<PathBuf> = sets.iter().flat_map(|set| set.canonicalize()).collect();
        let files = tracks.into_iter().filter_map(|path| CrateFile::at(path).map_err(warn).ok());
        let given = Some(files.filter(|file| taken.insert(file.real.clone())).collect());

        let pool = AnalysisPool { settings, threads, cache, ..AnalysisPool::default() };
        let index = Arc::new(Index::beside(pool.cache.as_ref()));
        Ok(Self { given, template, ..Self::of_listed(pool, index, store.into()) })
    }

    pub(crate) fn of_listed(pool: AnalysisPool, index: Arc<Index>, store: Arc<Store>) -> Self {
        let pool = AnalysisPool { index: Some(Arc::clone(&index)), ..pool };
        Self { pool, index, store, given: None, template: None, unsaved: Mutex::default() }
    }

    /// The tracks that have yet to be analysed or indexed as they now are. It reads none of them.
    pub fn unprepared(&self) -> Vec<PathBuf> {
        let (indexed, pool, unsaved) = (self.index.tracks(), self.pool(), self.unsaved.lock());
        let is_prepared = |CrateFile { path, real }: &CrateFile| {
            indexed.get(real).is_some_and(|track| track.stamp.seems_to_hold(real))
                && (unsaved.contains_key(path) || pool.has_result_for(real))
        };
        self.files(&[]).iter().filter(|file| !is_prepared(file)).map(|file| file.path.clone()).collect()
    }

    /// Analyses and indexes tracks. `done` is called after each, with why it cannot be read if so,
    /// and ends the work by failing.
    pub fn prepare<E>(
        &self,
        tracks: &[PathBuf],
        mut done: impl FnMut(Option<FileError>) -> Result<(), E>,
    ) -> Result<(), E> {
        let pool = self.pool();
        pool.run(tracks, drop, |path, outcome| {
            let analysis = match outcome {
                Ok(analysis) => analysis,
                Err(failure) => return done(Some(failure)),
            };
            if pool.cache.as_ref().is_none_or(|cache| cache.failure().is_some()) {
                self.unsaved.lock().insert(path.to_owned(), analysis.track);
            }
            done(None)
        })?;
        self.index.sort();
        Ok(())
    }

    /// What has gone wrong with the index since the last call.
    pub fn take_warning(&self) -> Option<FileError> {
        self.index.take_warning()
    }

    /// The files as they are now. `former` spares the look at those that were there before.
    pub(super) fn files(&self, former: &[CrateFile]) -> Arc<[CrateFile]> {
        self.given.clone().unwrap_or_else(|| {
            let former: HashMap<&Path, &CrateFile> = former.iter().map(|file| (&*file.path, file)).collect();
            let file =
                |path: PathBuf| former.get(&*path).map(|&it| it.clone()).or_else(|| CrateFile::at(path).ok());
            self.store.listed(Listed::Tracks).unwrap_or_default().into_iter().filter_map(file).collect()
        })
    }

    pub(super) fn template(&self) -> Option<Arc<Template>> {
        self.template.clone().or_else(|| TemplateFolder(&self.store).chosen().map(Arc::new))
    }

    /// A track with the user's corrections. Unless the database can be read, it is as it was heard.
    pub(super) fn corrected(&self, path: &Path, template: Option<Arc<Template>>) -> Option<Track> {
        let unsaved = self.unsaved.lock().get(path).cloned();
        let track = unsaved.or_else(|| Some(self.pool().analyse(path, &drop, &mut |_| {}).ok()?.track))?;
        let history = self.store.history(&Recording::of(&track, &self.pool)).unwrap_or_default();
        Some(track.corrected(history.corrections, template))
    }

    fn pool(&self) -> AnalysisPool {
        let app_settings = self.given.is_none().then(|| self.store.settings().ok()).flatten();
        AnalysisPool { settings: app_settings.unwrap_or(self.pool.settings), ..self.pool.clone() }
    }
}

impl CrateFile {
    fn at(path: PathBuf) -> Result<Self, FileError> {
        Ok(Self { real: path.canonicalize().in_file(&path)?, path })
    }
}
