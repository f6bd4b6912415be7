//! Tests and linters.

use crate::python::Python;
use crate::shell::{self, cargo, root};
use crate::{bundle, demo, lab, system, wheel};
use std::path::PathBuf;

pub fn test() -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::WINDOW, system::PYTHON, system::TEST])?;
    let python = Python::with(&[
        lab::REQUIREMENTS,
        "tests/python/requirements.txt",
        "tests/python/requirements-readers.txt",
    ])?;
    let built = bundle::for_tests()?;
    shell::run(
        cargo("test --workspace --all-features --no-fail-fast").env("RHYTHMOSCOPE_CLAP", &built.clap),
    )?;
    shell::run(
        python
            .command("-m pytest -q -p no:cacheprovider tests/python lab/tests python/tests")
            .envs(lab::environment("debug")?)
            .env("PYTHONPATH", std::env::join_paths([root().join("lab"), wheel::for_tests()?])?)
            .env("RHYTHMOSCOPE_VST3", &built.vst3)
            .env("RHYTHMOSCOPE_STANDALONE", built.standalone_program())
            .env("RHYTHMOSCOPE_DEMO_WAV", demo::write_demo_song()?),
    )
}

/// QLC+ listens on every interface, so all of it runs in a network of its own, with only loopback.
pub fn stage(track: Option<PathBuf>) -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::PYTHON, system::STAGE])?;
    let (python, built) = (Python::with(&[lab::REQUIREMENTS])?, bundle::for_tests()?);
    let track = track.map_or_else(demo::write_demo_song, |track| Ok(std::path::absolute(track)?))?;
    let mut check = shell::command("unshare");
    check.args(["--net", "--map-root-user"]).arg(python.interpreter()).args(["-m", "rhythmolab.stage"]);
    check.args([built.standalone_program(), root().join("examples/rhythmoscope.qxw"), track]);
    shell::run(check.envs(lab::environment("debug")?))
}

pub fn lint() -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::PYTHON])?;
    shell::run(&mut cargo("fmt --check"))?;
    for features in ["", "--all-features"] {
        shell::run(&mut cargo(&format!("clippy --workspace --all-targets {features} -- -D warnings")))?;
    }
    let doc = "doc --no-deps --all-features --package rhythmoscope --package rhythmoscope-formats";
    shell::run(cargo(doc).env("RUSTDOCFLAGS", "-D warnings"))?;
    let python = Python::with(&[lab::REQUIREMENTS])?;
    [
        "-m ruff check",
        "-m ruff format --check",
        "-m mypy --config-file lab/pyproject.toml lab",
        "-m mypy --config-file python/pyproject.toml python/rhythmoscope",
    ]
    .into_iter()
    .try_for_each(|args| shell::run(&mut python.command(args)))
}
