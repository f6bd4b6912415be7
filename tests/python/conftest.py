import json
import shutil
import subprocess

import pytest
from tagging import DEMO, KINDS, PADS


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """Exports keep a record in the user's database."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))


@pytest.fixture(scope="session")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for kind in KINDS + ["ogg"]:
        tags = ["-metadata", "title=Café", "-metadata", "artist=夜", "-metadata", "comment=keep me"]
        id3 = ["-write_id3v2", "1"] if kind == "aiff" else []
        subprocess.run(
            ["ffmpeg", "-v", "error", "-i", DEMO, "-t", "62", *tags, *id3, folder / f"a.{kind}"], check=True
        )
    return folder


@pytest.fixture
def desk(originals, tmp_path, monkeypatch):
    shutil.copytree(originals, tmp_path / "music", ignore=shutil.ignore_patterns("*.ogg"))
    (tmp_path / "pads.json").write_text(
        json.dumps({"format": "rhythmoscope-template", "version": 1, "pads": PADS})
    )
    monkeypatch.chdir(tmp_path)
