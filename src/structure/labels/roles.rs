//! The roles of a track's sections, with hindsight.
//!
//! A network judges every section, three times over. From the second round on it also hears what it
//! made of the section's neighbours, of the sections with the same tune, and of the whole track.

use super::track::TrackForm;
use crate::dsp::{mean, sigmoid, softmax};
use crate::event::{Label, Role};
use crate::network::{Channels, Network};
use crate::structure::features::{
    Balance, BeatFrame, Distances, Traits, balance, compressed_rise, log_distances, mean_traits, most_traits,
};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

/// What a section does in the form, whatever the style, in the order of lab/rhythmolab/studio/forms.py.
const SONG_ROLES: [Role; FUNCTIONS] =
    [Role::Intro, Role::Verse, Role::Verse, Role::Chorus, Role::Bridge, Role::Solo, Role::Outro];
const DANCE_ROLES: [Role; FUNCTIONS] =
    [Role::Intro, Role::Verse, Role::Build, Role::Drop, Role::Breakdown, Role::Solo, Role::Outro];
pub(crate) const FUNCTIONS: usize = 7;
const INTRO: usize = 0;
const VERSE: usize = 1;
const BUILD: usize = 2;
const PEAK: usize = 3;
const ROUNDS: usize = 3;
/// So many outputs are passed on to the next round.
const MESSAGE: usize = 16;
/// The functions follow those, and then the output that says whether the track is dance music.
const DANCE: usize = MESSAGE + FUNCTIONS;
/// Tunes this alike are as likely the same as not…
const SAME_TUNE: f32 = 0.3;
/// …and this much more makes it e times as likely.
const SAME_TUNE_SPREAD: f32 = 0.07;

/// The chance of each function.
pub(crate) type Functions = [f32; FUNCTIONS];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RoleInput {
    section: SectionInput,
    /// What the last round made of each of its [`senders`].
    messages: [[f32; MESSAGE]; 4],
}

/// What is known of a section before the first round.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SectionInput {
    /// As shares of the track.
    start: f32,
    end: f32,
    is_first: f32,
    is_last: f32,
    log_time_before: f32,
    log_time_after: f32,
    log_duration: f32,
    log_frames: f32,
    beat_s: f32,
    track_balance: Balance,
    over_track: Traits,
    over_loudest_section: Traits,
    over_previous: Traits,
    over_next: Traits,
    second_half_over_first: Traits,
    last_bar_over_whole: Traits,
    tune_likeness_after_4: f32,
    distances_after_4: Distances,
    tune_likeness_after_16: f32,
    distances_after_16: Distances,
    /// To the likest of the earlier sections, the previous, the next, and the likest of the later ones.
    tune_likenesses: [f32; 4],
    tune_likeness_to_first: f32,
    /// The share of the track that has its tune, before it and after it.
    kin_shares: [f32; 2],
    /// How often that tune enters, up to it and after it.
    kin_entries: [f32; 2],
    mean_tune_likeness: f32,
    /// As `tune_likenesses`.
    chord_likenesses: [f32; 4],
}

/// The likeliest role. A song has no build, so there it counts for the verse.
pub(crate) fn role(functions: Functions, is_dance: bool) -> Role {
    let functions = if is_dance { functions } else { without_build(functions) };
    let best = (0..FUNCTIONS).rev().max_by(|&a, &b| functions[a].total_cmp(&functions[b])).unwrap_or(VERSE);
    (if is_dance { DANCE_ROLES } else { SONG_ROLES })[best]
}

fn without_build(mut functions: Functions) -> Functions {
    functions[VERSE] += std::mem::take(&mut functions[BUILD]);
    functions
}

/// How far two sections agree in their functions, from 0 to 1.
pub(crate) fn overlap(pair: [&Functions; 2]) -> f32 {
    let [one, other] = pair.map(|functions| without_build(*functions));
    one.iter().zip(other).map(|(a, b)| (a * b).sqrt()).sum()
}

/// A section's functions, with those of all that share its letter counting for half.
pub(crate) fn shared(functions: &[Functions], labels: &[Label], section: usize) -> Functions {
    let kin: Vec<usize> = (0..labels.len()).filter(|&other| labels[other] == labels[section]).collect();
    std::array::from_fn(|at| functions[section][at].midpoint(mean(kin.iter().map(|&it| functions[it][at]))))
}

/// Live, the same with one earlier section. What was an intro then is none now.
pub(crate) fn recalled(own: Functions, mut earlier: Functions) -> Functions {
    earlier[VERSE] += std::mem::take(&mut earlier[INTRO]);
    std::array::from_fn(|at| own[at].midpoint(earlier[at]))
}

pub(crate) fn peak_role(is_dance: bool) -> Role {
    (if is_dance { DANCE_ROLES } else { SONG_ROLES })[PEAK]
}

/// Each section's functions, and whether the track is dance music.
pub(crate) fn functions(track: &TrackForm, network: &mut Network<RoleInput>) -> (Vec<Functions>, bool) {
    let count = track.sections.len();
    let inputs: Vec<SectionInput> = (0..count).map(|section| describe(track, section)).collect();
    let mut outputs = vec![Channels::default(); count];
    for _round in 0..ROUNDS {
        let messages: Vec<[f32; MESSAGE]> =
            outputs.iter().map(|outputs| std::array::from_fn(|at| outputs[at].tanh())).collect();
        for (section, outputs) in outputs.iter_mut().enumerate() {
            let weighted_sum = |weights: Vec<f32>| {
                std::array::from_fn(|at| {
                    messages.iter().zip(&weights).map(|(it, weight)| weight * it[at]).sum()
                })
            };
            let messages = senders(track, section).map(weighted_sum);
            *outputs = network.push(&RoleInput { section: inputs[section], messages });
        }
    }
    let dance: f32 = (0..count).map(|section| track.share(section) * outputs[section][DANCE]).sum();
    (outputs.iter().map(|outputs| softmax(&outputs[MESSAGE..])).collect(), dance > 0.0)
}

/// How much a section hears of each: of the one before, the one after, its kin, and all.
pub(crate) fn senders(track: &TrackForm, section: usize) -> [Vec<f32>; 4] {
    let each = |weight: &dyn Fn(usize) -> f32| (0..track.sections.len()).map(weight).collect::<Vec<_>>();
    let kin = each(&|other| if other == section { 0.0 } else { kinship(track, section, other) });
    let total = kin.iter().sum::<f32>() + 0.5;
    [
        each(&|other| f32::from(other + 1 == section)),
        each(&|other| f32::from(other == section + 1)),
        each(&|other| kin[other] / total),
        each(&|other| track.share(other)),
    ]
}

fn kinship(track: &TrackForm, section: usize, other: usize) -> f32 {
    sigmoid((track.likeness(section, other) - SAME_TUNE) / SAME_TUNE_SPREAD)
}

pub(crate) fn describe(track: &TrackForm, section: usize) -> SectionInput {
    let (this, count) = (&track.sections[section], track.sections.len());
    let [from_s, to_s] = [this.start_s, this.end_s].map(|time_s| (time_s - track.sections[0].start_s) as f32);
    let whole_s = track.duration_s() as f32;
    let log_time = |time_s: f32| (time_s.min(240.0) + 4.0).ln();
    let traits = |other: usize| track.sections[other].traits;
    let (first_half, second_half) = this.frames.split_at(this.frames.len() / 2);
    let last_bar = &this.frames[this.frames.len().saturating_sub(4)..];

    let (previous, after_next) = (section.saturating_sub(1), (section + 2).min(count));
    let around = [0..previous, previous..section, section + 1..after_next, after_next..count];
    let tune_likeness =
        |others: Range<usize>| others.map(|other| track.likeness(section, other)).fold(0.0, f32::max);
    let chord_likeness = |others: Range<usize>| {
        let likenesses = track.sections[others].iter().map(|other| this.chords.likenesses(&other.chords));
        likenesses.map(mean).fold(0.0, f32::max)
    };
    let kin: Vec<f32> = (0..count).map(|other| kinship(track, section, other)).collect();
    let kin_share = |others: Range<usize>| others.map(|other| kin[other] * track.share(other)).sum();
    let entry = |other: usize| (kin[other] - other.checked_sub(1).map_or(0.0, |it| kin[it])).max(0.0);
    let kin_entries = |others: Range<usize>| others.map(entry).sum::<f32>().min(5.0);
    SectionInput {
        start: from_s / whole_s,
        end: to_s / whole_s,
        is_first: f32::from(section == 0),
        is_last: f32::from(section + 1 == count),
        log_time_before: log_time(from_s),
        log_time_after: log_time(whole_s - to_s),
        log_duration: log_time(to_s - from_s),
        log_frames: (this.frames.len().clamp(4, 128) as f32).ln(),
        beat_s: track.beat_s() as f32,
        track_balance: balance(track.traits),
        over_track: compressed_rise(track.traits, this.traits),
        over_loudest_section: compressed_rise(most_traits((0..count).map(traits)), this.traits),
        over_previous: compressed_rise(traits(previous), this.traits),
        over_next: compressed_rise(traits(after_next - 1), this.traits),
        second_half_over_first: compressed_rise(
            traits_of(first_half, this.traits),
            traits_of(second_half, this.traits),
        ),
        last_bar_over_whole: compressed_rise(this.traits, traits_of(last_bar, this.traits)),
        tune_likeness_after_4: this.self_likeness(4),
        distances_after_4: log_distances(this.self_distances(4)),
        tune_likeness_after_16: this.self_likeness(16),
        distances_after_16: log_distances(this.self_distances(16)),
        tune_likenesses: around.clone().map(tune_likeness),
        tune_likeness_to_first: tune_likeness(0..section.min(1)),
        kin_shares: [0..section, section + 1..count].map(kin_share),
        kin_entries: [0..section + 1, section + 1..count].map(kin_entries),
        mean_tune_likeness: mean((0..count).map(|other| track.likeness(section, other))),
        chord_likenesses: around.map(chord_likeness),
    }
}

fn traits_of(frames: &[BeatFrame], otherwise: Traits) -> Traits {
    if frames.is_empty() { otherwise } else { mean_traits(frames.iter().map(|frame| frame.traits)) }
}
