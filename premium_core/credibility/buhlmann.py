"""The Bühlmann–Straub model."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import (
    Choices,
    InputError,
    as_floats,
    finite,
    guarded,
    number,
    refuse_where,
)
from premium_core.credibility.estimators import credibility_factors, iterative_between
from premium_core.credibility.experience import Experience, GroupSums, read_experience, sum_groups
from premium_core.labels import Labels
from premium_core.results import Tabular

COLLECTIVES = Choices("collective", "credibility", "exposure")
METHODS = Choices("method", "unbiased", "iterative")
WITHINS = Choices("within", "poisson")


@dataclass(frozen=True, eq=False)
class BuhlmannStraub(Tabular):
    """Premiums by group and the structure parameters behind them, from `buhlmann_straub`.

    Attributes
    ----------
    group : ndarray
        The groups' labels, in order of first appearance.
    weight : ndarray
        Each group's total weight.
    mean : ndarray
        Each group's own weighted mean. NaN for a group with no experience.
    z : ndarray
        Each group's credibility factor, weight / (weight + k).
    premium : ndarray
        Each group's premium per unit of weight, z × mean + (1 − z) × collective.
    rmse : ndarray
        The root mean squared error of each premium as an estimate of the group's true mean. It
        takes the two variances as known; `credibility_interval` does not.
    collective : float
        The collective premium, which is the complement of credibility. With manual rates, it is
        their weighted mean.
    exposure_mean : float
        The weighted mean of all the values.
    within_variance : float
        The variance of a value of weight 1 about its group's true mean: the expected process
        variance, s².
    between_variance : float
        The variance of the groups' true means, a, as the premiums use it. It is never negative.
    raw_between_variance : float or None
        The unbiased estimate of that variance, even when negative. None with only one group.
    k : float or None
        The credibility constant s² / a: the weight at which z is one half. None when a is 0.
    groups : int
        The number of groups with experience.
    observations : int
        The number of values with a weight above 0.
    note : str
        Cautions about the result. Empty if there are none.
    """

    group: Labels
    weight: Floats
    mean: Floats
    z: Floats
    premium: Floats
    rmse: Floats
    collective: float
    exposure_mean: float
    within_variance: float
    between_variance: float
    raw_between_variance: float | None
    k: float | None
    groups: int
    observations: int
    note: str

    def columns(self) -> dict[str, Any]:
        return {
            "Group": self.group,
            "Weight": self.weight,
            "Mean": self.mean,
            "Z": self.z,
            "Premium": self.premium,
            "RMSE": self.rmse,
        }


@guarded
def buhlmann_straub(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    collective: str | ArrayLike = "credibility",
    method: str = "unbiased",
    within: str | float | None = None,
    between: float | None = None,
) -> BuhlmannStraub:
    """Compute each group's credibility premium by the Bühlmann–Straub model.

    Parameters
    ----------
    values : array_like
        Averages per unit of weight, such as loss ratios, with a row for each group and periods
        across. A list is one column. NaN is a missing period.
    weights : array_like, optional
        The exposures, in the shape of `values`. A period of weight 0 is missing. By default
        each value has the weight 1.
    groups : iterable, optional
        A label for each row. Rows with the same label are pooled, so a long list works too. By
        default each row is a group, numbered from 1 or labelled by its pandas index.
    collective : {"credibility", "exposure"}, float or array_like, default "credibility"
        The collective premium: the groups' means weighted by their credibility or by their
        exposure, or a known figure. With "credibility" the premiums balance to the past claims.
        A list is a manual rate for each row. The model then prices each group's distance from its
        own rate, with a collective of 0.
    method : {"unbiased", "iterative"}, default "unbiased"
        The estimator of the variance between groups. "iterative" is Bichsel and Straub's.
    within : float or "poisson", optional
        The variance within groups, if it is not to be estimated. For claim frequencies "poisson"
        takes the mean frequency, with which one period is enough.
    between : float, optional
        The variance between groups, if it is not to be estimated.

    Returns
    -------
    BuhlmannStraub
        The premiums by group, and the structure parameters.

    Examples
    --------
    >>> import premium_core as core
    >>> cars = core.datasets.load("car_groups")
    >>> fit = core.buhlmann_straub(cars.values, cars.weights, collective="exposure")
    >>> round(fit.collective, 2), round(fit.between_variance**0.5, 2)
    (439.83, 161.85)
    >>> fit.z[:3].round(2).tolist()
    [0.95, 0.9, 0.69]
    >>> fit.premium[:3].round().tolist()
    [506.0, 203.0, 343.0]
    """
    method = METHODS(method)
    prior = COLLECTIVES(collective) if isinstance(collective, str) else None
    experience = read_experience(values, weights, groups)
    sums = own = sum_groups(experience)
    s2 = _within_variance(within, experience, sums)
    manual = None if prior or np.ndim(collective) == 0 else _manual_rates(collective, experience)
    if manual is not None:
        distances = experience.values - experience.spread(manual)[:, None]
        sums = sum_groups(replace(experience, values=distances))
    raw = _unbiased_between(sums, s2) if sums.groups > 1 else None
    if between is not None:
        a = number("between", between, at_least=0)
    elif raw is None:
        raise InputError("values", "needs two groups with experience, unless between is given")
    elif method == "iterative" and raw > 0:
        a = iterative_between(sums.mean, sums.weight, np.zeros(len(sums.mean), np.intp), s2)
    else:
        a = max(raw, 0.0)

    z = credibility_factors(sums.weight, s2, a)
    if prior == "credibility" and a > 0:
        total_z = float(z.sum())
        m, collective_mse = float(np.einsum("i,i", z, sums.mean)) / total_z, a / total_z
    elif prior == "credibility":
        m, collective_mse = sums.exposure_mean, s2 / sums.total_weight
    elif manual is not None:
        m, collective_mse = float(np.average(manual, weights=sums.weight)), 0.0
    else:
        m, collective_mse = sums.exposure_mean if prior else number("collective", collective), 0.0
    premium, rmse = _blend(z, own.mean, m if manual is None else manual, a, collective_mse)

    complete = sums.groups == len(z)
    return BuhlmannStraub(
        group=experience.labels,
        weight=sums.weight,
        mean=own.mean if complete else np.where(own.weight > 0, own.mean, np.nan),
        z=z,
        premium=premium,
        rmse=rmse,
        collective=m,
        exposure_mean=own.exposure_mean,
        within_variance=s2,
        between_variance=a,
        raw_between_variance=raw,
        k=finite(s2 / a) if a else None,
        groups=sums.groups,
        observations=sums.observations,
        note=_caution(s2, a, raw if between is None else None),
    )


def _manual_rates(given: ArrayLike, experience: Experience) -> Floats:
    """Each group's manual rate, from one for each row."""
    rates, rows = as_floats("collective", given).ravel(), len(experience.values)
    if len(rates) != rows:
        rule = f"needs a manual rate for each of the {rows} rows of values, found {len(rates)}"
        raise InputError("collective", rule)
    refuse_where("collective", ~np.isfinite(rates), "is blank, but its row is not")
    of_row = experience.spread(np.arange(len(experience.labels)))
    of_group: Floats = rates[np.unique(of_row, return_index=True)[1]]
    rule = "must be the rate of its group's first row"
    refuse_where("collective", rates != of_group[of_row], rule, rates)
    return of_group


def _within_variance(given: str | float | None, experience: Experience, sums: GroupSums) -> float:
    if given is None:
        return sums.within_variance()
    if not (isinstance(given, str) and given.strip()[:1].isalpha()):
        return number("within", given, at_least=0)
    WITHINS(given)
    frequencies = experience.observed()[0]
    refuse_where("values", frequencies < 0, "must not be negative for Poisson counts", frequencies)
    return sums.exposure_mean


def _unbiased_between(sums: GroupSums, within: float) -> float:
    w = sums.total_weight
    factor = float(np.einsum("i,i", sums.weight, w - sums.weight)) / w
    return finite((sums.between_squares - (sums.groups - 1) * within) / finite(factor, above=0))


def _blend(
    z: Floats, mean: Floats, collective: float | Floats, between: float, collective_mse: float
) -> tuple[Floats, Floats]:
    """Premiums and their root mean squared errors, in place to spare memory."""
    rest = 1 - z
    premium = z * mean
    scratch = rest * collective
    premium += scratch
    mse = np.multiply(rest, collective_mse, out=scratch)
    mse += between
    mse *= rest
    return finite(premium), finite(np.sqrt(mse, out=mse))


def _caution(within: float, between: float, estimate: float | None) -> str:
    if estimate is not None and estimate < 0:
        return (
            "The estimate of the between variance is negative and was set to 0: "
            "every group gets the collective premium."
        )
    if between == 0:
        return "The between variance is 0: every group gets the collective premium."
    if within == 0:
        return "The within variance is 0: every group with experience gets its own mean."
    return ""
