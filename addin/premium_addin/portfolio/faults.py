"""The rules for a file's cells: which values are allowed, and which cells may be blank."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from premium_addin.cells.numbers import AMBIGUOUS
from premium_addin.cells.text import MISSING, is_error, label_key, shown
from premium_addin.notes import SuggestedSetting
from premium_addin.options import Kind
from premium_addin.reading.tables.columns import Labels, Numbers
from premium_addin.timeline.dates import LATEST_YEAR, Calendar
from premium_core.arrays import Floats, Mask

_ENTER_ZERO = "; enter 0 for no claims"
_AS_ZERO = SuggestedSetting("If a blank means no claims", {"blank_as_zero": True})


class Fault(NamedTuple):
    """One rule, and the cells of one role's column that break it."""

    cells: Mask
    role: str
    rule: str = ""  # if empty, the cell is not a number, and `numbers` says why
    numbers: Numbers | None = None
    remedy: SuggestedSetting | None = None

    def is_ambiguous(self, cell: int) -> bool:
        """Whether the cell is a number whose decimal mark is open."""
        return not self.rule and self.numbers is not None and self.numbers.rule(cell) is AMBIGUOUS

    def reason(self, cell: int) -> str:
        if self.numbers is None:
            return self.rule
        return f"{self.rule or self.numbers.rule(cell)}, found {shown(self.numbers.cells[cell])}"


def label_faults(labels: Mapping[str, Labels], periods_across: int) -> Iterator[Fault]:
    for role, column in labels.items():
        errors = column.where(
            (text.startswith("#") and is_error(text) for text in column.texts)
            if "#" in "".join(column.texts)
            else ()
        )
        yield Fault(np.tile(column.blank(), periods_across), role, "is blank, but its row has data")
        yield Fault(np.tile(errors, periods_across), role, "must be a label, found an error")


def date_faults(days: Mapping[str, Floats], labels: Mapping[str, Labels]) -> Iterator[Fault]:
    for role, column in days.items():
        is_absent = labels[role].where(key in MISSING or not key for key in labels[role].keys)
        if role != "end":  # a policy that is still in force may have no end
            yield Fault(is_absent, role, "is missing")
            yield Fault(column >= Calendar().day(LATEST_YEAR), role, "lies too far in the future")
        yield Fault(np.isnan(column) & ~is_absent, role, "must be a date, such as 2024-06-30")
    if "end" in days:
        yield Fault(days["end"] < days["start"], "end", "is before the start of cover")


def part_faults(parts: Mapping[str, Numbers]) -> Iterator[Fault]:
    """The faults in columns that are added up. A blank part is 0, unless all are blank."""
    for role, numbers in parts.items():
        yield Fault(numbers.is_text & ~absent(numbers), role, numbers=numbers)


def number_faults(numbers: Mapping[str, Numbers], kind: Kind, *, has_lags: bool) -> Iterator[Fault]:
    claims, weight = numbers.get("claims"), numbers.get("weight")
    if weight:
        yield from _not_sizes("weight", weight)
        if not has_lags:  # a triangle may give its exposure at one lag only
            has_claims = claims is None or ~np.isnan(claims.values)
            rule = "is missing, but the period has claims" if claims else "is missing"
            yield Fault(absent(weight) & has_claims, "weight", rule)
    if years := numbers.get("years"):
        yield from _not_sizes("years", years)
        yield Fault(absent(years), "years", "is missing")
    for role in ("written", "manual_rate"):  # a refund is a negative premium
        if figures := numbers.get(role):
            yield Fault(figures.is_text & ~absent(figures), role, numbers=figures)
            yield Fault(absent(figures), role, "is missing")
    for role, other, most in (("latitude", "longitude", 90), ("longitude", "latitude", 180)):
        if degrees := numbers.get(role):
            yield Fault(degrees.is_text & ~absent(degrees), role, numbers=degrees)
            yield Fault(
                np.abs(degrees.values) > most, role, f"must be from -{most} to {most}", degrees
            )
            yield Fault(
                absent(degrees) & ~absent(numbers[other]),
                role,
                f"is missing, but its {other} is not",
            )
    if cost := numbers.get("cost"):
        counted = numbers.get("count") or claims
        yield Fault(cost.is_text & ~absent(cost), "cost", numbers=cost)
        has_claims = counted is None or counted.values > 0
        yield Fault(absent(cost) & has_claims, "cost", "is missing, but its row has claims")
    if counts := numbers.get("count"):
        yield from _count_faults(counts, claims, weight)
    elif claims:
        yield from _claim_faults(claims, weight, kind, has_lags=has_lags)


def _count_faults(
    counts: Numbers, amounts: Numbers | None, weight: Numbers | None
) -> Iterator[Fault]:
    """The faults in counts and amounts. With no claim, the amount may be blank or #DIV/0!."""
    is_exposed = np.ones_like(counts.is_text) if weight is None else weight.values > 0
    yield from (
        fault._replace(cells=fault.cells & is_exposed) for fault in _not_sizes("count", counts)
    )
    yield Fault(absent(counts) & is_exposed, "count", f"is missing{_ENTER_ZERO}", remedy=_AS_ZERO)
    if amounts:
        has_claims, missing = counts.values > 0, absent(amounts)
        unread = amounts.is_text & ~missing & (has_claims | ~_errors(amounts))
        yield Fault(unread, "claims", numbers=amounts)
        yield Fault(missing & has_claims, "claims", "is missing, but its row has claims")
        yield Fault((amounts.values > 0) & ~has_claims, "count", "is 0, but its row has an amount")


def _not_sizes(role: str, numbers: Numbers) -> Iterator[Fault]:
    yield Fault(numbers.is_text & ~absent(numbers), role, numbers=numbers)
    yield Fault(numbers.values < 0, role, "must not be negative", numbers)


def _claim_faults(
    claims: Numbers, weight: Numbers | None, kind: Kind, *, has_lags: bool
) -> Iterator[Fault]:
    missing = absent(claims)
    unread = claims.is_text & ~missing
    if weight and not has_lags:
        # A ratio is #DIV/0! where its weight is 0 or blank, which is no fault.
        exposed = weight.values > 0
        yield Fault(unread & (exposed | (absent(weight) & ~_errors(claims))), "claims", "", claims)
        rule = f"is missing, but the period has a weight{_ENTER_ZERO}"
        yield Fault(exposed & missing, "claims", rule, remedy=_AS_ZERO)
    else:
        yield Fault(unread, "claims", numbers=claims)
        if kind == "listing":
            yield Fault(missing, "claims", "is missing")
        elif kind in ("counts", "tariff"):
            yield Fault(missing, "claims", f"is missing{_ENTER_ZERO}", remedy=_AS_ZERO)
    if kind in ("amounts", "counts"):
        yield Fault(claims.values < 0, "claims", "must not be negative", claims)
    if kind == "counts":
        yield Fault(claims.values % 1 > 0, "claims", "must be a whole number", claims)


def absent(numbers: Numbers) -> Mask:
    """Mark the cells that are blank, or hold a word such as NA."""
    blank = np.isnan(numbers.values) & ~numbers.is_text
    blank[numbers.is_text] = [label_key(c) in MISSING for c in numbers.cells[numbers.is_text]]
    return blank


def _errors(numbers: Numbers) -> Mask:
    errors = np.zeros_like(numbers.is_text)
    errors[numbers.is_text] = [is_error(str(c)) for c in numbers.cells[numbers.is_text]]
    return errors
