"""A set of the corpus is a folder of audio files, each with its labels beside it."""

import re
import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile

AUDIO = {".wav", ".flac", ".ogg", ".mp3", ".opus"}


def pieces(folder: Path) -> list[Path]:
    found = sorted(p for p in folder.iterdir() if p.suffix in AUDIO)
    if not found:
        raise FileNotFoundError(f"{folder} holds no audio to use")
    return found


def recording_of(piece: Path) -> str:
    """A name that excerpts of one recording share, whichever set they are in."""
    return re.sub(r"^(al|sb|mck)_|_[\d.]+-[\d.]+$|_pt\d$", "", piece.stem.split("__")[-1])


def half_of(piece: Path) -> int:
    """0 or 1, by recording."""
    return zlib.crc32(recording_of(piece).encode()) % 4 // 2


def channels(piece: Path) -> tuple[np.ndarray, int]:
    """A row for each sample, and the sample rate."""
    return soundfile.read(piece, dtype="float32", always_2d=True)


def audio(piece: Path) -> tuple[np.ndarray, int]:
    """In mono, and its sample rate."""
    samples, rate_hz = channels(piece)
    return samples.mean(axis=1), rate_hz


def labels(piece: Path, suffix: str) -> list[list[str]]:
    lines = piece.with_suffix(suffix).read_text().splitlines()
    return [line.split() for line in lines if line.strip() and line[0] != "#"]


def merged(times_s: Iterable[float], spread_s: float = 0.03) -> np.ndarray:
    """Onsets this close count as one."""
    kept: list[float] = []
    for time_s in sorted(times_s):
        if not kept or time_s - kept[-1] > spread_s:
            kept.append(time_s)
    return np.array(kept)


def onsets(piece: Path) -> np.ndarray:
    return merged([float(row[0]) for row in labels(piece, ".onsets")])
