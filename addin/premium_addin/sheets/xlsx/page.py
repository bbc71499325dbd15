"""One sheet: its headings, inputs, figures and notes."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol

from premium_addin.cells.limits import SHEET_COLUMNS, SHEET_ROWS
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Call, Formula, Frozen, Grid, Ref
from premium_addin.sheets.xlsx.rules import Rule
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL
from premium_core import InputError

_PAGE_WIDTH = 200  # in characters; a wider sheet on one page would be too small to read
_WIDEST_PORTRAIT, _WIDEST_PRINTED = 0.6 * _PAGE_WIDTH, 1.5 * _PAGE_WIDTH
_ROWS_PER_PAGE = 60
_PRINTED, ROW_PIXELS = (680, 1000), 20  # an upright A4 within its margins, and a row, in pixels
_ROWS_OF_HEADINGS = 6  # allows for the taller rows on a page
_TALLEST_ROW = 409  # points, in Excel
# The most that a template adds to its data, for headings, notes and spare cells.
_EXTRA_ROWS, _EXTRA_COLUMNS = 200, 100
_MOST_CELLS = 5_000_000  # of data; more would take minutes and gigabytes
# What Calc shows of a sheet on a screen of 1366 × 768, beside its sidebar. Excel shows more.
_SCREEN_PIXELS, _SMALLEST_ZOOM = 980, 70

Place = str | tuple[int, int]


class Span(NamedTuple):
    """Cells of one row, from a place to a column's letter."""

    place: Place
    last: str


class Figure(NamedTuple):
    """A labelled value or formula, with its number format, its look and its defined name."""

    label: str
    content: Any
    number: str = GENERAL
    look: str = "cell"
    name: str = ""


class Page:
    """A titled sheet. Column A is a margin, the title is in B1, and `widths` start at B."""

    def __init__(self, book: Book, name: str, title: str, subtitle: str, widths: Sequence[float]):
        self.book, self.name, self._widths = book, name, [2.0, *widths]
        self.sheet = book.add_sheet(name)
        self._heights: dict[int, float] = {}  # in pixels, of the rows that were given room
        for column, width in enumerate(self._widths):
            self.sheet.set_column(column, column, width)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)  # A4
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        self.sheet.fit_to_pages(math.ceil(sum(widths) / _PAGE_WIDTH), 0)
        self.sheet.set_footer("&L&F&C&A&RPage &P of &N")
        self.sheet.set_row(0, 26)
        self.text("B1", title, "title")
        self.text("B2", subtitle, "subtitle")
        self.freeze(2, repeat=False)

    def put(
        self,
        place: Place,
        content: Any,
        number: str | Sequence[str] = GENERAL,
        look: str | Sequence[str] = "cell",
        *,
        name: str = "",
        size: tuple[int, int] = (1, 1),
    ) -> Ref:
        """Write a value, a grid or a formula, and return its cells.

        `size` is the range that a formula fills. `number` and `look` may differ by column.
        """
        if isinstance(content, Frozen):
            size = content.source.height, content.source.width
        elif not isinstance(content, Formula | Call):
            content = (
                content if isinstance(content, list) else [["" if content is None else content]]
            )
            size = len(content), len(content[0])
        ref = Ref(self.name, *position(place), *size)
        numbers, looks = ([x] * ref.width if isinstance(x, str) else x for x in (number, look))
        formats = [self.book.format(*style) for style in zip(looks, numbers, strict=True)]
        self.book.write(ref, content, formats)
        return self.name_cells(name, ref) if name else ref

    def cell(self, place: Place) -> Ref:
        return Ref(self.name, *position(place))

    def name_cells(self, name: str, ref: Ref) -> Ref:
        self.book.define(named := replace(ref, name=name))
        return named

    def text(self, place: Place, content: Any, look: str = "cell") -> Ref:
        return self.put(place, content, LABEL, look)

    def spanning(
        self,
        place: Place,
        span: int,
        content: Any,
        number: str = LABEL,
        look: str = "cell",
        name: str = "",
    ) -> Ref:
        """Write in a cell that is merged across `span` columns."""
        row, left = position(place)
        if span > 1:
            self.sheet.merge_range(
                row, left, row, left + span - 1, "", self.book.format(look, number)
            )
        return self.put(place, content, number, look, name=name)

    def note(
        self,
        place: Place,
        last: str,
        content: Any,
        look: str = "note",
        lines: int = 0,
        name: str = "",
    ) -> Ref:
        """Write wrapped text in cells merged up to column `last`. They take no array formula."""
        (row, left), right = position(place), position(f"{last}1")[1]
        self.make_room(row, lines or self.lines_for(content, left, right))
        return self.spanning(place, right - left + 1, content, LABEL, look, name)

    def lines_for(self, text: str, left: int, right: int) -> int:
        return max(math.ceil(len(text) / sum(self._widths[left : right + 1])), 1)

    def make_room(self, row: int, lines: int) -> None:
        points = min(15 * lines + 2, _TALLEST_ROW)
        self.sheet.set_row(row, points)
        self._heights[row] = points * 4 / 3

    def fit_rows(self, ref: Ref) -> None:
        """Fit the rows' heights to their text, which Calc does not do for a formula's result."""

        def fit(grid: Grid) -> None:
            for row, cells in enumerate(grid, ref.top):
                lines = max(
                    len(textwrap.wrap(cell, int(width) - 1)) if isinstance(cell, str) else 1
                    for cell, width in zip(cells, self._widths[ref.left :], strict=False)
                )
                if lines > 1:
                    self.make_room(row, lines)

        self.book.once_known(ref, fit)

    def fit_note(self, note: Ref, last: str) -> None:
        """Make more room for a note of two lines, if its text will be longer."""

        def fit(grid: Grid) -> None:
            if (lines := self.lines_for(grid[0][0], note.left, position(f"{last}1")[1])) > 2:
                self.make_room(note.top, lines)

        self.book.once_known(note, fit)

    def inputs(
        self, place: Place, grid: Grid, name: str, rule: Rule | None, number: str = GENERAL
    ) -> Ref:
        ref = self.put(place, grid, number, "input", name=name)
        if rule:
            self.validate(ref, rule)
        return ref

    def validate(self, ref: Ref, rule: Rule) -> None:
        self.sheet.data_validation(*ref.bounds, rule.options())

    def figures(self, place: Place, figures: Sequence[Figure], span: int = 1) -> list[Ref]:
        top, left = position(place)
        refs = []
        for row, (label, content, number, look, name) in enumerate(figures, top):
            self.label((row, left), label, span)
            refs.append(self.put((row, left + span), content, number, look, name=name))
        return refs

    def headline(self, place: Place, figures: Sequence[Figure], spans: Sequence[int]) -> None:
        """Large figures side by side, each under its caption."""
        row, left = position(place)
        self.sheet.set_row(row + 1, 28)
        for figure, span in zip(figures, spans, strict=True):
            self.spanning((row, left), span, figure.label, GENERAL, "caption")
            self.spanning(
                (row + 1, left), span, figure.content, figure.number, "figure", figure.name
            )
            left += span

    def label(self, place: tuple[int, int], label: str, span: int) -> None:
        self.put(place, [[label] + [""] * (span - 1)], LABEL)

    def restyle_where(self, ref: Ref, condition: str, **style: Any) -> None:
        """Add conditional formatting. `condition` is written for the range's first cell."""
        look = self.book.workbook.add_format(style)
        rule = {"type": "formula", "criteria": f"={condition}", "format": look}
        self.sheet.conditional_format(*ref.bounds, rule)

    def upright_if_narrow(self) -> None:
        if sum(self._widths) < _WIDEST_PORTRAIT:
            self.sheet.set_portrait()

    def pixels(self, first: int, last: int) -> int:
        """The width of these columns in Excel, which a chart's size is measured against."""
        return sum(round(7 * width) + 5 for width in self._widths[first : last + 1])

    def fit_screen(self, last: int | None = None) -> None:
        """Zoom out until a laptop shows the columns up to `last`."""
        widths = self._widths if last is None else self._widths[: last + 1]
        in_calc = sum(7.75 * width + 6 for width in widths)
        self.sheet.set_zoom(max(_SMALLEST_ZOOM, min(100, int(100 * _SCREEN_PIXELS / in_calc))))

    def leave_out_of_print(self) -> None:
        """Keep the sheet from printing. There is no such setting, so print only empty cells."""
        self.sheet.print_area("A1:A2")

    def print_only_if_short(self, rows: int) -> None:
        if rows > _ROWS_PER_PAGE or sum(self._widths) > _WIDEST_PRINTED:
            self.leave_out_of_print()
        else:
            self.sheet.fit_to_pages(1, 1)

    def keep_together(self, tops: Sequence[int], beside: int = 0, last: int = 0) -> None:
        """Print each block on one page. `tops` are their first rows, and the row after the last.

        `beside` is the width, in pixels, of any charts to the right of the columns. With `last`,
        the columns after that one are not printed.
        """
        if last:
            self.sheet.print_area(0, 0, tops[-1], last)
        width, height = _PRINTED if self.sheet.orientation else _PRINTED[::-1]
        shrinking = max((self.pixels(0, last or len(self._widths)) + beside) / width, 1)
        room, breaks = height * shrinking - _ROWS_OF_HEADINGS * ROW_PIXELS, [0]
        self.sheet.fit_to_pages(1, 0)
        for top, end in itertools.pairwise(tops):
            taller = (x - ROW_PIXELS for row, x in self._heights.items() if breaks[-1] <= row < end)
            if (end - breaks[-1]) * ROW_PIXELS + sum(taller) > room and top != tops[0]:
                breaks.append(top)
        self.sheet.set_h_pagebreaks(breaks[1:])

    def freeze(self, rows: int, columns: int = 0, *, repeat: bool = True) -> None:
        self.sheet.freeze_panes(rows, columns)
        if repeat:
            self.sheet.repeat_rows(rows - 1)
        if columns:
            self.sheet.repeat_columns(0, columns - 1)


def position(place: Place) -> tuple[int, int]:
    row, column = xl_cell_to_rowcol(place) if isinstance(place, str) else place
    return row, column


def require_room(rows: int, columns: int) -> None:
    """Refuse data that a sheet cannot hold, with its headings and spare cells."""
    fits = rows + _EXTRA_ROWS <= SHEET_ROWS and columns + _EXTRA_COLUMNS <= SHEET_COLUMNS
    if not fits or rows * columns > _MOST_CELLS:
        raise InputError("", f"{rows:,} rows by {columns:,} columns is too much for a workbook")
