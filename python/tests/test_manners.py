"""Wrong input, threads, Ctrl-C, and the docs."""

import _thread
import ast
import re
import shutil
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import rhythmoscope
from rhythmoscope import Onsets, PatternModel, Stream, analyze, patterns, segments, wavelet

AUDIO, PULSE = np.zeros(8000), np.arange(30) / 2
MISTAKES = [
    (lambda: analyze(AUDIO), TypeError, "sample rate"),
    (lambda: analyze(AUDIO, sr=100), ValueError, "8000 to 384000, not 100"),
    (lambda: analyze(AUDIO, sr=-(10**400)), ValueError, "sample rate"),
    (lambda: analyze(AUDIO, sr=8000.5), ValueError, "whole"),
    (lambda: analyze(AUDIO, sr="8000"), TypeError, "not str"),
    (lambda: analyze(AUDIO.astype(np.int16), sr=8000), TypeError, "int16"),
    (lambda: analyze(AUDIO.astype(complex), sr=8000), TypeError, "complex"),
    (lambda: analyze(None, sr=8000), TypeError, "NoneType"),
    (lambda: analyze(np.zeros((8000, 2)), sr=8000), ValueError, r"\(8000, 2\); transpose"),
    (lambda: analyze(np.zeros((1, 2, 9)), sr=8000), ValueError, "shape"),
    (lambda: analyze(AUDIO[:0], sr=8000), ValueError, "empty"),
    (lambda: analyze(AUDIO + np.nan, sr=8000), ValueError, "NaN"),
    (lambda: analyze(AUDIO, sr=8000, method="best"), ValueError, "'fused', 'rhythm'"),
    (lambda: analyze(AUDIO, sr=8000, section_length=np.nan), ValueError, "section_length"),
    (lambda: analyze(AUDIO, sr=8000, bpm_range=120), TypeError, "pair"),
    (lambda: analyze("nowhere.flac"), FileNotFoundError, "nowhere.flac"),
    (lambda: analyze(Path(__file__).parent), IsADirectoryError, "tests"),
    (lambda: analyze(__file__), ValueError, "test_manners.py"),
    (lambda: analyze(__file__, sr=8000), TypeError, "own rate"),
    (lambda: analyze(AUDIO, sr=8000).plot("a.gif"), ValueError, ".png or .svg"),
    (lambda: analyze(AUDIO, sr=8000).plot("nowhere/a.svg"), OSError, "nowhere"),
    (lambda: analyze(AUDIO, sr=8000).plot(kind="pie"), ValueError, "similarity"),
    (lambda: Stream(0), ValueError, "sample rate"),
    (lambda: Stream(8000).process([1, 2]), TypeError, "floating"),
    (lambda: Onsets(PULSE, [1]), ValueError, "30 onset times, but 1"),
    (lambda: segments([]), ValueError, "too short"),
    (lambda: segments([0.5, 0.25, 0.5]), ValueError, "cumsum"),
    (lambda: segments(PULSE, length=10**9), ValueError, "too short"),
    (lambda: segments(PULSE, quantum=0), ValueError, "quantum"),
    (lambda: segments({}), TypeError, "dict"),
    (lambda: wavelet([1]), ValueError, "one onset"),
    (lambda: wavelet([0, np.inf]), ValueError, "finite"),
    (lambda: wavelet(np.ones((9, 2))), ValueError, r"\(9, 2\)"),
    (lambda: wavelet(PULSE, anchor=0), ValueError, "anchor"),
    (lambda: wavelet(PULSE, tactus=999), ValueError, "no ridge 999"),
    (lambda: wavelet(PULSE).plot(zoom=(90, 99)), ValueError, "outside"),
    (lambda: patterns([0, 1]), ValueError, "repeats"),
    (lambda: patterns(PULSE).plot(part=999), ValueError, "no part 999"),
    (lambda: PatternModel.load(__file__), ValueError, "not a pattern model"),
]


@pytest.mark.parametrize(("call", "error", "cause"), MISTAKES)
def test_a_mistake_raises_an_ordinary_error_that_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.parametrize("name", ["analyze", "stream", "wavelet", "segments"])
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_work(name):
    """Threads are never switched by force here, so the interrupt can only come while the lock is released."""
    hours, onsets = (
        np.zeros(8000 * 7200, np.float32),
        np.cumsum(np.random.default_rng(0).random(40_000) + 0.05),
    )
    stream = Stream(8000)
    work = {
        "analyze": lambda: analyze(hours, sr=8000),
        "stream": lambda: stream.process(hours),
        "wavelet": lambda: wavelet(onsets),
        "segments": lambda: segments(onsets, length=8),
    }[name]
    timer, interval = threading.Timer(0.1, _thread.interrupt_main), sys.getswitchinterval()
    # A job in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    sys.setswitchinterval(1000)
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        sys.setswitchinterval(interval)
        timer.cancel()
    assert stream.heard < 7200


def test_every_public_name_and_field_has_a_docstring():
    for module in Path(rhythmoscope.__file__).parent.glob("*.py"):
        for node in ast.parse(module.read_text(encoding="utf-8")).body:
            if getattr(node, "name", None) not in rhythmoscope.__all__:
                continue
            assert ast.get_docstring(node), node.name
            members = node.body if isinstance(node, ast.ClassDef) else []
            for member, after in zip(members, [*members[1:], None], strict=False):
                if isinstance(member, ast.AnnAssign):
                    assert isinstance(after, ast.Expr), (node.name, member.target.id)
                elif isinstance(member, ast.FunctionDef) and not member.name.startswith("_"):
                    assert ast.get_docstring(member), (node.name, member.name)


def test_the_page_of_the_manual_runs_and_draws_a_figure_for_each_method(song, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for variable in "HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME":
        monkeypatch.setenv(variable, str(tmp_path))
    shutil.copy(song, "track.wav")
    Path("music").mkdir()
    shutil.copy(song, "music/song.wav")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), {})
    drawn = {path.stem for path in tmp_path.glob("*.png")}
    assert drawn == {"track", "jensen", "brandtsegg", "cornelissen", "smith", "pesek"}
