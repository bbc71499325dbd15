"""Each policy's premium for a year of cover."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from premium_addin.cells.factors import as_numbers
from premium_addin.cells.numbers import Decimal
from premium_addin.cells.text import label_key, shown, total_of
from premium_addin.options.values import Number
from premium_addin.reading.sources.sheet import Cells, is_filled
from premium_addin.reading.tables.columns import Numbers
from premium_addin.reading.tables.places import Places
from premium_addin.reading.tables.table import Table
from premium_addin.saved.tariff import LOADINGS, SavedTariff
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask
from premium_core.checks import finite
from premium_core.tariff.bands import ends_of
from premium_core.tariff.changes import charged
from premium_core.tariff.factors import BLANK_LEVEL, Factor, quoted

_LARGEST_CHANGE = 3  # a change of 4 is far more likely meant as 4% than as 400%
_ROWS_SAMPLED = 2000
_ROUNDING = 1e-12  # a change this close to the limit counts as held at it


class Changes(NamedTuple):
    """What the user asks of a renewal."""

    current: str | None = None  # the column of current premiums
    rate_change: float | None = None
    max_change: float | None = None

    @classmethod
    def read(
        cls, current: str | None, rate_change: Any, max_change: Any, names: tuple[str, str]
    ) -> "Changes":
        """Read the two changes as shares. `names` are what a refusal calls them."""
        share = Number(bounds={"above": -1, "at_most": _LARGEST_CHANGE})
        figures = (
            None if x is None else share.read(name, x)
            for name, x in zip(names, (rate_change, max_change), strict=True)
        )
        return cls(current, *figures)


@dataclass(frozen=True, eq=False)
class Quotes:
    """The rated policies: their own columns, and their new and current premiums."""

    own_columns: dict[str, Cells]  # as they were typed
    main_headings: list[str]  # of those, the first column, the current premiums and the factors
    factors: list[Factor]  # with the tariff's levels
    premiums: Floats
    current: Floats | None  # NaN for a new policy
    notes: list[str]

    def new_columns(self) -> dict[str, Floats]:
        change = {} if self.current is None else {"Change": self.premiums / self.current - 1}
        return {"Premium": self.premiums} | change


def rate(
    tariff: SavedTariff, table: Table, changes: Changes, decimal: Decimal | None = None
) -> Quotes:
    """Rate each policy by the tariff, with its loadings, then apply the changes asked for."""
    if changes.current is None and (
        changes.rate_change is not None or changes.max_change is not None
    ):
        raise InputError("", "a rate change, or a limit on each change, needs the current premiums")
    notes: list[str] = []
    policies = _Policies(table, tariff, decimal, notes)
    premiums, factors = np.full(len(policies.rows), tariff.rates.base), []
    headings = [*tariff.rates.relativities, *(field.name for field in table.fields)]
    needed = (
        column
        for name in tariff.rates.relativities
        for column in tariff.rates.columns_for(name, headings)
    )
    columns = {name: policies.factor(name, tariff) for name in dict.fromkeys(needed)}
    for name, factor in tariff.rates.levels_of(columns).items() if columns else ():
        known = tariff.rates.relativities[name]
        relativities = np.array([known.get(level, np.nan) for level in factor.levels])
        if (is_unknown := np.isnan(relativities)[factor.codes]).any():
            level = quoted(factor.levels[factor.codes[is_unknown.argmax()]])
            if name not in tariff.rates.groups:
                is_only_one = len(np.unique(factor.codes[is_unknown])) == 1
                others = "" if is_only_one else ", and lacks other levels too"
                raise policies.refusal(
                    is_unknown, f'the tariff has no level {level} of "{name}"' + others
                )
            count = np.count_nonzero(is_unknown)
            notes.append(
                f'A new "{name}", such as {level}, has the relativity 1 for {_counted(count)}.'
            )
        premiums *= np.nan_to_num(relativities, nan=1.0)[factor.codes]
        factors.append(factor)
    premiums = finite(tariff.gross(premiums), above=0)

    loaded = [
        f"{LOADINGS[name].lower()} {figure:g}" for name, figure in tariff.loadings.items() if figure
    ]
    notes.append(
        f"Rated {_counted(len(premiums))} for a year of cover by {tariff.name}, with "
        f"{len(tariff.overrides)} override(s) and {', '.join(loaded) or 'no loadings'}."
    )
    current = None if changes.current is None else policies.current_premiums(changes.current)
    if current is not None:
        premiums = _charged(premiums, current, changes, notes)
    own = policies.own_columns()
    heading_of = dict(zip((field.column for field in table.fields), own, strict=True))
    main = [table.fields[0], *map(table.field, filter(None, [changes.current, *columns]))]
    main_headings = list(dict.fromkeys(heading_of[field.column] for field in main if field))
    return Quotes(own, main_headings, factors, premiums, current, notes)


def _counted(policies: int | np.integer) -> str:
    return "1 policy" if policies == 1 else f"{policies:,} policies"


def _charged(by_tariff: Floats, current: Floats, changes: Changes, notes: list[str]) -> Floats:
    """Apply the rate change and the limit to the tariff's premiums, and note their effect."""
    premiums = charged(by_tariff, current, changes.rate_change, changes.max_change)
    is_renewed, total = ~np.isnan(current), float(np.nansum(current))
    before, after = (float(figures[is_renewed].sum()) for figures in (by_tariff, premiums))
    change = after / total - 1
    notes.append(f"The total premium goes from {total:,.2f} to {after:,.2f}, or by {change:+z.2%}.")
    if changes.rate_change is not None:
        notes.append(f"The tariff by itself would have changed it by {before / total - 1:+z.2%}.")
    if changes.max_change is not None:
        at_limit = np.count_nonzero(np.abs(premiums / current - 1) > changes.max_change - _ROUNDING)
        notes.append(f"The limit of ±{changes.max_change:.1%} holds back {_counted(at_limit)}.")
    if new := np.count_nonzero(~is_renewed):
        notes.append(f"Those totals leave out {_counted(new)} with no current premium.")
    return premiums


class _Policies:
    """The rows of a renewal table that are not blank, read a column at a time."""

    def __init__(
        self, table: Table, tariff: SavedTariff, decimal: Decimal | None, notes: list[str]
    ) -> None:
        self._table, is_used = table, np.zeros(table.height, dtype=bool)
        for field in table.fields:
            if not is_used.all():
                is_used |= is_filled(table.cells(field.column))
        self.rows: Integers = np.flatnonzero(is_used)
        self._leave_out_totals(tariff, notes)
        if not len(self.rows):
            raise InputError("", f"{table.name} has headings but no policies")
        if table.sheet.is_text:
            self._refuse_extra_cells()
        self._decimal = decimal or self._decimal_shown() or table.sheet.decimal

    def _leave_out_totals(self, tariff: SavedTariff, notes: list[str]) -> None:
        """Leave out the rows that lack a factor and are named as a total."""
        table, is_total = self._table, np.zeros(len(self.rows), dtype=bool)
        fields = [field for name in tariff.rates.relativities for field in table.matches(name)]
        if len(table.fields) < 2 or not fields:
            return
        gaps = np.any(
            [~is_filled(table.cells(field.column))[self.rows] for field in fields], axis=0
        )
        for place in np.flatnonzero(gaps).tolist():
            cells = table.sheet.row(table.start + self.rows[place])
            is_total[place] = any(total_of(label_key(cell)) == "" for cell in cells)
        if is_total.any():
            notes.append(f"Left out as totals: {Places(table, ['']).rows(self.rows[is_total])}.")
            self.rows = self.rows[~is_total]

    def _decimal_shown(self) -> Decimal | None:
        """The decimal mark that some column of numbers shows, in its first rows."""
        table, rows = self._table, self.rows[:_ROWS_SAMPLED]
        columns = (Numbers(table.cells(field.column)[rows]) for field in table.fields)
        marks = {
            x.evidence for x in columns if all(n.is_number for n in x.texts.parsed.values())
        } - {None}
        return marks.pop() if len(marks) == 1 else None

    def _refuse_extra_cells(self) -> None:
        beyond = self._table.fields[-1].column + 1
        if beyond == len(self._table.sheet.columns):
            return
        if (has_more := is_filled(self._table.cells(beyond))[self.rows]).any():
            reason = "more cells than headings; quote or remove the extra separator"
            raise self.refusal(has_more, reason)

    def refusal(self, chosen: Mask, reason: str) -> InputError:
        """Return an error that names the chosen rows."""
        return InputError(
            "", f"{self._table.name}, {Places(self._table, ['']).rows(self.rows[chosen])}: {reason}"
        )

    def factor(self, name: str, tariff: SavedTariff) -> Factor:
        """Read a factor, spelled as the tariff spells it, and as numbers if that has bands."""
        field = self._table.field(name)
        assert field is not None
        labels = self._table.labels(field).at(self.rows)
        known = {label_key(level): level for level in tariff.rates.relativities.get(name, ())}
        if labels.blank().any():
            if BLANK_LEVEL not in known:
                raise self.refusal(labels.blank(), f"{field} is blank")
            labels = labels.with_blanks_as(BLANK_LEVEL)
        factor = Factor.in_order(
            name, list(map(known.get, labels.keys, labels.texts)), labels.codes
        )
        has_bands = not known or any(map(ends_of, known.values()))
        return as_numbers(factor, self._decimal) if has_bands else factor

    def current_premiums(self, name: str) -> Floats:
        field = self._table.field(name)
        assert field is not None
        numbers = Numbers(self._table.cells(field.column)[self.rows])
        numbers.settle(self._decimal)
        if (faulty := numbers.foreign | (numbers.values <= 0)).any():
            found = shown(numbers.cells[int(faulty.argmax())])
            raise self.refusal(
                faulty, f"{field} must be a premium above 0, or blank; found {found}"
            )
        if np.isnan(numbers.values).all():
            raise InputError("", f"{self._table.name}: {field} holds no premiums")
        return numbers.values

    def own_columns(self) -> dict[str, Cells]:
        """Return the table's columns. A heading that repeats one, or ours, gets a suffix."""
        columns: dict[str, Cells] = {}
        for field in self._table.fields:
            heading = field.name
            while label_key(heading) in {"premium", "change", *map(label_key, columns)}:
                heading += " (as read)"
            columns[heading] = self._table.cells(field.column)[self.rows]
        return columns
