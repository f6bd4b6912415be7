//! The system packages that each task needs, on Debian and its relatives.

use crate::shell::{self, command, is_on_path, succeeds};
use anyhow::Context;
use std::io::IsTerminal;
use std::path::Path;

/// A Debian package, and how to tell on any Linux whether what it brings is there.
#[derive(Clone, Copy)]
pub struct Package(&'static str, Sign);

#[derive(Clone, Copy)]
enum Sign {
    Program(&'static str),
    Library(&'static str),
    File(&'static str),
    Succeeds(&'static str, &'static [&'static str]),
}

const PKG_CONFIG: Package = Package("pkg-config", Sign::Program("pkg-config"));
const ALSA: Package = Package("libasound2-dev", Sign::Succeeds("pkg-config", &["--exists", "alsa"]));
const SPEECH: Package = Package("espeak-ng", Sign::Program("espeak-ng"));
const FFMPEG: Package = Package("ffmpeg", Sign::Program("ffmpeg"));
const DISPLAY: Package = Package("xvfb", Sign::Program("Xvfb"));
const SOFTWARE_GL: Package = Package("libgl1-mesa-dri", Sign::Library("libGLX_mesa.so.0"));
const MOUSE: Package = Package("xdotool", Sign::Program("xdotool"));
const SOUND_SERVER: Package = Package("pulseaudio", Sign::Program("pulseaudio"));

/// For sound in the viewer.
pub const PLAYBACK: &[Package] = &[PKG_CONFIG, ALSA];

/// For every program. The standalone runs without JACK, but the crate `jack` does not build without it.
pub const BUILD: &[Package] =
    &[PKG_CONFIG, ALSA, Package("libjack-jackd2-dev", Sign::Succeeds("pkg-config", &["--exists", "jack"]))];

/// What the editor loads when it opens.
pub const WINDOW: &[Package] = &[
    Package("libgl1", Sign::Library("libGL.so.1")),
    Package("libx11-xcb1", Sign::Library("libX11-xcb.so.1")),
    Package("libxcursor1", Sign::Library("libXcursor.so.1")),
    Package("libxi6", Sign::Library("libXi.so.6")),
    Package("libxkbcommon-x11-0", Sign::Library("libxkbcommon-x11.so.0")),
];

pub const PYTHON: &[Package] =
    &[Package("python3-venv", Sign::Succeeds("python3", &["-c", "import ensurepip"]))];

/// A display, two sound servers, encoders and speech for the tests.
pub const TEST: &[Package] = &[
    DISPLAY,
    SOFTWARE_GL,
    MOUSE,
    Package("jackd2", Sign::Program("jackd")),
    FFMPEG,
    SOUND_SERVER,
    Package("libatomic1", Sign::Library("libatomic.so.1")),
    SPEECH,
];

/// Speech for the training clips.
pub const TRAINING: &[Package] = &[SPEECH];

/// A lighting program, and the means to play a track to the app and to work its window.
pub const STAGE: &[Package] = &[
    Package("qlcplus", Sign::Program("qlcplus")),
    Package("iproute2", Sign::Program("ip")),
    DISPLAY,
    SOFTWARE_GL,
    MOUSE,
    FFMPEG,
    SOUND_SERVER,
];

pub const BENCH: &[Package] = &[Package("aubio-tools", Sign::Program("aubiotrack")), FFMPEG];

/// A linker for Windows, and what makes its archives.
pub const WINDOWS: &[Package] = &[
    Package("gcc-mingw-w64-x86-64", Sign::Program("x86_64-w64-mingw32-gcc")),
    Package("zip", Sign::Program("zip")),
];

/// A compiler with the source of its standard library.
pub const RUST_SOURCE: &[Package] = &[
    Package("rustc-web", Sign::File("/usr/bin/rustc")),
    Package("cargo-web", Sign::File("/usr/bin/cargo")),
    Package("rust-web-src", Sign::File("/usr/lib/rustlib/src/rust/library")),
];

/// libFuzzer is C++, and ffmpeg makes the seeds.
pub const FUZZ: &[Package] = &[Package("g++", Sign::Program("g++")), FFMPEG];

impl Sign {
    fn shows(self) -> bool {
        match self {
            Self::Program(name) => is_on_path(name),
            Self::File(path) => Path::new(path).exists(),
            Self::Succeeds(program, args) => succeeds(program, args),
            Self::Library(name) => {
                let multiarch = format!("/usr/lib/{}-linux-gnu", std::env::consts::ARCH);
                [&multiarch, "/usr/lib64", "/usr/lib"]
                    .iter()
                    .any(|folder| Path::new(folder).join(name).exists())
            }
        }
    }
}

/// Names and installs what is missing. Where it can't, the error says what to install.
pub fn require(groups: &[&[Package]]) -> anyhow::Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let missing: Vec<&str> =
        groups.concat().iter().filter(|package| !package.1.shows()).map(|package| package.0).collect();
    if missing.is_empty() {
        return Ok(());
    }
    eprintln!("Installing the system packages {}.", missing.join(", "));
    install(&missing).with_context(|| {
        format!("install these packages, or your system's own for them, and try again:\n  sudo apt-get install {}\ncause", missing.join(" "))
    })
}

fn install(packages: &[&str]) -> anyhow::Result<()> {
    anyhow::ensure!(is_on_path("apt-get"), "this system has no apt-get");
    let is_root = shell::output(command("id").arg("-u"))?.trim() == "0";
    let apt_get = || {
        let mut apt_get = command(if is_root { "env" } else { "sudo" });
        if !is_root && !std::io::stdin().is_terminal() {
            apt_get.arg("--non-interactive");
        }
        apt_get.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
        apt_get
    };
    // One dead source fails the update, while the others may well have all that is needed.
    let _ = apt_get().arg("update").status();
    shell::run(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(packages))
}
