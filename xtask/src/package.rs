//! One archive with all that a user needs.

use crate::shell::{self, command, executable, root, target_folder};
use crate::{bundle, notices, wheel};
use std::env::consts::{ARCH, OS};
use std::fs;

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "rhythmoscope.bash"),
    ("zsh", "_rhythmoscope"),
    ("fish", "rhythmoscope.fish"),
    ("powershell", "rhythmoscope.ps1"),
];

pub fn run(universal: bool) -> anyhow::Result<()> {
    let built = if universal { bundle::universal()? } else { bundle::release()? };
    let name = format!(
        "rhythmoscope-{}-{OS}-{}",
        env!("CARGO_PKG_VERSION"),
        if universal { "universal" } else { ARCH }
    );
    let parent = target_folder()?.join("package");
    let folder = parent.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }

    let documents = ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"].map(|name| root().join(name));
    for path in [&built.clap, &built.vst3, &built.standalone].into_iter().chain(&documents) {
        shell::copy(path, &folder.join(path.file_name().unwrap_or_default()))?;
    }
    // In a folder of its own, since only case tells its name from the standalone's.
    shell::copy(&built.cli, &folder.join("bin").join(executable("rhythmoscope")))?;
    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        fs::write(
            folder.join("completions").join(file),
            shell::output(command(&built.cli).args(["completions", shell]))?,
        )?;
    }
    fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices::text()?)?;

    // Windows has tar too, and it writes zip.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    shell::run(command("tar").current_dir(&parent).args(["-caf", &archive, &name]))?;
    println!("Archive      {}", parent.join(archive).display());
    wheel::build(&parent, universal)
}
