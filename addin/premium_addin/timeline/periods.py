"""Periods such as "FY2019", "Q1 2024" or "مهر ۱۴۰۲", read from a column of labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from premium_addin.cells.text import label_key
from premium_addin.timeline.dates import (
    GREGORIAN_YEARS,
    LATEST_YEAR,
    MONTH_NAMES,
    SOLAR_YEARS,
    Calendar,
    full_year,
)

YEAR, HALF, QUARTER, MONTH = 12, 6, 3, 1  # lengths, in months
_LENGTHS = {
    word: length
    for length, words in {
        HALF: "h hy hj half s sem semester semestre halbjahr نیمه نیمسال",
        QUARTER: "q qtr quarter quartal t trim trimestre فصل ماهه",
        MONTH: "m month monat mois mes ماه",
    }.items()
    for word in words.split()
}
_SEASONS = "بهار", "تابستان", "پاییز", "زمستان"  # the Solar Hijri quarters
_ORDINALS = "اول", "دوم", "سوم", "چهارم"
# Words that say that a number is a year, and others that add nothing.
_YEAR_WORDS = {"fy", "ay", "uy", "uwy", "py", "cy", "yr", "سال"}
_IDLE_WORDS = _YEAR_WORDS | {"year", "st", "nd", "rd", "th", "of", "سه"}
_SPLIT_YEAR = re.compile(r"(?<!\d)(\d\d|\d{4}) ?[-/–] ?(\d\d|\d{4})(?!\d)")
_LONGEST_LABEL = 60  # characters


@dataclass(frozen=True)
class Period:
    """A year, half, quarter or month. `first_month` is counted as by `Calendar.month`."""

    calendar: Calendar
    first_month: int
    length: int
    is_fiscal: bool = False  # then its year may start in any month, and is taken from the first

    @property
    def first_day(self) -> int:
        return self.calendar.first_day(self.first_month)

    @property
    def last_day(self) -> int:
        return self.calendar.first_day(self.first_month + self.length) - 1

    @property
    def name(self) -> str:
        year, month = divmod(self.first_month, YEAR)
        if self.length == YEAR:
            return str(year)
        if self.length == MONTH or month % self.length:
            return f"{year}-{month + 1:02}"
        return f"{year}{'H' if self.length == HALF else 'Q'}{month // self.length + 1}"


class _Parts(NamedTuple):
    """What one label says. A bare "2024-3" leaves the length open, as None."""

    year: int
    number: str  # of the period within its year, as written
    length: int | None
    other_words: tuple[str, ...]
    is_fiscal: bool


def named_periods(labels: Sequence[str]) -> list[Period] | None:
    """The period that each label names, or None unless all are periods of one length.

    The labels are read together, as only its neighbours tell whether 2011-12 is a month or a year.
    """
    keys = [label_key(label[:_LONGEST_LABEL]) for label in labels]
    are_split = all(map(_is_split_year, keys))
    every = []
    for key in keys:
        if (parts := _parts(key, is_split=are_split)) is None:
            return None
        every.append(parts)
    lengths = {parts.length or 0 for parts in every}
    if lengths == {0}:
        lengths = {_length_shown(every)}
    if len(lengths - {0}) != 1:
        return None
    length, is_fiscal = max(lengths), any(parts.is_fiscal for parts in every)
    if not all(1 <= int(parts.number) <= YEAR // length for parts in every):
        return None
    periods = [
        Period(Calendar.of_year(year), YEAR * year + (int(number) - 1) * length, length, is_fiscal)
        for year, number, *_ in every
    ]
    # "Spring 2020" and "autumn 2020" are two periods, which only their words tell apart.
    worded = {(period, parts.other_words) for period, parts in zip(periods, every, strict=True)}
    is_one_calendar = len({period.calendar for period in periods}) == 1
    return periods if is_one_calendar and len(worded) == len(set(periods)) else None


def _is_split_year(key: str) -> bool:
    """Whether it has a year and the next, such as 2019/20."""
    found = _SPLIT_YEAR.search(key)
    return bool(found and (int(found[1]) + 1) % 10 ** len(found[2]) == int(found[2]))


def _parts(key: str, *, is_split: bool) -> _Parts | None:
    key = _SPLIT_YEAR.sub(r"\1", key, count=1) if is_split else key
    key = re.sub(r"^(\d{4})(\d\d?)$", r"\1 \2", key.replace("پائیز", "پاییز"))
    words, numbers = re.findall(r"[^\W\d_]+", key), re.findall(r"\d{1,9}", key)
    length, is_solar, others = None, False, []
    for word in words:
        if word in MONTH_NAMES:
            (month, is_solar), length = MONTH_NAMES[word], MONTH
            numbers.append(f"+{month}")  # the sign keeps 12 from being taken for the year
        elif word in _SEASONS:
            is_solar, length = True, QUARTER
            numbers.append(f"+{_SEASONS.index(word) + 1}")
        elif word in _ORDINALS:
            numbers.append(f"+{_ORDINALS.index(word) + 1}")
        elif word in _LENGTHS:
            length = length or _LENGTHS[word]
        elif word not in _IDLE_WORDS:
            others.append(word)
    may_be_short = is_split or length is not None or not _YEAR_WORDS.isdisjoint(words)
    years = [n for n in numbers if len(n) == 4] or [
        n for n in numbers if may_be_short and len(n) == 2 and n.isdecimal()
    ]
    if len(years) != 1 or len(numbers) > (1 if others else 2) or (length and len(numbers) < 2):
        return None
    year = full_year(int(years[0]), is_solar=is_solar or "سال" in words)
    if year not in SOLAR_YEARS and not GREGORIAN_YEARS.start <= year < LATEST_YEAR:
        return None
    numbers.remove(years[0])
    number, length = (numbers[0], length) if numbers else ("1", YEAR)
    return _Parts(year, number, length, tuple(others), is_split or "fy" in words)


def _length_shown(every: list[_Parts]) -> int:
    """What bare numbers within a year count: halves or quarters if they go no further."""
    numbers = {int(parts.number) for parts in every}
    if len({parts.year for parts in every}) > 1:
        if numbers == {1, 2}:
            return HALF
        has_one_digit = all(len(parts.number) == 1 for parts in every)
        if numbers == {1, 2, 3, 4} or (has_one_digit and max(numbers) <= YEAR // QUARTER):
            return QUARTER
    return MONTH
