"""Premiums that follow a driver's claim count, under quadratic or LINEX loss."""

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import (
    Choices,
    InputError,
    finite,
    guarded,
    non_negative,
    number,
    refuse_where,
)
from premium_core.counts.model import (
    InflatedModel,
    broadcast_shape,
    log_negative_binomial,
    read_history,
)
from premium_core.numerics import log1p_shortfall

ESTIMATORS = Choices("estimator", "credibility", "bayes")
BASES = Choices("basis", "relative", "frequency", "balanced")
# A LINEX parameter this small is quadratic loss, and dividing by it is unsafe.
_NEARLY_QUADRATIC = 1e-100
# log1p keeps the digits of a small gap. A large one may cancel or overflow in it.
_LARGEST_GAP_FOR_LOG1P = 0.5


class _Estimates:
    """Estimates of a driver's frequency after `years`, which must be positive.

    The Bayes estimate is a line in the count, except at the two inflated points. Estimates are
    kept as deviations from the mean frequency, which would cancel when the shape is large.
    """

    def __init__(self, model: InflatedModel, years: Floats, linex: float) -> None:
        self.model, self.years, self.linex = model, years, linex
        self.ordinary = 1 - model.omega_i - model.omega_j
        points = (model.i, model.omega_i), (model.j, model.omega_j)
        self.inflated = [(float(count), omega) for count, omega in points if omega > 0]
        # A extra count leaves the prior in the posterior, and with it the prior's own limit.
        limit = -model.rate - (0.0 if self.inflated or not years.size else float(years.min()))
        if linex <= limit:
            rule = f"must be above {limit:.12g} for a finite expected loss, found {linex:.12g}"
            raise InputError("linex", rule)
        self.shortfall = log1p_shortfall(linex / (model.rate + years)) if linex else 0.0

    def z(self) -> Floats:
        t, mean = self.years, self.model.mean
        variance = self.ordinary * mean * (1 / t + 1 / self.model.rate)
        covariance = variance * t * (1 + self.shortfall) / (self.model.rate + t)
        for count, omega in self.inflated:
            covariance = covariance + (count / t - mean) * self._inflation_term(count, omega)
            variance = variance + omega * (count / t - mean) ** 2
        return np.clip(finite(covariance / variance), 0, 1)

    def bayes(self, counts: Floats) -> Floats:
        model = self.model
        estimate = (model.shape + counts) * (1 + self.shortfall) / (model.rate + self.years)
        for count, omega in self.inflated:
            _, deviation = self._at_inflated(count, omega)
            estimate = np.where(counts == count, model.mean + deviation, estimate)
        return estimate

    def mean_of_bayes(self) -> Floats:
        extra = sum(self._inflation_term(count, omega) for count, omega in self.inflated)
        return np.asarray(self.model.mean * (1 + self.ordinary * self.shortfall) + extra)

    def mean_count_rate(self) -> Floats:
        extra = sum(count * omega for count, omega in self.inflated)
        return self.ordinary * self.model.mean + extra / self.years

    def _line(self, count: float) -> Floats:
        model = self.model
        excess = (model.shape + count) * self.shortfall + count - self.years * model.mean
        return excess / (model.rate + self.years)

    def _inflation_term(self, count: float, omega: float) -> Floats:
        """What an inflated count adds to the mean deviation, beyond the line of the others."""
        ordinary, deviation = self._at_inflated(count, omega)
        return omega * deviation + ordinary * (deviation - self._line(count))

    def _at_inflated(self, count: float, omega: float) -> tuple[Floats, Floats]:
        """The ordinary probability of an inflated count, and the Bayes deviation there."""
        model, a = self.model, self.linex
        log_ordinary = np.log(self.ordinary) + log_negative_binomial(
            count, model.shape, model.rate, self.years
        )
        log_total = np.logaddexp(np.log(omega), log_ordinary)
        log_inflated, log_rest = np.log(omega) - log_total, log_ordinary - log_total
        line = self._line(count)
        if abs(a) < _NEARLY_QUADRATIC:
            return np.exp(log_ordinary), np.exp(log_rest) * line
        prior = model.mean * log1p_shortfall(a / model.rate)
        gap = a * (prior - line)
        log_mixture = np.where(
            np.abs(gap) < _LARGEST_GAP_FOR_LOG1P,
            np.log1p(np.exp(log_rest) * np.expm1(gap)),
            np.logaddexp(log_inflated, log_rest + gap),
        )
        return np.exp(log_ordinary), prior - log_mixture / a


def _positive(years: Floats) -> Floats:
    """Replace year 0, which has no estimate, by a placeholder. The caller discards its result."""
    return np.where(years > 0, years, years.max(initial=1.0))


@guarded
def inflated_credibility(years: ArrayLike, model: InflatedModel, linex: float = 0.0) -> Floats:
    """Compute the credibility that a driver's own claim frequency earns.

    It is the Z of the credibility formula that comes closest to the Bayes estimate. Without
    inflation and under quadratic loss, it is years / (years + rate).

    Parameters
    ----------
    years : array_like
        How long the driver has been observed.
    model : InflatedModel
        The portfolio's model of claim counts, such as the one that `inflated_fit` finds.
    linex : float, default 0.0
        The asymmetry of the LINEX loss, where 0 is quadratic loss. A positive value penalises
        overcharging more, and a negative one undercharging.

    Returns
    -------
    ndarray
        Z, from 0 to 1, in the shape of `years`.

    Examples
    --------
    >>> import premium_core as core
    >>> model = core.InflatedModel(shape=2, rate=20)
    >>> core.inflated_credibility([0, 1, 5], model).round(3).tolist()
    [0.0, 0.048, 0.2]
    """
    t = non_negative("years", years)
    return np.where(t > 0, _Estimates(model, _positive(t), number("linex", linex)).z(), 0.0)


@guarded
def relative_premium(
    counts: ArrayLike,
    years: ArrayLike,
    model: InflatedModel,
    linex: float = 0.0,
    estimator: str = "credibility",
    basis: str = "relative",
) -> Floats:
    """Compute a driver's bonus-malus premium from the number of claims so far.

    Parameters
    ----------
    counts : array_like
        The driver's total number of claims over `years`.
    years : array_like
        How long the driver has been observed; 0 is a new policy. It broadcasts against `counts`,
        so a column of years and a row of counts give the classic table.
    model : InflatedModel
        The portfolio's model of claim counts, such as the one that `inflated_fit` finds.
    linex : float, default 0.0
        The asymmetry of the LINEX loss, where 0 is quadratic loss. A positive value penalises
        overcharging more, and a negative one undercharging.
    estimator : {"credibility", "bayes"}, default "credibility"
        The Bayes estimate of the driver's frequency, or the credibility formula that comes closest
        to it. Without inflation and under quadratic loss, the two agree.
    basis : {"relative", "frequency", "balanced"}, default "relative"
        "relative" divides the estimate by the model's mean frequency, so that a new policy pays 1.
        "balanced" divides it by the average estimate after as many years, so that the portfolio
        pays 1 on average. "frequency" gives the estimate itself, in claims a year.

    Returns
    -------
    ndarray
        A premium for each count and time observed.

    Examples
    --------
    No claim, one and two, after one year and after five:

    >>> import premium_core as core
    >>> model = core.InflatedModel(shape=2, rate=20)
    >>> core.relative_premium([0, 1, 2], [[1], [5]], model).round(2).tolist()
    [[0.95, 1.43, 1.9], [0.8, 1.2, 1.6]]
    """
    estimator, basis = ESTIMATORS(estimator), BASES(basis)
    y, t = read_history(counts, years)
    new = t == 0
    if new.any():
        refuse_where("counts", new & (y > 0), "must be 0 in year 0")
    estimates = _Estimates(model, _positive(t), number("linex", linex))
    if estimator == "bayes":
        frequency, average = estimates.bayes(y), estimates.mean_of_bayes
    else:
        z = estimates.z()
        frequency = z * y / estimates.years + (1 - z) * model.mean

        def average() -> Floats:
            return z * estimates.mean_count_rate() + (1 - z) * model.mean

    if basis == "frequency":
        return finite(np.where(new, model.mean, frequency))
    return finite(
        np.where(new, 1.0, frequency / (average() if basis == "balanced" else model.mean))
    )


@guarded
def frequency_severity_premium(
    counts: ArrayLike,
    total: ArrayLike,
    years: ArrayLike,
    model: InflatedModel,
    severity_alpha: float,
    severity_beta: float,
) -> Floats:
    """Compute a driver's premium from both the number and the size of the claims so far.

    It is the Bayes estimate of the frequency times that of the mean claim, both under quadratic
    loss. A driver's claims are taken as exponential.

    Parameters
    ----------
    counts : array_like
        The driver's total number of claims over `years`.
    total : array_like
        The sum of those claims.
    years : array_like
        How long the driver has been observed. `counts`, `total` and `years` broadcast.
    model : InflatedModel
        The portfolio's model of claim counts, such as the one that `inflated_fit` finds.
    severity_alpha, severity_beta : float
        The shape, above 1, and the scale of the inverse gamma prior for a driver's mean claim.
        A new driver's expected claim is severity_beta / (severity_alpha − 1).

    Returns
    -------
    ndarray
        The expected cost of a year's claims, in the currency of `total`.

    Examples
    --------
    A new policy, a year without a claim, and a year with a claim of 3,000:

    >>> import premium_core as core
    >>> model = core.InflatedModel(shape=2, rate=20)
    >>> counts, total, years = [0, 0, 1], [0, 0, 3000], [0, 1, 1]
    >>> core.frequency_severity_premium(counts, total, years, model, 3, 2000).round().tolist()
    [100.0, 95.0, 238.0]
    """
    y, t = read_history(counts, years)
    amount = non_negative("total", total)
    broadcast_shape(counts=y, total=amount, years=t)
    refuse_where("total", (y == 0) & (amount > 0), "must be 0 where there is no claim")
    alpha = number("severity_alpha", severity_alpha, above=1)
    severity = (number("severity_beta", severity_beta, above=0) + amount) / (alpha - 1 + y)
    frequency = relative_premium(y, t, model, estimator="bayes", basis="frequency")
    return finite(frequency * severity, above=0)
