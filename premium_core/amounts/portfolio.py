"""Robust premiums with no prior to type: the class is every prior that the portfolio supports."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.amounts.heavy_tails import HEAVY_TAIL, has_heavy_tail
from premium_core.amounts.marginal import (
    FEW_RISKS,
    LARGEST,
    NEARLY_INFINITE,
    SMALLEST,
    MarginalLikelihood,
)
from premium_core.arrays import Floats, ratio
from premium_core.checks import InputError, finite, guarded, number, refuse_where
from premium_core.credibility.experience import read_experience
from premium_core.labels import Labels
from premium_core.results import Tabular

_ALPHAS = 129  # along each side of the class's edge
_RISKS_AT_ONCE = 2000
_SETTLED = 1e-6  # the next of Newton's steps would be about its square
_AT_A_TIP = 1e-9  # with no more log likelihood to spare, an alpha has a single beta


@dataclass(frozen=True, eq=False)
class RobustPortfolio(Tabular):
    """Each risk's premium, and its range over the priors that fit the portfolio.

    Attributes
    ----------
    group : array
        The risks' labels, in order of first appearance.
    claims : array of float
        Each risk's number of claims.
    mean : array of float
        Its average claim. NaN for a risk with no claims.
    premium : array of float
        The midpoint of `lower` and `upper`, which has the least worst regret under squared loss.
    lower, upper : array of float
        The lowest and highest expected claim over the priors that fit. They show the doubt about
        the prior, and do not bound a risk's own mean.
    shape : float
        The fitted gamma shape of a single claim, common to all risks.
    note : str
        Cautions about the fit. Empty if there are none.
    """

    group: Labels
    claims: Floats
    mean: Floats
    premium: Floats
    lower: Floats
    upper: Floats
    shape: float
    note: str

    def columns(self) -> dict[str, Any]:
        return {
            "Group": self.group,
            "Claims": self.claims,
            "Mean": self.mean,
            "Premium": self.premium,
            "Lower": self.lower,
            "Upper": self.upper,
        }


@guarded
def robust_portfolio(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    level: float = 0.95,
) -> RobustPortfolio:
    """The range of each risk's expected claim over the priors that fit, and its midpoint.

    The class holds the inverse gamma priors that a likelihood-ratio test at `level` accepts, with
    the claims' shape as fitted. Claims are taken as gamma, and the note warns of a heavier tail.

    Parameters
    ----------
    values : array_like
        Claims, or averages of claims, all above 0: a row for each risk, or a long list with
        `groups`. NaN is a blank. Two risks must have claims, and one of them two values.
    weights : array_like, optional
        How many claims each value is the average of. By default, one.
    groups : iterable, optional
        A label for each row. Rows with the same label are one risk.
    level : float, default 0.95
        The level of the test, above 0 and below 1. A higher level admits more priors.

    Returns
    -------
    RobustPortfolio
        A premium per claim and its range, for each risk.

    Examples
    --------
    >>> fit = robust_portfolio([[80, 120, 95, 105], [210, 160, 260, 190], [55, 70, 40, 75]])
    >>> fit.premium.round().tolist()
    [101.0, 197.0, 65.0]
    >>> fit.lower.round().tolist(), fit.upper.round().tolist()
    ([98.0, 187.0, 60.0], [105.0, 207.0, 69.0])
    >>> fit.note
    'With 3 risks, the prior is poorly known.'
    """
    level = number("level", level, above=0, below=1)
    experience = read_experience(values, weights, groups)
    x, w = experience.observed()
    refuse_where("values", (w > 0) & (x <= 0), "must be above 0 to fit a gamma likelihood", x)
    count, total = experience.pool(w.sum(axis=1)), experience.pool((w * x).sum(axis=1))
    risk = experience.spread(np.cumsum(count > 0) - 1)[np.nonzero(w)[0]]
    risks = int(np.count_nonzero(count))
    if risks < 2 or len(risk) == risks:
        raise InputError("values", "needs two risks with claims, and one of them with two values")
    averages, sizes = x[w > 0], w[w > 0]
    likelihood = MarginalLikelihood(averages, sizes, risk)
    shape, alpha, beta = likelihood.maximum(None)
    alphas, betas = _Region(likelihood, shape, alpha, beta, level).edge()

    if (unbounded := alphas.min() + count * shape <= 1).any():
        rule = "has so few claims that the priors which fit give it no highest premium"
        raise InputError("values", f"risk {unbounded.argmax() + 1} {rule}; leave it out")
    lower, upper = np.full(len(count), np.inf), np.zeros(len(count))
    for a, b in zip(alphas, betas * likelihood.unit, strict=True):
        expected = shape * (b + total) / (a + count * shape - 1)
        lower, upper = np.minimum(lower, expected), np.maximum(upper, expected)
    notes = []
    if alphas.max() > NEARLY_INFINITE:
        notes.append("The risks may differ no more than by chance.")
    if risks < FEW_RISKS:
        notes.append(f"With {risks} risks, the prior is poorly known.")
    if has_heavy_tail(averages, sizes, risk, shape):
        notes.append(HEAVY_TAIL)
    return RobustPortfolio(
        group=experience.labels,
        claims=count,
        mean=np.where(count > 0, ratio(total, count), np.nan),
        premium=finite((lower + upper) / 2, above=0),
        lower=lower,
        upper=upper,
        shape=shape,
        note=" ".join(notes),
    )


class _Region:
    """For each alpha the log likelihood is concave in ln beta, so its betas are an interval."""

    def __init__(
        self, likelihood: MarginalLikelihood, shape: float, alpha: float, beta: float, level: float
    ) -> None:
        from scipy.special import erfinv

        self._likelihood, self._shape, self._alpha = likelihood, shape, alpha
        self._floor = float(likelihood.log_likelihood(shape, alpha, beta)) - erfinv(level) ** 2
        self._power = shape * likelihood.count

    def edge(self) -> tuple[Floats, Floats]:
        """Priors around the edge, where the extremes of every posterior mean lie."""
        # Evenly in the log of the prior's share in a typical premium, and closer at the tips.
        typical = np.median(self._power)
        ends = np.log1p(typical / np.array([self._tip(SMALLEST), self._tip(LARGEST)]))
        across = (1 - np.cos(np.linspace(0, np.pi, _ALPHAS))) / 2
        alphas = typical / np.expm1(ends[0] * (1 - across) + ends[1] * across)
        parts = np.array_split(alphas, min(1 + len(self._power) // _RISKS_AT_ONCE, _ALPHAS))
        log_betas = np.hstack([self._log_betas(part) for part in parts])
        return np.tile(alphas, 2), np.exp(log_betas).ravel()

    def _margin(self, alphas: Floats, log_betas: Floats) -> Floats:
        trials = alphas[..., None], np.exp(log_betas)[..., None]
        return np.asarray(
            finite(self._likelihood.log_likelihood(self._shape, *trials) - self._floor)
        )

    def _slope(self, alphas: Floats, log_betas: Floats) -> Floats:
        beta, total = np.exp(log_betas)[..., None], self._likelihood.total
        terms = (alphas[..., None] * total - self._power * beta) / (beta + total)
        return np.asarray(terms.sum(axis=-1))

    def _curvature(self, alphas: Floats, log_betas: Floats) -> Floats:
        beta, total = np.exp(log_betas)[..., None], self._likelihood.total
        terms = (alphas[..., None] + self._power) * (beta / (beta + total)) * total / (beta + total)
        return np.asarray(terms.sum(axis=-1))

    def _best_log_betas(self, alphas: Floats) -> Floats:
        """The slope is convex in beta, so Newton's method climbs to its root from below."""
        found = np.log(alphas * (self._likelihood.total / self._power).min())
        for _ in range(2000):
            move = np.log1p(self._slope(alphas, found) / self._curvature(alphas, found))
            found = found + move
            if np.abs(move).max() < _SETTLED:
                break
        return np.asarray(found)

    def _tip(self, limit: float) -> float:
        """The last alpha of the class on the way to `limit`."""
        from scipy.optimize import brentq

        def margin(log_alpha: float) -> float:
            alpha = np.array(np.exp(log_alpha))
            return float(self._margin(alpha, self._best_log_betas(alpha)))

        start, end = np.log([self._alpha, limit])
        if margin(end) >= 0:
            return limit
        return self._alpha if margin(start) <= 0 else float(np.exp(brentq(margin, start, end)))

    def _log_betas(self, alphas: Floats) -> Floats:
        """Both ends for each alpha, by Newton's method, which cannot fail on a concave function."""
        best = self._best_log_betas(alphas)
        height = self._margin(alphas, best)
        is_wide = height > _AT_A_TIP
        reach = np.where(is_wide, np.sqrt(2 * height / self._curvature(alphas, best)), 0)
        ends = np.array([best - reach, best + reach])
        for _ in range(50):
            move = np.where(is_wide, self._margin(alphas, ends) / self._slope(alphas, ends), 0)
            ends -= move
            if np.abs(move).max() < _SETTLED:
                break
        return np.asarray(ends)
