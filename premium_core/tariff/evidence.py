"""The evidence for each factor: actual against expected claims, in all and period by period."""

from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats
from premium_core.tariff.cells import two_way
from premium_core.tariff.factors import Factor
from premium_core.tariff.interactions import beyond_margins, widened
from premium_core.tariff.rating import Policies, product, residuals
from premium_core.tariff.result import Tariff

MOST_LEVELS, MOST_PERIODS = 20, 8  # more would not fit a page, and would have few claims each
OTHERS = "All others"
_NO_INFORMATION = 1e-9  # relative; a direction with less has it from rounding


class Evidence(NamedTuple):
    """One factor's figures. Its narrow bands, or its lightest levels, are merged."""

    name: str
    levels: list[str]
    weight: Floats
    counts: Floats | None
    actual: Floats
    expected: Floats
    periods: list[str]  # the latest ones
    by_period: Floats  # actual over expected, for each level and period; NaN without exposure
    p_values: dict[str, float]  # by part: that its relativities are the same in every period


def by_factor(policies: Policies, fits: dict[str, Tariff]) -> list[Evidence]:
    """Set the claims against the fit, which has the period as a factor if there is one."""
    (values, weights, _), period = policies.target, policies.period
    actual, expected = values * weights, policies.spread(product(fits)) * weights
    left = {name: residuals(policies, name, fit) for name, fit in fits.items()}
    found = []
    for factor in (_merged(one, weights) for one in policies.all_factors if one is not period):
        totals = factor.sums(actual), factor.sums(expected)
        periods, by_period, p_values = [], np.empty((len(factor.levels), 0)), {}
        if period and len(period.levels) > 1:
            periods, latest = period.levels[-MOST_PERIODS:], np.s_[:, -MOST_PERIODS:]
            paid, due = (two_way(factor, period, x)[latest] for x in (actual, expected))
            by_period = np.divide(paid, due, out=np.full_like(paid, np.nan), where=due > 0)
            p_values = {
                name: _p_value(*(two_way(factor, period, x)[latest] for x in pair))
                for name, pair in left.items()
                if pair
            }
        counts = None if policies.counts is None else factor.sums(policies.counts)
        sizes = factor.sums(weights), counts
        found.append(
            Evidence(factor.name, factor.levels, *sizes, *totals, periods, by_period, p_values)
        )
    return found


def _merged(factor: Factor, weights: Floats) -> Factor:
    wide = widened(factor, weights).of(factor)
    labels = wide.levels
    if len(labels) <= MOST_LEVELS:
        return wide
    kept = np.sort(np.argsort(-wide.sums(weights), kind="stable")[: MOST_LEVELS - 1])
    places = np.full(len(labels), len(kept))
    places[kept] = np.arange(len(kept))
    return Factor(factor.name, [*(labels[k] for k in kept), OTHERS], places[wide.codes])


def _p_value(information: Floats, score: Floats) -> float:
    """The score test of an interaction. For claim counts, it is close to Pearson's χ² test."""
    from scipy.special import chdtrc

    precision, left = beyond_margins(information, score)
    is_seen = precision > _NO_INFORMATION * information.sum()
    statistic = (left[is_seen] ** 2 / precision[is_seen]).sum()
    return float(chdtrc(is_seen.sum(), statistic)) if is_seen.any() else 1.0
