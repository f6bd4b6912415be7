"""The network that names a track's sections in rounds, as src/structure/labels/roles.rs runs it."""

from collections.abc import Iterator

import jax
import jax.numpy as jnp
import numpy as np
from numpy.random import Generator
from optax import sigmoid_binary_cross_entropy as cross_entropy

from ..network import Network, forward
from ..studio.forms import ROLES
from .examples import DANCE, ROLE, Examples
from .fit import Batch, Recipe, fit, standardiser
from .records import NO_ROLE

ROUNDS, MESSAGE, SENDERS = 3, 16, 4
# The outputs of a trained network that follow its message.
FUNCTIONS, IS_DANCE = slice(MESSAGE, MESSAGE + len(ROLES)), MESSAGE + len(ROLES)
MOST_SECTIONS, TRACKS = 24, 32
JITTER, OFFSET, DROPPED_SHARE = 0.7, 0.3, 0.2
# Songs without a chorus are few in the studio, and hard to tell, so each counts this many times.
PEAKLESS_COPIES = 3
# A track's inputs, a row for each section; how much each section hears of each other; and its spans.
Track = tuple[np.ndarray, np.ndarray, np.ndarray]


def tracks(heard: Examples) -> Iterator[Track]:
    places, first_pair = heard.places["roles"], 0
    for rows in np.split(np.arange(len(places)), np.flatnonzero(places[:, 2] == 0)[1:]):
        senders = heard.inputs["senders"][first_pair : first_pair + len(rows) ** 2]
        first_pair += len(senders)
        yield heard.inputs["roles"][rows], senders.reshape(len(rows), len(rows), SENDERS), places[rows, :2]


def rounds(network: Network, given: tuple[np.ndarray, np.ndarray]) -> jax.Array:
    """The outputs of the last round. The axes before those of a Track are free."""
    inputs, senders = given
    outputs = jnp.zeros((*inputs.shape[:-1], MESSAGE))
    for _ in range(ROUNDS):
        heard = jnp.einsum("...ijs,...jm->...ism", senders, jnp.tanh(outputs[..., :MESSAGE]))
        outputs = forward(network, jnp.concatenate([inputs, heard.reshape(*inputs.shape[:-1], -1)], axis=-1))
    return outputs


def answers(network: Network, inputs: np.ndarray, senders: np.ndarray) -> np.ndarray:
    """What a trained network says of each section: its functions, and whether it is dance music."""
    # One length for all tracks spares JAX from compiling for each.
    more = (0, -len(inputs) % MOST_SECTIONS)
    padded = np.pad(inputs, (more, (0, 0))).astype(np.float32), np.pad(senders, (more, more, (0, 0)))
    return np.asarray(rounds(network, padded), float)[: len(inputs), MESSAGE:]


def loss(outputs: jax.Array, wanted: jax.Array) -> jax.Array:
    """`wanted` has the share of each role, whether it is dance music, and the section's weight."""
    roles = -jnp.sum(wanted[..., :-2] * jax.nn.log_softmax(outputs[..., : len(ROLES)]), axis=-1)
    style = cross_entropy(outputs[..., len(ROLES)], wanted[..., -2])
    return jnp.sum(wanted[..., -1] * (roles + 0.2 * style)) / jnp.sum(wanted[..., -1])


RECIPE = Recipe(loss, 6000, outputs=MESSAGE, weight_decay=0.3, weight_noise=0.0, run=rounds)


def train(everything: list[Examples], size: float, random: Generator) -> Network:
    examples = []
    for heard in (it for it in everything if "roles" in it.inputs and it.sections[0, ROLE] != NO_ROLE):
        for inputs, senders, spans_s in tracks(heard):
            truth = [heard.shares(spans_s, ROLE, len(ROLES)), heard.shares(spans_s, DANCE, 2)[:, 1:]]
            wanted = np.hstack([*truth, np.sqrt(np.diff(spans_s))])
            is_peakless = len(heard.sections) > 4 and ROLES.index("peak") not in heard.sections[:, ROLE]
            copies = PEAKLESS_COPIES if is_peakless else 1
            examples += [(inputs, senders, wanted)] * copies * (len(inputs) <= MOST_SECTIONS)
    mean, spread = standardiser(np.concatenate([inputs for inputs, _, _ in examples]))
    print(f"roles: {len(examples)} tracks")
    shapes = (len(mean),), (MOST_SECTIONS, SENDERS), (len(ROLES) + 2,)
    padded = [np.zeros((len(examples), MOST_SECTIONS, *shape), np.float32) for shape in shapes]
    for index, (inputs, senders, wanted) in enumerate(examples):
        count = len(inputs)
        padded[0][index, :count] = (inputs - mean) / spread
        padded[1][index, :count, :count], padded[2][index, :count] = senders, wanted

    def batches() -> Iterator[Batch]:
        noise = JITTER * random.standard_normal((512, MOST_SECTIONS, len(mean)), np.float32)
        while True:
            drawn = random.integers(len(examples), size=TRACKS)
            inputs, senders, wanted = (table[drawn] for table in padded)
            inputs *= (random.random((TRACKS, 1, len(mean))) > DROPPED_SHARE) / (1 - DROPPED_SHARE)
            inputs += noise[random.integers(len(noise), size=TRACKS)] + OFFSET * random.standard_normal(
                (TRACKS, 1, len(mean))
            )
            yield (inputs, senders), wanted

    # Messages need no standardising.
    count = SENDERS * MESSAGE
    network = fit(
        RECIPE, batches(), np.append(mean, np.zeros(count)), np.append(spread, np.ones(count)), size, random
    )
    # The answers get outputs of their own, so that calibrating them leaves the messages alone.
    copied = np.r_[:MESSAGE, : len(ROLES) + 1]
    return network | {
        name: np.asarray(network[name])[..., copied] for name in ("output.weight", "output.bias")
    }
