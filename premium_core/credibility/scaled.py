"""Credibility for a variance that grows with the mean: φ θ^p / w, for a group of true mean θ.

At p = 1 the means are gamma, and at p = 2 inverse gamma. Their mean m, their coefficient of
variation and φ are averaged over a grid, by their likelihood.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import Choices, InputError, finite, guarded, number, refuse_where
from premium_core.credibility.buhlmann import buhlmann_straub
from premium_core.credibility.experience import Experience, read_experience, sum_groups
from premium_core.credibility.intervals import credibility_interval
from premium_core.labels import Labels
from premium_core.results import Tabular

POWERS = Choices("power", "auto", "1", "2")
_FEWEST_GROUPS = 3
_SPREADS, _SPREAD_NODES = (0.01, 3.0), 24  # of the means' coefficient of variation
_DISPERSION_NODES, _MEAN_NODES = np.linspace(-2, 2, 5), np.linspace(-3, 3, 7)  # in standard errors
_FEWEST_SPREADS_IN_USE = 4  # if fewer carry mass, the grid closes in on them
_NEGLIGIBLE = 1e-7  # of the likeliest node's probability
_GROUPS_AT_ONCE = 1000
_SETTLED = 1e-7  # the next of Newton's steps would be about its square
_ONE_VARIANCE = "The variance does not grow with the mean, so these are Bühlmann–Straub's."
_NEGATIVE = "A value is negative, so these are Bühlmann–Straub's."


@dataclass(frozen=True, eq=False)
class ScaledCredibility(Tabular):
    """Premiums and limits by group, from `scaled_credibility`.

    Attributes
    ----------
    group : ndarray
        The groups' labels.
    weight, mean : ndarray
        Each group's total weight, and its own mean, which is NaN without experience.
    premium, lower, upper : ndarray
        The posterior mean of its true mean, and limits for that.
    power : int
        The power of the mean with which the variance grows: 0, 1 or 2.
    note : str
        Cautions about the result. Empty if there are none.
    """

    group: Labels
    weight: Floats
    mean: Floats
    premium: Floats
    lower: Floats
    upper: Floats
    power: int
    note: str

    def columns(self) -> dict[str, Any]:
        own = {"Group": self.group, "Weight": self.weight, "Mean": self.mean}
        return own | {"Premium": self.premium, "Lower": self.lower, "Upper": self.upper}


@guarded
def scaled_credibility(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    level: float = 0.95,
    power: str | float = "auto",
) -> ScaledCredibility:
    """Compute credibility premiums for groups whose variances grow with their means.

    Bühlmann–Straub gives every group one variance, and so pulls a dear, small group too far.

    Parameters
    ----------
    values : array_like
        Averages, such as claims per unit of exposure: a row per group and a column per period, or
        a long list.
    weights : array_like, optional
        The exposure behind each value. By default all are equal.
    groups : iterable, optional
        Each row's group. By default each row is a group of its own.
    level : float, default 0.95
        The probability that the limits hold a group's true mean.
    power : {"auto", 1, 2}, default "auto"
        The power of the mean in the variance. With auto it is the likeliest of 0, 1 and 2, and 0
        gives the results of `credibility_interval`.

    Returns
    -------
    ScaledCredibility
        Each group's premium and limits.

    Examples
    --------
    >>> import premium_core as core
    >>> claims = [[9, 11, 10, 10], [19, 23, 18, 20], [60, 140, 75, 125]]
    >>> fit = core.scaled_credibility(claims)
    >>> fit.power, fit.premium.round().tolist()
    (2, [11.0, 21.0, 100.0])
    """
    tail = (1 - number("level", level, above=0, below=1)) / 2
    asked = POWERS(power if isinstance(power, str) else f"{number('power', power):g}")
    experience = read_experience(values, weights, groups)
    data = experience.values, experience.weights, experience.group_of_row
    if sum_groups(experience).groups < _FEWEST_GROUPS:
        raise InputError("values", "needs three groups with experience")
    plain, (x, w) = buhlmann_straub(*data), experience.observed()
    if asked != "auto":
        refuse_where("values", x < 0, f"must not be negative at the power {asked}", x)
    if asked == "2":
        refuse_where("values", (x == 0) & (w > 0), "must be above 0 at the power 2", x)

    chosen = 0
    if x.min() >= 0 and plain.within_variance > 0:
        scaled = _Groups(experience, plain.premium, plain.collective)
        possible = [0, 1] if (x[w > 0] == 0).any() else [0, 1, 2]
        chosen = min(possible, key=scaled.misfit) if asked == "auto" else int(asked)
    if chosen:
        figures, note = plain.collective * _Posterior(scaled, chosen).summary(tail), ""
    else:
        found = credibility_interval(*data, level=level)
        figures = np.array([found.premium, found.lower, found.upper])
        note = f"{_NEGATIVE if x.min() < 0 else _ONE_VARIANCE} {plain.note}".strip()
    premium, lower, upper = finite(figures)
    note = f"{experience.caution_against_totals()} {note}".strip()
    lower, upper = np.minimum(lower, premium), np.maximum(upper, premium)
    return ScaledCredibility(
        experience.labels, plain.weight, plain.mean, premium, lower, upper, chosen, note
    )


class _Groups:
    """Each group's sums, in units of the collective mean."""

    def __init__(self, experience: Experience, premium: Floats, unit: float) -> None:
        sums = sum_groups(experience)
        self.weight, self.mean, self._premium = sums.weight, sums.mean / unit, premium / unit
        squares, self._freedom = experience.squares_within(sums.mean)
        self._squares = squares / unit**2
        self._level = (self._premium + self.mean) / 2

    def misfit(self, power: int) -> float:
        """Minus twice the log likelihood of the squares within the groups, but for a constant."""
        freedom = self._freedom
        dispersion = (self._squares / self._level**power).sum() / freedom.sum()
        return float(freedom.sum() * np.log(dispersion) + power * freedom @ np.log(self._level))

    def dispersion(self, power: int) -> tuple[float, float]:
        """φ, and the standard error of its logarithm.

        It is the larger of two estimates, as a large claim hides by raising its group's mean.
        """
        terms, sizes = max(
            (self._squares / self._level**power, self._freedom),
            (self._squares, self._freedom * self._premium**power),
            key=lambda pair: pair[0].sum() / pair[1].sum(),
        )
        phi = float(terms.sum() / sizes.sum())
        variance = ((terms - sizes * phi) ** 2).sum() / terms.sum() ** 2
        return phi, float(np.sqrt(max(variance, 2 / self._freedom.sum())))


class _Posterior:
    """The law of each group's true mean: a mixture of gamma or inverse gamma laws."""

    def __init__(self, groups: _Groups, power: int) -> None:
        self._groups, self._power = groups, power
        count, spreads = len(groups.mean), np.geomspace(*_SPREADS, _SPREAD_NODES)
        self._batches = [slice(k, k + _GROUPS_AT_ONCE) for k in range(0, count, _GROUPS_AT_ONCE)]
        nodes, shares = self._grid(spreads)
        used = np.flatnonzero(np.isin(spreads, nodes[1]))
        if len(used) < _FEWEST_SPREADS_IN_USE:
            low, high = spreads.take([used[0] - 1, used[-1] + 1], mode="clip")
            nodes, shares = self._grid(np.geomspace(low, high, _SPREAD_NODES))
        self._nodes, self._shares = nodes, shares

    def _grid(self, spreads: Floats) -> tuple[Floats, Floats]:
        """The nodes (φ, cv, m) that carry mass, and their probabilities.

        The priors are flat in cv and in ln m. The nodes of m lie about its likeliest value.
        """
        groups = self._groups
        phi, error = groups.dispersion(self._power)
        nodes, log_priors = [], []
        for z in _DISPERSION_NODES:
            for cv in spreads:
                dispersion = phi * np.exp(error * z)
                precision = groups.weight / (groups.weight * cv**2 + dispersion)
                width = precision.sum() ** -0.5
                centre = precision @ groups.mean * width**2
                nodes += [(dispersion, cv, centre * np.exp(u * width)) for u in _MEAN_NODES]
                log_priors += [np.log(cv * width) - z**2 / 2] * len(_MEAN_NODES)
        grid = np.transpose(nodes)
        logs = finite(
            np.array(log_priors) + sum(self._log_likelihood(grid, some) for some in self._batches)
        )
        shares = np.exp(logs - logs.max())
        kept = shares > _NEGLIGIBLE
        return grid[:, kept], shares[kept] / shares[kept].sum()

    def _shapes(self, nodes: Floats, some: slice) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """The priors' two parameters, each group's size, and its posterior's two parameters."""
        dispersion, cv, m = nodes[:, :, None]
        n, mean, k = self._groups.weight[some] / dispersion, self._groups.mean[some], cv**-2.0
        if self._power == 1:
            return k, k / m, n, k + n * mean, k / m + n
        return k + 1, k * m, n, k + 1 + n, k * m + n * mean

    def _log_likelihood(self, nodes: Floats, some: slice) -> Floats:
        from scipy.special import gammaln, xlogy

        shape, scale, n, a, b = self._shapes(nodes, some)
        mean = self._groups.mean[some]
        terms = shape * np.log(scale) - gammaln(shape) + gammaln(a) - a * np.log(b)
        if self._power == 1:  # Poisson claims, with Stirling's formula for their factorial
            terms += n * (mean - xlogy(mean, mean)) + xlogy(0.5 * (mean > 0), n)
        else:
            terms += n * np.log(n * mean) - gammaln(n)
        return np.asarray(terms[:, self._groups.weight[some] > 0].sum(axis=1))

    def summary(self, tail: float) -> Floats:
        """Each group's posterior mean, and its lower and upper quantile."""
        parts = []
        for some in self._batches:
            *_, a, b = self._shapes(self._nodes, some)
            low, high = (_gamma_quantile(a, b, self._shares, p) for p in (tail, 1 - tail))
            if self._power == 1:
                parts.append([self._shares @ (a / b), low, high])
            else:
                parts.append([self._shares @ (b / (a - 1)), 1 / high, 1 / low])
        return np.hstack(parts)


def _gamma_quantile(shape: Floats, rate: Floats, shares: Floats, probability: float) -> Floats:
    """The quantile of each column's mixture of gamma laws.

    It is Newton's method in the logarithm, which bisects where a step would leave the bracket.
    """
    from scipy.special import gammainc, gammaln

    found = np.log(shares @ (shape / rate))
    low, high, log_gamma = found - 300, found + 20, gammaln(shape)
    for _ in range(200):
        y = rate * np.exp(found)
        excess = shares @ gammainc(shape, y) - probability
        step = found - excess / (shares @ np.exp(shape * np.log(y) - y - log_gamma))
        low, high = np.where(excess < 0, found, low), np.where(excess < 0, high, found)
        before, found = found, np.where((low <= step) & (step <= high), step, (low + high) / 2)
        if np.abs(found - before).max() < _SETTLED:
            break
    return np.asarray(np.exp(found))
