"""The training material of each network, as pools of examples, and batches drawn from them."""

import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import clips
import numpy as np
import signals
import soundfile
import targets
from clips import Clip
from numpy.random import Generator

# The fold of material that is never held out.
NO_FOLD = -1
DROPPED_SHARE = 0.08
Source = Iterator[tuple[Clip, int]]


@dataclass
class Example:
    features: np.ndarray
    targets: np.ndarray
    fold: int


def recordings(folder: Path, versions: int, octaves: float, random: Generator) -> Source:
    for path in clips.audio_files(folder):
        clip, fold = clips.read(path), clips.fold_of(path)
        yield clip, fold
        for _ in range(versions - 1):
            yield clips.varied(clip, random, octaves), fold


def renderings(folder: Path, random: Generator) -> Source:
    """Four excerpts of each piece, one of them from its start."""
    for path in clips.audio_files(folder):
        latest_s = max(soundfile.info(path).duration - 30, 0)
        for start_s in [0, *random.uniform(0, latest_s, 3)]:
            yield clips.varied(clips.read(path, start_s, 30), random, 0.3), NO_FOLD


def generated(counts: dict[Callable[[Generator], Clip], int], random: Generator) -> Source:
    for make, count in counts.items():
        for _ in range(count):
            clip = make(random)
            yield (clips.varied(clip, random, 0.05) if random.random() < 0.5 else clip), NO_FOLD


def sources(task: str, corpus: Path, rendered: Path) -> dict[str, Callable[[Generator], Source]]:
    tones, noises = (partial(signals.held_sounds, is_noise=is_noise) for is_noise in (False, True))
    if task == "onsets":
        counts = {
            signals.drum_machine: 250,
            signals.metronome: 50,
            signals.random_hits: 250,
            tones: 160,
            noises: 50,
        }
        return {
            "recorded": partial(recordings, corpus / "onsets", 10, 0.35),
            "generated": partial(generated, counts),
        }
    return {
        "recorded": partial(recordings, corpus / "beats", 12, 0.25),
        "electronic": partial(recordings, corpus / "drops", 4, 0.3),
        "generated": partial(generated, {signals.drum_machine: 800, signals.metronome: 200}),
        "beatless": partial(
            generated, {signals.speech: 120, signals.random_hits: 100, tones: 30, noises: 50}
        ),
        "slow": partial(generated, {partial(signals.drum_machine, slow=True): 180}),
        "interrupted": partial(generated, {signals.interrupted: 70, signals.random_hits: 60}),
        "rendered": partial(renderings, rendered),
    }


def pool(
    task: str, name: str, source: Callable[[Generator], Source], probe: Path, work: Path
) -> list[Example]:
    """The examples of one source, which are kept in `work` for the next run."""
    cache = work / f"{task}-{name}.pickle"
    if not cache.exists():
        hops_per_s, label = (100, targets.onset_targets) if task == "onsets" else (50, targets.beat_targets)
        examples = []
        for clip, fold in source(np.random.default_rng(list(cache.name.encode()))):
            frames = (100 * len(clip.audio) + 99) // clip.rate_hz * hops_per_s // 100
            features = np.frombuffer(clips.probe(probe, clip, task), "<f4").reshape(frames, -1)
            wanted = label(clip, frames, fold == NO_FOLD)
            examples.append(Example(features.astype(np.float16), wanted.astype(np.float16), fold))
        cache.write_bytes(pickle.dumps(examples))
    return pickle.loads(cache.read_bytes())


def batches(
    mix: list[tuple[list[Example], int]], frames: int, warm_up: int, mean: np.ndarray, spread: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Stretches of so many examples from each pool, frames first.

    A stretch from the middle of a clip lacks its past, so its first `warm_up` frames do not count.
    """
    random, size = np.random.default_rng(1), sum(count for _, count in mix)
    # Long clips are drawn more often than short ones, but not in proportion: variety counts too.
    weights = [np.sqrt([len(example.features) for example in examples]) for examples, _ in mix]
    while True:
        inputs = np.zeros((frames, size, len(mean)), np.float32)
        wanted = np.zeros((frames, size, mix[0][0][0].targets.shape[1]), np.float32)
        drawn = [
            examples[index]
            for (examples, count), weight in zip(mix, weights, strict=True)
            for index in random.choice(len(examples), count, p=weight / weight.sum())
        ]
        for column, example in enumerate(drawn):
            latest = max(len(example.features) - frames, 0)
            start = np.clip(random.integers(-frames // 8, latest + frames // 8), 0, latest)
            stretch = example.features[start : start + frames]
            inputs[: len(stretch), column] = stretch
            wanted[: len(stretch), column] = example.targets[start : start + frames]
            wanted[: warm_up if start else 0, column, [1, 3]] = 0
        # Scaling, shifting and dropping features keeps the network from knowing a clip by its sound.
        kept = random.random(inputs.shape[1:]) > DROPPED_SHARE
        scale = (kept * random.normal(1 / (1 - DROPPED_SHARE), 0.1, kept.shape) / spread).astype(np.float32)
        inputs *= scale
        inputs += (random.normal(0, 0.1, inputs.shape[1:]) - mean * scale).astype(np.float32)
        yield inputs, wanted
