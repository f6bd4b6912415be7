//! Which known track is playing, and where in it. Behind the feature `recognition`, and not stable.
//!
//! ```text
//! audio ─ fingerprint ┬ landmarks ─ votes ┐
//!                     └ texture ──────────┴ position ─ tracklist
//! ```
//!
//! A [`Fingerprinter`] makes what a [`TrackIndex`] stores of each track, and a [`Recogniser`] follows
//! a mixer's sound through that index. Sparse landmarks say which tracks are worth a look. The dense
//! texture decides, and then keeps the place. docs/recognition.md has the method and its figures.

mod fingerprint;
mod index;
mod known;
mod position;
mod recogniser;
mod tracklist;
mod votes;

pub use fingerprint::{Fingerprint, Fingerprinter, Landmark};
pub use index::{MemoryIndex, TrackId, TrackIndex};
pub use known::{
    FollowSettings, Follower, Forecast, Forecaster, InlineFollower, KnownCue, KnownTrack, KnownTracks,
};
pub use position::Place;
pub use recogniser::Recogniser;
pub use tracklist::Appearance;
