//! What recognition costs with a large library, and what indexing adds to an analysis. For Linux.
//!
//! Its arguments are a number of tracks and a folder of music; without them, 1,000 and synthesised songs.
//! The music is joined into pieces of five minutes. The first is played, and the others are the stock of which
//! the library is simulated: each simulated track has the fingerprint of one of them, with the intervals and the
//! rhythm of all its landmarks moved by a few cells. So keys are as unevenly spread, and repeat as much
//! within a track, as in that music. The tracks' files are empty. 50,000 take 10 GB of temporary space.

use rhythmoscope::recognition::{Fingerprint, Fingerprinter, KnownTracks, Landmark, Recogniser};
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::replace::Stamp;
use rhythmoscope_library::{AnalysisPool, Cache, Crate, CrateContents, CrateRequest, Index};
use rhythmoscope_synth::{Song, write_wav};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::{env, fs};

const RATE_HZ: u32 = 44_100;
const TRACK_S: usize = 300;
const MOST_PIECES: usize = 60;
/// Where in a key the two intervals and the rhythm lie.
const KEY_FIELD_BITS: [u32; 3] = [22, 15, 10];
const MOST_CELLS: i32 = 4;
/// The track is played so fast; and then so fast that it is a stranger, for which the search never rests.
const PITCHES: [(&str, f64); 2] = [("a known track", 1.03), ("a stranger", 1.25)];
const PLAYED: &str = "music/played.wav";

fn main() {
    let args: Vec<String> = env::args().skip(1).filter(|arg| !arg.starts_with("--")).collect();
    if let [mode, home] = &args[..]
        && mode == "listen"
    {
        return listen(home.as_ref());
    }
    let count = args.first().map_or(1_000, |count| count.parse().expect("a number of tracks"));
    let home = tempfile::tempdir().unwrap();
    let mut pieces = pieces(args.get(1));
    fs::create_dir(home.path().join("music")).unwrap();
    write_wav(&home.path().join(PLAYED), &[&pieces.next().unwrap()], RATE_HZ).unwrap();
    let stock: Vec<Fingerprint> = pieces.map(|piece| fingerprint(&piece)).collect();

    println!("\n| with {count} tracks, from a stock of {} | cost |\n| --- | --- |", stock.len());
    let cache = Cache::open(Some(home.path().join("cache")));
    let index = Arc::new(Index::beside(cache.as_ref()));
    let indexing = AnalysisPool { cache, index: Some(Arc::clone(&index)), ..AnalysisPool::default() };
    compare("five minutes of mono WAV", &[home.path().join(PLAYED)], &indexing);

    let start_s = cpu_s();
    simulate(&index, home.path(), &stock, count);
    println!(
        "| storing a track, with its share of all merging | {:.1} ms |",
        1e3 * (cpu_s() - start_s) / count as f64
    );
    let files = home.path().join("cache/index").read_dir().unwrap();
    let bytes: u64 = files.map(|file| file.unwrap().metadata().unwrap().len()).sum();
    println!("| the index on disk | {:.0} MB |", bytes as f64 / 1e6);
    // A process of its own, for its peak of memory.
    assert!(
        Command::new(env::current_exe().unwrap()).arg("listen").arg(home.path()).status().unwrap().success()
    );
    if let Some(folder) = args.get(1) {
        let files: Vec<_> =
            Inputs::find(&[folder.into()], None).files.into_iter().step_by(16).take(8).collect();
        compare(&format!("{} files of the music", files.len()), &files, &indexing);
    }
}

fn compare(what: &str, files: &[PathBuf], indexing: &AnalysisPool) {
    let mut spent_s = [0.0; 2];
    for file in files {
        for (pool, spent_s) in [&AnalysisPool::default(), indexing].into_iter().zip(&mut spent_s) {
            let start_s = cpu_s();
            pool.analyse(file, &drop, &mut |_| {}).unwrap();
            *spent_s += cpu_s() - start_s;
        }
    }
    println!("| analysing {what}; and indexing too | {:.2} s; {:.2} s |", spent_s[0], spent_s[1]);
}

fn pieces(folder: Option<&String>) -> Box<dyn Iterator<Item = Vec<f32>>> {
    let length = TRACK_S * RATE_HZ as usize;
    let Some(folder) = folder else {
        let song = |seed| Song { bpm: 100.0 + 11.0 * seed as f64, seed, humanise_s: 0.02, ..Song::demo() };
        let piece = move |seed| song(seed).render(RATE_HZ).into_iter().cycle().take(length).collect();
        return Box::new((0..6).map(piece));
    };
    let files = Inputs::find(&[folder.into()], None).files.into_iter().flat_map(AudioFile::open);
    let mut samples = files.filter(|file| file.sample_rate_hz() == RATE_HZ).flat_map(first_channel);
    let piece =
        move || Some(samples.by_ref().take(length).collect::<Vec<_>>()).filter(|it| it.len() == length);
    Box::new(std::iter::from_fn(piece).take(MOST_PIECES))
}

fn first_channel(mut file: AudioFile) -> impl Iterator<Item = f32> {
    std::iter::from_fn(move || Some(file.next_block().ok()??[0].clone())).flatten()
}

fn fingerprint(samples: &[f32]) -> Fingerprint {
    let mut fingerprinter = Fingerprinter::new(RATE_HZ);
    fingerprinter.process(&[samples]);
    fingerprinter.finish()
}

fn simulate(index: &Index, home: &Path, stock: &[Fingerprint], count: usize) {
    let mut random = fastrand::Rng::with_seed(1);
    for (number, model) in stock.iter().cycle().take(count).enumerate() {
        let step: i32 = KEY_FIELD_BITS.map(|bit| random.i32(-MOST_CELLS..=MOST_CELLS) << bit).iter().sum();
        let moved = |it: &Landmark| Landmark::from_bytes(it.key().wrapping_add_signed(step), it.to_bytes());
        let mut texture = model.texture.clone();
        // Or it would count as a copy of another.
        texture[0] = number as u64;
        let path = home.join(format!("music/{}/{number}.mp3", number / 100));
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(&path, "")).unwrap();
        let landmarks = model.landmarks.iter().map(moved).collect();
        index.add(&path, Stamp::of(&path).unwrap(), &Fingerprint { landmarks, texture });
    }
    assert_eq!(index.take_warning(), None);
}

/// As `listen --crate` does, but for the engine.
fn listen(home: &Path) {
    let (paths, cache): (Vec<PathBuf>, _) = (vec![home.join("music")], Cache::open(Some(home.join("cache"))));
    let request = CrateRequest { paths, cache, ..CrateRequest::default() };
    let contents = CrateContents::gather(request, &|warning| panic!("{warning}")).unwrap();
    // The simulated tracks have no analyses, which takes as long to find out as that they have.
    std::hint::black_box(contents.unprepared());
    let mut tracks = Crate::new(&contents.into());
    println!("| starting, with a look at every file | {:.2} s |", cpu_s());

    for (what, pitch) in PITCHES {
        let (load, named) = play(&home.join(PLAYED), pitch, &mut tracks);
        println!(
            "| hearing {what} | {:.2} % of a core; named {:.1} % of the time |",
            100.0 * load,
            100.0 * named
        );
    }
    println!("| the peak of memory | {:.0} MB |", number_in("/proc/self/status", "VmHWM:") * 1_024.0 / 1e6);
}

/// The share of a core that it takes, and the share of the time in which the file is named.
fn play(file: &Path, pitch: f64, tracks: &mut Crate) -> (f64, f64) {
    let rate_hz = (f64::from(RATE_HZ) * pitch) as u32;
    let mut samples = first_channel(AudioFile::open(file).unwrap());
    let (mut recogniser, mut places, mut spent_s, mut heard_s) =
        (Recogniser::new(rate_hz), Vec::new(), 0.0, 0.0);
    while let second @ [_, ..] = &samples.by_ref().take(rate_hz as usize).collect::<Vec<_>>()[..] {
        let start_s = cpu_s();
        recogniser.process(&[second], tracks, &mut |place| {
            places.push(place.track.and_then(|id| tracks.track(id)))
        });
        tracks.refresh();
        (spent_s, heard_s) = (spent_s + cpu_s() - start_s, heard_s + 1.0);
    }
    let named = places.iter().flatten().filter(|track| track.path == file).count();
    (spent_s / heard_s, named as f64 / places.len() as f64)
}

/// This thread's time on a core, the system's work for it included.
fn cpu_s() -> f64 {
    // The count is brought up to date when the scheduler is called.
    std::thread::yield_now();
    number_in("/proc/thread-self/schedstat", "") / 1e9
}

fn number_in(file: &str, after: &str) -> f64 {
    let text = fs::read_to_string(file).unwrap();
    text.split_once(after).and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok()).unwrap()
}
