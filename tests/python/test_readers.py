"""Other people's readers accept what `analyze` writes, and read back the times of its report."""

import csv
import json
import os
import subprocess
from pathlib import Path

import jams
import mido
import pytest
from pyrekordbox.rbxml import RekordboxXml
from traktor_nml_utils import TraktorCollection

DEMO = Path(os.environ["RHYTHMOSCOPE_DEMO_WAV"])
# The demo song is at 128 BPM, with drops from bars 16 and 40 and a breakdown from bar 32.
BAR_S = 4 * 60 / 128
TRUE_CUES_S = {"Intro": [0], "Drop": [16 * BAR_S, 40 * BAR_S], "Breakdown": [32 * BAR_S]}
TITLE = '=夜 & "Café" <#1> 100% + more'
ARTIST = "Zoë's, Ünit"


def analyze(*args):
    command = [os.environ["RHYTHMOSCOPE"], "analyze", "--no-cache", *args]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def encode(output, *options):
    subprocess.run(["ffmpeg", "-v", "error", "-i", DEMO, *options, output], check=True)
    return output


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    folder = tmp_path_factory.mktemp("music") / "R&B #1"
    folder.mkdir()
    tags = ["-metadata", f"title={TITLE}", "-metadata", f"artist={ARTIST}"]
    return encode(folder / "夜 é 'a' 100%25 + b.flac", *tags)


@pytest.fixture(scope="module")
def report(song):
    return json.loads(analyze(song, "--format", "json"))


@pytest.fixture(scope="module")
def starts_s(report):
    return [section["start"] for section in report["sections"]]


def export(song, path):
    analyze(song, "-o", path)
    return path


def assert_cues_mark_the_song(cues):
    for role, true_s in TRUE_CUES_S.items():
        found_s = [time_s for name, time_s in cues if name.startswith(role)]
        assert found_s == pytest.approx(true_s, abs=0.02), role


def test_pyrekordbox_reads_the_grid_the_cues_and_the_playlist(song, report, tmp_path):
    xml = RekordboxXml(export(song, tmp_path / "cues.xml"))
    (track,) = xml.get_tracks()
    # The reader takes the root's slash for a part of the prefix.
    assert (track.Name, track.Artist, Path("/", track.Location)) == (TITLE, ARTIST, song)
    assert xml.get_playlist("Rhythmoscope").get_tracks() == [track.TrackID]
    (tempo,) = track.tempos
    assert (tempo.Bpm, tempo.Metro, tempo.Battito) == (pytest.approx(128, abs=0.01), "4/4", 1)
    assert tempo.Inizio == pytest.approx(report["grid"]["first_downbeat"], abs=0.001)
    hot = [mark for mark in track.marks if mark.Num >= 0]
    assert [mark.Num for mark in hot] == list(range(len(hot)))
    assert {mark.Type for mark in track.marks} == {"cue"}
    assert_cues_mark_the_song([(mark.Name, mark.Start) for mark in hot])
    assert_cues_mark_the_song([(mark.Name, mark.Start) for mark in track.marks if mark.Num == -1])


def test_a_library_written_by_pyrekordbox_gets_cues_on_its_own_grid(song, tmp_path):
    library = RekordboxXml(name="rekordbox", version="7.0.0", company="AlphaTheta")
    own = library.add_track(song)
    own.add_tempo(Inizio=0.1, Bpm=128.0, Metro="4/4", Battito=1)
    own.add_mark(Name="Mine", Type="cue", Start=7.6, Num=0)
    library.add_playlist("Friday").add_track(own.TrackID)
    library.save(tmp_path / "library.xml")

    analyze("--library", tmp_path / "library.xml", "-o", tmp_path / "copy.xml")
    copy = RekordboxXml(tmp_path / "copy.xml")
    mine, *added = copy.get_track(0).marks
    assert (mine.Name, mine.Start, mine.Num) == ("Mine", 7.6, 0)
    assert copy.get_playlist("Friday").get_tracks() == [own.TrackID]
    assert_cues_mark_the_song([(mark.Name, mark.Start - 0.1) for mark in added if mark.Num > 0])


def test_traktor_nml_utils_reads_the_grid_the_cues_and_the_playlist(song, report, tmp_path):
    nml = TraktorCollection(export(song, tmp_path / "cues.nml")).nml
    (entry,) = nml.collection.entry
    location = entry.location
    assert (entry.title, entry.artist, location.file) == (TITLE, ARTIST, song.name)
    assert location.dir == "/:" + "".join(f"{name}/:" for name in song.parent.parts[1:])
    (listed,) = nml.playlists.node.subnodes.node[0].playlist.entry
    assert listed.primarykey.key == location.volume + location.dir + location.file
    assert entry.lock == 1
    marker, *cues = entry.cue_v2
    assert (marker.type, entry.tempo.bpm) == (4, pytest.approx(128, abs=0.01))
    assert marker.start == pytest.approx(1000 * report["grid"]["first_downbeat"], abs=1)
    assert_cues_mark_the_song([(cue.name, cue.start / 1000) for cue in cues if cue.hotcue >= 0])


def test_jams_validates_and_reads_sections_beats_and_onsets(song, report, tmp_path):
    jam = jams.load(str(export(song, tmp_path / "song.jams")), validate=True, strict=True)
    assert (jam.file_metadata.title, jam.file_metadata.artist) == (TITLE, ARTIST)
    for namespace, field, key in [
        ("segment_open", "sections", "start"),
        ("beat", "grid_beats", "time"),
        ("beat_position", "grid_beats", "time"),
        ("onset", "onsets", "time"),
    ]:
        times_s = [observation.time for observation in jam.annotations[namespace, 0]]
        assert times_s and times_s == pytest.approx([max(item[key], 0) for item in report[field]])
    for index, key in enumerate(["label", "role"]):
        values = [observation.value for observation in jam.annotations["segment_open", index]]
        assert values == [section[key] for section in report["sections"]]


def test_mido_reads_the_markers_and_the_tempo(song, starts_s, tmp_path):
    time_s, markers_s, tempi = 0, [], []
    for message in mido.MidiFile(export(song, tmp_path / "song.mid")):
        time_s += message.time
        if message.type == "marker":
            markers_s.append(time_s)
        elif message.type == "set_tempo":
            tempi.append(mido.tempo2bpm(message.tempo))
    assert markers_s == pytest.approx(starts_s, abs=0.001)
    assert tempi[-1] == pytest.approx(128, abs=0.01)


def test_a_spreadsheet_gets_a_row_for_each_section_and_no_formula(song, starts_s):
    rows = list(csv.DictReader(analyze(song, "--format", "csv").decode().splitlines()))
    assert [float(row["start"]) for row in rows] == pytest.approx(starts_s, abs=0.001)
    assert (rows[0]["file"], rows[0]["title"], rows[0]["artist"]) == (str(song), f"'{TITLE}", ARTIST)


@pytest.mark.parametrize("extension", ["mp3", "m4a", "opus"])
def test_a_lossy_copy_has_the_onsets_of_its_original(report, extension, tmp_path):
    copy = encode(tmp_path / f"copy.{extension}", "-t", "40", "-b:a", "192k")
    found_s = [onset["time"] for onset in json.loads(analyze(copy, "--format", "json"))["onsets"]]
    original_s = [onset["time"] for onset in report["onsets"] if onset["time"] < 39]
    kept = [any(abs(time_s - other_s) <= 0.005 for other_s in found_s) for time_s in original_s]
    # An onset at the very threshold may come or go with the codec's noise.
    assert sum(kept) >= 0.97 * len(kept) > 100
