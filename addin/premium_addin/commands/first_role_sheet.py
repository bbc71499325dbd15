"""Release 1.1's role sheet, which had the roles above a copy of the data, read as today's form."""

from typing import Any

from premium_addin.cells.block import Rows
from premium_addin.cells.text import first_filled, is_blank, label_key, label_text
from premium_addin.options import Options
from premium_addin.reading.sources.sheet import Sheet, columns_of
from premium_addin.reading.tables.header import Header
from premium_addin.reading.tables.table import Table
from premium_addin.sheets.form import Place
from premium_addin.sheets.role_sheet import ColumnRow, Form
from premium_core import InputError

TITLE = "Columns and settings for Price selection"
_ROWS_SEARCHED = 100  # for the labels, which are all above the data
_ROLES = [
    "group",
    "period",
    "weight",
    "lag",
    "years",
    "policy",
    "factors",
    "count",
    "total",
    "start",
]


def read(cells: Rows) -> tuple[Form, Table] | None:
    """Return the sheet's form and its copy of the data, or None if it is not such a sheet."""
    left = first_filled(cells[0]) or 0
    title, _, model = label_text(cells[0][left]).partition(": ")
    if title != TITLE:
        return None
    side = [label_key(row[left]) for row in cells[:_ROWS_SEARCHED]]

    def place(label: str) -> int:
        if label_key(label) not in side:
            raise InputError(
                "", f'the row "{label}" is gone. Select your own table and start again.'
            )
        return side.index(label_key(label))

    def line(label: str) -> list[Any]:
        return ["" if is_blank(cell) else cell for cell in cells[place(label)][left + 1 :]]

    rows = [row[left + 1 :] for row in cells[place("Heading") :]]
    headings, roles, filters = (
        list(map(label_text, line(label))) for label in ("Heading", "Role", "Keep only")
    )
    width = max(k + 1 for k, role in enumerate(roles) if role or headings[k] or k == 0)
    headings = [heading or f"column {k + 1}" for k, heading in enumerate(headings[:width])]
    columns = [
        ColumnRow(h, role, keep_only=kept)
        for h, role, kept in zip(headings, roles, filters, strict=False)
    ]
    filled = zip(line("Setting"), line("Its value"), strict=True)
    settings = {label_text(label): value for label, value in filled if value != ""}
    sheet = Sheet("this sheet", columns_of(rows)[:width], place("Heading") + 1)
    form = Form(model, Place(), Place(), columns, [], settings, _ROLES)
    return form, Table(sheet, Header(headings, 1), Options().changed({"model": model}))
