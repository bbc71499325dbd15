"""Fitting claim-count models to a frequency table, and comparing them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.checks import guarded
from premium_core.counts.likelihood import (
    POISSON_SHAPE,
    SMALLEST_SHAPE,
    Likelihood,
    Maximum,
    Restriction,
)
from premium_core.counts.model import InflatedModel, check_inflation
from premium_core.counts.table import CountTable, read_table
from premium_core.counts.time_on_risk import TimedLikelihood
from premium_core.results import Tabular

# The search may stop just short of its bound.
_NEARLY_ZERO_SHAPE = 1.01 * SMALLEST_SHAPE
# Above this, most policies' counts say nothing about their claim frequency.
_LARGEST_INFLATION = 0.5


@dataclass(frozen=True)
class CountFit:
    """A model of claim counts fitted by maximum likelihood, from `inflated_fit`.

    Attributes
    ----------
    model : InflatedModel
        The fitted model, which can price even when the fit is on a boundary. A shape of 1e8 stands
        for infinity: the drivers do not differ.
    parameters : int
        The number of parameters that were estimated.
    log_likelihood : float
        The log likelihood at the fit.
    aic, bic : float
        Akaike's and the Bayesian information criterion. The lower, the better the model.
    chi_square : float
        Pearson's statistic, over counts that are pooled until each class expects 5 policies.
    p_value : float or None
        Its p-value, which is small for a poor fit. None if no degree of freedom is left.
    note : str
        Cautions, such as a fit on a boundary. Empty if there are none.
    """

    model: InflatedModel
    parameters: int
    log_likelihood: float
    aic: float
    bic: float
    chi_square: float
    p_value: float | None
    note: str


@dataclass(frozen=True, eq=False)
class CountModels(Tabular):
    """Five models fitted to the same claim counts, from `count_models`.

    Attributes
    ----------
    fits : dict of str to CountFit
        The fits by name. With the default i and j, the names are "Poisson", "Negative binomial",
        "Inflated at 0", "Inflated at 1" and "Inflated at 0 and 1".
    """

    fits: dict[str, CountFit]

    def columns(self) -> dict[str, Any]:
        fits = self.fits.values()
        return {
            "Model": list(self.fits),
            "Parameters": [fit.parameters for fit in fits],
            "Log likelihood": [fit.log_likelihood for fit in fits],
            "AIC": [fit.aic for fit in fits],
            "BIC": [fit.bic for fit in fits],
            "Chi square": [fit.chi_square for fit in fits],
            "P value": np.array([fit.p_value for fit in fits], dtype=np.float64),
            "Note": [fit.note for fit in fits],
        }


@guarded
def inflated_fit(
    counts: ArrayLike,
    policies: ArrayLike | None = None,
    *,
    open_ended: bool = False,
    omega_i: float | None = None,
    omega_j: float | None = None,
    years: ArrayLike = 1.0,
    i: int = 0,
    j: int = 1,
) -> CountFit:
    """Fit an `InflatedModel` to claim counts, by maximum likelihood.

    Parameters
    ----------
    counts : array_like
        Numbers of claims.
    policies : array_like, optional
        How many policies had each count. By default each count is one policy.
    open_ended : bool, default False
        Whether the largest count means "or more".
    omega_i, omega_j : float, optional
        The extra probabilities of the counts i and j, if they are known. By default they are
        estimated. Hold both at 0 to fit the negative binomial.
    years : float or array_like, default 1.0
        The time on risk: one number, or one for each count.
    i, j : int, default 0 and 1
        The two counts that may have extra probability.

    Returns
    -------
    CountFit
        The model, and measures of how well it fits.

    Examples
    --------
    Cars with under four cylinders, with the omegas held at their published values:

    >>> import premium_core as core
    >>> policies = core.datasets.load("third_party_counts").values[0]
    >>> counts = [0, 1, 2, 3, 4]
    >>> fit = core.inflated_fit(counts, policies, open_ended=True, omega_i=0.05, omega_j=0.01)
    >>> round(fit.model.shape, 3), round(fit.model.mean, 4)
    (0.357, 0.0731)
    """
    check_inflation(omega_i or 0.0, omega_j or 0.0, i, j)
    table = read_table(counts, policies, open_ended, years)
    return _fit(table, likelihood_of(table, int(i), int(j)), Restriction((omega_i, omega_j)))


@guarded
def count_models(
    counts: ArrayLike,
    policies: ArrayLike | None = None,
    *,
    open_ended: bool = False,
    years: ArrayLike = 1.0,
    i: int = 0,
    j: int = 1,
) -> CountModels:
    """Fit five models to claim counts, to compare them.

    They are the Poisson, the negative binomial, and the latter inflated at i, at j and at both.

    Parameters
    ----------
    counts : array_like
        Numbers of claims.
    policies : array_like, optional
        How many policies had each count. By default each count is one policy.
    open_ended : bool, default False
        Whether the largest count means "or more".
    years : float or array_like, default 1.0
        The time on risk: one number, or one for each count.
    i, j : int, default 0 and 1
        The two counts that may have extra probability.

    Returns
    -------
    CountModels
        The five fits. As a table, it has a row for each.

    Examples
    --------
    >>> import premium_core as core
    >>> policies = core.datasets.load("third_party_counts").values[1]
    >>> models = core.count_models([0, 1, 2, 3, 4], policies, open_ended=True)
    >>> for name, fit in models.fits.items():
    ...     print(f"{name}: {fit.aic:.0f}")
    Poisson: 38906
    Negative binomial: 38903
    Inflated at 0: 38905
    Inflated at 1: 38892
    Inflated at 0 and 1: 38894
    """
    check_inflation(0.0, 0.0, i, j)
    i, j = int(i), int(j)
    table = read_table(counts, policies, open_ended, years)
    likelihood = likelihood_of(table, i, j)
    restrictions = {
        "Poisson": Restriction((0.0, 0.0), poisson=True),
        "Negative binomial": Restriction((0.0, 0.0)),
        f"Inflated at {i}": Restriction((None, 0.0)),
        f"Inflated at {j}": Restriction((0.0, None)),
        f"Inflated at {i} and {j}": Restriction((None, None)),
    }
    return CountModels({name: _fit(table, likelihood, held) for name, held in restrictions.items()})


def likelihood_of(table: CountTable, i: int, j: int) -> Likelihood:
    return Likelihood(table, i, j) if table.has_one_span else TimedLikelihood(table, i, j)


def _fit(table: CountTable, likelihood: Likelihood, restriction: Restriction) -> CountFit:
    best, parameters = likelihood.maximum(restriction), restriction.parameters
    chi_square, p_value = table.chi_square(best.model, parameters)
    return CountFit(
        model=best.model,
        parameters=parameters,
        log_likelihood=best.log_likelihood,
        aic=2 * parameters - 2 * best.log_likelihood,
        bic=parameters * math.log(likelihood.total) - 2 * best.log_likelihood,
        chi_square=chi_square,
        p_value=p_value,
        note=_cautions(best, restriction, table.classes),
    )


def _cautions(best: Maximum, restriction: Restriction, classes: int) -> str:
    model = best.model
    reached = {
        "the shape is infinite (no overdispersion, a flat tariff)": (
            model.shape == POISSON_SHAPE and not restriction.poisson
        ),
        "the shape is near 0": model.shape < _NEARLY_ZERO_SHAPE,
        "the mean is at its limit": best.mean_on_boundary,
        "omega i is 0": restriction.omegas[0] is None and model.omega_i == 0,
        "omega j is 0": restriction.omegas[1] is None and model.omega_j == 0,
    }
    notes = []
    if boundaries := [boundary for boundary, is_reached in reached.items() if is_reached]:
        notes.append(f"On a boundary: {', '.join(boundaries)}.")
    if classes <= restriction.parameters:
        notes.append("Too few classes to identify the model.")
    if None in restriction.omegas and model.omega_i + model.omega_j > _LARGEST_INFLATION:
        notes.append("Most policies fall in the heaps: not a usable tariff.")
    return " ".join(notes)
