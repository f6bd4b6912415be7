"""The studio's records against their own labels."""

import numpy as np

from rhythmolab.studio import forms, sets
from rhythmolab.studio.instruments import RATE_HZ
from rhythmolab.studio.performance import record

FORM = forms.Form("dance", 120, [("intro", 4), ("build", 4), ("drop", 4)])


def test_a_seed_gives_one_stereo_record_whose_sections_begin_on_its_bar_lines() -> None:
    first, again = (record(np.random.default_rng(1), FORM) for _ in range(2))
    np.testing.assert_array_equal(first.audio, again.audio)
    assert np.isfinite(first.audio).all() and not np.allclose(*first.audio.T)
    np.testing.assert_allclose(first.sections[:, 0], first.beats[first.beats[:, 1] == 1, 0][::4])
    assert [forms.ROLES[int(role)] for role in first.sections[:, 1]] == ["intro", "build", "peak"]


def test_in_a_blend_the_second_track_takes_over_in_the_middle() -> None:
    first, second = (record(np.random.default_rng(seed), FORM) for seed in (1, 2))
    length_s, samples = len(first.audio) / RATE_HZ, len(first.audio) + len(second.audio)
    mix = sets.joined(first, second, 8)
    assert len(mix.audio) == samples - 8 * RATE_HZ
    assert abs(mix.sections[mix.sections[:, 4] == 1][0, 0] - (length_s - 4)) < 1e-6
