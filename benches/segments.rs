//! Speed and memory of `segments`.

fn main() {}
