//! Finds the reader for an encoded file, and learns what the file says of itself.

use super::bounds::StatedBounds;
use super::bytes::{FileWindow, read_at, stream_of};
use super::cause::{Cause, NO_AUDIO};
use super::container::ContainerSteps;
use super::flac::FlacSteps;
use super::frames::{FrameSteps, Framing};
use super::mp3::InfoFrame;
use super::ogg::{OggSteps, PAGE_MARK};
use super::packets::Packets;
use super::step::DecodeSteps;
use super::tags::Tags;
use super::{mp4, sniff};
use std::fs::File;
use std::io::{Cursor, Seek, SeekFrom};
use std::path::Path;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_FLAC, FORMAT_ID_MP3, FORMAT_ID_OGG};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

/// Opens the format that begins at `start`. `is_known` tells that its first bytes are those of audio.
pub(super) fn open(
    path: &Path,
    start: u64,
    is_known: bool,
    tags: &mut Tags,
) -> Result<(Box<dyn DecodeSteps>, StatedBounds), Cause> {
    let mut file = File::open(path)?;
    let head = read_at(&mut file, start, 8)?;
    let is_mp4 = mp4::is_mp4_head(&head);
    let edits = if is_mp4 { mp4::edited_starts_s(&mut file)? } else { Vec::new() };
    let probe = |source: Box<dyn MediaSource>| {
        let mut stream = MediaSourceStream::new(source, Default::default());
        if start > 0 {
            stream.seek(SeekFrom::Start(start))?;
        }
        let mut packets = Packets::open(stream, is_known)?;
        if is_mp4 && packets.peek()?.is_none() {
            return Err(Cause::from(NO_AUDIO));
        }
        Ok(packets)
    };
    let probed = match probe(Box::new(File::open(path)?)) {
        // Symphonia refuses an MP4 or Matroska file that is cut short, unless it cannot tell the file's length.
        Err(cause) if sniff::is_video_head(&head) => {
            probe(Box::new(ReadOnlySource::new(File::open(path)?))).map_err(|_| cause)
        }
        outcome => outcome,
    };
    let file = FileWindow::new(file)?;

    if probed.as_ref().map_or(head.starts_with(PAGE_MARK), |it| it.container() == FORMAT_ID_OGG) {
        let mut ogg = OggSteps::open(file, start)?;
        let mut stated_bounds = StatedBounds::of(&mut ogg.packets, tags);
        // Only a reader of the whole file can look at its last page.
        if let Ok(mut whole) = probed {
            whole.read_tags(tags);
            stated_bounds.track.num_frames = whole.track.num_frames.filter(|_| !ogg.lost_start());
        }
        ogg.has_stated_length = stated_bounds.track.num_frames.is_some();
        return Ok((Box::new(ogg), stated_bounds));
    }

    let mut packets = probed?;
    let mut stated_bounds = StatedBounds::of(&mut packets, tags);
    stated_bounds.edit_s = edits.iter().find(|(id, _)| *id == packets.track.id).map(|(_, start_s)| *start_s);
    let framing = match packets.container() {
        FORMAT_ID_MP3 => Framing::Mp3,
        FORMAT_ID_ADTS => Framing::Adts,
        FORMAT_ID_FLAC => return Ok((Box::new(FlacSteps::open(packets, file, start)?), stated_bounds)),
        _ => return Ok((Box::new(ContainerSteps::new(packets)), stated_bounds)),
    };
    let mut frames = FrameSteps::open(file, framing, start)?;
    if let Some(frame) = frames.info_frame.take() {
        // Symphonia overlooks the Info frame unless a sound frame follows it.
        let alone = stream_of(Cursor::new(frame.repeat(2)));
        stated_bounds.track = Packets::open(alone, true)?.track;
        stated_bounds.info_frame = InfoFrame::parse(&frame);
    }
    Ok((Box::new(frames), stated_bounds))
}
