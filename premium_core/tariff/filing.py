"""The few bands that lose little, for a factor with too many to file."""

from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats, Integers, ratio, sums
from premium_core.tariff.bands import ends_of
from premium_core.tariff.factors import Factor
from premium_core.tariff.rating import Policies

MOST_BANDS = 10
_ENOUGH = 0.95  # of the variance of the log relativities


class FewBands(NamedTuple):
    cuts: list[float]
    kept: float  # the share of the variance of the factor's log relativities
    places: Integers  # of the factor's levels, among the fewer bands and any words after them

    def averaged(self, relativities: Floats, expected: Floats) -> Floats:
        """Each level's relativity, if each of the few bands pays its levels' expected claims."""
        at_one = sums(self.places, expected / relativities)
        merged = ratio(sums(self.places, expected), at_one)[self.places]
        return np.where(at_one[self.places] > 0, merged, relativities)


def few_bands(policies: Policies, relativities: Floats) -> dict[str, FewBands]:
    """Propose bands for each factor that has over ten, and is not flat."""
    expected = policies.by_level(policies.spread(relativities) * policies.target.weights)
    spans, proposals = policies.rows_of_factors(), {}
    for factor in policies.factors:
        rows = spans[factor.name]
        if found := _proposal(factor, np.log(relativities[rows]), expected[rows]):
            proposals[factor.name] = found
    return proposals


def _proposal(factor: Factor, logs: Floats, weights: Floats) -> FewBands | None:
    """Find the fewest bands that keep enough, by Fisher's dynamic programme."""
    starts = [ends[0] for level in factor.levels if (ends := ends_of(level))]
    size = len(starts)
    if size <= MOST_BANDS or np.ptp(logs[:size]) == 0:
        return None
    # losses[a, b] is the weighted sum of squares within one band of the levels from a to under b.
    totals = [np.append(0.0, np.cumsum(weights[:size] * logs[:size] ** k)) for k in range(3)]
    weight, first, second = (total - total[:, None] for total in totals)
    losses = np.where(np.tri(size + 1, dtype=bool), np.inf, second - ratio(first**2, weight))
    whole, least, choices = losses[0, -1], losses[0], list[Integers]()
    while len(choices) < MOST_BANDS - 1 and least[-1] > (1 - _ENOUGH) * whole:
        options = least[:, None] + losses
        least = options.min(axis=0)
        choices.append(options.argmin(axis=0))
    firsts = [size]
    for choice in reversed(choices):
        firsts.insert(0, int(choice[firsts[0]]))
    if not (firsts := firsts[:-1]):
        return None
    places = np.searchsorted(firsts, np.arange(size), side="right")
    words = len(firsts) + 1 + np.arange(len(logs) - size)
    return FewBands(
        [starts[k] for k in firsts], float(1 - least[-1] / whole), np.append(places, words)
    )
