"""Exposure from the dates of cover: the days in each calendar year, over that year's days."""

from dataclasses import replace

import numpy as np

from premium_addin.options import Options
from premium_addin.portfolio.dates import Dates
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.mapping import ColumnMapping, GuessedSetting
from premium_addin.reading.tables.columns import Labels
from premium_addin.timeline.dates import Calendar
from premium_core import InputError
from premium_core.arrays import Floats, Integers

_LONGEST_COVER = 100 * 366  # in days; a later end stands for "still in force"
_ROWS_SAMPLED = 5000
_DAYS_IN_A_YEAR = 365


class CalendarYears:
    """The calendar years from one day to another."""

    def __init__(self, calendar: Calendar, first: float, last: float) -> None:
        years = range(calendar.date(first).year, calendar.date(last).year + 1)
        self.names = list(map(str, years))
        self.starts = np.array([calendar.day(year) for year in (*years, years.stop)], dtype=float)

    def place(self, days: Floats) -> Integers:
        """The place of each day's year among these years."""
        lengths = np.diff(self.starts).astype(np.intp)
        of_day: Integers = np.repeat(np.arange(len(lengths)), lengths)
        return np.asarray(of_day[(days - self.starts[0]).astype(np.intp)])

    def between(self, first: Floats, last: Floats) -> Floats:
        """The years from each first day to its last, inclusive. A day is 1/366 of a leap year."""
        days = np.arange(self.starts[0], self.starts[-1] + 1)
        elapsed = np.interp(days, self.starts, np.arange(len(self.starts)))
        before, after = ((x - self.starts[0]).astype(np.intp) for x in (first, last + 1))
        spans = elapsed.take(after, mode="clip") - elapsed.take(before, mode="clip")
        return np.asarray(np.maximum(spans, 0).round(12))


def with_cover(
    records: Records, mapping: ColumnMapping, options: Options, dates: Dates, log: ReadLog
) -> Records:
    """The records with their earned exposure. Their end becomes the last day that was earned."""
    start, end = records.days["start"], records.days["end"]
    is_covered = _is_end_covered(start, end, mapping, options, dates.calendar)
    last = end if is_covered else end - 1
    is_open = np.isnan(last) | (last - start > _LONGEST_COVER)
    if is_open.any():
        if dates.as_at is None:
            reason = f"{np.count_nonzero(is_open):,} row(s) have no end of cover"
            raise InputError("", f"{mapping.table.name}: {reason}, so an as-at date is needed")
        last = np.where(is_open, dates.as_at, last)
    earned_to = last if dates.as_at is None else np.minimum(last, dates.as_at)
    years = CalendarYears(dates.calendar, start.min(), max(start.max(), last.max()))
    written = records.with_exposure(years.between(start, last))
    earned = records.with_exposure(years.between(start, earned_to))

    # The exposure is known only now, so the reconciliation gains it here.
    read, whole, name = log.reconciliation.read, written.tally().exposure or 0.0, mapping.table.name
    read[name] = read[name]._replace(exposure=whole)
    if records.kind == "counts":
        log.reconciliation.forget_exposure_left_out()
    log.reconciliation.leave_out(
        "not yet earned", Tally(0, whole - (earned.tally().exposure or 0.0))
    )
    log.notes.append(
        f"The exposure is the cover from {dates.calendar.text(start.min())} to "
        f"{dates.calendar.text(earned_to.max())}, in years. An end date is "
        f"{'the last day' if is_covered else 'the day after the end'} of cover."
    )
    return replace(earned, days={"start": start, "end": earned_to})


def _is_end_covered(
    start: Floats, end: Floats, mapping: ColumnMapping, options: Options, calendar: Calendar
) -> bool:
    """Whether the end date is a day of cover.

    Unless the option says, it is if annual policies mostly end the day before their anniversary.
    """
    if options.end_covered is not None:
        return options.end_covered
    annual = np.flatnonzero(np.abs(end - start - _DAYS_IN_A_YEAR) <= 1)
    annual = annual[:: 1 + len(annual) // _ROWS_SAMPLED]
    starts, places = np.unique(start[annual], return_inverse=True)
    anniversaries = np.array([calendar.anniversary(day) for day in starts])[places]
    on_the_eve, on_the_day = (np.count_nonzero(end[annual] + k == anniversaries) for k in (1, 0))
    if on_the_eve == on_the_day:
        mapping.other_guesses.append(
            GuessedSetting("an end date as covered", {"end_covered": True})
        )
    return bool(on_the_eve >= on_the_day)


def by_calendar_year(records: Records, calendar: Calendar) -> Records:
    """A record for each policy and year, with the year as its period."""
    start, end = records.days["start"], records.days["end"]
    years = CalendarYears(calendar, start.min(), max(end.max(), start.min()))
    # A policy with nothing earned keeps one record, so that a new group still gets a premium.
    first = years.place(np.minimum(start, years.starts[-1] - 1))
    spans = np.maximum(years.place(np.maximum(end, years.starts[0])) - first, 0) + 1
    rows = np.repeat(np.arange(len(records)), spans)
    year = first[rows] + np.arange(len(rows)) - np.repeat(spans.cumsum() - spans, spans)
    start = np.maximum(start[rows], years.starts[year])
    end = np.minimum(end[rows], years.starts[year + 1] - 1)
    return replace(
        replace(records, days={}, weight=None).at(rows),
        days={"start": start, "end": end},
        weight=np.maximum(end - start + 1, 0) / np.diff(years.starts)[year],
    ).with_labels("period", Labels.numbered(year, years.names))


def years_of(days: Floats, calendar: Calendar) -> Labels:
    years = CalendarYears(calendar, days.min(), days.max())
    return Labels.numbered(years.place(days), years.names)
