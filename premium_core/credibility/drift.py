"""Credibility for levels that drift, after Gerber and Jones (1975) and Sundt (1981).

A group's level is AR(1) about the collective mean m, with the variance r s² and the correlation ρ.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import InputError, finite, guarded, number
from premium_core.credibility.buhlmann import buhlmann_straub
from premium_core.credibility.experience import by_group_and_period, read_experience
from premium_core.labels import Labels
from premium_core.numerics import climb, polish
from premium_core.results import Tabular

_CRITICAL_RATIO = 2.71  # a test of ρ = 1 at 5%, where 1 is the edge of its range
_LEAST_PERSISTENCE = 0.3  # under this, a level cannot be told from the noise
_LARGEST_SURPRISE = 3.0  # in standard deviations
_LOG_RATIOS = -9.0, 9.0  # of r, times the mean weight
_FEWEST_PERIODS = 3
_STEADY = "The levels drift no more than by chance, so the premiums are Bühlmann–Straub's."


@dataclass(frozen=True, eq=False)
class DriftCredibility(Tabular):
    """Next period's premiums by group, from `drift_credibility`.

    Attributes
    ----------
    group : ndarray
        The groups' labels.
    weight, mean : ndarray
        Each group's total weight, and its own mean, which is NaN without experience.
    premium : ndarray
        The forecast of its level, one period after the last.
    persistence : float
        The correlation of a level with itself a period later. At 1, it does not drift.
    note : str
        Cautions about the result. Empty if there are none.
    """

    group: Labels
    weight: Floats
    mean: Floats
    premium: Floats
    persistence: float
    note: str

    def columns(self) -> dict[str, Any]:
        return {
            "Group": self.group,
            "Weight": self.weight,
            "Mean": self.mean,
            "Premium": self.premium,
        }


@guarded
def drift_credibility(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    times: ArrayLike | None = None,
    persistence: float | None = None,
) -> DriftCredibility:
    """Compute credibility premiums in which recent periods count for more than old ones.

    Parameters
    ----------
    values : array_like
        Averages, such as claims per unit of exposure: a row per group and a column per period, or
        a long list.
    weights : array_like, optional
        The exposure behind each value. By default all are equal.
    groups : iterable, optional
        Each row's group. By default each row is a group of its own.
    times : array_like, optional
        The time of each period, or of each value. The shortest gap between two is one period.
    persistence : float, optional
        The correlation of a level with itself a period later, from 0 to 1. By default it is fitted
        by REML, and is 1 unless a likelihood-ratio test rejects that.

    Returns
    -------
    DriftCredibility
        Each group's premium. At a persistence of 1, it is that of `buhlmann_straub`.

    Examples
    --------
    >>> import premium_core as core
    >>> states = core.datasets.load("hachemeister")
    >>> fit = core.drift_credibility(states.values, states.weights)
    >>> round(fit.persistence, 2), round(float(fit.premium[0]))
    (0.95, 2433)
    """
    if persistence is not None:
        persistence = number("persistence", persistence, at_least=0, at_most=1)
    experience = read_experience(values, weights, groups)
    steady = buhlmann_straub(experience.values, experience.weights, experience.group_of_row)
    panel = _Panel(*by_group_and_period(experience, times))
    premium, note = steady.premium, experience.caution_without_times() if times is None else ""
    if persistence is None and len(panel.steps) < _FEWEST_PERIODS:
        raise InputError("values", "needs three periods to fit the persistence, unless it is given")
    if persistence != 1 and steady.within_variance > 0:
        top, height = panel.fit(persistence)
        if persistence is None and 2 * (height - panel.fit(1.0)[1]) < _CRITICAL_RATIO:
            persistence, note = 1.0, f"{note} {_STEADY}"
        else:
            persistence, premium = float(top[1]), panel.forecast(top)
    persistence = 1.0 if persistence is None else persistence
    note = " ".join(
        filter(
            None,
            [
                experience.caution_against_totals(),
                note.strip(),
                steady.note if persistence == 1 else "",
            ],
        )
    )
    return DriftCredibility(
        experience.labels, steady.weight, steady.mean, finite(premium), persistence, note
    )


class _Filtered(NamedTuple):
    """What Kalman's filter finds, with a row for each point of the search."""

    height: Floats  # the restricted log likelihood, with m and s² at their best
    collective: Floats
    within: Floats
    forecast: Floats


class _Panel:
    """The periods that have experience, in units that make the fit the same in any currency."""

    def __init__(self, x: Floats, w: Floats, times: Floats) -> None:
        used = w.any(axis=0)
        x, w, gaps = x[:, used], w[:, used], np.diff(times[used])
        self._is_never_negative = x.min() >= 0
        self._centre = float(np.average(x, weights=w))
        self._unit = float(np.abs(x - self._centre)[w > 0].mean()) or 1.0
        self._x, self._w = ((x - self._centre) / self._unit).T, (w / w[w > 0].mean()).T
        self.steps = np.append(gaps / gaps.min(initial=np.inf), 1.0)  # to the next period

    def fit(self, persistence: float | None) -> tuple[Floats, float]:
        """Find the best (ln r, ρ), and its height. ρ is held if it is given."""
        span = (_LEAST_PERSISTENCE, 1.0) if persistence is None else (persistence, persistence)
        starts = [
            [r, rho] for r in np.linspace(-6, 6, 7) for rho in np.unique(np.linspace(*span, 4))
        ]

        def height(points: Floats) -> Floats:
            return self._filter(points).height

        start = max(starts, key=lambda point: height(np.array([point]))[0])
        top = polish(height, climb(height, start, [_LOG_RATIOS, span]), [_LOG_RATIOS, span])
        return top, float(height(top[None])[0])

    def _filter(self, points: Floats) -> _Filtered:
        """Filter the values and the constant 1 alike, so that m can be found afterwards."""
        r, rho = np.exp(points[:, :1]), points[:, 1:]
        level, of_one = np.zeros((2, len(points), self._x.shape[1]))
        spread, sums = r + level, np.zeros((4, len(points)))
        for x, w, step in zip(self._x, self._w, self.steps, strict=True):
            precision, e, f = w / (1 + w * spread), x - level, 1 - of_one
            terms = precision * e * e, precision * e * f, precision * f * f, np.log1p(w * spread)
            sums += [term.sum(axis=1) for term in terms]
            z, kept = spread * precision, rho**step
            level, of_one = kept * (level + z * e), kept * (of_one + z * f)
            spread = kept**2 * spread * (1 - z) + (1 - kept**2) * r
        ee, ef, ff, logs = sums
        m, freedom = ef / ff, np.count_nonzero(self._w) - 1
        squares = ee - m * ef
        height = -(freedom * np.log(squares) + logs + np.log(ff)) / 2
        return _Filtered(height, m, squares / freedom, level + m[:, None] * (1 - of_one))

    def forecast(self, point: Floats) -> Floats:
        """Filter again with each surprise clipped, and give the mean cut back to all groups."""
        _, (m,), (within,), (unclipped,) = self._filter(point[None])
        r, rho = np.exp(point[0]), point[1]
        level, spread = np.full(len(unclipped), m), np.full(len(unclipped), r)
        for x, w, step in zip(self._x, self._w, self.steps, strict=True):
            precision = w / (1 + w * spread)
            most = _LARGEST_SURPRISE * np.sqrt(within / precision)
            z, kept = spread * precision, rho**step
            level = m + kept * (level + z * np.clip(x - level, -most, most) - m)
            spread = kept**2 * spread * (1 - z) + (1 - kept**2) * r
        level += np.average(unclipped - level, weights=self._w[-1])
        premium = self._centre + self._unit * level
        return np.asarray(np.maximum(premium, 0) if self._is_never_negative else premium)
