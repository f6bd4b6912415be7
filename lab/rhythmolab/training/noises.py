"""What an input hears that is no music, alone and around music."""

import io
import subprocess
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import soundfile
from numpy.random import Generator
from scipy import signal

from ..studio.chance import log_uniform, pick
from .clips import Clip
from .signals import LENGTH_S, RATE_HZ, noise, times

WORDS = """the a of and to in that it was for on with as at by this from we you they not but have will
morning weather station council tomorrow river people question remember between evening train
nothing important several government children yesterday library garden window because already
said think went bring found keep open called number north seven twenty small old long good rain
particularly information university conversation unfortunately temperature afternoon""".split()
SAMPLES = len(times(LENGTH_S))


def hiss(random: Generator) -> np.ndarray:
    low_hz = log_uniform(random, 10, 400)
    return noise(random, SAMPLES, low_hz, pick(random, [11_900, log_uniform(random, 2 * low_hz, 11_900)]))


def swell(random: Generator) -> np.ndarray:
    wave = np.sin(2 * np.pi * times(LENGTH_S) / log_uniform(random, 2.5, 15) + random.uniform(0, 7))
    return 1 + random.uniform(0, 0.95) * wave


def surf(random: Generator) -> np.ndarray:
    return hiss(random) * swell(random) + pick(random, [0, 0.5]) * hiss(random) * swell(random)


def impulses(random: Generator, per_s: float, spread: float) -> np.ndarray:
    audio, count = np.zeros(SAMPLES), int(per_s * LENGTH_S)
    audio[random.integers(SAMPLES, size=count)] = random.lognormal(0, spread, count)
    return audio * random.choice([-1, 1], SAMPLES)


def applause(random: Generator) -> np.ndarray:
    audio, per_s = np.zeros(SAMPLES), log_uniform(random, 6, 150)
    for _ in range(3):
        low_hz, time_s = log_uniform(random, 300, 1500), times(0.08)
        clap = noise(random, len(time_s), low_hz, random.uniform(2, 7) * low_hz)
        clap *= np.exp(-time_s / log_uniform(random, 0.003, 0.02))
        audio += signal.oaconvolve(impulses(random, per_s, 0.5), clap)[:SAMPLES]
    return audio * np.sqrt(swell(random))


def crackle(random: Generator) -> np.ndarray:
    pops = impulses(random, log_uniform(random, 6, 300), random.uniform(0.5, 1.3))
    pops = signal.lfilter([1], [1, -random.uniform(0, 0.9)], pops)
    return pops / pops.std() + log_uniform(random, 0.02, 2) * hiss(random)


def hum(random: Generator) -> np.ndarray:
    """From a pure hum to a dimmer's buzz."""
    harmonics = np.arange(1, pick(random, [2, 4, 6, 12, 40, 150]))[:: pick(random, [1, 1, 2])]
    spectrum = np.zeros(2049, complex)
    phases = pick(random, [0, 1]) * random.uniform(0, 7, len(harmonics))
    spectrum[harmonics] = harmonics ** -random.uniform(0, 2) * np.exp(1j * phases)
    hz = pick(random, [50, 60, 100, 120]) * random.normal(1, 0.002)
    audio = np.interp(hz * times(LENGTH_S) % 1 * 4096, np.arange(4096), np.fft.irfft(spectrum))
    return audio / audio.std() + log_uniform(random, 0.003, 3) * hiss(random)


def speech(random: Generator) -> np.ndarray:
    text = " ".join(word + random.choice([""] * 12 + [",", ".", "?"]) for word in random.choice(WORDS, 55))
    language = random.choice(["en", "en-us", "en", "de", "fr", "es", "it"])
    voice = f"{language}+{random.choice(['m1', 'm3', 'm7', 'f2', 'f4', 'klatt', 'croak', 'whisper'])}"
    manner = ["-v", voice, "-s", str(random.integers(120, 220)), "-p", str(random.integers(20, 80))]
    wav = subprocess.run(["espeak-ng", *manner, "--stdout", text], capture_output=True, check=True).stdout
    return np.resize(soundfile.read(io.BytesIO(wav))[0], SAMPLES)


def draw(random: Generator) -> np.ndarray:
    kinds = [hiss, surf, surf, applause, applause, crackle, hum, hum, speech, speech, speech]
    audio = pick(random, kinds)(random)
    return audio / audio.std()


def alone(random: Generator) -> Clip:
    audio = draw(random) * (times(LENGTH_S) >= pick(random, [0, random.uniform(0, 2)]))
    return Clip(0.05 * audio, RATE_HZ, is_music=False, is_noise=True)


def around(source: Callable[[Generator], Clip], random: Generator) -> Clip:
    """Music that comes out of noise and gives way to it. A faint noise goes on under it."""
    music, start_s = source(random), random.uniform(1, 7)
    first_s = music.beats[0, 0]
    music = replace(music.retimed(1, first_s - start_s), audio=music.audio[round(first_s * music.rate_hz) :])
    played = music.audio[: int(random.uniform(6, 10) * music.rate_hz)]
    start, gain = round(start_s * music.rate_hz), log_uniform(random, 0.01, 1.5)
    audio = gain * played.std() * draw(random)
    audio[start:][: len(played)] *= gain < 0.1
    audio[start:][: len(played)] += played
    end_s = start_s + len(played) / music.rate_hz
    beats = music.beats[music.beats[:, 0] < end_s]
    audio = audio * 0.5 / np.abs(audio).max()
    return replace(music, audio=audio, beats=beats, music_s=(start_s, end_s), is_noise=True)
