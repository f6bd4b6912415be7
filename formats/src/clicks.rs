//! Taps mixed with their input, as a WAV file.
