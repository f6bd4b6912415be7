//! Speed and memory of `wavelet`.

fn main() {}
