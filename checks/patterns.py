"""The ballroom experiment of Pesek, Leonardis and Marolt, on dance clips and drum grooves.

Learns a model for each dance and each groove and prints the commonest parts of its first layer and its
last. Then classifies the dances by the part frequencies of one model learned from them all.
"""

import argparse
import csv
import io
import json
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneOut, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

# Annotations mark the notes of a spread chord one by one. The detector leaves this gap.
MERGE_S = "0.05"


def patterns(program: Path, *arguments: str | Path) -> str:
    command = [program, "patterns", *arguments, "--jobs", "1", "--merge", MERGE_S]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def describe(program: Path, name: str, files: list[Path], model: Path) -> None:
    """Prints a table row. A share is of the onsets, in the activations that inhibition leaves."""
    patterns(program, "learn", *files, "-o", model)
    found = json.loads(patterns(program, "find", model, *files, "--format", "json"))["files"]
    onsets = sum(file["onsets"] for file in found)
    shares: defaultdict[int, defaultdict[tuple[int, str], float]] = defaultdict(lambda: defaultdict(float))
    for file in found:
        for part in file["parts"]:
            shares[part["layer"]][part["part"], part["rhythm"]] += part["coverage"] * file["onsets"] / onsets

    def commonest(layer: int) -> str:
        ranked = sorted(shares[layer].items(), key=lambda entry: -entry[1])[:3]
        return ", ".join(f"{rhythm} ({100 * share:.0f} %)" for (_, rhythm), share in ranked)

    sizes = " ".join(str(len(parts)) for parts in shares.values())
    print(f"| {name} | {onsets} | {sizes} | {commonest(1)} | {commonest(max(shares))} |")


def classify(program: Path, dances: dict[Path, str], model: Path) -> None:
    patterns(program, "learn", *dances, "-o", model)
    _, *rows = csv.reader(io.StringIO(patterns(program, "find", model, *dances, "--features")))
    features = np.array([row[1:] for row in rows], dtype=float)
    labels = [dances[Path(row[0])] for row in rows]
    classifier = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    accuracy = cross_val_score(classifier, features, labels, cv=LeaveOneOut()).mean()
    baseline = max(Counter(labels).values()) / len(labels)
    print(f"\nDance named rightly, leaving one out: {accuracy:.0%}; by naming the commonest: {baseline:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the rhythmoscope binary")
    parser.add_argument("labels", type=Path, help="the folder with dances.tsv and events/")
    parser.add_argument("corpus", type=Path, help="the folder with the clips in onsets/")
    parser.add_argument("--annotated", action="store_true", help="use the clips' annotated onsets")
    args = parser.parse_args()

    extension = ".onsets" if args.annotated else ".flac"
    with (args.labels / "dances.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        dances = {args.corpus.resolve() / (row["piece"] + extension): row["dance"] for row in rows}

    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.json"
        print("| music | onsets | parts | layer 1 | last layer |\n| --- | --- | --- | --- | --- |")
        for dance in sorted(set(dances.values())):
            describe(args.program, dance, [file for file in dances if dances[file] == dance], model)
        for groove in sorted((args.labels / "events").glob("groove_*.mid")):
            describe(args.program, groove.stem.removeprefix("groove_"), [groove], model)
        classify(args.program, dances, model)


if __name__ == "__main__":
    main()
