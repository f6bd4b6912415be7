//! Finds the lighting program, and writes to it without ever waiting.

use crate::network::address::resolve;
use mdns_sd::{ServiceDaemon, ServiceEvent};
use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

pub(super) const AUTOMATIC: &str = "auto";
const SERVICE: &str = "_os2l._tcp.local.";
/// Long enough for the query and its first repeat.
const SEARCH: Duration = Duration::from_millis(1_500);
const CONNECTING: Duration = Duration::from_secs(1);
/// A small buffer soon shows that nobody reads, and holds few stale beats.
const BUFFER_BYTES: usize = 4_096;

pub(super) struct Connection {
    stream: TcpStream,
    pub target: SocketAddr,
}

impl Connection {
    /// Errors here are for the user.
    pub fn open(address: &str) -> Result<Self, String> {
        let targets = if address == AUTOMATIC { search()? } else { vec![resolve(address)?] };
        let mut cause = "no lighting program advertises itself".to_owned();
        for target in targets {
            match connect(target) {
                Ok(stream) => return Ok(Self { stream, target }),
                Err(ErrorKind::ConnectionRefused) => cause = format!("nothing is listening at {target}"),
                Err(kind) => cause = format!("cannot reach {target}: {kind}"),
            }
        }
        Err(cause)
    }

    /// Passes over the program's feedback, and so learns if it has gone.
    pub fn check(&mut self) -> Result<(), String> {
        match self.stream.read(&mut [0; BUFFER_BYTES]).map_err(|error| error.kind()) {
            Ok(1..) | Err(ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(()),
            _ => Err(format!("{} has gone away", self.target)),
        }
    }

    /// After half an object the stream is of no use, so that is a failure too.
    pub fn write(&mut self, object: &str) -> Result<(), String> {
        match self.stream.write(object.as_bytes()).map_err(|error| error.kind()) {
            Ok(written) if written == object.len() => Ok(()),
            Ok(_) | Err(ErrorKind::WouldBlock) => Err(format!("{} is not reading", self.target)),
            Err(_) => Err(format!("{} has gone away", self.target)),
        }
    }
}

fn connect(target: SocketAddr) -> Result<TcpStream, ErrorKind> {
    let prepare = |stream: TcpStream| {
        // With nobody on a port of this machine, the system may pick that very port to call from.
        if stream.local_addr()? == target {
            return Err(ErrorKind::ConnectionRefused.into());
        }
        stream.set_nodelay(true)?;
        stream.set_nonblocking(true)?;
        socket2::SockRef::from(&stream).set_send_buffer_size(BUFFER_BYTES)?;
        Ok(stream)
    };
    TcpStream::connect_timeout(&target, CONNECTING).and_then(prepare).map_err(|error| error.kind())
}

/// The addresses of the first program that answers. The mDNS port is open only meanwhile.
fn search() -> Result<Vec<SocketAddr>, String> {
    let failure = |error: mdns_sd::Error| format!("cannot search the network: {error}");
    let (daemon, deadline) = (ServiceDaemon::new().map_err(failure)?, Instant::now() + SEARCH);
    let found = daemon.browse(SERVICE).map(|events| {
        std::iter::from_fn(|| events.recv_deadline(deadline).ok()).find_map(|event| match event {
            ServiceEvent::ServiceResolved(it) => {
                let targets: Vec<SocketAddr> =
                    it.get_addresses_v4().into_iter().map(|ip| (ip, it.get_port()).into()).collect();
                (!targets.is_empty()).then_some(targets)
            }
            _ => None,
        })
    });
    let _ = daemon.shutdown().map(|ended| ended.recv_timeout(SEARCH));
    Ok(found.map_err(failure)?.unwrap_or_default())
}
