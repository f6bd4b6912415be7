//! The tracks that are followed at once, as in a blend, and which of them is named.

use super::clarity::{Clarity, Credit};
use super::deck::Deck;
use super::excerpt::HeardTexture;
use super::place::Place;
use super::trial::{PASS_CORRELATION, Trial};
use crate::recognition::fingerprint::bands::{Bands, FRAME_S};
use crate::recognition::index::{TrackId, TrackIndex};
use crate::recognition::votes::Nominee;

/// As many as a large mixer has channels.
const MOST_DECKS: usize = 4;
/// So many nominees are tried in a step.
const TRIALS_PER_STEP: usize = 2;

/// From this score up, a track plays alone.
const ALONE_SCORE: f32 = 0.6;
/// By how much a track must beat the named one to take over. A blend runs one way, so one that has
/// been named before needs more.
const TAKEOVER_MARGIN: f32 = 0.04;
const RETURN_MARGIN: f32 = 0.15;
/// By how much a nominee must beat the deck that it replaces.
const REPLACEMENT_MARGIN: f32 = 0.1;
/// A track that has not been heard for 8 s is forgotten.
const FORGOTTEN_STEPS: usize = 33;

/// A deck, and its standing among the others.
struct Contender {
    deck: Deck,
    credit: Credit,
    has_been_named: bool,
}

/// Takes up nominees, follows them, and names the one that is heard best.
#[derive(Default)]
pub struct Decks {
    heard: HeardTexture,
    contenders: Vec<Contender>,
    clarity: Clarity,
    named: Option<TrackId>,
}

impl Decks {
    /// Takes a frame of the input's texture.
    pub fn hear(&mut self, texture: Bands) {
        self.heard.push(texture);
    }

    /// Whether one track explains the input so well that no other need be sought.
    pub fn explain_all(&self) -> bool {
        self.contenders.iter().any(|contender| contender.deck.score > ALONE_SCORE)
    }

    /// Ends a step with the input's frame number `frame`. Returns the place, and since when its track is heard.
    pub fn step(&mut self, frame: f64, nominees: &[Nominee], index: &dyn TrackIndex) -> (Place, f64) {
        for contender in &mut self.contenders {
            contender.deck.step(&self.heard);
        }
        self.contenders.retain(|contender| contender.deck.unheard_steps < FORGOTTEN_STEPS);
        let new: Vec<_> = nominees.iter().filter(|nominee| !self.is_following(nominee.track)).collect();
        for nominee in new.into_iter().take(TRIALS_PER_STEP) {
            self.try_out(nominee, frame, index);
        }
        self.weigh_credit();

        let time_s = (frame + 1.0) * FRAME_S;
        self.name_the_best().map_or((Place::unknown(time_s), time_s), |Contender { deck, credit, .. }| {
            let place = deck.place(time_s);
            let heard_since_s = (time_s - deck.age_frames * FRAME_S).max(0.0);
            (Place { is_sure: place.is_sure && credit.is_proven(), ..place }, heard_since_s)
        })
    }

    fn is_following(&self, track: TrackId) -> bool {
        self.contenders
            .iter()
            .any(|Contender { deck, .. }| deck.track == track && deck.score > PASS_CORRELATION)
    }

    fn try_out(&mut self, nominee: &Nominee, frame: f64, index: &dyn TrackIndex) {
        let Some(texture) = index.texture(nominee.track) else { return };
        let Some(trial) = Trial::pass(&texture, &self.heard, nominee.alignment_at(frame)) else { return };
        let beats = |contender: &Contender| trial.correlation > contender.deck.score + REPLACEMENT_MARGIN;
        if let Some(own) = self.contenders.iter_mut().find(|contender| contender.deck.track == nominee.track)
        {
            if beats(own) {
                own.deck.realign(&self.heard, &trial);
            }
            return;
        }
        self.contenders.sort_by(|a, b| b.deck.score.total_cmp(&a.deck.score));
        if self.contenders.get(MOST_DECKS - 1).is_none_or(beats) {
            self.contenders.truncate(MOST_DECKS - 1);
            let deck = Deck::new(nominee.track, texture, &self.heard, &trial);
            self.contenders.push(Contender { deck, credit: Credit::default(), has_been_named: false });
        }
    }

    fn weigh_credit(&mut self) {
        // Unrelated sounds add in power. A track that drowns in a blend still has the other to answer for it.
        let explained =
            self.contenders.iter().map(|contender| contender.deck.score.powi(2)).sum::<f32>().sqrt();
        for Contender { deck, credit, .. } in &mut self.contenders {
            let unevenness = deck.unevenness(&self.heard);
            credit.step(deck.score, unevenness, explained, deck.is_heard_everywhere(), self.clarity);
        }
    }

    fn name_the_best(&mut self) -> Option<&Contender> {
        let named = self.named.take();
        let standing = |Contender { deck, has_been_named, .. }: &Contender| match has_been_named {
            _ if named == Some(deck.track) => deck.score,
            false => deck.score - TAKEOVER_MARGIN,
            true => deck.score - RETURN_MARGIN,
        };
        let heard = self.contenders.iter_mut().filter(|contender| contender.credit.is_plausible());
        let best = heard.max_by(|a, b| standing(a).total_cmp(&standing(b)))?;
        (best.has_been_named, self.named) = (true, Some(best.deck.track));
        if best.credit.is_proven() {
            self.clarity.follow(best.deck.score);
        }
        Some(best)
    }
}
