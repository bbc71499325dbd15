"""The example for a rate review: a simulated export, and a sheet with the truth behind it."""

import datetime
from typing import Any

from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Ref, down
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, FACTOR, GENERAL, LABEL, PERCENT, TEXT
from premium_addin.timeline.dates import date_of_serial
from premium_core.tariff import export, simulation

_ADVICE = (
    "To review it, click a cell of the Policies sheet and press Price. The claims are Paid + "
    "Outstanding − Recoveries. Sex has no effect on them."
)


def build(as_at: datetime.date) -> bytes:
    book, found = Book("A motor export"), export.motor_export(as_at)
    _table(book, "Policies", found.policies)
    _table(book, "Claims", found.claims)
    _table(book, "Renewals", found.renewals)
    _truth(book, as_at, found.developed)
    return book.finish()


def _table(book: Book, name: str, columns: dict[str, list[Any]]) -> None:
    """Write a bare table from A1, as a system would export it."""
    sheet = book.add_sheet(name)
    sheet.set_column(0, len(columns), 17)
    sheet.freeze_panes(1, 0)
    for column, (heading, cells) in enumerate(columns.items()):
        number = {str: TEXT, float: "#,##0.00"}.get(type(cells[0]), GENERAL)
        if isinstance(cells[0], datetime.date):
            number, cells = "yyyy-mm-dd", [(day - date_of_serial(0)).days for day in cells]
        aligned = LABEL if number == TEXT else GENERAL
        book.write(Ref(name, 0, column), [[heading]], [book.format("heading", aligned)])
        book.write(Ref(name, 1, column, len(cells)), down(cells), [book.format("cell", number)])


def _truth(book: Book, as_at: datetime.date, developed: dict[int, float]) -> None:
    subtitle = f"The export is simulated, with the seed {export.SEED}, and is as at {as_at}."
    page = Page(book, "Truth", "The truth behind this export", subtitle, [34, 16, 12, 12, 12, 12])
    page.note("B3", "G", _ADVICE)
    figures = [
        Figure("Growth of the claims in a year", export.TREND, PERCENT),
        *(Figure(f"Rate change of {day}", x, CHANGE) for day, x in export.RATE_CHANGES.items()),
        *(Figure(f"Developed share of {year}", x, PERCENT) for year, x in developed.items()),
    ]
    page.figures("B5", figures)
    rows = [
        [
            factor,
            level,
            x.frequency,
            x.severity,
            x.frequency * x.severity,
            export.CURRENT.get(level, 1.0),
        ]
        for factor, levels in simulation.TRUTH.items()
        for level, x in levels.items()
    ]
    rows += [["Sex", sex, 1.0, 1.0, 1.0, export.CURRENT.get(sex, 1.0)] for sex in "FM"]
    headings, top = (
        ["Factor", "Level", "Frequency", "Severity", "True", "Charged now"],
        5 + len(figures),
    )
    page.put((top, 1), [headings], [LABEL, LABEL, *[GENERAL] * 4], "heading")
    page.put((top + 1, 1), rows, [TEXT, TEXT, *[FACTOR] * 4])
