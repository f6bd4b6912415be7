//! What a project or a settings file keeps of the outputs.

use crate::Session;
use crate::show::DeskSettings;
use rhythmoscope_outputs::is_default;
use rhythmoscope_outputs::network::os2l::{Os2l, Os2lSettings};
use rhythmoscope_outputs::network::osc::{Osc, OscSettings};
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
        let mut more_osc = session.outputs().settings::<Osc>();
        let osc = more_osc.remove(0);
        Self {
            osc,
            more_osc,
            os2l: session.outputs().settings::<Os2l>().remove(0),
            desk: session.desk().settings(),
        }
    }

    /// Opens and closes a session's outputs to match.
    pub fn apply(self, session: &Session) {
        session.desk().configure(&self.desk);
        session.outputs().configure::<Osc>([vec![self.osc], self.more_osc].concat());
        session.outputs().configure::<Os2l>(vec![self.os2l]);
    }
}
