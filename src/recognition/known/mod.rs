//! Plays what is stored of a recognised track in place of the engine's guesses.
//!
//! ```text
//! audio ┬ Engine ───── guesses ──┬ Follower ─ events
//!       └ Forecaster ─ Forecast ─┘
//! ```
//!
//! The [`Forecaster`] looks the sound up, and may allocate and wait. The [`Follower`] is fit for an audio
//! thread. An [`InlineFollower`] runs both in turn, for files and pipes.

mod follower;
mod forecast;
mod forecaster;
mod inline;
mod script;
mod seam;
mod track;

pub use follower::{FollowSettings, Follower};
pub use forecast::Forecast;
pub use forecaster::Forecaster;
pub use inline::InlineFollower;
pub use track::{KnownCue, KnownTrack, KnownTracks};
