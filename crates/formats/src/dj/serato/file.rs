//! Writing a file anew with other Serato tags, and proving that nothing else has changed.

use super::chunks::Id3Chunk;
use super::contents::Contents;
use super::flac::Comments;
use super::id3v2::Id3Tag;
use super::older_tags::OlderTags;
use super::{SeratoTags, mp4, tempo_map};
use crate::audio::{AudioFile, Cause, Preamble, check_tag_size, has_extension, id3_length, read_at};
use crate::dj::{Existing, NewCue};
use crate::export::Tempo;
use crate::replace::{Replacement, Stamp, check_no_writer};
use crate::shield::shielded;
use crate::{FileError, InFile};
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 9] = ["mp3", "aif", "aiff", "aifc", "wav", "wave", "flac", "m4a", "mp4"];
const UNSUITED: &str = "Serato's cues can be written only to MP3, AIFF, WAV, FLAC and M4A";
const BURIED: &str =
    "its ID3 tag lies behind stray bytes, and a new one would hide it; save it with a tag editor first";
/// So far into an MP3 file that begins with stray bytes, a tag is looked for.
const SEARCHED_BYTES: u64 = 64 << 10;
const DIGESTED_BYTES: u64 = 1 << 20;

/// Whether a file's name is that of a kind which can hold Serato's cues.
pub fn holds_cues(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS)
}

enum TagHolder {
    /// With the length of the tag that it begins with.
    Mp3(Id3Tag, u64),
    Id3Chunk(Id3Chunk),
    Flac(Comments),
    Mp4,
}

/// An audio file, with its tags read.
pub struct TaggedFile {
    path: PathBuf,
    /// As it was when it was read.
    stamp: Stamp,
    container: TagHolder,
    contents: Contents,
}

impl TaggedFile {
    /// Refuses a file that could not be tagged without loss.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let (stamp, mut contents) = (Stamp::of(path)?, Contents::default());
        let container = read(path, &AudioFile::open(path)?, &mut contents).in_file(path)?;
        Ok(Self { path: path.to_owned(), stamp, container, contents })
    }

    /// Its Serato tags.
    pub fn tags(&self) -> &SeratoTags {
        &self.contents.tags
    }

    /// Whether it has a grid of Serato 5, which no other can replace.
    pub fn has_tempo_map(&self) -> bool {
        self.contents.tempo_map.is_some()
    }

    /// The grid and the cues that the file would have with `tags`.
    pub fn existing(&self, tags: &SeratoTags) -> Result<Existing, FileError> {
        let existing = tags.existing().in_file(&self.path)?;
        let steady = self.contents.tempo_map.as_deref().and_then(tempo_map::steady_tempo);
        Ok(Existing { grid: steady.map_or(existing.grid, |tempo| vec![tempo.into()]), ..existing })
    }

    /// `tags` with more cues, as this kind of file needs them. A `grid` is given with the track's length.
    pub fn tags_with(
        &self,
        tags: &SeratoTags,
        grid: Option<(&[Tempo], f64)>,
        cues: &[NewCue],
    ) -> Result<SeratoTags, FileError> {
        tags.with(grid, cues, matches!(self.container, TagHolder::Mp4)).in_file(&self.path)
    }

    /// Writes the file with these tags to `target`, which may be the file itself. A temporary copy is read
    /// back and decoded, then shown to `approve`, and renamed if even then neither file has changed.
    pub fn write(
        &self,
        tags: &SeratoTags,
        target: &Path,
        approve: impl FnOnce(&Path) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let (old_target, replacement) = (Stamp::of(target)?, Replacement::of_track(target)?);
        let written = shielded(|| self.copy_with(tags, &mut replacement.file().try_clone()?));
        let written = written.unwrap_or_else(|| Err("its tags could not be written".into())).in_file(target);
        let unreadable = |fault: FileError| {
            FileError::new(target, format!("the tagged copy could not be read back: {}", fault.cause))
        };
        let is_sound = written.and_then(|()| self.is_same_as(replacement.draft(), tags).map_err(unreadable));
        // A change is the likelier cause of any fault so far.
        self.stamp.check(&self.path)?;
        if !is_sound? {
            let cause = "tagging would change its audio or another tag, so it is left as it is";
            return Err(FileError::new(&self.path, cause));
        }
        approve(replacement.draft())?;
        replacement.commit(|| {
            check_no_writer(target)?;
            self.stamp.check(&self.path).and(old_target.check(target))
        })
    }

    fn copy_with(&self, tags: &SeratoTags, copy: &mut File) -> Result<(), Cause> {
        let splices = match &self.container {
            TagHolder::Mp3(tag, length) => vec![(0..*length, tag.bytes(tags)?)],
            TagHolder::Id3Chunk(chunks) => chunks.splices(tags)?,
            TagHolder::Flac(comments) => comments.splices(tags)?,
            TagHolder::Mp4 => Vec::new(),
        };
        let (mut source, mut offset) = (File::open(&self.path)?, 0);
        for (range, bytes) in splices {
            io::copy(&mut (&source).take(range.start - offset), copy)?;
            copy.write_all(&bytes)?;
            offset = source.seek(SeekFrom::Start(range.end))?;
        }
        io::copy(&mut source, copy)?;
        if matches!(self.container, TagHolder::Mp4) { mp4::write(copy, tags) } else { Ok(()) }
    }

    /// Whether `target` is already this file with these tags.
    pub fn is_written_at(&self, target: &Path, tags: &SeratoTags) -> bool {
        Self::open(target).and_then(|copy| self.differs_only_in(tags, &copy)).unwrap_or(false)
    }

    fn is_same_as(&self, copy: &Path, tags: &SeratoTags) -> Result<bool, FileError> {
        let copy = Self::open(copy)?;
        Ok(self.differs_only_in(tags, &copy)? && copy.digest_of_the_audio()? == self.digest_of_the_audio()?)
    }

    fn differs_only_in(&self, tags: &SeratoTags, copy: &Self) -> Result<bool, FileError> {
        Ok(copy.tags() == tags
            && self.contents.is_kept_in(&copy.contents)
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

fn read(path: &Path, audio: &AudioFile, contents: &mut Contents) -> Result<TagHolder, Cause> {
    let is_mp3 = matches!(audio.preamble(), Preamble::Mp3 { .. });
    let older = || OlderTags::read(path, audio.tags());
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
        TagHolder::Flac(Comments::read(file, start, contents)?)
    } else if has(0, b"FORM") || has(0, b"RIFF") {
        TagHolder::Id3Chunk(Id3Chunk::read(file, start, has(0, b"FORM"), &older(), contents)?)
    } else if has(4, b"ftyp") && start == 0 {
        mp4::read(file, contents).map(|()| TagHolder::Mp4)?
    } else if is_mp3 && (start > 0 || has(0, &[0xff]) || has(0, &[0]) || has_extension(path, &["mp3"])) {
        if start == 0 && !has(0, &[0xff]) && has_buried_tag(&read_at(file, 0, SEARCHED_BYTES)?) {
            return Err(BURIED.into());
        }
        let length = first_tag_bytes.unwrap_or(0);
        contents.kept.push(length..file.metadata()?.len());
        TagHolder::Mp3(Id3Tag::read(&read_at(file, 0, length)?, &older(), contents)?, length)
    } else {
        return Err(UNSUITED.into());
    })
}

/// Whether a tag begins before the first frame's sync byte.
fn has_buried_tag(head: &[u8]) -> bool {
    (0..head.len()).take_while(|&at| head[at] != 0xff).any(|at| id3_length(&head[at..]).is_some())
}
