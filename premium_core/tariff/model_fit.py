"""A model's fit to rows that are checked and banded, as a rate table."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from premium_core.arrays import Floats
from premium_core.checks import (
    InputError,
    finite,
    guarded,
    number,
)
from premium_core.tariff import automatic
from premium_core.tariff.cells import Cells
from premium_core.tariff.credible import CredibleFit
from premium_core.tariff.estimation import Estimate, estimate
from premium_core.tariff.factors import Factor, is_ordered, quoted
from premium_core.tariff.interactions import Interaction, Side
from premium_core.tariff.model import Model, TermBuilder
from premium_core.tariff.result import Tariff

MAX_FACTORS, MAX_LEVELS, MAX_GROUPS = 50, 1000, 50_000
TOLERANCES = {"glm": 1e-12, "credibility": 1e-10, "auto": 1e-5}  # of a log relativity
# A severity is seldom 0. With a larger share of zeros, the values look like pure premiums.
_MOST_ZEROS = 0.5


@guarded
def fit_model(
    x: Floats,
    w: Floats,
    power: float,
    factors: Sequence[Factor],
    interactions: Sequence[Interaction],
    groups: Factor | None,
    model: Model,
    *,
    level: float = 0.95,
    tolerance: float | None = None,
    candidates: Sequence[Side] = (),
) -> Tariff:
    """Fit a model to the values `x` with the weights `w`. A row of weight 0 takes no part.

    The automatic fit may add interactions between the `candidates`.
    """
    from statistics import NormalDist

    crossed = [interaction.factor for interaction in interactions]
    for apart in [[one] for one in crossed] if model.is_automatic else []:
        _check_sizes(apart, groups)  # a smooth interaction has few parameters, whatever its cells
    _check_sizes([*factors, *([] if model.is_automatic else crossed)], groups)
    model.check_names([f.name for f in factors], [f.name for f in (*crossed, groups) if f])
    if not ((w > 0) & (x > 0)).any():
        raise InputError("values", "has no claim with a weight, so there is nothing to fit")
    if np.nansum(w * x) <= 0 < np.count_nonzero(x < 0):
        raise InputError("values", "the recoveries are as large as the claims")

    # The fit works in units of the mean value and about the mean weight, against overflow.
    rows: Any = slice(None) if w.min() > 0 else np.flatnonzero(w)
    unit = 2.0 ** math.frexp(w[rows].mean())[1]  # a power of 2 changes no digit of a sum
    mean = finite(float(w[rows] @ x[rows] / w.sum()), above=0)
    kept = [factor.at(rows) for factor in (*factors, *crossed)]
    cells = Cells.of(x[rows] / mean, w[rows] / unit, kept, groups and groups.at(rows))
    _refuse_net_recoveries(cells, cells.by_level(cells.weight * cells.mean))
    tolerance, notes = tolerance or TOLERANCES[model.fit], list[str]()
    scale = unit * mean ** (2 - power)  # of the dispersion
    dispersion = _known_dispersion(cells, power, notes) if model.has_credibility else None
    dispersion = dispersion and dispersion / scale
    if model.is_automatic:
        cells, built, found = automatic.search(
            cells, model, interactions, candidates, power, dispersion, tolerance
        )
    else:
        built = TermBuilder(model, cells, interactions)
        if model.has_credibility:
            fit = CredibleFit(cells, built.terms, power, model.variances, dispersion)
            found = fit.estimate(tolerance)
        else:
            found = estimate(cells, built.terms, power, tolerance)

    weight, claims = cells.by_level(cells.weight), cells.by_level(cells.weight * cells.mean)
    relativity = np.exp(found.log_relativity)
    error, credibility = found.standard_error, found.credibility
    if model.has_credibility:  # so that the tariff pays the past claims
        by_group = found.groups[0][cells.group.codes] if found.groups and cells.group else 1.0
        relativity[0] *= claims[0] / (
            cells.weight @ (np.exp(cells.spread(found.log_relativity)) * by_group)
        )
    relativity[0] *= mean
    z, every = np.full(len(weight), np.nan), cells.design.factors
    if found.groups and cells.group:
        every, (by_group, group_z) = [*every, cells.group], found.groups
        weight = np.append(weight, cells.group.sums(cells.weight))
        claims = np.append(claims, cells.group.sums(cells.weight * cells.mean))
        relativity, error = np.append(relativity, by_group), np.append(error, np.nan * group_z)
        z, credibility = np.append(z, group_z), np.append(credibility, group_z)
    free = built.base_levels.keys() - model.fixed.keys()
    quantile = NormalDist().inv_cdf((1 + level) / 2)
    return Tariff(
        factor=[factor.name for factor in every for _ in factor.levels],
        level=[label for factor in every for label in factor.levels],
        weight=finite(weight * unit),
        observed=claims / weight * mean,
        relativity=finite(relativity, above=0),
        lower=relativity * np.exp(-quantile * error),
        upper=relativity * np.exp(quantile * error),
        z=z,
        standard_error=error,
        base_levels=built.base_levels,
        power=power,
        dispersion=found.dispersion * scale,
        note=" ".join([*built.notes, *notes, *_cautions(found, x[rows], power, free)]),
        credibility=credibility,
        variances=found.variances,
    )


def _check_sizes(factors: Sequence[Factor], groups: Factor | None) -> None:
    number("factors (how many)", len(factors), at_most=MAX_FACTORS)
    names = [factor.name for factor in (*factors, groups) if factor]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError("factors", f'"{twice[0]}" is named twice')
    if (levels := sum(len(factor.levels) for factor in factors)) > MAX_LEVELS:
        most = max(factors, key=lambda factor: len(factor.levels))
        raise InputError(
            "factors",
            f"have {levels:,} levels, and the limit is {MAX_LEVELS:,}. "
            f"{quoted(most.name)} has {len(most.levels):,}: make it the group, or leave it out",
        )
    if groups:
        number("groups (how many)", len(groups.levels), at_most=MAX_GROUPS)


def _refuse_net_recoveries(cells: Cells, claims: Floats) -> None:
    if (claims < 0).any():
        name, level = cells.design.level_at(int(np.argmax(claims < 0)))
        rule = "has more recoveries than claims. Merge it with another level"
        raise InputError("", f"the level {quoted(level)} of {quoted(name)} {rule}")


def _known_dispersion(cells: Cells, power: float, notes: list[str]) -> float | None:
    """Return the Poisson dispersion of 1 if the data cannot measure one, and otherwise None.

    That happens when each level of a factor has one row: chance then cannot be told from the
    differences between levels. Only a frequency can be fitted to such data.
    """
    single = [f for f in (*cells.design.factors[1:], cells.group) if f and not is_ordered(f)]
    if not any(
        len(np.unique(factor.codes)) == cells.rows
        for factor in single
        if len(factor.levels) >= cells.rows
    ):
        return None
    if power != 1:
        raise InputError(
            "", "credibility needs a level with two rows, to measure the variance within it"
        )
    notes.append("Each level has one row, so the claims are taken as Poisson counts.")
    return 1.0


def _cautions(found: Estimate, values: Floats, power: float, factors: Collection[str]) -> list[str]:
    cautions = []
    if np.isnan(found.dispersion):
        cautions.append("No row is left over to measure the dispersion, so there are no limits.")
    if flat := [
        quoted(name)
        for name, variance in found.variances.items()
        if name in factors and not variance
    ]:
        cautions.append(
            f"The levels of {', '.join(flat)} differ no more than by chance, so they are flat."
        )
    if found.groups and not found.groups[1].any():
        cautions.append("The groups differ no more than by chance, so each has the relativity 1.")
    if power == 2 and np.mean(values == 0) > _MOST_ZEROS:
        cautions.append("Most values are 0, which suits a power under 2.")
    return cautions
