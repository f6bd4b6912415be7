//! Rhythmoscope as an app of its own, for the stage and for DJs.
#![windows_subsystem = "windows"]
// `eprintln!` panics once nobody reads stderr, and `say` does not.
#![deny(clippy::print_stderr)]

mod callback;
mod capture;
mod computer_sound;
mod connections;
mod console;
mod deck;
mod device;
mod device_list;
mod input;
mod jack_client;
mod library_link;
mod midi_ports;
mod settings;
mod supervisor;
mod toolbar;
mod watchdog;

use clap::{Parser, ValueEnum};
use connections::{Connections, JACK, NO_INPUT, SYSTEM_DEFAULT};
use device_list::DeviceList;
use library_link::LibraryLink;
use rhythmoscope_app::run_window;
use rhythmoscope_formats::replace::abandon_writes;
use rhythmoscope_formats::say;
use rhythmoscope_gui::library::LibraryPage;
use rhythmoscope_gui::{Instance, Tab};
use rhythmoscope_library::Store;
use rhythmoscope_outputs::network::check_address;
use rhythmoscope_outputs::network::os2l::Os2lSettings;
use rhythmoscope_outputs::network::osc::OscSettings;
use rhythmoscope_session::ShowSettings;
use settings::{Preferences, SettingsFile};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use supervisor::Supervisor;
use toolbar::Toolbar;

/// Shows the rhythm and form of live music, and sends them on as MIDI, OSC and OS2L.
///
/// Its Library page makes grids and cues for DJ programs. When one of those tracks plays, the show follows it.
///
/// What you choose in the window is remembered. A flag holds for this run only.
#[derive(Parser)]
#[command(name = "Rhythmoscope", version)]
struct StandaloneArgs {
    /// List the audio inputs and the MIDI ports, and stop
    #[arg(long)]
    list_devices: bool,
    /// Listen to this input: its name in the list, or a part of it
    #[arg(long, value_name = "NAME", conflicts_with = "backend")]
    input_device: Option<String>,
    /// Listen to a sound system's usual input
    #[arg(long, value_enum)]
    backend: Option<Backend>,
    /// The first of the two channels to listen to, on a device that has more
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    input_channel: Option<u16>,
    /// Take MIDI notes from this port
    #[arg(long, value_name = "NAME")]
    midi_input: Option<String>,
    /// Send MIDI to this port
    #[arg(long, value_name = "NAME")]
    midi_output: Option<String>,
    /// Send MIDI clock too
    #[arg(long)]
    midi_clock: bool,
    /// Send OSC to this address; repeat it for several
    #[arg(long, value_name = "HOST:PORT", value_parser = |text: &str| check_address(text).map(|()| text.to_owned()))]
    osc: Vec<String>,
    /// Send OS2L to this address, or with `auto` to a lighting program that advertises itself
    #[arg(long, value_name = "HOST:PORT")]
    #[arg(value_parser = |text: &str| Os2lSettings::check_address(text).map(|()| text.to_owned()))]
    os2l: Option<String>,
    /// Play the input on the speakers. With a microphone this can howl
    #[arg(long)]
    monitor: bool,
    /// Run without a window, until interrupted
    #[arg(long)]
    no_window: bool,
    /// Keep the settings in this file, and not in the user's configuration folder
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Keep the library and its corrections in this file, and not in the user's data folder
    #[arg(long, value_name = "FILE")]
    database: Option<PathBuf>,
    /// Remember the library's analyses here, and not in the user's cache folder
    #[arg(long, value_name = "FOLDER")]
    cache_dir: Option<PathBuf>,
    /// Add these files, folders, playlists and DJ libraries to the Library page
    #[arg(value_name = "PATH", conflicts_with = "no_window")]
    paths: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Backend {
    /// JACK or PipeWire's JACK, with ports to connect in a patchbay
    Jack,
    /// The system's default input
    #[value(aliases = ["alsa", "core-audio", "wasapi"])]
    System,
    /// No input
    Dummy,
}

impl StandaloneArgs {
    /// Each `--osc` takes the place of a stored target.
    fn show(&self, stored: &ShowSettings) -> ShowSettings {
        let (mut show, mut targets) =
            (stored.clone(), self.osc.iter().map(|address| OscSettings::to(address)));
        show.osc = targets.next().unwrap_or(show.osc);
        show.more_osc.splice(..targets.len().min(show.more_osc.len()), targets);
        if let Some(address) = self.os2l.clone() {
            show.os2l = Os2lSettings { enabled: true, address, ..show.os2l };
        }
        show.desk.clock |= self.midi_clock;
        show
    }

    fn connections(&self, stored: &Connections) -> Connections {
        let of_backend = self.backend.map(|backend| match backend {
            Backend::Jack => JACK,
            Backend::System => SYSTEM_DEFAULT,
            Backend::Dummy => NO_INPUT,
        });
        Connections {
            input: self.input_device.clone().or(of_backend.map(str::to_owned)).or(stored.input.clone()),
            input_channel: self.input_channel.unwrap_or(stored.input_channel),
            midi_input: self.midi_input.clone().or(stored.midi_input.clone()),
            midi_output: self.midi_output.clone().or(stored.midi_output.clone()),
            monitor: self.monitor,
        }
    }
}

/// An export may be in the middle of a file. The settings are saved first, since nothing can be written afterwards.
fn shut_down(supervisor: &Supervisor) {
    supervisor.stop();
    abandon_writes();
}

fn main() -> ExitCode {
    console::join_the_parents();
    let args = StandaloneArgs::parse();
    if args.list_devices {
        print!("{}", DeviceList::scan());
        return ExitCode::SUCCESS;
    }
    let instance = Arc::new(Instance::default());
    let mut file = SettingsFile::open(args.settings.clone());
    if let Some(problem) = file.problem() {
        say(format_args!("warning: {problem}"));
        *instance.notice.lock() = Some(problem.to_owned());
    }
    let stored = file.stored().clone();
    *instance.view.lock() = stored.view.clamped();
    args.show(&stored.show).apply(&instance.session);
    let preferences =
        Preferences { setup: stored.setup(), connections: args.connections(&stored.connections) };
    file.begin_with(&preferences, &instance);

    #[cfg(target_os = "macos")]
    midi_ports::keep_the_list_current();
    let supervisor = Supervisor::start(Arc::clone(&instance), preferences.clone(), file);
    // However the program ends, it leaves no note or button on.
    let signalled = supervisor.clone();
    let _ = ctrlc::set_handler(move || {
        shut_down(&signalled);
        std::process::exit(0);
    });
    let database = args.database.unwrap_or_else(Store::usual_path);
    let link = LibraryLink::start(Arc::clone(&instance), database.clone(), args.cache_dir.clone());
    if args.no_window {
        supervisor.wait();
        return ExitCode::SUCCESS;
    }
    let mut library = LibraryPage::new(database, args.cache_dir, deck::play_track);
    if !args.paths.is_empty() {
        instance.view.lock().tab = Tab::Library;
        library.list().into_iter().for_each(|list| list.add(args.paths.clone()));
    }
    let toolbar = Toolbar::new(supervisor.clone(), preferences, library, link);
    if let Err(cause) = run_window("Rhythmoscope", instance, toolbar, || shut_down(&supervisor)) {
        supervisor.stop();
        say(format_args!("error: {cause}; --no-window runs without one"));
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
