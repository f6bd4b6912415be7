"""Tracks in a row, as a DJ or a playlist joins them: cut on a downbeat, blended, or after a pause."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import signal

from . import forms
from .chance import gain_db, pick
from .instruments import RATE_HZ
from .performance import Record, record

# Sections that an edit leaves shorter than this count as part of their neighbour.
SHORTEST_S = 3.0


def excerpt(track: Record, from_s: float, to_s: float) -> Record:
    starts_s = track.sections[:, 0]
    first = max(int(np.searchsorted(starts_s, from_s + SHORTEST_S)) - 1, 0)
    sections = track.sections[
        first : max(int(np.searchsorted(starts_s, to_s - SHORTEST_S)), first + 1)
    ].copy()
    sections[:, 0] -= from_s
    sections[0, 0] = 0
    beats = track.beats[(track.beats[:, 0] >= from_s - 0.01) & (track.beats[:, 0] < to_s - 0.01)]
    return Record(
        track.audio[int(from_s * RATE_HZ) : int(to_s * RATE_HZ)].copy(), beats - [from_s, 0, 0], sections
    )


def joined(first: Record, second: Record, overlap_s: float) -> Record:
    """In a blend, the tracks swap their bass in the middle, and there the second takes over."""
    count, end_s = max(int(overlap_s * RATE_HZ), 0), len(first.audio) / RATE_HZ
    start, start_s, swap_s = (
        len(first.audio) - int(overlap_s * RATE_HZ),
        end_s - overlap_s,
        max(overlap_s, 0) / 2,
    )
    if count:
        share = np.linspace(0, 1, count, dtype=np.float32)[:, None]
        for audio, turn in ((first.audio[-count:], 1 - share), (second.audio[:count], share)):
            bass = signal.lfilter(*signal.butter(1, 250, fs=RATE_HZ), audio + 1e-9, axis=0)
            audio[:] = (audio - bass * (turn < 0.5)) * np.minimum(2.2 * turn, 1)
    audio = np.zeros((start + len(second.audio), 2), np.float32)
    audio[: len(first.audio)] = first.audio
    audio[start:] += second.audio
    later = excerpt(second, swap_s, len(second.audio) / RATE_HZ)
    earlier = excerpt(first, 0, min(start_s + swap_s, end_s))
    sections = later.sections + [
        start_s + swap_s,
        0,
        earlier.sections[:, 2].max() + 1,
        0,
        first.sections[-1, 4] + 1,
    ]
    beats = np.concatenate([earlier.beats, later.beats + [start_s + swap_s, 0, 0]])
    return Record(audio, beats, np.concatenate([earlier.sections, sections]))


def dj_set(random: Generator, harmonix: list[forms.Form]) -> Record:
    manner, tracks = pick(random, ["cut", "cut", "blend", "blend", "pause"]), []
    is_dance, is_matched = random.random() < 0.5, manner == "blend" or random.random() < 0.3
    bpm = random.uniform(110, 150)
    for _ in range(3):
        form = (
            forms.dance_track(random)
            if is_dance
            else pick(random, [forms.rock_song(random), pick(random, harmonix)])
        )
        track = record(random, replace(form, bpm=bpm) if is_matched else form, is_steady=True)
        track.audio *= gain_db(random, -2, 1.5)
        lines_s = track.beats[track.beats[:, 1] == 1, 0]
        first = pick(random, [0, 4 * int(random.integers(len(lines_s) // 12 + 1))]) * (manner != "pause")
        last = first + 4 * round(random.uniform(70, 170) / (lines_s[4] - lines_s[0]))
        is_whole = manner == "pause"
        tracks.append(
            track if is_whole else excerpt(track, lines_s[first], lines_s[min(last, len(lines_s) - 1)])
        )
    mix = tracks[0]
    for track in tracks[1:]:
        bars = min(pick(random, [4, 8, 16, 16]), len(track.beats) // 32 * 2, len(mix.beats) // 32 * 2)
        mix = joined(
            mix, track, {"cut": 0, "blend": bars * 240 / bpm, "pause": -random.uniform(0, 3)}[manner]
        )
    return mix
