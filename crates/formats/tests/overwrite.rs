//! What an output may replace.

use rhythmoscope::OnsetList;
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::clicks;
use rhythmoscope_formats::dj::Program;
use rhythmoscope_formats::overwrite::{Guard, Output, Protected};
use rhythmoscope_synth::{noise, write_wav};
use std::fs;
use std::path::Path;
use tempfile::{NamedTempFile, TempDir};

fn verdict(guard: &Guard, path: &Path, output: Output) -> Option<Protected> {
    guard.check(path, output).err().map(|refusal| refusal.protected)
}

/// Checks on the way that force overrides it.
fn verdict_on(bytes: impl AsRef<[u8]>) -> Option<Protected> {
    let file = NamedTempFile::with_suffix(".txt").unwrap();
    fs::write(&file, bytes).unwrap();
    assert_eq!(verdict(&Guard::default().forced(true), file.path(), Output::Plain), None);
    verdict(&Guard::default(), file.path(), Output::Plain)
}

fn collection(program: Program) -> String {
    let mut bytes = Vec::new();
    program.write_collection(&mut bytes, &[]).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_library_is_protected_in_any_encoding_and_when_cut_short() {
    for (program, text) in [
        (
            Program::Rekordbox,
            "<?xml version=\"1.0\"?>\r\n<!-- mine --><DJ_PLAYLISTS><COLLECTION/></DJ_PLAYLISTS>",
        ),
        (Program::Traktor, "<NML VERSION=\"19\"><COLLECTION></COLLECTION></NML>"),
    ] {
        let marked = format!("\u{feff}{text}");
        for bytes in [
            text.as_bytes().to_vec(),
            text.as_bytes()[..text.len() - 9].to_vec(),
            marked.as_bytes().to_vec(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ] {
            assert_eq!(verdict_on(bytes), Some(Protected::Library(program)));
        }
    }
}

#[test]
fn our_own_collection_may_be_replaced_until_the_user_adds_to_it() {
    for (program, ours, theirs) in [
        (Program::Rekordbox, r#"PRODUCT Name="Rhythmoscope""#, r#"PRODUCT Name="rekordbox""#),
        (Program::Rekordbox, "</COLLECTION>", r#"<TRACK><POSITION_MARK Name="Mine"/></TRACK></COLLECTION>"#),
        (Program::Traktor, "</COLLECTION>", r#"<ENTRY MODIFIED_DATE="2024/4/25"></ENTRY></COLLECTION>"#),
        (Program::Traktor, "</SUBNODES>", r#"<NODE NAME="Friday"></NODE></SUBNODES>"#),
    ] {
        assert_eq!(verdict_on(collection(program)), None);
        assert_eq!(verdict_on(collection(program).replace(ours, theirs)), Some(Protected::Library(program)));
    }
}

#[test]
fn databases_are_told_by_their_content() {
    let database = b"<?xml version=\"1.0\"?>\n<VirtualDJ_Database Version=\"8\">";
    assert_eq!(verdict_on(database), Some(Protected::Library(Program::VirtualDj)));
    let cipher: Vec<u8> = noise(8192, 1.0, 3).iter().map(|it| it.to_le_bytes()[1]).collect();
    for (bytes, maker) in [
        (&b"SQLite format 3\0\x10\0"[..], "Mixxx"),
        (b"vrsn\0\0\0\x40\x002\0.\x000\0/\0S", "Serato"),
        (b"\0\0\0\0\0\x10\0\0\x14\0\0\0", "rekordbox"),
        (&cipher, "rekordbox"),
    ] {
        assert!(
            matches!(verdict_on(bytes), Some(Protected::Database(kind)) if kind.contains(maker)),
            "{maker}"
        );
    }
    let picture = [b"\x89PNG", &cipher[4..]].concat();
    for bytes in [&b""[..], b"{\"title\": \"<NML>\"}", b"<svg></svg>", b"MThd\0\0\0\x06", &picture] {
        assert_eq!(verdict_on(bytes), None);
    }
}

#[test]
fn only_clicks_may_replace_clicks_and_no_other_audio() {
    let (folder, guard) = (TempDir::new().unwrap(), Guard::default());
    let [song, mixed, bare] = ["song", "mixed.wav", "bare.wav"].map(|name| folder.path().join(name));
    write_wav(&song, &[&noise(9001, 0.5, 1)], 44_100).unwrap();
    clicks::write_with_audio(&mixed, AudioFile::open(&song).unwrap(), &[0.1]).unwrap();
    clicks::write_with_onsets(&bare, &OnsetList::from_times([0.0, 0.4]), &[0.1]).unwrap();
    assert_eq!(verdict(&guard, &song, Output::Clicks), Some(Protected::Audio));
    for (path, frames) in [(&mixed, 9001), (&bare, 44_100)] {
        assert_eq!(verdict(&guard, path, Output::Clicks), None);
        assert_eq!(verdict(&guard, path, Output::Plain), Some(Protected::Audio));
        assert_eq!(verdict(&Guard::new([path]), path, Output::Clicks), Some(Protected::Input));
        let (audio, bytes) = (AudioFile::open(path).unwrap(), fs::read(path).unwrap());
        assert_eq!((audio.duration_s(), audio.warnings()), (Some(f64::from(frames) / 44_100.0), Vec::new()));
        assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
    }
}

#[cfg(unix)]
#[test]
fn an_input_is_protected_under_every_name_even_from_force() {
    let folder = TempDir::new().unwrap();
    let [input, link, hard_link] = ["onsets.csv", "link", "hard"].map(|name| folder.path().join(name));
    fs::write(&input, "0.5\n").unwrap();
    std::os::unix::fs::symlink(&input, &link).unwrap();
    fs::hard_link(&input, &hard_link).unwrap();
    for path in [&input, &link, &hard_link] {
        assert_eq!(verdict(&Guard::new([&link]).forced(true), path, Output::Plain), Some(Protected::Input));
    }
}
