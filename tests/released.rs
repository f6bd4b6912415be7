//! The documented library of every release, and the stable part of `rhythmoscope-formats`.
//! It is checked by compiling: add to it, and change nothing.

#![allow(clippy::type_complexity, reason = "signatures are spelt out")]

use rhythmoscope::*;
use std::ops::RangeInclusive;

macro_rules! fields {
    ($owner:ty: $($name:ident: $type:ty),*) => { $(const _: fn($owner) = |all| { let _: $type = all.$name; };)* };
}

macro_rules! variants {
    ($owner:ident: $($name:ident $(($one:tt))? $({$rest:tt})?),*) => {
        $(const _: fn($owner) -> bool = |value| matches!(value, $owner::$name $(($one))? $({$rest})?);)*
    };
}

/// A listener that needs no more methods than it did.
struct Own;

impl Listener for Own {
    fn event(&mut self, _: Event) {}
    fn column(&mut self, _: &Column) {}
    fn curve(&mut self, _: &Curve) {}
}

const _: (Label, UnsupportedSampleRate, Stroke) =
    (Label(0), UnsupportedSampleRate(0), Stroke { time_s: 0.0, accent: 1.0 });
variants! { ChangeKind: Drop, Breakdown, Change, Silence, Start }
const _: fn(ChangeKind) -> &'static str = ChangeKind::name;
variants! { Event: Onset(_), Recurrence(_), Beat(_), Alert(_), Boundary(_), Section(_), Phrase(_), Novelty(_),
Energy(_) }
const _: fn(&Event) -> f64 = Event::time;
const _: fn(&Event) -> f64 = Event::detected_at;
const _: fn(Event, f64) -> Event = Event::shifted;
variants! { Method: Fused, Rhythm }
const _: fn(&[Vec<f32>], u32, Settings) -> Result<Report, UnsupportedSampleRate> = analyze;
const _: fn(u32, Settings) -> Result<Analyzer, UnsupportedSampleRate> = Analyzer::new;
const _: fn(&mut Analyzer, &[Vec<f32>]) = Analyzer::process;
const _: fn(&mut Analyzer, &[Vec<f32>], &mut Own) = Analyzer::process_with;
const _: fn(Analyzer) -> Report = Analyzer::finish;
fields! { Beat: time: f64, detected_at: f64, bar_position: u8, beats_per_bar: u8, bpm: f32, confidence: f32 }
fields! { Change: time: f64, detected_at: f64, kind: ChangeKind, strength: f32 }
fields! { Column: time: f64, correlation: [f32; 201] }
const _: f64 = Column::WINDOW_S;
const _: f64 = Column::STEP_S;
const _: f64 = Column::LAG_STEP_S;
const _: usize = Column::LAGS;
fields! { Curve: correlation: [f32; 751], peaks: Peaks, recurrence: Recurrence }
const _: f64 = Curve::LAG_STEP_S;
const _: usize = Curve::LAGS;
const _: RangeInclusive<u32> = Engine::SAMPLE_RATES_HZ;
const _: fn(u32, Settings) -> Result<Engine, UnsupportedSampleRate> = Engine::new;
const _: fn(&Engine) -> u32 = Engine::sample_rate_hz;
const _: fn(&Engine) -> f64 = Engine::heard_s;
const _: fn(&mut Engine, Settings) = Engine::set_settings;
const _: fn(&mut Engine, &[Vec<f32>], &mut Own) = Engine::process;
const _: fn(&mut Engine) = Engine::splice;
const _: fn(&mut Engine) = Engine::reset;
fields! { Grid: bpm: f64, first_downbeat: f64, beats_per_bar: u8, constant: bool }
fields! { Onset: time: f64, detected_at: f64, strength: f32, amplitude: f32 }
const _: fn(Vec<Stroke>) -> OnsetList = OnsetList::new;
const _: fn(Vec<f64>) -> OnsetList = OnsetList::from_times;
const _: fn(&'static [Onset]) -> OnsetList = OnsetList::from_onsets;
const _: fn(OnsetList, f64) -> OnsetList = OnsetList::merged;
const _: fn(&OnsetList) -> &[Stroke] = OnsetList::strokes;
const _: fn(&OnsetList) -> Vec<f64> = |all| all.intervals_s().collect();
fields! { Peak: lag_s: f32, height: f32 }
fields! { Peaks: highest: [Option<Peak>; 3], nearest: Option<Peak>, first: Option<Peak> }
fields! { Phrase: time: f64, detected_at: f64, bar: u16, bars_left: u16 }
fields! { Reading: time: f64, detected_at: f64, value: f32 }
fields! { Recurrence: time: f64, detected_at: f64, crest: f32, peak_to_rms: f32, flux: f32, gridness: f32,
subdivision: u8, period: f32 }
fields! { Report: schema: u32, source: Source, onsets: Vec<Onset>, recurrence: Vec<Recurrence>, beats:
Vec<Beat>, phrases: Vec<Phrase>, alerts: Vec<Change>, boundaries: Vec<Change>, sections: Vec<Section>,
grid: Option<Grid>, grid_beats: Vec<Beat> }
const _: u32 = Report::SCHEMA;
fields! { Section: start: f64, end: f64, label: Label, energy: f32, kind: ChangeKind }
fields! { SectionUpdate: time: f64, detected_at: f64, label: Label, energy: f32 }
fields! { Settings: method: Method, transient_sensitivity: f32, section_sensitivity: f32, section_length_s:
f32 }
const _: RangeInclusive<f32> = Settings::SECTION_LENGTHS_S;
fields! { Source: path: String, sample_rate: u32, channels: usize, duration: f64 }
fields! { Stroke: time_s: f64, accent: f32 }

variants! { Event: Warning(_) }
variants! { Role: Intro, Verse, Chorus, Bridge, Solo, Build, Drop, Breakdown, Outro, Silence }
const _: fn(Role) -> &'static str = Role::name;
const _: fn(Role) -> bool = Role::is_peak;
fields! { Phrase: confidence: f32 }
fields! { Report: warnings: Vec<Change> }
fields! { Section: role: Role, track: u32 }
fields! { SectionUpdate: role: Role, track: u32 }
fields! { Trace: time: f64 }
const _: f64 = Trace::STEP_S;
const _: fn(&mut Own, &Trace) = Listener::trace;
const _: fn(&[Trace], Settings) -> Vec<Section> = look_back;

mod patterns {
    use rhythmoscope::OnsetList;
    use rhythmoscope::patterns::*;
    use std::ops::ControlFlow;

    variants! { LearnError: NothingRepeats, Cancelled }
    fields! { Activation: part: u32, layer: usize, time: f64, scale: f64, magnitude: f32, missing: usize }
    const _: fn(&Activation) -> Vec<usize> = |all| all.onsets().collect();
    fields! { Inference: hallucination: f64, inhibition: f64 }
    const _: Inference = Inference::EXACT;
    fields! { Layer: parts: Vec<Part> }
    fields! { Learning: layers: usize, window: usize, candidate_threshold: f64, gain_threshold: f64,
    coverage_threshold: f64, most_parts: usize, threads: usize }
    const _: fn(&Model, &OnsetList, &Inference) -> Vec<Activation> = Model::find;
    const _: fn(&[OnsetList], &Learning) -> Result<Model, LearnError> = Model::learn;
    const _: fn(&[OnsetList], &Learning, fn(f32) -> ControlFlow<()>) -> Result<Model, LearnError> =
        Model::learn_watched;
    const _: usize = Model::MOST_PARTS;
    const _: usize = Model::WIDEST_WINDOW;
    const _: fn(usize, Vec<Layer>) -> Result<Model, InvalidModel> = Model::new;
    const _: fn(&Model) -> usize = Model::window;
    const _: fn(&Model) -> &[Layer] = Model::layers;
    const _: fn(&Model) -> Vec<&Part> = |all| all.parts().collect();
    const _: fn(&Model, u32) -> Option<&Part> = Model::part;
    const _: fn(&Model, &OnsetList, &[Activation]) -> Vec<Tally> = Model::tally;
    fields! { Part: id: u32, subparts: [u32; 2], mu1: f64, sigma1: f64, mu2: f64, sigma2: f64, events:
    Vec<f64>, coverage: f64 }
    const _: fn(&Part) -> String = Part::rhythm;
    fields! { Tally: part: u32, layer: usize, rhythm: String, count: usize, frequency: f64, coverage: f64,
    scale: Option<f64> }
    variants! { TooMuchWork: Comparisons(_), Activations(_) }
    const _: fn(TooMuchWork) -> usize = TooMuchWork::layer;
    const _: [fn(TooMuchWork) -> LearnError; 2] = [LearnError::TooMuchWork, LearnError::from];
    const _: fn(&Model, &OnsetList, &Inference, bool, fn(f32)) -> Result<Vec<Activation>, TooMuchWork> =
        Model::find_watched;
    fields! { Learning: is_limited: bool }
}

mod segments {
    use rhythmoscope::OnsetList;
    use rhythmoscope::segments::*;

    variants! { Error: InvalidOptions(_), TooShort { .. } }
    const _: fn(&[OnsetList], &Options) -> Result<Analysis, Error> = analyze;
    const _: fn(&[f64]) -> f64 = anisochrony;
    const _: fn(&[f64], &[f64]) -> f64 = pattern_distance;
    const _: fn(&[f64], &[f64]) -> f64 = segment_distance;
    fields! { Analysis: length: usize, measures: Measures, clusters: Vec<Cluster>, unclustered: usize,
    transitions: Vec<Transition>, cycles: Vec<Cycle> }
    const _: fn(&Analysis) -> Vec<Segment<'_>> = |all| all.segments().collect();
    fields! { Cluster: size: usize, intervals: Vec<f64>, ratio: String, in_quanta: bool, spread: f64 }
    fields! { Cycle: ratio: String, in_quanta: bool, clusters: Vec<usize>, count: usize, duration: f64 }
    fields! { Measures: segments: usize, npvi: f64, anisochrony: f64, reference_distance: Option<f64>,
    entropy: f64, quantum: f64, quantality: f64, quantal: bool }
    const _: fn(&[OnsetList], &Options) -> Result<Measures, Error> = Measures::of;
    fields! { Options: length: usize, max_interval_s: Option<f64>, quantum_s: Option<f64>, reference:
    Option<Vec<f64>>, min_cluster_size: usize, min_transitions: usize, resolution_s: Option<f64> }
    const _: fn(&Options) -> Result<(), Error> = Options::check;
    fields! { Segment: piece: usize, time_s: f64, intervals_s: &[f64], cluster: Option<usize> }
    const _: fn(&Segment) -> f64 = |segment| segment.duration_s();
    const _: fn(Segment) -> Vec<f64> = |all| all.pattern().collect();
    fields! { Transition: from: usize, to: usize, count: usize }
    variants! { Error: TooLarge { .. }, TooMuchWork { .. } }
    const _: fn(&[OnsetList], &Options, fn(f32)) -> Result<Analysis, Error> = analyze_watched;
    const _: fn(&str, bool) -> String = ratio_label;
    fields! { Analysis: grid_s: Option<f64> }
    const _: fn(&Analysis) -> Vec<&[f64]> = |all| all.runs().collect();
    fields! { Options: is_limited: bool }
    const _: fn(Vec<f64>) -> Sorted = Sorted::new;
    const _: fn(&Sorted) -> &[f64] = Sorted::values;
    const _: fn(&Sorted, f64) -> f64 = Sorted::quantile;
    const _: fn(&Sorted) -> f64 = Sorted::median;
}

mod wavelet {
    use rhythmoscope::wavelet::*;
    use rhythmoscope::{OnsetList, Stroke};

    const _: f64 = OMEGA_0;
    const _: [f64; 2] = PERIOD_LIMITS_S;
    const _: f64 = SAMPLE_RATE_HZ;
    const _: usize = VOICES_PER_OCTAVE;
    variants! { Anchor: Onset(_), Crests }
    variants! { Error: NoOnsets, OneOnset, Duration(_), NoRidge, NoSuchRidge { .. }, NoSuchOnset { .. } }
    variants! { Padding: Repetition, Silence }
    variants! { TactusRule: Lowest, Preferred, Ridge(_) }
    const _: fn(&OnsetList, &Options) -> Result<Analysis, Error> = analyze;
    fields! { Analysis: ridges: Vec<Ridge>, tactus: Tactus, taps: Vec<f64> }
    const _: fn(&Analysis) -> &[Complex32] = Analysis::tactus_wave;
    const _: fn(&Analysis) -> Transform = Analysis::transform;
    fields! { Options: padding: Padding, tactus: TactusRule, anchor: Anchor, shortest_period_s: Option<f64>,
    longest_period_s: Option<f64> }
    fields! { Ridge: number: usize, start: f64, end: f64, period: f64, magnitude: f32 }
    const _: fn(&Ridge) -> &[f32] = Ridge::periods_s;
    const _: fn(&Ridge, f64) -> Option<f64> = Ridge::period_at;
    const _: fn(f64, f64) -> Scales = Scales::between;
    const _: fn(&Scales) -> usize = Scales::count;
    const _: fn(&Scales, usize) -> f64 = Scales::period_s;
    const _: fn(&Scales, usize) -> f64 = Scales::scale;
    const _: fn(&Scales, f64) -> usize = Scales::voice;
    fields! { Tactus: period: f64, ridges: Vec<usize>, curve: Vec<TactusPoint> }
    fields! { TactusPoint: time: f64, period: f64 }
    const _: fn(&[f32], Scales) -> Transform = Transform::new;
    const _: fn(&Transform) -> &Scales = Transform::scales;
    const _: fn(&Transform) -> usize = Transform::samples;
    const _: fn(&Transform, usize) -> &[Complex32] = Transform::voice;
    const _: fn(&mut Transform, fn(usize) -> Option<usize>) = Transform::keep_only;
    const _: fn(&Transform) -> Vec<Complex32> = Transform::inverse;
    const _: f64 = SHORTEST_RHYTHM_S;
    const _: fn(&OnsetList, &Options, fn(f32)) -> Result<Analysis, Error> = analyze_watched;
    const _: fn(&Impulses, &Scales, fn(f32)) -> Vec<Ridge> = skeleton;
    fields! { Analysis: impulses: Impulses, scales: Scales }
    const _: fn(&[Stroke], [f64; 2], Padding) -> Impulses = Impulses::new;
    const _: fn(&Impulses) -> &[Stroke] = Impulses::strokes;
    const _: fn(&Impulses) -> usize = Impulses::samples;
    const _: [fn(&Impulses, f64) -> f64; 2] = [Impulses::time_s, Impulses::sample];
    const _: fn(&Scales, f64) -> f64 = Scales::period_between_s;
    const _: fn(&Impulses, &Scales, [f64; 2], usize) -> Scalogram = Scalogram::new;
    fields! { Scalogram: range_s: [f64; 2], energies: Vec<f32>, phases: Vec<f32> }
    fields! { Tactus: periods_s: Vec<Option<f32>> }
}

fields! { Beat: compound: bool }
fields! { Grid: compound: bool, confidence: f32 }
const _: f32 = Grid::DOUBTFUL;
fields! { GridMarker: time: f64, bpm: f64, beats_per_bar: u8, compound: bool }
const _: fn(&[Beat]) -> Vec<GridMarker> = GridMarker::through;
fields! { Report: grid_markers: Vec<GridMarker> }
fields! { Settings: bpm_range: [f32; 2] }
const _: RangeInclusive<f32> = Settings::TEMPI_BPM;

fields! { Column: outline: Outline }
const _: fn(&Outline, &Outline) -> f32 = Outline::similarity;
const _: fn(Vec<(f64, &'static Outline)>, Settings) -> Grouping = Grouping::new;
const _: usize = Grouping::SCALES;
fields! { Grouping: times_s: Vec<f64>, sigmas_s: [f32; 6], novelty: [Vec<f32>; 6], threshold: f32,
boundaries_s: Vec<[f64; 6]> }
const _: rhythmoscope::wavelet::Anchor = rhythmoscope::wavelet::Anchor::Accents;
const _: fn(rhythmoscope::wavelet::TactusRule) -> rhythmoscope::wavelet::Anchor =
    rhythmoscope::wavelet::Anchor::suiting;
fields! { rhythmoscope::wavelet::Scalogram: congruency: Vec<f32> }
const _: fn() -> Beat = Beat::default;

const _: fn(&mut Engine, bool) = Engine::take_onsets_from_strikes;
const _: fn(&mut Engine, f32) = Engine::strike;
const _: f64 = OnsetList::CHORD_SPREAD_S;
const _: fn(Label) -> String = String::from;

mod formats {
    use super::Own;
    use rhythmoscope::{Event, OnsetList, Report, Settings};
    use rhythmoscope_formats::FileError;
    use rhythmoscope_formats::audio::*;
    use rhythmoscope_formats::onsets::*;
    use std::num::NonZeroUsize;
    use std::path::{Path, PathBuf};

    fields! { FileError: path: PathBuf, cause: String }
    const _: fn(&Path, String) -> FileError = FileError::new;

    const _: [fn(&Path) -> bool; 3] = [is_audio, is_companion, looks_like_input];
    const _: fn(&Path) -> Result<AudioFile, FileError> = |path| AudioFile::open(path);
    const _: fn(&AudioFile) -> u32 = AudioFile::sample_rate_hz;
    const _: fn(&AudioFile) -> Option<f64> = AudioFile::duration_s;
    const _: fn(&AudioFile) -> &Tags = AudioFile::tags;
    const _: fn(&AudioFile) -> Preamble = AudioFile::preamble;
    const _: fn(&AudioFile) -> Vec<String> = AudioFile::warnings;
    const _: fn(&mut AudioFile) -> Result<Option<&[Vec<f32>]>, FileError> = AudioFile::next_block;
    const _: fn(&mut AudioFile, Settings, &mut Own) -> Result<Report, FileError> = AudioFile::analyze;
    const _: fn(&mut AudioFile, Settings, Option<NonZeroUsize>, &mut Own) -> Result<Report, FileError> =
        AudioFile::analyze_in_blocks;
    variants! { Preamble: None, Aac { .. } }
    const _: Preamble = Preamble::Mp3 { delay_s: 0.0, header_s: 0.0, lame_tag_is_valid: true };
    fields! { Tags: title: Option<String>, artist: Option<String> }

    const _: fn(PathBuf, &ReadOptions) -> Result<Input, FileError> = read;
    const _: fn(PathBuf, &ReadOptions, fn(Event)) -> Result<Input, FileError> = read_watched;
    const _: fn(&str) -> Result<Choice, std::convert::Infallible> = str::parse;
    variants! { DecimalMark: Point, Comma }
    variants! { InputKind: Audio, Midi, List }
    variants! { TimeUnit: Seconds, Milliseconds }
    fields! { Input: kind: InputKind, onsets: OnsetList, warnings: Vec<String> }
    fields! { ListOptions: column: Option<Choice>, accent_column: Option<Choice>, intervals: bool,
    unit: Option<TimeUnit>, decimal: Option<DecimalMark>, sort: bool }
    fields! { MidiOptions: tracks: Vec<Choice>, channels: Vec<u8>, notes: Vec<u8> }
    fields! { ReadOptions: settings: Settings, midi: MidiOptions, list: ListOptions, merge_s: Option<f64> }
}

/// What programs derive, print, compare, store and send to other threads.
mod traits {
    use rhythmoscope::{patterns as p, segments as s, wavelet as w, *};
    use rhythmoscope_formats::{FileError, audio as a, onsets as o};
    use serde::{Serialize, de::DeserializeOwned};
    use std::error::Error;
    use std::fmt::{Debug, Display};
    use std::hash::Hash;

    macro_rules! have {
        ($($($bound:path)|+: $($type:ty),+;)*) => {
            $(const _: () = { const fn has<T: $($bound +)+>() {} $(has::<$type>();)+ };)*
        };
    }

    have! {
        Send: a::AudioFile;
        Send | Sync: Analyzer, Engine;
        Send | Sync | Clone | Debug: s::Sorted, w::Impulses, w::Transform;
        Send | Sync | Clone | Debug | Serialize: w::Analysis;
        Send | Sync | Clone | Debug | Default: o::ListOptions, o::MidiOptions, o::ReadOptions;
        Send | Sync | Clone | Debug | PartialEq: p::Model, w::Scalogram, Grouping, o::Input, o::Choice, w::Scales;
        Send | Sync | Clone | Debug | PartialEq | Default: p::Learning, s::Options, OnsetList;
        Send | Sync | Clone | Debug | PartialEq | Serialize: p::Activation, p::Tally, s::Analysis, s::Cluster,
            s::Cycle, w::Ridge, w::Tactus;
        Send | Sync | Clone | Debug | PartialEq | Serialize | DeserializeOwned: p::Layer, p::Part, Report, Source,
            a::Tags;
        Send | Sync | Clone | Eq | Error: p::InvalidModel, s::Error, FileError;
        Send | Sync | Copy | Eq | Error: p::TooMuchWork, p::LearnError, UnsupportedSampleRate;
        Send | Sync | Copy | PartialEq | Error: w::Error;
        Send | Sync | Copy | Debug | Default: Trace;
        Send | Sync | Copy | Debug | PartialEq: s::Segment, Stroke, o::DecimalMark, o::TimeUnit, o::InputKind;
        Send | Sync | Copy | Debug | PartialEq | Default: p::Inference, w::Options, Curve, Peak, Peaks, Column,
            w::TactusRule, w::Anchor, Outline;
        Send | Sync | Copy | Debug | PartialEq | Serialize: s::Measures, s::Transition, w::TactusPoint,
            w::Padding, Event;
        Send | Sync | Copy | Debug | PartialEq | Serialize | DeserializeOwned: Beat, Recurrence, Settings, Change,
            Onset, Phrase, Reading, SectionUpdate, GridMarker, Grid, Section, ChangeKind, Label, Role, Method,
            a::Preamble;
        Default: Beat, Recurrence, Settings, Label, Role, Method, Report, Source, w::Padding, a::Tags, a::Preamble;
        Eq: s::Transition, w::Padding, w::Scales, w::TactusRule, w::Anchor, Outline, Method, a::Tags, o::Choice,
            o::DecimalMark, o::TimeUnit, o::InputKind;
        Eq | Hash: ChangeKind, Role;
        Ord | Hash | Display | TryFrom<String>: Label;
    }
}
