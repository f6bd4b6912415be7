//! The databases of DJ programs, by their first bytes.

use std::collections::HashSet;
use std::path::Path;

const MARKS: [(&[u8], &str); 4] = [
    (b"SQLite format 3\0", "a database such as Mixxx, Engine DJ and Serato keep"),
    (b"vrsn\0\0", "a database or a crate of Serato"),
    // `export.pdb` on a stick: four zeros, and the size of its pages.
    (b"\0\0\0\0\0\x10\0\0", "a database of rekordbox"),
    (b"PMAI\0\0", "an analysis file of rekordbox"),
];
/// Every size of page that SQLCipher uses by default is a multiple of this.
const PAGE_BYTES: usize = 1024;
/// A page of random bytes has about 251 different ones.
const FEWEST_BYTE_VALUES_IN_CIPHER: usize = 230;

/// What kind of database a file is, given its `head`.
pub(super) fn kind_of(path: &Path, head: &[u8]) -> Option<&'static str> {
    let marked = MARKS.iter().find(|(mark, _)| head.starts_with(mark)).map(|(_, kind)| *kind);
    marked.or_else(|| is_encrypted(path, head).then_some("an encrypted database such as rekordbox keeps"))
}

/// rekordbox's `master.db` has no mark: it is whole pages of what looks like noise.
fn is_encrypted(path: &Path, head: &[u8]) -> bool {
    let byte_values = head.iter().take(PAGE_BYTES).collect::<HashSet<_>>().len();
    let has_whole_pages = path.metadata().is_ok_and(|file| file.len() % PAGE_BYTES as u64 == 0);
    let is_ours = head.starts_with(b"\x89PNG") || head.starts_with(b"MThd");
    has_whole_pages && byte_values >= FEWEST_BYTE_VALUES_IN_CIPHER && !is_ours
}
