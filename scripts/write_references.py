"""Write docs/config.md and docs/commands.md from the code."""

import inspect
import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import typer
from pydantic.fields import FieldInfo

from prefilter_cli.cli.app import app
from prefilter_cli.config.base import Section, choices
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source
from prefilter_cli.result.kinds.base import View, markdown

_SHARED_BY = 3  # commands, from which a flag is explained only once
DOCS = Path(__file__).parent.parent / "docs"
GENERATED = "`make docs` writes this page from the code."

CONFIG_INTRO = f"""\
# Config reference

{GENERATED}

One YAML config serves every command, and every key is optional. A key that is shown alone is
empty by default.

- `--set key.path=value` overrides a key. Items of a list count from 1, as in `illuminants.2=A`.
- A path in a config is relative to the config. A path in a flag starts from the working folder.
- Names and choices ignore case, spaces and hyphens. An unknown or repeated key is an error.
- Wherever data is named, a [source](#a-source) can stand, and one item can stand for a list.
- `prefilter schema` prints a JSON Schema of all this, for an editor."""

COMMANDS_INTRO = f"""\
# Command reference

{GENERATED}

Progress, notes and warnings go to stderr. `prefilter --install-completion` sets up completion
for your shell."""


def section_of(field: FieldInfo) -> type[Section] | None:
    kinds = (field.annotation, *get_args(field.annotation))
    found = (each for each in kinds if isinstance(each, type) and issubclass(each, Section))
    return next((each for each in found if each is not Source), None)


def shown(default: Any) -> str:
    if isinstance(default, Source):
        return default.file
    if isinstance(default, tuple) and len(default) == 1:
        return shown(default[0])
    if isinstance(default, tuple):
        return f"[{', '.join(map(shown, default))}]"
    return f"{default:g}" if isinstance(default, float) else json.dumps(default).strip('"')


def sections(model: type[Section], title: str, path: str = "") -> Iterator[str]:
    rows, inner = [], []
    for key, field in model.model_fields.items():
        if section := section_of(field):
            inner += sections(section, f"`{path}{key}`", f"{path}{key}.")
        elif not field.exclude:
            allowed = ", ".join(f"`{each}`" for each in choices(field.annotation))
            is_unset = field.is_required() or field.default in (None, ())
            default = "" if is_unset else f": {shown(field.default)}"
            meaning = f"{field.description} One of {allowed}." if allowed else field.description
            rows.append([f"`{key}{default}`", meaning])
    table = markdown(View("", ["Key and default", "Meaning"], rows, labels=2))
    yield f"## {title}\n\n{inspect.getdoc(model)}\n\n{table}"
    yield from inner


def leaves(group: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from leaves(command, f"{path}{name} ")
        else:
            yield f"{path}{name}", command


def commands(group: Any) -> Iterator[str]:
    found = dict(leaves(group))
    arguments = {
        name: [(f"`{usage(each)}`", each.help) for each in command.params]
        for name, command in found.items()
    }
    uses = Counter(row for rows in arguments.values() for row in rows)
    shared = [row for row, count in uses.items() if count >= _SHARED_BY and "--" in row[0]]
    usual = arguments["solve-data"]
    yield f"## The usual flags\n\n{table_of(usual)}"
    yield f"## Other shared flags\n\n{table_of([row for row in shared if row not in usual])}"
    for name, command in found.items():
        example = f"```sh\n{command.epilog.removeprefix('Example: ')}\n```"
        yield from (f"## {name}", command.help, example)
        if own := [row for row in arguments[name] if row not in shared]:
            yield table_of(own)
        rows, flags = [row for row in arguments[name] if row in shared], []
        if set(usual) <= set(rows):
            rows, flags = [row for row in rows if row not in usual], ["the usual flags"]
        flags += [f"`{re.findall(r'--[a-z-]+', row[0])[0]}`" for row in rows]
        if flags:
            yield f"It {'also ' * bool(own)}takes {', '.join(flags)}."


def table_of(arguments: list[tuple[str, str]]) -> str:
    return markdown(View("", ["Argument", "Meaning"], arguments, labels=2))


def usage(parameter: Any) -> str:
    flags = ", ".join(each for each in parameter.opts if each.startswith("-"))
    return f"{flags} {parameter.metavar or ''}".strip()


def pages() -> dict[str, str]:
    parts = {
        "config.md": [CONFIG_INTRO, *sections(Config, "Top level"), *sections(Source, "A source")],
        "commands.md": [COMMANDS_INTRO, *commands(typer.main.get_command(app))],
    }
    return {name: "\n\n".join(each) + "\n" for name, each in parts.items()}


if __name__ == "__main__":
    for name, page in pages().items():
        (DOCS / name).write_text(page, encoding="utf-8")
