"""Figures of reports whose faults are known."""

from pathlib import Path

import pytest

from rhythmolab import accuracy, scoring
from rhythmolab.programs import Report


def events(*times_s: float, late_s: float = 0.0, **fields: object) -> list[Report]:
    return [{"time": time_s, "detected_at": time_s + late_s, **fields} for time_s in times_s]


def test_close_labels_are_one_onset_and_a_late_one_is_missed(tmp_path: Path) -> None:
    (tmp_path / "a.onsets").write_text("1\n1.02\n2\n3\n")
    figures = scoring.score_onsets({tmp_path / "a.wav": {"onsets": events(1, 2.04) + events(3, late_s=0.06)}})
    assert figures == pytest.approx({"F_50ms": 4 / 5, "F_25ms": 2 / 5, "median_error_ms": 20})


def test_a_song_whose_last_chorus_is_taken_for_a_verse(tmp_path: Path) -> None:
    (tmp_path / "a.sections").write_text("0 20 verse\n20 40 chorus\n40 60 verse\n60 80 chorus\n")
    (tmp_path / "a.beats").write_text("6 1\n7 2\n")
    form = [(0, "A", "verse"), (20, "B", "drop"), (41, "A", "verse")]
    report = {
        "sections": [{"start": s, "label": label, "role": role, "kind": "change"} for s, label, role in form],
        "boundaries": events(20, 41) + events(60, late_s=9),
        "beats": events(6, bar_position=2) + events(7, bar_position=1),
        "phrases": events(18, 20, bars_left=1),
    }
    figures = scoring.score_songs({tmp_path / "a.wav": report})
    expected = {"boundaries_F_3s": 4 / 5, "sections_F_0.5s": 2 / 5, "role_accuracy": 59 / 80, "peak_F": 2 / 3}
    expected |= {"beat_F": 1, "downbeat_F": 0, "countdown_precision": 1, "countdown_recall": 1 / 3}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


def test_a_grid_at_half_tempo_has_its_bars_but_is_not_ready(tmp_path: Path) -> None:
    (tmp_path / "a.beats").write_text("".join(f"{1 + n / 2} {n % 4 + 1}\n" for n in range(64)))
    grid = {"bpm": 60, "first_downbeat": 1.02, "beats_per_bar": 4, "constant": True}
    checks = scoring.check_grid(tmp_path / "a.wav", grid)
    assert checks == {"bpm": True, "octave": False, "beats": True, "bars": True, "ready": False}


def test_a_missing_set_is_named(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    assert not accuracy.show(tmp_path, "drops")
    assert str(tmp_path / "drops") in capsys.readouterr().out
