"""Design an optical filter that makes a camera measure colour as the CIE observer does.

The names here are the public API; docs/python.md is its manual. Every submodule is private.
"""

from typing import TYPE_CHECKING, Any

from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.version import __version__

if TYPE_CHECKING:
    from prefilter_cli.api import (
        apply,
        calibrate,
        compare,
        estimate,
        evaluate,
        export,
        load_problem,
        load_result,
        pick,
        read_chart,
        report,
        sample,
        save_result,
        solve_coating,
        solve_data,
        solve_light,
        solve_luther,
        solve_noise,
        solve_vora,
        sweep,
        tolerance,
        verify,
    )
    from prefilter_cli.result.model import Result

__all__ = [
    "InputError",
    "PrefilterError",
    "Result",
    "__version__",
    "apply",
    "calibrate",
    "compare",
    "estimate",
    "evaluate",
    "export",
    "load_problem",
    "load_result",
    "pick",
    "read_chart",
    "report",
    "sample",
    "save_result",
    "solve_coating",
    "solve_data",
    "solve_light",
    "solve_luther",
    "solve_noise",
    "solve_vora",
    "sweep",
    "tolerance",
    "verify",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `prefilter --help` need not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from prefilter_cli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
