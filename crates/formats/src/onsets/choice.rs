//! The column, track or tier that the user chooses.

use std::convert::Infallible;
use std::str::FromStr;

/// A column or a track as the user named it: by its name, or by its number counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice(String);

impl Choice {
    /// The index of the one thing chosen among `names`, or why there is none. Case does not matter.
    pub(super) fn among(&self, what: &str, names: &[String]) -> Result<usize, String> {
        let wanted = self.0.to_lowercase();
        let named: Vec<usize> = (0..names.len()).filter(|&at| names[at].to_lowercase() == wanted).collect();
        match (wanted.parse::<usize>(), &named[..]) {
            (Ok(number), _) if (1..=names.len()).contains(&number) => Ok(number - 1),
            (_, &[index]) => Ok(index),
            (_, []) => Err(format!("no {what} {:?}; it has {}", self.0, numbered(names, 0..names.len()))),
            _ => Err(format!("{:?} could be {what} {}; give its number", self.0, numbered(names, named))),
        }
    }
}

impl FromStr for Choice {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self(text.trim().to_owned()))
    }
}

/// Such as `1 "start", 2 "end", 3`.
pub(super) fn numbered(names: &[String], indices: impl IntoIterator<Item = usize>) -> String {
    let entry = |index: usize| match names[index].as_str() {
        "" => (index + 1).to_string(),
        name => format!("{} {name:?}", index + 1),
    };
    indices.into_iter().map(entry).collect::<Vec<_>>().join(", ")
}
