//! Corrected sections, and what follows them.

use super::*;
use SectionEdit::{Join, Move, SetRole, Split};
use rhythmoscope::recognition::KnownTrack;
use rhythmoscope::{ChangeKind, Role};

/// Each step goes through its stored form, as in the app.
fn edited(heard: &Track, edits: &[SectionEdit]) -> Track {
    edits.iter().fold(heard.clone(), |track, &edit| {
        let sections = track.sections_after(edit).or(track.corrections.sections);
        let stored = serde_json::to_string(&Corrections { sections, ..Corrections::default() }).unwrap();
        heard.clone().corrected(serde_json::from_str(&stored).unwrap(), heard.template.clone())
    })
}

fn form(track: &Track) -> String {
    let words = track.sections.iter().map(|it| format!("{} {} {}", it.start, it.role.name(), it.kind.name()));
    words.collect::<Vec<_>>().join(", ")
}

fn cue_times_s(track: &Track) -> Vec<f64> {
    track.cues().iter().map(|cue| cue.time_s).collect()
}

#[test]
fn a_drop_fires_where_a_run_of_drops_begins() {
    let after = |edits: &[SectionEdit]| form(&edited(&track(&["intro", "drop", "breakdown"]), edits));
    assert_eq!(after(&[Move(1, 20.25)]), "0 intro change, 20.25 drop drop, 32.25 breakdown breakdown");
    assert_eq!(
        after(&[Split(1, 24.25)]),
        "0 intro change, 16.25 drop drop, 24.25 drop change, 32.25 breakdown breakdown"
    );
    assert_eq!(
        after(&[Split(1, 24.25), SetRole(1, Role::Build)]),
        "0 intro change, 16.25 build change, 24.25 drop drop, 32.25 breakdown breakdown"
    );
    assert_eq!(
        after(&[SetRole(1, Role::Silence), SetRole(2, Role::Chorus)]),
        "0 intro change, 16.25 silence silence, 32.25 chorus drop"
    );
    assert_eq!(after(&[Join { kept: 1, absorbed: 0 }]), "0 drop start, 32.25 breakdown breakdown");
    assert_eq!(after(&[Join { kept: 0, absorbed: 1 }]), "0 intro change, 32.25 breakdown breakdown");
}

#[test]
fn joined_sections_have_the_mean_of_their_energies_over_time() {
    let joined = edited(&track(&SONG), &[Move(2, 40.25), Join { kept: 1, absorbed: 2 }]).sections[1];
    assert!((joined.energy - (0.75 * 0.9 + 0.25 * 0.4)).abs() < 1e-6, "{joined:?}");
}

#[test]
fn an_edit_that_would_leave_no_section_or_names_none_is_not_made() {
    let impossible = [
        Move(0, 4.0),
        Move(1, 32.0),
        Move(4, 60.0),
        Split(1, 16.3),
        Split(1, 40.0),
        Split(1, f64::NAN),
        Join { kept: 0, absorbed: 2 },
        Join { kept: 3, absorbed: 4 },
        SetRole(4, Role::Drop),
    ];
    for edit in impossible {
        assert_eq!(track(&SONG).sections_after(edit), None, "{edit:?}");
    }
}

#[test]
fn a_placed_boundary_stays_off_the_grid_in_cues_templates_and_exports() {
    let moved = edited(&track(&SONG), &[Move(1, 21.1)]);
    assert_eq!(cue_times_s(&moved), [0.25, 21.1, 32.25, 48.25]);
    assert_eq!(moved.summary().regions()[1].start_s, 21.1);
    assert!(
        marks(&collection(Program::Rekordbox, moved.clone().shifted(0.1)))
            .contains(&"1 21.200 Drop A".into())
    );

    let other_grid = rekordbox_library(r#"<TEMPO Inizio="0.3" Bpm="120" Metro="4/4" Battito="1"/>"#);
    let copy = marks(&merged(&other_grid, moved.clone()));
    assert!(
        copy.contains(&"1 21.100 Drop A".into()) && copy.contains(&"2 32.300 Breakdown A".into()),
        "{copy:?}"
    );

    let mixing = Template::parse(include_str!("../../templates/mixing.json")).unwrap();
    let cues = track(&SONG).corrected(moved.corrections, Some(mixing.into())).cues();
    assert_eq!(cues.iter().find(|cue| cue.pad == Some(3)).unwrap().time_s, 21.1);
}

#[test]
fn stored_sections_open_and_end_with_a_file_that_is_a_little_shorter() {
    let corrections = serde_json::from_str(include_str!("../samples/corrections-sections.json")).unwrap();
    let corrected = track(&SONG).corrected(corrections, None);
    assert_eq!(form(&corrected), "0 intro start, 20.75 drop drop");
    assert_eq!((cue_times_s(&corrected), corrected.sections[1].end), (vec![0.25, 20.75], 64.25));
}

fn any_edit() -> impl Strategy<Value = SectionEdit> {
    let role = prop::sample::select(vec![Role::Build, Role::Drop, Role::Breakdown, Role::Silence]);
    prop_oneof![
        (0..6_usize, 0.0..65.0).prop_map(|(index, time_s)| Move(index, time_s)),
        (0..6_usize, 0.0..65.0).prop_map(|(index, time_s)| Split(index, time_s)),
        (0..6_usize, 0..6_usize).prop_map(|(kept, absorbed)| Join { kept, absorbed }),
        (0..6_usize, role).prop_map(|(index, role)| SetRole(index, role)),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn after_any_edits_sections_cover_the_track_and_drops_and_cues_agree_with_them(
        edits in prop::collection::vec(any_edit(), 0..40),
    ) {
        let track = edited(&track(&SONG), &edits);
        let (sections, cues_s) = (&track.sections, cue_times_s(&track));
        prop_assert_eq!((sections[0].start, sections[sections.len() - 1].end), (0.0, track.duration_s));
        let show = KnownTrack { sections: sections.clone(), ..KnownTrack::default() };
        let drops_s = sections.iter().filter(|it| it.kind == ChangeKind::Drop).map(|it| it.start);
        prop_assert!(drops_s.eq(show.drops_s()), "{}", form(&track));
        for [before, section] in sections.array_windows() {
            prop_assert!(before.start < before.end && before.end == section.start);
            let is_placed = track.corrections.sections.iter().any(|it| it.placed_s.contains(&section.start));
            prop_assert!(!is_placed || section.role == Role::Silence || cues_s.contains(&section.start));
        }
    }
}
