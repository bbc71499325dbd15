"""Rows pooled into tariff cells, and the sums over levels that a fit needs."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from premium_core.arrays import Floats, Integers, factorize, sums
from premium_core.tariff.factors import Factor

# A joint factor's indicator matrix is dense, with a row for each combination of levels.
_MOST_JOINT_LEVELS = 300
# A cell's code must fit in a 64-bit integer.
_MOST_CODES = 2**62


def pool_rows(factors: Sequence[Factor], rows: int) -> tuple[Integers, Integers]:
    """Each row's cell, and each cell's first row."""
    cell, size = np.zeros(rows, dtype=np.intp), 1
    for factor in factors:
        if size * len(factor.levels) > _MOST_CODES:
            cell, size = factorize(cell)[0], rows
        cell *= len(factor.levels)
        cell += factor.codes
        size *= len(factor.levels)
    return factorize(cell)


class _JointFactor:
    """Several small factors combined into one, so that one pass over the cells sums them all."""

    def __init__(self, factors: Sequence[Factor], columns: Sequence[slice], cells: int) -> None:
        sizes = [len(factor.levels) for factor in factors]
        self.size, self.codes = math.prod(sizes), np.zeros(cells, dtype=np.intp)
        for factor in factors:
            self.codes = self.codes * len(factor.levels) + factor.codes
        self.columns = np.concatenate([np.arange(one.start, one.stop) for one in columns])
        levels = np.unravel_index(np.arange(self.size), sizes)
        self.indicators = np.hstack(
            [np.eye(size)[k] for size, k in zip(sizes, levels, strict=True)]
        )

    def in_terms_of(self, basis: Floats | None) -> tuple[Integers, Floats]:
        """The columns of X, or of X basis, that these factors fill; and each combination's row.

        No column of the basis may belong to two factors.
        """
        if basis is None:
            return self.columns, self.indicators
        own = basis[self.columns]
        used = np.flatnonzero(own.any(axis=0))
        return used, self.indicators @ own[:, used]


class Design:
    """The design matrix X of the cells, which is multiplied without ever being stored.

    It has a row for each cell. Its columns indicate the base, then every level of every factor.
    """

    def __init__(self, factors: Sequence[Factor], cells: int) -> None:
        self.factors = [Factor("Base", [""], np.zeros(cells, dtype=np.intp)), *factors]
        starts = itertools.accumulate((len(f.levels) for f in self.factors), initial=0)
        self.columns = [slice(*ends) for ends in itertools.pairwise(starts)]
        self.width, self._cells = self.columns[-1].stop, cells

    @cached_property
    def _joint_factors(self) -> list[_JointFactor]:
        # The table of two joint factors should have no more entries than there are cells.
        largest = min(math.isqrt(self._cells), _MOST_JOINT_LEVELS)
        sizes = [len(f.levels) for f in self.factors]
        members: list[list[int]] = []
        for k in sorted(range(len(sizes)), key=lambda k: -sizes[k]):
            room = (
                one
                for one in members
                if sizes[k] == 1 or math.prod(sizes[j] for j in [*one, k]) <= largest
            )
            if (joint := next(room, None)) is None:
                members.append([k])
            else:
                joint.append(k)
        return [
            _JointFactor(
                [self.factors[k] for k in one], [self.columns[k] for k in one], self._cells
            )
            for one in members
        ]

    def times(self, by_level: Floats) -> Floats:
        """X times a figure for each level."""
        by_joint_factor = (
            (joint.indicators @ by_level[joint.columns])[joint.codes]
            for joint in self._joint_factors
        )
        return np.asarray(sum(by_joint_factor))

    def sums(self, by_cell: Floats) -> Floats:
        """X′ times a figure for each cell."""
        found = np.empty(self.width)
        for joint in self._joint_factors:
            found[joint.columns] = sums(joint.codes, by_cell, joint.size) @ joint.indicators
        return found

    def cross_sums(self, by_cell: Floats, basis: Floats | None = None) -> Floats:
        """X′ diag(by_cell) X; or with X basis in the place of X, if a basis is given."""
        size = self.width if basis is None else basis.shape[1]
        matrix = np.zeros((size, size))
        parts = [(joint, *joint.in_terms_of(basis)) for joint in self._joint_factors]
        for one, columns, rows in parts:
            weighted = rows.T * sums(one.codes, by_cell, one.size)
            matrix[np.ix_(columns, columns)] = weighted @ rows
        for (one, columns, rows), (other, others, their_rows) in itertools.combinations(parts, 2):
            table = sums(one.codes * other.size + other.codes, by_cell, one.size * other.size)
            block = rows.T @ table.reshape(one.size, other.size) @ their_rows
            matrix[np.ix_(columns, others)] = block
            matrix[np.ix_(others, columns)] = block.T
        return matrix

    def level_at(self, column: int) -> tuple[str, object]:
        place = next(k for k, columns in enumerate(self.columns) if column < columns.stop)
        factor = self.factors[place]
        return factor.name, factor.levels[column - self.columns[place].start]


def two_way(one: Factor, other: Factor, figures: Floats) -> Floats:
    """Sum the figures in a table, by the levels of two factors."""
    shape = len(one.levels), len(other.levels)
    return sums(one.codes * shape[1] + other.codes, figures, shape[0] * shape[1]).reshape(shape)


@dataclass(frozen=True, eq=False)
class Cells:
    """The data of a fit, pooled into parts.

    A cell is a combination of levels, and a part is the rows of one cell that share a group.
    Without a group, the parts are the cells. `weight`, `mean` and `squares` have an entry for each
    part.
    """

    design: Design
    cell: Factor  # of each part
    group: Factor | None
    weight: Floats
    mean: Floats
    squares: Floats  # weighted, about the part's own mean
    part: Integers  # of each row
    row_values: Floats
    row_weights: Floats

    @classmethod
    def of(
        cls, values: Floats, weights: Floats, factors: Sequence[Factor], groups: Factor | None
    ) -> "Cells":
        """Pool the rows. Every weight must be above 0."""
        part, members = pool_rows(factors, len(values))
        design = Design([factor.at(members) for factor in factors], len(members))
        cell = Factor("", list(range(len(members))), np.arange(len(members)))
        if groups:
            cell = cell.at(part)
            part, members = pool_rows([cell, groups], len(values))
            cell, groups = cell.at(members), groups.at(members)
        weight = sums(part, weights)
        mean = sums(part, weights * values) / weight
        squares = sums(part, weights * (values - mean[part]) ** 2)
        return cls(design, cell, groups, weight, mean, squares, part, values, weights)

    def with_factors(self, factors: Sequence[Factor]) -> "Cells":
        """The same cells under other factors, each of which has a code for each cell."""
        return replace(self, design=Design(factors, len(self.cell.levels)))

    @property
    def rows(self) -> int:
        return len(self.part)

    def by_cell(self, by_part: Floats) -> Floats:
        return self.cell.sums(by_part) if self.group else by_part

    def by_level(self, by_part: Floats) -> Floats:
        return self.design.sums(self.by_cell(by_part))

    def by_level_and_group(self, by_part: Floats) -> Floats:
        assert self.group is not None
        factors = (factor.at(self.cell.codes) for factor in self.design.factors)
        return np.vstack([two_way(factor, self.group, by_part) for factor in factors])

    def spread(self, by_level: Floats) -> Floats:
        """For each part, the sum of its levels' figures."""
        by_cell = self.design.times(by_level)
        return by_cell[self.cell.codes] if self.group else by_cell
