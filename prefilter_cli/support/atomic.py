"""Put several files into a folder, all or none, and touch nothing else there.

The new files are written in full under a hidden folder. A journal then lists them, the old ones
are moved aside, and the new ones moved in. Whoever finds a journal, now or after a kill, puts
the old files back.

What may be replaced at all is the rule of `check_replacing`.
"""

import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.lock import folder_lock

_WORK = ".prefilter-writing"


def check_replacing(
    paths: Iterable[Path],
    is_ours: Callable[[Path], bool],
    force: bool,
    inputs: Iterable[Path] = (),
    input_hashes: Collection[str] = (),
) -> None:
    """Raise unless each file there is one that this command could have written, or it is forced.

    An input is never replaced, under any name or through any link.
    """
    sources = {_identity(path): path for path in inputs}
    for path in paths:
        # Resolved first, as new/../photo.tif names a file even before new/ is made.
        if not (identity := _identity(real := Path(os.path.realpath(path)))):
            continue
        _check_is_file(real)
        if identity in sources:
            cause = f"writing {path} would replace the input {sources[identity]}"
        elif input_hashes and sha256(start_of(real)).hexdigest() in input_hashes:
            cause = f"{path} is an input of the result, and would be replaced"
        elif force or not real.stat().st_size or is_ours(path):
            continue
        else:
            raise InputError(
                f"{path} would be replaced, and is not as this command writes it.\n"
                "Move it, write somewhere else, or add --force."
            )
        raise InputError(f"{cause}.\nWrite somewhere else, with --out.")


def marked(pattern: bytes) -> Callable[[Path], bool]:
    """Return a test of whether a file starts as this regular expression does."""
    return lambda path: bool(re.match(pattern, start_of(path), re.DOTALL))


def start_of(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    """Return a file's first bytes, or none if it cannot be read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(min(path.stat().st_size, most))
    return b""


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _check_is_file(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder.\nMove it, or name another place with --out.")
    if path.exists() and not path.is_file():  # the swap would put a file in its place
        raise InputError(f"{path} is a device or a pipe.\nName a file with --out.")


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
        _check_is_file(folder / name)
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
