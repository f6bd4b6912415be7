//! What follows damage keeps its times, and a warning says where it was.

use super::{Decoded, RATE_HZ, Studio, decode, mismatch};
use rhythmoscope_synth::noise;
use std::ops::Range;

/// Short pages, so that a few seconds have many.
const VORBIS: &str = "-page_duration 100000 a.ogg";
const OPUS: &str = "-page_duration 100000 a.opus";
const OGG_FLAC: &str = "-page_duration 100000 -c:a flac -sample_fmt s16 a.oga";
const ALAC: &str = "-c:a alac -sample_fmt s16p alac.m4a";
const STRETCH_BYTES: usize = 2500;
/// A decoder needs this long to settle after a gap.
const SETTLING_S: f64 = 0.25;

pub(super) fn place_of(mark: &[u8], bytes: &[u8]) -> usize {
    bytes.windows(mark.len()).position(|it| it == mark).unwrap()
}

/// Where the audio lies among a file's headers and tables.
fn audio_in(bytes: &[u8], output: &str) -> Range<usize> {
    match output.rsplit('.').next().unwrap() {
        "m4a" => place_of(b"mdat", bytes) + 4..place_of(b"moov", bytes) - 4,
        "flac" => place_of(b"\0\0\xff\xf8", bytes) + 2..bytes.len(),
        "mp3" => frame_offsets(bytes)[1]..bytes.len(),
        "aac" => 0..bytes.len(),
        _ => {
            (0..).find(|&at| bytes[at..].starts_with(b"OggS") && bytes[at + 6..at + 14] != [0; 8]).unwrap()
                ..bytes.len()
        }
    }
}

/// Those of an MP3 file at 48 kHz, or of an ADTS file.
fn frame_offsets(bytes: &[u8]) -> Vec<usize> {
    const KBPS: [usize; 15] = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
    let length = |header: &[u8]| match header[1] {
        0xfb => 3 * KBPS[usize::from(header[2] >> 4)],
        _ => usize::from(header[3] & 3) << 11 | usize::from(header[4]) << 3 | usize::from(header[5] >> 5),
    };
    let first = place_of(b"\xff", bytes);
    std::iter::successors(Some(first), |&at| {
        Some(at + length(&bytes[at..])).filter(|&next| next < bytes.len())
    })
    .collect()
}

/// The first and the last time that a warning names.
fn named_s(warning: &str) -> Range<f64> {
    let times_s: Vec<f64> = warning.split(' ').filter_map(|word| word.parse().ok()).collect();
    times_s[0]..times_s[times_s.len() - 1]
}

fn frame_at(time_s: f64) -> usize {
    (time_s * f64::from(RATE_HZ)) as usize
}

/// Checks that the audio is as `whole` on both sides of the place named, and returns that.
fn assert_in_time(read: &Decoded, whole: &Decoded, what: &str) -> Range<f64> {
    assert!(
        read.warnings.len() == 1 && read.warnings[0].starts_with("it is damaged"),
        "{what}: {:?}",
        read.warnings
    );
    let (place_s, left, truth) = (named_s(&read.warnings[0]), &read.channels[0], &whole.channels[0]);
    assert_eq!(left.len(), truth.len(), "{what}: {:?}", read.warnings);
    // The first damaged packet may decode, to something else.
    let before = frame_at(place_s.start - 0.12);
    assert!(left[..before] == truth[..before] && place_s.end - place_s.start < 0.7, "{what}: {place_s:?}");
    let after = frame_at(place_s.end + SETTLING_S);
    assert!(mismatch(&left[after..], &truth[after..]) < 0.02, "{what}: {place_s:?}");
    place_s
}

fn spoiled(bytes: &[u8], at: usize, with: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[at..][..with.len()].copy_from_slice(with);
    bytes
}

fn zeros_and_garbage(length: usize) -> [Vec<u8>; 2] {
    [vec![0; length], noise(length, 1.0, 7).iter().map(|it| it.to_le_bytes()[1]).collect()]
}

#[test]
fn a_stretch_of_zeros_or_garbage_keeps_the_rest_in_time_in_every_codec() {
    let studio = Studio::new();
    for output in
        [VORBIS, OPUS, OGG_FLAC, "a.flac", "a.mp3", "-q:a 2 vbr.mp3", "-write_xing 0 bare.mp3", "a.m4a", ALAC]
    {
        let bytes = studio.bytes(output);
        let (whole, audio) = (decode(&bytes).unwrap(), audio_in(&bytes, output));
        // A packet of ALAC is long, and garbage within one may decode.
        let length = if output == ALAC { 8 * STRETCH_BYTES } else { STRETCH_BYTES };
        for share in [0.0, 0.4, 0.7] {
            for (kind, stretch) in zeros_and_garbage(length).iter().enumerate() {
                let what = format!("{output}, kind {kind} at {share}");
                let at = audio.start + (share * audio.len() as f64) as usize;
                let place_s = assert_in_time(&decode(&spoiled(&bytes, at, stretch)).unwrap(), &whole, &what);
                assert!((place_s.start - 4.0 * share).abs() < 0.4, "{what}: {place_s:?}");
            }
        }
    }
}

#[test]
fn a_wrong_bit_costs_one_page_or_frame_where_there_is_a_checksum() {
    let studio = Studio::new();
    for output in [VORBIS, OPUS, OGG_FLAC, "a.flac"] {
        let bytes = studio.bytes(output);
        let (whole, audio) = (decode(&bytes).unwrap(), audio_in(&bytes, output));
        for at in [audio.start + 1, audio.start + 40, audio.start + audio.len() / 2] {
            let read = decode(&spoiled(&bytes, at, &[bytes[at] ^ 1])).unwrap();
            let place_s = assert_in_time(&read, &whole, &format!("{output} at {at}"));
            assert!(place_s.end - place_s.start < 0.25, "{output}: {place_s:?}");
        }
    }
}

#[test]
fn the_last_page_of_ogg_keeps_its_time_after_a_wrong_bit_before_it() {
    let studio = Studio::new();
    for output in ["-t 3.7 a.ogg", "-t 3.7 a.opus"] {
        let bytes = studio.bytes(output);
        let at = bytes.windows(4).rposition(|it| it == b"OggS").unwrap() - 1;
        let read = decode(&spoiled(&bytes, at, &[bytes[at] ^ 1])).unwrap();
        let later = frame_at(3.3)..frame_at(3.7);
        assert!(mismatch(&read.channels[0][later.clone()], &studio.music[later]) < 0.05, "{output}");
    }
}

#[test]
fn no_wrong_bit_in_the_header_of_a_frame_moves_what_follows() {
    let studio = Studio::new();
    for (output, header_bytes) in [("-t 1 a.mp3", 4), ("-t 1 -q:a 2 vbr.mp3", 4), ("-t 1 a.aac", 7)] {
        let bytes = studio.bytes(output);
        let (truth, offsets) = (decode(&bytes).unwrap().channels.swap_remove(0), frame_offsets(&bytes));
        for (frame, bit) in
            [1, 2, 10].into_iter().flat_map(|frame| (0..8 * header_bytes).map(move |bit| (frame, bit)))
        {
            let at = offsets[frame] + bit / 8;
            let read = decode(&spoiled(&bytes, at, &[bytes[at] ^ (0x80 >> (bit % 8))])).unwrap();
            let (left, later) = (&read.channels[0], frame_at(0.5));
            assert_eq!(left.len(), truth.len(), "{output}: frame {frame}, bit {bit}");
            assert!(mismatch(&left[later..], &truth[later..]) < 0.02, "{output}: frame {frame}, bit {bit}");
            assert!(
                bit >= 11 || read.warnings[0].starts_with("it is damaged at 0."),
                "{output}: {:?}",
                read.warnings
            );
        }
    }
}

#[test]
fn a_loss_that_no_index_tells_is_estimated_and_said_to_be() {
    let studio = Studio::new();
    for (output, share) in
        [("a.aac", 0.0), ("a.aac", 0.5), ("-write_xing 0 -q:a 2 a.mp3", 0.5), ("-write_xing 0 a.mp3", 0.0)]
    {
        let bytes = studio.bytes(output);
        let at = frame_offsets(&bytes)[0] + (share * bytes.len() as f64) as usize;
        for stretch in zeros_and_garbage(STRETCH_BYTES) {
            let (read, whole) = (decode(&spoiled(&bytes, at, &stretch)).unwrap(), decode(&bytes).unwrap());
            assert!(read.channels[0].len().abs_diff(whole.channels[0].len()) <= 1152, "{output} at {share}");
            assert!(read.warnings[0].ends_with("later times may be off"), "{output}: {:?}", read.warnings);
            assert!(
                (named_s(&read.warnings[0]).start - 4.0 * share).abs() < 0.3,
                "{output}: {:?}",
                read.warnings
            );
        }
    }
}

#[test]
fn damage_at_the_end_is_named_with_its_time() {
    let studio = Studio::new();
    for output in [VORBIS, OPUS, "a.flac", "a.mp3", "-write_xing 0 bare.mp3", "a.aac", "a.m4a", ALAC] {
        let bytes = studio.bytes(output);
        let (whole, audio) = (decode(&bytes).unwrap(), audio_in(&bytes, output));
        let read =
            decode(&spoiled(&bytes, audio.end - audio.len() / 10, &vec![0; audio.len() / 10])).unwrap();
        assert!((3.2..3.9).contains(&named_s(&read.warnings[0]).start), "{output}: {:?}", read.warnings);
        assert!(read.channels[0][..frame_at(3.2)] == whole.channels[0][..frame_at(3.2)], "{output}");
    }
}

#[test]
fn damage_to_the_headers_of_ogg_is_refused_as_that() {
    let studio = Studio::new();
    for output in [VORBIS, OPUS] {
        let bytes = studio.bytes(output);
        for at in [30, audio_in(&bytes, output).start - 1] {
            let error = decode(&spoiled(&bytes, at, &[bytes[at] ^ 1])).unwrap_err();
            assert!(error.cause.contains("header is damaged"), "{output}: {error}");
        }
    }
}

#[test]
fn each_of_several_places_is_named() {
    let bytes = Studio::new().bytes("a.mp3");
    let twice =
        [4, 2].iter().fold(bytes.clone(), |so_far, part| spoiled(&so_far, bytes.len() / part, &[0; 1600]));
    let read = decode(&twice).unwrap();
    // 1600 bytes are 0.1 s at 128 kbit/s.
    let expected =
        "it is damaged from 0.98 to 1.08 s, from 1.99 to 2.09 s; what is lost was taken as silence";
    assert_eq!(read.warnings, [expected]);
    assert_eq!(read.channels[0].len(), frame_at(4.0));
}

#[test]
fn a_stream_that_was_cut_from_a_longer_one_has_lost_nothing() {
    let studio = Studio::new();
    for (output, mark) in [(VORBIS, &b"OggS"[..]), (OPUS, b"OggS"), ("a.flac", b"\xff\xf8\x5a")] {
        let bytes = studio.bytes(output);
        let audio = audio_in(&bytes, output);
        let half = audio.start + audio.len() / 2;
        let read = decode(&[&bytes[..audio.start], &bytes[half + place_of(mark, &bytes[half..])..]].concat())
            .unwrap();
        assert!((frame_at(1.5)..frame_at(2.2)).contains(&read.channels[0].len()), "{output}");
        assert!(!read.warnings.concat().contains("damaged"), "{output}: {:?}", read.warnings);
    }
}
