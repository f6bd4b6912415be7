//! What each plot shows, as a [`figure::Figure`] that the editor or [`file`](mod@file) draws.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

pub mod figure;
pub mod file;
pub mod overview;
pub mod patterns;
pub mod piece;
pub mod segments;
pub mod similarity;
pub mod wavelet;
