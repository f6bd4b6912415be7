//! Shows Rhythmoscope at work.

use crate::shell::{self, cargo, command, executable, target_folder};
use crate::system;
use rhythmoscope_synth::{Song, write_wav};
use std::path::PathBuf;

const RATE_HZ: u32 = 44_100;

pub fn run(file: Option<PathBuf>) -> anyhow::Result<()> {
    // Before the build, which takes minutes.
    let file = match file {
        Some(file) => {
            file.canonicalize().map_err(|error| anyhow::anyhow!("{}: {}", file.display(), error.kind()))?
        }
        None => write_demo_song()?,
    };
    let has_display =
        !cfg!(target_os = "linux") || std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty());
    system::require(&[system::PLAYBACK, if has_display { system::WINDOW } else { &[] }])?;
    shell::run(&mut cargo("build --profile demo --package rhythmoscope-cli --features playback"))?;
    let cli = target_folder()?.join("demo").join(executable("rhythmoscope"));
    println!();

    let picture = target_folder()?.join("demo.png");
    shell::run(command(&cli).arg("analyze").arg(&file).arg("--dark").arg("--plot").arg(&picture))?;
    println!("\nPicture      {}", picture.display());
    println!("Plugins      `cargo xtask install` builds and installs them");
    if has_display {
        shell::run(command(&cli).arg("view").arg(&file))
    } else {
        println!("There is no display, so the editor stays closed.");
        Ok(())
    }
}

/// Writes the synthesised song as a stereo WAV file under target/.
pub fn write_demo_song() -> anyhow::Result<PathBuf> {
    let (path, audio) = (target_folder()?.join("demo.wav"), Song::demo().render(RATE_HZ));
    write_wav(&path, &[&audio, &audio], RATE_HZ)?;
    Ok(path)
}
