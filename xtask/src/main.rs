//! Rhythmoscope's build commands. Each installs the system packages that it lacks.

mod bench;
mod bundle;
mod check;
mod cross;
mod demo;
mod desktop;
mod fuzz;
mod imports;
mod install;
mod lab;
mod notices;
mod package;
mod python;
mod rooms;
mod shell;
mod system;
mod wheel;

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;

/// Builds, tests and tries Rhythmoscope.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum BuildTask {
    /// Play a file or a synthesised song through the editor, after the least building
    Demo {
        /// An audio file
        file: Option<PathBuf>,
    },
    /// Run every test
    Test {
        /// Only the quick part, which takes under two minutes once everything is built
        #[arg(long)]
        quick: bool,
    },
    /// Check formatting, lints and types, of Rust and Python, and the layout
    Lint,
    /// Check only the layout: that no files import each other, and that each crate links only what it may
    Layout,
    /// Build the CLAP, the VST3 and the standalone into target/bundled
    Bundle,
    /// Build the bundles and copy them to your plugin folders, and on Linux the app to your menu
    Install,
    /// Make one archive with all programs, completions and licences, and a wheel for Python
    Package {
        /// On macOS, build for both processors
        #[arg(long)]
        universal: bool,
        /// On Linux, build for Windows
        #[arg(long, value_parser = [cross::WINDOWS], conflicts_with = "universal")]
        target: Option<String>,
    },
    /// On Linux, see that the programs compile for Apple silicon
    CheckMacos,
    /// Measure the speed and memory of the engine, the plugin and the editor
    Bench {
        /// Measure `segments` and `patterns` instead
        #[arg(long)]
        studies: bool,
        /// Also measure on the MP3s of this folder
        #[arg(conflicts_with = "studies")]
        music: Option<PathBuf>,
    },
    /// Feed the readers of files with cargo-fuzz
    Fuzz {
        /// For each reader
        #[arg(long, default_value_t = 600)]
        seconds: u32,
        /// Only these
        readers: Vec<String>,
    },
    /// Play twelve hours of music through the built plugin, and twelve of a show, at full speed
    Soak,
    /// Play a track into the standalone, as a stranger and from the Library, and see that QLC+ follows it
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
    let outcome = match BuildTask::parse() {
        BuildTask::Demo { file } => demo::run(file),
        BuildTask::Test { quick } => check::test(quick),
        BuildTask::Lint => check::lint(),
        BuildTask::Layout => check::layout(),
        BuildTask::Bundle => bundle::release().map(drop),
        BuildTask::Install => install::run(),
        BuildTask::Package { universal, target: None } => package::run(universal),
        BuildTask::Package { .. } => package::for_windows(),
        BuildTask::CheckMacos => cross::check_macos(),
        BuildTask::Bench { studies: false, music } => bench::run(music),
        BuildTask::Bench { studies: true, .. } => bench::studies(),
        BuildTask::Fuzz { seconds, readers } => fuzz::run(seconds, &readers),
        BuildTask::Soak => bench::soak(),
        BuildTask::Stage { track } => check::stage(track),
        BuildTask::Lab { args } => lab::run(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
