//! Running other programs, and where the project's folders are.

use anyhow::{Context, ensure};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn root() -> PathBuf {
    // `cargo run` sets it anew, which holds even where the checkout has moved since the build.
    let xtask =
        std::env::var_os("CARGO_MANIFEST_DIR").map_or(env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    xtask.parent().unwrap_or(&xtask).to_owned()
}

/// A program that runs in the project's root.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    command
}

pub fn cargo(args: &str) -> Command {
    cargo_at(std::env::var_os("CARGO").unwrap_or("cargo".into()), args)
}

pub fn cargo_at(program: impl AsRef<OsStr>, args: &str) -> Command {
    let mut cargo = command(program);
    // Build scripts would take this program's package for a change, and everything would rebuild.
    for (name, _) in std::env::vars_os().filter(|(name, _)| is_about_xtask(&name.to_string_lossy())) {
        cargo.env_remove(name);
    }
    cargo.args(args.split_whitespace());
    cargo
}

fn is_about_xtask(variable: &str) -> bool {
    variable.starts_with("CARGO_PKG_") || variable.starts_with("CARGO_MANIFEST_")
}

pub fn metadata(args: &str) -> anyhow::Result<serde_json::Value> {
    Ok(serde_json::from_str(&output(&mut cargo(&format!("metadata --format-version 1 {args}")))?)?)
}

pub fn target_folder() -> anyhow::Result<PathBuf> {
    Ok(metadata("--no-deps")?["target_directory"].as_str().context("cargo names no target folder")?.into())
}

pub fn run(command: &mut Command) -> anyhow::Result<()> {
    let status = command.status().with_context(|| format!("cannot run `{}`", words(command)))?;
    ensure!(status.success(), "`{}` failed ({status})", words(command));
    Ok(())
}

pub fn output(command: &mut Command) -> anyhow::Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run `{}`", words(command)))?;
    ensure!(output.status.success(), "`{}` failed ({})", words(command), output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Whether a command line runs without error. It prints nothing.
pub fn succeeds(program: impl AsRef<OsStr>, args: &[&str]) -> bool {
    let mut command = command(program);
    command.args(args).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command.status().is_ok_and(|status| status.success())
}

pub fn is_on_path(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(executable(program)).is_file())
}

pub fn executable(name: &str) -> String {
    format!("{name}{}", std::env::consts::EXE_SUFFIX)
}

/// Copies a file or a folder. A file is unlinked first, since a running host may have it mapped.
pub fn copy(from: &Path, to: &Path) -> anyhow::Result<()> {
    if from.is_dir() {
        return from.read_dir()?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        });
    }
    let copy_file = || {
        to.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        if from.exists() && to.exists() {
            std::fs::remove_file(to)?;
        }
        std::fs::copy(from, to)
    };
    copy_file().map(drop).with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
}

fn words(command: &Command) -> String {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ")
}
