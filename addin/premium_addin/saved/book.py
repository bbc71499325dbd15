"""A saved workbook's cells, by sheet or by defined name. Hidden sheets are read too."""

import html
import re
from functools import cached_property
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_cell_to_rowcol

from premium_addin.cells.block import Rows
from premium_addin.office.archive import open_archive, pack, unpack
from premium_addin.office.writing import private_folder
from premium_addin.reading.sources.files import content_of
from premium_addin.reading.sources.inspection import UNCALCULATED
from premium_addin.reading.sources.workbooks import is_workbook, read_workbook, sheet_names
from premium_core import InputError

# Each format's part with the defined names, and a pattern for a name and its address.
_NAMES = {
    "xl/workbook.xml": r'<(?:\w+:)?definedName(?![^>]*localSheetId)[^>]* name="(\w+)"[^>]*>([^<]*)',
    "content.xml": r'<table:named-range table:name="(\w+)"[^>]*cell-range-address="([^"]*)"',
}
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_EMPTY_CELL = re.compile(rb'<c r="[^<>]*(/>|></c>)')  # IronCalc may read one as 0
_ADDRESS = re.compile(rf"\$?'?(.+?)'?[!.]({_CELL})(?::.*?({_CELL}))?")


class SavedBook:
    """Reads each sheet when it is first asked for."""

    def __init__(self, content: bytes, name: str) -> None:
        self._content, self.name = content, name
        self.sheets = sheet_names(content, name) if is_workbook(content) else []
        self._rows: dict[str, Rows] = {}

    @classmethod
    def of_file(cls, path: Path) -> "SavedBook":
        """Open a file. One that is no workbook has no sheets."""
        return cls(content_of(path), path.name)

    def calculated(self) -> "SavedBook":
        """Calculate a pricing workbook again if the program that saved it kept no results."""
        if "valid" not in self.names or self.cell("valid") not in ("", UNCALCULATED):
            return self
        import ironcalc

        with private_folder() as folder:
            parts = {name: _EMPTY_CELL.sub(b"", xml) for name, xml in unpack(self._content).items()}
            (path := folder / "saved.xlsx").write_bytes(pack(parts))
            try:
                model = ironcalc.load_from_xlsx(str(path))
            except ironcalc.WorkbookError:
                advice = "Open it in a spreadsheet, and save it."
                raise InputError(self.name, f"holds no results. {advice}") from None
        model.evaluate()
        book = SavedBook(self._content, self.name)
        for place, sheet in enumerate(self.sheets):
            _, height, _, width = model.get_sheet_dimensions(place)
            cells = (
                (model.get_cell_value(place, row + 1, column + 1) for column in range(width))
                for row in range(height)
            )
            book._rows[sheet] = [["" if cell is None else cell for cell in row] for row in cells]
        return book

    def rows(self, sheet: str) -> Rows:
        """A sheet's cells from A1, with "" for a blank. There are none if it is not there."""
        if sheet in self.sheets and sheet not in self._rows:
            (found,) = read_workbook(self._content, self.name, sheet)
            margin, width = [""] * found.first_column, found.first_column + len(found.columns)
            cells = zip(*(column.tolist() for column in found.columns), strict=True)
            above = ([""] * width for _ in range(found.first_row - 1))
            self._rows[sheet] = [*above, *([*margin, *row] for row in cells)]
        return self._rows.get(sheet, [])

    def grid(self, name: str) -> Rows:
        """The cells that have this defined name. There are none if it is not defined."""
        if (found := _ADDRESS.fullmatch(self.names.get(name, ""))) is None:
            return []
        (top, left), (bottom, right) = map(xl_cell_to_rowcol, (found[2], found[3] or found[2]))
        rows, width = self.rows(found[1])[top : bottom + 1], right - left + 1
        rows = [*rows, *[[]] * (bottom - top + 1 - len(rows))]
        return [[*row[left:], *[""] * width][:width] for row in rows]

    def line(self, name: str) -> list[Any]:
        """The cells of a defined name, row after row."""
        return [cell for row in self.grid(name) for cell in row]

    def cell(self, name: str) -> Any:
        return next(iter(self.line(name)), "")

    @cached_property
    def names(self) -> dict[str, str]:
        """Each defined name's address. Those of the binary formats cannot be read."""
        if not self._content.startswith(b"PK"):
            return {}
        with open_archive(self._content) as archive:
            for part, pattern in _NAMES.items():
                if part in archive.namelist():
                    found = re.findall(pattern, archive.read(part).decode(errors="replace"))
                    return {name: html.unescape(address) for name, address in found}
        return {}
