//! Hours of varied music and rough treatment, through the built plugin at full speed.

mod host;

use host::{TestHost, built_plugin, resident_mb};
use rhythmoscope::{Engine, Event, Settings};
use rhythmoscope_synth::{Part, Song};

const RATE_HZ: u32 = 44_100;
/// Resets and bursts of NaN come about this often.
const BLOCKS_PER_FAULT: u32 = 20_000;

fn random_song(random: &mut fastrand::Rng) -> Song {
    let kinds = [
        Part::intro,
        Part::build,
        Part::drop,
        Part::breakdown,
        Part::house,
        Part::straight,
        Part::triplets,
        Part::waltz,
    ];
    let parts: Vec<Part> =
        (0..random.usize(3..8)).map(|_| kinds[random.usize(..kinds.len())](4 << random.u32(..3))).collect();
    Song {
        lead_in_s: 4.0 * random.f64(),
        humanise_s: 0.006 * random.f64(),
        seed: random.u64(..),
        ..Song::new(80.0 + 90.0 * random.f64(), parts)
    }
}

/// The plugin, beside a bare engine that is told the same and shows what it should find.
struct Rig {
    host: TestHost,
    reference: Engine,
    /// The timeline position of the reference's last reset.
    origin_s: f64,
    onsets: [usize; 2],
    boundaries_s: Vec<f64>,
}

impl Rig {
    fn process(&mut self, block: &[f32]) {
        self.host.process(block, None);
        self.reference.process(&[block], &mut |event| match event {
            Event::Onset(_) => self.onsets[0] += 1,
            Event::Boundary(boundary) => self.boundaries_s.push(self.origin_s + boundary.time),
            _ => {}
        });
    }

    fn change_parameters(&mut self, [transients, sections, length_s]: [u8; 3]) {
        let mut settings = Settings::default();
        settings.transient_sensitivity = f32::from(transients) / 100.0;
        settings.section_sensitivity = f32::from(sections) / 100.0;
        settings.section_length_s = f32::from(length_s);
        self.reference.set_settings(settings);
        for (name, value) in [
            ("Transient sensitivity", transients),
            ("Section sensitivity", sections),
            ("Typical section length", length_s),
        ] {
            self.host.set(name, &value.to_string());
        }
    }

    /// Counts the onset notes and forgets the MIDI, which would otherwise grow for hours.
    fn tally(&mut self) {
        self.onsets[1] += self.host.notes(60).len();
        self.host.midi.clear();
    }

    fn play_roughly(&mut self, mut audio: &[f32], may_reset: bool, random: &mut fastrand::Rng) {
        while !audio.is_empty() {
            let block;
            (block, audio) = audio.split_at(random.usize(1..=TestHost::BLOCK).min(audio.len()));
            match random.u32(..BLOCKS_PER_FAULT) {
                0 if may_reset => {
                    // A note that is due on the very next sample goes out before the reset.
                    self.process(&[0.0]);
                    self.host.reset();
                    self.reference.reset();
                    self.origin_s = self.host.clock as f64 / f64::from(RATE_HZ);
                }
                1..=3 => self.process(&[f32::NAN; TestHost::BLOCK]),
                4..=9 => self.change_parameters([random.u8(..=100), random.u8(..=100), random.u8(4..=64)]),
                _ => {}
            }
            self.process(block);
        }
        self.tally();
    }

    /// Plays a minute of steady music. Returns the worst error of a beat note in its second half.
    fn beat_error_ms(&mut self) -> f64 {
        self.change_parameters([50, 50, 16]);
        let (score, start) =
            (Song { lead_in_s: 3.0, ..Song::new(126.0, [Part::house(32)]) }.score(), self.host.clock);
        score.render(RATE_HZ).chunks(TestHost::BLOCK).for_each(|block| self.process(block));
        let notes_s: Vec<f64> =
            self.host.notes(61).iter().map(|sample| (sample - start) as f64 / f64::from(RATE_HZ)).collect();
        self.tally();
        let error_s =
            |true_s: f64| notes_s.iter().map(|note_s| (note_s - true_s).abs()).fold(f64::INFINITY, f64::min);
        1e3 * score.beats[64..].iter().map(|beat| error_s(beat.time_s)).fold(0.0, f64::max)
    }
}

/// Returns the memory at the end of each hour.
fn soak(hours: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(12);
    let mut rig = Rig {
        host: TestHost::new(&built_plugin(), RATE_HZ),
        reference: Engine::new(RATE_HZ, Settings::default()).unwrap(),
        origin_s: 0.0,
        onsets: [0; 2],
        boundaries_s: Vec::new(),
    };
    let first_error_ms = rig.beat_error_ms();
    let mut memory_mb = Vec::new();
    let played_h = |rig: &Rig| rig.host.clock as f64 / f64::from(RATE_HZ) / 3_600.0;
    while played_h(&rig) < hours {
        // Resets stop halfway, so that the engine's clock gets to run for hours too.
        let may_reset = played_h(&rig) < hours / 2.0;
        rig.play_roughly(&random_song(&mut random).render(RATE_HZ), may_reset, &mut random);
        if played_h(&rig) as usize > memory_mb.len() {
            memory_mb.push(resident_mb().unwrap_or_default());
        }
    }
    let last_error_ms = rig.beat_error_ms();
    rig.process(&[0.0]);
    rig.tally();

    let markers_s = rig.host.marker_times_s();
    println!("{:.1} hours, {} onset notes, {} markers", played_h(&rig), rig.onsets[1], markers_s.len());
    println!("Worst beat: {first_error_ms:.2} ms off in the first minute, {last_error_ms:.2} ms in the last");
    assert_eq!(rig.onsets[0], rig.onsets[1], "onsets were lost");
    assert_eq!(markers_s.len(), rig.boundaries_s.len(), "markers were lost");
    assert!(
        markers_s
            .iter()
            .zip(&rig.boundaries_s)
            .all(|(marker_s, boundary_s)| (marker_s - boundary_s).abs() < 1e-6)
    );
    assert!(first_error_ms < 10.0 && last_error_ms < first_error_ms + 2.0);
    memory_mb
}

#[test]
fn a_quarter_of_an_hour_loses_no_event_and_keeps_time() {
    soak(0.25);
}

#[test]
#[ignore = "takes minutes; run by `cargo xtask soak`"]
fn twelve_hours_lose_no_event_and_keep_time_in_flat_memory() {
    let memory_mb = soak(12.0);
    println!("Memory after each hour, in MB: {memory_mb:.1?}");
    // Sparse music takes up to six hours to fill the history.
    let (settled, last) = memory_mb[6..].split_at(3);
    let least = |hours: &[f64]| hours.iter().copied().fold(f64::INFINITY, f64::min);
    assert!(least(last) < least(settled) + 3.0, "memory grows");
}
