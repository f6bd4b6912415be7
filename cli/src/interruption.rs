//! Ctrl-C in the middle of a write. Where this cannot be set up, the next run clears what is left.

use rhythmoscope_formats::replace::abandon_writes;

/// The program still ends by the signal, which is how a shell knows to stop the script around it.
#[cfg(unix)]
pub fn leave_no_temporary_files() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    // Not SIGHUP, which `nohup` has told us to ignore.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            abandon_writes();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(windows)]
pub fn leave_no_temporary_files() {
    /// `STATUS_CONTROL_C_EXIT`, as without a handler.
    const INTERRUPTED: i32 = 0xC000_013A_u32 as i32;
    let _ = ctrlc::set_handler(|| {
        abandon_writes();
        std::process::exit(INTERRUPTED);
    });
}
