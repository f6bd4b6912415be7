//! Audio and MIDI through JACK.

use crate::callback::Callback;
use crate::connections::{Connections, JACK};
use crate::input::OpenInput;
use crate::midi_ports::MidiQueues;
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, Control, MidiIn, MidiIter, MidiOut, MidiWriter, PortFlags,
    PortSpec, RawMidi,
};
use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, Strike, midi_bytes};

const CLIENT_NAME: &str = "rhythmoscope";

fn connect_to_server(name: &str) -> Option<Client> {
    // Every other call into the crate panics where the library is missing.
    jack::jack_sys::library().ok()?;
    Client::new(name, ClientOptions::NO_START_SERVER).ok().map(|(client, _)| client)
}

fn audio_ports(client: &Client, flags: PortFlags) -> Vec<String> {
    client.ports(None, Some(AudioIn::default().jack_port_type()), flags)
}

fn input_name(port: &str) -> String {
    format!("{JACK}: {}", port.split(':').next().unwrap_or_default())
}

/// An entry for each client that makes sound, the sound card first. None without a server.
pub fn input_names() -> Vec<String> {
    let Some(client) = connect_to_server("rhythmoscope-scan") else { return Vec::new() };
    let mut names: Vec<String> = Vec::new();
    for flags in [PortFlags::IS_OUTPUT | PortFlags::IS_PHYSICAL, PortFlags::IS_OUTPUT] {
        for port in audio_ports(&client, flags).into_iter().filter(|port| !port.starts_with(CLIENT_NAME)) {
            if !names.contains(&input_name(&port)) {
                names.push(input_name(&port));
            }
        }
    }
    names.push(JACK.to_owned());
    names
}

/// Starts listening, and goes on until the result is dropped. The error is for the user.
pub fn open(
    name: &str,
    connections: &Connections,
    mut queues: MidiQueues,
    make_callback: impl FnOnce(u32) -> Result<Callback, String>,
) -> Result<OpenInput, String> {
    let client = connect_to_server(CLIENT_NAME).ok_or("no JACK server is running")?;
    let sources =
        audio_ports(&client, PortFlags::IS_OUTPUT).into_iter().filter(|port| input_name(port) == name);
    let sources: Vec<String> =
        sources.skip(usize::from(connections.input_channel.max(1) - 1)).take(2).collect();
    if sources.is_empty() && name != JACK {
        return Err("it is not running, or has too few channels".to_owned());
    }
    let mut callback = make_callback(client.sample_rate())?;

    let start = || -> Result<OpenInput, jack::Error> {
        let inputs = [
            client.register_port("input_1", AudioIn::default())?,
            client.register_port("input_2", AudioIn::default())?,
        ];
        let (midi_in, mut midi_out) = (
            client.register_port("midi_input", MidiIn::default())?,
            client.register_port("midi_output", MidiOut::default())?,
        );
        // Without monitoring there are no outputs at all, so nothing can connect them to a speaker.
        let monitors = ["output_1", "output_2"].into_iter().filter(|_| connections.monitor);
        let mut outputs = monitors
            .map(|name| client.register_port(name, AudioOut::default()))
            .collect::<Result<Vec<_>, _>>()?;

        let mut cables = Vec::new();
        for (source, input) in sources.iter().cycle().zip(&inputs) {
            cables.push((source.clone(), input.name()?));
        }
        for (output, speaker) in
            outputs.iter().zip(audio_ports(&client, PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL))
        {
            cables.push((output.name()?, speaker));
        }

        let process = jack::contrib::ClosureProcessHandler::new(move |client, scope| {
            queues.begin_block(scope.n_frames() as usize, client.sample_rate());
            let channels = inputs.each_ref().map(|input| input.as_slice(scope));
            callback.process(
                channels,
                &mut JackMidi {
                    input: midi_in.iter(scope),
                    output: midi_out.writer(scope),
                    queues: &mut queues,
                },
            );
            outputs
                .iter_mut()
                .zip(channels)
                .for_each(|(output, channel)| output.as_mut_slice(scope).copy_from_slice(channel));
            Control::Continue
        });
        let active = client.activate_async((), process)?;
        cables.iter().try_for_each(|(from, to)| active.as_client().connect_ports_by_name(from, to))?;
        Ok(OpenInput::new(active))
    };
    start().map_err(|error| error.to_string())
}

/// JACK's own MIDI ports, together with those of the system that the user chose.
struct JackMidi<'a> {
    input: MidiIter<'a>,
    output: MidiWriter<'a>,
    queues: &'a mut MidiQueues,
}

impl MidiPort for JackMidi<'_> {
    fn next_strike(&mut self) -> Option<Strike> {
        self.queues
            .next_strike()
            .or_else(|| self.input.find_map(|midi| Strike::from_bytes(midi.time as usize, midi.bytes)))
    }

    fn send(&mut self, offset: usize, message: MidiMessage) -> bool {
        self.queues.send(offset, message)
            | self.output.write(&RawMidi { time: offset as u32, bytes: midi_bytes(&message) }).is_ok()
    }
}
