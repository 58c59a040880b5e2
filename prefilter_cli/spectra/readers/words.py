"""What the words in a header or a title mean."""

import re
import unicodedata

from prefilter_cli.spectra.curves import Units

_LENGTH_UNITS = {
    "nm": r"nm|nanomet(?:er|re)s?",
    "um": r"[µμu]m|microns?|micromet(?:er|re)s?",
    "angstrom": r"å|[aå]ngstr[oö]ms?",
}
_ANY_LENGTH = "|".join(_LENGTH_UNITS.values())
_WAVELENGTH = re.compile(
    r"(?!.*\d{3})[\W_]*(?:(?:wave[\s_-]?lengths?|w\.?length|wavel?|wl|wvl|lambda|λ|wellenl\w{1,3}nge"
    rf"|longueur d.onde|longitud de onda|lunghezza d.onda|golflengte|波長|波长)"
    rf"[\W_\d]*(?:in )?(?:{_ANY_LENGTH}|m)?|{_ANY_LENGTH})[\W_\d]*",
    re.I,
)
_QUANTITY = r"(?:transmi\w{0,9}|refle[ckx]\w{0,9}|units?|values|qe|efficiency)"
# A sign after a number, as in "18% grey", is part of a name.
_PERCENT = re.compile(r"(?<![\d\s])\s?%|^%|[(\[]%|per ?cent|prozent|(?<![a-z])pct\b", re.I)
_DENSITY = re.compile(
    r"(?:optical[\s_]density|absorbance|(?<![a-z])o\.?d\.?(?![a-z]))(?![\s_=:-]*\d)"
    r"|^(?:abs\.?|density)(?:$|\s?[(\[])|[(\[](?:abs|density)[)\]]"
    # After a word, ABS is a plastic, and after T or R, abs means absolute.
    r"|^(?![TR][\W_]|.*(?:transmi|refle)).*(?<![a-z])(?-i:[Aa]bs)[\W_]*\d*$",
    re.I,
)
_QUANTITY_ALONE = re.compile(
    r"(?:[\s()\[\]%.]|(?:transmi|refle[ckx]|absorbance)\w*+|abs|optical density|o\.?d"
    r"|percent|fraction|[TR]\b)++",
    re.I,
)
_FRACTION = re.compile(r"fraction|[(\[]0 ?(?:[-–]|\.\.|to) ?1[)\]]", re.I)
_SPREAD = re.compile(
    r"(?<![a-z])st(?:an)?d?(?:ard)?[\W_]*(?:dev|err)|uncertaint|variance|±|\+/-", re.I
)
_SHORT_SPREAD = re.compile(r"(?<![a-z])(?:s\.?d\.?|std|sem|err|error|sigma|σ)(?![a-z])", re.I)
OTHER_AXIS_UNIT = re.compile(r"(?<![a-z])(?:(?-i:eV)|cm\^?-1|cm⁻¹|1/cm|THz)(?![a-z\d])", re.I)
OTHER_AXIS = re.compile(
    r"wave ?number|frequency|[(\[]ev[)\]]|ev$|pixels?$|photon energy|energy\W+ev", re.I
)
_INDEX = re.compile(r"(?:(?:sample|patch)[\s_]?)?(?:id|index|idx|no\.?|nr\.?|number|#|row)", re.I)
_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_SPELLINGS = {
    "RGB": (
        "r|red|rot|rouge|rojo",
        "g[12rb]?|green[12rb]?|grun|vert|verde",
        "b|blue|blau|bleu|azul",
    ),
    "XYZ": tuple(f"{letter}(?:[_ -]?bar)?(?:_?(?:2|10))?" for letter in "xyz"),
}
_CHANNELS = {
    letters: re.compile(
        rf"(?<![^\W_])(?:{'|'.join(f'({pattern})' for pattern in three)})(?![^\W_])", re.I
    )
    for letters, three in _SPELLINGS.items()
}

REFRACTIVE_INDEX = re.compile(r"n|(refractive[\s_]?)?index( of refraction)?(\W+n)?|.* n", re.I)
EXTINCTION = re.compile(r"k|κ|kappa|extinction([\s_]coeff\w*)?(\W+k)?|.* k", re.I)
TRANSMITTANCE = re.compile(r"transmi|%\s?T\b|^T\s?[(\[]?%", re.I)
REFLECTANCE = re.compile(r"refle[ckx]|%\s?R\b|^R\s?[(\[]?%", re.I)
RADIOMETRIC = re.compile(r"\b(?:ir)?rad(?:iance|\.)|W/c?m", re.I)
PHOTONS = re.compile(
    r"[µμu]mol|micromol|\bmol[ /.·]+(?:m|s\b|photons)|(?<![a-z])(?-i:[µμu]E)(?![a-z])"
    r"|(?:[µμu]|micro)einstein|\bquanta\b|\bQNTM\b|\bS?P?PFD\b|\bphotons\b"
    r"|(?:photon|quantum)[ _](?:flux|irradiance|radiance)",
    re.I,
)
QUANTUM_EFFICIENCY = re.compile(r"(?<![a-z])e?q\.?e(?![a-z])|quantum[\s_-]*eff", re.I)
# A line that starts "% " is a MATLAB comment.
TITLE_PERCENT = re.compile(
    rf"(?!^% )%\s?(?:[TR]\b|transmi|reflect)|{_QUANTITY}[ (\[:=,]{{0,4}}(?:in )?(?:%|per ?cent)",
    re.I | re.M,
)
TITLE_DENSITY = re.compile(r"optical density|absorbance|units?\W{1,4}(?:OD|abs)\b", re.I)
COMMENT = re.compile(r"(?:#|//|%(?![TR]\b)|!|\*)+\s*")


def is_wavelength(heading: str) -> bool:
    """Say whether a heading names wavelength and nothing else."""
    return len(heading) <= 60 and bool(_WAVELENGTH.fullmatch(heading))


def wavelength_unit(heading: str) -> str | None:
    """Return the unit of length that a heading names."""
    for unit, pattern in _LENGTH_UNITS.items():
        if re.search(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", heading, re.I):
            return unit
    return None


def units(heading: str) -> Units | None:
    """Return the units that a curve's heading states."""
    if _PERCENT.search(heading):
        return "percent"
    if _DENSITY.search(heading):
        return "density"
    return "fraction" if _FRACTION.search(heading) else None


def names_a_share(heading: str) -> bool:
    """Say whether a heading names transmittance or reflectance."""
    return bool(TRANSMITTANCE.search(heading) or REFLECTANCE.search(heading))


def quantity_units(text: str) -> Units | None:
    """Return the units of a cell or a setting that names a quantity and nothing else."""
    return units(text) if _QUANTITY_ALONE.fullmatch(text.strip()) else None


def is_pair(first: str, second: str) -> bool:
    """Say whether two headings are the X and Y of one digitised curve."""
    stem, found = re.subn(r"(?<![a-z])x(?![a-z])", "y", first.casefold())
    return found > 0 and stem == second.casefold()


def bare(heading: str) -> str:
    """Return a heading without its units."""
    return _BRACKETED.sub("", heading).replace("%", "").strip()


def is_index(heading: str) -> bool:
    """Say whether a heading names a running number."""
    return bool(_INDEX.fullmatch(heading))


def not_curves(headings: list[str]) -> list[bool]:
    """Say which headings name a spread, or wavelength in another guise."""
    stems = {_stem(heading) for heading in headings if not _SHORT_SPREAD.search(heading)}
    verdicts = []
    for heading in headings:
        # "R sd" beside "R" is a spread; "Sigma SD1" and "white std" are names.
        rest, found = _SHORT_SPREAD.subn("", heading)
        short = found == 1 and (_stem(rest) in stems or not _stem(rest).strip("0123456789"))
        verdicts.append(bool(short or _SPREAD.search(heading) or OTHER_AXIS.match(heading)))
    return verdicts


def _stem(heading: str) -> str:
    return re.sub(r"[\W_]+|mean|avg|average", "", bare(heading).casefold())


def tidy(name: str) -> str:
    """Return a name on one line, without control characters or a spreadsheet's guard."""
    if not name.isprintable():
        name = "".join(letter if letter.isprintable() else " " for letter in name)
    return re.sub(r"^'(?=[=+@-])", "", " ".join(name.split()))


def uncommented(text: str) -> str:
    """Return a line without the mark that makes it a comment."""
    comment = COMMENT.match(text)
    return text[comment.end() :] if comment else text


def named_channel(name: str, letters: str = "RGB", which: int = -1) -> tuple[str, int] | None:
    """Return a name without its channel, and the channel from 0 to 2, if it names one."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    for text in (name, bare(plain), plain)[name != bare(plain) :]:
        if matches := list(_CHANNELS[letters].finditer(text)):
            match = matches[which]
            stem = f"{text[: match.start()]} {text[match.end() :]}"
            return " ".join(bare(stem).strip(" _-.:,/").split()), (match.lastindex or 1) - 1
    return None
