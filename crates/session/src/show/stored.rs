//! What a project or a settings file keeps of the outputs.

use super::DeskSettings;
use crate::network::{Os2lSettings, OscSettings};
use crate::{Session, is_default};
use serde::{Deserialize, Serialize};

/// The first release had only `osc`. The rest is left out until it is used.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ShowSettings {
    /// The first OSC target.
    pub osc: OscSettings,
    /// The others.
    #[serde(skip_serializing_if = "is_default")]
    pub more_osc: Vec<OscSettings>,
    /// The OS2L output.
    #[serde(skip_serializing_if = "is_default")]
    pub os2l: Os2lSettings,
    /// The timing, the MIDI clock and the operator's notes.
    #[serde(skip_serializing_if = "is_default")]
    pub desk: DeskSettings,
}

impl ShowSettings {
    /// As a session has them now.
    pub fn of(session: &Session) -> Self {
        let mut more_osc = session.outputs().osc();
        let osc = more_osc.remove(0);
        Self { osc, more_osc, os2l: session.outputs().os2l(), desk: session.desk().settings() }
    }

    /// Opens and closes a session's outputs to match.
    pub fn apply(self, session: &Session) {
        session.desk().configure(&self.desk);
        session.outputs().configure_osc([vec![self.osc], self.more_osc].concat());
        session.outputs().configure_os2l(self.os2l);
    }
}
