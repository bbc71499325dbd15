"""A rate table from a list of policies: frequency times severity."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from premium_core.arrays import Floats, Integers, Mask, ratio
from premium_core.tariff.cells import Design
from premium_core.tariff.factors import Factor
from premium_core.tariff.interactions import (
    Interaction,
    interactions_of,
    promising,
    split_name,
    widened,
)
from premium_core.tariff.model import Model
from premium_core.tariff.model_fit import fit_model
from premium_core.tariff.result import Tariff

FREQUENCY, SEVERITY, PURE_PREMIUM = "Frequency", "Severity", "Pure premium"
USUAL_POWER = 1.5
NORMAL_QUANTILE = 1.959963984540054  # for 95% limits


class Response(NamedTuple):
    """What one fit predicts: a frequency, a severity or a pure premium."""

    values: Floats
    weights: Floats
    power: float


@dataclass(frozen=True, eq=False)
class Policies:
    """The data and the model of a tariff, with a row for each policy or tariff cell.

    Without `exposure` the rows are claims, and only a severity is fitted.
    """

    factors: list[Factor]  # already cut into bands
    group: Factor | None
    exposure: Floats | None
    counts: Floats | None
    amounts: Floats | None
    policy: Integers | None = None  # where a policy has several rows
    power: float = USUAL_POWER  # of the pure premium
    model: Model = field(default_factory=Model)
    # The factors as the fits that are scored beside this one would cut them.
    other_bands: dict[str, list[Factor]] = field(default_factory=dict)
    is_restated: bool = False  # whether the claims were brought to another period's level
    charged: Floats | None = None  # each row's current premium, per unit of weight

    @cached_property
    def interactions(self) -> list[Interaction]:
        pairs = [*self.model.interactions, *(self.model.found or ())]
        return interactions_of(pairs, self.factors, self.sizes, is_smooth=self.model.is_automatic)

    @property
    def sizes(self) -> Floats:
        """The weights of the first response."""
        return next(sizes for sizes in (self.exposure, self.counts) if sizes is not None)

    def as_fitted(self, fits: dict[str, Tariff]) -> "Policies":
        """The policies with the interactions that the automatic fit found, to match its rows."""
        if not self.model.is_automatic or self.model.found is not None:
            return self
        names, own = [f.name for f in self.factors], {f.name for f in self.all_factors}
        added = [name for name in next(iter(fits.values())).base_levels if name not in own]
        found = [pair for name in added if (pair := split_name(name, names))]
        return replace(self, model=replace(self.model, found=found))

    @property
    def all_factors(self) -> list[Factor]:
        """The factors, the interactions and the group, in the order of the rate table."""
        crossed = (interaction.factor for interaction in self.interactions)
        return [*self.factors, *crossed, *filter(None, [self.group])]

    @property
    def period(self) -> Factor | None:
        """The factor that keeps the periods apart, while it is part of the model."""
        return next((factor for factor in self.factors if factor.name == self.model.period), None)

    @property
    def target_name(self) -> str:
        """The name of the response that the premium predicts."""
        return list(self.responses())[-1]

    @cached_property
    def target(self) -> Response:
        return self.responses()[self.target_name]

    @cached_property
    def _design(self) -> Design:
        return Design(self.all_factors, len(self))

    def rows_of_factors(self) -> dict[str, slice]:
        """Where each factor's levels are in the rate table."""
        design = self._design
        return {
            f.name: rows for f, rows in zip(design.factors[1:], design.columns[1:], strict=True)
        }

    def by_level(self, per_row: Floats) -> Floats:
        return np.concatenate([factor.sums(per_row) for factor in self._design.factors])

    def with_model(self, **changes: Any) -> "Policies":
        return replace(self, model=replace(self.model, **changes))

    def without_interactions(self) -> "Policies":
        return self.with_model(interactions=(), found=())

    def with_fit(self, fit: str) -> "Policies":
        """The policies as the plain fit or credibility would take them."""
        model = replace(self.model, fit=fit, found=None)
        # A hold names a band, so only a held factor must keep its own.
        factors = [
            own if own.name in model.fixed else other
            for own, other in zip(
                self.factors, self.other_bands.get(fit, self.factors), strict=True
            )
        ]
        group = self.group and Factor(self.group.name, self.group.levels, self.group.codes)
        return replace(self, factors=factors, group=group, model=model)

    def at(self, rows: Integers) -> "Policies":
        by_row = "exposure", "counts", "amounts", "policy", "charged"
        figures = {name: getattr(self, name) for name in by_row}
        return replace(
            self,
            factors=[factor.at(rows) for factor in self.factors],
            group=self.group and self.group.at(rows),
            other_bands={
                fit: [f.at(rows) for f in factors] for fit, factors in self.other_bands.items()
            },
            **{name: column[rows] for name, column in figures.items() if column is not None},
        )

    def responses(self) -> dict[str, Response]:
        quotients = {
            FREQUENCY: (self.counts, self.exposure, 1.0),
            SEVERITY: (self.amounts, self.counts, 2.0),
            PURE_PREMIUM: (self.amounts, self.exposure, self.power),
        }
        return {
            name: Response(ratio(totals, weights), weights, power)
            for name, (totals, weights, power) in quotients.items()
            if totals is not None and weights is not None
        }

    def spread(self, relativities: Floats) -> Floats:
        """Each row's premium, from a rate table's column."""
        premiums = np.full(len(self), relativities[0])
        for factor, rows in zip(self.all_factors, self.rows_of_factors().values(), strict=True):
            premiums *= relativities[rows][factor.codes]
        return premiums

    def __len__(self) -> int:
        return next(len(figures) for figures in (self.counts, self.amounts) if figures is not None)


class Classes(NamedTuple):
    """A frequency tariff, and how far its classes lie from the average policy."""

    tariff: Tariff
    factors: list[Factor]
    mean: float  # the portfolio's frequency
    cheapest: float  # over that mean, among the classes that have a policy
    dearest: float


def fit_parts(
    policies: Policies, rows: Mask | bool = True, tolerance: float | None = None
) -> dict[str, Tariff]:
    """Fit the frequency and the severity, or the one response that the data have.

    The premium is the product of the fits, which share the first one's base levels. Their rows are
    those of `policies.as_fitted(fits)`.
    """
    responses, model = policies.responses(), policies.model

    def fit(name: str, policies: Policies, **changes: Any) -> Tariff:
        (values, weights, power), model = responses[name], replace(policies.model, **changes)
        parts = policies.factors, policies.interactions, policies.group
        candidates = model.candidates(policies.factors, policies.sizes)
        return fit_model(
            values, weights * rows, power, *parts, model, tolerance=tolerance, candidates=candidates
        )

    if len(responses) == 1:
        return {name: fit(name, policies) for name in responses}
    frequency = fit(FREQUENCY, policies)
    policies, bases = policies.as_fitted({FREQUENCY: frequency}), frequency.base_levels
    unheld: dict[str, Any] = {
        name: {} for name in model.fixed
    }  # named, so that no note calls them flat
    if model.is_automatic:  # in the severity, interactions and the group only add noise
        plain = policies.without_interactions()
        own_bases = {factor.name: bases[factor.name] for factor in plain.factors}
        severity = fit(SEVERITY, replace(plain, group=None), base_levels=own_bases, fixed=unheld)
        values, weights, _ = responses[SEVERITY]
        severity = _flat_elsewhere(severity, frequency, policies, values, weights * rows)
    else:
        severity = fit(SEVERITY, policies, base_levels=bases, fixed=unheld)
    if model.fixed:  # the frequency makes the product what it is held at
        own = dict(
            zip(zip(severity.factor, severity.level, strict=True), severity.relativity, strict=True)
        )
        fixed = {
            name: {level: held / own[name, level] for level, held in levels.items()}
            for name, levels in model.fixed.items()
        }
        frequency = fit(FREQUENCY, policies, base_levels=bases, fixed=fixed)
    if model.has_credibility:
        # Each part pays its own past. Their product need not, so the severity makes up for it.
        values, weights, _ = policies.target
        premiums = policies.spread(frequency.relativity * severity.relativity)
        weights = weights * rows
        severity = severity.with_base_times(float(weights @ values / (weights @ premiums)))
    return {FREQUENCY: frequency, SEVERITY: severity}


def _flat_elsewhere(
    fit: Tariff, whole: Tariff, policies: Policies, values: Floats, weights: Floats
) -> Tariff:
    """Give a fit of the factors alone the further rows of `whole`, with the relativity 1."""
    start, some = len(fit.level), np.flatnonzero(weights)
    further = [factor.at(some) for factor in policies.all_factors[len(policies.factors) :]]
    if not further:
        return fit
    weight, claims = (
        np.concatenate([f.sums(x[some]) for f in further]) for x in (weights, weights * values)
    )
    ones = np.ones(len(weight))
    exact = ones + 0 * whole.standard_error[start:]  # NaN where `whole` has no limits
    columns: dict[str, Any] = {
        "weight": weight,
        "observed": np.divide(claims, weight, out=np.nan * ones, where=weight > 0),
        "relativity": ones,
        "lower": exact,
        "upper": exact,
        **{
            name: 0 * getattr(whole, name)[start:]
            for name in ("standard_error", "z", "credibility")
        },
    }
    columns = {name: np.append(getattr(fit, name), added) for name, added in columns.items()}
    return replace(
        fit, factor=whole.factor, level=whole.level, base_levels=whole.base_levels, **columns
    )


def without_holds(policies: Policies, fits: dict[str, Tariff]) -> dict[str, Tariff]:
    """Fit again with nothing held, against the same base levels."""
    base_levels = next(iter(fits.values())).base_levels
    return fit_parts(policies.with_model(fixed={}, base_levels=base_levels))


def residuals(policies: Policies, name: str, fit: Tariff) -> tuple[Floats, Floats] | None:
    """Each row's information and score at one part's fit. None if that fit is perfect.

    A perfect fit leaves a dispersion of rounding errors, against which any other would count.
    """
    (values, weights, power), fitted = policies.responses()[name], policies.spread(fit.relativity)
    if not fit.dispersion > 0 or np.allclose(values[weights > 0], fitted[weights > 0], atol=0):
        return None
    information = weights * fitted ** (2 - power) / fit.dispersion
    return information, information * (values / fitted - 1)


def product(fits: dict[str, Tariff]) -> Floats:
    return np.asarray(np.prod([fit.relativity for fit in fits.values()], axis=0))


def limits(fits: dict[str, Tariff]) -> tuple[Floats, Floats]:
    """The product's 95% limits, with the frequency and the severity taken as independent."""
    margin = np.exp(
        NORMAL_QUANTILE * np.linalg.norm([fit.standard_error for fit in fits.values()], axis=0)
    )
    return product(fits) / margin, product(fits) * margin


def promising_interactions(policies: Policies, fits: dict[str, Tariff]) -> list[tuple[str, str]]:
    """List the interactions that are worth adding, the best first.

    They are judged on the first fit, which is the frequency if there is one.
    """
    name, fit = next(iter(fits.items()))
    if (left := residuals(policies, name, fit)) is None:
        return []
    factors = [factor for factor in policies.factors if factor is not policies.period]
    found = promising([widened(f, policies.sizes).of(f) for f in factors], *left)
    present = set(map(frozenset, policies.model.interactions))
    return [pair for pair in found if frozenset(pair) not in present]
