"""What the forms share: questions with their answers, drop-down lists, and hidden state.

Every form's sheet has one name, because the hosts pass a sheet of that name whole.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from premium_addin.cells.block import Rows
from premium_addin.cells.text import first_filled, is_blank, label_text
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Ref
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import LABEL, TEXT
from premium_core import InputError

NAME, LAST_COLUMN = "Premium roles", "F"
_WIDTHS = [27, 30, 12, 40, 13]
# Hidden columns hold the state that is read back, then the choices of the drop-down lists.
FIRST_HIDDEN = len(_WIDTHS) + 2
_HIDDEN_COLUMNS = 400
_ANSWER, _PLACES = "Your answer", ("Data", "Sheet")


class Place(NamedTuple):
    """Where a table is, among the sheets that are open."""

    sheet: str = ""  # as [workbook]sheet
    address: str = ""  # one cell stands for the table around it, and none for the whole sheet


class OpenQuestion(NamedTuple):
    text: str
    # The options that each answer sets, by the answer's text. Empty if there is nothing to choose.
    choices: Mapping[str, Mapping[str, Any]]


class FormPage(Page):
    """A form that is written from the top down. `row` is the next one."""

    def __init__(self, title: str, subtitle: str, state: Mapping[str, Any]) -> None:
        super().__init__(Book(title), NAME, title, subtitle, _WIDTHS)
        hidden = FIRST_HIDDEN, FIRST_HIDDEN + _HIDDEN_COLUMNS
        self.sheet.set_column(*hidden, None, None, {"hidden": True})
        self.sheet.set_portrait()
        self.fit_screen()
        self.text((0, FIRST_HIDDEN), json.dumps(state))
        self.row = 2

    def choices(self, row: int, choices: Sequence[str]) -> Ref:
        """Write a list in hidden cells. One in the rule itself may have only 255 characters."""
        return self.put((row, FIRST_HIDDEN + 1), [list(choices)[: _HIDDEN_COLUMNS - 1]], TEXT)

    def offer(self, cells: Ref, choices: Sequence[str], *, or_new: bool = False) -> None:
        if choices:
            listed = rules.listed_in(self.choices(cells.top, choices), or_new=or_new)
            self.validate(cells, listed._replace(wanted="a choice from the list"))

    def headings(self, *headings: str) -> None:
        padded = [*headings, *[""] * (len(_WIDTHS) - len(headings))]
        self.put((self.row + 1, 1), [padded], LABEL, "heading")
        self.row += 2

    def field(self, label: str, value: Any, hint: str, name: str = "", number: str = LABEL) -> Ref:
        self.text((self.row, 1), label)
        cell = self.put((self.row, 2), value, number, "input", name=name)
        self.note((self.row, 3), LAST_COLUMN, hint, "remark")
        self.row += 1
        return cell

    def questions(self, questions: Sequence[OpenQuestion]) -> None:
        for number, (text, choices) in enumerate(questions, 1):
            self.note((self.row, 1), LAST_COLUMN, text, "warning")
            self.row += 1
            if choices:
                self.text((self.row, 1), _ANSWER)
                answer = self.spanning((self.row, 2), 3, "", TEXT, "input", f"answer_{number}")
                self.text((self.row, FIRST_HIDDEN), json.dumps(dict(choices), ensure_ascii=False))
                self.offer(answer, list(choices))
                self.row += 1

    def places(self, data: Place, listing: Place, sheets: Sequence[str]) -> None:
        self.headings(*_PLACES, "Cells")
        for label, place, name, hint in (
            ("Policies or claims", data, "data", "One cell stands for the table around it."),
            (
                "Separate listing of claims",
                listing,
                "listing",
                "If there is one. Blank cells: the whole sheet.",
            ),
        ):
            self.text((self.row, 1), label)
            sheet = self.inputs((self.row, 2), [[place.sheet]], f"{name}_sheet", None, TEXT)
            self.inputs((self.row, 3), [[place.address]], f"{name}_cells", None, TEXT)
            self.text((self.row, 4), hint, "hint")
            self.offer(sheet, sheets, or_new=True)
            self.row += 1


class FilledForm:
    """A form's cells as a host gives them, from the title's column on."""

    def __init__(self, cells: Rows) -> None:
        left = first_filled(cells[0]) or 0
        self.rows = [["" if is_blank(cell) else cell for cell in row[left:]] for row in cells]
        self.texts = [list(map(label_text, row)) for row in self.rows]

    @property
    def state(self) -> Any:
        return json.loads(self.rows[0][FIRST_HIDDEN - 1])

    def section(self, *headings: str) -> range:
        """Return the rows under these headings, up to the first blank one."""
        texts = self.texts
        for top, row in enumerate(texts):
            if row[:2] == list(headings) and not texts[top - 1][0]:
                ends = (k for k in range(top, len(texts)) if not texts[k][0])
                return range(top + 1, next(ends, len(texts)))
        return range(0)

    def fields(self, *headings: str) -> dict[str, Any]:
        """Return the filled cells under these headings, by their labels."""
        rows = (self.rows[k] for k in self.section(*headings))
        return {label_text(row[0]): row[1] for row in rows if row[1] != ""}

    def places(self) -> tuple[Place, Place]:
        rows = (self.texts[k] for k in self.section(*_PLACES))
        data, listing = (Place(row[1].strip(), row[2].strip()) for row in rows)
        return data, listing

    def answers(self) -> dict[str, Any]:
        answers: dict[str, Any] = {}
        for row in self.texts[: self.section(*_PLACES).start]:
            if row[0] == _ANSWER and row[1]:
                answers |= json.loads(row[FIRST_HIDDEN - 1])[row[1]]
        return answers


def title_of(cells: Rows) -> str:
    return label_text(cells[0][first_filled(cells[0]) or 0])


def damaged(advice: str) -> InputError:
    return InputError("", f"Rows or columns of this sheet are gone. {advice}")
