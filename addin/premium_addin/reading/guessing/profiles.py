"""What sort of cells each column holds, judged on a sample of the rows."""

import functools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from premium_addin.cells.text import MISSING, label_key, total_of
from premium_addin.reading.sources.sheet import Cells, chained, is_filled
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.columns import Labels, Numbers
from premium_addin.reading.tables.fields import Field
from premium_addin.reading.tables.header import is_numeric
from premium_addin.reading.tables.periods import are_periods
from premium_addin.reading.tables.table import Table
from premium_addin.timeline.dates import written_date
from premium_core.arrays import Floats, Integers, Mask

_ROWS_SAMPLED, _ROWS_AT_EACH_END, _ROWS_FLAGGED = 4000, 2500, 25_000
_PERIODS_SAMPLED, _CELLS_READ = 40, 200
_LEAP_YEAR = 366 / 365 + 0.02  # with room for a policy that ran a week over
_FULL_YEARS = {"days": (365, 366), "months": (12,)}
_LARGEST_USUAL_COUNT = 50  # of claims in a row; larger figures are more likely money
_COLUMNS_SEEN_FOR_BLANKS, _COLUMNS_SEEN_FOR_TOTALS = 8, 3  # from the left
_MOST_REFUNDS = 0.1  # the share of a size's figures that may be negative
_MOSTLY = 0.5
_MISSING_TWOS = 5  # a true count that is expected to show so many 2s hardly ever shows none
# Fractions of a year reach nearly 1, or are typically over a quarter. Rates are smaller.
_NEARLY_A_YEAR, _A_QUARTER = 0.9, 0.25
_SHARE_OF_FULL_YEARS = 0.2  # so many policies run a full year, if a column is days or months
_MOST_UNEVEN_USE = 3  # a code's commonest value is at most so many times as common as its rarest
_MOST_ROW_NUMBER_DIGITS = 11
_ROWS_PER_SLIP = 100  # one row in so many may break a pattern by a typing error


class TableProfile:
    """The profiles of a table's columns, in the rows that the filters keep."""

    def __init__(
        self, table: Table, filters: Sequence[tuple[Field, str]], *, skips_hidden: bool = False
    ) -> None:
        self.table, self.filters = table, filters
        self.kept = table.rows_where(filters) & ~(table.hidden & skips_hidden)
        self.rows = self._data_rows(np.flatnonzero(self.kept))
        sample = self.rows
        if len(sample) > _ROWS_SAMPLED:
            # At random, since every k-th row of a panel may be of the same year.
            sample = np.sort(np.random.default_rng(0).choice(sample, _ROWS_SAMPLED, replace=False))
        self.columns = {one: ColumnProfile(table, one, sample) for one in table.fields}
        self.has_repeats = functools.cache(self._has_repeats)

    def _data_rows(self, rows: Integers) -> Integers:
        """The rows without the blanks, notes and named totals near either end of the table."""
        places = np.arange(len(rows))
        is_end = np.minimum(places, places[::-1]) < _ROWS_AT_EACH_END
        ends = rows[is_end]
        columns = [
            self.table.cells(one.column) for one in self.table.fields[:_COLUMNS_SEEN_FOR_BLANKS]
        ]
        filled = np.sum([is_filled(cells[ends]) for cells in columns], axis=0)
        is_data = filled >= min(2, len(columns) - 1 or 1)
        for labels in (Labels.of(cells[ends]) for cells in columns[:_COLUMNS_SEEN_FOR_TOTALS]):
            is_data &= labels.where(k.isdecimal() or total_of(k) is None for k in labels.keys)
        keep = ~is_end
        keep[is_end] = is_data
        return rows[keep] if keep.any() else rows

    def _has_repeats(self, column: "ColumnProfile") -> bool:
        """Whether a label repeats in the whole column. A sample seldom has one policy twice."""
        return column.repeats or bool(
            np.bincount(self.table.codes(column.field)[self.rows]).max() > 1
        )


class ColumnProfile:
    """Facts about one column, from a sample of its rows. Each is worked out on first use.

    `role` and `rank` are what its heading suggests, and not what it has been assigned.
    """

    def __init__(self, table: Table, field: Field, rows: Integers) -> None:
        self.table, self.field, self._rows = table, field, rows
        self.name, self.role, self.rank = field.name, field.role, field.rank
        self.is_wide = field.is_wide
        self.is_loosely_named = field.rank >= vocabulary.LOOSE_RANK

    def __str__(self) -> str:
        return str(self.field)

    def cells_at(self, rows: Integers) -> Cells:
        columns = list(self.field.columns.values())[:_PERIODS_SAMPLED]
        return chained([self.table.cells(column)[rows] for column in columns])

    def values_at(self, rows: Integers) -> Floats:
        """The numbers in these rows, with NaN for any other cell."""
        numbers = Numbers(self.cells_at(rows), open_classes=True)
        numbers.settle(self.table.sheet.decimal or "point")
        return numbers.values

    @cached_property
    def values(self) -> Floats:
        return self.values_at(self._rows)

    @cached_property
    def numbers(self) -> Floats:
        """The sample's values, without the NaNs."""
        return self.values[~np.isnan(self.values)]

    @cached_property
    def labels(self) -> Labels:
        """The sample's filled cells, as labels."""
        labels = Labels.of(self.cells_at(self._rows))
        return labels.at(labels.where(bool(key) for key in labels.keys))

    @cached_property
    def is_numeric(self) -> bool:
        if self._is_all_words():
            return False
        if len(self.numbers) > len(self.values) / 2:
            return True
        # Numbers that will be refused, such as those in a second currency, are numbers too.
        labels = self.labels
        filled = labels.where(key not in MISSING for key in labels.keys)
        texts = [labels.texts[code] for code in labels.codes[filled][:_CELLS_READ].tolist()]
        return len(self.numbers) > 0 and sum(map(is_numeric, texts)) > len(texts) / 2

    def _is_all_words(self) -> bool:
        """Whether a small sample is all words. It saves parsing a long column, which is slow."""
        some = self.cells_at(self._rows[:: 1 + len(self._rows) // _CELLS_READ]).tolist()
        blanks = {"", *MISSING}
        return not any(is_numeric(cell) or label_key(cell) in blanks for cell in some)

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and _nearly_all(self.numbers % 1 == 0)

    @property
    def could_label(self) -> bool:
        return not self.is_wide and (self.is_whole or not self.is_numeric)

    def is_rounded(self, digits: int) -> bool:
        return bool(np.allclose(self.numbers, self.numbers.round(digits), rtol=1e-12, atol=0))

    @cached_property
    def is_size(self) -> bool:
        """Whether it could be an amount or a weight: not all 0, and seldom negative."""
        return self.is_numeric and bool(
            np.mean(self.numbers < 0) < _MOST_REFUNDS and self.numbers.any()
        )

    @property
    def is_constant(self) -> bool:
        return len(self.labels.keys) < 2

    @property
    def is_filled(self) -> bool:
        return len(self.labels.codes) == len(self._rows)

    @property
    def repeats(self) -> bool:
        return len(self.labels.keys) < len(self.labels.codes)

    @cached_property
    def is_mostly_zero(self) -> bool:
        return self.is_numeric and bool(np.mean(self.numbers == 0) > _MOSTLY)

    @cached_property
    def is_sparse_money(self) -> bool:
        """Whether it is mostly 0, and otherwise too large for a number of claims."""
        positive = self.numbers[self.numbers > 0] if self.is_mostly_zero else ()
        return len(positive) > 0 and bool(np.median(positive) > _LARGEST_USUAL_COUNT)

    @property
    def is_large(self) -> bool:
        """Whether its figures are too large for numbers of claims."""
        return bool(np.abs(self.numbers).mean() > _LARGEST_USUAL_COUNT)

    @cached_property
    def is_flag(self) -> bool:
        """Whether it holds only 0 and 1.

        The sample may miss a rare 2, so far more rows are read. The last row is skipped, since it
        may be a total.
        """
        if not self.is_numeric or set(self.numbers.tolist()) != {0, 1}:
            return False
        last = self.table.height - 1
        ends = np.r_[: min(last, _ROWS_FLAGGED), max(last - _ROWS_FLAGGED, 0) : last]
        rows = np.append(ends, np.arange(0, last, 1 + last // (4 * _ROWS_FLAGGED)))
        return not (self.values_at(rows) > 1).any()

    @property
    def is_surely_flag(self) -> bool:
        """Whether it holds only 0 and 1, although a true count would have shown several 2s."""
        if not self.is_flag:
            return False
        expected_twos = self.table.height * float(self.numbers.mean()) ** 2 / 2  # by Poisson
        return expected_twos > _MISSING_TWOS

    @cached_property
    def is_year_fractions(self) -> bool:
        """Whether it looks like policies' exposures in years: fractions up to about 1."""
        x = self.numbers
        if not self.is_size or self.is_whole or self.is_percent or self.is_mostly_zero:
            return False
        return _nearly_all(x <= _LEAP_YEAR) and bool(
            x.max() > _NEARLY_A_YEAR or np.median(x) > _A_QUARTER
        )

    @cached_property
    def time_unit(self) -> str | None:
        """The unit, "days" or "months", if it holds whole numbers that peak at a full year."""
        for unit, full in _FULL_YEARS.items() if self.is_whole and self.is_size else ():
            if (
                _nearly_all(self.numbers <= max(full))
                and np.isin(self.numbers, full).mean() > _SHARE_OF_FULL_YEARS
            ):
                return unit
        return None

    @cached_property
    def is_percent(self) -> bool:
        marked = self.labels.where("%" in key or "٪" in key for key in self.labels.keys)
        return bool(np.count_nonzero(marked) > len(marked) / 2)

    @cached_property
    def holds_periods(self) -> bool:
        return not self.is_wide and are_periods(self.labels.keys[:_CELLS_READ])

    @cached_property
    def holds_dates(self) -> bool:
        if self.is_wide or (self.is_numeric and not vocabulary.names_date(self.name)):
            return False
        keys = [key for key in self.labels.keys[:_CELLS_READ] if key not in MISSING]
        return sum(written_date(key) is not None for key in keys) > len(keys) / 2

    @cached_property
    def is_code(self) -> bool:
        """Whether it looks like category codes: consecutive whole numbers, used about equally."""
        if not self.is_whole:
            return False
        levels, uses = np.unique(self.numbers, return_counts=True)
        are_consecutive = np.ptp(levels) + 1 == len(levels) > 1
        return bool(are_consecutive and 1 < uses.min() >= uses.max() / _MOST_UNEVEN_USE)

    @cached_property
    def is_row_number(self) -> bool:
        """Whether it just numbers the rows.

        R and pandas write row numbers without a heading, and with gaps after a filter.
        """
        cells = self.table.cells(self.field.column)[:_CELLS_READ]
        top = [label_key(cell) for cell in cells if cell != ""]
        are_numbers = all(key.isdecimal() and len(key) <= _MOST_ROW_NUMBER_DIGITS for key in top)
        if self.is_wide or not top or not are_numbers:
            return False
        steps = np.diff(list(map(int, top)))
        if not self.table.header.headings[self.field.column] and not self.table.header.is_absent:
            return bool((steps > 0).all()) and not self.holds_periods
        return top[0] in ("0", "1") and bool((steps == 1).all())

    @cached_property
    def is_unexplained(self) -> bool:
        """Whether neither its name nor its contents say what it is."""
        if self.role is vocabulary.Role.PERIOD and self.is_year_fractions:
            return True  # "Time" may be the time on risk
        is_named = self.role is not None and not self.is_loosely_named
        return not (is_named or vocabulary.names_attribute(self.name) or self.is_row_number)


def _nearly_all(holds: Mask) -> bool:
    """Whether it holds in all rows but one in a hundred."""
    return bool(np.count_nonzero(~holds) <= len(holds) // _ROWS_PER_SLIP)
