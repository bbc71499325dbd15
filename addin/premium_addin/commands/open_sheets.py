"""The sheets that are open in the host, whose cells are fetched when they are needed."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from premium_addin.cells.block import Rows
from premium_addin.options import Options
from premium_addin.reading.sources.files import content_of
from premium_addin.saved.book import SavedBook
from premium_addin.saved.recipes import is_sheet
from premium_addin.saved.tariff import PERIODS, SHEETS, SavedTariff, refuse_if_invalid
from premium_addin.sheets import final_rates, form
from premium_addin.sheets.form import Place
from premium_core import InputError

_ROW, _COLUMN = r"\$?[1-9]\d{0,6}", r"\$?[A-Z]{1,3}"
_CELL = _COLUMN + _ROW
_ADDRESS = re.compile(rf"{_CELL}(:{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}|", re.IGNORECASE)
_OUR_SHEETS = "Chart data", "Movers", final_rates.SHEET


class Cells(NamedTuple):
    """A block of cells from the host, and where it is."""

    rows: Rows
    place: Place
    first_row: int
    letters: str = ""  # from the host: h for each row that is hidden, and v for each that is not

    @property
    def hidden(self) -> tuple[int, ...]:
        """The numbers of the hidden rows."""
        return tuple(k for k, letter in enumerate(self.letters, self.first_row) if letter == "h")

    def require_table(self, subject: str) -> None:
        if len(self.rows) < 2:
            raise InputError("", f"Select a table of {subject} first, with its headings.")


class NotFetched(Exception):
    """The host must supply these cells first."""

    def __init__(self, place: Place) -> None:
        self.place = place


class NotCopied(Exception):
    """The host must save a copy of this workbook first."""

    def __init__(self, book: str, path: Path) -> None:
        self.book, self.path = book, path


class OpenSheets:
    """The host's open sheets, each named [workbook]sheet, and the cells fetched so far.

    `copy_of` gives the path for a copy of a workbook.
    """

    def __init__(
        self, names: Sequence[str], fetched: Mapping[Place, Cells], copy_of: Callable[[str], Path]
    ) -> None:
        self.names = [name for name in names if tab_of(name) != form.NAME]
        self._every, self._fetched, self._copy_of = list(names), fetched, copy_of

    def cells(self, place: Place) -> Cells:
        """Return the cells at a place. Raise `NotFetched` if the host has yet to send them."""
        if place.sheet not in self._every:
            advice = "Open its workbook for editing, under that name, or choose the sheet again."
            raise InputError("", f'The sheet "{place.sheet}" is not open. {advice}')
        if not _ADDRESS.fullmatch(place.address):
            raise InputError("", f'"{place.address}" is no address of cells, such as A1 or A1:F90.')
        if place not in self._fetched:
            raise NotFetched(place)
        return self._fetched[place]

    def has(self, book: str, *sheets: str) -> bool:
        return all(f"[{book}]{sheet}" in self._every for sheet in sheets)

    def book(self, name: str) -> SavedBook:
        """Return a workbook as it is now. Raise `NotCopied` if the host has yet to save it."""
        if name not in map(workbook_of, self._every):
            raise InputError("", f'The workbook "{name}" is not open. Open it, under that name.')
        if not (path := self._copy_of(name)).exists():
            raise NotCopied(name, path)
        return SavedBook(content_of(path), name)

    def is_only_a_form(self, book: str) -> bool:
        return [tab_of(name) for name in self._every if workbook_of(name) == book] == [form.NAME]

    def is_open(self, sheet: str) -> bool:
        return sheet in self._every

    def of_users(self) -> list[str]:
        """The sheets of the workbooks that are no pricing and no impact report."""
        ours = {workbook_of(name) for name in self.names if tab_of(name) in _OUR_SHEETS}
        return [name for name in self.names if workbook_of(name) not in ours]

    def in_force(self, options: Options) -> SavedTariff | None:
        """Read the current rates, if the options name an open sheet for them."""
        place = options.current_rates or ""
        return self.tariff(place) if is_sheet(place) else None

    def tariff(self, sheet: str) -> SavedTariff:
        """Read the tariff from the whole workbook if it is a tariff's, or else from this sheet."""
        book = workbook_of(sheet)
        if not (self.has(book, *SHEETS) and tab_of(sheet) in (*SHEETS, PERIODS)):
            return SavedTariff.of_table(self.cells(Place(sheet)).rows, sheet)
        refuse_if_invalid(saved := self.book(book))
        return SavedTariff.of_workbook(saved)


def workbook_of(sheet: str) -> str:
    return sheet[1:].rpartition("]")[0]


def tab_of(sheet: str) -> str:
    return sheet.rpartition("]")[2]
