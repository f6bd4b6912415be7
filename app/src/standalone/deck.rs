//! Plays a track from memory, with a metronome, so that any jump sounds at once.

use parking_lot::Mutex;
use rhythmoscope_app::{Feed, Speaker};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_gui::library::DeckState;
use rhythmoscope_timeline::WaveformMeter;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::sync::Weak;
use std::time::{Duration, Instant};

const ROUND: Duration = Duration::from_millis(5);
/// Two hours at 48 kHz, which take 1.4 GB.
const MOST_FRAMES: usize = 2 * 3_600 * 48_000;
/// An output that has been missing for so long is looked for again, if the track plays.
const PATIENCE: Duration = Duration::from_secs(1);
const CLICK_S: f64 = 0.03;
/// Of a beat, and of a downbeat.
const CLICKS_HZ: [f64; 2] = [1_320.0, 1_760.0];
/// The music's share of full scale under the metronome, which has the rest.
const MUSIC_UNDER_CLICKS: f32 = 0.5;

/// It falls silent and frees the track when the state is dropped. Its thread is not the audio thread, which it feeds.
pub fn play_track(path: PathBuf, shared: Weak<Mutex<DeckState>>) {
    std::thread::spawn(move || {
        if let (Err(failure), Some(state)) = (run(&path, &shared), shared.upgrade()) {
            *state.lock() = DeckState { fault: Some(failure.cause), is_loaded: true, ..DeckState::default() };
        }
    });
}

fn run(path: &Path, shared: &Weak<Mutex<DeckState>>) -> Result<(), FileError> {
    let mut file = AudioFile::open(path)?;
    let (mut meter, mut track) =
        (WaveformMeter::new(file.sample_rate_hz()), LoadedTrack::new(file.sample_rate_hz()));
    let (mut output, mut is_loaded) = (Speaker::open(file.sample_rate_hz()), false);
    let (mut last_round, mut last_sign) = (Instant::now(), Instant::now());
    while let Some(state) = shared.upgrade() {
        let mut cells = Vec::new();
        if is_loaded {
            std::thread::sleep(ROUND);
        } else if let Some(block) = file.next_block()?.filter(|_| track.frames.len() < MOST_FRAMES) {
            let (left, right) = (&block[0], block.get(1).unwrap_or(&block[0]));
            track.frames.extend(
                left.iter().zip(right).map(|(left, right)| [left, right].map(|it| (it * 32_768.0) as i16)),
            );
            meter.push(left, right, |chunk, _| cells.extend(chunk));
        } else {
            is_loaded = true;
        }
        let mut state = state.lock();
        state.cells.append(&mut cells);
        (state.cell_s, state.is_loaded) = (meter.cell_frames() as f64 / track.rate_hz, is_loaded);
        state.fault = output.as_ref().err().cloned();
        let feed = output.as_mut().ok().map(|(_, feed)| feed).filter(|feed| feed.room().is_some());
        let is_missed = feed.is_none() && state.is_playing && last_sign.elapsed() > PATIENCE;
        if feed.is_some() || is_missed {
            last_sign = Instant::now();
        }
        track.advance(&mut state, feed, std::mem::replace(&mut last_round, Instant::now()).elapsed());
        drop(state);
        if is_missed {
            drop(output);
            output = Speaker::open(file.sample_rate_hz());
        }
    }
    Ok(())
}

struct LoadedTrack {
    rate_hz: f64,
    frames: Vec<[i16; 2]>,
    /// The next frame to be queued, and the one at which this run of playing began.
    next: usize,
    first: Option<usize>,
}

impl LoadedTrack {
    fn new(sample_rate_hz: u32) -> Self {
        Self { rate_hz: sample_rate_hz.into(), frames: Vec::new(), next: 0, first: None }
    }

    fn frame_at(&self, time_s: f64) -> usize {
        (time_s * self.rate_hz).round() as usize
    }

    /// Fills the speaker's queue. Without a speaker the playhead moves by the clock.
    fn advance(&mut self, state: &mut DeckState, mut feed: Option<&mut Feed>, elapsed: Duration) {
        if std::mem::take(&mut state.has_jumped) || state.is_playing != self.first.is_some() {
            self.next = self.frame_at(state.position_s);
            self.first = state.is_playing.then_some(self.next);
            feed.iter_mut().for_each(|feed| feed.flush());
        }
        let Some(first) = self.first else { return };
        let room = feed.as_ref().map_or(Some(self.frame_at(elapsed.as_secs_f64())), |feed| feed.room());
        let (left, right): (Vec<f32>, Vec<f32>) =
            (0..room.unwrap_or(0)).map_while(|_| self.next_frame(state)).unzip();
        let queued = feed.map_or(0, |feed| {
            feed.push(&left, &right);
            feed.queued()
        });
        // What is still queued lies before the start of a loop that has just come round.
        let lap = state.looped_s.map_or(0, |[start_s, end_s]| self.frame_at(end_s) - self.frame_at(start_s));
        let heard =
            (self.next + if self.next < first + queued { lap } else { 0 }).saturating_sub(queued).max(first);
        state.position_s = heard as f64 / self.rate_hz;
        state.is_playing = !(state.is_loaded && heard >= self.frames.len());
    }

    fn next_frame(&mut self, state: &DeckState) -> Option<(f32, f32)> {
        if let Some([start_s, _]) = state.looped_s.filter(|&[_, end_s]| self.next >= self.frame_at(end_s)) {
            self.next = self.frame_at(start_s);
        }
        let (frame, time_s) = (self.frames.get(self.next)?, self.next as f64 / self.rate_hz);
        self.next += 1;
        let last_beat = state.clicks[..state.clicks.partition_point(|&(beat_s, _)| beat_s <= time_s)].last();
        let click = last_beat.map_or(0.0, |&(beat_s, is_downbeat)| {
            let (age_s, pitch_hz) = (time_s - beat_s, CLICKS_HZ[usize::from(is_downbeat)]);
            ((1.0 - age_s / CLICK_S).max(0.0).powi(2) * (TAU * pitch_hz * age_s).sin()) as f32
        });
        let music = if state.clicks.is_empty() { 1.0 } else { MUSIC_UNDER_CLICKS };
        Some(frame.map(|sample| music * f32::from(sample) / 32_768.0 + (1.0 - music) * click).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two seconds whose samples count the frames.
    fn ramp() -> LoadedTrack {
        LoadedTrack { frames: (0..16_000).map(|frame| [frame; 2]).collect(), ..LoadedTrack::new(8_000) }
    }

    #[test]
    fn a_jump_plays_from_its_very_sample_and_a_loop_comes_round() {
        let (mut track, mut state) = (ramp(), DeckState { is_playing: true, ..DeckState::default() });
        state.jump(0.5, Some(0.25));
        track.advance(&mut state, None, Duration::ZERO);
        let played: Vec<_> =
            (0..2_002).map(|_| (track.next_frame(&state).unwrap().0 * 32_768.0) as i32).collect();
        assert_eq!([played[0], played[1_999], played[2_000]], [4_000, 5_999, 4_000]);
    }

    #[test]
    fn the_metronome_sounds_on_its_beats_alone_and_the_end_stops_it() {
        let mut track = LoadedTrack { frames: vec![[0; 2]; 16_000], ..ramp() };
        let mut state =
            DeckState { clicks: vec![(0.25, true), (0.75, false)], is_loaded: true, ..DeckState::default() };
        let played: Vec<f32> =
            std::iter::from_fn(|| track.next_frame(&state)).map(|(left, _)| left).collect();
        let loud: Vec<usize> =
            (0..200).filter(|part| played[80 * part..][..80].iter().any(|it| it.abs() > 0.3)).collect();
        assert_eq!(loud, [25, 75]);
        state.is_playing = true;
        track.advance(&mut state, None, Duration::from_secs(3));
        assert_eq!((state.is_playing, state.position_s), (false, 2.0));
    }
}
