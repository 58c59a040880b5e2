"""Load XML, without entities."""

import re
from xml.etree.ElementTree import Element

from prefilter_cli.spectra.readers.raw import Fault, within
from prefilter_cli.support import limits

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


def is_xml(text: str) -> bool:
    """Say whether a text opens as XML does."""
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(IESTM|CxF)|[\w:]+ xmlns)", text, re.I))


def load(text: str) -> Element:
    """Return the root element."""
    from defusedxml import DefusedXmlException, ElementTree

    within(text.count("<") - text.count("</"), limits.DATA_LINES, "elements")
    # The text is already decoded, and some programs declare a version that is not valid.
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise Fault(
            f"it is not valid XML ({error}). Correct it, and check that the file is not cut off."
        ) from None
    except (DefusedXmlException, UnicodeError):
        raise Fault("it defines XML entities, which are not read. Remove its DOCTYPE.") from None


def local(tag: str) -> str:
    """Return a tag without its case or namespace."""
    return tag.rpartition("}")[2].lower()
