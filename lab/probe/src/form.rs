//! Random songs and dance tracks from the synthesiser whose parts have roles, as bare as a first sketch.

use crate::song::{BASSES, HATS, KICKS, PLUCKS, SNARES, chords, pattern, pick};
use fastrand::Rng;
use rhythmoscope_synth::{Part, Score, Song};

// A part with a question mark may be left out. The names are those of lab/rhythmolab/studio/forms.py.
const SONGS: [&str; 3] = [
    "verse chorus verse chorus",
    "intro? verse chorus verse chorus bridge? chorus? outro?",
    "intro verse verse? chorus verse chorus bridge chorus outro?",
];
const DANCE_TRACKS: [&str; 4] = [
    "intro drop breakdown drop? outro?",
    "intro groove build drop",
    "intro groove? build drop breakdown build? drop outro?",
    "intro? groove breakdown? build drop outro?",
];

/// The score, whether it is dance music, and the name of each part.
pub fn compose(seed: u64) -> (Score, bool, Vec<&'static str>) {
    let random = &mut Rng::with_seed(seed);
    let is_dance = random.bool();
    let plan = pick(random, if is_dance { &DANCE_TRACKS } else { &SONGS });
    let kept = plan.split(' ').filter(|name| !name.ends_with('?') || random.bool());
    let names: Vec<&str> = kept.map(|name| name.trim_end_matches('?')).collect();
    let written = if is_dance { dance_parts(random) } else { song_parts(random) };
    let perform = |(index, name): (usize, &&str)| {
        let part = written.iter().find(|part| part.0 == *name).expect("every part is written").1;
        let grows = *name == "verse" && names[..index].contains(name) && random.u8(..3) > 0;
        if grows { fuller(part, random) } else { part }
    };
    let parts: Vec<Part> = names.iter().enumerate().map(perform).collect();
    let bpm = if is_dance { 115.0 + 45.0 * random.f64() } else { 85.0 + 65.0 * random.f64() };
    (Song::new(bpm, parts).score(), is_dance, names)
}

fn song_parts(random: &mut Rng) -> Vec<(&'static str, Part)> {
    let beat = if random.bool() { Part::straight(8) } else { drums(Part::straight(8), random) };
    let verse = Part {
        bars: pick(random, &[8, 8, 8, 16]),
        bass: pick(random, &["X", "X...X...", "X..X..X.", "XXXX"]),
        pluck: pattern(random, PLUCKS),
        pad: random.u8(..3) == 0,
        chords: chords(random),
        gain: [0.55 + 0.4 * random.f32(); 2],
        ..beat
    };
    let verse = Part { pad: verse.pad || verse.pluck.is_empty(), ..verse };
    let chorus = Part {
        bass: pattern(random, BASSES.trim_end_matches(',')),
        pluck: pattern(random, PLUCKS.trim_end_matches(',')),
        pad: true,
        crash: random.u8(..4) > 0,
        chords: chords(random),
        ..if random.bool() { beat } else { drums(beat, random) }
    };
    let bridge = Part { chords: chords(random), pad: true, bars: 8, ..drums(verse, random) };
    let bridge = if random.bool() { bridge } else { Part { kick: "", snare: "", ..bridge } };
    let intro = Part { bars: pick(random, &[4, 8]), bass: "", snare: "", gain: [0.6; 2], ..verse };
    let outro = Part { gain: [0.7, 0.3], ..intro };
    vec![("intro", intro), ("verse", verse), ("chorus", chorus), ("bridge", bridge), ("outro", outro)]
}

fn dance_parts(random: &mut Rng) -> Vec<(&'static str, Part)> {
    let chords = if random.bool() { chords(random) } else { Part::rest(0).chords };
    let mut bars = || pick(random, &[8, 8, 8, 16]);
    let [intro, build, drop] = [Part::intro(bars()), Part::build(bars()), Part::drop(8 + bars() / 16 * 8)];
    let intro = Part { chords, pad: random.u8(..4) > 0, gain: [0.5 + 0.3 * random.f32(); 2], ..intro };
    let groove = Part {
        bars: pick(random, &[8, 8, 16]),
        bass: pattern(random, BASSES.trim_end_matches(',')),
        snare: pick(random, &["", "", ".x.x"]),
        gain: [intro.gain[0] + 0.15 * random.f32(); 2],
        ..intro
    };
    let build = Part {
        chords,
        kick: pick(random, &["", "", "xxxx"]),
        snare: pick(random, &[build.snare, build.snare, "xxxxxxxx", "xxxxxxxxxxxxxxxx"]),
        gain: [0.3 + 0.2 * random.f32(), 0.7 + 0.3 * random.f32()],
        ..build
    };
    let bass = if random.bool() { drop.bass } else { pattern(random, BASSES.trim_end_matches(',')) };
    let drop = Part { bars: pick(random, &[drop.bars, 16]), chords, bass, crash: random.u8(..4) > 0, ..drop };
    let breakdown = Part::breakdown(pick(random, &[8, 8, 16]));
    let outro = Part { bars: 8, ..intro };
    let parts = [intro, groove, build, drop, breakdown, outro];
    ["intro", "groove", "build", "drop", "breakdown", "outro"].into_iter().zip(parts).collect()
}

fn drums(part: Part, random: &mut Rng) -> Part {
    let kick = pattern(random, KICKS.trim_end_matches(','));
    Part { kick, snare: pattern(random, SNARES), hat: pattern(random, HATS), ..part }
}

fn fuller(part: Part, random: &mut Rng) -> Part {
    let hat = if random.bool() { pattern(random, HATS.trim_end_matches(',')) } else { part.hat };
    let pluck = if part.pluck.is_empty() { pattern(random, PLUCKS) } else { part.pluck };
    Part { hat, pluck, pad: true, ..part }
}
