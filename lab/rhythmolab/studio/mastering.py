"""Takes the contrast out of a record. In a real one the build is about as loud and as full as the drop."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from .chance import gain_db
from .instruments import RATE_HZ
from .performance import Record

BEDDED_SHARE, LEVELLED_SHARE = 0.5, 0.7
BED_BEATS = 16
# The bass is what the means of blocks this long keep, which is under about 170 Hz.
BLOCK = 64


def add_bed(audio: np.ndarray, beats_s: np.ndarray, random: Generator) -> None:
    """Four bars of the record play on under a long stretch of it."""
    edges = (beats_s[::BED_BEATS] * RATE_HZ).astype(int)
    source, gain = random.integers(len(edges) - 1), np.float32(gain_db(random, -8, 3))
    bed = gain * audio[edges[source] : edges[source + 1]]
    for start in edges[random.integers(3) : -1]:
        room = audio[start : start + len(bed)]
        room += bed[: len(room)]


def level(audio: np.ndarray, random: Generator) -> None:
    """Raises the quiet passages, in the bass and above it."""
    blocks = audio[: len(audio) // BLOCK * BLOCK].reshape(-1, BLOCK, 2)
    bass = blocks.sum(axis=1, keepdims=True).mean(axis=2, keepdims=True) / BLOCK
    whole_power, bass_power = np.einsum("ijk,ijk->i", blocks, blocks) / (2 * BLOCK), bass[:, 0, 0] ** 2
    span = int(random.uniform(0.7, 3) * RATE_HZ / BLOCK)

    def gains(power: np.ndarray) -> np.ndarray:
        smooth = ndimage.uniform_filter1d(power.astype(float), span)
        share = np.clip(smooth / (np.quantile(smooth, 0.85) + 1e-12), 0.02, 1)
        return (share ** -random.uniform(0.15, 0.45)).astype(np.float32)

    rest_gains, bass_gains = gains(np.maximum(whole_power - bass_power, 0)), gains(bass_power)
    lift = ndimage.uniform_filter1d(np.repeat(bass[:, 0, 0] * (bass_gains - rest_gains), BLOCK), BLOCK)
    blocks *= rest_gains[:, None, None]
    blocks += ndimage.uniform_filter1d(lift, BLOCK).reshape(-1, BLOCK, 1)


def flattened(record: Record, random: Generator) -> Record:
    audio, periods_s = record.audio.copy(), np.diff(record.beats[:, 0])
    is_steady = len(periods_s) > 4 * BED_BEATS and np.ptp(periods_s) < 1e-4 and record.beats[0, 2] == 4
    is_one_track_with_roles = record.sections[-1, 4] == 0 and record.sections[0, 1] >= 0
    if random.random() < BEDDED_SHARE and is_steady and is_one_track_with_roles:
        add_bed(audio, record.beats[:, 0], random)
    if random.random() < LEVELLED_SHARE:
        level(audio, random)
    return replace(record, audio=audio)
