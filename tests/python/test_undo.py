"""`--undo` gives each file its own tags back, wherever it has gone, or says why not."""

import os
import shutil
import struct
import subprocess
from pathlib import Path

import pytest
from serato_tools.track_cues_v1 import TrackCuesV1
from serato_tools.track_cues_v2 import TrackCuesV2
from tagging import contents, correct_grid, cue, grid, markers, pads, payload, put, seven_bits, tag


def undo(*paths, **options):
    return tag(*paths, "--in-place", "--undo", **options)


def add_cue(path, *new):
    old = [(it.NAME.encode(), it.dump()) for it in TrackCuesV2(payload(path, "Markers2")).entries]
    put(path, "Markers2", markers(*old, cue(*new)))


def save_as_serato_does(path):
    """It copies the first five pads into the older tag."""
    unset, times = b"\x7f" * 5, {pad: time_ms for pad, (time_ms, _) in pads(path).items() if pad < 5}
    slots = [
        (b"\0" + seven_bits(times[slot]) if slot in times else unset)
        + unset
        + b"\0"
        + unset
        + bytes(4)
        + bytes([3 if slot >= 5 else slot in times, 0])
        for slot in range(14)
    ]
    put(path, "Markers_", b"\2\5" + struct.pack(">I", 14) + b"".join(slots) + seven_bits(0xFFFFFF))


@pytest.mark.parametrize("kind", ["mp3", "aiff"])
def test_our_cues_also_leave_the_older_tag_that_serato_has_made_of_them(desk, kind):
    tag(path := f"music/a.{kind}", "--in-place", "--template=pads.json")
    add_cue(path, 4, 1_234, b"mine")
    save_as_serato_does(path)
    undo(path)
    starts = [entry.start_position for entry in TrackCuesV1(payload(path, "Markers_")).entries[:5]]
    assert (starts, pads(path)) == ([None] * 4 + [1_234], {4: (1_234, "mine")})


def twins_under_one_corrected_grid():
    """`a` had a grid of its own, and `b` none."""
    os.mkdir("twins")
    for name in "ab":
        shutil.copy("music/a.flac", f"twins/{name}.flac")
    put("twins/a.flac", "BeatGrid", grid(0.1, 64))
    tag("music/a.flac", "--in-place")
    correct_grid(127)
    tag("twins", "--in-place")
    assert payload("twins/a.flac", "BeatGrid") == payload("twins/b.flac", "BeatGrid") != grid(0.1, 64)


@pytest.mark.parametrize("names, keeps_dates", [("ab", True), ("ab", False), ("ba", True), ("xy", True)])
def test_each_file_of_one_recording_gets_its_own_grid_back_after_a_move(desk, names, keeps_dates):
    twins_under_one_corrected_grid()
    os.mkdir("moved")
    for old, new in zip("ab", names, strict=True):
        os.rename(f"twins/{old}.flac", f"moved/{new}.flac")
        if not keeps_dates:
            os.utime(f"moved/{new}.flac", (1e9, 1e9))
    assert "2 undone, 0 not undone" in undo("moved")
    assert [payload(f"moved/{name}.flac", "BeatGrid") for name in names] == [grid(0.1, 64), None]


def test_where_nothing_tells_two_files_apart_neither_is_guessed_at(desk):
    twins_under_one_corrected_grid()
    for old, new in ("ax", "by"):
        os.rename(f"twins/{old}.flac", f"twins/{new}.flac")
        os.utime(f"twins/{new}.flac", (1e9, 1e9))
    before = contents("twins")
    assert (
        "x.flac: several files of this recording" in undo("twins", status=1) and contents("twins") == before
    )


def test_a_change_of_gain_does_not_stop_it(desk):
    tag("music/a.flac", "--in-place")
    subprocess.run(
        ["ffmpeg", "-v", "error", "-i", "music/a.flac", "-af", "volume=0.5", "quiet.flac"], check=True
    )
    assert payload("quiet.flac", "Markers2") == payload("music/a.flac", "Markers2")
    os.replace("quiet.flac", "music/a.flac")
    assert pads("music/a.flac") and "undone: music/a.flac" in undo("music/a.flac")
    assert payload("music/a.flac", "Markers2") is None


def test_a_copy_that_gained_a_cue_keeps_that_alone(desk):
    tag("music/a.flac", "-o", "out")
    tag("music/a.mp3", "--in-place")
    shutil.copy("music/a.mp3", "out")
    for path in Path("out").iterdir():
        add_cue(path, 7, 1_234, b"mine")
    undo("out")
    assert pads("out/a.mp3") == pads("out/a.flac") == {7: (1_234, "mine")}


def test_what_was_undone_and_what_was_not_is_counted_and_named(desk, originals):
    tag("music/a.mp3", "--in-place")
    os.remove("library.sqlite")
    tag("music/a.m4a", "--in-place")
    shutil.copy(originals / "a.ogg", "music")
    before, said = contents("music"), undo("music", status=1)
    for line in [
        "undone: music/a.m4a",
        "nothing to undo: music/a.ogg",
        "error: music/a.mp3: not undone, since",
    ]:
        assert line in said
    assert "1 undone, 1 not undone, 4 with nothing to undo" in said
    assert contents("music")["a.mp3"] == before["a.mp3"]
    assert undo("music/a.m4a") == "nothing to undo: music/a.m4a\n"
