//! `rhythmoscope listen`.

use assert_cmd::cargo::cargo_bin_cmd;
use rhythmoscope::{Settings, analyze};
use rhythmoscope_synth::{Part, Song, write_wav};
use rosc::{OscPacket, OscType};
use serde_json::Value;
use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::net::{TcpListener, UdpSocket};
use std::process::{Command, Output, Stdio};
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

const RATE_HZ: u32 = 22_050;
const WAV_HEADER_BYTES: usize = 44;
const MONO: [&str; 5] = ["listen", "--rate", "22050", "--channels", "1"];

fn floats(audio: &[f32]) -> Vec<u8> {
    audio.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

/// The lines of one kind, as a report has them.
fn lines_of(event: &str, output: &Output) -> Vec<Value> {
    let lines = output.stdout.lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    lines.filter_map(|mut line| (line.as_object_mut()?.remove("event")? == event).then_some(line)).collect()
}

#[test]
fn the_lines_are_the_reports_events_in_either_encoding() {
    let song = Song::new(126.0, [Part::intro(8), Part::drop(6)]).render(RATE_HZ);
    let integers: Vec<i16> = song.iter().map(|sample| (sample * 32_767.0) as i16).collect();
    let audio: Vec<f32> = integers.iter().map(|&sample| f32::from(sample) / 32_768.0).collect();
    let report = analyze(&[&audio], RATE_HZ, Settings::default()).unwrap();
    let report: Value = serde_json::from_str(&serde_json::to_string(&report).unwrap()).unwrap();

    // Four channels of the same sum to it exactly.
    let four_channels = integers.iter().flat_map(|sample| [sample.to_le_bytes(); 4]).flatten().collect();
    for (channels, encoding, bytes) in [("1", "f32le", floats(&audio)), ("4", "s16le", four_channels)] {
        let arguments = ["listen", "--rate", "22050", "--channels", channels, "--encoding", encoding];
        let run = cargo_bin_cmd!("rhythmoscope").args(arguments).write_stdin(bytes).assert().success();
        for (event, field) in [
            ("onset", "onsets"),
            ("recurrence", "recurrence"),
            ("beat", "beats"),
            ("alert", "alerts"),
            ("boundary", "boundaries"),
        ] {
            let printed = lines_of(event, run.get_output());
            assert!(!printed.is_empty() && report[field] == Value::from(printed), "{field} from {encoding}");
        }
    }
}

#[test]
fn an_event_is_printed_and_sent_while_the_input_is_still_open() {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rhythmoscope"));
    command.args(MONO).args(["--osc", &socket.local_addr().unwrap().to_string()]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let bytes = floats(&Song::new(120.0, [Part::straight(1)]).render(RATE_HZ));
    // Pieces that split samples.
    bytes.chunks(1_001).for_each(|piece| child.stdin.as_mut().unwrap().write_all(piece).unwrap());

    let mut packet = [0; 256];
    let alert = loop {
        let length = socket.recv(&mut packet).unwrap();
        match rosc::decoder::decode_udp(&packet[..length]).unwrap().1 {
            OscPacket::Message(message) if message.addr == "/rhythmoscope/alert" => break message,
            _ => {}
        }
    };
    assert_eq!(alert.args[0], OscType::from("start"));
    assert!(
        BufReader::new(child.stdout.as_mut().unwrap())
            .lines()
            .any(|line| line.unwrap().contains(r#""event":"onset""#))
    );
    assert!(child.wait_with_output().unwrap().status.success());
}

#[test]
fn a_dead_osc_address_is_named_once_and_stops_nothing() {
    let dead = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let bytes = floats(&Song::new(120.0, [Part::straight(4)]).render(RATE_HZ));
    let run = cargo_bin_cmd!("rhythmoscope")
        .args(MONO)
        .args(["--osc", &dead])
        .write_stdin(bytes)
        .assert()
        .success();
    assert!(run.get_output().stdout.lines().count() > 32);
    run.stderr(format!("warning: OSC: nothing is listening at {dead}\n"));
}

#[test]
fn a_bad_rate_channel_count_or_address_is_wrong_usage() {
    for flags in
        ["--rate 100 --channels 2", "--rate 48000 --channels 0", "--rate 48000 --channels 2 --osc 9000"]
    {
        cargo_bin_cmd!("rhythmoscope").arg("listen").args(flags.split(' ')).assert().code(2);
    }
}

/// The values that each address was sent, until the sender has fallen quiet.
fn received(socket: UdpSocket) -> std::thread::JoinHandle<HashMap<String, Vec<OscType>>> {
    socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    std::thread::spawn(move || {
        let (mut all, mut packet) = (HashMap::<_, Vec<_>>::new(), [0; 256]);
        while let Ok(length) = socket.recv(&mut packet) {
            socket.set_read_timeout(Some(Duration::from_secs(2))).unwrap();
            if let OscPacket::Message(message) = rosc::decoder::decode_udp(&packet[..length]).unwrap().1 {
                all.entry(message.addr).or_default().extend(message.args);
            }
        }
        all
    })
}

/// A map of two triggers, so that the test's own socket cannot overflow.
fn triggers_only() -> tempfile::NamedTempFile {
    let map = tempfile::NamedTempFile::new().unwrap();
    let rules =
        ["beat", "start"].map(|name| format!(r#"{{"from": "trigger/{name}", "to": "/{name}"}}"#)).join(",");
    let text = format!(r#"{{"format": "rhythmoscope-osc-map", "version": 1, "rules": [{rules}]}}"#);
    std::fs::write(&map, text).unwrap();
    map
}

#[test]
fn at_full_speed_every_press_is_released_and_every_beat_reaches_each_target() {
    let (socket, program) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let [osc, os2l] = [socket.local_addr(), program.local_addr()].map(|it| it.unwrap().to_string());
    let map = triggers_only();
    let (heard, bytes) = (received(socket), floats(&Song::new(120.0, [Part::house(8)]).render(RATE_HZ)));
    let mut command = cargo_bin_cmd!("rhythmoscope");
    command.args(MONO).args(["--osc", &osc, "--os2l", &os2l, "--osc-map"]).arg(map.path());
    let run = command.write_stdin(bytes).assert().success().stderr("");

    let beats =
        run.get_output().stdout.lines().filter(|line| line.as_ref().unwrap().contains(r#":"beat""#)).count();
    let (heard, press) = (heard.join().unwrap(), [OscType::Float(1.0), OscType::Float(0.0)]);
    assert!(beats > 20 && heard["/start"] == press);
    assert_eq!(heard["/beat"], vec![press; beats].concat());
    let objects = serde_json::Deserializer::from_reader(program.accept().unwrap().0).into_iter::<Value>();
    assert_eq!(objects.filter(|object| object.as_ref().unwrap()["evt"] == "beat").count(), beats);
}

#[test]
fn a_map_that_is_wrong_is_named_with_its_fault() {
    let map = tempfile::NamedTempFile::new().unwrap();
    let text = r#"{"format": "rhythmoscope-osc-map", "version": 1, "rules": [{"from": "beet", "to": "/a"}]}"#;
    std::fs::write(&map, text).unwrap();
    let mut command = cargo_bin_cmd!("rhythmoscope");
    let run = command.args(MONO).args(["--osc", "127.0.0.1:9", "--osc-map"]).arg(map.path()).assert().code(1);
    let fault = "the map is damaged: rule 1: \"beet\" is none of our addresses";
    run.stderr(format!("error: OSC: {}: {fault}\n", map.path().display()));
}

/// A minute of music, whose lines are several times what a pipe holds. It ends in the middle of a frame,
/// which draws a warning.
static MINUTE: LazyLock<Vec<u8>> =
    LazyLock::new(|| [floats(&Song::new(120.0, [Part::house(30)]).render(RATE_HZ)), vec![0]].concat());

/// Plays that from a file, at full speed.
fn play_minute(command: &mut Command) -> Output {
    let mut audio = tempfile::tempfile().unwrap();
    audio.write_all(&MINUTE).and_then(|()| audio.rewind()).unwrap();
    let (child, (sender, outcome)) = (command.stdin(audio).spawn().unwrap(), mpsc::channel());
    std::thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    let output = outcome.recv_timeout(Duration::from_secs(120)).expect("it ends");
    assert!(output.status.success(), "{output:?}");
    output
}

fn listen(stdout: impl Into<Stdio>, stderr: impl Into<Stdio>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rhythmoscope"));
    command.args(MONO).stdout(stdout).stderr(stderr);
    command
}

/// The minute's lines without any network output.
static LINES: LazyLock<String> = LazyLock::new(|| {
    String::from_utf8(play_minute(&mut listen(Stdio::piped(), Stdio::null())).stdout).unwrap()
});

/// Checks that each of the minute's beats goes out, beside a dead target that draws a warning.
fn run_show(mut command: Command) -> Output {
    let bind = || UdpSocket::bind("127.0.0.1:0").unwrap();
    let (socket, map) = (bind(), triggers_only());
    for address in [socket.local_addr(), bind().local_addr()] {
        command.args(["--osc", &address.unwrap().to_string()]);
    }
    let heard = received(socket);
    let output = play_minute(command.arg("--osc-map").arg(map.path()));
    assert_eq!(heard.join().unwrap()["/beat"].len(), 2 * LINES.matches(r#""event":"beat""#).count());
    output
}

fn closed_pipe() -> io::PipeWriter {
    io::pipe().unwrap().1
}

fn assert_told_of_dropping(output: &Output, count: usize) {
    let told = String::from_utf8_lossy(&output.stderr);
    assert!(count > 0 && told.contains(&format!("warning: {count} lines were dropped")), "{count}: {told}");
}

#[test]
fn osc_goes_on_while_nobody_reads_stdout_and_the_dropped_lines_are_counted() {
    let (reader, stdout) = io::pipe().unwrap();
    let output = run_show(listen(stdout, Stdio::piped()));
    let printed = io::read_to_string(reader).unwrap();
    assert!(LINES.starts_with(&printed) && printed.ends_with('\n'));
    assert_told_of_dropping(&output, LINES.lines().count() - printed.lines().count());
}

#[test]
fn osc_goes_on_when_the_reader_of_stdout_has_gone() {
    assert_told_of_dropping(&run_show(listen(closed_pipe(), Stdio::piped())), LINES.lines().count());
}

#[test]
fn osc_and_stdout_go_on_while_stderr_is_full_or_closed() {
    let (_reader, full) = io::pipe().unwrap();
    let mut filler = full.try_clone().unwrap();
    std::thread::spawn(move || io::copy(&mut io::repeat(b'.'), &mut filler));
    for stderr in [full, closed_pipe()] {
        assert!(run_show(listen(Stdio::piped(), stderr)).stdout == LINES.as_bytes());
    }
}

#[test]
fn a_file_gets_every_line_beside_a_network_output() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let told = run_show(listen(file.reopen().unwrap(), Stdio::piped())).stderr;
    assert!(std::fs::read_to_string(file).unwrap() == *LINES);
    assert!(!String::from_utf8_lossy(&told).contains("stdout"));
}

#[test]
fn without_a_network_output_it_ends_with_its_reader_and_needs_no_stderr() {
    assert!(play_minute(&mut listen(closed_pipe(), Stdio::piped())).stderr.is_empty());
    assert!(play_minute(&mut listen(Stdio::piped(), closed_pipe())).stdout == LINES.as_bytes());
}

#[test]
fn with_a_crate_the_lines_are_the_events_of_analyze() {
    let folder = tempfile::tempdir().unwrap();
    let [track, set, cache, database] =
        ["track.wav", "set.wav", "cache", "library.db"].map(|name| folder.path().join(name));
    let parts = [Part::intro(4), Part::build(8), Part::drop(8), Part::breakdown(4)];
    let song = Song { humanise_s: 0.01, ..Song::new(126.0, parts) };
    write_wav(&track, &[&song.render(RATE_HZ)], RATE_HZ).unwrap();
    // Played 5 % faster.
    write_wav(&set, &[&song.render(21_000)], RATE_HZ).unwrap();
    let with_crate = |arguments: &[&str]| {
        let mut command = cargo_bin_cmd!("rhythmoscope");
        command.args(arguments).args(["--template", "mixing"]).arg("--crate").arg(&track);
        command.arg("--cache-dir").arg(&cache).arg("--database").arg(&database);
        command
    };
    let analysed = with_crate(&["analyze", "--format", "json"]).arg(&set).assert().success();
    let report: Value = serde_json::from_slice(&analysed.get_output().stdout).unwrap();

    let samples = std::fs::read(&set).unwrap().split_off(WAV_HEADER_BYTES);
    let run = with_crate(&MONO).args(["--encoding", "s16le"]).write_stdin(samples).assert().success();
    for (event, field) in [
        ("position", "positions"),
        ("cue", "cues"),
        ("beat", "beats"),
        ("phrase", "phrases"),
        ("warning", "warnings"),
        ("alert", "alerts"),
        ("boundary", "boundaries"),
    ] {
        let printed = lines_of(event, run.get_output());
        assert!(!printed.is_empty() && report[field] == Value::from(printed), "{field}");
    }
    assert!(lines_of("alert", run.get_output()).iter().any(|it| it["kind"] == "drop" && it["known"] == true));
}

#[test]
fn with_only_known_drops_a_stranger_gives_none() {
    let (folder, bytes) =
        (tempfile::tempdir().unwrap(), floats(&Song::demo().render(RATE_HZ)[..34 * RATE_HZ as usize]));
    write_wav(
        &folder.path().join("waltz.wav"),
        &[&Song::new(90.0, [Part::waltz(8)]).render(RATE_HZ)],
        RATE_HZ,
    )
    .unwrap();
    for (flags, has_drops) in [(&[][..], true), (&["--known-drops-only"], false)] {
        let mut command = cargo_bin_cmd!("rhythmoscope");
        command.args(MONO).args(["--no-cache", "--no-corrections", "--crate"]).arg(folder.path()).args(flags);
        let run = command.write_stdin(bytes.clone()).assert().success();
        for event in ["alert", "warning"] {
            assert_eq!(lines_of(event, run.get_output()).iter().any(|it| it["kind"] == "drop"), has_drops);
        }
    }
    cargo_bin_cmd!("rhythmoscope").args(MONO).arg("--known-drops-only").assert().code(2);
}
