"""Serato's tags in every container, read by mutagen and serato-tools; and what no fault may lose."""

import os
import shutil
import signal
import struct
import subprocess
from pathlib import Path

import mutagen
import pytest
from serato_tools.track_beatgrid import TrackBeatgrid
from serato_tools.track_cues_v1 import TrackCuesV1
from serato_tools.track_cues_v2 import TrackCuesV2
from tagging import (
    BAR_MS,
    DEMO,
    KINDS,
    LONG_NAME,
    all_else,
    analyze,
    contents,
    correct,
    cue,
    entries,
    markers,
    pads,
    payload,
    put,
    seven_bits,
    tag,
)


def test_copies_in_every_container_hold_the_cues_the_loop_and_the_grid(desk):
    before = contents("music")
    tag("music", "--template=pads.json", "-o", "out")
    assert contents("music") == before
    for kind in KINDS:
        copy = f"out/a.{kind}"
        # The Info frame and the delay of an MP3.
        drop_ms = pytest.approx(16 * BAR_MS + (51 if kind == "mp3" else 0), abs=12)
        assert pads(copy)[1] == (drop_ms, LONG_NAME.encode()[:50].decode(errors="ignore")), kind
        assert [it.color.hex() for it in entries(copy, "CUE")] == ["28e214", "305aff", "e62828"]
        [loop], [lock] = entries(copy, "LOOP"), entries(copy, "BPMLOCK")
        assert (loop.name, loop.startposition, lock.enabled) == ("Loop", pads(copy)[2][0], True)
        assert loop.endposition - loop.startposition == pytest.approx(4 * BAR_MS, abs=2)
        first, last, _ = TrackBeatgrid(payload(copy, "BeatGrid")).entries
        assert (1000 * first.position + 16 * BAR_MS, last.bpm) == (drop_ms, 128)
        assert last.position - first.position == pytest.approx(first.beats_till_next_marker * 60 / 128)
        (sound, others), (own_sound, own_others) = all_else(copy), all_else(f"music/a.{kind}")
        # A WAV file's new tag repeats its INFO list.
        assert sound == own_sound and (kind == "wav" or others == own_others)
    old = payload("out/a.m4a", "Markers_")
    assert (len(old), struct.unpack_from(">I", old, 6 + 19)[0]) == (276, pads("out/a.m4a")[1][0])


@pytest.mark.parametrize("kind", KINDS)
def test_the_users_cues_grid_and_unknown_entries_stay_through_tagging_and_undoing(desk, kind):
    path = f"music/a.{kind}"
    theirs, grid = (
        markers(cue(0, 9_000, b"mine"), (b"FUTURE", b"\1\2\3")),
        struct.pack(">HIffx", 0x100, 1, 0.1, 128),
    )
    put(path, "Markers2", theirs)
    put(path, "BeatGrid", grid)
    before = all_else(path)
    tag(path, "--in-place", "--template=pads.json")
    assert pads(path)[0] == (9_000, "mine") and pads(path)[1][0] == 100 + 16 * BAR_MS
    assert [it.data for it in entries(path, None)] == [b"\1\2\3"] and payload(path, "BeatGrid") == grid

    # Our earlier cues give way to newer ones.
    tag(path, "--in-place", "--template=mixing")
    assert (pads(path)[0][1], pads(path)[1][1]) == ("mine", "Intro loop")
    os.rename(path, path := f"moved.{kind}")
    tag(path, "--in-place", "--undo")
    assert (payload(path, "Markers2"), payload(path, "Markers_"), all_else(path)) == (theirs, None, before)


def test_undoing_gives_back_the_very_bytes_or_keeps_what_the_user_added_since(desk):
    before = contents("music")
    tag("music", "--in-place")
    assert "0 analysed" in tag("music", "--in-place", "--undo")
    assert [kind for kind in KINDS if contents("music")[f"a.{kind}"] != before[f"a.{kind}"]] in ([], ["m4a"])

    tag("music/a.mp3", "--in-place")
    ours = [(it.NAME.encode(), it.dump()) for it in TrackCuesV2(payload("music/a.mp3", "Markers2")).entries]
    put("music/a.mp3", "Markers2", markers(*ours, cue(7, 1234, b"later")))
    tag("music/a.mp3", "--in-place", "--undo")
    assert (pads("music/a.mp3"), payload("music/a.mp3", "BeatGrid")) == ({7: (1234, "later")}, None)


def test_two_files_of_one_recording_each_get_their_own_tags_back(desk):
    shutil.copy("music/a.mp3", "music/b.mp3")
    put("music/b.mp3", "Markers2", markers(cue(0, 9_000, b"mine")))
    before = contents("music")
    tag("music/a.mp3", "music/b.mp3", "--in-place")
    tag("music/a.mp3", "music/b.mp3", "--in-place", "--undo")
    assert contents("music") == before


def test_the_older_tag_which_overrides_the_newer_is_read_and_kept_in_step(desk):
    unset = [b"\x7f" * 10 + b"\0" + b"\x7f" * 5 + bytes(4) + bytes([kind, 0]) for kind in [0] * 4 + [3] * 9]
    first = b"\0\0\0\x27\x08" + unset[0][5:20] + b"\1\0"
    put("music/a.mp3", "Markers_", b"\2\5\0\0\0\x0e" + first + b"".join(unset) + b"\7\x7f\x7f\x7f")
    tag("music/a.mp3", "--in-place", "--template=pads.json")
    old, new = TrackCuesV1(payload("music/a.mp3", "Markers_")).entries, pads("music/a.mp3")
    assert 0 not in new
    assert [it.start_position for it in old[:6]] == [5_000, new[1][0], new[2][0], None, None, new[2][0]]


@pytest.mark.parametrize("version, flags", [(2, 0), (3, 0), (3, 0x80), (4, 0), (4, "iTunes"), (None, 0)])
def test_every_kind_of_id3_tag_keeps_its_frames_even_twins(desk, version, flags):
    path = Path("music/a.mp3")
    mutagen.File(path).delete()
    size = seven_bits if (version, flags) == (4, 0) else lambda number: number.to_bytes(4, "big")
    bodies = [b"\0eng\0" + letter * 200 + b"\xff\xe0" for letter in (b"a", b"b")]
    frames = [
        b"COM" + size(len(it))[1:] + it if version == 2 else b"COMM" + size(len(it)) + b"\0\0" + it
        for it in bodies
    ]
    body = b"".join(frames).replace(b"\xff", b"\xff\0" if flags == 0x80 else b"\xff") + bytes(40)
    head = (
        b"ID3" + bytes([version, 0, 0x80 * (flags == 0x80)]) + seven_bits(len(body)) + body
        if version
        else b""
    )
    rest = path.read_bytes() + b"TAG" + b"old title".ljust(125, b"\0")
    path.write_bytes(head + rest)
    tag(path, "--in-place", "--template=pads.json")
    assert pads(path)[0][1] == "Start" and path.read_bytes().endswith(rest)
    assert not version or all(it in path.read_bytes() for it in bodies)


def test_a_copy_is_replaced_until_the_user_has_worked_on_it_and_an_original_never(desk):
    tag("music", "-o", "out")
    tag("music", "-o", "out", "--template=pads.json")
    assert pads("out/a.flac")[0][1] == "Start"
    put("out/a.flac", "Markers2", markers(cue(0, 1, b"mine")))
    assert "a.flac: this is an audio file" in tag("music", "-o", "out", "--template=mixing", status=1)
    assert (pads("out/a.flac"), pads("out/a.wav")[1][1]) == ({0: (1, "mine")}, "Intro loop")
    assert "a.flac: this is an audio file" in tag("music/a.flac", "-o", "out", status=2)
    assert "this is an input" in tag("music", "-o", "music", "--force", status=2)
    assert "--in-place" in tag("music", status=2)


def test_a_file_that_cannot_be_tagged_is_named_and_left_and_the_rest_are_done(desk, originals):
    shutil.copy(originals / "a.ogg", "music")
    Path("music/a.flac").chmod(0o444)
    put("music/a.aiff", "Markers2", b"\7\7 of a later Serato")
    before = contents("music")
    errors = tag("music", "--in-place", status=1)
    for name, cause in {
        "a.ogg": "Serato's cues can",
        "a.flac": "the file is read-only",
        "a.aiff": "its Serato tags",
    }.items():
        assert f"{name}: {cause}" in errors and contents("music")[name] == before[name]
    assert pads("music/a.mp3") and pads("music/a.m4a")


@pytest.mark.parametrize("is_killed", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_full_disk_or_a_kill_in_the_middle_of_a_file_leaves_it_as_it_was(desk, kind, is_killed):
    """No file may grow past 200 kB. The write fails, or its signal kills the program."""
    before, limit = (
        contents("music"),
        "ulimit -c 0; ulimit -f 400; " + ("" if is_killed else "trap '' XFSZ; "),
    )
    errors = tag(f"music/a.{kind}", "--in-place", before=limit, status=-signal.SIGXFSZ if is_killed else 1)
    after = contents("music")
    assert {name: after[name] for name in before} == before
    assert is_killed or (after == before and f"a.{kind}: File too large" in errors)
    assert is_killed == any(name.startswith(".rhythmoscope-") for name in after)
    assert "4 analysed, 1 unchanged" in tag("music", "--in-place")
    assert contents("music").keys() == before.keys()


def test_exports_use_the_apps_corrections_and_a_kill_in_a_transaction_loses_none(desk):
    tag("music/a.flac", "--in-place")
    mine = {"time_s": 7.5, "loop_s": None, "name": "Mine & <yours>", "color": [1, 2, 3], "pad": 7}
    correct({"placed": [mine]})
    limit = f"ulimit -c 0; ulimit -f {Path('library.sqlite').stat().st_size // 512}; "
    subprocess.run(["ffmpeg", "-v", "error", "-i", DEMO, "-t", "0.5", "-ar", "8000", "short.wav"], check=True)
    put("short.wav", "Markers2", markers((b"BIG", bytes(9_000))))
    tag("short.wav", "--in-place", before=limit, status=-signal.SIGXFSZ)
    assert Path("library.sqlite-journal").exists()

    for flags in (["--template=pads.json"], ["--template=drops"], []):
        assert analyze("music/a.flac", "-o", "cues.xml", *flags).returncode == 0
    assert 'Name="Mine &amp; &lt;yours&gt;" Type="0" Start="7.500" Num="7"' in Path("cues.xml").read_text()
    assert "Mine" not in analyze("music/a.flac", "--format=traktor", "--no-corrections").stdout
    tag("music/a.flac", "--in-place")
    assert pads("music/a.flac")[7] == (7_500, mine["name"])
