"""The tables of `segments` and `patterns`, and of the audio formats."""

import csv
import json
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from sklearn.metrics import adjusted_rand_score

from .peers import hdbscan
from .programs import report, rhythmoscope

# Decoders differ in whether they keep the padding of a lossy file's last frame.
DURATION_TOLERANCE_S = 0.01
QUANTUM_TOLERANCE = 0.03
# scikit-learn breaks ties between equal distances by the order of the points, and we break none.
LEAST_AGREEMENT = 0.9
SIXTEENTHS_PER_CYCLE = 16
# Annotations mark the notes of a spread chord one by one. The detector leaves a gap of 50 ms.
CHORD_S = 0.05
PATTERN_FLAGS = "--jobs", "1", "--merge", str(CHORD_S)
FAILED = "FAILED"

# The first is the header.
Rows = Iterator[list[object]]


def verdict(passed: bool) -> str:
    return "ok" if passed else FAILED


def tsv(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def formats(corpus: Path) -> Rows:
    yield ["files", "rate, channels and duration", "check"]
    files, right = tsv(corpus / "formats/formats.tsv"), 0
    for truth in files:
        path = corpus / "formats" / truth["file"]
        run = rhythmoscope("analyze", path, "--no-cache", "--format", "json", check=False)
        found = None if run.returncode or run.stderr else json.loads(run.stdout)["source"]
        wanted = int(truth["sample_rate"]), int(truth["channels"]), float(truth["duration_s"])
        read = found and (found["sample_rate"], found["channels"], found["duration"])
        if read and np.allclose(read, wanted, rtol=0, atol=DURATION_TOLERANCE_S):
            right += 1
        else:
            yield [path.name, f"{read or run.stderr.strip()}, not {wanted}", FAILED]
    yield ["all", f"{right} of {len(files)} are right", verdict(0 < right == len(files))]


def segments(corpus: Path) -> Rows:
    """The IEMP onset lists against `rhythmic-segments`, their annotated cycles and scikit-learn."""
    yield ["onsets", "result", "check"]
    performances = json.loads((corpus / "events/expected.json").read_text())
    del performances["settings"]
    for name, expected in performances.items():
        pairs, triples = (report("segments", corpus / f"events/{name}.txt", "--length", n) for n in "23")
        anisochrony = {"anisochrony_n2": pairs["anisochrony"], "anisochrony_n3": triples["anisochrony"]}
        for key, found in ({"npvi": pairs["npvi"]} | anisochrony).items():
            is_equal = abs(found / expected[key] - 1) < 1e-5
            yield [name, f"{key} {found:.6g}, expected {expected[key]}", verdict(is_equal)]
        cycles = sorted(cycle["ratio"] for cycle in pairs["cycles"])
        yield [name, f"cycles {cycles}", verdict(cycles == sorted(c["rhythm"] for c in expected["cycles"]))]
    for path in sorted(p for p in corpus.glob("events/iemp_*.txt") if not p.stem.endswith("_cycles")):
        cycle_s = np.diff(np.loadtxt(path.with_name(path.stem.rsplit("_", 1)[0] + "_cycles.txt"))).mean()
        error = report("segments", path)["quantum"] / (cycle_s / SIXTEENTHS_PER_CYCLE) - 1
        yield [path.stem, f"quantum off by {error:+.2%}", verdict(abs(error) <= QUANTUM_TOLERANCE)]

        table = csv.DictReader(rhythmoscope("segments", path, "--format", "csv").stdout.splitlines())
        ours, theirs = [int(row["cluster"] or -1) for row in table], hdbscan(np.loadtxt(path))
        agreement = adjusted_rand_score(theirs, ours)
        counts = f"{max(ours) + 1} clusters, scikit-learn {theirs.max() + 1}"
        # Where the points never split, scikit-learn calls them all noise, and we keep their dense core.
        agrees = agreement >= LEAST_AGREEMENT if theirs.max() >= 0 else max(ours) <= 0
        yield [path.stem, f"{counts}, adjusted Rand index {agreement:.3f}", verdict(agrees)]


def parts_in(files: list[Path], *flags: str) -> str:
    """What `patterns find` says of files, with a model that was learned from them."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.json")
        rhythmoscope("patterns", "learn", *files, "-o", model, *PATTERN_FLAGS)
        return rhythmoscope("patterns", "find", model, *files, *flags, *PATTERN_FLAGS).stdout


def patterns(corpus: Path) -> Rows:
    """The commonest parts of each dance and drum groove. Shares are of the onsets, after inhibition."""
    yield ["music", "onsets", "parts", "layer 1", "last layer"]
    music = defaultdict(list)
    for row in sorted(tsv(corpus / "dances.tsv"), key=lambda row: row["dance"]):
        music[row["dance"]].append(corpus / f"{row['piece']}.flac")
    music |= {
        path.stem.removeprefix("groove_"): [path] for path in sorted(corpus.glob("events/groove_*.mid"))
    }
    for name, files in music.items():
        found = json.loads(parts_in(files, "--format", "json"))["files"]
        onsets, layers = sum(file["onsets"] for file in found), defaultdict[int, Counter](Counter)
        for file in found:
            for part in file["parts"]:
                layers[part["layer"]][part["part"], part["rhythm"]] += part["coverage"] * file["onsets"]
        tops = (layers[layer].most_common(3) for layer in (1, max(layers)))
        cells = (", ".join(f"`{rhythm}` {100 * n / onsets:.0f} %" for (_, rhythm), n in top) for top in tops)
        yield [name, onsets, " ".join(str(len(parts)) for parts in layers.values()), *cells]


TABLES: dict[str, Callable[[Path], Rows]] = {table.__name__: table for table in (segments, patterns, formats)}
