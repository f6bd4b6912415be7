//! A target's `HOST:PORT`.

use std::net::{SocketAddr, ToSocketAddrs};

/// Whether an address has the form `HOST:PORT`. The error is for the user.
pub fn check_address(address: &str) -> Result<(), String> {
    match address.trim().rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0) => Ok(()),
        _ => Err(format!("\"{address}\" is not HOST:PORT, such as 127.0.0.1:9000")),
    }
}

/// Looking up a name can take seconds.
pub(super) fn resolve(address: &str) -> Result<SocketAddr, String> {
    check_address(address)?;
    let found = address.trim().to_socket_addrs().into_iter().flatten();
    // Most lighting programs listen on IPv4 only.
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| format!("the host of \"{address}\" is not known"))
}
