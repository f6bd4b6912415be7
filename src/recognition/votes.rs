//! Heard triplets to the tracks and places that are worth a closer look.
//!
//! A stored landmark that is like a heard triplet votes for its track, at a place, a rate and a pitch.
//! Chance votes scatter, and those of a playing track agree.

use super::fingerprint::landmark::{MOST_LOG_RATE, MOST_SHIFT_BANDS, keys_near};
use super::fingerprint::triplets::Triplet;
use super::index::{TrackId, TrackIndex};
use std::cmp::Reverse;
use std::collections::VecDeque;

/// A vote counts for 4 s.
const LIFE_FRAMES: f64 = 200.0;
/// Votes agree within these errors of pitch, of rate and of place. The last grows with the time between them.
const AGREED_BANDS: f32 = 0.8;
const AGREED_LOG_RATE: f32 = 0.04;
const AGREED_FRAMES: f32 = 1.75;
const AGREED_DRIFT: f32 = 0.015;
/// So many anchors must agree. In a large index that happens by chance all the time, so where more tracks
/// than the second figure reach the quorum in a step, one more anchor is needed.
const QUORUM: usize = 2;
const MOST_BARE_NOMINEES: usize = 4;

/// The postings that may be read for each frame of sound, 300,000 a second, and how many may be saved up.
const POSTINGS_PER_FRAME: i64 = 6_000;
const MOST_SAVED_POSTINGS: i64 = 25 * POSTINGS_PER_FRAME;
/// A key with more postings is a stock sound, which tells nothing.
const MOST_POSTINGS_OF_KEY: usize = 400;
/// Votes are chained by their track and by its lead over the input, in cells of this size.
const LEAD_CELL_FRAMES: f64 = 128.0;
const CHAIN_BITS: u32 = 18;
/// A vote is compared with no more of a chain than this.
const LONGEST_CHAIN: usize = 48;

/// How a track lies against the input.
#[derive(Clone, Copy, Debug)]
pub struct Alignment {
    /// The track's frame at some frame of the input.
    pub frame: f64,
    /// The track's frames to one of the input.
    pub rate: f64,
    /// How far above its own pitch the track sounds.
    pub shift_bands: f32,
}

/// A track that several anchors agree on.
#[derive(Clone, Copy, Debug)]
pub struct Nominee {
    pub track: TrackId,
    alignment: Alignment,
    /// The frame of the input for which the alignment holds.
    heard_frame: f64,
    anchors: usize,
}

impl Nominee {
    /// The alignment at a later frame of the input.
    pub fn alignment_at(&self, frame: f64) -> Alignment {
        let advance_frames = (frame - self.heard_frame) * self.alignment.rate;
        Alignment { frame: self.alignment.frame + advance_frames, ..self.alignment }
    }
}

#[derive(Clone, Copy)]
struct LandmarkVote {
    heard_frame: f64,
    track: TrackId,
    track_frame: f32,
    log_rate: f32,
    shift_bands: f32,
    /// The serial number of the vote before it in its chain.
    previous: u32,
}

impl LandmarkVote {
    fn agrees_with(&self, earlier: &Self) -> bool {
        let elapsed = (self.heard_frame - earlier.heard_frame) as f32;
        let advance = || elapsed * ((self.log_rate + earlier.log_rate) / 2.0).exp();
        self.track == earlier.track
            && (self.shift_bands - earlier.shift_bands).abs() < AGREED_BANDS
            && (self.log_rate - earlier.log_rate).abs() < AGREED_LOG_RATE
            && (self.track_frame - earlier.track_frame - advance()).abs()
                < AGREED_FRAMES + AGREED_DRIFT * elapsed
    }

    /// The chain of this track's votes whose lead is `further_frames` greater.
    fn chain(&self, further_frames: f64) -> usize {
        let lead_frames = f64::from(self.track_frame) - self.heard_frame + further_frames;
        let cell = (lead_frames / LEAD_CELL_FRAMES).floor() as i64 as u64;
        // Fibonacci hashing.
        let hash = (u64::from(self.track.0) << 24).wrapping_add(cell).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> (u64::BITS - CHAIN_BITS)) as usize
    }
}

/// The votes of the last few seconds. Its work and memory are bounded, however large the index.
///
/// Votes lie in one queue and are chained through it, so that they expire at no cost.
pub struct Ballot {
    votes: VecDeque<LandmarkVote>,
    /// The serial number of the oldest vote. Serial numbers wrap.
    oldest: u32,
    /// The serial number of each chain's newest vote.
    chains: Vec<u32>,
    postings_allowed: i64,
    /// Those since they were last taken.
    nominees: Vec<Nominee>,
}

impl Ballot {
    pub fn new() -> Self {
        Self {
            votes: VecDeque::new(),
            oldest: 1,
            chains: vec![0; 1 << CHAIN_BITS],
            postings_allowed: MOST_SAVED_POSTINGS,
            nominees: Vec::new(),
        }
    }

    /// Call for each frame of the input.
    pub fn advance_to(&mut self, frame: f64) {
        self.postings_allowed = MOST_SAVED_POSTINGS.min(self.postings_allowed + POSTINGS_PER_FRAME);
        while self.votes.pop_front_if(|vote| frame - vote.heard_frame > LIFE_FRAMES).is_some() {
            self.oldest = self.oldest.wrapping_add(1);
        }
    }

    /// Looks a heard triplet up, and counts the votes of the landmarks that are like it.
    pub fn look_up(&mut self, triplet: &Triplet, index: &dyn TrackIndex) {
        let log_span = triplet.span_frames.ln();
        let mut votes = Vec::new();
        for key in keys_near(triplet) {
            if self.postings_allowed <= 0 {
                break;
            }
            let (votes_before, mut postings) = (votes.len(), 0);
            index.postings(key, &mut |track, landmark| {
                postings += 1;
                let (log_rate, shift_bands) =
                    (landmark.log_span() - log_span, triplet.band - landmark.band());
                let is_in_range = log_rate.abs() < MOST_LOG_RATE && shift_bands.abs() < MOST_SHIFT_BANDS;
                if is_in_range && postings <= MOST_POSTINGS_OF_KEY {
                    let (heard_frame, track_frame) = (triplet.frame, landmark.frame() as f32);
                    votes.push(LandmarkVote {
                        heard_frame,
                        track,
                        track_frame,
                        log_rate,
                        shift_bands,
                        previous: 0,
                    });
                }
            });
            self.postings_allowed -= postings as i64;
            if postings > MOST_POSTINGS_OF_KEY {
                votes.truncate(votes_before);
            }
        }
        for vote in votes {
            self.count(vote);
        }
    }

    /// The tracks that have reached the quorum since the last call, those with most anchors first.
    pub fn take_nominees(&mut self) -> Vec<Nominee> {
        let mut nominees = std::mem::take(&mut self.nominees);
        nominees.sort_by_key(|nominee| (nominee.track, Reverse(nominee.anchors)));
        nominees.dedup_by_key(|nominee| nominee.track);
        if nominees.len() > MOST_BARE_NOMINEES {
            nominees.retain(|nominee| nominee.anchors > QUORUM);
        }
        nominees.sort_by_key(|nominee| Reverse(nominee.anchors));
        nominees
    }

    fn count(&mut self, vote: LandmarkVote) {
        let most_drift_frames = f64::from(MOST_LOG_RATE) * LIFE_FRAMES;
        let [behind, ahead] = [-most_drift_frames, most_drift_frames].map(|drift| vote.chain(drift));
        let (mut anchors, mut log_rates, mut shifts_bands) = (1, vote.log_rate, vote.shift_bands);
        for chain in [Some(behind), (ahead != behind).then_some(ahead)].into_iter().flatten() {
            // An anchor's votes follow each other, and only one of them counts.
            let mut counted_frame = vote.heard_frame;
            for earlier in self.chained(chain) {
                if earlier.heard_frame != counted_frame && vote.agrees_with(earlier) {
                    counted_frame = earlier.heard_frame;
                    anchors += 1;
                    log_rates += earlier.log_rate;
                    shifts_bands += earlier.shift_bands;
                }
            }
        }
        if anchors >= QUORUM {
            let alignment = Alignment {
                frame: f64::from(vote.track_frame),
                rate: f64::from(log_rates / anchors as f32).exp(),
                shift_bands: shifts_bands / anchors as f32,
            };
            self.nominees.push(Nominee {
                track: vote.track,
                alignment,
                heard_frame: vote.heard_frame,
                anchors,
            });
        }
        let serial = self.oldest.wrapping_add(self.votes.len() as u32);
        let previous = std::mem::replace(&mut self.chains[vote.chain(0.0)], serial);
        self.votes.push_back(LandmarkVote { previous, ..vote });
    }

    /// A chain's living votes, newest first.
    fn chained(&self, chain: usize) -> impl Iterator<Item = &LandmarkVote> {
        let vote = |serial: u32| self.votes.get(serial.wrapping_sub(self.oldest) as usize);
        std::iter::successors(vote(self.chains[chain]), move |later| vote(later.previous)).take(LONGEST_CHAIN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The nominees after votes for track 7, each at a frame of the input and one of the track.
    fn nominees(votes: &[(f64, f32)]) -> Vec<Nominee> {
        let mut ballot = Ballot::new();
        for &(heard_frame, track_frame) in votes {
            ballot.advance_to(heard_frame);
            let (track, log_rate) = (TrackId(7), 1.1_f32.ln());
            ballot.count(LandmarkVote {
                heard_frame,
                track,
                track_frame,
                log_rate,
                shift_bands: 0.0,
                previous: 0,
            });
        }
        ballot.take_nominees()
    }

    #[test]
    fn votes_on_one_line_agree_wherever_the_cells_of_their_leads_end() {
        for start in 1_000..1_000 + LEAD_CELL_FRAMES as u16 {
            let on_line = [0.0, 90.0, 180.0].map(|frame| (frame, f32::from(start) + 1.1 * frame as f32));
            let [nominee] = nominees(&on_line)[..] else { panic!("from frame {start}") };
            assert_eq!((nominee.track, nominee.anchors), (TrackId(7), 3));
            assert!((nominee.alignment_at(200.0).frame - f64::from(start + 220)).abs() < 0.01);
        }
    }

    #[test]
    fn votes_off_the_line_of_one_anchor_or_too_far_apart_do_not_agree() {
        for second in [(100.0, 620.0), (0.0, 500.0), (300.0, 830.0)] {
            assert!(nominees(&[(0.0, 500.0), second]).is_empty(), "{second:?}");
        }
    }
}
