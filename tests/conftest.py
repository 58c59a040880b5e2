import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("quick")


def _needed(folder):
    """Other people's files are read in place: absent, they fail CI and skip elsewhere."""
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{folder} is not there")
    return folder.resolve()


@pytest.fixture(scope="session")
def formats():
    """The folder of real sample files."""
    return _needed(ROOT.parent / "shared" / "formats")
