"""Plays real dance tracks as a DJ would, and keeps the truth of what sounded where."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from . import corpus
from .mixes import bpm
from .studio import sets
from .studio.chance import pick
from .studio.instruments import RATE_HZ
from .studio.performance import Record

TRACKS_PER_SET = 12
STRANGERS_PER_SET = 3
MOST_TEMPO_CHANGE = 0.1
SHORTEST_TRACK_BARS, MOST_PLAYED_BARS = 56, 80
BLEND_BARS = [0, 0, 4, 8, 16]
# The deck's key: None follows the tempo, 0 is key lock, and the others are a key shift.
SEMITONES = [None, None, None, None, 0, 0, 0, 0, -2, -1, 1, 2]
LEVEL_RMS = 0.12
# A microphone in a club: the time to fall by 60 dB, its band, and the crowd's level against the music.
REVERBERATION_S, MICROPHONE_HZ, CROWD_DB = 0.8, (120, 8000), -15


@dataclass
class Play:
    """A track in a set. It takes the lead in the middle of its blend."""

    piece: Path
    is_known: bool
    rate: float
    # A row for each stretch that plays straight on: its start and end in the set, and its start in the track.
    runs_s: np.ndarray
    blend_s: float

    @property
    def start_s(self) -> float:
        return float(self.runs_s[0, 0])

    @property
    def lead_s(self) -> float:
        return self.start_s + self.blend_s / 2

    def positions_s(self, times_s: np.ndarray) -> np.ndarray:
        """The track's own seconds at those of the set, and NaN where it does not play."""
        start_s, end_s, from_s = self.runs_s[np.searchsorted(self.runs_s[:, 0], times_s, "right") - 1].T
        is_playing = (start_s <= times_s) & (times_s < end_s)
        return np.where(is_playing, from_s + (times_s - start_s) * self.rate, np.nan)

    def times_s(self, positions_s: np.ndarray) -> np.ndarray:
        """Each time at which the set runs into one of these seconds of the track, without jumping there."""
        start_s, end_s, from_s = self.runs_s.T
        times_s = start_s + (positions_s[:, None] - from_s) / self.rate
        return np.sort(times_s[(start_s + 1 < times_s) & (times_s < end_s - 1)])


def bar_lines_s(piece: Path) -> np.ndarray:
    beats = np.array(corpus.labels(piece, ".beats"), float)
    return beats[(beats[:, 1] == 1) & (beats[:, 0] >= 0), 0]


def is_mixable(piece: Path) -> bool:
    bars_s = np.diff(bar_lines_s(piece))
    return len(bars_s) >= SHORTEST_TRACK_BARS and np.allclose(bars_s, 240 / bpm(piece), rtol=0.03)


def on_a_deck(piece: Path, rate: float, semitones: int | None) -> np.ndarray:
    """ffmpeg resamples to the pitch, and stretches time for the rest of the rate."""
    pitched_hz = round(RATE_HZ * (rate if semitones is None else 2 ** (semitones / 12)))
    filters = f"aresample={RATE_HZ},asetrate={pitched_hz},aresample={RATE_HZ}"
    if semitones is not None:
        filters += f",atempo={rate * RATE_HZ / pitched_hz}"
    command = ["ffmpeg", "-nostdin", "-loglevel", "error", "-i", str(piece), "-af", filters]
    done = subprocess.run([*command, "-ac", "2", "-f", "f32le", "-"], capture_output=True, check=True)
    audio = np.frombuffer(done.stdout, "<f4").reshape(-1, 2)
    return audio * (LEVEL_RMS / audio.std())


def runs_of_bars(random: Generator, bars: int) -> np.ndarray:
    """Rows of a first bar and an end: straight through, with a loop of one or four bars, or with a skip."""
    first = pick(random, [0, 4, 8])
    turn, end = first + pick(random, [20, 24]), min(bars, first + MOST_PLAYED_BARS)
    loops = [[(first, turn), *[(turn - length, turn)] * 2, (turn, end)] for length in (1, 4)]
    return np.array(pick(random, [[(first, end)]] * 3 + loops + [[(first, turn), (turn + 4, end)]]))


def dj_set(random: Generator, pieces: list[Path]) -> tuple[np.ndarray, list[Play]]:
    """In the order of their tempi. A track is blended in if it can be brought to the tempo before it."""
    chosen = [pieces[n] for n in random.choice(len(pieces), TRACKS_PER_SET, replace=False)]
    strangers, plays, mix, set_bpm = chosen[:STRANGERS_PER_SET], list[Play](), None, np.inf
    for piece in sorted(chosen, key=bpm):
        blend_bars = pick(random, BLEND_BARS) * bool(abs(set_bpm / bpm(piece) - 1) <= MOST_TEMPO_CHANGE)
        if not blend_bars:
            set_bpm = bpm(piece) * (1 + random.uniform(-MOST_TEMPO_CHANGE, MOST_TEMPO_CHANGE))
        # A whole number of samples a second, as ffmpeg needs.
        rate = round(RATE_HZ * set_bpm / bpm(piece)) / RATE_HZ
        audio, lines_s = on_a_deck(piece, rate, pick(random, SEMITONES)), bar_lines_s(piece)
        lines_s = lines_s[lines_s / rate * RATE_HZ < len(audio)]
        edges = np.round(lines_s[runs_of_bars(random, len(lines_s) - 1)] / rate * RATE_HZ).astype(int)
        track = Record(np.concatenate([audio[a:b] for a, b in edges]), np.zeros((0, 3)), np.zeros((1, 5)))
        blend_s = blend_bars * 240 / set_bpm
        mix = sets.joined(mix, track, blend_s) if mix else track
        turns = len(mix.audio) - len(track.audio) + np.cumsum([0, *(edges[:, 1] - edges[:, 0])])
        runs_s = np.column_stack([turns[:-1], turns[1:], edges[:, 0] * rate]) / RATE_HZ
        plays.append(Play(piece, piece not in strangers, rate, runs_s, blend_s))
    assert mix
    return mix.audio, plays


def in_a_room(random: Generator, audio: np.ndarray) -> np.ndarray:
    """In mono, with as much reverberation as direct sound."""
    times_s = np.arange(int(REVERBERATION_S * RATE_HZ)) / RATE_HZ
    response = random.normal(size=len(times_s)) * (times_s > 0.01) * 1000 ** (-times_s / REVERBERATION_S)
    response /= np.linalg.norm(response)
    response[0] = 1
    music = signal.oaconvolve(audio.mean(axis=1), response.astype(np.float32))[: len(audio)]
    crowd = signal.lfilter(*signal.butter(1, 2000, fs=RATE_HZ), random.normal(size=len(music)))
    sound = music / music.std() + 10 ** (CROWD_DB / 20) * crowd / crowd.std()
    return LEVEL_RMS * signal.sosfilt(
        signal.butter(2, MICROPHONE_HZ, "band", fs=RATE_HZ, output="sos"), sound
    )
