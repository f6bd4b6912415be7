//! Where DJ programs keep their libraries.

use rhythmoscope_formats::export::Program;
use std::path::PathBuf;

/// Those that exist. rekordbox's own database is encrypted, so for it these are the usual places of its export.
pub(super) fn libraries() -> Vec<(Program, PathBuf)> {
    let in_home = |name| dirs::home_dir().map(|home| home.join(name));
    let documents = dirs::document_dir().or(in_home("Documents"));
    let mut places = Vec::new();
    let mut look = |program, folders: &[&Option<PathBuf>], file: &str| {
        places.extend(folders.iter().copied().flatten().map(|folder| (program, folder.join(file))));
    };
    look(Program::Rekordbox, &[&dirs::config_dir(), &in_home("Library")], "Pioneer/rekordbox/rekordbox.xml");
    look(Program::Rekordbox, &[&documents, &dirs::desktop_dir(), &dirs::audio_dir()], "rekordbox.xml");
    look(Program::VirtualDj, &[&documents, &dirs::data_local_dir()], "VirtualDJ/database.xml");
    // Each version of Traktor has a folder of its own.
    let versions =
        documents.iter().flat_map(|it| it.join("Native Instruments").read_dir()).flatten().flatten();
    places.extend(versions.map(|folder| (Program::Traktor, folder.path().join("collection.nml"))));
    places.retain(|(_, path)| path.is_file());
    places.sort_by(|a, b| b.1.cmp(&a.1));
    places.dedup();
    places
}

/// Where exports go unless the user says otherwise: not among the music, which would be listed twice.
pub(super) fn exports() -> PathBuf {
    dirs::document_dir().or(dirs::home_dir()).unwrap_or_default().join("Rhythmoscope")
}
