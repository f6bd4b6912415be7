//! What a DJ has changed of a track's grid and cues.

use super::cues::{self, Existing};
use super::{Template, regrid};
use crate::export::{Tempo, Track};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The pads of a player or a controller.
pub const PADS: u8 = 8;

/// A place to jump to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cue {
    /// Where it lies.
    pub time_s: f64,
    /// The length of its loop, if it is one.
    pub loop_s: Option<f64>,
    /// The user's text.
    pub name: String,
    /// Red, green and blue.
    pub color: [u8; 3],
    /// Its pad, from 0, if it has one.
    pub pad: Option<u8>,
}

/// They lie over the analysis and the template, so what the user has not touched follows those.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Corrections {
    /// The grid, in place of the analysis's.
    pub grid: Option<Vec<Tempo>>,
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

impl Track {
    /// The analysed track as the user wants it exported.
    #[must_use]
    pub fn corrected(mut self, corrections: Corrections, template: Option<Arc<Template>>) -> Self {
        if let Some(grid) = &corrections.grid {
            self.bpm = regrid::prevailing_bpm(grid, self.duration_s);
            self.grid_confidence = self.bpm.and(Some(1.0));
            self.tempo_map.clone_from(grid);
        }
        Self { corrections, template, ..self }
    }

    /// Its cues in order of time, as a program that has none for it gets them.
    pub fn cues(&self) -> Vec<Cue> {
        cues::plan(self, &Existing::default(), |_| true).into_iter().map(|planned| planned.cue).collect()
    }
}
