//! The symbols that hosts load. They hand out nice-plug's wrappers, with two faults of 0.4.2 mended:
//!
//! - Its tail is 0 until a block has been processed, and hosts ask before that. They then skip
//!   digital silence, and the drop after a gap is lost. Here the tail is always infinite.
//! - It panics when a CLAP host that has no GUI extension of its own opens the editor. Here such a
//!   host is offered no editor, and shows the parameters.
//!
//! Its export macros leave no way in, so these stand in their place.
#![allow(unsafe_code, reason = "both formats are C interfaces")]

pub mod clap;
pub mod vst3;

/// VST3's `kInfiniteTail`. To CLAP, anything from `i32::MAX` up is infinite.
const INFINITE_TAIL: u32 = u32::MAX;
