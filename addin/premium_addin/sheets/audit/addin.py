"""The Add-in sheet and the Stored sheet.

Only the Add-in sheet calls the add-in. The Stored sheet keeps a copy of each result that the add-in
fits, which the other sheets use where the add-in is missing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from premium_addin.cells import limits
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import (
    NOW_AS_TEXT,
    REFRESHED,
    Call,
    Formula,
    Frozen,
    Grid,
    Ref,
    array,
    down,
    literal,
)
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL

AS_DELIVERED = "As delivered"  # the label of the cell that says whether the data are unchanged
AS_RESTATED = "as_restated"  # names the cell that says so of the data and their factors
_LIMITS = "Lower", "Upper"
_TOLERANCE = "1E-9"
# The last digits of a fit depend on the computer. A change this small moves no premium.
FITTED_TOLERANCE = 1e-6
_INPUT_TOLERANCE = 1e-12
_LAST_COLUMN = "I"
_MOST_COLUMNS_BESIDE = 3  # the stored copy of a wider result goes below it, to fit the page
_CHECK = "The check of the first sheet"
_TOO_LARGE = "The data are too large for the add-in"


def checksum(cells: object, *, has_text: bool = False) -> Formula:
    """Return a formula for a sum that changes if any cell does, or if two change places."""
    weight = f"(2+SIN(7*ROW({cells})+3*COLUMN({cells})))"
    figure, is_zero = cells, f"SIGN({cells})=0"  # IronCalc finds 1E-17 equal to 0; Calc does not
    if has_text:  # whole numbers, and classes such as 4+
        figure = f'IFERROR(SUBSTITUTE({cells},"+","")+LEN({cells})/7,LEN({cells}))'
        is_zero = f"{cells}=0"
    return array(
        f'SUM(IFERROR(IF({cells}="",0,IF({is_zero},PI(),ABS({figure})+{figure}/PI())),-7)*{weight})'
    )


def _value_or_blank(cell: Ref) -> str:
    """Return a formula for the cell's value, with "" for an error or for empty text.

    It tests the length, because Calc never finds an add-in's empty text equal to any other.
    """
    return f'IFERROR(IF(LEN({cell})=0,"",{cell}),"")'


def _largest_gap(ours: Ref, theirs: Ref) -> Formula:
    return array(f"MAX(IFERROR(2*ABS({ours}-{theirs})/(ABS({ours})+ABS({theirs})),0))")


def _disagreement(call: Call, theirs: Ref, gap: Ref) -> Formula:
    """Return a formula for a message if the add-in's figures differ from ours, or else ""."""
    differs = f'"Differs from {call.name} by up to "&ROUND(100*{gap},7)&"%."'
    return Formula(f'IF(AND(COUNT({theirs})>0,{gap}>{_TOLERANCE}),{differs},"")')


class FittedInput(NamedTuple):
    """An input of a stored result that may itself be fitted, so gets `FITTED_TOLERANCE`."""

    cell: Ref


Inputs = Mapping[str, Ref | FittedInput | Formula]  # by label; a formula is a checksum


class AddInResult(NamedTuple):
    """The cells through which other sheets read a result that the add-in fits.

    They show the add-in's live result; without the add-in, the stored one while its inputs are
    unchanged; and otherwise blanks.
    """

    cells: Ref
    source: Ref  # "add-in", "stored" or "none"
    why_not: Ref


class PerRowResult(NamedTuple):
    """A lower and an upper figure for each row of data, from the add-in or as stored.

    There is no third copy "in use", as other results have, because the table may be long.
    """

    live: Ref | None
    stored: Ref
    is_current: Ref

    def at(self, column: int) -> str:
        """Return a table column's formula for the lower (0) or upper (1) figure, or a blank."""

        def number(cells: Ref, otherwise: str) -> str:
            cell = f"INDEX({cells.column(column)},@no)"
            return f"IF(ISNUMBER({cell}),{cell},{otherwise})"

        blank = '""'
        stored = f"IF({self.is_current},{number(self.stored, blank)},{blank})"
        return number(self.live, stored) if self.live else stored

    @property
    def is_known(self) -> str:
        """A formula for whether the add-in gives figures, or the stored ones still hold."""
        stored = f"AND({self.is_current},COUNT({self.stored})>0)"
        return f"OR(COUNT({self.live})>0,{stored})" if self.live else stored

    def looked_up(self, key: str, otherwise: str) -> str:
        """Return a formula for the second figure of the row whose first is `key`."""

        def found(cells: Ref) -> str:
            return f"SUMIF({cells.column(0)},{key},{cells.column(1)})"

        stored = f"IF({self.is_known},{found(self.stored)},{otherwise})"
        return f"IF(COUNT({self.live})>0,{found(self.live)},{stored})" if self.live else stored


class AddIn:
    """Writes the Add-in sheet, from the top down. `number` is the format of its figures."""

    def __init__(self, book: Book, number: str) -> None:
        self._number = number
        subtitle = (
            "Calls to copy. Without the add-in they show #NAME?, and the other sheets still work."
        )
        self.page = Page(book, "Add-in", "The add-in's functions", subtitle, [28, *[17] * 7])
        self.page.sheet.set_portrait()
        self.page.text("B3", "The add-in's version")
        # Excel keeps an absent add-in's last results until something makes it ask again.
        self._version = self.page.put("C3", Call("PREMIUM_VERSION", is_refreshed=True))
        self.stored, self._row = Stored(book, number), 3

    def example(
        self,
        title: str,
        call: Call,
        size: tuple[int, int] = (1, 1),
        *,
        first: str = LABEL,
        look: str = "cell",
    ) -> Ref | None:
        """Write a call under its text, and return its cells; None if it has too many rows.

        `first` is the number format of a table's first column.
        """
        page, row = self.page, self._row + 1
        page.text((row, 1), title, "section")
        page.note((row + 1, 1), _LAST_COLUMN, f"={call.text}", "code")
        if call.is_too_long(size[0]):
            self._row = row + 3
            reason = f"Excel may fail past {limits.MAX_CALL_ROWS:,} rows"
            warning = f"{_TOO_LARGE}, so this call is left out: {reason}."
            page.note((row + 2, 1), _LAST_COLUMN, warning, "warning")
            return None
        numbers = [first if size[1] > 1 else self._number, *[self._number] * (size[1] - 1)]
        self._row = row + 2 + size[0]
        return page.put((row + 2, 1), call, numbers, look, size=size)

    def result(
        self,
        title: str,
        call: Call,
        size: tuple[int, int],
        inputs: Inputs,
        or_else: str = "",
        *,
        of_all_data: bool = True,
    ) -> AddInResult:
        """Write a call and a stored copy of its result, and return the result in use.

        The call must give a table or a list, which can show a refusal's reason. `or_else` is what
        the user can do in place of a refit. `of_all_data` is as in `Stored.add`.
        """
        live = self.example(title, call, size, look="wrapped")  # it may hold a note
        if live:
            self.page.fit_rows(live)
        result = live or Frozen(self.page.book.aside(call, size))
        renew = "Recalculate with the add-in" if live else f"{_TOO_LARGE}, so price them again"
        remedy = f"{renew} to refit it{or_else and f', or {or_else}'}."
        return self.stored.add(title, result, inputs, remedy, of_all_data=of_all_data)

    def per_row_result(
        self,
        title: str,
        call: Call,
        size: tuple[int, int],
        inputs: Inputs,
        headings: tuple[str, str] = _LIMITS,
        *,
        is_restated: bool = True,
    ) -> PerRowResult:
        """Write a call whose table lines up with the data, and store its last two columns."""
        live = self.example(title, call, size)
        whole = live or self.page.book.aside(call, size)
        kept = replace(whole.rows(1), left=whole.left + size[1] - 2, width=2)
        stored = self.stored.add_rows(
            title, Frozen(kept), inputs, headings, is_restated=is_restated
        )
        return stored._replace(live=live and kept)

    def verdict(self, call: Call, ours: Ref) -> Formula | str:
        """Write a call that should equal our cells, and return a message on whether it does.

        If it does not, the workbook is refused. Write this call last, since it is as long as the
        results.
        """
        book, size = self.page.book, (ours.height, ours.width)
        theirs = self.example(_CHECK, call, size, first=self._number)
        if theirs is None:
            theirs = book.aside(call, size)
            gap = book.aside(_largest_gap(ours, theirs))
            book.refuse_unless_blank(book.aside(_disagreement(call, theirs, gap)))
            return f"{_TOO_LARGE}'s check. The premiums do not depend on that check."
        self.stored.section(_CHECK)
        gap = self.stored.figure("Largest relative difference", _largest_gap(ours, theirs))
        fault = self.stored.figure("Disagreement", _disagreement(call, theirs, gap))
        book.refuse_unless_blank(fault)
        absent = f'"The add-in is not loaded, so {call.name} has not checked these premiums."'
        # The time shows whether the verdict is live, or was only saved with the file.
        agrees = f'"Agrees with {call.name}. Checked "&{NOW_AS_TEXT}&"."'
        return Formula(
            f"IF(ISERROR({self._version}),{absent},"
            f'IF(COUNT({ours})=0,"",IF(COUNT({theirs})=0,"{call.name} gives no result to compare.",'
            f'IF({fault}="",{agrees},{fault}))))' + REFRESHED,
            until_calculated=f"Not recalculated. {call.name} checked this when it was written.",
        )


class Stored:
    """Writes the Stored sheet: each result in use now, beside what it was when written."""

    def __init__(self, book: Book, number: str) -> None:
        self._number = number
        subtitle = (
            "Without the add-in, a stored result is used only while its inputs are as they were."
        )
        widths = [36, *[17] * 7]
        self.page = Page(book, "Stored", "Results that need the add-in", subtitle, widths)
        self.page.sheet.set_portrait()
        self._row = 2

    def figure(self, label: str, formula: Formula, number: str = LABEL) -> Ref:
        self._row += 1
        self.page.text((self._row, 1), label)
        return self.page.put((self._row, 2), formula, number)

    def text(self, title: str, text: str) -> Ref:
        self.section(title)
        self._row += 1
        return self.page.note((self._row, 1), _LAST_COLUMN, text, "prose")

    def column(self, title: str, figures: Sequence[float]) -> Ref:
        self.section(title)
        cells = self.page.put((self._row + 1, 2), down(figures), GENERAL, "published")
        self._row += cells.height
        return cells

    def is_unchanged(self, inputs: Inputs) -> str:
        """List the inputs, and return a formula for whether all are as they were when written."""
        page, top = self.page, self._row + 1
        page.put(
            (top, 1),
            [["Input", "Now", "When written", "Unchanged"]],
            [LABEL, *[GENERAL] * 3],
            "heading",
        )
        for row, (label, given) in enumerate(inputs.items(), top + 1):
            if isinstance(given, Formula):
                page.text((row, 1), f"Checksum of {label.lower()}")
                formula = given
            else:
                page.text((row, 1), label)
                cell = given.cell if isinstance(given, FittedInput) else given
                formula = Formula(f'IFERROR(IF({cell}="","",{cell}),"?")')
            tolerance = FITTED_TOLERANCE if isinstance(given, FittedInput) else _INPUT_TOLERANCE
            now = page.put((row, 2), formula, self._number)
            then = page.put((row, 3), Frozen(now), self._number)
            is_close = f"SIGN(ABS({now}-{then})-{tolerance:G}*ABS({then}))<1"
            test = f'IF(COUNT({now},{then})=2,{is_close},{now}&""={then}&"")'
            page.put((row, 4), Formula(test))
        self._row = top + len(inputs)
        return f"AND({Ref(page.name, top + 1, 4, len(inputs))})"

    def section(self, title: str) -> None:
        self._row += 2
        self.page.text((self._row, 1), title, "section")

    def add_rows(
        self,
        title: str,
        result: Frozen | Grid,
        inputs: Inputs,
        headings: tuple[str, str] = _LIMITS,
        *,
        is_restated: bool = True,
    ) -> PerRowResult:
        """Store two figures per row of data, for use while data and `inputs` are unchanged.

        Unless they come from the restated claims, they outlast a change on the Periods sheet.
        """
        self.section(title)
        tests = [
            AS_RESTATED if is_restated else "as_delivered",
            *([self.is_unchanged(inputs)] if inputs else []),
        ]
        is_current = self.figure("Still holds", Formula(f"AND({','.join(tests)})"))
        self.page.put((self._row + 1, 2), [list(headings)], GENERAL, "heading")
        stored = self.page.put((self._row + 2, 2), result, self._number, "published")
        self._row += 1 + stored.height
        return PerRowResult(None, stored, is_current)

    def add(
        self,
        title: str,
        result: Ref | Frozen | Grid,
        inputs: Inputs,
        remedy: str,
        *,
        of_all_data: bool = True,
    ) -> AddInResult:
        """Store a result, and return the cells that show the live, the stored or no result.

        `result` is the add-in's call, or figures that only a new pricing can renew. The stored copy
        is dropped when `inputs` change or, with `of_all_data`, when any of the data do. `remedy`
        then tells the user what to do.
        """
        self.section(title)
        tests = [AS_RESTATED] if of_all_data else []
        if inputs:
            tests.append(self.is_unchanged(inputs))
        page, unchanged = self.page, ",".join(tests)
        live, top = result if isinstance(result, Ref) else None, self._row + 4
        cells = result.source if isinstance(result, Frozen) else result
        height, width = (
            (cells.height, cells.width) if isinstance(cells, Ref) else (len(cells), len(cells[0]))
        )
        numbers = [LABEL, *[self._number] * (width - 1)]
        below, left = (top + height + 1, 1) if width > _MOST_COLUMNS_BESIDE else (top, 4)
        stored = page.put((below, left), Frozen(live) if live else result, numbers, "stored")
        page.text((top - 1, 1), "In use", "subtitle")
        page.text((below - 1, left), "When written", "subtitle")

        fallback = f'IF(AND({unchanged},{stored.cell(0)}<>""),"stored","none")'
        source = self.figure(
            "Taken from",
            Formula(f'IF(ISERROR({live.cell(0)}),{fallback},"add-in")' if live else fallback),
        )
        stale = literal(f"{title}: its inputs have changed. {remedy}")
        reason = f'IF(AND({unchanged},{stored.cell(0, 1)}<>""),{stored.cell(0, 1)},{stale})'
        if live:
            reason = f"IF(ISTEXT({live.cell(0, 1)}),{live.cell(0, 1)},{reason})"
        why_not = self.figure("Why not", Formula(f'IF({source}="none",{reason},"")'))
        for row in range(stored.height):
            for column, number in enumerate(numbers):
                kept = stored.cell(row, column)
                cell = f'IF(AND({source}="stored",{kept}<>""),{kept},"")'
                if live:
                    cell = f'IF({source}="add-in",{_value_or_blank(live.cell(row, column))},{cell})'
                page.put((top + row, 1 + column), Formula(cell), number, "wrapped")
        self._row = below + height - 1
        in_use = Ref(page.name, top, 1, stored.height, width)
        page.fit_rows(in_use)
        page.fit_rows(stored)
        return AddInResult(in_use, source, why_not)
