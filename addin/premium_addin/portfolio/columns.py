"""The columns that have a role, read in full, and the rows of them that are data."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from premium_addin.cells.limits import EARLIEST_YEAR
from premium_addin.cells.margins import names_margin
from premium_addin.cells.numbers import Decimal
from premium_addin.cells.text import label_key, total_of
from premium_addin.notes import Check, Note, SuggestedSetting
from premium_addin.options import Options
from premium_addin.reading.mapping import ColumnMapping, GuessedSetting, base_role
from premium_addin.reading.sources.sheet import Cells, chained, is_filled
from premium_addin.reading.tables.columns import Numbers
from premium_addin.reading.tables.fields import Field
from premium_addin.reading.tables.places import Places
from premium_addin.reading.tables.rows import classify
from premium_addin.reading.tables.totals import Body
from premium_core import InputError
from premium_core.arrays import Floats, Mask
from premium_core.tariff.factors import BLANK_LEVEL

_Array = TypeVar("_Array", Floats, Mask)


class RoleColumns:
    """A table's columns by role, read in full.

    `labels` have an entry for each row, and `numbers` one for each row and period in `across`. A
    table without periods across has the one period "". `rows` marks the rows that are data.
    """

    def __init__(
        self,
        mapping: ColumnMapping,
        options: Options,
        notes: list[Note],
        listing: "RoleColumns | None",
    ) -> None:
        self.mapping, self.table, self._notes = mapping, mapping.table, notes
        fields = mapping.fields
        self.across = list((fields.get("claims") or fields.get("weight") or _LONG).columns)
        self.places = Places(self.table, self.across)
        self.labels = {role: self.table.labels(fields[role]) for role in mapping.roles(*_LABELS)}
        self.numbers = {
            role: Numbers(self._cells(fields[role]), open_classes=(role, mapping.kind) == _COUNTS)
            for role in mapping.roles(*_NUMBERS)
        }
        self._settle_separators(options.decimal)
        self.parts: dict[str, Numbers] = {}  # the columns that were added up
        self._add_up("claims", mapping.roles("less"))
        self._add_up("count", [])
        self.total_keys: frozenset[str] = frozenset()  # the labels that name its rows of totals
        self.rows = self._data_rows(listing.total_keys if listing else frozenset())
        self._carry_labels_down()
        if not options.skip_bad_rows:
            self._name_blank_levels()

    def _cells(self, one: Field) -> Cells:
        if one.is_wide and not one.columns.keys() >= set(self.across):
            raise InputError("", f"{one} and the claims do not cover the same periods")
        columns = [one.columns[period] if one.is_wide else one.column for period in self.across]
        return chained([self.table.cells(column) for column in columns])

    def _settle_separators(self, decimal: Decimal | None) -> None:
        """Infer each column's decimal mark from its values.

        If they do not show it, use the option, or else another column's mark, or else the one that
        the file's separator suggests.
        """
        columns, usual = self.numbers.values(), self.table.sheet.decimal
        stated = decimal or next((n.evidence for n in columns if n.evidence), None)
        for numbers in columns:
            numbers.settle(stated or usual)
        if not stated and usual == "comma" and any(n.texts.is_ambiguous() for n in columns):
            self.mapping.other_guesses.append(
                GuessedSetting("a decimal comma", {"decimal": "comma"})
            )
            self._notes += [
                "In a file with semicolons, 1,234 is read as a decimal and 1.234 as thousands.",
                SuggestedSetting("If that is wrong", {"decimal": "point"}),
            ]

    def _add_up(self, role: str, to_subtract: list[str]) -> None:
        """Replace a role's several columns by their sum, less those `to_subtract`."""
        to_add = self.mapping.roles(role)
        if to_subtract and not to_add:
            raise InputError("", "there are amounts to subtract, but no amounts of claims")
        if len(to_add) + len(to_subtract) < 2:
            return
        self.parts |= {part: self.numbers.pop(part) for part in (*to_add, *to_subtract)}
        plus, minus = ([self.parts[part] for part in parts] for parts in (to_add, to_subtract))
        self.numbers[role] = Numbers.added(plus, minus)
        for part in to_subtract:
            if np.nansum(self.parts[part].values) < 0:
                field = self.mapping.fields[part]
                self._notes.append(
                    Check(f"{field} is negative, so subtracting it adds to the claims.")
                )

    def _by_row(self, cells: _Array) -> _Array:
        return cells.reshape(len(self.across), self.table.height)

    def _body(self) -> Body:
        counts, weight = self.numbers.get("count"), self.numbers.get("weight")
        claims = counts or self.numbers.get("claims")
        amounts = (
            np.nan_to_num(claims.values)
            if claims
            else np.zeros(len(self.across) * self.table.height)
        )
        weights = np.nan_to_num(weight.values) if weight else None
        is_average = self.mapping.counts_are_frequencies if counts else not self.mapping.is_total
        if weights is not None and is_average:
            amounts = amounts * weights
        filled = [self._by_row(~np.isnan(n.values)).any(axis=0) for n in self.numbers.values()]
        filled = filled or [~labels.blank() for labels in self.labels.values()]
        first = min((self.mapping.fields[role].column for role in self.numbers), default=0)
        figures = self.mapping.fields.get("claims")
        leading = [
            one.column
            for one in self.table.fields
            if one not in self.mapping.fields.values() or one is self.mapping.fields.get("policy")
            if one.column < (figures.column if figures else first)
        ]
        return Body(
            columns=[self.table.cells(column) for column in range(len(self.table.sheet.columns))],
            keys=[self.labels[role] for role in ("group", "period") if role in self.labels],
            leading_column=self.table.cells(leading[0]) if leading else None,
            has_period="period" in self.labels,
            has_amount=np.asarray(np.any(filled, axis=0)),
            claims=self._by_row(amounts).sum(axis=0),
            weights=None if weights is None else self._by_row(weights).sum(axis=0),
            factors=[
                labels for role, labels in self.labels.items() if base_role(role) == "factors"
            ],
            unused=[self.table.cells(one.column) for one in self.mapping.unused if not one.is_wide],
        )

    def _data_rows(self, total_keys: frozenset[str]) -> Mask:
        body = replace(self._body(), total_keys=total_keys)
        rows, left_out = classify(body, self.table.header.headings)
        totals = np.flatnonzero(left_out["totals"])[:_TOTALS_READ].tolist()
        keys = {label_key(cell) for row in totals for cell in body.filled(row)}
        levels = (
            {key for factor in body.factors for key in factor.at(rows).keys} if totals else set()
        )
        self.total_keys = frozenset(filter(names_margin, keys - levels))
        if self.mapping.kind == "counts" and (counts := self.numbers.get("claims")):
            # In a frequency table, "Total" stands in the column of claim counts.
            for row in np.flatnonzero(rows & counts.is_text).tolist():
                if total_of(label_key(counts.cells[row])) is not None:
                    rows[row], left_out["totals"][row] = False, True
        for what, where in left_out.items():
            if where.any():
                self._notes.append(
                    f"Left out as {what}: {self.places.rows(np.flatnonzero(where))}."
                )
        if not rows.any():
            raise InputError("", f"{self.table.name} has headings but no data")
        self._refuse_overflow(body, rows)
        self._refuse_second_table(rows)
        return rows

    def _refusal(self, rows: Mask, reason: str) -> InputError:
        place = f"{self.table.name}, {self.places.rows(np.flatnonzero(rows))}"
        return InputError("", f"{place}: {reason}")

    def _refuse_overflow(self, body: Body, rows: Mask) -> None:
        """Raise for a cell just after the last heading, as a separator probably split a number."""
        named = [column for column, heading in enumerate(self.table.header.headings) if heading]
        if self.table.sheet.is_text and named and named[-1] + 1 < len(body.columns):
            beyond = rows & is_filled(body.columns[named[-1] + 1])
            if beyond.any():
                reason = "more cells than headings; quote or remove the extra separator"
                raise self._refusal(beyond, reason)

    def _refuse_second_table(self, rows: Mask) -> None:
        """Raise if a wide table's years appear again in a row, which starts a second table."""
        if all(period.isdecimal() and int(period) > EARLIEST_YEAR for period in self.across):
            years = np.array(self.across, dtype=np.float64)[:, None]
            figures = self._by_row(next(iter(self.numbers.values())).values)
            if (again := rows & (figures == years).all(axis=0)).any():
                raise self._refusal(
                    again,
                    "a second table starts; put the tables side by side, headed like "
                    '"Claims 2022" and "Exposure 2022"',
                )

    def _carry_labels_down(self) -> None:
        """Fill in the groups or periods that a pivot table names only on their first row."""
        group, period = self.labels.get("group"), self.labels.get("period")
        if group and period and self.mapping.kind != "listing":
            groups, periods = (
                group.carried_down(self.rows, period),
                period.carried_down(self.rows, group),
            )
            if groups or periods:
                self.labels |= {"group": groups or group, "period": periods or period}
                self._notes.append(
                    "Rows without a label were given the one above, as in a pivot table."
                )

    def _name_blank_levels(self) -> None:
        for role in self.mapping.roles("factors"):
            if count := np.count_nonzero(self.labels[role].blank() & self.rows & self.mapping.kept):
                self.labels[role] = self.labels[role].with_blanks_as(BLANK_LEVEL)
                self._notes.append(
                    f"{self.mapping.fields[role]} is blank in {count:,} row(s) of "
                    f'{self.table.name}, which are priced as the level "{BLANK_LEVEL}".'
                )


_TOTALS_READ = 1000
_LABELS = "group", "period", "policy", "lag", "claim_number", "valued", "factors"
_NUMBERS = (
    "claims",
    "less",
    "count",
    "cost",
    "weight",
    "years",
    "written",
    "manual_rate",
    "latitude",
    "longitude",
)
_LONG = Field("", {"": 0}, {})  # stands in for a field without periods across
_COUNTS = "claims", "counts"  # the role and the kind of data that may have a class such as "4+"
