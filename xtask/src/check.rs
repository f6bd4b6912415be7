//! Tests and linters.

use crate::python::Python;
use crate::shell::{self, cargo};
use crate::{bundle, demo, lab, system};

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
            .command("-m pytest -q -p no:cacheprovider tests/python lab/tests")
            .envs(lab::environment("debug")?)
            .env("RHYTHMOSCOPE_VST3", &built.vst3)
            .env("RHYTHMOSCOPE_STANDALONE", built.standalone_program())
            .env("RHYTHMOSCOPE_DEMO_WAV", demo::write_demo_song()?),
    )
}

pub fn lint() -> anyhow::Result<()> {
    system::require(&[system::BUILD])?;
    shell::run(&mut cargo("fmt --check"))?;
    for features in ["", "--all-features"] {
        shell::run(&mut cargo(&format!("clippy --workspace --all-targets {features} -- -D warnings")))?;
    }
    let doc = "doc --no-deps --all-features --package rhythmoscope --package rhythmoscope-formats";
    shell::run(cargo(doc).env("RUSTDOCFLAGS", "-D warnings"))?;
    let python = Python::with(&[lab::REQUIREMENTS])?;
    ["-m ruff check", "-m ruff format --check", "-m mypy --config-file lab/pyproject.toml lab"]
        .into_iter()
        .try_for_each(|args| shell::run(&mut python.command(args)))
}
