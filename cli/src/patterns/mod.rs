//! `rhythmoscope patterns`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> anyhow::Result<()> {
    anyhow::bail!("`patterns` is not built yet")
}
