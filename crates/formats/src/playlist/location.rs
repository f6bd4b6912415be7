//! From an entry of a playlist, as some program wrote it on some system, to its file.

use crate::file_url;
use crate::spelling::Spellings;
use percent_encoding::percent_decode_str;
use std::path::{Path, PathBuf};

/// The file or folder that `location` names, if it is there. Relative ones count from `folder`.
pub(super) fn find(location: &str, folder: &Path, spellings: &mut Spellings) -> Option<PathBuf> {
    // Windows puts quotes round a path that it copies.
    let unquoted = location.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(location);
    let with_slashes = unquoted.replace('\\', "/");
    // As it stands comes first: a name may hold a backslash or a percent sign.
    let readings = [
        Some(location.into()),
        file_url::path_of(&with_slashes),
        Some(PathBuf::from(&with_slashes)),
        // VLC encodes relative paths as it does URLs.
        percent_decode_str(&with_slashes).decode_utf8().ok().map(|path| PathBuf::from(&*path)),
    ];
    let readings = readings.into_iter().flatten().filter(|path| !path.as_os_str().is_empty());
    readings.map(|path| spellings.on_disk(&folder.join(path))).find(|path| path.is_file() || path.is_dir())
}

pub(super) fn is_stream(location: &str) -> bool {
    file_url::has_scheme(location) && file_url::path_of(location).is_none()
}
