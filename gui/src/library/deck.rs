//! What the page shares with the player of the open track, which the program around it provides.

use parking_lot::Mutex;
use rhythmoscope_timeline::WaveformCell;
use std::path::PathBuf;
use std::sync::Weak;

/// Loads a file, and plays it as the state says for as long as that lives. It must not wait.
pub type PlayTrack = fn(PathBuf, Weak<Mutex<DeckState>>);

/// Neither side is an audio thread.
#[derive(Default)]
pub struct DeckState {
    /// The player clears it at the end of the track.
    pub is_playing: bool,
    /// What is heard now.
    pub position_s: f64,
    /// Each beat to click on, and whether it begins a bar.
    pub clicks: Vec<(f64, bool)>,
    /// The waveform so far.
    pub cells: Vec<WaveformCell>,
    /// The length of a cell, which is a whole number of samples.
    pub cell_s: f64,
    /// Whether the whole track has been read.
    pub is_loaded: bool,
    /// Why there is no sound, if there is none.
    pub fault: Option<String>,
    /// The start and the end of the loop that plays.
    pub looped_s: Option<[f64; 2]>,
    /// The player clears it once it has gone to the new position.
    pub has_jumped: bool,
}

impl DeckState {
    /// With a length, it loops there.
    pub fn jump(&mut self, time_s: f64, loop_s: Option<f64>) {
        self.position_s = time_s.max(0.0);
        (self.looped_s, self.has_jumped) = (loop_s.map(|loop_s| [time_s, time_s + loop_s]), true);
    }
}
