//! Silence detection: where the music starts and stops. Hiss, hum, applause and speech are silence too.

use crate::dsp::flush_tiny;
use crate::event::ChangeKind;
use crate::spectrum::SILENT_RMS;
use crate::spectrum::pooling::POOLED_S;

/// A shorter gap is a rest. This is as long as an alert may wait.
pub(crate) const SHORTEST_SILENCE_S: f64 = 1.9;
/// The music has stopped 50 dB under its peak, or 15 dB under it where all that is left is noise.
const STOP_RATIO: f32 = 0.003;
const FAINT_RATIO: f32 = 0.18;
/// It starts again 40 dB under its peak, so that a dying note does not start it.
const RESTART_RATIO: f32 = 0.01;
/// The peak falls by 0.2 dB a second.
const PEAK_DECAY: f32 = 0.999_54;
/// A sound over −45 dBFS, and 20 dB over the noise before it, starts the music at once.
const LOUD_RMS: f32 = 0.005_6;
const LEAP_RATIO: f32 = 10.0;
/// What sounds within this time of the first sample may have been there for hours, and is no leap.
const FIRST_FRAMES_S: f64 = 0.1;
/// Any other must be heard for this long before the network's word on it counts. At first it must be twice as sure.
const VERDICT_S: f64 = 0.3;
const FIRM_VERDICT_S: f64 = 1.0;
/// A sound that shows itself to be music within this time was music from its beginning.
pub(super) const LONGEST_DOUBT_S: f64 = 1.5;
/// A sound begins 4 dB over the loudest recent noise, which falls by 3 dB a second.
const RISE_RATIO: f32 = 1.6;
const FLOOR_DECAY: f32 = 0.993;
/// A faint click is over before it can be judged, and falling by 12 dB tells it from noise.
const CLICK_RATIO: f32 = 0.25;
/// The share of each frame in the running probability of noise.
const NOISE_SMOOTHING: f32 = 0.15;
/// That probability in noise, and in music.
const SURE_NOISE: f32 = 0.7;
const SURE_MUSIC: f32 = 0.25;
/// A start is taken back if noise follows it before this much music has.
pub(super) const SHORTEST_MUSIC_S: f64 = 3.0;

/// A start or a silence, and its time.
pub(crate) type SilenceEdge = (ChangeKind, f64);

#[derive(Clone, Copy, Default)]
pub(crate) struct SilenceDetector {
    playing: bool,
    peak_rms: f32,
    noise: f32,
    /// The level of the noise in the last silence.
    floor_rms: f32,
    /// In a silence: when the sound that may be music began, and its lowest and highest level.
    risen: Option<(f64, [f32; 2])>,
    /// In music: since when it has been gone, at the floor, faint, and noise.
    gone_s: Option<f64>,
    floored_s: Option<f64>,
    faint_s: Option<f64>,
    noisy_s: Option<f64>,
    music_s: f64,
}

impl SilenceDetector {
    /// Takes the level of the 20 ms that end at `now_s`, and the beat network's probability of noise.
    pub fn push(&mut self, rms: f32, noise: f32, now_s: f64) -> Option<SilenceEdge> {
        self.peak_rms = (self.peak_rms * PEAK_DECAY).max(rms).max(SILENT_RMS);
        self.noise = flush_tiny(self.noise + NOISE_SMOOTHING * (noise - self.noise));
        let Self { peak_rms, noise, floor_rms, .. } = *self;
        if self.playing {
            let time_s = self.stop_s(rms, now_s)?;
            // After a false start, all that was heard was the floor.
            let floor_rms =
                if noise > SURE_NOISE && self.music_s < SHORTEST_MUSIC_S { peak_rms } else { rms };
            *self = Self { peak_rms, noise, floor_rms, ..Self::default() };
            Some((ChangeKind::Silence, time_s))
        } else {
            let time_s = self.start_s(rms, now_s)?;
            *self = Self { playing: true, peak_rms: rms, noise, floor_rms, ..Self::default() };
            Some((ChangeKind::Start, time_s))
        }
    }

    fn stop_s(&mut self, rms: f32, now_s: f64) -> Option<f64> {
        let is_faint = rms < FAINT_RATIO * self.peak_rms;
        let since = |since_s: Option<f64>, holds: bool| holds.then(|| since_s.unwrap_or(now_s - POOLED_S));
        self.gone_s = since(self.gone_s, rms < STOP_RATIO * self.peak_rms);
        self.floored_s = since(self.floored_s, is_faint && rms < RISE_RATIO * self.floor_rms);
        self.faint_s = since(self.faint_s, is_faint);
        self.noisy_s = since(self.noisy_s, self.noise > SURE_MUSIC);
        self.music_s += if self.noisy_s.is_none() { POOLED_S } else { 0.0 };
        // Without a floor to judge, the network's word is not asked for.
        let is_noise = self.noise > SURE_NOISE && self.gone_s.is_none();
        let false_start_s = self.noisy_s.filter(|_| self.music_s < SHORTEST_MUSIC_S);
        let over_noise_s = [self.faint_s, false_start_s].map(|since_s| since_s.filter(|_| is_noise));
        let since_s = over_noise_s.into_iter().chain([self.gone_s]).flatten().reduce(f64::min)?;
        (now_s - since_s >= SHORTEST_SILENCE_S).then(|| since_s.max(now_s - SHORTEST_SILENCE_S - POOLED_S))
    }

    fn start_s(&mut self, rms: f32, now_s: f64) -> Option<f64> {
        let is_audible = rms > SILENT_RMS.max(RESTART_RATIO * self.peak_rms);
        if is_audible && rms > RISE_RATIO * self.floor_rms {
            self.risen.get_or_insert(((now_s - POOLED_S).max(0.0), [f32::MAX, rms]));
        }
        let is_music = is_audible && self.noise < SURE_MUSIC;
        let Some((risen_s, [lowest, highest])) = self.risen else {
            self.floor_rms =
                flush_tiny(self.floor_rms * FLOOR_DECAY).max(rms.min(RISE_RATIO * self.floor_rms));
            return is_music.then_some(now_s - VERDICT_S);
        };
        let heard_s = now_s - risen_s;
        let (lowest, highest) =
            (if heard_s > FIRST_FRAMES_S { lowest.min(rms) } else { lowest }, highest.max(rms));
        self.risen = Some((risen_s, [lowest, highest]));
        // At first a hum is like a held chord.
        let verdict_s = if highest < RISE_RATIO * lowest { LONGEST_DOUBT_S } else { VERDICT_S };
        let leaps = risen_s > FIRST_FRAMES_S && rms > LOUD_RMS.max(LEAP_RATIO * self.floor_rms);
        let is_click =
            !is_audible && self.floor_rms < SILENT_RMS && (rms / CLICK_RATIO..LOUD_RMS).contains(&highest);
        let most_noise = if heard_s < FIRM_VERDICT_S { SURE_MUSIC / 2.0 } else { SURE_MUSIC };
        if leaps || is_click || (heard_s >= verdict_s && self.noise < most_noise) {
            return Some(risen_s);
        }
        if heard_s > LONGEST_DOUBT_S {
            (self.risen, self.floor_rms) = (None, highest);
        }
        None
    }

    pub fn is_playing(&self) -> bool {
        self.playing
    }

    /// Since when the music has been resting, if it is.
    pub fn resting_since_s(&self) -> Option<f64> {
        self.gone_s.or(self.floored_s).or(self.faint_s.filter(|_| self.noise > SURE_NOISE))
    }
}
