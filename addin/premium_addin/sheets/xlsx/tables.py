"""Tables whose columns are formulas filled down."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from premium_addin.sheets.xlsx.formulas import OWN_ROW, Formula, Ref, down
from premium_addin.sheets.xlsx.page import Page, Place, position
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL, TEXT
from premium_core.arrays import Floats

# @key is that column's cell in the same row. A bare name would do in Excel, but not in IronCalc.
_SAME_ROW = re.compile(r"@(\w+)")


class Column(NamedTuple):
    """One column of a table."""

    key: str  # by which the table, and its other columns' formulas, refer to it
    heading: str
    content: str | Formula | Sequence[Any]  # a formula for every row, or a cell for each
    number: str = GENERAL
    words: str = ""  # the formula as a textbook would give it
    look: str = "cell"
    name: str = ""  # a defined name for its cells


def blanked(figures: Floats) -> list[Any]:
    """The figures as cells, with NaN blank."""
    return ["" if x != x else x for x in figures.tolist()]


def numbering(heading: str = "No.") -> Column:
    """A column that numbers the rows. It stays right when rows are inserted and filled down."""
    return Column("no", heading, "ROW()-ROW(@top)", LABEL, look="muted")


class Table:
    """A row of headings over `height` rows. None among the columns leaves an empty column."""

    def __init__(
        self,
        page: Page,
        place: Place,
        columns: Sequence[Column | None],
        height: int,
        lines: int = 2,
    ) -> None:
        self.page, self.height = page, height
        self.top, self.left = position(place)
        placed = {k: column for k, column in enumerate(columns, self.left) if column}
        self.columns = {column.key: column for column in placed.values()}
        self._letters: dict[str, str] = {c.key: xl_col_to_name(k) for k, c in placed.items()}
        self._refs: dict[str, Ref] = {}
        page.sheet.set_row(self.top, 15 * lines + 5)
        for place_in_row, column in placed.items():
            aligned = LABEL if column.number in (TEXT, LABEL) else GENERAL
            page.put((self.top, place_in_row), column.heading, aligned, "heading")
            self._fill(column, place_in_row)
            ref = Ref(page.name, self.top + 1, place_in_row, height)
            self._refs[column.key] = page.name_cells(column.name, ref) if column.name else ref

    def __getitem__(self, key: str) -> Ref:
        return self._refs[key]

    @property
    def end(self) -> int:
        """The first row under the table."""
        return self.top + self.height + 1

    def row(self, row: int) -> Callable[[str], Ref]:
        """A function that finds this row's cell by its column's key."""
        return lambda key: self._refs[key].cell(row)

    def letter(self, key: str) -> str:
        return self._letters[key]

    def where(self, key: str) -> str:
        return f"{self.page.name}, column {self._letters[key]}"

    def hide_spare_numbers(self, key: str) -> None:
        """Hide the row's number wherever this column is empty."""
        condition = f'${self._letters[key]}{self.top + 2}=""'
        self.page.restyle_where(self["no"], condition, font_color="white")

    def _fill(self, column: Column, place: int) -> None:
        content = Formula(column.content) if isinstance(column.content, str) else column.content
        top, style = self.top + 1, (column.number, column.look)
        if isinstance(content, Formula):
            self.page.put((top, place), self._in_rows(content), *style, size=(self.height, 1))
        elif formulas := [cell for cell in content if isinstance(cell, Formula)]:
            for row, formula in enumerate(formulas, top):
                self.page.put((row, place), self._in_rows(formula), *style)
        else:
            self.page.put((top, place), down(content), *style)

    def _in_rows(self, formula: Formula) -> Formula:
        """The formula with a mark where each row's number goes."""

        def cell(found: re.Match[str]) -> str:
            if found[1] == "top":
                return f"${xl_col_to_name(self.left)}${self.top + 1}"
            return f"${self._letters[found[1]]}{OWN_ROW}"

        return formula._replace(text=_SAME_ROW.sub(cell, formula.text))
