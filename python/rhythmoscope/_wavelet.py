"""Smith's multiresolution analysis."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from . import _arguments as check
from . import _native, _onsets
from ._arguments import Floats, Path, Singles, record, series
from ._figure import Figure, Result
from ._onsets import LATEST_S, Source

SAMPLE_S = 0.005
# About 35 MB for each of a scalogram's matrices.
MOST_COLUMNS = 60_000


@dataclass(frozen=True)
class Ridge:
    """One level of a rhythm, followed through time."""

    number: int
    """Its rank by duration times magnitude, from 1."""
    start: float
    """When it begins, in seconds."""
    end: float
    """When it ends, in seconds."""
    period: float
    """Its median period, in seconds."""
    magnitude: float
    """Its mean magnitude, where 1 is the greatest at each time."""


@dataclass(frozen=True, eq=False)
class Scalogram:
    """The wavelet transform, ready for `pcolormesh(times, periods, values)`."""

    values: Singles
    """The magnitudes, of the shape (periods, times)."""
    phases: Singles
    """The phases in radians, of the same shape."""
    congruency: Floats
    """The phase congruency at each time, from 0 to 1."""
    times: Floats
    """In seconds."""
    periods: Floats
    """In seconds, sixteen to the octave."""


class Wavelet(Result[_native.Wavelet]):
    """What `wavelet` found."""

    report: dict[str, Any]
    """The results of `rhythmoscope wavelet --format json`."""
    ridges: list[Ridge]
    """In order of their numbers."""
    period: float
    """The median period of the tactus, in seconds."""
    tactus: Floats
    """Rows of a time and the tactus's period then, every 50 ms."""
    taps: Floats
    """When to tap, in seconds."""

    def __init__(self, handle: _native.Wavelet, duration_s: float) -> None:
        """`wavelet` makes it."""
        super().__init__(handle)
        self._duration_s = duration_s
        self.report = report = json.loads(handle.report())
        self.ridges = [record(Ridge, ridge) for ridge in report["ridges"]]
        self.period, curve = report["tactus"]["period"], report["tactus"]["curve"]
        self.tactus = np.column_stack([series(curve), series(curve, "period")])
        self.taps = np.array(report["taps"], float)

    @cached_property
    def scalogram(self) -> Scalogram:
        """Every 5 ms, or in 60,000 columns at most. It is computed when first asked for."""
        step = self._duration_s / SAMPLE_S // MOST_COLUMNS + 1
        energies, phases, congruency, span, periods = self._handle.scalogram(step * SAMPLE_S)
        times = span[0] + (np.arange(len(energies)) + 0.5) * step * SAMPLE_S
        return Scalogram(np.sqrt(energies).T, phases.T, np.array(congruency), times, np.array(periods))

    def plot(
        self, path: Path | None = None, *, zoom: tuple[float, float] | None = None, dark: bool = False
    ) -> Figure:
        """Draws it as `wavelet --plot` does, or the seconds in `zoom`, and writes it to any `path`."""
        stretch = None if zoom is None else check.rising_pair("zoom", zoom, -LATEST_S, LATEST_S)
        return Figure(self._handle.draw(stretch), dark, path)

    def __repr__(self) -> str:
        return f"<Tactus of {self.period:.3f} s, {len(self.taps)} taps, {len(self.ridges)} ridges>"


def wavelet(
    source: Source,
    *,
    tactus: Literal["lowest", "preferred"] | int = "lowest",
    anchor: Literal["crests", "accents"] | int | None = None,
    padding: Literal["repetition", "silence"] = "repetition",
    min_period: float | None = None,
    max_period: float | None = None,
) -> Wavelet:
    """Finds every level of a rhythm, picks one as the tactus, and taps along through its rubato.

    Args:
        source: A file, an array of onset times or `Onsets`.
        tactus: The paper's longest and lowest ridge, the one that a listener prefers, or a ridge's number.
        anchor: The onset, counted from 1, whose phase the taps keep; the phase where the accents gather;
            or the accents themselves. By default 2, or the accents for the preferred tactus.
        padding: What lies before the first onset and after the last.
        min_period: The shortest period analysed. By default 0.02 s.
        max_period: The longest, up to 60 s. By default 10 s, or half of a shorter rhythm.

    Raises:
        OSError: The file cannot be opened.
        TypeError, ValueError: There are too few onsets, or an argument is wrong. The message says why.
    """
    shortest = check.optional("min_period", min_period, 0.02, 60)
    longest = check.optional("max_period", max_period, 0.02, 60)
    if shortest and longest and shortest >= longest:
        raise ValueError("min_period must be less than max_period")
    asked = {
        "tactus": _name_or_number("tactus", tactus, "lowest", "preferred"),
        "anchor": None if anchor is None else _name_or_number("anchor", anchor, "crests", "accents"),
        "padding": check.one_of("padding", padding, "repetition", "silence"),
        "min_period": shortest,
        "max_period": longest,
    }
    onsets = _onsets.one(source)
    return Wavelet(_native.Wavelet(onsets, asked), float(np.ptp(onsets.times)))


def _name_or_number(name: str, value: str | int, *names: str) -> str | int:
    return check.one_of(name, value, *names) if isinstance(value, str) else check.whole(name, value, 1)
