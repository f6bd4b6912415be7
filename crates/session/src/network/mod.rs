//! The outputs that go over the network: OSC and OS2L. Each has a thread, so none holds up another.

mod link;
mod os2l;
mod osc;
mod triggers;

pub use link::{Link, Status};
pub use os2l::Os2lSettings;
pub use osc::{OscGroup, OscSettings, SHIPPED_MAPS};

use crate::show::{Desk, Timing};
use parking_lot::Mutex;
use rhythmoscope::Event;
use std::net::{SocketAddr, ToSocketAddrs};

/// Whether an address has the form `HOST:PORT`. The error is for the user.
pub fn check_address(address: &str) -> Result<(), String> {
    match address.trim().rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0) => Ok(()),
        _ => Err(format!("\"{address}\" is not HOST:PORT, such as 127.0.0.1:9000")),
    }
}

/// Looking up a name can take seconds.
fn resolve(address: &str) -> Result<SocketAddr, String> {
    check_address(address)?;
    let found = address.trim().to_socket_addrs().into_iter().flatten();
    // Most lighting programs listen on IPv4 only.
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| format!("the host of \"{address}\" is not known"))
}

/// A session's network outputs, which the editor can switch and redirect while it runs.
#[derive(Default)]
pub struct Outputs(Mutex<Links>);

struct Links {
    /// One at least.
    osc: Vec<(OscSettings, Option<Link>)>,
    os2l: (Os2lSettings, Option<Link>),
    /// Links that may still be releasing or looking up a name. A host may unload the plugin's code
    /// once the outputs are dropped, so that waits for them.
    closing: Vec<Link>,
}

impl Default for Links {
    fn default() -> Self {
        Self { osc: vec![Default::default()], os2l: Default::default(), closing: Vec::new() }
    }
}

impl Links {
    fn open(&self) -> impl Iterator<Item = (&Link, i16)> {
        let osc = self.osc.iter().map(|(settings, link)| (link, settings.offset_ms));
        osc.chain([(&self.os2l.1, self.os2l.0.offset_ms)])
            .filter_map(|(link, offset_ms)| Some((link.as_ref()?, offset_ms)))
    }

    fn retire(&mut self, link: Option<Link>) {
        self.closing.retain(|link| !link.has_ended());
        self.closing.extend(link.map(Link::closing));
    }
}

impl Outputs {
    /// The most OSC targets.
    pub const MOST_OSC: usize = 8;

    /// The OSC targets, one at least.
    pub fn osc(&self) -> Vec<OscSettings> {
        self.0.lock().osc.iter().map(|(settings, _)| settings.clone()).collect()
    }

    /// The OS2L output's settings.
    pub fn os2l(&self) -> Os2lSettings {
        self.0.lock().os2l.0.clone()
    }

    /// Returns at once. A target that has not changed, or only in its offset, sends on undisturbed.
    pub fn configure_osc(&self, mut targets: Vec<OscSettings>) {
        targets.resize_with(targets.len().clamp(1, Self::MOST_OSC), OscSettings::default);
        let mut links = self.0.lock();
        let mut before = std::mem::take(&mut links.osc);
        for target in targets {
            let same = before
                .iter()
                .position(|(old, _)| OscSettings { offset_ms: target.offset_ms, ..old.clone() } == target);
            let link =
                same.map_or_else(|| target.enabled.then(|| Link::osc(&target)), |same| before.remove(same).1);
            links.osc.push((target, link));
        }
        before.into_iter().for_each(|(_, link)| links.retire(link));
    }

    /// Returns at once, and keeps the connection if only the offset has changed.
    pub fn configure_os2l(&self, settings: Os2lSettings) {
        let mut links = self.0.lock();
        links.os2l.0.offset_ms = settings.offset_ms;
        if links.os2l.0 != settings {
            let link = settings.enabled.then(|| Link::os2l(&settings));
            let (_, old) = std::mem::replace(&mut links.os2l, (settings, link));
            links.retire(old);
        }
    }

    /// What each OSC target is doing.
    pub fn osc_statuses(&self) -> Vec<Status> {
        self.0.lock().osc.iter().map(|(_, link)| link.as_ref().map_or(Status::Off, Link::status)).collect()
    }

    /// What the OS2L output is doing.
    pub fn os2l_status(&self) -> Status {
        self.0.lock().os2l.1.as_ref().map_or(Status::Off, Link::status)
    }

    /// The name and the status of each output that is switched on.
    pub fn switched_on(&self) -> Vec<(String, Status)> {
        let osc = self.osc_statuses();
        let name = |number: usize| if osc.len() == 1 { "OSC".to_owned() } else { format!("OSC {number}") };
        let all = (1..).map(name).zip(osc.iter().cloned()).chain([("OS2L".to_owned(), self.os2l_status())]);
        all.filter(|(_, status)| *status != Status::Off).collect()
    }

    /// Releases all that is pressed, and waits until that has left. The settings stay.
    pub fn close(&self) {
        let mut links = self.0.lock();
        let mut open: Vec<_> = links.osc.iter_mut().filter_map(|(_, link)| link.take()).collect();
        open.extend(links.os2l.1.take());
        open.append(&mut links.closing);
        drop(links);
        drop(open.into_iter().map(Link::closing).collect::<Vec<_>>());
    }

    pub(crate) fn is_sending(&self) -> bool {
        self.0.lock().open().next().is_some()
    }

    pub(crate) fn send(&self, events: &[Event], desk: &Desk) {
        for (link, offset_ms) in self.0.lock().open() {
            let timing: Timing = desk.timing(offset_ms);
            events.iter().for_each(|&event| link.send(event, timing));
        }
    }

    pub(crate) fn hush(&self, has_stopped: bool) {
        self.0.lock().open().for_each(|(link, _)| link.hush(has_stopped));
    }
}
