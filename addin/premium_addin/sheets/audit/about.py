"""The About sheet: where the data came from, and all that was done to them."""

from collections.abc import Mapping
from typing import Any

import premium_core
from premium_addin.notes import facts, label_of
from premium_addin.pricing_data.provenance import Provenance
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Formula
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL, WHOLE

_AMOUNT, _DIGITS = "#,##0.00", 6


class About:
    """Writes the About sheet, from the top down."""

    def __init__(self, book: Book) -> None:
        subtitle = "A record of the pricing that wrote this workbook. Later edits do not change it."
        self._page = Page(book, "About", "About this workbook", subtitle, [36, 14, 18, 20, 20])
        self._page.sheet.set_portrait()
        self._row, self._tops = 3, [3]

    def fill(self, provenance: Provenance, settings: Mapping[str, Any], is_unchanged: str) -> None:
        """Write the record. The formula `is_unchanged` tells whether the data are as read."""
        self._line("Written by", f"Premium {premium_core.__version__}")
        edited = '"Edited since. The record below is of the original data."'
        self._line("The data now", Formula(f'IF({is_unchanged},"As they were read",{edited})'))
        self._section("Source")
        for label, text in provenance.sources:
            self._line(label, text)
        if provenance.columns:
            self._section("Columns taken")
        for role, column in provenance.columns:
            self._line(role, column)
        if provenance.figures:
            self._section("What follows from them")
        for label, text in provenance.figures:
            self._line(label, text)
        self._reconciliation(provenance)
        self._section("Settings when written")
        for name, value in settings.items():
            shown = float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value
            self._line(label_of(name), "not given" if value is None else shown)
        self._section("Notes")
        for note in [*facts(provenance.notes), "The charts draw on a hidden sheet, Chart data."]:
            self._page.note((self._row, 1), "F", note, "prose")
            self._row += 1
        self._page.keep_together([*self._tops, self._row])

    def _section(self, title: str) -> None:
        self._tops.append(self._row + 1)
        self._page.text((self._row + 1, 1), title, "section")
        self._row += 2

    def _line(self, label: str, value: Any) -> None:
        self._page.text((self._row, 1), label)
        self._page.note((self._row, 2), "F", value, "wrapped", 0 if isinstance(value, str) else 1)
        self._row += 1

    def _reconciliation(self, provenance: Provenance) -> None:
        page, row = self._page, self._row + 1
        self._tops.append(row)
        columns = provenance.reconciliation.columns()
        page.put(
            (row, 1), [["Reconciliation", *columns]], [LABEL, *[GENERAL] * len(columns)], "heading"
        )
        lines = [
            ["" if cell is None else cell for cell in line]
            for line in zip(provenance.reconciliation.lines(), *columns.values(), strict=True)
        ]
        numbers = [LABEL, *[WHOLE] * (len(columns) - 2), _AMOUNT, _AMOUNT]
        page.put((row + 1, 1), lines[:-1], numbers, "wrapped")
        page.put((row + len(lines), 1), lines[-1:], numbers, "answer")
        self._row = row + len(lines) + 1
