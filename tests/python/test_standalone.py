"""The standalone on a JACK server without a sound card, and the viewer in a real window."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from pedalboard.io import AudioFile

STANDALONE = os.environ["RHYTHMOSCOPE_STANDALONE"]
SONG = os.environ["RHYTHMOSCOPE_DEMO_WAV"]
SERVER = f"stage-test-{os.getpid()}"


@contextlib.contextmanager
def running(*command, **options):
    """A test that lacks another's program is skipped, and only that test."""
    if not os.path.isabs(command[0]) and not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}, which `cargo xtask test` installs on Linux")
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def eventually(attempt, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := attempt()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


@contextlib.contextmanager
def jack_server():
    def connect():
        import jack

        with contextlib.suppress(jack.JackError):
            return jack.Client("player", no_start_server=True, servername=SERVER)

    command = ["jackd", "-n", SERVER, "--no-realtime", "-S", "-d", "dummy", "-r", "44100", "-p", "1024"]
    with running(*command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        client = eventually(connect)
        with contextlib.closing(client):
            yield client


def standalone(folder, *flags, **environment):
    environment = os.environ | {"JACK_DEFAULT_SERVER": SERVER} | environment
    settings = ["--settings", str(folder / "settings.json")]
    return running(STANDALONE, *settings, *flags, env=environment, stderr=subprocess.PIPE)


def wait_for_line(process, text):
    deadline = threading.Timer(60, process.terminate)
    deadline.start()
    has_said_it = any(text in line for line in process.stderr)
    deadline.cancel()
    assert has_said_it, f"it never said {text!r}"


@pytest.fixture(scope="module")
def display():
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1280x800x24"]
    with running(*command, stdout=subprocess.PIPE) as server:
        yield f":{server.stdout.readline().strip()}"


def xdotool(display, *words):
    environment = os.environ | {"DISPLAY": display}
    return subprocess.run(["xdotool", *words], env=environment, capture_output=True, text=True).stdout.strip()


def test_a_song_through_jack_gives_beats_and_alerts_by_osc_and_midi(tmp_path):
    with AudioFile(SONG) as file:
        # The intro, the build and the first bars of the drop.
        blocks = iter(file.read(1024 * int(33 * file.samplerate / 1024))[0].reshape(-1, 1024))
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.bind(("127.0.0.1", 0))
    receiver.settimeout(60)
    flags = ["--no-window", "--backend", "jack", "--osc", f"127.0.0.1:{receiver.getsockname()[1]}"]

    with receiver, jack_server() as client, standalone(tmp_path, *flags) as app:
        wait_for_line(app, "Listening")
        assert not client.get_ports("rhythmoscope:", is_audio=True, is_output=True), "it plays its input"
        output, midi, notes = client.outports.register("out"), client.midi_inports.register("midi"), set()

        @client.set_process_callback
        def play(_frames):
            output.get_array()[:] = next(blocks, np.zeros(1024)) if output.number_of_connections else 0
            notes.update(bytes(data)[:2] for _, data in midi.incoming_midi_events())

        client.activate()
        client.connect("rhythmoscope:midi_output", midi)
        client.connect(output, "rhythmoscope:input_1")
        addresses = []
        while "/rhythmoscope/alert/silence" not in addresses and len(addresses) < 5000:
            addresses.append(receiver.recv(256).split(b"\0")[0].decode())

    assert addresses.count("/rhythmoscope/beat") >= 16
    assert {"/rhythmoscope/alert/drop", "/rhythmoscope/bpm", "/rhythmoscope/section"} <= set(addresses)
    assert {bytes([0x90, 61]), bytes([0x90, 72])} <= notes


def test_it_says_when_its_input_goes_away_and_takes_it_back(tmp_path):
    with standalone(tmp_path, "--no-window", "--backend", "jack") as app:
        wait_for_line(app, "no JACK server is running")
        with jack_server():
            wait_for_line(app, "Listening")
        wait_for_line(app, "has gone away")
        with jack_server():
            wait_for_line(app, "Listening")


def test_a_show_makes_no_library_and_goes_on_beside_a_damaged_one(tmp_path):
    database = tmp_path / "library.sqlite"
    flags = "--no-window", "--backend", "dummy", "--database", str(database)
    with standalone(tmp_path, *flags) as app:
        wait_for_line(app, "Listening")
    assert not database.exists()

    database.write_bytes(b"7" * 4096)
    with standalone(tmp_path, *flags) as app:
        wait_for_line(app, f"No track will be recognised, since the library cannot be opened. {database}")
        assert app.poll() is None
    assert database.read_bytes() == b"7" * 4096


def test_inputs_are_listed():
    with jack_server():
        environment = os.environ | {"JACK_DEFAULT_SERVER": SERVER}
        listing = subprocess.run(
            [STANDALONE, "--list-devices"], env=environment, capture_output=True, text=True
        )
    assert "  JACK: system\n" in listing.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="needs ALSA")
def test_a_card_with_a_format_that_cpal_lacks_is_opened_through_plughw(tmp_path):
    # Without a card nothing offers only S24_3LE, so mu-law stands in for it.
    config = tmp_path / "asound.conf"
    config.write_text("""
        pcm.hw { type mulaw slave { pcm { type null } format S16_LE } hint.description "DJ mixer" }
        pcm.plughw { type plug slave.pcm hw hint.description "DJ mixer" }
    """)
    with standalone(
        tmp_path, "--no-window", "--input-device", "DJ mixer", ALSA_CONFIG_PATH=str(config)
    ) as app:
        wait_for_line(app, 'Listening to "DJ mixer"')


def test_the_viewer_opens_a_window_named_for_its_file(display):
    environment = os.environ | {"DISPLAY": display}
    with running(os.environ["RHYTHMOSCOPE"], "view", SONG, "--mute", env=environment) as viewer:
        eventually(lambda: xdotool(display, "search", "--onlyvisible", "--name", "^demo.wav"))
        assert viewer.poll() is None


def test_midi_clock_on_jack_is_even_and_starts_on_a_downbeat(tmp_path):
    with AudioFile(SONG) as file:
        blocks = iter(file.read(1024 * int(60 * file.samplerate / 1024))[0].reshape(-1, 1024))
    with (
        jack_server() as client,
        standalone(tmp_path, "--no-window", "--backend", "jack", "--midi-clock") as app,
    ):
        wait_for_line(app, "Listening")
        output, midi = client.outports.register("out"), client.midi_inports.register("midi")
        heard, played = [], [0]

        @client.set_process_callback
        def play(frames):
            # What arrives now answers the block before, since the two clients form a loop.
            heard.extend(
                ((played[0] - frames + at) / 44_100, bytes(data)) for at, data in midi.incoming_midi_events()
            )
            is_playing = output.number_of_connections > 0
            output.get_array()[:] = next(blocks, np.zeros(frames)) if is_playing else 0
            played[0] += frames * is_playing

        client.activate()
        client.connect("rhythmoscope:midi_output", midi)
        client.connect(output, "rhythmoscope:input_1")
        client.set_freewheel(True)
        eventually(lambda: any(message == b"\xfc" for _, message in heard))
        client.set_freewheel(False)

    messages = [(at_s, message) for at_s, message in heard if message[0] >= 0xF0]
    assert [message for _, message in messages if message != b"\xf8"][:2] == [b"\xf2\0\0", b"\xfa"]
    ticks_s = np.array([at_s for at_s, message in messages if message == b"\xf8" and 15 < at_s < 60])
    assert np.percentile(abs(np.diff(ticks_s) - 60 / 128 / 24), 99) < 0.001


@pytest.fixture
def sound_server(tmp_path):
    """The variables that lead to a PulseAudio of the test's own, with a null sink."""
    server = {
        "PULSE_SERVER": f"unix:{tmp_path}/socket",
        # As under PipeWire, the home has no cookie.
        "HOME": str(tmp_path),
        "XDG_CONFIG_HOME": str(tmp_path / "elsewhere"),
        "XDG_RUNTIME_DIR": str(tmp_path),
    }
    modules = ["module-null-sink", f"module-native-protocol-unix auth-anonymous=1 socket={tmp_path}/socket"]
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules)]
    with running(*command, env=os.environ | server):
        eventually((tmp_path / "socket").exists)
        yield server


def test_the_viewer_plays_without_alsa(display, sound_server):
    environment = os.environ | sound_server | {"DISPLAY": display, "ALSA_CONFIG_PATH": os.devnull}
    with AudioFile(SONG) as file:
        assert file.samplerate == 44_100
        song = file.read(file.frames)[0]
    record = ["parec", "--device=null.monitor", "--format=float32le", "--latency-msec=50"]
    with (
        running(*record, env=environment, stdout=subprocess.PIPE) as recorder,
        running(os.environ["RHYTHMOSCOPE"], "view", SONG, env=environment),
    ):

        def hears_the_song():
            heard = np.frombuffer(recorder.stdout.buffer.read(8 * 22_050), "<f4")[::2]
            excerpt = heard[heard.argmax() :][:64]
            places = np.flatnonzero(abs(song[:-64] - excerpt[0]) < 1e-4) if excerpt[0] > 0.05 else []
            return any(np.allclose(song[place:][: len(excerpt)], excerpt, atol=1e-4) for place in places)

        eventually(hears_the_song)


def test_the_computers_sound_follows_the_default_output_and_never_moves_to_a_microphone(
    tmp_path, sound_server
):
    def pactl(*words):
        return subprocess.check_output(
            ["pactl", *words], env=os.environ | sound_server, text=True, timeout=60
        )

    def listens_to(source):
        indices = {
            name: index for index, name, *_ in map(str.split, pactl("list", "short", "sources").splitlines())
        }
        recorded = [line.split()[1] for line in pactl("list", "short", "source-outputs").splitlines()]
        return recorded == [indices[source]]

    pactl("load-module", "module-null-source", "source_name=microphone")
    pactl("set-default-source", "microphone")
    usb = pactl("load-module", "module-null-sink", "sink_name=usb", "sink_properties=device.description=USB")
    pactl("set-default-sink", "null")
    with standalone(tmp_path, "--no-window", "--input-device", "Computer's sound", **sound_server):
        eventually(lambda: listens_to("null.monitor"))
        pactl("set-default-sink", "usb")
        eventually(lambda: listens_to("usb.monitor"))
    with standalone(
        tmp_path, "--no-window", "--input-device", "Computer's sound: USB", **sound_server
    ) as app:
        wait_for_line(app, "Listening")
        pactl("unload-module", usb.strip())
        wait_for_line(app, "has gone away")


def test_the_computers_own_sound_is_an_input(tmp_path, sound_server):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(60)
        flags = [
            "--no-window",
            "--input-device",
            "Computer's sound",
            "--osc",
            f"127.0.0.1:{receiver.getsockname()[1]}",
        ]
        with (
            standalone(tmp_path, *flags, **sound_server),
            running("paplay", SONG, env=os.environ | sound_server),
        ):
            packets = (receiver.recv(256) for _ in range(2000))
            assert any(packet.startswith(b"/rhythmoscope/trigger/beat") for packet in packets)
