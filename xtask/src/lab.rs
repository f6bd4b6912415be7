//! Runs the lab on programs built from this checkout.

use crate::python::Python;
use crate::shell::{self, cargo, executable, root, target_folder};
use crate::system;
use std::ffi::OsString;
use std::path::PathBuf;

pub const REQUIREMENTS: &str = "lab/requirements.txt";

pub fn run(args: &[OsString]) -> anyhow::Result<()> {
    let is_training = args.first().is_some_and(|command| command == "train");
    system::require(&[if is_training { system::TRAINING } else { &[] }])?;
    let python = Python::with(&[REQUIREMENTS])?;
    shell::run(&mut cargo("build --release --package rhythmoscope-cli --package rhythmoscope-probe"))?;
    // The arguments' paths start where the user stands.
    let mut lab = python.command("-m rhythmolab");
    shell::run(lab.args(args).envs(environment("release")?).current_dir(std::env::current_dir()?))
}

/// Where Python finds the lab, and the programs of a build in the folder `profile`.
pub fn environment(profile: &str) -> anyhow::Result<[(&'static str, PathBuf); 3]> {
    let folder = target_folder()?.join(profile);
    let [cli, probe] = ["rhythmoscope", "rhythmoscope-probe"].map(|name| folder.join(executable(name)));
    Ok([("PYTHONPATH", root().join("lab")), ("RHYTHMOSCOPE", cli), ("RHYTHMOSCOPE_PROBE", probe)])
}
