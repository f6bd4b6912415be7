//! A track's identity.

use super::AnalysisPool;
use crate::Track;
use rhythmoscope::recognition::Fingerprint;
use rhythmoscope_formats::export::AudioPrint;
use std::cell::OnceCell;
use std::path::Path;

/// What a track's corrections are kept under: its sound, whatever its name, its tags, its gain and its container.
///
/// Its print tells which corrected recordings it could be, and only if there are any is its fingerprint needed to
/// decide. That comes from the index, or else from the file, so the index changes the speed and never the answer.
pub struct Recording<'a> {
    pub(crate) print: AudioPrint,
    source: Option<(&'a AnalysisPool, &'a Path)>,
    fingerprint: OnceCell<Option<Fingerprint>>,
}

impl<'a> Recording<'a> {
    /// That of a track which the pool has analysed.
    pub fn of(track: &'a Track, pool: &'a AnalysisPool) -> Self {
        Self { source: Some((pool, &track.path)), ..track.print.into() }
    }

    /// `None` if the file has gone, or no longer has this sound.
    pub(crate) fn fingerprint(&self) -> Option<&Fingerprint> {
        let read = || self.source.and_then(|(pool, path)| pool.fingerprint(path, &self.print));
        self.fingerprint.get_or_init(read).as_ref()
    }
}

/// One without a file is known by its print alone.
impl From<AudioPrint> for Recording<'_> {
    fn from(print: AudioPrint) -> Self {
        Self { print, source: None, fingerprint: OnceCell::new() }
    }
}
