//! Lines for the user on stderr.

use std::fmt::Display;
use std::io::{self, Write};

/// Unlike `eprintln!`, it does not panic when the line's reader has gone or its disk is full.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
