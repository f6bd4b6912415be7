//! The header and the tracks of a MIDI file, found even where their lengths are wrong.

use super::track::MidiTrack;

const HEADER_NAME: &[u8] = b"MThd";
const TRACK_NAME: &[u8] = b"MTrk";
/// A chunk's name and length.
const PREFIX_BYTES: usize = 8;
/// The format, the number of tracks and the division.
const HEADER_BYTES: usize = 6;
const END_OF_TRACK: &[u8] = b"\xff\x2f\x00";
/// Sound in these containers may carry a MIDI file along.
const AUDIO_SIGNATURES: [&[u8]; 6] = [b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS", b"caff"];

/// What a file holds.
pub(super) struct MidiChunks {
    /// Format 2, whose tracks are separate pieces.
    pub is_sequential: bool,
    /// Ticks to the beat or, with its top bit set, to an SMPTE frame.
    pub division: u16,
    pub tracks: Vec<MidiTrack>,
    /// What is amiss outside the tracks.
    pub warnings: Vec<String>,
}

/// Whether a file that begins so is MIDI: bare, as RMID, or behind a header such as MacBinary's.
pub(in crate::onsets) fn is_midi(head: &[u8]) -> bool {
    let is_audio = AUDIO_SIGNATURES.iter().any(|signature| head.starts_with(signature));
    let is_behind_header = !is_audio && find(head, b"MThd\0\0\0\x06").is_some();
    head.starts_with(HEADER_NAME) || is_rmid(head) || is_behind_header
}

impl MidiChunks {
    pub fn read(file: &[u8]) -> Result<Self, &'static str> {
        let start = find(file, HEADER_NAME).ok_or("it has no header")?;
        let bytes = rmid_data(file, start).unwrap_or(&file[start..]);
        let header = bytes.get(PREFIX_BYTES..PREFIX_BYTES + HEADER_BYTES).ok_or("it is cut short")?;
        let [format, announced, division] =
            [0, 2, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        let mut chunks =
            Self { is_sequential: format == 2, division, tracks: Vec::new(), warnings: Vec::new() };
        if start > 0 && !is_rmid(file) {
            chunks.warnings.push(format!("{start} bytes before the MIDI header were skipped"));
        }

        // The standard lets a header grow.
        let rest = match split_chunk(bytes) {
            Some((body, rest))
                if body.len() == HEADER_BYTES || body.len() > HEADER_BYTES && begins_chunk(rest) =>
            {
                rest
            }
            _ => {
                chunks.warnings.push("the header gives a wrong length for itself".into());
                &bytes[PREFIX_BYTES + HEADER_BYTES..]
            }
        };
        chunks.read_tracks(rest);

        let found = chunks.tracks.len();
        if found == 0 {
            return Err("it holds no track");
        }
        if found != usize::from(announced) {
            chunks.warnings.push(format!("the header counts {announced} tracks, but the file holds {found}"));
        }
        if format > 2 || format == 0 && found > 1 {
            chunks.warnings.push(format!("the header gives format {format}; the file was read as format 1"));
        }
        Ok(chunks)
    }

    fn read_tracks(&mut self, mut rest: &[u8]) {
        let mut stray_bytes = 0;
        let mut unknown_names = Vec::new();
        while !rest.is_empty() {
            if rest.starts_with(TRACK_NAME) && rest.len() >= PREFIX_BYTES {
                rest = self.read_track(rest);
            } else if rest.starts_with(HEADER_NAME) {
                self.warnings
                    .push(format!("a second MIDI file of {} bytes follows, and was skipped", rest.len()));
                break;
            } else if let Some(after) = after_unknown_chunk(rest) {
                unknown_names.push(format!("\"{}\"", rest[..4].escape_ascii()));
                rest = after;
            } else {
                let length = 1 + bytes_before_known_chunk(&rest[1..]);
                stray_bytes += length;
                rest = &rest[length..];
            }
        }
        if !unknown_names.is_empty() {
            unknown_names.dedup();
            self.warnings
                .push(format!("chunks of an unknown kind were skipped: {}", unknown_names.join(", ")));
        }
        if stray_bytes > 0 {
            self.warnings.push(format!("{stray_bytes} bytes outside the tracks were skipped"));
        }
    }

    /// Reads the track that `chunk` begins with, and returns what follows its last event.
    fn read_track<'a>(&mut self, chunk: &'a [u8]) -> &'a [u8] {
        let events = &chunk[PREFIX_BYTES..];
        let is_padding = |rest: &[u8]| rest.iter().all(|&byte| byte == rest[0]);
        let believed = split_chunk(chunk)
            .filter(|(body, rest)| body.ends_with(END_OF_TRACK) || begins_chunk(rest) || is_padding(rest))
            .map(|(body, _)| body.len());
        let (track, used) =
            MidiTrack::read(&events[..believed.unwrap_or_else(|| bytes_before_known_chunk(events))]);
        self.tracks.push(track);
        if let Some(stated) = stated_length(chunk).filter(|&stated| stated != used) {
            let number = self.tracks.len();
            self.warnings.push(if stated > used && used == events.len() {
                format!("the file is cut short: track {number} has {used} of its {stated} bytes")
            } else {
                format!("track {number} ends after {used} bytes, but gives its length as {stated}")
            });
        }
        &events[used..]
    }
}

fn is_rmid(file: &[u8]) -> bool {
    file.starts_with(b"RIFF") && file.get(8..12) == Some(b"RMID")
}

/// The MIDI file at `start` without the RMID chunks after it, if its length can be believed.
fn rmid_data(file: &[u8], start: usize) -> Option<&[u8]> {
    let length = file[..start].last_chunk::<PREFIX_BYTES>()?.strip_prefix(b"data")?;
    let (data, rest) = file[start..].split_at_checked(u32::from_le_bytes(length.try_into().ok()?) as usize)?;
    (data.ends_with(END_OF_TRACK) && find(rest, TRACK_NAME).is_none()).then_some(data)
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

fn bytes_before_known_chunk(bytes: &[u8]) -> usize {
    bytes.windows(4).position(|name| name == TRACK_NAME || name == HEADER_NAME).unwrap_or(bytes.len())
}

fn stated_length(chunk: &[u8]) -> Option<usize> {
    Some(u32::from_be_bytes(*chunk.get(4..)?.first_chunk()?) as usize)
}

/// A chunk's body by its stated length, and what follows.
fn split_chunk(chunk: &[u8]) -> Option<(&[u8], &[u8])> {
    chunk.get(PREFIX_BYTES..)?.split_at_checked(stated_length(chunk)?)
}

fn begins_chunk(bytes: &[u8]) -> bool {
    bytes.starts_with(TRACK_NAME) || after_unknown_chunk(bytes).is_some()
}

/// What follows a chunk with a legible name, unless its length would swallow a track.
fn after_unknown_chunk(chunk: &[u8]) -> Option<&[u8]> {
    let (body, rest) = split_chunk(chunk)?;
    let is_legible = chunk[..4].iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b' ');
    (is_legible && bytes_before_known_chunk(&chunk[PREFIX_BYTES..]) >= body.len()).then_some(rest)
}
