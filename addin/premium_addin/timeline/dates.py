"""The one parser of dates, as people and systems write them.

A date is held as its day number, as from `datetime.date.toordinal`, in either calendar.
"""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from premium_addin.cells.text import label_key
from premium_core.arrays import Floats, Integers

SOLAR_YEARS, GREGORIAN_YEARS = range(1280, 1500), range(1900, 10_000)
DAYS = 4_000_000  # more than any day number, so that a key and a day can make one number
LATEST_YEAR = 2200  # a later date only stands for "never"
# A spreadsheet stores a date as the days since this origin. Only those from 1954 to 2119 are read
# as dates, since they cannot be mistaken for a year or a small count.
_SERIAL_ORIGIN, SERIALS = datetime.date(1899, 12, 30), range(20_000, 80_000)
# Each month in English, German, French and Spanish. Its first three letters or more name it too.
_MONTHS = (
    "january januar janvier enero",
    "february februar février fevrier febrero",
    "march märz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre",
)
_SOLAR_MONTHS = (
    "فروردین farvardin",
    "اردیبهشت ordibehesht",
    "خرداد khordad",
    "تیر tir",
    "مرداد امرداد mordad",
    "شهریور shahrivar",
    "مهر mehr",
    "آبان ابان aban",
    "آذر اذر azar",
    "دی dey",
    "بهمن bahman",
    "اسفند esfand",
)
# Each name's month, and whether it is Solar Hijri.
MONTH_NAMES = {
    name[:length]: (month, False)
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
} | {name: (month, True) for month, names in enumerate(_SOLAR_MONTHS, 1) for name in names.split()}

_TIME = re.compile(r"[ t:]\d\d?:\d\d.*")
_NUMBERS = re.compile(r"(\d{1,4}) ?[-/. ] ?(\d\d?) ?[-/. ] ?(\d{1,4})|(\d{4})(\d\d)(\d\d)")
_WEEKDAY_OR_ORDINAL = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|er)\b")
_EASTERN_DIGIT = re.compile("[۰-۹٠-٩]")
_LONGEST_DATE = 60  # characters, with room for a time of day
_LAST_DAY = 31
# Two digits from these up are of the last century: 1969 as in C's strptime, and 1350.
_PIVOTS = {False: 69, True: 50}
_EARLIEST_SHORT_YEAR, _YEARS_OF_COVER_AHEAD = 10, 2


class WrittenDate(NamedTuple):
    """A date's parts as they were written, in either calendar. The day may not exist."""

    year: int
    month: int
    day: int
    is_order_open: bool = False  # 03/04/2024 is held with the day first, but may be in March
    is_year_short: bool = False  # and 03/04/24 may be in 2003

    def in_order(self, order: str) -> "WrittenDate":
        if self.is_order_open and order == "mdy":
            return WrittenDate(self.year, self.day, self.month)
        if self.is_year_short and order == "ymd":
            return WrittenDate(full_year(self.day), self.month, self.year % 100)
        return WrittenDate(*self[:3])


@dataclass(frozen=True)
class Calendar:
    """Converts between day numbers and dates, which are Solar Hijri or Gregorian."""

    is_solar: bool = False

    @classmethod
    def of_year(cls, year: int) -> "Calendar":
        return cls(year in SOLAR_YEARS)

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

    def month(self, day: float) -> int:
        """The day's month, counted from the first of the year 0."""
        date = self.date(day)
        return 12 * date.year + date.month - 1

    def first_day(self, month: int) -> int:
        """The first day of a month that is counted as by `month`."""
        return self.day(month // 12, month % 12 + 1)

    def in_years(self, day: float) -> float:
        """The start of a day as a number of years, in which each month is a twelfth."""
        month = self.month(day)
        first, following = self.first_day(month), self.first_day(month + 1)
        return (month + (day - first) / (following - first)) / 12

    def text(self, day: float) -> str:
        pattern = "{}/{:02}/{:02}" if self.is_solar else "{}-{:02}-{:02}"
        return pattern.format(*self.date(day)[:3])

    def anniversary(self, day: float) -> int:
        """The same date a year later. For a leap day, it is the first of the next month."""
        date = self.date(day)
        return self.day(date.year + 1, date.month) + date.day - 1


def written_date(text: str) -> WrittenDate | None:
    """The date that a text holds, or None."""
    key = _TIME.sub("", label_key(text[:_LONGEST_DATE])).rstrip(",")
    if parts := _NUMBERS.fullmatch(key):
        is_persian = _EASTERN_DIGIT.search(text) is not None
        found = _from_numbers(*filter(None, parts.groups()), is_persian=is_persian)
    elif re.fullmatch(r"\d{5}(\.\d+)?", key) and int(float(key)) in SERIALS:
        found = WrittenDate(*date_of_serial(float(key)).timetuple()[:3])
    else:
        found = _from_named_month(_WEEKDAY_OR_ORDINAL.sub("", key))
    is_known = found and (found.year in SOLAR_YEARS or found.year in GREGORIAN_YEARS)
    return found if is_known else None


def _from_numbers(*digits: str, is_persian: bool) -> WrittenDate | None:
    first, second, third = map(int, digits)
    if len(digits[0]) == 4:
        return WrittenDate(first, second, third)
    if len(digits[2]) == 4:
        return WrittenDate(third, second, first, is_order_open=True)
    if len(digits[0]) == 2 and (is_persian or first > _LAST_DAY):
        return WrittenDate(full_year(first, is_solar=is_persian), second, third)
    if len(digits[2]) == 2:
        return WrittenDate(full_year(third), second, first, is_order_open=True, is_year_short=True)
    return None


def _from_named_month(key: str) -> WrittenDate | None:
    words = [word for word in re.findall(r"[^\W\d_]+", key) if word not in ("of", "de", "ماه")]
    numbers = re.findall(r"\d+", key)
    if len(words) != 1 or words[0] not in MONTH_NAMES or len(numbers) != 2:
        return None
    month, is_solar = MONTH_NAMES[words[0]]
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    return WrittenDate(full_year(int(year), is_solar=is_solar), month, int(day))


def full_year(year: int, *, is_solar: bool = False) -> int:
    """A year with its century, if it was written with two digits."""
    if year >= 100:
        return year
    return (1400 if is_solar else 2000) + year - (100 if year >= _PIVOTS[is_solar] else 0)


def shown_order(dates: Iterable[WrittenDate]) -> str | None:
    """The order that the dates show: "dmy", "mdy" or "ymd". None if they leave it open."""
    unsettled = [date for date in dates if date.is_order_open]
    # 24-12-31 may have its year at either end. It is first if the last would lie far ahead.
    latest = datetime.date.today().year + _YEARS_OF_COVER_AHEAD
    if unsettled and all(_may_start_with_its_year(date, latest) for date in unsettled):
        return "ymd" if any(date.year > latest for date in unsettled) else None
    for date in unsettled:
        if max(date.day, date.month) > len(_MONTHS):
            return "dmy" if date.day > len(_MONTHS) else "mdy"
    return None if any(date.day != date.month for date in unsettled) else "dmy"


def _may_start_with_its_year(date: WrittenDate, latest_year: int) -> bool:
    is_recent = _EARLIEST_SHORT_YEAR <= date.day <= latest_year % 100
    return date.is_year_short and is_recent and date.month <= len(_MONTHS)


def day_number(date: WrittenDate | None, order: str = "dmy") -> float:
    """The date's day number, or NaN if there is no such day."""
    if date is None:
        return np.nan
    year, month, day = date.in_order(order)[:3]
    try:
        return float(Calendar.of_year(year).day(year, month, day))
    except ValueError:
        return np.nan


def date_of_serial(serial: float) -> datetime.date:
    return _SERIAL_ORIGIN + datetime.timedelta(days=int(serial))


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
