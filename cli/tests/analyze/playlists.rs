//! Playlists as input.

use super::{Desk, Run};
use serde_json::Value;

/// The names of the files that were analysed, in order.
fn names(run: &Run) -> Vec<String> {
    let name = |line| {
        let report: Value = serde_json::from_str(line).unwrap();
        report["source"]["path"].as_str().unwrap().rsplit(['/', '\\']).next().unwrap().to_owned()
    };
    run.out.lines().map(name).collect()
}

#[test]
fn a_playlist_gives_its_tracks_once_in_its_order_and_names_what_it_cannot() {
    let desk = Desk::with(&["m/a.wav", "m/b.wav", "m/c.wav"]);
    desk.write(
        "sets/one.m3u8",
        "\u{feff}#EXTM3U\r\n..\\m\\b.wav\r\nhttp://radio.example/live\r\n../m/a.wav\r\none.m3u8\r\n",
    );
    desk.write("sets/two.pls", "[playlist]\nFile1=../m/a.wav\nFile2=gone.wav\nFile3=../m/c.wav\n");
    let run = desk.analyze("sets/one.m3u8 --format json");
    assert_eq!((run.status, names(&run).join(" ")), (0, "b.wav a.wav".to_owned()));
    assert!(
        run.err.contains("warning: sets/one.m3u8: line 3: http://radio.example/live is a stream"),
        "{}",
        run.err
    );

    let run = desk.analyze("sets/one.m3u8 sets/two.pls --format json");
    assert_eq!((run.status, names(&run).join(" ")), (1, "b.wav a.wav c.wav".to_owned()));
    assert!(run.err.contains("error: sets/two.pls: line 3: gone.wav was not found"), "{}", run.err);

    assert_eq!(desk.analyze("sets/one.m3u8 --format cue -o cues").status, 0);
    assert!(desk.at("cues/a.wav.cue").exists() && desk.at("cues/b.wav.cue").exists());
}

#[test]
fn a_playlist_that_comes_with_its_whole_folder_adds_nothing() {
    let desk = Desk::with(&["m/a.wav", "m/b.wav", "other/c.wav"]);
    desk.write("m/0.m3u", "b.wav\ngone.wav\n../other/c.wav\n");
    let run = desk.analyze("m/0.m3u m/a.wav m/b.wav --format json");
    assert_eq!((run.status, names(&run).join(" ")), (0, "a.wav b.wav".to_owned()));
    assert!(run.err.contains("0.m3u: passed over"), "{}", run.err);

    let run = desk.analyze("m/0.m3u m/b.wav --format json");
    assert_eq!((run.status, names(&run).join(" ")), (0, "b.wav c.wav".to_owned()));
    assert!(run.err.contains("warning: m/0.m3u: line 2: gone.wav was not found"), "{}", run.err);
}

#[test]
fn a_playlist_chooses_among_the_tracks_of_a_library() {
    let desk = Desk::with(&["m/a.wav", "m/b.wav"]);
    desk.write("set.m3u", "m/b.wav");
    desk.analyze("m -o all.xml");
    assert!(desk.analyze("--library all.xml set.m3u --no-cache").err.starts_with("1 analysed"));
}
