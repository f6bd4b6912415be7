"""Cornelissen's rhythmic segment analysis."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import _arguments as check
from . import _native, _onsets
from ._arguments import Floats, Integers, Path, record
from ._figure import Figure, Result
from ._onsets import LATEST_S, Source


@dataclass(frozen=True)
class Cluster:
    """Segments that are alike."""

    size: int
    """How many it holds."""
    intervals: list[float]
    """The median of each of their intervals, in seconds."""
    ratio: str
    """Those intervals as whole numbers, such as `4:2`."""
    in_quanta: bool
    """Whether the ratio counts quanta. Otherwise it is the simplest one nearby."""
    spread: float
    """The mean distance of its members from the median, per interval, in seconds."""


@dataclass(frozen=True)
class Transition:
    """A frequent step from one cluster to the next."""

    source: int
    """The index of one segment's cluster."""
    target: int
    """The index of the next segment's cluster."""
    count: int
    """How often the one follows the other."""


@dataclass(frozen=True)
class Cycle:
    """A repeating rhythm: a closed path through the transitions."""

    ratio: str
    """Its intervals as whole numbers, such as `3:3:4:2:4`."""
    in_quanta: bool
    """Whether the ratio counts quanta."""
    clusters: list[int]
    """The indices of the clusters along it."""
    count: int
    """It was played this often at most."""
    duration: float
    """The length of one round, in seconds."""


class Segments(Result[_native.Segments]):
    """What `segments` found."""

    report: dict[str, Any]
    """The figures of `rhythmoscope segments --format json` for all pieces together."""
    npvi: float
    """The normalised pairwise variability index, from 0 to 200."""
    anisochrony: float
    """The mean distance from even intervals, from 0 to 1."""
    entropy: float
    """The entropy of the patterns, in bits."""
    reference_distance: float | None
    """The mean distance to the reference, if one was given."""
    quantum: float
    """The unit of the intervals in seconds. It means little unless `quantal`."""
    quantality: float
    """How near the intervals lie to multiples of it, from 0 (as by chance) to 1."""
    quantal: bool
    """Whether that is beyond doubt."""
    clusters: list[Cluster]
    """The largest first."""
    transitions: list[Transition]
    """The most frequent first."""
    cycles: list[Cycle]
    """The most frequent first."""
    times: Floats
    """When each segment begins, in seconds."""
    intervals: Floats
    """Each segment's intervals in seconds, of the shape (segments, length)."""
    labels: Integers
    """Each segment's cluster, or -1 for none."""
    pieces: Integers
    """The index of each segment's piece."""

    def __init__(self, handle: _native.Segments) -> None:
        """`segments` makes it."""
        super().__init__(handle)
        self.report = it = json.loads(handle.report())
        self.npvi, self.anisochrony, self.entropy = it["npvi"], it["anisochrony"], it["entropy"]
        self.quantum, self.quantality, self.quantal = it["quantum"], it["quantality"], it["quantal"]
        self.reference_distance = it["reference_distance"]
        self.clusters = [record(Cluster, cluster) for cluster in it["clusters"]]
        self.transitions = [Transition(step["from"], step["to"], step["count"]) for step in it["transitions"]]
        self.cycles = [record(Cycle, cycle) for cycle in it["cycles"]]
        table = handle.table()
        self.pieces, self.labels = table[:, 0].astype(np.int64), table[:, 2].astype(np.int64)
        self.times, self.intervals = table[:, 1], table[:, 3:]

    def plot(
        self,
        path: Path | None = None,
        *,
        kind: Literal["pattern-duration", "phase", "raster", "ratio", "triangle"] = "pattern-duration",
        dark: bool = False,
    ) -> Figure:
        """Draws it as `segments --plot` does, and writes a .png or .svg file if `path` names one."""
        return Figure(self._handle.draw(kind), dark, path)

    def __repr__(self) -> str:
        cycles = ", ".join(cycle.ratio for cycle in self.cycles[:3]) or "none"
        return f"<{len(self.times)} segments in {len(self.clusters)} clusters, cycles {cycles}>"


def segments(
    source: Source | Sequence[Source],
    *,
    length: int | None = None,
    max_interval: float | None = None,
    quantum: float | None = None,
    reference: Sequence[float] | None = None,
    min_cluster_size: int = 10,
    min_transitions: int = 15,
    resolution: float | None = None,
) -> Segments:
    """Measures runs of consecutive intervals, clusters them, and reads off the rhythms that repeat.

    Args:
        source: A file, an array of onset times or `Onsets`; or a list of those, analysed together.
        length: The intervals in a segment. By default as many as in `reference`, or 2.
        max_interval: A longer interval, in seconds, is a rest, which no segment spans.
        quantum: The unit of the intervals in seconds. By default it is estimated.
        reference: A pattern to measure the distance to, such as (7, 2, 3).
        min_cluster_size: The fewest segments in a cluster.
        min_transitions: Rarer transitions are left out.
        resolution: Clusters are never told apart across a gap of so few seconds.

    Raises:
        OSError: A file cannot be opened.
        TypeError, ValueError: There are too few onsets, an argument is wrong, or it would take many minutes.
    """
    terms = None if reference is None else [check.number("reference", it, 0, LATEST_S) for it in reference]
    asked = {
        "length": (len(terms) if terms else 2) if length is None else check.whole("length", length, 2),
        "max_interval": check.optional("max_interval", max_interval, 0, LATEST_S),
        "quantum": check.optional("quantum", quantum, 0, LATEST_S),
        "reference": terms,
        "min_cluster_size": check.whole("min_cluster_size", min_cluster_size, 2),
        "min_transitions": check.whole("min_transitions", min_transitions, 0),
        "resolution": check.optional("resolution", resolution, 0, LATEST_S),
    }
    return Segments(_native.Segments(_onsets.several(source), asked))
