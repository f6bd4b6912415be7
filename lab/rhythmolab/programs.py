"""Runs the built programs, which RHYTHMOSCOPE and RHYTHMOSCOPE_PROBE name unless they are on the path."""

import json
import os
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from . import corpus

Report = dict[str, Any]
T = TypeVar("T")


def on_all_cores(work: Callable[[Any], T], items: Iterable) -> list[T]:
    """For work that is mostly a program's, so that threads are enough."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def rhythmoscope(*arguments: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
    command = [os.environ.get("RHYTHMOSCOPE", "rhythmoscope"), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=check)


def report(*arguments: str | Path) -> Report:
    return dict(json.loads(rhythmoscope(*arguments, "--format", "json").stdout))


def probe(task: str, values: np.ndarray | None = None, **fields: Any) -> tuple[Report, dict[str, np.ndarray]]:
    """The answer and the tables of a task of probe/src/main.rs."""
    program = os.environ.get("RHYTHMOSCOPE_PROBE", "rhythmoscope-probe")
    command = [program, json.dumps({"task": task, **fields}, default=str)]
    given = b"" if values is None else np.ascontiguousarray(values, "<f4").tobytes()
    line, data = subprocess.run(command, input=given, capture_output=True, check=True).stdout.split(b"\n", 1)
    answer, shapes = json.loads(line)
    numbers, tables = np.frombuffer(data, "<f4"), {}
    for name, rows, width in shapes:
        tables[name], numbers = numbers[: rows * width].reshape(rows, width), numbers[rows * width :]
    return answer, tables


def analyze_samples(samples: np.ndarray, rate_hz: int, weights: Path) -> Report:
    """`samples` has a row for each. The report also holds the live `updates` of its sections."""
    return probe("analyze", samples.T, rate_hz=rate_hz, channels=samples.shape[1], weights=weights)[0]


def with_weights(pieces: list[Path], weights: Path) -> dict[Path, Report]:
    reports = on_all_cores(lambda piece: analyze_samples(*corpus.channels(piece), weights), pieces)
    return dict(zip(pieces, reports, strict=True))
