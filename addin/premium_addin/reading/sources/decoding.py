"""Bytes to UTF-8, for a file that may not say how it is encoded."""

import codecs
import re

from premium_addin.notes import Note, SuggestedSetting
from premium_core import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF16_SAMPLE, _CODE_PAGE_SAMPLE = 4096, 1_000_000  # bytes
_BYTES_PER_NUL = 20  # with more NULs than one in 20, it is UTF-16, where every digit has one
_LONGEST_LABEL = 80  # characters searched on each side of a stray byte
_TELLING_ONE_IN = 3  # a pattern decides the code page if over one high byte in three shows it


def as_utf8(content: bytes, name: str, encoding: str | None) -> tuple[bytes, tuple[Note, ...]]:
    """The content as UTF-8, and notes if its encoding had to be guessed."""
    notes: tuple[Note, ...] = ()
    if encoding is None and content.isascii() and b"\0" not in content:
        return content.rstrip(b"\x1a"), notes
    encoding = encoding or _unicode_encoding(content)
    if encoding is None:
        encoding = _code_page(content)
        notes = (
            f"Read as Windows-{encoding[2:]} text.",
            SuggestedSetting("If labels look wrong", {"encoding": "NAME"}),
        )
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError("--encoding", f"{encoding} is not known; try utf-8 or cp1256") from None
    except UnicodeError as error:
        raise _stray_byte(content, name, encoding, getattr(error, "start", 0)) from None
    # Some programs pad a file with NUL, or end it with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("", "the file is neither text nor a workbook that can be read")
    return text.encode(errors="replace"), notes


def _unicode_encoding(content: bytes) -> str | None:
    """The Unicode encoding that the content is in, or None if it is in a code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_UTF16_SAMPLE].rstrip(b"\0")
    if start.count(0) > len(start) / _BYTES_PER_NUL:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if _is_damaged_utf8(content) else None
    return "utf-8"


def _is_damaged_utf8(content: bytes) -> bool:
    """Whether content that fails to decode is UTF-8 with stray bytes, and not a code page.

    Text in a code page hardly ever forms valid UTF-8 letters, so many such letters show UTF-8. So
    does a single stray byte in a label that appears elsewhere without it.
    """
    text = content.decode("utf-8", "surrogateescape")
    strays = len(text) - len(text.encode("utf-8", "ignore").decode())
    letters = len(text) - len(text.encode("ascii", "ignore")) - strays
    if letters >= strays or content.startswith(codecs.BOM_UTF8):
        return True
    stray = re.search("[\udc80-\udc9f\udca1-\udcff]", text) if strays == 1 else None
    if not stray:
        return False
    before = text[max(stray.start() - _LONGEST_LABEL, 0) : stray.start()]
    after = text[stray.end() : stray.end() + _LONGEST_LABEL]
    label = re.split('[,;\t|"\r\n]', before)[-1] + re.split('[,;\t|"\r\n]', after)[0]
    twin = f'(?<![^,;\t|"\r\n]){re.escape(label)}(?![^,;\t|"\r\n])'
    return any(map(str.isalpha, label)) and re.search(twin, text) is not None


def _stray_byte(content: bytes, name: str, encoding: str, place: int) -> InputError:
    line = len(re.findall("\r\n|\r|\n", content[:place].decode(encoding, "replace"))) + 1
    fault = f"the byte 0x{content[place]:02X} is not {encoding.upper()} text"
    remedy = "Type that line again, or name the file's encoding with --encoding."
    return InputError("", f"{name}, line {line}: {fault}. {remedy}")


def _code_page(content: bytes) -> str:
    """Guess the Windows code page: Western (1252), Persian (1256) or Cyrillic (1251).

    Western text has an accent here and there. Persian and Cyrillic words are all high bytes.
    """
    sample = content[:_CODE_PAGE_SAMPLE]
    words = b"".join(
        re.findall(rb"(?<![A-Za-z])[\x81\x8d\x8e\x90\x98\xc0-\xff]{3,}(?![A-Za-z])", sample)
    )
    if len(words) <= len(re.findall(rb"[\xc0-\xff]", sample)) / _TELLING_ONE_IN:
        return "cp1252"
    # Most Persian letters lie where Cyrillic keeps its capitals.
    capitals = len(re.findall(rb"[\xc0-\xdf]", words))
    return "cp1256" if capitals > len(words) / _TELLING_ONE_IN else "cp1251"
