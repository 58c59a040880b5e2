"""Show results and messages. No text is ever read as markup."""

import sys

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.kinds.base import View, counted
from prefilter_cli.result.model import Result
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import printable

_WIDTH, _HEIGHT = 61, 6


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    # Wider than any table: one cut to fit the window would lose digits.
    return Console(
        file=stream, width=None if stderr else 1000, markup=False, highlight=False, emoji=False
    )


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(_text(text, style), soft_wrap=True)


def tell(kind: str, message: str) -> None:
    """Print a note or a warning on stderr."""
    say(
        f"{kind}: {message}",
        {"note": "dim", "warning": "yellow"}[kind],
        stderr=True,
    )


def show_view(view: View) -> None:
    if view.is_wide:  # as lines, which the terminal wraps and a user can copy
        say("")
        say(view.title)
        for label, text in view.rows:
            say(f"  {label}: {text}")
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(view.header):
        table.add_column(_text(name), justify="left" if index < view.labels else "right")
    for row in view.rows:
        table.add_row(*map(_text, row))
    say("")
    if view.title:
        say(view.title)
    console().print(table)


def show_result(result: Result) -> None:
    kind = kind_of(result)
    say(f"{result.summary['command']}: {kind.subject()}", "bold")
    for view in kind.views():
        show_view(view)
    for title, (wavelengths, values) in kind.sketches().items():
        show_curve(np.array(wavelengths), np.array(values), 1, title)
    solver = result.summary.get("solver")
    say("")
    if solver and solver["iterations"]:
        state = "converged" if solver["converged"] else "did not converge"
        steps = counted(solver["iterations"], "iteration")
        say(f"{solver['method']} {state} in {steps}, {solver['seconds']:.2f} s.")
    say(kind.verdict(), "bold")
    for sentence in kind.advice():
        say(sentence)


def show_curve(wavelengths: Array, values: Array, top: float, title: str) -> None:
    """Draw a curve from 0 to `top` in block characters."""
    blocks = "    ..:##" if console().options.ascii_only else " ▁▂▃▄▅▆▇█"
    across = np.linspace(wavelengths[0], wavelengths[-1], _WIDTH)
    eighths = np.round(np.interp(across, wavelengths, values) / top * _HEIGHT * 8).astype(int)
    say("")
    say(title)
    for row in reversed(range(_HEIGHT)):
        label = {_HEIGHT - 1: f"{top:.3g}", 0: "0"}.get(row, "")
        say(f"{label:>7} |" + "".join(blocks[i] for i in np.clip(eighths - 8 * row, 0, 8)).rstrip())
    say(" " * 9 + "".join(f"{wavelength:<20.0f}" for wavelength in across[::20]).rstrip() + " nm")


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
