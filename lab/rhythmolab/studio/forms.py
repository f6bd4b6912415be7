"""The order and the length of a record's parts: the Harmonix Set's songs, and the usual plans of others."""

import csv
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from .chance import pick

# A part's role, in the order of src/structure/labels/roles.rs. A peak is a chorus or a drop, and a lull
# is a bridge or a breakdown.
ROLES = ["intro", "verse", "build", "peak", "lull", "solo", "outro"]
ROLE_OF = {"groove": "verse", "pre": "build", "chorus": "peak", "post": "peak", "drop": "peak"}
ROLE_OF |= {"bridge": "lull", "breakdown": "lull", "break": "lull", "riff": "solo"}
# The first pattern that a label of the Harmonix Set holds gives its part.
PARTS = {"prechorus|build": "pre", "postchorus": "post", "intro|fadein|opening": "intro", "outro": "outro"}
PARTS |= {
    "solo|gtr": "solo",
    "inst|riff|transition": "riff",
    "chorus|refrain": "chorus",
    "verse|rap": "verse",
}
PARTS |= {"bridge": "bridge", "break": "break"}


@dataclass(frozen=True)
class Form:
    style: str  # band, pop or dance
    bpm: float
    parts: list[tuple[str, int]]  # each with its bars
    # As it leaves a sequencer before any production: exact, dry, and mostly without a tune.
    is_sketch: bool = False
    # Without it the band chooses between three and four.
    beats_per_bar: int | None = None
    is_compound: bool = False


def role_of(part: str) -> int:
    return ROLES.index(ROLE_OF.get(part, part))


def read_harmonix(dataset: Path, measured: list[Path]) -> list[Form]:
    """The forms in the set's folder `dataset`, but for those of the songs that are measured on."""
    names = [re.sub("[^a-z0-9]", "", piece.stem) for piece in measured]
    forms = list[Form]()
    for row in csv.DictReader((dataset / "metadata.csv").read_text().splitlines()):
        lines = [line.split() for line in (dataset / f"segments/{row['File']}.txt").read_text().splitlines()]
        lines = [line for line in lines if line]
        beats = np.loadtxt(dataset / f"beats_and_downbeats/{row['File']}.txt")
        # The last downbeat's bar counts too.
        bars = np.diff(np.searchsorted(beats[beats[:, 1] == 1, 0], [float(line[0]) - 0.3 for line in lines]))
        labels = [
            (line[1], int(n)) for line, n in zip(lines, bars, strict=False) if n and line[1] != "silence"
        ]
        parts = [(next((PARTS[k] for k in PARTS if re.search(k, label)), ""), n) for label, n in labels]
        is_measured = any(row["File"].split("_", 1)[1] in name for name in names)
        if len(parts) > 3 and all(part and n <= 32 for part, n in parts) and not is_measured:
            is_pop = row["Genre"] in ("Pop", "Hip-Hop", "Dance/Electronic", "R&B", "Reggaeton")
            is_band = not is_pop or (row["Genre"] == "Pop" and len(forms) % 3 == 0)
            forms.append(Form("band" if is_band else "pop", float(row["BPM"]), parts))
    return forms


def planned(random: Generator, style: str, bpm: float, plan: str, bars: dict[str, list[int]]) -> Form:
    """A part with a question mark may be left out. One that returns mostly keeps its length."""
    usual = {part: pick(random, lengths) for part, lengths in bars.items()}
    names = [word.rstrip("?") for word in plan.split() if word[-1] != "?" or random.random() < 0.5]
    return Form(
        style, bpm, [(n, usual[n] if random.random() < 0.8 else pick(random, bars[n])) for n in names]
    )


def refrain_song(random: Generator) -> Form:
    """AABA and its relatives, which have no chorus."""
    plans = [
        "intro verse verse bridge verse solo? bridge verse outro?",
        "intro? verse verse bridge verse bridge verse verse? outro",
        "intro? verse verse solo verse verse? solo? verse outro?",
        "intro verse bridge verse bridge solo? verse bridge? outro",
    ]
    verse = pick(random, [7, 8, 8, 8, 10, 12, 12, 14, 16])
    bars = {"intro": [2, 4, 4, 8], "verse": [verse], "solo": [verse], "bridge": [8, 8, 8, 6, 9, 10, 16]}
    return planned(random, "band", random.uniform(85, 160), pick(random, plans), bars | {"outro": [2, 4, 8]})


def rock_song(random: Generator) -> Form:
    plans = [
        "intro intro? verse pre chorus riff? verse pre chorus bridge solo? pre? chorus chorus? outro",
        "intro intro? verse verse? chorus riff verse chorus solo solo? verse? chorus outro outro?",
        "intro verse chorus verse chorus bridge bridge? solo? chorus outro?",
        "intro? chorus verse chorus verse chorus bridge? solo? chorus outro?",
        "intro? verse chorus verse chorus",
    ]
    bars = {part: [4, 8, 8, 8] for part in ("intro", "pre", "riff", "outro")}
    bars |= {part: [8, 8, 8, 8, 16, 16, 12, 10, 6, 9] for part in ("verse", "chorus", "bridge", "solo")}
    return planned(random, "band", random.uniform(80, 185), pick(random, plans), bars)


def dance_track(random: Generator) -> Form:
    plans = [
        "intro intro? groove build drop drop? breakdown build drop drop? outro",
        "intro groove groove? breakdown build drop drop? groove? breakdown build? drop outro outro?",
        "intro intro? groove verse breakdown? build drop drop? groove? outro",
        "intro groove? verse verse? build drop groove? verse build drop outro?",
        "intro breakdown? build drop drop? breakdown breakdown? build drop outro?",
        "intro? build drop groove verse breakdown? build drop drop? outro",
        "intro groove build drop breakdown? drop? outro?",
    ]
    bars = {part: [8, 8, 16, 16] for part in ("intro", "groove", "verse", "breakdown")}
    bars |= {"build": [4, 8, 8, 8, 16], "drop": [8, 16, 16, 16, 24, 32], "outro": [2, 4, 8, 8, 16]}
    bpm = round(random.uniform(*pick(random, [(120, 134), (120, 134), (136, 156), (160, 200), (100, 120)])))
    return planned(random, "dance", bpm, pick(random, plans), bars)


def sketch(random: Generator) -> Form:
    plans = ["intro groove? build drop", "intro groove? build? drop breakdown build? drop outro?"]
    plans += [
        "groove breakdown build? drop outro?",
        "intro? verse chorus verse chorus bridge? chorus? outro?",
    ]
    plan, parts = pick(random, plans), "intro groove build drop breakdown outro verse chorus bridge".split()
    style, bars = "pop" if "verse" in plan else "dance", {part: [8, 8, 8, 16] for part in parts}
    return replace(planned(random, style, random.uniform(95, 150), plan, bars), is_sketch=True)


def loop(random: Generator) -> Form:
    """One part for minutes, in which nothing must be found."""
    return Form("dance", random.uniform(85, 170), [("groove", int(random.integers(48, 128)))], is_sketch=True)


def draw(random: Generator, harmonix: list[Form]) -> Form:
    plans = [None] * 16 + [refrain_song] * 4 + [rock_song] * 6 + [dance_track] * 12 + [sketch] * 6 + [loop]
    plan = pick(random, plans)
    return plan(random) if plan else pick(random, harmonix)
