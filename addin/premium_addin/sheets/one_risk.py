"""One risk's workbook: its ultimate claims, next period's premium, and the rate change."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from premium_addin.pricing_data.provenance import Provenance
from premium_addin.sheets.audit import loadings
from premium_addin.sheets.audit.about import About, add_recipe
from premium_addin.sheets.audit.addin import AS_DELIVERED, Stored, checksum
from premium_addin.sheets.audit.checks import Checks, Setting
from premium_addin.sheets.audit.steps import Steps
from premium_addin.sheets.audit.template import warnings_in
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, ChartData, Series, draw
from premium_addin.sheets.xlsx.formulas import (
    Formula,
    Ref,
    array,
    is_filled,
    is_number,
    long_literal,
)
from premium_addin.sheets.xlsx.page import Figure, Page, require_room
from premium_addin.sheets.xlsx.styles import CHANGE, FACTOR, GENERAL, PERCENT, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core.arrays import Floats

_SPARE_PERIODS = 3
_LARGEST_WITH_DECIMALS = 1000  # larger ultimate claims are shown in whole units
_ON_LEVEL = "The rate change holds only if the earned premiums are restated at today's rates."


class Settings(NamedTuple):
    trend: float
    ahead: float
    weight_is_premium: bool


def build(
    history: tuple[Sequence[str], Floats, Floats, Floats],
    settings: Settings,
    provenance: Provenance,
    *,
    values_only: bool = False,
) -> bytes:
    """Return the workbook. `history` has the periods, weights, claims and developed shares."""
    require_room(len(history[0]), 10)
    book = Book("Premium of one risk", values_only=values_only)
    wide = styles.amount_width(float(max(history[1].max(), abs(history[2]).max()))) + 1
    subtitle = "Yellow cells are inputs. Each row is one period after the one above it."
    page = Page(
        book,
        "Premium",
        "Next period's premium",
        subtitle,
        [5, 12, wide, wide, 11, wide, 11, 9, 11, 2],
    )
    steps, checks = Steps(book, 18), Checks(book)
    stored, about, charts = Stored(book, GENERAL), About(book), ChartData(book)
    if provenance.recipe:
        add_recipe(book, provenance.recipe)
    for support in (checks.page, stored.page):
        support.leave_out_of_print()

    rate = (
        PERCENT
        if settings.weight_is_premium
        else styles.amount_format(float(abs(history[2]).sum() / history[1].sum()))
    )
    _inputs(checks, page, settings)
    table = _periods(page, checks, history, rate)
    _steps(steps, table, rate)
    headline = [
        Figure("Claims per unit of weight", Formula("premium"), rate),
        Figure("With the loadings", Formula("gross_premium"), rate),
        Figure("Indicated rate change", Formula("rate_change"), CHANGE),
    ]
    page.headline("B3", headline, (3, 3, 3))
    stored.section("The data")
    data = Ref(page.name, table["exposure"].top, table["exposure"].left, table.height, 3)
    unchanged = stored.figure(
        AS_DELIVERED, Formula(stored.is_unchanged({"The periods": checksum(data)}))
    )
    warnings = long_literal(warnings_in(provenance) or " ")
    status = f'IF(weight_is_premium="yes","{_ON_LEVEL} ","")&IF({unchanged},{warnings},"")'
    page.note(
        "B5", "J", Formula(f'IF(valid,TRIM({status}),"No premium. "&problem)'), "alert", 3, "status"
    )

    x, past, trended = charts.points(table["no"], table["ratio"], table["trended"])
    series = [
        Series("Ultimate", x, past, "joined", styles.GREY),
        Series("Trended", x, trended, "joined", styles.BLUE),
    ]
    draw(
        page,
        "L3",
        "Claims per unit of weight",
        (Axis("Period No.", "0"), Axis("", options={"min": 0})),
        series,
        (380, 300),
    )
    page.fit_screen()
    checks.finish()
    about.fill(provenance, settings._asdict(), str(unchanged))
    return book.finish()


def _inputs(checks: Checks, page: Page, settings: Settings) -> None:
    """Write the settings and the loadings, above the table."""
    is_premium = "yes" if settings.weight_is_premium else "no"
    own = [
        Setting("Trend per period", "trend", settings.trend, rules.GROWTH, number=PERCENT),
        Setting("Periods ahead", "ahead", settings.ahead, rules.ANY_NUMBER),
        Setting(
            "The weight is earned premium",
            "weight_is_premium",
            is_premium,
            rules.one_of("yes", "no"),
        ),
    ]
    checks.settings(page, "B6", own, span=3)
    loadings.settings(checks, page, "G6")


def _periods(
    page: Page, checks: Checks, history: tuple[Sequence[str], Floats, Floats, Floats], rate: str
) -> Table:
    """Write the table of periods, from the inputs to the trended rates, and its checks."""
    periods, exposure, claims, developed = history

    def typed(key: str, heading: str, figures: Sequence[Any], number: str) -> Column:
        return Column(
            key,
            heading,
            [*figures, *[""] * _SPARE_PERIODS],
            number,
            look="input",
            name=f"period_{key}",
        )

    def step(key: str, heading: str, formula: str, number: str, words: str) -> Column:
        return Column(key, heading, f'IF(valid,IF(N(@exposure)>0,{formula},""),"")', number, words)

    amount = styles.data_format(claims)
    columns = [
        numbering(),
        typed("name", "Period", periods, TEXT),
        typed("exposure", "Weight", exposure.tolist(), styles.data_format(exposure)),
        typed("claims", "Claims to date", claims.tolist(), amount),
        typed("developed", "Developed", developed.tolist(), PERCENT),
        step(
            "ultimate",
            "Ultimate claims",
            "@claims/@developed",
            styles.WHOLE if abs(claims).max() > _LARGEST_WITH_DECIMALS else amount,
            "Claims to date / developed share",
        ),
        step(
            "ratio", "Loss ratio, or rate", "@ultimate/@exposure", rate, "Ultimate claims / weight"
        ),
        step(
            "factor",
            "Trend factor",
            "(1+trend)^(last_period+ahead-@no)",
            FACTOR,
            "(1 + trend) ^ (last period + periods ahead − this period)",
        ),
        step("trended", "Trended", "@ratio*@factor", rate, "That rate × the trend factor"),
    ]
    table = Table(page, "B10", columns, len(periods) + _SPARE_PERIODS)
    weights = table["exposure"]
    checks.require_weights("Weights", table["claims"], weights, signed=True)
    checks.require_numbers("Developed shares", table["developed"])
    is_weighted = f"{is_number(weights)}*IFERROR({weights}>0,0)"
    lacks_share = f"{is_weighted}*(1-{is_filled(table['developed'])}*IFERROR(period_developed>0,0))"
    checks.forbid_cells(
        "Each period has a developed share", table["developed"], lacks_share, "must be above 0"
    )
    checks.require("Some period has a weight", f"SUM({weights})>0", '"Enter a weight above 0."')
    checks.require_formula_rows(weights, [table["no"]])
    return table


def _steps(steps: Steps, table: Table, rate: str) -> None:
    steps.section("Each period, worked for the first")
    last = array(f"MAX({is_number(table['exposure'])}*IFERROR(period_exposure>0,0)*{table['no']})")
    steps.add("Last period", "last_period", "The No. of the last period with a weight", last, "0")
    steps.worked(table, 1, "ultimate", "ratio", "factor", "trended")
    steps.section("The premium")
    known = array(f"SUM(IFERROR(period_claims*{table['factor']},0))")
    steps.add("Trended claims", "trended_claims", "Σ claims to date × trend factor", known)
    used = array("SUM(IFERROR(period_exposure*period_developed,0))")
    steps.add(
        "Developed weight",
        "developed_weight",
        "Σ weight × developed share, so young periods count for less",
        used,
    )
    steps.add(
        "Pure premium",
        "premium",
        "Trended claims / developed weight",
        "trended_claims/developed_weight",
        rate,
    )
    steps.add(
        "Gross premium", "gross_premium", loadings.GROSS_IN_WORDS, loadings.gross("premium"), rate
    )
    words = "Gross premium − 1, if the weight is earned premium. Expenses are then shares of it."
    steps.add(
        "Indicated rate change",
        "rate_change",
        words,
        'IF(weight_is_premium="yes",gross_premium-1,"")',
        CHANGE,
    )
