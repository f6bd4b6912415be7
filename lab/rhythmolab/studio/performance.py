"""Plays an arrangement: the notes, the fills and gaps between its parts, risers and rolls."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from . import instruments
from .arrangement import Line, Part, arrange, bar_starts
from .chance import gain_db, pick
from .desk import DRUMS, MUSIC, SOLO, Channel, MixingDesk
from .forms import Form, role_of

SCALE = [0, 2, 4, 5, 7, 9, 11]
ACCENTS = {"X": 1.0, "x": 0.72, "o": 0.4}
KIT_DB = {"kick": 3, "snare": -2, "tom": -2, "hat": -14, "ride": -18, "shaker": -15, "crash": -13}
PEAKS = ("chorus", "drop")


@dataclass
class Record:
    audio: np.ndarray  # a row for each sample, left and right
    beats: np.ndarray  # rows of time, position in the bar and beats in the bar
    # Rows of start, role, the number of its material, whether it is dance music, and the track's number.
    sections: np.ndarray


def channels(random: Generator, style: str) -> dict[str, Channel]:
    """Two instruments for each layer, as `kick0` and `kick1`, and one for each soloist."""
    takes, found = 3 if style == "band" else 1, dict[str, Channel]()
    guitars = ["guitar", "keys"] if style == "band" else ["keys", "lead", "pluck"]
    kinds = {"bass": ["bass"], "chords": [*guitars, "keys"], "chords2": [*guitars[:2], guitars[0]]}
    kinds |= {"pad": ["pad"], "arpeggio": ["pluck", "keys"]}
    levels_db = KIT_DB | {"bass": -4, "chords": -8, "chords2": -8, "pad": -12, "arpeggio": -11}
    widths = {"chords": 0.4, "chords2": 0.85, "pad": 0.85, "arpeggio": 0.4, "crash": 0.7, "ride": 0.4}
    for layer, level_db in levels_db.items():
        gain = gain_db(random, level_db + {"band": -4, "pop": 0, "dance": 2}[style] * (layer == "kick"), 2.5)
        for number in "01":
            if number == "1" and style == "band" and layer in (*KIT_DB, "bass"):
                found[layer + "1"] = found[layer + "0"]
                continue
            is_drum = layer in KIT_DB
            sound = (
                instruments.drum(random, layer)
                if is_drum
                else instruments.pitched(random, pick(random, kinds[layer]))
            )
            pan = 0 if layer in ("kick", "bass", "snare") else pick(random, [0, random.uniform(-0.9, 0.9)])
            width = random.uniform(0.4, 1) if random.random() < widths.get(layer, 0) else 0
            found[layer + number] = Channel(sound, gain, DRUMS if is_drum else MUSIC, pan, width, takes)
    voice = gain_db(random, -3, 2)
    found["voice"] = Channel(instruments.singer(random), voice, SOLO)
    found["rap"] = Channel(instruments.singer(random, is_rapping=True), voice, SOLO)
    found["backing"] = Channel(instruments.singer(random), voice * gain_db(random, -7, 2), SOLO, width=0.9)
    for name in ("lead", "lead2"):
        lead = instruments.pitched(random, pick(random, ["lead", "lead", *guitars]))
        width = pick(random, [0, 0.4, 0.8]) * (style != "band")
        found[name] = Channel(lead, gain_db(random, -6, 2), SOLO, random.normal(0, 0.2), width, takes)
    found["sweep"] = Channel(instruments.sweep(random), gain_db(random, -10, 3), SOLO, width=0.8)
    return found


class Band:
    def __init__(self, random: Generator, form: Form, is_steady: bool) -> None:
        self.random, self.style = random, form.style
        is_human = form.style == "band"
        self.bar = 12 if is_human and not is_steady and random.random() < 0.08 else 16
        self.bar = 4 * form.beats_per_bar if form.beats_per_bar else self.bar
        self.is_compound = form.is_compound
        self.parts = arrange(random, form, self.bar)
        steps = np.arange(bar_starts(self.parts)[-1] * self.bar + 64)
        drift = (
            np.cumsum(random.normal(0, 4e-4, len(steps))) * (is_human and not is_steady) * random.integers(2)
        )
        self.step_s = 15 / form.bpm
        self.steps_s = np.cumsum(self.step_s * np.exp(drift - drift.mean())) - self.step_s + 0.05
        self.swing = pick(random, [0, 0, 0, 0, 0, 0, 0.4, 0.66]) * (form.style != "dance")
        self.looseness_s = random.uniform(0.002, 0.012) * is_human
        self.unevenness = random.uniform(0.05, 0.2) * is_human
        self.key = int(random.integers(-5, 7))
        self.voice = pick(random, [52, 55, 60, 62])
        self.channels = channels(random, form.style)
        self.desk = MixingDesk(random, self.steps_s[-64] + 2)
        self.kicks_s: list[float] = []
        self.fills, self.crashes, self.effects = random.random(3) ** [0.5 if is_human else 1, 0.7, 1]
        self.is_lively = not form.is_sketch
        if form.is_sketch:
            self.fills = self.crashes = self.effects = self.swing = 0.0

    def time_s(self, step: float) -> float:
        whole = int(max(step, 0))
        # In a compound metre the second sixteenth is the second third, and the others share the last.
        late = (0, 1 / 3, 2 / 3, -1 / 3) if self.is_compound else [self.swing * x for x in (0, 0.5, 1, 0.5)]
        return self.steps_s[whole] + (step - whole + late[whole % 4]) * self.step_s

    def play(
        self, name: str, step: float, pitches: list[int], steps: float, gain: float, take: int = -1
    ) -> None:
        channel, (late, loud) = self.channels[name], self.random.standard_normal(2)
        time_s = self.time_s(step) + late * (0.012 if take >= 0 else self.looseness_s)
        gain *= np.exp(loud * (0.15 if take >= 0 else self.unevenness))
        take = take if take >= 0 else int(abs(late) * 1000) % channel.takes
        self.desk.play(channel, time_s, tuple(pitches), steps * self.step_s, gain, take)
        if name.startswith("kick"):
            self.kicks_s.append(time_s)

    def pitch(self, part: Part, degree: int, lowest: int | None = None) -> int:
        """In the octave from `lowest` up, if that is given."""
        pitch = self.key + part.harmony.semitones + SCALE[degree % 7] + 12 * (degree // 7)
        return pitch if lowest is None else lowest + (pitch - lowest) % 12

    def play_line(self, part: Part, layer: str, line: Line, first: int, silent: range) -> None:
        name, total, pattern = f"{layer}{line.instrument}", part.bars * self.bar, line.pattern
        period = max(16 // len(pattern), 1) * len(pattern) if self.bar == 16 else self.bar
        pattern = "Xxx." if self.is_compound and layer in ("hat", "arpeggio") else pattern
        symbols = [pattern[step % period % len(pattern)] for step in range(total)]
        # A player adds and drops notes, and a machine does not.
        slips = self.random.random(total // 2) < 0.2 * self.unevenness * (layer != "pad")
        for step in map(int, 2 * np.flatnonzero(slips)):
            symbols[step] = "x" if symbols[step] == "." else "."
        changes = [n for n in range(0, total, self.bar // 2) if n % self.bar == 0 or layer == "pad"]
        steps = changes if layer == "pad" else [step for step, symbol in enumerate(symbols) if symbol != "."]
        for count, (step, end) in enumerate(zip(steps, [*steps[1:], total], strict=False)):
            if step // self.bar not in line.bars or step in silent:
                continue
            root = part.harmony.root(2 * step // self.bar)
            if layer in KIT_DB:
                pitches = [0]
            elif layer == "bass":
                pitches = [self.pitch(part, root + (4 if (step % 16, end - step) == (14, 2) else 0), 31)]
            elif layer == "arpeggio":
                pitches = [
                    self.pitch(part, root + 2 * (count % 3), 60 + 5 * (count % 2) + 7 * line.instrument)
                ]
            else:
                lowest = {"chords": 48, "chords2": 43, "pad": 57}[layer] + 9 * line.instrument
                pitches = sorted(self.pitch(part, root + 2 * tone, lowest) for tone in range(3))
            gain = part.gain * line.gain * ACCENTS.get(symbols[step], 1)
            self.play(name, first + step, pitches, 1 if layer in KIT_DB else min(end - step, 16), gain)

    def play_tune(self, part: Part, first: int) -> None:
        is_sung = part.soloist in ("voice", "rap")
        for step, length, degree, syllable in part.tune:
            if step < part.bars * self.bar - 4 and first + step >= 0:
                root = part.harmony.root(2 * max(step, 0) // self.bar)
                # A long note leans to the chord.
                degree -= length >= 3 and (degree - root) % 7 in (1, 3, 5)
                low, high = (
                    self.pitch(part, degree + n) + (self.voice // 12 + (not is_sung)) * 12 for n in (0, 2)
                )
                self.play(part.soloist, first + step, [low], length, part.gain, syllable if is_sung else -1)
                if part.has_backing and is_sung:
                    self.play("backing", first + step, [low, high], length, part.gain, syllable)

    def play_fill(self, end: int, steps: int, gain: float) -> None:
        for step in range(end - steps, end, pick(self.random, [1, 1, 2])):
            if self.random.random() < 0.85:
                self.play(
                    pick(self.random, ["snare0", "tom0"]), step, [2 * ((end - step) // 3)], 1, 0.8 * gain
                )

    def play_build(self, first: int, end: int) -> None:
        """A roll that doubles its speed, under a riser."""
        random = self.random
        if random.random() < (0.7 if self.is_lively else 0.9):
            name, step = pick(random, ["snare1", "snare1", "kick1"]), float(first)
            is_even = random.random() < 0.25
            while step < end:
                share = (step - first) / (end - first)
                self.play(name, step, [0], 1, 0.25 + 0.5 * share)
                step += 1 if is_even or share >= 0.625 else 2 if share >= 0.25 else 4
        if random.random() < (0.75 if self.is_lively else 0.4):
            # The desk rounds lengths to quarters of an octave.
            length_s = 2 ** (np.floor(4 * np.log2((end - first) * self.step_s)) / 4)
            self.desk.play(self.channels["sweep"], self.time_s(end) - length_s, (0,), length_s, 1, 0)

    def play_part(self, part: Part, first: int, following: str) -> None:
        random, total, is_machine = self.random, part.bars * self.bar, self.style != "band"
        end, leads_to_peak = first + total, following in PEAKS and part.name not in PEAKS
        # The rhythm section often stops just before a new part, and now and then within one.
        stop = pick(random, [2, 4, 4, 8, 16]) * (random.random() < (0.5 if leads_to_peak else 0.25))
        stop *= self.is_lively or random.random() < 0.3
        silent = range(total - stop, total)
        if self.is_lively and not stop and random.random() < 0.15:
            middle = self.bar * pick(random, [0, part.bars // 2, int(random.integers(part.bars))])
            silent = range(middle - self.bar, middle) if middle else range(self.bar)
        for layer, line in part.lines.items():
            stops = layer in ("kick", "hat", "ride", "bass") or random.random() < 0.5
            self.play_line(part, layer, line, first, silent if stops else range(0))
        self.play_tune(part, first)
        if "snare" in part.lines and part.bars - 1 in part.lines["snare"].bars:
            for bar in range(1, part.bars + 1):
                if random.random() < self.fills * (
                    0.9 if bar == part.bars else (0.5, 0.04, 0.1, 0.04)[bar % 4]
                ):
                    self.play_fill(first + bar * self.bar, pick(random, [2, 4, 4, 8]), part.gain)
        if "kick" in part.lines and 0 in part.lines["kick"].bars:
            for bar in range(part.bars):
                chance = 1.3 if bar == 0 else (0.35, 0.02, 0.1, 0.02)[bar % 4] * (1 + (part.name in PEAKS))
                if random.random() < self.crashes * chance + 0.4 * (bar == 0 and part.name in PEAKS):
                    self.play(f"crash{bar % 2}", first + bar * self.bar, [0], 1, part.gain)
        if part.name == "build" or (is_machine and leads_to_peak and random.random() < 0.5 * self.effects):
            bars = (
                part.bars
                if part.name == "build" and random.random() < 0.6
                else min(part.bars, pick(random, [2, 4]))
            )
            self.play_build(end - bars * self.bar, end - stop)
        elif is_machine and random.random() < 0.6 * self.effects:
            self.desk.play(self.channels["sweep"], self.time_s(end) - 1, (0,), 1, 0.6, 0)
        if is_machine and random.random() < 0.6 * self.effects:
            self.desk.play(self.channels["sweep"], self.time_s(first), (-1,), 2, 0.7, 0)

    def produce(self, part: Part, first: int, following: str) -> None:
        """Filter sweeps, and the gap before a peak."""
        random, end = self.random, first + part.bars * self.bar
        from_s, to_s = self.time_s(first), self.time_s(end)
        if (
            self.is_lively
            and self.style != "band"
            and part.name in ("intro", "build", "pre", "breakdown", "break", "bridge")
        ):
            if random.random() < 0.4:
                self.desk.filter(MUSIC, from_s, to_s, True, [1, pick(random, [0, 0.7])])
            if part.name == "build" and random.random() < 0.6:
                self.desk.filter(slice(0, 2), from_s, to_s, False, [0, 1])
        if following in PEAKS and random.random() < {"band": 0.1, "pop": 0.25, "dance": 0.45}[self.style] * (
            0.3 + 0.7 * self.is_lively
        ):
            gap_s = self.time_s(end - pick(random, [2, 4, 4, 8, 16]))
            self.desk.stretch(slice(0, 2), gap_s, to_s - 0.015)[:] *= pick(random, [0.03, 0.2])


def record(random: Generator, form: Form, is_steady: bool = False) -> Record:
    """A steady one is in four, and keeps its tempo exactly."""
    band = Band(random, form, is_steady)
    firsts, names = bar_starts(band.parts) * band.bar, [part.name for part in band.parts]
    for step in (band.play_part, band.produce):
        for part, first, following in zip(band.parts, firsts, [*names[1:], ""], strict=False):
            step(part, int(first), following)
    if band.is_lively and form.style != "band" and random.random() < (0.7 if form.style == "dance" else 0.25):
        band.desk.duck(band.kicks_s, random.uniform(0.3, 0.9), 3 * band.step_s)
    fades = form.style != "dance" and random.random() < 0.3
    squeeze = random.uniform(0.5 if form.style == "dance" else 0.1, 1)
    audio = (
        band.desk.bounce()
        if form.is_sketch
        else band.desk.master(squeeze, random.uniform(8, 20) if fades else 0.5)
    )
    times_s, metre = band.steps_s[: firsts[-1] : 4], band.bar // 4
    beats = np.stack([times_s, np.arange(len(times_s)) % metre + 1, np.full(len(times_s), metre)], axis=1)
    # A pre-chorus and a post-chorus are material of their own.
    sections = [
        [band.steps_s[first], role_of(name), names.index(name), form.style == "dance", 0]
        for first, name in zip(firsts, names, strict=False)
    ]
    return Record(audio, beats, np.array(sections))
