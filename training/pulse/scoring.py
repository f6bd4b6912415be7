"""The usual figures, from what the engine reports live and with hindsight."""

from typing import Any

import mir_eval
import numpy as np
from clips import Clip

Report = dict[str, Any]
# Beats are scored once a tracker has had this long to settle.
SETTLE_S = 5.0


def matches(truth_s: np.ndarray, found_s: np.ndarray, window_s: float) -> list[tuple[int, int]]:
    return mir_eval.util.match_events(truth_s, found_s, window_s) if len(truth_s) and len(found_s) else []


def onset_figures(results: list[tuple[Clip, Report]]) -> dict[str, float]:
    """F pooled over all onsets."""
    errors_s, near, events = [], 0, 0
    for clip, report in results:
        assert clip.onsets_s is not None
        found_s = np.array([onset["time"] for onset in report["onsets"]])
        errors_s += [found_s[j] - clip.onsets_s[i] for i, j in matches(clip.onsets_s, found_s, 0.05)]
        near += len(matches(clip.onsets_s, found_s, 0.025))
        events += len(clip.onsets_s) + len(found_s)
    return {
        "F at 50 ms": 2 * len(errors_s) / events,
        "F at 25 ms": 2 * near / events,
        "median error in ms": 1000 * float(np.median(errors_s)),
    }


def beat_figures(results: list[tuple[Clip, Report]]) -> dict[str, float]:
    """The mean over clips of F at 70 ms."""
    scores: dict[str, list[float]] = {}
    for clip, report in results:
        assert clip.beats is not None
        truth = clip.beats[clip.beats[:, 0] >= SETTLE_S]
        for when, key in (("live", "beats"), ("hindsight", "grid_beats")):
            settled = [beat for beat in report[key] if beat["time"] >= SETTLE_S]
            found = np.array([[beat["time"], beat["bar_position"]] for beat in settled]).reshape(-1, 2)
            downbeats = [beats[beats[:, 1] == 1] for beats in (truth, found)]
            for name, (wanted, given) in {"beats": [truth, found], "downbeats": downbeats}.items():
                if len(wanted) or name == "beats":
                    score = (
                        2 * len(matches(wanted[:, 0], given[:, 0], 0.07)) / max(len(wanted) + len(given), 1)
                    )
                    scores.setdefault(f"{when} {name}", []).append(score)
    return {name: float(np.mean(values)) for name, values in scores.items()}
