"""The live analysis, a block at a time."""

import json
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Method, Settings
from ._crate import CrateLike, as_crate, warn_of_crate


class Event(SimpleNamespace):
    """One finding, with the fields of its line from `rhythmoscope listen`, such as a beat's `bpm`.

    Read them as `event.bpm` or `event["bpm"]`. `vars(event)` has them all.
    """

    event: str
    """onset, beat, phrase, warning, alert, boundary, section, recurrence, novelty or energy;
    with a crate also position or cue."""
    time: float
    """Where in the music it lies, in seconds from the first sample."""
    detected_at: float
    """How much audio had been heard when it was found, in seconds."""

    def __getitem__(self, field: str) -> Any:
        return vars(self)[field]

    if TYPE_CHECKING:

        def __getattr__(self, field: str) -> Any: ...


class Stream:
    """The engine of the plugin. Its events do not depend on how the audio is cut into blocks.

    It allocates, so feed it from a queue and not from a sound card's callback.
    """

    def __init__(
        self,
        sr: float,
        *,
        method: Method = "fused",
        transient_sensitivity: float = 50,
        section_sensitivity: float = 50,
        section_length: float = 16,
        bpm_range: tuple[float, float] | None = None,
        crate: CrateLike | None = None,
    ) -> None:
        """Takes the sample rate, and the settings and the crate of `analyze`."""
        settings = Settings(method, transient_sensitivity, section_sensitivity, section_length, bpm_range)
        self._engine = _native.Stream(check.sample_rate(sr), settings, as_crate(crate))
        warn_of_crate(self._engine.crate_warnings)

    def process(self, block: ArrayLike) -> list[Event]:
        """Listens to samples of the shape (samples,) or (channels, samples), and returns what it found."""
        return [Event(**event) for event in json.loads(self._engine.process(check.channels(block)))]

    @property
    def heard(self) -> float:
        """The seconds of audio since it was made or reset."""
        return self._engine.heard()

    def reset(self) -> None:
        """Forgets all that it has heard, and starts its clock again."""
        self._engine.reset()
