"""A table of policies, read as a saved tariff needs it."""

import numpy as np

from premium_addin.cells.factors import as_numbers
from premium_addin.cells.numbers import Decimal
from premium_addin.cells.text import label_key, shown, total_of
from premium_addin.reading.sources.sheet import Cells, is_filled
from premium_addin.reading.tables.columns import Numbers
from premium_addin.reading.tables.places import Places
from premium_addin.reading.tables.table import Table
from premium_addin.saved.tariff import SavedTariff
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask
from premium_core.tariff.bands import ends_of
from premium_core.tariff.factors import BLANK_LEVEL, Factor, as_text, size_of

_ROWS_SAMPLED = 2000
_FEWEST_ORDERED = 3  # two numbers, such as 0 and 1, are codes


def counted(policies: int | np.integer) -> str:
    return "1 policy" if policies == 1 else f"{policies:,} policies"


class Renewals:
    """Some `rows` of a table, by default all that are not blank, read a column at a time."""

    def __init__(
        self,
        table: Table,
        tariff: SavedTariff,
        decimal: Decimal | None,
        rows: Integers | None = None,
        *,
        skips_hidden: bool = False,
    ) -> None:
        self._table, self._tariff, self.notes = table, tariff, list[str]()
        self._is_quoted = rows is None  # other rows are only compared, so they may lack a level
        self.rows = np.arange(table.height) if rows is None else rows
        if rows is None:
            self._leave_out_blanks()
            self._leave_out_totals()
            if hidden := np.count_nonzero(table.hidden[self.rows]):
                self.notes.append(
                    f"{hidden:,} hidden row(s) were {'left out' if skips_hidden else 'rated too'}."
                )
                self.rows = self.rows[~(table.hidden[self.rows] & skips_hidden)]
            if not len(self.rows):
                raise InputError("", f"{table.name} has headings but no policies")
            if table.sheet.is_text:
                self._refuse_extra_cells()
        self._decimal = decimal or self._decimal_shown() or table.sheet.decimal

    def columns_needed(self) -> list[str]:
        rates = self._tariff.rates
        headings = [*rates.relativities, *(field.name for field in self._table.fields)]
        needed = (one for name in rates.relativities for one in rates.columns_for(name, headings))
        return list(dict.fromkeys(needed))

    def levels(self) -> dict[str, Factor]:
        """Each row's level of each of the tariff's factors. One that it lacks stays as read."""
        columns = {name: self._within_ends(self._factor(name)) for name in self.columns_needed()}
        return self._tariff.rates.levels_of(columns) if columns else {}

    def _within_ends(self, factor: Factor) -> Factor:
        """Give a number that lies beyond an ordered factor's levels the nearest of them."""
        tariff = self._tariff
        known = tariff.rates.relativities.get(factor.name, {})
        sizes = {level: size for level in known if (size := size_of(level)) is not None}
        is_ordered = len(sizes) >= _FEWEST_ORDERED or any(map(ends_of, sizes))
        is_code = factor.name in tariff.rates.groups or label_key(factor.name) in tariff.unordered
        if is_code or not is_ordered:
            return factor
        first, last = (end(sizes, key=sizes.__getitem__) for end in (min, max))
        band = ends_of(last)
        levels = list(factor.levels)
        for place, level in enumerate(levels):
            if level not in known and not ends_of(level) and (size := size_of(level)) is not None:
                if size >= band[1] if band else size > sizes[last]:
                    levels[place] = last
                elif size < sizes[first]:
                    levels[place] = first
        for end, side in ((first, "below the tariff's first"), (last, "past the tariff's last")):
            pairs = zip(levels, factor.levels, strict=True)
            moved = np.array([new == end and new != old for new, old in pairs])[factor.codes]
            if moved.any():
                self.notes.append(
                    f'For {counted(moved.sum())}, "{factor.name}" lies {side} level, and is '
                    f"priced as {as_text(end)}."
                )
        return Factor.in_order(factor.name, levels, factor.codes)

    def _leave_out_blanks(self) -> None:
        is_used = np.zeros(self._table.height, dtype=bool)
        for field in self._table.fields:
            if not is_used.all():
                is_used |= is_filled(self._table.cells(field.column))
        self.rows = np.flatnonzero(is_used)

    def _leave_out_totals(self) -> None:
        """Leave out the rows that lack a factor and are named as a total."""
        tariff, notes = self._tariff, self.notes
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

    def _factor(self, name: str) -> Factor:
        """Read a factor, spelled as the tariff spells it, and as numbers if that has bands."""
        field = self._table.field(name)
        assert field is not None
        labels = self._table.labels(field).at(self.rows)
        known = {label_key(x): x for x in self._tariff.rates.relativities.get(name, ())}
        if labels.blank().any():
            if BLANK_LEVEL not in known and self._is_quoted:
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
        if (faulty := numbers.is_text | (numbers.values <= 0)).any():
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
