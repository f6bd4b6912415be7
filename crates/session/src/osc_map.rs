//! The OSC maps that come with the program, and the user's own files.

use rhythmoscope_formats::versioned::Kind;
use rhythmoscope_formats::{FileError, InFile};
use rhythmoscope_outputs::network::MapRule;
use serde::Deserialize;
use std::path::Path;

/// The names of the maps that need no file.
pub const SHIPPED: [&str; 2] = ["resolume", "grandma3"];
const SHIPPED_TEXTS: [&str; 2] =
    [include_str!("../maps/resolume.json"), include_str!("../maps/grandma3.json")];

const MAP: Kind = Kind {
    format: "rhythmoscope-osc-map",
    version: 1,
    noun: "map",
    stranger: "not an OSC map, which begins with {\"format\": \"rhythmoscope-osc-map\"",
    largest_mb: 1,
};

#[derive(Deserialize)]
struct StoredMap {
    rules: Vec<MapRule>,
}

/// The rules of a shipped map, or else of a file. The error is for the user.
pub fn find(name: &str) -> Result<Vec<MapRule>, String> {
    match SHIPPED.iter().position(|shipped| shipped.eq_ignore_ascii_case(name)) {
        Some(index) => parse(SHIPPED_TEXTS[index]),
        None => read(Path::new(name)).map_err(|error| error.to_string()),
    }
}

/// Reads a map, or says why the file is not a sound one.
pub fn read(path: &Path) -> Result<Vec<MapRule>, FileError> {
    parse(&MAP.text(path)?).in_file(path)
}

fn parse(text: &str) -> Result<Vec<MapRule>, String> {
    let StoredMap { rules } = MAP.parse(text)?;
    let check = |(rule, number): (MapRule, u32)| {
        rule.checked().map_err(|fault| MAP.damaged(format!("rule {number}: {fault}")))
    };
    rules.into_iter().zip(1..).map(check).collect()
}
