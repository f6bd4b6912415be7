//! The notes of a standard MIDI file, in seconds.

use super::{Choice, numbered, text};
use midly::{EventIter, Format, MetaMessage, MidiMessage, Timing, TrackEventKind};
use rhythmoscope::{OnsetList, Stroke};
use std::collections::BTreeSet;

/// 120 BPM, which Standard MIDI Files 1.0 assumes until a tempo is set.
const FIRST_BEAT_S: f64 = 0.5;

/// Which notes of a MIDI file count. An empty list means all.
#[derive(Clone, Debug, Default)]
pub struct MidiOptions {
    /// The tracks.
    pub tracks: Vec<Choice>,
    /// The channels, from 1 to 16.
    pub channels: Vec<u8>,
    /// The note numbers, from 0 to 127.
    pub notes: Vec<u8>,
}

struct Note {
    tick: u64,
    /// From 1.
    channel: u8,
    key: u8,
    velocity: u8,
}

#[derive(Default)]
struct Track {
    name: String,
    notes: Vec<Note>,
    /// The tick of each change, and the seconds that a beat then lasts.
    tempi: Vec<(u64, f64)>,
}

pub(super) fn read(bytes: &[u8], options: &MidiOptions) -> Result<OnsetList, String> {
    let (timing, format, tracks) =
        parse(bytes).map_err(|cause| format!("the MIDI file is damaged: {cause}"))?;
    let chosen = chosen_tracks(&tracks, format, &options.tracks)?;
    // Only in format 2 does each track keep its own time.
    let conductors = if format == Format::Sequential { chosen.clone() } else { tracks.iter().collect() };
    let map = TempoMap::new(timing, conductors.iter().flat_map(|track| &track.tempi).copied().collect())?;

    let notes = || chosen.iter().flat_map(|track| &track.notes);
    let allows = |wanted: &[u8], value| wanted.is_empty() || wanted.contains(&value);
    let strokes = notes()
        .filter(|note| allows(&options.channels, note.channel) && allows(&options.notes, note.key))
        .map(|note| Stroke { time_s: map.time_s(note.tick), accent: f32::from(note.velocity) / 127.0 });
    let onsets = OnsetList::new(strokes);
    if onsets.strokes().is_empty() && notes().next().is_some() {
        let used = |field: fn(&Note) -> u8| {
            let values: BTreeSet<u8> = notes().map(field).collect();
            values.iter().map(u8::to_string).collect::<Vec<_>>().join(", ")
        };
        let (channels, keys) = (used(|note| note.channel), used(|note| note.key));
        return Err(format!("no note matches; it plays on channel {channels}, with note {keys}"));
    }
    Ok(onsets)
}

fn chosen_tracks<'a>(
    tracks: &'a [Track],
    format: Format,
    choices: &[Choice],
) -> Result<Vec<&'a Track>, String> {
    let names: Vec<String> = tracks.iter().map(|track| track.name.clone()).collect();
    let playing: Vec<usize> = (0..tracks.len()).filter(|&index| !tracks[index].notes.is_empty()).collect();
    let chosen = match choices {
        [] => playing.clone(),
        _ => choices.iter().map(|choice| choice.among("track", &names)).collect::<Result<_, _>>()?,
    };
    if !playing.is_empty() && !chosen.iter().any(|index| playing.contains(index)) {
        return Err(format!("that track has no notes; they are in track {}", numbered(&names, playing)));
    }
    if format == Format::Sequential && chosen.len() > 1 {
        let playing = numbered(&names, playing);
        return Err(format!("its tracks are separate pieces; choose one of {playing} with --track"));
    }
    Ok(chosen.into_iter().map(|index| &tracks[index]).collect())
}

fn parse(bytes: &[u8]) -> Result<(Timing, Format, Vec<Track>), String> {
    // `midly` reads what it can of a file that was cut short, and says nothing.
    if is_cut_short(bytes) {
        return Err("it is cut short".into());
    }
    let (header, chunks) = midly::parse(bytes).map_err(|error| error.kind().message())?;
    let tracks = chunks.enumerate().map(|(index, events)| {
        events.ok().and_then(parse_track).ok_or_else(|| format!("track {} cannot be read", index + 1))
    });
    Ok((header.timing, header.format, tracks.collect::<Result<_, _>>()?))
}

/// Whether the file ends before the last of the tracks that its header announces.
fn is_cut_short(bytes: &[u8]) -> bool {
    let walk = || {
        let mut rest = &bytes[bytes.windows(4).position(|name| name == b"MThd")?..];
        let mut tracks_left = u16::from_be_bytes(*rest.get(10..)?.first_chunk()?);
        while tracks_left > 0 {
            let length = u32::from_be_bytes(*rest.get(4..)?.first_chunk()?);
            tracks_left -= u16::from(rest.starts_with(b"MTrk"));
            rest = rest.get(8..)?.get(length as usize..)?;
        }
        Some(())
    };
    walk().is_none()
}

fn parse_track(mut events: EventIter) -> Option<Track> {
    let (mut track, mut tick) = (Track::default(), 0);
    while !events.unread().is_empty() {
        let event = events.next()?.ok()?;
        tick += u64::from(event.delta.as_int());
        match event.kind {
            TrackEventKind::Midi { channel, message: MidiMessage::NoteOn { key, vel } } if vel > 0 => {
                let (channel, key, velocity) = (channel.as_int() + 1, key.as_int(), vel.as_int());
                track.notes.push(Note { tick, channel, key, velocity });
            }
            TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) => {
                track.tempi.push((tick, f64::from(beat_us.as_int()) / 1e6));
            }
            TrackEventKind::Meta(MetaMessage::TrackName(name)) if track.name.is_empty() => {
                let name = name.split(|&byte| byte == 0).next().unwrap_or_default();
                track.name = text::decode(name).trim().to_owned();
            }
            TrackEventKind::Meta(MetaMessage::EndOfTrack) => break,
            _ => {}
        }
    }
    Some(track)
}

/// A stretch of one tempo.
#[derive(Clone, Copy)]
struct Span {
    first_tick: u64,
    start_s: f64,
    tick_s: f64,
}

impl Span {
    fn time_s(self, tick: u64) -> f64 {
        self.start_s + (tick - self.first_tick) as f64 * self.tick_s
    }
}

/// Spans in order, the first of them from tick 0.
struct TempoMap(Vec<Span>);

impl TempoMap {
    fn new(timing: Timing, mut tempi: Vec<(u64, f64)>) -> Result<Self, String> {
        let first = |tick_s| Span { first_tick: 0, start_s: 0.0, tick_s };
        let spans = match timing {
            Timing::Timecode(rate, ticks_per_frame) => {
                vec![first(1.0 / (f64::from(rate.as_f32()) * f64::from(ticks_per_frame)))]
            }
            Timing::Metrical(ticks_per_beat) => {
                let ticks_per_beat = f64::from(ticks_per_beat.as_int());
                let mut spans = vec![first(FIRST_BEAT_S / ticks_per_beat)];
                tempi.sort_by_key(|&(tick, _)| tick);
                for (first_tick, beat_s) in tempi {
                    let start_s = spans[spans.len() - 1].time_s(first_tick);
                    spans.push(Span { first_tick, start_s, tick_s: beat_s / ticks_per_beat });
                }
                spans
            }
        };
        let is_sound = spans.iter().all(|span| span.tick_s.is_normal());
        is_sound.then_some(Self(spans)).ok_or("the MIDI file is damaged: its tempo or resolution is 0".into())
    }

    fn time_s(&self, tick: u64) -> f64 {
        self.0[self.0.partition_point(|span| span.first_tick <= tick) - 1].time_s(tick)
    }
}
