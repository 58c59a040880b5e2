"""One run at a time in a folder, with no file put in it. The system frees a killed run's lock."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_FOLDERS_OPEN = sys.platform != "win32"


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    import filelock

    with ExitStack() as held:
        with suppress(OSError):  # some network file systems have no locks
            if _FOLDERS_OPEN:
                # The folder itself, so the lock holds between users and needs no right to write.
                handle = os.open(folder, os.O_RDONLY)
                held.callback(os.close, handle)
                filelock.lock_descriptor(handle)
            else:
                held.enter_context(filelock.FileLock(_stand_in(folder)))
        yield


def _stand_in(folder: Path) -> Path:
    digest = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()
    return Path(tempfile.gettempdir(), f"prefilter-{digest[:32]}.lock")
