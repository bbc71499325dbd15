"""The Published sheet of an example: a paper's figures beside ours.

It has its own copy of the paper's data, so it stays true whatever is typed on the other sheets.
"""

from collections.abc import Sequence
from typing import NamedTuple

from premium_addin.sheets.audit.addin import AddIn, checksum
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Call, Formula, Grid, Ref
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL

_HEADINGS = "Figure", "Published", "Ours", "Difference", "Why they differ"
_DATA_COLUMN = len(_HEADINGS) + 2


class Comparison(NamedTuple):
    label: str
    published: float
    ours: object  # a formula, a cell or a number
    decimals: int
    reason: str = ""


def add_page(book: Book) -> Page:
    subtitle = "The paper's figures, ours under the paper's settings, and why they differ."
    page = Page(book, "Published", "Beside the paper", subtitle, [38, 13, 13, 12, 78, 2, *[8] * 12])
    page.fit_screen(len(_HEADINGS))
    page.leave_out_of_print()  # it is no part of a pricing's report
    return page


class Published:
    """Writes the comparisons from the top down, and the paper's data to their right."""

    def __init__(self, page: Page, paper: str) -> None:
        self.page, self._row, self._data_row = page, 4, 4
        page.note("B3", "F", paper, "prose")
        page.put("B4", [list(_HEADINGS)], [LABEL, *[GENERAL] * 3, LABEL], "heading")
        page.freeze(4)

    def data(self, title: str, grid: Grid) -> Ref:
        self.page.text((self._data_row, _DATA_COLUMN), title, "section")
        cells = self.page.put((self._data_row + 1, _DATA_COLUMN), grid, GENERAL, "published")
        self._data_row += len(grid) + 2
        return cells

    def section(self, title: str, comparisons: Sequence[Comparison]) -> None:
        page = self.page
        page.text((self._row, 1), title, "section")
        for row, (label, figure, ours, decimals, reason) in enumerate(comparisons, self._row + 1):
            digits = f"#,##0.{'0' * decimals}".rstrip(".")
            finer = f"#,##0.{'0' * (decimals + 1)}"
            page.text((row, 1), label)
            theirs = page.put((row, 2), figure, digits, "published")
            content = ours if isinstance(ours, float) else Formula(str(ours))
            own = page.put((row, 3), content, finer)
            gap = Formula(f'IF({own}="","",ROUND({own}-{theirs},{decimals}))')
            page.put((row, 4), gap, f"+{digits};-{digits};0")
            page.text((row, 5), reason, "prose")
            if (lines := page.lines_for(reason, 5, 5)) > 1:
                page.make_room(row, lines)
        self._row += len(comparisons) + 2


def result(addin: AddIn, title: str, call: Call, size: tuple[int, int]) -> Ref:
    """Return the cells of a call on the paper's data: live, or else as stored."""
    ranges = [given for given in call.arguments if isinstance(given, Ref)]
    inputs = {f"range {k}": checksum(ref, has_text=True) for k, ref in enumerate(ranges, 1)}
    return addin.result(f"Published: {title}", call, size, inputs, of_all_data=False).cells
