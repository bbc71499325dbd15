"""What a model is given: a figure, and perhaps a weight, for each group and column."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from premium_addin.cells.limits import MAX_CELLS
from premium_core import InputError
from premium_core.arrays import Floats, Integers, earlier_in_group
from premium_core.tariff.rating import Classes


class Periods(NamedTuple):
    labels: list[str]  # in time order
    place: Integers  # of each observation among them


class History(NamedTuple):
    """One risk's periods, before any trend."""

    periods: list[str]
    exposure: Floats
    claims: Floats  # as far as they are known
    developed: Floats


@dataclass(frozen=True, eq=False)
class Observations:
    """A list of observations, each with its group and its column (a period, claim or count).

    No grid of groups by columns is allocated unless a model or a workbook needs one.
    """

    groups: list[str]  # the groups' labels
    group: Integers  # each observation's place among them
    columns: list[str]  # the columns' labels
    column: Integers  # each observation's place among them
    value: Floats
    weight: Floats | None = None
    years: Floats | None = None  # for counts, each column's time on risk, unless all are 1
    periods: Periods | None = None  # for amounts, where a period may have several columns
    history: History | None = None  # for experience, if it is that of one risk
    classes: Classes | None = None  # for counts after a tariff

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
