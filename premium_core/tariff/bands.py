"""Bands of a numeric rating factor.

A band's label states its ends, so a rate table needs nothing else to find a number's band.
"""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import TypeGuard

import numpy as np

from premium_core.arrays import Floats

MOST_NUMBERS_APART = 20
# By fit. With credibility, narrow bands lean on each other.
BANDS = {"glm": 10, "credibility": 40, "auto": 40}

# A cut may move by this share of a band to reach a round number.
_LARGEST_SHIFT = 0.1
_CAPPING_ROUNDS = 20
_NUMBER = r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
_BAND = re.compile(rf"(?:{_NUMBER} to )?under {_NUMBER}|{_NUMBER} and over", re.IGNORECASE)


def is_number(label: object) -> TypeGuard[float]:
    return isinstance(label, Real) and not isinstance(label, bool)


def band_labels(cuts: Sequence[float]) -> list[str]:
    """Label the bands that the cuts make. A cut is the first value of its band."""
    ends = [repr(float(cut)).removesuffix(".0") for cut in cuts]
    between = [f"{low} to under {high}" for low, high in itertools.pairwise(ends)]
    return [f"under {ends[0]}", *between, f"{ends[-1]} and over"]


def ends_of(label: object) -> tuple[float, float] | None:
    """Read a band's lower and upper end from its label. None if the label is not a band's."""
    found = _BAND.fullmatch(label.strip()) if isinstance(label, str) else None
    if not found:
        return None
    return float(found[1] or found[3] or -math.inf), float(found[2] or math.inf)


def cuts_of(labels: Iterable[object]) -> list[float]:
    """Find the cuts that made the bands among these labels."""
    ends = {end for label in labels for end in ends_of(label) or ()}
    return sorted(filter(math.isfinite, ends))


def even_cuts(numbers: Floats, weights: Floats, bands: int) -> list[float]:
    """Find round cuts that give bands of about equal weight.

    The numbers must be distinct and rising.
    """
    shares = np.arange(1, bands) / bands
    return _cuts_near(
        numbers[weights > 0], weights[weights > 0], shares, np.full(bands - 1, 1 / bands)
    )


def tapered_cuts(numbers: Floats, weights: Floats, bands: int) -> list[float]:
    """Find round cuts whose bands narrow towards both ends, where a risk changes fastest.

    No single number counts for more than one band, or a common one would use up most of the cuts.
    """
    numbers, weights = numbers[weights > 0], weights[weights > 0]
    if len(numbers) <= bands:
        return list(numbers[1:].tolist())
    for _ in range(_CAPPING_ROUNDS):
        weights = np.minimum(weights, weights.sum() / bands)
    ends = (1 - np.cos(np.pi * np.arange(bands + 1) / bands)) / 2
    widths = np.diff(ends)
    return _cuts_near(numbers, weights, ends[1:-1], np.minimum(widths[1:], widths[:-1]))


def _cuts_near(numbers: Floats, weights: Floats, shares: Floats, widths: Floats) -> list[float]:
    """Find a round cut near each share of the weight. `widths` are those of the bands there."""
    below = np.cumsum(weights)[:-1] / weights.sum()  # the share under each number but the first
    cuts = set()
    for share, width in zip(shares, widths, strict=True) if len(below) else ():
        miss = np.abs(below - share)
        near = np.flatnonzero(miss <= max(miss.min(), _LARGEST_SHIFT * width))
        cuts.add(_roundest(numbers[near[0]], numbers[near[-1] + 1], numbers[miss.argmin() + 1]))
    return sorted(cuts)


def _roundest(above: float, at_most: float, best: float) -> float:
    """Find a number with few digits in the interval, near `best` if it can be."""
    size = math.floor(math.log10(max(abs(above), abs(at_most))))
    aims = float(best), float(above + at_most) / 2
    rounded = (round(aim, digits) + 0.0 for digits in range(-size - 1, 16 - size) for aim in aims)
    return next((cut for cut in rounded if above < cut <= at_most), float(best))
