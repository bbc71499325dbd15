"""A tariff's model: a list of terms, each of which gives its levels' log relativities.

They are offset + basis @ parameters. A plain term has a parameter for each level that is estimated.
With credibility, the parameters of a term have a normal prior with one variance.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats, Mask
from premium_core.tariff.factors import Factor, size_of
from premium_core.tariff.places import Places

_MOST_DIRECTIONS = 32
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Term:
    """One factor's log relativities, as a linear function of its parameters."""

    name: str
    basis: Floats  # a row for each level, and a column for each parameter
    offset: Floats  # for each level
    base: int  # the level that the others are measured against
    is_signed: Mask  # the parameters that must not be negative
    is_penalised: bool = False

    @property
    def contrasts(self) -> Floats:
        """How each level's difference from the base level depends on the parameters."""
        return np.asarray(self.basis - self.basis[self.base])

    def holding(self, relativities: Mapping[int, float]) -> "Term":
        """Return the term with some levels fixed at given relativities to the base level."""
        basis, offset, places = self.basis.copy(), self.offset.copy(), list(relativities)
        basis[places], offset[places] = basis[self.base], np.log(list(relativities.values()))
        used = basis.any(axis=0)
        return Term(
            self.name, basis[:, used], offset, self.base, self.is_signed[used], self.is_penalised
        )


def _term(name: str, basis: Floats, base: int, is_penalised: bool, signed: int = 0) -> Term:
    is_signed = np.arange(basis.shape[1]) < signed
    return Term(name, basis, np.zeros(len(basis)), base, is_signed, is_penalised)


def plain(name: str, base: int, is_estimated: Mask) -> Term:
    """Make a term with a free parameter for each estimated level. The others stay at 1."""
    is_free = is_estimated & (np.arange(len(is_estimated)) != base)
    return _term(name, np.eye(len(is_free))[:, is_free], base, is_penalised=False)


def independent(name: str, base: int, levels: int) -> Term:
    """Make a term whose levels are each shrunk towards the average of all."""
    return _term(name, np.eye(levels), base, is_penalised=True)


def in_steps(factor: Factor, base: int, direction: int, has_claim: Mask | None = None) -> Term:
    """Make a term whose parameters are the steps between neighbouring levels.

    A `direction` of 1 or -1 fixes their sign, and 0 leaves it free. For the plain fit, give
    `has_claim`: a level without a claim then joins its neighbour.
    """
    size = len(factor.levels)
    is_ordered = np.array([size_of(level) is not None for level in factor.levels])
    if not is_ordered.any():  # words are taken in their sorted order
        is_ordered[:] = True
    is_estimated = np.ones(size, dtype=bool) if has_claim is None else has_claim
    starts = np.flatnonzero(is_ordered & is_estimated)[1:]
    steps = (np.arange(size)[:, None] >= starts).astype(np.float64)
    # A word among the numbers, such as "unknown", has an effect of its own beside the base level.
    steps[~is_ordered] = steps[base if is_ordered[base] else np.count_nonzero(is_ordered) // 2]
    words = np.eye(size)[:, ~is_ordered & is_estimated] * np.sqrt(max(len(starts), 1))
    basis = np.hstack([steps * (direction or 1), words])
    signed = len(starts) if direction else 0
    return _term(factor.name, basis - basis[base], base, has_claim is None, signed)


class Directions(NamedTuple):
    """A factor's basis, centred by weight and turned to its principal axes."""

    basis: Floats
    sizes: Floats  # each column's variance over the weights


def smooth_basis(one: Directions, other: Directions) -> Floats:
    """Cross two factors' bases, so that each cell leans on its neighbours both ways.

    Only the largest directions are kept. The data would shrink the others to almost nothing.
    """
    basis = np.kron(one.basis, other.basis)
    sizes = np.kron(one.sizes, other.sizes)
    least = np.sort(sizes)[-min(_MOST_DIRECTIONS, len(sizes))] if len(sizes) else 0.0
    return np.asarray(basis[:, sizes >= least * (1 - _ROUNDING)])


def directions(factor: Factor, weights: Floats, *, is_ordered: bool) -> Directions:
    basis = in_steps(factor, 0, 0).basis if is_ordered else np.eye(len(weights))
    shares = weights / weights.sum()
    centred = basis - shares @ basis
    sizes, axes = np.linalg.eigh(centred.T * shares @ centred)
    return Directions(centred @ axes[:, sizes > _ROUNDING], sizes[sizes > _ROUNDING])


def with_prior(name: str, basis: Floats, base: int = 0) -> Term:
    return _term(name, basis, base, is_penalised=True)


class Terms:
    """The terms side by side, after one parameter for the base premium.

    If the group is on a map, the last term is its surface, which has no levels of its own.
    """

    def __init__(self, terms: Sequence[Term], group: Factor | None = None) -> None:
        surface = np.zeros((len(group.levels) if group else 0, 0))
        if isinstance(group, Places):
            surface = group.surface
            terms = [*terms, with_prior(group.map_name, surface[:0])]
        self.terms, self.surface = terms, surface
        every = [_term("Base", np.ones((1, 1)), 0, is_penalised=False), *terms]
        levels, parameters = (
            _slices([term.basis.shape[axis] for term in every]) for axis in (0, 1)
        )
        self.levels, self.parameters = levels[1:], parameters[1:]
        self.basis = np.zeros((levels[-1].stop, parameters[-1].stop))
        for term, rows, columns in zip(every, levels, parameters, strict=True):
            self.basis[rows, columns] = term.basis
        self.of_surface = slice(parameters[-1].stop - surface.shape[1], None)
        self.offset = np.concatenate([term.offset for term in every])
        self.is_signed = np.concatenate([term.is_signed for term in every])

    def with_levels(self) -> list[tuple[Term, slice, slice]]:
        """Each term that has levels, with the places of its levels and of its parameters."""
        placed = zip(self.terms, self.levels, self.parameters, strict=True)
        return [(term, rows, own) for term, rows, own in placed if len(term.basis)]

    def log_relativities(self, parameters: Floats) -> Floats:
        return self.offset + self.basis @ parameters

    def of_levels(self, matrix: Floats) -> Floats:
        """Convert a quadratic form in the levels to one in the parameters."""
        return np.asarray(self.basis.T @ matrix @ self.basis)

    def best_within_signs(self, curvature: Floats, target: Floats) -> Floats:
        """Minimise ½ b′ curvature b − target′ b, with no signed parameter below 0."""
        if not self.is_signed.any():
            return np.asarray(np.linalg.solve(curvature, target), dtype=np.float64)
        from scipy.optimize import nnls

        signed, free = self.is_signed, ~self.is_signed
        coupling = curvature[np.ix_(free, signed)]
        solved = np.linalg.solve(
            curvature[np.ix_(free, free)], np.column_stack([coupling, target[free]])
        )
        reduced = curvature[np.ix_(signed, signed)] - coupling.T @ solved[:, :-1]
        root = np.linalg.cholesky(reduced)
        best = np.zeros(len(target))
        best[signed] = nnls(
            root.T, np.linalg.solve(root, target[signed] - coupling.T @ solved[:, -1])
        )[0]
        best[free] = solved[:, -1] - solved[:, :-1] @ best[signed]
        return best


def _slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in itertools.pairwise(itertools.accumulate(sizes, initial=0))]
