//! Samples that come from a decoder, with the music's first at time 0 and damage kept in time.

use super::packets::Packets;
use super::timing::{Clues, Timing};
use super::trim::Trim;
use super::{
    Cause, Header, NO_AUDIO, NOT_AUDIO, Stream, Tags, check_limits, frames_in, read_at, wrong_length,
};
use super::{mp3, mp4, sniff};
use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

/// A file may end this much before its stated length without a warning, as headers round.
const LENGTH_TOLERANCE_S: f64 = 0.05;
/// Decoding starts this long before the target of a seek, for the decoder to settle.
const PRE_ROLL_S: f64 = 0.5;
/// Bytes that only look like audio give errors at once.
const MOST_DAMAGED_AT_START: usize = 32;

struct Encoded {
    packets: Packets,
    sample_rate_hz: u32,
    channels: usize,
    /// The length of the latest packet.
    packet_frames: usize,
    timing: Timing,
    trim: Trim,
    state: State,
    damaged_packets: usize,
    warning: Option<String>,
}

enum State {
    /// Holds the block that was decoded to learn the rate and the channels.
    Opened(Vec<Vec<f32>>),
    /// The next packet's timestamp tells the position.
    Sought,
    Reading,
    Ended,
}

/// Opens the format that begins at `start`.
pub(super) fn open(mut file: File, start: u64, tags: &mut Tags) -> Result<(Header, Box<dyn Stream>), Cause> {
    let head = read_at(&mut file, start, mp3::SEARCHED_BYTES)?;
    let is_mp4 = head.get(4..8) == Some(b"ftyp");
    let edits = if is_mp4 { mp4::edited_starts_s(&mut file)? } else { Vec::new() };
    let mut open_from = |source: Box<dyn MediaSource>| {
        let mut stream = MediaSourceStream::new(source, Default::default());
        if start > 0 {
            stream.seek(SeekFrom::Start(start))?;
        }
        let mut packets = Packets::open(stream, is_mp4 || sniff::is_audio_head(&head))?;
        let itunes = packets.read_tags(tags);
        let mut block = Vec::new();
        let (sample_rate_hz, damaged_packets) = decode_first(&mut packets, &mut block)?;
        check_limits(sample_rate_hz, block.len())?;
        let packet_frames = frames_in(&block);
        for channel in &mut block {
            channel.splice(..0, vec![0.0; damaged_packets * packet_frames]);
        }

        let edit_s = edits.iter().find(|(id, _)| *id == packets.track.id).map(|(_, start_s)| *start_s);
        let timing = Timing::of(&packets, sample_rate_hz, &Clues { head: &head, edit_s, itunes });
        let frames = timing.stated.or(packets.track.num_frames);
        let header = Header { sample_rate_hz, frames, preamble: timing.preamble };
        let stream: Box<dyn Stream> = Box::new(Encoded {
            packets,
            sample_rate_hz,
            channels: block.len(),
            packet_frames,
            trim: Trim::new(timing.delay, timing.stated),
            timing,
            state: State::Opened(block),
            damaged_packets,
            warning: None,
        });
        Ok((header, stream))
    };
    file.rewind()?;
    shielded(|| match open_from(Box::new(file.try_clone()?)) {
        // Symphonia refuses an MP4 file that is cut short, unless it cannot tell the file's length.
        Err(cause) if is_mp4 => {
            file.rewind()?;
            open_from(Box::new(ReadOnlySource::new(file))).map_err(|_| cause)
        }
        outcome => outcome,
    })
}

/// Returns the first sound packet's sample rate, and how many damaged ones came before it.
fn decode_first(packets: &mut Packets, block: &mut Vec<Vec<f32>>) -> Result<(u32, usize), Cause> {
    for damaged in 0..MOST_DAMAGED_AT_START {
        let packet = packets.next()?.ok_or(NO_AUDIO)?;
        if let Some(sample_rate_hz) = packets.codec.decode(&packet, block) {
            return Ok((sample_rate_hz, damaged));
        }
    }
    Err(NOT_AUDIO.into())
}

/// A damaged file may make a decoder panic, which must not end a run over a whole library.
fn shielded<T>(work: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("it is too damaged to decode".into()))
}

impl Stream for Encoded {
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool, Cause> {
        loop {
            match &mut self.state {
                State::Ended => return Ok(false),
                State::Opened(first) => {
                    *block = std::mem::take(first);
                    self.state = State::Reading;
                }
                State::Sought | State::Reading => shielded(|| self.decode(block))?,
            }
            self.trim.apply(block);
            if frames_in(block) > 0 {
                return Ok(true);
            }
        }
    }

    fn skip_to(&mut self, frame: u64) -> Result<(), Cause> {
        self.trim.first_wanted = frame.try_into().unwrap_or(i64::MAX);
        let time_s =
            self.seconds(self.trim.first_wanted) + self.seconds(self.timing.delay.into()) - PRE_ROLL_S;
        if time_s > PRE_ROLL_S && shielded(|| self.packets.seek(time_s))? {
            self.state = State::Sought;
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let damage = (self.damaged_packets > 0)
            .then(|| format!("damaged packets were taken as silence: {}", self.damaged_packets));
        damage.into_iter().chain(self.warning.clone()).collect()
    }
}

impl Encoded {
    fn decode(&mut self, block: &mut Vec<Vec<f32>>) -> Result<(), Cause> {
        let Some(packet) = self.packets.next()? else {
            self.end(self.length_warning(), block);
            return Ok(());
        };
        match self.packets.codec.decode(&packet, block) {
            Some(rate_hz) if rate_hz != self.sample_rate_hz => {
                let time_s = self.seconds(self.trim.position);
                self.end(
                    Some(format!("its sample rate changes at {time_s:.2} s; the rest was left out")),
                    block,
                );
                return Ok(());
            }
            Some(_) => {
                // A mono stream that follows a stereo one goes to both sides.
                let first = (block.len() != self.channels).then(|| block.first().cloned()).flatten();
                block.resize(self.channels, first.unwrap_or_default());
                self.packet_frames = frames_in(block);
            }
            None => {
                self.damaged_packets += 1;
                *block = self.silence(self.packet_frames);
            }
        }
        if matches!(self.state, State::Sought) && frames_in(block) > 0 {
            let frame = (self.packets.time_s(&packet) * f64::from(self.sample_rate_hz)).round() as i64;
            self.trim.position = frame.saturating_sub(self.timing.delay.into());
            self.state = State::Reading;
        }
        Ok(())
    }

    fn end(&mut self, warning: Option<String>, block: &mut Vec<Vec<f32>>) {
        (self.state, self.warning) = (State::Ended, warning);
        *block = self.silence(self.timing.closing as usize);
    }

    fn length_warning(&self) -> Option<String> {
        let found = self.trim.position.saturating_add(self.timing.closing.into()).max(0);
        match self.timing.stated.filter(|_| !self.packets.is_chained) {
            Some(stated) if self.trim.overran || self.seconds(stated as i64 - found) > LENGTH_TOLERANCE_S => {
                Some(wrong_length(stated, found as u64, self.sample_rate_hz))
            }
            _ => self
                .packets
                .broke_off
                .then(|| format!("the file is cut short at {:.2} s", self.seconds(found))),
        }
    }

    fn silence(&self, frames: usize) -> Vec<Vec<f32>> {
        vec![vec![0.0; frames]; self.channels]
    }

    fn seconds(&self, frames: i64) -> f64 {
        frames as f64 / f64::from(self.sample_rate_hz)
    }
}
