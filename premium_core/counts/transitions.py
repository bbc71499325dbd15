"""How drivers move between the levels of a bonus-malus scale."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats, Integers
from premium_core.checks import InputError, number, refuse_where, whole_numbers

MAX_LEVELS = 200
_MOST_OUTCOMES = 2_500
# Floors that keep every move possible, so that the elimination never divides by 0.
_LEAST_FREQUENCY = 1e-100
_LEAST_CHANCE = 1e-150


@dataclass(frozen=True, eq=False)
class Transitions:
    """Next year's level, for each level and each outcome of a year.

    An outcome is a number of claims of each kind. The last number of a kind means "or more".
    """

    table: Integers  # a row for each level, a column for each outcome
    kinds: tuple[tuple[int, float], ...]  # each kind's number of counts, and share of the claims

    @classmethod
    def read(
        cls, rules: ArrayLike, second_rules: ArrayLike | None, second_share: float | None
    ) -> "Transitions":
        first = _read_rules("rules", rules)
        if second_rules is None and second_share is None:
            return cls(first, ((first.shape[1], 1.0),))
        if second_rules is None:
            raise InputError("second_rules", "is required with second_share")
        if second_share is None:
            raise InputError("second_share", "is required with second_rules")
        second = _read_second_rules(second_rules, first)
        share = number("second_share", second_share, at_least=0, at_most=1)
        if share in (0, 1):
            return cls.read(second if share else first, None, None)
        # A year with one kind follows that kind's rules. With both, it takes the worse level.
        levels = np.maximum(first[:, :, None], second[:, None, :])
        levels[:, :, 0], levels[:, 0, :] = first, second
        kinds = (first.shape[1], 1 - share), (second.shape[1], share)
        return cls(levels.reshape(len(first), -1), kinds)

    @property
    def levels(self) -> int:
        return len(self.table)

    def lasting_levels(self) -> Integers:
        """The levels that can be reached from everywhere: the chain's one closed class."""
        reach = np.eye(self.levels)
        reach[np.arange(self.levels)[:, None], self.table] = 1
        for _ in range(self.levels.bit_length()):
            reach = np.minimum(reach @ reach, 1)
        lasting = np.flatnonzero(reach.all(axis=0))
        if not lasting.size:
            rule = (
                "have no single stationary distribution: where drivers end depends on their start"
            )
            raise InputError("rules", rule)
        return lasting

    def within(self, closed_class: Integers) -> "Transitions":
        return replace(self, table=np.searchsorted(closed_class, self.table[closed_class]))

    def matrices(self, frequencies: Floats) -> Floats:
        """The chance of each move: an array by level, next level and claim frequency."""
        chances = np.ones((1, len(frequencies)))
        for counts, share in self.kinds:
            of_kind = _poisson(counts, share * frequencies)
            chances = (chances[:, None] * of_kind).reshape(-1, len(frequencies))
        moves = np.zeros((self.levels, self.levels, len(frequencies)))
        for targets, chance in zip(self.table.T, chances, strict=True):
            moves[np.arange(self.levels), targets] += np.maximum(chance, _LEAST_CHANCE)
        return moves

    def stationary(self, frequencies: Floats) -> Floats:
        """The stationary law for each frequency, by Grassmann–Taksar–Heyman elimination.

        It never subtracts, so that even a tiny share keeps its digits.
        """
        moves = self.matrices(frequencies)
        leaving = np.ones((self.levels, len(frequencies)))
        for k in range(self.levels - 1, 0, -1):
            leaving[k] = np.maximum(moves[k, :k].sum(axis=0), 1e-300)
            for target in np.flatnonzero(moves[k, :k].any(axis=1)):
                moves[:k, target] += moves[:k, k] * (moves[k, target] / leaving[k])
        law = np.zeros((self.levels, len(frequencies)))
        law[0] = 1
        for k in range(1, self.levels):
            law[k] = (law[:k] * moves[:k, k]).sum(axis=0) / leaving[k]
            law /= law.sum(axis=0)
        return law.T


def _poisson(counts: int, frequencies: Floats) -> Floats:
    """The chance of each count from 0, the last meaning "or more"."""
    from scipy.special import gammainc, gammaln

    theta, claims = np.maximum(frequencies, _LEAST_FREQUENCY), np.arange(counts)[:, None]
    chance = np.exp(claims * np.log(theta) - theta - gammaln(claims + 1))
    chance[-1] = gammainc(counts - 1, theta)
    return np.asarray(chance)


def _read_rules(argument: str, rules: ArrayLike) -> Integers:
    table = whole_numbers(argument, rules)
    if table.ndim != 2 or min(table.shape) < 2:
        raise InputError(argument, "needs a row for each level and a column for each claim count")
    if max(table.shape) > MAX_LEVELS:
        raise InputError(argument, f"must have at most {MAX_LEVELS} levels and claim counts")
    rule = f"must be a level from 0 to {len(table) - 1}"
    refuse_where(argument, table >= len(table), rule, table)
    return table.astype(np.intp)


def _read_second_rules(rules: ArrayLike, first: Integers) -> Integers:
    argument = "second_rules"
    given = whole_numbers(argument, rules)
    if given.ndim == 2 and len(given) != len(first):
        rule = f"must have a row for each of the {len(first)} levels of rules, found {len(given)}"
        raise InputError(argument, rule, (min(len(given) - 1, len(first)), 0))
    second = _read_rules(argument, given)
    rule = "must be the level that rules gives after a year without a claim"
    refuse_where(argument, second[:, :1] != first[:, :1], rule, given[:, :1])
    if first.shape[1] * second.shape[1] > _MOST_OUTCOMES:
        rule = f"and rules have more than {_MOST_OUTCOMES:,} pairs of claim counts"
        raise InputError(argument, rule)
    return second
