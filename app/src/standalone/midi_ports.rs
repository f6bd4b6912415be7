//! The system's MIDI ports, which the audio thread reaches through queues.

use crate::connections::{Connections, pick};
use midir::{InitError, MidiIO, MidiInput, MidiInputConnection, MidiOutput};
use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, MidiQueue, Strike};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapRb};
use std::thread::{self, JoinHandle};
use thread_priority::ThreadPriority;

const CLIENT_NAME: &str = "Rhythmoscope";
const QUEUE_LENGTH: usize = 1_024;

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

/// Looks for the chosen ports. It keeps its clients, since on macOS none is ever freed.
#[derive(Default)]
pub struct PortFinder {
    inputs: Option<MidiInput>,
    outputs: Option<MidiOutput>,
}

impl PortFinder {
    /// What the chosen input and output are called at the moment, where they are there.
    pub fn present_names(&mut self, connections: &Connections) -> [Option<String>; 2] {
        [
            present_name(&mut self.inputs, MidiInput::new, connections.midi_input.as_deref()),
            present_name(&mut self.outputs, MidiOutput::new, connections.midi_output.as_deref()),
        ]
    }
}

fn present_name<T: MidiIO>(
    client: &mut Option<T>,
    connect: fn(&str) -> Result<T, InitError>,
    wanted: Option<&str>,
) -> Option<String> {
    let wanted = wanted?;
    *client = client.take().or_else(|| connect(CLIENT_NAME).ok());
    Some(find(ports(client.as_ref()?), wanted)?.0)
}

/// Core MIDI updates a program's list of ports on the run loop of the thread that made its first client.
/// So call this before anything else here.
#[cfg(target_os = "macos")]
pub fn keep_the_list_current() {
    let (made, is_made) = std::sync::mpsc::channel();
    thread::spawn(move || {
        let _client = coremidi::Client::new_with_notifications(CLIENT_NAME, |_: &coremidi::Notification| {});
        let _ = made.send(());
        loop {
            // It returns whenever it has nothing to wait for.
            core_foundation::runloop::CFRunLoop::run_current();
            thread::sleep(crate::watchdog::PATIENCE);
        }
    });
    let _ = is_made.recv();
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
    messages: Option<MidiQueue>,
    frame_s: f64,
    /// Where in the block the part begins that is being processed.
    pub first_frame: usize,
}

impl MidiQueues {
    /// Call first in each callback.
    pub fn begin_block(&mut self, frames: usize, sample_rate_hz: u32) {
        self.frame_s = 1.0 / f64::from(sample_rate_hz);
        self.messages.iter_mut().for_each(|messages| messages.begin_block(frames as f64 * self.frame_s));
    }
}

impl MidiPort for MidiQueues {
    fn next_strike(&mut self) -> Option<Strike> {
        self.strikes.as_mut()?.try_pop()
    }

    fn send(&mut self, offset: usize, message: MidiMessage) -> bool {
        let offset_s = (self.first_frame + offset) as f64 * self.frame_s;
        self.messages.as_mut().is_some_and(|messages| messages.send(offset_s, message))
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

fn open_output(name: &str) -> Option<(JoinHandle<()>, MidiQueue)> {
    let system = MidiOutput::new(CLIENT_NAME).ok()?;
    let (_, port) = find(ports(&system), name)?;
    let mut connection = system.connect(&port, CLIENT_NAME).ok()?;
    let (queue, sender) = MidiQueue::new();
    let send_all = move || {
        raise_priority();
        // A port that has gone away is no reason to stop listening.
        sender.run(|bytes| _ = connection.send(bytes));
    };
    Some((thread::spawn(send_all), queue))
}

/// Where the system allows it, so that a busy computer does not delay the clock.
fn raise_priority() {
    #[cfg(target_os = "linux")]
    {
        use thread_priority::{RealtimeThreadSchedulePolicy::Fifo, ThreadSchedulePolicy::Realtime};
        let thread = thread_priority::thread_native_id();
        let _ = thread_priority::set_thread_priority_and_policy(thread, ThreadPriority::Min, Realtime(Fifo));
    }
    #[cfg(not(target_os = "linux"))]
    let _ = ThreadPriority::Max.set_for_current();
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
