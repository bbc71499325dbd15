"""Dates as systems export them, in the Gregorian or the Solar Hijri calendar.

A date is held as its day number, as from `datetime.date.toordinal`, in either calendar.
"""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from premium_addin.cells.text import label_key

_SOLAR_YEARS, _GREGORIAN_YEARS = range(1280, 1500), range(1900, 10_000)
# A spreadsheet stores a date as the days since this origin. Only those from 1954 to 2119 are read
# as dates, since they cannot be mistaken for a year or a small count.
_SERIAL_ORIGIN, SERIALS = datetime.date(1899, 12, 30), range(20_000, 80_000)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[ t:]\d\d?:\d\d.*")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_NAMED_MONTH = re.compile(r"(?:(\d\d?)\W*([a-z]{3})[a-z]*|([a-z]{3})[a-z]*\W*(\d\d?)\W)\W*(\d{4})")
_LONGEST_DATE = 60  # characters, with room for a time of day


class WrittenDate(NamedTuple):
    """A date's parts as they were written, in either calendar. The day may not exist."""

    year: int
    month: int
    day: int
    is_order_open: bool = False  # 03/04/2024 is held with the day first, but may be in March


def written_date(text: str) -> WrittenDate | None:
    key = _TIME.sub("", label_key(text[:_LONGEST_DATE]))
    found = None
    if parts := _YEAR_FIRST.fullmatch(key):
        year, month, day = map(int, filter(None, parts.groups()))
        found = WrittenDate(year, month, day)
    elif parts := _YEAR_LAST.fullmatch(key):
        found = WrittenDate(int(parts[3]), int(parts[2]), int(parts[1]), is_order_open=True)
    elif (parts := _NAMED_MONTH.fullmatch(key)) and (parts[2] or parts[3]) in _MONTHS:
        month = _MONTHS.index(parts[2] or parts[3]) + 1
        found = WrittenDate(int(parts[5]), month, int(parts[1] or parts[4]))
    elif re.fullmatch(r"\d{5}(\.\d+)?", key) and int(float(key)) in SERIALS:
        found = WrittenDate(*date_of_serial(float(key)).timetuple()[:3])
    return (
        found if found and (found.year in _SOLAR_YEARS or found.year in _GREGORIAN_YEARS) else None
    )


def shown_order(dates: Iterable[WrittenDate]) -> str | None:
    """Infer "dmy" or "mdy" from a day above 12. None if there is none and the order matters."""
    unsettled = [date for date in dates if date.is_order_open and date.day != date.month]
    for date in unsettled:
        if max(date.day, date.month) > len(_MONTHS):
            return "dmy" if date.day > len(_MONTHS) else "mdy"
    return None if unsettled else "dmy"


def day_number(date: WrittenDate | None, order: str) -> float:
    """The date's day number, or NaN if there is no such day."""
    if date is None:
        return np.nan
    month, day = (date.day, date.month) if date.is_order_open and order == "mdy" else date[1:3]
    try:
        return float(Calendar(date.year in _SOLAR_YEARS).day(date.year, month, day))
    except ValueError:
        return np.nan


@dataclass(frozen=True)
class Calendar:
    """Converts between day numbers and dates, which are Solar Hijri or Gregorian."""

    is_solar: bool

    @classmethod
    def of(cls, date: WrittenDate) -> "Calendar":
        return cls(date.year in _SOLAR_YEARS)

    def day(self, year: int, month: int = 1, day: int = 1) -> int:
        if not self.is_solar:
            return datetime.date(year, month, day).toordinal()
        import jdatetime

        return int(jdatetime.date(year, month, day).togregorian().toordinal())

    def date(self, day: float) -> WrittenDate:
        date: Any = datetime.date.fromordinal(int(day))
        if self.is_solar:
            import jdatetime

            date = jdatetime.date.fromgregorian(date=date)
        return WrittenDate(date.year, date.month, date.day)

    def text(self, day: float) -> str:
        pattern = "{}/{:02}/{:02}" if self.is_solar else "{}-{:02}-{:02}"
        return pattern.format(*self.date(day)[:3])

    def anniversary(self, day: float) -> int:
        """The same date a year later. For a leap day, it is the first of the next month."""
        year, month, day_of_month, _ = self.date(day)
        return self.day(year + 1, month, 1) + day_of_month - 1


def date_of_serial(serial: float) -> datetime.date:
    return _SERIAL_ORIGIN + datetime.timedelta(days=int(serial))
