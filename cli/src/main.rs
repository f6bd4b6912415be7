//! The `rhythmoscope` command.
// `eprintln!` panics once nobody reads stderr, and `say` does not.
#![deny(clippy::print_stderr)]

mod analyze;
mod crate_args;
mod engine_args;
mod interruption;
mod listen;
mod onset_args;
mod output;
mod patterns;
mod progress;
mod protect;
mod segments;
mod spool;
mod stage_args;
mod values;
mod view;
mod wavelet;

use clap::{CommandFactory, Parser, Subcommand};
use rhythmoscope_formats::say;
use std::process::ExitCode;

/// Shows the rhythm and form of music.
///
/// Results go to stdout, progress and errors to stderr. Exit status: 0 done, 1 an input failed,
/// 2 wrong usage.
#[derive(Parser)]
#[command(name = "rhythmoscope", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find the beats and sections of audio files, and write them as a report, markers or DJ cues
    Analyze(analyze::Args),
    /// Play an audio file through the editor
    View(view::ViewArgs),
    /// Analyse raw audio from stdin as it comes, and print each event as a line of JSON
    Listen(listen::ListenArgs),
    /// Describe a rhythm by its runs of intervals: ratios, clusters, quantum and cycles
    Segments(segments::SegmentsArgs),
    /// Show every level of a rhythm at once, and tap along with its tactus
    Wavelet(wavelet::WaveletArgs),
    /// Learn a hierarchy of rhythmic patterns, and find them in other pieces
    Patterns(patterns::PatternsArgs),
    /// Print a script that completes these commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    // `listen` writes no file, and has its outputs to close.
    if !matches!(command, Command::Listen(_)) {
        interruption::leave_no_temporary_files();
    }
    let outcome = match command {
        Command::Analyze(args) => analyze::run(args),
        Command::View(args) => view::run(args),
        Command::Listen(args) => listen::run(args),
        Command::Segments(args) => segments::run(args),
        Command::Wavelet(args) => wavelet::run(args),
        Command::Patterns(args) => patterns::run(args),
        Command::Completions { shell } => output::to_stdout(|out| {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "rhythmoscope", &mut script);
            Ok(out.write_all(&script)?)
        }),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader of a pipe, such as `head`, has all that it wants.
        Err(error) if output::is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            if let Some(usage) = error.downcast_ref::<clap::Error>() {
                usage.exit();
            }
            say(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
