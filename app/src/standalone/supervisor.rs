//! The thread that owns the devices: it opens them, notices when they go, and opens them again.

use crate::callback::{Remote, callback};
use crate::connections::{Choices, Connections, JACK, NO_INPUT, SYSTEM_DEFAULT};
use crate::input::Wiring;
use crate::midi_ports::{self, MidiPorts};
use crate::settings::SettingsFile;
use crate::{device, jack_client};
use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use parking_lot::Mutex;
use rhythmoscope_formats::say;
use rhythmoscope_gui::Instance;
use rhythmoscope_session::Setup;
use rhythmoscope_session::network;
use std::any::Any;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const ROUND: Duration = Duration::from_millis(500);
/// An input that has not called for this long has gone, and a missing one is tried this often.
const PATIENCE: Duration = Duration::from_secs(2);
/// Longer than any block, so that the last one ends the notes and stops the clock.
const LAST_BLOCK: Duration = Duration::from_millis(120);

/// All that the user asks for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wishes {
    pub setup: Setup,
    pub connections: Connections,
}

/// What the window shows of the devices.
#[derive(Clone, Debug, Default)]
pub struct Status {
    /// The input that is open or wanted.
    pub input: String,
    /// What is wrong, if anything.
    pub problem: Option<String>,
    /// The MIDI output, if one is chosen or JACK offers one.
    pub midi: Option<network::Status>,
    pub choices: Choices,
}

pub enum Command {
    Wish(Wishes),
    Scan,
    Stop,
}

/// The window's way to the supervisor.
#[derive(Clone)]
pub struct Handle {
    commands: Sender<Command>,
    pub status: Arc<Mutex<Status>>,
}

impl Handle {
    pub fn send(&self, command: Command) {
        // A supervisor that has stopped needs no more.
        let _ = self.commands.send(command);
    }
}

pub struct Supervisor {
    handle: Handle,
    thread: JoinHandle<()>,
}

impl Supervisor {
    pub fn start(instance: Arc<Instance>, wishes: Wishes, file: SettingsFile) -> Self {
        let (commands, inbox) = channel::unbounded();
        let handle = Handle { commands, status: Arc::default() };
        let status = Arc::clone(&handle.status);
        let work = move || {
            Devices { instance, wishes, file, status, running: None, last_sign: None, told: Vec::new() }
                .work(&inbox)
        };
        Self { handle, thread: thread::spawn(work) }
    }

    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// Waits until [`Command::Stop`] has saved the settings and closed the devices and the outputs.
    pub fn join(self) {
        let _ = self.thread.join();
    }
}

/// The fields close in this order: the audio first.
struct Running {
    _audio: Box<dyn Any>,
    midi: MidiPorts,
    /// What the chosen MIDI ports were last called, and when that was.
    midi_seen: ([Option<String>; 2], Instant),
    remote: Option<Remote>,
}

struct Devices {
    instance: Arc<Instance>,
    wishes: Wishes,
    file: SettingsFile,
    status: Arc<Mutex<Status>>,
    running: Option<Running>,
    /// When the input last called or was last tried.
    last_sign: Option<Instant>,
    /// What was last said of the network outputs.
    told: Vec<(String, network::Status)>,
}

impl Devices {
    fn work(mut self, commands: &Receiver<Command>) {
        loop {
            self.watch_midi();
            self.watch_input();
            self.watch_outputs();
            match commands.recv_timeout(ROUND) {
                Ok(Command::Wish(wishes)) => {
                    if wishes.connections != self.wishes.connections {
                        self.close();
                        self.last_sign = None;
                    }
                    self.wishes = wishes;
                }
                Ok(Command::Scan) => {
                    let choices = Choices::scan();
                    self.status.lock().choices = choices;
                    self.instance.session.announce_change();
                }
                // Saving as it goes, it loses nothing to a power cut or a kill.
                Err(RecvTimeoutError::Timeout) => self.remember(),
                Ok(Command::Stop) | Err(RecvTimeoutError::Disconnected) => {
                    self.remember();
                    self.close();
                    return self.instance.session.outputs().close();
                }
            }
        }
    }

    fn remember(&mut self) {
        if let Err(error) = self.file.remember(&self.wishes, &self.instance) {
            *self.instance.notice.lock() = Some(format!("The settings could not be saved to {error}."));
        }
    }

    /// Opens everything again when a chosen port is plugged in. One that goes away interrupts nothing.
    fn watch_midi(&mut self) {
        let Some(running) = self.running.as_mut().filter(|it| it.midi_seen.1.elapsed() >= PATIENCE) else {
            return;
        };
        let names = midi_ports::present_names(&self.wishes.connections);
        let (before, _) = std::mem::replace(&mut running.midi_seen, (names.clone(), Instant::now()));
        if names.iter().zip(before).any(|(name, before)| name.is_some() && *name != before) {
            self.close();
            self.last_sign = None;
        }
    }

    fn watch_input(&mut self) {
        if let Some(Running { remote, .. }) = &mut self.running {
            remote.iter_mut().for_each(|remote| remote.apply(self.wishes.setup));
            if remote.as_ref().is_none_or(Remote::has_heard_audio) {
                self.last_sign = Some(Instant::now());
            }
        }
        if self.last_sign.is_some_and(|sign| sign.elapsed() < PATIENCE) {
            return;
        }
        if self.running.is_some() {
            let input = self.status.lock().input.clone();
            self.report(Some(format!("The input \"{input}\" has gone away. Trying to get it back.")));
            self.close();
        } else {
            self.open();
        }
        self.last_sign = Some(Instant::now());
    }

    /// For a run without a window, and for the stage page.
    fn watch_outputs(&mut self) {
        let outputs = self.instance.session.outputs().switched_on();
        for (name, status) in outputs.iter().filter(|output| !self.told.contains(output)) {
            match status {
                network::Status::Failing(cause) => say(format_args!("warning: {name}: {cause}.")),
                network::Status::Sending(target) => say(format_args!("Sending {name} to {target}.")),
                _ => {}
            }
        }
        self.told = outputs;

        let mut status = self.status.lock();
        let port = self.running.as_ref().map(|running| running.midi_seen.0[1].clone());
        status.midi = match (&self.wishes.connections.midi_output, port) {
            (Some(_), Some(Some(name))) => Some(network::Status::Sending(name)),
            (Some(name), Some(None)) => Some(network::Status::Failing(format!("{name} is not there"))),
            (Some(_), None) => Some(network::Status::Failing("there is no input".to_owned())),
            (None, Some(_)) if status.input.starts_with(JACK) => {
                Some(network::Status::Sending(JACK.to_owned()))
            }
            (None, _) => None,
        };
    }

    fn close(&mut self) {
        if let Some(remote) = self.running.as_mut().and_then(|running| running.remote.as_mut()) {
            remote.apply(Setup { freeze: true, ..self.wishes.setup });
            thread::sleep(LAST_BLOCK);
        }
        self.running = None;
        self.instance.session.forget_level();
    }

    fn open(&mut self) {
        let connections = &self.wishes.connections;
        let automatic = || jack_client::input_names().into_iter().next().unwrap_or(SYSTEM_DEFAULT.to_owned());
        let name = connections.input.clone().unwrap_or_else(automatic);
        self.status.lock().input.clone_from(&name);

        let midi_seen = (midi_ports::present_names(connections), Instant::now());
        let (midi, queues) = midi_ports::open(connections);
        let mut remote = None;
        let mut make_callback = |sample_rate_hz| {
            let tap = self.instance.session.tap(sample_rate_hz).map_err(|cause| cause.to_string())?;
            let (callback, its_remote) = callback(tap, self.wishes.setup);
            remote = Some(its_remote);
            Ok(callback)
        };
        let audio: Result<Box<dyn Any>, String> = match name.as_str() {
            NO_INPUT => Ok(Box::new(queues)),
            name if name.split(':').next() == Some(JACK) => {
                jack_client::open(name, connections, queues, make_callback)
            }
            name => {
                device::open(name, Wiring { connections, midi: queues, make_callback: &mut make_callback })
            }
        };
        match audio {
            Ok(audio) => {
                let running = self.running.insert(Running { _audio: audio, midi, midi_seen, remote });
                let problem = Some(running.midi.problems.join(" ")).filter(|problems| !problems.is_empty());
                say(format_args!("Listening to \"{name}\"."));
                self.report(problem);
            }
            Err(cause) => self.report(Some(format!(
                "The input \"{name}\" cannot be opened: {}.",
                cause.trim_end_matches('.')
            ))),
        }
    }

    fn report(&self, problem: Option<String>) {
        let before = std::mem::replace(&mut self.status.lock().problem, problem.clone());
        if let Some(problem) = problem.filter(|problem| Some(problem) != before.as_ref()) {
            say(format_args!("warning: {problem}"));
        }
        self.instance.session.announce_change();
    }
}
