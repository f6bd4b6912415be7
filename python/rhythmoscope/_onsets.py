"""Rhythm as plain events: what `segments`, `wavelet` and `patterns` work on."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Floats, Path

# As for a list in a file: Unix times pass, and no sum of times overflows.
LATEST_S = 1e11


class Onsets:
    """Times with accents."""

    times: Floats
    """In seconds, and in order."""
    accents: Floats
    """How strongly each is played, from 0 to 1."""

    def __init__(self, times: ArrayLike, accents: ArrayLike | None = None) -> None:
        """Without accents, all are 1. Accents above 1, such as velocities, are divided by the highest."""
        self.times = _vector("onset times", times)
        if np.any(np.diff(self.times) < 0):
            raise ValueError("onset times must be in order; sort them, or take np.cumsum of intervals")
        self.accents = np.ones_like(self.times) if accents is None else _vector("accents", accents)
        if len(self.accents) != len(self.times):
            raise ValueError(f"there are {len(self.times)} onset times, but {len(self.accents)} accents")
        if np.any(self.accents < 0):
            raise ValueError("accents must not be negative")
        self.accents /= self.accents.max(initial=1)

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"<{len(self)} onsets>"


Source: TypeAlias = Path | Onsets | ArrayLike


def _vector(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be numbers, not {array.dtype if array.ndim else type(values).__name__}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have the shape (onsets,), not {array.shape}")
    vector = array.astype(np.float64)
    if not np.all(abs(vector) <= LATEST_S):
        raise ValueError(f"{name} must be finite, and within ±{LATEST_S:g}")
    return vector


def read_onsets(
    path: Path,
    *,
    column: str | int | None = None,
    accent_column: str | int | None = None,
    intervals: bool = False,
    unit: Literal["s", "ms"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sort: bool = False,
    tracks: Sequence[str | int] = (),
    channels: Sequence[int] = (),
    notes: Sequence[int] = (),
    transient_sensitivity: float = 50,
    merge: float | None = None,
) -> Onsets:
    """Reads an audio file, a MIDI file, a Praat file or a list. Its content decides which it is.

    Args:
        path: The file.
        column: Lists: the column of onsets, by name or by number from 1.
        accent_column: Lists: a column of accents, such as velocities.
        intervals: Lists: the numbers are the intervals between onsets.
        unit: Lists: the unit of the numbers, if the header does not say and it is not seconds.
        decimal: Lists: the decimal mark, where the file leaves it open.
        sort: Lists: accept times that are out of order.
        tracks: MIDI and Praat: only these tracks or tiers, by name or by number from 1.
        channels: MIDI: only these channels, from 1 to 16.
        notes: MIDI: only these note numbers.
        transient_sensitivity: Audio: from 0 (only the hardest hits) to 100 (every ghost note).
        merge: Onsets this many seconds apart count as one. By default 0.03 for MIDI, and otherwise 0.

    Raises:
        OSError: The file cannot be opened.
        TypeError, ValueError: It holds no onsets, or an argument is wrong. The message says why.
    """
    reading = {
        "column": None if column is None else str(column),
        "accent_column": None if accent_column is None else str(accent_column),
        "intervals": bool(intervals),
        "unit": check.one_of("unit", unit, "s", "ms", None),
        "decimal": check.one_of("decimal", decimal, "point", "comma", None),
        "sort": bool(sort),
        "tracks": [str(track) for track in np.atleast_1d(tracks)],
        "channels": [check.whole("a channel", channel, 1, 16) for channel in np.atleast_1d(channels)],
        "notes": [check.whole("a note", note, 0, 127) for note in np.atleast_1d(notes)],
        "transient_sensitivity": check.number("transient_sensitivity", transient_sensitivity, 0, 100),
        "merge": check.optional("merge", merge, 0, 1),
    }
    times, accents, faults = _native.read_onsets(name := check.existing(path), reading)
    check.warn_of(name, faults)
    return Onsets(times, accents)


def one(source: Any) -> Onsets:
    if isinstance(source, Onsets):
        return source
    return read_onsets(source) if check.is_path(source) else Onsets(source)


def several(sources: Any) -> list[Onsets]:
    """A list of numbers is one piece, and any other list has a piece for each item."""
    is_list = isinstance(sources, list | tuple) and len(sources) > 0
    if is_list and (isinstance(sources[0], Onsets) or check.is_path(sources[0]) or np.ndim(sources[0])):
        return [one(source) for source in sources]
    return [one(sources)]
