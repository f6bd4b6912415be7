//! Roles, letters, drops, warnings and tracks, on synthesised music whose form is known.

use rhythmoscope::{Analyzer, ChangeKind, Event, Report, Role, Section, SectionUpdate, Settings, analyze};
use rhythmoscope_synth::{Part, Song, noise};

const RATE_HZ: u32 = 22_050;

fn listen(channels: &[&[f32]]) -> (Report, Vec<SectionUpdate>) {
    let (mut analyzer, mut updates) = (Analyzer::new(RATE_HZ, Settings::default()).unwrap(), Vec::new());
    analyzer.process_with(channels, &mut |event| {
        if let Event::Section(update) = event {
            updates.push(update);
        }
    });
    (analyzer.finish(), updates)
}

fn last_words(updates: &[SectionUpdate]) -> Vec<SectionUpdate> {
    updates.chunk_by(|a, b| a.time == b.time).map(|section| section[section.len() - 1]).collect()
}

fn form(sections: &[Section]) -> String {
    sections.iter().map(|it| format!("{} {}", it.role.name(), it.label)).collect::<Vec<_>>().join(", ")
}

/// Verse, chorus, a verse with more instruments, and the chorus again.
fn two_verses(bpm: f64) -> Song {
    let chords = &[0, 0, 3, 3, 5, 4, 0, 4];
    let verse = Part { bass: "X...X...", pluck: "X..x..x.", chords, gain: [0.7; 2], ..Part::straight(8) };
    let fuller = Part { pad: true, hat: "XoxoXoxoXoxoXoxo", ..verse };
    let chorus = Part {
        chords: &[5, 6, 2, 2],
        bass: "XxXxXxXx",
        pluck: "XxxxXxxxXxxxXxxx",
        pad: true,
        crash: true,
        ..Part::straight(8)
    };
    Song::new(bpm, [verse, chorus, fuller, chorus])
}

/// Intro, the entry of the bass, build and drop.
fn one_drop(bpm: f64) -> Song {
    let bass_enters = Part { bass: ".X.X.X.X", gain: [0.7; 2], ..Part::intro(8) };
    Song::new(bpm, [Part::intro(8), bass_enters, Part::build(8), Part::drop(16)])
}

#[test]
fn a_verse_that_returns_with_more_instruments_keeps_its_letter_and_its_role() {
    for bpm in [104.0, 122.0] {
        let (report, updates) = listen(&[&two_verses(bpm).render(RATE_HZ)]);
        assert_eq!(form(&report.sections), "verse A, chorus B, verse A, chorus B", "{bpm}");
        let live = last_words(&updates);
        assert_eq!(live.iter().map(|update| update.label.to_string()).collect::<String>(), "ABAB", "{bpm}");
        assert!(live[2].role == Role::Verse && live[3].role.is_peak(), "{bpm}: {live:?}");
    }
}

#[test]
fn a_chorus_that_is_known_is_named_in_half_the_time() {
    let song = two_verses(122.0);
    let (updates, start_s) = (listen(&[&song.render(RATE_HZ)]).1, song.score().section_starts_s[3]);
    let first_word = updates.iter().find(|update| (update.time - start_s).abs() < 0.05).unwrap();
    assert!(first_word.label.0 == 1 && first_word.detected_at < start_s + 4.0, "{first_word:?}");
}

#[test]
fn only_the_drop_is_a_drop_and_its_warning_comes_a_bar_ahead() {
    for bpm in [124.0, 128.0, 140.0] {
        let song = one_drop(bpm);
        let (report, starts_s) = (listen(&[&song.render(RATE_HZ)]).0, song.score().section_starts_s);
        let is_the_drop =
            |times_s: Vec<f64>| matches!(times_s[..], [only_s] if (only_s - starts_s[3]).abs() < 0.05);
        for calls in [&report.alerts, &report.boundaries, &report.warnings] {
            let drops = calls.iter().filter(|call| call.kind == ChangeKind::Drop);
            assert!(is_the_drop(drops.map(|call| call.time).collect()), "{bpm}: {calls:?}");
        }
        assert!(report.alerts.iter().any(|alert| (alert.time - starts_s[1]).abs() < 0.5), "{bpm}");
        let peaks = report.sections.iter().filter(|section| section.role.is_peak());
        assert!(is_the_drop(peaks.map(|peak| peak.start).collect()), "{bpm}: {}", form(&report.sections));
        let roles: Vec<Role> = report.sections.iter().map(|section| section.role).collect();
        assert!(
            roles.starts_with(&[Role::Intro]) && roles.ends_with(&[Role::Build, Role::Drop]),
            "{bpm}: {roles:?}"
        );
        assert!(starts_s[3] - report.warnings[0].detected_at >= 240.0 / bpm, "{bpm}: {:?}", report.warnings);
    }
}

#[test]
fn five_minutes_of_one_loop_give_no_warning_and_no_confident_countdown() {
    for (bpm, part) in [(120.0, Part::straight(150)), (126.0, Part::house(158)), (140.0, Part::drop(175))] {
        let report = listen(&[&Song::new(bpm, [part]).render(RATE_HZ)]).0;
        let confident: Vec<_> = report.phrases.iter().filter(|phrase| phrase.confidence >= 0.5).collect();
        assert!(report.phrases.len() > 140 && confident.is_empty(), "{bpm}: {confident:?}");
        assert_eq!(report.warnings, [], "{bpm}");
    }
}

#[test]
fn cutting_the_file_changes_no_earlier_warning() {
    let audio = Song::demo().render(RATE_HZ);
    let whole = listen(&[&audio]).0;
    assert!(!whole.warnings.is_empty());
    for cut_s in whole.warnings.iter().flat_map(|it| [it.detected_at - 0.02, it.detected_at + 0.02, it.time])
    {
        let cut = listen(&[&audio[..(cut_s * f64::from(RATE_HZ)) as usize]]).0;
        assert!(cut.warnings.iter().eq(whole.warnings.iter().filter(|it| it.detected_at < cut_s)), "{cut_s}");
        assert!(whole.phrases.starts_with(&cut.phrases), "{cut_s}");
    }
}

#[test]
fn one_channel_and_two_that_are_alike_give_the_same_form() {
    let audio = one_drop(128.0).render(RATE_HZ);
    let [mono, stereo] = [1, 2].map(|count| listen(&vec![&audio[..]; count]).0);
    assert_eq!((mono.sections, mono.warnings), (stereo.sections, stereo.warnings));
}

#[test]
fn a_passage_that_only_grows_wider_is_a_change() {
    let mid = Song::new(120.0, [Part::house(32)]).render(RATE_HZ);
    let hiss = noise(mid.len(), 0.05, 1);
    let side = |index: usize| if index < mid.len() / 2 { 0.0 } else { hiss[index] };
    let [left, right] =
        [1.0, -1.0].map(|sign| (0..mid.len()).map(|at| mid[at] + sign * side(at)).collect::<Vec<_>>());
    let novelty_at_the_middle = |channels: &[&[f32]]| {
        let (mut analyzer, mut most) = (Analyzer::new(RATE_HZ, Settings::default()).unwrap(), 0.0f32);
        analyzer.process_with(channels, &mut |event| match event {
            Event::Novelty(novelty) if (novelty.time - 32.0).abs() < 0.3 => most = most.max(novelty.value),
            _ => {}
        });
        most
    };
    let [narrow, wide] = [novelty_at_the_middle(&[&mid]), novelty_at_the_middle(&[&left, &right])];
    assert!(wide > 1.2 * narrow, "{wide} against {narrow}");
}

#[test]
fn each_track_of_a_set_is_judged_by_itself() {
    let first = Song::demo().render(RATE_HZ);
    // Read at another rate, it is in another key and has other drums.
    let second: Vec<f32> =
        two_verses(122.0).render(RATE_HZ * 5 / 4).iter().map(|sample| 0.3 * sample).collect();
    let (report, updates) = listen(&[&[&first[..], &second].concat()]);
    let alone = analyze(&[&second], RATE_HZ, Settings::default()).unwrap().sections;

    let later: Vec<Section> = report.sections.iter().copied().filter(|section| section.track == 2).collect();
    assert!(later.first().is_some_and(|it| (it.start - 120.0).abs() < 1.0), "{:?}", report.sections);
    assert!(report.alerts.iter().any(|alert| (alert.time - 120.0).abs() < 1.0));
    assert_eq!(form(&later), form(&alone));
    assert!(later.iter().zip(&alone).all(|(a, b)| (a.energy - b.energy).abs() < 0.1));
    let live = last_words(&updates).into_iter().find(|update| update.time > 119.0).unwrap();
    assert_eq!((live.track, live.label.0), (2, 0));
}

#[test]
fn a_report_of_the_first_release_still_reads() {
    let report: Report = serde_json::from_str(include_str!("samples/report-v1.json")).unwrap();
    assert_eq!(form(&report.sections), "intro A, drop B");
    assert!(report.warnings.is_empty() && report.phrases[0].confidence == 0.0);
}
