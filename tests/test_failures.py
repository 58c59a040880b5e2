"""What goes wrong round the program, each shown on a process of its own."""

import os
import re
import signal
import stat
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from prefilter_cli.result import folder
from prefilter_cli.support import lock
from prefilter_cli.support.runner import Runner

from support import ROOT, contents

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")

# Two points that would each take an hour, so that the failure always comes first.
ENDLESS = ("sweep", "--set", "sweep.over={filter.min: [0.3, 0.6]}", "--out", "out")
STALL = """
import os, pathlib, time
from prefilter_cli import experiments
def stall(work):
    pathlib.Path(f"busy-{os.getpid()}").touch()
    time.sleep(3600)
experiments._attempt = stall
"""
SCHEDULER = """
import asyncio, pathlib, sys
from distributed import Scheduler, Worker
async def serve():
    async with Scheduler(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0") as it:
        for _ in range(int(sys.argv[1])):
            await Worker(it.address, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        print(it.address, flush=True)
        await it.finished()
asyncio.run(serve())
"""


@pytest.fixture
def python(tmp_path):
    """Start Python on some code, in a process group of its own that ends with the test."""
    started = []

    def start(code, *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment):
        started.append(
            subprocess.Popen(
                [sys.executable, "-c", code, *map(str, arguments)],
                cwd=tmp_path,
                env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
                stdout=stdout,
                stderr=stderr,
                text=True,
                start_new_session=True,
            )
        )
        return started[-1]

    yield start
    for running in started:
        if running.poll() is None:
            os.killpg(running.pid, signal.SIGKILL)
            running.communicate()


@pytest.fixture
def command(python):
    def start(*arguments, prelude="", **options):
        code = f"{prelude}\nfrom prefilter_cli.__main__ import main\nmain()"
        return python(code, *arguments, **options)

    return start


def one_message(running, words, status=1):
    """Check that, after any progress, stderr holds the cause and at most one line for the fix."""
    stderr = running.communicate(timeout=60)[1]
    progress = r"(?:.*(?:\.\.\.| elapsed)\n)*"
    assert re.fullmatch(rf"{progress}error: .*{words}.*\n(?:.*\n)?", stderr), stderr
    assert running.returncode == status


def busy_workers(place, count):
    deadline = time.monotonic() + 60
    while len(marks := list(place.glob("busy-*"))) < count:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return [psutil.Process(int(mark.name.removeprefix("busy-"))) for mark in marks]


def is_alive(worker):
    with suppress(psutil.NoSuchProcess):
        return worker.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_killed_worker(command, tmp_path):
    running = command(*ENDLESS, "--workers", 2, prelude=STALL)
    busy_workers(tmp_path, 2)[0].kill()
    one_message(running, "a worker process was killed")


def test_workers_end_when_their_parent_is_killed(command, tmp_path):
    running = command(*ENDLESS, "--workers", 2, "--quiet", prelude=STALL)
    workers = busy_workers(tmp_path, 2)
    running.kill()
    stderr = running.communicate(timeout=20)[1]  # which every child holds open while it lives
    assert not stderr
    assert not any(map(is_alive, workers))


def test_a_long_task_on_a_worker_has_a_heartbeat_until_ctrl_c(command, tmp_path):
    quick = "from prefilter_cli.output import progress; progress._SHORTEST_GAP = 0.2"
    running = command(*ENDLESS, "--workers", 2, prelude=STALL + quick)
    assert running.stderr.readline().endswith("...\n")
    assert re.fullmatch(r".*: 0 of 2, 0:00:\d\d elapsed\n", running.stderr.readline())
    busy_workers(tmp_path, 2)
    os.killpg(running.pid, signal.SIGINT)
    one_message(running, "interrupted")


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGSTOP])
def test_a_scheduler_that_dies_or_freezes(python, command, tmp_path, ending):
    scheduler = python(SCHEDULER, 1, stderr=subprocess.DEVNULL)
    address = scheduler.stdout.readline().strip()
    running = command(*ENDLESS, "--scheduler", address, prelude=STALL, PREFILTER_TIMEOUT="2")
    busy_workers(tmp_path, 1)
    scheduler.send_signal(ending)
    one_message(running, "stopped answering")


def test_a_scheduler_with_no_workers(python, command):
    address = python(SCHEDULER, 0, stderr=subprocess.DEVNULL).stdout.readline().strip()
    one_message(command(*ENDLESS, "--scheduler", address, PREFILTER_TIMEOUT="2"), "no workers")


@pytest.mark.parametrize("line", ["schema", "--help", "--version", "evaluate --json"])
def test_a_full_disk_under_stdout(command, line):
    with Path("/dev/full").open("w") as full:
        one_message(command(*line.split(), stdout=full), "the disk is full")


@pytest.mark.parametrize("line", ["--help", "--version"])
def test_a_closed_pipe_ends_the_run_silently(command, line):
    reading, writing = os.pipe()
    os.close(reading)
    running = command(line, stdout=writing)
    os.close(writing)
    assert (running.communicate()[1], running.returncode) == ("", 1)


@pytest.mark.parametrize("kind", ["xlsx", "rawtoaces"])
def test_a_full_disk_under_export_keeps_the_old_file(cli, command, tmp_path, kind):
    cli("evaluate", "--out", "out")
    cli("export", "out", "--format", kind)
    before = contents(tmp_path)
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))"
    running = command("export", "out", "--format", kind, prelude=limit, TMPDIR=str(tmp_path))
    one_message(running, "could not be written")
    assert contents(tmp_path) == before


def test_an_export_never_replaces_a_pipe(cli, tmp_path):
    cli("evaluate", "--out", "out")
    os.mkfifo("pipe")
    assert "a pipe" in cli("export", "out", "--format", "clf", "--out", "pipe", status=2).stderr
    assert stat.S_ISFIFO((tmp_path / "pipe").stat().st_mode)


@pytest.mark.parametrize(
    "module", ["prefilter_cli.cli.process", "typer", "typer.rich_utils", "numpy", "in a finaliser"]
)
def test_ctrl_c_during_start_up(command, module):
    prelude = f"""
import signal, sys
class Press:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def hook(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        signal.raise_signal(signal.SIGINT)
    if event == "import" and arguments[0] == "numpy" and {module!r} == "in a finaliser":
        Press()
sys.addaudithook(hook)
"""
    flags = ["--help"] if module == "typer.rich_utils" else []
    one_message(command("solve-data", *flags, prelude=prelude), "interrupted")


@pytest.mark.parametrize("folders_open", [True, False], ids=["unix", "as on windows"])
def test_a_lock_keeps_others_out_until_its_holder_is_killed(
    python, tmp_path, monkeypatch, folders_open
):
    (tmp_path / "out").mkdir()
    monkeypatch.setattr(lock, "_FOLDERS_OPEN", folders_open)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    holding = f"""
import pathlib, time
from prefilter_cli.support import lock
lock._FOLDERS_OPEN = {folders_open}
with lock.folder_lock(pathlib.Path("out")):
    print(flush=True)
    time.sleep(60)
"""
    holder, entered = python(holding, TMPDIR=str(tmp_path)), threading.Event()
    holder.stdout.readline()

    def enter():
        with lock.folder_lock(tmp_path / "out"):
            entered.set()

    threading.Thread(target=enter, daemon=True).start()
    assert not entered.wait(0.3)
    holder.kill()
    assert entered.wait(10)
    assert not contents(tmp_path / "out")


def test_a_read_only_result_opens(cli, python, tmp_path):
    cli("evaluate", "--out", "out")
    expected = folder.load(tmp_path / "out").summary["delta_e_76"]["native"]["mean"]
    opening = """
import os, pathlib
from prefilter_cli.result import folder
folder.load(pathlib.Path("out"))  # imports the rest, while it can still be read
os.chdir("out")
os.chmod(".", 0o555)
if os.getuid() == 0:  # root may write anywhere
    os.setuid(65534)
assert not os.access(".", os.W_OK)
print(folder.load(pathlib.Path()).summary["delta_e_76"]["native"]["mean"])
"""
    assert python(opening).communicate() == (f"{expected}\n", "")


def test_the_runner_reports_the_least_value_so_far():
    calls = []
    runner = Runner(progress=lambda *call: calls.append(call))
    values = [None, 3.0, float("nan"), 5.0, 2.0]
    assert runner.map(int, range(5), "trying", 5, values.__getitem__) == [0, 1, 2, 3, 4]
    assert calls[1:] == [("trying", n, 5, best) for n, best in enumerate([None, 3, 3, 3, 2], 1)]


SEARCH = """
import sys, time
from prefilter_cli.output import progress
progress._SHORTEST_GAP = float(sys.argv[1])
with progress.progress_display(quiet=len(sys.argv) > 2) as report:
    for step in range(50):
        report("searching", step, 50, 0.25)
        time.sleep(0.01)
"""


def test_a_log_shows_the_step_and_the_best_but_only_of_long_work(python):
    long, short, quiet = python(SEARCH, 0.1), python(SEARCH, 60), python(SEARCH, 0.1, "quiet")
    first, *lines = long.communicate()[1].splitlines()
    assert first == "searching..." and 1 <= len(lines) < 25
    for line in lines:
        assert re.fullmatch(r"searching: \d+ of 50, best 0.25, 0:00:\d\d elapsed", line)
    assert (short.communicate()[1], quiet.communicate()[1]) == ("searching...\n", "")


def test_a_terminals_bar_shows_the_best(python):
    screen, terminal = os.openpty()
    python(SEARCH, 60, stderr=terminal, TERM="xterm")
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # which is how a terminal says that it has closed
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert b"best 0.25" in shown
