"""The compositional hierarchy of Pesek, Leonardis and Marolt."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arguments as check
from . import _native, _onsets
from ._arguments import Floats, Path, record
from ._figure import Figure, Result
from ._onsets import Source


@dataclass(frozen=True)
class Part:
    """A pattern, made of two patterns of the layer below."""

    id: int
    """Unique in its model, from 1."""
    layer: int
    """From 1 up."""
    rhythm: str
    """The proportions of its intervals, such as `3:2:2`."""
    events: list[float]
    """The position of each event, from 0 to 1."""
    subparts: list[int]
    """The ids of the earlier and the later subpart. 0 is any two onsets."""
    mu1: float
    """The length of the second subpart, in lengths of the first."""
    sigma1: float
    """The standard deviation of that."""
    mu2: float
    """The start of the second subpart, in lengths of the first."""
    sigma2: float
    """The standard deviation of that."""
    coverage: float
    """The share of the onsets that it was learned from which lie in one of its activations."""


@dataclass(frozen=True)
class Activation:
    """One occurrence of a part."""

    part: int
    """The part's id."""
    layer: int
    """The part's layer."""
    time: float
    """When its first event falls, in seconds."""
    scale: float
    """The seconds from its first event to its last."""
    magnitude: float
    """The mean accent of its events."""
    missing: int
    """How many of its events were hallucinated."""
    onsets: list[int]
    """The indices of the onsets that it is made of."""


@dataclass(frozen=True)
class Tally:
    """The sum of one part's activations in a piece."""

    part: int
    """The part's id."""
    layer: int
    """The part's layer."""
    rhythm: str
    """The part's rhythm."""
    count: int
    """The number of its activations."""
    frequency: float
    """That number for each onset."""
    coverage: float
    """The share of the onsets that lie in one of them."""
    scale: float | None
    """Their median scale, in seconds."""


class PatternModel:
    """Layers of patterns, from `learn_patterns` or `PatternModel.load`."""

    parts: list[Part]
    """Layer after layer."""

    def __init__(self, handle: _native.Model) -> None:
        """`learn_patterns` and `load` make it."""
        self._handle, rhythms = handle, iter(handle.rhythms())
        layers = enumerate(json.loads(handle.state())[1], 1)
        self.parts = [
            record(Part, it, layer=n, rhythm=next(rhythms)) for n, layer in layers for it in layer["parts"]
        ]

    @staticmethod
    def load(path: Path) -> "PatternModel":
        """Reads a model that `save`, the command line or the editor wrote."""
        return PatternModel(_native.Model.load(check.existing(path)))

    def save(self, path: Path) -> None:
        """Writes it as JSON. It replaces a file that is there."""
        self._handle.save(os.fsdecode(path))

    def plot(self, path: Path | None = None, *, dark: bool = False) -> Figure:
        """Draws the hierarchy, and writes a .png or .svg file if `path` names one."""
        return Figure(self._handle.draw(), dark, path)

    def _repr_png_(self) -> bytes:
        return self.plot().png()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._handle.state(),)

    def __repr__(self) -> str:
        return f"<PatternModel of {len(self.parts)} parts on {len({it.layer for it in self.parts})} layers>"


def _restored(state: str) -> PatternModel:
    return PatternModel(_native.Model(state))


class Patterns(Result[_native.Found]):
    """What `patterns` found."""

    model: PatternModel
    """The model, as given or as learned from the piece."""
    activations: list[Activation]
    """In order of layer and time."""
    tallies: list[Tally]
    """One for each of the model's parts."""
    features: Floats
    """The tallies' frequencies, which depend on neither tempo nor length: a row for a classifier."""

    def __init__(self, handle: _native.Found, model: PatternModel) -> None:
        """`patterns` makes it."""
        super().__init__(handle)
        activations, onsets, tallies = json.loads(handle.report())
        self.model = model
        self.activations = [
            record(Activation, it, onsets=own) for it, own in zip(activations, onsets, strict=True)
        ]
        self.tallies = [record(Tally, tally) for tally in tallies]
        self.features = np.array([tally.frequency for tally in self.tallies])

    def plot(self, path: Path | None = None, *, part: int | None = None, dark: bool = False) -> Figure:
        """Draws where each part occurs, or the one with that id, and writes a file if `path` names one."""
        return Figure(self._handle.draw(None if part is None else check.whole("part", part, 1)), dark, path)

    def __repr__(self) -> str:
        return f"<{len(self.activations)} activations of {len(self.tallies)} parts>"


def learn_patterns(
    source: Source | Sequence[Source],
    *,
    layers: int = 5,
    window: int = 2,
    candidate_threshold: float = 0.002,
    gain_threshold: float = 0.015,
    coverage_threshold: float = 0.98,
    parts: int = 10,
) -> PatternModel:
    """Learns the rhythms that recur in a piece or a collection, without labels.

    Args:
        source: A file, an array of onset times or `Onsets`; or a list of those.
        layers: Learning ends sooner if nothing longer repeats.
        window: Each onset is paired with this many later ones, up to 8.
        candidate_threshold: τ_L, the co-occurrences for each onset that make a candidate.
        gain_threshold: τ_C, the share by which a part must increase what its layer explains.
        coverage_threshold: τ_P, the share explained at which a layer is complete.
        parts: The most parts on a layer, up to 32.

    Raises:
        OSError: A file cannot be opened.
        TypeError, ValueError: Nothing repeats, an argument is wrong, or it would take many minutes.
    """
    asked = {
        "layers": check.whole("layers", layers, 1),
        "window": check.whole("window", window, 1, 8),
        "candidate_threshold": check.number("candidate_threshold", candidate_threshold, 0, 1),
        "gain_threshold": check.number("gain_threshold", gain_threshold, 0, 1),
        "coverage_threshold": check.number("coverage_threshold", coverage_threshold, 0, 1),
        "parts": check.whole("parts", parts, 1, 32),
    }
    return PatternModel(_native.Model.learn(_onsets.several(source), asked))


def patterns(
    source: Source,
    model: PatternModel | Path | None = None,
    *,
    hallucination: float = 0,
    inhibition: float = 0.75,
) -> Patterns:
    """Finds a model's patterns in a piece, at any tempo.

    Args:
        source: A file, an array of onset times or `Onsets`.
        model: A model or its file. By default one is learned from the piece itself.
        hallucination: τ_H, the share of a pattern's events that may be missing, such as 0.25.
        inhibition: τ_I, from 0 (keep every activation) to 1 (as few overlaps as keep the coverage).

    Raises:
        OSError: A file cannot be opened.
        TypeError, ValueError: Nothing repeats, an argument is wrong, or it would take many minutes.
    """
    shares = check.number("hallucination", hallucination, 0, 1), check.number("inhibition", inhibition, 0, 1)
    onsets = _onsets.one(source)
    if not isinstance(model, PatternModel):
        model = learn_patterns(onsets) if model is None else PatternModel.load(model)
    return Patterns(model._handle.find(onsets, *shares), model)
