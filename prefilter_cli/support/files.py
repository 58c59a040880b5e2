"""Open a user's file, with a clear message for each way that can fail."""

import stat
from pathlib import Path

from prefilter_cli.support.errors import InputError


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content, unless it is larger than `limit` bytes."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder.\nName a file in it.")
        with path.open("rb") as file:
            # Python sets aside all that is asked for. A pipe does not know its size.
            size = status.st_size if stat.S_ISREG(status.st_mode) else 0
            data = file.read(min(size or limit, limit) + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.\nCheck the path and its spelling.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} cannot be read: {cause}.\nCheck the path and its permissions."
        ) from None
    if len(data) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit / 1e6:g} MB.\n"
            "Check that it is the right file, or cut it down to what the experiment needs."
        )
    return data


def exists(path: Path) -> bool:
    """Return whether something is there. A path that the system rejects holds nothing."""
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
