"""Tags as other programs have left them: ours hide none of them, and are themselves found."""

import shutil
import struct
import subprocess
from pathlib import Path

import mutagen
import pytest
from mutagen.apev2 import APEv2
from mutagen.id3 import ID3
from tagging import (
    DEMO,
    analyze,
    contents,
    correct_grid,
    cue,
    entries,
    markers,
    pads,
    payload,
    put,
    seven_bits,
    tag,
)

TITLE, ARTIST = "Café", "Ana Example"


def untagged(name, *flags):
    subprocess.run(["ffmpeg", "-v", "error", "-i", DEMO, "-t", "20", "-bitexact", *flags, name], check=True)
    return Path(name)


def bare_mp3():
    return untagged("a.mp3", "-id3v2_version", "0")


def id3(version, *frames):
    """Of version 2.2 or 2.3."""
    size = (lambda n: n.to_bytes(3, "big")) if version == 2 else (lambda n: n.to_bytes(4, "big") + bytes(2))
    body = b"".join(name + size(len(data)) + data for name, data in frames)
    return b"ID3" + bytes([version, 0, 0]) + seven_bits(len(body)) + body


def geob(name, data, encoding="latin-1"):
    end = b"\0" if encoding == "latin-1" else b"\0\0"
    texts = b"".join(text.encode(encoding) + end for text in ("", f"Serato {name}"))
    return b"GEOB", bytes([len(end) - 1]) + b"application/octet-stream\0" + texts + data


def with_older_tag(kind):
    if kind in ("wav", "aiff"):
        fields = dict(title=TITLE, artist=ARTIST, author=ARTIST, comment="8A")
        return untagged(f"a.{kind}", *(word for it in fields.items() for word in ("-metadata", "=".join(it))))
    path = bare_mp3()
    if kind == "ape":
        ape = APEv2()
        ape.update(Title=TITLE, Artist=ARTIST, Comment="8A")
        ape.save(path)
    else:
        texts = [TITLE.ljust(30, "\0"), ARTIST.ljust(60, "\0"), "1999", "8A".ljust(30, "\0")]
        path.write_bytes(path.read_bytes() + b"TAG" + "".join(texts).encode("latin-1") + b"\xff")
    return path


@pytest.mark.parametrize("kind", ["id3v1", "ape", "wav", "aiff"])
def test_a_new_tag_repeats_the_older_one_that_it_hides_and_goes_again_with_the_cues(desk, kind):
    path = with_older_tag(kind)
    before = path.read_bytes()
    tag(path, "--in-place")
    new = ID3(path, load_v1=False) if path.suffix == ".mp3" else mutagen.File(path).tags
    assert [str(new[key]) for key in ("TIT2", "TPE1", "COMM::eng")] == [TITLE, ARTIST, "8A"] and pads(path)
    tag(path, "--in-place", "--undo")
    assert path.read_bytes() == before


def test_a_tag_from_release_0_2_which_repeats_nothing_is_undone_too(desk):
    path = with_older_tag("id3v1")
    before = path.read_bytes()
    tag(path, "--in-place")
    ours = [geob(name, payload(path, name)) for name in ("Markers2", "BeatGrid") if payload(path, name)]
    path.write_bytes(id3(3, *ours) + before)
    tag(path, "--in-place", "--undo")
    assert path.read_bytes() == before


def test_a_tag_of_the_users_that_holds_only_names_outlasts_an_undoing(desk):
    path = bare_mp3()
    path.write_bytes(before := id3(3, (b"TIT2", b"\1" + TITLE.encode("utf-16"))) + path.read_bytes())
    tag(path, "--in-place")
    tag(path, "--in-place", "--undo")
    assert path.read_bytes() == before


@pytest.mark.parametrize("kind, head, order", [("wav", b"id3 ", "little"), ("aiff", b"ID3 ", "big")])
def test_a_chunk_past_the_stated_end_is_the_files_tag(desk, kind, head, order):
    path = untagged(f"a.{kind}")
    late = id3(3, (b"TIT2", b"\0Title"), geob("Markers2", markers(cue(0, 5_000, b"mine"))))
    chunks = [(b"JUNK", b"odd"), (head, late)]
    tail = b"".join(
        name + len(data).to_bytes(4, order) + data + bytes(len(data) % 2) for name, data in chunks
    )
    path.write_bytes(path.read_bytes() + tail)
    tag(path, "--in-place")
    assert path.read_bytes().count(head) == 1 and str(mutagen.File(path)["TIT2"]) == "Title"
    assert pads(path)[0] == (5_000, "mine") and len(pads(path)) > 1


def test_a_tag_behind_stray_bytes_is_not_hidden_by_a_new_one(desk):
    path = bare_mp3()
    path.write_bytes(before := bytes(40) + id3(3, (b"TIT2", b"\0Title")) + path.read_bytes())
    assert "a new one would hide it" in tag(path, "--in-place", status=1)
    assert path.read_bytes() == before


def test_a_tag_of_version_2_2_becomes_one_of_2_3_with_every_frame(desk):
    path, picture = bare_mp3(), b"\xff\xd8\xff\xe0".ljust(300, b"\1")
    frames = [(b"TT2", b"\0Title"), (b"PIC", b"\0JPG\3\0" + picture), (b"TCP", b"\x001"), (b"CM1", b"own")]
    path.write_bytes(id3(2, *frames) + path.read_bytes())
    tag(path, "--in-place")
    new = ID3(path)
    [cover] = new.getall("APIC")
    assert (new.version, str(new["TIT2"]), str(new["TCMP"])) == ((2, 3, 0), "Title", "1")
    assert (cover.mime, cover.type, cover.data) == ("image/jpeg", 3, picture)
    assert pads(path) and b"XCM1\0\0\0\3\0\0own" in path.read_bytes()


@pytest.mark.parametrize("order", [1, -1])
def test_of_twin_frames_the_one_in_latin_1_gets_the_cues_and_the_other_stays(desk, order):
    path, twin = bare_mp3(), geob("Markers2", markers(cue(1, 700, b"stale")), "utf-16")
    frames = [twin, geob("Markers2", markers(cue(0, 5_000, b"mine")))][::order]
    path.write_bytes(before := id3(3, *frames) + path.read_bytes())
    tag(path, "--in-place")
    assert twin[1] in path.read_bytes()
    # Mutagen keeps the last of two frames.
    assert order == -1 or (pads(path)[0] == (5_000, "mine") and len(pads(path)) > 1)
    assert "undone: a.mp3" in tag(path, "--in-place", "--undo") and path.read_bytes() == before


@pytest.mark.parametrize("kind", ["mp3", "flac", "m4a"])
def test_a_grid_of_serato_5_stays_alone_and_our_cues_lie_on_it(desk, kind):
    path, tempo_map = f"music/a.{kind}", struct.pack(">2sHdI8xddB8x", b"\2\0", 1, 0.1, 1, 128, 0.25, 1)
    put(path, "Tempo Map", tempo_map)
    tag(path, "--in-place", "--template=pads.json")
    correct_grid(128)
    assert "your corrected grid was left out" in tag(path, "--in-place", "--template=pads.json")
    assert (payload(path, "Tempo Map"), payload(path, "BeatGrid")) == (tempo_map, None)
    assert pads(path)[1][0] == 30_100 and not any(lock.enabled for lock in entries(path, "BPMLOCK"))


def test_an_m4a_with_quicktimes_meta_box_is_refused_in_plain_words(desk):
    data = bytearray(Path("music/a.m4a").read_bytes())
    for box in (b"moov", b"udta", b"meta"):
        at = data.rindex(box) - 4
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] - 4)
    del data[at + 8 : at + 12]
    Path("odd.m4a").write_bytes(data)
    [line] = tag("odd.m4a", "--in-place", status=1).splitlines()
    assert line.endswith("save it with a tag editor first") and Path("odd.m4a").read_bytes() == data


def test_a_name_that_leaves_no_room_for_an_extension_fails_alone(desk):
    long_name = shutil.copy("music/a.mp3", "music/" + "0" * 249 + ".mp3")
    tag("music", "--in-place")
    assert pads(long_name)
    run = analyze("music", "--format=cue", "-o", "sheets/")
    assert (run.returncode, len(contents("sheets"))) == (
        1,
        5,
    ) and "0.mp3.cue: File name too long" in run.stderr
