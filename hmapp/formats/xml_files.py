"""XML, read without fetching or expanding anything."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

from hmapp.errors import InputError
from hmapp.problem.limits import check_fits

_BYTES_PER_CHARACTER = 20
_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL
)


def root_name(text: str) -> str | None:
    """Return the name of the root element, without parsing the rest."""
    return root[1] if (root := _ROOT.match(text)) else None


def parse_xml(path: Path, text: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    check_fits(_BYTES_PER_CHARACTER * len(text), f"reading {path}")
    try:  # it is decoded already, whatever its declaration says
        return ElementTree.fromstring(re.sub(r"<\?xml\s[^>]*>", "", text, count=1))
    except DefusedXmlException:
        raise InputError(f"{path} declares XML entities, which are not read") from None
    except ParseError as error:
        where = f"{path}, line {error.position[0]}"
        raise InputError(f"{where}: broken XML, {ErrorString(error.code)}") from None
