"""Drummers: those of the Groove MIDI Dataset, and synthesised ones, played on the studio's kits."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile
from numpy.random import Generator

from .corpus import merged
from .programs import Report, report
from .studio.instruments import RATE_HZ, drum

# Each voice's gain, and its notes on the dataset's Roland kit.
VOICES = {
    "kick": (1.0, [36]),
    "snare": (0.8, [37, 38, 40]),
    "tom": (0.8, [43, 45, 47, 48, 50, 58]),
    "hat": (0.3, [22, 26, 42, 44, 46]),
    "ride": (0.25, [51, 53, 59]),
    "crash": (0.3, [49, 52, 55, 57]),
}
# The sixteenths on which the kick, the snare and the hi-hat play.
BEATS = [
    ([0, 8, 10], [4, 12], range(0, 16, 2)),
    ([0, 3, 6, 10], [4, 12], range(16)),
    ([0, 4, 8, 12], [4, 12], range(2, 16, 4)),
    ([0, 10], [4, 7, 12], range(0, 16, 4)),
    ([0, 6, 12], [3, 10], range(0, 16, 2)),
]


@dataclass
class Performance:
    # Rows of a time, an index into VOICES, and a velocity from 0 to 1.
    strokes: np.ndarray
    beat_s: float

    @property
    def onsets_s(self) -> np.ndarray:
        return merged(self.strokes[:, 0])

    def audio(self, random: Generator) -> np.ndarray:
        kit = [gain * drum(random, name)((0,), 1.0, 0) for name, (gain, _) in VOICES.items()]
        audio = np.zeros(int((self.strokes[:, 0].max() + 0.5) * RATE_HZ))
        for time_s, voice, velocity in self.strokes:
            room = audio[max(0, round(time_s * RATE_HZ)) :][: len(kit[int(voice)])]
            room += velocity**2 * kit[int(voice)][: len(room)]
        return 0.9 * audio / abs(audio).max()


def grooves(corpus: Path) -> dict[Path, Performance]:
    """They were played to a click, whose first beat is at 0."""
    voice_of = {note: voice for voice, (_, notes) in enumerate(VOICES.values()) for note in notes}
    performances = {}
    for path in sorted(corpus.glob("events/groove_*.mid")):
        messages = list(mido.MidiFile(path))
        timed = zip(np.cumsum([it.time for it in messages]), messages, strict=True)
        strokes = [
            (at, voice_of[it.note], it.velocity / 127)
            for at, it in timed
            if it.type == "note_on" and it.velocity
        ]
        beat_s = next(it.tempo for it in messages if it.type == "set_tempo") / 1e6
        performances[path] = Performance(np.array(strokes), beat_s)
    if not performances:
        raise FileNotFoundError(f"{corpus / 'events'} holds no drum performances")
    return performances


def drummer(random: Generator, beats: list[int], bars: int, bpm: float, spread_s: float) -> Performance:
    """Plays each of some BEATS for so many bars. Every stroke strays by itself."""
    steps = [
        (16 * bar + step, voice)
        for bar, beat in enumerate(np.repeat(beats, bars))
        for voice, own in zip((0, 1, 3), BEATS[beat], strict=True)
        for step in own
    ]
    sixteenths, voices = np.transpose(steps)
    times_s = 0.1 + sixteenths * 15 / bpm + random.normal(0, spread_s, len(steps))
    return Performance(np.column_stack([times_s, voices, random.uniform(0.88, 1, len(steps))]), 60 / bpm)


def heard(audio: np.ndarray, *flags: str) -> Report:
    """The report on audio at the studio's rate."""
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(path := Path(folder, "audio.wav"), audio, RATE_HZ)
        return report("analyze", path, *flags)
