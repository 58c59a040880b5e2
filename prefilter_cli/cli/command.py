"""A command that drops none of its flags, and shows its switches as switches."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.support.errors import InputError


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _as_switches(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:  # as it is during completion
            self._refuse_repeats(self.make_parser(ctx).parse_args(args=list(args))[2])
        return super().parse_args(ctx, args)

    @reporting_errors()
    def _refuse_repeats(self, given: list[Any]) -> None:
        """The parser would keep the last value and say nothing."""
        for flag, count in Counter(given).items():
            if count > 1 and isinstance(flag, TyperOption) and not (flag.multiple or flag.is_flag):
                fix = "Give it once."
                if flag.opts[0] == "--camera":
                    fix += " For one filter that serves several: --set 'cameras=[first, second]'."
                raise InputError(
                    f"{flag.opts[0]} is given {count} times, but takes one value.\n{fix}"
                )


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _as_switches(super().get_params(ctx))


def _as_switches(flags: list[Any]) -> list[Any]:
    """Some releases of Typer would show <bool> beside a flag that takes no value."""
    for flag in flags:
        if isinstance(flag, TyperOption) and flag.is_flag:
            flag.metavar = ""
    return flags
