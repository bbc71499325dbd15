"""A tariff as it was saved: a workbook of any release, or a table of relativities."""

import math
import re
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any

from premium_addin.cells import scalars
from premium_addin.cells.block import Rows
from premium_addin.cells.numbers import Column, Decimal
from premium_addin.cells.tariffs import read_rates
from premium_addin.cells.text import is_blank, label_key, label_text
from premium_addin.options import NO_COLUMN
from premium_addin.saved import recipes
from premium_addin.saved.book import SavedBook
from premium_addin.saved.periods import SavedPeriods
from premium_addin.sheets import final_rates
from premium_addin.sheets.audit.checks import PROBLEM, VALID
from premium_addin.sheets.restating import periods as periods_sheet
from premium_addin.sheets.restating.periods import LATEST_BASE
from premium_addin.sheets.tariff.fitted import BASE_LEVEL, HELD
from premium_addin.sheets.tariff.rate_table import SELECTED
from premium_addin.sheets.tariff.record import WITHOUT_HOLDS
from premium_core import InputError
from premium_core.checks import number
from premium_core.tariff.changes import FinalRates
from premium_core.tariff.rates import RateTable

SHEETS = "Tariff", "Fit", "Quote"  # which every tariff's workbook has
PERIODS = periods_sheet.SHEET
LOADINGS = {"fixed_expense": "Fixed expense", "commission": "Commission", "profit": "Profit"}

_PARTS = "Frequency", "Severity", "Pure premium"
_ROWS_SEARCHED = 30
_SIGNED_PERCENT = re.compile("[-+−–].*[%٪]|[%٪][-+−].*")


@dataclass(frozen=True)
class SavedTariff:
    name: str
    rates: RateTable  # with the selections
    loadings: Mapping[str, float] = field(default_factory=dict)
    selections: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by factor and level
    base_levels: Mapping[str, str] = field(default_factory=dict)
    has_credibility: bool = False
    periods: SavedPeriods | None = None
    minimum: float | None = None  # the least premium of final rates
    unordered: Collection[str] = ()  # the factors whose numbers are codes
    as_fitted: RateTable | None = None
    indicated: Mapping[tuple[str, str], float] = field(default_factory=dict)

    @classmethod
    def of_table(cls, rows: Rows, name: str, decimal: Decimal | None = None) -> "SavedTariff":
        """Read a table with the headings Factor, Level and Relativity.

        `decimal` is the mark of its numbers, if they are text and do not show it.
        """
        columns = columns_under(rows, "Factor", "Level", "Relativity")
        if columns is None:
            raise InputError(
                name, "holds no tariff: no row has the headings Factor, Level and Relativity"
            )
        kept = {heading: columns[heading] for heading in ("Factor", "Level", "Relativity")}
        if groups := columns.get("Z") or columns.get(final_rates.UNKNOWN):
            kept["Z"] = groups
        kept["Level"] = list(map(_unescaped, kept["Level"]))
        kept["Relativity"] = _relativities(kept["Relativity"], decimal)
        body = map(list, zip(*kept.values(), strict=True))
        charge, minimum = (
            None if is_blank(cell := cell_beside(rows, label)) else _figure(label, cell, at_least=0)
            for label in (final_rates.CHARGE, final_rates.MINIMUM)
        )
        rates = read_rates(name, [list(kept), *body])
        return cls(name, rates, {"fixed_expense": charge} if charge else {}, minimum=minimum)

    @classmethod
    def of_workbook(cls, book: SavedBook) -> "SavedTariff":
        """Read a tariff's workbook from its constants and inputs.

        Unlike its formulas, those are right even if nothing has recalculated it.
        """
        name = book.name
        fit, table = (
            columns_under(book.rows(sheet), "Factor", "Level") or {} for sheet in ("Fit", "Tariff")
        )
        # Before release 1.3 the column was Override, and a held level had no figure in it.
        typed = table.get(SELECTED) or table.get("Override")
        if not fit.keys() & set(_PARTS) or typed is None:
            raise InputError(name, "has lost the headings of its Tariff or Fit sheet")
        fitted, selections = _fitted(fit, name), _selections(table, typed, name)
        periods = SavedPeriods.read(book.rows(PERIODS), name) if PERIODS in book.sheets else None
        if periods:
            base_row = next(iter(fitted))
            if periods.is_restating:
                total = _figure(f"{name}, the fitted premium", fit["Fitted premium"][0], above=0)
                fitted[base_row] *= periods.restated_total() / total
            else:
                latest = _cell_after(book.rows(PERIODS), LATEST_BASE)
                fitted[base_row] = _figure(f"{name}, {LATEST_BASE}", latest, above=0)
        for factor, level in selections.keys() - fitted.keys():
            raise InputError(name, f"has a selection for {factor} {level}, which was not fitted")

        rows_with_z = zip(_row_keys(fit), fit.get("Its Z", ()), strict=False)
        groups = frozenset(factor for (factor, _), z in rows_with_z if not is_blank(z))
        notes = dict(zip(_row_keys(table), table.get("Note", ()), strict=False))
        if SELECTED not in table:
            selections = {key: fitted[key] for key in fitted if notes.get(key) == HELD} | selections
        free = zip(_row_keys(fit), fit.get(WITHOUT_HOLDS, ()), strict=False)
        indicated = fitted | {key: _figure(name, x) for key, x in free if not is_blank(x)}
        return cls(
            name,
            _rate_table(indicated | selections, groups),
            _loadings(book.rows("Quote"), name),
            selections,
            base_levels=dict(key for key, note in notes.items() if note == BASE_LEVEL),
            has_credibility="Its credibility" in fit,
            periods=periods,
            unordered=_unordered(book),
            as_fitted=_rate_table(fitted, groups),
            indicated=indicated,
        )

    def loaded(self, rates: RateTable | None = None) -> FinalRates:
        """The tariff's rates, or these others, with its loadings."""
        expense, commission, profit = (self.loadings.get(name, 0.0) for name in LOADINGS)
        return FinalRates.loaded(rates or self.rates, expense, commission + profit)


def is_tariff(book: SavedBook) -> bool:
    return set(SHEETS) <= set(book.sheets)


def refuse_if_invalid(book: SavedBook) -> None:
    """Refuse a workbook that fails its own checks. It shows no premiums, and gives none here."""
    checks = book.rows("Checks")
    if is_false(cell_beside(checks, VALID)):
        raise InputError(book.name, f"shows no premiums. {cell_beside(checks, PROBLEM)}")


def _rate_table(figures: Mapping[tuple[str, str], float], groups: frozenset[str]) -> RateTable:
    ((_, base), *levels) = figures.items()
    relativities: dict[str, dict[Hashable, float]] = {}
    for (factor, level), relativity in levels:
        relativities.setdefault(factor, {})[level] = relativity
    return RateTable(base, relativities, groups)


def _unordered(book: SavedBook) -> list[str]:
    recipe = recipes.of_book(book, Path(), as_priced=True)
    bands = recipe.options.band if recipe else ()
    return [label_key(factor) for factor, cuts in bands if label_key(cuts) == NO_COLUMN]


def cell_beside(rows: Rows, label: str) -> Any:
    """Return the cell after the last one with this label in the first two columns, or None."""
    found = [row[k + 1] for row in rows for k in range(min(len(row) - 1, 2)) if row[k] == label]
    return found[-1] if found else None


def _cell_after(rows: Rows, label: str) -> Any:
    """Return the first filled cell to the right of this label, or None."""
    cells = (cell for row in rows if label in row for cell in row[row.index(label) + 1 :])
    return next((cell for cell in cells if not is_blank(cell)), None)


def is_false(cell: Any) -> bool:
    """Whether a cell is FALSE, which Calc gives as 0 and a file as text."""
    return cell in (False, "FALSE")


def columns_under(rows: Rows, *headings: str) -> dict[str, list[Any]] | None:
    """Return the columns under the first row that has these headings, or None if no row has.

    Of two columns with one heading, the first counts.
    """
    spelled = {label_key(heading): heading for heading in (*headings, "Z")}
    for top, row in enumerate(rows[:_ROWS_SEARCHED]):
        found = [
            spelled.get(label_key(cell), label_text(cell)) if not is_blank(cell) else ""
            for cell in row
        ]
        if set(headings) <= set(found):
            places = {heading: found.index(heading) for heading in found if heading}
            return {
                heading: [cells[k] for cells in rows[top + 1 :]] for heading, k in places.items()
            }
    return None


def _row_keys(columns: Mapping[str, list[Any]]) -> list[tuple[str, str]]:
    """Return each row's factor and level, down to the first row without a factor."""
    rows = zip(columns["Factor"], columns["Level"], strict=True)
    filled = takewhile(lambda row: not is_blank(row[0]), rows)
    return [(label_text(factor), label_text(level)) for factor, level in filled]


def _fitted(fit: Mapping[str, list[Any]], name: str) -> dict[tuple[str, str], float]:
    """Return each level's fitted relativity, which is the product of its parts."""
    parts = [fit[part] for part in _PARTS if part in fit]
    return {
        (factor, level): math.prod(
            _figure(f"{name}, the fit of {factor} {level}", part[row], above=0) for part in parts
        )
        for row, (factor, level) in enumerate(_row_keys(fit))
    }


def _selections(
    table: Mapping[str, list[Any]], typed: list[Any], name: str
) -> dict[tuple[str, str], float]:
    return {
        (factor, level): _figure(f"{name}, the selection for {factor} {level}", cell, above=0)
        for (factor, level), cell in zip(_row_keys(table), typed, strict=False)
        if not is_blank(cell)
    }


def _figure(name: str, cell: Any, **bounds: float) -> float:
    return number(name, scalars.number(name, cell), **bounds)


def _loadings(quote: Rows, name: str) -> dict[str, float]:
    # The loadings stand under the factors, one of which may have the same name.
    loadings = {
        key: _figure(f"{name}, {label}", cell_beside(quote, label), at_least=0)
        for key, label in LOADINGS.items()
    }
    if loadings["commission"] + loadings["profit"] >= 1:
        raise InputError(name, "commission and profit must add up to under 100%")
    return loadings


def _unescaped(level: Any) -> Any:
    """Remove the apostrophe that our CSV puts before a label that begins like a formula."""
    return (
        level[1:]
        if isinstance(level, str) and level.startswith(("'=", "'+", "'-", "'@"))
        else level
    )


def _relativities(cells: list[Any], decimal: Decimal | None) -> list[Any]:
    """Read the texts among them. A percentage with a sign, such as +20%, is a change from 1."""
    numbers = Column.of(cell for cell in cells if isinstance(cell, str)).settle(decimal)[0]
    for text in numbers:
        if _SIGNED_PERCENT.fullmatch(text.strip()):
            numbers[text] += 1
    return [numbers.get(cell, cell) for cell in cells]
