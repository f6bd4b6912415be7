//! Sections as markers, cues and DJ libraries.
