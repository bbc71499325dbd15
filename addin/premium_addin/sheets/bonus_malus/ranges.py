"""The Range sheet: each relativity's range, over all the priors that fit the counts."""

import numpy as np

import premium_core as core
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit.addin import AddInResult, Inputs
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.bonus_malus.calculation import CLAIMS, CLAIMS_HEADING, YEARS
from premium_addin.sheets.bonus_malus.fit import Counts
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import (
    Argument,
    Call,
    Formula,
    Ref,
    column_of,
    down,
    label_at,
)
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, PERCENT
from premium_core.arrays import Floats

_YEARS, _ENDS, _LEVEL = YEARS[1:], ("lower", "upper"), 0.95
_TABLES = {
    "robust_relativities": "Robust relativity: the middle of the range",
    "lowest_relativities": "Lowest",
    "highest_relativities": "Highest",
}
_MOST_TYPES_STORED = 20
_CHARTED = {0: "No claim", 1: "One claim"}
# For the first sheet, which prints three decimals.
DOUBT = Formula(
    'IF(INDEX(lowest_relativities,1,2)="","","The counts allow one claim in a year to cost from "&'
    'FIXED(INDEX(lowest_relativities,1,2),2)&" to "&FIXED(INDEX(highest_relativities,1,2),2)&'
    '": see the Range sheet.")'
)


def page(book: Book) -> Page:
    subtitle = (
        "The lowest and highest Bayes relativity among all the shapes and rates that the counts "
        "do not reject. Quadratic loss."
    )
    return Page(
        book, "Range", "How sure each relativity is", subtitle, [8, *[10] * 5, 2, 8, *[10] * 5]
    )


def fill(template: Template, page: Page, counts: Counts, chosen: Ref) -> None:
    page.text("B7", label_at("car_types", "car_type"), "section")
    corners = (7, 1), (17, 1), (17, 8)
    for (top, left), title in zip(corners, _TABLES.values(), strict=True):
        page.text((top, left), title, "section")
        page.put((top + 1, left), "Years", GENERAL, "heading")
        claims = page.put((top + 1, left + 1), [list(CLAIMS)], CLAIMS_HEADING, "heading")
        years = page.put((top + 2, left), down(_YEARS))
    if counts.years:
        ends, why_not = _stored(template, page)
    else:
        ends, why_not = _live(
            template,
            page,
            (claims, years, counts.classes, column_of(counts.policies, chosen)),
            chosen,
        )
    page.note("B6", "N", Formula(f'IF(valid,{why_not},"")'), "warning", 1)

    middle, lowest, highest = (
        page.name_cells(name, Ref(page.name, top + 2, left + 1, len(_YEARS), len(CLAIMS)))
        for name, (top, left) in zip(_TABLES, corners, strict=True)
    )
    for row, column in np.ndindex(len(_YEARS), len(CLAIMS)):
        low, high = lowest.cell(row, column), highest.cell(row, column)
        for cell, end in zip((low, high), ends, strict=True):
            figure = f'IF(valid,IFERROR({end.format(row + 1, column + 1)},""),"")'
            page.put(cell.bounds[:2], Formula(figure), FACTOR)
        halfway = Formula(f'IF(COUNT({low},{high})=2,({low}+{high})/2,"")')
        page.put(middle.cell(row, column).bounds[:2], halfway, FACTOR, "answer")

    series = []
    for (count, name), colour in zip(_CHARTED.items(), styles.SERIES_COLOURS, strict=False):
        x, *lines = template.charts.points(
            years, *(t.column(count) for t in (middle, lowest, highest))
        )
        series.append(Series(name, x, lines[0], "joined", colour))
        series += [Series("", x, line, "dashes", colour) for line in lines[1:]]
    axes = Axis("Years insured", "0", {"min": 0}), Axis("Relativity", "0.0", {"min": 0})
    draw(
        page, "I3", "Robust relativities and their ranges", axes, series, (page.pixels(8, 13), 275)
    )
    page.fit_screen()


def _live(
    template: Template, page: Page, data: tuple[Ref | Argument, ...], chosen: Ref
) -> tuple[list[str], str]:
    """Return formulas for each end at a row and column, and for why there are none."""
    settings = [
        Setting("Confidence", "range_level", _LEVEL, rules.SHARE, "Of the test.", PERCENT),
        Setting("Omega at 0", "range_omega_0", 0, rules.SHARE, "Held, not fitted."),
        Setting("Omega at 1", "range_omega_1", 0, rules.SHARE),
    ]
    held = template.checks.settings(page, "B3", settings, span=2)
    is_sound = "AND(range_level>0,range_omega_0+range_omega_1<1)"
    message = '"On Range, the confidence must be above 0, and the omegas add up to under 1."'
    template.checks.require("The range's settings make a model", is_sound, message)
    inputs: Inputs = {"Car type": chosen} | {
        s.label: c for s, c in zip(settings, held, strict=True)
    }
    found: list[AddInResult] = [
        template.addin.result(
            f"The {end} end of the range",
            Call("ROBUST_RELATIVITY", *data, end, *held),
            (len(_YEARS), len(CLAIMS)),
            inputs,
        )
        for end in _ENDS
    ]
    return [f"INDEX({one.cells},{{}},{{}})" for one in found], str(found[0].why_not)


def _stored(template: Template, page: Page) -> tuple[list[str], str]:
    """As `_live`, for times on risk that differ, which no worksheet function takes."""
    page.text(
        "B3", f"At {_LEVEL:.0%} confidence, without inflation, as the data were priced.", "hint"
    )
    grid = np.vstack(
        [_ends(template.data, k) for k in range(len(template.data.rows[:_MOST_TYPES_STORED]))]
    )
    found = template.addin.stored.add("The ranges", grid.tolist(), {}, "Price the data again.")
    ends = [
        f"INDEX({found.cells},{{}}+{len(_YEARS)}*(2*car_type-{2 - k}),{{}})"
        for k in range(len(_ENDS))
    ]
    lacking = (
        f'IF(car_type>{len(grid) // (2 * len(_YEARS))},"This car type has no stored range.","")'
    )
    return ends, f"{found.why_not}&{lacking}"


def _ends(data: DataTable, place: int) -> Floats:
    assert data.years is not None
    found = core.robust_relativity(
        CLAIMS,
        np.c_[list(_YEARS)],
        [float(label.rstrip("+")) for label in data.columns],
        data.values[place],
        open_ended=data.columns[-1].endswith("+"),
        level=_LEVEL,
        time_on_risk=data.years,
    )
    return np.vstack([found.lower, found.upper])
