//! Copies the bundles to where hosts look for a user's plugins, and on Linux the app to the menu.

use crate::{bundle, desktop, shell, system};
use anyhow::Context;
use std::path::PathBuf;

pub fn run() -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::WINDOW])?;
    let built = bundle::release()?;
    let folders = plugin_folders().context("the user's home folder is not known")?;
    for (bundle, folder) in [built.clap, built.vst3].iter().zip(folders) {
        let installed = folder.join(bundle.file_name().unwrap_or_default());
        shell::copy(bundle, &installed)?;
        println!("Installed    {}", installed.display());
    }
    if let (true, Some(data)) = (cfg!(target_os = "linux"), dirs::data_dir()) {
        let installed = data.join("rhythmoscope/Rhythmoscope");
        shell::copy(&built.standalone, &installed)?;
        desktop::write_entry(&data, &installed)?;
        println!("Installed    {}, with an entry in the menu", installed.display());
    }
    Ok(())
}

/// The folders that the CLAP and VST3 specifications name for one user.
fn plugin_folders() -> Option<[PathBuf; 2]> {
    let (base, names) = if cfg!(target_os = "macos") {
        (dirs::home_dir()?.join("Library/Audio/Plug-Ins"), ["CLAP", "VST3"])
    } else if cfg!(windows) {
        (dirs::data_local_dir()?.join("Programs").join("Common"), ["CLAP", "VST3"])
    } else {
        (dirs::home_dir()?, [".clap", ".vst3"])
    };
    Some(names.map(|name| base.join(name)))
}
