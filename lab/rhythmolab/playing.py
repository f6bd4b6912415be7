"""The methods of Jensen, Brandtsegg and Smith on human timing."""

import json
from collections.abc import Callable
from itertools import permutations
from pathlib import Path

import mir_eval
import numpy as np

from .corpus import labels, pieces
from .drums import BEATS, Performance, drummer, grooves, heard
from .programs import Report, on_all_cores, report, rhythmoscope
from .scoring import EDGE_S, inside, times
from .studies import Rows, verdict

TEMPI_BPM = (70, 95, 120, 145, 170)
CHANGE_WINDOW_S = 3
# The recurrence's longest window, and the gridness's mean, are full by then.
SETTLED_S = 15


def rhythm_boundaries_s(
    beats: list[int], seconds: float, bpm: int, spread_s: float
) -> tuple[np.ndarray, float]:
    """And when the second beat begins."""
    random, bars = np.random.default_rng([bpm, *beats]), round(seconds * bpm / 240)
    found = heard(drummer(random, beats, bars, bpm, spread_s).audio(random), "--method", "rhythm")
    return inside(times(found["sections"], "start"), found["source"]["duration"]), bars * 240 / bpm


def drummers(_: Path) -> Rows:
    """Five beats at five tempi for three minutes each, and each beat followed by each other."""
    yield ["spread", "steady takes", "their boundaries", "changes", "found", "further boundaries"]
    for spread_s in (0.004, 0.007, 0.01):
        steady = [([beat], 180, bpm, spread_s) for beat in range(len(BEATS)) for bpm in TEMPI_BPM]
        pairs = enumerate(permutations(range(len(BEATS)), 2))
        changing = [(list(pair), 40, TEMPI_BPM[n % len(TEMPI_BPM)], spread_s) for n, pair in pairs]
        takes = on_all_cores(lambda take: rhythm_boundaries_s(*take), steady + changing)
        counts = [len(found_s) for found_s, _ in takes]
        hits = sum(any(abs(found_s - at_s) <= CHANGE_WINDOW_S) for found_s, at_s in takes[len(steady) :])
        false, further = sum(counts[: len(steady)]), sum(counts[len(steady) :]) - hits
        yield [f"{1000 * spread_s:.0f} ms", len(steady), false, len(changing), hits, further]


def gridness(corpus: Path) -> Rows:
    """Readings of the first 15 s count for random onsets only."""
    yield ["onsets", "median", "range", "check"]

    def readings(found: Report, from_s: float = SETTLED_S) -> list[float]:
        return [it["gridness"] for it in found["recurrence"] if it["time"] > from_s]

    def at_random(per_second: float) -> list[float]:
        random, count = np.random.default_rng(round(100 * per_second)), int(600 * per_second)
        # With a least gap, the densest would be a loose pulse.
        gap_s = 0.06 if per_second <= 12 else 0
        times_s = np.cumsum(gap_s + random.exponential(1 / per_second - gap_s, count))
        strokes = np.column_stack([times_s, np.ones(count), random.uniform(0.6, 1, count)])
        return readings(heard(Performance(strokes, 1).audio(random)), 0)

    values = np.concatenate(on_all_cores(at_random, (0.2, 0.35, 0.5, 1, 2, 4, 8, 12, 20, 40)))
    name = "random, 0.2 to 40 a second, 100 minutes"
    yield [
        name,
        f"{np.median(values):.2f}",
        f"readings up to {values.max():.2f}",
        verdict(values.max() <= 0.5),
    ]
    random = np.random.default_rng(0)
    loose = [drummer(random, [beat], 30, bpm, 0.01) for beat in range(len(BEATS)) for bpm in TEMPI_BPM]
    for name, found in {
        "synthesised drummers, 10 ms loose": on_all_cores(heard, [it.audio(random) for it in loose]),
        "Groove MIDI's drummers": on_all_cores(heard, [it.audio(random) for it in grooves(corpus).values()]),
        "`songs`": on_all_cores(lambda piece: report("analyze", piece), pieces(corpus / "songs")),
    }.items():
        medians = [np.median(readings(it)) for it in found]
        yield [name, f"{np.median(medians):.2f}", f"pieces from {min(medians):.2f} to {max(medians):.2f}", ""]


def tapped(piece: Path, beats_s: np.ndarray, anchor: str) -> tuple[float, float, float]:
    """Beat F, AMLt, and the period in beats. A clip that is refused, or too short to score, gets 0."""
    flags = "--tactus", "preferred", "--anchor", anchor, "--format", "json"
    run = rhythmoscope("wavelet", piece, *flags, check=False)
    if run.returncode or beats_s[-1] < EDGE_S:
        return 0, 0, 0
    found = json.loads(run.stdout)
    truth, taps = (mir_eval.beat.trim_beats(np.array(it)) for it in (beats_s, found["taps"]))
    level = found["tactus"]["period"] / np.median(np.diff(beats_s))
    return mir_eval.beat.f_measure(truth, taps), mir_eval.beat.continuity(truth, taps)[3], level


def wavelet(corpus: Path) -> Rows:
    """The preferred tactus against labelled beats, and against the drummers' click."""
    yield ["set", "anchor", "beat F", "AMLt", "at the labelled level", "beat F of those"]
    labelled = {
        it: np.array([float(row[0]) for row in labels(it, ".beats")]) for it in pieces(corpus / "beats")
    }
    clicks = {path: np.arange(0, it.onsets_s[-1], it.beat_s) for path, it in grooves(corpus).items()}
    for name, truths in (("beats", labelled), ("events", clicks)):
        for anchor in ("2", "crests", "accents"):
            takes = [(piece, beats_s, anchor) for piece, beats_s in truths.items()]
            f_measures, amlt, levels = np.transpose(on_all_cores(lambda take: tapped(*take), takes))
            is_right = abs(levels - 1) < 0.08
            figures = f"{f_measures.mean():.3f}", f"{amlt.mean():.3f}", f"{is_right.mean():.0%}"
            yield [f"`{name}`", f"`{anchor}`", *figures, f"{f_measures[is_right].mean():.3f}"]


TABLES: dict[str, Callable[[Path], Rows]] = {table.__name__: table for table in (drummers, gridness, wavelet)}
