"""Read YAML as people write it: `1e-8` is a number, and a repeated key is an error."""

import codecs
import re
from typing import Any

import yaml

from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError

_TAG = "tag:yaml.org,2002:"
_QUOTED_PATH = re.compile(r'"((?:[A-Za-z]:|\.\.?)\\[^"\n]*|[^"\n]*\\[^"\n]*\.[A-Za-z]\w*)"')


class _Loader(yaml.SafeLoader):
    """YAML 1.2's plain scalars, so that `no`, `010`, `1:30` and dates are not surprises."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = 0
        self._sizes: dict[int, int] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        mark = self.peek_event().start_mark  # type: ignore[no-untyped-call]
        self._depth += 1
        if self._depth > limits.NESTING:
            raise _problem(f"it is nested more than {limits.NESTING} deep", mark)
        is_alias = self.check_event(yaml.AliasEvent)
        node = super().compose_node(parent, index)
        self._depth -= 1
        if is_alias and id(node) not in self._sizes:
            raise _problem("an alias contains itself", mark)
        if not is_alias:
            self._sizes[id(node)] = 1 + sum(self._sizes[id(child)] for child in _children(node))
        if self._sizes[id(node)] > limits.CONFIG_NODES:
            raise _problem(f"it expands to more than {limits.CONFIG_NODES:,} values", mark)
        if isinstance(node, yaml.MappingNode):
            seen = set()
            for key, _ in node.value:
                if not isinstance(key, yaml.ScalarNode):
                    raise _problem("a key is not a word", key.start_mark)
                if key.value in seen:
                    raise _problem(f"the key {key.value!r} is repeated", key.start_mark)
                seen.add(key.value)
        return node


def _children(node: Any) -> list[Any]:
    if isinstance(node, yaml.MappingNode):
        return [child for pair in node.value for child in pair]
    return node.value if isinstance(node, yaml.SequenceNode) else []


def _problem(problem: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)


class _Dumper(yaml.SafeDumper):
    """Quotes what either this module or plain PyYAML would not read back as text."""


_Loader.yaml_implicit_resolvers = {}
for _name, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9][0-9_]{0,30}",
    "float": r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    for _class in (_Loader, _Dumper):
        _class.add_implicit_resolver(_TAG + _name, re.compile(f"^(?:{_pattern})$"), None)
_Loader.add_constructor(_TAG + "int", lambda loader, node: int(node.value.replace("_", "")))


def decode(data: bytes, label: str) -> str:
    """Return a config's text: UTF-8, or what its byte-order mark says."""
    marks = {
        "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
        "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    }
    encoding = next((name for name, mark in marks.items() if data.startswith(mark)), "utf-8-sig")
    text = data.decode(encoding, errors="replace")
    # An old code page is harmless in a comment; anywhere else it would be a guess.
    for number, line in enumerate(text.splitlines(), 1):
        if re.search("[\ufffd\0]", re.sub(r"(^|\s)#.*", "", line)):
            raise InputError(f"{label}, line {number}: this is not UTF-8 text.\nSave it as UTF-8.")
    return text.replace("\x1a", "").replace("\xa0", " ")


def parse(text: str, label: str) -> Any:
    # In double quotes, the backslashes of a Windows path would be read as escapes.
    text = _QUOTED_PATH.sub(
        lambda path: re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4}|/)", "/", path[0]), text
    )
    # YAML allows no tabs between tokens, but they mean nothing else there.
    text = re.sub(r"(?m)(?<=[:,])\t+|[ \t]+(?=\r?$)|\t+(?=#)", lambda gap: " ", text)
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{label}{line}: {error.problem}.\n"
            "Correct the YAML there: each key once, indented with spaces, and odd text in quotes."
        ) from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:  # a tag that misfits
        cause = str(error).splitlines()[0]
        raise InputError(
            f"{label} is not YAML: {cause}.\nCheck that it is the right file."
        ) from None


def write(data: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=1000)
