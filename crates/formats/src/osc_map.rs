//! Maps from our OSC messages to another program's, as JSON files.

use crate::versioned::Kind;
use crate::{FileError, InFile};
use serde::Deserialize;
use std::path::Path;

const MAP: Kind = Kind {
    format: "rhythmoscope-osc-map",
    version: 1,
    noun: "map",
    stranger: "not an OSC map, which begins with {\"format\": \"rhythmoscope-osc-map\"",
    largest_mb: 1,
};
/// Our addresses, less `/rhythmoscope/`, and the names that may follow `alert/` and `trigger/`.
const PLAIN: &str = "onset beat downbeat bpm alert boundary section role phrase countdown warning crest flux \
                     gridness novelty anisochrony energy phrase_progress";
const ALERTS: &str = "drop breakdown change silence start";
const OTHER_TRIGGERS: &str = "beat downbeat phrase warning";

/// Sends the first argument of one of our messages to another address.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    /// Our address, less `/rhythmoscope/`.
    pub from: String,
    /// Theirs.
    pub to: String,
    /// Our values at the ends of `range`, if not 0 and 1.
    pub from_range: Option<[f32; 2]>,
    /// Their values. Without it, ours stay as they are.
    pub range: Option<[f32; 2]>,
    /// Sends an integer.
    #[serde(default)]
    pub whole: bool,
    /// Sends these words, with the value in place of `{}`.
    pub text: Option<String>,
}

#[derive(Deserialize)]
struct Stored {
    rules: Vec<Rule>,
}

/// Reads a map, or says why the file is not a sound one.
pub fn read(path: &Path) -> Result<Vec<Rule>, FileError> {
    parse(&MAP.text(path)?).in_file(path)
}

/// The same from its text.
pub fn parse(text: &str) -> Result<Vec<Rule>, String> {
    let Stored { mut rules } = MAP.parse(text)?;
    for (rule, number) in rules.iter_mut().zip(1..) {
        rule.from = rule.from.trim_start_matches("/rhythmoscope/").to_owned();
        rule.fault().map_or(Ok(()), |fault| Err(MAP.damaged(format!("rule {number}: {fault}"))))?;
    }
    Ok(rules)
}

impl Rule {
    fn fault(&self) -> Option<String> {
        let among = |names: &str, name: &str| names.split(' ').any(|known| known == name);
        let is_ours = match self.from.split_once('/') {
            Some(("alert", name)) => among(ALERTS, name),
            Some(("trigger", name)) => among(ALERTS, name) || among(OTHER_TRIGGERS, name),
            _ => among(PLAIN, &self.from),
        };
        let ends = self.range.iter().chain(&self.from_range).flatten();
        if !is_ours {
            Some(format!("{:?} is none of our addresses", self.from))
        } else if !self.to.starts_with('/') || self.to.contains(['\0', ' ']) {
            Some(format!("{:?} is no OSC address, which begins with / and has no spaces", self.to))
        } else if self.from_range.is_some_and(|[low, high]| low == high || self.range.is_none()) {
            Some("`from_range` needs two different ends, and a `range`".to_owned())
        } else if ends.into_iter().any(|end| !end.is_finite())
            || self.text.as_ref().is_some_and(|it| it.contains('\0'))
        {
            Some("it holds a value that OSC cannot carry".to_owned())
        } else {
            None
        }
    }
}
