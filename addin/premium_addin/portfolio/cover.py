"""Exposure from the dates of cover: the days in each calendar year, over that year's days."""

from dataclasses import replace

import numpy as np

from premium_addin.options import Options
from premium_addin.portfolio import premiums
from premium_addin.portfolio.model import Exposures, Portfolio
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.mapping import GuessedSetting
from premium_addin.reading.tables.columns import Labels
from premium_addin.timeline.dates import Calendar, CalendarYears
from premium_core import InputError
from premium_core.arrays import Floats, ratio, sums

_LONGEST_COVER = 100 * 366  # in days; a later end stands for "still in force"
_ROWS_SAMPLED = 5000
_DAYS_IN_A_YEAR = 365


def earn(portfolio: Portfolio, options: Options) -> Portfolio:
    """Measure the cover up to the as-at date. Its end becomes the last day that was earned."""
    exposures, dates = portfolio.exposures, portfolio.dates
    start, end = exposures.start, exposures.end
    if start is None or end is None:
        return portfolio
    is_covered = _is_end_covered(start, end, portfolio, options)
    last = end if is_covered else end - 1
    if (is_open := np.isnan(last) | (last - start > _LONGEST_COVER)).any():
        if dates.as_at is None or exposures.premium is not None:
            reason = f"{np.count_nonzero(is_open):,} row(s) have no end of cover"
            name = portfolio.mapping.table.name
            why = "an as-at date is needed"
            if exposures.premium is not None:
                why = "their written premium cannot be earned"
            raise InputError("", f"{name}: {reason}, so {why}")
        last = np.where(is_open, dates.as_at, last)
    earned_to = last if dates.as_at is None else np.minimum(last, dates.as_at)
    years = CalendarYears(dates.calendar, start.min(), max(start.max(), last.max()))
    written = replace(exposures, size=years.between(start, last), is_measured=True)
    earned = replace(written, size=years.between(start, earned_to), end=earned_to)

    whole = written.tally().exposure or 0.0
    portfolio.ledger.measure_exposure(whole)
    portfolio.ledger.leave_out("not yet earned", Tally(0, whole - (earned.tally().exposure or 0.0)))
    said = (
        f"The exposure is the cover from {dates.calendar.text(start.min())} to "
        f"{dates.calendar.text(earned_to.max())}, in years."
    )
    if not np.isnan(end).all():
        said += (
            f" An end date is {'the last day' if is_covered else 'the day after the end'} of cover."
        )
    portfolio.notes.append(said)
    return replace(portfolio, exposures=premiums.earn_written(earned, last, portfolio, options))


def _is_end_covered(start: Floats, end: Floats, portfolio: Portfolio, options: Options) -> bool:
    """Whether the end date is a day of cover.

    Unless the option says, it is if annual policies mostly end the day before their anniversary.
    """
    if options.end_covered is not None or np.isnan(end).all():
        return bool(options.end_covered)
    annual = np.flatnonzero(np.abs(end - start - _DAYS_IN_A_YEAR) <= 1)
    annual = annual[:: 1 + len(annual) // _ROWS_SAMPLED]
    starts, places = np.unique(start[annual], return_inverse=True)
    anniversaries = np.array(list(map(portfolio.dates.calendar.anniversary, starts)))[places]
    on_the_eve, on_the_day = (np.count_nonzero(end[annual] + k == anniversaries) for k in (1, 0))
    if on_the_eve == on_the_day:
        guess = GuessedSetting("an end date as covered", {"end_covered": True})
        portfolio.mapping.other_guesses.append(guess)
    return bool(on_the_eve >= on_the_day)


def by_calendar_year(exposures: Exposures, calendar: Calendar) -> Exposures:
    """A record for each policy and year, with the year as its period."""
    start, end = exposures.start, exposures.end
    assert start is not None
    assert end is not None
    years = CalendarYears(calendar, start.min(), max(end.max(), start.min()))
    # A policy with nothing earned keeps one record, so that a new group still gets a premium.
    first = years.place(np.minimum(start, years.starts[-1] - 1))
    spans = np.maximum(years.place(np.maximum(end, years.starts[0])) - first, 0) + 1
    policy = np.repeat(np.arange(len(exposures)), spans)
    year = first[policy] + np.arange(len(policy)) - np.repeat(spans.cumsum() - spans, spans)
    start = np.maximum(start[policy], years.starts[year])
    end = np.minimum(end[policy], years.starts[year + 1] - 1)
    size = np.maximum(end - start + 1, 0) / np.diff(years.starts)[year]
    rows = np.zeros(len(policy))
    rows[spans.cumsum() - 1] = exposures.rows  # the ledger counts a row with its last year
    parts = replace(exposures, start=None, end=None).at(policy)
    if parts.stated_count is not None:
        parts = replace(parts, stated_count=parts.stated_count * ratio(size, parts.size))
    days = np.maximum(end - start + 1, 0)
    parts = parts.with_premiums_times(ratio(days, sums(policy, days)[policy]))
    parts = replace(parts, start=start, end=end, size=size, rows=rows)
    return parts.with_labels("period", Labels.numbered(year, years.names))


def years_of(days: Floats, calendar: Calendar) -> Labels:
    years = CalendarYears(calendar, days.min(), days.max())
    return Labels.numbered(years.place(days), years.names)
