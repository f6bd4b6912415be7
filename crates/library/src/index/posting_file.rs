//! The landmarks of many tracks, filed by key. A file is written once and never changed.
//!
//! It holds the postings, bucket after bucket, and then a directory with each bucket's end and checksum.
//! A look-up is one read at most. The file is not mapped, since gigabytes of it would then count as the program's
//! memory, and a file that is cut short would crash it.

use rhythmoscope::recognition::Landmark;
use std::fs::File;
use std::io::{self, BufWriter, Write};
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
/// Keys that differ only in so many low bits lie in successive buckets. The recogniser asks for each key
/// together with the next, so one read serves both.
const RUN_BITS: u32 = 5;
const BUCKETS_PER_READ: usize = 2;
/// A file up to this size, of some 2,000 tracks, is looked up in memory. The others together are far smaller.
const MOST_HELD_BYTES: usize = 96 << 20;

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

/// Fibonacci hashing (Knuth, TAOCP §6.4). A key's slice does not depend on the number of `bits`.
#[inline(always)]
fn bucket_of(key: u32, bits: u32) -> usize {
    let run_start = (key >> RUN_BITS).wrapping_mul(0x9E37_79B9) >> (u32::BITS - bits);
    let within_slice = (1 << (bits - SLICE_BITS)) - 1;
    (run_start & !within_slice | (run_start + key % (1 << RUN_BITS)) & within_slice) as usize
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
    /// Begins with the postings of the buckets that were last read, and only grows.
    buffer: Vec<Posting>,
    held: Range<usize>,
}

impl PostingFile {
    pub fn open(folder: &Path, entry: PostingFileEntry) -> Option<Self> {
        let file = File::open(entry.path(folder)).ok()?;
        let buckets = (SLICE_BITS..u32::BITS).contains(&entry.bucket_bits).then(|| 1 << entry.bucket_bits)?;
        let directory_start = u64::from(entry.postings) * POSTING_BYTES as u64;
        if file.metadata().ok()?.len() != directory_start + buckets * size_of::<DirectoryEntry>() as u64 {
            return None;
        }
        let mut directory = vec![[0; _]; buckets as usize];
        read_at(&file, directory_start, directory.as_flattened_mut()).ok()?;
        let is_intact = crc32fast::hash(directory.as_flattened()) == entry.checksum;
        is_intact.then_some(Self { entry, file, directory, buffer: Vec::new(), held: 0..0 })
    }

    /// The same, and read whole if it is small.
    pub fn open_for_look_ups(folder: &Path, entry: PostingFileEntry) -> Option<Self> {
        let mut file = Self::open(folder, entry)?;
        if entry.postings as usize <= MOST_HELD_BYTES / POSTING_BYTES {
            file.read(0..file.directory.len())?;
        }
        Some(file)
    }

    /// Visits the postings of a key, in the order of their tracks.
    pub fn look_up(&mut self, key: u32, visit: &mut impl FnMut(u32, Landmark)) -> Option<()> {
        let bucket = bucket_of(key, self.entry.bucket_bits);
        if !self.held.contains(&bucket) {
            self.read(bucket..self.directory.len().min(bucket + BUCKETS_PER_READ))?;
        }
        for posting in self.buffer.get(self.place_in_buffer(bucket))? {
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
        let first = self.postings_before(buckets.start);
        let count = self.postings_before(buckets.end).checked_sub(first)?;
        if count > self.buffer.len() {
            self.buffer.resize(count, [0; _]);
        }
        read_at(&self.file, first as u64 * POSTING_BYTES as u64, self.buffer[..count].as_flattened_mut())
            .ok()?;
        self.held = buckets.clone();
        for bucket in buckets {
            let checksum = crc32fast::hash(self.buffer.get(self.place_in_buffer(bucket))?.as_flattened());
            (checksum.to_le_bytes() == self.directory[bucket][4..]).then_some(())?;
        }
        Some(&self.buffer[..count])
    }

    #[inline(always)]
    fn postings_before(&self, bucket: usize) -> usize {
        let Some(previous) = bucket.checked_sub(1) else { return 0 };
        let [a, b, c, d, ..] = self.directory[previous];
        u32::from_le_bytes([a, b, c, d]) as usize
    }

    #[inline(always)]
    fn place_in_buffer(&self, bucket: usize) -> Range<usize> {
        let first = self.postings_before(self.held.start);
        self.postings_before(bucket).wrapping_sub(first)..self.postings_before(bucket + 1).wrapping_sub(first)
    }
}

/// A seek of its own would add a quarter to the cost of a look-up.
#[cfg(unix)]
fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
    io::Read::read_exact(&mut file, bytes)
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
