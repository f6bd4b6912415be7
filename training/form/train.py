#!/usr/bin/env python3
"""Train the section models, and write their weights into src/structure/weights.

    train.py RENDERINGS

RENDERINGS is the folder that training/render_rwc.py filled.
"""

import argparse
import subprocess
from pathlib import Path

import numpy as np
from perceptron import fit
from tables import MODELS, Take, takes

ROOT = Path(__file__).resolve().parents[2]
# Each round hears every piece anew, with other treatment.
ROUNDS = 3


def train(heard: list[Take]) -> None:
    for model in MODELS:
        tables = [take[model] for take in heard if model in take]
        cues, labels = np.concatenate([t.cues for t in tables]), np.concatenate([t.labels for t in tables])
        perceptron = (
            fit(cues, labels, units=8, jitter=0.1)
            if model == "letters"
            else fit(cues, labels, units=32, jitter=0.4)
        )
        perceptron.save(ROOT / "src/structure/weights" / f"{model}.f32")
        print(f"{model}: {labels.sum()} positive among {len(labels)} examples of {cues.shape[1]} cues")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("renderings", type=Path)
    renderings = parser.parse_args().renderings
    if not any(renderings.glob("*.wav")):
        parser.error(f"{renderings} holds no WAV files")
    subprocess.run(
        ["cargo", "build", "--example", "form_cues", "--example", "form_song"], cwd=ROOT, check=True
    )
    programs = ROOT / "target/debug/examples"
    train([take for seed in range(ROUNDS) for take in takes(programs, renderings, seed)])


if __name__ == "__main__":
    main()
