"""The tracks to listen for in a set."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from . import _arguments as check
from ._arguments import Path


class Crate:
    """Tracks to listen for, with the choices of `rhythmoscope analyze --crate`.

    New ones are analysed and indexed when the crate is used, in the cache of the app and the command.
    """

    def __init__(
        self,
        paths: Path | Iterable[Path],
        *,
        template: Path | None = None,
        corrections: bool = True,
        database: Path | None = None,
        cache: bool = True,
        cache_dir: Path | None = None,
    ) -> None:
        """Names the tracks.

        Args:
            paths: A folder, a playlist, a DJ program's library or an audio file, or several of them.
            template: The name or the file of a cue template, in place of the one chosen in the app.
            corrections: Whether the grids, sections and cues that were corrected in the app are used.
            database: The app's database, if it is not in the user's data folder.
            cache: Whether analyses and the index are remembered for the next time.
            cache_dir: Where, if not in the user's cache folder.

        Raises:
            OSError: A path or the database does not exist.
            TypeError, ValueError: An argument is wrong. The message says why.
        """
        named = list(paths) if isinstance(paths, Iterable) and not check.is_path(paths) else [paths]
        if not all(map(check.is_path, named)):
            raise TypeError("a crate must be a path or several paths")
        if not named:
            raise ValueError("a crate needs at least one path")
        self.paths = [os.fsdecode(path) for path in named]  # type: ignore[arg-type]
        for path in self.paths:
            os.stat(path)
        self.template = None if template is None else os.fsdecode(template)
        self.database = None if database is None else check.existing(database)
        self.cache_dir = None if cache_dir is None else os.fsdecode(cache_dir)
        self.corrections, self.cache = bool(corrections), bool(cache)

    def __repr__(self) -> str:
        return f"Crate({self.paths!r})"


CrateLike: TypeAlias = Crate | Path | Iterable[Path]


def as_crate(crate: CrateLike | None) -> Crate | None:
    return crate if crate is None or isinstance(crate, Crate) else Crate(crate)


def warn_of_crate(faults: Iterable[str]) -> None:
    for fault in faults:
        warnings.warn(fault, stacklevel=3)


@dataclass(frozen=True)
class TracklistEntry:
    """One track of a set. A track that is not in the crate has no path, title or artist."""

    start: float
    """Where it comes in, in seconds."""
    end: float
    """Where it has gone, in seconds."""
    path: str | None
    """Its file."""
    title: str | None
    """Its title, or else the name of its file."""
    artist: str | None
    """Its artist."""


@dataclass(frozen=True)
class Position:
    """What was playing at one moment of a set, as it was told live."""

    time: float
    """The moment, in seconds."""
    detected_at: float
    """How much audio had been heard when it was found, in seconds."""
    path: str | None
    """The track's file, unless it is not in the crate."""
    position: float
    """The track's own second at `time`."""
    rate: float
    """How fast it was played, 1 as recorded."""
    sure: bool
    """Whether no other place in the track fitted."""
