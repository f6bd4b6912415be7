//! The standalone in a real window, on a virtual X display.
#![cfg(all(target_os = "linux", feature = "standalone"))]

#[path = "../../tests/screen/mod.rs"]
mod screen;

use screen::{Screen, eventually};
use serde_json::Value;
use std::process::{Child, Command};
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask};

/// Ends the app if the test fails.
struct RunningApp(Child);

impl Drop for RunningApp {
    fn drop(&mut self) {
        let _ = self.0.kill();
    }
}

/// Does what a window manager does for a click on the cross.
fn ask_to_close(screen: &Screen) {
    let server = &screen.connection;
    let atom = |name: &str| server.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    for window in server.query_tree(screen.root()).unwrap().reply().unwrap().children {
        let request =
            ClientMessageEvent::new(32, window, atom("WM_PROTOCOLS"), [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0]);
        let _ = server.send_event(false, window, EventMask::NO_EVENT, request).unwrap().check();
    }
}

#[test]
fn a_page_that_is_chosen_just_before_closing_is_remembered_and_a_flag_is_not() {
    let (screen, folder) = (Screen::start(), tempfile::tempdir().unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_rhythmoscope_app"));
    command.args(["--backend", "dummy", "--settings", "./settings.json", "--database", "./library.sqlite"]);
    let mut app = RunningApp(command.current_dir(&folder).env("DISPLAY", &screen.name).spawn().unwrap());
    eventually("the editor drew itself", || screen.shows_an_editor(screen.root()));

    let marker_button = screen::place_of("Add marker");
    let on_the_overview = screen.picture(marker_button);
    screen.click("Stage", || {});
    eventually("the page was turned", || screen.picture(marker_button) != on_the_overview);
    ask_to_close(&screen);
    eventually("the app ended well", || app.0.try_wait().unwrap().is_some_and(|status| status.success()));
    let stored: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("settings.json")).unwrap()).unwrap();
    assert_eq!((&stored["view"]["tab"], &stored["connections"]["input"]), (&"stage".into(), &Value::Null));
}
