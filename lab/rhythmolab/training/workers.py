"""Work on all cores, with results that do not depend on their number."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from numpy.random import Generator

T = TypeVar("T")


def run(job: tuple[Callable[[Generator], T], Generator]) -> T:
    return job[0](job[1])


def each(jobs: Sequence[Callable[[Generator], T]], random: Generator) -> Iterator[T]:
    """Gives every job a generator of its own."""
    # Each process has a core to itself.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # JAX's threads do not survive a fork.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(run, zip(jobs, random.spawn(len(jobs)), strict=True), chunksize=8)
