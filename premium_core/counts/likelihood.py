"""The global maximum of the inflated model's likelihood.

For a given mean and shape the best ω have a closed form, which leaves a surface in two
dimensions. It is scanned on a grid, and climbed from each of its highest peaks.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from premium_core.arrays import Floats
from premium_core.checks import InputError, finite
from premium_core.counts.model import InflatedModel, log_negative_binomial, negative_binomial_tail
from premium_core.counts.table import CountTable
from premium_core.numerics import climb, polish

# The shape that stands for infinity: Poisson counts, and a flat tariff.
POISSON_SHAPE = 1e8
SMALLEST_SHAPE = 1e-4
SMALLEST_ORDINARY_SHARE = 1e-9

# A simpler model wins unless the log likelihood gains this much.
_LEAST_GAIN = 1e-6
DISPERSIONS = math.log1p(1 / POISSON_SHAPE), math.log1p(1 / SMALLEST_SHAPE)


@dataclass(frozen=True)
class Restriction:
    """What a fit holds fixed. An ω of None is free."""

    omegas: tuple[float | None, float | None]
    poisson: bool = False

    @property
    def parameters(self) -> int:
        return 2 - self.poisson + self.omegas.count(None)

    def special_cases(self) -> list["Restriction"]:
        """This restriction and its boundaries, the simplest first."""
        options = [(0.0, None) if omega is None else (omega,) for omega in self.omegas]
        cases = [
            Restriction((first, second), poisson)
            for poisson in sorted({True, self.poisson}, reverse=True)
            for first, second in itertools.product(*options)
        ]
        return sorted(cases, key=lambda case: case.parameters)


@dataclass(frozen=True)
class Maximum:
    model: InflatedModel
    log_likelihood: float
    mean_on_boundary: bool


class Likelihood:
    """The likelihood of the inflated model, when all policies have the same time on risk.

    A point of the search is (ln of the mean count, ln(1 + 1/shape)). The second is 0 for Poisson
    counts.
    """

    def __init__(self, table: CountTable, i: int, j: int) -> None:
        self.table, self.points, self.span = table, (i, j), float(table.years[0])
        extra = [table.class_of(point) for point in self.points]
        self.classes = table.with_class(extra[0]).with_class(extra[1])
        self.inflated = np.searchsorted(self.classes.counts, extra).tolist()
        policies = self.classes.policies
        if self.inflated[0] == self.inflated[1]:
            raise InputError("j", "i and j cannot both lie in the open class")
        self.total = float(policies.sum())
        self.shares = policies / self.total
        self.others = self.shares.copy()
        self.others[self.inflated] = 0
        average = float(self.shares @ self.classes.counts)
        self.means = math.log(average) - 16, math.log(table.counts[-1]) + 8
        self._searched: dict[Restriction, Maximum] = {}

    def maximum(self, restriction: Restriction) -> Maximum:
        best = None
        for case in restriction.special_cases():
            if case not in self._searched:
                self._searched[case] = self._search(case)
            found = self._searched[case]
            if best is None or found.log_likelihood > best.log_likelihood + _LEAST_GAIN:
                best = found
        assert best is not None
        return best

    def surface(self, restriction: Restriction) -> Callable[[Floats], Floats]:
        """The log likelihood of the points of the search, with both ω held."""
        return lambda points: self.total * self._height(restriction, points)

    @functools.cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        means = np.linspace(*self.means, 121)
        dispersions = np.log1p(1 / np.append(POISSON_SHAPE, np.geomspace(300, 0.003, 16)))
        points = np.stack(np.meshgrid(dispersions, means, indexing="ij")[::-1], axis=-1)
        return points, np.stack([self._summarise(row) for row in points], axis=1)

    def _search(self, restriction: Restriction) -> Maximum:
        tops, height = self._local_maxima(restriction), functools.partial(self._height, restriction)
        top = polish(height, tops[height(tops).argmax()], self._bounds(restriction))
        return self._maximum_at(top, *self._profile(self._summarise(top[None]), restriction)[:, 0])

    def _height(self, restriction: Restriction, points: Floats) -> Floats:
        return np.asarray(self._profile(self._summarise(points), restriction)[0])

    def _bounds(self, restriction: Restriction) -> list[tuple[float, float]]:
        return [self.means, (DISPERSIONS[0],) * 2 if restriction.poisson else DISPERSIONS]

    def _local_maxima(self, restriction: Restriction) -> Floats:
        height = functools.partial(self._height, restriction)
        points, summary = self._grid
        rows = 1 if restriction.poisson else len(points)
        heights = self._profile(summary[:, :rows], restriction)[0]
        bounds = self._bounds(restriction)
        return np.array([climb(height, points[peak], bounds) for peak in _peaks(heights)])

    def _maximum_at(self, point: Floats, height: float, omega_i: float, omega_j: float) -> Maximum:
        log_mean, dispersion = map(float, point)
        shape = POISSON_SHAPE if dispersion <= DISPERSIONS[0] else 1 / math.expm1(dispersion)
        rate = shape * self.span / math.exp(log_mean)
        model = InflatedModel(shape, rate, float(omega_i), float(omega_j), *self.points)
        on_boundary = not self.means[0] + 1 < log_mean < self.means[1] - 1
        return Maximum(model, finite(float(height) * self.total), on_boundary)

    def _summarise(self, points: Floats) -> Floats:
        """ln p of each inflated count, and the others' log likelihood, both without inflation."""
        shape = 1 / np.expm1(points[:, 1:])
        rate = shape / np.exp(points[:, :1])
        counts = self.classes.counts
        log_p = log_negative_binomial(counts, shape, rate, 1.0)
        if self.table.open_ended:
            tail = negative_binomial_tail(counts[-1], shape, rate, 1.0)[:, 0]
            log_p[:, -1] = np.maximum(np.log(tail), log_p[:, -1])  # the tail may underflow
        return np.array(
            [log_p[:, self.inflated[0]], log_p[:, self.inflated[1]], log_p @ self.others]
        )

    def _profile(self, summary: Floats, restriction: Restriction) -> Floats:
        """The log likelihood per policy at the best ω, and those two ω."""
        p = np.exp(summary[:2])
        first, second = restriction.omegas
        if first is None and second is None:
            ordinary = self.others.sum() / np.maximum(1 - p[0] - p[1], 1e-300)
            both = [np.maximum(self.shares[self.inflated[k]] - ordinary * p[k], 0) for k in (0, 1)]
            scale = np.minimum(1, (1 - SMALLEST_ORDINARY_SHARE) / (both[0] + both[1]))
            candidates = [
                (both[0] * scale, both[1] * scale),
                (self._best_omega(0, p, 0.0), 0.0),
                (0.0, self._best_omega(1, p, 0.0)),
            ]
        elif first is None:
            candidates = [(self._best_omega(0, p, second or 0.0), second)]
        else:
            candidates = [(first, self._best_omega(1, p, first) if second is None else second)]
        scored = np.array([self._score(summary, *omegas) for omegas in candidates])
        best = scored[:, :1].argmax(axis=0)[None]
        return np.asarray(np.take_along_axis(scored, best, axis=0)[0])

    def _score(self, summary: Floats, *omegas: float | Floats) -> list[Floats]:
        log_ordinary = np.log1p(-omegas[0] - omegas[1])
        height = summary[2] + self.others.sum() * log_ordinary
        for place, omega, log_p in zip(self.inflated, omegas, summary, strict=False):
            height = height + self.shares[place] * np.logaddexp(np.log(omega), log_ordinary + log_p)
        return [height, *(omega + np.zeros_like(height) for omega in omegas)]

    def _best_omega(self, free: int, p: Floats, held: float) -> Floats:
        """The best ω at one point when the other is held: the root of a quadratic."""
        at_free, at_held = self.shares[self.inflated[free]], self.shares[self.inflated[1 - free]]
        room, elsewhere = 1 - held, np.maximum(1 - p[free], 1e-300)
        if held == 0:
            ordinary = (1 - at_free) / elsewhere
        else:
            a = np.maximum(elsewhere * p[1 - free], 1e-300)
            b = p[1 - free] * room * (1 - at_free) - elsewhere * held * (1 - at_held)
            c = self.others.sum() * room * held
            root = np.sqrt(b * b + 4 * a * c)
            ordinary = np.where(b < 0, 2 * c / (root - b), (b + root) / (2 * a))
        return np.asarray(room - np.clip(ordinary, room * SMALLEST_ORDINARY_SHARE, room))


def _peaks(heights: Floats, most: int = 3) -> list[tuple[int, ...]]:
    """Find the highest local maxima of a grid."""
    padded = np.pad(heights, 1, constant_values=-np.inf)
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).max(axis=(-2, -1))
    places = np.argwhere(finite(heights) >= around)
    order = np.argsort(-heights[tuple(places.T)], kind="stable")
    return [tuple(place) for place in places[order[:most]]]
