//! `rhythmoscope wavelet`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> anyhow::Result<()> {
    anyhow::bail!("`wavelet` is not built yet")
}
