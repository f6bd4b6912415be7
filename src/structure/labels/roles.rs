//! The roles of a track's sections, with hindsight.
//!
//! A network judges every section, three times over. From the second round on it also hears what it
//! made of the section's neighbours, of the sections with the same tune, and of the whole track.

use super::track::TrackForm;
use crate::dsp::{mean, sigmoid, softmax};
use crate::event::{Label, Role};
use crate::network::Network;
use crate::structure::features::{BeatFrame, Input, Traits, mean_traits, most_traits};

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
pub(crate) fn functions(track: &TrackForm, network: &mut Network) -> (Vec<Functions>, bool) {
    let count = track.sections.len();
    let inputs: Vec<Input> = (0..count).map(|section| describe(track, section)).collect();
    let mut outputs = vec![[0.0; 32]; count];
    for _round in 0..ROUNDS {
        let messages: Vec<[f32; MESSAGE]> =
            outputs.iter().map(|outputs: &[f32; 32]| std::array::from_fn(|at| outputs[at].tanh())).collect();
        for (section, outputs) in outputs.iter_mut().enumerate() {
            let mut input = inputs[section].clone();
            for weights in senders(track, section) {
                let sum = |at: usize| messages.iter().zip(&weights).map(|(it, weight)| weight * it[at]).sum();
                input.add(&std::array::from_fn::<f32, MESSAGE, _>(sum));
            }
            *outputs = network.push(input.values());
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

/// What is known of a section before the first round.
pub(crate) fn describe(track: &TrackForm, section: usize) -> Input {
    let (mut input, count) = (Input::new(), track.sections.len());
    let (this, traits) = (&track.sections[section], |other: usize| track.sections[other].traits);
    let [from_s, to_s] = [this.start_s, this.end_s].map(|time_s| (time_s - track.sections[0].start_s) as f32);
    let whole_s = track.duration_s() as f32;
    input.add(&[from_s / whole_s, to_s / whole_s, f32::from(section == 0), f32::from(section + 1 == count)]);
    input.add(&[from_s, whole_s - to_s, to_s - from_s].map(|time_s| (time_s.min(240.0) + 4.0).ln()));
    input.add(&[(this.frames.len().clamp(4, 128) as f32).ln(), track.beat_s() as f32]);

    input.add_balance(track.traits);
    input.add_rise(track.traits, this.traits);
    input.add_rise(most_traits((0..count).map(traits)), this.traits);
    input.add_rise(traits(section.saturating_sub(1)), this.traits);
    input.add_rise(traits((section + 1).min(count - 1)), this.traits);
    let (first_half, second_half) = this.frames.split_at(this.frames.len() / 2);
    input.add_rise(traits_of(first_half, this.traits), traits_of(second_half, this.traits));
    input.add_rise(this.traits, traits_of(&this.frames[this.frames.len().saturating_sub(4)..], this.traits));
    for lag in [4, 16] {
        input.add(&[this.self_likeness(lag)]);
        input.add_distances(this.self_distances(lag));
    }
    add_returns(&mut input, track, section);
    // Whether its chords come earlier, next to it, and later.
    let (before, after) = (section.saturating_sub(1), (section + 2).min(count));
    for others in [0..before, before..section, section + 1..after, after..count] {
        let likenesses = track.sections[others].iter().map(|other| this.chords.likenesses(&other.chords));
        input.add(&[likenesses.map(mean).fold(0.0, f32::max)]);
    }
    input
}

fn traits_of(frames: &[BeatFrame], otherwise: Traits) -> Traits {
    if frames.is_empty() { otherwise } else { mean_traits(frames.iter().map(|frame| frame.traits)) }
}

/// How its tune comes back.
fn add_returns(input: &mut Input, track: &TrackForm, section: usize) {
    let count = track.sections.len();
    let best =
        |others: std::ops::Range<usize>| others.map(|it| track.likeness(section, it)).fold(0.0, f32::max);
    let (before, after) = (section.saturating_sub(1), (section + 2).min(count));
    input.add(&[0..before, before..section, section + 1..after, after..count, 0..section.min(1)].map(best));
    let kin: Vec<f32> = (0..count).map(|other| kinship(track, section, other)).collect();
    let share = |others: std::ops::Range<usize>| others.map(|other| kin[other] * track.share(other)).sum();
    let entries = |others: std::ops::Range<usize>| -> f32 {
        let entry = |other: usize| (kin[other] - other.checked_sub(1).map_or(0.0, |it| kin[it])).max(0.0);
        others.map(entry).sum::<f32>().min(5.0)
    };
    input.add(&[
        share(0..section),
        share(section + 1..count),
        entries(0..section + 1),
        entries(section + 1..count),
    ]);
    input.add(&[mean((0..count).map(|other| track.likeness(section, other)))]);
}
