//! The outputs that go over the network. Each target has a thread, so none holds up another.
//!
//! Each protocol is a module here that implements [`Protocol`].

pub mod os2l;
pub mod osc;

mod address;
mod map_rule;
mod protocol;
mod recent_tracks;
mod targets;
mod thread;
mod triggers;

pub use address::check_address;
pub use map_rule::{MapRule, ReadMap};
pub use protocol::{OutputStatus, Protocol};
pub use recent_tracks::RecentTracks;
pub use targets::Outputs;
pub use thread::OutputThread;
