"""Tries the editor's settings on the music of each preset."""

import re
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from .corpus import audio, labels, onsets, pieces
from .drums import Performance, grooves
from .programs import Report, on_all_cores, report
from .scoring import f_measure, in_time, inside, score_beats, section_starts, times
from .studies import Rows
from .studio.instruments import RATE_HZ

# The first of each is the default.
TRANSIENTS = [f"--transient-sensitivity {percent}" for percent in (50, 30, 40, 60, 70, 80)]
SECTIONS = [f"--section-sensitivity {a} --section-length {b}" for a, b in product((50, 35, 65), (16, 10, 30))]
BOTH_METHODS = [f"{flags} --method {method}" for method in ("fused", "rhythm") for flags in SECTIONS]
# Among the clips of `onsets`.
BANDS, PERCUSSION = r"__(al|sb|mck|ff123)_", r"_percussion_|tabla"
IMPROVISERS = r"_(oud|kemence|ney|sax|trumpet|clarinet)_|_keman|Corea|Peterson"
MEDLEYS, EPISODES = 12, 6

# A piece, and what scores a report on it.
Trials = dict[Path, Callable[[Report], float]]


def hits_onsets(truth_s: np.ndarray) -> Callable[[Report], float]:
    return lambda found: f_measure(truth_s, times(in_time(found, "onsets")), 0.05)


def hits_boundaries(truth_s: np.ndarray) -> Callable[[Report], float]:
    """The markers that the plugin sets live, however late."""

    def score(found: Report) -> float:
        end_s = found["source"]["duration"]
        return f_measure(inside(truth_s, end_s), inside(times(found["boundaries"]), end_s), 3)

    return score


def hits_beats(piece: Path) -> Callable[[Report], float]:
    return lambda found: score_beats({piece: found})["beat_F"]


def clips(corpus: Path, kind: str) -> Trials:
    return {it: hits_onsets(onsets(it)) for it in pieces(corpus / "onsets") if re.search(kind, it.stem)}


def drop_edges_s(piece: Path) -> np.ndarray:
    return np.unique(
        [float(edge) for row in labels(piece, ".sections") if row[2] == "gogo" for edge in row[:2]]
    )


def written(folder: Path, samples: np.ndarray) -> Path:
    soundfile.write(path := folder / f"{len(list(folder.iterdir()))}.wav", samples, RATE_HZ)
    return path


def drum_medleys(corpus: Path, folder: Path) -> Trials:
    """32 to 64 beats of one drummer after another, at one tempo and on one kit."""
    random, performances, trials = np.random.default_rng(0), list(grooves(corpus).values()), {}
    for _ in range(MEDLEYS):
        beat_s, parts, starts_s = 60 / random.uniform(85, 130), [], [0.1]
        for index in random.choice(len(performances), EPISODES, replace=False):
            strokes, beats = (
                performances[index].strokes / [performances[index].beat_s, 1, 1],
                random.choice([32, 48, 64]),
            )
            strokes[:, 0] -= random.integers(strokes[-1, 0] - beats)
            parts.append(
                strokes[(strokes[:, 0] > -0.1) & (strokes[:, 0] < beats - 0.1)] * [beat_s, 1, 1]
                + [starts_s[-1], 0, 0]
            )
            starts_s.append(starts_s[-1] + beats * beat_s)
        medley = Performance(np.concatenate(parts), beat_s).audio(random)
        trials[written(folder, medley)] = hits_boundaries(np.array(starts_s))
    return trials


def collages(corpus: Path, folder: Path) -> Trials:
    """One improviser after another, for up to 25 s each and at one level."""
    random, episodes, trials = np.random.default_rng(0), [], {}
    for samples, rate_hz in map(audio, clips(corpus, IMPROVISERS)):
        if len(samples) > 8 * rate_hz:
            episodes.append(
                signal.resample_poly(samples[: 25 * rate_hz], RATE_HZ, rate_hz) * 0.04 / samples.std()
            )
    for _ in range(MEDLEYS):
        parts = [episodes[index] for index in random.choice(len(episodes), EPISODES, replace=False)]
        trials[written(folder, np.concatenate(parts))] = hits_boundaries(
            np.cumsum([len(it) for it in parts]) / RATE_HZ
        )
    return trials


def compared(trials: Trials, candidates: list[str]) -> list[object]:
    runs = list(product(candidates, trials))
    flat = on_all_cores(lambda run: trials[run[1]](report("analyze", run[1], *run[0].split())), runs)
    scores = np.reshape(flat, (len(candidates), len(trials)))
    # Each piece is scored with the settings that are best on the others.
    held_out = scores[np.argmax(scores.sum(axis=1, keepdims=True) - scores, axis=0), np.arange(len(trials))]
    best = int(scores.mean(axis=1).argmax())
    figures = scores[0].mean(), scores[best].mean(), held_out.mean()
    return [len(trials), f"`{candidates[best]}`", *(f"{figure:.3f}" for figure in figures)]


def table(corpus: Path) -> Rows:
    yield ["preset", "F of", "pieces", "best", "at the default", "at the best", "held out"]
    drops, songs, random = pieces(corpus / "drops"), pieces(corpus / "songs"), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        drummers = {
            written(folder, it.audio(random)): hits_onsets(it.onsets_s) for it in grooves(corpus).values()
        }
        for preset, figure, trials, candidates in (
            ("DJ set", "beats", {it: hits_beats(it) for it in drops}, TRANSIENTS),
            ("DJ set", "boundaries", {it: hits_boundaries(drop_edges_s(it)) for it in drops}, SECTIONS),
            ("Band", "onsets", clips(corpus, BANDS), TRANSIENTS),
            ("Band", "boundaries", {it: hits_boundaries(section_starts(it)[0]) for it in songs}, SECTIONS),
            ("Solo percussion", "onsets", clips(corpus, PERCUSSION) | drummers, TRANSIENTS),
            ("Solo percussion", "boundaries", drum_medleys(corpus, folder), BOTH_METHODS),
            ("Free improvisation", "onsets", clips(corpus, IMPROVISERS), TRANSIENTS),
            ("Free improvisation", "boundaries", collages(corpus, folder), BOTH_METHODS),
        ):
            yield [preset, figure, *compared(trials, candidates)]
