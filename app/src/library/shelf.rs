//! The listed tracks, and how far each has come.

use super::crew::{Crew, Outcome};
use super::store::{History, Listed};
use super::{Analysis, Cache, Store};
use crossbeam::channel::{self, Receiver, Sender};
use rhythmoscope::Settings;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::export::{AudioPrint, Library, Program, Template, Track};
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::replace::Stamp;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const BPM_RANGE: &str = "bpm_range";
/// So many results are taken in at a time, which keeps a frame short.
const OUTCOMES_AT_ONCE: usize = 1_000;

/// A track in the list.
pub(super) struct Row {
    pub path: PathBuf,
    /// Its artist and its title, in small letters, to sort and search by.
    pub keys: [String; 2],
    /// `None` while it waits.
    pub result: Option<Result<Box<Ready>, String>>,
    is_final: bool,
}

/// A track that has been analysed, with what the table shows of it after its corrections.
pub(super) struct Ready {
    pub analysed: Track,
    pub warnings: Vec<String>,
    stamp: Stamp,
    pub history: History,
    pub bpm: Option<f64>,
    pub energy: f32,
    pub has_doubtful_grid: bool,
}

/// What was found under the paths that the user added.
#[derive(Default)]
struct Gathered {
    tracks: Vec<PathBuf>,
    libraries: Vec<(Program, PathBuf)>,
    problems: Vec<FileError>,
}

/// The library of the page.
pub struct Shelf {
    pub(super) store: Arc<Store>,
    pub(super) cache: Option<Arc<Cache>>,
    cache_folder: Option<PathBuf>,
    pub(super) settings: Settings,
    pub(super) crew: Crew,
    pub(super) rows: Vec<Row>,
    places: HashMap<PathBuf, usize>,
    /// The DJ programs' libraries that were added.
    pub(super) libraries: Vec<(Program, PathBuf)>,
    /// What the user has yet to be told.
    pub(super) problems: Vec<FileError>,
    /// Rises whenever a row changes.
    pub(super) revision: u64,
    pub(super) unfinished: usize,
    pub(super) searches: usize,
    /// How many tracks [`Shelf::undo_removal`] would bring back.
    pub(super) last_removed: usize,
    gathered: (Sender<Gathered>, Receiver<Gathered>),
}

impl Shelf {
    /// Lists what was listed before, and starts on whatever has not been analysed.
    pub fn open(database: &Path, cache_folder: Option<PathBuf>) -> Result<Self, FileError> {
        let (store, mut settings) = (Arc::new(Store::open(database)?), Settings::default());
        settings.bpm_range = store.choice(BPM_RANGE)?.unwrap_or(settings.bpm_range);
        let (cache, crew) = hire(settings, &store, &cache_folder);
        let libraries = store
            .listed(Listed::Libraries)?
            .into_iter()
            .filter_map(|path| Some((Program::of_library(&path)?, path)));
        let mut shelf = Self {
            libraries: libraries.collect(),
            last_removed: store.last_removed()?,
            store,
            cache,
            cache_folder,
            settings,
            crew,
            rows: Vec::new(),
            places: HashMap::new(),
            problems: Vec::new(),
            revision: 0,
            unfinished: 0,
            searches: 0,
            gathered: channel::unbounded(),
        };
        shelf.list(shelf.store.listed(Listed::Tracks)?);
        Ok(shelf)
    }

    /// Adds files, folders, playlists and libraries. What is listed already is looked at again.
    pub fn add(&mut self, paths: Vec<PathBuf>) {
        let (store, sender) = (Arc::clone(&self.store), self.gathered.0.clone());
        self.searches += 1;
        std::thread::spawn(move || sender.send(gather(paths, &store)).is_ok());
    }

    /// Lists tracks, and sees whether those that are listed already have changed.
    pub(super) fn list(&mut self, mut paths: Vec<PathBuf>) {
        paths.retain(|path| {
            let index = self.place_of(path);
            std::mem::take(&mut self.rows[index].is_final)
        });
        self.unfinished += paths.len();
        self.revision += 1;
        self.crew.add(paths);
    }

    /// Analyses a track again if its file has changed.
    pub(super) fn look_again(&mut self, path: &Path) {
        if self.ready(path).is_some_and(|ready| ready.stamp.check(path).is_err()) {
            self.list(vec![path.to_owned()]);
        }
    }

    fn place_of(&mut self, path: &Path) -> usize {
        *self.places.entry(path.to_owned()).or_insert_with(|| {
            let title = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            self.rows.push(Row {
                path: path.to_owned(),
                keys: [String::new(), title],
                result: None,
                is_final: true,
            });
            self.rows.len() - 1
        })
    }

    /// Lists a track that is analysed already, for this run only.
    pub fn put(&mut self, track: Track) {
        let index = self.place_of(&track.path);
        self.rows[index].set(track, Vec::new(), Stamp::default(), History::default());
        self.revision += 1;
    }

    /// Takes tracks off the list. Their files and their corrections stay.
    pub(super) fn remove(&mut self, paths: &[PathBuf]) {
        self.problems.extend(self.store.unlist(paths).err());
        let gone: HashSet<&PathBuf> = paths.iter().collect();
        self.rows.retain(|row| !gone.contains(&row.path));
        self.rearranged();
        self.start_again(|row| !row.is_final);
    }

    /// Brings the tracks that were taken off last back to their places.
    pub(super) fn undo_removal(&mut self) {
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

    pub(super) fn forget_removals(&mut self) {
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

    pub(super) fn set_bpm_range(&mut self, range: [f32; 2]) {
        self.settings.bpm_range = range;
        self.problems.extend(self.store.choose(BPM_RANGE, &range).err());
        self.start_again(|_| true);
    }

    fn start_again(&mut self, is_due: fn(&Row) -> bool) {
        let was_paused = self.crew.is_paused();
        (self.cache, self.crew) = hire(self.settings, &self.store, &self.cache_folder);
        self.crew.pause(was_paused);
        let due = self.rows.iter().filter(|row| is_due(row)).map(|row| row.path.clone()).collect();
        self.rows.iter_mut().for_each(|row| row.is_final = true);
        self.unfinished = 0;
        self.list(due);
    }

    /// Takes in what the threads have found.
    pub(super) fn update(&mut self) {
        while let Ok(Gathered { tracks, libraries, problems }) = self.gathered.1.try_recv() {
            self.searches -= 1;
            self.problems.extend(problems);
            self.libraries.retain(|known| !libraries.contains(known));
            self.libraries.extend(libraries);
            self.list(tracks);
            self.count_removed();
        }
        for Outcome { path, result, is_final } in self.crew.outcomes.try_iter().take(OUTCOMES_AT_ONCE) {
            let Some(row) = self.places.get(&path).map(|&index| &mut self.rows[index]) else { continue };
            match result {
                Ok((Analysis { track, warnings, stamp, .. }, history)) => {
                    // The user may have corrected it since the thread looked.
                    let newer = row
                        .ready()
                        .filter(|it| it.analysed.print.matches(&track.print))
                        .map(|it| it.history.clone());
                    row.set(track, warnings, stamp, newer.unwrap_or(history));
                }
                Err(failure) if failure.path == path => row.result = Some(Err(failure.cause)),
                Err(failure) => row.result = Some(Err(failure.to_string())),
            }
            self.unfinished -= usize::from(is_final && !std::mem::replace(&mut row.is_final, true));
            self.revision += 1;
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.searches > 0 || !self.crew.outcomes.is_empty() || (self.unfinished > 0 && !self.crew.is_paused())
    }

    pub(super) fn ready(&self, path: &Path) -> Option<&Ready> {
        self.rows[*self.places.get(path)?].ready()
    }

    /// The same, once the file has been found to be as it was analysed.
    pub(super) fn settled(&self, path: &Path) -> Option<&Ready> {
        Some(&self.rows[*self.places.get(path)?]).filter(|row| row.is_final)?.ready()
    }

    /// Changes a recording's corrections in the database, and shows what that then holds.
    pub(super) fn change(
        &mut self,
        print: &AudioPrint,
        change: impl FnOnce(&Store) -> Result<(), FileError>,
    ) {
        match change(&self.store).and_then(|()| self.store.history(print)) {
            Ok(history) => {
                let all = self.rows.iter_mut().filter_map(|row| row.result.as_mut()?.as_mut().ok());
                all.filter(|ready| ready.analysed.print.matches(print))
                    .for_each(|ready| ready.correct(history.clone()));
                self.revision += 1;
            }
            Err(failure) => self
                .problems
                .push(FileError::new(&failure.path, format!("the change was not made: {}", failure.cause))),
        }
    }
}

impl Row {
    pub fn ready(&self) -> Option<&Ready> {
        self.result.as_ref()?.as_deref().ok()
    }

    fn set(&mut self, analysed: Track, warnings: Vec<String>, stamp: Stamp, history: History) {
        self.keys = [analysed.artist(), &analysed.title()].map(str::to_lowercase);
        let energy = analysed.energy();
        let mut ready = Ready {
            analysed,
            warnings,
            stamp,
            history: History::default(),
            bpm: None,
            energy,
            has_doubtful_grid: false,
        };
        ready.correct(history);
        self.result = Some(Ok(ready.into()));
    }
}

impl Ready {
    fn correct(&mut self, history: History) {
        self.history = history;
        let corrected = self.history.corrections.grid.is_some().then(|| self.track(None));
        let track = corrected.as_ref().unwrap_or(&self.analysed);
        (self.bpm, self.has_doubtful_grid) = (track.bpm, track.has_doubtful_grid());
    }

    pub fn is_corrected(&self) -> bool {
        self.history.corrections != Default::default()
    }

    /// As it is exported.
    pub fn track(&self, template: Option<Arc<Template>>) -> Track {
        self.analysed.clone().corrected(self.history.corrections.clone(), template)
    }
}

fn hire(
    settings: Settings,
    store: &Arc<Store>,
    cache_folder: &Option<PathBuf>,
) -> (Option<Arc<Cache>>, Crew) {
    let cache = Cache::open(cache_folder.clone(), settings, None).map(Arc::new);
    (cache.clone(), Crew::start(settings, Arc::clone(store), cache))
}

fn gather(paths: Vec<PathBuf>, store: &Store) -> Gathered {
    let (mut found, mut music) = (Gathered::default(), Vec::new());
    for path in paths.iter().map(|path| std::path::absolute(path).unwrap_or_else(|_| path.clone())) {
        match Program::of_library(&path).map(|_| Library::read(&path)) {
            None => music.push(path),
            Some(Err(failure)) => found.problems.push(failure),
            Some(Ok(library)) => {
                found.tracks.extend(Inputs::find(&[], Some(&library)).files);
                found.libraries.push((library.program(), path));
            }
        }
    }
    let Inputs { files, failures, warnings, .. } = Inputs::find(&music, None);
    found.tracks.extend(files);
    found.problems.extend(failures.into_iter().chain(warnings));
    if let ([first, ..], true) = (&paths[..], found.tracks.is_empty() && found.problems.is_empty()) {
        found.problems.push(FileError::new(first, "no audio files were found"));
    }
    let libraries: Vec<PathBuf> = found.libraries.iter().map(|(_, path)| path.clone()).collect();
    for (kind, paths) in [(Listed::Tracks, &found.tracks), (Listed::Libraries, &libraries)] {
        found.problems.extend(store.list(kind, paths).err());
    }
    found
}
