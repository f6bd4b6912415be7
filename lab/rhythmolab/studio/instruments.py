"""Random instruments. Each plays pitches for a time, in one of several takes that differ a little."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator

from .chance import log_uniform, pick

RATE_HZ = 22_050
TABLE = 1024
# MIDI pitches, the length in seconds, and the take.
Instrument = Callable[[tuple[int, ...], float, int], np.ndarray]
# The first two formants of six vowels, in hertz.
VOWELS = [(800, 1200), (500, 1800), (300, 2300), (450, 850), (330, 750), (620, 1500)]


def clock(length_s: float) -> np.ndarray:
    return np.arange(max(int(length_s * RATE_HZ), 8), dtype=np.float32) / np.float32(RATE_HZ)


def hertz(pitch: float) -> float:
    return 440 * 2 ** ((pitch - 69) / 12)


def noise(random: Generator, samples: int, low_hz: float, high_hz: float) -> np.ndarray:
    """A band of unit power."""
    size = 1 << min(max(samples - 1, 255).bit_length(), 16)
    hz = np.fft.rfftfreq(size, 1 / RATE_HZ) + 1
    shape = 1 / ((1 + (low_hz / hz) ** 2) * (1 + (hz / high_hz) ** 2))
    band = np.fft.irfft(shape * np.exp(2j * np.pi * random.random(len(hz))))
    return np.resize(band / band.std(), samples).astype(np.float32)


def wavetable(amplitudes: np.ndarray) -> np.ndarray:
    table = np.fft.irfft(np.append(0, -1j * amplitudes), TABLE)
    return (table / (table.std() + 1e-9)).astype(np.float32)


def harmonics_hz(hz: float) -> np.ndarray:
    return hz * np.arange(1, min(max(int(0.46 * RATE_HZ / hz), 1), TABLE // 4) + 1)


def place_in_table(cycles: np.ndarray) -> np.ndarray:
    return (cycles * TABLE).astype(np.int32) & (TABLE - 1)


def shaped(sound: np.ndarray, time_s: np.ndarray, attack_s: float, release_s: float) -> np.ndarray:
    rise = np.minimum(time_s / np.float32(attack_s), 1)
    return sound * rise * np.minimum(time_s[::-1] / np.float32(release_s), 1)


def pitched(random: Generator, kind: str) -> Instrument:
    """A `bass`, `keys`, `guitar` with distortion, `pad`, `pluck` or `lead`."""
    slope = random.uniform(0.8, 2.2 if kind in ("bass", "keys", "pad") else 1.4)
    ripple = np.exp(random.normal(0, 0.5, TABLE // 4))
    ripple[1::2] *= pick(random, [1, 1, 0.2])
    corner_hz = log_uniform(random, *((150, 2500) if kind == "bass" else (900, 9000)))
    decays_s = {"bass": (0.3, 4), "keys": (0.3, 1.5), "pluck": (0.06, 0.4)}.get(kind, (1.5, 20))
    decay_s, dulling_s = log_uniform(random, *decays_s), log_uniform(random, 0.05, 2)
    attack_s = log_uniform(random, *((0.02, 0.3) if kind == "pad" else (0.002, 0.012)))
    release_s = log_uniform(random, 0.01, {"bass": 0.04, "guitar": 0.05}.get(kind, 0.25))
    detunes: list[float] = pick(random, [[0.0], [0.0], [-0.07, 0.07]] if kind != "bass" else [[0.0]])
    drive = random.uniform(2, 7) if kind == "guitar" else pick(random, [0, 0, 0, 1.5])
    scrape = noise(random, 400, 500, 6000) * np.exp(-clock(1)[:400] / 0.004) * pick(random, [0, 0.3, 1])

    @cache
    def tables(pitch: int) -> tuple[np.ndarray, np.ndarray]:
        hz = harmonics_hz(hertz(pitch))
        bright = ripple[: len(hz)] * hz**-slope / (1 + (hz / corner_hz) ** 2)
        dull = wavetable(bright / (1 + (3 * hz / corner_hz) ** 2))
        return dull, wavetable(bright) - dull

    @cache
    def play(pitches: tuple[int, ...], length_s: float, take: int) -> np.ndarray:
        time_s = clock(min(length_s, 4 * decay_s) + release_s)
        sound, brightness = np.zeros_like(time_s), np.exp(-time_s / np.float32(dulling_s))
        for pitch in pitches:
            dull, rest = tables(pitch)
            for detune in detunes:
                hz = hertz(pitch + detune + (0.04 * random.normal() if take else 0))
                places = place_in_table(time_s * np.float32(hz) + np.float32(random.random() * (take > 0)))
                sound += dull[places] + brightness * rest[places]
        sound *= np.exp(-time_s / np.float32(decay_s)) / np.float32(np.sqrt(len(pitches) * len(detunes)))
        sound = np.tanh(np.float32(drive) * sound) if drive else sound
        sound[:400] += scrape[: len(sound)] * (kind != "pad")
        return shaped(sound, time_s, attack_s, release_s)

    return play


def singer(random: Generator, is_rapping: bool = False) -> Instrument:
    """Each take is a syllable: a consonant, a vowel that glides to another, a scoop and vibrato."""
    throat, slope, seed = random.uniform(0.9, 1.2), random.uniform(0.4, 1.1), int(random.integers(2**31))
    vibrato, looseness = random.uniform(0, 0.5), 2.0 if is_rapping else random.uniform(0.02, 0.25)
    hisses = [noise(random, 2200, *band) for band in ((4000, 10_000), (1800, 5000), (400, 3000))]

    def vowel(hz: np.ndarray, number: int) -> np.ndarray:
        formants_hz = throat * np.array([*VOWELS[number], 2800])[:, None]
        resonances = np.sum(1 / (1 + ((hz - formants_hz) / (60 + 0.06 * formants_hz)) ** 2), axis=0)
        return wavetable((resonances + 0.04) * hz**-slope)

    @cache
    def sing(pitches: tuple[int, ...], length_s: float, take: int) -> np.ndarray:
        syllable, time_s = np.random.default_rng([seed, take]), clock(length_s + 0.03)
        bend = np.float32(syllable.normal(0, 1)) * np.exp(-time_s / np.float32(0.05))
        bend += np.float32(vibrato) * np.sin(np.float32(35) * time_s) * np.minimum(2 * time_s, 1)
        bend += np.float32(looseness * syllable.normal()) * (1 - np.minimum(4 * time_s, 2) * is_rapping)
        cycles, glide = np.cumsum(1 + np.float32(0.058) * bend) / np.float32(RATE_HZ), time_s / time_s[-1]
        sound, (first, last) = np.zeros_like(time_s), syllable.integers(len(VOWELS), size=2)
        for pitch in pitches:
            hz, places = harmonics_hz(hertz(pitch)), place_in_table(cycles * np.float32(hertz(pitch)))
            sound += (1 - glide**2) * vowel(hz, first)[places] + glide**2 * vowel(hz, last)[places]
        sound = shaped(sound / np.float32(np.sqrt(len(pitches))), time_s, syllable.uniform(0.01, 0.06), 0.04)
        hiss = pick(syllable, hisses)[: syllable.integers(300, 2200)][: len(sound)]
        sound[: len(hiss)] += hiss * np.hanning(len(hiss)) * pick(syllable, [0, 0.15, 0.5])
        return sound

    return sing


def drum(random: Generator, name: str) -> Instrument:
    """A `kick`, `snare`, `tom`, `hat`, `ride`, `shaker` or `crash`."""
    # The body's frequency and share, the band of the noise, and the decay.
    ranges = {
        "kick": ((42, 70), (3, 12), (300, 1500), (2000, 6000), (0.04, 0.18)),
        "snare": ((160, 260), (0.1, 1.3), (200, 1400), (2500, 9000), (0.03, 0.12)),
        "tom": ((85, 170), (2, 6), (200, 600), (1500, 4000), (0.06, 0.2)),
        "hat": ((400, 900), (0.01, 0.02), (4000, 9000), (9000, 20_000), (0.01, 0.05)),
        "ride": ((2500, 5000), (0.02, 0.4), (2500, 7000), (9000, 20_000), (0.1, 0.4)),
        "shaker": ((300, 2000), (0.01, 1.5), (800, 6000), (6000, 12_000), (0.012, 0.07)),
        "crash": ((400, 900), (0.01, 0.02), (900, 4000), (6000, 15_000), (0.3, 0.9)),
    }
    body_hz, body, low_hz, high_hz, decay_s = (log_uniform(random, *span) for span in ranges[name])
    sweep = random.uniform(0.5, 3) if name == "kick" else random.uniform(0, 0.5)

    @cache
    def strike(pitches: tuple[int, ...], length_s: float, take: int) -> np.ndarray:
        time_s = clock(min(4 * decay_s, 2.5))
        cycles = body_hz * 2 ** (pitches[0] / 12) * (time_s + sweep * 0.025 * (1 - np.exp(-time_s / 0.025)))
        rattle = noise(random, len(time_s), low_hz, high_hz) * np.exp(-time_s / 0.01 * (body > 2))
        sound = (
            (body * np.sin(2 * np.pi * cycles) + rattle) * np.exp(-time_s / decay_s) / np.hypot(0.7 * body, 1)
        )
        return shaped(sound.astype(np.float32), time_s, 0.0005, 0.02)

    return strike


def sweep(random: Generator) -> Instrument:
    """A riser of noise and a climbing tone, or for a negative pitch its reverse."""
    tone, curve = pick(random, [0, 0.5, 1]), random.uniform(1, 3)

    @cache
    def rise(pitches: tuple[int, ...], length_s: float, take: int) -> np.ndarray:
        time_s = clock(length_s)
        share = time_s / time_s[-1]
        low, high = (noise(random, len(time_s), *band) for band in ((300, 1500), (3000, 11_000)))
        climb = np.sin(2 * np.pi * np.cumsum(250 * 8.0**share, dtype=float) / RATE_HZ).astype(np.float32)
        sound = (low + share * (high - low) + np.float32(tone) * climb) * share ** np.float32(curve)
        return sound if pitches[0] >= 0 else sound[::-1]

    return rise
