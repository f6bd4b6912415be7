"""One seeded run, from the corpus to a file of weights."""

from pathlib import Path

import numpy as np

from .. import network
from ..corpus import pieces
from ..studio.forms import read_harmonix
from . import frames, sections

GROUPS = ["onset", "beat", "sections"]
# Only these sets of the corpus may be learned from.
SETS = {"onset": "onsets", "beat": "beats"}


def train(
    corpus: Path, harmonix: Path, weights: Path, groups: list[str], seed: int, size: float, without_half: int | None
) -> None:
    if size <= 0:
        raise ValueError("the size must be above 0")
    recordings = {name: pieces(corpus / SETS[name], without_half) for name in SETS if name in groups}
    forms = read_harmonix(harmonix, pieces(corpus / "songs"))
    networks, trained = network.read(network.SHIPPED), list[str]()

    def save() -> None:
        settings = f"seed {seed}, size {size}, without half {without_half}"
        network.write(weights, networks, f"lab train ({settings}) made {trained}; any others are as shipped.")

    save()
    for group in (group for group in GROUPS if group in groups):
        random = np.random.default_rng([seed, GROUPS.index(group)])
        if group in recordings:
            networks[group] = frames.train(group, recordings[group], forms, size, random)
        else:
            networks |= sections.train(weights, size, random)
        trained.append(group)
        save()
