//! Markers and a tempo map as a Standard MIDI File.

use super::{Marker, Tempo};
use midly::num::{u24, u28};
use midly::{Format, Header, MetaMessage, Timing, TrackEvent, TrackEventKind};
use std::io::{self, Write};

const TICKS_PER_QUARTER: u16 = 960;
/// What the standard assumes of a file that states nothing.
const DEFAULT_TEMPO: Tempo = Tempo::in_quarters(0.0, 120.0, 4);
/// A shorter lead-in would need a beat above 400 BPM, which some sequencers refuse.
const SHORTEST_LEAD_IN_S: f64 = 0.15;
/// A stretch takes up this much by a change of its whole tempo.
const LARGEST_SLIP_S: f64 = 0.001;

/// Bars of one tempo and metre, as the file states them.
struct Bars {
    start_s: f64,
    start_tick: u64,
    quarter_us: u32,
    tempo: Tempo,
}

/// Writes each marker's start, and a tempo map (which may be empty) that puts the sequencer's bar
/// lines on the music's. The time before the first downbeat becomes a pickup.
pub fn write_midi(out: impl Write, markers: &[Marker], tempo_map: &[Tempo]) -> io::Result<()> {
    let timeline = timeline(tempo_map);
    let tick_at = |time_s: f64| {
        let bars = &timeline[timeline.partition_point(|bars| bars.start_s <= time_s).saturating_sub(1)];
        let quarters = (time_s - bars.start_s) * 1e6 / f64::from(bars.quarter_us);
        bars.start_tick.saturating_add((quarters * f64::from(TICKS_PER_QUARTER)).round() as u64)
    };

    let mut events = Vec::new();
    let mut metre = None;
    for bars in &timeline {
        let [count, unit] = bars.tempo.signature();
        if metre.replace([count, unit]) != Some([count, unit]) {
            // A quarter note has 24 MIDI clocks and 8 thirty-second notes.
            let clocks_per_beat = bars.tempo.beat_eighths.saturating_mul(12);
            events.push((
                bars.start_tick,
                MetaMessage::TimeSignature(count, unit.ilog2() as u8, clocks_per_beat, 8),
            ));
        }
        events.push((bars.start_tick, MetaMessage::Tempo(bars.quarter_us.into())));
    }
    for marker in markers {
        events.push((tick_at(marker.start_s), MetaMessage::Marker(marker.name.as_bytes())));
    }
    events.sort_by_key(|(tick, _)| *tick);
    let ends = markers.iter().filter_map(|marker| marker.end_s).map(tick_at);
    events
        .push((ends.chain(events.last().map(|(tick, _)| *tick)).max().unwrap_or(0), MetaMessage::EndOfTrack));

    let mut track = Vec::new();
    let mut previous_tick = 0;
    for (tick, message) in events {
        let delta = u32::try_from(tick - previous_tick).ok().and_then(u28::try_from);
        let delta = delta.ok_or_else(|| io::Error::other("a marker is too late for a MIDI file"))?;
        track.push(TrackEvent { delta, kind: TrackEventKind::Meta(message) });
        previous_tick = tick;
    }
    midly::write_std(
        &Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_QUARTER.into())),
        [&track],
        out,
    )
}

/// Fits a whole number of beats between each tempo and the next, from time 0.
fn timeline(tempo_map: &[Tempo]) -> Vec<Bars> {
    let mut tempi = with_bridges(from_time_zero(tempo_map)).into_iter().peekable();
    let mut timeline = Vec::new();
    let (mut start_s, mut start_tick) = (0.0, 0);
    while let Some(tempo) = tempi.next() {
        let bar = u64::from(tempo.beats_per_bar);
        let (beats, beat_s) = tempi.peek().map_or((bar, tempo.beat_s()), |next| {
            let beats = ((next.time_s - start_s) / tempo.beat_s()).round().clamp(1.0, u32::MAX.into());
            (beats as u64, (next.time_s - start_s) / beats)
        });
        let quarters_per_beat = f64::from(tempo.beat_eighths) / 2.0;
        let quarter_us =
            ((beat_s * 1e6 / quarters_per_beat).round() as u32).clamp(1, u24::max_value().as_int());
        // Whole bars, and then a short one of the beats left over.
        for (beats, bar) in [(beats - beats % bar, bar), (beats % bar, beats % bar)] {
            if beats > 0 {
                timeline.push(Bars {
                    start_s,
                    start_tick,
                    quarter_us,
                    tempo: Tempo { beats_per_bar: bar as u8, ..tempo },
                });
                let quarters = beats as f64 * quarters_per_beat;
                start_s += quarters * f64::from(quarter_us) / 1e6;
                start_tick += (quarters * f64::from(TICKS_PER_QUARTER)) as u64;
            }
        }
    }
    timeline
}

/// Where an edit cuts a beat short, only the bar before it changes its tempo to make up for that.
fn with_bridges(tempi: Vec<Tempo>) -> Vec<Tempo> {
    let bridge = |index: usize| {
        let (tempo, next) = (tempi[index], tempi.get(index + 1)?);
        let beats = (next.time_s - tempo.time_s) / tempo.beat_s();
        let bars = (beats / f64::from(tempo.beats_per_bar) - 0.5).floor();
        let is_cut = (beats - beats.round()).abs() * tempo.beat_s() > LARGEST_SLIP_S;
        (is_cut && bars > 0.0).then(|| Tempo { time_s: tempo.time_s + bars * tempo.bar_s(), ..tempo })
    };
    (0..tempi.len()).flat_map(|index| [Some(tempi[index]), bridge(index)]).flatten().collect()
}

/// The map with a tempo for the time before it.
fn from_time_zero(tempo_map: &[Tempo]) -> Vec<Tempo> {
    let usable = |tempo: &&Tempo| tempo.bar_s().is_normal() && tempo.bpm > 0.0 && tempo.time_s.is_finite();
    let mut tempi: Vec<Tempo> = tempo_map.iter().filter(usable).copied().collect();
    tempi.drain(..tempi.partition_point(|tempo| tempo.time_s < SHORTEST_LEAD_IN_S).saturating_sub(1));
    let Some(&first) = tempi.first() else { return vec![DEFAULT_TEMPO] };
    if !(0.0..0.001).contains(&first.time_s) {
        // Where the first downbeat is too early for a pickup, its bar stretches back to time 0.
        let bars_early = ((SHORTEST_LEAD_IN_S - first.time_s) / first.bar_s()).ceil().max(0.0);
        let time_s = first.time_s + bars_early * first.bar_s();
        if tempi.get(1).is_none_or(|second| second.time_s > time_s + first.beat_s() / 2.0) {
            tempi.insert(1, Tempo { time_s, ..first });
        }
    }
    tempi
}
