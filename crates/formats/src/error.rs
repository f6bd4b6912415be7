//! The one error of this crate.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A file that could not be read or written. Displays as one line: the file and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {cause}", path.display())]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong, in words for the user.
    pub cause: String,
}

impl FileError {
    /// Names a file and a cause.
    pub fn new(path: &Path, cause: impl Display) -> Self {
        let cause = cause.to_string();
        // The system's number for an error tells a musician nothing.
        let words = cause.split(" (os error ").next().unwrap_or_default();
        Self { path: path.to_owned(), cause: words.to_owned() }
    }
}

/// Turns any error into a [`FileError`].
pub trait InFile<T> {
    /// Names the file that the error is about.
    fn in_file(self, path: &Path) -> Result<T, FileError>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T, FileError> {
        self.map_err(|cause| FileError::new(path, cause))
    }
}
