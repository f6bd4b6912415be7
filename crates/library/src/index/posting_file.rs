//! The landmarks of many tracks, filed by key. A file is written once and never changed.
//!
//! It holds the postings, bucket after bucket, and then a directory with each bucket's end and checksum.
//! A look-up is one read. The file is not mapped, since gigabytes of it would then count as the program's
//! memory, and a file that is cut short would crash it.

use rhythmoscope::recognition::Landmark;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A landmark's key, its track's id, and the rest of it.
pub(super) type Posting = [u8; POSTING_BYTES];
/// The count of postings up to a bucket's end, and the checksum of its own.
type DirectoryEntry = [u8; 8];

const POSTING_BYTES: usize = 8 + Landmark::BYTES;
/// Files are merged a slice of the keys at a time, which bounds the memory that this takes.
const SLICE_BITS: u32 = 8;
pub(super) const SLICES: usize = 1 << SLICE_BITS;
/// The least mean size of a bucket. Reading so many postings costs less than the call to the system.
const POSTINGS_PER_BUCKET: u32 = 32;

pub(super) fn posting(track: u32, landmark: Landmark) -> Posting {
    let mut posting = [0; POSTING_BYTES];
    posting[..4].copy_from_slice(&landmark.key().to_le_bytes());
    posting[4..8].copy_from_slice(&track.to_le_bytes());
    posting[8..].copy_from_slice(&landmark.to_bytes());
    posting
}

#[inline(always)]
fn key_of(&[a, b, c, d, ..]: &Posting) -> u32 {
    u32::from_le_bytes([a, b, c, d])
}

#[inline(always)]
pub(super) fn track_of(&[_, _, _, _, a, b, c, d, ..]: &Posting) -> u32 {
    u32::from_le_bytes([a, b, c, d])
}

/// Fibonacci hashing (Knuth, TAOCP §6.4). With more bits, each bucket is divided and their order stays.
#[inline(always)]
fn bucket_of(key: u32, bits: u32) -> usize {
    (key.wrapping_mul(0x9E37_79B9) >> (u32::BITS - bits)) as usize
}

pub(super) fn slice_of(key: u32) -> usize {
    bucket_of(key, SLICE_BITS)
}

/// What the catalogue says of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PostingFileEntry {
    /// The id of the latest track that it covers.
    pub last_track: u32,
    /// Random, and its name.
    pub number: i64,
    pub postings: u32,
    pub bucket_bits: u32,
    /// That of its directory.
    pub checksum: u32,
}

impl PostingFileEntry {
    pub const EXTENSION: &str = "postings";

    /// That of a file yet to be written, with at most so many postings.
    pub fn planned(last_track: u32, number: i64, postings: u32) -> Self {
        let bucket_bits = (postings / POSTINGS_PER_BUCKET).max(SLICES as u32).ilog2();
        Self { last_track, number, postings, bucket_bits, checksum: 0 }
    }

    pub fn path(&self, folder: &Path) -> PathBuf {
        folder.join(format!("{:016x}.{}", self.number, Self::EXTENSION))
    }

    fn buckets_per_slice(&self) -> usize {
        1 << (self.bucket_bits - SLICE_BITS)
    }
}

/// An open file. Whatever fails to be read from it is damage.
pub(super) struct PostingFile {
    pub entry: PostingFileEntry,
    file: File,
    directory: Vec<DirectoryEntry>,
    /// Holds what was last read, and only grows.
    buffer: Vec<Posting>,
}

impl PostingFile {
    pub fn open(folder: &Path, entry: PostingFileEntry) -> Option<Self> {
        let mut file = File::open(entry.path(folder)).ok()?;
        let buckets = (SLICE_BITS..u32::BITS).contains(&entry.bucket_bits).then(|| 1 << entry.bucket_bits)?;
        let directory_start = u64::from(entry.postings) * POSTING_BYTES as u64;
        if file.metadata().ok()?.len() != directory_start + buckets * size_of::<DirectoryEntry>() as u64 {
            return None;
        }
        let mut directory = vec![[0; _]; buckets as usize];
        file.seek(SeekFrom::Start(directory_start)).ok()?;
        file.read_exact(directory.as_flattened_mut()).ok()?;
        let is_intact = crc32fast::hash(directory.as_flattened()) == entry.checksum;
        is_intact.then_some(Self { entry, file, directory, buffer: Vec::new() })
    }

    /// Visits the postings of a key, in the order of their tracks.
    pub fn look_up(&mut self, key: u32, visit: &mut impl FnMut(u32, Landmark)) -> Option<()> {
        let bucket = bucket_of(key, self.entry.bucket_bits);
        for posting in self.read(bucket..bucket + 1)? {
            if key_of(posting) == key {
                let [_, _, _, _, _, _, _, _, rest @ ..] = *posting;
                visit(track_of(posting), Landmark::from_bytes(key, rest));
            }
        }
        Some(())
    }

    pub fn slice(&mut self, slice: usize) -> Option<&[Posting]> {
        let buckets = self.entry.buckets_per_slice();
        self.read(slice * buckets..(slice + 1) * buckets)
    }

    fn read(&mut self, buckets: Range<usize>) -> Option<&[Posting]> {
        let end_of = |&[a, b, c, d, ..]: &DirectoryEntry| u32::from_le_bytes([a, b, c, d]) as usize;
        let first = self.directory[..buckets.start].last().map_or(0, end_of);
        let entries = &self.directory[buckets];
        let count = end_of(entries.last()?).checked_sub(first)?;
        if count == 0 {
            return Some(&[]);
        } else if count > self.buffer.len() {
            self.buffer.resize(count, [0; _]);
        }
        let postings = &mut self.buffer[..count];
        self.file.seek(SeekFrom::Start(first as u64 * POSTING_BYTES as u64)).ok()?;
        self.file.read_exact(postings.as_flattened_mut()).ok()?;
        let mut start = first;
        for entry in entries {
            let bucket = postings.get(start - first..end_of(entry).checked_sub(first)?)?;
            (crc32fast::hash(bucket.as_flattened()).to_le_bytes() == entry[4..]).then_some(())?;
            start = end_of(entry);
        }
        Some(postings)
    }
}

/// Writes a file, slice after slice.
pub(super) struct PostingWriter {
    entry: PostingFileEntry,
    out: BufWriter<File>,
    directory: Vec<DirectoryEntry>,
    /// Those of the slice in hand.
    buckets: Vec<Vec<Posting>>,
}

impl PostingWriter {
    pub fn create(folder: &Path, planned: PostingFileEntry) -> io::Result<Self> {
        Ok(Self {
            entry: PostingFileEntry { postings: 0, ..planned },
            out: BufWriter::with_capacity(1 << 20, File::create_new(planned.path(folder))?),
            directory: Vec::with_capacity(1 << planned.bucket_bits),
            buckets: vec![Vec::new(); planned.buckets_per_slice()],
        })
    }

    /// Takes a posting of the slice in hand.
    #[inline(always)]
    pub fn push(&mut self, posting: &Posting) {
        let within_slice = bucket_of(key_of(posting), self.entry.bucket_bits) & (self.buckets.len() - 1);
        self.buckets[within_slice].push(*posting);
    }

    pub fn end_slice(&mut self) -> io::Result<()> {
        for bucket in &mut self.buckets {
            self.out.write_all(bucket.as_flattened())?;
            self.entry.postings += bucket.len() as u32;
            let checksum = crc32fast::hash(bucket.as_flattened());
            self.directory.push((u64::from(checksum) << 32 | u64::from(self.entry.postings)).to_le_bytes());
            bucket.clear();
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<PostingFileEntry> {
        self.out.write_all(self.directory.as_flattened())?;
        self.out.into_inner()?.sync_all()?;
        Ok(PostingFileEntry { checksum: crc32fast::hash(self.directory.as_flattened()), ..self.entry })
    }
}
