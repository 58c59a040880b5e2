"""The sections of a config for what can be bought: stock filters, and a lamp's mix."""

from pydantic import Field

from prefilter_cli.config.base import Section
from prefilter_cli.config.source import Location


class Stock(Section):
    """The filters among which `pick` chooses."""

    folder: Location | None = Field(
        default=None, description="A folder of measured curves; a few synthetic ones if not set."
    )
    max_stack: int = Field(default=3, ge=1, le=10, description="The most filters in a stack.")
    extrapolate: bool = Field(
        default=False, description="Hold the ends of curves that fall well short of the grid."
    )
