"""Trains the networks for boundaries and letters, on random songs from the synthesiser."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from ..network import Network
from ..programs import probe
from .clips import Clip, varied
from .fit import Batch, Recipe, fit, standardiser
from .targets import section_loss

RATE_HZ = 22_050
SONGS = 1000
# The candidate that is nearest to a true boundary, and this near, begins the section.
TOLERANCE_S = 0.6
# The share of the songs that the beat tracker follows. The rest get their true beats, often spoilt.
TRACKED_SHARE = 0.7
# Boundaries are rare, so a quarter of each batch is drawn from them.
POSITIVES, NEGATIVES = 64, 192
RECIPE = Recipe(section_loss, 4000, outputs=1, weight_decay=2.0, weight_noise=0.0)


def mistracked(times_s: np.ndarray, random: Generator) -> list[tuple[float, int]]:
    """Beats in bars of four, with one of a tracker's lasting mistakes or with none."""
    mistake = random.choice(["none", "bar", "half", "double", "deaf"], p=[0.45, 0.2, 0.1, 0.1, 0.15])
    halves_s = np.interp(np.arange(0, len(times_s) - 1, 0.5), np.arange(len(times_s)), times_s)
    times_s = {"half": times_s[::2], "double": halves_s, "deaf": times_s[:0]}.get(mistake, times_s)
    if len(times_s) > 1 and np.median(np.diff(times_s)) < 0.28:
        times_s = times_s[::2]
    first = 0 if mistake == "none" else int(random.integers(4))
    return [(float(time_s), (n + first) % 4 + 1) for n, time_s in enumerate(times_s)]


def examples(weights: Path, random: Generator) -> Iterator[tuple[str, Batch]]:
    """Each network's inputs for one song, and whether it should say yes to them."""
    song, tables = probe("song", rate_hz=RATE_HZ, seed=int(random.integers(2**32)))
    starts_s, materials = np.array(song["sections"]).T
    clip = Clip(
        tables["audio"][0], RATE_HZ, beats=np.array([[*b, 4] for b in song["beats"]]), starts_s=starts_s
    )
    clip = varied(clip, random, 0.05) if random.random() < 0.7 else clip
    beats = None if random.random() < TRACKED_SHARE else mistracked(clip.beats[:, 0], random)
    task = {"rate_hz": clip.rate_hz, "starts_s": clip.starts_s.clip(0).tolist(), "beats": beats}
    for name, rows in probe("sections", clip.audio, weights=weights, **task)[1].items():
        if name == "letters":
            later, earlier = materials[np.abs(rows[:, :2, None] - clip.starts_s).argmin(2)].T
            wanted = later == earlier
        else:
            distances_s, wanted = np.abs(rows[:, :1] - clip.starts_s[1:]), np.zeros(len(rows), bool)
            wanted[distances_s.argmin(0)[distances_s.min(0) < TOLERANCE_S]] = True
        yield name, (rows[:, 2:].astype(np.float16), wanted)


def classifier(name: str, inputs: np.ndarray, wanted: np.ndarray, size: float, random: Generator) -> Network:
    yes, no = np.flatnonzero(wanted), np.flatnonzero(~wanted)
    print(f"{name}: {len(yes)} positive among {len(wanted)} examples")
    mean, spread = standardiser(inputs[:: len(inputs) // 20_000 + 1])
    recipe, jitter = (replace(RECIPE, units=8), 0.1) if name == "letters" else (RECIPE, 0.4)

    def batches() -> Iterator[Batch]:
        while True:
            rows = np.concatenate([random.choice(yes, POSITIVES), random.choice(no, NEGATIVES)])
            noise = jitter * random.standard_normal((len(rows), len(mean)), np.float32)
            yield (inputs[rows] - mean) / spread + noise, wanted[rows].astype(np.float32)

    network = fit(recipe, batches(), mean, spread, size, random)
    # The odds of the music, not those of the batches.
    return network | {
        "output.bias": network["output.bias"] + np.log(len(yes) / len(no) * NEGATIVES / POSITIVES)
    }


def train(weights: Path, size: float, random: Generator) -> dict[str, Network]:
    """The songs are heard through the onset and beat networks of `weights`."""
    tables = defaultdict(list)
    for _ in range(max(round(size * SONGS), 6)):
        for name, batch in examples(weights, random):
            tables[name].append(batch)
    joined = {name: map(np.concatenate, zip(*songs, strict=True)) for name, songs in tables.items()}
    return {name: classifier(name, inputs, wanted, size, random) for name, (inputs, wanted) in joined.items()}
