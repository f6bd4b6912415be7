//! Builds the programs and wraps the plugin as CLAP and VST3.

use crate::shell::{self, cargo, executable, root, target_folder};
use crate::{cross, system};
use std::path::{Path, PathBuf};

/// The plugin is built alone. Beside the app it would get the editor's Library page, and SQLite with that.
const RELEASE_BUILDS: [&str; 2] = [
    "build --release --package rhythmoscope-app --package rhythmoscope-cli --all-features",
    "build --release --package rhythmoscope-plugin",
];

/// Where the results are.
pub struct Built {
    pub clap: PathBuf,
    pub vst3: PathBuf,
    pub standalone: PathBuf,
    pub cli: PathBuf,
}

impl Built {
    /// The standalone's program, which on macOS lies inside its bundle.
    pub fn standalone_program(&self) -> PathBuf {
        if cfg!(target_os = "macos") {
            self.standalone.join("Contents/MacOS/Rhythmoscope")
        } else {
            self.standalone.clone()
        }
    }
}

/// Builds for users, into target/bundled, and says where the results are.
pub fn release() -> anyhow::Result<Built> {
    system::require(&[system::BUILD])?;
    RELEASE_BUILDS.into_iter().try_for_each(|build| shell::run(&mut cargo(build)))?;
    let built = wrap(&target_folder()?, "release", false)?;
    for (name, path) in [
        ("CLAP", &built.clap),
        ("VST3", &built.vst3),
        ("Standalone", &built.standalone),
        ("Command line", &built.cli),
    ] {
        println!("{name:<13}{}", path.display());
    }
    Ok(built)
}

/// Builds for both processors of macOS, and joins the results.
pub fn universal() -> anyhow::Result<Built> {
    anyhow::ensure!(cfg!(target_os = "macos"), "a universal build is for macOS only");
    let (target, triples) = (target_folder()?, ["x86_64-apple-darwin", "aarch64-apple-darwin"]);
    for build in RELEASE_BUILDS {
        triples.into_iter().try_for_each(|triple| shell::run(cargo(build).args(["--target", triple])))?;
    }
    let built = Built { cli: target.join("rhythmoscope-universal"), ..wrap(&target, "release", true)? };
    let halves = triples.map(|triple| target.join(triple).join("release/rhythmoscope"));
    shell::run(shell::command("lipo").arg("-create").args(halves).arg("-output").arg(&built.cli))?;
    Ok(built)
}

/// Builds for Windows on Linux.
pub fn for_windows() -> anyhow::Result<Built> {
    system::require(&[system::WINDOWS])?;
    RELEASE_BUILDS
        .into_iter()
        .try_for_each(|build| shell::run(&mut cross::cargo_for(cross::WINDOWS, build)?))?;
    let target = cross::folder()?;
    let built =
        run_bundler(&target, &["--release".to_owned(), format!("--target={}", cross::WINDOWS)], false)?;
    let cli = target.join(cross::WINDOWS).join("release/rhythmoscope.exe");
    Ok(Built { standalone: built.standalone.with_extension("exe"), cli, ..built })
}

/// Builds as the tests are built, into a folder of its own, so that no user installs it by mistake.
pub fn for_tests() -> anyhow::Result<Built> {
    system::require(&[system::BUILD])?;
    shell::run(&mut cargo("build --workspace --all-features --lib --bins --tests"))?;
    let target = target_folder()?;
    let staging = target.join("test-bundles");
    let library =
        format!("{}rhythmoscope_plugin{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    for name in [library, executable("rhythmoscope_app"), executable("rhythmoscope")] {
        shell::copy(&target.join("debug").join(&name), &staging.join("debug").join(&name))?;
    }
    wrap(&staging, "debug", false)
}

fn wrap(target: &Path, profile: &str, universal: bool) -> anyhow::Result<Built> {
    let mut built = run_bundler(target, &[format!("--profile={profile}")], universal)?;
    built.cli = target.join(profile).join(executable("rhythmoscope"));
    if cfg!(target_os = "macos") {
        built.standalone.set_extension("app");
        describe_app(&built.standalone)?;
    } else {
        built.standalone.set_extension(std::env::consts::EXE_EXTENSION);
    }
    Ok(built)
}

/// The command line is no bundle, and the standalone's extension depends on the system.
fn run_bundler(target: &Path, args: &[String], universal: bool) -> anyhow::Result<Built> {
    // The bundler reads bundler.toml in the current folder.
    std::env::set_current_dir(root())?;
    for package in ["rhythmoscope-plugin", "rhythmoscope-app"] {
        nice_plug_xtask::bundle(target, package, args, universal)?;
    }
    let [clap, vst3, standalone] =
        [".clap", ".vst3", ""].map(|end| target.join(format!("bundled/Rhythmoscope{end}")));
    Ok(Built { clap, vst3, standalone, cli: PathBuf::new() })
}

/// With the bundler's own Info.plist, macOS would give the app silence.
fn describe_app(app: &Path) -> anyhow::Result<()> {
    let assets = root().join("app/assets");
    let description = std::fs::read_to_string(assets.join("Info.plist"))?;
    std::fs::write(
        app.join("Contents/Info.plist"),
        description.replace("{version}", env!("CARGO_PKG_VERSION")),
    )?;
    shell::copy(&assets.join("rhythmoscope.icns"), &app.join("Contents/Resources/rhythmoscope.icns"))?;
    // The signature covers both.
    nice_plug_xtask::maybe_codesign(app, nice_plug_xtask::CompilationTarget::MacOSUniversal);
    Ok(())
}
