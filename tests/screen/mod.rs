//! A virtual X display with a mouse, for the tests of the plugin's window and of the app's.
#![allow(dead_code, reason = "each test uses its own part")]

use egui::{Pos2, Rect, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use rhythmoscope_gui::{Editor, SimpleHost, ViewSettings};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use x11rb::rust_connection::RustConnection;

/// The editor's accent colour, as the display stores it.
const ACCENT: [u8; 3] = [0xc5, 0xd1, 0x4f];

/// Asks again and again, for a minute at most.
#[track_caller]
pub fn eventually(claim: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "it never came true that {claim}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Where a new editor has a button, as one without a window lays it out.
pub fn place_of(label: &str) -> Rect {
    let (mut editor, mut corner) = (Editor::new(Arc::default()), Pos2::ZERO);
    let harness = Harness::builder().with_size(ViewSettings::default().size).build_ui(|ui| {
        corner = ui.max_rect().min;
        editor.ui(ui, &mut SimpleHost::default());
    });
    let place = harness.get_by_label(label).rect();
    drop(harness);
    place.translate(-corner.to_vec2())
}

pub struct Screen {
    pub connection: RustConnection,
    /// For `DISPLAY`.
    pub name: String,
}

impl Screen {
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
        let name = format!(":{number}");
        Self { connection: x11rb::connect(Some(&name)).unwrap().0, name }
    }

    pub fn root(&self) -> u32 {
        self.connection.setup().roots[0].root
    }

    fn pixels(&self, window: u32, corner: Pos2, size: Vec2) -> Vec<u8> {
        let (left, top, width, height) = (corner.x as i16, corner.y as i16, size.x as u16, size.y as u16);
        let image = self.connection.get_image(ImageFormat::Z_PIXMAP, window, left, top, width, height, !0);
        image.unwrap().reply().unwrap().data
    }

    pub fn shows_an_editor(&self, window: u32) -> bool {
        let upper_half = Vec2::from(ViewSettings::default().size) * Vec2::new(1.0, 0.5);
        self.pixels(window, Pos2::ZERO, upper_half).chunks_exact(4).any(|pixel| pixel[..3] == ACCENT)
    }

    pub fn picture(&self, place: Rect) -> Vec<u8> {
        self.pixels(self.root(), place.min, place.size())
    }

    /// Clicks a button of an editor in the screen's corner, once it has lit up under the pointer.
    /// `meanwhile` is called until then.
    pub fn click(&self, label: &str, mut meanwhile: impl FnMut()) {
        let xdotool = |words: String| {
            let status = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.name).status();
            assert!(status.expect("xdotool, which `cargo xtask test` installs").success());
        };
        let button = place_of(label);
        let untouched = self.picture(button);
        xdotool(format!("mousemove {:.0} {:.0}", button.center().x, button.center().y));
        eventually(&format!("{label} lit up"), || {
            meanwhile();
            self.picture(button) != untouched
        });
        xdotool("click 1".to_owned());
    }
}
