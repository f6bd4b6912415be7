//! Reading audio files: those built here byte by byte, and those that ffmpeg encodes.

mod damage;
mod ends;
mod folders;
mod joins;
mod panics;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::{AudioFile, Tags, is_audio};
use rhythmoscope_synth::{Part, Song, noise, write_wav};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::{NamedTempFile, TempDir};

const RATE_HZ: u32 = 48_000;

#[derive(Debug)]
struct Decoded {
    channels: Vec<Vec<f32>>,
    warnings: Vec<String>,
    tags: Tags,
    is_cut_short: bool,
}

fn rest_of(file: &mut AudioFile) -> Result<Decoded, FileError> {
    let mut channels: Vec<Vec<f32>> = Vec::new();
    while let Some(block) = file.next_block()? {
        channels.resize(block.len(), Vec::new());
        channels.iter_mut().zip(block).for_each(|(channel, more)| channel.extend(more));
    }
    Ok(Decoded {
        channels,
        warnings: file.warnings(),
        tags: file.tags().clone(),
        is_cut_short: file.is_cut_short(),
    })
}

/// Reads bytes from a file whose extension misleads.
fn decode(bytes: &[u8]) -> Result<Decoded, FileError> {
    let file = NamedTempFile::with_suffix(".OGG").unwrap();
    fs::write(&file, bytes).unwrap();
    rest_of(&mut AudioFile::open(file.path())?)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum PlainContainer {
    Riff,
    Rifx,
    Rf64,
    Wave64,
    Aiff,
    Caf,
}

const WAVE64_GUID_END: &[u8] = b"\xf3\xac\xd3\x11\x8c\xd1\0\xc0\x4f\x8e\xdb\x8a";

/// A file of integer samples, of which `samples` are the top 8 bits.
fn build(container: PlainContainer, width: usize, channels: u16, samples: &[i8]) -> Vec<u8> {
    use PlainContainer::*;
    let is_big = matches!(container, Rifx | Aiff | Caf);
    let number = |value: i64, width: usize| match is_big {
        true => value.to_be_bytes()[8 - width..].to_vec(),
        false => value.to_le_bytes()[..width].to_vec(),
    };
    let chunk = |id: &[u8], body: &[u8]| match container {
        Wave64 => {
            let padding =
                vec![0; if id == b"data" { 0 } else { body.len().next_multiple_of(8) - body.len() }];
            [id, WAVE64_GUID_END, &number(body.len() as i64 + 24, 8), body, &padding].concat()
        }
        Caf => [id, &number(body.len() as i64, 8), body].concat(),
        _ => [id, &number(body.len() as i64, 4), body, &[0][..body.len() % 2]].concat(),
    };
    let numbers = |fields: &[(i64, usize)]| {
        fields.iter().flat_map(|&(it, width)| number(it, width)).collect::<Vec<_>>()
    };
    let bias = if width == 1 && matches!(container, Riff | Rifx | Rf64 | Wave64) { 128 } else { 0 };
    let data: Vec<u8> =
        samples.iter().flat_map(|&it| number((i64::from(it) + bias) << (8 * width - 8), width)).collect();
    let (channels, rate, bits) = (i64::from(channels), i64::from(RATE_HZ), 8 * width as i64);
    let frame = channels * width as i64;
    let format = chunk(
        b"fmt ",
        &numbers(&[(1, 2), (channels, 2), (rate, 4), (rate * frame, 4), (frame, 2), (bits, 2)]),
    );
    let odd = chunk(b"junk", b"odd");
    match container {
        Riff => chunk(b"RIFF", &[b"WAVE", &odd[..], &format, &chunk(b"data", &data)].concat()),
        Rifx => chunk(b"RIFX", &[b"WAVE", &odd[..], &format, &chunk(b"data", &data)].concat()),
        Rf64 => {
            let lengths = chunk(b"ds64", &numbers(&[(0, 8), (data.len() as i64, 8), (0, 8), (0, 4)]));
            [b"RF64\xff\xff\xff\xffWAVE", &lengths[..], &format, b"data\xff\xff\xff\xff", &data].concat()
        }
        Wave64 => {
            let chunks = [b"wave", WAVE64_GUID_END, &odd, &format, &chunk(b"data", &data)].concat();
            [
                b"riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\0\0",
                &number(chunks.len() as i64 + 24, 8)[..],
                &chunks,
            ]
            .concat()
        }
        Aiff => {
            let frames = samples.len() as i64 / channels;
            let common = numbers(&[(channels, 2), (frames, 4), (bits, 2), (16383 + 15, 2), (rate << 48, 8)]);
            let sound = chunk(b"SSND", &[&[0; 8], &data[..]].concat());
            chunk(b"FORM", &[b"AIFF", &odd[..], &chunk(b"COMM", &common), &sound].concat())
        }
        Caf => {
            let layout = numbers(&[(0, 4), (frame, 4), (1, 4), (channels, 4), (bits, 4)]);
            let description =
                chunk(b"desc", &[&f64::from(RATE_HZ).to_be_bytes()[..], b"lpcm", &layout].concat());
            [b"caff\0\x01\0\0", &description[..], &odd, &chunk(b"data", &[&[0; 4], &data[..]].concat())]
                .concat()
        }
    }
}

fn container() -> impl Strategy<Value = PlainContainer> {
    use PlainContainer::*;
    prop::sample::select(vec![Riff, Rifx, Rf64, Wave64, Aiff, Caf])
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn plain_samples_read_back_as_far_as_the_file_goes(
        container in container(),
        width in 1..=4usize,
        channels in 1..=6usize,
        samples in prop::collection::vec(any::<i8>(), 120),
        lost_frames in prop_oneof![Just(0), 1..20usize],
    ) {
        let bytes = build(container, width, channels as u16, &samples);
        let read = decode(&bytes[..bytes.len() - lost_frames * width * channels]).unwrap();
        let kept = &samples[..samples.len() - lost_frames * channels];
        let channel = |index| kept[index..].iter().step_by(channels).map(|&it| f32::from(it) / 128.0).collect();
        prop_assert_eq!(read.channels, (0..channels).map(channel).collect::<Vec<Vec<f32>>>());
        prop_assert_eq!(read.warnings.len(), usize::from(lost_frames > 0));
        prop_assert_eq!(read.is_cut_short, lost_frames > 0);
    }

    #[test]
    fn a_damaged_header_gives_one_line_or_no_more_audio_than_the_file_holds(
        container in container(),
        damage in prop::collection::vec((0..90usize, prop_oneof![Just(0), Just(255), any::<u8>()]), 1..6),
        length in prop_oneof![Just(usize::MAX), 0..100usize],
    ) {
        let mut bytes = build(container, 2, 2, &[7; 100]);
        damage.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        bytes.truncate(length);
        match decode(&bytes) {
            Ok(read) => prop_assert!(read.channels.concat().len() <= 2 * bytes.len()),
            Err(error) => prop_assert_eq!(error.cause.lines().count(), 1),
        }
    }
}

/// Where [`build`] puts these fields in a RIFF file.
const CHANNELS_AT: usize = 34;
const RATE_AT: usize = 36;
const DATA_LENGTH_AT: usize = 52;

fn wav_with(offset: usize, field: &[u8]) -> Vec<u8> {
    let mut bytes = build(PlainContainer::Riff, 2, 1, &[-3; 9000]);
    bytes[offset..][..field.len()].copy_from_slice(field);
    bytes
}

#[test]
fn a_wrong_length_in_the_header_loses_no_audio() {
    for stated in [0, 2000, 1 << 30, u32::MAX] {
        let read = decode(&wav_with(DATA_LENGTH_AT, &stated.to_le_bytes())).unwrap();
        assert_eq!((read.channels[0].len(), read.warnings.len()), (9000, 1), "{stated}");
        assert_eq!(read.is_cut_short, stated == 1 << 30, "{stated}");
    }
}

#[test]
fn wave64_has_its_length_past_4_gb_and_after_a_crash() {
    let mut bytes = build(PlainContainer::Wave64, 2, 1, &[-3; 9000]);
    let length_at = bytes.len() - 2 * 9000 - 8;
    for stated in [0, 24, 2024, u64::MAX] {
        bytes[length_at..][..8].copy_from_slice(&stated.to_le_bytes());
        let read = decode(&bytes).unwrap();
        assert_eq!((read.channels[0].len(), read.warnings.len()), (9000, 1), "{stated}");
    }

    // Only these systems keep such a file without room for its zeros.
    if cfg!(unix) {
        let (file, data_bytes) = (NamedTempFile::new().unwrap(), 2 * 50_000 * u64::from(RATE_HZ));
        bytes[length_at..][..8].copy_from_slice(&(data_bytes + 24).to_le_bytes());
        fs::write(&file, &bytes).unwrap();
        file.as_file().set_len(length_at as u64 + 8 + data_bytes).unwrap();
        let audio = AudioFile::open(file.path()).unwrap();
        assert_eq!((audio.duration_s(), audio.warnings()), (Some(50_000.0), Vec::new()));
    }
}

#[test]
fn tags_after_the_samples_are_text_and_not_sound() {
    let list = b"LIST\x1e\0\0\0INFOINAM\x05\0\0\0Caf\xe9\0\0IART\x04\0\0\0\xe6\x97\xa5\0";
    let read = decode(&[&wav_with(0, b"")[..], list, b"junk\0\x20\0\0", &[1; 0x2000]].concat()).unwrap();
    assert_eq!((read.channels[0].len(), read.warnings.len()), (9000, 0));
    assert_eq!([read.tags.title, read.tags.artist], [Some("Café".into()), Some("日".into())]);
    let name = decode(&[&build(PlainContainer::Aiff, 2, 1, &[1; 10])[..], b"NAME\0\0\0\x04Caf\xe9"].concat());
    assert_eq!(name.unwrap().tags.title.as_deref(), Some("Café"));
}

#[test]
fn what_is_past_a_limit_or_no_audio_is_refused_with_its_cause() {
    for (bytes, cause) in [
        (wav_with(CHANNELS_AT, &257u16.to_le_bytes()), "257 channels"),
        (wav_with(CHANNELS_AT, &[0, 0]), "0 channels"),
        (wav_with(RATE_AT, &1_000_000u32.to_le_bytes()), "1000000 Hz"),
        (b"ID3\x04\0\0\x7f\x7f\x7f\x7f".to_vec(), "the limit is 64 MB"),
        (build(PlainContainer::Aiff, 2, 2, &[]), "holds no audio"),
        (wav_with(0, b"")[..30].to_vec(), "damaged or cut short"),
        (b"Side A, side B".to_vec(), "not an audio file"),
        (noise(200_000, 1.0, 1).iter().flat_map(|it| it.to_le_bytes()).collect(), "not an audio file"),
        (Vec::new(), "empty"),
    ] {
        let error = decode(&bytes).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

/// A few seconds of music, and ffmpeg to encode them.
struct Studio {
    folder: TempDir,
    music: Vec<f32>,
}

impl Studio {
    fn new() -> Self {
        let (folder, music) = (TempDir::new().unwrap(), Song::new(120.0, [Part::drop(2)]).render(RATE_HZ));
        write_wav(&folder.path().join("source.wav"), &[&music, &music], RATE_HZ).unwrap();
        Self { folder, music }
    }

    /// The file that [`Studio::encode`] makes.
    fn bytes(&self, output: &str) -> Vec<u8> {
        fs::read(self.encode(output)).unwrap()
    }

    /// Takes an output's name, after any options for it.
    fn encode(&self, output: &str) -> PathBuf {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.current_dir(&self.folder).args([
            "-y",
            "-v",
            "error",
            "-i",
            "source.wav",
            "-metadata",
            "title=夜 & Café",
        ]);
        assert!(ffmpeg.args(output.split(' ')).status().expect("these tests need ffmpeg").success());
        self.folder.path().join(output.rsplit(' ').next().unwrap())
    }
}

/// The power of the difference of two signals, over that of the second.
fn mismatch(signal: &[f32], truth: &[f32]) -> f32 {
    let error: f32 = signal.iter().zip(truth).map(|(a, b)| (a - b).powi(2)).sum();
    error / truth.iter().take(signal.len()).map(|it| it * it).sum::<f32>()
}

fn left_channel(path: &Path) -> (Vec<f32>, Vec<String>) {
    let mut read = decode(&fs::read(path).unwrap()).unwrap();
    (read.channels.swap_remove(0), read.warnings)
}

#[test]
fn every_encoding_starts_on_the_first_sample_and_survives_a_cut() {
    let studio = Studio::new();
    // Whether the file states its length, and whether it has a title.
    for (output, has_length, has_title) in [
        ("a.mp3", true, true),
        ("-write_xing 0 -q:a 2 bare.mp3", false, true),
        ("-movflags faststart a.m4a", true, true),
        ("a.aac", false, false),
        ("-c:a alac -movflags faststart alac.m4a", true, true),
        ("a.flac", true, true),
        ("a.ogg", true, true),
        ("a.opus", true, true),
        ("-c:a pcm_f64le a.wav", true, true),
        ("-c:a pcm_mulaw mulaw.wav", true, true),
        ("-c:a pcm_f32be a.aifc", true, true),
        ("-c:a pcm_f32le a.caf", true, true),
        ("-c:a pcm_f32le a.w64", true, false),
    ] {
        let path = studio.encode(output);
        let (left, warnings) = left_channel(&path);
        // A shift by 1 ms would give more than 0.1.
        assert!(mismatch(&left, &studio.music) < 0.03, "{output}");
        assert!(warnings.is_empty(), "{output}: {warnings:?}");
        assert!(left.len().abs_diff(studio.music.len()) <= if has_length { 0 } else { 2304 }, "{output}");

        let file = AudioFile::open(&path).unwrap();
        assert_eq!(file.tags().title.as_deref(), has_title.then_some("夜 & Café"), "{output}");

        let bytes = fs::read(&path).unwrap();
        let cut = decode(&bytes[..bytes.len() * 3 / 4]).unwrap();
        assert!((left.len() / 3..left.len()).contains(&cut.channels[0].len()), "{output}");
        assert!(!has_length || cut.warnings[0].contains("cut short"), "{output}");

        fs::rename(&path, path.with_extension("bin")).unwrap();
        assert!(is_audio(&path.with_extension("bin")), "{output}");
    }
}
