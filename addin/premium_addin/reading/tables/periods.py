"""Recognising periods in headings, and columns that clearly hold periods."""

import re
from collections.abc import Collection

import numpy as np

from premium_addin.cells.numbers import read_number
from premium_addin.cells.text import label_key
from premium_addin.reading.tables.columns import Labels
from premium_addin.reading.tables.vocabulary import is_period_word
from premium_addin.timeline.axis import Timeline, read_dates
from premium_addin.timeline.periods import named_periods
from premium_core.arrays import Integers

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
YEAR = r"(?:1[349]|20)\d\d"
_PERIOD = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{{4}}|[qh][1-4]\W*\d{{2,4}}|{YEAR}\W*[qh][1-4]"
    rf"|(?:{'|'.join(_MONTHS)})[a-z]*\W*\d{{2,4}}|{YEAR}[-/]\d{{2,4}}|(?:fy ?)?\d{{1,4}}"
)
_STEM_THEN_PERIOD = re.compile(rf"(\D*?)[\W_]*({_PERIOD})\W*", re.IGNORECASE)
_PERIOD_THEN_STEM = re.compile(rf"({_PERIOD})(?:[\W_]+|(?=m(?:o|th|onth)?s?$))(\D+)", re.IGNORECASE)

_LONGEST_HEADING = 80  # characters; a longer text is not searched for a period


def split_heading(heading: str) -> tuple[str, str] | None:
    """The stem and period of a heading such as "ratio.3", "2021 claims" or just "FY2021"."""
    key = label_key(heading)
    if len(key) > _LONGEST_HEADING:
        return None
    key = re.sub(r"(?<=\d) ?(\(\D*\)|e|est\.?|prov\.?|ytd)$", "", key)
    if found := _STEM_THEN_PERIOD.fullmatch(key):
        return found[1], found[2]
    found = _PERIOD_THEN_STEM.fullmatch(key)
    return found and (found[2], found[1])


def are_periods(keys: Collection[str]) -> bool:
    """Whether the labels are clearly periods. Years and dates are; 1, 2, 3 are not."""
    if len(keys) < 2:
        return False
    if all(key.isdecimal() for key in keys):
        if all(len(key) == len("20241231") for key in keys):
            return read_dates(list(keys)) is not None
        if not all(re.fullmatch(rf"{YEAR}(0[1-9]|1[0-2])?", key) for key in keys):
            return False
        years = [int(key[:4]) for key in keys]
        return max(years) - min(years) < 2 * len(keys)

    def is_period(key: str) -> bool:
        stem, period = split_heading(re.sub(r"[ t]\d\d?:\d\d.*", "", key)) or ("?", "")
        if stem:
            return len(stem) > 1 and is_period_word(stem)
        return not period.isdecimal()

    if all(map(is_period, keys)):
        return True
    if all(read_number(key).is_number for key in keys):  # 2021.5 is an amount
        return False
    named = named_periods(list(keys))
    return named[0].length < 12 if named else read_dates(list(keys)) is not None


def is_year(key: str) -> bool:
    return re.fullmatch(rf"(fy ?)?{YEAR}", key) is not None


def time_rank(labels: Labels) -> Integers:
    """Each row's place among the labels, in time order."""
    return np.asarray(Timeline.of(labels.texts).rank[labels.codes])
