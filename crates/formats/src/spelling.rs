//! Names with accents, which a Mac writes as separate marks and other systems as whole letters.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

/// A folder's names that are not ASCII, under their composed form. A folder may have both spellings.
type Names = HashMap<String, Vec<String>>;

/// Finds how the disk spells a path. It lists each folder once at most.
#[derive(Default)]
pub(crate) struct Spellings(HashMap<PathBuf, Names>);

impl Spellings {
    /// What the disk has in neither spelling stays as it is.
    pub fn on_disk(&mut self, path: &Path) -> PathBuf {
        if path.as_os_str().is_ascii() {
            return path.to_owned();
        }
        let mut found = PathBuf::new();
        for name in path {
            found.push(self.other_spelling(&found, name).map_or(name, OsStr::new));
        }
        if found == path { path.to_owned() } else { found }
    }

    fn other_spelling(&mut self, folder: &Path, name: &OsStr) -> Option<&str> {
        let name = name.to_str().filter(|name| !name.is_ascii())?;
        let names = self.0.entry(folder.to_owned()).or_insert_with(|| names_in(folder));
        let spellings = names.get(&name.nfc().collect::<String>())?;
        spellings.iter().min().filter(|_| !spellings.iter().any(|own| own == name)).map(String::as_str)
    }
}

fn names_in(folder: &Path) -> Names {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let mut names = Names::new();
    for name in entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(|it| !it.is_ascii()) {
        names.entry(name.nfc().collect()).or_default().push(name);
    }
    names
}
