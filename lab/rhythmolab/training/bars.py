"""Trains the network that hears beat by beat and counts bars. See src/beat/bars."""

from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from numpy.random import Generator

from ..programs import probe
from ..studio.chance import pick
from ..studio.forms import Form
from ..studio.instruments import RATE_HZ
from . import clips, frames, records, signals
from .fit import Recipe

# Every position in a bar of two, then of three, and so on up to seven.
POSITIONS = np.array([(beat, length) for length in range(2, 8) for beat in range(1, length + 1)])
# A tracker is a little out, and now and then counts at half or double the tempo.
JITTER_S, OCTAVE_SHARE = 0.008, 0.12
MACHINE_S, EXCERPT_S = 32.0, 75.0


def excerpt(paths: list[Path], random: Generator) -> clips.Clip:
    made = records.load(pick(random, paths))
    start_s = max(random.uniform(-30, max(len(made.audio) / RATE_HZ - EXCERPT_S, 0)), 0)
    audio = made.audio[round(start_s * RATE_HZ) :][: round(EXCERPT_S * RATE_HZ)].mean(axis=1)
    beats = made.beats.copy()
    beats[:, 2] = beats[:, 1].max()
    return clips.Clip(audio, RATE_HZ, beats=beats).retimed(1, start_s)


def pools(recorded: frames.Source, harmonix: list[Form], played: list[Path]) -> list[frames.Pool]:
    machines = signals.drum_machine, signals.metronome, signals.beeps
    drums, clicks, beeps = (partial(make, length_s=MACHINE_S) for make in machines)
    grooves = {"plain": 250, "slow": 50, "broken": 120, "compound": 200, "odd": 300}
    return [
        (10, {recorded: 1200}),
        (12, {partial(excerpt, played): 1100}),
        (3, {partial(frames.produced, harmonix, rare_share=1): 200}),
        (5, {partial(drums, kind=kind): count for kind, count in grooves.items()}),
        (3, {clicks: 400, beeps: 400}),
    ]


def as_tracked(beats: np.ndarray, random: Generator) -> np.ndarray:
    """Bars keep four beats at another tempo, so a position there is given as one in a bar of two or eight."""
    period_s, in_four = np.median(np.diff(beats[:, 0])), np.all(beats[:, 2] == 4)
    strays = in_four and random.random() < OCTAVE_SHARE
    if period_s < 0.27 or (strays and period_s < 0.45):
        beats = beats[beats[:, 1] % 2 == 1] if in_four else beats[:0]
        return np.stack([beats[:, 0], (beats[:, 1] + 1) // 2, np.zeros(len(beats)) - 2], axis=1)
    if strays and period_s > 0.56:
        halves = np.arange(0, len(beats) - 1, 0.5)
        positions = (2 * (beats[halves.astype(int), 1] - 1 + halves % 1)) % 4 + 1
        return np.stack(
            [np.interp(halves, np.arange(len(beats)), beats[:, 0]), positions, 0 * halves + 4], axis=1
        )
    return beats


def allowed_positions(beats: np.ndarray, is_exact: bool) -> np.ndarray:
    """A length of −2 is either half of a bar of four. People's twos are that too, and their eights fours."""
    _, position, length = beats.T[:, :, None]
    beat, bar = POSITIONS.T
    is_half = (length == -2) | ((length == 2) & (not is_exact))
    allowed = np.where(
        is_half, (bar == 4) & ((beat - position) % 2 == 0), (bar == length) & (beat == position)
    )
    return allowed | ((length == 8) & (bar == 4) & ((beat - position) % 4 == 0))


def example(source: frames.Source, random: Generator) -> frames.Example:
    clip = source(random)
    if random.random() < (0.3 if clip.is_exact else 0.9):
        clip = clips.varied(clip, random, 0.05 if clip.is_exact else 0.3)
    beats = as_tracked(clip.beats, random)
    beats = beats[(beats[:, 0] > -0.02) & (beats[:, 0] < len(clip.audio) / clip.rate_hz)]
    beats = beats[pick(random, [0, random.integers(8)]) :]
    if len(beats) < 6 or not beats[:, 1].any():
        return example(source, random)
    beats_s = beats[:, 0] + random.normal(0, JITTER_S) + random.normal(0, JITTER_S / 3, len(beats))
    task = {"rate_hz": clip.rate_hz, "network": "bars", "beats_s": beats_s.tolist()}
    allowed = allowed_positions(beats[:-1], clip.is_exact)
    wanted = np.column_stack([allowed.any(axis=1), allowed])
    return probe("frames", clip.audio, **task)[1]["bars"][:, 1:].astype(np.float16), wanted, clip.half


def loss(outputs: jax.Array, targets: jax.Array) -> jax.Array:
    chances = jax.nn.softmax(outputs[..., : len(POSITIONS)])
    return -jnp.mean(targets[..., 0] * jnp.log(jnp.sum(chances * targets[..., 1:], axis=-1) + 1e-6))


TASK = frames.TrainingTask(Recipe(loss, 6000, blocks=5, weight_decay=0.3), 64, [0], 0.3)
