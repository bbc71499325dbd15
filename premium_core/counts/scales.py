"""Bonus-malus scales: their rules, and the relativities that suit them in the long run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats, Integers
from premium_core.checks import (
    Choices,
    InputError,
    finite,
    guarded,
    non_negative,
    number,
    refuse_where,
    whole_number,
    whole_numbers,
)
from premium_core.counts.transitions import MAX_LEVELS, Transitions
from premium_core.results import Tabular

_MOST_YEARS = 200
_TOP = Choices("malus", "top")
_MATRIX_CELLS_AT_ONCE = 500_000
# Each node of the integral over frequencies costs a stationary distribution.
_MOST_NODES = 20_000
# With a smaller variance of the drivers' levels, all are on one level and no line can be fitted.
_LEAST_SPREAD = 1e-20
# A smaller share may come from the floors on the chances alone, so its level gets no relativity.
_LEAST_SHARE = 1e-80


@dataclass(frozen=True, eq=False)
class BonusMalusScale(Tabular):
    """A bonus-malus scale in the long run, from `bms_scale`.

    Attributes
    ----------
    level : ndarray
        The levels, numbered from 0.
    share : ndarray
        The share of the drivers at each level.
    relativity : ndarray
        Norberg's relativity: the mean claim frequency at each level, over the portfolio's. NaN at
        a level where no driver stays.
    linear_relativity : ndarray
        The straight line that fits the relativities best, weighted by the shares.
    note : str
        A caution if a linear relativity is negative. Otherwise empty.
    """

    level: Integers
    share: Floats
    relativity: Floats
    linear_relativity: Floats

    @property
    def note(self) -> str:
        negative = self.level[self.linear_relativity < 0].tolist()
        if not negative:
            return ""
        levels = f"{negative[0]} to {negative[-1]}" if len(negative) > 1 else str(negative[0])
        return f"The linear relativity is negative at level {levels}, and cannot be charged."

    def columns(self) -> dict[str, Any]:
        return {
            "Level": self.level,
            "Share": self.share,
            "Relativity": self.relativity,
            "Linear relativity": self.linear_relativity,
        }


@dataclass(frozen=True, eq=False)
class BonusMalusPath(Tabular):
    """The mean premium of a group of new drivers, year by year, from `bms_path`.

    Attributes
    ----------
    year : ndarray
        The years since they began, from 0.
    premium : ndarray
        Their mean premium in that year.
    """

    year: Integers
    premium: Floats

    def columns(self) -> dict[str, Any]:
        return {"Year": self.year, "Premium": self.premium}


def bms_rules(levels: int, bonus: int, malus: ArrayLike) -> Integers:
    """Build the transition rules of a bonus-malus scale.

    Parameters
    ----------
    levels : int
        The number of levels, from 2 to 200. Level 0 is the best.
    bonus : int
        How many levels a driver goes down after a year without a claim.
    malus : int, "top" or array_like
        How many levels a driver goes up for each claim. With "top", any claim leads to the worst
        level. A list gives the levels for one claim, for two, and so on; its last is for more too.

    Returns
    -------
    ndarray of int
        Next year's level, with a row for each level and a column for each number of claims from 0.
        The last column means "or more".

    Examples
    --------
    >>> import premium_core as core
    >>> core.bms_rules(levels=4, bonus=1, malus=2).tolist()
    [[0, 2, 3], [0, 3, 3], [1, 3, 3], [2, 3, 3]]
    """
    top = whole_number("levels", levels, at_least=2, at_most=MAX_LEVELS) - 1
    down = whole_number("bonus", bonus, at_least=1)
    if np.ndim(malus):
        steps = whole_numbers("malus", malus)
        if steps.ndim > 1 or not 0 < len(steps) < MAX_LEVELS:
            raise InputError("malus", f"must be one number, or a list of up to {MAX_LEVELS - 1}")
        rule = "must not be less than the malus for one claim fewer"
        refuse_where("malus", np.diff(steps, prepend=0) < 0, rule, steps)
        moves = np.append(0, np.minimum(steps, top)).astype(np.intp)
    else:
        to_top = isinstance(malus, str) and _TOP(malus)
        up = top if to_top else min(whole_number("malus", malus, at_least=1), top)
        moves = up * np.arange(math.ceil(top / up) + 1)
    moves[0] = -down
    return np.asarray(np.clip(np.arange(top + 1)[:, None] + moves, 0, top))


@guarded
def bms_scale(
    rules: ArrayLike,
    shape: float,
    rate: float,
    *,
    second_rules: ArrayLike | None = None,
    second_share: float | None = None,
) -> BonusMalusScale:
    """Find where drivers settle on a bonus-malus scale, and what each level should pay.

    Each driver's claims are Poisson, with a frequency that varies between drivers as a gamma
    distribution.

    Parameters
    ----------
    rules : array_like
        Next year's level, with a row for each level and a column for each number of claims from 0,
        as `bms_rules` gives it. The last column means "or more".
    shape, rate : float
        The gamma parameters of the yearly claim frequency, whose mean is shape / rate.
    second_rules : array_like, optional
        The rules for a second kind of claim, such as bodily injury. A year with both kinds takes
        the worse of the two levels.
    second_share : float, optional
        The probability that a claim is of the second kind.

    Returns
    -------
    BonusMalusScale
        Each level's long-run share of the drivers, and its relativity.

    Examples
    --------
    >>> import premium_core as core
    >>> scale = core.bms_scale(core.bms_rules(6, bonus=1, malus="top"), shape=2, rate=20)
    >>> scale.share.round(2).tolist()
    [0.64, 0.05, 0.06, 0.07, 0.08, 0.09]
    >>> scale.relativity.round(2).tolist()
    [0.8, 1.23, 1.28, 1.33, 1.4, 1.46]
    """
    transitions = Transitions.read(rules, second_rules, second_share)
    lasting = transitions.lasting_levels()
    closed = transitions.within(lasting)
    share, risk = np.zeros((2, transitions.levels))
    for frequency, relative, weight in _drivers(shape, rate, closed):
        stationary = closed.stationary(frequency)
        share[lasting] += weight @ stationary
        risk[lasting] += (weight * relative) @ stationary

    level = np.arange(transitions.levels)
    from_centre = level - finite(share) @ level
    spread = share @ from_centre**2
    slope = (risk - share) @ from_centre / spread if spread > _LEAST_SPREAD else 0.0
    relativity = np.where(share > _LEAST_SHARE, risk / share, np.nan)
    return BonusMalusScale(level, share, relativity, finite(1 + slope * from_centre))


@guarded
def bms_path(
    rules: ArrayLike,
    premiums: ArrayLike,
    start: int,
    shape: float,
    rate: float,
    years: int = 30,
    *,
    second_rules: ArrayLike | None = None,
    second_share: float | None = None,
) -> BonusMalusPath:
    """Follow the mean premium of drivers who all enter a bonus-malus scale at one level.

    Parameters
    ----------
    rules : array_like
        Next year's level, as in `bms_scale`.
    premiums : array_like
        What each level pays.
    start : int
        The level at which every driver begins.
    shape, rate : float
        The gamma parameters of the yearly claim frequency.
    years : int, default 30
        The last year of the path, at most 200.
    second_rules : array_like, optional
        The rules for a second kind of claim, as in `bms_scale`.
    second_share : float, optional
        The probability that a claim is of the second kind.

    Returns
    -------
    BonusMalusPath
        The mean premium in each year from 0.

    Examples
    --------
    >>> import premium_core as core
    >>> rules = core.bms_rules(3, bonus=1, malus="top")
    >>> path = core.bms_path(rules, [60, 80, 100], start=2, shape=2, rate=20, years=3)
    >>> path.premium.round(1).tolist()
    [100.0, 81.9, 65.3, 65.3]
    """
    transitions = Transitions.read(rules, second_rules, second_share)
    levels = transitions.levels
    paid = non_negative("premiums", premiums)
    if paid.shape != (levels,):
        rule = f"must be a list with a premium for each of the {levels} levels, found {paid.size}"
        raise InputError("premiums", rule)
    first = whole_number("start", start, at_most=levels - 1)
    last = whole_number("years", years, at_most=_MOST_YEARS)

    path = np.zeros(last + 1)
    for frequency, _, weight in _drivers(shape, rate, transitions):
        moves = transitions.matrices(frequency)
        expected = np.repeat(paid[:, None], len(frequency), axis=1)
        for year in range(last + 1):
            path[year] += expected[first] @ weight
            expected = np.einsum("ijn,jn->in", moves, expected)
    path[0] = paid[first]  # without the weights' rounding
    return BonusMalusPath(np.arange(last + 1), finite(path))


def _drivers(
    shape: float, rate: float, transitions: Transitions
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Claim frequencies, their ratios to the mean, and their probabilities, in batches."""
    shape = number("shape", shape, above=0)
    mean = finite(shape / number("rate", rate, above=0), above=0)
    relative, weight = _gamma_nodes(shape, mean, transitions.levels)
    step = max(1, _MATRIX_CELLS_AT_ONCE // max(transitions.levels**2, transitions.table.shape[1]))
    for start in range(0, len(relative), step):
        batch = slice(start, start + step)
        yield mean * relative[batch], relative[batch], weight[batch]


def _gamma_nodes(shape: float, mean: float, levels: int) -> tuple[Floats, Floats]:
    """Frequencies relative to their mean, and their probabilities: the trapezoid rule in ln θ.

    A shape below 1 has a long left tail. Where θ is too small to move anyone, the steps widen
    double-exponentially to cover it.
    """
    step = min(0.4 / math.sqrt(shape), 0.15, 1.5 / levels)
    bend = min(math.log(1e-3 / levels / mean), -8.0)
    half_width = math.sqrt(400 / shape)
    right = math.log1p(200 / shape + half_width)
    left = max(-half_width - 200 / shape, bend - math.log1p(200 / shape))
    if (right - left) / step > _MOST_NODES:
        raise OverflowError("the frequencies span too many orders of magnitude")
    u = step * np.arange(math.floor(left / step), math.ceil(right / step) + 1)
    stretch = np.exp(bend - u)
    v = u - stretch + math.exp(bend)
    weight = np.exp(-shape * (np.expm1(v) - v)) * (1 + stretch)
    return np.exp(v), weight / weight.sum()
