//! The rules of a map from our messages to another program's.

use crate::Descriptor;
use serde::Deserialize;

/// Our addresses, less `/rhythmoscope/` and the descriptors, and the names that may follow `track/`, `alert/`
/// and `trigger/`.
const PLAIN: &str = "onset beat downbeat bpm alert boundary section role phrase countdown warning cue";
const OF_TRACK: &str = "title artist position known";
const ALERTS: &str = "drop breakdown change silence start";
const OTHER_TRIGGERS: &str = "beat downbeat phrase warning";

/// Finds the rules of the map with a name or a path. The error is for the user. This crate reads no files, so
/// it is handed in.
pub type ReadMap = fn(&str) -> Result<Vec<MapRule>, String>;

/// Sends the first argument of one of our messages to another address.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MapRule {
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

impl MapRule {
    /// The rule as it is applied, or what is wrong with it.
    pub fn checked(mut self) -> Result<Self, String> {
        self.from = self.from.trim_start_matches("/rhythmoscope/").to_owned();
        self.fault().map_or(Ok(self), Err)
    }

    fn fault(&self) -> Option<String> {
        let among = |names: &str, name: &str| names.split(' ').any(|known| known == name);
        let is_ours = match self.from.split_once('/') {
            Some(("track", name)) => among(OF_TRACK, name),
            Some(("cue", name)) => !name.is_empty(),
            Some(("alert", name)) => among(ALERTS, name),
            Some(("trigger", name)) => among(ALERTS, name) || among(OTHER_TRIGGERS, name),
            _ => among(PLAIN, &self.from) || Descriptor::ALL.iter().any(|it| it.name() == self.from),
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
