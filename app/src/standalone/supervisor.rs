//! The thread that owns the devices: it opens them, notices when they go, and opens them again.

use crate::callback::{Remote, callback};
use crate::connections::{JACK, NO_INPUT, SYSTEM_DEFAULT};
use crate::device_list::DeviceList;
use crate::input::{OpenInput, Wiring};
use crate::midi_ports::{self, MidiPorts, PortFinder};
use crate::settings::{Preferences, SettingsFile};
use crate::watchdog::{InputHealth, LifeSigns, PATIENCE, Watchdog};
use crate::{device, jack_client};
use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use parking_lot::Mutex;
use rhythmoscope_formats::say;
use rhythmoscope_gui::Instance;
use rhythmoscope_outputs::network;
use rhythmoscope_session::Setup;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

const ROUND: Duration = Duration::from_millis(500);
/// Longer than any block, so that the last one ends the notes and stops the clock.
const LAST_BLOCK: Duration = Duration::from_millis(120);
const NO_PERMISSION: &str = "This input has given no sound yet. If music is playing, allow Rhythmoscope under System \
    Settings > Privacy & Security: Microphone, or Screen & System Audio Recording for the computer's sound.";

/// What the window shows of the devices.
#[derive(Clone, Debug, Default)]
pub struct DeviceStatus {
    /// The input that is open or wanted.
    pub input: String,
    /// What is wrong, if anything.
    pub problem: Option<String>,
    /// The MIDI output, if one is chosen or JACK offers one.
    pub midi: Option<network::OutputStatus>,
    pub devices: DeviceList,
}

pub enum SupervisorCommand {
    Apply(Preferences),
    Scan,
    Stop,
}

/// The way to the thread.
#[derive(Clone)]
pub struct Supervisor {
    commands: Sender<SupervisorCommand>,
    /// Carries nothing, and is disconnected when the thread has ended.
    end: Receiver<()>,
    pub status: Arc<Mutex<DeviceStatus>>,
}

impl Supervisor {
    pub fn start(instance: Arc<Instance>, preferences: Preferences, file: SettingsFile) -> Self {
        let ((commands, inbox), (is_running, end)) = (channel::unbounded(), channel::bounded(0));
        let supervisor = Self { commands, end, status: Arc::default() };
        let status = Arc::clone(&supervisor.status);
        thread::spawn(move || {
            let (port_finder, told) = Default::default();
            Devices {
                instance,
                preferences,
                file,
                status,
                running: None,
                failed_at: None,
                port_finder,
                told,
            }
            .work(&inbox);
            drop(is_running);
        });
        supervisor
    }

    pub fn send(&self, command: SupervisorCommand) {
        // A supervisor that has stopped needs no more.
        let _ = self.commands.send(command);
    }

    /// Returns when the settings are saved, and the devices and the outputs closed.
    pub fn stop(&self) {
        self.send(SupervisorCommand::Stop);
        self.wait();
    }

    /// Returns when another has stopped it.
    pub fn wait(&self) {
        let _ = self.end.recv();
    }
}

/// The fields close in this order: the audio first.
struct Running {
    audio: OpenInput,
    midi: MidiPorts,
    /// What the chosen MIDI ports were last called, and when that was.
    midi_seen: ([Option<String>; 2], Instant),
    /// `None` without an input.
    engine: Option<(Remote, Watchdog)>,
}

struct Devices {
    instance: Arc<Instance>,
    preferences: Preferences,
    file: SettingsFile,
    status: Arc<Mutex<DeviceStatus>>,
    running: Option<Running>,
    /// When the input went away or could not be opened.
    failed_at: Option<Instant>,
    port_finder: PortFinder,
    /// What was last said of the network outputs.
    told: Vec<(String, network::OutputStatus)>,
}

impl Devices {
    fn work(mut self, commands: &Receiver<SupervisorCommand>) {
        loop {
            self.watch_midi();
            self.watch_input();
            self.watch_outputs();
            match commands.recv_timeout(ROUND) {
                Ok(SupervisorCommand::Apply(preferences)) => {
                    if preferences.connections != self.preferences.connections {
                        self.close();
                        self.failed_at = None;
                    }
                    self.preferences = preferences;
                }
                Ok(SupervisorCommand::Scan) => {
                    let devices = DeviceList::scan();
                    self.status.lock().devices = devices;
                    self.instance.session.announce_change();
                }
                // Saving as it goes, it loses nothing to a power cut or a kill.
                Err(RecvTimeoutError::Timeout) => self.remember(),
                Ok(SupervisorCommand::Stop) | Err(RecvTimeoutError::Disconnected) => {
                    self.remember();
                    self.close();
                    return self.instance.session.outputs().close();
                }
            }
        }
    }

    fn remember(&mut self) {
        if let Err(error) = self.file.remember(&self.preferences, &self.instance) {
            *self.instance.notice.lock() = Some(format!("The settings could not be saved to {error}."));
        }
    }

    /// Opens everything again when a chosen port is plugged in. One that goes away interrupts nothing.
    fn watch_midi(&mut self) {
        let Some(running) = self.running.as_mut().filter(|it| it.midi_seen.1.elapsed() >= PATIENCE) else {
            return;
        };
        let names = self.port_finder.present_names(&self.preferences.connections);
        let (before, _) = std::mem::replace(&mut running.midi_seen, (names.clone(), Instant::now()));
        if names.iter().zip(before).any(|(name, before)| name.is_some() && *name != before) {
            self.close();
        }
    }

    fn watch_input(&mut self) {
        if let Some(Running { audio, midi, engine: Some((remote, watchdog)), .. }) = &mut self.running {
            remote.apply(self.preferences.setup);
            match watchdog.check(Instant::now()) {
                InputHealth::Gone => {
                    let input = self.status.lock().input.clone();
                    self.report(Some(format!("The input \"{input}\" has gone away. Trying to get it back.")));
                    self.close();
                    self.failed_at = Some(Instant::now());
                }
                health if health == InputHealth::Outdated || (audio.default_has_moved)() => self.close(),
                health => {
                    let problem = problem_of(health, &midi.problems, std::env::consts::OS);
                    self.report(problem);
                }
            }
        }
        if self.running.is_none() && self.failed_at.is_none_or(|failed_at| failed_at.elapsed() >= PATIENCE) {
            self.open();
        }
    }

    /// For a run without a window, and for the stage page.
    fn watch_outputs(&mut self) {
        let outputs = self.instance.session.outputs().switched_on();
        for (name, status) in outputs.iter().filter(|output| !self.told.contains(output)) {
            match status {
                network::OutputStatus::Failing(cause) => say(format_args!("warning: {name}: {cause}.")),
                network::OutputStatus::Sending(target) => say(format_args!("Sending {name} to {target}.")),
                _ => {}
            }
        }
        self.told = outputs;

        let mut status = self.status.lock();
        let port = self.running.as_ref().map(|running| running.midi_seen.0[1].clone());
        status.midi = match (&self.preferences.connections.midi_output, port) {
            (Some(_), Some(Some(name))) => Some(network::OutputStatus::Sending(name)),
            (Some(name), Some(None)) => Some(network::OutputStatus::Failing(format!("{name} is not there"))),
            (Some(_), None) => Some(network::OutputStatus::Failing("there is no input".to_owned())),
            (None, Some(_)) if status.input.starts_with(JACK) => {
                Some(network::OutputStatus::Sending(JACK.to_owned()))
            }
            (None, _) => None,
        };
    }

    fn close(&mut self) {
        if let Some((remote, _)) = self.running.as_mut().and_then(|running| running.engine.as_mut()) {
            remote.apply(Setup { freeze: true, ..self.preferences.setup });
            thread::sleep(LAST_BLOCK);
        }
        self.running = None;
        self.instance.session.forget_level();
    }

    fn open(&mut self) {
        let connections = &self.preferences.connections;
        let automatic = || jack_client::input_names().into_iter().next().unwrap_or(SYSTEM_DEFAULT.to_owned());
        let name = connections.input.clone().unwrap_or_else(automatic);
        self.status.lock().input.clone_from(&name);

        let midi_seen = (self.port_finder.present_names(connections), Instant::now());
        let (midi, queues) = midi_ports::open(connections);
        let (mut remote, signs) = (None, Arc::<LifeSigns>::default());
        let mut make_callback = |sample_rate_hz| {
            let engine =
                self.instance.session.live_engine(sample_rate_hz).map_err(|cause| cause.to_string())?;
            let (callback, its_remote) = callback(engine, self.preferences.setup, Arc::clone(&signs));
            remote = Some(its_remote);
            Ok(callback)
        };
        let audio = match name.as_str() {
            NO_INPUT => Ok(OpenInput::new(queues)),
            name if name.split(':').next() == Some(JACK) => {
                jack_client::open(name, connections, queues, make_callback)
            }
            name => device::open(
                name,
                Wiring {
                    connections,
                    midi: queues,
                    signs: Arc::clone(&signs),
                    make_callback: &mut make_callback,
                },
            ),
        };
        match audio {
            Ok(audio) => {
                let problem = problem_of(InputHealth::Fine, &midi.problems, std::env::consts::OS);
                let engine = remote.map(|remote| (remote, Watchdog::new(signs, Instant::now())));
                self.running = Some(Running { audio, midi, midi_seen, engine });
                say(format_args!("Listening to \"{name}\"."));
                self.instance.session.announce_change();
                self.report(problem);
            }
            Err(cause) => {
                self.failed_at = Some(Instant::now());
                self.report(Some(format!(
                    "The input \"{name}\" cannot be opened: {}.",
                    cause.trim_end_matches('.')
                )));
            }
        }
    }

    fn report(&self, problem: Option<String>) {
        if std::mem::replace(&mut self.status.lock().problem, problem.clone()) != problem {
            problem.inspect(|problem| say(format_args!("warning: {problem}")));
            self.instance.session.announce_change();
        }
    }
}

/// What to tell the user of an open input.
fn problem_of(health: InputHealth, midi_problems: &[String], system: &str) -> Option<String> {
    let may_be_barred = health == InputHealth::NeverSounded && system == "macos";
    let problems: Vec<&str> =
        midi_problems.iter().map(String::as_str).chain(may_be_barred.then_some(NO_PERMISSION)).collect();
    (!problems.is_empty()).then(|| problems.join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_on_macos_does_a_silent_input_point_to_the_permission() {
        assert!(problem_of(InputHealth::NeverSounded, &[], "macos").unwrap().contains("Privacy & Security"));
        assert_eq!(problem_of(InputHealth::NeverSounded, &[], "windows"), None);
        assert_eq!(problem_of(InputHealth::Fine, &["No port.".to_owned()], "macos").unwrap(), "No port.");
    }

    /// On macOS the program ends as soon as the window's `on_exit`, which calls this, has returned.
    #[test]
    fn when_stop_returns_the_last_choice_is_saved() {
        let folder = tempfile::tempdir().unwrap();
        let open_file = || SettingsFile::open(Some(folder.path().join("standalone.json")));
        let mut preferences = Preferences::default();
        preferences.connections.input = Some(NO_INPUT.to_owned());
        let supervisor = Supervisor::start(Arc::default(), preferences.clone(), open_file());
        preferences.setup.midi_channel = 7;
        supervisor.send(SupervisorCommand::Apply(preferences));
        supervisor.stop();
        assert_eq!(open_file().stored().setup().midi_channel, 7);
    }
}
