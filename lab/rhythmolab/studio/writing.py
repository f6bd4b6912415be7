"""Chords, tunes and patterns. Time is in sixteenths, and pitch in degrees of the scale."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .chance import pick

# A note's start, its length, its degree and its syllable.
Tune = list[tuple[int, int, int, int]]

KICKS = (
    "X.......X....... X.....X.X....... X.......X.X..... X.........X..... X..X..X...X..... X.X.......XX...."
)
KICKS += (
    " X......XX.X..... X..X....X..X.... X...X...X...X... X.X.X.X.X.X.X.X. X............... X..X..X.X..X..X."
)
PATTERNS = {
    "kick": KICKS.split(),
    "snare": 5 * ["....X.......X..."] + ["........X.......", "....X..o.o..X..o", "...X..X....X..X.", "X..."],
    "hat": ["X.x.", "X.x.", "x.x.", "X...", "..X.", "Xoxo", "ooXo", "X.xx", "x.x.x.xx"],
    "ride": ["X...", "X.x.", "..X."],
    "shaker": ["xoXo", "....X...", "..x.", "X.x."],
    "bass": ["X.x.", "X...", "X.......", "X" + 15 * ".", "..X.", "X..X..X.", "X.....x.", ".xXx"],
    "chords": ["X.x.", "X...", "X.......", "X" + 15 * ".", "..X.", "X..X..X.", "X...x.x...x.x.x.", "Xxxx"],
    "arpeggio": ["X.x.", "Xxxx", "X..x..x.", "x.x.xx.x"],
    "pad": ["X" + 15 * "."],
}


@dataclass(frozen=True)
class Harmony:
    roots: list[int]  # one for each half of a bar, in a cycle
    semitones: int = 0  # a change of key

    def root(self, half_bar: int) -> int:
        return self.roots[half_bar % len(self.roots)]


def pattern(random: Generator, layer: str) -> str:
    if layer in ("bass", "chords", "arpeggio", "shaker") and random.random() < 0.3:
        return "X" + "".join(pick(random, "x.." if n % 2 == 0 else "x.....") for n in range(1, 32))
    return pick(random, PATTERNS.get(layer, PATTERNS["chords"]))


def harmony(random: Generator, loops: bool) -> Harmony:
    """A loop of one to four chords, or a progression that runs for up to sixteen bars."""
    count = pick(random, [1, 2, 4, 4, 4, 4] if loops else [4, 4, 8, 8, 8, 16])
    roots = random.choice(7, count, p=[0.27, 0.08, 0.07, 0.2, 0.2, 0.16, 0.02])
    roots[0] = pick(random, [0, 0, 5, roots[0]])
    if count >= 8 and random.random() < 0.6:
        roots[count // 2 :][: count // 4] = roots[: count // 4]
    return Harmony(np.repeat(roots, pick(random, [1, 2, 2, 2, 4] if count < 16 else [1, 2])).tolist())


def phrase(random: Generator, steps: int, density: float, height: int) -> Tune:
    """May begin with an upbeat, and ends with a held note and a breath."""
    first, breath = pick(random, [0, 0, 0, 2, 4, -2, -4]), pick(random, [2, 4, 4, 8, 12, steps // 2])
    chances = np.minimum(density * np.resize([1, 0.25 * density, 0.8, 0.4 * density], steps + 4), 0.95)
    starts = [first] + [n for n in range(first + 1, steps - breath - 2) if random.random() < chances[n % 4]]
    degrees = height + np.cumsum(random.choice([-3, -2, -1, -1, 0, 0, 1, 1, 2, 3], len(starts))).clip(-4, 4)
    ends = [*starts[1:], max(steps - breath, starts[-1] + 2)]
    syllables = random.integers(10_000, size=len(starts))
    return [
        (a, min(b - a, 12), int(d), int(s))
        for a, b, d, s in zip(starts, ends, degrees, syllables, strict=True)
    ]


def tune(random: Generator, bar: int, density: float, height: int, plan: str) -> Tune:
    """Thirty-two bars of phrases, which return as the letters of `plan` do."""
    steps = bar * pick(random, [2, 2, 2, 4])
    phrases = {
        letter: phrase(random, steps, density, height + int(random.integers(-1, 2)))
        for letter in sorted(plan)
    }
    return [
        (start + steps * n, *note)  # type: ignore[misc]
        for n in range(32 * bar // steps)
        for start, *note in phrases[plan[n % len(plan)]]
    ]


def resung(random: Generator, notes: Tune, freedom: float) -> Tune:
    """With other words, and a share `freedom` of the notes moved or left out."""
    draws = random.random((len(notes), 2)) < freedom
    return [
        (start, length, degree + int(moved) * pick(random, [-2, -1, 1, 2]), int(random.integers(10_000)))
        for (start, length, degree, _), (moved, dropped) in zip(notes, draws, strict=True)
        if not dropped
    ]
