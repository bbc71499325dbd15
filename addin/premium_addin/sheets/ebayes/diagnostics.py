"""The E-Bayes template's Diagnostics sheet."""

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, label_at
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import (
    FIGURE,
    GENERAL,
    LABEL,
    P_VALUE,
    PERCENT,
    PRECISE,
    WHOLE,
)
from premium_addin.sheets.xlsx.tables import Column

NOT_EXPONENTIAL = "The claims are not exponential."
USE_TRENDED = "use the trended premium"
SIGNIFICANCE = 0.05  # of the test that the claims are exponential

_BINS, _QUANTILES = 6, 60
_X = "chosen_claims"


def fill(
    template: Template,
    page: Page,
    claims: Ref,
    risk: Ref,
    has_row_per_period: bool,
) -> str:
    """Fill the sheet, and return a formula for the cautions that the first sheet repeats."""
    rows = {
        "Claims": WHOLE,
        "Mean": template.amount,
        "Coefficient of variation (1 if exponential)": FIGURE,
        "Gamma shape (1 if exponential)": FIGURE,
        "Kolmogorov–Smirnov statistic": PRECISE,
        "P value, as if the mean were known": P_VALUE,
        "P value, allowing for the fitted mean": P_VALUE,
        "Trend per period": PERCENT,
        "P value of no trend": P_VALUE,
    }
    call = Call("CLAIMS_DIAGNOSTICS", claims)
    found = template.addin.result("The diagnostics", call, (len(rows) + 1, 2), {"Risk": risk})
    page.text("B3", label_at("risks", "risk"), "section")
    page.put("B4", [["Diagnostic", "Value"]], [LABEL, GENERAL], "heading")
    figures = [
        Figure(label, Formula(f'IF(valid,{found.cells.cell(k, 1)},"")'), number)
        for k, (label, number) in enumerate(rows.items())
        if has_row_per_period or "trend" not in label.lower()
    ]
    page.figures("B5", figures)
    note = (
        f'SUBSTITUTE({found.cells.cell(len(rows), 1)},"restate them with TREND_CLAIMS",'
        f'"{USE_TRENDED}")'
    )
    if not has_row_per_period:  # the add-in's note would take the order of the rows for a trend
        p_value = found.cells.cell(6, 1)
        note = f'IF({p_value}="","",IF({p_value}<{SIGNIFICANCE},"{NOT_EXPONENTIAL}",""))'
    cautions = page.note("B15", "D", Formula(f'IF(valid,{found.why_not}&{note},"")'), "warning", 4)
    _histogram(template, page)
    _quantile_plot(template, page, min(claims.height, _QUANTILES))
    return str(cautions)


def _plotted(key: str, formula: str, number: str = GENERAL) -> Column:
    return Column(key, key.capitalize(), f"IFERROR({formula},0)", number)


def _histogram(template: Template, page: Page) -> None:
    columns = [
        # The bins end just past the largest claim, so that rounding cannot leave it out.
        _plotted("width", f"MAX({_X})*1.000001/{_BINS}"),
        _plotted("middle", "(@no-0.5)*@width", template.amount),
        Column(
            "inside",
            "Claims",
            Formula(f'IFERROR(SUM(({_X}<>"")*({_X}>=(@no-1)*@width)*({_X}<@no*@width)),0)', True),
        ),
        _plotted("observed", f"@inside/COUNT({_X})/@width"),
        _plotted("fitted", f"EXP(-@middle/AVERAGE({_X}))/AVERAGE({_X})"),
    ]
    bins = template.charts.table(columns, _BINS)
    series = [
        Series("Claims", bins["middle"], bins["observed"], "bars", styles.PALE),
        Series("Fitted exponential density", bins["middle"], bins["fitted"], "line"),
    ]
    axes = Axis("Claim (middle of the bin)", template.amount), Axis("Density")
    draw(page, "F3", "Histogram", axes, series, (520, 270))


def _quantile_plot(template: Template, page: Page, points: int) -> None:
    columns = [
        _plotted("rank", f"1+INT((@no-1)*(COUNT({_X})-1)/{points - 1})"),
        _plotted("expected", f"-AVERAGE({_X})*LN(1-(@rank-0.5)/COUNT({_X}))"),
        _plotted("claim", f"SMALL({_X},@rank)"),
    ]
    plot = template.charts.table(columns, points)
    series = [
        Series("Claims", plot["expected"], plot["claim"]),
        Series("A perfect fit", plot["expected"], plot["expected"], "dashes", styles.GREY),
    ]
    draw(page, "F16", "Q-Q plot", (Axis("Exponential quantile"), Axis("Claim")), series, (520, 270))
