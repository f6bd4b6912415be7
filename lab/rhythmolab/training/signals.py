"""Random test signals and drum machines: what recordings of music leave out.

They share nothing with the synthesiser of the tests, which the onset and beat networks never hear.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import signal

from ..corpus import merged
from ..studio.chance import log_uniform, pick
from .clips import Clip

RATE_HZ = 24_000
LENGTH_S = 20.0
# Kick, snare and the range of tempi at which a listener counts the bar as written.
STYLES: list[tuple[list[str], list[str], int, int]] = [
    (["xxxx"], ["", ".x.x"], 66, 186),
    (["xxxx"], ["", ".x.x", "...x..x....x..x."], 112, 150),
    (["x.x."], [".x.x"], 66, 186),
    (["x...xx..", "x..xx...", "x.....x.x.......", "x..x..x...x....."], [".x.x"], 66, 186),
    (["x....x..", "x.x.......x.....", "x.........xx...."], [".x.x", "....x..x.x..x..."], 84, 180),
    (["x..", "x....x"], [".xx", "..x", ""], 80, 190),
    (["xoo"], ["", ".xx"], 80, 180),
]
STYLE_SHARES = [0.3, 0.08, 0.2, 0.2, 0.07, 0.11, 0.04]
# How the beats of the rarer bars are grouped.
GROUPINGS = [[2], [3, 2], [3, 2], [2, 3], [3, 3], [3, 3], [4, 3], [2, 2, 3], [3, 4]]


def times(length_s: float) -> np.ndarray:
    return np.arange(max(int(length_s * RATE_HZ), 1)) / RATE_HZ


def noise(random: Generator, samples: int, low_hz: float, high_hz: float) -> np.ndarray:
    band = signal.butter(random.integers(1, 3), [low_hz, high_hz], "band", fs=RATE_HZ)
    sound = signal.lfilter(*band, random.standard_normal(samples + 200))[200:]
    return sound / (3 * np.sqrt(np.mean(sound**2)))


def faded(sound: np.ndarray, attack_s: float, release_s: float) -> np.ndarray:
    time_s = np.arange(1, len(sound) + 1) / RATE_HZ
    return sound * np.minimum(time_s / attack_s, 1) * np.minimum(time_s[::-1] / release_s, 1)


def struck(random: Generator, sound: Callable[[np.ndarray], np.ndarray], decay_s: float) -> np.ndarray:
    """Decays, and is often cut off with a click, as careless test signals are."""
    time_s = times(min(decay_s * random.uniform(1.5, 7), 1.2))
    attack_s, release_s = random.choice([1e-5, 1e-5, 0.001, 0.004]), random.choice([1e-5, 0.02])
    return faded(sound(time_s) * np.exp(-time_s / decay_s), attack_s, release_s)


def kick(random: Generator) -> np.ndarray:
    low_hz, sweep_hz = random.uniform(40, 80), random.choice([0, 60, 100, 200])
    sweep_s, click = log_uniform(random, 0.01, 0.05), random.choice([0, 0, 0.15, 0.5])

    def sound(time_s: np.ndarray) -> np.ndarray:
        cycles = low_hz * time_s + sweep_hz * sweep_s * (1 - np.exp(-time_s / sweep_s))
        beater = noise(random, len(time_s), 800, 6000) * np.exp(-time_s / 0.004)
        return np.sin(2 * np.pi * cycles) + click * beater

    return struck(random, sound, log_uniform(random, 0.03, 0.16))


def snare(random: Generator) -> np.ndarray:
    body, body_hz = random.uniform(0, 0.7), random.uniform(150, 260)
    band_hz = log_uniform(random, 50, 1500), random.uniform(4000, 11_900)
    decay_s = log_uniform(random, 0.02, 0.09)
    return struck(
        random, lambda t: noise(random, len(t), *band_hz) + body * np.sin(2 * np.pi * body_hz * t), decay_s
    )


def hat(random: Generator) -> np.ndarray:
    low_hz = random.choice([50, 3000, 5000, 7000])
    return struck(random, lambda t: noise(random, len(t), low_hz, 11_900), log_uniform(random, 0.005, 0.05))


def click(random: Generator) -> np.ndarray:
    """An impulse, or a burst of sine or noise that decays or is gated."""
    hz, kind = log_uniform(random, 100, 5000), random.integers(6)
    if kind == 0:
        return np.ones(random.choice([1, 1, 3, 24]))

    def sound(time_s: np.ndarray) -> np.ndarray:
        return noise(random, len(time_s), 20, 11_900) if kind < 3 else np.sin(2 * np.pi * hz * time_s)

    if random.random() < 0.6:
        return struck(random, sound, log_uniform(random, 0.001, 0.08))
    edge_s = random.choice([1e-5, 1e-5, 0.002, 0.008])
    return faded(sound(times(log_uniform(random, 0.004, 0.25))), edge_s, edge_s)


def oscillator(random: Generator) -> Callable[[np.ndarray], np.ndarray]:
    """A timbre, as a function from the frequency at each sample to the sound."""
    harmonics = np.arange(1, random.choice([1, 1, 3, 6, 12, 40]) + 1)[:: random.choice([1, 1, 2])]
    amplitudes, cycle = harmonics ** -random.uniform(0.8, 2), np.arange(8192) / 8192

    def play(hz: np.ndarray) -> np.ndarray:
        kept = harmonics * hz.max() < RATE_HZ / 2
        spectrum = np.zeros(len(cycle) // 2 + 1, complex)
        spectrum[harmonics[kept]] = -0.5j * len(cycle) * amplitudes[kept]
        return np.fft.irfft(spectrum)[(np.cumsum(hz) * (len(cycle) / RATE_HZ)).astype(int) % len(cycle)]

    return play


def add(audio: np.ndarray, time_s: float, sound: np.ndarray) -> None:
    room = audio[max(round(time_s * RATE_HZ), 0) :][: len(sound)]
    room += sound[: len(room)]


def count_beats(random: Generator, bpm: float, beats_per_bar: int, length_s: float) -> np.ndarray:
    """Whole bars from a random start, now and then with a step in tempo."""
    period_s = 60 / bpm
    periods_s = np.full((int(1.3 * length_s / period_s) // beats_per_bar + 2) * beats_per_bar + 1, period_s)
    if random.random() < 0.15:
        periods_s[random.integers(len(periods_s)) :] *= random.uniform(0.82, 1.2)
    times_s = np.cumsum(periods_s) - period_s + random.choice([0, random.uniform(0, 3)])
    positions = np.arange(len(times_s)) % beats_per_bar + 1
    return np.stack([times_s, positions, np.full(len(times_s), beats_per_bar)], axis=1)


def metronome(random: Generator, length_s: float = LENGTH_S) -> Clip:
    beats = count_beats(random, random.uniform(56, 205), pick(random, [2, 3, 3, 4, 4, 4, 5, 6, 7]), length_s)
    sound = [click, click, click, kick, snare][random.integers(5)](random)
    accents = [sound, 2 * sound, signal.resample_poly(sound, 2, 3), sound]
    accents += [random.uniform(1.2, 2) * signal.resample_poly(sound, 2, pick(random, [3, 4]))]
    accent = accents[random.integers(len(accents))]
    audio = np.zeros(len(times(length_s)))
    for time_s, position, _ in beats:
        add(audio, time_s, accent if position == 1 else sound)
    if accent is sound:
        beats[:, 1], beats[:, 2] = np.arange(len(beats)) % 4 + 1, 4
    return Clip(audio, RATE_HZ, onsets_s=beats[:, 0], beats=beats)


def beeps(random: Generator, length_s: float = LENGTH_S) -> Clip:
    """A click track of tones, whose downbeat is higher, louder or both. In two, nothing else tells it."""
    beats = count_beats(random, random.uniform(56, 205), pick(random, [2, 2, 2, 2, 3, 4, 5, 6, 7]), length_s)
    time_s, hz = times(log_uniform(random, 0.02, 0.12)), log_uniform(random, 400, 2500)
    envelope = np.exp(-pick(random, [0.5, 3, 5, 8]) * time_s / time_s[-1])
    ratio = pick(random, [1, 1.26, 1.33, 1.5, 1.5, 2])
    gain = random.uniform(1.5, 2.5) if ratio == 1 else pick(random, [1, random.uniform(1, 2.5)])
    plain, accent = (envelope * np.sin(2 * np.pi * each * hz * time_s) for each in (1, ratio))
    audio = np.zeros(len(times(length_s)))
    for start_s, position, _ in beats:
        add(audio, start_s, gain * accent if position == 1 else plain)
    return Clip(audio, RATE_HZ, beats=beats)


def groove(random: Generator, kind: str) -> tuple[str, str, int, float]:
    """The kick, the snare, the beats in a bar and the tempo."""
    if kind == "slow":
        return (
            pick(random, ["xxxx", "xxxx", "x.x."]),
            pick(random, [".x.x", ".o.o"]),
            4,
            random.uniform(62, 110),
        )
    if kind == "broken":
        kick = "x" + "".join(pick(random, "x...." if step % 8 != 4 else ".") for step in range(1, 16))
        snare = "".join("x" if step % 8 == 4 else pick(random, "o.........") for step in range(16))
        return kick, snare, 4, random.uniform(85, 180)
    if kind == "compound":
        metre = pick(random, [2, 2, 2, 4, 4, 3])
        kick = "x" + "".join(
            pick(random, ["..", "..", ".o"]) + pick(random, "xx." if n % 2 else ".") for n in range(metre)
        )
        return kick[:-1], ".x.x"[:metre], metre, log_uniform(random, 55, 130)
    if kind == "odd":
        groups = pick(random, GROUPINGS)
        leads = "x" + "".join(pick(random, "xo.") for _ in groups[1:])
        kick = "".join(lead + "." * (size - 1) for lead, size in zip(leads, groups, strict=True))
        snare = "".join(pick(random, ["." * (size - 1) + "x", ".x.x"[:size]]) for size in groups)
        if groups == [3, 3]:
            return pick(random, ["x.....", "x....o", "x.o..."]), "...x..", 6, random.uniform(110, 165)
        return kick, snare, sum(groups), random.uniform(85, 200)
    kicks, snares, low_bpm, high_bpm = STYLES[random.choice(len(STYLES), p=STYLE_SHARES)]
    metre = 3 if len(kicks[0]) == 3 else 4
    return pick(random, kicks), pick(random, snares), metre, random.uniform(low_bpm, high_bpm)


def drum_machine(random: Generator, kind: str = "plain", length_s: float = LENGTH_S) -> Clip:
    """Drums, bass, arpeggio, chords and pad on a grid, with parts that come and go.

    A `slow` one is busy between its beats, which tempts a tracker into double time. A `broken` one
    is syncopated, a `compound` one divides its beats in three, and an `odd` one has a rare metre.
    """
    kicks, snares, metre, bpm = groove(random, kind)
    beats, slow = count_beats(random, bpm, metre, length_s), kind == "slow"
    bass_s = (beats[1, 0] - beats[0, 0]) * random.uniform(0.2, 0.5)

    def each_beat(*cells: str) -> str:
        return str(random.choice(cells)) * metre

    def figure() -> str:
        steps = 3 if kind == "compound" else pick(random, [1, 2] if kind == "odd" else [2, 2, 4])
        return "".join(random.choice(["x", "."], metre * steps, p=[0.45, 0.55]))

    def notes(length_s: float, decay_s: float) -> Callable[[float], np.ndarray]:
        play, time_s = oscillator(random), times(length_s)
        edges_s = random.choice([1e-5, 0.003]), random.choice([1e-5, 0.01, 0.03])
        return lambda hz: faded(play(np.full(len(time_s), hz)) * np.exp(-time_s / decay_s), *edges_s)

    def drum(sound: np.ndarray) -> Callable[[float], np.ndarray]:
        return lambda _: sound

    hats = each_beat("xx", "xx", "xo", ".x", ".x", "xoxo", "ooxo", "xxxx", "xoo", "x.o", "x")
    bass = random.choice([each_beat(".x", ".x", "xx", "x", ".xxx"), "x" + figure()[1:], kicks])
    stabs, stab = each_beat(".x"), notes(random.uniform(0.1, 0.35), 0.1)
    if slow:
        bass = pick(random, [each_beat(".x", ".x", "xx"), kicks])
    elif kind == "broken":
        bass, stabs = kicks, "".join(pick(random, "x....") for _ in range(8)) * 2
    elif kind != "plain":
        hats = each_beat("xxx", "xoo", "xxx", "x.o") if kind == "compound" else each_beat("x", "xo", "xx")
        bass, stabs = pick(random, [kicks, "x", "x" + figure()[1:]]), snares
    if bass == "x":
        bass_s = random.uniform(0.5, 1) * metre * 60 / bpm

    def chord(hz: float) -> np.ndarray:
        return stab(hz) + stab(1.189 * hz) + stab(1.498 * hz)

    arpeggio = hats if kind in ("compound", "odd") and random.random() < 0.6 else figure()
    # Pattern, sound, gain, frequency ratios to the root, and the chance that it plays.
    tracks: list[tuple[str, Callable[[float], np.ndarray], float, list[float], float]] = [
        (kicks, drum(kick(random)), 1.0, [1], 1.0),
        (snares, drum(snare(random)), log_uniform(random, 0.25, 1.2), [1], 1.0),
        (hats, drum(hat(random)), log_uniform(random, 0.08, 0.7), [1], 0.85),
        (bass, notes(bass_s, max(0.3, bass_s)), log_uniform(random, 0.15, 0.7), [1], 0.6 + 0.3 * slow),
        (arpeggio, notes(0.3, 0.07), log_uniform(random, 0.08, 0.3), [4, 6, 8, 9.51], 0.4),
        (
            stabs,
            chord,
            log_uniform(random, 0.05, 0.35),
            [pick(random, [4, 8])],
            0.15 + 0.4 * (kind == "broken"),
        ),
    ]
    tracks = [track for track in tracks if random.random() < track[-1]]
    pad, pad_gain = oscillator(random), random.choice([0, log_uniform(random, 0.03, 0.2)])
    pad_attack_s, jitter_s = log_uniform(random, 0.02, 0.3), random.choice([0, 0, 0.002, 0.005])
    roots_hz = np.repeat(random.uniform(41, 62) * 2 ** (random.choice(11, 4) / 12), random.choice([1, 1, 2]))
    if random.random() < 0.2:
        roots_hz = roots_hz[:1]
    audio, onsets_s, soft_starts_s = np.zeros(len(times(length_s))), [], []
    playing = np.ones(len(tracks), bool)
    for bar in range(len(beats) // metre):
        beats_s, root_hz = beats[bar * metre :, 0][: metre + 1], roots_hz[bar % len(roots_hz)]
        if bar and bar % 4 == 0 and pad_gain:
            playing = random.random(len(tracks)) < random.choice([0.3, 0.8, 1, 1])
        for (pattern, sound, gain, ratios, _), plays in zip(tracks, playing, strict=True):
            sounds = [gain * sound(root_hz * ratio) for ratio in ratios]
            for step, symbol in enumerate(pattern if plays else ""):
                if symbol != ".":
                    time_s = np.interp(step * metre / len(pattern), range(metre + 1), beats_s)
                    onsets_s.append(float(time_s) + random.normal(0, jitter_s))
                    add(audio, onsets_s[-1], sounds[step % len(sounds)] * (1 if symbol == "x" else 0.55))
        if pad_gain and beats_s[0] < length_s:
            held = np.ones(len(times(beats_s[-1] - beats_s[0] + 0.03)))
            chord = np.sum([pad(held * root_hz * ratio) for ratio in (4, 4.757, 5.993)], axis=0)
            add(audio, beats_s[0], pad_gain * faded(chord, pad_attack_s, 0.03))
            soft_starts_s.append(beats_s[0])
    return Clip(audio, RATE_HZ, merged(onsets_s), np.array(soft_starts_s), beats)


def random_hits(random: Generator) -> Clip:
    voices = [click, click, click, kick, snare, hat]
    sounds = [voices[index](random) for index in random.integers(6, size=random.integers(1, 4))]
    gap_s = 0.06 + 0.5 * random.integers(3) * min(max(map(len, sounds)) / RATE_HZ, 0.25)
    times_s = np.cumsum(gap_s + random.exponential(log_uniform(random, 0.08, 0.8), 300))
    times_s -= random.choice([0, times_s[0]])
    audio, softest = np.zeros(len(times(LENGTH_S))), random.choice([1, 0.5, 0.15])
    for time_s in times_s:
        add(audio, time_s, log_uniform(random, softest, 1) * sounds[random.integers(len(sounds))])
    return Clip(audio, RATE_HZ, onsets_s=times_s, is_music=False)


def held_sounds(random: Generator, is_noise: bool) -> Clip:
    """Noise, or tones and chords with vibrato, tremolo or a glide. Only their starts are onsets."""
    audio = np.zeros(len(times(LENGTH_S)))
    onsets_s: list[float] = []
    soft_starts_s: list[float] = []
    start_s = random.choice([0, random.uniform(0, 1)])
    while start_s < LENGTH_S:
        time_s = times(log_uniform(random, 0.5, 12))
        wobble = np.sin(2 * np.pi * random.uniform(3, 8) * time_s)
        if is_noise:
            low_hz = random.choice([10, 10, log_uniform(random, 20, 2000)])
            high_hz = random.choice([11_900, log_uniform(random, 3 * low_hz + 40, 11_900)])
            sound = noise(random, len(time_s), low_hz, high_hz)
        else:
            vibrato = random.choice([0, 0, 0.3, 0.6, 1.2]) * wobble
            semitones = vibrato + random.choice([0, 0, 0, 2, -2]) * time_s
            hz, play = log_uniform(random, 45, 2000) * 2 ** (semitones / 12), oscillator(random)
            ratios = [1, *random.choice([1.005, 1.189, 1.26, 1.498, 2], random.choice([0, 0, 2, 3]))]
            sound = np.sum([play(hz * ratio) for ratio in ratios], axis=0)
            sound *= 1 + random.choice([0, 0, 0.15, 0.3]) * wobble
        attack_s = random.choice([1e-5, 0.005, 0.015, 0.2])
        add(audio, start_s, log_uniform(random, 0.2, 1) * faded(sound, attack_s, random.choice([1e-5, 0.05])))
        (onsets_s if attack_s < 0.1 else soft_starts_s).append(start_s)
        start_s += time_s[-1] + log_uniform(random, 0.08, 1.5)
    starts_s = np.array(onsets_s), np.array(soft_starts_s)
    return Clip(audio, RATE_HZ, *starts_s, is_music=False if is_noise else None, is_noise=is_noise)
