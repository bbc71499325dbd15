"""A range of cells as an array of numbers that remembers where each came from."""

import contextlib
import functools
import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from premium_addin.cells.limits import MAX_CELLS, SHEET_ROWS
from premium_addin.cells.numbers import NOT_A_NUMBER, Column, read_open_class
from premium_addin.cells.text import is_blank, is_heading, shown
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask
from premium_core.checks import refuse_where

Rows = Sequence[Sequence[Any]]

_SEQUENCES = (list, tuple)
# Years that could head a table of claims, Solar Hijri and Gregorian. More would catch amounts.
_YEAR_SPANS = (1350, 1450), (1950, 2100)


def as_rows(argument: str, cells: Any) -> Rows:
    """Cells as a host gives them, as a rectangle. A flat list is one row."""
    if isinstance(cells, np.ndarray):
        cells = cells.tolist()
    if not isinstance(cells, _SEQUENCES):
        return [[cells]]
    if not cells or not isinstance(cells[0], _SEQUENCES):
        cells = [cells]
    if (size := len(cells) * len(cells[0])) > MAX_CELLS:
        raise InputError(argument, f"has {size:,} cells; the limit is {MAX_CELLS:,}")
    if len(cells) > 1 and not (
        set(map(type, cells)) <= set(_SEQUENCES) and len(set(map(len, cells))) == 1
    ):
        raise InputError(argument, "must have rows of equal length")
    return cells if size else [[None]]


def is_omitted(cells: Any) -> bool:
    """Whether an argument is one blank cell. A blank range is more likely a wrong reference."""
    if type(cells) is float:
        return False
    while isinstance(cells, _SEQUENCES) and len(cells) == 1:
        cells = cells[0]
    return is_blank(cells)


def cut_whole_columns(arguments: Sequence[Any]) -> Sequence[Any]:
    """Shorten all references such as A:A to one height: the last row that any of them fills."""
    whole = [
        place
        for place, cells in enumerate(arguments)
        if isinstance(cells, _SEQUENCES) and len(cells) == SHEET_ROWS
        if isinstance(cells[0], _SEQUENCES)
    ]
    if not whole:
        return arguments
    height = max(_filled_height(arguments[place]) for place in whole)
    return [cells[:height] if place in whole else cells for place, cells in enumerate(arguments)]


def _filled_height(rows: Rows) -> int:
    """The number of rows, without the blank ones at the end."""
    height, blank = len(rows), rows[-1]
    if isinstance(blank, _SEQUENCES) and all(map(is_blank, blank)):
        while height > 1 and rows[height - 1] == blank:
            height -= 1
    return height


@dataclass(frozen=True, eq=False)
class Block:
    """One argument's range, both as the host gave it and as an array of numbers.

    It keeps its place in the range, so a refusal can name the user's own row and column.
    """

    argument: str  # the argument's name, for messages
    cells: Rows  # the whole range, headings included
    numbers: Floats  # NaN where a cell is blank or text
    is_text: Mask | None  # the cells that are neither blank nor a number; None if there are none
    open_class: Mask | None  # the counts written like "4+"; None if there are none
    rules: dict[str, str]  # for each text that is not a number, the rule that it breaks
    top: int = 0  # how many rows of `cells` lie above `numbers`
    left: int = 0  # how many columns of `cells` lie to its left

    @classmethod
    def read(cls, argument: str, cells: Any, *, open_classes: bool = False) -> "Block":
        """Read a range. With `open_classes`, a count such as "4+" is read as 4."""
        rows = as_rows(argument, cells)
        flat: list[Any] = functools.reduce(operator.iadd, rows, [])
        shape = len(rows), len(rows[0])
        if (numbers := _all_numbers(flat)) is not None:
            return cls(argument, rows, numbers.reshape(shape), None, None, {})

        kinds = set(map(type, flat))
        has_text = any(issubclass(kind, str) for kind in kinds)
        texts = dict.fromkeys(filter(str.__instancecheck__, flat) if has_text else ())
        text_values: dict[str, float] = {text: math.nan for text in texts if is_blank(text)}
        opened = {text: read_open_class(text) for text in texts} if open_classes else {}
        starts = {text: start for text, start in opened.items() if start is not None}
        values, rules = Column.of(
            t for t in texts if t not in text_values and t not in starts
        ).settle()
        text_values |= values | starts
        # Until the mask is made, infinity marks a cell of text and NaN a blank one.
        numbers = _cell_values(
            flat, kinds, {**dict.fromkeys(texts, math.inf), **text_values}
        ).reshape(shape)
        is_text = np.isinf(numbers)
        numbers[is_text] = np.nan
        is_open = None
        if starts:
            is_open = np.array([isinstance(c, str) and c in starts for c in flat]).reshape(shape)
        return cls(argument, rows, numbers, is_text if is_text.any() else None, is_open, rules)

    @property
    def shape(self) -> tuple[int, int]:
        return self.numbers.shape[0], self.numbers.shape[1]

    @property
    def is_line(self) -> bool:
        """Whether it is a single row or a single column."""
        return min(self.shape) <= 1

    def heading(self) -> tuple[int, int]:
        """Count the rows above the data, and the columns to its left, that hold headings."""
        if self.is_text is None or self.numbers.size == 1:
            return 0, 0
        filled = ~np.isnan(self.numbers)
        height, width = self.shape
        first_row = int(filled.any(axis=1).argmax()) if filled.any() else height
        first_column = int(filled.any(axis=0).argmax())
        left = self._leading_words(
            self.is_text[first_row:, :first_column].T, first_row, across=True
        )
        if height == 1 and not filled.any():
            return 0, min(self._leading_words(self.is_text.T, 0, across=True), width - 1)
        top = self._leading_words(self.is_text[:first_row, left:], left, across=False)
        return min(top, height - 1), left

    def _leading_words(self, lines: Mask, offset: int, *, across: bool) -> int:
        """Count the leading rows (or columns, if `across`) in which every text is a heading."""
        count = 0
        for line in np.flatnonzero(lines.any(axis=1)).tolist():
            for place in (np.flatnonzero(lines[line]) + offset).tolist():
                if not is_heading(self.cells[place][line] if across else self.cells[line][place]):
                    return count
            count = line + 1
        return count

    def without(self, top: int, left: int) -> "Block":
        """The block without its first `top` rows and `left` columns."""
        if top == left == 0:
            return self

        def cut(mask: Mask | None) -> Mask | None:
            return None if mask is None else mask[top:, left:]

        return replace(
            self,
            numbers=self.numbers[top:, left:],
            is_text=cut(self.is_text),
            open_class=cut(self.open_class),
            top=self.top + top,
            left=self.left + left,
        )

    def data(self) -> "Block":
        """The block less its headings, refused if anything but numbers and blanks is left."""
        block = self.without(*self.heading())
        block.refuse_text()
        return block

    def trimmed(self) -> Floats:
        """The numbers without the blank rows and columns at the end. Any other blank is refused."""
        filled = np.argwhere(~np.isnan(self.numbers))
        height, width = filled.max(axis=0, initial=0) + 1
        refuse_where(self.argument, np.isnan(self.numbers[:height, :width]), "is blank")
        return self.numbers[:height, :width]

    def refuse_text(self, excused: Mask | None = None) -> None:
        """Raise for the first cell that is neither blank nor a number, unless it is `excused`."""
        if self.is_text is None:
            return
        faulty = self.is_text if excused is None else self.is_text & ~excused
        if faulty.any():
            row, column = map(int, np.unravel_index(faulty.argmax(), faulty.shape))
            cell = self.cells[row + self.top][column + self.left]
            rule = self.rules.get(cell, NOT_A_NUMBER) if isinstance(cell, str) else NOT_A_NUMBER
            raise self.refusal(f"{rule}, found {shown(cell)}", row, column)

    def refuse_years(self) -> None:
        """Raise if the first row or column is a run of years, which would be priced as claims."""
        if self.is_line:
            return
        for name, line in (("row", self.numbers[0]), ("column", self.numbers[:, 0])):
            if len(line) > 2 and _is_year(line[0]) and _is_run(line[~np.isnan(line)]):
                raise InputError(self.argument, f"its first {name} is a run of years; leave it out")

    def refusal(self, rule: str, row: int, column: int | None = None) -> InputError:
        """A refusal that counts rows and columns as the user's range does, headings included."""
        height, width = len(self.cells), len(self.cells[0])
        place = (row + self.top,) if column is None else (row + self.top, column + self.left)
        if width == 1:  # one column needs only the row, and one cell needs no place at all
            return InputError(self.argument, rule, place[:1] if height > 1 else ())
        return InputError(self.argument, rule, place)

    @contextlib.contextmanager
    def located(self, *, rows: Integers | None = None, as_line: bool = False) -> Iterator[None]:
        """Reword the core's refusals of this argument to name the cell in the user's range.

        `rows` are the rows that the core was given. With `as_line`, the core was given a flat list,
        and `rows` are places in that list.
        """
        try:
            yield
        except InputError as error:
            if error.argument != self.argument or not error.position:
                raise
            first, *rest = error.position
            first = first if rows is None else int(rows[first])
            row, *columns = divmod(first, self.shape[1]) if as_line else (first, *rest)
            # A broadcast result has more rows and columns than the argument that it stretched.
            column = min(columns[0], self.shape[1] - 1) if columns else None
            raise self.refusal(error.rule, min(row, self.shape[0] - 1), column) from None


def _all_numbers(cells: list[Any]) -> Floats | None:
    """The cells as an array if all are finite numbers, or else None. This is the fast path."""
    if type(cells[-1]) not in (float, int) or not set(map(type, cells)) <= {float, int}:
        return None
    try:
        # A sum is finite only if all its terms are.
        return np.fromiter(cells, np.float64, len(cells)) if math.isfinite(sum(cells)) else None
    except OverflowError:
        return None


def _cell_values(cells: list[Any], kinds: set[type], text_values: dict[str, float]) -> Floats:
    """Each cell's number, with NaN for a blank and infinity for a cell of text.

    `text_values` must have every text. Floats, texts and None, which are all that a host sends, are
    converted without a loop in Python.
    """
    if not kinds <= {float, str, type(None)} or math.isnan(
        sum(filter(float.__instancecheck__, cells))
    ):
        return np.array([_cell_value(cell, text_values) for cell in cells])
    known: dict[Any, float] = {None: math.nan, **text_values}
    return np.fromiter(map(known.get, cells, cells), np.float64, len(cells))


def _cell_value(cell: Any, text_values: dict[str, float]) -> float:
    if type(cell) is float:
        return cell if cell == cell else math.inf
    if cell is None:
        return math.nan
    if isinstance(cell, str):
        return text_values.get(cell, math.inf)
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        with contextlib.suppress(OverflowError, ValueError):
            return _cell_value(float(cell), text_values)
    return math.inf


def _is_year(value: float) -> bool:
    """Whether it could be a year of the Solar Hijri or the Gregorian calendar."""
    return any(first <= value <= last for first, last in _YEAR_SPANS) and value % 1 == 0


def _is_run(values: Floats) -> bool:
    """Whether the values rise or fall by steps of 1, or by up to 3 where years are missing."""
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    return len(steps) > 1 and bool(np.isin(steps, (1, 2, 3)).all())
