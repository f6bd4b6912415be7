"""Figures, and what results that can be drawn have in common."""

import os
from functools import cached_property
from typing import Any, Generic, TypeVar

from . import _native
from ._arguments import Path

Handle = TypeVar("Handle")


class Figure:
    """A picture, as `plot` returns it. A notebook shows it."""

    def __init__(self, drawing: _native.Drawing, dark: bool, path: Path | None = None) -> None:
        """Results make figures; there is no need to."""
        self._drawing, self._dark = drawing, bool(dark)
        if path is not None:
            self.save(path)

    def save(self, path: Path) -> None:
        """Writes it as PNG or SVG, as the name says. It replaces a file that is there."""
        self._drawing.save(os.fsdecode(path), self._dark)

    def png(self) -> bytes:
        """Its PNG, at two pixels a point."""
        return self._drawing.png(self._dark)

    def _repr_png_(self) -> bytes:
        return self.png()


class Result(Generic[Handle]):
    """It draws itself in a notebook. A pickle keeps its numbers, and cannot be drawn."""

    def __init__(self, handle: Handle) -> None:
        self._kept: Handle | None = handle

    @property
    def _handle(self) -> Handle:
        if self._kept is None:
            raise RuntimeError("a result from a pickle has only its numbers; analyse again for this")
        return self._kept

    def plot(self) -> Figure:
        raise NotImplementedError

    def _repr_png_(self) -> bytes | None:
        return None if self._kept is None else self.plot().png()

    def __getstate__(self) -> dict[str, Any]:
        lazy = (name for name, value in vars(type(self)).items() if isinstance(value, cached_property))
        return {name: getattr(self, name) for name in lazy} | vars(self) | {"_kept": None}
