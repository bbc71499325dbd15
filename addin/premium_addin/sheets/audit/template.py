"""The base class of the pricing templates, and the helpers that they share."""

import functools
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from premium_addin.notes import Check, Guess
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.pricing_data.provenance import Provenance
from premium_addin.pricing_data.reconciliation import BALANCE_TOLERANCE
from premium_addin.pricing_data.restatement import History
from premium_addin.sheets.audit import carrying, changes, published, recipe
from premium_addin.sheets.audit.about import About
from premium_addin.sheets.audit.addin import AS_DELIVERED, AS_RESTATED, AddIn, checksum
from premium_addin.sheets.audit.checks import Checks
from premium_addin.sheets.audit.steps import Steps
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import ChartData
from premium_addin.sheets.xlsx.formulas import (
    Call,
    Formula,
    Grid,
    Ref,
    array,
    down,
    label_at,
    long_literal,
)
from premium_addin.sheets.xlsx.page import Page, Place, Span, position
from premium_addin.sheets.xlsx.tables import Column
from premium_core.arrays import Floats

INPUT_HINT = (
    "Yellow cells are inputs. Type or paste values over them; spare ones are there to be used."
)

_UNDEVELOPED = '" No developed share is on the Periods sheet, so recent claims count as complete."'
_LONGEST_STATUS = 420  # characters: three lines


class Template:
    """A pricing workbook under construction.

    A subclass adds its model's own sheets, then calls `add_audit_sheets`, which go after them.
    """

    def __init__(self, title: str, data: DataTable, *, values_only: bool) -> None:
        self.book, self.data = Book(title, values_only=values_only), data
        # Number formats and column widths that suit the size of the data.
        self.amount = styles.amount_format(data.typical)
        self.figure = styles.figure_format(data.typical)
        self.wide = styles.amount_width(data.largest)
        self.names = styles.label_width(data.rows)
        self.history_shown: History | None = None  # by a Periods sheet
        self._paper: Callable[[AddIn], None] | None = None
        self.short_names = min(self.names, 26)  # which keeps the first chart in view

    def add_audit_sheets(
        self, workings: Sequence[float], paper: Callable[[Page, AddIn], None] | None = None
    ) -> None:
        """Add the sheets from Steps to Chart data. `workings` are that sheet's widths, if any.

        `paper` fills an example's Published sheet.
        """
        if paper and self.data.is_example:
            self._paper = functools.partial(paper, published.add_page(self.book))
        earlier = self.data.provenance.earlier
        self._changes = earlier and changes.add_page(self.book, earlier)
        self.steps = Steps(self.book, max(self.wide + 6, 18))
        subtitle = "The steps that have a row each. The Steps sheet gives their formulas in words."
        if workings:
            self.workings = Page(self.book, "Workings", "Workings", subtitle, workings)
            self.workings.upright_if_narrow()
            self.workings.leave_out_of_print()
        self.checks = Checks(self.book)
        self.addin = AddIn(self.book, self.figure)
        self._about = About(self.book)
        self._recipe = self.data.provenance.recipe and recipe.add_page(self.book)
        self.charts = ChartData(self.book)
        for page in (self.checks.page, self.addin.page, self.addin.stored.page):
            page.leave_out_of_print()

    def track_edits(self, inputs: Mapping[str, Formula], factors: Sequence[Ref] = ()) -> None:
        """Define the name `as_delivered`: whether these checksums of the data are unchanged.

        `as_restated` says whether the `factors` that restate the data are unchanged too.
        """
        stored = self.addin.stored
        stored.section("The data")
        unchanged = stored.figure(AS_DELIVERED, Formula(stored.is_unchanged(inputs)))
        stored.page.name_cells("as_delivered", unchanged)
        if factors:
            same = stored.is_unchanged({ref.name: checksum(ref) for ref in factors})
            unchanged = stored.figure("As restated", Formula(f"AND(as_delivered,{same})"))
        stored.page.name_cells(AS_RESTATED, unchanged)

    def credit_example(self, page: Page, place: Place, last: str, remark: str = "") -> None:
        """Write the example's source, which shows for as long as the data are the example."""
        if self.data.is_example:
            text = f"{self.data.provenance.notes[0]} {remark}".strip()
            lines = page.lines_for(text, position(place)[1], position(f"{last}1")[1])
            page.note(
                place,
                last,
                Formula(f'IF(as_delivered,{long_literal(text)},"")'),
                lines=lines,
            )

    def share_paid(self, name: str, premiums: Ref, exposures: Ref | str, claims: str) -> Ref:
        """Add a step for the share of past claims that these premiums would have paid."""
        paid = f"SUM(IFERROR({premiums}*{exposures},0))/({claims})"
        return self.steps.add(
            "Share of past claims paid",
            name,
            f"Σ {str(premiums).replace('_', ' ')} × exposure or number of claims, over past claims",
            array(f'IF(COUNT({premiums})=0,"",IFERROR({paid},""))'),
            "0.0%",
        )

    def balance(self, premiums: Ref, exposures: Ref | str, claims: str, why: str) -> str:
        """Return a formula for a warning if the premiums would not have paid past claims."""
        self.steps.section("The balance")
        self.share_paid("balance", premiums, exposures, claims)
        return f'IF(balance="","",IF(ABS(balance-1)>{BALANCE_TOLERANCE},{balance_warning(why)},""))'

    def show_status(
        self,
        page: Page,
        spans: tuple[Span, Span],
        check: tuple[Call, Ref],
        warning: str,
        cautions: Sequence[str] = (),
    ) -> None:
        """Write the add-in's verdict in the first span, and the status in the second.

        `check` is a call of the add-in, and our cells that it should equal. The status is what is
        wrong with the input. If nothing is, it is the formula `warning`, then the model's
        `cautions`, then the pricing's warnings about these data.
        """
        if self._paper:  # its calls go above the check's, which is as long as the results
            self._paper(self.addin)
        verdict = page.note(*spans[0], self.addin.verdict(*check), "calm", 2, "addin_check")
        cell = verdict.address.partition("!")[2]
        page.restyle_where(verdict, f'LEFT({cell},6)="Agrees"', font_color=styles.GREEN)
        page.restyle_where(verdict, f'LEFT({cell},7)="Differs"', font_color=styles.RED, bold=True)
        saved, history = self.data.provenance.recipe, self.history_shown
        if (
            saved
            and saved.options.as_at
            and history
            and history.has_periods
            and self.book.sheet_of("period_developed")
        ):
            warning += f'&IF(COUNTIF(period_developed,1)<COUNT(period_developed),"",{_UNDEVELOPED})'
        if warnings := warnings_in(self.data.provenance, cautions):
            kept = self.addin.stored.text("What the pricing warned of", warnings)
            warning += f'&IF(as_delivered," "&{kept},"")'
        status = Formula(f'IF(valid,TRIM({warning}),"No premiums. "&problem)')
        page.fit_note(page.note(*spans[1], status, "alert", 2, "status"), spans[1].last)

    def finish(self, settings: Mapping[str, Any]) -> bytes:
        self.checks.finish()
        provenance, history = self.data.provenance, self.history_shown
        self._about.fill(provenance, settings, "as_delivered")
        if provenance.recipe and self._recipe:
            names = carrying.OPTIONS[provenance.recipe.options.model]
            live = {k: sheet for k, name in names.items() if (sheet := self.book.sheet_of(name))}
            if history and history.has_periods:
                live |= dict.fromkeys(carrying.ON_PERIODS, "Periods")
            recipe.fill(self._recipe, provenance.recipe, live)
        if provenance.earlier and self._changes:
            labels = {"period_name": down(history.labels)} if history else {}
            carrying.write(self.book, provenance.earlier.typed, labels)
            changes.fill(self._changes, provenance.earlier, self.compared())
        return self.book.finish()

    def compared(self) -> changes.Rows:
        """Return the rows that the Changes sheet sets against last time's."""
        raise NotImplementedError

    def premiums_by_row(self, heading: str, weights: str) -> changes.Rows:
        premium, weight = "INDEX(gross_premiums,@no)", f"INDEX({weights},@no)"
        return changes.Rows({heading: self.data.rows}, premium, self.amount, weight=weight)


def balance_warning(why: str) -> str:
    return f'" These premiums would have paid "&ROUND(100*balance,1)&"% of past claims: "&{why}&"."'


def warnings_in(provenance: Provenance, cautions: Sequence[str] = ()) -> str:
    """Join the cautions and the notes that are warnings, cut to fit the status line."""
    notes = [*cautions, *(str(n) for n in provenance.notes if isinstance(n, Check | Guess))]
    more = " … The About sheet has every note."
    return textwrap.shorten(" ".join(notes), _LONGEST_STATUS, placeholder=more)


def names_from(labels: str, heading: str) -> Column:
    """Return a column that repeats the range `labels`."""
    return Column("name", heading, label_at(labels, "@no"), styles.LABEL, look="shrunk")


def with_spare(numbers: Floats, rows: int, columns: int) -> Grid:
    """Return the numbers as cells, with NaN blank and with spare blank rows and columns."""
    grid = [["" if x != x else x for x in row] + [""] * columns for row in numbers.tolist()]
    return grid + [[""] * len(grid[0]) for _ in range(rows)]


def labels_with_spare(labels: Sequence[Any], spare: int) -> list[Any]:
    return [*labels, *[""] * spare]
