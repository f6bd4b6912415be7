"""Plays the pieces to the engine, and labels the inputs that it would give each model."""

import json
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pieces
import studio

# In the engine's order.
MODELS = ["attack", "step", "bar", "phrase", "hindsight", "letters"]
HEADER = 6
# A step this close to a labelled boundary, and the closest, begins the section.
TOLERANCE_S = 0.6


@dataclass
class Table:
    """One model's inputs for one piece."""

    times: np.ndarray
    cues: np.ndarray
    labels: np.ndarray


@dataclass
class Take:
    """One version of a piece. All versions of a piece share a `source`, and so a fold."""

    source: int
    kind: str
    starts: np.ndarray
    tables: dict[str, Table]


def listen(program: Path, piece: pieces.Piece, beats: list[tuple[float, int]] | None) -> dict[str, Table]:
    starts = np.array([start for start, _ in piece.sections])
    description = json.dumps([pieces.RATE_HZ, starts.tolist(), beats])
    run = subprocess.run(
        [program, description], input=piece.audio.tobytes(), stdout=subprocess.PIPE, check=True
    )
    numbers, at = np.frombuffer(run.stdout, "<f4"), 0
    rows: dict[str, list[np.ndarray]] = {}
    while at < len(numbers):
        end = at + HEADER + int(numbers[at + 1])
        rows.setdefault(MODELS[int(numbers[at])], []).append(numbers[at + 2 : end])
        at = end

    tables = {}
    for model, found in rows.items():
        times, cues = np.split(np.array(found), [HEADER - 2], axis=1)
        if model == "letters":
            names = np.array([name for _, name in piece.sections])[
                np.abs(times[:, :2, None] - starts).argmin(2)
            ]
            labels = names[:, 0] == names[:, 1]
        else:
            distances = np.abs(times[:, :1] - starts[1:])
            labels = np.zeros(len(times), bool)
            labels[distances.argmin(0)[distances.min(0) < TOLERANCE_S]] = True
        tables[model] = Table(times.copy(), cues.astype(np.float16), labels)
    return tables


def chosen(renderings: Path) -> list[Path]:
    """The popular pieces, and the genres up to tango. The rest have their form on another scale."""
    genres = (wav for wav in renderings.glob("RWC_G*.wav") if int(wav.stem[5:]) <= 48)
    return sorted(renderings.glob("RWC_P*.wav")) + sorted(genres)


def takes(programs: Path, renderings: Path, songs: int, seed: int, tracked: float) -> Iterator[Take]:
    """Each rendering, a collage of every third, and the songs."""

    def take(source: int, kind: str, piece: pieces.Piece, random: np.random.Generator) -> Take:
        if kind != "song" and random.random() < (0.7 if kind == "collage" else 0.2):
            studio.arrange(piece, random)
        if random.random() < (0.4 if kind == "song" else 0.75):
            studio.master(piece, random, sung=kind != "song" and random.random() < 0.5)
        beats = None if random.random() < tracked else studio.mistracked(piece.beats, random)
        starts = np.array([start for start, _ in piece.sections])
        return Take(source, kind, starts, listen(programs / "form_cues", piece, beats))

    for source, wav in enumerate(chosen(renderings)):
        random = np.random.default_rng([seed, source])
        piece = pieces.rendering(wav)
        if random.random() < 1 / 3 and (collage := pieces.collage(piece, random)):
            yield take(source, "collage", collage, random)
        yield take(source, wav.stem, piece, random)
    for source in range(1000 + seed * songs, 1000 + (seed + 1) * songs):
        yield take(source, "song", pieces.song(programs / "form_song", source), np.random.default_rng(source))
