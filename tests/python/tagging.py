"""Running the command on tracks, and reading their tags with mutagen and serato-tools."""

import base64
import json
import os
import sqlite3
import struct
import subprocess
from contextlib import closing
from pathlib import Path

import mutagen
from mutagen.id3 import GEOB
from serato_tools.track_cues_v2 import TrackCuesV2

DEMO = os.environ["RHYTHMOSCOPE_DEMO_WAV"]
BAR_MS = 4 * 60_000 / 128
KINDS = ["mp3", "aiff", "wav", "flac", "m4a"]
KEYS = {
    "Markers2": ("SERATO_MARKERS_V2", "markersv2"),
    "Markers_": ("SERATO_MARKERS", "markers"),
    "BeatGrid": ("SERATO_BEATGRID", "beatgrid"),
    "Tempo Map": ("SERATO_TEMPO_MAP", "tempomap"),
}
LONG_NAME = "Zoë's <drop> & " + "夜" * 20
PADS = [
    {"pad": 1, "rule": "first downbeat", "name": "Start", "color": "#28E214"},
    {"pad": 2, "rule": "first drop", "name": LONG_NAME, "color": "#E62828"},
    {"pad": 3, "rule": "a 4-bar loop 8 bars before the first drop", "name": "Loop", "color": "#305AFF"},
]


def command(*args):
    return [os.environ["RHYTHMOSCOPE"], "analyze", "--cache-dir=cache", "--database=library.sqlite", *args]


def analyze(*args, before="", **options):
    shell = ["sh", "-c", f'{before}exec "$@"', "sh", *command(*args)]
    return subprocess.run(shell, capture_output=True, text=True, timeout=120, **options)


def tag(*args, status=0, **options):
    done = analyze("--format=serato", *args, **options)
    assert done.returncode == status, done.stderr
    return done.stderr


def key_of(path, name):
    flac, mp4 = KEYS[name]
    return {".flac": flac, ".m4a": f"----:com.serato.dj:{mp4}"}.get(Path(path).suffix, f"GEOB:Serato {name}")


def payload(path, name):
    value = mutagen.File(path).get(key_of(path, name))
    if not isinstance(value, list):
        return value and value.data
    text = (value[0].encode() if isinstance(value[0], str) else bytes(value[0])).replace(b"\n", b"")
    text = text[:-1] if name in ("BeatGrid", "Markers_") else text
    heading, _, data = base64.b64decode(text + b"==").partition(f"Serato {name}\0".encode())
    assert heading == b"application/octet-stream\0\0"
    return data


def put(path, name, data):
    file = mutagen.File(path)
    text = base64.b64encode(f"application/octet-stream\0\0Serato {name}\0".encode() + data).rstrip(b"=")
    text += b"A" * (name == "BeatGrid")
    if file.tags is None:
        file.add_tags()
    file[key_of(path, name)] = {".flac": text.decode(), ".m4a": [text]}.get(
        Path(path).suffix, GEOB(encoding=0, mime="application/octet-stream", desc=f"Serato {name}", data=data)
    )
    file.save()


def markers(*entries):
    body = b"".join(name + b"\0" + struct.pack(">I", len(data)) + data for name, data in entries)
    return (b"\1\1" + base64.b64encode(b"\1\1" + body + b"\0").rstrip(b"=") + b"\0").ljust(470, b"\0")


def cue(pad, time_ms, name):
    return b"CUE", struct.pack(">xBIx3s2x", pad, time_ms, b"\xcc\0\0") + name + b"\0"


def entries(path, kind):
    return [entry for entry in TrackCuesV2(payload(path, "Markers2")).entries if entry.NAME == kind]


def pads(path):
    return {entry.index: (entry.position, entry.name) for entry in entries(path, "CUE")}


def all_else(path):
    """The sound by ffmpeg, and every tag but Serato's."""
    sound = subprocess.run(
        ["ffmpeg", "-v", "error", "-i", path, "-f", "md5", "-"], check=True, capture_output=True
    )
    tags = (mutagen.File(path).tags or {}).items()
    return sound.stdout, {key: repr(value) for key, value in tags if "serato" not in key.lower()}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def seven_bits(number):
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))


def grid(first_s, bpm):
    return struct.pack(">HIffx", 0x100, 1, first_s, bpm)


def correct(corrections):
    """For the first recording that the database knows, as the app does for one without a fingerprint."""
    with closing(sqlite3.connect("library.sqlite")) as database, database:
        database.execute("UPDATE recordings SET fingerprint_version = 0 WHERE id = 1")
        database.execute(
            "INSERT INTO steps (recording, corrections) VALUES (1, ?)", [json.dumps(corrections)]
        )


def correct_grid(bpm):
    correct({"grid": [{"time_s": 0.0, "bpm": bpm, "beats_per_bar": 4, "beat_eighths": 2}]})
