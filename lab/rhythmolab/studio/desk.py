"""The mixing desk: channels with an instrument and a place in the stereo field, and the master."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from .chance import gain_db, log_uniform, pick
from .instruments import RATE_HZ, Instrument

BLOCK = 128
DRUMS, MUSIC, SOLO = range(3)


@dataclass(frozen=True)
class Channel:
    instrument: Instrument
    gain: float
    bus: int
    pan: float = 0.0  # from -1 to 1
    width: float = 0.0  # of a second take, which goes to the side
    takes: int = 1


class MixingDesk:
    """Keeps mid and side for each bus."""

    def __init__(self, random: Generator, length_s: float) -> None:
        self.random = random
        self.buses = np.zeros((3, 2, int(length_s * RATE_HZ) // BLOCK * BLOCK), np.float32)

    def play(
        self,
        channel: Channel,
        time_s: float,
        pitches: tuple[int, ...],
        length_s: float,
        gain: float,
        take: int,
    ) -> None:
        # Rounding the length lets the instrument reuse its sounds.
        length_s = float(2 ** (round(4 * np.log2(max(length_s, 0.03))) / 4))
        sound = channel.instrument(pitches, length_s, take)
        mid, side = self.buses[channel.bus, :, max(int(time_s * RATE_HZ), 0) :][:, : len(sound)]
        gain *= channel.gain
        mid += np.float32(gain) * sound[: len(mid)]
        if channel.width:
            side += (
                np.float32(gain * channel.width) * channel.instrument(pitches, length_s, take + 1)[: len(mid)]
            )
        elif channel.pan:
            side += np.float32(gain * channel.pan) * sound[: len(mid)]

    def stretch(self, bus: int | slice, from_s: float, to_s: float) -> np.ndarray:
        return self.buses[bus, :, max(int(from_s * RATE_HZ), 0) : int(to_s * RATE_HZ)]

    def filter(
        self, bus: int | slice, from_s: float, to_s: float, keeps_bass: bool, depths: list[float]
    ) -> None:
        """Takes the treble or the bass away, by a depth that moves between two values."""
        audio, pole = self.stretch(bus, from_s, to_s), np.exp(-2 * np.pi * 400 / RATE_HZ)
        if audio.size:
            low = signal.lfilter([(1 - pole) ** 2], np.poly([pole, pole]), audio + 1e-9)
            audio -= np.linspace(depths[0], depths[1], audio.shape[-1]) * (audio - low if keeps_bass else low)

    def duck(self, times_s: list[float], depth: float, length_s: float) -> None:
        """The music gives way to each kick."""
        curve = (1 - depth * np.linspace(1, 0, int(length_s * RATE_HZ)) ** 2).astype(np.float32)
        for time_s in times_s:
            audio = self.stretch(MUSIC, time_s, time_s + length_s + 1)[:, : len(curve)]
            audio *= curve[: audio.shape[1]]

    def bounce(self) -> np.ndarray:
        """Left and right alike, with no effect."""
        mid = self.buses[:, 0].sum(axis=0)
        return np.stack([mid, mid], axis=1) * np.float32(0.9 / (np.abs(mid).max() + 1e-9))

    def master(self, squeeze: float, fade_s: float) -> np.ndarray:
        """Left and right, with a room, a compressor that `squeeze` from 0 to 1 drives, and a limiter."""
        random, mix = self.random, self.buses.sum(axis=0)
        send = self.buses[MUSIC, 0] + self.buses[SOLO, 0] + np.float32(0.3) * self.buses[DRUMS, 0]
        decay = np.exp(-np.arange(RATE_HZ) / RATE_HZ / log_uniform(random, 0.06, 0.35))
        room = np.diff(signal.lfilter([1], [1, -1.7, 0.71], random.standard_normal(RATE_HZ + 1))) * decay
        room *= gain_db(random, -14, 4) / np.linalg.norm(room)
        with fft.set_workers(1):
            wet = signal.oaconvolve(send, room.astype(np.float32))[: len(send)]
        mix[1] += wet
        mix[0, 700:] += wet[:-700]
        blocks = mix.reshape(2, -1, BLOCK)
        power = np.einsum("cij,cij->i", blocks, blocks) / BLOCK
        pole = np.exp(-BLOCK / RATE_HZ / log_uniform(random, 0.05, 0.6))
        power, loud = signal.lfilter([1 - pole], [1, -pole], power), np.quantile(power, 0.8) + 1e-9
        gains = np.maximum(power / loud, 0.15) ** (-0.4 * squeeze) / np.sqrt(loud) * (0.15 + 0.4 * squeeze)
        left_s = np.arange(len(gains))[::-1] * BLOCK / RATE_HZ
        gains *= np.minimum(left_s / fade_s, 1) ** 2
        blocks *= gains.astype(np.float32)[:, None]
        mix[1] *= pick(random, [0, 0.4, 0.7, 1, 1, 1, 1, 1.3])
        return np.tanh(np.stack([mix[0] + mix[1], mix[0] - mix[1]], axis=1))
