//! What the editor needs from the program around it.

use rhythmoscope_outputs::network::OutputStatus;
use rhythmoscope_session::Setup;

/// The plugin, the standalone or the file viewer.
pub trait Host {
    /// The parameters as they are now.
    fn setup(&self) -> Setup;

    /// Takes the user's changes to the parameters.
    fn apply(&mut self, setup: Setup);

    /// The user has changed something that is saved and is no parameter, such as a marker.
    fn project_changed(&mut self) {}

    /// Whether MIDI can come in and go out.
    fn has_midi(&self) -> bool {
        true
    }

    /// Whether it can send MIDI clock and OS2L.
    fn runs_shows(&self) -> bool {
        false
    }

    /// How its MIDI output fares, if it has chosen one itself.
    fn midi_status(&self) -> Option<OutputStatus> {
        None
    }

    /// Whether it lies in a project, which saves the markers and may have a transport to follow.
    fn has_project(&self) -> bool {
        false
    }

    /// Whether it has a bar of its own, which [`Host::toolbar`] draws.
    fn has_toolbar(&self) -> bool {
        false
    }

    /// Draws its own controls, such as a player or a device list, in a row.
    fn toolbar(&mut self, _ui: &mut egui::Ui) {}

    /// Whether it has a page of tracks, which [`Host::library`] draws.
    fn has_library(&self) -> bool {
        false
    }

    /// Draws that page. Dropped files lead to it, and it takes them from the input.
    fn library(&mut self, _ui: &mut egui::Ui) {}

    /// The user asks to hear from this time on. A host that cannot seek ignores it.
    fn seek(&mut self, _time_s: f64) {}
}

/// A host that only keeps the parameters, for tests and benchmarks.
#[derive(Debug, Default)]
pub struct SimpleHost(pub Setup);

impl Host for SimpleHost {
    fn setup(&self) -> Setup {
        self.0
    }

    fn apply(&mut self, setup: Setup) {
        self.0 = setup;
    }
}
