"""The dates of both tables, read in one way."""

import numpy as np

from premium_addin.options import Options
from premium_addin.reading.mapping import ColumnMapping, GuessedSetting
from premium_addin.reading.tables.columns import Labels
from premium_addin.timeline.dates import Calendar, day_number, shown_order, written_date
from premium_core import InputError
from premium_core.arrays import Floats

DATE_ROLES = "start", "end", "loss_date"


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
        self._written = {text: written_date(text) for text in texts}
        dates = list(filter(None, self._written.values()))
        self.calendar = Calendar.of_year(dates[0].year) if dates else Calendar(is_solar=False)
        order = options.date_order or shown_order(dates)
        if order is None:
            mapping.other_guesses.append(
                GuessedSetting("dates with the day first", {"date_order": "dmy"})
            )
        self._order = order or "dmy"

        self.as_at = self._day(options.as_at) if options.as_at else None
        if self.as_at is not None and np.isnan(self.as_at):
            rule = f'must be a date such as 2024-06-30 or 1403/03/31, found "{options.as_at}"'
            raise InputError("the as-at date", rule)

    def of(self, labels: Labels) -> Floats:
        """Each row's day number, or NaN."""
        return np.array(list(map(self._day, labels.texts)), dtype=np.float64)[labels.codes]

    def _day(self, text: str) -> float:
        return day_number(self._written.get(text) or written_date(text), self._order)
