//! The host learns of what the user does in the editor.
#![cfg(target_os = "linux")]

mod display;
mod host;

use display::{close, eventually, open};
use host::{TestHost, linked_plugin};

#[test]
fn editing_a_marker_and_taking_it_back_each_change_a_parameter() {
    let (screen, mut host) = (display::start(), TestHost::new(&linked_plugin(), 48_000));
    let window = open(&mut host, &screen, 0);
    host.process(&[0.0], None);
    assert_eq!(host.parameter_changes, 0, "opening the editor changes nothing");

    for (edits, (button, markers)) in (1..).zip([("Add marker", 1), ("Undo", 0)]) {
        screen.click(button, || host.instance.call_on_main_thread_callback());
        eventually(&format!("the host heard of {button}"), || {
            host.instance.call_on_main_thread_callback();
            host.process(&[0.0], None);
            host.parameter_changes == edits
        });
        assert_eq!((host.get("Edits"), host.marker_times_s().len()), (edits.to_string(), markers));
    }
    close(&mut host, &screen, window);
}
