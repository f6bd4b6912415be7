//! The Python package.

use crate::python::Python;
use crate::shell::{self, root, target_folder};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

/// Builds a wheel into a folder, for every Python from 3.10 on.
pub fn build(folder: &Path, universal: bool) -> anyhow::Result<()> {
    let mut maturin = Python::with(&["python/requirements-build.txt"])?
        .command("-m maturin build --release --manifest-path python/Cargo.toml --out");
    shell::run(maturin.arg(folder).args(universal.then_some("--target=universal2-apple-darwin")))
}

/// Lays the package out as pip would, from the build for the tests. Returns the folder that holds it.
/// maturin would compile every dependency again, with other features.
pub fn for_tests() -> anyhow::Result<PathBuf> {
    let target = target_folder()?;
    let (site, native) =
        (target.join("test-site"), if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" });
    if site.exists() {
        std::fs::remove_dir_all(&site)?;
    }
    shell::copy(&root().join("python/rhythmoscope"), &site.join("rhythmoscope"))?;
    let library = target.join(format!("debug/{DLL_PREFIX}rhythmoscope_native{DLL_SUFFIX}"));
    shell::copy(&library, &site.join("rhythmoscope").join(native))?;
    Ok(site)
}
