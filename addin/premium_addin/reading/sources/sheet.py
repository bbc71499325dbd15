"""The raw cells of a text file, a worksheet or a selection."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from premium_addin.cells.limits import MAX_FILE_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS
from premium_addin.cells.numbers import Decimal
from premium_addin.notes import Note
from premium_addin.reading.sources.scanned import TextCells
from premium_core import InputError
from premium_core.arrays import Integers, Mask
from premium_core.labels import encode

Cells = NDArray[Any] | TextCells


class File(NamedTuple):
    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Sheet:
    """Raw cells by column, and where they came from. A cell is a float or text, and "" if blank."""

    name: str  # as messages call it
    columns: Sequence[Cells]
    first_row: int = 1  # the number that the user sees beside the first row
    decimal: Decimal | None = None  # the decimal mark that a text file's separator suggests
    notes: tuple[Note, ...] = ()
    cycle: int = 0  # in a reshaped table, after how many rows the user's row numbers start again
    is_text: bool = False  # whether it is a text file
    hides_errors: bool = False  # whether an error cell would read as a blank
    # Each merged cell's column, first row and last row.
    merged: tuple[tuple[int, int, int], ...] = ()
    tab: str = ""  # a worksheet's own name
    file: File | None = None
    first_column: int = 0  # the worksheet's columns that lie to the left of these
    hidden: tuple[int, ...] = ()  # the numbers of the rows that the user's spreadsheet hides

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def number_of(self, row: Any) -> Any:
        """The number that the user sees beside a row, or beside each of an array of rows."""
        return self.first_row + (row % self.cycle if self.cycle else row)

    def row(self, row: int) -> list[Any]:
        return [column[row] for column in self.columns]

    def labels(self, column: int) -> Cells:
        """A column's cells, with a cell that is merged over several rows repeated in each."""
        cells = self.columns[column]
        if not self.merged:
            return cells
        cells = np.array(cells)
        for merged_column, first, last in self.merged:
            if merged_column == column:
                cells[first : last + 1] = cells[first]
        return cells


def columns_of(rows: Sequence[Sequence[Any]]) -> list[NDArray[Any]]:
    """A spreadsheet's typed cells, as columns."""
    return [
        np.array([c if type(c) in (float, str) else _plain(c) for c in column], dtype=object)
        for column in zip(*rows, strict=True)
    ]


def encoded(cells: Cells) -> tuple[list[Any], Integers]:
    """The cells' values in order of first appearance, and each cell's place among them."""
    return cells.encoded() if isinstance(cells, TextCells) else encode(cells.tolist())


def codes_of(cells: Cells) -> Integers:
    return cells.codes()[0] if isinstance(cells, TextCells) else encode(cells.tolist())[1]


def is_filled(cells: Cells) -> Mask:
    return cells.is_filled() if isinstance(cells, TextCells) else np.asarray(cells != "")


def may_be_words(cells: Cells) -> Mask:
    """False where a cell is a number or starts with a digit. It is quick on a long column."""
    if isinstance(cells, TextCells):
        return cells.may_be_words()
    return np.fromiter(
        (type(c) is str and not "0" <= c[:1] <= "9" for c in cells), bool, len(cells)
    )


def chained(parts: Sequence[Cells]) -> Cells:
    """Several columns, one under another."""
    return parts[0] if len(parts) == 1 else np.concatenate([np.asarray(part) for part in parts])


def require_size(rows: int, columns: int) -> None:
    if rows > MAX_FILE_ROWS or columns > MAX_FILE_COLUMNS or rows * columns > MAX_FILE_CELLS:
        limits = f"the limits are {MAX_FILE_ROWS:,} rows, {MAX_FILE_COLUMNS:,} columns"
        limits += f" and {MAX_FILE_CELLS:,} cells"
        raise InputError("", f"the data span {rows:,} rows by {columns:,} columns; {limits}")


def _plain(cell: Any) -> float | str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int):
        return float(cell)
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat()
    return str(cell)
