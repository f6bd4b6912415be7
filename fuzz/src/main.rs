//! The one fuzz target. The variable `READER` says which reader gets the bytes.
//!
//! Built without `cargo fuzz`, it takes files as arguments, to replay a finding, or `--tag FILE`.
#![cfg_attr(fuzzing, no_main)]

mod readers;
mod stored;

use std::sync::LazyLock;

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("READER names a reader"));
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

fn feed(bytes: &[u8]) {
    let path = FOLDER.path().join("input");
    // Some file systems flush a file that is truncated and written again.
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, bytes).unwrap();
    let _ = readers::read(&READER, &path);
}

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(
    // libFuzzer's hook ends the run at any panic, even a decoder's that the product catches.
    init: drop(std::panic::take_hook()),
    |bytes: &[u8]| feed(bytes)
);

#[cfg(not(fuzzing))]
fn main() {
    match &std::env::args().collect::<Vec<_>>()[1..] {
        [flag, path] if flag == "--tag" => readers::tag(path.as_ref()).unwrap(),
        paths => paths.iter().for_each(|path| feed(&std::fs::read(path).unwrap())),
    }
}
