"""The beat F-measure of `rhythmoscope wavelet` on labelled clips.

    python checks/wavelet.py RHYTHMOSCOPE FOLDER [flags for wavelet]

FOLDER holds NAME.wav beside NAME.beats, whose first column is the beats in seconds. The flags
default to `--tactus preferred`. As is usual, the first 5 s are left out and the window is 70 ms.
"""

import json
import subprocess
import sys
from pathlib import Path

import mir_eval
import numpy as np


def taps(program: str, clip: Path, flags: list[str]) -> np.ndarray:
    """A clip that the program refuses has no taps, and scores 0."""
    run = subprocess.run([program, "wavelet", clip, "--format", "json", *flags], stdout=subprocess.PIPE)
    if run.returncode == 2:
        sys.exit(2)
    return np.array(json.loads(run.stdout)["taps"] if run.returncode == 0 else [])


def main(program: str, folder: Path, flags: list[str]) -> None:
    scores = []
    for labels in sorted(folder.glob("*.beats")):
        beats = mir_eval.beat.trim_beats(np.loadtxt(labels, usecols=0, ndmin=1))
        found = mir_eval.beat.trim_beats(taps(program, labels.with_suffix(".wav"), flags))
        any_level = mir_eval.beat.continuity(beats, found)[3]
        scores.append((mir_eval.beat.f_measure(beats, found), any_level))
    if not scores:
        sys.exit(f"{folder}: no .beats files")
    f_measure, any_level = np.mean(scores, axis=0)
    print(f"{len(scores)} clips, {' '.join(flags)}: beat F {f_measure:.3f}, AMLt {any_level:.3f}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:] or ["--tactus", "preferred"])
