//! What a DJ has changed of a track's grid, sections and cues.

use crate::CorrectedSections;
use rhythmoscope_formats::dj::Cue;
use rhythmoscope_formats::export::Tempo;
use serde::{Deserialize, Serialize};

/// They lie over the analysis and the template, so what the user has not touched follows those.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Corrections {
    /// The grid, in place of the analysis's.
    pub grid: Option<Vec<Tempo>>,
    /// The sections, in place of the analysis's.
    pub sections: Option<CorrectedSections>,
    /// The cues that the user has added, moved or renamed.
    pub placed: Vec<Cue>,
    /// The automatic cues that the user has deleted or changed, as they were.
    pub removed: Vec<Cue>,
}

impl Corrections {
    /// Adds a cue without `old`, deletes one without `new`, and changes one with both.
    pub fn replace_cue(&mut self, old: Option<&Cue>, new: Option<Cue>) {
        match self.placed.iter().position(|cue| Some(cue) == old) {
            Some(index) => _ = self.placed.remove(index),
            None => self.removed.extend(old.cloned()),
        }
        if let Some(new) = new {
            let rivals = self.placed.iter_mut().filter(|cue| new.pad.is_some() && cue.pad == new.pad);
            rivals.for_each(|rival| rival.pad = old.and_then(|old| old.pad));
            self.placed.push(new);
        }
    }
}
