//! The list itself: adding to it, taking from it, and taking in what the pool has found.

use super::background::{Background, Finding};
use super::row::{AnalysedTrack, ListedTrack};
use crate::sources::FoundTracks;
use crate::store::Listed;
use crate::{
    AnalysisPool, Cache, CorrectionHistory, Crate, CrateContents, FileAnalysis, Index, Recording, Store,
    Track,
};
use crossbeam::channel::{self, Receiver, Sender};
use rhythmoscope::Settings;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::dj::Program;
use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// So many results are taken in at a time, which keeps a frame short.
const FINDINGS_AT_ONCE: usize = 1_000;

/// The tracks of the Library page.
pub struct TrackList {
    /// The user's database.
    pub store: Arc<Store>,
    /// In the order in which they were added.
    pub rows: Vec<ListedTrack>,
    /// The DJ programs' libraries that were added.
    pub libraries: Vec<(Program, PathBuf)>,
    /// What the user has yet to be told.
    pub problems: Vec<FileError>,
    /// Rises whenever a row changes.
    pub revision: u64,
    /// How many rows have yet to be looked at.
    pub unfinished: usize,
    /// How many additions are still being searched for tracks.
    pub searches: usize,
    /// How many tracks [`TrackList::undo_removal`] would bring back.
    pub last_removed: usize,
    index: Arc<Index>,
    background: Background,
    places: HashMap<PathBuf, usize>,
    gathered: (Sender<FoundTracks>, Receiver<FoundTracks>),
}

impl TrackList {
    /// Lists what was listed before, and starts on whatever has not been analysed.
    pub fn open(database: &Path, cache_folder: Option<PathBuf>) -> Result<Self, FileError> {
        let (store, cache) = (Arc::new(Store::open(database)?), Cache::open(cache_folder));
        let (settings, index) = (store.settings()?, Arc::new(Index::beside(cache.as_ref())));
        let pool =
            AnalysisPool { settings, cache, index: Some(Arc::clone(&index)), ..AnalysisPool::default() };
        let background = Background::start(pool.into(), Arc::clone(&store), false);
        let libraries = store
            .listed(Listed::Libraries)?
            .into_iter()
            .filter_map(|path| Some((Program::of_library(&path)?, path)));
        let mut list = Self {
            libraries: libraries.collect(),
            last_removed: store.last_removed()?,
            store,
            index,
            background,
            rows: Vec::new(),
            places: HashMap::new(),
            problems: Vec::new(),
            revision: 0,
            unfinished: 0,
            searches: 0,
            gathered: channel::unbounded(),
        };
        list.list(list.store.listed(Listed::Tracks)?);
        Ok(list)
    }

    /// Adds files, folders, playlists and libraries. What is listed already is looked at again.
    pub fn add(&mut self, paths: Vec<PathBuf>) {
        let (store, sender) = (Arc::clone(&self.store), self.gathered.0.clone());
        self.searches += 1;
        std::thread::spawn(move || sender.send(gather(paths, &store)).is_ok());
    }

    /// Lists tracks, and sees whether those that are listed already have changed.
    pub fn list(&mut self, mut paths: Vec<PathBuf>) {
        paths.retain(|path| {
            let index = self.place_of(path);
            std::mem::take(&mut self.rows[index].is_final)
        });
        self.unfinished += paths.len();
        self.revision += 1;
        self.background.add(paths);
    }

    /// Analyses a track again if its file has changed.
    pub fn look_again(&mut self, path: &Path) {
        if self.analysed(path).is_some_and(|analysed| analysed.stamp.check(path).is_err()) {
            self.list(vec![path.to_owned()]);
        }
    }

    fn place_of(&mut self, path: &Path) -> usize {
        *self.places.entry(path.to_owned()).or_insert_with(|| {
            self.rows.push(ListedTrack::new(path));
            self.rows.len() - 1
        })
    }

    /// Lists a track that is analysed already, for this run only.
    pub fn put(&mut self, track: Track) {
        let index = self.place_of(&track.path);
        self.rows[index].set(FileAnalysis { track, ..FileAnalysis::default() }, CorrectionHistory::default());
        self.revision += 1;
    }

    /// Takes tracks off the list. Their files and their corrections stay.
    pub fn remove(&mut self, paths: &[PathBuf]) {
        self.problems.extend(self.store.unlist(paths).err());
        let gone: HashSet<&PathBuf> = paths.iter().collect();
        self.rows.retain(|row| !gone.contains(&row.path));
        self.rearranged();
        self.start_again(self.pool().settings, |row| !row.is_final);
    }

    /// Brings the tracks that were taken off last back to their places.
    pub fn undo_removal(&mut self) {
        match self.store.undo_removal().and_then(|()| self.store.listed(Listed::Tracks)) {
            Ok(paths) => {
                self.list(paths.iter().filter(|&path| !self.places.contains_key(path)).cloned().collect());
                let order: HashMap<&PathBuf, usize> = paths.iter().zip(0..).collect();
                self.rows.sort_by_cached_key(|row| order.get(&row.path).copied());
                self.rearranged();
            }
            Err(failure) => self.problems.push(failure),
        }
    }

    /// Leaves them off for good.
    pub fn forget_removals(&mut self) {
        self.problems.extend(self.store.forget_removals().err());
        self.count_removed();
    }

    fn rearranged(&mut self) {
        self.places = self.rows.iter().enumerate().map(|(index, row)| (row.path.clone(), index)).collect();
        self.revision += 1;
        self.count_removed();
    }

    fn count_removed(&mut self) {
        self.last_removed = self.store.last_removed().unwrap_or(0);
    }

    /// Analyses every track again.
    pub fn set_bpm_range(&mut self, range: [f32; 2]) {
        let mut settings = self.pool().settings;
        settings.bpm_range = range;
        self.problems.extend(self.store.choose_bpm_range(range).err());
        self.start_again(settings, |_| true);
    }

    /// How its tracks are analysed.
    pub fn pool(&self) -> &Arc<AnalysisPool> {
        self.background.pool()
    }

    /// Its tracks, for the recogniser. Each refresh brings them up to date with the list, the corrections and
    /// the template, and the first one reads the index.
    pub fn known_tracks(&self) -> Crate {
        // A show may be running, so whatever has to be indexed again takes one core.
        let pool = AnalysisPool { threads: Some(NonZeroUsize::MIN), ..AnalysisPool::clone(self.pool()) };
        Crate::unread(
            &CrateContents::of_listed(pool, Arc::clone(&self.index), Arc::clone(&self.store)).into(),
        )
    }

    /// Whether the analysis stands still.
    pub fn is_paused(&self) -> bool {
        self.background.is_paused()
    }

    /// Stops the analysis where it is, or lets it go on.
    pub fn pause(&self, is_paused: bool) {
        self.background.pause(is_paused);
    }

    fn start_again(&mut self, settings: Settings, is_due: fn(&ListedTrack) -> bool) {
        let pool = AnalysisPool { settings, ..AnalysisPool::clone(self.pool()) };
        self.background = Background::start(pool.into(), Arc::clone(&self.store), self.is_paused());
        let due = self.rows.iter().filter(|row| is_due(row)).map(|row| row.path.clone()).collect();
        self.rows.iter_mut().for_each(|row| row.is_final = true);
        self.unfinished = 0;
        self.list(due);
    }

    /// Takes in what the threads have found.
    pub fn update(&mut self) {
        self.problems.extend(self.index.take_warning().filter(|warning| !self.problems.contains(warning)));
        while let Ok(FoundTracks { tracks, libraries, problems }) = self.gathered.1.try_recv() {
            self.searches -= 1;
            self.problems.extend(problems);
            self.libraries.retain(|known| !libraries.contains(known));
            self.libraries.extend(libraries);
            self.list(tracks);
            self.count_removed();
        }
        for Finding { path, result, is_final } in self.background.findings.try_iter().take(FINDINGS_AT_ONCE) {
            let Some(row) = self.places.get(&path).map(|&index| &mut self.rows[index]) else { continue };
            match result {
                Ok((analysis, history)) => {
                    // The user may have corrected it since the thread looked.
                    let recording = Recording::of(&analysis.track, self.background.pool());
                    let is_in_doubt = row.analysed().is_some_and(|it| it.history != history);
                    let newer = is_in_doubt.then(|| self.store.history(&recording).ok()).flatten();
                    row.set(analysis, newer.unwrap_or(history));
                }
                Err(failure) if failure.path == path => row.result = Some(Err(failure.cause)),
                Err(failure) => row.result = Some(Err(failure.to_string())),
            }
            self.unfinished -= usize::from(is_final && !std::mem::replace(&mut row.is_final, true));
            self.revision += 1;
        }
    }

    /// Whether [`TrackList::update`] will have more to take in.
    pub fn is_busy(&self) -> bool {
        self.searches > 0
            || !self.background.findings.is_empty()
            || (self.unfinished > 0 && !self.background.is_paused())
    }

    /// A listed track, unless it waits or has failed.
    pub fn analysed(&self, path: &Path) -> Option<&AnalysedTrack> {
        self.rows[*self.places.get(path)?].analysed()
    }

    /// The same, once the file has been found to be as it was analysed.
    pub fn settled(&self, path: &Path) -> Option<&AnalysedTrack> {
        Some(&self.rows[*self.places.get(path)?]).filter(|row| row.is_final)?.analysed()
    }

    /// Changes the corrections of a track's recording in the database, and shows what that then holds.
    pub fn change(
        &mut self,
        track: &Track,
        change: impl FnOnce(&Store, &Recording) -> Result<(), FileError>,
    ) {
        let pool = self.background.pool();
        let all = self.rows.iter_mut().filter_map(|row| row.result.as_mut()?.as_mut().ok());
        let mut alike = all.filter(|analysed| analysed.heard.print.unlikeness(&track.print).is_some());
        let outcome = change(&self.store, &Recording::of(track, pool)).and_then(|()| {
            alike.try_for_each(|analysed| {
                analysed.history = self.store.history(&Recording::of(&analysed.heard, pool))?;
                analysed.follow_corrections();
                Ok(())
            })
        });
        self.revision += 1;
        if let Err(FileError { path, cause, .. }) = outcome {
            self.problems.push(FileError::new(&path, format!("the change was not made: {cause}")));
        }
    }
}

fn gather(paths: Vec<PathBuf>, store: &Store) -> FoundTracks {
    let paths: Vec<_> = paths.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path)).collect();
    let mut found = FoundTracks::under(&paths);
    let libraries: Vec<PathBuf> = found.libraries.iter().map(|(_, path)| path.clone()).collect();
    for (kind, paths) in [(Listed::Tracks, &found.tracks), (Listed::Libraries, &libraries)] {
        found.problems.extend(store.list(kind, paths).err());
    }
    found
}
