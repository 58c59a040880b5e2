"""Import the libraries of the `photo` extra, or say how to get them."""

import importlib
import warnings
from typing import Any

import numpy as np

from prefilter_cli.support.errors import InputError


def library(name: str) -> Any:
    """Return a module of the extra, such as `rawpy`."""
    try:
        # The chart finder imports colour, which warns of extras and changes the print options.
        with warnings.catch_warnings(), np.printoptions():
            warnings.simplefilter("ignore")
            return importlib.import_module(name)
    except ImportError as error:
        if isinstance(error.__context__, KeyboardInterrupt):
            raise
        if any(part in str(error) for part in ("libGL", "libglib", "libgthread", "libxcb")):
            raise InputError(
                f"finding a chart needs libGL and GLib, and OpenCV did not load: {error}.\n"
                "Install them (on Debian or Ubuntu: apt install libgl1 libglib2.0-0), "
                "or give --corners."
            ) from None
        raise InputError(
            f"reading photos needs the photo extra, and {name} did not load: {error}.\n"
            'Install prefilter with that extra: pip install ".[photo]" in a clone.'
        ) from None
