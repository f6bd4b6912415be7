//! Random songs from the synthesiser, for the section networks to learn from.

use fastrand::Rng;
use rhythmoscope_synth::{Part, Score, Song};

/// A song, and for each of its sections the start in seconds and the number of its material.
pub fn compose(seed: u64) -> (Score, Vec<(f64, usize)>) {
    let random = &mut Rng::with_seed(seed);
    let (parts, firsts) = form(random);
    let humanise_s = pick(random, &[0.0, 0.0, 0.004, 0.012]);
    let score = Song { humanise_s, ..Song::new(75.0 + 105.0 * random.f64(), parts) }.score();
    let sections = firsts.iter().map(|&(part, material)| (score.section_starts_s[part], material)).collect();
    (score, sections)
}

/// The parts, and for each section the index of its first part and the number of its material.
fn form(random: &mut Rng) -> (Vec<Part>, Vec<(usize, usize)>) {
    use Style::{Band, Dance, Drums, Pads};
    let style = pick(random, &[Band, Band, Band, Dance, Dance, Drums, Drums, Drums, Pads]);
    let mut materials = vec![style.material(random)];
    while materials.len() < 4 {
        let next = if random.bool() {
            style.material(random)
        } else {
            style.vary(materials[materials.len() - 1], random)
        };
        if materials.iter().all(|known| sound_of(known) != sound_of(&next)) {
            materials.push(next);
        }
    }
    let (is_loop, has_fills) = (random.u8(..4) == 0, style != Pads && random.u8(..4) == 0);
    let (mut parts, mut firsts, mut material) = (Vec::new(), Vec::new(), 0);
    for _section in 0..if is_loop { 1 } else { 5 } {
        firsts.push((parts.len(), material));
        let bars = if is_loop { 40 } else { pick(random, &[4, 8, 8, 8, 8, 12, 16, 16]) };
        let part = materials[material];
        if has_fills && part.gain[0] == part.gain[1] {
            let last_chord = &part.chords[3 % part.chords.len()..][..1];
            let fill = Part { bars: 1, snare: "..X...XxXxXX", crash: false, chords: last_chord, ..part };
            parts.extend(
                (0..bars / 4)
                    .flat_map(|four| [Part { bars: 3, crash: part.crash && four == 0, ..part }, fill]),
            );
        } else {
            parts.push(Part { bars, ..part });
        }
        material = (material + random.usize(1..materials.len())) % materials.len();
    }
    parts.extend(random.bool().then_some(Part::rest(3)));
    (parts, firsts)
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Band,
    Dance,
    Drums,
    Pads,
}

// Patterns to choose from. The empty ones at the ends are rests.
pub const KICKS: &str = "XXXX,XXXX,X.X.,X..X..X.,X...X.x.,X.....X...X.....,X..x.x..,X..X..X...X.....,\
    X.....X.X.....X.,X......X..XX....,X...,";
pub const SNARES: &str =
    ".X.X,.X.X,..X.,...x..x.,....X..o.o..X..o,XxXxXxXx,....X........X..,........X.....X.,,";
pub const HATS: &str = "XxXxXxXx,.X.X.X.X,xxxx,XoxoXoxoXoxoXoxo,XxxXxxXxxXxx,X.xX.xX.xX.x,X.xxX.xxX.xxX.xx,";
pub const BASSES: &str = ".X.X.X.X,XxXxXxXx,X,X..X..X.,XXXX,,";
pub const PLUCKS: &str = "X..x..x.,XxxxXxxxXxxxXxxx,xxxxxxxx,.x.x,,,";

impl Style {
    fn material(self, random: &mut Rng) -> Part {
        let chords = chords(random);
        let gain = [pick(random, &[1.0, 1.0, 0.8, 0.6]); 2];
        let drums = Part {
            kick: pattern(random, KICKS.trim_end_matches(',')),
            snare: pattern(random, SNARES),
            hat: pattern(random, HATS),
            gain,
            ..Part::rest(0)
        };
        match self {
            Self::Band => Part {
                bass: pattern(random, BASSES),
                pluck: pattern(random, PLUCKS),
                pad: random.bool(),
                crash: random.u8(..4) == 0,
                chords,
                ..drums
            },
            Self::Dance => {
                let parts = [Part::intro, Part::build, Part::drop, Part::house, Part::breakdown];
                let part = pick(random, &parts)(0);
                Part {
                    crash: part.crash && random.bool(),
                    chords: if random.bool() { chords } else { part.chords },
                    ..part
                }
            }
            Self::Drums => drums,
            Self::Pads => Part {
                pad: true,
                bass: pick(random, &["", "", "X"]),
                pluck: pick(random, &["", "", "x"]),
                chords,
                gain,
                ..Part::rest(0)
            },
        }
    }

    /// The same at the same gain, but for an instrument or two.
    fn vary(self, part: Part, random: &mut Rng) -> Part {
        match (self, random.u8(..5)) {
            (Self::Pads, _) => Part { chords: chords(random), ..part },
            (Self::Drums, 4) | (_, 0) => Part { hat: pattern(random, HATS), ..part },
            (Self::Drums, 2) => Part { kick: pattern(random, KICKS.trim_end_matches(',')), ..part },
            (Self::Drums, _) | (_, 1) => Part {
                kick: pattern(random, KICKS.trim_end_matches(',')),
                snare: pattern(random, SNARES),
                ..part
            },
            (_, 2) if part.pad => Part { chords: chords(random), ..part },
            (_, 3) => Part { pluck: pattern(random, PLUCKS), pad: true, ..part },
            _ => Part { bass: pattern(random, BASSES), kick: pattern(random, KICKS), pad: true, ..part },
        }
    }
}

fn sound_of(part: &Part) -> impl PartialEq {
    let is_pitched = part.pad || !part.bass.is_empty() || !part.pluck.is_empty();
    ([part.kick, part.snare, part.hat, part.bass, part.pluck], part.pad, is_pitched.then_some(part.chords))
}

pub fn chords(random: &mut Rng) -> &'static [u8] {
    (0..pick(random, &[1, 1, 2, 4, 4, 4, 8])).map(|_| random.u8(..7)).collect::<Vec<_>>().leak()
}

pub fn pattern(random: &mut Rng, patterns: &'static str) -> &'static str {
    pick(random, &patterns.split(',').collect::<Vec<_>>())
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}
