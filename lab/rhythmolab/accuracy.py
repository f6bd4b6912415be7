"""Analyses the sets of a corpus, and lays the figures out as the docs' tables."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from . import claims, mixes, playing, presets, recognition, studies
from .corpus import half_of, pieces
from .network import SHIPPED, without_half
from .programs import Report, on_all_cores, report, with_weights
from .scoring import SCORERS, Reports
from .training.validation import held_out

# Each table's rows, which are a set and flags for `analyze`, and its columns.
TABLES = {
    "onsets": (["onsets"], "F_50ms F_25ms median_error_ms"),
    "beats": (
        ["beats", "songs", "grids", "drops", "sections"],
        "beat_F downbeat_F hindsight_beat_F hindsight_downbeat_F",
    ),
    "grids": (["grids"], "grid_bpm grid_octave grid_beats grid_bars grid_ready wrong_in_doubted_fifth"),
    "sections": (
        ["songs", "sections"],
        "alerts_F_3s alerts_F_0.5s boundaries_F_3s boundaries_F_0.5s sections_F_3s sections_F_0.5s",
    ),
    "labels": (["songs"], "letters_F role_accuracy peak_F countdown_precision countdown_recall"),
    "drops": (["drops"], "recall_3s recall_0.5s alerts_per_minute median_delay_s peak_F drop_alert_F"),
    "warnings": (["drops"], "warning_precision warning_recall"),
    "rhythmogram": (["songs --method rhythm", "sections --method rhythm"], "sections_F_3s sections_F_0.5s"),
}
# The tables whose figures on `songs` and `drops` depend on numbers that were fitted to them.
CALIBRATED = ["sections", "labels", "drops", "warnings"]
STUDIES: dict[str, Callable[[Path], studies.Rows]] = {"sets": mixes.table, "presets": presets.table}
STUDIES |= {"recognition": recognition.table} | studies.TABLES | playing.TABLES | claims.TABLES
NAMES = [*TABLES, *STUDIES]


def figures_of(name: str, reports: Reports) -> Report:
    figures = SCORERS[name](reports)
    return {"pieces": len(reports)} | {
        k: None if np.isnan(v) else round(float(v), 3) for k, v in figures.items()
    }


@cache
def score(folder: Path, *flags: str, weights: Path | None = None, halves: bool = False) -> Report:
    """The figures of a set. Other `weights` go through the probe.

    With `halves`, each piece gets the version of them that has not heard its half.
    """
    files = pieces(folder)
    if weights and halves:
        unheard = [
            with_weights([x for x in files if half_of(x) == n], without_half(weights, n)) for n in (0, 1)
        ]
        return figures_of(folder.name, unheard[0] | unheard[1])
    if weights:
        return figures_of(folder.name, with_weights(files, weights))
    reports = on_all_cores(lambda piece: report("analyze", piece, "--no-cache", *flags), files)
    return figures_of(folder.name, dict(zip(files, reports, strict=True)))


@cache
def cross_validated(folder: Path, weights: Path = SHIPPED) -> Report:
    files, reports = pieces(folder), held_out(folder.parent, weights)
    return figures_of(folder.name, {piece: reports[piece] for piece in files})


def rows(corpus: Path, name: str) -> studies.Rows:
    sets, columns = TABLES[name]
    yield ["set", "pieces", *columns.split()]
    for row in sets:
        folder, *flags = row.split()
        is_fitted = name in CALIBRATED and folder in ("songs", "drops")
        figures = cross_validated(corpus / folder) if is_fitted else score(corpus / folder, *flags)
        values = (figures.get(column) for column in columns.split())
        yield [f"`{row}`", figures["pieces"], *("" if value is None else f"{value:.3f}" for value in values)]


def show(corpus: Path, name: str) -> bool:
    """Prints a table in Markdown. Returns whether it is whole, and none of its checks failed."""
    print(f"\n## {name}\n")
    try:
        header, *body = STUDIES[name](corpus) if name in STUDIES else rows(corpus, name)
    except FileNotFoundError as error:
        print(f"Not measured: {error}")
        return False
    rule: list[object] = ["---"] * len(header)
    for row in (header, rule, *body):
        print("|", " | ".join(map(str, row)), "|", flush=True)
    return not any(studies.FAILED in row for row in body)
