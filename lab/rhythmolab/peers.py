"""Other people's implementations, to compare results and times with."""

import json
import os
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pywt
from sklearn.cluster import HDBSCAN

from .programs import report


def hdbscan(onsets_s: np.ndarray) -> np.ndarray:
    """The cluster of each pair of intervals, or -1."""
    pairs = np.lib.stride_tricks.sliding_window_view(np.diff(onsets_s), 2)
    return HDBSCAN(min_cluster_size=10, copy=True).fit_predict(pairs)


def time_segments(folder: Path) -> None:
    """Time `segments`, whole, and scikit-learn's HDBSCAN on the onsets that benches/segments.rs saved."""
    for path in sorted(folder.glob("*.txt")):
        onsets_s, before = np.loadtxt(path), os.times()
        ours, theirs = len(report("segments", path)["clusters"]), hdbscan(onsets_s).max() + 1
        peer_s, ours_s = np.subtract(os.times(), before)[:4].reshape(2, 2).sum(axis=1)
        print(f"{path.stem:10} rhythmoscope {ours_s:5.2f} s, {ours:4} clusters;", end=" ")
        print(f"scikit-learn {peer_s:6.2f} s, {theirs:4} clusters", flush=True)


def time_wavelet() -> None:
    """Time PyWavelets' FFT `cwt` for benches/wavelet.rs, which sends the signal and scales as JSON."""
    task, times_s = json.load(sys.stdin), []
    # Single precision, as ours is. It is also the faster for PyWavelets.
    signal = np.array(task["signal"], dtype=np.float32)
    wavelet = pywt.ContinuousWavelet(f"cmor2.0-{task['omega_0'] / (2 * np.pi)}", dtype=np.float32)
    for _ in range(task["runs"]):
        start_s = time.process_time()
        pywt.cwt(signal, task["scales"], wavelet, method="fft")
        times_s.append(time.process_time() - start_s)
    json.dump({"version": version("PyWavelets"), "cpu_s": min(times_s)}, sys.stdout)
