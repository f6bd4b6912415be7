//! A show that follows known tracks: in a report, and live through MIDI and OSC.

mod live;
mod music;
mod report;
