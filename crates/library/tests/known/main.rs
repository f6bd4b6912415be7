//! Crates, their index, and the identity of tracks.

mod identity;
mod index;
mod live;
mod studio;
