"""A result in words and small tables, for the terminal and the report alike."""

from collections.abc import Callable, Iterator

from prefilter_cli.output.views import (
    choosing,
    comparison,
    light,
    making,
    photos,
    scores,
    searches,
    sweeps,
)
from prefilter_cli.output.views.headline import advice, subject, verdict
from prefilter_cli.output.views.scores import input_records
from prefilter_cli.output.views.table import View, counted, is_bare, markdown, sides
from prefilter_cli.result.model import Result

__all__ = [
    "View",
    "advice",
    "counted",
    "input_records",
    "is_bare",
    "markdown",
    "sides",
    "subject",
    "verdict",
    "views",
]

# Each view, after the field of the summary that calls for it.
_VIEWS: list[tuple[str, Callable[[Result], View]]] = [
    ("compare", comparison.table),
    ("compare", comparison.commands),
    ("compare", comparison.left_out),
    ("estimate", photos.fits),
    ("verify", photos.measured),
    ("light", light.mixes),
    ("light", light.levels),
    ("delta_e_76", scores.errors),
    ("vora_value", scores.measures),
    ("cameras", scores.cameras),
    ("test", scores.test_errors),
    ("sampling", searches.sampling),
    ("coating", making.recipe),
    ("comparison", making.price),
    ("pick", choosing.ranking),
    ("tolerance", making.spread),
    ("sensitive_layers", making.sensitive),
    ("sweep", sweeps.points),
]


def views(result: Result) -> Iterator[View]:
    """Yield the tables that this result has data for."""
    for field, view in _VIEWS:
        if result.summary.get(field) and (found := view(result)).rows:
            yield found
