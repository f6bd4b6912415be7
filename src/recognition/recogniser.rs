//! The stages of recognition, wired together.

use super::fingerprint::bands::BandSpectrogram;
use super::fingerprint::peaks::SpectralPeaks;
use super::fingerprint::texture::OnsetTexture;
use super::fingerprint::triplets::{TripletDensity, Triplets};
use super::index::TrackIndex;
use super::position::{Decks, Place, STEP_FRAMES};
use super::tracklist::{Appearance, SetLog};
use super::votes::Ballot;

/// Follows a mixer's sound through an index of tracks.
///
/// It is causal, and the block size changes nothing. It allocates, so it is not for an audio thread.
pub struct Recogniser {
    sample_rate_hz: u32,
    frames: u64,
    spectrogram: BandSpectrogram,
    peaks: SpectralPeaks,
    triplets: Triplets,
    ballot: Ballot,
    texture: OnsetTexture,
    decks: Decks,
    log: SetLog,
}

impl Recogniser {
    /// For a sample rate that the [`Engine`](crate::Engine) takes.
    pub fn new(sample_rate_hz: u32) -> Self {
        Self {
            sample_rate_hz,
            frames: 0,
            spectrogram: BandSpectrogram::new(sample_rate_hz),
            peaks: SpectralPeaks::new(),
            triplets: Triplets::new(TripletDensity::SOUGHT),
            ballot: Ballot::new(),
            texture: OnsetTexture::new(),
            decks: Decks::default(),
            log: SetLog::default(),
        }
    }

    /// Takes the next samples of each channel, and gives a [`Place`] for every 0.24 s of them.
    pub fn process(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        index: &dyn TrackIndex,
        emit: &mut dyn FnMut(Place),
    ) {
        self.spectrogram.process(channels, |bands| {
            let frame = self.frames as f64;
            self.frames += 1;
            self.ballot.advance_to(frame);
            for triplet in self.peaks.push(bands).flat_map(|peak| self.triplets.push(peak)) {
                if !self.decks.explain_all() {
                    self.ballot.look_up(&triplet, index);
                }
            }
            self.decks.hear(self.texture.push(bands));
            if self.frames.is_multiple_of(STEP_FRAMES as u64) {
                let (place, heard_since_s) = self.decks.step(frame, &self.ballot.take_nominees(), index);
                self.log.push(&place, heard_since_s);
                emit(place);
            }
        });
    }

    /// Forgets all that it has heard, and counts time from 0 again.
    pub fn reset(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }

    /// What has been played so far, with hindsight.
    pub fn tracklist(&self) -> Vec<Appearance> {
        self.log.appearances()
    }
}
