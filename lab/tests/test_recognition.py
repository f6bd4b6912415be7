"""Figures of a followed set whose faults are known."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from rhythmolab import dj, recognition
from rhythmolab.dj import Play
from rhythmolab.programs import Report
from rhythmolab.studio.instruments import RATE_HZ

# A track with a loop, one that is blended in over 10 s, and a stranger.
PLAYS = [
    Play(Path("a.wav"), True, 1.0, np.array([[0, 20, 0], [20, 45, 10]]), 0),
    Play(Path("b.wav"), True, 1.1, np.array([[35, 80, 5]]), 10),
    Play(Path("c.wav"), False, 1.0, np.array([[80, 100, 0]]), 0),
]


def test_a_late_lock_a_missed_loop_and_a_lingering_name_each_cost_their_time() -> None:
    def position(time_s: float) -> Report:
        path, at_s, rate = (
            ("x/a.wav", time_s, 1) if time_s < 44 else ("x/b.wav", 5 + 1.1 * (time_s - 35), 1.1)
        )
        named = path if 2 <= time_s < 87 else None
        return {"time": time_s, "detected_at": time_s, "path": named, "position": at_s, "rate": rate}

    figures = recognition.score_positions(PLAYS, [position(time_s) for time_s in np.arange(0, 100, 0.5)])
    assert figures == pytest.approx({"placed": (18 + 36) / 80, "wrong": 5 / 100, "median_lock_s": 3})


def test_an_entry_counts_only_near_its_blend() -> None:
    starts = [("a.wav", 6), ("b.wav", 31), (None, 80), ("d.wav", 90)]
    figures = recognition.score_tracklist(PLAYS, [{"path": path, "start": start} for path, start in starts])
    assert figures == pytest.approx({"tracklist_F": 2 / 5})


def test_a_looped_drop_is_due_twice_and_a_late_cue_is_false() -> None:
    def drops(*pairs: tuple[float, float]) -> list[Report]:
        return [
            {"kind": "drop", "time": time_s, "detected_at": time_s - ahead_s} for time_s, ahead_s in pairs
        ]

    followed = {
        "alerts": drops((15, 0), (25, -0.2), (55.04, 0), (90, 0)),
        "warnings": drops((25, 4), (60, 4)),
    }
    figures = recognition.score_cues(
        PLAYS, followed, {Path("a.wav"): np.array([15]), Path("b.wav"): np.array([27])}
    )
    expected = {
        "cue_precision": 2 / 3,
        "cue_recall": 2 / 3,
        "warning_precision": 1 / 2,
        "warning_recall": 1 / 3,
    }
    assert figures == pytest.approx(expected)


def test_a_sets_truth_says_where_its_tracks_clicks_are(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(dj, "TRACKS_PER_SET", 3)
    monkeypatch.setattr(dj, "SEMITONES", [None])
    pieces = [tmp_path / f"{name}.wav" for name in "abc"]
    for piece in pieces:
        clicks = np.zeros(120 * RATE_HZ)
        clicks[RATE_HZ // 4 :: RATE_HZ] = 1
        soundfile.write(piece, clicks, RATE_HZ)
        piece.with_suffix(".beats").write_text("".join(f"{n / 2} {n % 4 + 1}\n" for n in range(240)))
    # Resampling is ffmpeg's job, and the test's is the bookkeeping around it.
    monkeypatch.setattr(dj, "on_a_deck", lambda piece, rate, _: resampled(soundfile.read(piece)[0], rate))
    audio, plays = dj.dj_set(np.random.default_rng(2), pieces)
    assert any(play.blend_s for play in plays) and any(len(play.runs_s) > 1 for play in plays)
    for play in plays:
        due_s = play.times_s(np.arange(120) + 0.25)
        due = np.round(due_s * RATE_HZ).astype(int)[:, None] + np.arange(-2, 3)
        assert len(due) > 80 and np.all(audio[due, 0].max(axis=1) > 0.02)
        assert play.positions_s(due_s) % 1 == pytest.approx(0.25)


def resampled(clicks: np.ndarray, rate: float) -> np.ndarray:
    audio = np.zeros((int(len(clicks) / rate), 2), np.float32)
    audio[np.round(np.flatnonzero(clicks) / rate).astype(int)] = 1
    return audio
