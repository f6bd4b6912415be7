//! Has the show listen for the Library's tracks, with nothing to set up.

use rhythmoscope_formats::say;
use rhythmoscope_gui::Instance;
use rhythmoscope_library::{Crate, TrackList};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Gives the session its tracks once. They keep up with the library by themselves, and a second set would
/// lose the track that is playing.
#[derive(Clone)]
pub struct LibraryLink {
    instance: Arc<Instance>,
    is_made: Arc<AtomicBool>,
}

impl LibraryLink {
    /// Opens the library on another thread, and only if there is one.
    pub fn start(instance: Arc<Instance>, database: PathBuf, cache_folder: Option<PathBuf>) -> Self {
        let exists = database.exists();
        let link = Self { instance, is_made: Arc::new(exists.into()) };
        if exists {
            let link = link.clone();
            std::thread::spawn(move || link.open(database, cache_folder));
        }
        link
    }

    fn open(&self, database: PathBuf, cache_folder: Option<PathBuf>) {
        match Crate::of_library(&database, cache_folder) {
            Ok(tracks) => self.instance.session.set_known_tracks(Some(Box::new(tracks))),
            Err(failure) => {
                let problem =
                    format!("No track will be recognised, since the library cannot be opened. {failure}.");
                say(format_args!("warning: {problem}"));
                self.instance.notice.lock().get_or_insert(problem);
                self.is_made.store(false, Ordering::Relaxed);
                self.instance.session.announce_change();
            }
        }
    }

    /// For a library that the Library page has made or opened since the start.
    pub fn offer(&self, list: &TrackList) {
        if !self.is_made.swap(true, Ordering::Relaxed) {
            self.instance.session.set_known_tracks(Some(Box::new(list.known_tracks())));
        }
    }
}
