//! OS2L: objects of JSON over TCP, to a lighting program that listens.

mod connection;
mod messages;

use super::{OutputStatus, Protocol, ReadMap, check_address};
use connection::Connection;
use messages::Os2lQueue;
use rhythmoscope::Event;
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

/// QLC+ loses both of two objects that it gets in one read.
const SPACING: Duration = Duration::from_millis(12);
const RETRY: Duration = Duration::from_secs(1);
/// At the end, what has piled up gets this long, and then only releases go.
const LAST_WORDS: Duration = Duration::from_secs(5);

/// Whether to send, and where.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Os2lSettings {
    /// The switch.
    pub enabled: bool,
    /// `HOST:PORT`, or [`Os2lSettings::AUTOMATIC`].
    pub address: String,
    /// How much later it sends, or earlier if negative.
    pub offset_ms: i16,
    /// The energy runs to 255, as QLC+ reads it, and not to 100.
    pub byte_range: bool,
}

impl Default for Os2lSettings {
    fn default() -> Self {
        Self { enabled: false, address: "127.0.0.1:9996".to_owned(), offset_ms: 0, byte_range: false }
    }
}

impl Os2lSettings {
    /// In place of an address: look for a program that advertises itself.
    pub const AUTOMATIC: &str = connection::AUTOMATIC;

    /// Whether an address can be tried. The error is for the user.
    pub fn check_address(address: &str) -> Result<(), String> {
        if address == Self::AUTOMATIC { Ok(()) } else { check_address(address) }
    }
}

/// Connects, and connects again, by itself.
pub struct Os2l {
    address: String,
    connection: Result<Connection, OutputStatus>,
    queue: Os2lQueue,
    /// When it may next write or connect.
    free_at: Instant,
    closing_since: Option<Instant>,
}

impl Os2l {
    fn fail(&mut self, cause: String) {
        (self.connection, self.free_at) = (Err(OutputStatus::Failing(cause)), Instant::now() + RETRY);
    }
}

impl Protocol for Os2l {
    type Settings = Os2lSettings;
    const NAME: &str = "OS2L";
    const MOST_TARGETS: usize = 1;

    fn is_enabled(settings: &Os2lSettings) -> bool {
        settings.enabled
    }

    fn offset_ms(settings: &mut Os2lSettings) -> &mut i16 {
        &mut settings.offset_ms
    }

    fn open(settings: &Os2lSettings, _: ReadMap) -> Result<Self, String> {
        Os2lSettings::check_address(&settings.address)?;
        Ok(Self {
            address: settings.address.clone(),
            connection: Err(OutputStatus::Opening),
            queue: Os2lQueue::new(settings.byte_range),
            free_at: Instant::now(),
            closing_since: None,
        })
    }

    fn send(&mut self, event: &Event) {
        self.queue.hear(event, self.connection.is_ok());
    }

    fn stop(&mut self) {
        self.queue.close_fader();
    }

    fn tend(&mut self, is_closing: bool) -> Option<Instant> {
        if is_closing && self.closing_since.get_or_insert_with(Instant::now).elapsed() > LAST_WORDS {
            self.queue.drop_backlog();
        }
        match &mut self.connection {
            Err(_) if is_closing => return None,
            _ if Instant::now() < self.free_at => {}
            Err(_) => match Connection::open(&self.address) {
                Ok(connection) => {
                    self.connection = Ok(connection);
                    self.queue.begin_again();
                }
                Err(cause) => self.fail(cause),
            },
            Ok(connection) => {
                let message = self.queue.next();
                self.free_at = Instant::now() + if message.is_some() { SPACING } else { Duration::ZERO };
                let outcome =
                    connection.check().and_then(|()| message.map_or(Ok(()), |it| connection.write(&it)));
                outcome.unwrap_or_else(|cause| self.fail(cause));
            }
        }
        let due = if self.connection.is_ok() { self.queue.due()? } else { self.free_at };
        Some(due.max(self.free_at))
    }

    fn status(&self) -> OutputStatus {
        match &self.connection {
            Ok(connection) if self.queue.is_overflowing() => OutputStatus::Failing(format!(
                "events come too fast for {}, and some are left out",
                connection.target
            )),
            Ok(connection) => OutputStatus::Sending(connection.target.to_string()),
            Err(status) => status.clone(),
        }
    }
}
