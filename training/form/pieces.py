"""Music with known sections: renderings, loops cut from them, and songs from the synthesiser."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.io import wavfile

RATE_HZ = 22050


@dataclass
class Piece:
    audio: np.ndarray
    sections: list[tuple[float, str]]  # start and the name of the material
    beats: list[tuple[float, int]]  # time and place in the bar


def rendering(wav: Path) -> Piece:
    def rows(suffix: str) -> list[list[str]]:
        return [line.split("\t") for line in wav.with_suffix(suffix).read_text().splitlines()]

    audio = wavfile.read(wav)[1].astype(np.float32) / 32768
    sections = [(float(row[0]), row[2]) for row in rows(".sections") if float(row[0]) < len(audio) / RATE_HZ]
    return Piece(
        audio, sections, [(float(time), max(int(float(place)), 0)) for time, place in rows(".beats")]
    )


def song(program: Path, seed: int) -> Piece:
    output = subprocess.run([program, str(seed), str(RATE_HZ)], check=True, stdout=subprocess.PIPE).stdout
    truth, samples = output.split(b"\n", 1)
    sections, beats = json.loads(truth)
    return Piece(np.frombuffer(samples, "<f4").copy(), [(start, str(n)) for start, n in sections], beats)


def collage(piece: Piece, random: np.random.Generator) -> Piece | None:
    """Music made of loops, as dance music is: each section repeats a few bars of one of the piece's."""
    times = np.array([time for time, _ in piece.beats])
    loops = {}
    for start, name in piece.sections[1:-1]:
        first = int(np.abs(times - start).argmin())
        count = int(random.choice([4, 8, 16, 16]))
        if [place for _, place in piece.beats[first : first + 17]] == [1, 2, 3, 4] * 4 + [1]:
            loops[name.split()[0]] = times[first : first + count + 1]
    if len(loops) < 2:
        return None
    names, speed = list(loops), random.uniform(1, 1.5)
    chunks, sections, beats, now, index = [], [], [], 0.0, 0
    while now < 90:
        index = (index + int(random.integers(1, len(names)))) % len(names)
        loop = loops[names[index]]
        chunk = piece.audio[int((loop[0] - 0.01) * RATE_HZ) : int((loop[-1] - 0.01) * RATE_HZ)]
        chunk = np.interp(np.arange(0, len(chunk), speed), np.arange(len(chunk)), chunk).astype("f4")
        sections.append((now + 0.01, names[index]))
        for _ in range(int(random.choice([32, 32, 64, 64, 96])) // (len(loop) - 1)):
            beats += [(now + 0.01 + (time - loop[0]) / speed, n % 4 + 1) for n, time in enumerate(loop[:-1])]
            chunks.append(chunk)
            now += len(chunk) / RATE_HZ
    return Piece(np.concatenate(chunks), sections, beats)
