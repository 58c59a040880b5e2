"""Put several files into a folder, all or none, and touch nothing else there.

The new files are written in full under a hidden folder. A journal then lists them, the old ones
are moved aside, and the new ones moved in. Whoever finds a journal, now or after a kill, puts
the old files back.
"""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.lock import folder_lock

_WORK = ".prefilter-writing"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder, and first undo any write that was cut short."""
    with folder_lock(folder):
        try:
            _undo(folder)
        except OSError as error:
            raise InputError(
                f"a write to {folder} was cut short, and cannot be undone: {error.strerror}.\n"
                "Make the folder writable, or copy it, hidden files too, to a place that is."
            ) from None
        yield


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files. The last is the first to go and the last to come, so it vouches for all."""
    is_new = not os.path.lexists(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            try:
                _swap(folder, files)
            finally:
                _undo(folder)
    except BaseException as error:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        if not isinstance(error, OSError):
            raise
        misplaced = PermissionError | FileExistsError | NotADirectoryError | FileNotFoundError
        kind = InputError if isinstance(error, misplaced) else PrefilterError
        raise kind(
            f"{folder} could not be written: {error.strerror or error}.\n"
            "Nothing in it has changed. Mend that, or name another place with --out."
        ) from None


def _swap(folder: Path, files: Mapping[str, bytes]) -> None:
    work = folder / _WORK
    for name in files:
        path = folder / name
        if path.is_dir():
            raise InputError(f"{path} is a folder.\nMove it, or name another place with --out.")
        if path.exists() and not path.is_file():  # the swap would put a file in its place
            raise InputError(f"{path} is a device or a pipe.\nName a file with --out.")
    existed = {name: os.path.lexists(folder / name) for name in files}
    work.mkdir()
    for index, data in enumerate(files.values()):
        _write(work / f"new-{index}", data)
    _write(work / "draft", json.dumps(existed).encode())
    (work / "draft").replace(work / "journal")
    for index, name in reversed(list(enumerate(files))):
        if existed[name]:
            (folder / name).replace(work / f"old-{index}")
    for index, name in enumerate(files):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (work / f"new-{index}").replace(folder / name)
    (work / "journal").unlink()


def _undo(folder: Path) -> None:
    work = folder / _WORK
    if (work / "journal").exists():
        for index, (name, existed) in enumerate(
            json.loads((work / "journal").read_bytes()).items()
        ):
            if Path(name).is_absolute() or ".." in Path(name).parts:
                continue  # never ours
            if not existed:
                (folder / name).unlink(missing_ok=True)
            elif os.path.lexists(work / f"old-{index}"):
                (work / f"old-{index}").replace(folder / name)
        (work / "journal").unlink()
    shutil.rmtree(work, ignore_errors=True)


def _write(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
