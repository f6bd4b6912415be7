"""Labelled audio: read from the corpus, and varied."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy import signal

from .. import corpus


@dataclass
class Clip:
    """Mono audio and what is known of it."""

    audio: np.ndarray
    rate_hz: int
    onsets_s: np.ndarray = field(default_factory=lambda: np.zeros(0))
    # Starts that fade in, which may or may not be called onsets.
    soft_starts_s: np.ndarray = field(default_factory=lambda: np.zeros(0))
    # Rows of time, position in the bar and beats in the bar; 0 where the bars are not labelled.
    beats: np.ndarray = field(default_factory=lambda: np.zeros((0, 3)))
    starts_s: np.ndarray = field(default_factory=lambda: np.zeros(0))  # of sections
    is_music: bool | None = True  # None where it is in doubt
    music_s: tuple[float, float] = (-np.inf, np.inf)
    is_noise: bool = False  # wherever it has no beats
    is_exact: bool = True  # synthesised, and not labelled by ear
    half: int | None = None  # of the recordings

    def retimed(self, speed: float, start_s: float) -> "Clip":
        """The same labels on a clock that starts later and runs at another speed."""
        return replace(
            self,
            onsets_s=(self.onsets_s - start_s) / speed,
            music_s=((self.music_s[0] - start_s) / speed, (self.music_s[1] - start_s) / speed),
            soft_starts_s=(self.soft_starts_s - start_s) / speed,
            starts_s=(self.starts_s - start_s) / speed,
            beats=(self.beats - [start_s, 0, 0]) / [speed, 1, 1],
        )


def read_beats(piece: Path) -> np.ndarray:
    """A position is written as `3`, or as `12.3` with its bar."""
    rows = corpus.labels(piece, ".beats")
    beats = np.array([[float(row[0]), int(row[1].split(".")[-1]) if row[1:] else 0, 0] for row in rows])
    bars = np.split(beats, np.flatnonzero(beats[:, 1] == 1))
    for bar in bars:
        bar[:, 2] = bar[:, 1].max(initial=0)
    if len(bars) > 2:
        bars[0][:, 2], bars[-1][:, 2] = bars[1][0, 2], bars[-2][0, 2]
    return beats


def read(piece: Path) -> Clip:
    clip = Clip(*corpus.audio(piece), is_exact=False, half=corpus.half_of(piece))
    if piece.parent.name == "onsets":
        return replace(clip, onsets_s=corpus.onsets(piece))
    return replace(clip, beats=read_beats(piece))


def varied(clip: Clip, random: np.random.Generator, octaves: float) -> Clip:
    """The clip at another speed and pitch, through another room, equaliser and noise floor."""
    skipped = int(random.uniform(0, 0.02) * clip.rate_hz)
    audio = clip.audio[skipped:]
    if random.random() < 0.2:
        time_s = np.arange(int(0.6 * clip.rate_hz)) / clip.rate_hz
        room = random.standard_normal(len(time_s)) * np.exp(-time_s / random.uniform(0.03, 0.2))
        room *= random.uniform(0.1, 0.7) / np.linalg.norm(room)
        room[0] = 1
        audio = signal.oaconvolve(audio, room.astype(np.float32))[: len(audio)]
    if random.random() < 0.8:
        corners_hz = np.sort(np.exp(random.uniform(np.log(60), np.log(6000), 2)))
        zeros_hz = corners_hz * np.exp(random.normal(0, 0.6, 2))
        zeros, poles = (np.exp(-2 * np.pi * hz / clip.rate_hz) for hz in (zeros_hz, corners_hz))
        audio = signal.lfilter(np.poly(zeros), np.poly(poles), audio + 1e-12)
    rate_hz = clip.rate_hz
    if random.random() < 0.1:
        divisor = max(rate_hz // 8000, 1)
        audio, rate_hz = signal.resample_poly(audio, 1, divisor), rate_hz // divisor
    audio = audio.astype(np.float32) * np.float32(0.5 / (np.abs(audio).max() + 1e-9))
    if random.random() < 0.15:
        audio = np.tanh(np.float32(random.uniform(2, 6)) * audio)
    if random.random() < 0.25:
        audio += (random.random(len(audio), np.float32) - 0.5) * np.float32(10 ** random.uniform(-4, -2))
    # Declaring another sample rate is a change of speed that needs no resampling.
    new_rate_hz = max(round(rate_hz * 2 ** random.uniform(-octaves, octaves)), 8000)
    moved = clip.retimed(new_rate_hz / rate_hz, skipped / clip.rate_hz)
    return replace(moved, audio=audio, rate_hz=new_rate_hz)
