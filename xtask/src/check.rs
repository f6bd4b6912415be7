//! Tests and linters.

use crate::python::Python;
use crate::shell::{self, cargo, root};
use crate::{bundle, demo, imports, lab, rooms, system, wheel};
use std::path::PathBuf;

/// The quick part leaves out the documentation's examples, and Rust's tests whose names hold these words.
const QUICK_RUST: &str = "--tests -- --skip a_hundred_times --skip joins:: --skip ends::";
/// Of Python's it has the package's, the released names, and one network through the probe.
const QUICK_PYTHON: &str = "python/tests tests/python/test_released.py \
    lab/tests/test_networks.py::test_rust_and_python_give_the_same_outputs[outlook]";

pub fn test(is_quick: bool) -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::WINDOW, system::PYTHON, system::TEST])?;
    let python = Python::with(&[
        lab::REQUIREMENTS,
        "tests/python/requirements.txt",
        "tests/python/requirements-readers.txt",
    ])?;
    let built = bundle::for_tests()?;
    let (of_rust, of_python) =
        if is_quick { (QUICK_RUST, QUICK_PYTHON) } else { ("", "tests/python lab/tests python/tests") };
    let mut rust = cargo(&format!("test --workspace --all-features --no-fail-fast {of_rust}"));
    shell::run(rust.env("RHYTHMOSCOPE_CLAP", &built.clap))?;
    shell::run(
        python
            .command(&format!("-m pytest -q -rfEs -p no:cacheprovider {of_python}"))
            .envs(lab::environment("debug")?)
            .env("PYTHONPATH", std::env::join_paths([root().join("lab"), wheel::for_tests()?])?)
            .env("RHYTHMOSCOPE_VST3", &built.vst3)
            .env("RHYTHMOSCOPE_STANDALONE", built.standalone_program())
            .env("RHYTHMOSCOPE_DEMO_WAV", demo::write_demo_song()?),
    )
}

/// QLC+ listens on every interface, so all of it runs in a network of its own, with only loopback.
pub fn stage(track: Option<PathBuf>) -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::WINDOW, system::PYTHON, system::STAGE])?;
    let (python, built) = (Python::with(&[lab::REQUIREMENTS])?, bundle::for_tests()?);
    let track = track.map_or_else(demo::write_demo_song, |track| Ok(std::path::absolute(track)?))?;
    let mut check = shell::command("unshare");
    check.args(["--net", "--map-root-user"]).arg(python.interpreter()).args(["-m", "rhythmolab.stage"]);
    check.args([built.standalone_program(), root().join("examples/rhythmoscope.qxw"), track]);
    shell::run(check.envs(lab::environment("debug")?))
}

/// Compiles nothing, and reports both kinds of fault at once.
pub fn layout() -> anyhow::Result<()> {
    let faults: Vec<_> = [imports::check(), rooms::check()]
        .into_iter()
        .filter_map(Result::err)
        .map(|fault| format!("{fault:#}"))
        .collect();
    anyhow::ensure!(faults.is_empty(), faults.join("\n"));
    Ok(())
}

pub fn lint() -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::PYTHON])?;
    shell::run(&mut cargo("fmt --check"))?;
    layout()?;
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
