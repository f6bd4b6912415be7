"""Mixes real dance tracks into sets, and counts the joins that the engine finds."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
from scipy import signal

from . import corpus, network
from .programs import Report, analyze_samples, on_all_cores
from .scoring import PEAK_WINDOW_S, in_time, times
from .studies import Rows
from .studio import sets
from .studio.instruments import RATE_HZ
from .studio.performance import Record

TRACKS_PER_SET = 6
# A track plays from this bar, for whole phrases and for about this long.
FIRST_BAR, PHRASE_BARS, PLAYED_S = 8, 8, 100
BLEND_BARS = 16
# A new number may begin at the boundary next to the join.
TRACK_WINDOW_S = 15


def bpm(piece: Path) -> float:
    return 60 / np.median(np.diff([float(row[0]) for row in corpus.labels(piece, ".beats")]))


def played(piece: Path, tempo_bpm: float) -> Record:
    """As a turntable plays it at a tempo, cut on downbeats, and at a common level."""
    (audio, rate_hz), beats = corpus.channels(piece), np.array(corpus.labels(piece, ".beats"), float)
    ratio = Fraction(RATE_HZ / rate_hz * bpm(piece) / tempo_bpm).limit_denominator(2000)
    audio = signal.resample_poly(audio[:, [0, -1]], ratio.numerator, ratio.denominator)
    beats = np.insert(beats * [ratio * rate_hz / RATE_HZ, 1], 2, 4, axis=1).astype(float)
    lines_s = beats[beats[:, 1] == 1, 0][FIRST_BAR::PHRASE_BARS]
    whole = Record(audio * 0.15 / audio.std(), beats, np.zeros((1, 5)))
    return sets.excerpt(whole, lines_s[0], lines_s[lines_s < lines_s[0] + PLAYED_S][-1])


def mixed(pieces: list[Path], is_blended: bool) -> tuple[Record, float]:
    """The set, and for how long its tracks overlap."""
    common_bpm = float(np.median([bpm(piece) for piece in pieces]))
    overlap_s = is_blended * BLEND_BARS * 240 / common_bpm
    mix, *others = (played(piece, common_bpm if is_blended else bpm(piece)) for piece in pieces)
    for track in others:
        mix = sets.joined(mix, track, overlap_s)
    return mix, overlap_s


def new_tracks_s(sections: list[Report], field: str) -> np.ndarray:
    firsts = {section["track"]: section[field] for section in reversed(sections) if section["track"] > 1}
    return np.array(list(firsts.values()))


def count(pieces: list[Path], is_blended: bool, weights: Path) -> list[int]:
    """The joins, those found in each of four ways, and the tracks too many, with hindsight and live."""
    mix, overlap_s = mixed(pieces, is_blended)
    report, joins_s = analyze_samples(mix.audio, RATE_HZ, weights), mix.sections[1:, 0]

    def near(found_s: np.ndarray, window_s: float) -> np.ndarray:
        return np.abs(found_s[:, None] - joins_s) <= overlap_s / 2 + window_s

    marked = [
        near(x, PEAK_WINDOW_S) for x in (times(report["sections"], "start"), times(in_time(report, "alerts")))
    ]
    numbered = [
        near(new_tracks_s(report[x], y), TRACK_WINDOW_S)
        for x, y in (("sections", "start"), ("updates", "time"))
    ]
    found = [int(pairs.any(axis=0).sum()) for pairs in marked + numbered]
    return [len(joins_s), *found, *(int(np.sum(~pairs.any(axis=1))) for pairs in numbered)]


def in_sets(pieces: list[Path]) -> Iterator[list[Path]]:
    for first in range(0, len(pieces) - 1, TRACKS_PER_SET):
        yield pieces[first : first + TRACKS_PER_SET]


def table(folder: Path, weights: Path = network.SHIPPED) -> Rows:
    """Tracks are cut in the order of their names, and blended in that of their tempi."""
    yield [
        "tracks are",
        "joins",
        "section",
        "alert",
        "new track",
        "new track, live",
        "false tracks",
        "false, live",
    ]
    pieces = corpus.pieces(folder / "grids")
    for name, ordered in (("cut", pieces), ("blended", sorted(pieces, key=bpm))):
        counts = on_all_cores(partial(count, is_blended=name == "blended", weights=weights), in_sets(ordered))
        joins, *found, false, false_live = np.sum(counts, axis=0)
        yield [name, joins, *(f"{number / joins:.2f}" for number in found), false, false_live]
