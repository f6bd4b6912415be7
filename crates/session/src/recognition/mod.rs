//! The recogniser's thread, and the wait-free rings between it and the audio thread.

mod link;
mod playing;
mod tap;
mod thread;

pub(crate) use playing::NamedTracks;
pub use playing::NowPlaying;
pub(crate) use tap::SoundTap;
pub(crate) use thread::RecogniserThread;
