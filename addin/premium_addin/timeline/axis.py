"""A column's labels placed in time: in order, with their gaps, and matched to other labels."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from premium_addin.cells.text import label_key
from premium_addin.timeline.dates import Calendar, day_number, shown_order, written_date
from premium_addin.timeline.periods import HALF, MONTH, QUARTER, YEAR, Period, named_periods
from premium_core.arrays import Floats, Integers

# Gaps are filled up to so many periods, or up to twice as many as there are labels.
_LONGEST_HISTORY = 100
_DAYS_AT_A_MONTHS_TURN = 7
_LAST_DAY = 31  # a larger number in a label is its year


class Dated(NamedTuple):
    """A column of labels that are all dates."""

    days: Floats
    calendar: Calendar
    is_order_guessed: bool  # whether day and month could be swapped, to another order in time


def read_dates(labels: Sequence[str], order: str | None = None) -> Dated | None:
    """The labels as days, or None unless all are dates. `order` serves if they show none."""
    dates = []
    for label in labels:
        if (date := written_date(label)) is None:
            return None
        dates.append(date)
    # Periods and valuations fall on one day of the month, which shows the order too.
    is_month_first = len({d.month for d in dates}) == 1 < len({d.day for d in dates})
    is_day_first = len({d.day for d in dates}) == 1
    known = order if order == "ymd" else shown_order(dates) or order
    known = known or ("mdy" if is_month_first else None)
    days = np.array([day_number(date, known or "dmy") for date in dates])
    if not dates or np.isnan(days).any():
        return None
    is_guessed = not (known or is_day_first) and bool(
        (np.argsort(days) != np.argsort([day_number(date, "mdy") for date in dates])).any()
    )
    return Dated(days, Calendar.of_year(dates[0].year), is_guessed)


def last_days(labels: Sequence[str], order: str | None = None) -> Dated | None:
    """The day that each label stands for as a valuation: its date, or its period's last day."""
    if periods := named_periods(labels):
        return Dated(np.array([float(p.last_day) for p in periods]), periods[0].calendar, False)
    return read_dates(labels, order)


def months_completed(days: Floats, calendar: Calendar) -> Integers:
    """The month that follows each valuation. One in a month's first days closes the last month."""
    return np.array([calendar.month(day - _DAYS_AT_A_MONTHS_TURN) + 1 for day in days])


@dataclass(frozen=True, eq=False)
class Timeline:
    """Periods in time order, with a place for each one that the labels skip."""

    labels: list[str]
    place: Integers  # of each label that was read
    periods: list[Period] = field(default_factory=list)  # one for each place, if they are known
    is_ordered: bool = True  # if not, the labels keep their order of appearance
    is_spaced: bool = True  # whether each place is one period after the one before
    is_order_guessed: bool = False  # of day and month

    @classmethod
    def of(
        cls, labels: Sequence[str], order: str | None = None, *, may_skip_years: bool = False
    ) -> "Timeline":
        """Place distinct labels in time.

        With `may_skip_years`, years at even steps, such as 2020, 2022 and 2024, leave no gap.
        """
        if periods := named_periods(labels):
            return _of_periods(labels, _at_their_step(periods), may_skip_years)
        if dated := read_dates(labels, order):
            periods = _of_dates(dated)
            found = _of_periods(labels, periods, False) if periods else _sorted(labels, dated.days)
            return replace(found, is_order_guessed=dated.is_order_guessed)
        return _of_numbers(labels)

    @property
    def rank(self) -> Integers:
        """Like `place`, but without gaps."""
        return np.unique(self.place, return_inverse=True)[1]

    def place_of(self, label: str) -> int | None:
        """The place of a period in any spelling. It may lie before the first or after the last."""
        keys = list(map(label_key, self.labels))
        if label_key(label) in keys:
            return keys.index(label_key(label))
        for others in ([self.labels[0]], []):  # a neighbour shows how to read 2011-12
            both = Timeline.of([label, *others] if others else [label])
            if self.periods and both.periods and both.periods[0].calendar == self.calendar:
                named, first = both.periods[both.place[0]], self.periods[0]
                if named.length <= first.length:
                    return int(named.first_month - first.first_month) // first.length
        numbers = [_numbers(key) for key in (label_key(label), *keys[:2])]
        if self.is_spaced and not self.periods and all(len(found) == 1 for found in numbers):
            (number,), (start,), *second = numbers
            steps = (number - start) / (second[0][0] - start if second else 1)
            return int(steps) if steps % 1 == 0 else None
        return None

    def name_of(self, place: int) -> str:
        """The label of a place, which may lie after the last."""
        if place < len(self.labels):
            return self.labels[place]
        if not self.periods:
            return f"{place + 1 - len(self.labels)} after {self.labels[-1]}"
        first = self.periods[0]
        return replace(first, first_month=first.first_month + place * self.step).name

    @property
    def calendar(self) -> Calendar:
        return self.periods[0].calendar

    @property
    def step(self) -> int:
        """The months from one place to the next."""
        first, *later = self.periods
        return int(later[0].first_month - first.first_month) if later else first.length


def _at_their_step(periods: list[Period]) -> list[Period]:
    """Lengthen months or quarters that stand for longer periods, such as every December."""
    first, step = periods[0], _usual_step([period.first_month for period in periods])
    if step <= first.length or (first.length > MONTH and step < YEAR):
        return periods
    is_end = (first.first_month + first.length) % QUARTER == 0 and first.first_month % YEAR > 0
    back = step - first.length if is_end else 0
    return [replace(p, first_month=p.first_month - back, length=step) for p in periods]


def _usual_step(months: Sequence[int]) -> int:
    """The commonest distance, if it is a period's length and divides all the others. Else 0."""
    distances = np.diff(np.unique(months))
    counted = Counter(sorted(distances.tolist(), reverse=True)).most_common()
    for step, times in counted:
        if times == counted[0][1] and not (distances % step).any():
            return next(length for length in (YEAR, HALF, QUARTER, MONTH) if step % length == 0)
    return 0


def _of_dates(dated: Dated) -> list[Period] | None:
    """The periods that dates begin or end, if each has a month of its own."""
    days, calendar, _ = dated
    if np.diff(np.unique(days)).min(initial=_LAST_DAY) < _DAYS_AT_A_MONTHS_TURN:
        return None  # without converting what may be a million days
    months = list(map(calendar.month, days))
    if len(set(months)) < len(set(days)) or not (step := _usual_step(months)):
        return None
    are_ends = all(
        calendar.month(day + _DAYS_AT_A_MONTHS_TURN) > calendar.month(day) for day in days
    )
    return [Period(calendar, month + 1 - step if are_ends else month, step) for month in months]


def _of_periods(labels: Sequence[str], periods: list[Period], may_skip_years: bool) -> Timeline:
    first = min(periods, key=lambda period: period.first_month)
    months = np.array([period.first_month - first.first_month for period in periods])
    step = first.length
    if may_skip_years and step == YEAR:
        step = max(int(np.gcd.reduce(months)), YEAR)
    place = months // step
    if place.max() >= max(2 * len(labels), _LONGEST_HISTORY):
        return _sorted(labels, months.astype(float))
    every = [
        replace(first, first_month=first.first_month + k * step) for k in range(place.max() + 1)
    ]
    names, typed = [period.name for period in every], labels[periods.index(first)]
    if (own := named_periods([typed])) and own[0].length == YEAR:  # FY2021 follows FY2019
        names = [_years_later(typed, k * step // YEAR) for k in range(len(names))]
    return Timeline(_as_typed(names, labels, place), place, every)


def _years_later(label: str, years: int) -> str:
    return re.sub(r"\d+", lambda n: f"{int(n[0]) + years:04}"[-len(n[0]) :], label)


def _as_typed(names: list[str], labels: Sequence[str], place: Integers) -> list[str]:
    """The names, with the user's first spelling of each period that has one."""
    typed = dict(zip(place[::-1].tolist(), labels[::-1], strict=True))
    return [typed.get(k, name) for k, name in enumerate(names)]


def _sorted(labels: Sequence[str], times: Floats) -> Timeline:
    """The labels in order, without gaps. They are spaced only if their distances are equal."""
    distinct, place = np.unique(times, return_inverse=True)
    is_even = np.allclose(np.diff(distinct, 2), 0)
    return Timeline(_as_typed([""] * len(distinct), labels, place), place, is_spaced=is_even)


def _of_numbers(labels: Sequence[str]) -> Timeline:
    """Place labels that differ only in their numbers, such as 1, 2, 4 or "Week 3 2021"."""
    keys = list(map(label_key, labels))
    numbers = list(map(_numbers, keys))
    words = {re.sub(r"[\W\d]|^fy", "", key) for key in keys}
    if not all(numbers) or len(set(map(len, numbers))) > 1 or len(words) > 1:
        is_one = len(labels) < 2
        return Timeline(list(labels), np.arange(len(labels)), is_ordered=is_one, is_spaced=is_one)
    if len(numbers[0]) > 1:
        ranks = {key: float(rank) for rank, key in enumerate(sorted(set(numbers)))}
        return replace(_sorted(labels, np.array([ranks[key] for key in numbers])), is_spaced=False)
    times = np.array(numbers)[:, 0]
    found = _sorted(labels, times)
    if found.is_spaced or (times % 1).any():
        return found
    distances = (times - times.min()).astype(np.intp)
    step = int(np.gcd.reduce(distances))
    if (count := distances.max() // step + 1) > 2 * len(found.labels):
        return found
    names = [f"{times.min() + k * step:.0f}" for k in range(count)]
    return Timeline(_as_typed(names, labels, distances // step), distances // step)


def _numbers(key: str) -> tuple[float, ...]:
    """The numbers in a label, with its year first."""
    if re.fullmatch(r"-?\d{1,15}(\.\d{1,15})?", key):
        return (float(key),)
    numbers = [float(digits) for digits in re.findall(r"\d{1,15}", key)]
    is_year_last = len(numbers) > 1 and numbers[0] <= _LAST_DAY < numbers[-1]
    return (numbers[-1], *numbers[:-1]) if is_year_last else tuple(numbers)


def in_terms_of(
    labels: Sequence[str], periods: Sequence[str], order: str | None = None
) -> list[str]:
    """The key of the period that each label names or lies in, or else the label's own key."""
    keys, known = list(map(label_key, labels)), dict.fromkeys(map(label_key, periods))
    others = [key for key in keys if key and key not in known]
    ours = [key for key in known if re.search(r"\d", key)]  # a total is no period
    if not (others and ours and (timeline := Timeline.of(ours, order)).periods):
        return keys
    first, by_place = timeline.periods[0], dict(zip(timeline.place.tolist(), ours, strict=True))
    if (named := named_periods(others)) and named[0].length <= first.length:
        is_clear = named[0].length == first.length or named[0].is_fiscal == first.is_fiscal
        days = [float(period.first_day) if is_clear else np.nan for period in named]
    else:
        dates = [None if first.is_fiscal else written_date(key) for key in others]
        order = shown_order(filter(None, dates)) or order or "dmy"
        days = [day_number(date, order) for date in dates]
    starts = [period.first_day for period in timeline.periods] + [timeline.periods[-1].last_day + 1]
    places = (np.searchsorted(starts, days, side="right") - 1).tolist()
    found = {key: by_place.get(place, key) for key, place in zip(others, places, strict=True)}
    return [found.get(key, key) for key in keys]
