"""Parse an XML report, without expanding entities or fetching anything."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from bugsleft.errors import InputError
from bugsleft.records.tables.text import encodings

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
# XML forbids control characters, yet some runners copy a test's coloured output as it is.
_FORBIDDEN = re.compile(r"(\x1b|#x1B)\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f]")


def decoded(path: Path, content: bytes, cure: str) -> str:
    """The text of a report, in the encoding that it declares, if it declares one."""
    declared = _DECLARED.match(content)
    try:
        return content.decode(encodings(path, content, declared[1].decode() if declared else None)[0][0])
    except InputError:
        raise InputError(f"{path}: is not text, or not in the encoding that it states. {cure}") from None


def parse_xml(path: Path, text: str, cure: str) -> Element:
    """The root element. Tags lose their namespaces. `cure` ends every error message."""

    def refuse(*_: object) -> None:
        raise InputError(f"{path}: defines XML entities, which are not allowed in a report. {cure}")

    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator="}")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse
    try:
        parser.Parse(_FORBIDDEN.sub("", text).lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{path}: is not valid XML ({error}). {cure}") from None
    root = builder.close()
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
