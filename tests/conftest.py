import os
from pathlib import Path

import pytest
from hypothesis import settings
from photo_support import absent
from typer.testing import CliRunner

from prefilter_cli.cli.app import app

ROOT = Path(__file__).parent.parent

# No test reaches the network, or the user's cache.
os.environ["PREFILTER_OFFLINE"] = "1"
os.environ["PREFILTER_CACHE"] = str(ROOT / "build" / "no-cache")
os.environ["PREFILTER_DATA"] = os.pathsep.join(
    str(Path(each).absolute())
    for each in (os.environ.get("PREFILTER_DATA") or f"{ROOT.parent}/shared/datasets").split(
        os.pathsep
    )
)

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("quick")


def _needed(folder):
    """Other people's files are read in place: absent, they fail CI and skip elsewhere."""
    if not folder.is_dir():
        absent(f"{folder} is not there")
    return folder.resolve()


@pytest.fixture(scope="session")
def formats():
    """The folder of real sample files."""
    return _needed(ROOT.parent / "shared" / "formats")


@pytest.fixture(scope="session")
def paper():
    """The papers' main experiment, as config keys."""
    _needed(Path(os.environ["PREFILTER_DATA"].split(os.pathsep)[0]))
    return {"camera": "canon-40d", "reflectances": "sfu-1995", "illuminants": "sfu-102"}


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return invoke
