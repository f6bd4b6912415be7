"""The rhythm and form of music: sections, beats, and five published methods of rhythm analysis.

    >>> result = rhythmoscope.analyze("track.flac")      # or analyze(y, sr=sr)
    >>> result.bpm, result.beats, result.sections[0].role
    >>> result.plot("track.png")

Times are in seconds, and the numbers are those of the command `rhythmoscope`. Other threads run
while it works, and Ctrl-C stops it.
"""

from . import _native
from ._analysis import Analysis, Grid, LagMatrix, Novelty, Recurrence, Section, SelfSimilarity, analyze
from ._crate import Crate, Position, TracklistEntry
from ._figure import Figure
from ._onsets import Onsets, read_onsets
from ._patterns import Activation, Part, PatternModel, Patterns, Tally, learn_patterns, patterns
from ._segments import Cluster, Cycle, Segments, Transition, segments
from ._stream import Event, Stream
from ._wavelet import Ridge, Scalogram, Wavelet, wavelet

__version__: str = _native.VERSION
__all__ = [
    "Activation",
    "Analysis",
    "Cluster",
    "Crate",
    "Cycle",
    "Event",
    "Figure",
    "Grid",
    "LagMatrix",
    "Novelty",
    "Onsets",
    "Part",
    "PatternModel",
    "Patterns",
    "Position",
    "Recurrence",
    "Ridge",
    "Scalogram",
    "Section",
    "Segments",
    "SelfSimilarity",
    "Stream",
    "Tally",
    "TracklistEntry",
    "Transition",
    "Wavelet",
    "analyze",
    "learn_patterns",
    "patterns",
    "read_onsets",
    "segments",
    "wavelet",
]
