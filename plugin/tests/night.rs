//! A show at full speed, with the clock, OSC and OS2L on, and with targets that come and go.

mod host;

use host::resident_mb;
use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, NOTE_ON, Strike};
use rhythmoscope_outputs::network::os2l::{Os2l, Os2lSettings};
use rhythmoscope_outputs::network::osc::{Osc, OscSettings};
use rhythmoscope_session::show::DeskSettings;
use rhythmoscope_session::{Playhead, Processor, Session, Setup};
use rhythmoscope_synth::Song;
use std::collections::HashMap;
use std::io::Read;
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::time::Duration;

const RATE_HZ: u32 = 44_100;
/// The demo song is 64 bars at this tempo, and is played round and round.
const BEAT_S: f64 = 60.0 / 128.0;
const SONG_S: usize = 120;
/// Notes, and the addresses that must come as often.
const TWINS: [(u8, &str); 4] = [(60, "onset"), (61, "beat"), (72, "alert/drop"), (77, "warning")];

/// Counts notes, and follows the clock without keeping its ticks.
#[derive(Default)]
struct ShowPort {
    block_start: usize,
    notes: HashMap<u8, usize>,
    /// The beat on which the clock started, and the ticks since.
    song: Option<(f64, u32)>,
    stops: usize,
    worst_s: f64,
}

impl MidiPort for ShowPort {
    fn next_strike(&mut self) -> Option<Strike> {
        None
    }

    fn send(&mut self, offset: usize, [status, note, _]: MidiMessage) -> bool {
        let beats = (self.block_start + offset) as f64 / f64::from(RATE_HZ) / BEAT_S;
        match (status, &mut self.song) {
            (NOTE_ON, _) => *self.notes.entry(note).or_default() += 1,
            (0xfa, None) => self.song = Some((beats.round(), 0)),
            (0xfc, _) => self.stops += 1,
            (0xf8, Some((first_beat, ticks))) => {
                let error_s = BEAT_S * (beats - *first_beat - f64::from(*ticks) / 24.0).abs();
                self.worst_s = self.worst_s.max(if *ticks > 16 * 24 { error_s } else { 0.0 });
                *ticks += 1;
            }
            _ => {}
        }
        true
    }
}

/// An OSC target and a lighting program that in turn read, stop reading, and are gone.
struct Fickle {
    addresses: [String; 2],
    sockets: Option<(UdpSocket, TcpListener)>,
    connection: Option<TcpStream>,
    connections: usize,
    bytes: usize,
}

impl Fickle {
    fn new() -> Self {
        let mut fickle = Self {
            addresses: ["127.0.0.1:0"; 2].map(str::to_owned),
            sockets: None,
            connection: None,
            connections: 0,
            bytes: 0,
        };
        fickle.act(0);
        let (osc, os2l) = fickle.sockets.as_ref().unwrap();
        fickle.addresses = [osc.local_addr(), os2l.local_addr()].map(|address| address.unwrap().to_string());
        fickle
    }

    fn act(&mut self, mood: usize) {
        if mood == 2 {
            return (self.sockets, self.connection) = (None, None);
        }
        let bind =
            || UdpSocket::bind(&self.addresses[0]).ok().zip(TcpListener::bind(&self.addresses[1]).ok());
        self.sockets = self.sockets.take().or_else(bind);
        let Some((_, listener)) = self.sockets.as_ref().filter(|_| mood == 0) else { return };
        listener.set_nonblocking(true).unwrap();
        if let Ok((connection, _)) = listener.accept() {
            connection.set_nonblocking(true).unwrap();
            (self.connection, self.connections) = (Some(connection), self.connections + 1);
        }
        self.bytes += self.connection.as_mut().and_then(|it| it.read(&mut [0; 4_096]).ok()).unwrap_or(0);
    }
}

/// Returns the memory after each hour, and the fickle targets.
fn night(songs: usize) -> (Vec<f64>, Fickle) {
    let (session, mut fickle, steady) =
        (Session::default(), Fickle::new(), UdpSocket::bind("127.0.0.1:0").unwrap());
    steady.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let [osc, os2l] = fickle.addresses.clone();
    session.outputs().configure::<Osc>(vec![
        OscSettings::to(&steady.local_addr().unwrap().to_string()),
        OscSettings::to(&osc),
    ]);
    session.outputs().configure::<Os2l>(vec![Os2lSettings {
        enabled: true,
        address: os2l,
        ..Os2lSettings::default()
    }]);
    session.desk().configure(&DeskSettings { clock: true, ..DeskSettings::default() });
    let (mut processor, mut port) =
        (Processor::new(session.live_engine(RATE_HZ).unwrap()), ShowPort::default());
    let mut song = Song::demo().render(RATE_HZ);
    song.resize(SONG_S * RATE_HZ as usize, 0.0);

    let (mut heard, mut memory_mb, mut packet) = (HashMap::<String, usize>::new(), Vec::new(), [0; 256]);
    for number in 0..songs {
        for block in song.chunks(RATE_HZ as usize) {
            processor.process([block; 2], Playhead::Free, &Setup::default(), &mut port);
            port.block_start += block.len();
            session.catch_up();
            fickle.act(number / 30 % 3);
            // The newest of each may still wait for its time. A lost one would soon stall this.
            let is_behind = |heard: &HashMap<String, usize>| {
                TWINS.iter().any(|(note, name)| {
                    heard.get(*name).unwrap_or(&0) + 1 < *port.notes.get(note).unwrap_or(&0)
                })
            };
            while is_behind(&heard) {
                let length = steady.recv(&mut packet).expect("a message was lost");
                let address = packet[..length].split(|&byte| byte == 0).next().unwrap();
                *heard.entry(str::from_utf8(address).unwrap().replace("/rhythmoscope/", "")).or_default() +=
                    1;
            }
        }
        memory_mb.extend(((number + 1) % 30 == 0).then(|| resident_mb().unwrap_or_default()));
    }
    let counts =
        ["beat", "alert/drop", "warning", "role"].map(|name| (name, heard.get(name).copied().unwrap_or(0)));
    println!("{songs} songs; by OSC {counts:?}; the clock was {:.1} ms off at worst", 1e3 * port.worst_s);
    assert!(counts.iter().all(|&(_, count)| count > 0) && counts[0].1 > 240 * songs);
    assert_eq!((session.dropped(), port.stops), (0, 0));
    assert!(port.song.is_some() && port.worst_s < 0.01);
    (memory_mb, fickle)
}

#[test]
fn ten_minutes_of_a_show_lose_nothing_and_keep_the_clock() {
    night(5);
}

#[test]
#[ignore = "takes minutes; run by `cargo xtask soak`"]
fn twelve_hours_of_a_show_lose_nothing_and_keep_the_clock_in_flat_memory() {
    let (memory_mb, Fickle { connections, bytes, .. }) = night(360);
    println!(
        "OS2L connected {connections} times, for {bytes} bytes. Memory after each hour, in MB: {memory_mb:.1?}"
    );
    assert!(connections >= 3 && memory_mb[11] < memory_mb[6] + 3.0);
}
