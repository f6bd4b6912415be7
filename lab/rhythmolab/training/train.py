"""One seeded run, from the corpus to a file of weights."""

import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from .. import network
from ..corpus import pieces
from ..studio.forms import Form, read_harmonix
from . import bars, calibration, frames, records, sections

# Each group learns from what the groups before it hear.
GROUPS = ["onset", "beat", "bars", "boundaries", "labels"]
# Each has a generator of its own.
STREAMS = {"onset": 0, "beat": 1, "boundaries": 2, "labels": 3, "bars": 4}
# Only these sets of the corpus may be learned from.
SETS = {"onset": "onsets", "beat": "beats", "bars": "beats"}


@dataclass(frozen=True)
class Run:
    groups: list[str]
    seed: int = 0
    size: float = 1.0
    # Also trains on each half of the recordings alone, to be scored on the other.
    halves: bool = False
    # Keeps the studio's records for another run.
    records: Path | None = None


def material(
    group: str, recordings: list[Path], forms: list[Form], played: list[Path], size: float, random: Generator
) -> tuple[frames.TrainingTask, frames.Mix]:
    recorded = partial(frames.recording, recordings)
    if group == "bars":
        return bars.TASK, frames.gather(bars.pools(recorded, forms, played), bars.example, size, random)
    pools = frames.pools(group, recorded, partial(frames.produced, forms))
    return frames.TASKS[group], frames.gather(pools, partial(frames.example, group), size, random)


def train(corpus: Path, harmonix: Path, weights: Path, run: Run) -> None:
    if run.size <= 0:
        raise ValueError("the size must be above 0")
    recordings = {name: pieces(corpus / SETS[name]) for name in SETS if name in run.groups}
    needs_forms = run.groups != ["onset"]
    forms = read_harmonix(harmonix, pieces(corpus / "songs")) if needs_forms else []
    halves: list[int | None] = [None, 0, 1] if run.halves else [None]
    versions, trained = [network.read(network.SHIPPED) for _ in halves], list[str]()

    def save() -> None:
        origin = f"lab train (seed {run.seed}, size {run.size}) made {trained}; any others are as shipped."
        for half, networks in zip(halves, versions, strict=True):
            network.write(network.without_half(weights, half), networks, origin)

    save()
    with tempfile.TemporaryDirectory() as scratch:
        for group in (group for group in GROUPS if group in run.groups):
            random = np.random.default_rng([run.seed, STREAMS[group]])
            played = (
                []
                if group in frames.TASKS
                else records.make_all(run.records or Path(scratch), forms, run.seed, run.size)
            )
            if group in recordings:
                task, mix = material(group, recordings[group], forms, played, run.size, random)
                made = [{group: x} for x in frames.train(task, mix, run.size, halves, random)]
            else:
                networks = versions[0] | sections.GROUPS[group](played, weights, run.size, random)
                heard = calibration.hear_all(calibration.real_records(corpus), weights)
                fitted = networks | calibration.GROUPS[group](networks, heard)
                made = [{name: x for name, x in fitted.items() if x is not versions[0].get(name)}] * len(
                    halves
                )
            versions = [networks | new for networks, new in zip(versions, made, strict=True)]
            trained.append(group)
            save()
