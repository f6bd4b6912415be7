//! A crate in use: it answers the recogniser, keeps up with the library, and mends the index.

use super::contents::{CrateContents, CrateFile};
use super::stored::known_track;
use crate::index::{IndexReader, IndexedTrack};
use crate::{AnalysisPool, Cache, Index, Store, Template};
use rhythmoscope::recognition::{KnownTrack, KnownTracks, Landmark, TrackId, TrackIndex};
use rhythmoscope_formats::FileError;
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// A set is heard again so many times at most: the posting files, and then what they are made of, may be damaged.
const MOST_REPAIRS: usize = 2;

/// The tracks to listen for, as the user has corrected them.
pub struct Crate {
    contents: Arc<CrateContents>,
    reader: IndexReader,
    files: Arc<[CrateFile]>,
    /// For each id of the index, the place of its file among `files`, if it is there.
    members: Vec<Option<u32>>,
    /// A track's number is this plus its id, so that an index that is made again gives none of them twice.
    first_number: u32,
    /// The state of the database that `files` and `stored` are of.
    revision: Option<(i64, u64)>,
    template: Option<Arc<Template>>,
    /// The tracks that have been asked for.
    stored: RefCell<HashMap<TrackId, Option<Arc<KnownTrack>>>>,
    mender: IndexMender,
}

impl Crate {
    /// It knows the tracks that are indexed by now, and each [`KnownTracks::refresh`] adds those that have come.
    pub fn new(contents: &Arc<CrateContents>) -> Self {
        let mut new = Self::unread(contents);
        new.catch_up();
        new
    }

    /// The tracks that the app lists in a database, without opening the list, which would read every file.
    /// Those that have yet to be indexed are seen to in the background, on one core, since a show may be running.
    pub fn of_library(database: &Path, cache_folder: Option<PathBuf>) -> Result<Self, FileError> {
        let (store, cache) = (Store::open(database)?, Cache::open(cache_folder));
        let index = Index::beside(cache.as_ref());
        let pool = AnalysisPool { cache, threads: Some(NonZeroUsize::MIN), ..AnalysisPool::default() };
        let mut new = Self::unread(&CrateContents::of_listed(pool, index.into(), store.into()).into());
        new.mender.is_due.set(true);
        new.refresh();
        Ok(new)
    }

    /// As [`Crate::new`], but it returns at once, and knows nothing before it is first refreshed.
    pub(crate) fn unread(contents: &Arc<CrateContents>) -> Self {
        Self {
            contents: Arc::clone(contents),
            reader: IndexReader::new(Arc::clone(&contents.index)),
            files: Arc::default(),
            members: Vec::new(),
            first_number: 0,
            revision: None,
            template: None,
            stored: RefCell::default(),
            mender: IndexMender::new(contents.index.losses()),
        }
    }

    /// Gives a crate to `hear`, which goes through a recorded set. If the index proves damaged on the way,
    /// it is mended and the set is heard again, so that the damage never shows in a result.
    pub fn follow<T>(contents: &Arc<CrateContents>, mut hear: impl FnMut(Self) -> T) -> T {
        for _ in 0..MOST_REPAIRS {
            let losses = contents.index.losses();
            let result = hear(Self::new(contents));
            if contents.index.losses() == losses {
                return result;
            }
            let Ok(()) = contents.prepare(&contents.unprepared(), |_| Ok::<_, Infallible>(()));
        }
        hear(Self::new(contents))
    }

    fn catch_up(&mut self) {
        let (revision, template) = (self.contents.store.revision().ok(), self.contents.template());
        let (origin, store_has_changed) = (self.reader.origin(), revision != self.revision);
        let index_has_changed = self.reader.update();
        if self.reader.origin() != origin && !self.members.is_empty() {
            self.first_number = self.first_number.wrapping_add(self.members.len() as u32);
            self.mender.is_due.set(true);
        }
        if store_has_changed || index_has_changed {
            self.files = self.contents.files(&self.files);
            self.members = members(&self.files, &self.contents);
            self.reader.load_unsorted(|id| matches!(self.members.get(id as usize), Some(Some(_))));
        }
        let are_stale = store_has_changed || template != self.template;
        self.stored.get_mut().retain(|_, track| track.is_some() && !are_stale);
        (self.revision, self.template) = (revision, template);
    }

    fn id_of(&self, track: TrackId) -> u32 {
        track.0.wrapping_sub(self.first_number)
    }

    fn file_of(&self, track: TrackId) -> Option<&CrateFile> {
        self.files.get((*self.members.get(self.id_of(track) as usize)?)? as usize)
    }
}

/// Of several files with the very same sound only the first counts, so that they do not crowd out other tracks.
fn members(files: &[CrateFile], contents: &CrateContents) -> Vec<Option<u32>> {
    let (indexed, mut digests) = (contents.index.tracks(), HashSet::new());
    let mut members = vec![None; indexed.values().map(|track| track.id as usize + 1).max().unwrap_or(0)];
    for (place, file) in (0..).zip(files) {
        if let Some(&IndexedTrack { id, digest, .. }) = indexed.get(&file.real)
            && digests.insert(digest)
        {
            members[id as usize] = Some(place);
        }
    }
    members
}

impl TrackIndex for Crate {
    fn postings(&self, key: u32, visit: &mut dyn FnMut(TrackId, Landmark)) {
        self.reader.postings(key, |id, landmark| {
            if let Some(Some(_)) = self.members.get(id as usize) {
                visit(TrackId(self.first_number.wrapping_add(id)), landmark);
            }
        });
    }

    fn texture(&self, track: TrackId) -> Option<Arc<[u64]>> {
        let file = self.file_of(track)?;
        let (texture, stamp) = self.contents.index.texture(self.id_of(track))?;
        let is_current = stamp.seems_to_hold(&file.real);
        // DJ programs write their tags as they play, so a file that has changed may be the very one that is heard.
        if !is_current && self.mender.changed.borrow_mut().insert((track, stamp.glance)) {
            self.mender.is_due.set(true);
        }
        is_current.then_some(texture)
    }
}

impl KnownTracks for Crate {
    fn track(&self, id: TrackId) -> Option<Arc<KnownTrack>> {
        let read = || {
            let track = self.contents.corrected(&self.file_of(id)?.path, self.template.clone())?;
            Some(Arc::new(known_track(&track)))
        };
        self.stored.borrow_mut().entry(id).or_insert_with(read).clone()
    }

    fn refresh(&mut self) {
        self.catch_up();
        self.mender.start_if_due(&self.contents);
    }
}

/// Indexes again what was lost or has changed, on a thread that ends soon after the crate is dropped.
struct IndexMender {
    is_due: Cell<bool>,
    /// The states that files have been found to have left. Each is seen to once.
    changed: RefCell<HashSet<(TrackId, i64)>>,
    /// Those of the index that have been seen to.
    losses: u32,
    thread: Option<JoinHandle<Result<(), ()>>>,
    is_dismissed: Arc<AtomicBool>,
}

impl IndexMender {
    fn new(losses: u32) -> Self {
        let (is_due, changed, thread, is_dismissed) = Default::default();
        Self { is_due, changed, losses, thread, is_dismissed }
    }

    fn start_if_due(&mut self, contents: &Arc<CrateContents>) {
        let (losses, is_idle) =
            (contents.index.losses(), self.thread.as_ref().is_none_or(JoinHandle::is_finished));
        if is_idle && (self.is_due.take() || losses != self.losses) {
            let (contents, is_dismissed) = (Arc::clone(contents), Arc::clone(&self.is_dismissed));
            let go_on = move |_| if is_dismissed.load(Ordering::Relaxed) { Err(()) } else { Ok(()) };
            let mend = move || contents.prepare(&contents.unprepared(), go_on);
            (self.thread, self.losses) = (thread::Builder::new().spawn(mend).ok(), losses);
        }
    }
}

impl Drop for IndexMender {
    fn drop(&mut self) {
        self.is_dismissed.store(true, Ordering::Relaxed);
    }
}
