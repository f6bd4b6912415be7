"""A whole recording: its form, its beats, and the methods of Jensen and Brandtsegg."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Floats, Integers, Method, Path, Settings, Singles, record, series
from ._crate import CrateLike, Position, TracklistEntry, as_crate, warn_of_crate
from ._figure import Figure, Result
from ._onsets import Onsets


@dataclass(frozen=True)
class Section:
    """A stretch of a piece."""

    start: float
    """Where it begins, in seconds."""
    end: float
    """Where it ends, in seconds."""
    label: str
    """Its letter, which returns with its tune."""
    role: str
    """intro, verse, chorus, bridge, solo, build, drop, breakdown, outro or silence."""
    kind: str
    """How it begins: start, drop, breakdown, change or silence."""
    energy: float
    """Its intensity, from 0 to 1."""
    track: int
    """The number of its track in a set, from 1."""


@dataclass(frozen=True)
class Grid:
    """The beat grid of a piece."""

    bpm: float
    """The tempo, or the prevailing one where it varies."""
    first_downbeat: float
    """In seconds."""
    beats_per_bar: int
    """The length of a bar."""
    compound: bool
    """Whether beats divide in three."""
    constant: bool
    """Whether one steady beat fits the whole piece."""
    confidence: float
    """From 0 to 1. Check a grid under 0.5 by ear."""


@dataclass(frozen=True, eq=False)
class LagMatrix:
    """Autocorrelations through time, ready for `pcolormesh(times, lags, values)`."""

    values: Singles
    """Of the shape (lags, times), and 1 at lag 0."""
    times: Floats
    """In seconds."""
    lags: Floats
    """In seconds."""


@dataclass(frozen=True, eq=False)
class Recurrence(LagMatrix):
    """Brandtsegg's mixed curves of the last 10 s, and a value of each descriptor for each time."""

    period: Floats
    """The lag of the highest peak in seconds, or 0 where nothing repeats."""
    subdivision: Integers
    """The grid divides the period by this."""
    gridness: Floats
    """How well the peaks lie on that grid: 0 as by chance, 1 all of them."""
    flux: Floats
    """How much the curve changed in 2.5 s, from 0 to 1."""
    crest: Floats
    """The curve's RMS over the damped count of onsets."""
    peak_to_rms: Floats
    """The ordinary crest factor."""


@dataclass(frozen=True, eq=False)
class SelfSimilarity:
    """Each column of the rhythmogram against every other."""

    values: Singles
    """Of the shape (times, times): 1 for the same rhythm, and towards 0 for another."""
    times: Floats
    """In seconds."""


@dataclass(frozen=True, eq=False)
class Novelty:
    """Jensen's novelty at each scale."""

    values: Floats
    """Of the shape (scales, times)."""
    times: Floats
    """In seconds."""
    scales: Floats
    """The σ of each smoothing in seconds. The first is 0."""
    boundaries: Floats
    """Of the shape (boundaries, scales): each one's time at each scale. The first column places it."""


class Analysis(Result[_native.Analysis]):
    """What `analyze` found."""

    report: dict[str, Any]
    """All of `rhythmoscope analyze --format json`, with the live beats, alerts and warnings."""
    duration: float
    """In seconds."""
    sections: list[Section]
    """The form."""
    intervals: Floats
    """The sections' starts and ends, of the shape (sections, 2), as mir_eval takes them."""
    labels: list[str]
    """The sections' letters."""
    roles: list[str]
    """The sections' roles."""
    grid: Grid | None
    """The beat grid, where there is a beat."""
    bpm: float | None
    """The grid's tempo."""
    beats: Floats
    """The times of the grid's beats, found with hindsight."""
    beat_positions: Integers
    """Each beat's place in its bar, from 1."""
    downbeats: Floats
    """The times of the beats that begin a bar."""
    onsets: Floats
    """The times at which notes and strokes begin."""
    strokes: Onsets
    """Those with their accents, for `segments`, `wavelet` and `patterns`."""
    tracklist: list[TracklistEntry]
    """With a crate, the tracks that were played."""
    positions: list[Position]
    """With a crate, the track and the place in it, about four times a second."""

    def __init__(self, handle: _native.Analysis) -> None:
        """`analyze` makes it."""
        super().__init__(handle)
        self.report = report = json.loads(handle.report())
        self.duration = report["source"]["duration"]
        self.sections = [record(Section, section) for section in report["sections"]]
        self.intervals = np.array([(it.start, it.end) for it in self.sections]).reshape(-1, 2)
        self.labels, self.roles = [it.label for it in self.sections], [it.role for it in self.sections]
        self.grid = record(Grid, report["grid"]) if report["grid"] else None
        self.bpm = self.grid.bpm if self.grid else None
        self.beats = series(report["grid_beats"])
        self.beat_positions = series(report["grid_beats"], "bar_position").astype(np.int64)
        self.downbeats = self.beats[self.beat_positions == 1]
        self.onsets = series(report["onsets"])
        self.strokes = Onsets(self.onsets, series(report["onsets"], "strength"))
        self.tracklist = [record(TracklistEntry, entry) for entry in report.get("tracklist", [])]
        self.positions = [record(Position, position) for position in report.get("positions", [])]

    @cached_property
    def rhythmogram(self) -> LagMatrix:
        """Jensen's rhythmogram: every 0.5 s, the autocorrelation of the 8 s around it."""
        return LagMatrix(**_lagged(*self._handle.rhythmogram()))

    @cached_property
    def self_similarity(self) -> SelfSimilarity:
        """Jensen's self-similarity matrix. It is computed when first asked for: 200 MB for an hour."""
        return SelfSimilarity(self._handle.self_similarity(), self.rhythmogram.times)

    @cached_property
    def novelty(self) -> Novelty:
        """The novelty along that matrix, and the boundaries that it gives, whichever `method` was used."""
        values, times, scales, boundaries = (
            np.array(it, float) for it in json.loads(self._handle.scale_space())
        )
        return Novelty(values, times, scales, boundaries.reshape(-1, len(scales)))

    @cached_property
    def recurrence(self) -> Recurrence:
        """Brandtsegg's layered recurrence, every 0.625 s."""
        readings = self.report["recurrence"]
        names = "period", "gridness", "flux", "crest", "peak_to_rms"
        subdivision = series(readings, "subdivision").astype(np.int64)
        descriptors = {name: series(readings, name) for name in names}
        return record(Recurrence, _lagged(*self._handle.recurrence()), subdivision=subdivision, **descriptors)

    def plot(
        self,
        path: Path | None = None,
        *,
        kind: Literal["overview", "similarity", "recurrence"] = "overview",
        dark: bool = False,
    ) -> Figure:
        """Draws it as `analyze --plot` does, and writes a .png or .svg file if `path` names one."""
        return Figure(self._handle.draw(kind), dark, path)

    def __repr__(self) -> str:
        tempo = f"{self.bpm:.2f} BPM" if self.bpm else "no beat"
        return f"<Analysis of {self.duration:.1f} s, {tempo}, sections {' '.join(self.labels) or 'none'}>"


def _lagged(rows: Singles, times: list[float], lag_step_s: float) -> dict[str, Any]:
    return {"values": rows.T, "times": np.array(times, float), "lags": lag_step_s * np.arange(rows.shape[1])}


def analyze(
    source: Path | ArrayLike,
    sr: float | None = None,
    *,
    method: Method = "fused",
    transient_sensitivity: float = 50,
    section_sensitivity: float = 50,
    section_length: float = 16,
    bpm_range: tuple[float, float] | None = None,
    crate: CrateLike | None = None,
) -> Analysis:
    """Finds the sections, beats and onsets of a recording.

    Args:
        source: An audio file, or floating-point samples of the shape (samples,) or (channels, samples),
            as librosa loads them. Keep the stereo if you can, since roles are told partly by its width.
        sr: The rate of the samples, from 8,000 to 384,000 Hz. A file has its own.
        method: How sections are found: by everything, or by Jensen's method from the rhythm alone.
        transient_sensitivity: From 0 (only the hardest hits) to 100 (every ghost note).
        section_sensitivity: From 0 (only the biggest changes) to 100 (every fill).
        section_length: The typical length of a section, from 4 to 64 s.
        bpm_range: Music outside these two tempi is counted at half or double its own.
        crate: The tracks to listen for in a recorded set: a folder, a playlist or a DJ program's library,
            several of them, or a `Crate`. The result then has a `tracklist` and `positions`.

    Raises:
        OSError: The file cannot be opened.
        TypeError, ValueError: The file is no audio, or an argument is wrong. The message says why.

    Warns:
        UserWarning: The file was read past some damage, or a track of the crate cannot be read.
    """
    settings = Settings(method, transient_sensitivity, section_sensitivity, section_length, bpm_range)
    if check.is_path(source):
        if sr is not None:
            raise TypeError("sr is for an array of samples; a file has its own rate")
        handle = _native.Analysis.of_file(path := check.existing(source), settings, as_crate(crate))
        check.warn_of(path, handle.warnings)
    else:
        samples = check.channels(source)  # type: ignore[arg-type]
        if not samples.size:
            raise ValueError("the audio is empty")
        handle = _native.Analysis.of_samples(samples, check.sample_rate(sr), settings, as_crate(crate))
    warn_of_crate(handle.crate_warnings)
    return Analysis(handle)
