//! A virtual X display, and the plugin's editor in a window on it.
#![allow(unsafe_code, reason = "a host hands its window to the plugin")]

use crate::host::TestHost;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

const SIZE: [u16; 2] = [1_120, 720];
/// The editor's accent colour, as the display stores it.
const ACCENT: [u8; 3] = [0xc5, 0xd1, 0x4f];

pub struct Display {
    connection: RustConnection,
}

impl Display {
    /// The server ends by itself once its last client has gone. Ending it under a window that is
    /// still closing would make Xlib exit the program.
    #[allow(clippy::zombie_processes, reason = "it outlives this program")]
    pub fn start() -> Self {
        let arguments = ["-displayfd", "1", "-terminate", "-nolisten", "tcp", "-screen", "0", "2400x800x24"];
        let mut server = Command::new("Xvfb")
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb, which `cargo xtask test` installs");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        // SAFETY: Each program that calls this has one test, which has started no thread yet.
        unsafe { std::env::set_var("DISPLAY", format!(":{number}")) };
        Self { connection: x11rb::connect(None).unwrap().0 }
    }

    fn window(&self, left: i16) -> u32 {
        let (id, root) = (self.connection.generate_id().unwrap(), self.connection.setup().roots[0].root);
        self.connection
            .create_window(
                0,
                id,
                root,
                left,
                0,
                SIZE[0],
                SIZE[1],
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &Default::default(),
            )
            .unwrap();
        self.connection.map_window(id).unwrap().check().unwrap();
        id
    }

    pub fn shows_an_editor(&self, window: u32) -> bool {
        let image = self
            .connection
            .get_image(ImageFormat::Z_PIXMAP, window, 0, 0, SIZE[0], SIZE[1] / 2, !0)
            .unwrap()
            .reply()
            .unwrap();
        image.data.chunks_exact(4).any(|pixel| pixel[..3] == ACCENT)
    }
}

/// Opens the editor in a new window, and waits until it has drawn itself.
pub fn open(host: &mut TestHost, display: &Display, left: i16) -> u32 {
    let (window, plugin) = (display.window(left), host.instance.plugin_handle());
    let gui = plugin.get_extension::<PluginGui>().unwrap();
    gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
    // SAFETY: The window lives until `close` has destroyed the editor.
    unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window.into())) }.unwrap();
    // A busy host or window manager takes its time.
    std::thread::sleep(Duration::from_millis(50));
    gui.show(&plugin).unwrap();
    let has_drawn = (0..3_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        host.instance.call_on_main_thread_callback();
        display.shows_an_editor(window)
    });
    assert!(has_drawn, "the editor never drew itself");
    window
}

pub fn close(host: &mut TestHost, display: &Display, window: u32) {
    let plugin = host.instance.plugin_handle();
    plugin.get_extension::<PluginGui>().unwrap().destroy(&plugin);
    display.connection.destroy_window(window).unwrap().check().unwrap();
}
