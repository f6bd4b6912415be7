//! A virtual X display, and the plugin's editor in a window on it.
#![allow(unsafe_code, reason = "a host hands its window to the plugin")]

#[path = "../../../tests/screen/mod.rs"]
mod screen;

use crate::host::TestHost;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use rhythmoscope_gui::ViewSettings;
pub use screen::{Screen, eventually};
use std::time::Duration;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, WindowClass};

/// The plugin will open its windows there.
pub fn start() -> Screen {
    let screen = Screen::start();
    // SAFETY: Each program that calls this has one test, which has started no thread yet.
    unsafe { std::env::set_var("DISPLAY", &screen.name) };
    screen
}

fn new_window(screen: &Screen, left: i16) -> u32 {
    let (server, [width, height]) =
        (&screen.connection, ViewSettings::default().size.map(|side| side as u16));
    let (id, class) = (server.generate_id().unwrap(), WindowClass::INPUT_OUTPUT);
    server
        .create_window(0, id, screen.root(), left, 0, width, height, 0, class, 0, &Default::default())
        .unwrap();
    server.map_window(id).unwrap().check().unwrap();
    id
}

/// Opens the editor in a new window, and waits until it has drawn itself.
pub fn open(host: &mut TestHost, screen: &Screen, left: i16) -> u32 {
    let (window, plugin) = (new_window(screen, left), host.instance.plugin_handle());
    let gui = plugin.get_extension::<PluginGui>().unwrap();
    gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
    // SAFETY: The window lives until `close` has destroyed the editor.
    unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window.into())) }.unwrap();
    // This waits for nothing. It plays a busy host, whose late window once stayed black.
    std::thread::sleep(Duration::from_millis(50));
    gui.show(&plugin).unwrap();
    eventually("the editor drew itself", || {
        host.instance.call_on_main_thread_callback();
        screen.shows_an_editor(window)
    });
    window
}

pub fn close(host: &mut TestHost, screen: &Screen, window: u32) {
    let plugin = host.instance.plugin_handle();
    plugin.get_extension::<PluginGui>().unwrap().destroy(&plugin);
    screen.connection.destroy_window(window).unwrap().check().unwrap();
}
