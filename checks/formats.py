"""Checks that real files open with the right rate, channels and duration.

Usage: formats.py RHYTHMOSCOPE FOLDER

FOLDER holds audio files and formats.tsv, with the columns file, sample_rate, channels and duration_s.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

# Decoders differ in whether they keep the padding of a lossy file's last frame.
TOLERANCE_S = 0.01


def fault(program: str, path: Path, truth: dict[str, str]) -> str | None:
    run = subprocess.run([program, "analyze", path, "--format", "json"], capture_output=True, text=True)
    if run.returncode != 0 or run.stderr:
        return f"status {run.returncode}, {run.stderr.strip()}"
    source = json.loads(run.stdout)["source"]
    for field in ("sample_rate", "channels"):
        if source[field] != int(truth[field]):
            return f"{field} is {source[field]}, not {truth[field]}"
    if abs(source["duration"] - float(truth["duration_s"])) > TOLERANCE_S:
        return f"duration is {source['duration']}, not {truth['duration_s']}"
    return None


def main(program: str, folder: Path) -> int:
    rows = list(csv.DictReader((folder / "formats.tsv").read_text().splitlines(), delimiter="\t"))
    faults = [f"{row['file']}: {text}" for row in rows if (text := fault(program, folder / row["file"], row))]
    print(*faults, f"{len(rows) - len(faults)} of {len(rows)} files are read rightly", sep="\n")
    return 1 if faults or not rows else 0


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
