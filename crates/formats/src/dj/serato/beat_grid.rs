//! `Serato BeatGrid`: markers that each count the beats to the next, and a last one with a tempo.

use crate::audio::field;
use crate::dj::GridAnchor;
use crate::export::Tempo;

const VERSION: [u8; 2] = [1, 0];
const HEADER_BYTES: usize = 6;
const MARKER_BYTES: usize = 8;
/// A next marker that is further than this from a beat marks an edit.
const ON_THE_BEAT_S: f64 = 0.003;

/// The length that its count of markers gives, with the one byte after them.
pub(super) fn stated_bytes(bytes: &[u8]) -> Option<usize> {
    (u32::from_be_bytes(field(bytes, VERSION.len())?) as usize)
        .checked_mul(MARKER_BYTES)?
        .checked_add(HEADER_BYTES + 1)
}

pub(super) fn parse(bytes: &[u8]) -> Option<Vec<GridAnchor>> {
    let markers =
        bytes.get(HEADER_BYTES..stated_bytes(bytes)? - 1).filter(|_| bytes.starts_with(&VERSION))?;
    let markers: &[[[u8; 4]; 2]] = markers.as_chunks().0.as_chunks().0;
    let float = |bytes: [u8; 4]| f64::from(f32::from_be_bytes(bytes));
    let anchor = |(index, &[time, value]): (usize, &[[u8; 4]; 2])| {
        let bpm = markers.get(index + 1).map_or(float(value), |&[next, _]| {
            60.0 * f64::from(u32::from_be_bytes(value)) / (float(next) - float(time))
        });
        Tempo::in_quarters(float(time), bpm, 4).into()
    };
    Some(markers.iter().enumerate().map(anchor).collect())
}

pub(super) fn bytes(tempi: &[Tempo], duration_s: f64) -> Vec<u8> {
    let mut tempi = tempi.to_vec();
    // Mixxx 2.3 has no beats after the last marker, so even a steady grid gets one on its last bar line.
    if let [.., last] = tempi[..] {
        let bars = ((duration_s - last.time_s) / last.bar_s()).floor();
        tempi.extend((bars >= 1.0).then_some(Tempo { time_s: last.time_s + bars * last.bar_s(), ..last }));
    }
    let mut markers: Vec<(f64, [u8; 4])> = Vec::new();
    let count = |beats: f64| (beats.round().max(1.0) as u32).to_be_bytes();
    for [tempo, next] in tempi.array_windows() {
        let (mut from_s, beats) = (tempo.time_s, (next.time_s - tempo.time_s) / tempo.beat_s());
        // Serato spreads the beats evenly, so only the last bar before an edit may take up the slip.
        let whole_bars = ((beats - 0.5) / f64::from(tempo.beats_per_bar)).floor();
        if (beats - beats.round()).abs() * tempo.beat_s() > ON_THE_BEAT_S && whole_bars >= 1.0 {
            markers.push((from_s, count(whole_bars * f64::from(tempo.beats_per_bar))));
            from_s += whole_bars * tempo.bar_s();
        }
        markers.push((from_s, count((next.time_s - from_s) / tempo.beat_s())));
    }
    markers.extend(tempi.last().map(|last| (last.time_s, (last.bpm as f32).to_be_bytes())));
    let mut bytes = [&VERSION[..], &(markers.len() as u32).to_be_bytes()].concat();
    bytes.extend(
        markers.into_iter().flat_map(|(time_s, value)| [(time_s as f32).to_be_bytes(), value]).flatten(),
    );
    bytes.push(0);
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_bends_only_the_bar_before_it_and_the_grid_reaches_the_end() {
        let written = bytes(&[Tempo::in_quarters(0.25, 120.0, 4), Tempo::in_quarters(20.0, 120.0, 4)], 61.0);
        let grid = parse(&written).unwrap();
        let markers: Vec<_> = grid.iter().map(|it| (it.from_s, it.tempo.bpm.round())).collect();
        assert_eq!(markers, [(0.25, 120.0), (18.25, 137.0), (20.0, 120.0), (60.0, 120.0)]);
        assert!(parse(&written[..written.len() - 2]).is_none());
    }
}
