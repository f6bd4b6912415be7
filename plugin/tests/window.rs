//! The plugin's editor in real windows, on a virtual X display.
#![cfg(target_os = "linux")]
#![allow(unsafe_code, reason = "a host hands its window to the plugin")]

mod host;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use host::{Host, linked_plugin};
use rhythmoscope_synth::{Part, Song};
use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

const RATE_HZ: u32 = 48_000;
const SIZE: [u16; 2] = [1_120, 720];
/// The editor's accent colour, as the display stores it.
const ACCENT: [u8; 3] = [0xc5, 0xd1, 0x4f];

/// Counts the bytes that the plugin and its crates hold, without those of the graphics driver.
struct Counting(AtomicUsize);

// SAFETY: Every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.0.fetch_sub(layout.size(), Ordering::Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static HEAP: Counting = Counting(AtomicUsize::new(0));

struct Display {
    connection: RustConnection,
}

impl Display {
    /// The server ends by itself once its last client has gone. Ending it under a window that is
    /// still closing would make Xlib exit the program.
    #[allow(clippy::zombie_processes, reason = "it outlives this program")]
    fn start() -> Self {
        let arguments = ["-displayfd", "1", "-terminate", "-nolisten", "tcp", "-screen", "0", "2400x800x24"];
        let mut server = Command::new("Xvfb")
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb, which `cargo xtask test` installs");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        // SAFETY: This program has one test, which has started no thread yet.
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

    fn shows_an_editor(&self, window: u32) -> bool {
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
fn open(host: &mut Host, display: &Display, left: i16) -> u32 {
    let (window, plugin) = (display.window(left), host.instance.plugin_handle());
    let gui = plugin.get_extension::<PluginGui>().unwrap();
    gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
    // SAFETY: The window lives until `close` has destroyed the editor.
    unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window.into())) }.unwrap();
    gui.show(&plugin).unwrap();
    let has_drawn = (0..3_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        host.instance.call_on_main_thread_callback();
        display.shows_an_editor(window)
    });
    assert!(has_drawn, "the editor never drew itself");
    window
}

fn close(host: &mut Host, display: &Display, window: u32) {
    let plugin = host.instance.plugin_handle();
    plugin.get_extension::<PluginGui>().unwrap().destroy(&plugin);
    display.connection.destroy_window(window).unwrap().check().unwrap();
}

/// The numbers of threads and of open files, once they have stood still for a second.
fn handles() -> [usize; 2] {
    let count =
        || ["task", "fd"].map(|folder| std::fs::read_dir(format!("/proc/self/{folder}")).unwrap().count());
    loop {
        let before = count();
        std::thread::sleep(Duration::from_secs(1));
        if count() == before {
            return before;
        }
    }
}

#[test]
fn an_editor_opens_and_closes_a_hundred_times_beside_another_and_leaks_nothing() {
    let display = Display::start();
    let (mut host, mut neighbour) =
        (Host::new(&linked_plugin(), RATE_HZ), Host::new(&linked_plugin(), RATE_HZ));
    let music = Song::new(120.0, [Part::house(8)]).render(RATE_HZ);
    host.play(&music);
    neighbour.play(&music);
    let neighbours_window = open(&mut neighbour, &display, 1_200);

    let mut cycle = |times| {
        for _ in 0..times {
            let window = open(&mut host, &display, 0);
            close(&mut host, &display, window);
        }

        (handles(), HEAP.0.load(Ordering::Relaxed))
    };
    let (before, after) = (cycle(10), cycle(90));
    assert_eq!(before.0, after.0, "threads and open files");
    assert!(after.1 < before.1 + 200_000, "the heap grew from {} to {} bytes", before.1, after.1);
    assert!(display.shows_an_editor(neighbours_window));

    drop(host);
    let with_window = handles();
    assert!(with_window[0] < after.0[0], "the plugin's worker outlived it");
    close(&mut neighbour, &display, neighbours_window);
    assert!(handles()[1] < with_window[1], "the last window kept its connections");
}
