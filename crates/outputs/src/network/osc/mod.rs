//! OSC over UDP.

mod map;
mod messages;
mod track;

pub use messages::OscGroup;

use super::address::resolve;
use super::triggers::{Pressed, fired_by};
use super::{OutputStatus, Protocol, ReadMap};
use map::OscMap;
use messages::Translator;
use rhythmoscope::Event;
use rhythmoscope::recognition::{KnownTrack, TrackId};
use rosc::{OscMessage, OscPacket};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant};
use track::TrackMessages;

/// A dead address fails only every second packet, so a failure stays on show for a while.
const FAILURE_SHOWN: Duration = Duration::from_secs(3);

/// One target.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OscSettings {
    /// The switch.
    pub enabled: bool,
    /// `HOST:PORT`.
    pub address: String,
    /// The name of a shipped map, the path of another, or nothing for our own addresses.
    #[serde(skip_serializing_if = "crate::is_default")]
    pub map: String,
    /// How much later it sends, or earlier if negative.
    #[serde(skip_serializing_if = "crate::is_default")]
    pub offset_ms: i16,
    /// What it does not send.
    #[serde(skip_serializing_if = "crate::is_default")]
    pub off: BTreeSet<OscGroup>,
}

impl Default for OscSettings {
    fn default() -> Self {
        let address = "127.0.0.1:9000".to_owned();
        Self { enabled: false, address, map: String::new(), offset_ms: 0, off: BTreeSet::new() }
    }
}

impl OscSettings {
    /// Everything, at once, to one address.
    pub fn to(address: &str) -> Self {
        Self { enabled: true, address: address.to_owned(), ..Self::default() }
    }
}

/// Sends to one address without ever blocking. It reads nothing.
pub struct Osc {
    socket: UdpSocket,
    target: SocketAddr,
    map: Option<OscMap>,
    off: BTreeSet<OscGroup>,
    translator: Translator,
    track: TrackMessages,
    pressed: Pressed,
    failure: Option<(Instant, ErrorKind)>,
}

impl Osc {
    fn write(&mut self, messages: impl IntoIterator<Item = (OscGroup, OscMessage)>) {
        for (_, message) in messages.into_iter().filter(|(group, _)| !self.off.contains(group)) {
            for message in self.map.as_mut().map_or_else(|| vec![message.clone()], |map| map.apply(&message))
            {
                let Ok(packet) = rosc::encoder::encode(&OscPacket::Message(message)) else { continue };
                if let Err(error) = self.socket.send(&packet) {
                    // The system reports an earlier packet's fate in place of sending this one.
                    let _ = self.socket.send(&packet);
                    self.failure = Some((Instant::now(), error.kind()));
                }
            }
        }
    }
}

impl Protocol for Osc {
    type Settings = OscSettings;
    const NAME: &str = "OSC";
    const MOST_TARGETS: usize = 8;

    fn is_enabled(settings: &OscSettings) -> bool {
        settings.enabled
    }

    fn offset_ms(settings: &mut OscSettings) -> &mut i16 {
        &mut settings.offset_ms
    }

    fn open(settings: &OscSettings, read_map: ReadMap) -> Result<Self, String> {
        let map = (!settings.map.is_empty()).then(|| read_map(&settings.map).map(OscMap::new)).transpose()?;
        let target = resolve(&settings.address)?;
        let socket = connect(target).map_err(|error| format!("cannot send to {target}: {}", error.kind()))?;
        let (off, translator, pressed) = (settings.off.clone(), Translator::default(), Pressed::default());
        Ok(Self {
            socket,
            target,
            map,
            off,
            translator,
            track: TrackMessages::default(),
            pressed,
            failure: None,
        })
    }

    fn send(&mut self, event: &Event) {
        let mut all = self.translator.messages(event);
        all.extend(self.track.messages(event));
        for name in fired_by(event) {
            all.extend(self.pressed.press(name).then(|| messages::trigger(name, false)));
            all.push(messages::trigger(name, true));
        }
        self.write(all);
    }

    fn introduce(&mut self, id: TrackId, track: Arc<KnownTrack>) {
        self.track.introduce(id, track);
    }

    fn stop(&mut self) {
        let closed = self.translator.stop().into_iter().chain(self.track.stop());
        self.write(closed);
    }

    fn tend(&mut self, _: bool) -> Option<Instant> {
        while let Some(name) = self.pressed.release() {
            self.write([messages::trigger(name, false)]);
        }
        self.pressed.next()
    }

    fn status(&self) -> OutputStatus {
        match self.failure.filter(|(when, _)| when.elapsed() < FAILURE_SHOWN) {
            None => OutputStatus::Sending(self.target.to_string()),
            Some((_, ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset)) => {
                OutputStatus::Failing(format!("nothing is listening at {}", self.target))
            }
            Some((_, kind)) => OutputStatus::Failing(format!("cannot send to {}: {kind}", self.target)),
        }
    }
}

fn connect(target: SocketAddr) -> io::Result<UdpSocket> {
    let local: IpAddr = match target.ip() {
        IpAddr::V4(ip) if ip.is_loopback() => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((local, 0))?;
    socket.set_nonblocking(true)?;
    if target.is_ipv4() {
        socket.set_broadcast(true)?;
    }
    // A connected socket takes no packets from strangers, and learns when nobody is there.
    socket.connect(target)?;
    Ok(socket)
}
