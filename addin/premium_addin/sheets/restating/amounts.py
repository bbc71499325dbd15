"""The Periods sheet of a workbook of claim amounts, in which a period may have several lines.

A line is a row or a column of the Claims sheet, and has a period number.
"""

from typing import NamedTuple

import numpy as np

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.restating import grids
from premium_addin.sheets.restating.grids import COLUMN, ROW, WHOLE_GRID, Restated
from premium_addin.sheets.restating.periods import Source
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import (
    Argument,
    Call,
    Ref,
    array,
    is_number,
    or_blank,
    transposed,
)
from premium_addin.sheets.xlsx.styles import GENERAL
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core.arrays import Floats


class Lines(NamedTuple):
    """A Claims sheet's ranges. With `is_turned`, a line is a row, and the risks are across."""

    claims: Ref
    counts: Ref | None
    times: Ref
    restated: Restated
    is_turned: bool

    def argument(self, book: Book, name: str, formula: str, figures: Floats) -> Argument:
        """Pass a formula over the whole grid, with a risk in each row."""
        formula, size = (
            grids.where_filled("claims", formula),
            (self.claims.height, self.claims.width),
        )
        if self.is_turned:
            formula, size = f"TRANSPOSE({formula})", size[::-1]
        return grids.argument(book, name, formula, figures, size)

    @property
    def weights(self) -> Argument | Ref | None:
        return transposed(self.counts) if self.counts and self.is_turned else self.counts


def period_numbers(template: Template, spare: int) -> list[float | str]:
    """Return each line's period No. Each spare line is a further period."""
    data = template.data
    times = np.arange(1.0, len(data.columns) + 1) if data.times is None else data.times
    every = np.concatenate([times, times[-1] + np.arange(1, spare + 1)])
    return ["" if x != x else x for x in every.tolist()]


def source(
    template: Template, lines: Lines, place: tuple[int, int], spare: int, *further: Column
) -> tuple[Source, Table]:
    """Add each line's sums to the Workings sheet, and return the formulas that add them up."""
    data, part = template.data, ROW if lines.is_turned else COLUMN
    claims, count = part.format("claims"), max(lines.times.height, lines.times.width)
    sizes = part.format("claim_counts") if lines.counts else is_number(claims)
    means = "claim_total/claim_count"
    sums = {
        "count": ("Claims", sizes),
        "total": ("Their total", f"{sizes}*{claims}"),
        "expected": (
            "At each risk's mean",
            f"{sizes}*{f'TRANSPOSE({means})' if lines.is_turned else means}",
        ),
    }
    if lines.restated.cap:
        sums["cap"] = "Effect of the cap", f"{sizes}*{part.format(lines.restated.cap)}"
    columns = [
        numbering("Line of claims"),
        Column("time", "Period No.", 'IFERROR(N(INDEX(claim_times,@no)),"")', "0;;"),
        *(
            Column(
                key,
                heading,
                array(f"SUM(IFERROR({formula},0))"),
                GENERAL if key == "count" else template.amount,
            )
            for key, (heading, formula) in sums.items()
        ),
        *further,
    ]
    table = Table(template.workings, place, columns, count)
    template.checks.require_formula_rows(lines.times, [table["no"]], across=not lines.is_turned)

    def of_period(key: str) -> str:
        return f"SUMIF({table['time']},@no,{table[key]})"

    def if_used(key: str) -> str:
        return f'IF({of_period("count")}=0,"",{of_period(key)})'

    assert data.history is not None
    capped = of_period("total") + (f"+{of_period('cap')}" if lines.restated.cap else "")
    values = lines.argument(
        template.book, "capped_claims", lines.restated.capped(WHOLE_GRID), data.capped
    )
    times = transposed(lines.times) if lines.is_turned else or_blank(lines.times)
    found = Source(
        len(data.history.labels) + spare,
        names=f'IF(N(@exposure)>0,IFERROR(INDEX(periods,MATCH(@no,claim_times,0))&"",""),{grids.LATER})',
        exposure=if_used("count"),
        claims=if_used("total"),
        cap_effect=if_used("cap") if lines.restated.cap else None,
        levels=f"({capped})/{of_period('expected')}",
        exact_levels=Call("TREND_FIT", values, lines.weights, None, "Levels", times),
    )
    return found, table


def check_times(template: Template, lines: Lines, *columns: str) -> None:
    """Check the period numbers, and the line of factors that is the product of the `columns`."""
    checks = template.checks
    checks.require_numbers("Period numbers", lines.times)
    is_listed = "SIGN(SUMIF(period_numbers,claim_times,period_numbers))"
    fault = "must be a No. on the Periods sheet"
    checks.forbid_cells(
        "Each period number has a row on Periods",
        lines.times,
        f"{is_number('claim_times')}*(1-{is_listed})",
        fault,
    )
    is_restated = (
        'OR(COUNTA(price_index)>0,trend<>"")' if len(columns) > 1 else "COUNTA(price_index)>0"
    )
    untimed = f"{is_number('claims')}*(1-{is_number('claim_times')})"
    checks.forbid_cells(
        "Claims that are restated have a period number",
        lines.claims,
        untimed,
        "has no period No., so it cannot be restated",
        is_restated,
    )
    factors = Ref(lines.claims.sheet, 0, 0, name="claim_factors")
    grids.check_line(checks, factors, "claim_times", *columns)
