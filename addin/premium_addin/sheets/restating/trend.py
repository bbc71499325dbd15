"""The Trend sheet: TREND_FIT's line through the periods' levels, in ordinary formulas."""

from collections.abc import Sequence
from typing import Any

from premium_addin.sheets.audit.template import Template, names_from
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, array
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, FACTOR, P_VALUE, PRECISE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core.preparation.trend_fit import FEWEST_PERIODS, SIGNIFICANCE

_SUBTITLE = (
    "Each period's level of ultimate claims, net of the mix of risks and of any price index."
)
_MOST_CHARTED = 200  # the latest periods
_FIRST_ROUND = (
    "Without the add-in, the levels are the first round of TREND_FIT's fit: each period's claims "
    "over those expected from each risk's own mean. A change of mix makes that trend too flat."
)


def _percent(figure: str) -> str:
    """A formula for a signed percentage. TEXT's formats depend on the language."""
    return f'IF({figure}<0,"-","+")&ABS(ROUND(100*{figure},1))&"%"'


IN_WORDS = (
    f'IF(fitted_trend="","A trend can be fitted to {FEWEST_PERIODS} periods or more.",'
    f'"The data suggest a trend of "&{_percent("fitted_trend")}&" a period"'
    '&IF(COUNT(price_index)>0," beyond the index","")'
    f'&", with 95% limits of "&{_percent("trend_lower")}&" and "&{_percent("trend_upper")}'
    '&". The Trend sheet has the chart.")'
)


IS_SIGNIFICANT = f'IF(trend_p_value="",FALSE,trend_p_value<{SIGNIFICANCE})'


def warning(
    remedy: str = "enter a price index or a trend on the Periods sheet", unless: str = 'trend<>""'
) -> str:
    """Return a formula for the first sheet's warning that the levels trend, or for ""."""
    is_quiet = f"OR({unless},COUNT(price_index)>0,NOT({IS_SIGNIFICANT}))"
    said = f'" The periods\' levels trend by "&{_percent("fitted_trend")}&" a period, and nothing'
    return f'IF({is_quiet},"",{said} restates them: {remedy}.")'


def add_page(book: Book, names: int) -> Page:
    widths = [5, names, *[11] * 8, 2]
    page = Page(book, "Trend", "The trend in the data", _SUBTITLE, widths)
    page.fit_screen()
    return page


def fill(
    template: Template,
    page: Page,
    height: int,
    levels: str | Formula | Sequence[Any],
    share: str,
    exact: Call | None,
) -> None:
    """Write the sheet. `levels` are those of the claims as read, to be divided by any `share`.

    The levels that the call `exact` gives are ultimate once divided by the developed share.
    """
    if isinstance(levels, str | Formula):
        text = levels if isinstance(levels, str) else levels.text
        note = ""
        if exact:
            found = template.addin.per_row_result(
                "The periods' levels",
                exact,
                (height + 1, 2),
                {},
                ("Time", "Level"),
                is_restated=False,
            )
            text, note = found.looked_up("@no", text), f'IF({found.is_known},"","{_FIRST_ROUND}")'
            page.note("B5", "K", Formula(f'IF(valid,{note},"")'), "calm", 2)
        levels = array(f'IFERROR(IF(AND(valid,N(INDEX(period_exposure,@no))>0),{text},""),"")')
    else:
        levels = [*levels, *[""] * (height - len(levels))]
    restated = "@known*INDEX(price_factors,@no)" + (f"/INDEX({share},@no)" if share else "")

    def step(key: str, heading: str, formula: str, number: str = PRECISE, name: str = "") -> Column:
        return Column(key, heading, f'IF(@log="","",IFERROR({formula},""))', number, name=name)

    columns = [
        numbering(),
        names_from("period_name", "Period"),
        Column("known", "As read", levels, PRECISE),
        Column(
            "log",
            "Its logarithm, restated",
            f'IF(valid,IFERROR(LN({restated}),""),"")',
            PRECISE,
            name="level_logs",
        ),
        step("time", "Time", "@no", "0", "level_times"),
        step("step", "Time, from its mean", "@time-AVERAGE(level_times)", "0.00", "level_steps"),
        step("level", "Level", "EXP(@log-AVERAGE(level_logs))", FACTOR)._replace(look="answer"),
        step("line", "On the line", "EXP(trend_slope*@step)", FACTOR),
        step("residual", "Residual", "LN(@level/@line)", name="level_residuals"),
    ]
    table = Table(page, "B22", columns, height, lines=3)
    table.hide_spare_numbers("log")
    page.print_only_if_short(height)
    _steps(template)
    names = {
        "Trend per period": "fitted_trend",
        "95% lower": "trend_lower",
        "95% upper": "trend_upper",
    }
    headline = [Figure(label, Formula(name), CHANGE) for label, name in names.items()]
    headline.append(Figure("P value of no trend", Formula("trend_p_value"), P_VALUE))
    page.headline("B3", headline, (3, 2, 2, 2))
    _chart(template, page, table)


def _steps(template: Template) -> None:
    steps, guard = template.steps, f"COUNT(level_logs)>={FEWEST_PERIODS}"
    freedom = "(COUNT(level_logs)-2)"
    margin = f"TINV({SIGNIFICANCE},{freedom})*trend_error"
    steps.section("The trend in the data")
    steps.add(
        "Slope",
        "trend_slope",
        "Of the levels' logarithms on time, by least squares",
        "ROUND(SUMPRODUCT(level_steps,level_logs)/SUMSQ(level_steps),12)",
        guard=guard,
    )
    steps.add(
        "Its standard error",
        "trend_error",
        "√(Σ residual² / (n − 2) / Σ (time − its mean)²)",
        f"SQRT(SUMSQ(level_residuals)/{freedom}/SUMSQ(level_steps))",
        guard=guard,
    )
    for what, name, words, formula in (
        ("Trend per period", "fitted_trend", "exp(slope) − 1", "trend_slope"),
        (
            "Its lower limit",
            "trend_lower",
            "The same, less t × that error",
            f"trend_slope-{margin}",
        ),
        (
            "Its upper limit",
            "trend_upper",
            "The same, plus t × that error",
            f"trend_slope+{margin}",
        ),
    ):
        steps.add(what, name, words, f'IFERROR(EXP({formula})-1,"")', CHANGE, guard)
    steps.add(
        "P value of no trend",
        "trend_p_value",
        "By Student's t, on n − 2 degrees of freedom",
        f"IF(ABS(trend_slope)<1E-10,1,IFERROR(TDIST(ABS(trend_slope)/trend_error,{freedom},2),0))",
        P_VALUE,
        guard,
    )


def _chart(template: Template, page: Page, table: Table) -> None:
    start = max(table.height - _MOST_CHARTED, 0)
    x, level, step = template.charts.points(
        *(table[k].rows(start) for k in ("no", "level", "step"))
    )
    slopes = {"Trend": "fitted_trend", "Lower": "trend_lower", "Upper": "trend_upper"}
    columns = [
        Column(key, key, f"IFERROR((1+{name})^INDEX({step},@no),INDEX({level},@no))")
        for key, name in slopes.items()
    ]
    lines = template.charts.table(columns, x.height)
    series = [
        Series("Level", x, level),
        Series("Trend", x, lines["Trend"], "line", styles.ORANGE),
        Series("Its 95% limits", x, lines["Lower"], "dashes", styles.GREY),
        Series("", x, lines["Upper"], "dashes", styles.GREY),
    ]
    axes = Axis("Period No.", "0"), Axis("Level", "0.00")
    draw(page, "B6", "The periods' levels", axes, series, (page.pixels(1, 9), 305))
