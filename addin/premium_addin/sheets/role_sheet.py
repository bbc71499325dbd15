"""The role sheet: a form on which a person chooses the model, and says what each column holds.

It names the sheets that have the data, and holds no copy of them. `read` knows it by its title and
the titles of its sections.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from premium_addin.cells.block import Rows
from premium_addin.sheets.form import (
    FIRST_HIDDEN,
    FilledForm,
    FormPage,
    OpenQuestion,
    Place,
    damaged,
    title_of,
)
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.formulas import Ref, literal
from premium_addin.sheets.xlsx.styles import LABEL, RED, TEXT

TITLE, NOT_USED = "Columns and settings", "Not used"
# Release 1.1's sheet had a copy of the data, and release 1.2's had the model in its title.
VERSION = 3
_MODEL, _COLUMNS, _LISTED = "Model", "Column", "Column of the listing"
_SETTINGS, _FOLDED = ("Setting", "Its value"), ("More settings", "Press + in the margin")
_FADED = "#9AA1AB"


class ColumnRow(NamedTuple):
    """The form's row for one column of the data. `basis` says how its role is known."""

    heading: str
    role: str
    basis: str = ""
    samples: str = ""
    keep_only: str = ""


class Setting(NamedTuple):
    label: str
    hint: str
    offered: Sequence[str]
    models: Sequence[str]
    is_usual: bool


@dataclass
class Form:
    """All that the user can fill in on a role sheet, and the state that is hidden in it."""

    model: str
    data: Place
    listing: Place
    columns: list[ColumnRow]
    listed_columns: list[ColumnRow]
    settings: dict[str, Any]  # by label; those that are filled in
    settled: list[str]  # roles already decided: if no column has one of them, the data have none
    listing_shown: Place = Place()  # noqa: RUF009  # the one whose columns are on the form
    answers: dict[str, Any] = field(default_factory=dict)  # chosen beside the questions
    is_provisional: bool = False  # its guesses cannot be confirmed, as it shows no figures yet
    model_shown: str = ""  # the one for which the roles were settled


class FormPrompts(NamedTuple):
    """What a form shows besides its answers: questions, figures, and its lists' choices."""

    questions: Sequence[OpenQuestion]
    figures: Sequence[tuple[str, str]]
    roles: Mapping[str, Sequence[str]]  # by model
    listed_roles: Sequence[str]
    settings: Sequence[Setting]
    sheets: Sequence[str]


def write(form: Form, prompts: FormPrompts) -> bytes:
    state = {"version": VERSION, "settled": form.settled, "listing": form.listing}
    state |= {"provisional": form.is_provisional, "model": form.model}
    page = FormPage(TITLE, "Check the yellow cells, then press Price. Keep your data open.", state)
    model = page.field(_MODEL, form.model, "The roles stay if you change it.", "model", TEXT)
    page.validate(model, rules.one_of(*prompts.roles))
    page.questions(prompts.questions)
    _figures(page, prompts.figures)
    page.places(form.data, form.listing, prompts.sheets)
    roles = _columns(page, _COLUMNS, form.columns, "roles", "keep_only")
    if form.listed_columns:
        chosen = _columns(page, _LISTED, form.listed_columns, "listing_roles", "listing_keep_only")
        page.offer(chosen, [NOT_USED, *prompts.listed_roles])
    _settings(page, form, prompts.settings)
    # The list of roles follows the model's cell. Each model's are in hidden cells of a last row.
    lists = [
        page.choices(page.row + k, [NOT_USED, *x]) for k, x in enumerate(prompts.roles.values())
    ]
    names = page.put((page.row, FIRST_HIDDEN), [[name] for name in prompts.roles], TEXT)
    every = replace(lists[0], height=len(lists), width=max(one.width for one in lists))
    source = f"=INDEX({every.address},MATCH(model,{names.address},0),0)"
    page.validate(roles, rules.Rule("a role from the list", {"validate": "list", "source": source}))
    return page.book.finish()


def _figures(page: FormPage, figures: Sequence[tuple[str, str]]) -> None:
    """Write the figures two to a row, which leaves the first screen room for the columns."""
    if figures:
        page.headings("What follows from the roles", "as this form was opened")
    half = (len(figures) + 1) // 2
    for place, (label, text) in enumerate(figures):
        row, column = page.row + place % half, 1 if place < half else 3
        page.spanning((row, column), 2 if column == 1 else 3, f"{label}: {text}", LABEL, "answer")
    page.row += half


def _columns(page: FormPage, title: str, rows: Sequence[ColumnRow], *names: str) -> Ref:
    """Write a table's columns, and return the cells of their roles."""
    page.headings(title, "Role", "How known", "Its values", "Keep only")
    top, looks = page.row, ["shrunk", "input", "muted", "shrunk", "input"]
    cells = page.put((top, 1), [list(row) for row in rows], TEXT, looks)
    chosen = page.name_cells(names[0], cells.column(1))
    page.name_cells(names[1], cells.column(4))
    page.restyle_where(cells.column(2), f'$D{top + 1}="guessed"', font_color=RED, bold=True)
    page.restyle_where(chosen, f'$C{top + 1}="{NOT_USED}"', font_color=_FADED)
    page.row += len(rows)
    return chosen


def _settings(page: FormPage, form: Form, settings: Sequence[Setting]) -> None:
    """Write the model's usual settings and those that are filled in. Fold the others away."""
    own = [one for one in settings if form.model in one.models]
    shown = [one for one in own if one.is_usual or one.label in form.settings]
    folded = [one for one in own if one not in shown] + [x for x in settings if x not in own]
    page.sheet.outline_settings(True, False)
    for headings, some in ((_SETTINGS, shown), (_FOLDED, folded)):
        page.headings(*headings, "Meaning")
        if is_folded := headings == _FOLDED:
            page.sheet.set_row(page.row - 1, None, None, {"collapsed": True})
        for label, hint, offered, models, _ in some:
            cell = page.field(label, form.settings.get(label, ""), hint)
            page.offer(cell, offered, or_new=True)
            is_of_other_model = f"AND({','.join(f'$C$3<>{literal(model)}' for model in models)})"
            line = replace(cell, left=1, width=2)
            page.restyle_where(line, is_of_other_model, font_color=_FADED, font_strikeout=True)
            if is_folded:
                height = 15 * page.lines_for(hint, 3, 5) + 2
                page.sheet.set_row(cell.top, height, None, {"level": 1, "hidden": True})


def read(cells: Rows) -> Form | None:
    """Read a filled role sheet. Return None if these are not the cells of one."""
    title, _, model = title_of(cells).partition(": ")
    if title != TITLE:
        return None
    try:
        return _form(FilledForm(cells), model)
    except (ValueError, LookupError, TypeError):
        raise damaged("Select your own table, and start again.") from None


def _form(filled: FilledForm, model: str) -> Form:
    state = filled.state
    columns, listed = (
        [ColumnRow(*filled.texts[k][:5]) for k in filled.section(title, "Role")]
        for title in (_COLUMNS, _LISTED)
    )
    if not columns or state["version"] > VERSION:
        raise LookupError
    return Form(
        model or {row[0]: row[1] for row in filled.texts[::-1]}[_MODEL],
        *filled.places(),
        columns,
        listed,
        filled.fields(*_SETTINGS) | filled.fields(*_FOLDED),
        state["settled"],
        Place(*state["listing"]),
        filled.answers(),
        state["provisional"],
        model or state["model"],
    )
