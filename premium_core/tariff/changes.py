"""From a tariff's premiums to those that are charged: an overall change, and limits on each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats
from premium_core.checks import InputError, finite, number
from premium_core.tariff.factors import Factor, quoted
from premium_core.tariff.rates import RateTable

MOST_DECIMALS = 12
_HALVINGS = 80
# An overall change that equals the limit must not be refused for its rounding.
_ROUNDING = 1e-12
_FEWEST_DECIMALS, _CENTS = 3, 2
# Rates reproduce a premium if they miss it by less than half a cent, and by a tiny share of it.
_MISS, _SHARE_MISSED = 0.004, 1e-5


class Limits(NamedTuple):
    """The largest rise and fall of a renewal, as shares, and the least that any policy pays."""

    rise: float | None = None
    fall: float | None = None
    minimum: float | None = None

    def applied(self, premiums: Floats, current: Floats) -> Floats:
        """Hold the premiums within the limits. A new policy's current premium is NaN."""
        if self.rise is not None:
            premiums = np.fmin(premiums, (1 + self.rise) * current)
        if self.fall is not None:
            premiums = np.fmax(premiums, (1 - self.fall) * current)
        return np.maximum(premiums, self.minimum or 0.0)


def scale_for(
    premiums: Floats, current: Floats, rate_change: float | None, limits: Limits
) -> float:
    """Find the scale at which the limited premiums total (1 + rate_change) × the current ones.

    Without a rate change the total stays the tariff's. New policies have no part in it.
    """
    is_renewed = ~np.isnan(current)
    new, old = premiums[is_renewed], current[is_renewed]
    total = float(new.sum())
    if rate_change is not None:
        total = (1 + number("the rate change", rate_change, above=-1)) * float(old.sum())
    if limits == Limits():
        return total / float(new.sum())

    low, high = (limits.applied(np.full(len(new), end), old) for end in (0.0, np.inf))
    change, least, most = (float(x / old.sum()) - 1 for x in (total, low.sum(), high.sum()))
    if not least - _ROUNDING <= change <= most + _ROUNDING:
        allowed = f"at least {least:+.1%}" if change < least else f"at most {most:+.1%}"
        reason = f"an overall change of {change:+.1%} is not possible"
        raise InputError("", f"{reason}: the limits on each policy make it {allowed}")
    # The total never falls as the scale rises, so bisection finds it.
    below = float((low / new).min())
    above = total / float(new.sum()) if limits.rise is None else float((high / new).max())
    for _ in range(_HALVINGS):
        middle = (below + above) / 2
        if limits.applied(middle * new, old).sum() < total:
            below = middle
        else:
            above = middle
    return above


@dataclass(frozen=True)
class FinalRates:
    """The rates to charge: a loaded base times the relativities, plus a fixed charge."""

    rates: RateTable
    charge: float
    scale: float = 1.0  # by which the base and the charge have been multiplied
    decimals: int | None = None  # of the relativities, once they are rounded

    @classmethod
    def loaded(cls, rates: RateTable, expense: float, variable: float) -> "FinalRates":
        """Load pure rates with a fixed expense, and with costs that are a share of the premium."""
        return cls(replace(rates, base=rates.base / (1 - variable)), expense / (1 - variable))

    def premiums(self, levels: Mapping[str, Factor], count: int) -> Floats:
        premiums = np.full(count, self.rates.base)
        for name, factor in levels.items():
            premiums *= np.nan_to_num(self.rates.relativities_of(name, factor), nan=1.0)
        return np.asarray(finite(premiums + self.charge, above=0))

    def scaled(self, scale: float) -> "FinalRates":
        rates = replace(self.rates, base=self.rates.base * scale)
        return replace(self, rates=rates, charge=self.charge * scale, scale=self.scale * scale)

    def rounded(self, decimals: int) -> "FinalRates":
        """Round the relativities, and the amounts to as many digits, or else to cents."""
        places = max(_CENTS, decimals - math.floor(math.log10(self.rates.base)))
        relativities = {
            name: {level: round(x, decimals) for level, x in levels.items()}
            for name, levels in self.rates.relativities.items()
        }
        for name, levels in relativities.items():
            if not all(levels.values()):
                raise InputError("", f"a relativity of {quoted(name)} would be rounded to 0")
        rates = replace(self.rates, base=round(self.rates.base, places), relativities=relativities)
        return replace(self, rates=rates, charge=round(self.charge, places), decimals=decimals)

    def rounded_without_loss(self, levels: Mapping[str, Factor], count: int) -> "FinalRates":
        """Round to the fewest decimals that still give these policies their premiums."""
        exact = self.premiums(levels, count)
        allowed = np.minimum(_MISS, _SHARE_MISSED * exact)
        every = [x for one in self.rates.relativities.values() for x in one.values()]
        fewest = max(_FEWEST_DECIMALS, math.ceil(-math.log10(min(every, default=1))) + 1)
        for decimals in range(fewest, MOST_DECIMALS):
            rounded = self.rounded(decimals)
            if (np.abs(rounded.premiums(levels, count) - exact) <= allowed).all():
                return rounded
        return replace(self, decimals=MOST_DECIMALS)
