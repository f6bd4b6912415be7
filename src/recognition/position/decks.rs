//! The tracks that are followed at once, as in a blend, and which of them is named.

use super::deck::{Deck, trial};
use super::excerpt::HeardTexture;
use super::place::Place;
use crate::recognition::fingerprint::bands::{Bands, FRAME_S};
use crate::recognition::index::{TrackId, TrackIndex};
use crate::recognition::votes::{Alignment, Nominee};

/// As many as a large mixer has channels.
const MOST_DECKS: usize = 4;
/// So many nominees are tried in a step.
const TRIALS_PER_STEP: usize = 2;
/// The correlation with which a nominee passes its trial.
const PASS_CORRELATION: f32 = 0.25;
/// The least score of a track that is named.
const NAMED_SCORE: f32 = 0.15;
/// By how much a newcomer must beat the score of the track that is named, or of a deck that it replaces.
const TAKEOVER_MARGIN: f32 = 0.1;
/// A track that has not been heard for 8 s is forgotten.
const FORGOTTEN_STEPS: usize = 33;

/// Takes up nominees, follows them, and names the one that is heard best.
#[derive(Default)]
pub struct Decks {
    heard: HeardTexture,
    decks: Vec<Deck>,
    named: Option<TrackId>,
}

impl Decks {
    /// Takes a frame of the input's texture.
    pub fn hear(&mut self, texture: Bands) {
        self.heard.push(texture);
    }

    /// Ends a step with the input's frame number `frame`. Returns the place, and since when its track is heard.
    pub fn step(&mut self, frame: f64, nominees: &[Nominee], index: &dyn TrackIndex) -> (Place, f64) {
        for deck in &mut self.decks {
            deck.step(&self.heard);
        }
        self.decks.retain(|deck| deck.unheard_steps < FORGOTTEN_STEPS);
        let is_followed =
            |track| self.decks.iter().any(|deck| deck.track == track && deck.score > PASS_CORRELATION);
        let new: Vec<_> = nominees.iter().filter(|nominee| !is_followed(nominee.track)).collect();
        for nominee in new.into_iter().take(TRIALS_PER_STEP) {
            self.try_out(nominee, frame, index);
        }

        let standing =
            |deck: &Deck| deck.score + if self.named == Some(deck.track) { TAKEOVER_MARGIN } else { 0.0 };
        let heard = self.decks.iter().filter(|deck| deck.score > NAMED_SCORE);
        let leader = heard.max_by(|a, b| standing(a).total_cmp(&standing(b)));
        self.named = leader.map(|deck| deck.track);
        let time_s = (frame + 1.0) * FRAME_S;
        leader.map_or((Place::unknown(time_s), time_s), |deck| {
            (deck.place(time_s), (time_s - deck.age_frames * FRAME_S).max(0.0))
        })
    }

    fn try_out(&mut self, nominee: &Nominee, frame: f64, index: &dyn TrackIndex) {
        let Some(texture) = index.texture(nominee.track) else { return };
        let voted = nominee.alignment;
        let rough = Alignment { frame: voted.frame + (frame - nominee.heard_frame) * voted.rate, ..voted };
        let (score, tried) = trial(&texture, &self.heard, rough);
        if score < PASS_CORRELATION {
            return;
        }
        let own = self.decks.iter().position(|deck| deck.track == nominee.track);
        let weakest =
            (0..self.decks.len()).min_by(|&a, &b| self.decks[a].score.total_cmp(&self.decks[b].score));
        if let Some(replaced) = own.or(weakest.filter(|_| self.decks.len() == MOST_DECKS)) {
            let deck = &mut self.decks[replaced];
            if score < deck.score + TAKEOVER_MARGIN || own.is_some() && deck.retune(tried, score) {
                return;
            }
            self.decks.remove(replaced);
        }
        self.decks.push(Deck::new(nominee.track, texture, &self.heard, tried, score));
    }
}
