"""The dates of both tables, read in one way."""

import datetime

import numpy as np

from premium_addin.options import Options
from premium_addin.reading.mapping import ColumnMapping, GuessedSetting
from premium_addin.reading.questions import Choice, Question
from premium_addin.reading.tables.columns import Labels
from premium_addin.timeline.axis import Timeline, last_days
from premium_addin.timeline.dates import Calendar, day_number, shown_order, written_date
from premium_addin.timeline.periods import YEAR, Period, named_periods
from premium_core import InputError
from premium_core.arrays import Floats

DATE_ROLES = "start", "end", "loss_date"

DAYS_TO_REPORT = 14  # the claims of an export's last days are seldom in it yet


def likely_as_at(latest: float, calendar: Calendar) -> str:
    """The date to propose for data whose last claim is of this day: the month's end, if near."""
    end = Period(calendar, calendar.month(latest), 1).last_day
    is_near = end - latest <= DAYS_TO_REPORT and end <= datetime.date.today().toordinal()
    return calendar.text(end if is_near else latest)


class Dates:
    """Turns dates into day numbers, with one calendar and one order of day and month."""

    def __init__(self, mapping: ColumnMapping, options: Options) -> None:
        roles = [*DATE_ROLES, "valued"] if options.as_at else DATE_ROLES
        columns = [
            one.table.labels(one.fields[r]) for one in mapping.both for r in one.roles(*roles)
        ]
        texts = dict.fromkeys(
            [*(text for labels in columns for text in labels.texts), options.as_at or ""]
        )
        self._mapping = mapping
        self._written = {text: written_date(text) for text in texts}
        dates = list(filter(None, self._written.values()))
        self.calendar = Calendar.of_year(dates[0].year) if dates else Calendar()
        shown = shown_order(dates)
        if not (options.date_order or shown):
            guess = GuessedSetting("dates with the day first", {"date_order": "dmy"})
            mapping.other_guesses.append(guess)
        is_shown = any(date.is_order_open and date.day != date.month for date in dates)
        # For the columns that show no order themselves. None if nothing here does.
        self.order = options.date_order or (shown if is_shown else None)
        self.as_at = self.day("the as-at date", options.as_at) if options.as_at else None

    def day(self, name: str, text: str) -> float:
        """The day that an option names."""
        if np.isnan(day := self._day(text)):
            rule = f'must be a date such as 2024-06-30 or 1403/03/31, found "{text}"'
            raise InputError(name, rule)
        return day

    def of(self, labels: Labels) -> Floats:
        """Each row's day number, or NaN."""
        return np.array(list(map(self._day, labels.texts)), dtype=np.float64)[labels.codes]

    def latest(self) -> float | None:
        """The last day of loss or valuation in the data; or else the last start of cover."""
        for roles in (("loss_date", "valued"), ("start",)):
            days = [
                day
                for one in self._mapping.both
                for role in one.roles(*roles)
                for day in map(self._day, one.table.labels(one.fields[role]).texts)
                if not np.isnan(day)
            ]
            if days:
                return max(days)
        return None

    def of_valuations(self, labels: Labels) -> Floats | None:
        """The day of each label, or None unless they are dates, months or quarters."""
        periods, dated = named_periods(labels.texts), last_days(labels.texts, self.order)
        return None if dated is None or (periods and periods[0].length == YEAR) else dated.days

    def timeline_of_valuations(self, labels: Labels) -> Timeline:
        """The valuations in time order. Ask if that depends on the order of day and month."""
        timeline = Timeline.of(labels.texts, self.order)
        if timeline.is_order_guessed:
            choices = [
                Choice("the day", {"date_order": "dmy"}),
                Choice("the month", {"date_order": "mdy"}),
            ]
            text = f"Does {labels.texts[0]} have the day or the month first?"
            why = "No valuation date shows it, and it decides which is the latest."
            raise Question("date_order", text, why, choices, blank={"date_order": "X"})
        return timeline

    def _day(self, text: str) -> float:
        return day_number(self._written.get(text) or written_date(text), self.order or "dmy")
