//! Rhythmoscope's build commands. Each installs the system packages that it lacks.

mod bench;
mod bundle;
mod check;
mod demo;
mod install;
mod lab;
mod notices;
mod package;
mod python;
mod shell;
mod system;
mod wheel;

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;

/// Builds, tests and tries Rhythmoscope.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Play a file or a synthesised song through the editor, after the least building
    Demo {
        /// An audio file
        file: Option<PathBuf>,
    },
    /// Run every test
    Test,
    /// Check formatting, lints and types, of Rust and Python
    Lint,
    /// Build the CLAP, the VST3 and the standalone into target/bundled
    Bundle,
    /// Build the bundles and copy them to your plugin folders
    Install,
    /// Make one archive with all programs, completions and licences, and a wheel for Python
    Package {
        /// On macOS, build for both processors
        #[arg(long)]
        universal: bool,
    },
    /// Measure the speed and memory of the engine, the plugin and the editor
    Bench {
        /// Measure `segments`, `wavelet` and `patterns` instead
        #[arg(long)]
        studies: bool,
    },
    /// Play twelve hours of music through the built plugin at full speed
    Soak,
    /// Play a track into the standalone, and see that QLC+ follows it by OSC and by OS2L
    Stage {
        /// An audio file with a drop, in place of the synthesised song
        track: Option<PathBuf>,
    },
    /// Measure accuracy on a corpus, or train the networks
    #[command(disable_help_flag = true)]
    Lab {
        #[arg(allow_hyphen_values = true)]
        args: Vec<std::ffi::OsString>,
    },
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Demo { file } => demo::run(file),
        Task::Test => check::test(),
        Task::Lint => check::lint(),
        Task::Bundle => bundle::release().map(drop),
        Task::Install => install::run(),
        Task::Package { universal } => package::run(universal),
        Task::Bench { studies: false } => bench::run(),
        Task::Bench { studies: true } => bench::studies(),
        Task::Soak => bench::soak(),
        Task::Stage { track } => check::stage(track),
        Task::Lab { args } => lab::run(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
