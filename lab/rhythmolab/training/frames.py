"""Trains the networks that hear frame by frame, `onset` and `beat`: their material and its batches."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from ..network import Network
from ..programs import probe
from ..studio import forms
from ..studio.chance import pick
from ..studio.forms import Form
from ..studio.instruments import RATE_HZ
from ..studio.performance import record
from . import clips, signals, targets, workers
from .fit import Batch, Recipe, fit, standardiser

DROPPED_SHARE = 0.08
FAST_SHARE = 0.3
RECIPES = {
    "onset": Recipe(targets.onset_loss, 8000, blocks=4),
    "beat": Recipe(targets.beat_loss, 9000, blocks=7),
}
# The frames of one stretch of a batch, and the furthest that a recording's speed is moved, in octaves.
STRETCH_FRAMES = {"onset": 200, "beat": 500}
OCTAVES = {"onset": 0.35, "beat": 0.25}

Source = Callable[[Generator], clips.Clip]
# How many stretches of a batch come from it, and how many clips of each source it has.
Pool = tuple[int, dict[Source, int]]
# A clip's inputs and targets, a row for each frame.
Example = tuple[np.ndarray, np.ndarray]


def recording(pieces: list[Path], random: Generator) -> clips.Clip:
    return clips.read(pick(random, pieces))


def produced(harmonix: list[Form], random: Generator) -> clips.Clip:
    """Half a minute from the studio, across a change of part."""
    # Fast dance music is counted at its full tempo, though the recordings hold little of it.
    is_fast = random.random() < FAST_SHARE
    form = (
        replace(forms.dance_track(random), bpm=random.uniform(135, 205))
        if is_fast
        else forms.draw(random, harmonix)
    )
    parts = form.parts[random.integers(max(len(form.parts) - 1, 1)) :][:2]
    made = record(random, replace(form, parts=[(name, min(bars, 8)) for name, bars in parts]))
    return clips.Clip(made.audio.mean(axis=1), RATE_HZ, beats=made.beats, music_ends_s=made.beats[-1, 0])


def pools(name: str, recorded: Source, studio: Source) -> list[Pool]:
    tones, noises = (partial(signals.held_sounds, is_noise=is_noise) for is_noise in (False, True))
    drums, clicks, hits = signals.drum_machine, signals.metronome, signals.random_hits
    if name == "onset":
        return [(12, {recorded: 1500}), (6, {drums: 250, clicks: 50, hits: 250, tones: 160, noises: 50})]
    return [
        (5, {recorded: 2000}),
        (6, {studio: 1800}),
        (2, {drums: 600, clicks: 200}),
        (1, {signals.speech: 120, hits: 100, tones: 30, noises: 50}),
        (1, {partial(drums, slow=True): 180}),
        (1, {signals.interrupted: 70, hits: 60}),
    ]


def example(name: str, source: Source, random: Generator) -> Example:
    clip = source(random)
    if random.random() < (0.5 if clip.is_exact else 0.9):
        clip = clips.varied(clip, random, 0.05 if clip.is_exact else OCTAVES[name])
    rows = probe("frames", clip.audio, rate_hz=clip.rate_hz, network=name)[1][name]
    wanted = (targets.onset_targets if name == "onset" else targets.beat_targets)(clip, rows[:, 0])
    return rows[:, 1:].astype(np.float16), wanted.astype(np.float16)


def batches(
    mix: list[tuple[int, list[Example]]], frames: int, mean: np.ndarray, spread: np.ndarray, random: Generator
) -> Iterator[Batch]:
    """Stretches from each pool, time first. One from the middle of a clip lacks its past at first."""
    # Long clips are drawn more often than short ones, but not in proportion: variety counts too.
    weights = [np.sqrt([len(features) for features, _ in examples]) for _, examples in mix]
    while True:
        drawn = [
            examples[index]
            for (count, examples), weight in zip(mix, weights, strict=True)
            for index in random.choice(len(examples), count, p=weight / weight.sum())
        ]
        inputs, wanted = (np.zeros((frames, len(drawn), x.shape[1]), np.float32) for x in drawn[0])
        for column, (features, truth) in enumerate(drawn):
            latest = max(len(features) - frames, 0)
            start = np.clip(random.integers(-frames // 8, latest + frames // 8), 0, latest)
            inputs[: len(features), column] = features[start : start + frames]
            wanted[: len(features), column] = truth[start : start + frames]
            wanted[: frames // 10 if start else 0, column, targets.WEIGHT_COLUMNS] = 0
        # Scaling, shifting and dropping features keeps the network from knowing a clip by its sound.
        kept = random.random(inputs.shape[1:]) > DROPPED_SHARE
        scale = (kept * random.normal(1 / (1 - DROPPED_SHARE), 0.1, kept.shape) / spread).astype(np.float32)
        yield (inputs - mean) * scale + random.normal(0, 0.1, kept.shape).astype(np.float32), wanted


def train(name: str, recordings: list[Path], harmonix: list[Form], size: float, random: Generator) -> Network:
    mix = []
    for stretches, sources in pools(name, partial(recording, recordings), partial(produced, harmonix)):
        drawn = (source for source, count in sources.items() for _ in range(int(np.ceil(size * count))))
        mix.append(
            (stretches, list(workers.each([partial(example, name, source) for source in drawn], random)))
        )
    print(f"{name}: {sum(len(examples) for _, examples in mix)} clips")
    mean, spread = standardiser(np.concatenate([features[::20] for features, _ in mix[0][1]]))
    return fit(
        RECIPES[name], batches(mix, STRETCH_FRAMES[name], mean, spread, random), mean, spread, size, random
    )
