//! The system's MIDI ports, which the audio thread reaches through queues.

use crate::connections::{Connections, pick};
use midir::{MidiIO, MidiInput, MidiInputConnection, MidiOutput, MidiOutputConnection};
use rhythmoscope_session::{MidiMessage, MidiPort, Strike};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const CLIENT_NAME: &str = "Rhythmoscope";
const QUEUE_LENGTH: usize = 1_024;
const SENDER_SLEEP: Duration = Duration::from_millis(2);

fn ports<T: MidiIO>(system: &T) -> Vec<(String, T::Port)> {
    system.ports().into_iter().filter_map(|port| Some((system.port_name(&port).ok()?, port))).collect()
}

/// ALSA ends a name in `client:port`, and numbers its clients in the order in which they appear.
fn without_client_number(name: &str) -> Option<(&str, u8)> {
    let (words, address) = name.rsplit_once(' ')?;
    let (client, port) = address.split_once(':')?;
    client.parse::<u8>().ok()?;
    Some((words, port.parse().ok()?))
}

/// The port of that name, or else the one that had it under another number.
fn find<P>(mut ports: Vec<(String, P)>, wanted: &str) -> Option<(String, P)> {
    let lasting = without_client_number(wanted);
    let renumbered =
        || ports.iter().position(|(name, _)| lasting.is_some() && without_client_number(name) == lasting);
    let index = pick(ports.iter().map(|(name, _)| name.clone()).zip(0..), wanted).or_else(renumbered)?;
    Some(ports.swap_remove(index))
}

/// What the chosen input and output are called at the moment, where they are there.
pub fn present_names(connections: &Connections) -> [Option<String>; 2] {
    let input = |name: &String| Some(find(ports(&MidiInput::new(CLIENT_NAME).ok()?), name)?.0);
    let output = |name: &String| Some(find(ports(&MidiOutput::new(CLIENT_NAME).ok()?), name)?.0);
    [connections.midi_input.as_ref().and_then(input), connections.midi_output.as_ref().and_then(output)]
}

fn names<T: MidiIO, E>(system: Result<T, E>) -> Vec<String> {
    system.iter().flat_map(ports).map(|(name, _)| name).collect()
}

pub fn input_names() -> Vec<String> {
    names(MidiInput::new(CLIENT_NAME))
}

pub fn output_names() -> Vec<String> {
    names(MidiOutput::new(CLIENT_NAME))
}

/// The audio thread's end.
#[derive(Default)]
pub struct MidiQueues {
    strikes: Option<HeapCons<Strike>>,
    messages: Option<HeapProd<MidiMessage>>,
}

impl MidiPort for MidiQueues {
    fn next_strike(&mut self) -> Option<Strike> {
        self.strikes.as_mut()?.try_pop()
    }

    fn send(&mut self, _offset: usize, message: MidiMessage) -> bool {
        self.messages.as_mut().is_some_and(|messages| messages.try_push(message).is_ok())
    }
}

/// The open ports. Drop the [`MidiQueues`] first, since this waits for the sender to finish.
#[derive(Default)]
pub struct MidiPorts {
    _input: Option<MidiInputConnection<()>>,
    sender: Option<JoinHandle<()>>,
    /// The ports that could not be opened, for the user.
    pub problems: Vec<String>,
}

impl Drop for MidiPorts {
    fn drop(&mut self) {
        self.sender.take().map(JoinHandle::join);
    }
}

pub fn open(connections: &Connections) -> (MidiPorts, MidiQueues) {
    let (mut ports, mut queues) = (MidiPorts::default(), MidiQueues::default());
    if let Some(name) = &connections.midi_input {
        (ports._input, queues.strikes) = open_input(name).unzip();
        ports
            .problems
            .extend(queues.strikes.is_none().then(|| format!("The MIDI input \"{name}\" is not there.")));
    }
    if let Some(name) = &connections.midi_output {
        (ports.sender, queues.messages) = open_output(name).unzip();
        ports
            .problems
            .extend(queues.messages.is_none().then(|| format!("The MIDI output \"{name}\" is not there.")));
    }
    (ports, queues)
}

fn open_input(name: &str) -> Option<(MidiInputConnection<()>, HeapCons<Strike>)> {
    let system = MidiInput::new(CLIENT_NAME).ok()?;
    let (_, port) = find(ports(&system), name)?;
    let (mut producer, strikes) = HeapRb::new(QUEUE_LENGTH).split();
    let receive =
        move |_, bytes: &[u8], (): &mut ()| _ = producer.push_iter(Strike::from_bytes(0, bytes).into_iter());
    Some((system.connect(&port, CLIENT_NAME, receive, ()).ok()?, strikes))
}

fn open_output(name: &str) -> Option<(JoinHandle<()>, HeapProd<MidiMessage>)> {
    let system = MidiOutput::new(CLIENT_NAME).ok()?;
    let (_, port) = find(ports(&system), name)?;
    let connection = system.connect(&port, CLIENT_NAME).ok()?;
    let (producer, messages) = HeapRb::new(QUEUE_LENGTH).split();
    Some((thread::spawn(move || send_all(connection, messages)), producer))
}

/// Sends until the audio thread's end is gone, and then ends the notes that it left sounding.
fn send_all(mut connection: MidiOutputConnection, mut messages: HeapCons<MidiMessage>) {
    let mut sounding: Vec<[u8; 2]> = Vec::new();
    while messages.write_is_held() {
        for message @ [status, key, _] in messages.pop_iter() {
            // A port that has gone away is no reason to stop listening.
            let _ = connection.send(&message);
            match status & 0xf0 {
                0x90 => sounding.push([status, key]),
                0x80 => sounding.retain(|&note| note != [status | 0x10, key]),
                _ => {}
            }
        }
        thread::sleep(SENDER_SLEEP);
    }
    sounding.into_iter().for_each(|[status, key]| _ = connection.send(&[status, key, 0]));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_port_is_found_under_a_new_client_number() {
        let names =
            ["Through:Port-0 14:0", "TD-17:MIDI 28:0", "TD-17:MIDI 28:1", "TD-17:MIDI 32:1", "Loop 1"];
        let found = |saved| Some(find(names.map(|name| (name.to_owned(), ())).to_vec(), saved)?.0);
        assert_eq!(found("TD-17:MIDI 24:1").as_deref(), Some("TD-17:MIDI 28:1"));
        assert_eq!(found("TD-17:MIDI 32:1").as_deref(), Some("TD-17:MIDI 32:1"), "of twins, the same number");
        assert_eq!(found("td-17").as_deref(), Some("TD-17:MIDI 28:0"));
        assert_eq!([found("TD-17:MIDI 28:2"), found("TD-27:MIDI 28:0"), found("Loop 2")], [None, None, None]);
    }
}
