"""The trend that the data suggest: each period's level, and a line through their logarithms."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats, Integers, Mask, ratio, sums
from premium_core.checks import InputError, finite, guarded, number, whole_number
from premium_core.credibility.experience import read_experience

SIGNIFICANCE = 0.05  # a trend with a smaller P value gets a warning
FEWEST_PERIODS = 3  # a line through two leaves nothing to measure its error by
_MOST_ROUNDS, _SETTLED = 2000, 1e-12
_ROUNDING_SLOPE = 1e-10  # equal levels can show it through rounding alone


@dataclass(frozen=True, eq=False)
class TrendFit:
    """The growth per period with its limits, from `trend_fit`.

    Attributes
    ----------
    trend : float
        The growth per period, where 0.1 is 10%.
    lower, upper : float or None
        Its confidence limits, by Student's t. None with only two periods.
    p_value : float or None
        The two-sided p-value of the test that there is no trend. None with only two periods.
    periods : int
        The number of periods that the line was fitted to.
    times : ndarray
        The time of each of those periods.
    levels : ndarray
        Their levels, net of the mix of groups, with a geometric mean of 1.
    note : str
        Cautions about the result. Empty if there are none.
    is_significant : bool
        Whether the test rejects a flat line at the 5% level.
    """

    trend: float
    lower: float | None
    upper: float | None
    p_value: float | None
    periods: int
    times: Floats
    levels: Floats
    note: str = ""

    @property
    def is_significant(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANCE


@guarded
def trend_fit(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    times: ArrayLike | None = None,
    last: int | None = None,
    level: float = 0.95,
) -> TrendFit:
    """Estimate the growth of claims per period, net of any change in the mix of groups.

    Each period's level comes from a quasi-Poisson fit with an effect for each group and one for
    each period. A line is fitted to the levels' logarithms by least squares.

    Parameters
    ----------
    values : array_like
        Averages per unit of weight, with a row for each group and periods across. A list without
        `groups` is one series. NaN is a missing period.
    weights : array_like, optional
        The exposures, in the shape of `values`. By default each value has the weight 1.
    groups : iterable, optional
        A label for each row. Rows with the same label are pooled, so a long list works too.
    times : array_like, optional
        The time of each period, or of each value. By default they count from 1.
    last : int, optional
        Fit the line to only so many of the latest periods.
    level : float, default 0.95
        The confidence level of the limits.

    Returns
    -------
    TrendFit
        The trend, its limits, and the periods' levels.

    Examples
    --------
    >>> import premium_core as core
    >>> found = core.trend_fit([100, 104, 111, 115, 122])
    >>> round(found.trend, 3), round(found.lower, 3), round(found.upper, 3)
    (0.051, 0.043, 0.059)
    """
    level = number("level", level, above=0, below=1)
    experience = read_experience(values, weights, groups)
    rows, width = experience.values.shape
    if groups is None and width == 1:
        experience = replace(experience, group_of_row=np.zeros(rows, dtype=np.intp))
    x, w = experience.observed()
    is_seen = w > 0
    when, period = np.unique(experience.times(times, is_seen)[is_seen], return_inverse=True)
    group = experience.spread(np.arange(rows))[np.nonzero(is_seen)[0]]
    start = 0 if last is None else max(len(when) - whole_number("last", last, at_least=2), 0)
    kept = period >= start
    levels, caution = period_levels(
        group[kept], period[kept] - start, (x * w)[is_seen][kept], w[is_seen][kept]
    )
    if (found := trend_line(when[start:], levels, level)) is None:
        raise InputError("values", "needs claims above 0 in two periods of one group")
    notes = caution, found.note, "" if times is not None else experience.caution_without_times()
    return replace(found, note=" ".join(filter(None, notes)))


def period_levels(
    group: Integers, period: Integers, claims: Floats, weight: Floats, count: int = 0
) -> tuple[Floats, str]:
    """Fit claims = weight × a group's effect × a period's level. Return the levels and a caution.

    A level is 0 where the period has no claims, or no group links it to the others. The likelihood
    equations say that each group's and each period's claims are paid, so they are met in turn.
    """
    of_group, of_period = sums(group, claims), sums(period, claims, count)
    count = len(of_period)
    is_used = (weight > 0) & (of_group[group] > 0) & (of_period[period] > 0)
    if not is_used.any():
        return np.zeros(count), ""
    is_used &= _linked(group[is_used], period[is_used], count)[period]
    group, period = group[is_used], period[is_used]
    claims, weight = claims[is_used], weight[is_used]
    of_group = np.maximum(sums(group, claims), 0)
    of_period = np.maximum(sums(period, claims, count), 0)
    levels = np.sign(of_period)
    for _ in range(_MOST_ROUNDS):
        effects = ratio(of_group, sums(group, weight * levels[period]))
        before, levels = levels, ratio(of_period, sums(period, weight * effects[group], count))
        if (np.abs(finite(levels) - before) <= _SETTLED * before).all():
            return levels, ""
    return levels, "Few groups link the periods, so their levels are rough."


def _linked(group: Integers, period: Integers, count: int) -> Mask:
    """Mark the periods that shared groups link to the one with the most groups."""
    is_linked: Mask = np.arange(count) == np.bincount(period).argmax()
    while True:
        is_shared = np.bincount(group, is_linked[period]) > 0
        wider = np.bincount(period, is_shared[group], count) > 0
        if wider.sum() == is_linked.sum():
            return is_linked
        is_linked = wider


def trend_line(times: Floats, levels: Floats, level: float = 0.95) -> TrendFit | None:
    """Fit a line to the logarithms of the levels above 0. None unless there are two."""
    is_used = levels > 0
    if (count := int(is_used.sum())) < 2:
        return None
    logs, times = np.log(levels[is_used]), times[is_used]
    logs, centred = logs - logs.mean(), times - times.mean()
    slope = finite(float(centred @ logs / (centred @ centred)))
    slope = slope if abs(slope) > _ROUNDING_SLOPE else 0.0
    notes = []
    if left_out := len(levels) - count:
        notes.append(f"Left out: {left_out} period(s) without claims, or with no group in common.")
    found = TrendFit(math.expm1(slope), None, None, None, count, times, np.exp(logs))
    if count < FEWEST_PERIODS:
        return replace(found, note=" ".join([*notes, "Two periods give no limits."]))
    from scipy.special import stdtr, stdtrit

    residuals, freedom = logs - slope * centred, count - 2
    error = math.sqrt(residuals @ residuals / freedom / (centred @ centred))
    margin = error * float(stdtrit(freedom, (1 + level) / 2))
    p_value = 2 * float(stdtr(freedom, -abs(slope) / error)) if error else float(not slope)
    return replace(
        found,
        lower=math.expm1(slope - margin),
        upper=math.expm1(slope + margin),
        p_value=p_value,
        note=" ".join(notes),
    )
