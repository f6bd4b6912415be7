//! Writing a file anew with other Serato tags, and proving that nothing else has changed.

use super::chunks::Chunks;
use super::flac::Comments;
use super::id3v2::Id3Tag;
use super::{DAMAGED, Name, Tags, mp4};
use crate::audio::{AudioFile, Cause, Preamble, check_tag_size, has_extension, id3_length, read_at};
use crate::export::Track;
use crate::replace::replace_with;
use crate::{FileError, InFile};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const EXTENSIONS: [&str; 9] = ["mp3", "aif", "aiff", "aifc", "wav", "wave", "flac", "m4a", "mp4"];
const UNSUITED: &str = "Serato's cues can be written only to MP3, AIFF, WAV, FLAC and M4A";
const DIGESTED_BYTES: u64 = 1 << 20;

/// Whether a file's name is that of a kind which can hold Serato's cues.
pub fn holds_cues(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS)
}

/// A stretch of the file, and what takes its place.
pub(super) type Splice = (Range<u64>, Vec<u8>);

/// A file in three parts: Serato's tags, every other tag, and where all the rest lies.
#[derive(Default)]
pub(super) struct Contents {
    tags: Tags,
    pub others: Vec<Vec<u8>>,
    pub kept: Vec<Range<u64>>,
}

impl Contents {
    /// `None` is a tag that cannot be decoded. That, or a second of one name, could not be written back.
    pub fn add(&mut self, name: Name, tag: Option<Vec<u8>>) -> Result<(), Cause> {
        let tag = tag.filter(|tag| self.tags.get(name).is_none_or(|first| first == tag)).ok_or(DAMAGED)?;
        self.tags.set(name, Some(tag));
        Ok(())
    }
}

enum Container {
    /// With the length of the tag that it begins with.
    Mp3(Id3Tag, u64),
    Chunks(Chunks),
    Flac(Comments),
    Mp4,
}

/// An audio file, with its tags read.
pub struct TaggedFile {
    path: PathBuf,
    /// Its length and its date when it was read.
    stamp: (u64, Option<SystemTime>),
    container: Container,
    contents: Contents,
}

impl TaggedFile {
    /// Refuses a file that could not be tagged without loss.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let is_mp3 = matches!(AudioFile::open(path)?.preamble(), Preamble::Mp3 { .. });
        let (stamp, mut contents) = (stamp(path)?, Contents::default());
        let container = read(path, is_mp3, &mut contents).in_file(path)?;
        Ok(Self { path: path.to_owned(), stamp, container, contents })
    }

    /// Its Serato tags.
    pub fn tags(&self) -> &Tags {
        &self.contents.tags
    }

    /// `tags` with a track's grid and cues added, as this kind of file needs them.
    pub fn with_cues(&self, tags: &Tags, track: &Track) -> Result<Tags, FileError> {
        tags.with_cues(track, matches!(self.container, Container::Mp4)).in_file(&self.path)
    }

    /// Writes the file with these tags to `target`, which may be the file itself. A temporary copy is read
    /// back and decoded, then shown to `approve`, and only then renamed.
    pub fn write(
        &self,
        tags: &Tags,
        target: &Path,
        approve: impl FnOnce(&Path) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        // A rename would succeed all the same.
        if fs::metadata(target).is_ok_and(|old| old.permissions().readonly()) {
            return Err(FileError::new(target, "the file is read-only"));
        }
        replace_with(target, |copy| {
            let written = catch_unwind(AssertUnwindSafe(|| self.copy_with(tags, copy.as_file_mut())));
            written.unwrap_or_else(|_| Err("its tags could not be written".into())).in_file(target)?;
            let is_sound = self.is_same_as(copy.path(), tags);
            if stamp(&self.path)? != self.stamp {
                return Err(FileError::new(&self.path, "another program changed it meanwhile; try again"));
            } else if !is_sound.map_err(|fault| {
                FileError::new(target, format!("the tagged copy could not be read back: {}", fault.cause))
            })? {
                return Err(FileError::new(
                    &self.path,
                    "tagging would change its audio or another tag, so it is left as it is",
                ));
            }
            approve(copy.path())
        })
    }

    fn copy_with(&self, tags: &Tags, copy: &mut File) -> Result<(), Cause> {
        let splices = match &self.container {
            Container::Mp3(tag, length) => vec![(0..*length, tag.bytes(tags)?)],
            Container::Chunks(chunks) => chunks.splices(tags)?,
            Container::Flac(comments) => comments.splices(tags)?,
            Container::Mp4 => Vec::new(),
        };
        let (mut source, mut offset) = (File::open(&self.path)?, 0);
        for (range, bytes) in splices {
            io::copy(&mut (&source).take(range.start - offset), copy)?;
            copy.write_all(&bytes)?;
            offset = source.seek(SeekFrom::Start(range.end))?;
        }
        io::copy(&mut source, copy)?;
        if matches!(self.container, Container::Mp4) { mp4::write(copy, tags) } else { Ok(()) }
    }

    /// Whether `target` is already this file with these tags.
    pub fn is_written_at(&self, target: &Path, tags: &Tags) -> bool {
        Self::open(target).and_then(|copy| self.differs_only_in(tags, &copy)).unwrap_or(false)
    }

    fn is_same_as(&self, copy: &Path, tags: &Tags) -> Result<bool, FileError> {
        let copy = Self::open(copy)?;
        Ok(self.differs_only_in(tags, &copy)? && copy.digest_of_the_audio()? == self.digest_of_the_audio()?)
    }

    fn differs_only_in(&self, tags: &Tags, copy: &Self) -> Result<bool, FileError> {
        Ok(copy.tags() == tags
            && copy.contents.others == self.contents.others
            && copy.digest_of_the_rest()? == self.digest_of_the_rest()?)
    }

    fn digest_of_the_rest(&self) -> Result<u64, FileError> {
        let (mut file, mut hasher) = (File::open(&self.path).in_file(&self.path)?, DefaultHasher::new());
        for range in &self.contents.kept {
            for start in range.clone().step_by(DIGESTED_BYTES as usize) {
                hasher.write(
                    &read_at(&mut file, start, DIGESTED_BYTES.min(range.end - start)).in_file(&self.path)?,
                );
            }
        }
        Ok(hasher.finish())
    }

    fn digest_of_the_audio(&self) -> Result<u64, FileError> {
        let (mut file, mut hasher, mut bytes) =
            (AudioFile::open(&self.path)?, DefaultHasher::new(), Vec::new());
        while let Some(block) = file.next_block()? {
            for channel in block {
                bytes.resize(channel.len(), [0; 4]);
                bytes.iter_mut().zip(channel).for_each(|(bytes, sample)| *bytes = sample.to_ne_bytes());
                hasher.write(bytes.as_flattened());
            }
        }
        Ok(hasher.finish())
    }
}

fn stamp(path: &Path) -> Result<(u64, Option<SystemTime>), FileError> {
    fs::metadata(path).map(|file| (file.len(), file.modified().ok())).in_file(path)
}

fn read(path: &Path, is_mp3: bool, contents: &mut Contents) -> Result<Container, Cause> {
    let file = &mut File::open(path)?;
    let (mut start, mut first_tag_bytes) = (0, None);
    while let Some(length) = id3_length(&read_at(file, start, 10)?) {
        first_tag_bytes.get_or_insert(length);
        start += length;
        check_tag_size(start)?;
    }
    let head = read_at(file, start, 12)?;
    let has = |offset: usize, mark: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(mark));
    Ok(if has(0, b"fLaC") {
        Container::Flac(Comments::read(file, start, contents)?)
    } else if has(0, b"FORM") || has(0, b"RIFF") {
        Container::Chunks(Chunks::read(file, start, has(0, b"FORM"), contents)?)
    } else if has(4, b"ftyp") && start == 0 {
        mp4::read(file, contents).map(|()| Container::Mp4)?
    } else if is_mp3 && (start > 0 || has(0, &[0xff]) || has(0, &[0]) || has_extension(path, &["mp3"])) {
        let length = first_tag_bytes.unwrap_or(0);
        contents.kept.push(length..file.metadata()?.len());
        Container::Mp3(Id3Tag::parse(&read_at(file, 0, length)?, contents)?, length)
    } else {
        return Err(UNSUITED.into());
    })
}
