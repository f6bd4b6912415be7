//! Templates, corrections, and the limits of each program.

use super::*;
use std::sync::Arc;

/// With edges at 0.25 + 16 n seconds.
const DANCE: [&str; 8] = ["intro", "build", "drop", "drop", "breakdown", "drop", "outro", "outro"];

pub fn template() -> Option<Arc<Template>> {
    Some(Template::parse(include_str!("../samples/template-v1.json")).unwrap().into())
}

pub fn templated() -> Track {
    track(&DANCE).corrected(Corrections::default(), template())
}

fn pads(track: &Track) -> Vec<(u8, f64)> {
    let mut pads: Vec<_> = track.cues().iter().filter_map(|cue| Some((cue.pad? + 1, cue.time_s))).collect();
    pads.sort_by_key(|&(pad, _)| pad);
    pads
}

fn with_rule(rule: &str) -> Result<Template, String> {
    let pads = [json!({"pad": 1, "rule": rule, "name": "", "color": "#000000"})];
    Template::parse(&json!({"format": "rhythmoscope-template", "version": 1, "pads": pads}).to_string())
}

#[test]
fn a_template_of_version_1_gives_each_pad_its_place_or_leaves_it_empty() {
    assert_eq!(pads(&templated()), [(1, 0.25), (2, 16.25), (3, 64.25), (5, 96.25), (6, 0.25)]);
    let xml = collection(Program::Rekordbox, templated());
    assert!(xml.contains(r#"Name="Loop" Type="4" Start="0.250" End="16.250" Num="5""#), "{xml}");
    assert!(xml.contains("Get &quot;set&quot; &amp; &lt;go&gt;"));
    assert!(
        collection(Program::Traktor, templated())
            .contains(r#"TYPE="5" START="250.000000" LEN="16000.000000""#)
    );
}

#[test]
fn rules_count_runs_of_a_role_and_never_leave_the_track() {
    let song = ["verse", "chorus", "bridge", "chorus"];
    for (roles, rule, expected) in [
        (&DANCE[..], "the second drop", Some(80.25)),
        (&DANCE, "1 Beat after the END of the first drop", Some(64.75)),
        (&DANCE, "last downbeat", Some(126.25)),
        (&DANCE, "64 beats before the drop", Some(0.25)),
        (&DANCE, "65 beats before the drop", None),
        (&DANCE, "a 17-bar loop on the outro", None),
        (&DANCE, "end of the track", None),
        (&song, "last drop", Some(48.25)),
        (&song, "first breakdown", Some(32.25)),
        (&song, "outro", None),
        (&song, "4 bars before the end of the outro", Some(56.25)),
        (&song, "first solo", None),
    ] {
        let track = track(roles).corrected(Corrections::default(), Some(with_rule(rule).unwrap().into()));
        assert_eq!(pads(&track).first().map(|&(_, time_s)| time_s), expected, "{rule}");
    }
}

#[test]
fn shipped_templates_fill_every_pad_and_come_back_from_their_files() {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    assert_eq!(Template::shipped().count(), 3);
    for (name, template) in Template::shipped() {
        template.write(&file).unwrap();
        assert_eq!((template.used_pads().count(), Template::read(&file).unwrap()), (8, template), "{name}");
    }
}

#[test]
fn a_template_that_is_too_large_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 20) + 1).unwrap();
    assert!(Template::read(file.path()).unwrap_err().cause.contains("at most 1 MB"));
}

#[test]
fn a_bad_rule_is_named_with_its_pad() {
    for rule in [
        "",
        "32 beats",
        "the fifth drop",
        "0-bar loop on the intro",
        "9999 bars after the drop",
        "-4 bars after the drop",
        "drop drop",
    ] {
        assert!(with_rule(rule).unwrap_err().starts_with(&format!("pad 1: {rule:?} is no rule")), "{rule}");
    }
}

#[test]
fn corrections_change_their_own_cues_alone_and_hold_after_a_new_analysis() {
    let (cues, mut corrections) = (track(&SONG).cues(), Corrections::default());
    let moved = Cue { time_s: 18.25, name: "Mine".into(), ..cues[1].clone() };
    corrections.replace_cue(Some(&cues[1]), Some(moved.clone()));
    corrections.replace_cue(Some(&cues[2]), None);
    assert_eq!(pads(&track(&SONG).corrected(corrections.clone(), None)), [(1, 0.25), (2, 18.25), (4, 48.25)]);
    let reheard = track(&SONG).shifted(0.5).corrected(corrections.clone(), None);
    assert_eq!(pads(&reheard), [(1, 0.75), (2, 18.25), (4, 48.75)]);

    // Taking another cue's pad swaps the two.
    corrections.replace_cue(Some(&moved), Some(Cue { pad: Some(0), ..moved.clone() }));
    assert_eq!(pads(&track(&SONG).corrected(corrections, None)), [(1, 18.25), (2, 0.25), (4, 48.25)]);
}

#[test]
fn a_grid_is_doubled_halved_nudged_and_given_its_downbeat() {
    let grid = [Tempo::in_quarters(0.25, 120.0, 4), Tempo::in_quarters(6.25, 150.0, 4)];
    let after = |change: Regrid| {
        change.apply(&grid).map(|grid| {
            grid.iter().map(|it| format!("{:.2} {}", it.time_s, it.bpm)).collect::<Vec<_>>().join(", ")
        })
    };
    assert_eq!(after(Regrid::Double).unwrap(), "0.25 240, 6.25 300");
    // The second marker was on the fourth bar line, which is now the middle of a bar.
    assert_eq!(after(Regrid::Halve).unwrap(), "0.25 60, 7.85 75");
    assert_eq!(after(Regrid::Nudge(-0.01)).unwrap(), "0.24 120, 6.24 150");
    assert_eq!(after(Regrid::Downbeat(2.75)).unwrap(), "0.75 120, 6.65 150");
    assert_eq!(after(Regrid::Downbeat(9.05)).unwrap(), "0.25 120, 5.85 150");
    assert_eq!((after(Regrid::Downbeat(2.25)), after(Regrid::Steady(1e3))), (None, None));

    let grid = Regrid::Downbeat(16.75).apply(&track(&SONG).tempo_map);
    assert_eq!(
        pads(&track(&SONG).corrected(Corrections { grid, ..Default::default() }, None))[1],
        (2, 16.75)
    );
}

#[test]
fn rekordbox_gets_the_ten_memory_cues_that_matter_counting_the_users_own() {
    let mut roles = vec!["verse"; 16];
    (roles[0], roles[12], roles[13], roles[15]) = ("intro", "drop", "breakdown", "outro");
    let memory = |xml: &str| marks(xml).into_iter().filter(|mark| mark.starts_with("-1")).collect::<Vec<_>>();
    assert_eq!(memory(&collection(Program::Rekordbox, track(&roles))).len(), 10);
    let own = r#"<POSITION_MARK Name="own" Start="5" Num="-1"/>"#.repeat(6);
    let library = format!(
        r#"<DJ_PLAYLISTS><COLLECTION><TRACK Location="file://localhost/Music/a%20b.wav">{own}</TRACK></COLLECTION></DJ_PLAYLISTS>"#
    );
    let copy = String::from_utf8(with_cues(library.as_bytes(), track(&roles))).unwrap();
    assert_eq!(
        memory(&copy)[6..],
        ["-1 0.250 Intro A", "-1 192.250 Drop A", "-1 208.250 Breakdown A", "-1 240.250 Outro A"]
    );
}

#[test]
fn virtualdj_keeps_its_database_and_gets_cues_on_its_own_grid_and_free_pads() {
    let head = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<VirtualDJ_Database Version=\"8.5\">\r\n \
                <Song FilePath=\"netsearch://dz1\" />\r\n <Song FilePath=\"/Music/a b.wav\" FileSize=\"1\">\r\n  \
                <Scan Bpm=\"0.500000\" />\r\n  <Poi Pos=\"0.27\" Type=\"beatgrid\" />\r\n  <Poi Name=\"own\" Pos=\"9\" Num=\"3\" />";
    let tail = "\r\n </Song>\r\n</VirtualDJ_Database>\r\n";
    assert_eq!(library([head, tail].concat().as_bytes()).unwrap().paths().count(), 1);
    let copy = String::from_utf8(with_cues([head, tail].concat().as_bytes(), templated())).unwrap();
    let added = copy.strip_prefix(head).unwrap().strip_suffix(tail).unwrap();
    let expected =
        ["cue 1 0.270000", "cue 6 0.270000", "loop -1 0.270000", "cue 2 16.270000", "cue 5 96.270000"];
    assert_eq!(values(added, "Poi", &["Type", "Num", "Pos"]), expected);
    assert!(
        added.starts_with("\r\n  <Poi Name=\"Start\"")
            && added.contains(r#"Color="4280869396""#)
            && added.contains(r#"Size="32.0""#)
    );
    assert_eq!(with_cues(copy.as_bytes(), templated()), copy.as_bytes());
}
