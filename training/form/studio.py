"""Makes clean renderings more like records, and true beats more like a tracker's."""

import numpy as np
from pieces import RATE_HZ, Piece
from scipy import signal

# Gains and pitches change once in this many samples.
BLOCK = 128


def filtered(audio: np.ndarray, kind: str, corner_hz: float | list[float], order: int = 2) -> np.ndarray:
    return signal.sosfilt(signal.butter(order, corner_hz, kind, fs=RATE_HZ, output="sos").astype("f4"), audio)


def rms(audio: np.ndarray) -> float:
    return float(np.sqrt(audio @ audio / max(len(audio), 1))) + 1e-9


def noise(length: int, random: np.random.Generator) -> np.ndarray:
    """Of unit power."""
    return (random.random(length, dtype=np.float32) - 0.5) * 12**0.5


def arrange(piece: Piece, random: np.random.Generator) -> None:
    """A producer's tricks: some material loses its bass, and risers, rolls and gaps lead out of a section."""
    thin = {name: random.random() < 0.35 for _, name in piece.sections}
    edges = [int(start * RATE_HZ) for start, _ in piece.sections] + [len(piece.audio)]
    beat = int(np.median(np.diff([time for time, _ in piece.beats])) * RATE_HZ)
    corner_hz, gain, level = random.uniform(120, 400), random.uniform(0.5, 1), rms(piece.audio)
    for (_, name), start, end in zip(piece.sections, edges, edges[1:], strict=False):
        section = piece.audio[start:end]
        if len(section) < 16 * beat:
            continue
        if thin[name]:
            section[:] = gain * filtered(section, "highpass", corner_hz)
        if random.random() < 0.3:
            length = beat * int(random.choice([4, 8, 16]))
            riser = filtered(noise(length, random), "highpass", 1500) * np.linspace(0, 1, length) ** 2
            section[-length:] += level * random.uniform(0.2, 0.7) * riser
        if random.random() < 0.6:
            fill(section[-beat * int(random.choice([1, 2, 4, 4, 4, 8])) :], beat, level, random)
        if len(section) >= 64 * beat and random.random() < 0.4:
            fill(section[(32 - int(random.choice([1, 2]))) * beat : 32 * beat], beat, level, random)


def fill(stretch: np.ndarray, beat: int, level: float, random: np.random.Generator) -> None:
    """One or two ways of breaking the groove for a moment."""
    for trick in random.choice(
        ["roll", "thin", "dull", "gap", "shout"], random.integers(1, 3), replace=False
    ):
        if trick == "roll":
            stretch[:] = np.resize(stretch[: beat // int(random.choice([1, 2, 4]))], len(stretch))
        elif trick == "thin":
            stretch[:] = filtered(stretch, "highpass", random.uniform(200, 800))
        elif trick == "dull":
            stretch[:] = filtered(stretch, "lowpass", random.uniform(400, 2500))
        elif trick == "gap":
            stretch[-4 * beat :] *= random.uniform(0.03, 0.4)
        else:
            stretch[:] = 0.3 * stretch + 0.6 * level * voice(len(stretch) + RATE_HZ, random)[: len(stretch)]


def voice(length: int, random: np.random.Generator) -> np.ndarray:
    """A singer who pays no heed to the form: gliding notes in breaths, with consonants."""
    blocks = length // BLOCK + 1
    per_s = RATE_HZ / BLOCK
    notes = blocks // 20 + 1
    holds = random.integers(20, 90, notes)

    def held(values: np.ndarray, glide: int) -> np.ndarray:
        return np.convolve(
            np.repeat(values, holds)[:blocks], np.hanning(glide) / np.hanning(glide).sum(), "same"
        )

    pitch = held(random.normal(0, 3, notes), 15) + 0.4 * np.sin(np.arange(blocks) * 35 / per_s)
    is_sung = np.repeat(random.random(notes // 3 + 1) < 0.75, 3)[:notes]
    gain = held(is_sung * random.uniform(0.3, 1, notes), 9).astype("f4")
    cycles = np.cumsum(np.repeat(random.uniform(150, 400) / RATE_HZ * 2 ** (pitch / 12), BLOCK)[:length])
    saw = (cycles - np.floor(cycles) - 0.5).astype("f4")
    sung = filtered(saw, "bandpass", [300, 3000], 1) * np.repeat(gain, BLOCK)[:length]
    hiss = np.repeat(np.abs(np.diff(gain, prepend=0)).astype("f4"), BLOCK)[:length] * noise(length, random)
    return sung / rms(sung) + 3 * hiss


def compressed(audio: np.ndarray, amount: float) -> np.ndarray:
    blocks = np.resize(audio, (len(audio) // BLOCK + 1, BLOCK))
    power = signal.lfilter([0.04], [1, -0.96], np.einsum("ij,ij->i", blocks, blocks) / BLOCK)
    gain = (power / power.mean() + 0.03) ** (-amount / 2)
    return audio * np.repeat(gain.astype("f4"), BLOCK)[: len(audio)]


def master(piece: Piece, random: np.random.Generator, sung: bool) -> None:
    audio = piece.audio / rms(piece.audio)
    if sung:
        audio += random.uniform(0.15, 0.6) * voice(len(audio), random)
    audio += random.uniform(-0.6, 2) * filtered(audio, "lowpass", 10 ** random.uniform(1.9, 3.3), 1)
    if random.random() < 0.4:
        dry = audio.copy()
        for delay in random.integers(500, 9000, 4):
            audio[delay:] += 0.2 * dry[:-delay]
    if random.random() < 0.6:
        audio = compressed(audio, random.uniform(0.2, 0.8))
    if random.random() < 0.1:
        audio = filtered(audio, "lowpass", 3800, 8)
    audio /= rms(audio)
    if random.random() < 0.4:
        audio = np.tanh(audio / random.uniform(1.5, 3))
    if random.random() < 0.4:
        audio += 10 ** random.uniform(-3, -1.5) * noise(len(audio), random)
    piece.audio = (audio * (0.1 / rms(audio))).astype("<f4")


def mistracked(beats: list[tuple[float, int]], random: np.random.Generator) -> list[tuple[float, int]]:
    """The beats with one of a tracker's lasting mistakes, or with none."""
    times = np.array([time for time, _ in beats])
    mistake = random.choice(["none", "bar", "half", "double", "deaf"], p=[0.45, 0.2, 0.1, 0.1, 0.15])
    first = int(random.integers(4))
    if mistake == "none":
        return beats[first:]
    halves = np.interp(np.arange(0, len(times) - 1, 0.5), np.arange(len(times)), times)
    times = {"bar": times, "half": times[::2], "double": halves, "deaf": times[:0]}[mistake]
    if len(times) > 1 and np.median(np.diff(times)) < 0.28:
        times = times[::2]
    return [(float(time), (n + first) % 4 + 1) for n, time in enumerate(times)]
