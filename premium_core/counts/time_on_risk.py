"""The likelihood's maximum when each policy has its own time on risk.

The best ω no longer have a closed form, so all the free parameters are climbed together. The
climbs start from the peaks that the table would have at its mean time on risk, and from a spread of
ω. They run on a coarse table, and the best goes on over a fine one. Newton's steps
finish it on the exact table.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from premium_core.arrays import Floats
from premium_core.counts.likelihood import SMALLEST_ORDINARY_SHARE, Likelihood, Maximum, Restriction
from premium_core.counts.model import negative_binomial_tail
from premium_core.counts.table import CountTable
from premium_core.numerics import climb, log_rising, polish

_COARSE_SPANS, _FINE_SPANS = 48, 512
_STARTING_SHARES = (0.02, 0.4, 0.85)


class TimedLikelihood(Likelihood):
    """The likelihood of the inflated model, when the times on risk differ.

    A point of the search has one more coordinate for each free ω: its share of the probability that
    the other ω leaves.
    """

    def __init__(self, table: CountTable, i: int, j: int) -> None:
        super().__init__(table.at_mean_span(), i, j)
        tables = table.coarse(_COARSE_SPANS), table.coarse(_FINE_SPANS), table
        self._by_table = [_TableLikelihood(rows, self.points, self.span) for rows in tables]

    def surface(self, restriction: Restriction) -> Callable[[Floats], Floats]:
        """On the coarse table: a difference of two heights is near enough, and far quicker."""
        return lambda points: self.total * self._by_table[0].height(points, restriction)

    def _search(self, restriction: Restriction) -> Maximum:
        free = restriction.omegas.count(None)
        bounds = self._bounds(restriction) + [(0.0, 1 - SMALLEST_ORDINARY_SHARE**0.5)] * free
        coarse, fine, exact = (partial(s.height, restriction=restriction) for s in self._by_table)
        tops = np.array([climb(coarse, start, bounds) for start in self._starts(restriction)])
        top = polish(exact, climb(fine, tops[coarse(tops).argmax()], bounds), bounds)[None]
        omega_i, omega_j = _omegas(top, restriction)
        return self._maximum_at(top[0, :2], exact(top)[0], omega_i[0], omega_j[0])

    def _starts(self, restriction: Restriction) -> list[list[float]]:
        tops = self._local_maxima(restriction)
        _, *omegas = self._profile(self._summarise(tops), restriction)
        free = [k for k, held in enumerate(restriction.omegas) if held is None]
        starts = [[*top, *(omegas[k][n] for k in free)] for n, top in enumerate(tops)]
        # Inflation at 0 hides policies without claims, so the others claim more often.
        log_mean, dispersion = self._local_maxima(Restriction((0.0, 0.0), restriction.poisson))[0]
        for shares in itertools.product(_STARTING_SHARES, repeat=len(free)) if free else ():
            hidden = sum(s for s, k in zip(shares, free, strict=True) if self.points[k] == 0)
            starts.append([log_mean - math.log1p(-hidden), dispersion, *shares])
        return starts


def _omegas(points: Floats, restriction: Restriction) -> list[Floats]:
    room = np.full(len(points), 1 - sum(held or 0.0 for held in restriction.omegas))
    shares, omegas = iter(points[:, 2:].T), []
    for held in restriction.omegas:
        omegas.append(room * next(shares) if held is None else np.full(len(points), held))
        room = room - omegas[-1] * (held is None)
    return omegas


class _TableLikelihood:
    """The log likelihood per policy. A point's mean count is that of `span` years."""

    def __init__(self, table: CountTable, inflated: tuple[int, int], span: float) -> None:
        from scipy.special import gammaln

        seen = table.policies > 0
        self.counts, self.years = table.counts[seen], table.years[seen] / span
        self.shares = table.policies[seen] / table.policies.sum()
        self.classes, self.class_of_row = np.unique(self.counts, return_inverse=True)
        self.constant = self.counts * np.log(self.years) - gammaln(self.counts + 1)
        self.inflated = [self.counts == table.class_of(count) for count in inflated]
        self.is_open = (self.counts == table.counts[-1]) & table.open_ended

    def height(self, points: Floats, restriction: Restriction) -> Floats:
        y, t = self.counts, self.years
        shape = 1 / np.expm1(points[:, 1:2])
        rate = shape / np.exp(points[:, :1])
        by_class = log_rising(shape, self.classes) - self.classes * np.log(rate)
        log_p = by_class[:, self.class_of_row] + self.constant - (shape + y) * np.log1p(t / rate)
        if self.is_open.any():
            tail = negative_binomial_tail(y[-1], shape, rate, t[self.is_open])
            # The tail may underflow.
            log_p[:, self.is_open] = np.maximum(np.log(tail), log_p[:, self.is_open])
        omegas = [omega[:, None] for omega in _omegas(points, restriction)]
        log_p += np.log1p(-omegas[0] - omegas[1])
        for place, omega in zip(self.inflated, omegas, strict=True):
            if omega.any():
                log_p[:, place] = np.logaddexp(np.log(omega), log_p[:, place])
        return np.asarray(log_p @ self.shares)
