//! The recogniser's thread, and what leaves the audio thread and the outputs.

use crate::music::*;
use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, Strike};
use rhythmoscope_outputs::network::osc::{Osc, OscGroup, OscSettings};
use rhythmoscope_session::show::{Control, DeskSettings};
use rhythmoscope_session::{Playhead, Processor, Session, Setup, ShowSettings};
use rhythmoscope_synth::Song;
use rosc::OscType::{self, Float};
use rosc::{OscMessage, OscPacket};
use std::net::UdpSocket;
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const BLOCK: usize = 500;
const BEAT: u8 = 61;
const DROP: u8 = 72;
const WARNING: u8 = 77;
const CLOCK: u8 = 0xf8;

/// Keeps the time and the key of each note, and the clock's ticks under their status.
struct NotePort {
    samples: usize,
    notes: Vec<(f64, u8)>,
}

impl MidiPort for NotePort {
    fn next_strike(&mut self) -> Option<Strike> {
        None
    }

    fn send(&mut self, offset: usize, [status, key, _]: MidiMessage) -> bool {
        let time_s = (self.samples + offset) as f64 / f64::from(RATE_HZ);
        match status {
            0x90 => self.notes.push((time_s, key)),
            CLOCK => self.notes.push((time_s, CLOCK)),
            _ => {}
        }
        true
    }
}

struct ShowRig {
    session: Session,
    processor: Processor,
    port: NotePort,
    tracks: OneTrack,
    waits_for_recogniser: bool,
}

impl ShowRig {
    /// The tracks come after the audio thread has its engine, as when a library opens late.
    fn new(settings: DeskSettings) -> Self {
        let (session, tracks) = (Session::default(), OneTrack::default());
        session.desk().configure(&settings);
        let processor = Processor::new(session.live_engine(RATE_HZ).unwrap());
        session.set_known_tracks(Some(Box::new(tracks.clone())));
        let port = NotePort { samples: 0, notes: Vec::with_capacity(1 << 16) };
        Self { session, processor, port, tracks, waits_for_recogniser: true }
    }

    /// Fails if the audio thread allocates or frees.
    fn play(&mut self, audio: &[f32]) -> &mut Self {
        for block in audio.chunks(BLOCK) {
            assert_no_alloc(|| {
                self.processor.process([block; 2], Playhead::Free, &Setup::default(), &mut self.port)
            });
            self.port.samples += block.len();
            if self.waits_for_recogniser {
                self.session.wait_for_recogniser();
            }
            self.session.catch_up();
        }
        assert_eq!(violation_count(), 0);
        self
    }

    fn times_s(&self, key: u8) -> Vec<f64> {
        self.port.notes.iter().filter(|note| note.1 == key).map(|note| note.0).collect()
    }
}

#[test]
fn a_drops_note_leaves_on_its_beat_or_early_by_the_offset() {
    let audio = pitched();
    for notes_offset_ms in [0, -250, 100] {
        let mut rig = ShowRig::new(DeskSettings { notes_offset_ms, ..DeskSettings::default() });
        rig.play(&audio[..25 * RATE_HZ as usize]);
        let offset_s = f64::from(notes_offset_ms) / 1e3;
        assert_times(rig.times_s(DROP), [DROP_S / PITCH + offset_s]);
        assert_times(rig.times_s(WARNING), [(DROP_S - 4.0) / PITCH + offset_s.max(0.0)]);
        assert_pulse(rig.times_s(BEAT).iter().map(|time_s| time_s - offset_s), 7.9..24.5, 0.5 / PITCH);
        let playing = rig.session.now_playing().unwrap();
        assert!(playing.is_sure && playing.track.title == "Known");
        assert_times([playing.position_s / PITCH], [playing.time_s]);
    }
}

#[test]
fn a_drop_that_is_moved_while_its_track_plays_fires_in_its_new_place() {
    let mut rig = ShowRig::new(DeskSettings::default());
    *rig.play(&stretch(0.0..12.0)).tracks.0.write().unwrap() = Arc::new(track(20.0));
    assert_times(rig.play(&stretch(12.0..26.0)).times_s(DROP), [20.0]);
}

#[test]
fn the_beats_the_drop_and_the_clock_keep_to_a_corrected_grid_and_not_to_the_sound() {
    // Five and a half of the clock's ticks.
    const SHIFT_S: f64 = 0.115;
    let (mut rig, mut corrected) =
        (ShowRig::new(DeskSettings { clock: true, ..DeskSettings::default() }), track(DROP_S));
    corrected.beats.iter_mut().for_each(|beat| beat.time += SHIFT_S);
    *rig.tracks.0.write().unwrap() = Arc::new(corrected);
    rig.play(&stretch(0.0..36.0));
    let on_grid_s = |key| rig.times_s(key).into_iter().map(|time_s| time_s - SHIFT_S);
    assert_pulse(on_grid_s(BEAT), 8.2..35.2, 0.5);
    assert_times(on_grid_s(DROP), [DROP_S]);
    assert!(
        (60..70).all(|beat| on_grid_s(CLOCK).any(|tick_s| (tick_s - f64::from(beat) / 2.0).abs() < 0.004))
    );
}

#[test]
fn the_operator_halves_and_mutes_a_known_track_as_any_other() {
    let mut rig = ShowRig::new(DeskSettings::default());
    rig.play(&stretch(0.0..10.2)).session.desk().press(Control::Halve);
    rig.play(&stretch(10.2..18.2)).session.desk().press(Control::Mute);
    rig.play(&stretch(18.2..26.0));
    assert_times(rig.times_s(BEAT).into_iter().filter(|&time_s| time_s > 10.2), (11..=18).map(f64::from));
    assert!(rig.times_s(DROP).is_empty());
}

#[test]
fn the_switch_holds_back_a_strangers_drop_and_not_a_known_one() {
    let stranger = &Song::demo().render(RATE_HZ)[..34 * RATE_HZ as usize];
    let mut guessing = ShowRig::new(DeskSettings::default());
    assert!(!guessing.play(stranger).times_s(DROP).is_empty() && !guessing.times_s(WARNING).is_empty());
    let mut rig = ShowRig::new(DeskSettings { known_drops_only: true, ..DeskSettings::default() });
    rig.play(stranger).play(&stretch(10.0..26.0));
    assert_times([rig.times_s(WARNING), rig.times_s(DROP)].concat(), [44.0, 48.0]);
}

#[test]
fn the_switch_is_stored_only_once_it_is_used() {
    let session = Session::default();
    for (text, is_on) in
        [(r#"{"desk": {"known_drops_only": true}}"#, true), (r#"{"desk": {"clock": true}}"#, false)]
    {
        serde_json::from_str::<ShowSettings>(text).unwrap().apply(&session);
        assert_eq!(
            serde_json::to_string(&ShowSettings::of(&session)).unwrap().contains("known_drops_only"),
            is_on
        );
    }
}

#[test]
fn a_stalled_recogniser_only_means_guessing_until_it_is_back() {
    let mut rig = ShowRig::new(DeskSettings::default());
    assert!(rig.play(&stretch(0.0..10.0)).session.now_playing().is_some());
    let tracks = rig.tracks.clone();
    let stall = tracks.0.write().unwrap();
    rig.waits_for_recogniser = false;
    assert_eq!(rig.play(&stretch(10.0..26.0)).session.now_playing(), None);
    drop(stall);
    rig.waits_for_recogniser = true;
    let playing = rig.play(&stretch(26.0..36.0)).session.now_playing().unwrap();
    assert_times([playing.position_s], [playing.time_s]);
    assert_pulse(rig.times_s(BEAT), 8.2..35.8, 0.5);
}

/// What a target gets of the known track from 16 to 32 s.
fn sent_by_osc(settings: impl FnOnce(OscSettings) -> OscSettings) -> Vec<(String, Vec<OscType>)> {
    let (socket, mut rig) = (UdpSocket::bind("127.0.0.1:0").unwrap(), ShowRig::new(DeskSettings::default()));
    let settings = settings(OscSettings::to(&socket.local_addr().unwrap().to_string()));
    rig.session.outputs().configure::<Osc>(vec![settings]);
    rig.play(&stretch(16.0..32.0)).session.outputs().close();
    socket.set_nonblocking(true).unwrap();
    let mut packet = [0; 256];
    let next =
        || match socket.recv(&mut packet).map(|length| rosc::decoder::decode_udp(&packet[..length])).ok()? {
            Ok((_, OscPacket::Message(OscMessage { addr, args }))) => Some((addr, args)),
            other => panic!("{other:?}"),
        };
    std::iter::from_fn(next).collect()
}

#[test]
fn osc_gives_the_title_the_artist_the_position_and_each_cue_as_text() {
    let off =
        OscGroup::ALL.into_iter().map(|(group, _)| group).filter(|&group| group != OscGroup::Track).collect();
    let sent = sent_by_osc(|settings| OscSettings { off, ..settings });
    let values = |name: &str| -> Vec<OscType> {
        let address = format!("/rhythmoscope/{name}");
        sent.iter().filter(|message| message.0 == address).flat_map(|message| message.1.clone()).collect()
    };
    assert_eq!(values("track/title"), ["".into(), "Known".into()]);
    assert_eq!(values("track/artist"), ["".into(), "Synth".into()]);
    assert_eq!(values("track/known"), [0.0, 1.0, 0.0].map(Float));
    assert_eq!(values("cue"), [CUE_NAME.replace('\0', " ").into()]);
    let Some(&[Float(position_s), Float(length_s), Float(rate)]) = values("track/position").last_chunk()
    else {
        panic!()
    };
    assert!((31.5..32.0).contains(&position_s) && length_s == 48.0 && (rate - 1.0).abs() < 0.005);
}

#[test]
fn a_map_can_use_the_title_and_a_cue_by_its_name() {
    let rules = serde_json::json!([
        {"from": "track/title", "to": "/label", "text": "Now: {}"},
        {"from": format!("cue/{}", CUE_NAME.replace('\0', " ")), "to": "/cmd", "text": "Go 3"},
        {"from": "cue/Another", "to": "/cmd", "text": "Go 4"},
    ]);
    let file = tempfile::NamedTempFile::new().unwrap();
    let map = serde_json::json!({"format": "rhythmoscope-osc-map", "version": 1, "rules": rules});
    serde_json::to_writer(&file, &map).unwrap();
    let sent =
        sent_by_osc(|settings| OscSettings { map: file.path().to_str().unwrap().to_owned(), ..settings });
    let expected = [("/label", "Now: "), ("/label", "Now: Known"), ("/cmd", "Go 3")];
    assert_eq!(sent, expected.map(|(address, text)| (address.to_owned(), vec![text.into()])));
}
