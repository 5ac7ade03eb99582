"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from planner.formats import limits

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,80}?encoding\s*=\s*["']([\w.-]{1,30})["']""")
# The likeliest first, since a few names are seldom enough to tell them apart.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253", "mac_roman", "cp850")
_PIECE = 2**17
_NOT_ASCII = re.compile(rb"[\x80-\xff][^\r\n,;\t<]{0,200}")
_DEGREES = re.compile(r"\d ?[°º](?![^\x00-\x7f])")
_HALF_WIDTH_KANA = re.compile("[\uff61-\uff9f]")  # what other East Asian text turns into when read as Japanese


class Decoded(NamedTuple):
    text: str  # with every line ended by "\n"
    guess: str = ""  # the code page, if it had to be guessed


class Utf8(NamedTuple):
    data: bytes
    guess: str = ""


def to_utf8(data: bytes) -> Utf8:
    encoding, guess = detect(data)
    if encoding == "utf-8" and not guess:
        return Utf8(data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a"))
    converted = io.BytesIO()
    for text in _pieces(data, encoding, "replace"):
        converted.write(text.replace("\ufeff", "").encode())
        limits.check_size(converted.tell(), " as UTF-8")
    return Utf8(converted.getvalue().rstrip(b"\x00\x1a"), guess)


def decode(data: bytes) -> Decoded:
    encoding, guess = detect(data)
    return Decoded("".join(text_pieces(data, encoding)), guess)


def text_pieces(data: bytes, encoding: str) -> Iterator[str]:
    """The text in pieces, with every line ended by a line feed."""
    held = ""
    for piece in _pieces(data, encoding, "replace"):
        text = held + piece.replace("\ufeff", "")
        whole = text.rstrip("\r\x00\x1a")  # the first may begin a line's end, and the others may pad the file's
        held = text[len(whole) :][-_PIECE:]
        yield _with_line_feeds(whole)
    yield _with_line_feeds(held.rstrip("\x00\x1a"))


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def detect(data: bytes) -> tuple[str, str]:
    """The encoding, and the same again if it is a guess."""
    if wide := wide_encoding(data):
        return wide, ""
    for encoding in "utf-8", _declared(data):
        if encoding and _is_valid(data, encoding):
            return encoding, ""
    guess = guess_code_page(data.removeprefix(codecs.BOM_UTF8))
    return guess, guess


def _unmarked(data: bytes) -> memoryview:
    return memoryview(data)[len(codecs.BOM_UTF8) * data.startswith(codecs.BOM_UTF8) :]


def _pieces(data: bytes, encoding: str, errors: str) -> Iterator[str]:
    view, decoder = _unmarked(data), codecs.getincrementaldecoder(encoding)(errors)
    for offset in range(0, len(view), _PIECE):
        yield decoder.decode(bytes(view[offset : offset + _PIECE]), final=offset + _PIECE >= len(view))


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        return all(text is not None for text in _pieces(data, encoding, "strict"))
    except ValueError:
        return False


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero half of each digit and comma.
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 4, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(data: bytes) -> str | None:
    declaration = _DECLARATION.match(_unmarked(data))
    if declaration is None:
        return None
    try:
        encoding = codecs.lookup(declaration[1].decode()).name
        # Python has other codecs, which are not character sets.
        known = encoding.startswith(("iso", "cp", "mac", "gb", "big5", "euc", "shift", "koi8", "tis"))
        return encoding if known else None
    except (LookupError, ValueError):
        return None


def guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(
        data[max(0, found.start() - 8) : found.end()] for found in islice(_NOT_ASCII.finditer(data), 200)
    )
    as_utf8 = sample.decode(errors="replace")
    if 3 * as_utf8.count("\ufffd") <= sum(not character.isascii() for character in as_utf8):
        return "utf-8"  # with a stray byte or two
    # A degree sign after a digit is the best evidence that a file of positions can give.
    degree_signs = {page: len(_DEGREES.findall(sample.decode(page, "replace"))) for page in _CODE_PAGES}
    pages = [page for page in _CODE_PAGES if degree_signs[page] == max(degree_signs.values())]
    if pages[0] == "cp1252" and _looks_western(sample.decode("cp1252", "replace")):
        return "cp1252"
    if len(pages) > 1 and _HALF_WIDTH_KANA.search(sample.decode("cp932", "replace")):
        pages = [page for page in pages if page != "cp932"]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else pages[0]


def _looks_western(text: str) -> bool:
    """Accented letters come one or two at a time, and among few other signs."""
    return not re.search(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿ°º´‘’“”–—€µ²\xa0]", text)
