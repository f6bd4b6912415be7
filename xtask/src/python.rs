//! A Python environment under target/, for the lab and the programs that Rhythmoscope is checked against.

use crate::shell::{self, command, root, target_folder};
use crate::system;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Python(PathBuf);

impl Python {
    /// Makes the environment if need be, and installs requirement files that it has not seen.
    pub fn with(requirements: &[&str]) -> anyhow::Result<Self> {
        let folder = target_folder()?.join("python");
        let python = Self(folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }));
        if !shell::succeeds(&python.0, &["-c", "import pip"]) {
            system::require(&[system::PYTHON])?;
            shell::run(
                command(if cfg!(windows) { "python" } else { "python3" })
                    .args(["-m", "venv", "--clear"])
                    .arg(&folder),
            )?;
        }
        for &file in requirements {
            let (wanted, receipt) = (std::fs::read(root().join(file))?, folder.join(file.replace('/', "-")));
            if std::fs::read(&receipt).ok().as_ref() != Some(&wanted) {
                eprintln!("Installing the Python packages of {file} into {}.", folder.display());
                shell::run(
                    python
                        .command("-m pip install --quiet --no-compile --disable-pip-version-check -r")
                        .arg(file),
                )?;
                std::fs::write(receipt, wanted)?;
            }
        }
        Ok(python)
    }

    pub fn interpreter(&self) -> &Path {
        &self.0
    }

    pub fn command(&self, args: &str) -> Command {
        let mut python = command(&self.0);
        python.args(args.split_whitespace());
        python
    }
}
