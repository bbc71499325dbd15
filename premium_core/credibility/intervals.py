"""Intervals for Bühlmann–Straub's true means, which allow for the variances being estimated.

The priors are flat in the collective mean, in ln s², and in √r, where r = a / s². Given r, a
group's mean has Student's law; the interval is that of the mixture over r.
"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import InputError, finite, guarded, number
from premium_core.credibility import student
from premium_core.credibility.buhlmann import buhlmann_straub
from premium_core.credibility.experience import GroupSums, read_experience, sum_groups
from premium_core.credibility.unequal_variance import USE_SCALED, dear_groups_vary_more
from premium_core.labels import Labels
from premium_core.results import Tabular

_FEWEST_GROUPS = 3  # with fewer, the posterior of r has no finite integral
_NODES = 49
_NODES_IN_USE = 0.8 * _NODES  # the grid is close enough once this many carry mass
_NEGLIGIBLE = 14.0  # in log density below the top
_GROUPS_AT_ONCE = 4096
# A quantile is settled by a move below these shares of its scale. Newton's next step would be about
# the square of the last, while a bisection only halves.
_SETTLED_BY_NEWTON, _SETTLED_BY_BISECTION = 1e-6, 1e-12
_ROUNDING = 1e-15  # relative to the quantile itself

TOO_NARROW = (
    "Dear groups vary more than cheap ones, as with skewed claims, so their limits may be too "
    "narrow."
)


@dataclass(frozen=True, eq=False)
class CredibilityInterval(Tabular):
    """Each group's premium, and limits for its true mean.

    Attributes
    ----------
    group : array
        The groups' labels, in order of first appearance.
    premium : array of float
        The Bühlmann–Straub premium, per unit of weight.
    lower, upper : array of float
        Limits for the group's long-run mean, not for next period's claims.
    note : str
        Cautions about the fit or the limits. Empty if there are none.
    """

    group: Labels
    premium: Floats
    lower: Floats
    upper: Floats
    note: str

    def columns(self) -> dict[str, Any]:
        limits = {"Lower": self.lower, "Upper": self.upper}
        return {"Group": self.group, "Premium": self.premium, **limits}


@guarded
def credibility_interval(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    level: float = 0.95,
) -> CredibilityInterval:
    """The premiums of `buhlmann_straub`, with limits that always include them.

    If no value is negative, no limit is. The level holds on average over the groups: one whose
    true mean is far from the others' is covered less often. All groups share one within
    variance, and the note warns if the dear ones vary more than the cheap ones.

    Parameters
    ----------
    values : array_like
        Claims per unit of weight: a row for each group with periods across, or a long list with
        `groups`. NaN is a missing period. Three groups must have experience.
    weights : array_like, optional
        Exposures, in the shape of `values`. By default each value has the weight 1.
    groups : iterable, optional
        A label for each row. Rows with the same label are one group.
    level : float, default 0.95
        The probability between the limits, above 0 and below 1.

    Returns
    -------
    CredibilityInterval
        A premium and two limits for each group.

    Examples
    --------
    >>> claims = [[98, 104, 95, 103], [118, 125, 121, 116], [84, 77, 80, 79], [107, 112, 105, 116]]
    >>> fit = credibility_interval(claims)
    >>> fit.premium.round(1).tolist()
    [100.0, 119.8, 80.3, 109.9]
    >>> fit.lower.round(1).tolist()
    [95.8, 115.5, 76.0, 105.7]
    >>> fit.upper.round(1).tolist()
    [104.3, 124.0, 84.6, 114.1]
    """
    tail = (1 - number("level", level, above=0, below=1)) / 2
    experience = read_experience(values, weights, groups)
    sums = sum_groups(experience)
    if sums.groups < _FEWEST_GROUPS:
        raise InputError("values", "needs three groups with experience for an interval")
    fit = buhlmann_straub(experience.values, experience.weights, experience.group_of_row)
    lower = upper = fit.premium
    if sums.within_squares + sums.between_squares > 0:
        posterior = _Posterior(sums)
        lower = np.minimum(posterior.quantiles(tail), fit.premium)
        upper = np.maximum(posterior.quantiles(1 - tail), fit.premium)
    is_never_negative = experience.observed()[0].min() >= 0
    if is_never_negative:
        lower = np.maximum(lower, 0)
    notes = [fit.note, totals := experience.caution_against_totals()]
    if not totals and dear_groups_vary_more(experience, sums):
        notes.append(TOO_NARROW)
        notes += [USE_SCALED] if is_never_negative else []
    note = " ".join(filter(None, notes))
    return CredibilityInterval(experience.labels, fit.premium, finite(lower), finite(upper), note)


class _Posterior:
    def __init__(self, sums: GroupSums) -> None:
        self._sums, self._freedom = sums, sums.observations - 1
        # The trapezoid rule in ln √r, on a grid that closes in on where the mass is.
        centre = -np.log(sums.total_weight / sums.groups) / 2
        low, high = centre - 24, centre + 24
        for _ in range(8):
            nodes = np.linspace(low, high, _NODES)
            self._r = np.exp(2 * nodes)
            given = np.array([self._given(r) for r in self._r])
            log_density = finite(given[:, 0] + nodes)
            kept = np.flatnonzero(log_density > log_density.max() - _NEGLIGIBLE)
            if len(kept) > _NODES_IN_USE:
                break
            low, high = nodes[max(kept[0] - 1, 0)], nodes[min(kept[-1] + 1, _NODES - 1)]
        self._collective, self._precision, self._squares = given.T[1:]
        density = np.exp(log_density - log_density.max())
        self._share = density / density.sum()

    def _given(self, r: float) -> tuple[float, float, float, float]:
        """The log likelihood, the collective mean, its precision, and the sum of squares."""
        w, mean = self._sums.weight, self._sums.mean
        v = w / (1 + r * w)
        collective = v @ mean / v.sum()
        squares = self._sums.within_squares + v @ (mean - collective) ** 2
        spread = np.log1p(r * w).sum() + np.log(v.sum()) + self._freedom * np.log(squares)
        return -spread / 2, collective, v.sum(), squares

    def quantiles(self, probability: float) -> Floats:
        starts = range(0, len(self._sums.weight), _GROUPS_AT_ONCE)
        parts = (self._components(slice(start, start + _GROUPS_AT_ONCE)) for start in starts)
        return np.concatenate([self._quantile(*part, probability) for part in parts])

    def _components(self, groups: slice) -> tuple[Floats, Floats]:
        """The centre and scale of each group's mean, for each r."""
        rest = 1 / (1 + self._r * self._sums.weight[groups, None])
        centre = (1 - rest) * self._sums.mean[groups, None] + rest * self._collective
        relative_variance = rest * (self._r + rest / self._precision)
        return centre, np.sqrt(relative_variance * self._squares / self._freedom)

    def _quantile(self, centre: Floats, scale: Floats, probability: float) -> Floats:
        """Newton's method, which bisects where a step would leave the bracket."""
        freedom, share = self._freedom, self._share
        peak = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(
            math.pi * freedom
        )
        each = centre + scale * student.quantile(freedom, probability)
        low, found, high = each.min(axis=1), each @ share, each.max(axis=1)
        for _ in range(200):
            t = (found[:, None] - centre) / scale
            excess = student.cdf(freedom, t) @ share - probability
            density = peak * np.exp(-(freedom + 1) / 2 * np.log1p(t * t / freedom)) / scale @ share
            low, high = np.where(excess < 0, found, low), np.where(excess < 0, high, found)
            step = found - excess / density
            before, found = found, np.where((low <= step) & (step <= high), step, (low + high) / 2)
            room = np.where(found == step, _SETTLED_BY_NEWTON, _SETTLED_BY_BISECTION) * (
                scale @ share
            )
            if (np.abs(found - before) <= room + _ROUNDING * np.abs(found)).all():
                break
        return np.asarray(found)
