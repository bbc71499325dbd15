"""Each policy's premium for a year of cover."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from premium_addin.cells.numbers import Decimal
from premium_addin.options.values import Number
from premium_addin.quoting.renewals import Renewals, counted
from premium_addin.reading.sources.sheet import Cells
from premium_addin.reading.tables.table import Table
from premium_addin.saved.tariff import LOADINGS, SavedTariff
from premium_core import InputError
from premium_core.arrays import Floats, Mask
from premium_core.tariff.changes import MOST_DECIMALS, FinalRates, Limits, scale_for
from premium_core.tariff.factors import Factor, quoted

_LARGEST_CHANGE = 3  # a change of 4 is far more likely meant as 4% than as 400%
_ROUNDING = 1e-12  # relative; a premium this close to a limit is not held by it
_LIMIT = Number(bounds={"at_least": 0, "at_most": _LARGEST_CHANGE})
_FIGURES = {
    "rate_change": Number(bounds={"above": -1, "at_most": _LARGEST_CHANGE}),
    "max_change": _LIMIT,
    "max_rise": _LIMIT,
    "max_fall": Number(bounds={"at_least": 0, "at_most": 1}),
    "min_premium": Number(bounds={"above": 0}),
    "round": Number(bounds={"at_least": 0, "at_most": MOST_DECIMALS}),
}


class Changes(NamedTuple):
    """What the user asks of a renewal."""

    current: str | None = None  # the column of current premiums
    rate_change: float | None = None
    limits: Limits = Limits()
    decimals: int | None = None  # to which the relativities are rounded before they are charged

    @classmethod
    def read(
        cls, current: str | None, given: Mapping[str, Any], named: Callable[[str], str]
    ) -> "Changes":
        """Read the figures, given by option. `named` is what a refusal calls one."""
        found = {
            name: kind.read(named(name), given[name])
            for name, kind in _FIGURES.items()
            if given.get(name) is not None
        }
        both, decimals = found.get("max_change"), found.get("round")
        if decimals is not None and decimals % 1:
            raise InputError(named("round"), f"must be a whole number, found {decimals:g}")
        limits = Limits(
            found.get("max_rise", both), found.get("max_fall", both), found.get("min_premium")
        )
        changes = found.get("rate_change"), limits.rise, limits.fall
        if current is None and any(change is not None for change in changes):
            reason = "a rate change, or a limit on each change, needs the current premiums"
            raise InputError("", reason)
        return cls(current, changes[0], limits, None if decimals is None else int(decimals))


@dataclass(frozen=True, eq=False)
class Quotes:
    """The rated policies: their own columns, and their new and current premiums."""

    own_columns: dict[str, Cells]  # as they were typed
    main_headings: list[str]  # of those, the first column, the current premiums and the factors
    levels: dict[str, Factor]  # the tariff's
    premiums: Floats
    current: Floats | None  # NaN for a new policy
    technical: Floats  # by the tariff and its loadings alone
    final: FinalRates
    limits: Limits
    is_held: Mask  # whether a limit made the premium differ from the final rates'
    notes: list[str]

    def new_columns(self) -> dict[str, Floats]:
        change = {} if self.current is None else {"Change": self.premiums / self.current - 1}
        return {"Premium": self.premiums} | change


def rate(
    tariff: SavedTariff,
    table: Table,
    changes: Changes,
    decimal: Decimal | None = None,
    *,
    skips_hidden: bool = False,
) -> Quotes:
    """Rate each policy by the tariff, with its loadings, then apply the changes asked for."""
    policies = Renewals(table, tariff, decimal, skips_hidden=skips_hidden)
    levels, count = policies.levels(), len(policies.rows)
    for name, factor in levels.items():
        _check_levels(policies, tariff, name, factor)
    final = tariff.loaded()
    technical = final.premiums(levels, count)
    current = None if changes.current is None else policies.current_premiums(changes.current)
    limits = changes.limits._replace(minimum=changes.limits.minimum or tariff.minimum)

    if changes.decimals is not None:
        final = final.rounded(changes.decimals)
    if current is not None:
        unscaled = final.premiums(levels, count)
        final = final.scaled(scale_for(unscaled, current, changes.rate_change, limits))
    if changes.decimals is not None:
        final = final.rounded(changes.decimals)
    by_rates = final.premiums(levels, count)
    premiums = limits.applied(by_rates, np.full(count, np.nan) if current is None else current)
    is_held = np.abs(premiums / by_rates - 1) > _ROUNDING

    own = policies.own_columns()
    heading_of = dict(zip((field.column for field in table.fields), own, strict=True))
    names = filter(None, [changes.current, *policies.columns_needed()])
    main = [table.fields[0], *map(table.field, names)]
    headings = list(dict.fromkeys(heading_of[field.column] for field in main if field))
    quotes = Quotes(own, headings, levels, premiums, current, technical, final, limits, is_held, [])
    notes = [*policies.notes, _what_was_rated(tariff, count), *_effects(quotes, changes)]
    return replace(quotes, notes=notes)


def _check_levels(policies: Renewals, tariff: SavedTariff, name: str, factor: Factor) -> None:
    """Refuse a level that the tariff lacks, unless it is a new group."""
    is_unknown = np.isnan(tariff.rates.relativities_of(name, factor))
    if not is_unknown.any():
        return
    level = quoted(factor.levels[factor.codes[is_unknown.argmax()]])
    if name not in tariff.rates.groups:
        is_only_one = len(np.unique(factor.codes[is_unknown])) == 1
        others = "" if is_only_one else ", and lacks other levels too"
        raise policies.refusal(is_unknown, f'the tariff has no level {level} of "{name}"{others}')
    count = counted(np.count_nonzero(is_unknown))
    policies.notes.append(f'A new "{name}", such as {level}, has the relativity 1 for {count}.')


def _what_was_rated(tariff: SavedTariff, count: int) -> str:
    loaded = [f"{LOADINGS[name].lower()} {x:g}" for name, x in tariff.loadings.items() if x]
    return (
        f"Rated {counted(count)} for a year of cover by {tariff.name}, with "
        f"{len(tariff.selections)} selection(s) and {', '.join(loaded) or 'no loadings'}."
    )


def _effects(quotes: Quotes, changes: Changes) -> list[str]:
    """Say what the rate change and the limits did."""
    notes, current, (rise, fall, minimum) = [], quotes.current, quotes.limits
    is_least = quotes.is_held & (quotes.premiums == minimum)
    if current is not None:
        is_renewed, total = ~np.isnan(current), float(np.nansum(current))
        before, after = (float(x[is_renewed].sum()) for x in (quotes.technical, quotes.premiums))
        said = f"The total premium goes from {total:,.2f} to {after:,.2f}"
        notes.append(f"{said}, or by {after / total - 1:+z.2%}.")
        if changes.rate_change is not None:
            said = "The tariff by itself would have changed it"
            notes.append(f"{said} by {before / total - 1:+z.2%}.")
        if abs(quotes.final.scale - 1) > _ROUNDING:
            notes.append(f"The final rates are the tariff's times {quotes.final.scale:.6f}.")
    if ends := [f"{sign}{x:.1%}" for sign, x in (("+", rise), ("-", fall)) if x is not None]:
        limit = f"±{rise:.1%}" if rise == fall else " and ".join(ends)
        held = counted(np.count_nonzero(quotes.is_held & ~is_least))
        notes.append(f"The limit of {limit} holds back {held}.")
    if minimum is not None:
        notes.append(f"The minimum of {minimum:,.10g} raises {counted(is_least.sum())}.")
    if current is not None and (new := np.count_nonzero(np.isnan(current))):
        notes.append(f"Those totals leave out {counted(new)} with no current premium.")
    return notes
