"""Checks on a workbook's raw parts, for two things that python-calamine gets wrong.

It allocates the whole rectangle around a sheet's cells, so one stray cell far away could exhaust
the memory. It also reads an error cell as a blank.
"""

import html
import re
import zipfile
from collections.abc import Iterator

from premium_addin.reading.sources.sheet import require_size

_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,7})"(?![^>]*/>)')
UNCALCULATED = "a formula that was never calculated"
# An error, or a formula that was never calculated.
_HIDDEN_FAULT = re.compile(
    rb'<c (?=[^>]*?\br="([A-Z]{1,3})([0-9]{1,7})")'
    rb'(?:[^>]*\bt="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?'
    rb'(?:<v>([^<]*))?|(?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)
_CHUNK = 1 << 22  # bytes of XML in memory at once
_LAST_CELL_RECORD = 11  # in an xlsb, record 0 starts a row, and records 1 to 11 are cells
_CONTINUES = 0x80  # the bit that marks a byte of a varint as not its last


def xlsx_part(archive: zipfile.ZipFile, name: str) -> str | None:
    """The path of a sheet's XML within an xlsx. None for the other formats."""
    if "xl/workbook.xml" not in archive.namelist():
        return None
    links = archive.read("xl/_rels/workbook.xml.rels").decode()
    for tag in re.findall(r"<(?:\w+:)?sheet [^>]*>", archive.read("xl/workbook.xml").decode()):
        found = dict(re.findall(r'(\w+)="([^"]*)"', tag))
        if html.unescape(found.get("name", "")) == name:
            pattern = (
                rf'<[^>]*?(?=[^>]*\bId="{re.escape(found["id"])}")[^>]*Target="/?(?:xl/)?([^"]*)"'
            )
            target = re.search(pattern, links)
            return target and f"xl/{target[1]}"
    return None


def inspect_xlsx(archive: zipfile.ZipFile, part: str) -> dict[tuple[int, int], str]:
    """Check a sheet's size, and find its error cells."""
    faults, rows, columns = {}, 0, 0
    for xml in _whole_rows(archive, part):
        if addresses := _CELL_ADDRESS.findall(xml):
            letters, numbers = zip(*addresses, strict=True)
            rows, columns = (
                max(rows, *map(int, set(numbers))),
                max(columns, *map(_column, set(letters))),
            )
            require_size(rows, columns)
        if b't="e"' in xml or b"</f>" in xml:
            for letters, number, error in _HIDDEN_FAULT.findall(xml):
                fault = error.decode() or UNCALCULATED
                faults[int(number) - 1, _column(letters) - 1] = fault
    return faults


def _whole_rows(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """Yield a sheet's XML in chunks that each end at a row's tag."""
    rest = b""
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK):
            xml, end, rest = (rest + chunk).rpartition(b"row>")
            yield xml + end


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def inspect_xlsb(archive: zipfile.ZipFile) -> None:
    """Check the size of every sheet, from its row (0) and cell (1 to 11) records."""
    for part in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]*\.bin", part):
            data, place, rows, columns = archive.read(part), 0, 0, 0
            while place < len(data):
                kind, place = _varint(data, place)
                size, place = _varint(data, place)
                if kind <= _LAST_CELL_RECORD:
                    index = int.from_bytes(data[place : place + 4], "little") + 1
                    if kind == 0:
                        rows = max(rows, index)
                    else:
                        columns = max(columns, index)
                place += size
            require_size(rows, columns)


def _varint(data: bytes, place: int) -> tuple[int, int]:
    value = 0
    for shift in (0, 7, 14, 21):
        byte = data[place]
        value, place = value | (byte & ~_CONTINUES) << shift, place + 1
        if byte < _CONTINUES:
            break
    return value, place
