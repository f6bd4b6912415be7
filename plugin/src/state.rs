//! What is saved with the project besides the parameters.

use nice_plug::params::persist::PersistentField;
use parking_lot::Mutex;
use rhythmoscope_formats::versioned;
use rhythmoscope_gui::{Instance, ViewSettings};
use rhythmoscope_session::ShowSettings;
use rhythmoscope_timeline::{BarAnchor, SectionMarker};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::sync::Arc;

/// Raise it with any change that an earlier version would misread, and add a sample to the tests.
const VERSION: u64 = 1;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredProject {
    version: u64,
    markers: Vec<SectionMarker>,
    bars: Vec<BarAnchor>,
    view: ViewSettings,
    #[serde(flatten)]
    show: ShowSettings,
}

/// Saves and loads an instance. The host calls it from its main thread.
pub(crate) struct Project {
    instance: Arc<Instance>,
    /// A state that could not be read. It is saved again as it came, until the user edits a marker,
    /// so that opening a project in an older Rhythmoscope loses nothing.
    unread: Mutex<Option<Value>>,
}

impl Project {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self { instance, unread: Mutex::new(None) }
    }
}

impl PersistentField<'_, Value> for Project {
    fn set(&self, state: Value) {
        let read = versioned::parse::<StoredProject>(&state.to_string(), "saved state", VERSION);
        *self.instance.notice.lock() = (read.as_ref().err()).map(|cause| {
            format!("This project's markers cannot be shown, and are kept until you edit a marker: {cause}.")
        });
        *self.unread.lock() = read.is_err().then_some(state);
        let stored = read.unwrap_or_default();

        self.instance.session.catch_up();
        let mut history = self.instance.session.history();
        history.markers.restore(stored.markers);
        history.restore_bars(stored.bars);
        drop(history);
        *self.instance.view.lock() = stored.view.clamped();
        stored.show.apply(&self.instance.session);
        self.instance.session.announce_change();
    }

    fn map<F: Fn(&Value) -> R, R>(&self, save: F) -> R {
        // After an offline render the host saves at once, before the session has woken.
        self.instance.session.catch_up();
        let history = self.instance.session.history();
        let (markers, bars) =
            (history.markers.stored().to_vec(), history.bars.all().map(|(_, anchor)| *anchor).collect());
        drop(history);
        if let Some(unread) =
            self.unread.lock().as_ref().filter(|_| !markers.iter().any(|marker| marker.edited))
        {
            return save(unread);
        }
        let view = *self.instance.view.lock();
        let stored = StoredProject {
            version: VERSION,
            markers,
            bars,
            view,
            show: ShowSettings::of(&self.instance.session),
        };
        save(&serde_json::to_value(stored).unwrap_or_default())
    }
}
