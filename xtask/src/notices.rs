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
    for package in
        shell::metadata("--all-features")?["packages"].as_array().context("cargo lists no packages")?
    {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !linked.contains(&name) {
            continue;
        }
        let authors: Vec<&str> = package["authors"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|author| author.as_str())
            .collect();
        list.push(
            [name.as_str(), field("license"), field("repository"), &authors.join(", ")]
                .join("  ")
                .trim_end()
                .to_owned(),
        );
        for file in
            licence_files(Path::new(field("manifest_path")).parent().context("a crate has no folder")?)
        {
            crates_by_text
                .entry(String::from_utf8_lossy(&std::fs::read(file)?).trim().to_owned())
                .or_default()
                .push(name.clone());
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
