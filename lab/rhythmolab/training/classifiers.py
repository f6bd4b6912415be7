"""The networks that say yes or no: to a boundary, to a join of two tracks, and to a shared letter."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ..network import Network
from .examples import MATERIAL, START, Examples
from .fit import Batch, Recipe, fit, standardiser
from .targets import section_loss

BOUNDARIES = [f"boundary_{name}" for name in ("attack", "beat", "bar", "phrase", "hindsight")]
JOINS = ["joins", "joins_live"]
# The candidate that is nearest to the truth, and this near, is the one to say yes to.
BOUNDARY_TOLERANCE_S, JOIN_TOLERANCE_S = 0.6, 12.0
# Yes is rare, so a quarter of each batch is drawn from it.
POSITIVES, NEGATIVES = 64, 192
RECIPE = Recipe(section_loss, 6000, outputs=1, weight_decay=1.0, weight_noise=0.0)
# The hidden units, and the noise on the inputs that keeps a network from learning the studio's quirks.
SMALL = {"letters": (12, 0.2), "joins": (12, 0.4), "joins_live": (12, 0.4)}
JITTER = 0.4


def nearest(times_s: np.ndarray, truth_s: np.ndarray, tolerance_s: float) -> np.ndarray:
    distances_s, wanted = np.abs(times_s[:, None] - truth_s), np.zeros(len(times_s), bool)
    wanted[distances_s.argmin(0)[distances_s.min(0) < tolerance_s]] = True
    return wanted


def answers(name: str, heard: Examples) -> np.ndarray:
    places = heard.places[name]
    if name == "letters":
        materials = int(heard.sections[:, MATERIAL].max()) + 1
        later, earlier = (heard.shares(places[:, at : at + 2], MATERIAL, materials) for at in (0, 2))
        return np.sum(later * earlier, axis=1) > 0.4
    if name in JOINS:
        # Live, a boundary is judged several times.
        times_s, which = np.unique(places[:, 0], return_inverse=True)
        return nearest(times_s, heard.joins_s(), JOIN_TOLERANCE_S)[which]
    return nearest(places[:, 0], heard.sections[1:, START], BOUNDARY_TOLERANCE_S)


def train(name: str, everything: list[Examples], size: float, random: Generator) -> Network:
    everything = [heard for heard in everything if name in heard.inputs]
    inputs = np.concatenate([heard.inputs[name] for heard in everything])
    wanted = np.concatenate([answers(name, heard) for heard in everything])
    yes, no = np.flatnonzero(wanted), np.flatnonzero(~wanted)
    print(f"{name}: {len(yes)} positive among {len(wanted)} examples")
    mean, spread = standardiser(inputs[:: len(inputs) // 20_000 + 1])
    units, jitter = SMALL.get(name, (RECIPE.units, JITTER))

    def batches() -> Iterator[Batch]:
        # Drawing fresh noise would take longer than the step itself.
        noise = jitter * random.standard_normal((8192, len(mean)), np.float32)
        while True:
            rows = np.concatenate([random.choice(yes, POSITIVES), random.choice(no, NEGATIVES)])
            drawn = noise[random.integers(len(noise), size=len(rows))]
            yield (inputs[rows] - mean) / spread + drawn, wanted[rows].astype(np.float32)

    network = fit(replace(RECIPE, units=units), batches(), mean, spread, size, random)
    # The odds of the music, not those of the batches.
    return network | {
        "output.bias": network["output.bias"] + np.log(len(yes) / len(no) * NEGATIVES / POSITIVES)
    }
