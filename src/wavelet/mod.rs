//! Smith's wavelet analysis of rhythm.
