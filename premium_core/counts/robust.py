"""The range of a bonus-malus relativity over all the priors that fit the claim counts."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import finite, guarded, number, refuse_where
from premium_core.counts.fitting import likelihood_of
from premium_core.counts.likelihood import DISPERSIONS, Likelihood, Restriction
from premium_core.counts.model import check_inflation, log_negative_binomial, read_history
from premium_core.counts.table import read_table

_RAYS, _HALVINGS = 1440, 40
# With inflated counts, an extreme may lie inside the class of priors.
_RADII = np.array([0.25, 0.5, 0.75, 0.9, 1.0])


@dataclass(frozen=True, eq=False)
class RobustRelativity:
    """Relativities and their ranges, from `robust_relativity`.

    Attributes
    ----------
    lower, upper : ndarray
        The least and the greatest Bayes relativity, among the priors that fit.
    prgm : ndarray
        Their midpoint, which has the least posterior regret in the worst case.
    """

    lower: Floats
    upper: Floats

    @property
    def prgm(self) -> Floats:
        return (self.lower + self.upper) / 2


@guarded
def robust_relativity(
    counts: ArrayLike,
    years: ArrayLike,
    classes: ArrayLike,
    policies: ArrayLike | None = None,
    *,
    open_ended: bool = False,
    level: float = 0.95,
    omega_i: float = 0.0,
    omega_j: float = 0.0,
    time_on_risk: ArrayLike = 1.0,
    i: int = 0,
    j: int = 1,
) -> RobustRelativity:
    """Find the range of a driver's relativity, over the gamma priors that fit a portfolio.

    A prior fits if a likelihood-ratio test with one degree of freedom does not reject it. The
    relativity is the Bayes estimate of the driver's frequency over the mean frequency.

    Parameters
    ----------
    counts, years : array_like
        A driver's number of claims, and years insured. They broadcast against each other.
    classes : array_like
        The portfolio's numbers of claims.
    policies : array_like, optional
        How many policies had each number. By default each is one policy.
    open_ended : bool, default False
        Whether the largest class means "or more".
    level : float, default 0.95
        The confidence level of the test.
    omega_i, omega_j : float, default 0.0
        The extra probabilities of the counts i and j. They are held, not fitted.
    time_on_risk : float or array_like, default 1.0
        The years on risk of the portfolio's policies: one number, or one for each class.
    i, j : int, default 0 and 1
        The two counts that may have extra probability.

    Returns
    -------
    RobustRelativity
        The range and its midpoint, for each driver.

    Examples
    --------
    >>> import premium_core as core
    >>> found = core.robust_relativity(1, 1, [0, 1, 2, 3], [4500, 640, 85, 15])
    >>> [round(float(x), 2) for x in (found.lower, found.prgm, found.upper)]
    [1.43, 1.66, 1.89]
    """
    y, t = np.broadcast_arrays(*read_history(counts, years))
    refuse_where("counts", (t == 0) & (y > 0), "must be 0 in year 0")
    check_inflation(omega_i, omega_j, i, j)
    drop = NormalDist().inv_cdf((1 - number("level", level, above=0, below=1)) / 2) ** 2 / 2
    table = read_table(classes, policies, open_ended, time_on_risk, ("classes", "time_on_risk"))
    likelihood = likelihood_of(table, int(i), int(j))
    log_mean, dispersion = _priors_that_fit(likelihood, Restriction((omega_i, omega_j)), drop).T
    mean, shape = np.exp(log_mean) / likelihood.span, 1 / np.expm1(dispersion)
    is_poisson = dispersion <= DISPERSIONS[0]

    def extremes(count: float, years: float) -> tuple[float, float]:
        surprise = np.where(is_poisson, 0.0, (count - years * mean) / (shape + years * mean))
        if omega := omega_i * (count == i) + omega_j * (count == j):
            chance = np.exp(log_negative_binomial(count, shape, shape / mean, years))
            ordinary = (1 - omega_i - omega_j) * chance
            surprise *= ordinary / (omega + ordinary)
        return 1 + surprise.min(), 1 + surprise.max()

    # Complex numbers sort as pairs do.
    drivers, which = np.unique((y + 1j * t).ravel(), return_inverse=True)
    found = finite(np.array([extremes(driver.real, driver.imag) for driver in drivers]))
    return RobustRelativity(found[which, 0].reshape(y.shape), found[which, 1].reshape(y.shape))


def _priors_that_fit(likelihood: Likelihood, held: Restriction, drop: float) -> Floats:
    """Points of the search whose log likelihood is within `drop` of the maximum.

    They lie on rays from the maximum. A ray that meets a bound of the search follows it.
    """
    best, height = likelihood.maximum(held).model, likelihood.surface(held)
    top = np.array([math.log(best.mean * likelihood.span), math.log1p(1 / best.shape)])
    least = height(top[None])[0] - drop
    low, high = np.transpose([likelihood.means, DISPERSIONS])

    def reach(directions: Floats) -> Floats:
        """The step from the top to the edge of the class, by bisection of its logarithm."""
        inside, outside = np.full((2, len(directions), 1), [[[-25.0]], [[15.0]]])
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            fits = height(np.clip(top + np.exp(middle) * directions, low, high))[:, None] >= least
            inside, outside = np.where(fits, middle, inside), np.where(fits, outside, middle)
        return np.asarray(np.exp(inside) * directions)

    # Scaled by the class's own widths, the rays meet its edge at even intervals.
    axes = np.vstack([np.eye(2), -np.eye(2)])
    widths = np.ptp(np.clip(top + reach(axes), low, high), axis=0)
    angles = np.linspace(0, 2 * math.pi, _RAYS, endpoint=False)
    steps = reach(np.column_stack([np.cos(angles), np.sin(angles)]) * widths)
    return np.asarray(np.clip(top + _RADII[:, None, None] * steps, low, high).reshape(-1, 2))
