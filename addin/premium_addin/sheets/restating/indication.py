"""The Indication sheet: the loss ratio method, as in appendix A of Werner and Modlin."""

import numpy as np

from premium_addin.pricing_data.restatement import MIDDLE, History
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template, names_from
from premium_addin.sheets.restating import trend
from premium_addin.sheets.restating.periods import column_widths
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.formulas import Formula, is_number
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, PERCENT, PRECISE, TEXT, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core import full_credibility
from premium_core.arrays import ratio

SHEET = "Indication"
IS_NOT_ON_LEVEL = "COUNTIF(rate_level_factors,1)=COUNT(rate_level_factors)"
_SUBTITLE = (
    "The loss ratio method, laid out as in Werner and Modlin's Basic Ratemaking, appendix A. "
    "The losses come from the Periods sheet."
)
_KEY = (
    "(4) = (1) × (2) × (3).   (9) = (5) × (6) × (7) × (8).   (10) = (9) / (4).   (5) is after any "
    "cap, whose excess has been spread.   (7) includes the price index.   Every period counts in "
    "full here, while the premiums weigh each by its developed share."
)
_NOT_ON_LEVEL = " No past rate change was given, so the premiums are taken to be at today's rates."
_NO_LOADINGS = " No expense or profit has been entered on the {} sheet."
_NO_COUNT = " Without a number of claims, the experience is given full credibility."
_TABLE_ROW = 16


def add_page(template: Template, history: History) -> Page:
    names, wide = column_widths(history)
    widths = [5, names, wide, 11, 11, wide + 1, wide, 13, 11, 11, wide + 1, 12]
    page = Page(template.book, SHEET, "Rate indication", _SUBTITLE, widths)
    page.fit_screen()
    return page


def fill(
    template: Template,
    page: Page,
    history: History,
    periods: Table,
    loadings_sheet: str,
    weight_is_premium: str = "",
) -> None:
    """Write the sheet. `weight_is_premium` is a formula, if the user may change that."""
    is_premium = weight_is_premium or ("TRUE" if history.weight_is_premium else "FALSE")
    _assumptions(template, page, history, asks_premium=bool(weight_is_premium))
    table = _table(template, page, history, periods, weight_is_premium)
    _result(template, page, is_premium, loadings_sheet)
    headline = [
        Figure("Projected loss and LAE ratio", Formula("loss_ratio"), PERCENT),
        Figure("Indicated rate change", Formula("rate_change"), CHANGE),
        Figure("With credibility", Formula("credible_change"), CHANGE),
        Figure("Selected", Formula('IF(selected_change="","",selected_change)'), CHANGE),
    ]
    page.headline("B3", headline, (3, 3, 3, 3))
    cautions = f'IF({IS_NOT_ON_LEVEL},"{_NOT_ON_LEVEL}","")&{trend.warning()}'
    cautions += f'&IF(fixed_expense+commission+profit=0,"{_NO_LOADINGS.format(loadings_sheet)}","")'
    cautions += f'&IF(claims_counted="","{_NO_COUNT}","")'
    lacking = '"Enter the current average premium, to have a premium to compare with."'
    status = f'IF(valid,IF(loss_ratio="",{lacking},TRIM({cautions})),"No indication. "&problem)'
    page.note("B5", "M", Formula(status), "alert", 2, "indication_status")
    page.note((table.end + 2, 1), "M", _KEY)


def _assumptions(template: Template, page: Page, history: History, *, asks_premium: bool) -> None:
    change = rules.GROWTH
    settings = [
        Setting(
            "Claims handling (ULAE), of losses",
            "claims_handling",
            0,
            rules.NOT_NEGATIVE,
            number=PERCENT,
        ),
        Setting(
            "Load for large losses, of losses",
            "large_loss_load",
            0,
            rules.NOT_NEGATIVE,
            number=PERCENT,
        ),
        Setting("Premium trend per period", "premium_trend", 0, change, number=PERCENT),
        Setting(
            "Number of claims",
            "claims_counted",
            history.claim_count,
            rules.NOT_NEGATIVE,
            "",
            WHOLE,
            True,
        ),
        Setting(
            "Claims for full credibility",
            "full_standard",
            round(full_credibility()),
            rules.POSITIVE,
            number=WHOLE,
        ),
        Setting("Complement: the change otherwise", "complement", 0, change, number=CHANGE),
        Setting("Selected rate change", "selected_change", None, change, "", CHANGE, True),
    ]
    if asks_premium:
        label = "Current premium per unit of weight"
        settings.insert(
            0, Setting(label, "average_premium", None, rules.POSITIVE, "", template.amount, True)
        )
    page.text("B6", "Assumptions", "section")
    template.checks.settings(page, "B7", settings, span=3)
    page.text("B15", "Reason")
    page.spanning("D15", 10, "", TEXT, "input", "selection_reason")


def _table(
    template: Template, page: Page, history: History, periods: Table, weight_is_premium: str
) -> Table:
    def of_period(key: str) -> str:
        return f"INDEX({periods[key]},@no)"

    def step(key: str, heading: str, formula: str, number: str = PRECISE, name: str = "") -> Column:
        formula = f'IFERROR(IF(AND(valid,N({of_period("exposure")})>0),{formula},""),"")'
        return Column(key, heading, formula, number, name=name)

    spare, total = periods.height - len(history.labels), periods.columns["claims"].number
    factors = [1.0] * periods.height
    if history.premium is not None and history.on_level is not None:
        found = ratio(history.on_level, history.premium)
        factors = [*np.where(found > 0, found, 1).tolist(), *[1.0] * spare]
    if history.premium is None or history.weight_is_premium:
        # The weights are already at today's rates, by the factors that the pricing found.
        stored = template.addin.stored.column("The weights' factors to today's rates", factors)
        formula = f"{of_period('exposure')}/INDEX({stored},@no)"
        if weight_is_premium:
            formula += f'*IF({weight_is_premium},1,IF(average_premium="","",average_premium))'
        earned = step("earned", "(1) Earned premium", formula, total)
    else:
        earned = Column(
            "earned", "(1) Earned premium", [*history.premium.tolist(), *[""] * spare], total
        )
    capped = of_period("claims") + (f"+N({of_period('cap')})" if "cap" in periods.columns else "")
    shift = f'IF(effective="",0,{of_period("middle")}-{MIDDLE})'
    columns = [
        numbering(),
        names_from("period_name", "Period"),
        earned,
        Column(
            "level",
            "(2) Current rate level factor",
            factors,
            PRECISE,
            look="input",
            name="rate_level_factors",
        ),
        step(
            "growth", "(3) Premium trend factor", f"(1+premium_trend)^(target_period-@no-{shift})"
        ),
        step(
            "premium",
            "(4) Projected premium at current rates",
            "@earned*@level*@growth",
            total,
            "projected_premiums",
        ),
        step("reported", "(5) Reported losses", capped, total),
        step(
            "development",
            "(6) Loss development factor",
            f"IF(@reported=0,1/{of_period('developed')},{of_period('restated')}/@reported/@trend)",
        ),
        step("trend", "(7) Loss trend factor", f"{of_period('prices')}*{of_period('trend')}"),
        step("loads", "(8) ULAE and large losses", "(1+claims_handling)*(1+large_loss_load)"),
        step(
            "losses",
            "(9) Projected ultimate loss and LAE",
            "@reported*@development*@trend*@loads",
            total,
            "projected_losses",
        ),
        step("ratio", "(10) Projected loss and LAE ratio", "@losses/@premium", PERCENT)._replace(
            look="answer"
        ),
    ]
    table = Table(page, (_TABLE_ROW, 1), columns, periods.height, lines=4)
    table.hide_spare_numbers("reported")
    page.restyle_where(
        table["level"], f'${table.letter("reported")}{table.top + 2}=""', font_color="#FFF9E5"
    )
    page.validate(table["level"], rules.POSITIVE)
    is_positive = f"{is_number(table['level'])}*IFERROR({table['level']}>0,0)"
    template.checks.forbid_cells(
        "Rate level factors are above 0", table["level"], f"1-{is_positive}", "must be above 0"
    )
    template.checks.require_formula_rows(periods["exposure"], [table["no"]])
    for key, column in table.columns.items():
        content = {"name": "Total", "ratio": Formula("loss_ratio")}.get(key, "")
        if key in ("earned", "premium", "reported", "losses"):
            content = Formula(f'IF(COUNT({table[key]})=0,"",SUM({table[key]}))')
        page.put((table.end, table[key].left), content, column.number, "answer")
    return table


def _result(template: Template, page: Page, is_premium: str, sheet: str) -> None:
    per_unit = "fixed_expense*SUM(period_exposure)/SUM(projected_premiums)"
    root = "MIN(1,SQRT(claims_counted/full_standard))"
    lines = (
        (
            "(11) Projected loss and LAE ratio",
            "loss_ratio",
            "SUM(projected_losses)/SUM(projected_premiums)",
            PERCENT,
        ),
        (
            f"(12) Fixed expense provision, from the {sheet} sheet",
            "fixed_provision",
            f"IF({is_premium},fixed_expense,{per_unit})",
            PERCENT,
        ),
        ("(13) Variable expense provision: the commission there", "", "commission", PERCENT),
        ("(14) Underwriting profit provision, from there too", "", "profit", PERCENT),
        (
            "(15) Variable permissible loss ratio: 1 − (13) − (14)",
            "permissible_ratio",
            "1-commission-profit",
            PERCENT,
        ),
        (
            "(16) Indicated rate change: ((11) + (12)) / (15) − 1",
            "rate_change",
            "(loss_ratio+fixed_provision)/permissible_ratio-1",
            CHANGE,
        ),
        (
            "(17) Credibility: √(claims / standard), at most 1",
            "change_credibility",
            f'IF(claims_counted="",1,{root})',
            PERCENT,
        ),
        (
            "(18) Weighted: (17) × (16) + (1 − (17)) × complement",
            "credible_change",
            "change_credibility*rate_change+(1-change_credibility)*complement",
            CHANGE,
        ),
    )
    page.text("H6", "The indication", "section")
    figures = [
        Figure(
            label,
            Formula(f'IF(SUM(projected_premiums)>0,{formula},"")'),
            number,
            "answer" if number == CHANGE else "cell",
            name,
        )
        for label, name, formula, number in lines
    ]
    page.figures("H7", figures, span=5)
