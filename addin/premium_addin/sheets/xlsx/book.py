"""A workbook under construction. Formulas are written last, once their results are known."""

import gc
import io
import re
import traceback
from collections.abc import Callable, Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

import premium_core
from premium_addin.office.writing import private_folder
from premium_addin.sheets.xlsx.engine import Contents, Engine
from premium_addin.sheets.xlsx.formulas import (
    Call,
    Error,
    Formula,
    Frozen,
    Grid,
    Ref,
    copied,
)
from premium_addin.sheets.xlsx.styles import LABEL, LOOKS, TEXT
from premium_addin.sheets.xlsx.worksheet import QuickWorksheet, excel_can_share, is_worth_sharing
from premium_core import InputError

_CANNOT_PRICE = "the formulas cannot price these data."
_ASIDE = "Aside"  # a sheet that only the engine has
_MANY_ROWS = 5000  # with more rows of data, memory is worth a little time
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Book:
    """With `values_only`, the file holds each formula's result in its place."""

    def __init__(self, title: str, *, values_only: bool = False) -> None:
        self._values_only = values_only
        self._content = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self.workbook.set_properties({"title": title})
        self.workbook.set_custom_property("Premium version", premium_core.__version__)
        self.workbook.set_size(2400, 1400)
        self._formats: dict[tuple[str, str], Any] = {}
        self._contents = Contents()
        self._sheets: dict[str, Any] = {}
        self._pending: list[tuple[Ref, Formula | Call | Frozen, list[Any]]] = []
        self._must_be_blank: list[Ref] = []
        self._waiting: list[tuple[Ref, Callable[[Grid], None]]] = []
        self._columns_aside = 0
        self._constants: dict[tuple[str, tuple[int, ...]], tuple[Grid, list[Any]]] = {}

    def add_sheet(self, name: str) -> Any:
        self._contents.sheets.append(name)
        self._sheets[name] = self.workbook.add_worksheet(name, QuickWorksheet)
        return self._sheets[name]

    def format(self, look: str, number: str) -> Any:
        if (look, number) not in self._formats:
            properties = {
                "valign": "vcenter",
                "align": "left" if number in (TEXT, LABEL) else "right",
            }
            if number != LABEL:
                properties["num_format"] = number
            properties |= LOOKS[look]
            if properties["align"] == "right":
                properties.pop("indent", None)  # Calc draws a right indent only now and then
            self._formats[look, number] = self.workbook.add_format(properties)
        return self._formats[look, number]

    def define(self, ref: Ref) -> None:
        assert ref.name.lower() not in map(str.lower, self._contents.names), ref.name
        self._contents.names[ref.name] = ref
        self.workbook.define_name(ref.name, f"={ref.address}")

    def define_formula(self, name: str, formula: str) -> None:
        """Name a formula, such as a LAMBDA, which is given as the file stores it."""
        self._contents.named_formulas[name] = formula
        self.workbook.define_name(name, f"={formula}")

    def write(self, ref: Ref, content: Any, formats: list[Any]) -> None:
        if isinstance(content, Call) and content.is_too_long(ref.height):
            raise ValueError(f"{content.text} has too many rows for a sheet; work it out aside")
        if isinstance(content, Formula):
            self._contents.formulas.append((ref, content))
        elif isinstance(content, Frozen) and ref.height == ref.width == 1:
            # The engine can copy one cell itself, which spares it a round.
            self._contents.formulas.append((ref, Formula(copied(content.source))))
        elif isinstance(content, Call | Frozen):
            self._contents.derived.append((ref, content))
        else:
            self._contents.constants.append((ref, content))
            self._constants[ref.sheet, ref.bounds] = content, formats
            self._write_values(ref, content, formats)
            return
        self._pending.append((ref, content, formats))

    def sheet_of(self, name: str) -> str | None:
        return ref.sheet if (ref := self._contents.names.get(name)) else None

    def constants(self, name: str) -> Grid:
        """The constants that have a defined name. There are none if it is not theirs."""
        ref = self._contents.names.get(name)
        return self._constants.get((ref.sheet, ref.bounds), ([], []))[0] if ref else []

    def overwrite(self, name: str, grid: Grid) -> None:
        ref = self._contents.names[name]
        place, written = (ref.sheet, ref.bounds), self._contents.constants
        written[:] = [pair for pair in written if (pair[0].sheet, pair[0].bounds) != place]
        self.write(ref, grid, self._constants[place][1])

    def aside(self, content: Formula | Call, size: tuple[int, int] = (1, 1)) -> Ref:
        """Cells that are worked out but not written, so no formula on a sheet may use them."""
        if not self._columns_aside:
            self._contents.sheets.append(_ASIDE)
        ref = Ref(_ASIDE, 0, self._columns_aside, *size)
        self._columns_aside += ref.width
        if isinstance(content, Formula):
            self._contents.formulas.append((ref, content))
        else:
            self._contents.derived.append((ref, content))
        return ref

    def refuse_unless_blank(self, fault: Ref) -> None:
        """Have `finish` raise an error with this cell's text, if it has any."""
        self._must_be_blank.append(fault)

    def once_known(self, ref: Ref, use: Callable[[Grid], None]) -> None:
        """Have `finish` hand these cells' results to `use`."""
        self._waiting.append((ref, use))

    def finish(self) -> bytes:
        is_large = max(sheet.dim_rowmax or 0 for sheet in self._sheets.values()) > _MANY_ROWS
        if is_large:
            gc.collect()  # the command line pauses the collector, and the data's file is garbage
        if self._pending:
            self._write_pending()
        if is_large:
            self._close_through_files()
        else:
            self.workbook.close()
        return self._content.getvalue()

    def _close_through_files(self) -> None:
        """Pack the sheets by way of a private folder. In memory, their XML would set the peak."""
        with private_folder() as folder:
            self.workbook.in_memory, self.workbook.tmpdir = False, folder
            try:
                self.workbook.close()
            except FileCreateError as failure:
                cause = failure.args[0]  # the OSError, which `private_folder` explains
                traceback.clear_frames(cause.__traceback__)  # closes the half-written zip file
                raise cause from None

    def _write_pending(self) -> None:
        """Calculate the formulas and write them. The engine's memory is free again afterwards."""
        engine = Engine(self._contents)
        for fault in self._must_be_blank:
            if reason := engine.read(fault)[0][0]:
                raise InputError("", f"{_CANNOT_PRICE} {reason}")
        for ref, use in self._waiting:
            use(engine.read(ref))
        for ref, content, formats in self._pending:
            grid = engine.read(ref)
            if isinstance(content, Formula) and (row := _first_error(grid)) is not None:
                said = f"{ref.cell(row).address} would show {grid[row][0]}"
                raise InputError("", f"{_CANNOT_PRICE} {said}.")
            if isinstance(content, Formula) and content.until_calculated is not None:
                grid = [[content.until_calculated]] * ref.height
            if self._values_only or isinstance(content, Frozen):
                self._write_values(ref, grid, formats)
            else:
                self._write_formula(ref, content, grid, formats)

    def _write_formula(
        self, ref: Ref, content: Formula | Call, grid: Grid, formats: list[Any]
    ) -> None:
        sheet, style = self._sheets[ref.sheet], formats[0]
        stored = _fit_for_xml([row[0] for row in grid])
        if isinstance(content, Formula):
            shared = is_worth_sharing(ref, content) and excel_can_share(ref, content)
            sheet.fill_down(ref, content, stored, style, shared=shared)
            return
        for column, cells in enumerate(zip(*grid, strict=True)):
            first = 1 if column == 0 else 0  # the formula's own cell is written below
            results, place = _fit_for_xml(cells[first:]), (ref.top + first, ref.left + column)
            sheet.fill_values(*place, results, formats[column], has_blanks=False)
        sheet.start_array(ref, content, stored[0], style)

    def _write_values(self, ref: Ref, grid: Grid, formats: list[Any]) -> None:
        """Write constants. Text never becomes a formula or a link, whatever it begins with."""
        columns = zip(zip(*grid, strict=True), formats, strict=bool(grid))
        for column, (cells, style) in enumerate(columns, ref.left):
            self._sheets[ref.sheet].fill_values(ref.top, column, _fit_for_xml(cells), style)


def _fit_for_xml(cells: Sequence[Any]) -> list[Any]:
    return [
        _NOT_XML.sub("\ufffd", cell) if cell and isinstance(cell, str) else cell for cell in cells
    ]


def _first_error(grid: Grid) -> int | None:
    return next((row for row, cells in enumerate(grid) if isinstance(cells[0], Error)), None)
