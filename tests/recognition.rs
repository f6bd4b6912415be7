//! Known tracks, played as a DJ would, against where they truly are.

use rhythmoscope::recognition::{
    Appearance, Fingerprint, Fingerprinter, Landmark, MemoryIndex, Place, Recogniser, TrackId, TrackIndex,
};
use rhythmoscope_synth::{Note, Part, Score, Song, Voice, noise};
use std::cell::Cell;
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

const RATE_HZ: u32 = 16_000;
/// Every tune has the same tempo and the same drums, which is the hard case.
const BPM: f64 = 125.0;
const BAR_S: f64 = 240.0 / BPM;
const BARS: u32 = 32;
const HOUSE: Part = Part { pad: false, ..Part::house(BARS) };
/// The index has the tunes of the seeds below this.
const KNOWN: u32 = 4;
const STRANGER: u32 = 99;
/// The time that it may take to be sure of a track, and to follow a jump.
const LOCK_S: f64 = 3.0;
const JUMP_S: f64 = 1.5;

/// Random plucks on the sixteenths.
fn line(seed: u32, pitches: Range<u8>) -> Vec<Note> {
    let mut random = fastrand::Rng::with_seed(u64::from(seed) << 8 | u64::from(pitches.start));
    let note = |step: u32| {
        let (time_s, voice) = (f64::from(step) * BAR_S / 16.0, Voice::Pluck(random.u8(pitches.clone())));
        random.bool().then_some(Note { time_s, held_s: 0.1, voice, velocity: 1.5 })
    };
    (0..16 * BARS).filter_map(note).collect()
}

/// Two lines over a beat.
fn duet(beat: Part, low_seed: u32, high_seed: u32) -> Score {
    let mut score = Song::new(BPM, [beat]).score();
    score.notes.extend([line(low_seed, 48..68), line(high_seed, 68..88)].concat());
    score
}

/// Music in which no bar is like another.
fn tune(seed: u32) -> Score {
    duet(HOUSE, seed, seed)
}

static TUNES: LazyLock<Vec<Vec<f32>>> =
    LazyLock::new(|| (0..KNOWN).map(|seed| tune(seed).render(RATE_HZ)).collect());
static INDEX: LazyLock<MemoryIndex> = LazyLock::new(|| index_of(&TUNES));

fn fingerprint(audio: &[f32], rate_hz: u32) -> Fingerprint {
    let mut fingerprinter = Fingerprinter::new(rate_hz);
    fingerprinter.process(&[audio]);
    fingerprinter.finish()
}

fn index_of(tracks: &[Vec<f32>]) -> MemoryIndex {
    let mut index = MemoryIndex::default();
    for (track, audio) in (0..).zip(tracks) {
        index.add(TrackId(track), fingerprint(audio, RATE_HZ));
    }
    index
}

fn samples(duration_s: f64) -> usize {
    (duration_s * f64::from(RATE_HZ)).round() as usize
}

/// Runs of bars, one after the other.
fn bars(audio: &[f32], runs: &[(usize, usize)]) -> Vec<f32> {
    runs.iter()
        .flat_map(|(first, end)| &audio[first * samples(BAR_S)..end * samples(BAR_S)])
        .copied()
        .collect()
}

/// At any tempo and key: rendering at another sample rate moves the pitch, and the notes make up the rest.
fn played(mut score: Score, rate: f64, semitones: f64) -> Vec<f32> {
    let speed = (semitones / 12.0).exp2();
    for note in &mut score.notes {
        note.time_s *= speed / rate;
    }
    score.duration_s *= speed / rate;
    score.render((f64::from(RATE_HZ) / speed).round() as u32)
}

fn follow_in_blocks(
    audio: &[f32],
    rate_hz: u32,
    block: usize,
    index: &dyn TrackIndex,
) -> (Vec<Place>, Vec<Appearance>) {
    let (mut recogniser, mut places) = (Recogniser::new(rate_hz), Vec::new());
    for block in audio.chunks(block) {
        recogniser.process(&[block], index, &mut |place| places.push(place));
    }
    (places, recogniser.tracklist())
}

fn follow(audio: &[f32], index: &dyn TrackIndex) -> (Vec<Place>, Vec<Appearance>) {
    follow_in_blocks(audio, RATE_HZ, 4_096, index)
}

fn during(places: &[Place], times_s: Range<f64>) -> Vec<Place> {
    let inside: Vec<_> = places.iter().filter(|place| times_s.contains(&place.time_s)).copied().collect();
    assert!(!inside.is_empty(), "no place during {times_s:?}");
    inside
}

#[track_caller]
fn assert_sure(places: &[Place], times_s: Range<f64>, track: u32, position_s: impl Fn(f64) -> f64) {
    for place in during(places, times_s) {
        let true_s = position_s(place.time_s);
        let is_right = place.track == Some(TrackId(track)) && (place.position_s - true_s).abs() < 0.025;
        assert!(is_right && place.is_sure, "{place:?} should be at {true_s}");
    }
}

fn tracks(tracklist: &[Appearance]) -> Vec<Option<u32>> {
    tracklist.iter().map(|appearance| appearance.track.map(|track| track.0)).collect()
}

#[test]
fn a_track_is_placed_at_any_tempo_with_key_lock_without_it_and_with_a_key_shift() {
    let unlocked = |rate: f64| (rate, 12.0 * rate.log2());
    let cases = [(1.0, 0.0), unlocked(0.9), unlocked(1.1), (0.9, 0.0), (1.1, 0.0), (0.9, 2.0), (1.1, -2.0)];
    for (rate, semitones) in cases {
        let (places, _) = follow(&played(tune(1), rate, semitones)[samples(10.0)..samples(30.0)], &*INDEX);
        assert_sure(&places, LOCK_S..20.0, 1, |time_s| (time_s + 10.0) * rate);
        assert!(during(&places, 8.0..20.0).iter().all(|place| (place.rate - rate).abs() < 0.004));
    }
}

#[test]
fn a_moving_pitch_fader_is_followed() {
    // To 8 % up, to 8 % down and back, in 40 s.
    let position_s = |time_s: f64| time_s + 0.08 * 40.0 / TAU * (1.0 - (TAU * time_s / 40.0).cos());
    let fine = tune(2).render(8 * RATE_HZ);
    let sample = |index: usize| fine[samples(8.0 * position_s(index as f64 / f64::from(RATE_HZ)))];
    let (places, _) = follow(&(0..samples(40.0)).map(sample).collect::<Vec<_>>(), &*INDEX);
    assert_sure(&places, LOCK_S..40.0, 2, position_s);
}

#[test]
fn a_key_shift_in_mid_track_is_followed() {
    let audio = [bars(&TUNES[0], &[(0, 6)]), bars(&played(tune(0), 1.0, 2.0), &[(6, 12)])].concat();
    let (places, _) = follow(&audio, &*INDEX);
    assert_sure(&places, 6.0 * BAR_S + LOCK_S..12.0 * BAR_S, 0, |time_s| time_s);
    assert!(places.iter().all(|place| place.loop_s.is_none()));
}

#[test]
fn filters_and_a_low_level_do_not_hide_a_track() {
    let music = bars(&TUNES[3], &[(0, 8)]);
    let low_pass = |audio: &[f32]| -> Vec<f32> {
        let smooth = |state: &mut f32, sample: &f32| {
            *state += 0.15 * (sample - *state);
            Some(*state)
        };
        audio.iter().scan(0.0, smooth).collect()
    };
    let high_pass = |audio: &[f32]| -> Vec<f32> { audio.windows(2).map(|pair| pair[1] - pair[0]).collect() };
    let quiet = music.iter().map(|sample| sample * 0.003).collect();
    for audio in [low_pass(&low_pass(&music)), high_pass(&high_pass(&music)), quiet] {
        assert_sure(&follow(&audio, &*INDEX).0, LOCK_S..15.0, 3, |time_s| time_s);
    }
}

#[test]
fn a_blend_hands_over_once_near_its_middle_and_both_tracks_are_listed() {
    let (start_s, end_s) = (8.0 * BAR_S, 16.0 * BAR_S);
    let sample = |index: usize| {
        let share =
            ((index as f64 / f64::from(RATE_HZ) - start_s) / (end_s - start_s)).clamp(0.0, 1.0) as f32;
        (1.0 - share) * TUNES[0][index] + share * TUNES[1][index.saturating_sub(samples(start_s))]
    };
    let (places, tracklist) = follow(&(0..samples(24.0 * BAR_S)).map(sample).collect::<Vec<_>>(), &*INDEX);
    let handover_s = places.iter().find(|place| place.track == Some(TrackId(1))).unwrap().time_s;
    assert!((handover_s - 12.0 * BAR_S).abs() < LOCK_S, "{handover_s}");
    assert_sure(&places, LOCK_S..handover_s, 0, |time_s| time_s);
    assert_sure(&places, handover_s..24.0 * BAR_S, 1, |time_s| time_s - start_s);
    assert_eq!(tracks(&tracklist), [Some(0), Some(1)]);
    assert!((start_s - 1.0..handover_s).contains(&tracklist[1].start_s), "{tracklist:?}");
    assert_eq!((tracklist[0].start_s, tracklist[0].end_s), (0.0, tracklist[1].start_s));
}

#[test]
fn a_loop_is_reported_from_its_first_return_until_it_is_left() {
    for length in [4, 2] {
        let lap = (8 - length, 8);
        let (places, _) = follow(&bars(&TUNES[0], &[(0, 8), lap, lap, lap, (8, 12)]), &*INDEX);
        let (end_s, length_s) = (8.0 * BAR_S, length as f64 * BAR_S);
        let left_s = end_s + 3.0 * length_s;
        assert!(during(&places, 0.0..end_s).iter().all(|place| place.loop_s.is_none()));
        for place in during(&places, end_s + JUMP_S..left_s) {
            let [from_s, to_s] = place.loop_s.unwrap();
            assert!(
                (end_s - 0.2..end_s).contains(&to_s) && (to_s - from_s - length_s).abs() < 0.025,
                "{place:?}"
            );
            let laps = (place.time_s - place.position_s) / length_s;
            assert!(
                place.is_sure && place.position_s < end_s && (laps - laps.round()).abs() < 0.01,
                "{place:?}"
            );
        }
        assert_sure(&places, left_s + JUMP_S..left_s + 7.0, 0, |time_s| time_s - 3.0 * length_s);
        assert!(during(&places, left_s + JUMP_S..left_s + 7.0).iter().all(|place| place.loop_s.is_none()));
    }
}

#[test]
fn a_skip_is_followed_and_is_no_loop() {
    let (places, tracklist) = follow(&bars(&TUNES[2], &[(0, 6), (20, 26)]), &*INDEX);
    assert_sure(&places, 6.0 * BAR_S + JUMP_S..12.0 * BAR_S, 2, |time_s| time_s + 14.0 * BAR_S);
    assert!(places.iter().all(|place| place.loop_s.is_none()));
    assert_eq!(tracks(&tracklist), [Some(2)]);
}

#[test]
fn among_exact_repeats_the_place_is_sure_only_once_the_music_has_told_them_apart() {
    let track = [bars(&TUNES[0], &[(0, 4), (4, 8), (4, 8), (4, 8), (4, 8), (8, 16)])];
    let index = index_of(&track);
    let (places, _) = follow(&bars(&track[0], &[(13, 26)]), &index);
    for place in during(&places, LOCK_S..7.0 * BAR_S) {
        assert!(place.track == Some(TrackId(0)) && !place.is_sure, "{place:?}");
    }
    assert_sure(&places, 7.0 * BAR_S + JUMP_S..13.0 * BAR_S, 0, |time_s| time_s + 13.0 * BAR_S);
    assert!(places.iter().all(|place| place.loop_s.is_none()));

    // Whoever has heard the repeats begin can count them.
    assert_sure(&follow(&track[0], &index).0, LOCK_S..28.0 * BAR_S, 0, |time_s| time_s);
}

#[test]
fn a_stranger_with_the_same_drums_is_let_go_at_once_and_listed_as_one() {
    let stranger = tune(STRANGER).render(RATE_HZ);
    let audio = [&TUNES[0], &stranger, &TUNES[1]].map(|track| bars(track, &[(0, 12)])).concat();
    let (places, tracklist) = follow(&audio, &*INDEX);
    let cuts_s = [12.0 * BAR_S, 24.0 * BAR_S];
    assert!(during(&places, cuts_s[0] + 1.0..cuts_s[1]).iter().all(|place| !place.is_sure));
    assert!(during(&places, cuts_s[0] + 2.0..cuts_s[1]).iter().all(|place| place.track.is_none()));
    assert_eq!(tracks(&tracklist), [Some(0), None, Some(1)]);
    for (appearance, cut_s) in tracklist[1..].iter().zip(cuts_s) {
        assert!((appearance.start_s - cut_s).abs() < 2.0, "{tracklist:?}");
    }
}

#[test]
fn a_first_track_with_the_drums_of_a_known_one_is_not_named() {
    let rate_hz = 22_050;
    let cases = [
        (vec![Song::varied(24, 1)], Song::demo()),
        (vec![Song::varied(8, 1), Song::varied(8, 2)], Song::varied(8, 3)),
    ];
    for (known, stranger) in cases {
        let mut index = MemoryIndex::default();
        for (track, song) in (0..).zip(known) {
            index.add(TrackId(track), fingerprint(&song.render(rate_hz), rate_hz));
        }
        let (places, tracklist) = follow_in_blocks(&stranger.render(rate_hz), rate_hz, 4_096, &index);
        assert_eq!(places.iter().find(|place| place.track.is_some() || place.is_sure), None);
        assert_eq!(tracks(&tracklist), [None]);
    }
}

#[test]
fn a_first_track_is_placed_through_reverberation_and_noise() {
    let dry = bars(&TUNES[1], &[(0, 10)]);
    let (mut heard, mut random) = (noise(dry.len(), 0.05, 1), fastrand::Rng::with_seed(1));
    // Echoes that are together about as loud as the direct sound, and fall by 60 dB in 0.8 s.
    let echoes = (0..100).map(|_| {
        let delay_s = 0.01 + 0.4 * random.f64();
        let sign = if random.bool() { 1.0 } else { -1.0 };
        (samples(delay_s), sign * 0.28 * 0.001_f32.powf(delay_s as f32 / 0.8))
    });
    for (delay, gain) in echoes.chain([(0, 1.0)]) {
        for (sum, sample) in heard[delay..].iter_mut().zip(&dry) {
            *sum += gain * sample;
        }
    }
    assert_sure(&follow(&heard, &*INDEX).0, 2.0 * LOCK_S..10.0 * BAR_S, 1, |time_s| time_s);
}

#[test]
fn a_remix_is_told_from_its_original() {
    let remix = duet(Part::straight(BARS), STRANGER, 1).render(RATE_HZ);
    let audio = [TUNES[0].clone(), bars(&remix, &[(0, 16)])].concat();
    let cut_s = f64::from(BARS) * BAR_S;
    let remix_s = cut_s + LOCK_S..cut_s + 16.0 * BAR_S;
    let (places, tracklist) = follow(&audio, &*INDEX);
    assert!(during(&places, remix_s.clone()).iter().all(|place| !place.is_sure));
    assert_eq!(tracks(&tracklist), [Some(0), None]);

    let mut index = INDEX.clone();
    index.add(TrackId(KNOWN), fingerprint(&remix, RATE_HZ));
    assert_sure(&follow(&audio, &index).0, remix_s, KNOWN, |time_s| time_s - cut_s);
}

#[test]
fn a_pause_of_the_track_keeps_the_place_and_one_of_the_deck_does_not() {
    let mut paused = [bars(&TUNES[0], &[(0, 12)])];
    paused[0][samples(7.0 * BAR_S)..samples(8.0 * BAR_S)].fill(0.0);
    assert_sure(&follow(&paused[0], &index_of(&paused)).0, LOCK_S..12.0 * BAR_S, 0, |time_s| time_s);
    let (places, _) = follow(&paused[0], &*INDEX);
    assert!(during(&places, 7.0 * BAR_S + 0.6..8.0 * BAR_S).iter().all(|place| !place.is_sure));
}

#[test]
fn the_block_size_changes_nothing_and_nor_does_what_comes_later() {
    let audio = [bars(&TUNES[0], &[(0, 4), (2, 4)]), bars(&TUNES[1], &[(0, 4)])].concat();
    let whole = follow_in_blocks(&audio, RATE_HZ, audio.len(), &*INDEX);
    assert_eq!(whole.0.last().unwrap().track, Some(TrackId(1)));
    for block in [1, 61, 1_024] {
        assert_eq!(follow_in_blocks(&audio, RATE_HZ, block, &*INDEX), whole, "blocks of {block}");
    }
    for cut_s in [2.5, 8.1, 12.9] {
        let (places, _) = follow(&audio[..samples(cut_s)], &*INDEX);
        let before: Vec<_> = whole.0.iter().filter(|place| place.detected_at_s <= cut_s).copied().collect();
        assert_eq!(places, before, "cut at {cut_s}");
    }
}

#[test]
fn a_track_is_placed_at_any_sample_rate() {
    let score = Score { duration_s: 8.0, ..tune(1) };
    for rate_hz in [8_000, 11_025, 44_100, 48_000, 384_000] {
        let (places, _) = follow_in_blocks(&score.render(rate_hz), rate_hz, 512, &*INDEX);
        assert_sure(&places, LOCK_S..8.0, 1, |time_s| time_s);
    }
}

#[test]
fn a_reset_forgets_everything() {
    let (audio, mut places) = (bars(&TUNES[1], &[(0, 4)]), Vec::new());
    let mut recogniser = Recogniser::new(RATE_HZ);
    recogniser.process(&[&TUNES[0]], &*INDEX, &mut |_| {});
    recogniser.reset();
    recogniser.process(&[&audio], &*INDEX, &mut |place| places.push(place));
    assert_eq!((places, recogniser.tracklist()), follow(&audio, &*INDEX));
}

#[test]
fn silence_noise_and_faults_name_nothing_and_leave_no_trace() {
    let faults = [0.0, f32::NAN, f32::INFINITY, f32::MAX, 1e-40].map(|value| vec![value; samples(1.0)]);
    let audio = [faults.concat(), noise(samples(5.0), 0.5, 1), bars(&TUNES[0], &[(0, 4)])].concat();
    let (places, _) = follow(&audio, &*INDEX);
    assert!(during(&places, 0.0..10.0).iter().all(|place| place.track.is_none()));
    assert_sure(&places, 10.0 + LOCK_S..17.0, 0, |time_s| time_s - 10.0);
    assert_eq!(fingerprint(&faults.concat(), RATE_HZ).landmarks, []);
    for length in [0, 1, 100] {
        assert_eq!(fingerprint(&TUNES[0][..length], RATE_HZ), Fingerprint::default());
        assert_eq!(follow(&TUNES[0][..length], &*INDEX), (vec![], vec![]));
    }
}

/// What becomes of a texture.
type Ruin = fn(Arc<[u64]>) -> Option<Arc<[u64]>>;

/// The true index with `extra` random postings for each key, and with textures of its own.
struct DamagedIndex {
    extra: u32,
    texture: Ruin,
    visited: Cell<u32>,
}

impl TrackIndex for DamagedIndex {
    fn postings(&self, key: u32, visit: &mut dyn FnMut(TrackId, Landmark)) {
        INDEX.postings(key, visit);
        let mut random = fastrand::Rng::with_seed(key.into());
        for _ in 0..self.extra {
            let key = if random.bool() { key } else { random.u32(..) };
            visit(
                TrackId(u32::MAX - random.u32(..3)),
                Landmark::from_bytes(key, random.u32(..).to_le_bytes()),
            );
        }
        self.visited.set(self.visited.get() + self.extra);
    }

    fn texture(&self, track: TrackId) -> Option<Arc<[u64]>> {
        (self.texture)(INDEX.texture(TrackId(track.0 % KNOWN))?)
    }
}

#[test]
fn an_index_that_gives_nonsense_does_no_harm() {
    let audio = bars(&TUNES[0], &[(0, 8)]);
    let places = |texture| follow(&audio, &DamagedIndex { extra: 20, texture, visited: Cell::new(0) }).0;
    assert_sure(&places(Some), LOCK_S..15.0, 0, |time_s| time_s);
    let ruins: [Ruin; 4] = [
        |_| None,
        |_| Some([].into()),
        |words| Some(vec![u64::MAX; words.len()].into()),
        |words| Some(words.iter().map(|word| word.wrapping_mul(0x9E37_79B9_7F4A_7C15)).collect()),
    ];
    for ruin in ruins {
        assert!(places(ruin).iter().all(|place| place.track.is_none()));
    }
    let cut_at_6_s = places(|words| Some(words[..300].into()));
    assert_sure(&cut_at_6_s, LOCK_S..6.0, 0, |time_s| time_s);
    assert!(during(&cut_at_6_s, 8.0..15.0).iter().all(|place| place.track.is_none()));
}

#[test]
fn common_keys_cause_bounded_work() {
    let index = DamagedIndex { extra: 50_000, texture: Some, visited: Cell::new(0) };
    follow(&TUNES[0][..samples(10.0)], &index);
    // Unbounded, it would be a hundred million a second.
    assert!((1..10 * 330_000).contains(&index.visited.get()), "{:?}", index.visited);
}

#[test]
fn a_landmark_comes_back_from_its_key_and_bytes() {
    let landmarks = fingerprint(&TUNES[0], RATE_HZ).landmarks;
    assert!(landmarks.len() > 5 * 60);
    for landmark in landmarks {
        assert_eq!(Landmark::from_bytes(landmark.key(), landmark.to_bytes()), landmark);
    }
}

#[test]
fn a_recording_is_the_same_at_another_gain_rate_and_padding_but_not_as_an_edit() {
    let (audio, original) = (&TUNES[0], fingerprint(&TUNES[0], RATE_HZ));
    let is_same = |audio: &[f32], rate_hz| {
        let other = fingerprint(audio, rate_hz);
        assert_eq!(original.is_same_recording(&other), other.is_same_recording(&original));
        original.is_same_recording(&other)
    };
    let hiss = noise(audio.len(), 0.0002, 1);
    let worn: Vec<f32> = audio.iter().zip(hiss).map(|(sample, hiss)| 0.1 * sample + hiss).collect();
    assert!(is_same(&worn, RATE_HZ));
    assert!(is_same(&[&vec![0.0; samples(0.05)], &worn[..]].concat(), RATE_HZ));
    assert!(is_same(&tune(0).render(44_100), 44_100));

    assert!(!is_same(&bars(audio, &[(0, 8), (12, 16), (8, 12), (16, 32)]), RATE_HZ));
    assert!(!is_same(&bars(audio, &[(0, 28)]), RATE_HZ));
    assert!(!is_same(&duet(HOUSE, STRANGER, 0).render(RATE_HZ), RATE_HZ));
    assert!(!is_same(&TUNES[1], RATE_HZ));
    let silence = fingerprint(&vec![0.0; audio.len()], RATE_HZ);
    assert!(!silence.is_same_recording(&silence) && !original.is_same_recording(&Fingerprint::default()));
}
