"""Plays a track into the standalone, and watches a real QLC+ follow it. `cargo xtask stage` runs it.

    python -m rhythmolab.stage STANDALONE WORKSPACE TRACK

The track goes to a null sink of PulseAudio, whose monitor the app takes as "Computer's sound".
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar

import websocket

from .programs import report

# The ids of the workspace's cue list, button and fader for each protocol.
WIDGETS = {"OSC": (1, 2, 3), "OS2L": (11, 12, 13)}
CUES = 4
# The app hears the track at another phase of its hops than `analyze` does, so a few beats differ.
BEAT_TOLERANCE = 0.05
AFTER_THE_END_S = 4
SETTINGS = {
    "version": 1,
    "connections": {"input": "Computer's sound"},
    "osc": {"enabled": True, "address": "127.0.0.1:7700"},
    "os2l": {"enabled": True, "address": "127.0.0.1:9996", "byte_range": True},
}
T = TypeVar("T")


def eventually(attempt: Callable[[], T]) -> T:
    for _ in range(150):
        try:
            return attempt()
        except OSError:
            time.sleep(0.2)
    return attempt()


def reading(console: websocket.WebSocket, widget: int) -> int:
    """A cue list's step, or a button's or a fader's value."""
    console.send(f"QLC+API|getWidgetStatus|{widget}")
    while not (answer := str(console.recv())).startswith("QLC+API"):
        pass
    return -1 if answer.endswith("STOP") else int(answer.rstrip("|").rsplit("|", 1)[1])


def watch(standalone: str, workspace: str, track: str) -> dict[int, list[int]]:
    """Each widget's values in turn."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        environment = os.environ | dict.fromkeys(("HOME", "XDG_RUNTIME_DIR"), str(folder))
        environment |= {"PULSE_SERVER": f"unix:{folder}/socket", "QT_QPA_PLATFORM": "offscreen"}

        def start(*command: str | Path, is_heard: bool = False) -> subprocess.Popen[bytes]:
            errors = None if is_heard else subprocess.DEVNULL
            process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=errors)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return process

        modules = "module-null-sink", f"module-native-protocol-unix auth-anonymous=1 socket={folder}/socket"
        start("pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules))
        start("qlcplus", "--nogui", "--web", "--operate", "--open", workspace)
        console = eventually(
            lambda: websocket.create_connection("ws://127.0.0.1:9999/qlcplusWS", http_no_proxy=["*"])
        )
        stack.callback(console.close)
        eventually((folder / "socket").stat)
        (folder / "settings.json").write_text(json.dumps(SETTINGS))
        start(standalone, "--no-window", "--settings", folder / "settings.json", is_heard=True)
        subprocess.run(["ffmpeg", "-loglevel", "error", "-i", track, folder / "track.wav"], check=True)
        time.sleep(3)

        values = {widget: [reading(console, widget)] for widgets in WIDGETS.values() for widget in widgets}
        player, playing_at = start("paplay", folder / "track.wav"), time.monotonic()
        while time.monotonic() < playing_at + AFTER_THE_END_S:
            playing_at = time.monotonic() if player.poll() is None else playing_at
            for widget, seen in values.items():
                if (value := reading(console, widget)) != seen[-1]:
                    seen.append(value)
            time.sleep(0.005)
        return values


def main(standalone: str, workspace: str, track: str) -> bool:
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("error: QLC+ listens on every interface; run this under `unshare --net`")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    expected = report("analyze", track)
    beats, drops = len(expected["beats"]), sum(alert["kind"] == "drop" for alert in expected["alerts"])
    print(f"`analyze` hears {beats} beats and {drops} drops.", flush=True)
    values, is_right = watch(standalone, workspace, track), True
    for protocol, widgets in WIDGETS.items():
        cues, button, fader = (values[widget] for widget in widgets)
        steps, scenes = sum((b - a) % CUES for a, b in zip(cues, cues[1:], strict=False)), button.count(255)
        print(f"{protocol}: {steps} steps; {scenes} scenes; fader up to {max(fader)}, at last {fader[-1]}.")
        is_right &= abs(steps - beats) <= BEAT_TOLERANCE * beats and scenes > 0 and button[-1] == 0
        is_right &= max(fader) > 128 and fader[-1] == 0
    return is_right


if __name__ == "__main__":
    sys.exit(0 if main(*sys.argv[1:]) else "error: QLC+ did not follow the track")
