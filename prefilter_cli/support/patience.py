"""How long to wait for another computer."""

import os
from contextlib import suppress

from prefilter_cli.support.errors import InputError

_SECONDS = 15
_LONGEST = 86_400


def patience() -> float:
    """Return the seconds of silence after which a server or a cluster is given up."""
    text = os.environ.get("PREFILTER_TIMEOUT") or str(_SECONDS)
    with suppress(ValueError):
        if 0 < float(text) <= _LONGEST:
            return float(text)
    raise InputError(
        f"PREFILTER_TIMEOUT is {text!r}, which is not a time in seconds.\n"
        f"Set it to a number above 0 and up to {_LONGEST}, or unset it."
    )
