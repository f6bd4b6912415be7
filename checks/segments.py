"""Checks `rhythmoscope segments` on the IEMP onset lists, against expected.json and scikit-learn.

python checks/segments.py EVENTS_FOLDER [RHYTHMOSCOPE]
"""

import csv
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score

QUANTUM_TOLERANCE = 0.03
# scikit-learn breaks ties between equal distances by the order of the points, and we break none.
LEAST_AGREEMENT = 0.9
SIXTEENTHS_PER_CYCLE = 16

Check = tuple[bool, str]


def run(program: str, path: Path, *flags: str) -> str:
    return subprocess.check_output([program, "segments", str(path), *flags], text=True)


def against_expected(program: str, folder: Path) -> Iterator[Check]:
    performances = json.loads((folder / "expected.json").read_text())
    del performances["settings"]
    for name, expected in performances.items():
        pairs, triples = (
            json.loads(run(program, folder / f"{name}.txt", "--format", "json", "--length", length))
            for length in "23"
        )
        for key, found in [
            ("npvi", pairs["npvi"]),
            ("anisochrony_n2", pairs["anisochrony"]),
            ("anisochrony_n3", triples["anisochrony"]),
        ]:
            yield abs(found / expected[key] - 1) < 1e-5, f"{name} {key} {found:.6g}, expected {expected[key]}"
        cycles = sorted(cycle["ratio"] for cycle in pairs["cycles"])
        yield cycles == sorted(cycle["rhythm"] for cycle in expected["cycles"]), f"{name} cycles {cycles}"


def against_cycles_and_peer(program: str, path: Path) -> Iterator[Check]:
    cycles_s = np.loadtxt(path.with_name(path.stem.rsplit("_", 1)[0] + "_cycles.txt"))
    sixteenth_s = np.diff(cycles_s).mean() / SIXTEENTHS_PER_CYCLE
    error = json.loads(run(program, path, "--format", "json"))["quantum"] / sixteenth_s - 1
    yield abs(error) <= QUANTUM_TOLERANCE, f"{path.stem} quantum off by {error:+.2%}"

    rows = csv.DictReader(run(program, path, "--format", "csv").splitlines())
    ours = [int(row["cluster"] or -1) for row in rows]
    pairs = np.lib.stride_tricks.sliding_window_view(np.diff(np.loadtxt(path)), 2)
    theirs = HDBSCAN(min_cluster_size=10, copy=True).fit_predict(pairs)
    agreement = adjusted_rand_score(theirs, ours)
    counts = f"{max(ours) + 1} clusters, scikit-learn {theirs.max() + 1}"
    # Where the points never split, scikit-learn calls them all noise, and we keep their dense core.
    agrees = agreement >= LEAST_AGREEMENT if theirs.max() >= 0 else max(ours) <= 0
    yield agrees, f"{path.stem} {counts}, adjusted Rand index {agreement:.3f}"


def main(folder: str, program: str = "rhythmoscope") -> int:
    checks = list(against_expected(program, Path(folder)))
    for path in sorted(Path(folder).glob("iemp_*.txt")):
        if not path.stem.endswith("_cycles"):
            checks.extend(against_cycles_and_peer(program, path))
    for passed, line in checks:
        print("ok  " if passed else "FAIL", line)
    return 0 if all(passed for passed, _ in checks) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
