"""A tariff fitted over several periods, brought to the level of the next one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from premium_core.arrays import Floats, Integers
from premium_core.checks import finite
from premium_core.tariff.factors import Factor
from premium_core.tariff.rating import Policies, product
from premium_core.tariff.result import Tariff

_BY_ROW = "weight", "observed", "relativity", "lower", "upper", "z", "standard_error", "credibility"


@dataclass(frozen=True, eq=False)
class Years:
    """The periods of the data, and what is known of their development and trend."""

    period: Factor  # in time order
    times: Integers  # of its levels, in periods
    to_next: Floats | None  # what restates each one's known claims; None keeps the latest level


def with_years(policies: Policies, years: Years) -> Policies:
    """Add the period as the first factor, never shrunk. Its base is the latest with a claim."""
    period, model = years.period, policies.model
    has_claim = (policies.target.values > 0).astype(float)
    latest = period.levels[np.flatnonzero(period.sums(has_claim))[-1]]
    return replace(
        policies,
        factors=[period, *policies.factors],
        other_bands={fit: [period, *factors] for fit, factors in policies.other_bands.items()},
        model=replace(
            model, period=period.name, base_levels={**model.base_levels, period.name: latest}
        ),
    )


def known_levels(fits: dict[str, Tariff], years: Years, count: int) -> Floats:
    """The level of the known claims at each of `count` times, net of the mix of policies."""
    rows, first, levels = slice(1, len(years.times) + 1), next(iter(fits.values())), np.zeros(count)
    levels[years.times] = np.where(first.observed[rows] > 0, product(fits)[rows], 0.0)
    return levels


def for_next_year(
    policies: Policies, fits: dict[str, Tariff], years: Years
) -> tuple[Policies, dict[str, Tariff]]:
    """Restate the policies' claims for the next period, and drop the period from the fits.

    `fits` must have the period as their first factor, and `policies` must not have it.
    """
    count = len(years.times)
    restating = 1 / product(fits)[1 : count + 1] if years.to_next is None else years.to_next
    name = "counts" if policies.amounts is None else "amounts"
    claims: dict[str, Any] = {name: getattr(policies, name) * restating[years.period.codes]}
    restated = replace(policies, is_restated=True, **claims)
    fits = {part: _without_period(fit, years.period.name, count) for part, fit in fits.items()}
    if years.to_next is not None:
        values, weights, _ = restated.target
        scale = finite(
            float(weights @ values / (weights @ restated.spread(product(fits)))), above=0
        )
        last = list(fits)[-1]
        fits[last] = fits[last].with_base_times(scale)
    return restated, fits


def _without_period(fit: Tariff, name: str, count: int) -> Tariff:
    kept = np.r_[0, count + 1 : len(fit.level)]
    columns: dict[str, Any] = {column: getattr(fit, column)[kept] for column in _BY_ROW}
    return replace(
        fit,
        factor=[fit.factor[row] for row in kept],
        level=[fit.level[row] for row in kept],
        base_levels={factor: level for factor, level in fit.base_levels.items() if factor != name},
        **columns,
    )
