"""The package gives the command line's numbers, in the shapes that researchers' tools take."""

import pickle
import wave

import mir_eval
import numpy as np
import pytest

import rhythmoscope

PNG = b"\x89PNG"


def test_a_file_gives_the_report_of_the_command_line(song, result, command):
    assert [result.report] == command("analyze", song, "--format", "json")
    flags = "--method rhythm --section-length 30 --transient-sensitivity 70 --bpm-range 55-110".split()
    settings = dict(method="rhythm", section_length=30, transient_sensitivity=70, bpm_range=(55, 110))
    assert [rhythmoscope.analyze(song, **settings).report] == command(
        "analyze", song, "--format", "json", *flags
    )


def test_samples_give_what_their_file_does_in_any_layout(samples, result):
    audio, rate = samples
    found = rhythmoscope.analyze(np.asfortranarray(np.atleast_2d(audio), np.float64), sr=float(rate))
    assert found.sections == result.sections and np.array_equal(found.beats, result.beats)


def test_series_are_what_mir_eval_takes(result):
    assert result.bpm == pytest.approx(128, abs=0.02) and result.sections[0].role == "intro"
    assert mir_eval.beat.f_measure(np.arange(0, 120, 60 / 128), result.beats) > 0.99
    assert mir_eval.beat.f_measure(np.arange(0, 120, 240 / 128), result.downbeats) > 0.99
    assert mir_eval.onset.f_measure(result.onsets, result.onsets)[0] == 1
    assert mir_eval.segment.pairwise(result.intervals, result.labels, result.intervals, result.roles)[2] > 0.5


def test_matrices_lie_on_their_axes(result):
    gram, matrix, curves = result.rhythmogram, result.self_similarity, result.recurrence
    assert gram.values.shape == (201, len(gram.times)) and (gram.times[0], gram.lags[-1]) == (4, 2)
    assert curves.values.shape == (len(curves.lags), len(curves.times)) == (751, len(curves.gridness))
    for lagged in (gram, curves):
        beats = lagged.lags[20 + lagged.values[20:, lagged.times.searchsorted(45)].argmax()] * 128 / 60
        assert beats == pytest.approx(round(beats), abs=0.03)
    assert np.array_equal(matrix.values, matrix.values.T) and np.all(matrix.values.diagonal() == 1)
    drop, later, breakdown = matrix.times.searchsorted([40, 50, 67])
    assert matrix.values[drop, later] > 0.9 and matrix.values[drop, breakdown] < 0.7
    assert result.novelty.values.shape == (6, len(result.novelty.times))
    assert abs(result.novelty.boundaries[:, 0] - 60).min() < 3


def test_a_stream_gives_the_events_of_listen_in_blocks_of_any_size(samples, command):
    audio, rate = np.atleast_2d(samples[0])[0, : 20 * samples[1]], samples[1]
    expected = command("listen", "--rate", rate, "--channels", 1, input=audio.tobytes())
    stream = rhythmoscope.Stream(rate)
    for size in (len(audio), 1000):
        stream.reset()
        events = [
            it for start in range(0, len(audio), size) for it in stream.process(audio[start : start + size])
        ]
        assert [vars(event) for event in events] == expected and stream.heard == 20
    assert [it.bpm for it in events if it["event"] == "beat"][-1] == pytest.approx(128, abs=1)
    assert stream.process(audio[:0]) == []


def test_the_studies_take_a_path_or_an_array_and_agree_with_the_command_line(clave, tmp_path, command):
    path, model = tmp_path / "clave.txt", tmp_path / "model.json"
    np.savetxt(path, clave, "%.4f")
    [segments] = command("segments", path, "--length", 3, "--format", "json")
    [wavelet] = command("wavelet", path, "--tactus", "preferred", "--format", "json")
    rhythmoscope.learn_patterns([path]).save(model)
    [found] = command("patterns", "find", model, path, "--format", "json")
    for source in (path, clave, clave.tolist(), rhythmoscope.Onsets(clave, np.full(200, 127))):
        assert rhythmoscope.segments(source, length=3).report.items() <= segments.items()
        assert rhythmoscope.wavelet(source, tactus="preferred").report.items() <= wavelet.items()
        for patterns in (rhythmoscope.patterns(source), rhythmoscope.patterns(source, model)):
            assert [vars(tally) for tally in patterns.tallies] == found["files"][0]["parts"]
            assert [it.time for it in patterns.activations] == [it["time"] for it in found["activations"]]


def test_segments_of_several_pieces_have_a_row_each(clave):
    found = rhythmoscope.segments([clave, clave[:100]])
    assert found.cycles[0].ratio == "3:3:4:2:4" and np.bincount(found.pieces).tolist() == [198, 98]
    assert np.allclose(found.intervals[:198, 0], np.diff(clave)[:-1]) and found.times[0] == clave[0]
    assert np.sum(found.labels == 0) == found.clusters[0].size


def test_a_scalogram_peaks_at_the_pulse_with_its_phase_at_0_on_the_beats():
    gram = rhythmoscope.wavelet(3 + 0.5 * np.arange(41)).scalogram
    assert gram.values.shape == gram.phases.shape == (len(gram.periods), len(gram.times))
    beat = abs(gram.times - 13).argmin()
    voice = gram.values[:, beat + 50].argmax()
    assert gram.times[beat] == pytest.approx(13) and gram.periods[voice] == pytest.approx(0.5, rel=0.04)
    assert abs(gram.phases[voice, beat]) < 0.01 and gram.congruency[beat] > 2 * gram.congruency[beat + 50]


def test_results_draw_themselves_and_pickle(result, clave, tmp_path):
    model = rhythmoscope.learn_patterns(clave, layers=2)
    studies = (
        rhythmoscope.segments(clave),
        rhythmoscope.wavelet(clave[:20]),
        rhythmoscope.patterns(clave, model),
    )
    for found in (result, model, *studies):
        assert found._repr_png_().startswith(PNG)
        assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
    result.plot(tmp_path / "é.svg", kind="similarity", dark=True)
    assert "Self-similarity" in (tmp_path / "é.svg").read_text()
    copy = pickle.loads(pickle.dumps(result))
    assert np.array_equal(copy.self_similarity.values, result.self_similarity.values)
    with pytest.raises(RuntimeError, match="pickle"):
        copy.plot()


@pytest.mark.parametrize("kind", ["overview", "similarity", "recurrence"])
def test_one_sample_of_silence_has_empty_results_that_draw(kind):
    found = rhythmoscope.analyze(np.zeros(1), sr=8000)
    assert (found.bpm, found.beats.shape, found.intervals.shape[1]) == (None, (0,), 2)
    assert found.self_similarity.values.shape == (0, 0) and found.novelty.boundaries.shape == (0, 6)
    assert found.recurrence.values.shape == (751, 0) and found.plot(kind=kind).png().startswith(PNG)


def test_a_file_that_is_cut_short_is_read_with_a_warning(tmp_path):
    path = tmp_path / "cut.wav"
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(64_000))
    path.write_bytes(path.read_bytes()[:32_044])
    with pytest.warns(UserWarning, match="cut.wav"):
        assert rhythmoscope.analyze(path).duration == 2
