import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from support import ROOT


def test_the_wheel_alone_runs_outside_the_checkout(paper, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    (tmp_path / "work").mkdir()
    script = f"""
import prefilter_cli
from prefilter_cli.cli.app import app
assert prefilter_cli.__file__.startswith({str(tmp_path)!r})
design = "solve-data -c prefilter.yaml --report --out o"
for line in ("init", design, "export o --format clf", "pick", "tables sensors --workers 1"):
    assert not app(line.split(), standalone_mode=False)
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path / "work", env=environment, check=True
    )
    assert (tmp_path / "work" / "o" / "report.html").is_file()
    assert (tmp_path / "work" / "results" / "tables" / "sensors.csv").is_file()
