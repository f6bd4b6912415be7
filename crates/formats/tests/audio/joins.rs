//! Files that were joined end to end, in which the rate or the channels may change.

use super::{RATE_HZ, Studio, decode, mismatch};

/// The rate and the channels of each part. The first has [`RATE_HZ`], as the music does.
const JOINS: [[&str; 3]; 4] = [
    ["-ac 2", "-ac 2", "-ac 2"],
    ["-ac 1", "-ac 2", "-ac 1"],
    ["-ac 2", "-ac 1 -ar 44100", "-ac 2"],
    ["-ac 1", "-ac 2 -ar 24000", "-ac 1 -ar 32000"],
];

/// The first second of the music.
fn part(studio: &Studio, options: &str, output: &str) -> Vec<u8> {
    // Left to itself, ffmpeg makes mono 3 dB louder.
    studio.bytes(&format!("-t 1 {} {output}", options.replace("-ac 1", "-af pan=mono|c0=c0")))
}

/// How many frames at [`RATE_HZ`] so many are in a part made with `options`.
fn at_first_rate(frames: usize, options: &str) -> f64 {
    let rate_hz = options.split_once("-ar ").map_or(RATE_HZ, |(_, rate)| rate.parse().unwrap());
    frames as f64 * f64::from(RATE_HZ) / f64::from(rate_hz)
}

/// `played` tells, from a part's bytes, how many frames it adds and how many of those precede its music.
fn assert_all_is_heard(output: &str, played: impl Fn(&[u8]) -> (usize, usize)) {
    let studio = Studio::new();
    for join in JOINS {
        let parts = join.map(|options| part(&studio, options, output));
        let read = decode(&parts.concat()).unwrap();
        assert!(!read.warnings.concat().contains("damaged"), "{output} {join:?}: {:?}", read.warnings);
        assert_eq!(read.channels.len(), if join[0] == "-ac 1" { 1 } else { 2 });
        let mut start = -(played(&parts[0]).1 as f64);
        for (part, options) in parts.iter().zip(join) {
            let (frames, delay) = played(part);
            let first = (start + at_first_rate(delay, options)).round() as usize;
            for channel in &read.channels {
                // A shift by 1 ms would give more than 0.1.
                let error = mismatch(&channel[first..][..RATE_HZ as usize - 2], &studio.music);
                assert!(error < 0.06, "{output} {join:?}, {options}: {error}");
            }
            start += at_first_rate(frames, options);
        }
    }
}

fn frames_in(part: &[u8]) -> usize {
    decode(part).unwrap().channels[0].len()
}

#[test]
fn bare_mp3_and_adts_are_heard_through_every_change() {
    assert_all_is_heard("-write_xing 0 -id3v2_version 0 a.mp3", |part| (frames_in(part), 1105));
    assert_all_is_heard("a.aac", |part| (frames_in(part), 1024));
}

#[test]
fn tags_and_info_frames_at_a_join_take_no_time() {
    assert_all_is_heard("-write_id3v1 1 a.mp3", |part| {
        let tag = part.windows(4).position(|it| it == b"Info").unwrap();
        let count = u32::from_be_bytes(part[tag + 8..][..4].try_into().unwrap()) as usize;
        let is_mpeg_1 = frames_in(part) > 24_000;
        (count * if is_mpeg_1 { 1152 } else { 576 }, 1105)
    });
    assert_all_is_heard("-write_id3v2 1 a.aac", |part| (frames_in(part), 1024));
}

#[test]
fn chained_vorbis_has_no_gaps() {
    assert_all_is_heard("a.ogg", |part| (frames_in(part), 0));
}

#[test]
fn chained_opus_has_no_gaps() {
    let studio = Studio::new();
    // With `bitexact` the links have one serial number.
    for options in ["", "-fflags bitexact "] {
        let parts =
            ["1", "2", "1"].map(|channels| part(&studio, &format!("{options}-ac {channels}"), "a.opus"));
        let read = decode(&parts.concat()).unwrap();
        assert_eq!((read.channels[0].len(), read.warnings), (3 * RATE_HZ as usize, Vec::new()));
        assert!(read.channels[0].chunks(RATE_HZ as usize).all(|link| mismatch(link, &studio.music) < 0.06));
    }
}

#[test]
fn music_on_one_side_is_heard_after_a_mono_start() {
    let studio = Studio::new();
    let parts = ["-t 1 -ac 1 a.ogg", "-t 1 -af pan=stereo|c1=c0 b.ogg"].map(|output| studio.bytes(output));
    let doubled: Vec<f32> = decode(&parts.concat()).unwrap().channels[0].iter().map(|it| 2.0 * it).collect();
    assert!(mismatch(&doubled[frames_in(&parts[0])..], &studio.music) < 0.06);
}
