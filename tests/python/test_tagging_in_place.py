"""What a file has besides its bytes, and what other programs do to it meanwhile."""

import os
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from tagging import KINDS, analyze, command, contents, pads, tag

NOBODY = 65534
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file to another user")


def drafts():
    return list(Path("music").glob(".rhythmoscope-*"))


@contextmanager
def held_up_by_the_database(path):
    """A tagging whose new file is complete, and which cannot record it until this ends."""
    tag("music/a.flac", "--in-place")
    with closing(sqlite3.connect("library.sqlite", isolation_level=None)) as database:
        database.execute("BEGIN IMMEDIATE")
        run = subprocess.Popen(
            command("--format=serato", "--in-place", path), stderr=subprocess.PIPE, text=True
        )
        deadline = time.monotonic() + 60
        while not any(draft.stat().st_size > os.path.getsize(path) for draft in drafts()):
            assert time.monotonic() < deadline and run.poll() is None
            time.sleep(0.005)
        yield run


def test_a_file_that_is_still_being_written_is_named_and_left_to_its_writer(desk):
    """Without an Info frame nothing tells that it is not whole."""
    flags = ["-write_xing", "0", "-id3v2_version", "0", "-f", "mp3", "-"]
    whole = subprocess.check_output(["ffmpeg", "-v", "error", "-i", "music/a.wav", *flags])
    with open("music/set.mp3", "wb", buffering=0) as recorder, open("music/a.mp3", "rb"):
        recorder.write(whole)
        assert "set.mp3: another program is still writing it" in tag("music", "--in-place", status=1)
        recorder.write(whole)
    assert Path("music/set.mp3").read_bytes() == 2 * whole and pads("music/a.mp3")


@pytest.mark.parametrize("kind", ["mp3", "flac", "wav", "aiff"])
def test_a_file_that_is_cut_short_is_named_and_left(desk, kind):
    path = Path(f"music/a.{kind}")
    os.truncate(path, path.stat().st_size // 2)
    before = path.read_bytes()
    assert f"error: {path}: the file is cut short" in tag(path, "--in-place", status=1)
    assert path.read_bytes() == before


def test_an_edit_that_comes_while_we_wait_for_the_database_stays(desk):
    with held_up_by_the_database("music/a.mp3") as run:
        shutil.copy("music/a.m4a", "music/a.mp3")
    assert "another program changed it" in run.communicate(timeout=60)[1]
    assert contents("music")["a.mp3"] == contents("music")["a.m4a"] and not drafts()


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_temporary_file_and_still_ends_by_its_signal(desk, interruption):
    before = Path("music/a.mp3").read_bytes()
    with held_up_by_the_database("music/a.mp3") as run:
        run.send_signal(interruption)
        run.communicate(timeout=60)
    assert (run.returncode, drafts(), Path("music/a.mp3").read_bytes()) == (-interruption, [], before)


def test_a_run_clears_leftovers_but_not_another_runs_file_nor_the_users(desk):
    with held_up_by_the_database("music/a.mp3") as run:
        in_use, own = drafts(), Path("music/.rhythmoscope-backup")
        for path in (own, Path("music/.rhythmoscope-Ab3xYz")):
            path.write_bytes(b"half")
        assert analyze("music/a.flac", "-o", "music/a.csv").returncode == 0
        assert set(drafts()) == {*in_use, own}
    run.communicate(timeout=60)


def test_labels_and_permissions_stay(desk):
    for kind in KINDS:
        os.setxattr(f"music/a.{kind}", "user.xdg.tags", b"Peak time")
        os.chmod(f"music/a.{kind}", 0o640)
    tag("music", "--in-place")
    for path in Path("music").iterdir():
        assert pads(path) and os.getxattr(path, "user.xdg.tags") == b"Peak time"
        assert path.stat().st_mode & 0o777 == 0o640


def test_a_file_with_hard_links_is_not_parted_from_them(desk):
    os.link("music/a.mp3", "seeded.mp3")
    assert "a.mp3: it has 2 names (hard links)" in tag("music", "--in-place", status=1)
    assert os.path.samefile("music/a.mp3", "seeded.mp3") and pads("music/a.flac")


@as_root
def test_the_owner_stays(desk):
    os.chown("music/a.mp3", NOBODY, NOBODY)
    tag("music/a.mp3", "--in-place")
    assert (
        pads("music/a.mp3")
        and (os.stat("music/a.mp3").st_uid, os.stat("music/a.mp3").st_gid) == (NOBODY,) * 2
    )


@as_root
@pytest.mark.parametrize("mode, cause", [(0o644, "you may not write"), (0o666, "belongs to another user")])
def test_another_users_file_in_a_shared_folder_is_left(originals, monkeypatch, mode, cause):
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        monkeypatch.chdir(folder)
        # The checkout may lie where that user cannot look.
        monkeypatch.setenv("RHYTHMOSCOPE", shutil.copy(os.environ["RHYTHMOSCOPE"], folder))
        os.chmod(shutil.copy(originals / "a.mp3", folder), mode)
        assert cause in tag("a.mp3", "--in-place", status=1, user=NOBODY, group=NOBODY, extra_groups=[])
        assert Path("a.mp3").read_bytes() == (originals / "a.mp3").read_bytes()
