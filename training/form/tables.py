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
HEADER = 4
# A step this close to a labelled boundary, and the closest, begins the section.
TOLERANCE_S = 0.6
# The share of each kind of piece that gets a producer's tricks, and that gets a record's sound.
ARRANGED = {"rendering": 0.2, "collage": 0.8, "song": 0.0}
MASTERED = {"rendering": 0.75, "collage": 0.85, "song": 0.35}
# The share that the beat tracker follows. The rest get their true beats, often spoilt.
TRACKED = 0.7


@dataclass
class Table:
    """One model's inputs for one piece."""

    times: np.ndarray
    cues: np.ndarray
    labels: np.ndarray


# One version of a piece: a table for each model.
Take = dict[str, Table]


def listen(program: Path, piece: pieces.Piece, beats: list[tuple[float, int]] | None) -> Take:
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


def takes(programs: Path, renderings: Path, seed: int) -> Iterator[Take]:
    """For each rendering: itself, a collage of it, and a song."""

    def take(kind: str, piece: pieces.Piece, random: np.random.Generator) -> Take:
        if random.random() < ARRANGED[kind]:
            studio.arrange(piece, random)
        if random.random() < MASTERED[kind]:
            studio.master(piece, random, sung=kind != "song" and random.random() < 0.5)
        beats = None if random.random() < TRACKED else studio.mistracked(piece.beats, random)
        return listen(programs / "form_cues", piece, beats)

    for number, wav in enumerate(chosen(renderings)):
        random = np.random.default_rng([seed, number])
        piece = pieces.rendering(wav)
        if collage := pieces.collage(piece, random):
            yield take("collage", collage, random)
        yield take("rendering", piece, random)
        yield take("song", pieces.song(programs / "form_song", 1000 * seed + number), random)
