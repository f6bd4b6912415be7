"""Trains the onset and beat networks, and scores each clip with weights that never heard it."""

import argparse
import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

# On matrices this small, one thread is as fast as several.
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import clips  # noqa: E402
import material  # noqa: E402
import network  # noqa: E402
import numpy as np  # noqa: E402
import scoring  # noqa: E402
import targets  # noqa: E402

REPOSITORY = Path(__file__).resolve().parents[2]
PROBE = REPOSITORY / "target/debug/examples/pulse_probe"


@dataclass(frozen=True)
class Folders:
    corpus: Path
    rendered: Path
    work: Path


@dataclass
class Stage:
    """One spell of training: how many stretches of each pool make a batch, for how many steps."""

    mix: dict[str, int]
    steps: int
    rate: float


@dataclass
class Recipe:
    module: str
    blocks: int
    loss: network.Loss
    frames: int
    warm_up: int
    # The pool by which the inputs are standardised.
    typical: str
    # Hears no recording, so all folds can start from it.
    shared: Stage | None
    own: Stage
    held_out: list[tuple[int, ...]]


RECIPES = {
    "onsets": Recipe(
        module="onset",
        blocks=4,
        loss=targets.onset_loss,
        frames=200,
        warm_up=20,
        typical="recorded",
        shared=None,
        own=Stage({"recorded": 12, "generated": 6}, 8000, 4e-3),
        held_out=[(0, 1), (2, 3)],
    ),
    "beats": Recipe(
        module="beat",
        blocks=7,
        loss=targets.beat_loss,
        frames=500,
        warm_up=50,
        typical="rendered",
        shared=Stage({"rendered": 4, "generated": 3, "beatless": 1}, 5000, 4e-3),
        own=Stage(
            {
                "recorded": 5,
                "electronic": 1,
                "rendered": 2,
                "generated": 2,
                "beatless": 1,
                "slow": 1,
                "interrupted": 1,
            },
            2000,
            2.5e-3,
        ),
        held_out=[(0, 1), (2, 3)],
    ),
}


@cache
def pool(task: str, name: str, folders: Folders) -> list[material.Example]:
    source = material.sources(task, folders.corpus, folders.rendered)[name]
    return material.pool(task, name, source, PROBE, folders.work)


def weights(task: str, held_out: tuple[int, ...], folders: Folders) -> Path:
    """Trains on all but some folds, unless an earlier run has left the result in the work folder."""
    path = folders.work / f"{task}-without-{''.join(map(str, held_out)) or 'none'}.bin"
    if path.exists():
        return path
    recipe = RECIPES[task]
    typical = np.concatenate([example.features[::20] for example in pool(task, recipe.typical, folders)])
    mean, spread = typical.astype(np.float32).mean(axis=0), typical.astype(np.float32).std(axis=0)

    def trained(layers: network.Layers, stage: Stage) -> network.Layers:
        mix = [
            ([example for example in pool(task, name, folders) if example.fold not in held_out], count)
            for name, count in stage.mix.items()
        ]
        batches = material.batches(mix, recipe.frames, recipe.warm_up, mean, spread)
        return network.fit(layers, batches, recipe.loss, stage.steps, stage.rate)

    layers = network.initial(len(mean), recipe.blocks, np.random.default_rng(0))
    if recipe.shared:
        shared = folders.work / f"{task}-shared.npz"
        if not shared.exists():
            np.savez(shared, *trained(layers, recipe.shared))
        layers = list(np.load(shared).values())
    network.save(trained(layers, recipe.own), mean, spread, path)
    return path


def held_out_results(name: str, folders: Folders) -> list[tuple[clips.Clip, scoring.Report]]:
    """What the engine finds in each clip of a set, with both networks trained without its fold."""
    results = []
    for path in clips.audio_files(folders.corpus / name):
        clip, fold = clips.read(path), clips.fold_of(path)
        unheard = [
            weights(task, next(folds for folds in recipe.held_out if fold in folds), folders)
            for task, recipe in RECIPES.items()
        ]
        results.append((clip, json.loads(clips.probe(PROBE, clip, "events", *unheard))))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds onsets/, beats/, drops/ and sections/")
    parser.add_argument("rendered", type=Path, help="what training/render_rwc.py made")
    parser.add_argument("work", type=Path, help="keeps features and weights; empty it to start afresh")
    folders = Folders(**vars(parser.parse_args()))
    for folder in (folders.corpus, folders.rendered):
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    build = ["cargo", "build", "--quiet", "--example", PROBE.name, "--target-dir", "target"]
    subprocess.run(build, cwd=REPOSITORY, check=True)
    folders.work.mkdir(parents=True, exist_ok=True)

    for task, recipe in RECIPES.items():
        shutil.copy(weights(task, (), folders), REPOSITORY / "src" / recipe.module / "weights.bin")
    for name in ("onsets", "beats", "drops", "sections"):
        figures = scoring.onset_figures if name == "onsets" else scoring.beat_figures
        scores = figures(held_out_results(name, folders))
        print(f"{name}:", ", ".join(f"{figure} {value:.3f}" for figure, value in scores.items()))


if __name__ == "__main__":
    main()
