//! OSC over UDP.

mod messages;
mod sender;

pub use sender::{OscSender, check_address};

use crate::Outlet;
use rhythmoscope::Event;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const DEFAULT_ADDRESS: &str = "127.0.0.1:9000";
/// A dead address fails only every second packet, so a failure stays on show for a while.
const FAILURE_SHOWN: Duration = Duration::from_secs(3);

/// Whether to send, and where.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OscSettings {
    /// The switch.
    pub enabled: bool,
    /// `HOST:PORT`.
    pub address: String,
}

impl Default for OscSettings {
    fn default() -> Self {
        Self { enabled: false, address: DEFAULT_ADDRESS.to_owned() }
    }
}

/// What the output is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OscStatus {
    /// It is switched off.
    Off,
    /// It is looking up the address.
    Opening,
    /// It is sending to this address.
    Sending(String),
    /// It cannot deliver, for this reason.
    Failing(String),
}

#[derive(Default)]
struct Link {
    settings: OscSettings,
    /// `None` while it is off or opening.
    sender: Option<Result<OscSender, String>>,
    failure: Option<(Instant, String)>,
}

/// A session's OSC output, which the editor can switch and redirect while it runs.
#[derive(Default)]
pub struct OscOutput {
    link: Arc<Mutex<Link>>,
    lookups: Mutex<Vec<JoinHandle<()>>>,
}

impl OscOutput {
    /// The current settings.
    pub fn settings(&self) -> OscSettings {
        lock(&self.link).settings.clone()
    }

    /// Applies settings, and returns at once: a name is looked up on another thread.
    pub fn configure(&self, settings: OscSettings) {
        *lock(&self.link) = Link { settings: settings.clone(), ..Link::default() };
        if !settings.enabled {
            return;
        }
        let is_name = settings.address.parse::<std::net::SocketAddr>().is_err();
        let link = Arc::clone(&self.link);
        let open = move || {
            let sender = OscSender::open(&settings.address);
            let mut link = lock(&link);
            if link.settings == settings {
                link.sender = Some(sender);
            }
        };
        if is_name {
            let mut lookups = lock(&self.lookups);
            lookups.retain(|lookup| !lookup.is_finished());
            lookups.extend(thread::Builder::new().spawn(open));
        } else {
            open();
        }
    }

    /// What it is doing.
    pub fn status(&self) -> OscStatus {
        let link = lock(&self.link);
        match (&link.sender, &link.failure) {
            (None, _) if link.settings.enabled => OscStatus::Opening,
            (None, _) => OscStatus::Off,
            (Some(Err(cause)), _) => OscStatus::Failing(cause.clone()),
            (_, Some((when, cause))) if when.elapsed() < FAILURE_SHOWN => OscStatus::Failing(cause.clone()),
            (Some(Ok(sender)), _) => OscStatus::Sending(sender.target().to_string()),
        }
    }
}

impl Outlet for OscOutput {
    fn is_sending(&self) -> bool {
        matches!(lock(&self.link).sender, Some(Ok(_)))
    }

    fn send(&self, event: &Event) {
        let mut link = lock(&self.link);
        if let Some(Ok(sender)) = &mut link.sender
            && let Err(cause) = sender.send(event)
        {
            link.failure = Some((Instant::now(), cause));
        }
    }
}

impl Drop for OscOutput {
    /// A host may unload the plugin's code next, so no thread may outlive this.
    fn drop(&mut self) {
        lock(&self.lookups).drain(..).for_each(|lookup| _ = lookup.join());
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
