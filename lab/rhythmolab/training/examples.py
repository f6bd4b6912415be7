"""What the engine gives its section networks for a record, beside the truth about that record."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from ..programs import probe
from ..studio.instruments import RATE_HZ
from ..studio.mastering import flattened
from . import records

# The share of the records that the beat tracker follows. The rest get their true beats, often spoilt.
TRACKED_SHARE = 0.8
# How many numbers place each example, ahead of its input. See src/structure/examples.rs.
PLACES = {"outlook": 3, "roles": 3, "letters": 5, "senders": 0}
START, ROLE, MATERIAL, DANCE, TRACK = range(5)


@dataclass
class Examples:
    sections: np.ndarray  # as in a Record
    places: dict[str, np.ndarray]
    inputs: dict[str, np.ndarray]

    def section_at(self, times_s: np.ndarray) -> np.ndarray:
        return self.sections[np.maximum(np.searchsorted(self.sections[:, START], times_s, "right") - 1, 0)]

    def shares(self, spans_s: np.ndarray, column: int, classes: int) -> np.ndarray:
        """For each span, the share of its time that has each value of a column."""
        times_s = np.linspace(spans_s[:, 0], spans_s[:, 1], 17, axis=1)[:, 1::2]
        return np.mean(self.section_at(times_s)[..., column, None] == np.arange(classes), axis=1)

    def joins_s(self) -> np.ndarray:
        return self.sections[1:, START][np.diff(self.sections[:, TRACK]) > 0]


def mistracked(times_s: np.ndarray, random: Generator) -> list[tuple[float, int]]:
    """Beats in bars of four, with one of a tracker's lasting mistakes or with none."""
    mistake = random.choice(["none", "bar", "half", "double", "deaf"], p=[0.3, 0.35, 0.1, 0.1, 0.15])
    halves_s = np.interp(np.arange(0, len(times_s) - 1, 0.5), np.arange(len(times_s)), times_s)
    times_s = {"half": times_s[::2], "double": halves_s, "deaf": times_s[:0]}.get(mistake, times_s)
    if len(times_s) > 1 and np.median(np.diff(times_s)) < 0.28:
        times_s = times_s[::2]
    first = 0 if mistake == "none" else int(random.integers(4))
    return [(float(time_s), (n + first) % 4 + 1) for n, time_s in enumerate(times_s)]


def listen(
    audio: np.ndarray, rate_hz: int, truth: Examples, weights: Path, names: list[str], **more: object
) -> Examples:
    task = {
        "rate_hz": rate_hz,
        "channels": audio.shape[1],
        "joins_s": truth.joins_s().tolist(),
        "names": names,
    }
    tables = probe("sections", audio.T, weights=weights, **task, **more)[1]
    places = {name: rows[:, : PLACES.get(name, 1)].copy() for name, rows in tables.items()}
    inputs = {name: rows[:, PLACES.get(name, 1) :].astype(np.float16) for name, rows in tables.items()}
    return replace(truth, places=places, inputs=inputs)


def hear(path: Path, weights: Path, names: list[str], is_flattened: bool, random: Generator) -> Examples:
    record = records.load(path)
    record = flattened(record, random) if is_flattened else record
    beats = None if random.random() < TRACKED_SHARE else mistracked(record.beats[:, 0], random)
    return listen(record.audio, RATE_HZ, Examples(record.sections, {}, {}), weights, names, beats=beats)
