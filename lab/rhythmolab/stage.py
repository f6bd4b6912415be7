"""Plays a track into the standalone, and watches a real QLC+ follow it. `cargo xtask stage` runs it.

    python -m rhythmolab.stage STANDALONE WORKSPACE TRACK

The track goes to a null sink of PulseAudio, whose monitor the app takes as "Computer's sound". It plays
twice: as a stranger, and then pitched up, after it has been added to the Library and a drop moved there.
"""

import csv
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import websocket

from .programs import report, rhythmoscope

# The ids of the workspace's cue list, button and fader for each protocol.
WIDGETS = {"OSC": (1, 2, 3), "OS2L": (11, 12, 13)}
CUES = 4
# The app hears the track at another phase of its hops than `analyze` does, so a few beats differ.
BEAT_TOLERANCE = 0.05
AFTER_THE_END_S = 4
KNOWN_RATE = 1.04
MOVED_BARS = 4
# The clock starts with the player's process, so this holds its start and the sound server's buffers too.
LATEST_SCENE_S = 0.4
SETTINGS = {
    "version": 1,
    "connections": {"input": "Computer's sound"},
    "osc": {"enabled": True, "address": "127.0.0.1:7700"},
    "os2l": {"enabled": True, "address": "127.0.0.1:9996", "byte_range": True},
}
# In the Library page of a new window: the first track's row, and the band of the open track's sections.
FIRST_ROW = (300, 97)
BAND_LEFT, BAND_WIDTH, BAND_Y = 10, 1100, 407

T = TypeVar("T")
# For each widget, its values in turn, each with the seconds since the player started.
Readings = dict[int, list[tuple[float, int]]]


def eventually(attempt: Callable[[], T]) -> T:
    for _ in range(150):
        try:
            return attempt()
        except OSError:
            time.sleep(0.2)
    return attempt()


class Rig:
    """The programs of one check, which share a home of their own."""

    def __init__(self, folder: Path, standalone: str, workspace: str) -> None:
        self.folder, self.standalone, self.workspace = folder, standalone, workspace
        self.database = folder / "library.sqlite"
        self.library = ("--database", self.database, "--cache-dir", folder / "cache")
        self.environment = os.environ | dict.fromkeys(("HOME", "XDG_RUNTIME_DIR"), str(folder))
        self.environment |= {"PULSE_SERVER": f"unix:{folder}/socket", "QT_QPA_PLATFORM": "offscreen"}

    @contextmanager
    def running(self, *command: str | Path, **streams: Any) -> Iterator[subprocess.Popen[str]]:
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | streams
        with subprocess.Popen(command, env=self.environment, text=True, **streams) as process:
            try:
                yield process
            finally:
                process.terminate()

    def play(self, track: str, rate: float, settings: dict[str, Any]) -> Readings:
        """Plays a track into the app, which has no window, as a turntable at that rate would."""
        sound, stored = self.folder / "played.wav", self.folder / "show.json"
        pitch = f"aresample=48000,asetrate={48000 * rate:.0f},aresample=44100"
        subprocess.run(["ffmpeg", "-loglevel", "error", "-y", "-i", track, "-af", pitch, sound], check=True)
        stored.write_text(json.dumps(settings))
        with ExitStack() as stack:
            qlc = "qlcplus", "--nogui", "--web", "--operate", "--open", self.workspace
            stack.enter_context(self.running(*qlc))
            console = eventually(
                lambda: websocket.create_connection("ws://127.0.0.1:9999/qlcplusWS", http_no_proxy=["*"])
            )
            stack.callback(console.close)
            app = self.standalone, "--no-window", "--settings", stored, *self.library
            stack.enter_context(self.running(*app, stderr=None))
            time.sleep(3)
            return watch(console, stack.enter_context(self.running("paplay", "--latency-msec=100", sound)))

    def drops_s(self, track: str) -> list[float]:
        """As the Library has them, with its corrections."""
        table = rhythmoscope("analyze", track, "--format", "csv", *self.library).stdout
        return [float(row["start"]) for row in csv.DictReader(table.splitlines()) if row["kind"] == "drop"]

    def move_a_drop(self, track: str, from_s: float, to_s: float, duration_s: float) -> None:
        """Adds the track to the Library, and drags a boundary there with the mouse."""
        x_server = "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x800x24"
        app = self.standalone, "--backend", "dummy", "--settings", self.folder / "window.json", *self.library
        from_x, to_x = (round(BAND_LEFT + BAND_WIDTH * time_s / duration_s) for time_s in (from_s, to_s))
        steps = [f"mousemove {FIRST_ROW[0]} {FIRST_ROW[1]}", "click 1", f"mousemove {from_x} {BAND_Y}"]
        steps += ["mousedown 1", f"mousemove {to_x} {BAND_Y}", "mouseup 1"]
        with self.running(*x_server, stdout=subprocess.PIPE) as server:
            assert server.stdout
            self.environment["DISPLAY"] = f":{server.stdout.readline().strip()}"
            with self.running(*app, track):
                eventually(self.database.stat)
                # The row takes no click until its track has been analysed.
                for _ in range(20):
                    gesture = " ".join(f"{step} sleep 0.7" for step in steps)
                    subprocess.run(["xdotool", *gesture.split()], env=self.environment, check=True)
                    if all(abs(drop_s - from_s) > 0.01 for drop_s in self.drops_s(track)):
                        return
        sys.exit("error: the drop could not be dragged in the Library")


def reading(console: websocket.WebSocket, widget: int) -> int:
    """A cue list's step, or a button's or a fader's value."""
    console.send(f"QLC+API|getWidgetStatus|{widget}")
    while not (answer := str(console.recv())).startswith("QLC+API"):
        pass
    return -1 if answer.endswith("STOP") else int(answer.rstrip("|").rsplit("|", 1)[1])


def watch(console: websocket.WebSocket, player: subprocess.Popen[str]) -> Readings:
    started_at = playing_at = time.monotonic()
    readings: Readings = {widget: [] for widgets in WIDGETS.values() for widget in widgets}
    while time.monotonic() < playing_at + AFTER_THE_END_S:
        playing_at = time.monotonic() if player.poll() is None else playing_at
        for widget, seen in readings.items():
            value = reading(console, widget)
            if not seen or value != seen[-1][1]:
                seen.append((time.monotonic() - started_at, value))
        time.sleep(0.005)
    return readings


def follows_a_stranger(rig: Rig, track: str, heard: dict[str, Any]) -> bool:
    beats, drops = len(heard["beats"]), sum(alert["kind"] == "drop" for alert in heard["alerts"])
    print(f"As a stranger: `analyze` hears {beats} beats and {drops} drops.", flush=True)
    readings, is_right = rig.play(track, 1.0, SETTINGS), True
    for protocol, widgets in WIDGETS.items():
        cues, button, fader = ([value for _, value in readings[widget]] for widget in widgets)
        steps, scenes = sum((b - a) % CUES for a, b in pairwise(cues)), button.count(255)
        print(f"{protocol}: {steps} steps; {scenes} scenes; fader up to {max(fader)}, at last {fader[-1]}.")
        is_right &= abs(steps - beats) <= BEAT_TOLERANCE * beats and scenes > 0 and button[-1] == 0
        is_right &= max(fader) > 128 and fader[-1] == 0
    return is_right


def fires_on_known_drops(rig: Rig, track: str, heard: dict[str, Any]) -> bool:
    found_s = [section["start"] for section in heard["sections"] if section["kind"] == "drop"]
    if not found_s or not heard["grid"]:
        sys.exit(f"error: {track} has no drop on a grid")
    bar_s = 60 / heard["grid"]["bpm"] * heard["grid"]["beats_per_bar"]
    rig.move_a_drop(track, found_s[-1], found_s[-1] + MOVED_BARS * bar_s, heard["source"]["duration"])
    drops_s = rig.drops_s(track)
    due_s = [drop_s / KNOWN_RATE for drop_s in drops_s]
    print(f"From the Library, with the drop at {found_s[-1]:.2f} s dragged to {drops_s[-1]:.2f} s.")
    print(f"At {KNOWN_RATE - 1:+.0%}, drops are due at {listed(due_s)} s.", flush=True)
    readings, is_right = rig.play(track, KNOWN_RATE, SETTINGS | {"desk": {"known_drops_only": True}}), True
    for protocol, (_, button, _) in WIDGETS.items():
        scenes_s = [time_s for time_s, value in readings[button] if value == 255]
        print(f"{protocol}: scenes at {listed(scenes_s)} s.")
        is_right &= len(scenes_s) == len(due_s) and readings[button][-1][1] == 0
        is_right &= all(
            0 <= scene - due <= LATEST_SCENE_S for scene, due in zip(scenes_s, due_s, strict=False)
        )
    return is_right


def listed(times_s: list[float]) -> str:
    return ", ".join(f"{time_s:.2f}" for time_s in times_s)


def main(standalone: str, workspace: str, track: str) -> bool:
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("error: QLC+ listens on every interface; run this under `unshare --net`")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        rig, heard = Rig(Path(folder), standalone, workspace), report("analyze", track)
        modules = "module-null-sink", f"module-native-protocol-unix auth-anonymous=1 socket={folder}/socket"
        with rig.running("pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={it}" for it in modules)):
            eventually((rig.folder / "socket").stat)
            return all([follows_a_stranger(rig, track, heard), fires_on_known_drops(rig, track, heard)])


if __name__ == "__main__":
    sys.exit(0 if main(*sys.argv[1:]) else "error: QLC+ did not follow the track")
