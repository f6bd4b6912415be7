//! Speed and memory of `patterns`.

fn main() {}
