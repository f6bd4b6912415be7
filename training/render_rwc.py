#!/usr/bin/env python3
"""Render the RWC Music Database's MIDI files as training data.

    render_rwc.py CLONE OUT

CLONE is a full clone of github.com/rwc-music/rwc-annotations. OUT gets, for each piece, a mono WAV file,
its beats (time, place in the bar) and its AIST section labels (start, end, name). The pieces on which the
analyser is scored are left out. Needs git, fluidsynth and sox. The data may not be redistributed.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

MIDI_COMMIT = "c2ea54214503c280db901f1e2c110c44ceefd623"
# The AIST labels have since moved out of the repository.
LABELS_COMMIT = "def5b42be8e9683ee2f7fed505762d5fdb44b94a"
SAMPLE_RATE_HZ = 22050
LONGEST_S = 360
BYTES_PER_FRAME = 8

TEST_PIECES = {
    "P": {1, 9, 25, 33, 57, 65, 89, 97},
    "G": {1, 2, 8, 9, 12, 13, 16, 17, 19, 20, 22, 23, 25, 26},
    "J": set(),
}
# Genre piece 58 comes in three parts, under other names.
PIECES = {"P": range(1, 101), "G": [n for n in range(1, 101) if n != 58], "J": range(28, 51, 2)}


def read(clone: Path, commit: str, path: str) -> bytes:
    command = ["git", "-C", str(clone), "cat-file", "blob", f"{commit}:{path}"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def beats(table: bytes) -> str:
    return "".join(line.replace(";", "\t") + "\n" for line in table.decode().split()[1:])


def sections(labels: bytes) -> str:
    """AIST labels count in hundredths of a second."""
    rows = [
        line.replace('"', "").split("\t") for line in labels.decode("latin-1").splitlines() if line.strip()
    ]
    return "".join(f"{int(row[0]) / 100}\t{int(row[1]) / 100}\t{row[2]}\n" for row in rows)


def render(midi: bytes, soundfont: Path, wav: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        score = Path(folder, "score.mid")
        score.write_bytes(midi)
        cheap = ["-R0", "-C0", "-o", "synth.polyphony=64", "-o", "synth.dynamic-sample-loading=1"]
        output = ["-r", str(SAMPLE_RATE_HZ), "-T", "raw", "-O", "float", "-F", "-"]
        command = ["fluidsynth", "-niq", *cheap, *output, str(soundfont), str(score)]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as synthesiser:
            assert synthesiser.stdout
            # A note that is never released would keep it playing for ever.
            sound = synthesiser.stdout.read(LONGEST_S * SAMPLE_RATE_HZ * BYTES_PER_FRAME)
            synthesiser.kill()
    if not sound:
        raise SystemExit(f"fluidsynth made no sound for {wav.name}")
    source = ["-t", "f32", "-r", str(SAMPLE_RATE_HZ), "-c", "2", "-"]
    partial = wav.with_suffix(".partial")
    target = ["-b", "16", "-t", "wav", str(partial), "remix", "-", "gain", "-n", "-1"]
    subprocess.run(["sox", "-V1", "-D", *source, *target], input=sound, check=True)
    partial.rename(wav)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("clone", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--soundfont", type=Path, default=Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"))
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)

    wanted = [(n, part) for part, numbers in PIECES.items() for n in numbers if n not in TEST_PIECES[part]]
    for number, part in sorted(wanted):
        name = f"RWC_{part}{number:03}"
        wav = args.out / f"{name}.wav"
        if wav.exists():
            continue
        curated = f"01_annotations_preprocessed/{{}}/RWC-{part}/{name}"
        labels = f"01_annotations_original/AIST_RWC-MDB-{part}-2001_CHORUS/RM-{part}{number:03}.CHORUS.TXT"
        wav.with_suffix(".beats").write_text(
            beats(read(args.clone, MIDI_COMMIT, curated.format("beats") + ".csv"))
        )
        wav.with_suffix(".sections").write_text(sections(read(args.clone, LABELS_COMMIT, labels)))
        render(read(args.clone, MIDI_COMMIT, curated.format("MIDI_aligned") + ".mid"), args.soundfont, wav)
        print(name, flush=True)


if __name__ == "__main__":
    main()
