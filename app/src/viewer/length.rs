//! How long the viewer's file is.

use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::AudioFile;
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// What the header says at first. Not every file states its length, or states it rightly, so a
/// thread counts the frames meanwhile.
pub struct FileLength {
    stated_s: Option<f64>,
    counted_s: Arc<OnceLock<f64>>,
}

impl FileLength {
    /// Returns at once. `on_counted` is called from the other thread.
    pub fn of(path: &Path, stated_s: Option<f64>, on_counted: impl FnOnce() + Send + 'static) -> Self {
        let counted_s = Arc::new(OnceLock::new());
        let (path, result) = (path.to_owned(), Arc::clone(&counted_s));
        // The player comes to any fault in the file too, and reports it.
        std::thread::spawn(move || count_s(&path).map(|length_s| (result.set(length_s), on_counted())));
        Self { stated_s, counted_s }
    }

    pub fn seconds(&self) -> Option<f64> {
        self.counted_s.get().copied().or(self.stated_s)
    }
}

fn count_s(path: &Path) -> Result<f64, FileError> {
    let mut file = AudioFile::open(path)?;
    let mut frames = 0;
    while let Some(block) = file.next_block()? {
        frames += block.first().map_or(0, Vec::len);
    }
    Ok(frames as f64 / f64::from(file.sample_rate_hz()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rhythmoscope_synth::write_wav;

    #[test]
    fn the_stated_length_stands_until_the_frames_are_counted() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("two seconds.wav");
        assert_eq!(FileLength::of(&folder.path().join("unread"), Some(7.0), || {}).seconds(), Some(7.0));

        write_wav(&path, &[&[0.0; 16_000]], 8_000).unwrap();
        let (counted, wait) = std::sync::mpsc::channel();
        let length = FileLength::of(&path, Some(7.0), move || counted.send(()).unwrap());
        wait.recv_timeout(std::time::Duration::from_secs(60)).unwrap();
        assert_eq!(length.seconds(), Some(2.0));
    }
}
