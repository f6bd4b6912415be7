"""Times `rhythmoscope segments`, whole, against scikit-learn's HDBSCAN alone, on the same onsets.

cargo bench --bench segments -- FOLDER
python benches/segments_peer.py FOLDER [RHYTHMOSCOPE]
"""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from sklearn.cluster import HDBSCAN


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(folder: str, program: str = "rhythmoscope") -> None:
    for path in sorted(Path(folder).glob("*.txt")):
        start_s = children_cpu_s()
        ours = json.loads(subprocess.check_output([program, "segments", str(path), "--format", "json"]))
        ours_s = children_cpu_s() - start_s

        pairs = np.lib.stride_tricks.sliding_window_view(np.diff(np.loadtxt(path)), 2)
        start_s = time.process_time()
        labels = HDBSCAN(min_cluster_size=10, copy=True).fit_predict(pairs)
        peer_s = time.process_time() - start_s
        print(
            f"{path.stem:10} rhythmoscope {ours_s:5.2f} s, {len(ours['clusters']):4} clusters;"
            f" scikit-learn {peer_s:6.2f} s, {labels.max() + 1:4} clusters",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
