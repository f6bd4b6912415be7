//! One archive with all that a user needs.

use crate::bundle::{self, Built};
use crate::shell::{self, cargo, command, root, target_folder};
use crate::{cross, desktop, notices, wheel};
use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const DOCUMENTS: [&str; 5] = ["README.md", "CHANGELOG.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"];
const WORKSPACE: &str = "examples/rhythmoscope.qxw";
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "rhythmoscope.bash"),
    ("zsh", "_rhythmoscope"),
    ("fish", "rhythmoscope.fish"),
    ("powershell", "rhythmoscope.ps1"),
];

pub fn run(universal: bool) -> anyhow::Result<()> {
    // This program was built with the same flags as those will be.
    anyhow::ensure!(
        cfg!(any(not(target_env = "msvc"), target_feature = "crt-static")),
        "the programs would not start on a clean Windows: add `-C target-feature=+crt-static` to RUSTFLAGS"
    );
    let built = if universal { bundle::universal()? } else { bundle::release()? };
    if cfg!(target_os = "linux") {
        // Without `playback` it starts on a server too, which has no ALSA.
        shell::run(&mut cargo("build --release --package rhythmoscope-cli"))?;
    }
    let folder = gather(&built, &format!("{OS}-{}", if universal { "universal" } else { ARCH }), None)?;
    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        fs::write(
            folder.join("completions").join(file),
            shell::output(command(&built.cli).args(["completions", shell]))?,
        )?;
    }
    if cfg!(target_os = "linux") {
        desktop::write_entry(&folder.join("share"), "Rhythmoscope".as_ref())?;
    }
    // Windows has tar too, and it writes zip.
    pack(&folder, command("tar").arg("-caf"), if cfg!(windows) { "zip" } else { "tar.gz" })?;
    wheel::build(&target_folder()?.join("package"), universal)
}

/// Without completions and a wheel, which only Windows itself can make.
pub fn for_windows() -> anyhow::Result<()> {
    let folder = gather(&bundle::for_windows()?, "windows-x86_64", Some(cross::WINDOWS))?;
    pack(&folder, command("zip").arg("-qr"), "zip")
}

/// Returns a new folder with the programs and the documents.
fn gather(built: &Built, system: &str, triple: Option<&str>) -> anyhow::Result<PathBuf> {
    let folder =
        target_folder()?.join(format!("package/rhythmoscope-{}-{system}", env!("CARGO_PKG_VERSION")));
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let documents = DOCUMENTS.map(|name| root().join(name));
    for path in [&built.clap, &built.vst3, &built.standalone].into_iter().chain(&documents) {
        shell::copy(path, &folder.join(path.file_name().unwrap_or_default()))?;
    }
    shell::copy(&root().join(WORKSPACE), &folder.join(WORKSPACE))?;
    // In a folder of its own, since only case tells its name from the standalone's.
    shell::copy(
        &built.cli,
        &folder.join("bin/rhythmoscope").with_extension(built.cli.extension().unwrap_or_default()),
    )?;
    fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices::text(triple)?)?;
    Ok(folder)
}

/// `packer` takes the archive's name, and then the folder's.
fn pack(folder: &Path, packer: &mut Command, extension: &str) -> anyhow::Result<()> {
    let archive = folder.with_added_extension(extension);
    // zip would add to an old one.
    let _ = fs::remove_file(&archive);
    let names = [archive.as_path(), folder].map(|path| path.file_name().unwrap_or_default());
    shell::run(packer.current_dir(folder.join("..")).args(names))?;
    println!("Archive      {}", archive.display());
    Ok(())
}
