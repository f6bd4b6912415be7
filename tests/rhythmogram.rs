//! Jensen's method on human timing.

use rhythmoscope::{Analyzer, ChangeKind, Grouping, Method, Report, Settings};
use rhythmoscope_plots::figure::Mark;
use rhythmoscope_plots::piece::{Heard, View};
use rhythmoscope_synth::{Part, Song};

const RATE_HZ: u32 = 22_050;
const ROCK: Part = Part { kick: "X...XX..", ..Part::straight(0) };
const FUNK: Part =
    Part { kick: "X..X..X...X.....", snare: "....X..o.o..X..o", hat: "XxXxXxXxXxXxXxXx", ..ROCK };

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.method = Method::Rhythm;
    settings
}

/// Each stroke strays evenly, with a standard deviation of `spread_s`.
fn listen(bpm: f64, parts: impl Into<Vec<Part>>, spread_s: f64) -> (Report, Heard) {
    let song = Song { humanise_s: 3f64.sqrt() * spread_s, ..Song::new(bpm, parts) };
    let (mut analyzer, mut heard) = (Analyzer::new(RATE_HZ, settings()).unwrap(), Heard::default());
    analyzer.process_with(&[song.render(RATE_HZ)], &mut heard);
    (analyzer.finish(), heard)
}

fn changes_s(report: &Report) -> Vec<f64> {
    let sections =
        report.sections.iter().filter(|it| !matches!(it.kind, ChangeKind::Start | ChangeKind::Silence));
    sections.map(|section| section.start).collect()
}

#[test]
fn three_minutes_of_one_beat_have_no_boundary_however_loose_or_drifting() {
    for (bpm, end_bpm, beat, spread_s) in [
        (72.0, 72.0, ROCK, 0.010),
        (120.0, 120.0, ROCK, 0.004),
        (168.0, 168.0, ROCK, 0.010),
        (96.0, 96.0, FUNK, 0.008),
        (110.0, 125.0, Part::triplets(0), 0.006),
    ] {
        let (report, _) =
            listen(bpm, [Part { bars: (0.75 * bpm) as u32, end_bpm: Some(end_bpm), ..beat }], spread_s);
        assert_eq!(changes_s(&report), [0.0; 0], "{bpm} BPM");
    }
}

#[test]
fn a_loose_drummers_change_of_pattern_is_found_and_nothing_else() {
    for (bpm, other) in
        [(90.0, FUNK), (120.0, Part::triplets(0)), (140.0, Part { kick: "X..X..X.", hat: "", ..ROCK })]
    {
        let (report, _) = listen(bpm, [ROCK, other].map(|beat| Part { bars: 20, ..beat }), 0.008);
        let found_s = changes_s(&report);
        assert!(matches!(found_s[..], [time_s] if (time_s - 4800.0 / bpm).abs() < 2.0), "{bpm}: {found_s:?}");
    }
}

#[test]
fn the_figure_shows_the_form_and_traces_the_boundaries_that_the_engine_announced() {
    let (report, heard) =
        listen(120.0, [ROCK, Part::triplets(0), ROCK].map(|it| Part { bars: 15, ..it }), 0.006);
    let grouping = Grouping::new(heard.columns.iter().map(|it| (it.time, &it.outline)), settings());
    let traced_s: Vec<f64> = grouping.boundaries_s.iter().map(|times_s| times_s[0]).collect();
    assert_eq!(traced_s, report.boundaries[1..].iter().map(|boundary| boundary.time).collect::<Vec<_>>());
    assert_eq!(traced_s.len(), 2);

    let figure = View::Similarity.figure(&heard, &report, settings());
    let similarity = |at| figure.panels[0].readout(at).rsplit(' ').next().unwrap().parse::<f32>().unwrap();
    assert!(similarity([15.0, 75.0]) > 0.95 && similarity([15.0, 45.0]) < 0.85);
    assert_eq!(figure.panels[1].marks.iter().filter(|mark| matches!(mark, Mark::Dots(_))).count(), 2);
}
