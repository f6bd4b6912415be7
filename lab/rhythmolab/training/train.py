"""One seeded run, from the corpus to a file of weights."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import network
from ..corpus import pieces
from ..studio.forms import read_harmonix
from . import calibration, frames, records, sections

# Each group learns from what the groups before it hear.
GROUPS = ["onset", "beat", "boundaries", "labels"]
# Only these sets of the corpus may be learned from.
SETS = {"onset": "onsets", "beat": "beats"}


@dataclass(frozen=True)
class Run:
    groups: list[str]
    seed: int = 0
    size: float = 1.0
    without_half: int | None = None
    # Keeps the studio's records for another run.
    records: Path | None = None


def train(corpus: Path, harmonix: Path, weights: Path, run: Run) -> None:
    if run.size <= 0:
        raise ValueError("the size must be above 0")
    recordings = {name: pieces(corpus / SETS[name], run.without_half) for name in SETS if name in run.groups}
    needs_forms = run.groups != ["onset"]
    forms = read_harmonix(harmonix, pieces(corpus / "songs")) if needs_forms else []
    networks, trained = network.read(network.SHIPPED), list[str]()

    def save() -> None:
        settings = f"seed {run.seed}, size {run.size}, without half {run.without_half}"
        network.write(weights, networks, f"lab train ({settings}) made {trained}; any others are as shipped.")

    save()
    with tempfile.TemporaryDirectory() as scratch:
        for group in (group for group in GROUPS if group in run.groups):
            random = np.random.default_rng([run.seed, GROUPS.index(group)])
            if group in recordings:
                networks[group] = frames.train(group, recordings[group], forms, run.size, random)
            else:
                made = records.make_all(run.records or Path(scratch), forms, run.seed, run.size)
                networks |= sections.GROUPS[group](made, weights, run.size, random)
                heard = calibration.hear_all(calibration.real_records(corpus), weights)
                networks |= calibration.GROUPS[group](networks, heard)
            trained.append(group)
            save()
