"""Follows DJ sets through a crate of known tracks, and scores that against what was played."""

import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile

from . import corpus
from .dj import Play, dj_set, in_a_room, is_mixable
from .programs import Report, report
from .scoring import WARNING_S, Figures, chorus_starts, found_roles, matches, times
from .studies import Rows
from .studio.instruments import RATE_HZ

SEEDS = range(1, 6)
# The set is checked this often, against the latest position that is no older than the second figure.
TICK_S, STALE_S = 0.25, 1.0
# Key lock moves the sound about by 20 ms, and MP3 decoders differ by 26.
ON_TIME_S = 0.05
# A track that has been cut off may still be named for so long.
LINGER_S = 2.0
TRACKLIST_WINDOW_S = 5.0


def lead_ends_s(plays: list[Play]) -> list[float]:
    return [play.lead_s for play in plays[1:]] + [float(plays[-1].runs_s[-1, 1])]


def score_positions(plays: list[Play], positions: list[Report]) -> Figures:
    """In a blend, either track is right."""
    ticks_s = np.arange(0, lead_ends_s(plays)[-1], TICK_S)
    names = np.array([Path(position["path"] or "").name for position in positions])
    said_s, time_s, position_s, rate = (
        np.array([position[field] or 0 for position in positions])
        for field in ("detected_at", "time", "position", "rate")
    )
    latest = np.searchsorted(said_s, ticks_s, "right") - 1
    named = np.where((latest >= 0) & (ticks_s - said_s[latest] <= STALE_S), names[latest], "")
    believed_s = position_s[latest] + (ticks_s - time_s[latest]) * rate[latest]

    is_placed, is_excused, is_led_by_known = np.zeros((3, len(ticks_s)), bool)
    locks_s = []
    for play, end_s in zip(plays, lead_ends_s(plays), strict=True):
        is_named, true_s = named == play.piece.name, play.positions_s(ticks_s)
        is_placed |= is_named & (np.abs(believed_s - true_s) <= ON_TIME_S)
        is_excused |= is_named & (play.start_s <= ticks_s) & (ticks_s < play.runs_s[-1, 1] + LINGER_S)
        if play.is_known:
            leads = (play.lead_s <= ticks_s) & (ticks_s < end_s)
            is_led_by_known |= leads
            locks_s.append(ticks_s[leads & is_named].min(initial=end_s) - play.lead_s)
    return {
        "placed": float(is_placed[is_led_by_known].mean()),
        "wrong": float(np.mean((named != "") & ~is_excused)),
        "median_lock_s": float(np.median(locks_s)),
    }


def score_tracklist(plays: list[Play], tracklist: list[Report]) -> Figures:
    entries = [(Path(entry["path"]).name, entry["start"]) for entry in tracklist if entry["path"]]

    def is_listed(play: Play) -> bool:
        reach_s = play.blend_s / 2 + TRACKLIST_WINDOW_S
        return any(name == play.piece.name and abs(at_s - play.lead_s) <= reach_s for name, at_s in entries)

    known = [play for play in plays if play.is_known]
    return {"tracklist_F": 2 * sum(map(is_listed, known)) / (len(entries) + len(known))}


def score_cues(plays: list[Play], followed: Report, drops_s: dict[Path, np.ndarray]) -> Figures:
    """`drops_s` are those of each known track alone. They count while it leads, less 1 s at each end."""
    due_s, said = list[float](), {"alerts": list[Report](), "warnings": list[Report]()}
    for play, end_s in zip(plays, lead_ends_s(plays), strict=True):
        if play.is_known:
            first_s, last_s = play.lead_s + 1, end_s - 1
            due_s += [time_s for time_s in play.times_s(drops_s[play.piece]) if first_s < time_s < last_s]
            for key, events in said.items():
                events += [e for e in followed[key] if e["kind"] == "drop" and first_s < e["time"] < last_s]
    figures = {}
    for name, key, (least_s, most_s) in (
        ("cue", "alerts", (-ON_TIME_S, np.inf)),
        ("warning", "warnings", WARNING_S),
    ):
        timely = [event for event in said[key] if least_s <= event["time"] - event["detected_at"] <= most_s]
        hits = len(matches(np.array(due_s), times(timely), ON_TIME_S))
        figures[f"{name}_precision"] = hits / max(len(said[key]), 1)
        figures[f"{name}_recall"] = hits / max(len(due_s), 1)
    return figures


def follow(audio: np.ndarray, plays: list[Play], crate: list[Path], scratch: Path) -> Figures:
    """The crate's analyses are kept in `scratch` for the next set."""
    recording, playlist, cache = (
        scratch / "set.wav",
        scratch / "crate.m3u8",
        ("--cache-dir", scratch / "cache"),
    )
    soundfile.write(recording, audio, RATE_HZ, "FLOAT")
    strangers = {play.piece for play in plays if not play.is_known}
    playlist.write_text("".join(f"{piece.resolve()}\n" for piece in crate if piece not in strangers), "utf-8")
    followed = report("analyze", recording, "--crate", playlist, *cache)
    alone = {play.piece: report("analyze", play.piece, *cache) for play in plays if play.is_known}
    drops_s = {
        piece: chorus_starts(times(track["sections"], "start"), found_roles(track), np.inf)
        for piece, track in alone.items()
    }
    return (
        score_positions(plays, followed["positions"])
        | score_tracklist(plays, followed["tracklist"])
        | score_cues(plays, followed, drops_s)
    )


def table(folder: Path) -> Rows:
    """The mean over the seeds, and in brackets the worst of them."""
    dance = corpus.pieces(folder / "drops") + corpus.pieces(folder / "grids")
    crate, mixable = dance + corpus.pieces(folder / "songs"), [piece for piece in dance if is_mixable(piece)]
    if not shutil.which("ffmpeg"):
        raise FileNotFoundError("the sets are made with ffmpeg, which is not on the path")
    figures: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as scratch:
        for random in map(np.random.default_rng, SEEDS):
            audio, plays = dj_set(random, mixable)
            for way, heard in ("by cable", audio), ("in a room", in_a_room(random, audio)):
                for name, value in follow(heard, plays, crate, Path(scratch)).items():
                    figures[name][way].append(value)
    yield ["figure", *figures["placed"]]
    for name, ways in figures.items():
        worst, digits = max if name in ("wrong", "median_lock_s") else min, 1 if name.endswith("_s") else 3
        yield [f"`{name}`", *(f"{np.mean(x):.{digits}f} ({worst(x):.{digits}f})" for x in ways.values())]
