//! Digests all that an analysis depends on, so that the app and the command of one source share a cache,
//! and no other build reads it. For Windows it also puts the icon into the program.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

const SOURCES: [&str; 4] = ["../src", "../crates/formats/src", "src/library/cache.rs", "../Cargo.lock"];

fn digest(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if !path.is_dir() {
        return fs::read(path).map(|bytes| bytes.hash(hasher));
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| digest(entry, hasher))
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        digest(Path::new(source), &mut hasher)?;
    }
    println!("cargo::rustc-env=RHYTHMOSCOPE_SOURCE_DIGEST={:016x}", hasher.finish());
    if std::env::var_os("CARGO_CFG_WINDOWS").is_some() && cfg!(feature = "standalone") {
        let mut resource = winresource::WindowsResource::new();
        resource.set("ProductName", "Rhythmoscope").set("FileDescription", "Rhythmoscope");
        resource.set_icon("assets/rhythmoscope.ico").compile()?;
    }
    Ok(())
}
