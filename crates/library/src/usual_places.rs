//! Where DJ programs keep their libraries.

use rhythmoscope_formats::dj::Program;
use std::path::{Path, PathBuf};

const VIRTUAL_DJ_DATABASE: &str = "VirtualDJ/database.xml";

/// Those that exist. rekordbox's own database is encrypted, so for it these are the usual places of its export.
pub fn libraries() -> Vec<(Program, PathBuf)> {
    let in_home = |name| dirs::home_dir().map(|home| home.join(name));
    let documents = dirs::document_dir().or(in_home("Documents"));
    let mut places = Vec::new();
    let mut look = |program, folders: &[&Option<PathBuf>], file: &str| {
        places.extend(folders.iter().copied().flatten().map(|folder| (program, folder.join(file))));
    };
    look(Program::Rekordbox, &[&dirs::config_dir(), &in_home("Library")], "Pioneer/rekordbox/rekordbox.xml");
    look(Program::Rekordbox, &[&documents, &dirs::desktop_dir(), &dirs::audio_dir()], "rekordbox.xml");
    // The second is `AppData\Local` on Windows and `~/Library/Application Support` on a Mac.
    look(Program::VirtualDj, &[&documents, &dirs::data_local_dir()], VIRTUAL_DJ_DATABASE);
    places.extend(databases_on(drives()).map(|database| (Program::VirtualDj, database)));
    // Each version of Traktor has a folder of its own.
    let versions =
        documents.iter().flat_map(|it| it.join("Native Instruments").read_dir()).flatten().flatten();
    places.extend(versions.map(|folder| (Program::Traktor, folder.path().join("collection.nml"))));
    places.retain(|(_, path)| path.is_file());
    places.sort_by(|a, b| b.1.cmp(&a.1));
    places.dedup();
    places
}

/// VirtualDJ keeps one on each external drive.
fn databases_on(drives: Vec<PathBuf>) -> impl Iterator<Item = PathBuf> {
    drives.into_iter().map(|drive| drive.join(VIRTUAL_DJ_DATABASE)).filter(|database| database.is_file())
}

fn drives() -> Vec<PathBuf> {
    if cfg!(windows) {
        return ('C'..='Z').map(|letter| format!("{letter}:\\").into()).collect();
    }
    drives_under(Path::new("/"), Path::new(&std::env::var_os("USER").unwrap_or_default()))
}

/// Those that macOS and Linux have mounted for a user.
fn drives_under(root: &Path, user: &Path) -> Vec<PathBuf> {
    let shared = ["Volumes", "media", "mnt"].map(|folder| root.join(folder));
    let own = ["media", "run/media"].map(|folder| root.join(folder).join(user));
    let mounted = shared.iter().chain(&own).flat_map(|folder| folder.read_dir()).flatten().flatten();
    mounted.map(|drive| drive.path()).collect()
}

/// Where exports go unless the user says otherwise: not among the music, which would be listed twice.
pub fn exports() -> PathBuf {
    dirs::document_dir().or(dirs::home_dir()).unwrap_or_default().join("Rhythmoscope")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn virtual_dj_is_found_on_every_mounted_drive() {
        let root = tempfile::tempdir().unwrap();
        let databases = ["Volumes/USB", "mnt/d", "media/ana/USB", "run/media/ana/USB"]
            .map(|drive| root.path().join(drive).join(VIRTUAL_DJ_DATABASE));
        for database in &databases {
            std::fs::create_dir_all(database.parent().unwrap()).unwrap();
            std::fs::write(database, "").unwrap();
        }
        assert!(databases_on(drives_under(root.path(), Path::new("ana"))).eq(databases));
    }
}
