"""Python's networks against the engine's, and a small training."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from rhythmolab import accuracy, network
from rhythmolab.programs import probe
from rhythmolab.training import calibration, examples, roles, signals
from rhythmolab.training.train import Run, train

SHIPPED = network.read(network.SHIPPED)


@pytest.fixture(scope="module")
def inputs() -> dict[str, np.ndarray]:
    """What the engine gives each network for a synthesised song."""
    audio = np.concatenate([probe("form", rate_hz=8000, seed=seed)[1]["audio"][0] for seed in (1, 2)])
    truth = examples.Examples(np.zeros((1, 5)), {}, {})
    found = examples.listen(audio[:, None], 8000, truth, network.SHIPPED, list(SHIPPED)).inputs
    # The messages of the first round.
    found["roles"] = np.pad(found["roles"], ((0, 0), (0, roles.SENDERS * roles.MESSAGE)))
    audio = audio[: 40 * 8000]
    task = {"rate_hz": 8000, "beats_s": np.arange(0, 39, 0.5).tolist()}
    frames = {
        name: probe("frames", audio, network=name, **task)[1][name] for name in ("onset", "beat", "bars")
    }
    return {name: x.astype("f") for name, x in found.items()} | {name: x[:, 1:] for name, x in frames.items()}


@pytest.mark.parametrize("name", sorted(SHIPPED))
def test_rust_and_python_give_the_same_outputs(name: str, inputs: dict[str, np.ndarray]) -> None:
    given, ours = inputs[name], network.forward(SHIPPED[name], inputs[name])
    theirs = probe("outputs", given, network=name, width=given.shape[1], weights=network.SHIPPED)[1][
        "outputs"
    ]
    assert np.ptp(ours[:, 0]) > 0.1
    np.testing.assert_allclose(theirs[:, : ours.shape[1]], ours, atol=1e-3)


def test_a_seed_gives_one_file_with_which_the_engine_finds_clicks(tmp_path: Path) -> None:
    (tmp_path / "onsets").mkdir()
    clicks_s, audio = np.arange(0.5, 5, 0.37), np.zeros(5 * signals.RATE_HZ)
    for time_s in clicks_s:
        signals.add(audio, time_s, 0.5 * signals.snare(np.random.default_rng(0)))
    soundfile.write(tmp_path / "onsets/clicks.wav", audio, signals.RATE_HZ)
    np.savetxt(tmp_path / "onsets/clicks.onsets", clicks_s)

    first, second = tmp_path / "first", tmp_path / "second"
    for weights in (first, second):
        train(tmp_path, tmp_path, weights, Run(["onset"], seed=1, size=0.01))
    assert first.read_bytes() == second.read_bytes()
    assert not np.allclose(network.read(first)["onset"]["input.weight"], SHIPPED["onset"]["input.weight"])
    assert accuracy.score(tmp_path / "onsets", weights=first)["F_50ms"] > 0.9
    assert accuracy.score(tmp_path / "onsets")["F_25ms"] == 1


def test_calibration_undoes_whatever_was_folded_in_before() -> None:
    random = np.random.default_rng(0)
    log_odds = random.normal(-1, 2, 20_000)
    answers = random.random(len(log_odds)) < 1 / (1 + np.exp(-log_odds))
    scale, (offset,) = calibration.platt("test", [[(2 * log_odds + 3, answers)]])
    assert (scale, offset) == pytest.approx((0.5, -1.5), abs=0.06)
