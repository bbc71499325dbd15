"""The credibility template's Model and Backtest sheets."""

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.credibility.data import Experience
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, LABEL, P_VALUE, VARIANCE, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table

_METHOD_COUNT = 6  # the rows of PREMIUM_BACKTEST's table


def model(template: Template, page: Page) -> None:
    """Fill the Model sheet: the parameters and the F test."""
    amount = template.amount
    parameters = (
        ("Collective premium", "collective_mean", amount),
        ("Exposure-weighted mean", "exposure_mean", amount),
        ("Within standard deviation", 'IFERROR(SQRT(within_variance),"")', amount),
        ("Between standard deviation", 'IFERROR(SQRT(between_variance),"")', amount),
        ("Within variance", "within_variance", VARIANCE),
        ("Between variance", "between_variance", VARIANCE),
        ("Between variance, raw estimate", "raw_between", VARIANCE),
        ("K: exposure at which Z is ½", "half_credibility", VARIANCE),
        ("Groups with experience", "group_count", WHOLE),
        ("Observations", "observation_count", WHOLE),
    )
    test = (
        ("Sum of squares between", "SSB", VARIANCE),
        ("Sum of squares within", "SSW", VARIANCE),
        ("Degrees of freedom between", "group_count-1", WHOLE),
        ("Degrees of freedom within", "observation_count-group_count", WHOLE),
        ("Mean square between", "MSB", VARIANCE),
        ("Mean square within", "MSW", VARIANCE),
        ("F", "F_ratio", VARIANCE),
        ("P value", "p_value", P_VALUE),
        ("Critical F at 95%", "critical_F", FACTOR),
    )
    for left, headings, rows in (
        (1, ["Structure parameter", "Estimate"], parameters),
        (5, ["Homogeneity test", "Result"], test),
    ):
        page.put((9, left), [headings], [LABEL, GENERAL], "heading")
        page.figures((10, left), [Figure(label, Formula(f), number) for label, f, number in rows])
    verdict = 'IF(p_value<0.05,"The groups differ at the 5% level.","The groups may not differ.")'
    page.note("F20", "G", Formula(f'IF(p_value="","",{verdict})'), "answer", lines=1)
    page.fit_screen()


def backtest(template: Template, page: Page, experience: Experience | None) -> None:
    """Fill the Backtest sheet. `experience` is the claims, exposure and groups; None if pooled."""
    if experience is None:
        page.note("B3", "G", "No backtest. The data are pooled, and have no periods.", "warning")
        return
    call, size = Call("PREMIUM_BACKTEST", *experience), (_METHOD_COUNT + 1, 5)
    scores = template.addin.result("The backtest", call, size, {})
    status = f'IF(valid,IF({scores.why_not}="","","No backtest. "&{scores.why_not}),problem)'
    page.note("B3", "G", Formula(status), "warning", 2)
    formats = {
        "Method": LABEL,
        "RMSE": template.amount,
        "MAE": template.amount,
        "Actual to expected": FACTOR,
        "Cells": WHOLE,
    }
    columns = [
        Column(
            f"c{k}",
            heading,
            [
                Formula(f'IF(valid,{scores.cells.cell(row + 1, k)},"")')
                for row in range(_METHOD_COUNT)
            ],
            number,
        )
        for k, (heading, number) in enumerate(formats.items())
    ]
    table = Table(page, "B4", columns, _METHOD_COUNT, lines=1)
    page.freeze(4)
    page.note(
        "B12",
        "G",
        "The lowest RMSE predicted best. An actual-to-expected ratio above 1 means that the "
        "method undercharged. The E-Bayesian premium takes part when no value is negative, "
        "and the robust premium when all are positive; both ignore exposure.",
    )
    axes = Axis("Method"), Axis("RMSE", styles.TICKS, {"min": 0})
    series = [Series("RMSE", table["c0"], table["c1"], "bars")]
    draw(page, "B14", "Error out of sample", axes, series, (620, 280))
