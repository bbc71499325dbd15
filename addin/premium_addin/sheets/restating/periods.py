"""The Periods sheet: each period's claims, from as they were read to restated.

It repeats the arithmetic of `Restatement` in formulas. The checks rest on its factors, so those
must not depend on `valid`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from premium_addin.pricing_data.restatement import MIDDLE, History
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.restating import dates, trend, triangle
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.formulas import Call, Formula, array, is_filled, is_number
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, LABEL, PERCENT, TEXT, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_addin.timeline.dates import Calendar

SHEET = "Periods"
# The labels and headings by which a saved workbook is read back.
SETTINGS = {
    "trend": "Trend per period",
    "effective": "New rates start on",
    "ahead": "Or periods ahead",
    "policy_term": "Term, in months",
    "first_day": "First period starts on",
    "period_months": "Months in a period",
}
NAME, CLAIMS, CAP = "Period", "Claims as read", "Effect of the cap"
DEVELOPED, INDEX, MIDDLES = "Developed share", "Price index", "Middle of the earned part"
LATEST_BASE = "Base premium at the latest period's level"
IS_RESTATED = (
    'OR(trend<>"",COUNT(price_index)>0,COUNTIF(period_developed,1)<COUNT(period_developed))'
)

_ROWS_AHEAD = 2  # after the last that may have data, for the index
_MOST_YEARS_AHEAD = 20
_TYPED_TREND = "N(trend)"
_LARGEST_WITH_DECIMALS = 1000
_SUBTITLE = "Each period's claims, from as read to restated. The premiums follow the yellow cells."
_EXPLANATION = (
    "The index needs a level for each period, and for the next. With a date for the new rates, "
    "claims are trended from the middle of each period's earned part to the mean date of loss: "
    "that date, plus half a year, plus half the term."
)
_CAP_IS_FIXED = " The cap's effect was worked out when this workbook was written."
_DATE = rules.Rule("a date", {"validate": "any"}, "NOT(ISERROR({0}))")

Cells = str | Formula | Sequence[Any]


@dataclass(frozen=True)
class Source:
    """Where the sheet's first columns come from: a formula for every row, or their cells."""

    height: int  # the rows that may have data
    names: Cells
    exposure: Cells
    claims: Cells
    cap_effect: Cells | None = None
    levels: Cells = "INDEX(period_claims,@no)/INDEX(period_exposure,@no)"  # a column of Trend's
    exact_levels: Call | None = None  # of TREND_FIT, where the formula is only its first round
    ultimate: str = ""  # unless it is the capped claims over the developed share
    is_typed: bool = False

    @classmethod
    def stored(cls, history: History, spare: int = 0, *, is_typed: bool = False) -> "Source":
        """The history's own figures, as constants."""
        effect, timeline = history.cap_effect, history.restatement.timeline
        capped = "INDEX(period_claims,@no)" + ("" if effect is None else "+INDEX(period_cap,@no)")
        count = len(history.labels)
        later = range(count, count + _ROWS_AHEAD if timeline.periods and not is_typed else count)
        return cls(
            count + spare,
            [*history.labels, *map(timeline.name_of, later)],
            history.exposure.tolist(),
            history.claims.tolist(),
            None if effect is None else effect.tolist(),
            f"({capped})/INDEX(period_exposure,@no)",
            is_typed=is_typed,
        )


def _heading_of_weight(history: History) -> str:
    if history.premium is None or not history.weight_is_premium:
        return "Exposure"
    is_as_read = np.array_equal(history.premium, history.exposure)
    return "Earned premium" if is_as_read else "Earned premium at today's rates"


def column_widths(history: History) -> tuple[int, int]:
    """Return the widths for the periods' names and for their totals, with room to restate them."""
    largest = max(float(np.abs(x).max()) for x in (history.claims, history.exposure))
    return max(styles.label_width(history.labels) - 3, 13), styles.amount_width(10 * largest)


class Periods:
    """Adds the Periods and Trend sheets, and any Triangle sheet. `fill` writes them."""

    def __init__(
        self, template: Template, history: History, weight: str = "", *, develops: bool = True
    ):
        self._template, self._history = template, history
        template.history_shown = history
        self._weight = weight or _heading_of_weight(history)
        self._develops, largest = develops, float(np.abs(history.claims).max())
        self.total = WHOLE if largest > _LARGEST_WITH_DECIMALS else styles.amount_format(largest)
        names, wide = column_widths(history)
        totals, factors = 2 if history.cap_effect is None else 3, 4 if develops else 3
        widths = [5, names, *[wide] * totals, *[12] * factors, wide, template.wide + 1, 12]
        self.page = Page(template.book, SHEET, SHEET, _SUBTITLE, widths)
        self.page.fit_screen()
        self._trend_page = trend.add_page(template.book, names)
        self._triangle = triangle.write(template.book, history, self.total, wide)

    def fill(self, source: Source, trend_in_use: str = _TYPED_TREND) -> Table:
        """Write the sheets. `trend_in_use` is the formula for the growth per period."""
        self._settings()
        height = max(source.height + _ROWS_AHEAD, len(self._history.restatement.index))
        table = Table(self.page, "B6", self._columns(source, height, trend_in_use), height, lines=3)
        self.page.freeze(6)
        self.page.print_only_if_short(height)
        self.page.validate(table["index"], rules.POSITIVE)
        if self._triangle:
            self._triangle.give_shares(table["developed"], self._template.checks)
        has_cap = source.cap_effect is not None
        self.page.note((table.end + 1, 1), "J", _EXPLANATION + (_CAP_IS_FIXED if has_cap else ""))
        dates.in_years(self.page, (table.end + 3, 1))
        self._steps(table)
        self._checks(table)
        share = "period_developed" if self._develops else ""
        trend.fill(
            self._template, self._trend_page, height, source.levels, share, source.exact_levels
        )
        status = f'IF(valid,{trend.IN_WORDS},"No premiums. "&problem)'
        said = self.page.note("B5", "L", Formula(status), "calm", 2, "periods_status")
        self.page.restyle_where(
            said, 'LEFT($B$5,11)="No premiums"', font_color=styles.RED, bold=True
        )
        return table

    def _settings(self) -> None:
        found, timeline = self._history.restatement, self._history.restatement.timeline
        calendar = timeline.calendar if timeline.periods else Calendar()
        effective, date = dates.cell(found.effective, calendar)
        first, _ = dates.cell(timeline.periods[0].first_day if timeline.periods else None, calendar)
        ahead = 1 if found.ahead is None else found.ahead
        settings = {
            "trend": (
                found.trend,
                rules.GROWTH,
                "Beyond the index, if there is one.",
                PERCENT,
                True,
            ),
            "effective": (effective, _DATE, "Such as 2026-01-01 or 1405/01/01.", date, True),
            "ahead": (ahead, rules.ANY_NUMBER, "After the last period. A date replaces it."),
            "policy_term": (found.term, rules.POSITIVE, "Of the policies sold at the new rates."),
            "first_day": (first, _DATE, "Blank: the start of the year that it names.", date, True),
            "period_months": (timeline.step if timeline.periods else 12, rules.POSITIVE),
        }
        cells = [Setting(SETTINGS[name], name, *rest) for name, rest in settings.items()]  # type: ignore[arg-type]
        self.trend, *_ = self._template.checks.settings_across(self.page, "C3", cells)
        self.page.make_room(2, 2)

    def _columns(self, source: Source, height: int, trend_in_use: str) -> list[Column]:
        found = self._history.restatement

        def padded(cells: Cells, filler: float | str = "") -> Cells:
            if isinstance(cells, str | Formula):
                return cells
            return [*("" if x != x else x for x in cells), *[filler] * (height - len(cells))]

        def given(key: str, heading: str, cells: Cells, number: str) -> Column:
            look = "input" if source.is_typed else "shrunk"
            return Column(key, heading, padded(cells), number, look=look, name=f"period_{key}")

        def typed(key: str, heading: str, cells: Cells, number: str, name: str) -> Column:
            return Column(key, heading, cells, number, look="input", name=name)

        # Calc works out neighbouring columns together, unless one is an array formula. A fitted
        # trend waits for the checks, and those for the price factors, so Calc would see a circle.
        arrays = {"trend"} if trend_in_use != _TYPED_TREND else set()
        if source.ultimate:
            arrays.add("restated")

        def step(
            key: str, heading: str, formula: str, number: str, words: str, name: str = ""
        ) -> Column:
            formula = f'IFERROR(IF(N(@exposure)>0,{formula},""),"")'
            return Column(key, heading, Formula(formula, key in arrays), number, words, name=name)

        is_computed = isinstance(source.names, str | Formula)
        columns = [
            numbering()._replace(name="period_numbers"),
            given("name", NAME, source.names, LABEL if is_computed else TEXT),
            given(
                "exposure",
                self._weight,
                source.exposure,
                styles.total_format(self._history.exposure),
            ),
            given("claims", CLAIMS, source.claims, self.total),
        ]
        ultimate, words = "@claims", "Claims as read"
        if source.cap_effect is not None:
            columns.append(given("cap", CAP, source.cap_effect, self.total))
            ultimate, words = "(@claims+N(@cap))", "(Claims as read + the cap's effect)"
        if self._develops:
            shares = padded(found.developed.tolist(), 1)
            columns.append(typed("developed", DEVELOPED, shares, PERCENT, "period_developed"))
            ultimate, words = f"{ultimate}/@developed", f"{words} / developed share"
        shift = f'IF(effective="",0,@middle-{MIDDLE})'
        return [
            *columns,
            typed("index", INDEX, padded(found.index.tolist()), GENERAL, "price_index"),
            step(
                "prices",
                "Price factor",
                "IF(COUNT(price_index)=0,1,target_level/@index)",
                FACTOR,
                "The price level then / this period's; or 1 without an index",
                "price_factors",
            ),
            step(
                "trend",
                "Trend factor",
                f"(1+{trend_in_use})^(target_period-@no-{shift})",
                FACTOR,
                "(1 + trend) ^ (the time priced − this period's)",
                "trend_factors",
            ),
            step(
                "restated",
                "Restated claims",
                f"{source.ultimate or ultimate}*@prices*@trend",
                self.total,
                f"{words} × price factor × trend factor",
                "period_restated",
            )._replace(look="shrunk"),
            step("rate", "Restated, per unit", "@restated/@exposure", self._template.amount, ""),
            typed(
                "middle", MIDDLES, padded(found.middles.tolist(), MIDDLE), "0%", "period_middles"
            ),
        ]

    def _steps(self, table: Table) -> None:
        steps = self._template.steps

        def add(what: str, name: str, words: str, formula: str, number: str = "0.000") -> None:
            steps.add(what, name, words, array(f'IFERROR({formula},"")'), number, "")

        def last_with(cells: str) -> str:
            return f"MAX({_is_positive(cells)}*period_numbers)"

        steps.section("The periods, worked for the first")
        words = "The No. of the last period with experience"
        add("Last period", "last_period", words, last_with("period_exposure"), "0")
        by_date = "(12*(effective_year-first_year)+6+policy_term/2)/period_months+0.5"
        add(
            "Time priced",
            "target_period",
            "In period numbers: the last + the periods ahead; or the date of the new rates + "
            "half a year + half the term",
            f'IF(effective="",last_period+ahead,ROUND({by_date},10))',
        )
        ends = f"MAX(last_period+1,{last_with('price_index')})"
        add(
            "Time of its prices",
            "index_period",
            "The same; but with a trend, which carries on, no later than the index's last level",
            f'MAX(1,IF(trend="",target_period,MIN(target_period,{ends})))',
        )
        before, after = (
            f"INDEX(price_index,{k}(index_period,0))" for k in ("ROUNDDOWN", "ROUNDUP")
        )
        add(
            "Price level then",
            "target_level",
            "The index at that time. Between two periods it grows geometrically.",
            f"{before}*({after}/{before})^MOD(index_period,1)",
        )
        is_needed = (
            f"{_is_positive('period_exposure')}+(period_numbers=last_period+1)"
            f"+IFERROR(ABS(period_numbers-index_period)<1,0)+{is_filled('price_index')}"
        )
        lacks = f"({is_needed})*(1-{_is_positive('price_index')})"
        add(
            "First period without a price level",
            "unindexed_period",
            "Its No.; or 0 if the index is whole, or is not used",
            f"IF(COUNTA(price_index)=0,0,MIN(IF({lacks}>0,period_numbers)))",
            "0",
        )
        steps.worked(table, 1, "prices", "trend", "restated")

    def _checks(self, table: Table) -> None:
        checks, has_data = self._template.checks, _is_positive("period_exposure")
        name = "INDEX(period_name,MAX(1,unindexed_period))"
        period = f'IF({name}="","row "&unindexed_period,{name})'
        checks.require(
            "The price index has a level above 0 for each period, and for the time priced",
            "unindexed_period=0",
            f'"On {SHEET}, the price index needs a level above 0 for "&IFERROR({period},"")&"."',
        )
        checks.require(
            "The price index reaches the time priced",
            "OR(COUNTA(price_index)=0,ISNUMBER(target_level))",
            f'"On {SHEET}, the index ends before the time priced. Enter a trend to carry on."',
        )
        for key in ("developed", "middle") if self._develops else ("middle",):
            cells, heading = table[key], table.columns[key].heading.lower()
            lacks = f"{has_data}*(1-{_is_positive(cells)})"
            checks.forbid_cells(f"Each period has its {heading}", cells, lacks, "must be above 0")
        since = "(effective_year-first_year-(last_period-1)*period_months/12)"
        checks.require(
            "The new rates start on a date in or after the last period",
            f'IF(effective="",TRUE,AND({since}>-1E-9,{since}<{_MOST_YEARS_AHEAD}))',
            f'IF(first_year="","On {SHEET}, enter the day on which the first period starts.",'
            f'"On {SHEET}, the new rates need a date in or after the last period, in its '
            'calendar.")',
        )
        checks.require_formula_rows(table["exposure"], [table["no"]])


def _is_positive(cells: object) -> str:
    return f"{is_number(cells)}*IFERROR({cells}>0,0)"
