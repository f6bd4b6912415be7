"""The records that the section networks learn from. They are made once, and kept in a folder."""

from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from ..programs import probe
from ..studio import forms, sets
from ..studio.instruments import RATE_HZ
from ..studio.performance import Record, record
from . import workers

RECORDS = 1320
# Of every eleven records, one is a set, and two come from the crate `synth`.
CYCLE, SET, PLAIN, SKETCH = 11, 0, 1, 2
# The share that breaks off in the middle, as when the transport is stopped.
UNFINISHED_SHARE = 0.08
NO_ROLE = -1


def synthesised(random: Generator, has_roles: bool) -> Record:
    """A bare sketch of a form; or else drums alone, drones and loops, which have no roles."""
    song, tables = probe("form" if has_roles else "song", rate_hz=RATE_HZ, seed=int(random.integers(2**32)))
    parts = [part for _, part in song["sections"]]
    sections = [
        [
            start_s,
            forms.role_of(part) if has_roles else NO_ROLE,
            parts.index(part),
            song.get("is_dance", 0),
            0,
        ]
        for start_s, part in song["sections"]
    ]
    beats = np.array([[*beat, 4] for beat in song["beats"]])
    return Record(np.stack([tables["audio"][0]] * 2, axis=1), beats, np.array(sections))


def make(number: int, path: Path, harmonix: list[forms.Form], random: Generator) -> Path:
    if not path.exists():
        if number % CYCLE == SET:
            made = sets.dj_set(random, harmonix)
        elif number % CYCLE in (PLAIN, SKETCH):
            made = synthesised(random, has_roles=number % CYCLE == SKETCH)
        else:
            made = record(random, forms.draw(random, harmonix))
        if random.random() < UNFINISHED_SHARE:
            made = sets.excerpt(made, 0, random.uniform(0.4, 0.9) * len(made.audio) / RATE_HZ)
        audio = made.audio * np.float32(30_000 / (np.abs(made.audio).max() + 1e-9))
        unfinished = path.with_suffix(".part.npz")
        np.savez(unfinished, audio=audio.astype(np.int16), beats=made.beats, sections=made.sections)
        unfinished.rename(path)
    return path


def make_all(folder: Path, harmonix: list[forms.Form], seed: int, size: float) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    numbers = range(max(round(size * RECORDS), CYCLE))
    jobs = [partial(make, number, folder / f"{seed}-{number}.npz", harmonix) for number in numbers]
    return list(workers.each(jobs, np.random.default_rng([seed, RECORDS])))


def load(path: Path) -> Record:
    with np.load(path) as file:
        return Record(file["audio"] * np.float32(1 / 32_768), file["beats"], file["sections"])
