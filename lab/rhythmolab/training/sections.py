"""Trains the section networks on the studio's records: boundaries first, since the labels build on them."""

from functools import partial
from pathlib import Path

from numpy.random import Generator

from ..network import Network
from . import classifiers, examples, outlook, roles, workers

LABELS = ["outlook", "roles", "senders", "letters", *classifiers.JOINS]


def hear_all(
    records: list[Path], weights: Path, names: list[str], random: Generator
) -> list[examples.Examples]:
    jobs = [partial(examples.hear, path, weights, names, names == LABELS) for path in records]
    return list(workers.each(jobs, random))


def boundaries(records: list[Path], weights: Path, size: float, random: Generator) -> dict[str, Network]:
    heard = hear_all(records, weights, classifiers.BOUNDARIES, random)
    return {name: classifiers.train(name, heard, size, *random.spawn(1)) for name in classifiers.BOUNDARIES}


def labels(records: list[Path], weights: Path, size: float, random: Generator) -> dict[str, Network]:
    heard = hear_all(records, weights, LABELS, random)
    networks = {
        name: classifiers.train(name, heard, size, *random.spawn(1))
        for name in ["letters", *classifiers.JOINS]
    }
    return networks | {
        "roles": roles.train(heard, size, *random.spawn(1)),
        "outlook": outlook.train(heard, size, *random.spawn(1)),
    }


GROUPS = {"boundaries": boundaries, "labels": labels}
