//! Tells an open editor that there is something new to show.

use parking_lot::Mutex;
use std::sync::{Arc, Weak};

type OnChange = dyn Fn() + Send + Sync;

/// The watching goes on for as long as this, or a clone of it, is kept.
#[derive(Clone)]
#[must_use]
pub struct Watch {
    _on_change: Arc<OnChange>,
}

/// Holds at most one watch. Clones share it.
#[derive(Clone, Default)]
pub(super) struct WatchSlot(Arc<Mutex<Option<Weak<OnChange>>>>);

impl WatchSlot {
    pub fn watch(&self, on_change: Arc<OnChange>) -> Watch {
        *self.0.lock() = Some(Arc::downgrade(&on_change));
        Watch { _on_change: on_change }
    }

    pub fn is_watched(&self) -> bool {
        self.current().is_some()
    }

    pub fn announce_change(&self) {
        self.current().inspect(|on_change| on_change());
    }

    fn current(&self) -> Option<Arc<OnChange>> {
        self.0.lock().as_ref()?.upgrade()
    }
}
