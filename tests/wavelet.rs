//! The wavelet analysis, on Smith's examples and on rhythms that bend.

use rhythmoscope::wavelet::{
    Analysis, Anchor, Complex32, Error, OMEGA_0, Options, Padding, Ridge, SAMPLE_RATE_HZ, Scales, Scalogram,
    TactusRule, Transform, analyze,
};
use rhythmoscope::{OnsetList, Stroke};
use rhythmoscope_plots::figure::Mark;
use rhythmoscope_plots::wavelet::Live;
use std::f64::consts::TAU;

const PADDINGS: [Padding; 2] = [Padding::Repetition, Padding::Silence];
const RULES: [TactusRule; 2] = [TactusRule::Lowest, TactusRule::Preferred];

fn options(padding: Padding, tactus: TactusRule) -> Options {
    let mut options = Options::default();
    (options.padding, options.tactus) = (padding, tactus);
    options
}

fn every_setting() -> impl Iterator<Item = Options> {
    PADDINGS.into_iter().flat_map(|padding| RULES.map(|rule| options(padding, rule))).chain([as_a_listener()])
}

fn study(times_s: &[f64], options: &Options) -> Analysis {
    analyze(&OnsetList::from_times(times_s.iter().copied()), options).unwrap()
}

/// Onsets from 1 s on, with the given intervals between them.
fn spaced(intervals_s: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut times_s = vec![1.0];
    for interval_s in intervals_s {
        times_s.push(times_s[times_s.len() - 1] + interval_s);
    }
    times_s
}

fn steady(interval_s: f64, intervals: usize) -> Vec<f64> {
    spaced(vec![interval_s; intervals])
}

/// A pulse in bars of the given lengths, whose first beats are accented, and a last downbeat.
fn in_bars(interval_s: f64, bars: &[usize]) -> OnsetList {
    let accents = bars.iter().flat_map(|&beats| (0..beats).map(|beat| if beat == 0 { 1.0 } else { 0.5 }));
    let stroke = |(beat, accent)| Stroke { time_s: beat as f64 * interval_s, accent };
    OnsetList::new(accents.chain([1.0]).enumerate().map(stroke))
}

fn voices_apart(a_s: f64, b_s: f64) -> f64 {
    16.0 * (a_s / b_s).log2().abs()
}

fn ridge_at(analysis: &Analysis, period_s: f64) -> &Ridge {
    let found = analysis.ridges.iter().find(|ridge| voices_apart(ridge.period, period_s) < 1.0);
    found.unwrap_or_else(|| panic!("no ridge at {period_s} s"))
}

/// The share of `times_s` that lie within `tolerance_s` of one of `targets_s`.
fn share_near(times_s: &[f64], targets_s: &[f64], tolerance_s: f64) -> f64 {
    let is_near = |time_s: &&f64| targets_s.iter().any(|target_s| (*time_s - target_s).abs() <= tolerance_s);
    times_s.iter().filter(is_near).count() as f64 / times_s.len() as f64
}

fn assert_follows(beats_s: &[f64], what: &str) {
    for options in every_setting() {
        let analysis = study(beats_s, &options);
        let context = format!("{what}, {options:?}");
        let ridge = &analysis.ridges[analysis.tactus.ridges[0] - 1];
        assert_eq!(analysis.tactus.ridges.len(), 1, "{context}");
        assert!(ridge.start < beats_s[0] + 0.1 && ridge.end > beats_s[beats_s.len() - 1] - 0.1, "{context}");
        for pair in beats_s[2..beats_s.len() - 2].windows(2) {
            let period_s = ridge.period_at((pair[0] + pair[1]) / 2.0).unwrap();
            assert!(voices_apart(period_s, pair[1] - pair[0]) < 1.0, "{context}: {period_s} at {pair:?}");
        }
        assert!(share_near(&analysis.taps, beats_s, 0.04) >= 0.95, "{context}");
        assert!(share_near(&beats_s[1..], &analysis.taps, 0.04) >= 0.95, "{context}");
    }
}

/// Equation 1, summed as it is written.
fn convolved(impulses: impl Iterator<Item = (f64, f32)>, sample: usize, scale: f64) -> Complex32 {
    let term = |(position, value): (f64, f32)| {
        let t = (position - sample as f64) / scale;
        let size = f64::from(value) * (-t * t / 2.0).exp() / scale.sqrt();
        Complex32::from_polar(size as f32, (-OMEGA_0 * t % TAU) as f32)
    };
    impulses.map(term).sum()
}

#[test]
fn the_transform_equals_a_direct_convolution() {
    let signal = rhythmoscope_synth::noise(1500, 1.0, 7);
    let scales = Scales::between(0.02, 10.0);
    let transform = Transform::new(&signal, scales.clone());
    for voice in 0..scales.count() {
        for sample in (0..signal.len()).step_by(53).chain([signal.len() - 1]) {
            let samples = signal.iter().enumerate().map(|(index, &value)| (index as f64, value));
            let error = transform.voice(voice)[sample] - convolved(samples, sample, scales.scale(voice));
            assert!(error.norm() < 1e-4, "voice {voice}, sample {sample}: {error}");
        }
    }
}

#[test]
fn onsets_are_transformed_as_accented_impulses_with_either_padding() {
    let bar = [(0.0, 1.0), (0.3, 0.25), (0.45, 0.5), (1.2, 1.0)];
    let onsets = OnsetList::new(bar.map(|(time_s, accent)| Stroke { time_s: 5.0 + time_s, accent }));
    let looped = (-9..9)
        .flat_map(|round| bar[..3].iter().map(move |&(at, accent)| (at + 1.2 * f64::from(round), accent)));
    for (padding, heard) in [(Padding::Silence, bar.to_vec()), (Padding::Repetition, looped.collect())] {
        let transform = analyze(&onsets, &options(padding, TactusRule::Lowest)).unwrap().transform();
        assert_eq!(transform.samples(), 241);
        for (voice, sample) in (0..transform.scales().count()).flat_map(|voice| [(voice, 0), (voice, 230)]) {
            let impulses = heard.iter().map(|&(time_s, accent)| (time_s * SAMPLE_RATE_HZ, accent));
            let expected = convolved(impulses, sample, transform.scales().scale(voice));
            assert!((transform.voice(voice)[sample] - expected).norm() < 1e-4, "{padding:?}, voice {voice}");
        }
    }
}

#[test]
fn the_inverse_restores_frequency_phase_and_amplitude_and_one_voice_restores_its_partial() {
    let slow = |sample: usize| Complex32::from_polar(0.8, (TAU * sample as f64 / 140.0 + 1.0) as f32);
    let fast = |sample: usize| Complex32::from_polar(0.3, (TAU * sample as f64 / 23.0 - 2.0) as f32);
    let signal: Vec<f32> = (0..6000).map(|sample| (slow(sample) + fast(sample)).re).collect();
    let scales = Scales::between(0.02, 3.0);
    let mut transform = Transform::new(&signal, scales.clone());
    let whole = transform.inverse();
    transform.keep_only(|_| Some(scales.voice(0.7)));
    let partial = transform.inverse();
    for sample in 1500..4500 {
        assert!((whole[sample] - slow(sample) - fast(sample)).norm() < 0.005, "{sample}");
        assert!((partial[sample] / slow(sample)).arg().abs() < 0.005, "{sample}");
    }
}

#[test]
fn figure_5_has_its_tactus_at_1_28_s_and_half_the_energy_at_0_64_s() {
    let beats_s = steady(1.28, 16);
    let analysis = study(&beats_s, &Options::default());
    assert!((analysis.tactus.period - 1.28).abs() < 0.002, "{}", analysis.tactus.period);
    assert_eq!(analysis.tactus.ridges, [ridge_at(&analysis, 1.28).number]);
    let energy = (ridge_at(&analysis, 0.64).magnitude / ridge_at(&analysis, 1.28).magnitude).powi(2);
    assert!((energy - 0.5).abs() < 0.02, "{energy}");
    assert_eq!(analysis.taps.len(), 16);
    assert_eq!(share_near(&analysis.taps, &beats_s, 0.005), 1.0);
    // The wave of that ridge alone has its crests on the beats, and its troughs between them.
    assert!(analysis.tactus_wave()[8 * 256].arg().abs() < 0.01);
    assert!(analysis.tactus_wave()[8 * 256 + 128].arg().abs() > 3.13);
}

#[test]
fn timing_alone_groups_a_pulse_in_fours_or_threes() {
    for group_s in [&[0.305, 0.375, 0.375, 0.445][..], &[0.305, 0.375, 0.445]] {
        for options in PADDINGS.map(|padding| options(padding, TactusRule::Lowest)) {
            let period_s = study(&spaced(group_s.repeat(12)), &options).tactus.period;
            assert!(
                voices_apart(period_s, group_s.iter().sum()) < 1.0,
                "{group_s:?}, {options:?}: {period_s}"
            );
        }
    }
}

#[test]
fn a_change_of_metre_moves_one_ridge_from_1_05_to_1_40_s_and_back() {
    let onsets = in_bars(0.35, &[[3; 4].as_slice(), &[4; 5], &[3; 4]].concat());
    let analysis = analyze(&onsets, &Options::default()).unwrap();
    let bars = &analysis.ridges[analysis.tactus.ridges[0] - 1];
    for (time_s, period_s) in [(1.5, 1.05), (7.7, 1.4), (14.0, 1.05)] {
        assert!(voices_apart(bars.period_at(time_s).unwrap(), period_s) < 1.0, "{time_s}");
    }
    assert!(voices_apart(analysis.ridges[0].period, 0.35) < 1.0);
}

#[test]
fn one_ridge_and_the_taps_follow_an_accelerando_from_90_to_150_bpm() {
    for beats in [32, 64, 200] {
        let bpm = |beat| 90.0 + 60.0 * f64::from(beat) / f64::from(beats - 1);
        assert_follows(&spaced((0..beats).map(|beat| 60.0 / bpm(beat))), &format!("{beats} beats"));
    }
}

#[test]
fn one_ridge_and_the_taps_follow_a_rubato_of_15_percent_every_16_beats() {
    for (bpm, beats) in [(70.0, 96), (100.0, 64), (120.0, 70), (160.0, 128)] {
        for start in [0.0, 0.25, 0.5, 0.75] {
            let sway = |beat| 1.0 + 0.15 * (TAU * (f64::from(beat) / 16.0 + start)).sin();
            let what = format!("{bpm} BPM from {start}");
            assert_follows(&spaced((0..beats).map(|beat| 60.0 / (bpm * sway(beat)))), &what);
            assert_follows(&spaced((0..beats).map(|beat| 60.0 / bpm * sway(beat))), &what);
        }
    }
}

#[test]
fn an_upbeat_does_not_shift_the_taps() {
    let beats_s = steady(0.6, 32);
    for upbeat in [0.125, 0.25, 1.0 / 3.0, 0.5, 0.75] {
        for options in every_setting() {
            let taps = study(&[&[beats_s[0] - 0.6 * upbeat], &beats_s[..]].concat(), &options).taps;
            assert_eq!(taps.len(), beats_s.len(), "{upbeat}, {options:?}: {taps:?}");
            assert_eq!(share_near(&taps, &beats_s, 0.04), 1.0, "{upbeat}, {options:?}: {taps:?}");
            assert_eq!(share_near(&taps[3..30], &beats_s, 0.01), 1.0, "{upbeat}, {options:?}: {taps:?}");
        }
    }
}

#[test]
fn taps_begin_on_the_chosen_onset_and_keep_its_place_in_the_bar() {
    let onsets = in_bars(0.4, &[4; 12]);
    for (anchor, first_s) in [(Anchor::Onset(1), 0.0), (Anchor::default(), 0.4), (Anchor::Onset(12), 4.4)] {
        let mut options = Options::default();
        options.anchor = anchor;
        let taps = analyze(&onsets, &options).unwrap().taps;
        let expected: Vec<f64> =
            (0..13).map(|bar| first_s + 1.6 * f64::from(bar)).filter(|&at| at < 19.3).collect();
        assert_eq!(taps.len(), expected.len(), "{anchor:?}");
        assert_eq!(share_near(&taps, &expected, 0.02), 1.0, "{anchor:?}: {taps:?}");
    }
}

#[test]
fn taps_on_the_crests_find_the_accents_wherever_the_rhythm_begins() {
    let onsets = OnsetList::new(in_bars(0.4, &[4; 12]).strokes()[1..46].iter().copied());
    let mut options = Options::default();
    options.anchor = Anchor::Crests;
    let taps = analyze(&onsets, &options).unwrap().taps;
    let downbeats_s: Vec<f64> = (1..12).map(|bar| 1.6 * f64::from(bar)).collect();
    assert_eq!(share_near(&downbeats_s, &taps, 0.02), 1.0, "{taps:?}");
}

#[test]
fn the_lowest_ridge_is_the_bar_the_preferred_one_the_beat_and_any_can_be_named() {
    let onsets = in_bars(0.5, &[4; 16]);
    let with = |rule| analyze(&onsets, &options(Padding::Repetition, rule)).unwrap();
    assert!(voices_apart(with(TactusRule::Lowest).tactus.period, 2.0) < 0.2);
    let preferred = with(TactusRule::Preferred);
    assert!(voices_apart(preferred.tactus.period, 0.5) < 0.2);
    let named = with(TactusRule::Ridge(ridge_at(&preferred, 1.0).number));
    assert!(
        named.taps.len() == 32 && named.taps.windows(2).all(|pair| (pair[1] - pair[0] - 1.0).abs() < 0.04)
    );
}

#[test]
fn the_taps_pause_in_a_long_rest_and_go_on_after_it() {
    let beats_s = spaced([vec![0.5; 40], vec![200.0], vec![0.5; 30]].concat());
    for options in every_setting() {
        let taps = study(&beats_s, &options).taps;
        assert_eq!(share_near(&beats_s[1..], &taps, 0.02), 1.0, "{options:?}");
        assert!(!taps.iter().any(|tap| (24.0..218.0).contains(tap)), "{options:?}");
    }
}

#[test]
fn an_uneven_pulse_is_its_own_tactus_through_ten_minutes() {
    let mut random = fastrand::Rng::with_seed(3);
    let beats_s: Vec<f64> =
        steady(1.0 / 3.0, 1800).iter().map(|at| at + 0.02 * (random.f64() - 0.5)).collect();
    let analysis = study(&beats_s, &Options::default());
    assert_eq!((analysis.tactus.ridges.len(), analysis.taps.len()), (1, 1800));
    assert_eq!(share_near(&analysis.taps, &beats_s, 0.02), 1.0);
}

#[test]
fn two_onsets_are_a_pulse_however_fast_or_slow() {
    for interval_s in [0.12, 0.5, 3.0, 20.0] {
        let period_s = study(&steady(interval_s, 1), &Options::default()).tactus.period;
        assert!(voices_apart(period_s, interval_s) < 0.1, "{interval_s}: {period_s}");
    }
}

#[test]
fn what_cannot_be_analysed_gets_a_clear_message() {
    let failure = |times_s: &[f64], options: Options| {
        analyze(&OnsetList::from_times(times_s.iter().copied()), &options).unwrap_err()
    };
    let mut options = Options::default();
    assert_eq!(failure(&[], options).to_string(), "no onsets; a rhythm needs at least two");
    assert_eq!(failure(&[1.0], options).to_string(), "only one onset; a rhythm needs at least two");
    assert_eq!(failure(&[0.0, 1e9], options), Error::Duration(1e9));
    assert_eq!(failure(&[0.0, 1e-9], options), Error::Duration(1e-9));
    options.tactus = TactusRule::Ridge(999);
    assert!(matches!(failure(&[0.0, 1.0], options), Error::NoSuchRidge { number: 999, .. }));
    options.anchor = Anchor::Onset(3);
    assert_eq!(failure(&[0.0, 1.0], options), Error::NoSuchOnset { number: 3, count: 2 });
}

#[test]
fn any_rhythm_gives_ordered_taps_within_it() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..40 {
        let longest_s = 10f64.powf(2.0 * random.f64() - 1.3);
        let times_s = spaced((0..random.usize(2..20)).map(|_| 0.03 + longest_s * random.f64().powi(3)));
        let onsets =
            OnsetList::new(times_s.iter().map(|&time_s| Stroke { time_s, accent: random.f32() - 0.2 }));
        let mut options = options(PADDINGS[random.usize(..2)], RULES[random.usize(..2)]);
        options.anchor = Anchor::suiting(options.tactus);
        let taps = analyze(&onsets, &options).unwrap().taps;
        assert!(taps.is_sorted_by(|a, b| a < b), "{times_s:?}");
        assert!(taps.iter().all(|tap| (1.0..times_s[times_s.len() - 1] + 0.06).contains(tap)), "{times_s:?}");
    }
}

#[test]
fn the_live_window_shades_what_the_future_will_change_and_the_rest_stays() {
    let onsets = OnsetList::from_times(spaced([vec![0.5; 60], vec![0.37; 30]].concat()));
    let (early, late) = (Live::new(&onsets, 31.0), Live::new(&onsets, 36.0));
    let settled = early.newest_settled(early.ridge_near([25.0, 0.55]).unwrap());
    let followed = late.ridge_near(settled).unwrap();
    assert!(voices_apart(followed.period_at(settled[0]).unwrap(), settled[1]) < 0.5);
    assert!(voices_apart(late.ridge_near([34.0, 0.37]).unwrap().period_at(34.0).unwrap(), 0.37) < 0.1);

    let (early, late) = (early.figure(None), late.figure(None));
    assert!((late.panels[0].x.range[0] - early.panels[0].x.range[0] - 5.0).abs() < 1e-9);
    let ([Mark::Heatmap(before), veil @ ..], [Mark::Heatmap(after), ..]) =
        (&early.panels[0].marks[..], &late.panels[0].marks[..])
    else {
        panic!("no scaleogram")
    };
    let column_s = (before.x_range[1] - before.x_range[0]) / before.columns() as f64;
    let shift = ((after.x_range[0] - before.x_range[0]) / column_s).round() as usize * before.rows;
    // Each picture has its own brightness, which a cell on the steady pulse tells.
    let steady =
        shift + (0..before.rows).max_by(|&a, &b| after.values[a].total_cmp(&after.values[b])).unwrap();
    let gain = after.values[steady - shift] / before.values[steady];
    let mut greatest_change = [0.0f32; 2];
    for (cell, (before_value, after_value)) in (shift..).zip(before.values[shift..].iter().zip(&after.values))
    {
        let time_s = before.x_range[0] + (cell / before.rows) as f64 * column_s;
        let period_s = before.y_range[0] * ((cell % before.rows) as f64 / 16.0).exp2();
        let covers =
            |mark: &Mark| matches!(mark, Mark::Block { x, y, .. } if time_s >= x[0] && period_s >= y[0]);
        let is_veiled = veil.iter().any(covers);
        let change = &mut greatest_change[usize::from(is_veiled)];
        *change = change.max((gain * before_value - after_value).abs());
    }
    assert!(greatest_change[0] < 0.04 && greatest_change[1] > 0.2, "{greatest_change:?}");
}

#[test]
fn the_live_window_says_what_it_waits_for() {
    let figure = Live::new(&OnsetList::from_times([1.0, 2.0, 99.0]), 100.0).figure(None);
    assert!(figure.panels.iter().all(|panel| panel.waiting.as_deref() == Some("Listening for onsets")));
}

#[test]
fn a_long_analysis_tells_its_progress_up_to_the_end() {
    let onsets = OnsetList::from_times((0..800).map(|beat| 0.5 * f64::from(beat)));
    let mut shares = Vec::new();
    rhythmoscope::wavelet::analyze_watched(&onsets, &Options::default(), |done| shares.push(done)).unwrap();
    assert!(shares.is_sorted() && shares[0] < 0.5 && shares.last() == Some(&1.0), "{shares:?}");
}

/// The first eight bars of Greensleeves, in quavers from its upbeat, and a time for each quaver that
/// passes through the four which Smith §4.3 gives for its semiquavers.
fn greensleeves() -> (Vec<f64>, impl Fn(f64) -> f64) {
    let (bar, dotted) = ([2.0, 1.0, 1.5, 0.5, 1.0], [1.5, 0.5, 1.0]);
    let notes =
        [&[1.0][..], &bar.repeat(3), &[2.0, 1.0, 2.0, 1.0], &bar.repeat(2), &dotted.repeat(2), &[3.0]];
    let quavers = spaced(notes.concat()).iter().map(|quaver| quaver - 1.0).collect();
    // Between those, each half of the tune slows towards its end.
    let sway =
        [(0.0, 0.0), (5.5, 1.74), (11.5, 3.6), (19.0, 5.75), (25.0, 7.72), (29.5, 9.07), (35.5, 10.91)];
    let sway = [&sway[..], &[(40.0, 12.28), (46.0, 14.3)]].concat();
    let time_s = move |quaver: f64| {
        let [(from, from_s), (to, to_s)] = *sway.array_windows().find(|[_, to]| quaver <= to.0).unwrap();
        from_s + (quaver - from) / (to - from) * (to_s - from_s)
    };
    (quavers, time_s)
}

#[test]
fn figures_8_and_9_greensleeves_has_one_ridge_near_0_91_s_whose_taps_follow_the_rubato() {
    let (quavers, time_s) = greensleeves();
    let onsets_s: Vec<f64> = quavers.iter().map(|&quaver| time_s(quaver)).collect();
    let beats_s: Vec<f64> = (0..16).map(|beat| time_s(1.0 + 3.0 * f64::from(beat))).collect();
    let mut options = Options::default();
    options.longest_period_s = Some(1.5);
    let analysis = study(&onsets_s, &options);
    assert!(voices_apart(analysis.tactus.period, 0.91) < 1.0, "{}", analysis.tactus.period);
    let ridge = &analysis.ridges[analysis.tactus.ridges[0] - 1];
    assert!(ridge.start < 0.1 && ridge.end > 14.2, "{} to {}", ridge.start, ridge.end);
    assert!(ridge.period_at(6.7).unwrap() > 1.05 * ridge.period_at(4.5).unwrap());
    assert_eq!(analysis.taps[0], onsets_s[1]);
    assert!(share_near(&beats_s[..15], &analysis.taps, 0.07) > 0.9, "{:?} for {beats_s:?}", analysis.taps);
    // A metronome at the same mean tempo does not.
    let metronome_s: Vec<f64> = (0..16).map(|beat| onsets_s[1] + 0.932 * f64::from(beat)).collect();
    assert!(share_near(&beats_s, &metronome_s, 0.07) < 0.7);

    // Each semiquaver and the note after it light up the short periods.
    let (transform, voice) = (analysis.transform(), analysis.scales.voice(0.15));
    let magnitude = |time_s: f64| transform.voice(voice)[(time_s * SAMPLE_RATE_HZ) as usize].norm();
    for semiquaver_s in [1.74, 3.6, 9.07, 10.91] {
        assert!(magnitude(semiquaver_s + 0.075) > 1.5 * magnitude(onsets_s[1]), "{semiquaver_s}");
    }
}

#[test]
fn figure_7_the_cliche_has_its_beat_as_the_lowest_whole_ridge_and_a_tap_in_its_rest() {
    // Shave and a haircut, with a triplet.
    let analysis =
        study(&spaced([3.0, 1.0, 1.0, 1.0, 3.0, 6.0, 3.0].map(|ticks| ticks / 6.0)), &Options::default());
    assert!(voices_apart(analysis.tactus.period, 0.5) < 0.5 && analysis.tactus.ridges.len() == 1);
    assert_eq!((analysis.taps.len(), share_near(&steady(0.5, 6)[1..], &analysis.taps, 0.02)), (6, 1.0));
    let triplet = ridge_at(&analysis, 1.0 / 6.0);
    assert!(triplet.period_at(1.75).is_some() && triplet.period_at(3.5).is_none());
}

#[test]
fn phase_congruency_peaks_on_the_beats_and_highest_on_the_downbeats() {
    let analysis = analyze(&in_bars(0.5, &[4; 12]), &Options::default()).unwrap();
    let congruency = Scalogram::new(&analysis.impulses, &analysis.scales, [8.0, 10.0], 1).congruency;
    let [downbeat, between, second, third] = [0, 50, 100, 200].map(|sample| congruency[sample]);
    assert!(downbeat > 0.9 && downbeat > third.max(second) + 0.1, "{downbeat} {second} {third}");
    assert!(second.min(third) > 2.0 * between, "{second} {third} {between}");
}

fn as_a_listener() -> Options {
    let mut options = options(Padding::Repetition, TactusRule::Preferred);
    options.anchor = Anchor::suiting(options.tactus);
    options
}

#[test]
fn taps_on_the_accents_find_the_beat_of_an_excerpt_that_swings_and_begins_off_it() {
    let pair =
        |beat| [(0.0, 1.0), (0.67, 0.7)].map(|(at, accent)| Stroke { time_s: 0.55 * (beat + at), accent });
    let onsets = OnsetList::new((0..40).map(f64::from).flat_map(pair));
    let beats_s: Vec<f64> = (0..40).map(|beat| 0.55 * f64::from(beat)).collect();
    assert_eq!(analyze(&onsets, &as_a_listener()).unwrap().taps, beats_s[1..]);
}

#[test]
fn taps_on_the_accents_follow_a_rubato_and_an_accelerando_and_pause_in_a_rest() {
    let rubato = (0..96).map(|beat| 0.6 * (1.0 + 0.15 * (TAU * f64::from(beat) / 16.0).sin()));
    let accelerando = (0..32).map(|beat| 60.0 / (90.0 + 60.0 * f64::from(beat) / 31.0));
    let with_rest = [vec![0.5; 40], vec![200.0], vec![0.5; 30]].concat();
    for beats_s in [spaced(rubato), spaced(accelerando), spaced(with_rest), steady(0.12, 1), steady(20.0, 3)]
    {
        assert_eq!(study(&beats_s, &as_a_listener()).taps, beats_s[1..]);
    }
}
