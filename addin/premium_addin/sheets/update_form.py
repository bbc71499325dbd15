"""The form that Update opens if it needs the new data, their date or their developed shares."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from premium_addin.cells.block import Rows
from premium_addin.sheets.form import FilledForm, FormPage, OpenQuestion, Place, damaged, title_of
from premium_addin.sheets.xlsx.styles import LABEL, PERCENT, TEXT

TITLE = "Update"
_BOOK, _DATES, _PERIODS = "Workbook to update", ("Date", "Now"), ("Period", "Developed share now")
_DATE_FIELDS = {  # by option: its label and its hint
    "as_at": ("As at", "The date of the new data. Later cover and claims are left out."),
    "effective": ("New rates start on", "The day to which the trend runs depends on it."),
}


class PeriodRow(NamedTuple):
    label: str
    share: Any  # "" asks for one
    last_time: Any
    level: Any  # of the price index


@dataclass
class Form:
    book: str
    data: Place
    listing: Place
    answers: dict[str, Any]  # those of earlier forms, and those beside the questions
    dates: dict[str, Any] = field(default_factory=dict)  # by option
    periods: list[PeriodRow] = field(default_factory=list)
    asked: list[str] = field(default_factory=list)  # the options that the periods' rows give
    period_count: int = 0  # of the rows that have data; the others are for the index
    is_current: bool = True  # whether its dates and periods are for the data that it names


def write(
    form: Form, questions: Sequence[OpenQuestion], sheets: Sequence[str], books: Sequence[str]
) -> bytes:
    state: dict[str, Any] = {
        "places": [form.data, form.listing],
        "answers": form.answers,
        "asked": form.asked,
    }
    state["count"] = form.period_count
    subtitle = "Fill in the yellow cells, then press Update again. Keep the workbook and data open."
    page = FormPage(TITLE, subtitle, state)
    book = page.field(
        _BOOK, form.book, "Its yellow cells are carried over.", "earlier_workbook", TEXT
    )
    page.offer(book, books, or_new=True)
    page.questions(questions)
    page.places(form.data, form.listing, sheets)
    if form.dates:
        page.headings(*_DATES)
    for name, date in form.dates.items():
        label, hint = _DATE_FIELDS[name]
        page.field(label, date, hint, name, TEXT)
    if form.periods:
        has_shares, has_index = ("developed" in form.asked), ("index" in form.asked)
        page.headings(*_PERIODS, "Last time", "Price index" if has_index else "")
        looks = [
            "cell",
            "input" if has_shares else "muted",
            "muted",
            "input" if has_index else "cell",
        ]
        rows = list(map(list, form.periods))
        cells = page.put((page.row, 1), rows, [TEXT, PERCENT, PERCENT, LABEL], looks)
        page.name_cells("developed_shares", cells.column(1))
        page.name_cells("price_index", cells.column(3))
    return page.book.finish()


def read(cells: Rows) -> Form | None:
    """Read a filled form. Return None if these are not the cells of one."""
    if title_of(cells) != TITLE:
        return None
    try:
        filled = FilledForm(cells)
        state, places, typed = filled.state, filled.places(), filled.fields(*_DATES)
        shown = {filled.texts[k][0] for k in filled.section(*_DATES)}
        return Form(
            {row[0]: row[1] for row in filled.texts[::-1]}[_BOOK].strip(),
            *places,
            state["answers"] | filled.answers(),
            {name: typed.get(label) for name, (label, _) in _DATE_FIELDS.items() if label in shown},
            [
                PeriodRow(filled.texts[k][0], *filled.rows[k][1:4])
                for k in filled.section(*_PERIODS)
            ],
            state["asked"],
            state["count"],
            places == tuple(Place(*place) for place in state["places"]),
        )
    except (ValueError, LookupError, TypeError):
        raise damaged("Turn to the pricing's workbook, and press Update again.") from None
