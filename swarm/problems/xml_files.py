"""Goes through the elements of an XML file, safely and without holding them all."""

import io
import re
from collections.abc import Iterator
from typing import Any

from swarm.io.errors import InputError
from swarm.io.files import decode

_ENDS_EARLY = (3, 5, 6, 20)  # expat's codes for an element, a token, a character and a CDATA section left open


def decoded(content: bytes, where: str, encoding: str | None) -> tuple[str, str]:
    """Decode any file as `decode` does, but by its XML declaration if it has one and no encoding is given."""
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", content[:200])
    if not encoding and declared and b"16" not in declared[1]:
        encoding = declared[1].decode()
    return decode(content, where, encoding)


def events(text: str, where: str, kind: str) -> Iterator[Any]:
    """Yield each element at its "start" or at its "end"."""
    from defusedxml import ElementTree

    try:
        for _, element in ElementTree.iterparse(io.StringIO(text.lstrip()), (kind,)):
            yield element
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        advice = "is the file cut short?" if getattr(error, "code", 0) in _ENDS_EARLY else "mend it, or export it again"
        raise InputError(f"{where}: not valid XML ({error}); {advice}") from None


def root_of(text: str, where: str) -> str:
    """Return the tag of the outermost element."""
    return tag_of(next(events(text, where, "start")))


def tag_of(element: Any) -> str:
    """Return the tag without its namespace."""
    return str(element.tag.rpartition("}")[2])


def child_text(element: Any, tag: str) -> str:
    return next((child.text or "" for child in element if tag_of(child) == tag), "")
