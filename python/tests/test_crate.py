"""Following a set through a crate."""

import shutil

import pytest
import soundfile

import rhythmoscope


@pytest.fixture(scope="module")
def folder(tmp_path_factory, song, samples):
    """A crate of the song, which also holds half a minute of it as a set."""
    folder, (audio, rate) = tmp_path_factory.mktemp("crate"), samples
    shutil.copy(song, folder / "song.wav")
    soundfile.write(folder / "set.wav", audio.T[20 * rate : 50 * rate], rate)
    return folder


def test_a_set_gives_the_report_of_the_command_and_is_not_its_own_track(folder, command, tmp_path):
    crate = rhythmoscope.Crate(folder, cache_dir=tmp_path, corrections=False)
    result = rhythmoscope.analyze(folder / "set.wav", crate=crate)
    flags = "--crate", folder, "--cache-dir", tmp_path, "--no-corrections", "--format", "json"
    assert [result.report] == command("analyze", folder / "set.wav", *flags)
    assert [(it.title, it.path) for it in result.tracklist] == [("song", str(folder / "song.wav"))]
    last = result.positions[-1]
    assert last.sure
    assert last.position - last.time == pytest.approx(20, abs=0.05)


def test_samples_are_followed_without_a_cache_and_a_bad_track_is_named(folder, tmp_path):
    (tmp_path / "bad.mp3").write_text("no audio")
    paths = [folder / "song.wav", tmp_path / "bad.mp3"]
    crate = rhythmoscope.Crate(paths, cache=False, cache_dir=tmp_path / "cache", corrections=False)
    audio, rate = soundfile.read(folder / "set.wav", dtype="float32")
    with pytest.warns(UserWarning, match="bad.mp3"):
        assert [it.title for it in rhythmoscope.analyze(audio.T, rate, crate=crate).tracklist] == ["song"]
    assert not (tmp_path / "cache").exists()


def test_a_stream_has_the_positions_of_the_report_and_starts_again_after_a_reset(folder, tmp_path):
    crate = rhythmoscope.Crate(folder / "song.wav", cache_dir=tmp_path, corrections=False)
    audio, rate = soundfile.read(folder / "set.wav", dtype="float32")
    expected = [(it.path, it.position) for it in rhythmoscope.analyze(audio.T, rate, crate=crate).positions]
    assert expected[-1][0] == str(folder / "song.wav")
    stream = rhythmoscope.Stream(rate, crate=crate)
    for _ in range(2):
        events = stream.process(audio.T)
        assert [(it.path, it.position) for it in events if it.event == "position"] == expected
        stream.reset()


def test_without_a_crate_there_is_no_tracklist(result):
    assert (result.tracklist, result.positions) == ([], [])


def test_a_crate_that_is_missing_empty_or_no_path_is_refused(song, tmp_path):
    with pytest.raises(FileNotFoundError):
        rhythmoscope.analyze(song, crate=tmp_path / "gone")
    with pytest.raises(ValueError, match="no audio files"):
        rhythmoscope.analyze(song, crate=rhythmoscope.Crate(tmp_path, corrections=False))
    with pytest.raises(ValueError, match="at least one"):
        rhythmoscope.analyze(song, crate=[])
    with pytest.raises(TypeError, match="path"):
        rhythmoscope.analyze(song, crate=3)
