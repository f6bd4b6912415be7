"""Times PyWavelets' FFT `cwt` for benches/wavelet.rs, which sends the signal and scales as JSON."""

import json
import math
import sys
import time
from importlib.metadata import version

import numpy as np
import pywt


def main() -> None:
    task = json.load(sys.stdin)
    # Single precision, as ours is. It is also the faster for PyWavelets.
    signal = np.array(task["signal"], dtype=np.float32)
    wavelet = pywt.ContinuousWavelet(f"cmor2.0-{task['omega_0'] / math.tau}", dtype=np.float32)
    times_s = []
    for _ in range(task["runs"]):
        start_s = time.process_time()
        pywt.cwt(signal, task["scales"], wavelet, method="fft")
        times_s.append(time.process_time() - start_s)
    json.dump({"version": version("PyWavelets"), "cpu_s": min(times_s)}, sys.stdout)


if __name__ == "__main__":
    main()
