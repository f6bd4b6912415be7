//! The licences of the crates that are linked into the programs.

use crate::shell::{self, cargo};
use anyhow::Context;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const PREFACE: &str = "Rhythmoscope's programs contain the crates below, unchanged. The source of each is published\n\
                       under its name and version, and at the address given. The texts of their licences follow.\n";

/// For a target, or else for this system.
pub fn text(triple: Option<&str>) -> anyhow::Result<String> {
    let tree = "tree --package rhythmoscope-cli --package rhythmoscope-plugin --package rhythmoscope-app \
                --all-features --edges normal,no-proc-macro --prefix none";
    let tree = shell::output(cargo(tree).args(triple.map(|triple| format!("--target={triple}"))))?;
    let linked: BTreeSet<String> =
        tree.lines().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();

    let mut list = Vec::new();
    let mut crates_by_text: BTreeMap<String, Vec<String>> = BTreeMap::new();
    let metadata: cargo_metadata::Metadata = serde_json::from_value(shell::metadata("--all-features")?)?;
    for package in metadata.packages {
        let name = format!("{} v{}", package.name, package.version);
        if package.source.is_none() || !linked.contains(&name) {
            continue;
        }
        let [licence, address] = [package.license, package.repository].map(Option::unwrap_or_default);
        list.push(
            format!("{name}  {licence}  {address}  {}", package.authors.join(", ")).trim_end().to_owned(),
        );
        for file in licence_files(package.manifest_path.parent().context("a crate has no folder")?.as_ref()) {
            let text = String::from_utf8_lossy(&std::fs::read(file)?).trim().to_owned();
            crates_by_text.entry(text).or_default().push(name.clone());
        }
    }
    let rule = "=".repeat(78);
    let texts = crates_by_text
        .iter()
        .map(|(text, crates)| format!("\n{rule}\n{}\n{rule}\n\n{text}\n", crates.join(", ")));
    Ok(format!("{PREFACE}\n{}\n{}", list.join("\n"), texts.collect::<String>()))
}

/// Fonts keep their licences beside them, as text files.
fn licence_files(folder: &Path) -> Vec<PathBuf> {
    let files = |folder: PathBuf| {
        folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.is_file())
    };
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    let of_fonts = files(folder.join("fonts"))
        .filter(|path| path.extension().is_some_and(|extension| extension == "txt"));
    files(folder.to_owned()).filter(is_licence).chain(of_fonts).collect()
}
