"""The form that the command Rate policies opens."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from premium_addin.cells.block import Rows
from premium_addin.cells.text import first_filled, is_blank, label_text
from premium_addin.sheets.form import NAME, Place
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, PERCENT, TEXT
from premium_core import InputError

TITLE, _HIDDEN, _MOST_OFFERED = "Rate policies", 5, 400
_CHOICES = (  # each one's label, defined name and hint
    ("Policies", "data_sheet", "The sheet with a column for each rating factor"),
    ("Their cells", "data_cells", "One cell stands for the table around it."),
    ("Tariff", "tariff_sheet", "A tariff's workbook, or a sheet with Factor, Level and Relativity"),
    ("Current premium", "current_column", "Its column, for the impact report. May be blank."),
)
_FIGURES = {  # by option: its label, number format and hint
    "rate_change": ("Rate change", PERCENT, "Of the total premium. Blank: as the tariff gives."),
    "max_change": ("Largest change", PERCENT, "Up or down, for any one policy. Blank: no limit."),
    "max_rise": ("Largest rise", PERCENT, "If it is not the largest change"),
    "max_fall": ("Largest fall", PERCENT, "If it is not the largest change"),
    "min_premium": ("Minimum premium", GENERAL, "It holds even above the largest rise."),
    "round": ("Decimals", GENERAL, "Of the final relativities. Blank: as many as are needed."),
    "hidden_rows": ("Hidden rows", TEXT, "all or visible: which rows to rate, if some are hidden"),
}
_OFFERED = {"hidden_rows": ("all", "visible")}
_ALWAYS_THERE = "rate_change", "max_change"  # release 1.2's form has no others


class Form(NamedTuple):
    policies: Place
    tariff: str
    current: str | None
    figures: Mapping[str, Any]  # by option


def label_of(option: str) -> str:
    return _FIGURES[option][0]


def write(form: Form, sheets: Sequence[str], headings: Sequence[str], question: str = "") -> bytes:
    """Return the form as a workbook. `sheets` and `headings` fill its drop-down lists."""
    book = Book(TITLE)
    subtitle = "Fill in the yellow cells, and press Rate policies again. Keep both sheets open."
    page = Page(book, NAME, TITLE, subtitle, [20, 36, 60])
    page.sheet.set_column(_HIDDEN, _HIDDEN + _MOST_OFFERED, None, None, {"hidden": True})
    page.note("B3", "D", question, "warning", 1)
    chosen, offers = (*form.policies, form.tariff, form.current), (sheets, (), sheets, headings)
    lines = [
        (*line, TEXT, given, offered)
        for line, given, offered in zip(_CHOICES, chosen, offers, strict=True)
    ]
    lines += [
        (label, name, hint, number, form.figures.get(name), _OFFERED.get(name, ()))
        for name, (label, number, hint) in _FIGURES.items()
    ]
    for row, (label, name, hint, number, given, offered) in enumerate(lines, 3):
        page.text((row, 1), label)
        cell = page.put((row, 2), given, number, "input", name=name)
        page.text((row, 3), hint, "hint")
        if offered:
            listed = page.put((row, _HIDDEN), [list(offered)[:_MOST_OFFERED]], TEXT)
            page.validate(cell, rules.listed_in(listed, or_new=True))
    return book.finish()


def read(cells: Rows) -> Form | None:
    """Read a filled form. Return None if these are not the cells of one."""
    left = first_filled(cells[0]) or 0
    if cells[0][left] != TITLE or len(cells[0]) < left + 2:
        return None
    beside = {row[left]: None if is_blank(row[left + 1]) else row[left + 1] for row in cells}
    labels = [label for label, _, _ in _CHOICES]
    if lost := [x for x in (*labels, *map(label_of, _ALWAYS_THERE)) if x not in beside]:
        raise InputError("", f'The row "{lost[0]}" is gone. Select your policies, and start again.')
    sheet, address, tariff, current = (label_text(beside[x] or "").strip() for x in labels)
    figures = {name: beside.get(label_of(name)) for name in _FIGURES}
    return Form(Place(sheet, address), tariff, current or None, figures)
