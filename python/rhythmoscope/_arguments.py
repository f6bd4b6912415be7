"""Checks what callers pass, so that an error names the argument and the cause."""

import errno
import numbers
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Integers: TypeAlias = NDArray[np.int64]
Path: TypeAlias = str | os.PathLike[str]
Method: TypeAlias = Literal["fused", "rhythm"]
T = TypeVar("T")

# More rows than this are samples, and the array lies the wrong way round.
MOST_CHANNELS = 64


def number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not low <= value <= high:  # type: ignore[operator]
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value}")
    return float(value)


def optional(name: str, value: object, low: float, high: float) -> float | None:
    return None if value is None else number(name, value, low, high)


def whole(name: str, value: object, low: int, high: int = 10**9) -> int:
    if not (checked := number(name, value, low, high)).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    return int(checked)


def one_of(name: str, value: T, *choices: object) -> T:
    if not isinstance(value, str | None) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def rising_pair(name: str, value: Any, low: float, high: float) -> tuple[float, float]:
    if np.shape(value) != (2,):
        raise TypeError(f"{name} must be a pair of numbers, not {value!r}")
    first, second = (number(name, end, low, high) for end in value)
    if first >= second:
        raise ValueError(f"{name} must go from a lower to a higher number, not {value!r}")
    return first, second


def sample_rate(sr: object) -> int:
    if sr is None:
        raise TypeError("an array of samples needs its sample rate, as sr")
    return whole("the sample rate sr", sr, 8_000, 384_000)


def is_path(source: object) -> bool:
    return isinstance(source, str | bytes | os.PathLike)


def existing(path: Any) -> str:
    """Raises the usual `OSError` for a file that cannot be read. It does not open it, as it may be a pipe."""
    name = os.fsdecode(path)
    os.stat(name)
    if os.path.isdir(name) or not os.access(name, os.R_OK):
        code = errno.EISDIR if os.path.isdir(name) else errno.EACCES
        raise OSError(code, os.strerror(code), name)
    return name


def warn_of(path: str, faults: Iterable[str]) -> None:
    for fault in faults:
        warnings.warn(f"{path}: {fault}", stacklevel=3)


def channels(audio: ArrayLike) -> Singles:
    """With a row for each channel."""
    samples = np.asarray(audio)
    if samples.dtype.kind != "f":
        hint = "; divide integers by their full scale" if samples.dtype.kind in "iu" else ""
        what = f"an array of {samples.dtype}" if samples.ndim else type(audio).__name__
        raise TypeError(f"audio must be floating-point samples, not {what}{hint}")
    if samples.ndim not in (1, 2) or not 1 <= len(np.atleast_2d(samples)) <= MOST_CHANNELS:
        hint = "; transpose it" if samples.ndim == 2 and len(samples) else ""
        raise ValueError(
            f"audio must have the shape (samples,) or (channels, samples), not {samples.shape}{hint}"
        )
    with np.errstate(over="ignore"):
        rows = np.require(np.atleast_2d(samples), np.float32, ["C", "A"])
    if not np.isfinite(rows).all():
        raise ValueError("audio must be finite, and this holds NaN or infinity")
    return rows


@dataclass
class Settings:
    """The engine's settings, in the units of the command line."""

    method: Method
    transient_sensitivity: float
    section_sensitivity: float
    section_length: float
    bpm_range: tuple[float, float] | None

    def __post_init__(self) -> None:
        one_of("method", self.method, "fused", "rhythm")
        number("transient_sensitivity", self.transient_sensitivity, 0, 100)
        number("section_sensitivity", self.section_sensitivity, 0, 100)
        number("section_length", self.section_length, 4, 64)
        if self.bpm_range is not None:
            self.bpm_range = low, high = rising_pair("bpm_range", self.bpm_range, 1, 10_000)
            if low >= 220 or high <= 55:
                raise ValueError(f"bpm_range must reach into 55 to 220, not {self.bpm_range}")


def record(kind: type[T], values: Mapping[str, Any], **more: Any) -> T:
    """A dataclass from a JSON object, which may have further fields."""
    known = {**values, **more}
    return kind(**{field.name: known[field.name] for field in fields(kind)})  # type: ignore[arg-type]


def series(events: Iterable[Mapping[str, Any]], field: str = "time") -> Floats:
    return np.array([event[field] for event in events], dtype=np.float64)
