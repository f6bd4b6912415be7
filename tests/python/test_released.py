"""Every name that a user's script or project may hold is in released.txt, and stays.

A name that goes is a break. A name that comes is added to the list, and is kept from then on.
"""

import json
import os
import re
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from pedalboard.io import AudioFile
from test_vst3 import load, project_in

RELEASED = Path(__file__).with_name("released.txt").read_text().splitlines()
DEMO = os.environ["RHYTHMOSCOPE_DEMO_WAV"]
CLI = os.environ["RHYTHMOSCOPE"]


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout.decode()


def flags_of(title, *command):
    """The flags in a command's help, with their short forms and their choices, and those of its commands."""
    text = run(*command, "-h", env=os.environ | {"COLUMNS": "1000"})
    entries = r"^ +(?:(-\w), )?(--[\w-]+)(.*?)(?=^ +(?:-\w, )?--|\Z)"
    for short, flag, rest in re.findall(entries, text, re.M | re.S):
        yield f"{title} {flag}"
        if short:
            yield f"{title} {flag} {short}"
        for choices in re.findall(r"\[possible values: (.*?)\]", " ".join(rest.split())):
            yield from (f"{title} {flag} {choice}" for choice in choices.split(", "))
    listed = text.partition("Commands:\n")[2].partition("\n\n")[0]
    for name in set(re.findall(r"^  (\w+)", listed, re.M)) - {"help"}:
        yield from flags_of(f"{title} {name}", *command, name)


def fields_of(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from fields_of(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from fields_of(inner, f"{path}[]")
    elif value is not None:
        yield f"{path} {type(value).__name__}"


def listen(*flags):
    """The demo song, a silence and its start again, which bring every kind of event."""
    with AudioFile(DEMO) as file:
        song, rate = file.read(file.frames)[0], int(file.samplerate)
    audio = np.concatenate([song, np.zeros(4 * rate, song.dtype), song[: 4 * rate]])
    return run(CLI, "listen", "--rate", str(rate), "--channels", "1", *flags, input=audio.tobytes())


def with_crate(folder):
    """The flags by which the demo song is known, and has named cues."""
    return "--crate", DEMO, "--template", "mixing", "--no-corrections", "--cache-dir", folder / "cache"


def flag(_):
    yield from flags_of("rhythmoscope", CLI)
    yield from flags_of("Rhythmoscope", os.environ["RHYTHMOSCOPE_STANDALONE"])


def field(folder):
    onsets, model = folder / "clave.txt", folder / "model.json"
    np.savetxt(onsets, np.cumsum(np.tile([3, 3, 4, 2, 4], 40)) / 8, "%.3f")
    run(CLI, "patterns", "learn", onsets, "-o", model)
    yield from fields_of(json.loads(model.read_text()), "model")
    for name, arguments in {
        "analyze": [DEMO, "--no-cache"],
        "segments": [onsets, "--reference", "3:4"],
        "wavelet": [onsets],
        "patterns": ["find", model, onsets],
    }.items():
        yield from fields_of(json.loads(run(CLI, name, *arguments, "--format", "json")), name)
        header = run(CLI, name, *arguments, "--format", "csv").splitlines()[0]
        yield from (f"{name} csv {place} {column}" for place, column in enumerate(header.split(","), 1))
    copy = shutil.copy(DEMO, folder)
    followed = run(
        CLI, "analyze", copy, *with_crate(folder), "--format", "json", "--database", folder / "library.db"
    )
    yield from fields_of(json.loads(followed), "analyze")
    for event in map(json.loads, (listen() + listen(*with_crate(folder))).splitlines()):
        yield from fields_of(event, f"listen.{event['event']}")


def osc(folder):
    yield from addresses_sent()
    yield from addresses_sent(*with_crate(folder))


def addresses_sent(*flags):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver, ThreadPoolExecutor() as pool:
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(1)
        sender = pool.submit(listen, "--osc", f"127.0.0.1:{receiver.getsockname()[1]}", *flags)
        while True:
            try:
                yield " ".join(re.match(r"([^\0]+)\0+,(\w*)", receiver.recv(256).decode("latin-1")).groups())
            except TimeoutError:
                if sender.done():
                    return sender.result()


def parameter(_):
    plugin = load()
    state = json.loads(project_in(plugin.raw_state))
    yield from (f"id {name} {next(iter(value))}" for name, value in state["params"].items())
    # The switches' titles come from the table of MIDI numbers, and their ids from their order.
    titles = [each.name for each in plugin._parameters if re.match(r"(Note|CC) \d", each.name)]
    yield from (f"midi_output_{place} {title}" for place, title in enumerate(titles, 1))


@pytest.mark.parametrize("names", [flag, field, osc, parameter])
def test_no_released_name_is_gone_and_no_new_one_is_unlisted(names, tmp_path):
    found = {f"{names.__name__} {name}" for name in names(tmp_path)}
    listed = {line for line in RELEASED if line.startswith(f"{names.__name__} ")}
    assert not listed - found, "gone:\n" + "\n".join(sorted(listed - found))
    assert not found - listed, "add to released.txt:\n" + "\n".join(sorted(found - listed))
