//! The host learns of what the user does in the editor.
#![cfg(target_os = "linux")]

mod display;
mod host;

use display::{Display, close, open};
use host::{TestHost, linked_plugin};
use std::process::Command;
use std::time::Duration;

/// Where the buttons lie in a window of the usual size.
const ADD_MARKER: [&str; 2] = ["130", "50"];
const UNDO: [&str; 2] = ["201", "50"];

#[test]
fn editing_a_marker_and_taking_it_back_each_change_a_parameter() {
    let (display, mut host) = (Display::start(), TestHost::new(&linked_plugin(), 48_000));
    let window = open(&mut host, &display, 0);
    host.process(&[0.0], None);
    assert_eq!(host.parameter_changes, 0, "opening the editor changes nothing");

    for (edits, (button, markers)) in (1..).zip([(ADD_MARKER, 1), (UNDO, 0)]) {
        let click = Command::new("xdotool")
            .arg("mousemove")
            .args(button)
            .args(["sleep", "0.5", "click", "1"])
            .status();
        assert!(click.unwrap().success());
        let is_told = (0..3_000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            host.instance.call_on_main_thread_callback();
            host.process(&[0.0], None);
            host.parameter_changes == edits
        });
        assert!(is_told, "edit {edits}");
        assert_eq!((host.get("Edits"), host.marker_times_s().len()), (edits.to_string(), markers));
    }
    close(&mut host, &display, window);
}
