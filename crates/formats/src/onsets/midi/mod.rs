//! The notes of a standard MIDI file, in seconds.

mod chunks;
mod fault;
mod tempo;
mod track;

pub(super) use chunks::is_midi;

use super::choice::{Choice, numbered};
use chunks::MidiChunks;
use fault::MidiFault;
use rhythmoscope::{OnsetList, Stroke};
use std::collections::{BTreeMap, BTreeSet};
use tempo::TempoMap;
use track::{MidiNote, MidiTrack};

/// Which notes of a MIDI file count. An empty list means all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MidiOptions {
    /// The tracks.
    pub tracks: Vec<Choice>,
    /// The channels, from 1 to 16.
    pub channels: Vec<u8>,
    /// The note numbers, from 0 to 127.
    pub notes: Vec<u8>,
}

/// The notes, and a warning for each way in which the file bends the standard.
pub(super) fn read(bytes: &[u8], options: &MidiOptions) -> Result<(OnsetList, Vec<String>), String> {
    let damaged = |cause| format!("the MIDI file is damaged: {cause}");
    let MidiChunks { is_sequential, division, tracks, mut warnings } =
        MidiChunks::read(bytes).map_err(damaged)?;
    let chosen = chosen_tracks(&tracks, is_sequential, &options.tracks)?;
    // Only in format 2 does each track keep its own time.
    let conductors = if is_sequential { chosen.clone() } else { (0..tracks.len()).collect() };
    let tempi = conductors.iter().flat_map(|&index| &tracks[index].tempi).copied().collect();
    let map = TempoMap::new(division, tempi).map_err(damaged)?;
    warnings.extend(fault_warnings(&tracks, &conductors, &map));

    let notes = || chosen.iter().flat_map(|&index| &tracks[index].notes);
    let allows = |wanted: &[u8], value| wanted.is_empty() || wanted.contains(&value);
    let strokes = notes()
        .filter(|note| allows(&options.channels, note.channel) && allows(&options.notes, note.key))
        .map(|note| Stroke { time_s: map.time_s(note.tick), accent: f32::from(note.velocity) / 127.0 });
    let onsets = OnsetList::new(strokes);
    if onsets.strokes().is_empty() && notes().next().is_some() {
        let used = |field: fn(&MidiNote) -> u8| {
            let values: BTreeSet<u8> = notes().map(field).collect();
            values.iter().map(u8::to_string).collect::<Vec<_>>().join(", ")
        };
        let (channels, keys) = (used(|note| note.channel), used(|note| note.key));
        return Err(format!("no note matches; it plays on channel {channels}, with note {keys}"));
    }
    Ok((onsets, warnings))
}

fn chosen_tracks(
    tracks: &[MidiTrack],
    is_sequential: bool,
    choices: &[Choice],
) -> Result<Vec<usize>, String> {
    let names: Vec<String> = tracks.iter().map(|track| track.name.clone()).collect();
    let playing: Vec<usize> = (0..tracks.len()).filter(|&index| !tracks[index].notes.is_empty()).collect();
    let chosen = match choices {
        [] => playing.clone(),
        _ => choices.iter().map(|choice| choice.among("track", &names)).collect::<Result<_, _>>()?,
    };
    if !playing.is_empty() && !chosen.iter().any(|index| playing.contains(index)) {
        return Err(format!("that track has no notes; they are in track {}", numbered(&names, playing)));
    }
    if is_sequential && chosen.len() > 1 {
        let playing = numbered(&names, playing);
        return Err(format!("its tracks are separate pieces; choose one of {playing} with --track"));
    }
    Ok(chosen)
}

/// One line for each kind of fault in some of the tracks, with the first place where it was met.
fn fault_warnings(tracks: &[MidiTrack], indices: &[usize], map: &TempoMap) -> Vec<String> {
    let mut places: BTreeMap<MidiFault, Vec<(usize, u64)>> = BTreeMap::new();
    for &index in indices {
        for &(tick, fault) in &tracks[index].faults {
            places.entry(fault).or_default().push((index + 1, tick));
        }
    }
    let warning = |(fault, places): (MidiFault, Vec<(usize, u64)>)| {
        let (number, tick) = places[0];
        let count =
            if places.len() > 1 { format!(" ({} times in all)", places.len()) } else { String::new() };
        format!("track {number} at {:.3} s: {fault}{count}", map.time_s(tick))
    };
    places.into_iter().map(warning).collect()
}
