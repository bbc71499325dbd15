"""What a cell can hold besides a constant. Each formula is written once, as Excel would show it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from premium_addin.cells import limits

Grid = list[list[Any]]

OWN_ROW = "\0"  # in a formula that is filled down, it stands for each row's number
_LONGEST_PIECE = 120  # characters; under Excel's 255 even if each is a doubled quotation mark


class Error(str):
    """An error value, as opposed to text that reads like one."""


@dataclass(frozen=True)
class Ref:
    """A range. In a formula it reads as its defined name, if it has one."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1
    name: str = ""

    def __str__(self) -> str:
        return self.name or self.address

    @property
    def bounds(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.top + self.height - 1, self.left + self.width - 1

    @property
    def address(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{xl_range_abs(*self.bounds)}"

    def rows(self, start: int, count: int = 0) -> "Ref":
        return replace(self, top=self.top + start, height=count or self.height - start, name="")

    def column(self, column: int) -> "Ref":
        return replace(self, left=self.left + column, width=1, name="")

    def cell(self, row: int, column: int = 0) -> "Ref":
        return self.rows(row, 1).column(column)


class Formula(NamedTuple):
    """An ordinary formula of one cell. An array formula is one that needs Ctrl+Shift+Enter.

    In a range it is filled down, with each row's number in the place of `OWN_ROW`.
    `until_calculated` is stored in place of its result, for a viewer that calculates nothing.
    """

    text: str
    is_array: bool = False
    until_calculated: str | None = None

    def text_for(self, cells: Ref) -> str:
        return _sized_to(self.text, cells.cell(0)) if self.is_array else self.text


def filled_down(text: str, cells: Ref) -> list[str]:
    """The formula's text in each row of these cells."""
    return [
        text.replace(OWN_ROW, str(row + 1)) for row in range(cells.top, cells.top + cells.height)
    ]


def _sized_to(text: str, cells: Ref) -> str:
    """Wrap an array formula so that its result has the size of its range.

    Any change to the defined names, as when the extension opens a workbook, makes Calc forget the
    range. It then saves the formula at its result's size, or for a lone value as no array at all.
    """
    if cells.height == cells.width == 1:
        return f"IF({{1}},{text})"
    margin = Ref(cells.sheet, cells.top, 0, cells.height)
    return f'_xlfn.IFNA(IF(ROW({margin})*{{{",".join("1" * cells.width)}}},{text}),"")'


# Appended to a text formula, this makes it volatile. On opening, Calc recalculates only such cells
# and those that use them.
REFRESHED = "&LEFT(TODAY(),0)"


# The date and time, built from their parts because TEXT's date codes differ between languages.
NOW_AS_TEXT = (
    'YEAR(NOW())&"-"&TEXT(MONTH(NOW()),"00")&"-"&TEXT(DAY(NOW()),"00")&" "&'
    'TEXT(HOUR(NOW()),"00")&":"&TEXT(MINUTE(NOW()),"00")'
)


def array(text: str) -> Formula:
    return Formula(text, is_array=True)


class Frozen(NamedTuple):
    """The values that some cells had when the workbook was written. An error becomes a blank."""

    source: Ref


Read = Callable[[Ref], Grid]


class Argument(NamedTuple):
    """An expression that is passed to one of the add-in's functions."""

    text: str
    cells: Callable[[Read], Grid]  # its values, given a way to read the workbook
    height: int


def or_blank(cells: Ref) -> Argument:
    """Pass blank cells as "". Calc would pass a single blank cell as 0."""
    return Argument(f'IF({cells}="","",{cells})', lambda read: read(cells), cells.height)


def without_errors(cells: Ref) -> Argument:
    """Pass errors as "". Calc would refuse the range for a #DIV/0! in an unexposed period."""
    return Argument(f'IFERROR({or_blank(cells).text},"")', lambda read: read(cells), cells.height)


def transposed(cells: Ref) -> Argument:
    """Pass the cells transposed, with blanks as "". TRANSPOSE alone would turn them into 0."""
    return Argument(
        f"TRANSPOSE({or_blank(cells).text})",
        lambda read: list(map(list, zip(*read(cells), strict=True))),
        cells.width,
    )


def quotient(totals: Ref, weights: Ref) -> Argument:
    """Divide one headed column by another. The result keeps the heading of the totals."""

    def cells(read: Read) -> Grid:
        heading, *rows = zip(read(totals), read(weights), strict=True)
        return [heading[0], *([total / weight] for (total,), (weight,) in rows)]

    return Argument(f"IFERROR({totals}/{weights},{totals})", cells, totals.height)


def column_of(cells: Ref, number: Ref) -> Argument:
    return Argument(
        f"INDEX({cells},0,{number})",
        lambda read: read(cells.column(_place(read, number))),
        cells.height,
    )


def _place(read: Read, number: Ref) -> int:
    return int(read(number)[0][0]) - 1


class Call:
    """A call of one of the add-in's functions, written as an array formula.

    `cell` picks one cell of the result, counting from 1. If the range `unless_empty` holds no
    number, the function is not called. With `is_refreshed`, a text result is asked for again at
    each calculation.
    """

    def __init__(
        self,
        name: str,
        *arguments: "Ref | Argument | Call | str | float | None",
        cell: tuple[int, int] | None = None,
        unless_empty: Ref | None = None,
        is_refreshed: bool = False,
    ) -> None:
        self.name, self.arguments, self.cell = name, arguments, cell
        self.unless_empty, self.is_refreshed = unless_empty, is_refreshed
        self.text = f"{name}({','.join(map(_text_of, arguments))})"
        if cell:
            self.text = f"INDEX({self.text},{cell[0]},{cell[1]})"
        heights = (given.height for given in arguments if isinstance(given, Ref | Argument | Call))
        # A result may have a row for each row of an argument, under a heading.
        self.height: int = max(heights, default=1) + 1

    def is_too_long(self, range_height: int) -> bool:
        """Whether an argument or the result may have more rows than Excel can be relied on for."""
        return max(self.height, range_height) > limits.MAX_CALL_ROWS

    def text_for(self, cells: Ref) -> str:
        text = self.text
        if cells.height == cells.width == 1 and not self.cell:
            text = f"INDEX({text},1,1)"  # or Calc would enlarge the range to the result
        if self.unless_empty:
            text = f'IF(COUNT({self.unless_empty})=0,"",{text})'
        if self.is_refreshed:
            text += REFRESHED
        return _sized_to(text, cells)


def _text_of(argument: Ref | Argument | Call | str | float | None) -> str:
    if isinstance(argument, Argument | Call):
        return argument.text
    return str(argument) if isinstance(argument, Ref) else literal(argument)


def literal(value: str | float | None) -> str:
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return "" if value is None else f"{value:.15g}"


def long_literal(text: str) -> str:
    """Text of any length in a formula. Excel takes 255 characters between quotation marks."""
    pieces = (text[k : k + _LONGEST_PIECE] for k in range(0, len(text), _LONGEST_PIECE))
    return "&".join(map(literal, pieces))


def down(cells: Any) -> Grid:
    """The cells as a column."""
    return [[cell] for cell in cells]


def shown(cell: object) -> str:
    """A formula for the cell's value, or "" if it is blank. A plain reference would show 0."""
    return f'IF({cell}="","",{cell})'


def copied(cell: object) -> str:
    """A formula for the cell's value, or "" if it is blank or an error."""
    return f'IFERROR({shown(cell)},"")'


def label_at(labels: str, place: str) -> Formula:
    return Formula(f'IFERROR(INDEX({labels},{place})&"","")')


def is_number(cells: object) -> str:
    """ISNUMBER for each cell of a range, which IronCalc lacks. Text sorts after every number."""
    return f'IFERROR(({cells}<1E+300)*({cells}<>""),0)'


def is_filled(cells: object) -> str:
    return f'IFERROR({cells}<>"",TRUE)'
