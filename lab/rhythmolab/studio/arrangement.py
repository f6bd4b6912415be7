"""Who plays what in each part of a form."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from . import writing
from .chance import gain_db, pick
from .forms import Form

LAYERS = ["kick", "snare", "hat", "ride", "shaker", "bass", "chords", "chords2", "pad", "arpeggio"]
# How likely each of those is to play in a part.
CHANCES = {
    "intro": [0.45, 0.35, 0.45, 0.1, 0.2, 0.35, 0.8, 0.2, 0.35, 0.45],
    "verse": [0.85, 0.8, 0.75, 0.08, 0.25, 0.75, 0.75, 0.15, 0.25, 0.3],
    "groove": [1.0, 0.8, 0.9, 0.3, 0.45, 0.9, 0.45, 0.2, 0.25, 0.45],
    "pre": [0.75, 0.7, 0.65, 0.3, 0.3, 0.75, 0.85, 0.4, 0.5, 0.35],
    "build": [0.4, 0.2, 0.35, 0.05, 0.2, 0.2, 0.7, 0.3, 0.6, 0.5],
    "chorus": [0.97, 0.95, 0.7, 0.6, 0.5, 0.97, 0.95, 0.8, 0.65, 0.4],
    "drop": [1.0, 0.92, 0.9, 0.65, 0.55, 1.0, 0.75, 0.7, 0.5, 0.55],
    "bridge": [0.65, 0.6, 0.5, 0.3, 0.3, 0.75, 0.8, 0.45, 0.55, 0.35],
    "breakdown": [0.12, 0.15, 0.25, 0.03, 0.15, 0.2, 0.65, 0.15, 0.85, 0.5],
    "solo": [0.95, 0.9, 0.7, 0.45, 0.3, 0.95, 0.9, 0.5, 0.35, 0.3],
}
LIKE = {"post": "chorus", "riff": "solo", "break": "breakdown", "outro": "intro"}
LEVEL_DB = {
    "intro": -1.5,
    "chorus": 1.5,
    "post": 1.5,
    "drop": 1.5,
    "breakdown": -2,
    "build": -1.5,
    "solo": 0.7,
}
# The parts whose chords another often borrows.
BORROWS = {
    "intro": "verse chorus drop",
    "outro": "chorus verse intro drop",
    "post": "chorus",
    "break": "verse",
}
BORROWS |= {
    "solo": "verse verse chorus",
    "riff": "intro chorus verse",
    "build": "drop breakdown",
    "breakdown": "drop",
}


@dataclass(frozen=True)
class Line:
    pattern: str
    instrument: int
    gain: float
    bars: range = range(999)


@dataclass(frozen=True)
class Part:
    name: str
    harmony: writing.Harmony
    lines: dict[str, Line]
    tune: writing.Tune = field(default_factory=list)
    soloist: str = "voice"  # or lead, lead2 or rap
    has_backing: bool = False
    gain: float = 1.0
    bars: int = 0


class Arranger:
    """Holds a record's habits, so that its parts have as much in common as a real one's."""

    def __init__(self, random: Generator, form: Form, bar: int) -> None:
        self.random, self.form, self.bar = random, form, bar
        self.is_dance = form.style == "dance"
        # How much the sound changes from part to part. A small band may change nothing but the tune.
        has_chorus = any(name in ("chorus", "drop") for name, _ in form.parts)
        self.contrast = (
            random.uniform(0.4 if self.is_dance else 0.15, 1) if has_chorus else random.uniform(0, 0.5)
        )
        self.contrast = 1.0 if form.is_sketch else self.contrast
        self.one_loop = random.random() < {"band": 0.12, "pop": 0.5, "dance": 0.45}[form.style]
        self.is_tuneless = form.is_sketch and (len(form.parts) == 1 or random.random() < 0.7)
        self.is_sung = random.random() < (0.4 if self.is_dance else 0.92)
        self.is_rapped = form.style == "pop" and random.random() < 0.3
        self.lacks = {
            layer for layer in LAYERS[2:] if layer not in ("bass", "chords") and random.random() < 0.25
        }
        if not self.is_dance and random.random() < 0.07:
            self.lacks |= set(LAYERS[:5])
        self.usual = {layer: self.line(layer) for layer in LAYERS}
        self.band = {x for x, chance in zip(LAYERS, CHANCES["solo"], strict=True) if random.random() < chance}
        self.loop = writing.harmony(random, loops=True)
        self.written: dict[str, Part] = {}

    def line(self, layer: str) -> Line:
        random, pattern = self.random, writing.pattern(self.random, layer)
        if (
            layer == "kick"
            and self.form.style != "band"
            and random.random() < (0.7 if self.is_dance else 0.25)
        ):
            pattern = "X..."
        return Line(pattern, int(random.integers(2)), gain_db(random, 0, 1.5))

    def write(self, name: str) -> Part:
        if name in self.written:
            return self.written[name]
        random, lines = self.random, {}
        for layer, chance in zip(LAYERS, CHANCES[LIKE.get(name, name)], strict=True):
            is_own = random.random() < self.contrast + 0.4 * (
                name in ("intro", "build", "breakdown", "break")
            )
            if layer not in self.lacks and (random.random() < chance if is_own else layer in self.band):
                lines[layer] = (
                    self.line(layer) if random.random() < 0.6 * self.contrast else self.usual[layer]
                )
        lines = lines if set(lines) - {"hat", "ride", "shaker"} else lines | {"chords": self.usual["chords"]}
        names = [other for other, _ in self.form.parts]
        lenders = [
            x for x in BORROWS.get(name, "").split() if x in names and (x in self.written or x not in BORROWS)
        ]
        lender = self.write(pick(random, lenders)) if lenders and random.random() < 0.75 else None
        if lender:
            harmony = lender.harmony
        elif self.one_loop and random.random() < (0.5 if name == "bridge" else 0.9):
            harmony = self.loop
        else:
            harmony = writing.harmony(
                random, loops=random.random() < (0.3 if self.form.style == "band" else 0.7)
            )
            harmony = replace(harmony, semitones=pick(random, [0, 0, 0, 5, 3, -2]) if name == "bridge" else 0)
        if lender and name in ("solo", "outro", "post") and random.random() < 0.6:
            lines = lender.lines
        gain = gain_db(random, LEVEL_DB.get(name, 0) * (0.3 + self.contrast), 0.7)
        self.written[name] = self.with_tune(Part(name, harmony, lines, gain=gain), lender)
        return self.written[name]

    def with_tune(self, part: Part, lender: Part | None) -> Part:
        random, name = self.random, part.name
        if self.is_tuneless or random.random() < {
            "intro": 0.55,
            "groove": 0.5,
            "break": 0.6,
            "outro": 0.4,
            "drop": 0.1,
        }.get(name, 0):
            return part
        sung = {"intro": 0.2, "groove": 0.1, "solo": 0, "riff": 0, "drop": 0.4, "outro": 0.5, "post": 0.6}
        soloist = (
            "voice"
            if self.is_sung and random.random() < sung.get(name, 1)
            else pick(random, ["lead", "lead2"])
        )
        if self.is_rapped and name in ("verse", "bridge"):
            soloist = "rap"
        is_peak = name in ("chorus", "drop", "post")
        plans = (
            ["aaab", "abab", "abac", "aabc", "abcd", "aaba"]
            if soloist == "voice"
            else ["a", "ab", "aaab", "abac"]
        )
        plan = "abcdefghijklmnop" if name == "solo" or soloist == "rap" else pick(random, plans)
        density = 1.3 if soloist == "rap" else random.uniform(0.4, 0.8 if is_peak else 1.1)
        height = {"verse": 0, "solo": 7}.get(name, 4 if is_peak else 2) + int(random.integers(-1, 2))
        notes = writing.tune(random, self.bar, density, height, plan)
        if lender and lender.tune and name != "solo" and random.random() < (0.6 if self.is_dance else 0.25):
            notes = lender.tune
        has_backing = random.random() < (0.8 if is_peak else 0.12 if name == "verse" else 0.4)
        return replace(part, tune=notes, soloist=soloist, has_backing=has_backing)

    def perform(self, name: str, bars: int, earlier: list[Part]) -> Part:
        """A part as it is played this time: the first verse barer, the last chorus fuller or higher."""
        random, names = self.random, [part.name for part in earlier]
        if names[-1:] == [name] and name not in ("verse", "chorus") and random.random() < 0.6:
            del self.written[name]
        part = self.write(name)
        is_lively = not self.form.is_sketch
        lines, count = dict(part.lines), names.count(name)
        if count and random.random() < 0.3 + 0.6 * self.contrast:
            for layer in random.choice(LAYERS, 2):
                if layer not in self.lacks:
                    lines[layer] = self.line(layer) if random.random() < 0.3 else self.usual[layer]
        is_bare = {"verse": 0.4 * (count == 0), "chorus": 0.1 + 0.25 * (names[-1:] == ["bridge"])}.get(
            name, 0
        )
        if random.random() < is_bare * self.contrast * is_lively and set(lines) - set(LAYERS[:6]):
            entry = pick(random, [99, 99, bars // 2, 4])
            lines |= {
                x: replace(lines[x], bars=range(entry, 99))
                for x in LAYERS[: pick(random, [5, 6])]
                if x in lines
            }
        for layer, line in lines.items():
            # Instruments also come and go where no new section begins.
            if (
                random.random()
                < (0.2 if name in ("intro", "outro") else 0.08) * (0.3 + self.contrast) * is_lively
                and bars >= 8
            ):
                middle = 4 * (bars // 8)
                lines[layer] = replace(line, bars=range(middle) if name == "outro" else range(middle, 99))
        notes = part.tune
        if part.soloist in ("voice", "rap") and (
            name not in ("chorus", "post", "drop") or random.random() < 0.4
        ):
            notes = writing.resung(random, notes, random.uniform(0.03, 0.3 if name == "verse" else 0.12))
        harmony = part.harmony
        if name == "chorus" and count >= 2 and random.random() < 0.05:
            harmony = replace(harmony, semitones=pick(random, [1, 2]))
        gain = part.gain * gain_db(random, 0.3 * min(count, 2), 0.4)
        return replace(part, lines=lines, tune=notes, harmony=harmony, gain=gain, bars=bars)


def arrange(random: Generator, form: Form, bar: int) -> list[Part]:
    """`bar` is the sixteenths in a bar."""
    arranger, parts = Arranger(random, form, bar), list[Part]()
    for name, bars in form.parts:
        parts.append(arranger.perform(name, bars, parts))
    return parts


def bar_starts(parts: list[Part]) -> np.ndarray:
    return np.cumsum([0, *(part.bars for part in parts)])
