"""The Checks sheet. While any check fails there are no premiums, and the first fault is shown."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Formula, Ref, array, is_filled, is_number, literal
from premium_addin.sheets.xlsx.page import Page, Place, position
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL, RED

VALID, PROBLEM = "Do all the checks pass?", "The first fault, if any"  # two cells' labels
_ROW_MULTIPLIER = 100_000  # a cell's place is its row times this, plus its column
_FIRST_ROW = 6


class Setting(NamedTuple):
    """An input cell: its label, its defined name, its first value and the rule it must meet."""

    label: str
    name: str
    value: Any
    rule: rules.Rule
    hint: str = ""
    number: str = GENERAL
    may_be_blank: bool = False


class Checks:
    """Writes the Checks sheet, a row per check, and the input cells that it checks."""

    def __init__(self, book: Book) -> None:
        subtitle = (
            "Ordinary formulas would pass over a number stored as text, so every cell is tested."
        )
        self.page = Page(book, "Checks", "Checks of the input", subtitle, [66, 46, 10])
        self.page.put(
            (_FIRST_ROW - 1, 1), [["Rule", "Result", "Fault"]], [LABEL, LABEL, GENERAL], "heading"
        )
        self.page.freeze(_FIRST_ROW)
        self.page.sheet.set_portrait()
        self._row = _FIRST_ROW

    def require(self, rule: str, condition: str, message: str) -> None:
        """Add a check that `condition` is true. It and `message` are formulas."""
        self._add(rule, f"IFERROR(IF({condition},0,1),1)", message)

    def forbid_cells(
        self, rule: str, cells: Ref, condition: str, fault: str, suspect: str = ""
    ) -> None:
        """Add a check that none of `cells` meets `condition`, and name the first that does.

        If the quick formula `suspect` is given, `condition` is worked out only when it holds.
        """
        place, code = (
            f"MIN(IF({condition},ROW({cells})*{_ROW_MULTIPLIER}+COLUMN({cells})))",
            self._code,
        )
        place = f"IF({suspect},{place},0)" if suspect else place
        address = f"ADDRESS(MAX(1,INT({code}/{_ROW_MULTIPLIER})),MOD({code},{_ROW_MULTIPLIER}),4)"
        self._add(rule, f"IFERROR({place},1)", f'"{cells.sheet}!"&{address}&" {fault}."')

    def require_numbers(
        self, what: str, cells: Ref, *, signed: bool = False, unless: str = ""
    ) -> None:
        """Check that filled cells are numbers and, unless `signed`, not negative.

        Cells that meet the formula `unless` may hold text or errors.
        """
        not_a_number = f"{is_filled(cells)}*(1-{is_number(cells)})"
        if unless:
            not_a_number += f"*(1-{unless})"
        rule, suspect = f"{what} are numbers, not text or errors", f"COUNTA({cells})>COUNT({cells})"
        self.forbid_cells(rule, cells, not_a_number, "is not a number", suspect)
        if not signed:
            negative, suspect = f"IFERROR({cells}<0,0)", f"IFERROR(MIN({cells})<0,TRUE)"
            self.forbid_cells(f"{what} are not negative", cells, negative, "is negative", suspect)

    def require_weights(
        self, what: str, values: Ref, weights: Ref, *, signed: bool = False
    ) -> None:
        """Check that the values and their weights are numbers, and are filled in together.

        A period is missing when its weight is 0, whatever its value, or when both are blank.
        """
        if values.sheet != weights.sheet:
            self.require_same_shape(values, weights)
        self.require_numbers(what, weights)
        is_error = f'IFERROR(0*({values}=""),1)'
        is_zero = f'IFERROR(IF({weights}="",{is_error},{weights}=0),0)'
        self.require_numbers("Claims", values, signed=signed, unless=is_zero)
        unweighted = f"{is_number(values)}*(1-{is_filled(weights)})"
        self.forbid_cells(
            "Each claim has a weight", weights, unweighted, "is blank, but has claims"
        )
        unvalued = f"{is_number(weights)}*IFERROR({weights}>0,0)*(1-{is_filled(values)})"
        fault = "is blank, but has a weight; enter 0 for no claims"
        self.forbid_cells("Each weight above 0 has its claims", values, unvalued, fault)

    def require_same_shape(self, one: Ref, other: Ref) -> None:
        sizes = f"AND(ROWS({one})=ROWS({other}),COLUMNS({one})=COLUMNS({other}))"
        both = f"{one.sheet} and {other.sheet}"
        message = f'"Insert or delete the same rows and columns on {both}."'
        self.require(f"{both} have the same rows and columns", sizes, message)

    def require_formula_rows(
        self, data: Ref, numbers: Sequence[Ref], *, across: bool = False
    ) -> None:
        """Check that each table of results has a row of formulas for each row of data.

        `numbers` are the tables' "No." columns. With `across`, the data have a risk per column.
        """
        axis = "COLUMN" if across else "ROW"
        last = f"MAX({is_filled(data)}*({axis}({data})-MIN({axis}({data}))+1))"
        for column in numbers:
            condition = f"AND(COUNT({column})=ROWS({column}),{last}<=ROWS({column}))"
            message = f'"Insert rows in the table on {column.sheet}, and fill its formulas down."'
            self.require(
                f"{column.sheet} has a row of formulas for each {axis.lower()} of data",
                condition,
                message,
            )

    def settings(
        self, page: Page, place: Place, settings: Sequence[Setting], span: int = 1
    ) -> list[Ref]:
        """Write and check settings, one per row: a label `span` wide, the input, and a hint."""
        top, left = position(place)
        refs = []
        for row, setting in enumerate(settings, top):
            page.label((row, left), setting.label, span)
            refs.append(self._input(page, (row, left + span), setting))
            if setting.hint:
                page.text((row, left + span + 1), setting.hint, "hint")
        return refs

    def settings_across(self, page: Page, place: Place, settings: Sequence[Setting]) -> list[Ref]:
        """Write and check settings side by side. A hint shows when its cell is selected."""
        top, left = position(place)
        refs = []
        for column, setting in enumerate(settings, left):
            page.put((top, column), setting.label, GENERAL, "caption")
            hinted = setting._replace(rule=setting.rule.with_hint(setting.hint))
            refs.append(self._input(page, (top + 1, column), hinted))
        return refs

    def _input(self, page: Page, place: Place, setting: Setting) -> Ref:
        label, name, value, rule, _, number, may_be_blank = setting
        ref = page.inputs(place, [["" if value is None else value]], name, rule, number)
        wanted, test = rule.wanted, rule.holds(ref)
        if may_be_blank:
            wanted, test = f"{wanted}, or blank", f'IF({ref}="",TRUE,{test})'
        address = f"ADDRESS(ROW({ref}),COLUMN({ref}),4)"
        message = f'"{page.name}!"&{address}&{literal(f" must be {rule.wanted}.")}'
        self.require(f"{label} is {wanted}", test, message)
        return ref

    def finish(self) -> None:
        """Write the summary, and define the names `valid` and `problem` (the first fault)."""
        faults, page = Ref(self.page.name, _FIRST_ROW, 3, self._row - _FIRST_ROW), self.page
        first = f"INDEX({faults.column(-1)},MATCH(TRUE,{faults}>0,0))"
        page.text("B3", VALID, "answer")
        page.text("B4", PROBLEM, "answer")
        page.put("C4", array(f'IF(valid,"",{first})'), LABEL, "warning", name="problem")
        page.put("C3", Formula(f"SUM({faults})=0"), LABEL, "answer", name="valid")
        page.restyle_where(faults.column(-1), f"$D{_FIRST_ROW + 1}>0", font_color=RED, bold=True)

    @property
    def _code(self) -> Ref:
        """The Fault cell of the check being added: 0 if it passes, else 1 or a cell's place."""
        return Ref(self.page.name, self._row, 3)

    def _add(self, rule: str, fault: str, message: str) -> None:
        self.page.text((self._row, 1), rule, "prose")
        self.page.make_room(self._row, self.page.lines_for(rule, 1, 1))
        self.page.text((self._row, 2), Formula(f'IF({self._code}=0,"OK",{message})'), "prose")
        self.page.put((self._row, 3), array(fault), "0", "muted")
        self._row += 1
