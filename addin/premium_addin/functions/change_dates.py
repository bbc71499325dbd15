"""The `dates` argument: the days of rate changes, as dates or as text, in either calendar."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import premium_core as core
from premium_addin.cells.block import Block, as_rows
from premium_addin.cells.results import Result, grid
from premium_addin.cells.text import is_blank, is_heading, label_text, shown
from premium_addin.timeline.dates import (
    GREGORIAN_YEARS,
    LATEST_YEAR,
    SOLAR_YEARS,
    Calendar,
    day_number,
    shown_order,
    written_date,
)
from premium_core import InputError
from premium_core.arrays import Floats
from premium_core.checks import refuse_where

_RULE = "must be a date such as 2024-06-30 or 1403/03/31"


@dataclass(frozen=True, eq=False)
class ChangeDates:
    days: Floats  # NaN for a blank

    @classmethod
    def read(cls, argument: str, cells: Any) -> "ChangeDates":
        rows = as_rows(argument, cells)
        if min(len(rows), len(rows[0])) > 1:
            raise InputError(argument, "must be one row or one column")
        line = [cell for row in rows for cell in row]
        dates = [written_date(label_text(cell)) for cell in line]
        top = int(len(line) > 1 and dates[0] is None and is_heading(line[0]))
        if (order := shown_order(filter(None, dates))) is None:
            raise InputError(argument, "may have the day or the month first; write 2024-06-30")
        days = np.array([day_number(date, order) for date in dates])
        for place in range(top, len(line)):
            if np.isnan(days[place]) and not is_blank(line[place]):
                raise InputError(argument, f"{_RULE}, found {shown(line[place])}", (place,))
        return cls(days[top:])

    def on_level(self, years: Block, changes: Block, term: float, basis: str) -> Result:
        """Each year's factor. The years decide the calendar, and the dates are converted to it."""
        sizes, is_blank_year = changes.numbers.ravel(), np.isnan(years.numbers)
        if not changes.is_line or len(sizes) != len(self.days):
            rule = f"needs one for each of the {len(self.days)} dates, found {len(sizes)}"
            raise InputError("changes", rule)
        if is_blank_year.all():
            raise InputError("years", "is required, but is blank")
        known = years.numbers[~is_blank_year]
        calendar = Calendar.of_year(int(known[0]))
        span = SOLAR_YEARS if calendar.is_solar else range(GREGORIAN_YEARS.start, LATEST_YEAR)
        with years.located():
            is_odd = ~np.isin(years.numbers, span) & ~is_blank_year
            refuse_where("years", is_odd, "must be a year such as 2024 or 1403", years.numbers)
        used = np.flatnonzero(~(np.isnan(self.days) & np.isnan(sizes)))
        refuse_where("dates", np.isnan(self.days) & ~np.isnan(sizes), "is blank, but has a change")
        factors = np.zeros(years.shape)
        with changes.located(rows=used, as_line=True):
            dates = [calendar.in_years(day) for day in self.days[used]]
            factors[~is_blank_year] = core.on_level(known, dates, sizes[used], term, basis)
        return grid(factors, is_blank_year)
