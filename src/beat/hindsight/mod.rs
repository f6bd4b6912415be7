//! The beats and the grid of a whole piece, in time linear in its length.

mod bars;
mod confidence;
mod constant;
mod path;
mod record;
mod stretches;

pub(crate) use record::PackedEvidence;

use super::line::{BeatLine, BeatPoint, LineFit, SNAP_S, onset_near};
use super::tempo::STEP_S;
use super::tempo_range::TempoRange;
use crate::dsp::{mean, peak_offset};
use crate::event::Beat;
use crate::grid_marker::{GridMarker, to_a_millionth};
use crate::network::Networks;
use crate::report::Grid;
use crate::settings::Settings;
use crate::spectrum::pooling::PooledFrame;
use bars::CountedBars;
use path::DecodedBeat;
use record::EvidenceRecord;
use std::ops::Range;
use stretches::Stretch;

/// A beat is judged, and smoothed, with this many on either side.
const NEIGHBOURS: usize = 4;
/// A beat is sure where those around it have this clarity and this probability of music.
const SURE_CLARITY: f32 = 0.13;
const SURE_MUSIC: f32 = 0.7;
/// A piece has a beat if this many of its beats are sure, and this share of those in its sound.
const FEWEST_SURE: usize = 6;
const LEAST_SURE_SHARE: f32 = 0.15;
/// The music goes on through a rest of up to this many beats at its start or end.
const LONGEST_REST: usize = 3;

/// The pulse of a whole piece.
#[derive(Default)]
pub(crate) struct HindsightBeats {
    pub beats: Vec<Beat>,
    pub markers: Vec<GridMarker>,
    pub grid: Option<Grid>,
}

/// `None` where there is no beat. There is a pooled frame for each step.
pub(crate) fn pulse(
    steps: Vec<PackedEvidence>,
    frames: impl Iterator<Item = PooledFrame> + Clone,
    onsets_s: &[f64],
    networks: &Networks,
    settings: &Settings,
) -> Option<HindsightBeats> {
    let (record, mut tempo_range) = (&EvidenceRecord::new(steps), TempoRange::new(settings.bpm_range));
    let decode = |tempo_range: &TempoRange| {
        let heard: Vec<DecodedBeat> = path::beat_steps(record, tempo_range)
            .into_iter()
            .map(|step| hear(record, step, onsets_s))
            .collect();
        let sure = sure_beats(record, &heard)?;
        Some((prevailing_period_s(&heard, &sure)?, heard, sure))
    };
    let first = decode(&tempo_range)?;
    let (period_s, heard, sure) =
        if tempo_range.exclude_if_outside(first.0) { decode(&tempo_range).unwrap_or(first) } else { first };
    let mut stretches = stretches::find(&sure, onsets_s, period_s);
    let count = |stretches: Option<&[Stretch]>| {
        let mut beats: Vec<BeatLine> = match stretches {
            Some(stretches) => stretches::beats(stretches, record.duration_s()),
            None => (0..heard.len()).map(|index| smoothed(&heard, index)).collect(),
        };
        beats.dedup_by(|later, earlier| later.origin_s < earlier.origin_s + SNAP_S);
        let lines = beats[extent_of_music(record, onsets_s, &beats, &sure)?].to_vec();
        Some((CountedBars::count(record, frames.clone(), &lines, onsets_s, networks), lines))
    };
    let (mut bars, mut lines) = count(stretches.as_deref())?;
    if stretches.as_mut().is_some_and(|all| stretches::begin_on_downbeats(all, &lines, &bars, onsets_s)) {
        (bars, lines) = count(stretches.as_deref())?;
    }

    let clarities: Vec<f32> = lines.iter().map(|line| record.at(line.origin_s).beat).collect();
    let beat = |(index, line): (usize, &BeatLine)| Beat {
        time: line.origin_s,
        detected_at: record.duration_s().max(line.origin_s),
        bar_position: bars.positions[index].beat,
        beats_per_bar: bars.positions[index].beats_per_bar,
        compound: bars.is_compound,
        bpm: (60.0 / line.period_s) as f32,
        confidence: mean(&clarities[around(index, lines.len())]).sqrt(),
        known: false,
    };
    let mut beats: Vec<Beat> = lines.iter().enumerate().map(beat).collect();
    // A marker may lie just before the start, so that all the beats that it gives are exact.
    let markers = GridMarker::through(&beats);
    beats.iter_mut().for_each(|beat| beat.time = beat.time.max(0.0));
    let longest = stretches.iter().flatten().max_by_key(|stretch| stretch.beats);
    let grid = Grid {
        bpm: to_a_millionth(60.0 / longest.map_or(period_s, |stretch| stretch.line.period_s)),
        first_downbeat: beats.iter().find(|beat| beat.bar_position == 1)?.time,
        beats_per_bar: (2..=7)
            .max_by_key(|&count| beats.iter().filter(|it| it.beats_per_bar == count).count())?,
        compound: bars.is_compound,
        constant: stretches.as_ref().is_some_and(|all| all.len() == 1),
        confidence: confidence::of(record, &lines, bars.margin, stretches.as_ref().map(|_| markers.len())),
    };
    Some(HindsightBeats { beats, markers, grid: Some(grid) })
}

fn hear(record: &EvidenceRecord, step: usize, onsets_s: &[f64]) -> DecodedBeat {
    let [before, at, after] = [step.saturating_sub(1), step, step + 1].map(|step| record.step(step));
    let time_s =
        EvidenceRecord::time_s(step as f64 + f64::from(peak_offset(before.beat, at.beat, after.beat)));
    let onset_s = onset_near(onsets_s, time_s);
    DecodedBeat {
        time_s: onset_s.unwrap_or(time_s),
        is_onset: onset_s.is_some(),
        clarity: at.beat,
        music: at.music,
    }
}

/// The beats that are beyond doubt, if they are enough to speak of a pulse.
fn sure_beats(record: &EvidenceRecord, heard: &[DecodedBeat]) -> Option<Vec<DecodedBeat>> {
    let sounds = |beat: &DecodedBeat| record.is_audible(beat.time_s - STEP_S, beat.time_s + SNAP_S);
    let is_sure = |index: &usize| {
        let near = &heard[around(*index, heard.len())];
        heard[*index].clarity > SURE_CLARITY
            && sounds(&heard[*index])
            && mean(near.iter().map(|beat| beat.clarity)) > SURE_CLARITY
            && mean(near.iter().map(|beat| beat.music)) > SURE_MUSIC
    };
    let sure: Vec<DecodedBeat> = (0..heard.len()).filter(is_sure).map(|index| heard[index]).collect();
    let sounding = heard.iter().filter(|beat| sounds(beat)).count();
    (sure.len() >= FEWEST_SURE && sure.len() as f32 >= LEAST_SURE_SHARE * sounding as f32).then_some(sure)
}

/// The mean of those intervals after sure beats that are near their median.
fn prevailing_period_s(heard: &[DecodedBeat], sure: &[DecodedBeat]) -> Option<f64> {
    let interval_s = |beat: &DecodedBeat| {
        let next = heard.get(heard.partition_point(|other| other.time_s <= beat.time_s))?;
        Some(next.time_s - beat.time_s)
    };
    let mut intervals_s: Vec<f64> = sure.iter().filter_map(interval_s).collect();
    intervals_s.sort_by(f64::total_cmp);
    let median_s = *intervals_s.get(intervals_s.len() / 2)?;
    intervals_s.retain(|interval_s| (interval_s / median_s - 1.0).abs() < 0.06);
    Some(intervals_s.iter().sum::<f64>() / intervals_s.len() as f64)
}

/// A beat and its period, from the straightest line that it makes with its neighbours. At a step
/// in tempo that is a line to one side.
fn smoothed(heard: &[DecodedBeat], index: usize) -> BeatLine {
    let fit = |range: Range<usize>| {
        let point = |at: usize| BeatPoint { beat: at as f64 - index as f64, time_s: heard[at].time_s };
        LineFit::through(&range.map(point).collect::<Vec<_>>()).filter(LineFit::is_straight)
    };
    let centred = around(index, heard.len());
    let (first, last) = (index.saturating_sub(2 * NEIGHBOURS), index + 2 * NEIGHBOURS);
    let sides = [first..index + 1, index..heard.len().min(last + 1)];
    // A line to one side is the less exact, so it must be clearly straighter.
    let candidates = sides.into_iter().map(|side| (side, 3.0)).chain([(centred, 1.0)]);
    let best = candidates
        .filter_map(|(range, handicap)| fit(range).map(|fit| (fit.line, handicap * fit.scatter_s)))
        .filter(|(line, _)| (line.origin_s - heard[index].time_s).abs() < SNAP_S)
        .min_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or_else(
        || {
            let (before, after) = (index.saturating_sub(1), (index + 1).min(heard.len() - 1));
            let period_s = (heard[after].time_s - heard[before].time_s) / (after - before) as f64;
            BeatLine { origin_s: heard[index].time_s, period_s }
        },
        |(line, _)| line,
    )
}

/// The beats from the first sure one to the last, and on outwards for as long as there is music.
fn extent_of_music(
    record: &EvidenceRecord,
    onsets_s: &[f64],
    beats: &[BeatLine],
    sure: &[DecodedBeat],
) -> Option<Range<usize>> {
    // After a loud noise, the network hears the first beat sooner than it hears that the noise is over.
    let sounds = |beat: &BeatLine| {
        record.is_audible(beat.origin_s - STEP_S, beat.origin_s + 2.0 * SNAP_S)
            || (onset_near(onsets_s, beat.origin_s).is_some() && record.at(beat.origin_s).beat > SURE_CLARITY)
    };
    let is_music = |beat: &BeatLine| {
        let evidence = record.at(beat.origin_s);
        (onset_near(onsets_s, beat.origin_s).is_some()
            && (evidence.noise < 0.5 || evidence.beat > SURE_CLARITY))
            || evidence.music > 0.5
            || !record.is_audible(beat.time_s(-1.0), beat.origin_s - SNAP_S)
    };
    let reach = |outwards: &mut dyn Iterator<Item = &BeatLine>| {
        let mut reached = 0;
        for (beat, count) in outwards.zip(1..) {
            match sounds(beat) {
                true if is_music(beat) && beat.origin_s > -SNAP_S => reached = count,
                false if count - reached <= LONGEST_REST => {}
                _ => break,
            }
        }
        reached
    };
    let (first_s, last_s) = (sure.first()?.time_s, sure.last()?.time_s);
    let start = beats.partition_point(|beat| beat.origin_s < first_s - SNAP_S);
    let end = beats.partition_point(|beat| beat.origin_s < last_s + SNAP_S);
    Some(start - reach(&mut beats[..start].iter().rev())..end + reach(&mut beats[end..].iter()))
}

fn around(index: usize, count: usize) -> Range<usize> {
    index.saturating_sub(NEIGHBOURS)..count.min(index + NEIGHBOURS + 1)
}
