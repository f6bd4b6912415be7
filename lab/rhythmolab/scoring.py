"""Scores reports against people's labels. An event that came too late to use live is left out."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import mir_eval
import numpy as np

from .corpus import labels, onsets
from .programs import Report

DEADLINE_S = {"onsets": 0.05, "beats": 0.05, "alerts": 2.0, "boundaries": 8.0, "grid_beats": np.inf}
EDGE_S = 5.0  # a piece's own start and end are no boundaries to find, and a tracker needs time to settle
GRID_WINDOW_S = 0.035  # wide enough for the 26 ms by which MP3 decoders differ
PEAK_WINDOW_S = 1.0  # a cue this far from its drop is still on the right bar
WARNING_S = (0.5, 8.0)  # how long before a drop a warning is of use
# The first word that a label holds gives its role. As in the published work, a pre-chorus is verse.
ROLES = {"silence": "silence", "pre_?chorus": "verse", "intro": "intro", "outro|ending|fade": "outro"}
ROLES |= {"solo|inst|interlude": "solo", "chorus|refrain": "chorus", "verse": "verse", "bridge": "bridge"}
# The product's roles that these labels do not tell apart.
FOLDED = {"drop": "chorus", "build": "verse", "breakdown": "bridge"}

Reports = dict[Path, Report]
Figures = dict[str, float]


def in_time(report: Report, key: str) -> list[Report]:
    return [e for e in report.get(key, []) if e["detected_at"] - e["time"] <= DEADLINE_S[key] + 1e-6]


def times(events: list[Report], field: str = "time") -> np.ndarray:
    return np.array(sorted(event[field] for event in events), dtype=float)


def inside(times_s: np.ndarray, end_s: float) -> np.ndarray:
    return times_s[(times_s > EDGE_S) & (times_s < end_s - EDGE_S)]


def matches(truth: np.ndarray, found: np.ndarray, window_s: float) -> list[tuple[int, int]]:
    return mir_eval.util.match_events(truth, found, window_s) if len(truth) and len(found) else []


def f_measure(truth: np.ndarray, found: np.ndarray, window_s: float) -> float:
    return 2 * len(matches(truth, found, window_s)) / max(len(truth) + len(found), 1)


def mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else np.nan


def median(values: list[float]) -> float:
    return float(np.median(values)) if values else np.nan


def score_onsets(reports: Reports) -> Figures:
    """F pooled over all events."""
    errors_ms, near, total = [], 0, 0
    for piece, report in reports.items():
        truth, found = onsets(piece), times(in_time(report, "onsets"))
        errors_ms += [1000 * (found[j] - truth[i]) for i, j in matches(truth, found, 0.05)]
        near, total = near + len(matches(truth, found, 0.025)), total + len(truth) + len(found)
    f_measures = {"F_50ms": 2 * len(errors_ms) / total, "F_25ms": 2 * near / total}
    return f_measures | {"median_error_ms": median(errors_ms)}


def score_beats(reports: Reports) -> Figures:
    """Mean F at 70 ms after the first 5 s; downbeats where the labels count beats in the bar."""
    figures: Figures = {}
    for prefix, key in (("", "beats"), ("hindsight_", "grid_beats")):
        beat, downbeat = [], []
        for piece, report in reports.items():
            rows = [row for row in labels(piece, ".beats") if float(row[0]) >= EDGE_S]
            found = [e for e in in_time(report, key) if e["time"] >= EDGE_S]
            beat.append(f_measure(np.array([float(row[0]) for row in rows]), times(found), 0.07))
            if len(ones := np.array([float(row[0]) for row in rows if row[1:2] == ["1"]])):
                downbeat.append(f_measure(ones, times([e for e in found if e["bar_position"] == 1]), 0.07))
        figures |= {f"{prefix}beat_F": mean(beat), f"{prefix}downbeat_F": mean(downbeat)}
    return figures


def section_starts(piece: Path, label: str | None = None) -> tuple[np.ndarray, float]:
    rows = labels(piece, ".sections")
    known = [row for before, row in zip(rows, rows[1:], strict=False) if before[2] != "(unlabelled)"]
    end_s = float(rows[-1][1])
    return inside(np.array([float(row[0]) for row in known if label in (None, row[2])]), end_s), end_s


def score_sections(reports: Reports) -> Figures:
    """Mean hit-rate F at 3 s and 0.5 s, without the first and last boundary. `sections` has no deadline."""
    scores: dict[str, list[float]] = {}
    for piece, report in reports.items():
        truth, end_s = section_starts(piece)
        live = {key: times(in_time(report, key)) for key in ("alerts", "boundaries")}
        for key, found in (live | {"sections": times(report["sections"], "start")}).items():
            for window_s in (3, 0.5):
                score = f_measure(truth, inside(found, end_s), window_s)
                scores.setdefault(f"{key}_F_{window_s}s", []).append(score)
    return {name: mean(values) for name, values in scores.items()} | score_beats(reports)


def role_of(label: str) -> str | None:
    return next((role for words, role in ROLES.items() if re.search(words, label)), None)


def found_roles(report: Report) -> list[str]:
    """A report without roles is read as its cues are named: Intro, Drop, Breakdown, Outro or Section."""
    sections = report["sections"]
    music = [n for n, s in enumerate(sections) if s["kind"] != "silence"]
    by_place = {music[-1]: "outro", music[0]: "intro"} if music else {}
    by_kind = {"drop": "drop", "breakdown": "breakdown", "silence": "silence"}
    roles = [
        s.get("role") or by_kind.get(s["kind"], by_place.get(n, "verse")) for n, s in enumerate(sections)
    ]
    return [FOLDED.get(role, role) for role in roles]


def sampled(starts_s: np.ndarray, values: list, clock_s: np.ndarray) -> np.ndarray:
    return np.array(values, dtype=object)[np.maximum(np.searchsorted(starts_s, clock_s, "right") - 1, 0)]


def pairwise_f(truth: np.ndarray, found: np.ndarray) -> float:
    """F over the pairs of moments that share a label."""
    counts = (np.unique(x.astype(str), return_counts=True)[1] for x in (truth + "|" + found, truth, found))
    both, real, said = (count @ (count - 1) for count in counts)
    return float(2 * both / (real + said))


def chorus_starts(starts_s: np.ndarray, roles: list, end_s: float) -> np.ndarray:
    begins = np.diff([role == "chorus" for role in roles], prepend=0) == 1
    return inside(starts_s[begins], end_s)


def score_peaks(reports: Reports, labelled: dict[Path, tuple[np.ndarray, float]]) -> Figures:
    """Where a drop or a chorus begins, pooled: with hindsight, as a live alert, and as a warning ahead."""
    counts = {name: np.zeros(3) for name in ("peak", "drop_alert", "warning")}
    for piece, (truth, end_s) in labelled.items():
        report = reports[piece]
        peaks = chorus_starts(times(report["sections"], "start"), found_roles(report), end_s)
        alerts = inside(times([a for a in in_time(report, "alerts") if a["kind"] == "drop"]), end_s)
        warnings = [w for w in report.get("warnings", []) if w["kind"] == "drop"]
        timely = times([w for w in warnings if WARNING_S[0] <= w["time"] - w["detected_at"] <= WARNING_S[1]])
        calls = (peaks, peaks), (alerts, alerts), (timely, inside(times(warnings), end_s))
        for count, (found, said) in zip(counts.values(), calls, strict=True):
            count += len(matches(truth, found, PEAK_WINDOW_S)), len(truth), len(said)
    figures: Figures = {}
    for name, (hits, real, called) in counts.items():
        figures |= {f"{name}_recall": hits / real, f"{name}_precision": hits / max(called, 1)}
        figures[f"{name}_F"] = 2 * hits / (real + called)
    return figures


def score_countdown(reports: Reports) -> Figures:
    """Bars announced as a section's last. One whose `confidence` is under 0.5 announces nothing."""
    hits = real = said = 0
    for piece, report in reports.items():
        truth, end_s = section_starts(piece)
        pairs = zip(report["phrases"], report["phrases"][1:], strict=False)
        due = [after for bar, after in pairs if bar["bars_left"] == 1 and bar.get("confidence", 1) >= 0.5]
        found = inside(times(due), end_s)
        hits += len(matches(truth, found, PEAK_WINDOW_S))
        real, said = real + len(truth), said + len(found)
    return {"countdown_precision": hits / max(said, 1), "countdown_recall": hits / real}


def score_songs(reports: Reports) -> Figures:
    """As `sections`, and what each section is, on the songs whose labels are mostly names of roles."""
    letters, accuracy, choruses = [], [], {}
    for piece, report in reports.items():
        rows, sections = labels(piece, ".sections"), report["sections"]
        starts_s, end_s = np.array([float(row[0]) for row in rows]), float(rows[-1][1])
        roles, clock_s = [role_of(row[2]) for row in rows], np.arange(0.05, end_s, 0.1)
        named = np.array([role not in (None, "silence") for role in sampled(starts_s, roles, clock_s)])
        if named.mean() < 0.7:
            continue
        truth, found_s = sampled(starts_s, roles, clock_s[named]), times(sections, "start")
        letters.append(pairwise_f(truth, sampled(found_s, [s["label"] for s in sections], clock_s[named])))
        accuracy.append(np.mean(truth == sampled(found_s, found_roles(report), clock_s[named])))
        if "chorus" in roles:
            choruses[piece] = chorus_starts(starts_s, roles, end_s), end_s
    peaks = score_peaks(reports, choruses) if choruses else {}
    figures = {"named_pieces": len(letters), "letters_F": mean(letters), "role_accuracy": mean(accuracy)}
    figures |= {name: value for name, value in peaks.items() if name.startswith("peak")}
    return score_sections(reports) | score_countdown(reports) | figures


def score_drops(reports: Reports) -> Figures:
    """Only drops and choruses are labelled, so alerts of any kind get a recall, beside their rate."""
    drops, hits, alerts, minutes, delays_s = 0, 0, 0, 0.0, []
    labelled = {piece: section_starts(piece, "gogo") for piece in reports}
    for piece, (truth, end_s) in labelled.items():
        known_at = {e["time"]: e["detected_at"] for e in in_time(reports[piece], "alerts")}
        found = inside(times(in_time(reports[piece], "alerts")), end_s)
        drops, alerts, minutes = drops + len(truth), alerts + len(found), minutes + end_s / 60
        hits += len(matches(truth, found, 3))
        delays_s += [known_at[found[j]] - truth[i] for i, j in matches(truth, found, 0.5)]
    figures = {"recall_3s": hits / drops, "recall_0.5s": len(delays_s) / drops}
    figures |= {"alerts_per_minute": alerts / minutes, "median_delay_s": median(delays_s)}
    return figures | score_peaks(reports, labelled) | score_beats(reports)


def check_grid(piece: Path, grid: Report | None) -> dict[str, bool]:
    """Each check but `octave` forgives half or double the tempo; `ready` needs no correction at all."""
    if not grid:
        return dict.fromkeys(("bpm", "octave", "beats", "bars", "ready"), False)
    beats = np.array(labels(piece, ".beats"), dtype=float)
    bpm = 60 / np.polyfit(np.arange(len(beats)), beats[:, 0], 1)[0]
    factor = 2.0 ** np.round(np.log2(bpm / grid["bpm"]))
    ones_s = beats[beats[:, 1] == 1, 0][[0, -1]] - grid["first_downbeat"]

    def on_lines(period_s: float) -> bool:
        return bool(np.all(abs((ones_s + period_s / 2) % period_s - period_s / 2) <= GRID_WINDOW_S))

    beat_s = 60 / grid["bpm"] / max(factor, 1)
    checks = {"bpm": grid["constant"] and abs(grid["bpm"] * factor - bpm) <= 0.02, "octave": factor == 1}
    checks["beats"] = checks["bpm"] and on_lines(beat_s)
    checks["bars"] = checks["beats"] and grid["beats_per_bar"] == 4 and on_lines(4 * beat_s)
    return checks | {"ready": checks["bars"] and checks["octave"]}


def score_grids(reports: Reports) -> Figures:
    """The share of steady dance tracks whose grid passes each check, and the beats on them."""
    checks = [check_grid(piece, report["grid"]) for piece, report in reports.items()]
    order = np.argsort([(report["grid"] or {}).get("confidence", 0) for report in reports.values()])
    wrong = [rank < round(len(order) / 5) for rank, n in enumerate(order) if not checks[n]["ready"]]
    shares = {f"grid_{name}": mean([c[name] for c in checks]) for name in checks[0]}
    return shares | {"wrong_in_doubted_fifth": mean(wrong)} | score_beats(reports)


SCORERS: dict[str, Callable[[Reports], Figures]] = {"onsets": score_onsets, "beats": score_beats}
SCORERS |= {"sections": score_sections, "songs": score_songs, "drops": score_drops, "grids": score_grids}
