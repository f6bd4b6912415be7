//! How files end: with tags after their audio, or cut short.

use super::{Studio, decode};
use rhythmoscope_synth::noise;

const OUTPUTS: [&str; 15] = [
    "a.mp3",
    "-write_xing 0 bare.mp3",
    "a.aac",
    "a.flac",
    "-t 0.05 one_frame.flac",
    "-seekable 0 length_unset.flac",
    "a.ogg",
    "a.opus",
    "-movflags faststart a.m4a",
    "a.webm",
    "a.wav",
    "-seekable 0 length_unset.wav",
    "-c:a pcm_mulaw mulaw.wav",
    "a.aiff",
    "a.caf",
];
const LONG_TITLE: &str = "Harbour Lights (Ana's Extended Night Mix)";

fn untitled(studio: &Studio, output: &str) -> Vec<u8> {
    studio.bytes(&format!("-metadata title= {output}"))
}

fn id3v1() -> Vec<u8> {
    let mut tag = [b"TAG", &LONG_TITLE.as_bytes()[..30], b"Ana, Bo"].concat();
    tag.resize(128, 0);
    tag
}

/// Of version 2, with a header, a footer and a cover.
fn ape() -> Vec<u8> {
    let item = |key: &str, flags: u32, value: &[u8]| {
        [&(value.len() as u32).to_le_bytes(), &flags.to_le_bytes(), key.as_bytes(), b"\0", value].concat()
    };
    let cover: Vec<u8> = noise(100_000, 1.0, 3).iter().map(|sample| sample.to_le_bytes()[1]).collect();
    let items =
        [item("Title", 0, LONG_TITLE.as_bytes()), item("Artist", 0, b"Ana\0Bo"), item("Art", 2, &cover)]
            .concat();
    let edge = |flags: u32| {
        let fields = [2000, items.len() as u32 + 32, 3, flags, 0, 0].map(u32::to_le_bytes);
        [b"APETAGEX", fields.as_flattened()].concat()
    };
    [edge(0xa000_0000), items.clone(), edge(0x8000_0000)].concat()
}

#[test]
fn a_tag_after_the_audio_changes_no_sample_and_cuts_nothing_short() {
    let studio = Studio::new();
    let lyrics = [&b"LYRICSBEGININD0000210000021LYRICS200"[..], &id3v1()].concat();
    let id3v2 = b"ID3\x03\0\0\0\0\0\x0cTIT2\0\0\0\x02\0\0\0a".to_vec();
    let tails = [id3v1(), ape(), [ape(), id3v1()].concat(), lyrics, id3v2, vec![0; 100], b"stray".to_vec()];
    // Without a length, nothing tells plain samples from a tag.
    for output in OUTPUTS.into_iter().filter(|output| !output.ends_with("unset.wav")) {
        let bytes = untitled(&studio, output);
        let whole = decode(&bytes).unwrap();
        for (kind, tail) in tails.iter().enumerate() {
            let read = decode(&[&bytes[..], tail].concat()).unwrap();
            assert!(read.channels == whole.channels, "{output}, tail {kind}");
            assert_eq!((read.is_cut_short, read.warnings), (false, Vec::new()), "{output}, tail {kind}");
        }
    }
}

#[test]
fn older_tags_give_the_names_and_ape_has_the_longer_ones() {
    let studio = Studio::new();
    for output in ["a.mp3", "-write_xing 0 -id3v2_version 0 bare.mp3", "a.flac", "a.wav", "a.aiff"] {
        let bytes = untitled(&studio, output);
        for (tail, title) in
            [(id3v1(), &LONG_TITLE[..30]), (ape(), LONG_TITLE), ([ape(), id3v1()].concat(), LONG_TITLE)]
        {
            let tags = decode(&[&bytes[..], &tail].concat()).unwrap().tags;
            assert_eq!(
                [tags.title, tags.artist],
                [title.trim(), "Ana, Bo"].map(|it| Some(it.into())),
                "{output}"
            );
        }
    }
    for output in ["-metadata artist=Ana a.wav", "-metadata author=Ana a.aiff"] {
        let tags = decode(&[studio.bytes(output), id3v1()].concat()).unwrap().tags;
        assert_eq!([tags.title, tags.artist], ["夜 & Café", "Ana"].map(|it| Some(it.into())), "{output}");
    }
}

#[test]
fn every_format_tells_that_it_is_cut_short() {
    let studio = Studio::new();
    for output in OUTPUTS.into_iter().filter(|output| !output.contains("one_frame")) {
        let bytes = untitled(&studio, output);
        assert!(!decode(&bytes).unwrap().is_cut_short, "{output}");
        // Odd lengths, which end no frame of plain samples.
        for length in [bytes.len() / 2, bytes.len() * 9 / 10].map(|length| length | 1) {
            assert!(decode(&bytes[..length]).expect(output).is_cut_short, "{output}, {length} bytes");
        }
    }
}
