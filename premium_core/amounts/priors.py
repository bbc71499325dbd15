"""Where the inverse gamma prior comes from: a portfolio, or a belief."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from premium_core.amounts.heavy_tails import HEAVY_TAIL, has_heavy_tail
from premium_core.amounts.history import read_claims
from premium_core.amounts.marginal import FEW_RISKS, LARGEST, NEARLY_INFINITE, MarginalLikelihood
from premium_core.amounts.prior_class import PriorClass
from premium_core.checks import (
    InputError,
    as_floats,
    finite,
    guarded,
    number,
    read_averages,
    refuse_where,
)


@dataclass(frozen=True)
class Prior:
    """An inverse gamma prior for the scale θ of gamma claims, from `prior_from_belief`.

    Attributes
    ----------
    alpha : float
        The prior's shape. A larger alpha is a firmer belief.
    beta : float
        The prior's scale, in the currency of the claims. The mean of θ is beta / (alpha − 1).
    """

    alpha: float
    beta: float


@dataclass(frozen=True)
class PriorFit:
    """An inverse gamma prior fitted to a portfolio, from `prior_fit`.

    Attributes
    ----------
    shape : float
        The gamma shape of a claim, as given or as fitted.
    alpha : float
        The prior's shape. 1e8 stands for infinity: the risks differ no more than by chance.
    beta : float
        The prior's scale, in the currency of the claims.
    beta_low, beta_high : float
        The likelihood-ratio interval for beta, with `shape` and `alpha` held at their values.
    log_likelihood : float
        The log likelihood of the claims at the fit.
    note : str
        Cautions about the result. Empty if there are none.
    priors : PriorClass
        The priors with this alpha and any beta in the interval, for `robust_premium`.
    """

    shape: float
    alpha: float
    beta: float
    beta_low: float
    beta_high: float
    log_likelihood: float
    note: str

    @property
    def priors(self) -> PriorClass:
        """The class that the interval spans, for `robust_premium`."""
        return PriorClass(self.alpha, self.alpha, self.beta_low, self.beta_high)


@guarded
def prior_from_belief(mean_claim: float, cv: float, shape: float) -> Prior:
    """Turn a belief about the risks' mean claims into an inverse gamma prior.

    Parameters
    ----------
    mean_claim : float
        The expected claim of a risk about which nothing else is known.
    cv : float
        How much the true mean claim varies between risks: its standard deviation over its mean.
    shape : float
        The gamma shape of a claim: 1 over its squared coefficient of variation.

    Returns
    -------
    Prior
        The alpha and beta for `bayes_premium`.

    Examples
    --------
    >>> import premium_core as core
    >>> core.prior_from_belief(mean_claim=1000, cv=0.5, shape=2)
    Prior(alpha=6.0, beta=2500.0)
    """
    alpha = 2 + 1 / number("cv", cv, above=0) ** 2
    mean_scale = number("mean_claim", mean_claim, above=0) / number("shape", shape, above=0)
    return Prior(finite(alpha), finite(mean_scale * (alpha - 1), above=0))


@guarded
def prior_fit(
    claims: ArrayLike,
    shape: float | None = None,
    level: float = 0.95,
    weights: ArrayLike | None = None,
) -> PriorFit:
    """Fit an inverse gamma prior to a portfolio of gamma claims, by maximum likelihood.

    Parameters
    ----------
    claims : array_like
        A table of claim amounts above 0, with a row for each of two risks or more. NaN is a blank.
    shape : float, optional
        The gamma shape of a claim. By default it is fitted, which needs a risk with two claims.
    level : float, default 0.95
        The confidence of the interval for beta.
    weights : array_like, optional
        In the shape of `claims`. Each of the claims is then an average of that many.

    Returns
    -------
    PriorFit
        The fitted parameters, and a class of priors for `robust_premium`.

    Examples
    --------
    >>> import premium_core as core
    >>> states = core.datasets.load("hachemeister")
    >>> fit = core.prior_fit(states.values)
    >>> round(fit.shape, 1), round(fit.alpha, 1), round(fit.beta)
    (60.3, 51.2, 1391)
    >>> fit.note
    'With 5 risks, alpha is poorly known.'
    """
    amounts, sizes = read_averages("claims", np.atleast_1d(as_floats("claims", claims)), weights)
    amounts = read_claims(amounts)
    level = number("level", level, above=0, below=1)
    if amounts.ndim < 2 or len(amounts) < 2:
        raise InputError("claims", "needs two risks or more, one in each row")
    refuse_where("claims", amounts == 0, "must be above 0 to fit a gamma likelihood", amounts)
    observed = amounts[sizes > 0], sizes[sizes > 0], np.nonzero(sizes)[0]
    portfolio = MarginalLikelihood(*observed)
    if shape is not None:
        shape = number("shape", shape, above=0)
    elif portfolio.observations == len(amounts):
        raise InputError("shape", "must be given when no risk has two claims")

    nu, alpha, beta = portfolio.maximum(shape)
    low, high = _beta_interval(portfolio, nu, alpha, beta, level)
    notes = []
    if alpha == LARGEST:
        notes.append(
            "On a boundary: the risks differ no more than by chance, so alpha is infinite."
        )
    if shape is None and nu > NEARLY_INFINITE:
        notes.append("On a boundary: the claims of each risk do not vary, so shape is infinite.")
    if alpha <= 1:
        notes.append("Alpha is at most 1, so the prior has no mean.")
    if len(amounts) < FEW_RISKS:
        notes.append(f"With {len(amounts)} risks, alpha is poorly known.")
    if shape is None and has_heavy_tail(*observed, nu):
        notes.append(HEAVY_TAIL)
    height = finite(float(portfolio.log_likelihood(nu, alpha, beta))) - portfolio.log_amounts
    beta, low, high = (finite(portfolio.unit * figure, above=0) for figure in (beta, low, high))
    return PriorFit(nu, alpha, beta, low, high, height, " ".join(notes))


def _beta_interval(
    portfolio: MarginalLikelihood, shape: float, alpha: float, beta: float, level: float
) -> tuple[float, float]:
    from scipy.optimize import brentq
    from scipy.special import erfinv

    floor = finite(float(portfolio.log_likelihood(shape, alpha, beta))) - erfinv(level) ** 2

    def margin(log_factor: float) -> float:
        trial = beta * math.exp(log_factor)
        return finite(float(portfolio.log_likelihood(shape, alpha, trial) - floor))

    def limit(step: float) -> float:
        while margin(step) > 0:
            step *= 2
        return beta * math.exp(brentq(margin, 0, step, xtol=1e-14))

    return limit(-0.5), limit(0.5)
