//! Building on Linux for another system.

use crate::shell::{self, cargo, command, target_folder};
use crate::system;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
const MACOS: &str = "aarch64-apple-darwin";

/// Apart from the usual one, since it may be another compiler that fills it.
pub fn folder() -> anyhow::Result<PathBuf> {
    Ok(target_folder()?.join("cross"))
}

/// Where rustup has not installed the target, Debian's compiler builds the standard library for it.
pub fn cargo_for(triple: &str, args: &str) -> anyhow::Result<Command> {
    let libraries = shell::output(command("rustc").args(["--print", "target-libdir", "--target", triple]))?;
    let mut cargo = if Path::new(libraries.trim()).is_dir() {
        cargo(args)
    } else {
        system::require(&[system::RUST_SOURCE])?;
        let mut cargo = shell::cargo_at("/usr/bin/cargo", args);
        cargo.arg("-Zbuild-std=std,panic_unwind").env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
        cargo
    };
    cargo.args(["--target", triple, "--target-dir"]).arg(folder()?);
    Ok(cargo)
}

/// Linking would need Apple's SDK. So would compiling SQLite's C, which the variable leaves out.
pub fn check_macos() -> anyhow::Result<()> {
    let programs = "--package rhythmoscope-app --package rhythmoscope-cli --package rhythmoscope-plugin";
    let mut check = cargo_for(MACOS, &format!("check {programs} --all-features"))?;
    shell::run(check.env("LIBSQLITE3_SYS_USE_PKG_CONFIG", "1"))
}
