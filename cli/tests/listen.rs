//! `rhythmoscope listen`.

use assert_cmd::cargo::cargo_bin_cmd;
use rhythmoscope::{Settings, analyze};
use rhythmoscope_synth::{Part, Song};
use rosc::{OscPacket, OscType};
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::net::UdpSocket;
use std::process::{Command, Stdio};
use std::time::Duration;

const RATE_HZ: u32 = 22_050;
const MONO: [&str; 5] = ["listen", "--rate", "22050", "--channels", "1"];

fn floats(audio: &[f32]) -> Vec<u8> {
    audio.iter().flat_map(|sample| sample.to_le_bytes()).collect()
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
            let lines = run
                .get_output()
                .stdout
                .lines()
                .map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
            let of_event =
                |mut line: Value| (line.as_object_mut()?.remove("event")? == event).then_some(line);
            let printed: Vec<Value> = lines.filter_map(of_event).collect();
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
