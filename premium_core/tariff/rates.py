"""Premiums from a rate table."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from premium_core.arrays import Floats
from premium_core.checks import InputError, finite, guarded
from premium_core.tariff.bands import ends_of, is_number
from premium_core.tariff.factors import Factor, as_text, quoted
from premium_core.tariff.interactions import split_name

Columns = Mapping[str, Iterable[Hashable] | Factor]


@dataclass(frozen=True)
class RateTable:
    """A base premium and its relativities: all that is needed to price policies."""

    base: float
    relativities: Mapping[str, Mapping[Hashable, float]]  # by factor, then by level
    groups: frozenset[str]  # the factors whose unknown levels pay 1

    def columns_for(self, name: str, available: Collection[str]) -> tuple[str, ...]:
        """Name the columns that a factor needs: its own, or A and B for the interaction A:B."""
        return split_name(str(name), available) or (name,)

    def levels_of(self, factors: Columns) -> dict[str, Factor]:
        """Find each row's level of each of the tariff's factors.

        A label that matches no level of the tariff is returned unchanged.
        """
        needed = {name: self.columns_for(name, list(factors)) for name in self.relativities}
        names = dict.fromkeys(column for columns in needed.values() for column in columns)
        if missing := [name for name in names if name not in factors]:
            raise InputError("factors", f'has no column "{missing[0]}", which the tariff needs')
        columns = {name: Factor.of(name, factors[name]) for name in names or factors}
        if len({len(factor.codes) for factor in columns.values()}) != 1:
            raise InputError("factors", "must have columns, all of one length")
        return {
            name: self._in_bands(name, columns[name])
            if len(parts) == 1
            else self._crossed(name, *map(columns.__getitem__, parts))
            for name, parts in needed.items()
        }

    def relativities_of(self, name: str, factor: Factor) -> Floats:
        """Each row's relativity, by the levels that `levels_of` found. NaN for an unknown one."""
        known = self.relativities[name]
        return np.asarray(np.array([known.get(x, np.nan) for x in factor.levels])[factor.codes])

    @guarded
    def premium(self, factors: Columns) -> Floats:
        levels = self.levels_of(factors)
        first = next(iter(levels or factors))
        premium = np.full(
            len((levels.get(first) or Factor.of(first, factors[first])).codes), self.base
        )
        for name, factor in levels.items():
            relativities = self.relativities_of(name, factor)
            is_unknown = np.isnan(relativities)
            if is_unknown.any() and name not in self.groups:
                row = int(is_unknown.argmax())
                rule = f"the tariff has no level {quoted(factor.levels[factor.codes[row]])}"
                raise InputError("factors", f"{rule} of {quoted(name)}", (row,))
            premium *= np.where(is_unknown, 1.0, relativities)
        return finite(premium, above=0)

    def _crossed(self, name: str, one: Factor, other: Factor) -> Factor:
        known = [str(level) for level in self.relativities[name]]
        halves = [
            (text[:k], text[k + 1 :])
            for text in known
            for k, mark in enumerate(text)
            if mark == ":"
        ]
        left, right = (
            [
                next(iter(_matches(level, dict.fromkeys(labels))), as_text(level))
                for level in factor.levels
            ]
            for factor, labels in ((one, [a for a, _ in halves]), (other, [b for _, b in halves]))
        )
        pairs, codes = np.unique(one.codes * len(right) + other.codes, return_inverse=True)
        levels = [
            f"{left[pair // len(right)]}:{right[pair % len(right)]}" for pair in pairs.tolist()
        ]
        return Factor(name, levels, codes)

    def _in_bands(self, name: str, factor: Factor) -> Factor:
        known, levels = self.relativities[name], []
        bands = {level: ends for level in known if (ends := ends_of(level))}
        for place, level in enumerate(factor.levels):
            matches = [level] if level in known else _bands_of(level, bands)
            if len(matches) > 1:
                rule = f"the tariff has two bands for {quoted(level)} of {quoted(name)}"
                raise InputError("factors", rule, (int(np.argmax(factor.codes == place)),))
            levels.append(matches[0] if matches else level)
        return Factor.in_order(name, levels, factor.codes)


def _bands_of(level: Any, bands: Mapping[Any, tuple[float, float]]) -> list[Any]:
    if not is_number(level):
        return []
    return [band for band, (low, high) in bands.items() if low <= level < high]


def _matches(level: Any, labels: Collection[str]) -> list[str]:
    """Find the labels, on one side of an interaction, that hold a factor's level.

    An interaction's band may hold several of the factor's own bands.
    """
    if as_text(level) in labels:
        return [as_text(level)]
    bands = {label: ends for label in labels if (ends := ends_of(label))}
    if own := ends_of(level):
        return [band for band, (low, high) in bands.items() if low <= own[0] and own[1] <= high]
    return _bands_of(level, bands)
