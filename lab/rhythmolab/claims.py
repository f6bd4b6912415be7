"""What Pesek, Leonardis and Marolt claim for their model, tried on real playing."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from .corpus import merged, onsets, recording_of
from .drums import grooves
from .programs import Report, on_all_cores, report, rhythmoscope
from .scoring import times
from .studies import CHORD_S, Rows, tsv

# Patterns of this layer hold five onsets or more.
LAYER = 3
EDIT_EVERY = 12
SAME_S = 0.002
FOLDS = 5
EXCERPT_S = 10


def find(learned: Sequence[np.ndarray], pieces: Sequence[np.ndarray], *flags: str, layers: int = 5) -> Report:
    """What a model of some lists of onsets finds in others. Their paths end in their index."""
    with tempfile.TemporaryDirectory() as folder:
        model, paths = (
            Path(folder, "model.json"),
            [Path(folder, str(n)) for n in range(len(pieces) + len(learned))],
        )
        for path, onsets_s in zip(paths, [*pieces, *learned], strict=True):
            np.savetxt(path, onsets_s, "%.4f")
        rhythmoscope(
            "patterns", "learn", *paths[len(pieces) :], "-o", model, f"--layers={layers}", "--jobs=1"
        )
        done = rhythmoscope(
            "patterns", "find", model, *paths[: len(pieces)], "--format=json", *flags, "--jobs=1"
        )
    return dict(json.loads(done.stdout))


def occurrences(learned: np.ndarray, piece: np.ndarray, *flags: str) -> np.ndarray:
    """Rows of a part, a start and an end, for every activation on LAYER."""
    found = find([learned], [piece], "--inhibition=0", *flags, layers=LAYER)["activations"]
    rows = [(it["part"], it["time"], it["time"] + it["scale"]) for it in found if it["layer"] == LAYER]
    return np.reshape(rows, (-1, 3))


def shuffled(random: Generator, onsets_s: np.ndarray) -> np.ndarray:
    return np.cumsum(np.append(onsets_s[0], random.permutation(np.diff(onsets_s))))


def tempi(corpus: Path) -> Rows:
    """A model of one performance of Cuban son, on another. Occurrences are counted per onset."""
    yield [
        "instrument",
        "learned at",
        "found at",
        "occurrences there",
        "here",
        "here, with the intervals shuffled",
    ]
    bpm = [240 / np.diff(np.loadtxt(corpus / f"events/iemp_song{n}_cycles.txt")).mean() for n in (2, 1)]
    for name in ("clave", "bell", "bongo", "bass", "guitar", "tres"):
        learned, other = (np.loadtxt(corpus / f"events/iemp_song{n}_{name}.txt") for n in (2, 1))
        pieces = learned, other, shuffled(np.random.default_rng(0), other)
        yield [
            name,
            *(f"{it:.0f} BPM" for it in bpm),
            *(f"{len(occurrences(learned, it)) / len(it):.2f}" for it in pieces),
        ]


def recovered(onsets_s: np.ndarray, edit: str, *flags: str) -> tuple[int, int]:
    """Of the occurrences in a performance's second half that an edit touches, those still found, and all."""
    learned, piece = np.array_split(onsets_s, 2)
    clean, stretch = occurrences(learned, piece), 1.0
    if edit == "tempo":
        edited, stretch = piece / 1.3, 1.3
    else:
        places = np.arange(EDIT_EVERY, len(piece) - 1, EDIT_EVERY)
        # An extra note needs the room to be one.
        places = places[np.diff(piece)[places] > 0.15] if edit == "extra" else places
        at_s = piece[places] + (0.4 * np.diff(piece)[places] if edit == "extra" else 0)
        edited = np.sort(np.append(piece, at_s)) if edit == "extra" else np.delete(piece, places)
        clean = clean[np.any((clean[:, 1:2] + SAME_S < at_s) & (at_s < clean[:, 2:] - SAME_S), axis=1)]
    found = occurrences(learned, edited, *flags) * [1, stretch, stretch]
    return sum(bool(np.any(np.all(abs(found - row) < SAME_S, axis=1))) for row in clean), len(clean)


def edits(corpus: Path) -> Rows:
    """Models of each drummer's first half. An occurrence counts if its part, start and end are the same."""
    yield ["the second half", "flags", "occurrences touched", "still found"]
    performances = [merged(it.onsets_s, CHORD_S) for it in grooves(corpus).values()]
    for title, edit, flags in (
        ("30 % faster", "tempo", ()),
        ("with a note missing", "missing", ()),
        ("with a note missing", "missing", ("--hallucination=0.25",)),
        ("with an extra note", "extra", ()),
        ("with an extra note", "extra", ("--hallucination=0.25",)),
    ):
        takes = [(onsets_s, edit, *flags) for onsets_s in performances]
        found, touched = np.sum(on_all_cores(lambda take: recovered(*take), takes), axis=0)
        yield [title, "".join(f"`{flag}`" for flag in flags), touched, f"{found / touched:.0%}"]


def histogram(values: np.ndarray, low: float, high: float) -> np.ndarray:
    return np.histogram(np.clip(values, low, high), 24, (low, high))[0] / max(len(values), 1)


def part_frequencies(clips: list[np.ndarray], learned: np.ndarray) -> np.ndarray:
    files = sorted(
        find([clips[n] for n in learned], clips)["files"], key=lambda it: int(Path(it["path"]).name)
    )
    return np.array([[part["frequency"] for part in file["parts"]] for file in files])


def intervals(clips: list[np.ndarray], _: np.ndarray) -> np.ndarray:
    return np.array([histogram(np.log(np.diff(clip)), np.log(0.05), np.log(1.5)) for clip in clips])


def ratios(clips: list[np.ndarray], _: np.ndarray) -> np.ndarray:
    return np.array([histogram(np.diff(np.log(np.diff(clip))), -1.6, 1.6) for clip in clips])


def named_rightly(
    describe: Callable[[list[np.ndarray], np.ndarray], np.ndarray],
    clips: list[np.ndarray],
    names: list,
    groups: list,
) -> float:
    """Each fold learns its model, and then its classifier, without the groups that it is tried on."""
    truth, right = np.array(names), 0
    for learned, tried in GroupKFold(FOLDS).split(truth, groups=groups):
        features = np.sqrt(describe(clips, learned))
        classifier = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
        right += np.sum(
            classifier.fit(features[learned], truth[learned]).predict(features[tried]) == truth[tried]
        )
    return right / len(truth)


def styles(corpus: Path) -> Rows:
    """Dances are held out by recording, and the drummers' excerpts by their fifth of the performance."""
    yield ["music", "clips", "tempo", "parts", "histogram of intervals", "of their ratios", "commonest style"]
    sets: dict[str, list[tuple[np.ndarray, str, object]]] = defaultdict(list)
    for row in tsv(corpus / "dances.tsv"):
        piece = corpus / f"{row['piece']}.flac"
        sets["8 dances, detected"].append(
            (times(report("analyze", piece)["onsets"]), row["dance"], recording_of(piece))
        )
        sets["8 dances, annotated"].append((onsets(piece), row["dance"], recording_of(piece)))
    for path, performance in grooves(corpus).items():
        onsets_s = performance.onsets_s
        count = int(onsets_s[-1] // EXCERPT_S)
        sets["12 drummers"] += [
            (onsets_s[onsets_s // EXCERPT_S == n], path.stem, FOLDS * n // count) for n in range(count)
        ]
    random = np.random.default_rng(0)
    for title, rows in sets.items():
        clips, names, groups = map(list, zip(*rows, strict=True))
        clips = [merged(clip, CHORD_S) for clip in clips]
        commonest = max(map(names.count, names)) / len(names)
        for tempo, played in (
            ("as played", clips),
            ("±40 %", [it * 1.4 ** random.uniform(-1, 1) for it in clips]),
        ):
            shares = [
                named_rightly(it, played, names, groups) for it in (part_frequencies, intervals, ratios)
            ]
            yield [title, len(clips), tempo, *(f"{share:.0%}" for share in (*shares, commonest))]


TABLES: dict[str, Callable[[Path], Rows]] = {table.__name__: table for table in (tempi, edits, styles)}
