"""Trains the networks that hear frame by frame, `onset` and `beat`: their material and its batches."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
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
from . import clips, noises, signals, targets, workers
from .fit import Batch, Recipe, fit, standardiser

DROPPED_SHARE = 0.08
FAST_SHARE = 0.3
RARE_METRE_SHARE = 0.08
# The furthest that a recording's speed is moved, in octaves.
OCTAVES = {"onset": 0.35, "beat": 0.25}
TRICKY_GROOVES = {"slow": 220, "broken": 240, "compound": 110, "odd": 110}

Source = Callable[[Generator], clips.Clip]
# How many stretches of a batch come from it, and how many clips of each source it has.
Pool = tuple[int, dict[Source, int]]
# A clip's inputs and targets, a row for each frame, and its half of the recordings.
Example = tuple[np.ndarray, np.ndarray, int | None]


Mix = list[tuple[int, list[Example]]]


@dataclass(frozen=True)
class TrainingTask:
    recipe: Recipe
    stretch_frames: int
    # Among the targets.
    weight_columns: list[int]
    # On each frame's inputs, in spreads.
    noise: float = 0.0


TASKS = {
    "onset": TrainingTask(Recipe(targets.onset_loss, 8000, blocks=4), 200, [1, 3]),
    "beat": TrainingTask(Recipe(targets.beat_loss, 9000, blocks=7), 500, [1, 3, 5]),
}


def recording(pieces: list[Path], random: Generator) -> clips.Clip:
    return clips.read(pick(random, pieces))


def in_rare_metre(form: Form, random: Generator) -> Form:
    beats_per_bar, is_compound = pick(
        random, [(2, True), (2, True), (4, True), (3, False), (5, False), (7, False)]
    )
    bpm = random.uniform(55, 110) if is_compound else random.uniform(95, 190)
    return replace(form, bpm=bpm, beats_per_bar=beats_per_bar, is_compound=is_compound)


def produced(harmonix: list[Form], random: Generator, rare_share: float = RARE_METRE_SHARE) -> clips.Clip:
    """Half a minute from the studio, across a change of part."""
    # Fast dance music is counted at its full tempo, though the recordings hold little of it.
    is_fast = random.random() < FAST_SHARE
    form = (
        replace(forms.dance_track(random), bpm=random.uniform(135, 205))
        if is_fast
        else forms.draw(random, harmonix)
    )
    form = in_rare_metre(form, random) if random.random() < rare_share else form
    parts = form.parts[random.integers(max(len(form.parts) - 1, 1)) :][:2]
    made = record(random, replace(form, parts=[(name, min(bars, 8)) for name, bars in parts]))
    return clips.Clip(
        made.audio.mean(axis=1), RATE_HZ, beats=made.beats, music_s=(-np.inf, made.beats[-1, 0])
    )


def pools(name: str, recorded: Source, studio: Source) -> list[Pool]:
    tones, bursts = (partial(signals.held_sounds, is_noise=is_noise) for is_noise in (False, True))
    drums, clicks, hits = signals.drum_machine, signals.metronome, signals.random_hits
    if name == "onset":
        return [(12, {recorded: 1500}), (6, {drums: 250, clicks: 50, hits: 250, tones: 160, bursts: 50})]
    return [
        (5, {recorded: 2000}),
        (5, {studio: 1400}),
        (2, {drums: 500, clicks: 220}),
        (2, {partial(drums, kind=kind): count for kind, count in TRICKY_GROOVES.items()}),
        (1, {noises.alone: 160, hits: 150, tones: 60, bursts: 20}),
        (1, {partial(noises.around, drums): 240, partial(noises.around, studio): 100}),
    ]


def example(name: str, source: Source, random: Generator) -> Example:
    clip = source(random)
    if random.random() < (0.5 if clip.is_exact else 0.9):
        clip = clips.varied(clip, random, 0.05 if clip.is_exact else OCTAVES[name])
    rows = probe("frames", clip.audio, rate_hz=clip.rate_hz, network=name)[1][name]
    wanted = (targets.onset_targets if name == "onset" else targets.beat_targets)(clip, rows[:, 0])
    return rows[:, 1:].astype(np.float16), wanted.astype(np.float16), clip.half


def batches(
    task: TrainingTask, mix: Mix, mean: np.ndarray, spread: np.ndarray, random: Generator
) -> Iterator[Batch]:
    """Stretches from each pool, time first. One from the middle of a clip lacks its past at first."""
    # Long clips are drawn more often than short ones, but not in proportion: variety counts too.
    weights = [np.sqrt([len(example[0]) for example in examples]) for _, examples in mix]
    frames = task.stretch_frames
    while True:
        drawn = [
            examples[index][:2]
            for (count, examples), weight in zip(mix, weights, strict=True)
            for index in random.choice(len(examples), count, p=weight / weight.sum())
        ]
        inputs, wanted = (np.zeros((frames, len(drawn), x.shape[1]), np.float32) for x in drawn[0])
        for column, (features, truth) in enumerate(drawn):
            latest = max(len(features) - frames, 0)
            start = np.clip(random.integers(-frames // 8, latest + frames // 8), 0, latest)
            inputs[: len(features), column] = features[start : start + frames]
            wanted[: len(features), column] = truth[start : start + frames]
            wanted[: frames // 10 if start else 0, column, task.weight_columns] = 0
        # Scaling, shifting and dropping features keeps the network from knowing a clip by its sound.
        kept = random.random(inputs.shape[1:]) > DROPPED_SHARE
        scale = (kept * random.normal(1 / (1 - DROPPED_SHARE), 0.1, kept.shape) / spread).astype(np.float32)
        inputs = (inputs - mean) * scale + random.normal(0, 0.1, kept.shape).astype(np.float32)
        if task.noise:
            inputs += task.noise * random.standard_normal(inputs.shape, np.float32)
        yield inputs, wanted


def gather(
    pools: list[Pool], example: Callable[[Source, Generator], Example], size: float, random: Generator
) -> Mix:
    mix = []
    for stretches, sources in pools:
        drawn = (source for source, count in sources.items() for _ in range(int(np.ceil(size * count))))
        mix.append((stretches, list(workers.each([partial(example, source) for source in drawn], random))))
    print(f"{sum(len(examples) for _, examples in mix)} clips")
    return mix


def train(
    task: TrainingTask, mix: Mix, size: float, halves: list[int | None], random: Generator
) -> list[Network]:
    """A network that has not heard each of `halves`. The one for None hears all."""

    def without(half: int | None, random: Generator) -> Network:
        kept = [(count, [x for x in examples if half is None or x[2] != half]) for count, examples in mix]
        mean, spread = standardiser(np.concatenate([example[0][::20] for example in kept[0][1]]))
        return fit(task.recipe, batches(task, kept, mean, spread, random), mean, spread, size, random)

    with ThreadPoolExecutor() as pool:
        return list(pool.map(without, halves, random.spawn(len(halves))))
