"""How each period's claims are brought to the level of the period being priced.

A time is a place among the periods, counted from 0, and a whole number is a period's middle. The
Periods sheet repeats this arithmetic in formulas.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from premium_addin.notes import Check, Note, SuggestedSetting
from premium_addin.timeline.axis import Timeline
from premium_core import InputError
from premium_core.arrays import Floats, Mask
from premium_core.preparation.on_level import USUAL_TERM
from premium_core.preparation.trend import price_factors
from premium_core.preparation.trend_fit import FEWEST_PERIODS, TrendFit, trend_line

MIDDLE = 0.5  # of a period that is earned in full
NEXT = "next"  # in an index, it names the period after the last


@dataclass(frozen=True, eq=False)
class Restatement:
    """Each array has an entry for each place on the timeline. The index may run on past them."""

    timeline: Timeline
    is_used: Mask  # whether the period has experience
    developed: Floats  # the share of its claims that is known
    middles: Floats  # how far into it lies the middle of its earned part
    index: Floats = field(default_factory=lambda: np.empty(0))  # NaN is a level not given
    trend: float | None = None
    ahead: float | None = None
    effective: float | None = None  # the day on which the new rates start
    term: float = USUAL_TERM

    @classmethod
    def plain(cls, timeline: Timeline, is_used: Mask) -> "Restatement":
        """One that leaves the claims as they are."""
        return cls(timeline, is_used, np.ones(len(is_used)), np.full(len(is_used), MIDDLE))

    @property
    def last(self) -> int:
        return int(np.flatnonzero(self.is_used).max(initial=0))

    @property
    def target(self) -> float:
        """The time being priced: the mean date of loss, if the new rates last a year."""
        if self.effective is None:
            return self.last + (1.0 if self.ahead is None else self.ahead)
        months = 12 * self.timeline.calendar.in_years(self.effective) + 6 + self.term / 2
        return (months - self.timeline.periods[0].first_month) / self.timeline.step - MIDDLE

    def price_factors(self) -> Floats:
        if not len(self.index):
            return np.ones(len(self.is_used))
        try:
            has_trend = self.trend is not None
            return price_factors(self.index, self.is_used, self.target, has_trend=has_trend)
        except InputError as refusal:
            period = self.timeline.name_of(refusal.position[0])
            raise InputError(f'the price index, "{period}"', refusal.rule) from None

    def trend_factors(self) -> Floats:
        times = np.arange(len(self.is_used), dtype=np.float64)
        if self.effective is not None:
            times += self.middles - MIDDLE
        with np.errstate(over="ignore"):  # what overflows is refused when it is priced
            return np.asarray((1 + (self.trend or 0.0)) ** (self.target - times))

    def factors(self) -> Floats:
        """Each period's factor for prices and trend together."""
        return self.price_factors() * self.trend_factors()

    def suggested(self, levels: Floats) -> TrendFit | None:
        """The trend beyond the index, in the levels of the periods' ultimate claims."""
        levels = (levels * self.price_factors())[self.is_used]
        if np.count_nonzero(levels > 0) < FEWEST_PERIODS or not np.isfinite(levels).all():
            return None
        return trend_line(np.flatnonzero(self.is_used).astype(np.float64), levels)

    def target_in_words(self) -> str:
        if self.effective is None:
            return f"{self.target - self.last:g} after {self.timeline.labels[self.last]}"
        return (
            f"the mean date of loss of {self.term:g}-month policies written in the year from "
            f"{self.timeline.calendar.text(self.effective)}"
        )

    def index_notes(self) -> list[Note]:
        if not len(self.index):
            return []
        is_period = self.target >= 0 and self.target % 1 == 0
        when = self.timeline.name_of(int(self.target)) if is_period else self.target_in_words()
        notes: list[Note] = [f"The index restated the claims at the prices of {when}."]
        if self.target > len(self.index) - 1:
            ends = self.timeline.name_of(len(self.index) - 1)
            notes.append(
                Check(f'the index ends at "{ends}". From there only the trend carries on.')
            )
        return notes

    def notes(self, suggested: TrendFit | None) -> list[Note]:
        notes = self.index_notes()
        if self.trend is not None:
            said = f"by {self.trend:+.1%} a period, to {self.target_in_words()}"
            notes.append(f"The claims were trended {said}.")
        if suggested:
            notes.append(in_words(suggested, is_indexed=bool(len(self.index))))
            if self.trend is None:
                notes.append(SuggestedSetting("None was applied. To apply one", {"trend": "X"}))
        return notes


def in_words(suggested: TrendFit, *, is_indexed: bool) -> str:
    return (
        f"The data suggest a trend of {suggested.trend:+z.1%} a period"
        f"{' beyond the index' if is_indexed else ''}, with 95% limits of "
        f"{suggested.lower:+z.1%} and {suggested.upper:+z.1%}."
    )


class Triangle(NamedTuple):
    """The claims of all groups, by period of origin and lag, as the chain ladder took them."""

    lags: list[str]
    amounts: Floats  # NaN is not yet known
    links: Floats
    latest: list[int | None]  # each period's latest lag; most of its groups are known up to it
    chosen: dict[int, float]  # the links that the user gave in place of those, by lag


@dataclass(frozen=True, eq=False)
class History:
    """The portfolio by period, as it was read. Data without periods have the one period "All"."""

    restatement: Restatement
    has_periods: bool
    exposure: Floats
    claims: Floats
    cap_effect: Floats | None = None
    premium: Floats | None = None  # earned
    on_level: Floats | None = None  # that premium at today's rates
    weight_is_premium: bool = False
    claim_count: float | None = None
    triangle: Triangle | None = None

    @classmethod
    def of_periods(cls, labels: list[str], exposure: Floats, claims: Floats) -> "History":
        """The history of data that did not come from a portfolio, such as an example."""
        timeline = Timeline(labels, np.arange(len(labels)))
        return cls(Restatement.plain(timeline, exposure > 0), True, exposure, claims)

    def as_one_period(self, claims: float, exposure: float) -> "History":
        """The history of a workbook that has only these totals, which are already restated."""
        whole = History.of_periods(["All"], np.array([exposure]), np.array([claims]))
        premium, on_level = (
            None if x is None else x.sum(keepdims=True) for x in (self.premium, self.on_level)
        )
        return replace(
            whole,
            has_periods=False,
            premium=premium,
            on_level=on_level,
            weight_is_premium=self.weight_is_premium,
            claim_count=self.claim_count,
        )

    @property
    def labels(self) -> list[str]:
        return self.restatement.timeline.labels

    @property
    def capped(self) -> Floats:
        return self.claims if self.cap_effect is None else self.claims + self.cap_effect
