//! Finds files that import each other, directly or round a longer circle.
//!
//! A name counts for the file that defines it, whoever passes it on. Unit tests are left out. The tools that
//! do this, such as cargo-modules, build on rust-analyzer and take minutes to compile.

use crate::shell;
use anyhow::{Context, anyhow, ensure};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The parts of a path such as `crate::dsp::mean`.
type PathParts = Vec<String>;

#[derive(Default)]
struct SourceFile {
    path: PathBuf,
    children: Vec<String>,
    /// What each name that a `use` brings in stands for.
    uses: BTreeMap<String, PathParts>,
    mentions: Vec<PathParts>,
}

/// The files of a crate, by the path of their module.
#[derive(Default)]
struct ModuleTree(BTreeMap<PathParts, SourceFile>);

pub fn check() -> anyhow::Result<()> {
    let (metadata, mut found) = (shell::metadata("--no-deps")?, Vec::new());
    let packages = metadata["packages"].as_array().into_iter().flatten();
    for target in packages.filter_map(|package| package["targets"].as_array()).flatten() {
        let root = target["src_path"].as_str().context("cargo names no source file")?;
        if !["test", "bench", "example"].iter().any(|kind| target["kind"][0] == *kind) {
            found.extend(
                ModuleTree::read(root.as_ref(), &|path| std::fs::read_to_string(path).ok())?.circles(),
            );
        }
    }
    let list = found.join("\n  ").replace(&format!("{}/", shell::root().display()), "");
    ensure!(found.is_empty(), "the files of each line import each other:\n  {list}");
    Ok(())
}

impl ModuleTree {
    fn read(root: &Path, text_of: &dyn Fn(&Path) -> Option<String>) -> anyhow::Result<Self> {
        let (mut tree, mut waiting) = (Self::default(), vec![PathParts::new()]);
        while let Some(module) = waiting.pop() {
            let stem = root.with_file_name(module.join("/"));
            let places = if module.is_empty() {
                vec![root.to_owned()]
            } else {
                vec![stem.with_extension("rs"), stem.join("mod.rs")]
            };
            let found = places.into_iter().find_map(|path| Some((text_of(&path)?, path)));
            let (text, path) = found.with_context(|| format!("{} has no file", stem.display()))?;
            let tokens = text.parse().map_err(|error| anyhow!("{}: {error}", path.display()))?;
            let mut file = SourceFile { path, ..SourceFile::default() };
            file.scan(tokens, &[], false);
            waiting.extend(
                file.children.iter().map(|child| [&module[..], std::slice::from_ref(child)].concat()),
            );
            tree.0.insert(module, file);
        }
        Ok(tree)
    }

    /// The module that defines what `path` names in `home`, or `None` if it is another crate's.
    fn definer(&self, home: &[String], path: &[String]) -> Option<PathParts> {
        let mut module = home.to_vec();
        for (index, name) in path.iter().enumerate() {
            let file = &self.0[&module];
            match (name.as_str(), file.uses.get(name)) {
                ("crate", _) => module.clear(),
                ("super", _) => _ = module.pop(),
                ("self", _) => {}
                _ if file.children.contains(name) => module.push(name.clone()),
                // `use anyhow::anyhow` stands for itself.
                (_, Some(used)) if used[0] != *name => {
                    return self.definer(&module, &[used, &path[index + 1..]].concat());
                }
                _ => return (index > 0).then_some(module),
            }
        }
        Some(module)
    }

    /// Each group of files of which every one leads to every other.
    fn circles(&self) -> BTreeSet<String> {
        let imports_of = |(module, file): (&PathParts, &SourceFile)| -> (PathParts, BTreeSet<PathParts>) {
            (module.clone(), file.mentions.iter().filter_map(|path| self.definer(module, path)).collect())
        };
        let mut reached: BTreeMap<_, _> = self.0.iter().map(imports_of).collect();
        // Warshall's transitive closure.
        for between in self.0.keys() {
            let onward = reached[between].clone();
            reached
                .values_mut()
                .filter(|set| set.contains(between))
                .for_each(|set| set.extend(onward.clone()));
        }
        let circle = |module: &PathParts| {
            let members = reached[module].iter().filter(|other| reached[*other].contains(module));
            let files: Vec<_> = members.map(|member| self.0[member].path.to_string_lossy()).collect();
            (files.len() > 1).then(|| files.join(" ").replace('\\', "/"))
        };
        self.0.keys().filter_map(circle).collect()
    }
}

impl SourceFile {
    /// Notes modules and paths. Inside the braces of a `use`, `prefix` is what stands before them.
    fn scan(&mut self, tokens: TokenStream, prefix: &[String], is_in_use: bool) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let word = |index: usize| match tokens.get(index) {
            None | Some(TokenTree::Group(_)) => String::new(),
            Some(token) => token.to_string(),
        };
        let (mut index, mut is_use) = (0, is_in_use);
        while index < tokens.len() {
            let mut path = prefix.to_vec();
            while word(index + 1) == ":" && word(index + 2) == ":" {
                path.push(word(index));
                index += 3;
            }
            match (tokens.get(index), word(index).as_str()) {
                (Some(TokenTree::Group(group)), _) if is_use && group.delimiter() == Delimiter::Brace => {
                    self.scan(group.stream(), &path, true)
                }
                (Some(TokenTree::Group(group)), _) => self.scan(group.stream(), &[], false),
                (_, "mod") if word(index + 1) == "tests" => index += 2,
                (_, "mod") if word(index + 2) == ";" => self.children.push(word(index + 1)),
                // `pub(in crate::beat)` imports nothing.
                (_, "pub") if word(index + 1).is_empty() => index += 1,
                (_, "use") => is_use = word(index + 1) != "<",
                (_, ";") => is_use = false,
                (_, ",") => {}
                (_, name) if is_use => {
                    path.extend((name != "self").then(|| name.to_owned()));
                    let is_renamed = word(index + 1) == "as";
                    let known_as = if is_renamed { Some(word(index + 2)) } else { path.last().cloned() };
                    index += 2 * usize::from(is_renamed);
                    self.uses.extend(known_as.map(|name| (name, path.clone())));
                    self.mentions.push(path);
                }
                (_, name) if !path.is_empty() => self.mentions.push([path, vec![name.to_owned()]].concat()),
                _ => {}
            }
            index += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circles_among(files: &[(&str, &str)]) -> Vec<String> {
        let text_of =
            |path: &Path| files.iter().find(|file| path == Path::new(file.0)).map(|file| file.1.to_owned());
        ModuleTree::read("lib.rs".as_ref(), &text_of).unwrap().circles().into_iter().collect()
    }

    #[test]
    fn a_circle_is_found_through_uses_paths_macros_and_names_that_are_passed_on() {
        let with_c = |text| {
            circles_among(&[
                ("lib.rs", "mod a; mod b; pub use a::First;"),
                (
                    "a.rs",
                    "use anyhow::anyhow; use crate::b::{self as other, X}; fn f() { other::Third::new() }",
                ),
                ("b/mod.rs", "mod c; pub use self::c::Third; pub struct X;"),
                ("b/c.rs", text),
            ])
        };
        assert_eq!(with_c("use crate::First;"), ["a.rs b/mod.rs b/c.rs"]);
        assert_eq!(with_c("fn f() { assert!(super::X::is_fine()) }"), ["b/mod.rs b/c.rs"]);
        assert_eq!(
            with_c("/// [`crate::First`]\npub struct Third; mod tests { use crate::First; }"),
            [""; 0]
        );
    }
}
