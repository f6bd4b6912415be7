//! Song form: parts with patterns and tempi, arranged into a score.

use crate::{Note, Score, TrueBeat, Voice};

/// A stretch of bars with one pattern for each instrument.
///
/// A pattern divides the bar evenly among its characters: `X` is an accent, `x` a note, `o` a
/// ghost note and anything else a rest. Twelve characters in a bar of four are triplets.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// Its length.
    pub bars: u32,
    /// The metre.
    pub beats_per_bar: u8,
    /// The tempo at its start, where that differs from the tempo before.
    pub bpm: Option<f64>,
    /// The tempo that it glides to.
    pub end_bpm: Option<f64>,
    /// The kick drum's pattern.
    pub kick: &'static str,
    /// The snare drum's pattern.
    pub snare: &'static str,
    /// The hi-hat's pattern.
    pub hat: &'static str,
    /// The bass's pattern, played on the chord's root.
    pub bass: &'static str,
    /// The pattern of an arpeggio over the chord.
    pub pluck: &'static str,
    /// Whether a pad holds the chord.
    pub pad: bool,
    /// Whether a cymbal marks the first downbeat.
    pub crash: bool,
    /// The chords, a bar each, as degrees of A minor from 0.
    pub chords: &'static [u8],
    /// Linear gain at its start and end.
    pub gain: [f32; 2],
}

impl Part {
    /// Silence, and the base for other parts.
    pub const fn rest(bars: u32) -> Self {
        Self {
            bars,
            beats_per_bar: 4,
            bpm: None,
            end_bpm: None,
            kick: "",
            snare: "",
            hat: "",
            bass: "",
            pluck: "",
            pad: false,
            crash: false,
            chords: &[0, 5, 2, 6],
            gain: [1.0, 1.0],
        }
    }

    /// A rock beat in straight eighths.
    pub const fn straight(bars: u32) -> Self {
        Self { kick: "X...X...", snare: "..X...X.", hat: "XxXxXxXx", ..Self::rest(bars) }
    }

    /// A rock beat in triplets.
    pub const fn triplets(bars: u32) -> Self {
        Self { hat: "XxxXxxXxxXxx", ..Self::straight(bars) }
    }

    /// Bars of three.
    pub const fn waltz(bars: u32) -> Self {
        Self { beats_per_bar: 3, kick: "X..", snare: ".xx", bass: "X..", pad: true, ..Self::rest(bars) }
    }

    /// Four on the floor with off-beat hats and bass.
    pub const fn house(bars: u32) -> Self {
        Self { kick: "XXXX", snare: ".x.x", hat: ".X.X.X.X", bass: ".X.X.X.X", pad: true, ..Self::rest(bars) }
    }

    /// A light kick, hats and the pad.
    pub const fn intro(bars: u32) -> Self {
        Self { kick: "xxxx", hat: ".x.x.x.x", pad: true, gain: [0.6, 0.6], ..Self::rest(bars) }
    }

    /// A snare roll that grows, without bass.
    pub const fn build(bars: u32) -> Self {
        Self { snare: "XoxoXoxoXoxoXoxo", pluck: "x..x..x.", pad: true, gain: [0.4, 0.8], ..Self::rest(bars) }
    }

    /// Everything at once.
    pub const fn drop(bars: u32) -> Self {
        Self { hat: "ooXoooXoooXoooXo", pluck: "X..x..X...x.X...", crash: true, ..Self::house(bars) }
    }

    /// The pad and a slow arpeggio, without drums.
    pub const fn breakdown(bars: u32) -> Self {
        Self { pluck: "X..x..x.", pad: true, chords: &[3, 5, 0, 4], gain: [0.7, 0.7], ..Self::rest(bars) }
    }
}

/// Parts in order.
#[derive(Clone, Debug)]
pub struct Song {
    /// The tempo until a part changes it.
    pub bpm: f64,
    /// The form.
    pub parts: Vec<Part>,
    /// Silence before the first beat.
    pub lead_in_s: f64,
    /// The most that a note strays from the grid, either way.
    pub humanise_s: f64,
    /// Seeds the straying.
    pub seed: u64,
}

impl Song {
    /// A song that starts at once and is played exactly.
    pub fn new(bpm: f64, parts: impl Into<Vec<Part>>) -> Self {
        Self { bpm, parts: parts.into(), lead_in_s: 0.0, humanise_s: 0.0, seed: 1 }
    }

    /// Two minutes of dance music: intro, build, drop, breakdown, drop and outro.
    pub fn demo() -> Self {
        let parts = [
            Part::intro(8),
            Part::build(8),
            Part::drop(16),
            Part::breakdown(8),
            Part::drop(16),
            Part::intro(8),
        ];
        Self::new(128.0, parts)
    }

    /// House at 120 BPM in which no bar is like another, nor like any of another seed. It leaks its patterns.
    pub fn varied(bars: u32, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let bar = |_| {
            let mut pattern = || -> &str {
                (0..16).map(|_| ['X', 'x', '.', '.'][random.usize(..4)]).collect::<String>().leak()
            };
            let (pluck, bass) = (pattern(), pattern());
            Part { pluck, bass, chords: vec![random.u8(..7)].leak(), ..Part::house(1) }
        };
        Self::new(120.0, (0..bars).map(bar).collect::<Vec<_>>())
    }

    /// The sound, in mono.
    pub fn render(&self, sample_rate_hz: u32) -> Vec<f32> {
        self.score().render(sample_rate_hz)
    }

    /// Arranges the song.
    pub fn score(&self) -> Score {
        let mut score = Score::default();
        let mut random = fastrand::Rng::with_seed(self.seed);
        let (mut time_s, mut bpm) = (self.lead_in_s, self.bpm);
        for part in &self.parts {
            score.section_starts_s.push(time_s);
            let start_bpm = part.bpm.unwrap_or(bpm);
            bpm = part.end_bpm.unwrap_or(start_bpm);
            let beats_per_bar = u32::from(part.beats_per_bar);
            for bar in 0..part.bars {
                let mut beats_s = vec![time_s];
                for beat in 0..beats_per_bar {
                    score.beats.push(TrueBeat { time_s, bar_position: beat as u8 + 1 });
                    let progress =
                        f64::from(bar * beats_per_bar + beat) / f64::from(part.bars * beats_per_bar);
                    time_s += 60.0 / (start_bpm + (bpm - start_bpm) * progress);
                    beats_s.push(time_s);
                }
                for mut note in notes_of_bar(part, bar, &beats_s) {
                    note.time_s = (note.time_s + self.humanise_s * (2.0 * random.f64() - 1.0)).max(0.0);
                    score.notes.push(note);
                }
            }
        }
        score.duration_s = time_s;
        score
    }
}

/// `beats_s` holds the bar's beats and the next downbeat.
fn notes_of_bar(part: &Part, bar: u32, beats_s: &[f64]) -> Vec<Note> {
    let time_at = |share_of_bar: f64| {
        let beats = share_of_bar * f64::from(part.beats_per_bar);
        let beat = (beats as usize).min(beats_s.len() - 2);
        beats_s[beat] + (beats - beat as f64) * (beats_s[beat + 1] - beats_s[beat])
    };
    let gain = part.gain[0] + (part.gain[1] - part.gain[0]) * bar as f32 / part.bars as f32;
    let root = usize::from(part.chords[bar as usize % part.chords.len()]);
    let chord_tone = |index: usize| pitch_in_a_minor(root + 2 * (index % 3));

    let mut notes = Vec::new();
    let mut play = |pattern: &str, voice_at_step: &dyn Fn(usize) -> Voice| {
        for (step, symbol) in pattern.chars().enumerate() {
            let velocity = match symbol {
                'X' => 1.0,
                'x' => 0.7,
                'o' => 0.4,
                _ => continue,
            };
            let [time_s, end_s] = [step, step + 1].map(|step| time_at(step as f64 / pattern.len() as f64));
            notes.push(Note {
                time_s,
                held_s: end_s - time_s,
                voice: voice_at_step(step),
                velocity: gain * velocity,
            });
        }
    };
    play(part.kick, &|_| Voice::Kick);
    play(part.snare, &|_| Voice::Snare);
    play(part.hat, &|_| Voice::Hat);
    play(part.bass, &|_| Voice::Bass(chord_tone(0) - 24));
    play(part.pluck, &|step| Voice::Pluck(chord_tone(step / 2) + 12));
    if part.crash && bar == 0 {
        play("X", &|_| Voice::Crash);
    }
    if part.pad {
        (0..3).for_each(|index| play("X", &|_| Voice::Pad(chord_tone(index))));
    }
    notes
}

fn pitch_in_a_minor(degree: usize) -> u8 {
    const A3: u8 = 57;
    A3 + [0, 2, 3, 5, 7, 8, 10][degree % 7] + 12 * (degree / 7) as u8
}
