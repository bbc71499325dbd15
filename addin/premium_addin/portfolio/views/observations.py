"""What a model is given: a figure, and perhaps a weight, for each group and column."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from premium_addin.cells.limits import MAX_CELLS
from premium_addin.pricing_data.restatement import History
from premium_core import InputError
from premium_core.arrays import Floats, Integers, earlier_in_group
from premium_core.preparation.trend_fit import TrendFit, period_levels
from premium_core.tariff.rating import Classes


class Periods(NamedTuple):
    labels: list[str]  # in time order
    place: Integers  # of each observation among them


@dataclass(frozen=True, eq=False)
class Observations:
    """A list of observations, each with its group and its column (a period, claim or count).

    The values and weights are as they were read. No grid of groups by columns is allocated unless a
    model or a workbook needs one.
    """

    groups: list[str]  # the groups' labels
    group: Integers  # each observation's place among them
    columns: list[str]  # the columns' labels
    column: Integers  # each observation's place among them
    value: Floats
    weight: Floats | None = None
    years: Floats | None = None  # for counts, each column's time on risk, unless all are 1
    periods: Periods | None = None  # for amounts, a period may have several columns
    classes: Classes | None = None  # for counts after a tariff
    severities: Floats | None = None  # for counts, each group's alpha and beta, or NaN
    history: History | None = None
    is_one_risk: bool = False  # for experience, whether the data have no groups
    cap_effect: Floats | None = None  # what the cap adds to each value
    developed: Floats | None = None  # the share of each value that is known, unless all are
    manual_rates: Floats | None = None  # by group
    counts: Floats | None = None  # for experience in amounts, the number of claims behind each
    volume: Floats | None = None  # for amounts that are totals, the exposure behind each

    def restated(self, *, is_trended: bool = True) -> "Observations":
        """As a model takes them: capped, developed, and at the level of the period being priced."""
        value, weight = self.value, self.weight
        if self.cap_effect is not None:
            value = value + self.cap_effect
        with np.errstate(all="ignore"):  # the core refuses what overflows
            if self.developed is not None and weight is not None:
                value, weight = value / self.developed, weight * self.developed
            if self.history and self.periods:
                found = self.history.restatement
                factors = found.factors() if is_trended else found.price_factors()
                value = value * factors[self.periods.place]
        return Observations(
            self.groups, self.group, self.columns, self.column, value, weight, periods=self.periods
        )

    def with_restatement(self, **changes: Any) -> "Observations":
        assert self.history is not None
        restatement = replace(self.history.restatement, **changes)
        return replace(self, history=replace(self.history, restatement=restatement))

    def suggested_trend(self) -> TrendFit | None:
        """The trend beyond the index, as TREND_FIT finds it."""
        if not (self.history and self.periods):
            return None
        known = self.value if self.cap_effect is None else self.value + self.cap_effect
        size, count = self.sizes(), len(self.periods.labels)
        weight = size if self.developed is None else size * self.developed
        weight = weight if self.volume is None else self.volume
        with np.errstate(all="ignore"), contextlib.suppress(InputError):  # pricing refuses overflow
            claims = np.nan_to_num(known) * size
            levels, _ = period_levels(self.group, self.periods.place, claims, weight, count)
            return self.history.restatement.suggested(levels)
        return None

    def sizes(self) -> Floats:
        """For amounts, how many claims each observation stands for."""
        return 1.0 - np.isnan(self.value) if self.weight is None else self.weight

    def grid(self, figures: Floats) -> Floats:
        shape = len(self.groups), len(self.columns)
        if shape[0] * shape[1] > max(MAX_CELLS, 2 * len(self.value)):
            raise InputError("", "{:,} groups by {:,} periods is too large a table".format(*shape))
        grid = np.full(shape, np.nan)
        grid[self.group, self.column] = figures
        return grid


def numbered(group: Integers) -> tuple[list[str], Integers]:
    """Number each group's records from 1. Return those labels, and each record's place."""
    place = earlier_in_group(group)
    return [str(k + 1) for k in range(place.max() + 1)], place
