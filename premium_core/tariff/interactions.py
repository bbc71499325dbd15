"""An interaction A:B, which is one more factor with a level a:b for each pair of levels."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from premium_core.arrays import Floats, Integers, Mask
from premium_core.checks import InputError
from premium_core.tariff.bands import band_labels, ends_of
from premium_core.tariff.cells import two_way
from premium_core.tariff.factors import Factor, as_text
from premium_core.tariff.variances import Observed

MOST_BANDS, _WIDER_BANDS = 12, 5  # forty bands by forty would leave each cell a claim or two
_MOST_CELLS_TRIED = 400
_LEAST_GAIN = 2.0  # in log likelihood


def split_name(name: str, known: Collection[str]) -> tuple[str, str] | None:
    """Split a name such as "A:B" into two known factors. None if it is no such name."""
    halves = (
        (name[:k].strip(), name[k + 1 :].strip()) for k, mark in enumerate(name) if mark == ":"
    )
    return next(((a, b) for a, b in halves if a in known and b in known and a != b), None)


def widened(factor: Factor, weights: Floats) -> tuple[list[str], Integers]:
    """Merge a factor's many bands into a few wide ones, for use in an interaction.

    Returns the new labels, and each old level's place among them. A factor with few bands keeps its
    levels.
    """
    bands = [ends for level in factor.levels if (ends := ends_of(level))]
    labels = list(map(as_text, factor.levels))
    if len(bands) <= MOST_BANDS:
        return labels, np.arange(len(labels))
    below = np.cumsum(factor.sums(weights)[: len(bands)])
    shares = np.arange(1, _WIDER_BANDS) / _WIDER_BANDS
    firsts = np.unique(np.abs(below[:-1, None] / below[-1] - shares).argmin(axis=0)) + 1
    wide = band_labels([bands[first][0] for first in firsts])
    places = np.searchsorted(firsts, np.arange(len(bands)), side="right")
    words = labels[len(bands) :]
    return wide + words, np.append(places, len(wide) + np.arange(len(words)))


class Interaction:
    """Two factors crossed into one.

    It has a level for every pair of their levels, even a pair that no row has, since a new policy
    may.
    """

    def __init__(self, one: Factor, other: Factor, weights: Floats) -> None:
        self.names = one.name, other.name
        (left, one_places), (right, other_places) = widened(one, weights), widened(other, weights)
        self.shape, self.places = (len(left), len(right)), (one_places, other_places)
        codes = one_places[one.codes] * len(right) + other_places[other.codes]
        self.factor = Factor(":".join(self.names), [f"{a}:{b}" for a in left for b in right], codes)

    def cell_of(self, one_level: int, other_level: int) -> int:
        return int(self.places[0][one_level] * self.shape[1] + self.places[1][other_level])

    def estimable(self, has_claim: Mask, base: int) -> Mask:
        """Mark the cells whose relativities the plain fit can estimate beside the two factors.

        As a rule they are the cells outside the base's row and column, and the others are held at
        1. If a cell to be held has no claim, another is held in its place. The held cells link all
        rows and columns without a loop, as a spanning tree does.
        """
        rows, columns = np.indices(self.shape).reshape(2, -1)
        linked, is_free = np.arange(sum(self.shape)), has_claim.copy()
        is_inner = (rows != rows[base]) & (columns != columns[base])
        for cell in sorted(
            np.flatnonzero(has_claim), key=lambda cell: (cell != base, is_inner[cell])
        ):
            one, other = linked[rows[cell]], linked[self.shape[0] + columns[cell]]
            if one != other:
                linked[linked == one], is_free[cell] = other, False
        return is_free


def interactions_of(
    pairs: Sequence[tuple[str, str]], factors: Sequence[Factor], weights: Floats
) -> list[Interaction]:
    by_name = {factor.name: factor for factor in factors}
    for pair in pairs:
        if len(set(pair)) != 2 or not by_name.keys() >= set(pair):
            raise InputError("interactions", f'"{":".join(pair)}" must join two of the factors')
    if len(set(map(frozenset, pairs))) < len(pairs):
        raise InputError("interactions", "name the same two factors twice")
    return [Interaction(by_name[one], by_name[other], weights) for one, other in pairs]


def promising(
    factors: Sequence[Factor], weights: Floats, information: Floats, score: Floats
) -> dict[tuple[str, str], float]:
    """Find the pairs whose interaction would raise the likelihood notably, the best first.

    It needs no refit: each row's `information` and `score` at the present fit show the gain.
    """
    wide = []
    for factor in factors:
        labels, places = widened(factor, weights)
        wide.append(Factor(factor.name, labels, places[factor.codes]))
    gains = {
        (one.name, other.name): _gain(two_way(one, other, information), two_way(one, other, score))
        for one, other in itertools.combinations(wide, 2)
        if len(one.levels) * len(other.levels) <= _MOST_CELLS_TRIED
    }
    # Chance gives this much to one of the pairs in about one book in twenty.
    notable = max(1 + np.log(len(gains) or 1), _LEAST_GAIN)
    return {
        pair: gains[pair]
        for pair in sorted(gains, key=gains.__getitem__)[::-1]
        if gains[pair] > notable
    }


def _gain(information: Floats, score: Floats) -> float:
    """An interaction's gain in log likelihood, beyond what its two factors explain alone."""
    seen = beyond_margins(information, score)
    return float(seen.log_likelihood(np.array([seen.best_variance()]))[0])


def beyond_margins(information: Floats, score: Floats) -> Observed:
    """What a two-way table's cells say, once each row and each column has its own effect."""
    rows, columns = np.indices(score.shape).reshape(2, -1)
    margins = np.hstack([np.eye(score.shape[0])[rows], np.eye(score.shape[1])[columns]])
    weighted = information.reshape(-1, 1) * margins
    explained = weighted @ np.linalg.pinv(margins.T @ weighted, 1e-10, hermitian=True)
    precision, directions = np.linalg.eigh(np.diag(information.ravel()) - explained @ weighted.T)
    left = directions.T @ (score.ravel() - explained @ (score.ravel() @ margins))
    return Observed(np.maximum(precision, 0), left)
