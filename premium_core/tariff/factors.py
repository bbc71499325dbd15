"""A rating factor: its levels in order, and each row's level."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from premium_core.arrays import Floats, Integers, sums
from premium_core.checks import InputError, as_floats, refuse_where
from premium_core.labels import encode_labels, is_missing
from premium_core.tariff.bands import (
    BANDS,
    MOST_NUMBERS_APART,
    band_labels,
    cuts_of,
    ends_of,
    even_cuts,
    is_number,
    tapered_cuts,
)

BLANK_LEVEL = "(blank)"  # of the rows of a file that leave a factor blank
# In characters, so that a refusal fits in a cell.
_LONGEST_QUOTE = 30


@dataclass(frozen=True, eq=False)
class Factor:
    name: str
    levels: list[Any]
    codes: Integers

    @classmethod
    def of(cls, name: str, labels: "Iterable[Hashable] | Factor") -> "Factor":
        if isinstance(labels, Factor):
            return labels
        try:
            return cls.in_order(name, *_encoded(labels))
        except InputError as error:
            raise InputError(f'the factor "{name}"', error.rule, error.position) from None

    @classmethod
    def in_order(cls, name: str, levels: Sequence[Any], codes: Integers) -> "Factor":
        """Make a factor with sorted levels. Equal levels are merged, and unused ones dropped."""
        used = np.flatnonzero(np.bincount(codes, minlength=len(levels))).tolist()
        ordered = sorted(dict.fromkeys(levels[k] for k in used), key=_natural_order)
        if ordered == list(levels):
            return cls(name, ordered, codes)
        places = {level: place for place, level in enumerate(ordered)}
        return cls(name, ordered, np.array([places.get(level, -1) for level in levels])[codes])

    def at(self, rows: Integers) -> Self:
        return replace(self, codes=self.codes[rows])

    def sums(self, figures: Floats) -> Floats:
        return sums(self.codes, figures, len(self.levels))

    def cuts_for(self, fit: str, weights: Floats) -> list[float]:
        places = [k for k, level in enumerate(self.levels) if is_number(level)]
        numbers = np.array([self.levels[k] for k in places], dtype=np.float64)
        choose = tapered_cuts if fit == "auto" else even_cuts
        return choose(numbers, self.sums(weights)[places], BANDS[fit])

    def banded(self, cuts: Sequence[float]) -> "Factor":
        """Replace the numeric levels by their bands.

        A word among the numbers, such as "unknown", stays a level of its own.
        """
        argument = f'the cuts of "{self.name}"'
        ends = np.atleast_1d(as_floats(argument, cuts))
        refuse_where(argument, ~np.isfinite(ends), "must be finite")
        if ends.ndim > 1 or (np.diff(ends) <= 0).any():
            raise InputError(argument, "must be a list of rising numbers")
        if not len(ends):
            return self
        if not (places := [k for k, level in enumerate(self.levels) if is_number(level)]):
            if (own := cuts_of(self.levels)) and set(own) <= set(ends):  # it has these bands
                return self
            raise InputError(f'the factor "{self.name}"', "has no numbers to cut into bands")
        levels, bands = np.array(self.levels, dtype=object), band_labels(ends.tolist())
        band_of = np.searchsorted(ends, levels[places].astype(np.float64), side="right")
        levels[places] = np.array(bands, dtype=object)[band_of]
        return Factor.in_order(self.name, levels.tolist(), self.codes)


def needs_bands(levels: Sequence[Any]) -> bool:
    return sum(map(is_number, levels)) > max(MOST_NUMBERS_APART, len(levels) / 2)


def with_bands(
    factor: Factor, cuts: Sequence[float] | None, weights: Floats, fit: str
) -> tuple[Factor, str]:
    """Cut a factor into bands: as given, or else as suits the fit, if it has many numbers.

    Also returns a note for the user, which is empty unless the cuts were chosen here.
    """
    if cuts is not None or not needs_bands(factor.levels):
        return factor.banded(() if cuts is None else cuts), ""
    cuts = factor.cuts_for(fit, weights)
    said = f"has {len(factor.levels):,} values, so it was cut into {len(cuts) + 1} bands"
    said += ", narrower towards the ends" if fit == "auto" else " of about equal weight"
    return factor.banded(cuts), f'"{factor.name}" {said}.' if cuts else ""


def size_of(level: Any) -> float | None:
    """The number that a level sorts by: its value, or a band's lower end. None for a word."""
    if is_number(level):
        return level
    if ends := ends_of(level):
        return ends[0]
    return float(level) if re.fullmatch(r"-?\d{1,300}(\.\d+)?", str(level)) else None


def is_ordered(factor: Factor) -> bool:
    return sum(size_of(level) is not None for level in factor.levels) > max(
        len(factor.levels) / 2, 2
    )


def as_text(label: object) -> str:
    return str(label).removesuffix(".0") if is_number(label) else str(label)


def quoted(label: object) -> str:
    """Quote a level or a factor's name, shortened to fit in a message."""
    text = as_text(label)
    return f'"{text[: _LONGEST_QUOTE - 1]}…"' if len(text) > _LONGEST_QUOTE else f'"{text}"'


def _encoded(labels: Any) -> tuple[list[Any], Integers]:
    if hasattr(labels, "factorize"):  # pandas does it at the speed of C
        labels = getattr(labels, "array", labels)
        is_coded = hasattr(labels, "categories")
        codes, distinct = (labels.codes, labels.categories) if is_coded else labels.factorize()
        if codes.min(initial=0) < 0:
            raise InputError("", "is blank", (int(codes.argmin()),))
        return distinct.tolist(), codes.astype(np.intp, copy=False)
    if isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind == "f":
        distinct, codes = np.unique(labels, return_inverse=True)
        if len(distinct) and is_missing(distinct[-1]):
            raise InputError("", "is blank", (int(codes.argmax()),))
        return distinct.tolist(), codes
    distinct, codes = encode_labels(labels)
    return distinct.tolist(), codes


def _natural_order(level: Any) -> tuple[Any, ...]:
    """The sort key: numbers and bands by size, then words, with "D2" before "D10"."""
    if (size := size_of(level)) is not None:
        return 0, size
    parts = re.split(r"(\d{1,300})", str(level).casefold())
    return 1, [int(part) if k % 2 else part for k, part in enumerate(parts)]
