"""Spreadsheet files: xlsx, xlsm, xlsb, xls and ods."""

import contextlib
import io
import zipfile
from collections.abc import Iterator
from typing import Any

from premium_addin.cells.text import label_key
from premium_addin.office.archive import open_archive
from premium_addin.reading.sources import inspection
from premium_addin.reading.sources.sheet import Sheet, columns_of, require_size
from premium_core import InputError


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes, name: str, wanted: str | None) -> list[Sheet]:
    """The sheet that is wanted, or else every visible one."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    with _opened(content, name) as (workbook, archive):
        sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if wanted is None:
            names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        elif not (names := [s.name for s in sheets if label_key(s.name) == label_key(wanted)]):
            listed = ", ".join(s.name for s in sheets)
            raise InputError("--sheet", f'{name} has no sheet "{wanted}"; it has {listed}')
        return [_read_sheet(workbook, archive, sheet) for sheet in names]


def sheet_names(content: bytes, name: str) -> list[str]:
    with _opened(content, name) as (workbook, _):
        return list(workbook.sheet_names)


@contextlib.contextmanager
def _opened(content: bytes, name: str) -> Iterator[tuple[Any, zipfile.ZipFile | None]]:
    from python_calamine import CalamineWorkbook, PasswordError

    archive = open_archive(content) if content.startswith(b"PK") else None
    try:
        if archive:
            inspection.inspect_xlsb(archive)
        yield CalamineWorkbook.from_filelike(io.BytesIO(content)), archive
    except PasswordError:
        raise InputError("", f"{name} has a password; save a copy without one") from None
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a panic in the reader's Rust is not an Exception
        raise InputError("", f"{name} is damaged, or is not a workbook") from None


def _read_sheet(workbook: Any, archive: zipfile.ZipFile | None, name: str) -> Sheet:
    part = archive and inspection.xlsx_part(archive, name)
    faults = inspection.inspect_xlsx(archive, part) if archive and part else {}
    sheet = workbook.get_sheet_by_name(name)
    top, left = sheet.start or (0, 0)
    require_size(sheet.height, sheet.width)
    columns = columns_of(sheet.to_python())

    def holds(row: int, column: int) -> bool:
        return 0 <= column - left < len(columns) and 0 <= row - top < len(columns[0])

    for (row, column), fault in faults.items():
        if holds(row, column):
            columns[column - left][row - top] = fault
    merged = tuple(
        (column - left, first - top, last - top)
        for (first, column), (last, right) in sheet.merged_cell_ranges or ()
        if column == right and holds(first, column)
    )
    return Sheet(
        f'sheet "{name}"',
        columns,
        top + 1,
        hides_errors=not part,
        merged=merged,
        tab=name,
        first_column=left,
    )
