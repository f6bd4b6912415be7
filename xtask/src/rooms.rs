//! Holds each crate to the rooms that docs/architecture.md lets it use.

use crate::shell::{self, cargo};

const PREFIX: &str = "rhythmoscope-";
const SOCKETS: &str = "if-addrs mdns-sd mio rosc socket2 tokio";
const WINDOWS: &str = "baseview eframe egui winit x11rb";
const DEVICES: &str = "cpal jack midir pulseaudio";
const SQLITE: &str = "libsqlite3-sys";
const PLUGIN_FORMATS: &str = "nice-plug";

/// A room, the rooms that it may link beside `src/`, and other people's crates that it may not.
const ROOMS: [(&str, &str, &[&str]); 12] = [
    ("", "", &[SOCKETS, WINDOWS, DEVICES, SQLITE]),
    ("formats", "", &[SOCKETS, WINDOWS, DEVICES, SQLITE]),
    ("timeline", "", &[SOCKETS, WINDOWS, DEVICES, SQLITE]),
    ("library", "formats", &[SOCKETS, WINDOWS, DEVICES]),
    ("outputs", "", &[WINDOWS, SQLITE]),
    ("session", "formats timeline outputs", &[WINDOWS, SQLITE]),
    ("plots", "timeline", &[SOCKETS, WINDOWS, DEVICES, SQLITE]),
    ("gui", "formats timeline library outputs session plots", &[DEVICES, PLUGIN_FORMATS]),
    ("plugin", "formats timeline outputs session plots gui", &[DEVICES, SQLITE]),
    ("app", "formats timeline library outputs session plots gui", &[]),
    ("cli", "formats timeline library outputs session plots gui app", &[]),
    ("python", "formats timeline library plots", &[SOCKETS, WINDOWS, DEVICES]),
];

pub fn check() -> anyhow::Result<()> {
    let mut found = Vec::new();
    for (room, ..) in ROOMS {
        // For that package alone, so that no other's features count.
        let package = format!("{PREFIX}{room}").trim_end_matches('-').to_owned();
        let tree = format!(
            "tree --package {package} --all-features --target all --edges normal,no-proc-macro --prefix none"
        );
        let strangers = trespassers(room, &shell::output(&mut cargo(&tree))?);
        found.extend((!strangers.is_empty()).then(|| format!("{package} links {}", strangers.join(", "))));
    }
    anyhow::ensure!(found.is_empty(), "docs/architecture.md forbids this:\n  {}", found.join("\n  "));
    Ok(())
}

/// `tree` has a line for each crate that the room links, which begins with its name.
fn trespassers(room: &str, tree: &str) -> Vec<String> {
    let has = |list: &str, name: &str| list.split(' ').any(|listed| listed == name);
    let is_forbidden = |name: &&str| {
        ROOMS.iter().filter(|rule| rule.0 == room).any(|&(_, rooms, barred)| {
            match name.strip_prefix(PREFIX) {
                Some(other) => other != room && !has(rooms, other),
                None => barred.iter().any(|list| has(list, name)),
            }
        })
    };
    let names = tree.lines().filter_map(|line| line.split(' ').next());
    names
        .filter(is_forbidden)
        .map(str::to_owned)
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forbidden_room_or_crate_is_named() {
        let tree = "rhythmoscope v0.2.0\nrhythmoscope-gui v0.2.0\negui v0.37.0\nmdns-sd v0.23.1\nlibsqlite3-sys v0.41.0";
        assert_eq!(trespassers("python", tree), ["egui", "mdns-sd", "rhythmoscope-gui"]);
        assert_eq!(trespassers("plugin", tree), ["libsqlite3-sys"]);
        assert_eq!(trespassers("app", tree), [""; 0]);
    }
}
