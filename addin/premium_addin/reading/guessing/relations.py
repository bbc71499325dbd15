"""Tests that compare columns: quotients, shared zeros, and how rows repeat within groups."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from premium_addin.reading.growth import group_means
from premium_addin.reading.guessing.profiles import ColumnProfile, TableProfile
from premium_addin.reading.tables.columns import Labels
from premium_addin.reading.tables.periods import time_rank
from premium_core.arrays import Floats, Integers, combined

_MOST_COLUMNS, _ROWS_OF_WHOLE_GROUPS = 25, 20_000
_NIL_CLAIMS = 0.25  # the share of claims that may cost nothing
_DECISIVE_LOG_LIKELIHOOD = 8  # a likelihood ratio of about 3,000
_MOST_DECIMALS = 6  # a column with more is taken as not rounded
_FEWEST_QUOTIENTS = 4  # fewer rows might agree by chance
# Relative errors: the most that rounding an average may explain, and that of its rounded parts.
_MOST_ROUNDING, _ROUNDING_OF_PARTS = 0.05, 2e-3
_NEARLY_ALL = 0.95


def _comparable(*columns: ColumnProfile) -> bool:
    return len({len(column.values) for column in columns}) == 1


def ratio_of(
    average: ColumnProfile, columns: Sequence[ColumnProfile]
) -> tuple[ColumnProfile, ColumnProfile] | None:
    """The total and the weight whose quotient this column is, to the digits that it shows."""
    others = [c for c in columns if c is not average and c.is_numeric and _comparable(c, average)]
    x = average.values
    decimals = range(_MOST_DECIMALS + 1)
    half_digit = next((10.0**-d / 2 for d in decimals if average.is_rounded(d)), 0.0)
    for total, weight in itertools.permutations(others[:_MOST_COLUMNS], 2):
        rows = (weight.values > 0) & (np.abs(total.values) > 0) & ~np.isnan(x)
        if (
            np.count_nonzero(rows) < _FEWEST_QUOTIENTS
            or np.ptp(weight.values[rows]) == 0
            or weight.is_percent
        ):
            continue
        quotient = total.values[rows] / weight.values[rows]
        size = np.abs(quotient)
        tolerance = np.minimum(half_digit, _MOST_ROUNDING * size) + _ROUNDING_OF_PARTS * size
        if np.mean(np.abs(x[rows] - quotient) <= tolerance) > _NEARLY_ALL:
            return total, weight
    return None


def zero_together(one: ColumnProfile, other: ColumnProfile) -> bool:
    """Whether two columns are 0 in the same rows, apart from a few nil claims.

    A claim flag, a claim count and a claim amount are.
    """
    if not _comparable(one, other):
        return True
    ours, theirs = (np.nan_to_num(column.values) != 0 for column in (one, other))
    return bool(np.count_nonzero(ours != theirs) <= _NIL_CLAIMS * np.count_nonzero(ours | theirs))


class GroupedRows:
    """Every row of the first few groups. A random sample would not show how rows repeat."""

    def __init__(self, profile: TableProfile, group: ColumnProfile | None) -> None:
        rows = profile.rows
        if group and len(rows) > _ROWS_OF_WHOLE_GROUPS:
            codes = group.table.labels(group.field).filled_down().codes[rows]
            rows = rows[
                codes <= np.searchsorted(np.bincount(codes).cumsum(), _ROWS_OF_WHOLE_GROUPS)
            ]
        self._group, self._rows = group, rows[:_ROWS_OF_WHOLE_GROUPS]
        self.labels = functools.cache(self._labels)

    def _labels(self, column: ColumnProfile) -> Labels:
        return Labels.of(column.table.cells(column.field.column)[self._rows]).filled_down()

    def values(self, column: ColumnProfile) -> Floats:
        return column.values_at(self._rows)

    def cells(self, *columns: ColumnProfile | None) -> Integers:
        """A code for each combination of the group and these columns."""
        codes = [self.labels(column).codes for column in (self._group, *columns) if column]
        return combined(np.zeros(len(self._rows), dtype=np.intp), *codes)

    def is_key(self, *columns: ColumnProfile | None) -> bool:
        """Whether each combination of the group and these columns has only one row."""
        return bool(self.cells(*columns).max(initial=-1) + 1 == len(self._rows))

    def is_repeated(self, weight: ColumnProfile, *columns: ColumnProfile | None) -> bool:
        """Whether the weight is constant within each of these `cells`, but varies between them."""
        w, cells = np.nan_to_num(self.values(weight)), self.cells(*columns)
        w, cells = w[w > 0], combined(cells[w > 0])
        if np.count_nonzero(np.bincount(cells) > 1) < 2:
            return False
        one_each = np.zeros(cells.max() + 1)
        one_each[cells] = w
        return bool((one_each[cells] == w).all() and np.ptp(w) > 0)

    def order(self, column: ColumnProfile) -> Integers:
        """Each row's place in time, by this column."""
        return time_rank(self.labels(column))

    def explains_scatter(self, weight: ColumnProfile, averages: ColumnProfile) -> bool:
        """Whether the averages' variance is clearly nearer to 1 / weight than to a constant."""
        if not _comparable(averages, weight):
            return False
        x, w = self.values(averages), self.values(weight)
        known = (x > 0) & (w > 0)
        groups = combined(np.tile(self.cells(), len(known) // len(self._rows))[known])
        x, w, freedom = x[known], w[known], len(groups) - groups.max(initial=0) - 1

        def log_likelihood(w: Floats) -> float:
            squares = w @ (x - group_means(groups, w * x) / group_means(groups, w)) ** 2
            spread = np.log(np.bincount(groups, w)).sum() - np.log(w).sum()
            return -float(freedom * np.log(squares) + spread) / 2

        if freedom <= 0:
            return False
        return log_likelihood(w) - log_likelihood(np.ones_like(w)) > _DECISIVE_LOG_LIKELIHOOD
