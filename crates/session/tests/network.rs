//! OSC and OS2L, to programs on loopback that behave and that do not.

use rhythmoscope::{Beat, ChangeKind, Event, Label};
use rhythmoscope_outputs::OutputTiming;
use rhythmoscope_outputs::network::os2l::{Os2l, Os2lSettings};
use rhythmoscope_outputs::network::osc::{Osc, OscGroup, OscSettings};
use rhythmoscope_outputs::network::{OutputStatus, OutputThread};
use rhythmoscope_session::show::Control;
use rhythmoscope_session::{LiveEngine, Playhead, Session, Setup, osc_map};
use rhythmoscope_synth::{Part, Song};
use rhythmoscope_timeline::SectionMarker;
use rosc::OscType::{self, Float, Int};
use serde_json::{Value, json};
use std::net::{TcpListener, UdpSocket};
use std::ops::Range;
use std::time::Duration;

const RATE_HZ: u32 = 22_050;
const PATIENCE: Duration = Duration::from_secs(60);

struct OscReceiver(UdpSocket);

impl OscReceiver {
    fn new() -> (Self, OscSettings) {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let settings = OscSettings::to(&socket.local_addr().unwrap().to_string());
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        (Self(socket), settings)
    }

    fn next(&self) -> Option<(String, Vec<OscType>)> {
        let mut packet = [0; 256];
        match rosc::decoder::decode_udp(self.0.recv(&mut packet).map(|length| &packet[..length]).ok()?)
            .unwrap()
            .1
        {
            rosc::OscPacket::Message(message) => Some((message.addr, message.args)),
            rosc::OscPacket::Bundle(_) => panic!("a bundle"),
        }
    }

    /// All that a sender has left behind.
    fn rest(&self) -> Vec<(String, Vec<OscType>)> {
        self.0.set_nonblocking(true).unwrap();
        std::iter::from_fn(|| self.next()).collect()
    }
}

fn beat(index: u32) -> Event {
    let mut beat = Beat::default();
    (beat.time, beat.detected_at) = (0.5 * f64::from(index), 0.5 * f64::from(index));
    beat.bar_position = (index % 4) as u8 + 1;
    Event::Beat(beat)
}

fn play(engine: &mut LiveEngine, parts: &[Part]) {
    engine.begin_block(Playhead::Free, &Setup::default());
    engine.listen(&[Song::new(120.0, parts).render(RATE_HZ)], |_, _| {});
}

fn wait_for(output: &OutputThread, is_wanted: impl Fn(&OutputStatus) -> bool, mut meanwhile: impl FnMut()) {
    for _ in 0..PATIENCE.as_millis() / 5 {
        if is_wanted(&output.status()) {
            return;
        }
        meanwhile();
        std::thread::sleep(Duration::from_millis(5));
    }
    panic!("{:?}", output.status());
}

fn fails_with(words: &str) -> impl Fn(&OutputStatus) -> bool {
    move |status| matches!(status, OutputStatus::Failing(cause) if cause.contains(words))
}

#[test]
fn a_press_is_released_though_nothing_more_is_heard() {
    let (target, settings) = OscReceiver::new();
    let output =
        OutputThread::start::<Osc>(OscSettings { off: [OscGroup::Beats].into(), ..settings }, osc_map::find);
    output.send(beat(1), OutputTiming::default());
    for value in [1.0, 0.0] {
        assert_eq!(target.next(), Some(("/rhythmoscope/trigger/beat".to_owned(), vec![Float(value)])));
    }
}

#[test]
fn an_early_target_gets_the_next_beat_before_it_is_heard() {
    let (target, settings) = OscReceiver::new();
    let output = OutputThread::start::<Osc>(
        OscSettings { off: [OscGroup::Triggers].into(), ..settings },
        osc_map::find,
    );
    output.send(beat(2), OutputTiming { offset_ms: -250, ..OutputTiming::default() });
    let beats = std::iter::from_fn(|| target.next()).filter(|(address, _)| address.ends_with("/beat"));
    assert_eq!(beats.take(2).map(|(_, args)| args[0].clone()).collect::<Vec<_>>(), [Int(3), Int(4)]);
}

/// What a map sends for some events.
fn mapped(map: &str, events: impl IntoIterator<Item = Event>) -> Vec<(String, Vec<OscType>)> {
    let (target, settings) = OscReceiver::new();
    let output = OutputThread::start::<Osc>(OscSettings { map: map.to_owned(), ..settings }, osc_map::find);
    events.into_iter().for_each(|event| output.send(event, OutputTiming::default()));
    output.finish();
    target.rest()
}

#[test]
fn the_shipped_maps_send_their_programs_addresses_and_ranges() {
    let tempo = ("/composition/tempocontroller/tempo".to_owned(), vec![Float(100.0 / 480.0)]);
    assert_eq!(mapped("resolume", (3..5).map(beat)), [tempo.clone(), tempo]);
    let command = ("/cmd".to_owned(), vec!["Master 3.1 At BPM 120.0".into()]);
    assert_eq!(mapped("grandma3", (3..5).map(beat)), [command]);
}

#[test]
fn resolume_restarts_its_clips_on_a_phrase_and_on_no_other_bar() {
    let bar = |bar: u32| {
        let time_s = 2.0 * f64::from(bar);
        let phrase =
            json!({"time": time_s, "detected_at": time_s, "bar": bar % 8 + 1, "bars_left": 8 - bar % 8});
        [beat(4 * bar), Event::Phrase(serde_json::from_value(phrase).unwrap())]
    };
    let sent = mapped("resolume", (0..16).flat_map(bar));
    let resyncs = sent.into_iter().filter(|(address, _)| address == "/composition/tempocontroller/resync");
    assert_eq!(resyncs.flat_map(|(_, args)| args).collect::<Vec<_>>(), [1, 0, 1, 0].map(Int));
}

#[test]
fn a_users_map_of_version_1_means_what_it_did() {
    let sent = mapped(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/map-v1.json"), [beat(4)]);
    let expected =
        [("/cmd", "Go 1".into()), ("/tempo", Float(100.0 / 480.0)), ("/resync", Int(1)), ("/resync", Int(0))];
    assert_eq!(sent, expected.map(|(address, value)| (address.to_owned(), vec![value])));
}

#[test]
fn a_map_that_is_too_large_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 20) + 1).unwrap();
    let cause = osc_map::read(file.path()).unwrap_err().cause;
    assert!(cause.contains("at most 1 MB"), "{cause}");
}

#[test]
fn each_target_has_its_own_switches_the_energy_closes_in_silence_and_a_mute_holds_all_back() {
    let ((levels, first), (triggers, second)) = (OscReceiver::new(), OscReceiver::new());
    let only = |wanted, settings| OscSettings {
        off: OscGroup::ALL.map(|(group, _)| group).into_iter().filter(|&group| group != wanted).collect(),
        ..settings
    };
    let session = Session::default();
    session.outputs().configure::<Osc>(vec![only(OscGroup::Levels, first), only(OscGroup::Triggers, second)]);
    let mut engine = session.live_engine(RATE_HZ).unwrap();
    play(&mut engine, &[Part::house(2), Part::rest(2)]);
    let energies = std::iter::from_fn(|| levels.next()).filter(|(address, _)| address.ends_with("/energy"));
    let mut values = energies.map(|(_, args)| args[0].clone().float().unwrap());
    assert!(values.any(|value| value > 0.5) && values.any(|value| value == 0.0));

    session.catch_up();
    session.desk().press(Control::Mute);
    play(&mut engine, &[Part::house(4)]);
    session.catch_up();
    session.outputs().close();
    let sent = triggers.rest();
    assert!(sent.iter().all(|(address, _)| address.contains("/trigger/")));
    assert_eq!(sent.iter().filter(|(address, _)| address.ends_with("/start")).count(), 2);
}

/// Plays a stretch of a song as a host would.
fn play_from(engine: &mut LiveEngine, song: &[f32], range_s: Range<usize>) {
    let [start, end] = [range_s.start, range_s.end].map(|second| second * RATE_HZ as usize);
    engine.begin_block(
        Playhead::Playing { sample: start as i64, looping: false, bars: None },
        &Setup::default(),
    );
    engine.listen(&[&song[start..end]], |_, _| {});
}

/// The sections of a song start at 0, 16, 32 and 48 s.
fn session_that_sends_sections() -> (Session, OscReceiver, Vec<f32>) {
    let ((target, settings), session) = (OscReceiver::new(), Session::default());
    let off = [OscGroup::Onsets, OscGroup::Beats, OscGroup::Levels, OscGroup::Triggers].into();
    session.outputs().configure::<Osc>(vec![OscSettings { off, ..settings }]);
    let parts = [Part::intro(8), Part::drop(8), Part::breakdown(8), Part::drop(8)];
    (session, target, Song::new(120.0, parts).render(RATE_HZ))
}

/// Waits for the boundary at a time on the timeline, and returns the letter that follows it.
fn letter_of_section(target: &OscReceiver, start_s: f32) -> OscType {
    let mut sent = std::iter::from_fn(|| target.next());
    let is_there = |time_s: &OscType| (time_s.clone().float().unwrap() - start_s).abs() < 0.1;
    sent.find(|(address, args)| address.ends_with("/boundary") && is_there(&args[2])).expect("a boundary");
    sent.find(|(address, _)| address.ends_with("/section")).expect("a section").1.remove(0)
}

#[test]
fn osc_and_os2l_go_on_while_the_history_is_held_and_a_save_and_hindsight_wait_for_it() {
    let ((session, target, song), (listener, os2l)) = (session_that_sends_sections(), lighting_program());
    session.outputs().configure::<Os2l>(vec![os2l]);
    let mut engine = session.live_engine(RATE_HZ).unwrap();
    std::thread::scope(|scope| {
        let editor = session.history();
        play_from(&mut engine, &song, 0..28);
        engine.begin_block(Playhead::Stopped, &Setup::default());
        scope.spawn(|| session.catch_up());
        assert_eq!(letter_of_section(&target, 16.0), "B".into());
        play_from(&mut engine, &song, 28..44);
        assert_eq!(letter_of_section(&target, 32.0), "C".into());
        assert!(objects(&listener).any(|object| object["pos"].as_u64() > Some(70)));
        assert_eq!(editor.beats.all().count(), 0);
    });
    session.catch_up();
    assert!(session.history().beats.all().count() > 70 && session.dropped() == 0);
}

#[test]
fn a_section_leaves_with_the_timelines_letter_and_time_though_the_history_is_held() {
    let (session, target, song) = session_that_sends_sections();
    let mut engine = session.live_engine(RATE_HZ).unwrap();
    let saved = |(time_s, letter): (f64, u16)| {
        let mut marker = SectionMarker::new(time_s, ChangeKind::Change);
        marker.label = Some(Label(letter));
        marker
    };
    session.history().markers.restore([(0.0, 23), (16.0, 24), (32.0, 25)].map(saved));
    session.catch_up();
    let _editor = session.history();
    play_from(&mut engine, &song, 18..44);
    assert_eq!(letter_of_section(&target, 32.0), "Z".into());
}

fn lighting_program() -> (TcpListener, Os2lSettings) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, Os2lSettings { enabled: true, address, ..Os2lSettings::default() })
}

fn objects(listener: &TcpListener) -> impl Iterator<Item = Value> + use<> {
    let stream = listener.accept().unwrap().0;
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    serde_json::Deserializer::from_reader(stream).into_iter().map(Result::unwrap)
}

#[test]
fn os2l_counts_beats_from_the_downbeat_releases_its_buttons_and_closes_its_fader() {
    let ((listener, settings), session) = (lighting_program(), Session::default());
    session.outputs().configure::<Os2l>(vec![settings]);
    play(&mut session.live_engine(RATE_HZ).unwrap(), &[Part::house(8)]);
    session.catch_up();
    session.outputs().close();
    let all: Vec<Value> = objects(&listener).collect();
    let positions: Vec<u64> = all.iter().filter_map(|it| it["pos"].as_u64()).collect();
    let history = session.history();
    let places: Vec<u64> = history.beats.all().map(|(_, beat)| u64::from(beat.bar_position) - 1).collect();
    assert!(positions.len() > 20 && positions.is_sorted_by(|a, b| a < b));
    assert_eq!(positions.iter().map(|position| position % 4).collect::<Vec<_>>(), places);
    let states: Vec<_> = all.iter().filter(|it| it["name"] == "start").map(|it| &it["state"]).collect();
    assert_eq!(states, ["on", "off"]);
    assert_eq!(all.iter().rfind(|it| it["id"] == 1), Some(&json!({"evt": "cmd", "id": 1, "param": 0})));
}

#[test]
fn os2l_says_when_its_program_is_absent_or_gone_and_connects_again() {
    let (listener, settings) = lighting_program();
    drop(listener);
    let output = OutputThread::start::<Os2l>(settings.clone(), osc_map::find);
    wait_for(&output, fails_with("nothing is listening"), || output.send(beat(0), OutputTiming::default()));
    let listener = TcpListener::bind(&settings.address).unwrap();
    for index in [1, 2] {
        let mut objects = objects(&listener);
        wait_for(&output, |status| matches!(status, OutputStatus::Sending(_)), || {});
        output.send(beat(index), OutputTiming::default());
        assert_eq!(objects.find(|it| it["evt"] == "beat").unwrap()["pos"], index);
        drop(objects);
        wait_for(&output, fails_with("has gone away"), || {});
    }
}

#[test]
fn a_program_that_never_reads_is_named_and_holds_nothing_up() {
    let (listener, settings) = lighting_program();
    socket2::SockRef::from(&listener).set_recv_buffer_size(1).unwrap();
    let (output, mut index) = (OutputThread::start::<Os2l>(settings.clone(), osc_map::find), 0);
    wait_for(&output, fails_with("is not reading"), || {
        (0..50).for_each(|_| output.send(beat(index), OutputTiming::default()));
        index += 1;
    });
}
