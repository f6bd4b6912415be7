"""Fits a few dozen numbers to real records, on which the studio's networks are too timid or too bold.

Each number is a scale or an offset of outputs, and is folded into the network's last layer. A fit does not
depend on any that was folded in before, so the shipped weights can be cross-validated as they are.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, logsumexp

from .. import corpus, network, scoring
from ..network import Network
from ..programs import on_all_cores
from ..studio.forms import ROLES
from . import classifiers, examples, outlook, roles, sections
from .examples import DANCE, ROLE, Examples
from .records import NO_ROLE

Networks = dict[str, Network]
# Log odds, and whether the answer was yes.
Answers = tuple[np.ndarray, np.ndarray]

FUNCTION_OF = {"chorus": "peak", "bridge": "lull"}
VERSE, BUILD, PEAK = (ROLES.index(name) for name in ("verse", "build", "peak"))
# So many single tracks may be taken for two.
SPLIT_SHARE = 0.04


def real_records(folder: Path) -> list[Path]:
    return corpus.pieces(folder / "songs") + corpus.pieces(folder / "drops")


def truth(piece: Path) -> Examples:
    rows = []
    for start_s, _, label in corpus.labels(piece, ".sections"):
        role = "chorus" if label == "gogo" else scoring.role_of(label) or ""
        function = ROLES.index(name) if (name := FUNCTION_OF.get(role, role)) in ROLES else NO_ROLE
        rows.append([float(start_s), function, function + 1, piece.parent.name == "drops", 0])
    return Examples(np.array(rows), {}, {})


def hear_all(pieces: list[Path], weights: Path) -> list[Examples]:
    def hear(piece: Path) -> Examples:
        names = classifiers.BOUNDARIES + sections.LABELS
        return examples.listen(*corpus.channels(piece), truth(piece), weights, names)

    return on_all_cores(hear, pieces)


def is_dance(piece: Examples) -> bool:
    """Dance tracks have only their peaks labelled."""
    return bool(piece.sections[0, DANCE])


def is_named(piece: Examples) -> bool:
    return bool(np.mean(piece.sections[:, ROLE] != NO_ROLE) > 0.6)


def outputs(networks: Networks, name: str, piece: Examples) -> np.ndarray:
    inputs = piece.inputs[name].astype(np.float32)
    # One length for all pieces spares JAX from compiling for each.
    padded = np.pad(inputs, ((0, -len(inputs) % 1024), (0, 0)))
    return np.asarray(network.forward(networks[name], padded), float)[: len(inputs)]


def adjusted(given: Network, which: slice | list[int], scale: float, offsets: np.ndarray | float) -> Network:
    weights, bias = (np.array(given[f"output.{part}"]) for part in ("weight", "bias"))
    weights[:, which] *= scale
    bias[which] = scale * bias[which] + offsets
    return given | {"output.weight": weights, "output.bias": bias}


def best(name: str, cost: Callable[[np.ndarray], float], offsets: int) -> tuple[float, np.ndarray]:
    """The scale and the offsets that cost least."""
    scale, *found = minimize(cost, [1.0] + [0.0] * offsets).x
    print(f"  {name}: scale {scale:.2f}, offsets {np.round(found, 2)}")
    return scale, np.array(found)


def platt(name: str, groups: list[list[Answers]]) -> tuple[float, np.ndarray]:
    """One scale, and an offset for each group, that make the log odds true."""
    joined = [[np.concatenate(column) for column in zip(*group, strict=True)] for group in groups]

    def cost(numbers: np.ndarray) -> float:
        fitted = ((numbers[0] * x + offset, y) for (x, y), offset in zip(joined, numbers[1:], strict=True))
        return sum(np.sum(np.logaddexp(0, x) - x * y) for x, y in fitted)

    return best(name, cost, len(groups))


def boundaries(networks: Networks, heard: list[Examples]) -> Networks:
    """Six numbers."""
    songs, names = [piece for piece in heard if not is_dance(piece)], classifiers.BOUNDARIES
    groups = [[(outputs(networks, n, it)[:, 0], classifiers.answers(n, it)) for it in songs] for n in names]
    scale, offsets = platt("boundaries", groups)
    return {name: adjusted(networks[name], [0], scale, x) for name, x in zip(names, offsets, strict=True)}


def functions(
    name: str, rows: list[tuple[Examples, np.ndarray, np.ndarray, np.ndarray]]
) -> tuple[float, np.ndarray]:
    """Seven numbers, from each piece's logits, true shares and weights. The labels call a build a verse."""
    # The labels of dance tracks tell peaks from all the rest.
    allowed, logits, weights = [], [], []
    for piece, given, shares, weight in rows:
        classes = np.eye(len(ROLES), dtype=bool)
        classes[VERSE, BUILD] = True
        shares = shares.copy()
        if is_dance(piece):
            classes[VERSE], shares[:, VERSE] = ~classes[PEAK], 1 - shares[:, PEAK]
        for row, role in zip(*np.nonzero(shares * (is_dance(piece) or is_named(piece))), strict=True):
            allowed.append(classes[role])
            logits.append(given[row])
            weights.append(weight[row] * shares[row, role])
    masks, values = np.where(allowed, 0, -np.inf), np.array(logits)

    def spread(offsets: np.ndarray) -> np.ndarray:
        return np.insert(offsets, BUILD, offsets[VERSE])

    def cost(numbers: np.ndarray) -> float:
        chances = log_softmax(numbers[0] * values + spread(numbers[1:]), axis=1)
        return -np.average(logsumexp(chances + masks, axis=1), weights=weights)

    scale, offsets = best(name, cost, len(ROLES) - 1)
    return scale, spread(offsets)


def style_offset(name: str, heard: list[Examples], log_odds: list[float]) -> float:
    """One number: where dance tracks are told from songs."""
    answers = np.array(log_odds), np.array([is_dance(piece) for piece in heard])
    scale, (offset,) = platt(name, [[answers]])
    return offset / scale


def calibrated_joins(networks: Networks, name: str, heard: list[Examples]) -> Network:
    """One number, from each single track's highest log odds of a join."""
    highest = [outputs(networks, name, piece).max() for piece in heard if name in piece.inputs]
    offset = -float(np.quantile(highest, 1 - SPLIT_SHARE))
    print(f"  {name}: offset {offset:.2f}")
    return adjusted(networks[name], [0], 1, offset)


def calibrated_roles(given: Network, heard: list[Examples]) -> Network:
    rows, styles = [], []
    for piece in heard:
        inputs, senders, spans_s = next(roles.tracks(piece))
        said, lengths_s = roles.answers(given, inputs, senders), np.diff(spans_s)[:, 0]
        rows.append((piece, said[:, :-1], piece.shares(spans_s, ROLE, len(ROLES)), lengths_s))
        styles.append(np.average(said[:, -1], weights=lengths_s))
    given = adjusted(given, roles.FUNCTIONS, *functions("roles", rows))
    return adjusted(given, [roles.IS_DANCE], 1, style_offset("style", heard, styles))


def countdown(said: list[np.ndarray], wanted: list[np.ndarray]) -> tuple[float, np.ndarray]:
    """Three numbers: a scale, and offsets for the last bar and for the long wait."""
    logits, classes = (np.concatenate(rows)[:, outlook.BARS_LEFT] for rows in (said, wanted))
    counts = np.array([1, outlook.COUNTED_BARS - 1, 1])

    def spread(offsets: np.ndarray) -> np.ndarray:
        return np.repeat([offsets[0], 0, offsets[1]], counts)

    def cost(numbers: np.ndarray) -> float:
        return -np.mean(classes * log_softmax(numbers[0] * logits + spread(numbers[1:]), axis=1))

    scale, offsets = best("countdown", cost, 2)
    return scale, spread(offsets)


def last_beats(piece: Examples) -> np.ndarray:
    """The frames just before a bar line, from which the countdown is read."""
    time_s, line_s, bar_s = piece.places["outlook"].T
    return line_s - time_s < 0.35 * bar_s


def calibrated_outlook(networks: Networks, heard: list[Examples]) -> Network:
    said, wanted = [outputs(networks, "outlook", it) for it in heard], [outlook.targets(it) for it in heard]
    pieces = list(zip(heard, said, wanted, strict=True))
    with_peaks = [(x, y) for piece, x, y in pieces if is_dance(piece) or is_named(piece)]
    groups = [[(x[y[:, n] >= 0, n], y[y[:, n] >= 0, n]) for x, y in with_peaks] for n in outlook.PEAKS]
    given = adjusted(networks["outlook"], outlook.PEAKS, *platt("peaks", groups))

    songs = [(x[last_beats(it)], y[last_beats(it)]) for it, x, y in pieces if not is_dance(it)]
    given = adjusted(given, outlook.BARS_LEFT, *countdown(*map(list, zip(*songs, strict=True))))
    which = outlook.FUNCTIONS
    rows = [(piece, x[::8, which], y[::8, which], np.ones(len(x))) for piece, x, y in pieces]
    given = adjusted(given, which, *functions("live roles", rows))
    styles = [x[:, outlook.IS_DANCE].mean() for x in said]
    return adjusted(given, [outlook.IS_DANCE], 1, style_offset("live style", heard, styles))


def labels(networks: Networks, heard: list[Examples]) -> Networks:
    found = {
        "roles": calibrated_roles(networks["roles"], heard),
        "outlook": calibrated_outlook(networks, heard),
    }
    return found | {name: calibrated_joins(networks, name, heard) for name in classifiers.JOINS}


GROUPS = {"boundaries": boundaries, "labels": labels}
