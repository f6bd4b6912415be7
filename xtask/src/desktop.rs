//! The app's entry in a Linux desktop's menu.

use crate::shell::{self, root};
use std::path::Path;

/// Writes the entry and the icon under a folder such as `~/.local/share`.
pub fn write_entry(share: &Path, program: &Path) -> anyhow::Result<()> {
    let assets = root().join("app/assets");
    shell::copy(
        &assets.join("rhythmoscope.svg"),
        &share.join("icons/hicolor/scalable/apps/rhythmoscope.svg"),
    )?;
    let entry = std::fs::read_to_string(assets.join("rhythmoscope.desktop"))?;
    let entry = entry.replace("Exec=Rhythmoscope", &format!("Exec=\"{}\"", program.display()));
    std::fs::create_dir_all(share.join("applications"))?;
    Ok(std::fs::write(share.join("applications/rhythmoscope.desktop"), entry)?)
}
