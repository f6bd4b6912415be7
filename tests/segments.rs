//! Rhythmic segment analysis, on the paper's examples and on rhythms of known construction.

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rhythmoscope::OnsetList;
use rhythmoscope::segments::*;
use rhythmoscope_plots::figure::{Dot, Figure, Mark, Point};
use rhythmoscope_plots::segments::{PlotKind, recent_scatter};

const CLAVE: [f64; 5] = [3.0, 3.0, 4.0, 2.0, 4.0];
/// After Figure 5: twice the backbone of Clapping Music, and a coda.
const CLAPPING: [f64; 21] =
    [1., 1., 2., 1., 2., 2., 1., 2., 1., 1., 2., 1., 2., 2., 1., 2., 3., 3., 2., 4., 1.];

fn onsets(intervals_s: impl IntoIterator<Item = f64>) -> OnsetList {
    OnsetList::from_times([0.0].into_iter().chain(intervals_s).scan(0.0, |time_s, interval_s| {
        *time_s += interval_s;
        Some(*time_s)
    }))
}

/// Multiples of a quantum, each off by bell-shaped noise with a deviation of `noise` quanta.
fn played(multiples: impl IntoIterator<Item = f64>, quantum_s: f64, noise: f64) -> OnsetList {
    let mut random = Rng::with_seed(1);
    let mut normal = || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    onsets(multiples.into_iter().map(|multiple| quantum_s * (multiple + noise * normal())))
}

fn study(piece: OnsetList, change: impl FnOnce(&mut Options)) -> Analysis {
    let mut options = Options::default();
    change(&mut options);
    analyze(&[piece], &options).unwrap()
}

fn plain(piece: OnsetList) -> Analysis {
    study(piece, |_| {})
}

fn rhythms(analysis: &Analysis) -> Vec<&str> {
    analysis.cycles.iter().map(|cycle| cycle.ratio.as_str()).collect()
}

/// The uniform, the geometric and the repeated set of Figure 4.
fn synthetic_sets() -> [Analysis; 3] {
    let mut random = Rng::with_seed(2);
    let uniform = onsets((0..2000).map(|_| 0.2 + 1.8 * random.f64()));
    let geometric = played((0..2000).map(|_| (1.0 - random.f64()).log(0.5).floor() + 1.0), 0.2, 0.05);
    [uniform, geometric, played(CLAPPING.repeat(60), 0.5, 0.05)].map(plain)
}

/// The first scatter of the first panel.
fn dots(figure: &Figure) -> &[Dot] {
    let scatter = figure.panels[0].marks.iter().find_map(|mark| match mark {
        Mark::Dots(dots) => Some(dots),
        _ => None,
    });
    scatter.unwrap()
}

#[test]
fn the_loop_1_3_9_clusters_at_three_points_and_not_at_their_mirror_images() {
    let analysis = plain(played([1.0, 3.0, 9.0].repeat(100), 1.0, 0.03));
    let mut places: Vec<Point> = (analysis.clusters.iter().map(|cluster| &cluster.intervals))
        .map(|pair| [pair[0] / (pair[0] + pair[1]), pair[0] + pair[1]])
        .collect();
    places.sort_by(|a, b| a[1].total_cmp(&b[1]));
    assert_eq!(places.len(), 3);
    for (found, expected) in places.iter().zip([[0.25, 4.0], [0.9, 10.0], [0.25, 12.0]]) {
        assert!((found[0] - expected[0]).abs() < 0.005 && (found[1] - expected[1]).abs() < 0.02, "{found:?}");
    }
    assert_eq!(rhythms(&analysis), ["1:3:9"]);
}

#[test]
fn the_papers_two_distances_are_9_and_a_half() {
    assert_eq!(segment_distance(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]), 9.0);
    assert_eq!(pattern_distance(&[0.25, 0.75], &[0.75, 0.25]), 0.5);
}

#[test]
fn anisochrony_runs_from_the_centre_to_the_corners_and_is_never_nan() {
    assert_eq!(anisochrony(&[0.5; 4]), 0.0);
    assert_eq!(anisochrony(&[1.0, 3.0]), 0.5);
    assert_eq!(anisochrony(&[0.0, 2.0, 0.0, 0.0]), 1.0);
    for intervals in [&[][..], &[1.0], &[0.0, 0.0], &[f64::NAN, 1.0]] {
        assert_eq!(anisochrony(intervals), 0.0);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn npvi_is_200_times_the_mean_anisochrony(intervals_s in prop::collection::vec(0.01..5.0, 2..80)) {
        let measures = Measures::of(&[onsets(intervals_s)], &Options::default()).unwrap();
        prop_assert!((measures.npvi - 200.0 * measures.anisochrony).abs() < 1e-9);
    }

    #[test]
    fn any_rhythm_gives_finite_plots_and_clusters_that_add_up(
        powers in prop::collection::vec(-12..12, 3..120),
        base in 1.0..3.0f64,
    ) {
        let piece = onsets(powers.iter().map(|&power| base.powi(power)));
        for kind in [PlotKind::PatternDuration, PlotKind::Phase, PlotKind::Raster, PlotKind::Ratio, PlotKind::Triangle] {
            let analysis = study(piece.clone(), |options| options.length = kind.length());
            let clustered: usize = analysis.clusters.iter().map(|cluster| cluster.size).sum();
            prop_assert_eq!(clustered + analysis.unclustered, analysis.segments().count());
            let all = format!("{:?} {:?}", analysis.measures, kind.figure(&analysis));
            prop_assert!(!all.contains("NaN") && !all.contains("inf"));
        }
    }
}

#[test]
fn only_two_of_the_three_synthetic_sets_are_quantal() {
    let [uniform, geometric, repeated] = synthetic_sets().map(|analysis| analysis.measures);
    assert!(!uniform.quantal && uniform.quantality < 0.15, "{uniform:?}");
    for (measures, quantum_s) in [(geometric, 0.2), (repeated, 0.5)] {
        assert!(measures.quantal && measures.quantality > 0.9, "{measures:?}");
        assert!((measures.quantum / quantum_s - 1.0).abs() < 0.005, "{measures:?}");
    }
    assert!(uniform.entropy > geometric.entropy && geometric.entropy > repeated.entropy);
}

#[test]
fn the_synthetic_sets_look_like_figure_4() {
    let [uniform, geometric, repeated] = synthetic_sets();

    // C1: the uniform set fills the space between the two boundaries, up to both of them.
    let figure = PlotKind::PatternDuration.figure(&uniform);
    let boundaries: Vec<_> = (figure.panels[0].marks.iter())
        .filter_map(|mark| match mark {
            Mark::Line { points, pen } if pen.dashed => Some(points),
            _ => None,
        })
        .collect();
    for (curve, at_quarter) in boundaries.iter().zip([0.2 / 0.25, 2.0 / 0.75]) {
        assert!((curve.iter().find(|point| point[0] == 0.25).unwrap()[1] / at_quarter - 1.0).abs() < 0.02);
    }
    let inside = |&Dot { at: [r, duration], .. }: &Dot| {
        (0.2 / r.min(1.0 - r)..2.0 / r.max(1.0 - r)).contains(&duration)
    };
    assert!(boundaries.len() == 2 && dots(&figure).iter().all(inside));

    // A1: even uniform data makes a flower, with the shorter intervals on the left.
    let raster = PlotKind::Raster.figure(&uniform);
    let (pairs, _) = dots(&raster).as_chunks::<2>();
    assert!(pairs.iter().all(|[left, right]| 0.0 < -left.at[0] && -left.at[0] <= right.at[0]));
    assert!(pairs.is_sorted_by_key(|[left, right]| right.at[0] - left.at[0]));

    // B2: quantal data makes a grid.
    let phase = PlotKind::Phase.figure(&geometric);
    assert!(dots(&phase).iter().flat_map(|dot| dot.at).all(|quanta| (quanta - quanta.round()).abs() < 0.25));
    assert!(geometric.clusters.len() > 15 && geometric.clusters[0].ratio == "1:1");

    // C3 and D3: nine clusters, with no mirror image of 4:1, and about three strong ratios.
    let mut ratios: Vec<&str> = repeated.clusters.iter().map(|cluster| cluster.ratio.as_str()).collect();
    ratios.sort_unstable();
    assert_eq!(ratios, ["1:1", "1:2", "2:1", "2:2", "2:3", "2:4", "3:2", "3:3", "4:1"]);
    let Mark::Area { points, .. } = &PlotKind::Ratio.figure(&repeated).panels[0].marks[0] else { panic!() };
    let modes = points.array_windows().filter(|[a, b, c]| a[1] < b[1] && b[1] >= c[1] && b[1] > 3.0);
    let modes: Vec<f64> = modes.map(|[_, mode, _]| (6.0 * mode[0]).round()).collect();
    assert_eq!(modes, [2.0, 3.0, 4.0]);
    let area: f64 = points.array_windows().map(|[a, b]| a[1] * (b[0] - a[0])).sum();
    assert!((area - 1.0).abs() < 1e-3);
}

#[test]
fn the_clave_is_read_off_the_network_wherever_it_starts_and_at_any_length() {
    for (start, length) in [(0, 2), (1, 2), (2, 3), (3, 2), (4, 6)] {
        let piece = played(CLAVE.repeat(40).into_iter().skip(start), 0.22, 0.06);
        let analysis = study(piece, |options| options.length = length);
        assert_eq!(rhythms(&analysis), ["3:3:4:2:4"]);
        assert!((analysis.cycles[0].duration - 16.0 * 0.22).abs() < 0.03);
    }
}

#[test]
fn variants_of_a_rhythm_begin_where_they_agree() {
    let bars = [&[1.0, 3.0, 4.0][..], &[1.0, 3.0, 4.0], &[1.0, 3.0, 2.0, 2.0]].concat();
    assert_eq!(rhythms(&plain(played(bars.repeat(25), 0.18, 0.05))), ["1:3:4", "1:3:2:2"]);
}

#[test]
fn transitions_under_15_are_pruned_and_clusters_under_10_are_none() {
    let rounds = |count: usize| plain(onsets([0.25, 0.5].repeat(count + 1).into_iter().chain([0.25])));
    let counts = |analysis: Analysis| analysis.transitions.iter().map(|step| step.count).collect::<Vec<_>>();
    assert_eq!(counts(rounds(15)), [16, 15]);
    assert_eq!(counts(rounds(14)), [15]);
    assert_eq!([rounds(9).clusters.len(), rounds(8).clusters.len()], [2, 0]);
}

#[test]
fn a_steady_pulse_is_one_cluster_however_exactly_it_is_played() {
    for noise in [0.0, 0.01, 0.05] {
        let analysis = plain(played([1.0; 1000], 0.25, noise));
        assert_eq!((analysis.clusters.len(), rhythms(&analysis)), (1, vec!["1"]), "{noise}");
        assert!(analysis.unclustered < 10);
    }
}

#[test]
fn the_ticks_of_a_clock_are_neither_clusters_nor_the_quantum() {
    let piece = played(CLAVE.repeat(400), 0.143, 0.04);
    for tick_s in [0.001, 0.01, 512.0 / 22_050.0] {
        let times_s = piece.strokes().iter().map(|stroke| (stroke.time_s / tick_s).round() * tick_s);
        let analysis = plain(OnsetList::from_times(times_s));
        assert_eq!((analysis.clusters.len(), rhythms(&analysis)), (5, vec!["3:3:4:2:4"]), "{tick_s}");
        assert!((analysis.measures.quantum - 0.143).abs() < 0.001);
    }
}

#[test]
fn a_few_sixteenths_among_eighths_set_the_quantum() {
    let bars = [&[2.0; 31][..], &[1.0, 1.0]].concat();
    let measures = plain(played(bars.repeat(20), 0.12, 0.1)).measures;
    assert!((measures.quantum / 0.12 - 1.0).abs() < 0.01, "{measures:?}");
}

#[test]
fn a_given_quantum_is_scored_and_labels_the_clusters() {
    let given =
        |quantum_s| study(played(CLAVE.repeat(20), 0.25, 0.0), |options| options.quantum_s = Some(quantum_s));
    assert_eq!(rhythms(&given(0.125)), ["6:6:8:4:8"]);
    assert_eq!([given(0.125).measures.quantal, given(0.3).measures.quantal], [true, false]);
}

#[test]
fn nothing_spans_two_pieces_or_a_rest() {
    let mut options = Options::default();
    (options.max_interval_s, options.min_transitions, options.min_cluster_size) = (Some(2.0), 1, 2);
    let pieces = [onsets([1.0, 1.0, 1.0, 9.0, 2.0, 2.0, 2.0]), onsets([0.5; 3])];
    let analysis = analyze(&pieces, &options).unwrap();
    let starts: Vec<_> = analysis.segments().map(|segment| (segment.piece, segment.time_s)).collect();
    assert_eq!(starts, [(0, 0.0), (0, 1.0), (0, 12.0), (0, 14.0), (1, 0.0), (1, 0.5)]);
    assert_eq!(analysis.measures.npvi, 0.0);
    assert!(analysis.transitions.len() == 3 && analysis.transitions.iter().all(|step| step.from == step.to));

    options.length = 4;
    assert_eq!(analyze(&pieces, &options), Err(Error::TooShort { needed: 5, found: 4 }));
}

#[test]
fn entropy_counts_patterns_and_distance_is_to_the_reference() {
    // Eleven intervals give the triples 7:2:3, 2:3:7 and 3:7:2 three times each.
    let analysis = study(onsets([0.7, 0.2, 0.3].into_iter().cycle().take(11)), |options| {
        (options.length, options.reference) = (3, Some(vec![7.0, 2.0, 3.0]));
    });
    assert!((analysis.measures.entropy - 3f64.log2()).abs() < 1e-9);
    assert!((analysis.measures.reference_distance.unwrap() - (0.0 + 5.0 + 5.0) / 12.0 / 3.0).abs() < 1e-9);
}

#[test]
fn the_live_scatter_shows_the_recent_past_fading() {
    let piece = onsets([0.25, 0.75].repeat(60));
    let figure = Figure::single(recent_scatter(&piece, 30.0));
    assert_eq!((dots(&figure).len(), dots(&figure)[0].at), (32, [0.25, 1.0]));
    assert!(dots(&figure).is_sorted_by(|newer, older| newer.opacity > older.opacity));
    assert!(figure.panels[0].waiting.is_none() && recent_scatter(&piece, 90.0).waiting.is_some());
}

#[test]
fn clustering_tells_its_progress() {
    let piece = played(CLAVE.into_iter().cycle().take(2000), 0.125, 0.05);
    let mut shares = Vec::new();
    analyze_watched(&[piece], &Options::default(), |done| shares.push(done)).unwrap();
    assert!(shares.is_sorted() && shares[0] < 0.1 && (0.5..=1.0).contains(&shares[shares.len() - 1]));
}
