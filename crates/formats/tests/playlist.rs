//! Playlists as players on every system write them.

use rhythmoscope_formats::FileError;
use rhythmoscope_formats::playlist::{self, PlaylistEntry, is_playlist};
use std::fs;
use tempfile::TempDir;

const TRACKS: [&str; 4] = ["Café 100%.mp3", "deep/b c.mp3", "#1.mp3", "Ночь.mp3"];

/// A folder with the tracks, and a playlist beside them.
struct TrackFolder(TempDir);

impl TrackFolder {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("deep")).unwrap();
        TRACKS.iter().for_each(|name| fs::write(folder.path().join(name), "").unwrap());
        Self(folder)
    }

    fn read(&self, bytes: impl AsRef<[u8]>) -> Result<Vec<PlaylistEntry>, FileError> {
        let path = self.0.path().join("set.M3U");
        fs::write(&path, bytes).unwrap();
        assert!(is_playlist(&path));
        playlist::read(&path)
    }

    /// Each entry's place among the tracks.
    fn tracks(&self, bytes: impl AsRef<[u8]>) -> Vec<usize> {
        let place = |entry| {
            let PlaylistEntry::Found(path) = entry else { panic!("{entry:?}") };
            let is_it =
                |name: &&str| self.0.path().join(name).canonicalize().ok() == path.canonicalize().ok();
            TRACKS.iter().position(is_it).unwrap()
        };
        self.read(bytes).unwrap().into_iter().map(place).collect()
    }
}

#[test]
fn every_encoding_and_line_end_gives_the_same_tracks() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|letter| letter as u8).collect(),
    ];
    let m3u = "#EXTM3U\n#EXTINF:15,Café\n deep\\b c.mp3 \n\nCafé 100%.mp3\n#1.mp3";
    let pls = "[playlist]\nFile10=#1.mp3\nTitle10=a\nfile1 = deep\\b c.mp3\nFile2=Café 100%.mp3\nNumberOfEntries=3\n";
    let music = TrackFolder::new();
    for (text, encode) in [m3u, pls].into_iter().flat_map(|text| encodings.map(|encode| (text, encode))) {
        for line_end in ["\n", "\r\n", "\r"] {
            assert_eq!(music.tracks(encode(&text.replace('\n', line_end))), [1, 0, 2]);
        }
    }
}

#[test]
fn a_cyrillic_code_page_leads_to_the_files() {
    assert_eq!(TrackFolder::new().tracks(b"\xcd\xee\xf7\xfc.mp3\r\n"), [3]);
}

#[test]
fn every_way_to_name_a_file_leads_to_it() {
    let music = TrackFolder::new();
    let folder = music.0.path().to_str().unwrap().replace('\\', "/");
    let url_folder = folder.trim_start_matches('/');
    for location in [
        format!("{folder}/deep/b c.mp3"),
        format!("\"{folder}/deep/b c.mp3\""),
        format!("file:///{url_folder}/deep/b%20c.mp3"),
        format!("FILE://localhost/{url_folder}/deep/b c.mp3"),
        format!("file:/{url_folder}/deep/b%20c.mp3"),
        r".\deep\..\deep\b c.mp3".to_owned(),
        "deep/b%20c.mp3".to_owned(),
    ] {
        assert_eq!(music.tracks(&location), [1], "{location}");
    }
}

#[test]
fn streams_and_missing_files_are_named_with_their_line() {
    let entries = TrackFolder::new().read(
        "#EXTM3U\r\nhttps://radio.example/a.mp3\r\nspotify:track:1\r\nQ:\\Music\\a.mp3\r\nfile:///gone.mp3",
    );
    let words = |entry| match entry {
        PlaylistEntry::Stream(it) => format!("stream, {}", it.cause),
        PlaylistEntry::Missing(it) => format!("missing, {}", it.cause),
        PlaylistEntry::Found(path) => panic!("{path:?}"),
    };
    let expected = [
        "stream, line 2: https://radio.example/a.mp3 is a stream, and is left out",
        "stream, line 3: spotify:track:1 is a stream, and is left out",
        r"missing, line 4: Q:\Music\a.mp3 was not found",
        "missing, line 5: file:///gone.mp3 was not found",
    ];
    assert_eq!(entries.unwrap().into_iter().map(words).collect::<Vec<_>>(), expected);
}

#[test]
fn what_lists_no_tracks_is_refused_with_its_cause() {
    for (bytes, cause) in [
        (&b"#EXTM3U\n"[..], "is empty"),
        (b"[playlist]\nNumberOfEntries=0", "is empty"),
        (b"#EXTM3U\n#EXT-X-TARGETDURATION:10\n0.ts", "HLS stream"),
        (b"a\0.\0m\0p\x003\0\n\0", "save the playlist as UTF-8"),
        (b"PK\x03\x04\0\x01 packed bytes", "not text"),
    ] {
        let error = TrackFolder::new().read(bytes).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn accents_lead_to_the_file_however_the_disk_spells_them() {
    let spellings = ["No\u{eb}l/Caf\u{e9}.mp3", "Noe\u{308}l/Cafe\u{301}.mp3", "No\u{eb}l/Cafe\u{301}.mp3"];
    for on_disk in spellings {
        let music = TrackFolder::new();
        let file = music.0.path().join(on_disk);
        fs::create_dir(file.parent().unwrap()).unwrap();
        fs::write(&file, "").unwrap();
        assert_eq!(music.read(spellings.join("\r")).unwrap(), vec![PlaylistEntry::Found(file); 3]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn of_two_files_that_differ_only_in_spelling_each_is_itself() {
    let (music, names) = (TrackFolder::new(), ["\u{e9}.mp3", "e\u{301}.mp3"]);
    let files = names.map(|name| music.0.path().join(name));
    files.iter().for_each(|file| fs::write(file, "").unwrap());
    assert_eq!(music.read(names.join("\n")).unwrap(), files.map(PlaylistEntry::Found));
}
