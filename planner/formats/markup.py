"""XML parsing within limits, and XML writing."""

import io
import re
from collections.abc import Iterator, Set
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException, expatreader

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.source import at
from planner.formats.text import xml_text

_PLACE = " place"  # no attribute of the file's own can have a space in its name
_PROLOGUE = re.compile(rb"\s*(<\?xml[^>]{0,200}>)?")  # its encoding is no longer true once the file is UTF-8
_BARE_DOCTYPE = re.compile(rb"<!DOCTYPE \w+ ?>")
_ATTRIBUTES = "name", "lat", "lon", "planned_speed"  # the others are not kept
_CHUNK = 2**16
_LONGEST_TAG = 2**20  # bytes
_MOST_TEXT = 12_000_000  # characters in one record
_MOST_NAMES = 10_000  # of tags and attributes, all of which the parser keeps

XmlRecord = tuple[Element, tuple[Element, ...]]  # with the elements round it, outermost first


class _Builder(ContentHandler):
    """Drops namespace prefixes unchecked, since Google Earth itself writes some that it does not declare."""

    def __init__(self, records: Set[str], others: Set[str], locator: Locator) -> None:
        super().__init__()
        self.finished: list[XmlRecord] = []
        self.events = 0
        self._records, self._kept, self._place = records, records | others, locator
        self._open: list[Element] = []
        self._text: io.StringIO | None = None
        self._names: set[str] = set()
        self._depth = self._parts = self._characters = 0
        self._before: list[tuple[int, int]] = []  # those two counts, as each open record began

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        self._depth += 1
        self.events += 1
        limits.check_depth(self._depth)
        self._names.add(name)
        if has_attributes := attrs.getLength():
            self._names.update(attrs.getNames())
        if len(self._names) > _MOST_NAMES:
            raise MissionError(f"more than the limit of {_MOST_NAMES:,} kinds of XML tag. Export the file again.")
        tag = name.rpartition(":")[2]
        if self._depth == len(self._open) + 1 and (tag in self._kept or self._depth == 1):
            element = Element(tag)
            if tag in self._records:
                self._before.append((self._parts, self._characters))
                element.set(_PLACE, str(self._place.getLineNumber()))
            elif self._open:
                self._open[-1].append(element)
            for key in _ATTRIBUTES if has_attributes else ():
                if key in attrs:
                    element.set(key, attrs[key][: limits.MAX_NAME])
                    self._parts += 3
            self._parts += 1
            limits.check_parts(self._parts, "XML parts")
            self._open.append(element)
            self._text = None

    def endElement(self, name: str) -> None:  # noqa: N802
        if self._depth == len(self._open):
            element = self._open.pop()
            element.text, self._text = self._text.getvalue() if self._text else "", None
            if element.tag in self._records:
                self._parts, self._characters = self._before.pop()
            if element.tag in self._records or not self._open:
                self.finished.append((element, tuple(self._open)))
        self._depth -= 1

    def characters(self, content: str) -> None:
        self.events += 1
        if self._depth == len(self._open) and (self._text or not content.isspace()):
            self._text = self._text or io.StringIO()
            self._characters += self._text.write(content)
            if self._characters > _MOST_TEXT:
                raise MissionError(f"one feature has more than the limit of {_MOST_TEXT:,} characters. Simplify it.")


def stream(data: bytes, records: Set[str], others: Set[str]) -> Iterator[XmlRecord]:
    """Each element with a tag in `records` as it ends, and last the root. A record is not kept in the one round it.

    `data` is UTF-8. Only the tags given are kept, and `place_of` knows the line of a record.
    """
    limits.check_parts(data.count(b"<") - data.count(b"</"), "XML elements")
    parser = expatreader.create_parser(forbid_dtd=True)
    builder = _Builder(records, others, parser)
    parser.setContentHandler(builder)
    prologue = _PROLOGUE.match(data)
    start, silent = prologue.end() if prologue else 0, 0
    try:
        for offset in range(start, len(data), _CHUNK):
            chunk, events = data[offset : offset + _CHUNK], builder.events
            parser.feed(_BARE_DOCTYPE.sub(b"", chunk, count=1) if offset == start else chunk)
            if (silent := silent + _CHUNK if events == builder.events else 0) > _LONGEST_TAG:
                raise MissionError("an XML tag or comment of over 1 MB. Export the file again.")
            finished, builder.finished = builder.finished, []
            yield from finished
        parser.close()
    except DefusedXmlException:
        raise MissionError("XML entities and DTDs are not allowed. Remove the <!DOCTYPE ...> part.") from None
    except SAXParseException as error:
        with at(f"line {error.getLineNumber()}"):
            raise MissionError(f"damaged XML ({error.getMessage()}). Export the file again.") from None
    yield from builder.finished


def place_of(element: Element) -> str:
    return f"line {element.get(_PLACE)}"


def text_of(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def add_text(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = xml_text(text)


def serialise(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
