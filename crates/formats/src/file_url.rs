//! `file:` URLs (RFC 8089), as playlists and rekordbox write them.

use percent_encoding::percent_decode_str;
use std::path::PathBuf;

/// The path of a file URL. Another host's file gets the name that Windows has for it.
pub(crate) fn path_of(url: &str) -> Option<PathBuf> {
    let rest = strip_ignoring_case(url.trim(), "file:")?;
    let local = strip_ignoring_case(rest, "//localhost").or(rest.strip_prefix("//"));
    let path = local.filter(|path| path.starts_with('/') || has_drive(path.as_bytes())).unwrap_or(rest);
    let mut bytes: Vec<u8> = percent_decode_str(path).collect();
    if bytes.strip_prefix(b"/").is_some_and(has_drive) {
        bytes.remove(0);
    }
    Some(path_from_bytes(bytes))
}

/// On Unix a name need not be text. Elsewhere the bytes are UTF-8.
pub fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// Whether a path begins as `C:/Music` does.
pub(crate) fn has_drive(path: &[u8]) -> bool {
    matches!(path, [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic())
}

/// Whether a location is a URL such as `https://…`, or a service's name for a track such as `tidal:tracks:1`.
pub(crate) fn has_scheme(location: &str) -> bool {
    location.split_once(':').is_some_and(|(scheme, rest)| {
        let is_word =
            scheme.len() > 1 && scheme.bytes().all(|it| it.is_ascii_alphanumeric() || b"+-".contains(&it));
        // A file's name may have a colon too, but has an extension.
        is_word && (rest.starts_with("//") || !rest.contains(['.', ' ']))
    })
}

pub(crate) fn strip_ignoring_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len())
        .filter(|(own, _)| own.eq_ignore_ascii_case(prefix))
        .map(|(_, rest)| rest)
}
