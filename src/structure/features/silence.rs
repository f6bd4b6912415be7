//! Silence detection: where the music starts and stops.

use super::pooling::{BANDS, Loudness, PITCHES, POOLED_S, rms};
use crate::dsp::mean;
use crate::event::ChangeKind;
use crate::spectrum::SILENT_RMS;

/// A shorter gap is a rest. This is as long as an alert may wait.
pub(crate) const SHORTEST_SILENCE_S: f64 = 1.9;
/// The music has stopped 50 dB under its peak.
const STOP_RATIO: f32 = 0.003;
/// It starts again 10 dB above that, so that a dying note does not start it.
const RESTART_RATIO: f32 = 0.01;
/// The peak falls by 0.2 dB a second.
const PEAK_DECAY: f32 = 0.999_54;
/// Under −45 dBFS, a sound without pitch or movement is the noise of the room or the tape.
const LOUDEST_HISS_RMS: f32 = 0.005_6;
/// The loudness of hiss stays within this ratio of its average, which is 5 dB.
const HISS_MOVEMENT: f32 = 1.21;
/// No pitch class of hiss stands this far above the others, which is 14 dB.
const HISS_PITCH: f32 = 1.7;
/// Nor does its level ever fall by 12 dB.
const CLICK_RATIO: f32 = 0.25;
/// The spectrum's windows take this long to fill with a new sound.
const SETTLING_S: f64 = 0.05;
/// A sound that shows itself to be music within this time was music from its beginning.
const LONGEST_DOUBT_S: f64 = 1.0;

/// A start or a silence, and its time.
pub(crate) type Edge = (ChangeKind, f64);

#[derive(Clone, Copy, Default)]
pub(crate) struct SilenceDetector {
    playing: bool,
    peak_rms: f32,
    /// Since when the level has been on the other side of the threshold.
    crossed_s: Option<f64>,
    /// The highest level since then.
    crossed_rms: f32,
    hiss_loudness: f32,
}

impl SilenceDetector {
    /// Takes the 20 ms that end at `now_s`.
    pub fn push(&mut self, sound: &Loudness, now_s: f64) -> Option<Edge> {
        let level = rms(sound);
        self.peak_rms = (self.peak_rms * PEAK_DECAY).max(level).max(SILENT_RMS);
        let crossed = if self.playing {
            level < STOP_RATIO * self.peak_rms
        } else {
            level > SILENT_RMS.max(RESTART_RATIO * self.peak_rms)
        };
        // A faint click is over before it can be told from hiss, and that tells it.
        let is_click = !self.playing && self.crossed_s.is_some() && level < CLICK_RATIO * self.crossed_rms;
        if !crossed && !is_click {
            (self.crossed_s, self.crossed_rms) = (None, 0.0);
            return None;
        }
        self.crossed_rms = self.crossed_rms.max(level);
        let crossed_s = *self.crossed_s.get_or_insert((now_s - POOLED_S).max(0.0));
        let lasted_s = now_s - crossed_s;
        let edge = if self.playing {
            (lasted_s >= SHORTEST_SILENCE_S).then_some((ChangeKind::Silence, crossed_s))
        } else {
            let start_s = if lasted_s < LONGEST_DOUBT_S { crossed_s } else { now_s - POOLED_S };
            (level > LOUDEST_HISS_RMS || is_click || self.is_music(sound, lasted_s))
                .then_some((ChangeKind::Start, start_s))
        }?;
        self.playing = !self.playing;
        (self.crossed_s, self.crossed_rms) = (None, 0.0);
        if self.playing {
            self.peak_rms = level;
        }
        Some(edge)
    }

    fn is_music(&mut self, sound: &Loudness, lasted_s: f64) -> bool {
        let loudness = mean(&sound[BANDS]);
        if lasted_s < SETTLING_S + POOLED_S {
            self.hiss_loudness = loudness;
            return false;
        }
        self.hiss_loudness += 0.05 * (loudness - self.hiss_loudness);
        let moves = loudness.max(self.hiss_loudness) > HISS_MOVEMENT * loudness.min(self.hiss_loudness);
        let treble = &sound[PITCHES][12..];
        moves || treble.iter().any(|&class| class > HISS_PITCH * mean(treble))
    }

    pub fn is_playing(&self) -> bool {
        self.playing
    }

    /// Since when the music has been resting, if it is.
    pub fn resting_since_s(&self) -> Option<f64> {
        self.crossed_s.filter(|_| self.playing)
    }
}
