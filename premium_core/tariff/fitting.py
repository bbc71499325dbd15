"""A multiplicative tariff from columns of policies or tariff cells."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import (
    Choices,
    InputError,
    as_floats,
    guarded,
    number,
    read_averages,
    refuse_where,
)
from premium_core.tariff.factors import Factor, with_bands
from premium_core.tariff.interactions import interactions_of
from premium_core.tariff.model import FITS, Model
from premium_core.tariff.model_fit import MAX_FACTORS, fit_model
from premium_core.tariff.rates import Columns
from premium_core.tariff.result import Tariff

POWERS = Choices("power", "frequency", "severity")
_ROWS_LOOKED_AT = 10_000
# Relative. Exposures are often rounded, so frequency × exposure is only nearly a whole number.
_WHOLE_TOLERANCE = 1e-3


@guarded
def tariff_fit(
    values: ArrayLike,
    weights: ArrayLike | None,
    factors: Columns,
    *,
    power: str | float = "frequency",
    groups: Iterable[Hashable] | Factor | None = None,
    level: float = 0.95,
    bands: Mapping[str, Sequence[float]] | None = None,
    base_levels: Mapping[str, Hashable] | None = None,
    fit: str = "glm",
    interactions: Sequence[tuple[str, str]] = (),
    rising: Collection[str] = (),
    falling: Collection[str] = (),
    fixed: Mapping[str, Mapping[Hashable, float]] | None = None,
    variances: Mapping[str, float] | None = None,
) -> Tariff:
    """Fit a multiplicative tariff: a base premium, times a relativity for each factor.

    A row's value has that product as its mean, and the variance dispersion × mean^power / weight.

    Parameters
    ----------
    values : array_like
        For each policy or tariff cell, its claims per unit of weight. A negative value is a
        recovery, which is netted against the other claims.
    weights : array_like or None
        Exposures, or for a severity the numbers of claims. None gives each row the weight 1.
    factors : data frame, or mapping of columns by name
        The rating factors.
    power : {"frequency", "severity"} or float, default "frequency"
        The power of the variance: 1, 2, or for a pure premium a number between.
    groups : iterable, optional
        One more factor, of many levels. It earns credibility under either fit.
    level : float, default 0.95
        The confidence of the limits.
    bands : mapping, optional
        The cuts of numeric factors. Without them, a factor with over 20 distinct numbers is cut
        evenly. An empty list keeps its numbers apart, as codes that have no order.
    base_levels : mapping, optional
        Each factor's base level. By default it is the heaviest that has a claim.
    fit : {"glm", "credibility", "auto"}, default "glm"
        With credibility, a thin level leans on the others, and a number on its neighbours.
        With auto, smooth interactions are added too, if the data support them.
    interactions : sequence of pairs of str, default ()
        Pairs of factors. Each pair of their levels gets a relativity of its own.
    rising, falling : collection of str, default ()
        Factors whose relativities must not fall, or rise, from one level to the next.
    fixed : mapping of mappings, optional
        Relativities by factor and level, which are held while the rest is fitted.
    variances : mapping, optional
        With credibility, known variances of the priors, by factor. The others are estimated.

    Returns
    -------
    Tariff
        A row for the base premium, then one for each level.

    Examples
    --------
    >>> import premium_core as core
    >>> cells = {"age": ["young", "young", "old", "old"], "area": ["town", "land", "town", "land"]}
    >>> tariff = core.tariff_fit([0.4, 0.2, 0.2, 0.1], [100, 100, 200, 400], cells)
    >>> tariff.level
    ['', 'old', 'young', 'land', 'town']
    >>> tariff.relativity.round(6).tolist()
    [0.1, 1.0, 2.0, 1.0, 2.0]
    """
    power = 1.0 + POWERS.words.index(POWERS(power)) if isinstance(power, str) else power
    power = number("power", power, at_least=1, at_most=2)
    level, fit = number("level", level, above=0, below=1), FITS(fit)
    x, w = _read_experience(values, weights, factors, groups)
    named, notes = _read_factors(factors, w, bands or {}, fit)
    grouped = None if groups is None else Factor.of(getattr(groups, "name", "") or "Group", groups)
    if grouped:
        _check_length(grouped, len(x))
    codes = [name for name, cuts in (bands or {}).items() if not np.size(cuts)]
    model = Model(
        fit, interactions, base_levels or {}, rising, falling, codes, fixed or {}, variances or {}
    )
    crossed = interactions_of(interactions, named, w, is_smooth=model.is_automatic)
    candidates = model.candidates(named, w)
    found = fit_model(
        x, w, power, named, crossed, grouped, model, level=level, candidates=candidates
    )
    notes += [found.note, _caution_against_counts(x, w, power)]
    return replace(found, note=" ".join(filter(None, notes)))


def _read_experience(values: Any, weights: Any, *others: Any) -> tuple[Floats, Floats]:
    for other in (weights, *others):
        if (
            hasattr(values, "iloc")
            and hasattr(other, "iloc")
            and not values.index.equals(other.index)
        ):
            raise InputError("values", "must have the same index as the other columns")
    x = as_floats("values", values)
    if x.ndim != 1:
        raise InputError("values", "must be one column of numbers")
    x, w = read_averages("values", x, weights)
    refuse_where("values", np.isinf(x), "must be finite", x)
    return x, w


def _read_factors(
    factors: Columns, weights: Floats, bands: Mapping[str, Sequence[float]], fit: str
) -> tuple[list[Factor], list[str]]:
    if not hasattr(factors, "items"):
        raise InputError("factors", "must be a data frame, or columns by name")
    columns = list(factors.items())
    number("factors (how many)", len(columns), at_most=MAX_FACTORS)
    if unknown := [name for name in bands if name not in factors]:
        raise InputError("bands", f'"{unknown[0]}" is not a factor')
    found, notes = [], []
    for name, labels in columns:
        factor = Factor.of(name, labels)
        _check_length(factor, len(weights))
        factor, note = with_bands(factor, bands.get(name), weights, fit)
        found.append(factor)
        notes.append(note)
    return found, notes


def _check_length(factor: Factor, rows: int) -> None:
    if len(factor.codes) != rows:
        rule = f"needs a label for each of the {rows} values, found {len(factor.codes)}"
        raise InputError(f'the factor "{factor.name}"', rule)


def _caution_against_counts(values: Floats, weights: Floats, power: float) -> str:
    """Warn if the values look like numbers of claims instead of frequencies.

    Frequencies are seldom all whole numbers, unless the weights make them so.
    """
    rows = np.flatnonzero(values > 0)[:_ROWS_LOOKED_AT]
    x, w = values[rows], weights[rows]
    gives_counts = np.allclose(x * w, (x * w).round(), rtol=_WHOLE_TOLERANCE) and w.max() <= 1
    if power != 1 or (x % 1).any() or gives_counts or np.ptp(weights[weights > 0]) == 0:
        return ""
    return (
        "The values are whole numbers. If they are numbers of claims, divide them by the weights."
    )
