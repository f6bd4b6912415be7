"""Draws that every part of the studio makes."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.random import Generator

T = TypeVar("T")


def pick(random: Generator, choices: Sequence[T]) -> T:
    return choices[int(random.integers(len(choices)))]


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def gain_db(random: Generator, mean_db: float, spread_db: float) -> float:
    return float(10 ** (random.normal(mean_db, spread_db) / 20))
