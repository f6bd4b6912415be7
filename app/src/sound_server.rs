//! The connection to PulseAudio, or to PipeWire, which answers as PulseAudio too.

use pulseaudio::{Client, cookie_path_from_env, socket_path_from_env};
use std::os::unix::net::UnixStream;

/// Both servers refuse a cookie of any other length, even where they need none.
const COOKIE_BYTES: usize = 256;

/// The error is for the user.
pub fn connect_to_sound_server() -> Result<Client, &'static str> {
    // Where there is no cookie, as on a new system with PipeWire, `Client::from_env` sends an empty one.
    let cookie = cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
    let socket = socket_path_from_env().and_then(|path| UnixStream::connect(path).ok());
    let greet =
        |socket| Client::new_unix(c"Rhythmoscope", socket, cookie.or(Some(vec![0; COOKIE_BYTES]))).ok();
    socket.and_then(greet).ok_or("neither PulseAudio nor PipeWire answers")
}
