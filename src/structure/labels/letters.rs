//! The odds that two sections are the same, and with hindsight the letters, by average linkage on those.

use super::roles::{Functions, overlap};
use super::sound::{LetterInput, SectionSound};
use super::track::TrackForm;
use crate::event::Label;
use crate::network::Network;

/// The log odds between two sections that surely have one role and two that surely do not.
const ROLE_LOG_ODDS: f32 = 6.0;
/// The overlap of their roles' chances that speaks neither for nor against.
const NEUTRAL_OVERLAP: f32 = 0.7;
/// Tunes this alike are the same, even as an intro and an outro.
const EXACT_REPEAT: f32 = 0.9;
/// The least log odds where chords return in their role.
const RETURN_LOG_ODDS: f32 = 0.3;
/// Their roles' chances must overlap this much for that.
const RETURN_OVERLAP: f32 = 0.5;
/// No single pair counts for more.
const SUREST: f32 = 4.0;

/// Two sections, the later first.
pub(crate) struct SectionPair<'a> {
    pub sounds: [&'a SectionSound; 2],
    pub functions: [&'a Functions; 2],
    /// Of their tunes, over `compared` frames.
    pub likeness: f32,
    pub compared: usize,
    pub are_neighbours: bool,
}

impl SectionPair<'_> {
    /// That they share a letter.
    pub fn log_odds(&self, network: &mut Network<LetterInput>) -> f32 {
        let [later, earlier] = self.sounds;
        let heard = network.push(&later.compare(earlier, self.likeness, self.compared))[0];
        let overlap = overlap(self.functions);
        let by_role = ROLE_LOG_ODDS * (overlap - NEUTRAL_OVERLAP);
        let log_odds = heard + if self.likeness > EXACT_REPEAT { by_role.max(0.0) } else { by_role };
        // Added instruments can hide both the sound and the tune.
        let returns =
            !self.are_neighbours && overlap > RETURN_OVERLAP && later.chords.move_alike(&earlier.chords);
        log_odds.clamp(if returns { RETURN_LOG_ODDS } else { -SUREST }, SUREST)
    }
}

/// `margin` frames at either end of a section are in doubt.
pub(crate) fn letters(
    track: &TrackForm,
    functions: &[Functions],
    margin: usize,
    network: &mut Network<LetterInput>,
) -> Vec<Label> {
    let sounds: Vec<SectionSound> =
        track.sections.iter().map(|part| SectionSound::of(part.frames.iter(), margin)).collect();
    let pair = |later: usize, earlier: usize| SectionPair {
        sounds: [&sounds[later], &sounds[earlier]],
        functions: [&functions[later], &functions[earlier]],
        likeness: track.likeness(later, earlier),
        compared: track.sections[later].tunes.len().min(track.sections[earlier].tunes.len()),
        are_neighbours: later == earlier + 1,
    };
    let row = |later: usize| (0..later).map(|earlier| pair(later, earlier).log_odds(network)).collect();
    link(&(0..sounds.len()).map(row).collect::<Vec<_>>())
}

/// `rows` has each section's log odds with those before it. Letters are given in order of appearance.
fn link(rows: &[Vec<f32>]) -> Vec<Label> {
    let mut groups: Vec<Vec<usize>> = (0..rows.len()).map(|section| vec![section]).collect();
    loop {
        let linkage = |(later, earlier): (usize, usize)| {
            let pairs = groups[later]
                .iter()
                .flat_map(|&a| groups[earlier].iter().map(move |&b| rows[a.max(b)][a.min(b)]));
            (pairs.sum::<f32>() / (groups[later].len() * groups[earlier].len()) as f32, later, earlier)
        };
        let pairs = (0..groups.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)));
        let Some((_, later, earlier)) =
            pairs.map(linkage).filter(|it| it.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            let letter = |section| groups.iter().position(|group| group.contains(&section)).unwrap_or(0);
            return (0..rows.len()).map(|section| Label(letter(section) as u16)).collect();
        };
        let merged = groups.remove(later);
        groups[earlier].extend(merged);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_good_match_does_not_chain_two_groups() {
        let rows = [vec![], vec![-3.0], vec![3.0, 1.0], vec![-3.0, 3.0, -3.0]];
        assert_eq!(link(&rows), [0, 1, 0, 1].map(Label));
    }
}
