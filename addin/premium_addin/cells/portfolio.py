"""The `values`, `weights` and `groups` arguments, which are read together."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np

from premium_addin.cells.block import Block, Rows
from premium_addin.cells.limits import EARLIEST_YEAR, LARGEST_NUMBER
from premium_addin.cells.results import Result, table
from premium_addin.cells.text import is_error, label_key, shown, total_of
from premium_core import InputError
from premium_core.arrays import Floats, Integers

T = TypeVar("T")

_GROUP_HEADINGS = {"group", "class", "risk", "risk class", "segment", "گروه", "طبقه"}


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The three ranges without their headings, checked against each other."""

    values: Block
    weights: Block | None
    labels: list[list[Any]] | None  # by level, then by row; equal labels are spelled alike
    rows: Integers | None  # the rows that are not blank, when some are
    periods: Floats | None  # the years or period numbers that headed both ranges, if any did

    @classmethod
    def read(
        cls, values: Block, weights: Block | None, groups: Rows | None, *, levels: bool = False
    ) -> "Portfolio":
        """Check the ranges. With `levels`, `groups` has a column for each level of a hierarchy."""
        periods = None
        if weights is None:
            values = values.data()
            values.refuse_years()
            used = ~np.isnan(values.numbers).all(axis=1)
            has_data = used
        else:
            values, weights = without_headings(values, weights)
            if (periods := _numeric_heading(values, weights, groups)) is not None:
                values, weights = values.without(1, 0), weights.without(1, 0)
            weights.refuse_text()
            unexposed = weights.numbers == 0
            values.refuse_text(excused=unexposed)
            values.refuse_years()
            used = has_data = np.ones(len(unexposed), dtype=bool)
            if not weights.numbers.min() > 0:
                filled = ~(np.isnan(values.numbers) & np.isnan(weights.numbers))
                used, has_data = filled.any(axis=1), (filled & ~unexposed).any(axis=1)
        labels = None
        if groups is not None:
            labels = _read_labels(groups, values, np.asarray(has_data).tolist(), levels)
            used = np.array([label is not None for label in labels[0]])
        if not used.any():
            raise InputError("values", "has no numbers")
        return cls(values, weights, labels, None if used.all() else np.flatnonzero(used), periods)

    def apply(self, method: Callable[..., T], /, *, nested: bool = False, **options: Any) -> T:
        """Call the core on the rows that are not blank."""
        groups: Any = None
        if self.labels is not None:
            every_row = zip(*self.labels, strict=True) if nested else self.labels[0]
            groups = [
                g for g, label in zip(every_row, self.labels[0], strict=True) if label is not None
            ]
        weights = None if self.weights is None else self.kept(self.weights.numbers)
        with ExitStack() as stack:
            for block in filter(None, (self.values, self.weights)):
                stack.enter_context(block.located(rows=self.rows))
            return method(self.kept(self.values.numbers), weights, groups, **options)

    def kept(self, per_row: Floats) -> Floats:
        """The array without the portfolio's blank rows."""
        return per_row if self.rows is None else per_row[self.rows]

    def beside(self, column: Block) -> Floats:
        """A column's number for each row, less those of the blank rows."""
        height, numbers = self.values.shape[0], column.numbers.ravel()
        if not column.is_line or len(numbers) not in (height, height + self.values.top):
            rule = f"needs a number beside each of the {height} rows of values"
            raise InputError(column.argument, f"{rule}, found {len(numbers)}")
        return self.kept(numbers[-height:])

    def times(self, times: Block | None) -> Floats | None:
        """A time for each period or for each value, less those of the blank rows."""
        if times is None:
            return self.periods
        numbers = times.numbers
        return self.kept(numbers) if numbers.shape == self.values.shape else numbers

    def period_numbers(self) -> Floats | None:
        """The headings' times, in steps of one period. Dates head the periods as days."""
        if self.periods is None:
            return None
        known = self.periods[~np.isnan(self.periods)]
        return np.asarray(np.round((self.periods - known[0]) / np.abs(np.diff(known)).min()))

    def by_group(
        self,
        columns: Mapping[str, Any],
        item: str | None,
        may_be_blank: Collection[str] = (),
        note: str | None = None,
    ) -> Result:
        """Lay out a result with a row for each group.

        If each input row is a group of its own, the table keeps the blank rows and so lines up with
        the input.
        """
        filled = None
        if self.rows is not None and len(next(iter(columns.values()))) == len(self.rows):
            filled = np.zeros(self.values.shape[0], dtype=bool)
            filled[self.rows] = True
            if self.labels is None:
                columns = {**columns, "Group": self.rows + 1}
        return table(columns, item, may_be_blank=may_be_blank, filled=filled, note=note)


def without_headings(values: Block, weights: Block) -> tuple[Block, Block]:
    """Drop the headings of both ranges, and check that what is left has one shape."""
    ours, theirs = values.heading(), weights.heading()
    if values.shape == weights.shape:
        # The ranges lie side by side, so a line is a heading in both or in neither.
        top, left = (
            min(max(mine, other), _lines_before_numbers(values, weights, axis))
            for axis, (mine, other) in enumerate(zip(ours, theirs, strict=True))
        )
        ours = theirs = top, left
    values, weights = values.without(*ours), weights.without(*theirs)
    if values.shape != weights.shape:
        values.refuse_text()
        shapes = "{} by {}, found {} by {}".format(*values.shape, *weights.shape)
        raise InputError("weights", f"must have the shape of {values.argument}, {shapes}")
    return values, weights


def _numeric_heading(values: Block, weights: Block, groups: Rows | None) -> Floats | None:
    """The first row, if it holds years, dates or period numbers; or else None.

    The same rising or falling numbers on top of both ranges can only be their headings.
    """
    first = values.numbers[0]
    if min(values.shape) < 2 or not np.array_equal(first, weights.numbers[0], equal_nan=True):
        return None
    periods = first[~np.isnan(first)]
    steps = np.sign(np.diff(periods))
    corner = groups[values.top][0] if groups and len(groups) > values.top else None
    is_headed = isinstance(corner, str) and label_key(corner) in _GROUP_HEADINGS
    is_steady = len(steps) > 0 and abs(steps.sum()) == len(steps)
    return first if is_steady and (periods.min() >= EARLIEST_YEAR or is_headed) else None


def _lines_before_numbers(values: Block, weights: Block, axis: int) -> int:
    """Count the rows (axis 0) or columns (axis 1) before the first number in either range."""
    if values.is_text is None and weights.is_text is None:
        return 0
    return int(
        (~(np.isnan(values.numbers) & np.isnan(weights.numbers))).any(axis=1 - axis).argmax()
    )


def _read_labels(
    groups: Rows, values: Block, has_data: list[bool], levels: bool
) -> list[list[Any]]:
    """The group labels, by level and then by row. A blank row's label is None."""
    height = len(has_data)
    if not levels and len(groups) == 1 and len(groups[0]) == height:
        groups = [[label] for label in groups[0]]
    if not levels and len(groups[0]) > 1:
        raise InputError("groups", f"must be one column of labels, found {len(groups[0])} columns")
    if len(groups) not in (height, height + values.top):
        counts = f"{height + values.top} rows of values, found {len(groups)}"
        raise InputError("groups", f"needs a label for each of the {counts}")
    top, width = len(groups) - height, len(groups[0])

    def refusal(rule: str, row: int, level: int) -> InputError:
        return InputError("groups", rule, (row + top, level) if width > 1 else (row + top,))

    labels = []
    for level, cells in enumerate(zip(*groups[top:], strict=True)):
        if (row := _first_faulty(cells)) is not None:
            raise refusal(f"must be a label, found {shown(cells[row])}", row, level)
        labels.append(_spelled_alike(cells))
        for label in dict.fromkeys(labels[-1]):
            if isinstance(label, str) and total_of(label_key(label)) == "":
                rule = f"{shown(label)} is a total, which would count twice; leave it out"
                raise refusal(rule, labels[-1].index(label), level)
    if any(None in level for level in labels):
        for row, path in enumerate(zip(*labels, strict=True)):
            if None in path and (has_data[row] or path.count(None) < width):
                raise refusal("is blank, but its row is not", row, path.index(None))
    return labels


def _first_faulty(cells: Sequence[Any]) -> int | None:
    """The place of the first cell that cannot be a label, such as an error value."""

    def is_label(cell: Any) -> bool:
        if isinstance(cell, str):
            return not (cell.lstrip().startswith(("#", "Err:")) and is_error(cell))
        if isinstance(cell, Real):
            is_in_range = -LARGEST_NUMBER < cast(float, cell) < LARGEST_NUMBER
            return bool(is_in_range) and not isinstance(cell, bool)
        return cell is None

    return next((row for row, cell in enumerate(cells) if not is_label(cell)), None)


def _spelled_alike(cells: Sequence[Any]) -> list[Any]:
    """Each label as it was first typed, or None for a blank."""
    first: dict[str, Any] = {"": None}
    spelling = {cell: first.setdefault(label_key(cell), cell) for cell in dict.fromkeys(cells)}
    return [spelling[cell] for cell in cells]
