"""Somebody speaks, and then the music starts."""

import io
import json
import os
import subprocess

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

TEXT = (
    "Good evening, everyone, and thanks for coming out in this rain. The next one is new, so please be kind. "
)


@pytest.mark.parametrize(("voice", "gain"), [("en-gb+m2", 0.7), ("en-us+f3", 0.2)])
def test_speech_gets_no_section_and_the_music_after_it_is_no_drop(voice, gain, tmp_path):
    said = subprocess.run(["espeak-ng", "-v", voice, "--stdout", 2 * TEXT], capture_output=True, check=True)
    speech, speech_rate = soundfile.read(io.BytesIO(said.stdout))
    music, rate = soundfile.read(os.environ["RHYTHMOSCOPE_DEMO_WAV"], always_2d=True)
    speech = gain * resample_poly(speech, rate, speech_rate)
    soundfile.write(tmp_path / "show.wav", np.r_[speech, music[: 25 * rate, 0]], rate)

    command = [os.environ["RHYTHMOSCOPE"], "analyze", tmp_path / "show.wav", "--format", "json"]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    first = next(section for section in report["sections"] if section["role"] != "silence")
    start_s = pytest.approx(len(speech) / rate, abs=0.03)
    assert (first["start"], first["kind"], report["grid"]["first_downbeat"]) == (start_s, "start", start_s)
    assert not [
        alert for alert in report["alerts"] if alert["kind"] == "drop" and alert["time"] < first["start"] + 2
    ]
