"""Find fonts for the names in a plot, which may be in any script."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from matplotlib import font_manager

_DEFAULT = "DejaVu Sans"  # comes with Matplotlib


@dataclass(frozen=True)
class Fonts:
    families: tuple[str, ...]  # in the order in which to try them
    lacking: str  # the characters that none of them has


@lru_cache(maxsize=64)
def fonts_for(text: str) -> Fonts:
    """Return the default font, and as many installed ones as the text needs besides."""
    families = [_DEFAULT]
    lacking = _lacking(font_manager.findfont(_DEFAULT), "".join(dict.fromkeys(text)))
    for family, path in _installed() if lacking else ():
        rest = _lacking(path, lacking)
        if rest != lacking:
            families.append(family)
        if not (lacking := rest):
            break
    return Fonts(tuple(families), lacking)


def _installed() -> Iterator[tuple[str, str]]:
    """Yield each regular font's family and file, those most like the default first."""
    regular = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight) == ("normal", 400)
        and not font.name.startswith("Last Resort")  # it has a box for every character
    }
    for name in sorted(regular, key=lambda name: ("Sans" not in name, "Mono" in name, name)):
        yield name, regular[name]


def _lacking(path: str, characters: str) -> str:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # Matplotlib's list of fonts may be out of date
        return characters
    return "".join(c for c in characters if c.isprintable() and not font.get_char_index(ord(c)))
