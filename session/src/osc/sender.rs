//! One UDP destination.

use super::messages::Translator;
use rhythmoscope::Event;
use rosc::OscPacket;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};

/// Sends events to one address without ever blocking. It reads nothing.
pub struct OscSender {
    socket: UdpSocket,
    target: SocketAddr,
    translator: Translator,
}

impl OscSender {
    /// Opens the way to `HOST:PORT`. Looking up a name can take seconds. Errors are for the user.
    pub fn open(address: &str) -> Result<Self, String> {
        let target = resolve(address.trim())?;
        let socket = connect(target).map_err(|error| format!("cannot send to {target}: {}", error.kind()))?;
        Ok(Self { socket, target, translator: Translator::default() })
    }

    /// Where it sends.
    pub fn target(&self) -> SocketAddr {
        self.target
    }

    /// Sends an event's messages. An error, which is for the user, does not end the sending.
    pub fn send(&mut self, event: &Event) -> Result<(), String> {
        let mut failure = None;
        for message in self.translator.messages(event) {
            let packet =
                rosc::encoder::encode(&OscPacket::Message(message)).map_err(|error| error.to_string())?;
            if let Err(error) = self.socket.send(&packet) {
                // The system reports an earlier packet's fate in place of sending this one.
                let _ = self.socket.send(&packet);
                failure = Some(error.kind());
            }
        }
        match failure {
            None => Ok(()),
            Some(io::ErrorKind::ConnectionRefused | io::ErrorKind::ConnectionReset) => {
                Err(format!("nothing is listening at {}", self.target))
            }
            Some(kind) => Err(format!("cannot send to {}: {kind}", self.target)),
        }
    }
}

/// Whether an address has the form `HOST:PORT`. The error is for the user.
pub fn check_address(address: &str) -> Result<(), String> {
    match address.trim().rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0) => Ok(()),
        _ => Err(format!("\"{address}\" is not HOST:PORT, such as {}", super::DEFAULT_ADDRESS)),
    }
}

fn resolve(address: &str) -> Result<SocketAddr, String> {
    check_address(address)?;
    let found = address.to_socket_addrs().into_iter().flatten();
    // Most OSC programs listen on IPv4 only.
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| format!("the host of \"{address}\" is not known"))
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
