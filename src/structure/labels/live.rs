//! The letter, the role and the energy of the section that is playing.

use super::contrast::{LiveJoinInput, live_contrast};
use super::joins::SHORTEST_TRACK_S;
use super::letters::SectionPair;
use super::outlook::Outlook;
use super::roles::{Functions, peak_role, recalled, role};
use super::sound::{COMPARED_BEATS, LetterInput, SectionSound};
use crate::dsp::mean;
use crate::event::{Change, ChangeKind, Label, Role, SectionUpdate};
use crate::network::{Network, Networks};
use crate::structure::features::{EnergyMeter, LagMatrix, TUNE_LAGS, TuneRow, energy};
use std::ops::Range;

/// A section is described again after each four bars.
const UPDATE_BEATS: usize = 16;
/// Later frames may belong to a section whose boundary is still to be announced.
const UNSETTLED_S: f64 = 8.0;
/// The first frames of a section tell little of its role.
const SETTLING_BEATS: usize = 4;
/// Sections that are remembered: some ten minutes of music.
const REMEMBERED: usize = 40;
/// After ZZ comes A again, which was forgotten long before.
const LETTERS: u16 = 26 * 27;
/// A tune this like the opening of an earlier section is that section again.
const KNOWN_LIKENESS: f32 = 0.5;

#[derive(Clone, Default)]
struct KnownSection {
    frames: Range<usize>,
    sound: SectionSound,
    functions: Functions,
    label: Label,
}

struct CurrentSection {
    boundary: Change,
    /// How many frames were last described, or `None` before the first description.
    described: Option<usize>,
    /// How many frames at its ends are in doubt.
    margin: usize,
    known: KnownSection,
}

#[derive(Default)]
struct LabellerState {
    current: Option<CurrentSection>,
    role: Option<Role>,
    unused: Label,
    /// The number of the track that plays, from 1.
    track: u32,
}

/// Allocates only in [`LiveLabeller::new`].
pub(crate) struct LiveLabeller {
    letters: Network<LetterInput>,
    joins: Network<LiveJoinInput>,
    /// The track's sections that have ended, the oldest first.
    known: Vec<KnownSection>,
    state: LabellerState,
}

impl LiveLabeller {
    pub fn new(networks: &Networks) -> Self {
        Self {
            letters: networks.get("letters"),
            joins: networks.get("joins_live"),
            known: Vec::with_capacity(REMEMBERED),
            state: LabellerState::default(),
        }
    }

    /// Whether the music since a frame opens as an earlier section did, to the beat.
    pub fn recognises(&self, first: usize, matrix: &LagMatrix) -> bool {
        let row = matrix.tunes().mean_row(first..matrix.closed());
        let place = |known: &KnownSection| first.checked_sub(known.frames.start + 1);
        self.known
            .iter()
            .filter_map(|known| row.0.get(place(known)?))
            .any(|&likeness| likeness > KNOWN_LIKENESS)
    }

    /// Whether a section that began at a time is a peak, after one that was none.
    pub fn peak_arrives(&self, start_s: f64, matrix: &LagMatrix, outlook: &Outlook) -> bool {
        let frames = settled(matrix.index_at(start_s)..matrix.closed());
        !frames.is_empty()
            && role(outlook.functions(frames), false).is_peak()
            && !self.state.role.is_some_and(Role::is_peak)
    }

    pub fn begin(&mut self, boundary: Change, margin: usize, matrix: &LagMatrix) {
        self.end(boundary.time, matrix);
        let first = matrix.index_at(boundary.time);
        let known =
            KnownSection { frames: first..first, label: self.state.unused, ..KnownSection::default() };
        self.state.current = Some(CurrentSection { boundary, described: None, margin, known });
    }

    pub fn end(&mut self, end_s: f64, matrix: &LagMatrix) {
        let Some(CurrentSection { margin, mut known, .. }) = self.state.current.take() else { return };
        known.frames.end = matrix.index_at(end_s).max(known.frames.start);
        if matrix.kept().contains(&known.frames.start) {
            known.sound = sound(matrix, known.frames.clone(), margin);
        }
        if known.label == self.state.unused {
            self.state.unused = Label((known.label.0 + 1) % LETTERS);
        }
        if self.known.len() == REMEMBERED {
            self.known.remove(0);
        }
        self.known.push(known);
    }

    /// Describes the section if it is new, or if enough more of it has been heard.
    pub fn describe(
        &mut self,
        matrix: &LagMatrix,
        outlook: &mut Outlook,
        meter: &mut EnergyMeter,
        now_s: f64,
    ) -> Option<SectionUpdate> {
        let current = self.state.current.as_ref()?;
        let (start_s, first, described) =
            (current.boundary.time, current.known.frames.start, current.described);
        let count = match described {
            None => matrix.closed() - first,
            Some(described) => {
                let count = (described / UPDATE_BEATS + 1) * UPDATE_BEATS;
                let last = first + count - 1;
                (last < matrix.closed() && matrix.time_s(last) < now_s - UNSETTLED_S).then_some(count)?
            }
        };
        let frames = first.max(matrix.kept().start)..first + count;
        let is_young = described.is_none_or(|described| described < COMPARED_BEATS);
        let is_join = start_s > outlook.track_start_s() + SHORTEST_TRACK_S
            && live_contrast(matrix, matrix.index_at(outlook.track_start_s()), first..first + count)
                .is_some_and(|input| self.joins.push(&input)[0] > 0.0);
        if self.state.track == 0 || is_join {
            self.known.clear();
            (self.state.track, self.state.unused) = (self.state.track + 1, Label(0));
            outlook.begin_track(start_s);
            meter.begin_track(frames.clone().map(|index| matrix.frame(index).intensity.loudness));
        }

        let current = self.state.current.as_mut()?;
        current.described = Some(count);
        current.known.functions = outlook.functions(settled(frames.clone()));
        if count > 0 && (is_young || is_join) {
            current.known.sound = sound(matrix, frames.clone(), current.margin);
            let opening = first..first + count.min(COMPARED_BEATS);
            let returning = returning(&current.known, opening, &self.known, matrix, &mut self.letters);
            current.known.label = returning.unwrap_or(self.state.unused);
        }
        let is_dance = outlook.is_dance(matrix.index_at(outlook.track_start_s())..matrix.closed());
        let kin = self.known.iter().rfind(|known| known.label == current.known.label);
        let functions =
            kin.map_or(current.known.functions, |kin| recalled(current.known.functions, kin.functions));
        let role = match current.boundary.kind {
            ChangeKind::Drop if is_young => peak_role(is_dance),
            _ if count == 0 => self.state.role.filter(|_| !self.known.is_empty()).unwrap_or(Role::Intro),
            _ => role(functions, is_dance),
        };
        self.state.role = Some(role);
        let drive = mean(frames.map(|index| matrix.frame(index).intensity.drive));
        let energy = if count > 0 { energy(drive, meter.reference()) } else { meter.energy() };
        let (label, track) = (current.known.label, self.state.track);
        Some(SectionUpdate { time: start_s, detected_at: now_s, label, energy, role, track, known: false })
    }

    pub fn reset(&mut self) {
        self.known.clear();
        self.state = LabellerState::default();
    }
}

/// The letter of the earlier section that `current` repeats, if any.
fn returning(
    current: &KnownSection,
    opening: Range<usize>,
    earlier: &[KnownSection],
    matrix: &LagMatrix,
    network: &mut Network<LetterInput>,
) -> Option<Label> {
    let row = matrix.tunes().mean_row(opening.clone());
    let scored = earlier.iter().rev().enumerate().map(|(between, known)| {
        let pair = SectionPair {
            sounds: [&current.sound, &known.sound],
            functions: [&current.functions, &known.functions],
            likeness: likeness(&row, &opening, &known.frames),
            compared: opening.len().min(known.frames.len()),
            are_neighbours: between == 0,
        };
        (pair.log_odds(network), known.label)
    });
    scored.filter(|scored| scored.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|scored| scored.1)
}

/// The best of the lags at which `frames` lie mostly within `earlier`, or the other way round.
fn likeness(row: &TuneRow, frames: &Range<usize>, earlier: &Range<usize>) -> f32 {
    let slack = frames.len().min(earlier.len()) / 4;
    let (starts, ends) = (frames.start - earlier.start, frames.end - earlier.end);
    let lags = starts.min(ends).saturating_sub(slack).max(1)..=(starts.max(ends) + slack).min(TUNE_LAGS);
    lags.map(|lag| row.0[lag - 1]).fold(0.0, f32::max)
}

fn settled(frames: Range<usize>) -> Range<usize> {
    frames.start + SETTLING_BEATS.min(frames.len() / 2)..frames.end
}

fn sound(matrix: &LagMatrix, frames: Range<usize>, margin: usize) -> SectionSound {
    SectionSound::of(frames.map(|index| matrix.frame(index)), margin)
}
