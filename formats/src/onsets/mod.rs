//! Onsets from audio, MIDI files and lists.
