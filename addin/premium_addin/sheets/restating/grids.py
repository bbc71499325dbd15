"""A workbook's grid of claims as its model takes it, in formulas and for the add-in's calls.

The data sheets keep the figures as they were read. A line beside the grid holds each period's
factor, so that a formula can multiply a whole row or column by it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from premium_addin.sheets.audit.checks import Checks
from premium_addin.sheets.audit.template import Template, with_spare
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Argument, Formula, Ref, label_at
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, LABEL
from premium_core.arrays import Floats

WHOLE_GRID, ROW, COLUMN = "{}", "INDEX({},@no,0)", "INDEX({},0,@no)"

# The name of a row on the Periods sheet that has no data.
LATER = 'IF(@no=last_period+1,"Next","")'


@dataclass(frozen=True)
class Restated:
    """The names of the ranges that restate the grid `claims`. An empty one is not there."""

    cap: str = ""  # a grid
    factors: str = ""  # a line
    shares: str = ""  # a line
    own_shares: str = ""  # a grid, whose cells replace that line's

    def capped(self, part: str) -> str:
        """The claims after the cap. `part` picks from each grid, as ROW does."""
        claims = part.format("claims")
        return f"({claims}+{part.format(self.cap)})" if self.cap else claims

    def known(self, part: str) -> str:
        """The claims as far as they are known, at the prices of the period being priced."""
        return self.capped(part) + (f"*{self.factors}" if self.factors else "")

    def ultimate(self, part: str) -> str:
        return self.known(part) + (f"/{self.share(part)}" if self.shares else "")

    def share(self, part: str, line: str = "") -> str:
        own, line = part.format(self.own_shares), line or self.shares
        return f'IF({own}="",{line},{own})' if self.own_shares else line

    def weight(self, part: str) -> str:
        return part.format("exposure") + (f"*{self.share(part)}" if self.shares else "")


def argument(
    book: Book, name: str, formula: str, figures: Floats, size: tuple[int, int]
) -> Argument:
    """Name a formula over a grid, to pass it to the add-in. A call may have only 255 characters.

    `figures` are its values by Python's own arithmetic, so the add-in's check tests the sheets'
    formulas against them. They are filled up with blanks to `size`.
    """
    book.workbook.define_name(name, f"={formula}")
    grid = with_spare(figures, size[0] - len(figures), size[1] - figures.shape[1])
    return Argument(name, lambda _: grid, size[0])


def where_filled(cells: str, formula: str) -> str:
    return f'IFERROR(IF({cells}="","",{formula}),"")'


def factor_line(
    page: Page, cells: Ref, time: str, name: str, columns: Sequence[str], number: str = FACTOR
) -> Ref:
    """Fill a line with the product of some of the Periods sheet's columns, or 1.

    `time` is a formula for each cell's period No.
    """
    product = "*".join(f"INDEX({column},{time})" for column in columns)
    formula = Formula(f"IFERROR(IF({time}>=1,{product}*1,1),1)")
    for left in range(cells.left, cells.left + cells.width):
        page.put((cells.top, left), formula, number, "muted", size=(cells.height, 1))
    return page.name_cells(name, cells)


def check_line(checks: Checks, line: Ref, times: str, *columns: str) -> None:
    """Check that a line of factors was not overwritten, nor left blank in inserted cells."""
    product = "*".join(f"SUMIF(period_numbers,{times},{column})" for column in columns)
    checks.require(
        f"The factors on {line.sheet} are those of the Periods sheet",
        f"SUM(ABS({line}/IF({product}=0,1,{product})-1))<1E-9",
        f'"On {line.sheet}, fill the formulas of the grey factors across all the data."',
    )


def second_grid(
    template: Template, page: Page, claims: Ref, figures: Floats, name: str, labels: tuple[str, str]
) -> Ref:
    """Write a grid that is laid out as the claims, under `labels` for its rows and its columns."""
    top, left = claims.top, claims.left
    corner = Ref(page.name, top - 1, left - 1)
    page.put((top - 1, left - 1), "", LABEL, "heading")
    for column in range(left, left + claims.width):
        heading = label_at(labels[1], f"COLUMN()-COLUMN({corner})")
        page.put((top - 1, column), heading, GENERAL, "heading")
    rows = label_at(labels[0], f"ROW()-ROW({corner})")
    page.put((top, left - 1), rows, LABEL, size=(claims.height, 1))
    page.freeze(top, left)
    page.leave_out_of_print()
    grid = with_spare(figures, claims.height - len(figures), claims.width - figures.shape[1])
    ref = page.inputs((top, left), grid, name, rules.ANY_NUMBER, styles.data_format(figures))
    template.checks.require_numbers(f"The figures on {page.name}", ref, signed=True)
    template.checks.require_same_shape(claims, ref)
    return ref


def add_cap_page(template: Template, widths: Sequence[float]) -> Page | None:
    if template.data.cap_effects is None:
        return None
    subtitle = "What capping, and spreading the excess, adds to each figure on the Claims sheet."
    return Page(template.book, "Cap", "Effect of the cap", subtitle, widths)
