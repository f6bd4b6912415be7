//! What the standalone remembers between runs.

use crate::connections::Connections;
use rhythmoscope::{ChangeKind, Settings};
use rhythmoscope_formats::{FileError, InFile, replace_file, versioned};
use rhythmoscope_gui::{Instance, ViewSettings};
use rhythmoscope_outputs::midi::MidiOutput;
use rhythmoscope_session::show::DeskSettings;
use rhythmoscope_session::{Setup, ShowSettings};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// Raise it with any change that an earlier version would misread, and add a sample to the tests.
const VERSION: u64 = 1;
const LARGEST_MB: u64 = 1;
const NOUN: &str = "file of settings";

/// All that the user asks for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preferences {
    pub setup: Setup,
    pub connections: Connections,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredSettings {
    version: u64,
    analysis: Settings,
    listen_to_midi: bool,
    midi_channel: u8,
    midi_outputs_off: Vec<String>,
    /// Settings from before the warning's note do not have this, and send it only with the drop's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    knows_warning: bool,
    pub connections: Connections,
    #[serde(flatten)]
    pub show: ShowSettings,
    pub view: ViewSettings,
}

impl Default for StoredSettings {
    fn default() -> Self {
        Self::of(&Preferences::default(), &Instance::default())
    }
}

impl StoredSettings {
    fn of(Preferences { setup, connections }: &Preferences, instance: &Instance) -> Self {
        let off = MidiOutput::ALL.into_iter().filter(|&output| !setup.sends(output));
        Self {
            version: VERSION,
            analysis: setup.settings,
            listen_to_midi: setup.midi_input,
            midi_channel: setup.midi_channel,
            midi_outputs_off: off.map(|output| output.name().to_owned()).collect(),
            knows_warning: true,
            connections: Connections { monitor: false, ..connections.clone() },
            show: ShowSettings::of(&instance.session),
            view: *instance.view.lock(),
        }
    }

    pub fn setup(&self) -> Setup {
        let is_on = |output: MidiOutput| !self.midi_outputs_off.iter().any(|name| name == output.name());
        Setup {
            settings: self.analysis,
            midi_input: self.listen_to_midi,
            midi_channel: self.midi_channel,
            midi_outputs: MidiOutput::ALL.map(|output| match output {
                MidiOutput::Warning if !self.knows_warning => is_on(MidiOutput::Alert(ChangeKind::Drop)),
                _ => is_on(output),
            }),
            ..Setup::default()
        }
    }
}

/// The settings and their file. A file that cannot be read is never written.
pub struct SettingsFile {
    path: Result<PathBuf, String>,
    stored: StoredSettings,
    /// What held when this last looked. It differs from `stored` by the flags.
    seen: StoredSettings,
}

impl SettingsFile {
    pub fn open(path: Option<PathBuf>) -> Self {
        let path = path.unwrap_or_else(|| {
            dirs::config_dir().unwrap_or_default().join("rhythmoscope").join("standalone.json")
        });
        let (stored, path) = match read(&path) {
            Ok(stored) => (stored, Ok(path)),
            Err(error) => (
                StoredSettings::default(),
                Err(format!("{error}. It is left as it is, and changes are not remembered.")),
            ),
        };
        Self { path, seen: stored.clone(), stored }
    }

    /// Why the file could not be read.
    pub fn problem(&self) -> Option<&str> {
        self.path.as_ref().err().map(String::as_str)
    }

    pub fn stored(&self) -> &StoredSettings {
        &self.stored
    }

    /// Notes how this run starts, so that its flags are not taken for the user's choices.
    pub fn begin_with(&mut self, preferences: &Preferences, instance: &Instance) {
        self.seen = StoredSettings::of(preferences, instance);
    }

    /// Writes the file if the user has changed something.
    pub fn remember(&mut self, preferences: &Preferences, instance: &Instance) -> Result<(), FileError> {
        let now = StoredSettings::of(preferences, instance);
        let seen = std::mem::replace(&mut self.seen, now.clone());
        let (Ok(path), true) = (&self.path, now != seen) else { return Ok(()) };
        let (stored, show) = (&self.stored, &now.show);
        self.stored = StoredSettings {
            connections: chosen(&now.connections, &seen.connections, &stored.connections),
            show: ShowSettings {
                osc: chosen(&show.osc, &seen.show.osc, &stored.show.osc),
                more_osc: chosen(&show.more_osc, &seen.show.more_osc, &stored.show.more_osc),
                os2l: chosen(&show.os2l, &seen.show.os2l, &stored.show.os2l),
                desk: DeskSettings {
                    clock: chosen(&show.desk.clock, &seen.show.desk.clock, &stored.show.desk.clock),
                    ..show.desk.clone()
                },
            },
            ..now
        };
        path.parent().map_or(Ok(()), std::fs::create_dir_all).in_file(path)?;
        replace_file(path, |out| Ok(serde_json::to_writer_pretty(out, &self.stored)?))
    }
}

/// A value that the user has not changed may come from a flag, so the stored one stays.
fn chosen<T: Clone + PartialEq>(now: &T, seen: &T, stored: &T) -> T {
    if now == seen { stored } else { now }.clone()
}

fn read(path: &Path) -> Result<StoredSettings, FileError> {
    if !path.try_exists().in_file(path)? {
        return Ok(StoredSettings::default());
    }
    versioned::parse(&versioned::read_text(path, NOUN, LARGEST_MB)?, NOUN, VERSION).in_file(path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::Value;

    const VERSION_1: &str = include_str!("../../tests/samples/standalone-v1.json");

    fn file_with(text: &str) -> (tempfile::TempDir, PathBuf) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("standalone.json");
        std::fs::write(&path, text).unwrap();
        (folder, path)
    }

    #[test]
    fn version_1_opens_whole() {
        let (_folder, path) = file_with(VERSION_1);
        let stored = read(&path).unwrap();
        assert_eq!(serde_json::to_value(&stored).unwrap(), serde_json::from_str::<Value>(VERSION_1).unwrap());
        assert!(!stored.setup().sends(MidiOutput::Onset) && stored.setup().sends(MidiOutput::Beat));
    }

    #[test]
    fn a_whole_show_goes_through_a_session_and_back() {
        let text = include_str!("../../tests/samples/standalone-v1-show.json");
        let (stored, instance) = (read(&file_with(text).1).unwrap(), Instance::default());
        stored.show.clone().apply(&instance.session);
        *instance.view.lock() = stored.view.clamped();
        let again = StoredSettings::of(
            &Preferences { setup: stored.setup(), connections: stored.connections },
            &instance,
        );
        assert_eq!(serde_json::to_value(again).unwrap(), serde_json::from_str::<Value>(text).unwrap());
    }

    #[test]
    fn settings_that_silenced_the_drop_do_not_begin_to_send_its_warning() {
        for (text, sends) in [(VERSION_1.to_owned(), true), (VERSION_1.replace("onset", "drop"), false)] {
            assert_eq!(read(&file_with(&text).1).unwrap().setup().sends(MidiOutput::Warning), sends);
        }
    }

    #[test]
    fn choices_are_remembered_and_flags_and_monitoring_are_not() {
        let (_folder, path) = file_with(VERSION_1);
        let (mut file, instance, mut preferences) =
            (SettingsFile::open(Some(path.clone())), Instance::default(), Preferences::default());
        preferences.connections.input = Some("from a flag".to_owned());
        file.begin_with(&preferences, &instance);
        preferences.setup.midi_channel = 7;
        preferences.setup.settings.bpm_range = [88.0, 175.0];
        preferences.connections.monitor = true;
        file.remember(&preferences, &instance).unwrap();
        let stored = read(&path).unwrap();
        assert_eq!((stored.midi_channel, stored.connections.input.as_deref()), (7, Some("USB Audio CODEC")));
        assert!(!stored.connections.monitor);
        assert_eq!(stored.setup().settings.bpm_range, [88.0, 175.0]);
    }

    #[test]
    fn a_damaged_or_later_file_is_named_and_left_alone() {
        for (text, cause) in [("{\"version\": 1, \"osc\"", "damaged"), ("{\"version\": 2}", "later")] {
            let (_folder, path) = file_with(text);
            let (mut file, mut preferences) =
                (SettingsFile::open(Some(path.clone())), Preferences::default());
            assert!(
                file.problem()
                    .is_some_and(|problem| problem.contains("standalone.json") && problem.contains(cause))
            );
            preferences.setup.midi_channel = 7;
            file.remember(&preferences, &Instance::default()).unwrap();
            assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
        }
    }
}
