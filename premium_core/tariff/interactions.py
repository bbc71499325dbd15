"""An interaction A:B, which is one more factor with a level a:b for each pair of levels."""

import itertools
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats, Integers, Mask
from premium_core.checks import InputError
from premium_core.tariff.bands import band_labels, ends_of
from premium_core.tariff.cells import Design
from premium_core.tariff.factors import Factor, as_text
from premium_core.tariff.variances import Observed

MOST_BANDS, _WIDER_BANDS = 12, 5  # forty bands by forty would leave each cell a claim or two
_SMOOTH_BANDS = 16
_MOST_CELLS_TRIED = 400
_LEAST_GAIN = 2.0  # in log likelihood


def split_name(name: str, known: Collection[str]) -> tuple[str, str] | None:
    """Split a name such as "A:B" into two known factors. None if it is no such name."""
    halves = (
        (name[:k].strip(), name[k + 1 :].strip()) for k, mark in enumerate(name) if mark == ":"
    )
    return next(((a, b) for a, b in halves if a in known and b in known and a != b), None)


class Side(NamedTuple):
    """A factor as an interaction takes it, with its many bands merged into a few wide ones."""

    name: str
    labels: list[str]
    places: Integers  # of the factor's own levels, among these

    def of(self, factor: Factor) -> Factor:
        return Factor(self.name, self.labels, self.places[factor.codes])


def widened(factor: Factor, weights: Floats, *, is_smooth: bool = False) -> Side:
    """A factor with few bands keeps its levels. A smooth interaction can afford more of them."""
    most, wider = (_SMOOTH_BANDS, _SMOOTH_BANDS) if is_smooth else (MOST_BANDS, _WIDER_BANDS)
    bands = [ends for level in factor.levels if (ends := ends_of(level))]
    labels = list(map(as_text, factor.levels))
    if len(bands) <= most:
        return Side(factor.name, labels, np.arange(len(labels)))
    below = np.cumsum(factor.sums(weights)[: len(bands)])
    shares = np.arange(1, wider) / wider
    firsts = np.unique(np.abs(below[:-1, None] / below[-1] - shares).argmin(axis=0)) + 1
    wide = band_labels([bands[first][0] for first in firsts])
    places = np.searchsorted(firsts, np.arange(len(bands)), side="right")
    words = labels[len(bands) :]
    return Side(factor.name, wide + words, np.append(places, len(wide) + np.arange(len(words))))


class Interaction:
    """Two factors crossed into one.

    It has a level for every pair of their levels, even a pair that no row has, since a new policy
    may. `factors` must hold the two.
    """

    def __init__(self, one: Side, other: Side, factors: Sequence[Factor]) -> None:
        self.sides, self.names = (one, other), (one.name, other.name)
        self.shape, self.places = (len(one.labels), len(other.labels)), (one.places, other.places)
        by_name = {factor.name: factor for factor in factors}
        left, right = (side.of(by_name[side.name]) for side in self.sides)
        levels = [f"{a}:{b}" for a in one.labels for b in other.labels]
        self.factor = Factor(":".join(self.names), levels, left.codes * self.shape[1] + right.codes)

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
    pairs: Sequence[tuple[str, str]], factors: Sequence[Factor], weights: Floats, *, is_smooth: bool
) -> list[Interaction]:
    by_name = {factor.name: factor for factor in factors}
    for pair in pairs:
        if len(set(pair)) != 2 or not by_name.keys() >= set(pair):
            raise InputError("interactions", f'"{":".join(pair)}" must join two of the factors')
    if len(set(map(frozenset, pairs))) < len(pairs):
        raise InputError("interactions", "name the same two factors twice")
    names = {name for pair in pairs for name in pair}
    sides = {name: widened(by_name[name], weights, is_smooth=is_smooth) for name in names}
    return [Interaction(sides[one], sides[other], factors) for one, other in pairs]


def promising(
    factors: Sequence[Factor],
    information: Floats,
    score: Floats,
    basis_of: Callable[[Factor, Factor], Floats] | None = None,
) -> list[tuple[str, str]]:
    """Find the pairs whose interaction would raise the likelihood notably, the best first.

    It needs no refit: each row's `information` and `score` at the present fit show the gain.
    `basis_of` gives a pair's basis, if its cells are not independent.
    """
    design = Design(factors, len(score))
    tables = design.cross_sums(information), design.cross_sums(score)
    gains, placed = {}, zip(factors, design.columns[1:], strict=True)
    for (one, rows), (other, columns) in itertools.combinations(placed, 2):
        sizes = len(one.levels), len(other.levels)
        if min(sizes) > 1 and sizes[0] * sizes[1] <= _MOST_CELLS_TRIED:
            basis = basis_of(one, other) if basis_of else None
            seen = beyond_margins(tables[0][rows, columns], tables[1][rows, columns], basis)
            gains[one.name, other.name] = seen.log_likelihood(np.array([seen.best_variance()]))[0]
    # Chance gives this much to one of the pairs in about one book in twenty.
    notable = max(1 + np.log(len(gains) or 1), _LEAST_GAIN)
    return [pair for pair in sorted(gains, key=gains.__getitem__)[::-1] if gains[pair] > notable]


def beyond_margins(information: Floats, score: Floats, basis: Floats | None = None) -> Observed:
    """What a two-way table says of a basis, once each row and each column has its own effect."""
    rows, columns = np.indices(score.shape).reshape(2, -1)
    margins = np.hstack([np.eye(score.shape[0])[rows], np.eye(score.shape[1])[columns]])
    weights, basis = information.reshape(-1, 1), np.eye(score.size) if basis is None else basis
    inverse = np.linalg.pinv(margins.T @ (weights * margins), 1e-10, hermitian=True)
    left = basis - margins @ (inverse @ (margins.T @ (weights * basis)))
    precision, directions = np.linalg.eigh(left.T @ (weights * left))
    return Observed(np.maximum(precision, 0), directions.T @ (score.ravel() @ left))
