"""The E-Bayes template's sheets, inputs and first page."""

from dataclasses import dataclass, replace

import numpy as np

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit import changes, loadings
from premium_addin.sheets.audit.addin import checksum
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import (
    INPUT_HINT,
    Template,
    labels_with_spare,
    names_from,
    with_spare,
)
from premium_addin.sheets.ebayes import calculation, diagnostics, published
from premium_addin.sheets.restating import amounts, grids, trend
from premium_addin.sheets.restating.amounts import Lines
from premium_addin.sheets.restating.grids import Restated
from premium_addin.sheets.restating.periods import Periods
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.charts import Axis, Series, bars_for, draw
from premium_addin.sheets.xlsx.formulas import (
    OWN_ROW,
    Call,
    Formula,
    Ref,
    down,
    label_at,
    literal,
    or_blank,
)
from premium_addin.sheets.xlsx.page import Figure, Page, Span, require_room
from premium_addin.sheets.xlsx.styles import FIGURE, GENERAL, LABEL, PERCENT, TEXT, VARIANCE, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering

_SPARE_CLAIMS, _SPARE_RISKS = 25, 3
_FACTORS = {"claim_factors": "price_factors", "claim_trends": "trend_factors"}
_IS_LOADED = "the gross premium loads the trended one"
_LOADED = f" The claims trend, so {_IS_LOADED}."
_CHART_WIDTH = 50
_MOST_CLAIMS_CHARTED = 200


@dataclass(frozen=True)
class EBayesSettings:
    c: float = 0.5
    hyperprior: int = 1
    loads_trended: bool = False


def build(data: DataTable, options: EBayesSettings, *, values_only: bool = False) -> bytes:
    require_room(*data.values.T.shape)
    template = _Template(data.with_history(), values_only)
    template.fill(options)
    return template.finish({"c": options.c, "hyperprior": options.hyperprior})


class _Template(Template):
    def __init__(self, data: DataTable, values_only: bool) -> None:
        super().__init__("E-Bayesian premiums", data, values_only=values_only)
        book, wide, names = self.book, self.wide, self.names
        self.risks = len(data.rows) + _SPARE_RISKS
        self.spare = _SPARE_CLAIMS if data.weights is None else 2
        in_turn = np.arange(1.0, len(data.columns) + 1)
        self.times = in_turn if data.times is None else data.times
        self.has_row_per_period = np.array_equal(self.times, in_turn)
        unit = " (in the example, tens of billions of rials)" if data.is_example else ""
        self.premiums = Page(
            book,
            "Premiums",
            "E-Bayesian premiums",
            f"Premiums per claim for exponential claims, in the unit of the data{unit}.",
            [6, self.short_names, wide + 2, wide + 3, wide, wide, wide, 10, 2, _CHART_WIDTH],
        )
        self.premiums.fit_screen()
        subtitle = "For the chosen risk, without a trend."
        self.sensitivity = Page(
            book, "Sensitivity", "By c and hyperprior", subtitle, [18, *[wide + 4] * 6]
        )
        subtitle = "The premium assumes exponential claims with no trend."
        self.diagnostics = Page(
            book, "Diagnostics", "Do the claims suit the model?", subtitle, [41, wide + 3, 12, 2]
        )
        widths = [18, 11, *[max(wide, names)] * self.risks, 3, 9, 9]
        title = "Claim amounts, earliest first" if data.weights is None else "Average claims"
        self.claims = Page(book, "Claims", title, INPUT_HINT, widths)
        if data.weights is not None:
            subtitle = "How many claims each figure on the Claims sheet is an average of."
            self.counts = Page(book, "Counts", "Numbers of claims", subtitle, widths)
        self.cap = grids.add_cap_page(self, widths)
        assert data.history is not None
        self.history, self.periods = (
            data.history,
            Periods(self, data.history, "Claims", develops=False),
        )
        self.add_audit_sheets([6, names, *[wide + 4] * 8, 3, 8, 8, *[wide + 2] * 5], published.fill)

    def fill(self, options: EBayesSettings) -> None:
        numbers, lines = self._data()
        claims, counts = lines.claims, lines.counts
        own = self._periods(lines)
        page, words = self.premiums, calculation.HYPERPRIORS
        hyperpriors = rules.one_of(*words, or_else=rules.whole(1, 3))
        risk, c, hyperprior, _ = self.checks.settings(
            page,
            "B6",
            [
                Setting(
                    "Risk No.",
                    "risk",
                    1,
                    rules.number_in("COLUMNS(claims)", numbers),
                    "For the figures above.",
                ),
                Setting(
                    "c", "bound_c", options.c, rules.POSITIVE, "The largest beta of the prior."
                ),
                Setting(
                    "Hyperprior",
                    "hyperprior",
                    words[options.hyperprior - 1],
                    hyperpriors,
                    "The density of beta on (0, c).",
                ),
                Setting(
                    "Premium to load",
                    "loaded",
                    "trended" if options.loads_trended else "advised",
                    rules.one_of("advised", "untrended", "trended"),
                    "advised: trended, if there is a trend.",
                ),
            ],
            span=2,
        )
        loadings.settings(self.checks, page, "G6")
        name = names_from("risks", "Risk")
        sums = calculation.sums(lines.restated, self.amount, counts is not None)
        workings = Table(self.workings, "B4", [numbering(), name, *sums], self.risks)
        workings.hide_spare_numbers("count")
        pure = "IF(loads_trended,@trended,@premium)"
        columns = [
            numbering(),
            name,
            *calculation.results(self.amount),
            *loadings.columns(pure, self.amount),
        ]
        table = Table(page, "B13", columns, self.risks)
        page.restyle_where(table["no"], '$C14&$D14=""', font_color="white")
        self.checks.require_formula_rows(claims, [table["no"], workings["no"]], across=True)
        calculation.explain(self.steps, workings, table, counts is not None)

        has_trend = f'OR(trend<>"",AND(COUNT(price_index)=0,{trend.IS_SIGNIFICANT}))'
        self.steps.add(
            "The trended premium is loaded",
            "loads_trended",
            "If it is chosen; or, as advised, if a trend is given, or is significant with no index",
            f'IF(loaded="advised",IF(has_times,{has_trend},FALSE),loaded="trended")',
            GENERAL,
            "",
        )

        def chosen(key: str, otherwise: str = '""') -> Formula:
            cell = f"INDEX({table[key]},risk)"
            return Formula(f'IF(valid,IFERROR(IF({cell}="",{otherwise},{cell}),""),"")')

        untrendable = 'IF(has_times,"Enter a trend","No periods")'
        headline = [
            Figure("Premium without a trend", chosen("premium"), self.amount, name="premium"),
            Figure(
                "Premium on trended claims",
                chosen("trended", untrendable),
                self.amount,
                name="trended_premium",
            ),
            Figure("Trend per period", Formula("trend_in_use"), PERCENT),
        ]
        page.headline("B3", headline, (3, 2, 3))
        self._by_c(options.c)
        remark = "The paper makes no allowance for the trend."
        self.credit_example(page, (table.end + 1, 1), "I", remark)

        page.text("B10", "The trend and any price index are on the Periods sheet.", "hint")
        caution = trend.warning("load the trended premium", "loads_trended")
        caution += f'&IF(AND(loads_trended,loaded="advised"),"{_LOADED}","")'
        if counts is None:
            self.addin.example("The chosen risk's premium", Call("EBAYES_PREMIUM", own, c))
            if self.has_row_per_period and len(self.data.rows) == 1:
                restated = Call(
                    "EBAYES_PREMIUM", Call("TREND_CLAIMS", own, or_blank(self.periods.trend)), c
                )
                self.addin.example("The same on trended claims, for one risk alone", restated)
            self.addin.example("Its E-MSE", Call("EBAYES_EMSE", own, c))
            found = diagnostics.fill(self, self.diagnostics, own, risk, self.has_row_per_period)
            caution = f"{found}&{caution}"
            if self.has_row_per_period:
                advice = f'IF(loads_trended,"{_IS_LOADED}","load the trended premium")'
                caution = f'SUBSTITUTE({found},"{diagnostics.USE_TRENDED}",{advice})'
        else:
            self.diagnostics.note(
                "B4", "D", "These are averages, which do not show the claims' law.", "warning"
            )
        indexed = self.data.capped * self.data.by_column(self.history.restatement.price_factors())
        values = lines.argument(
            self.book, "indexed_claims", lines.restated.known(grids.WHOLE_GRID), indexed
        )
        check = Call("EBAYES_PREMIUM", values, c, hyperprior, *filter(None, [lines.weights]))
        warning = f'IF(premium="","The chosen risk needs two claims.",{caution})'
        why = literal(calculation.WHY_UNBALANCED)
        balance = self.balance(table["premium"], "claim_count", "SUM(claim_total)", why)
        spans = Span("B11", "I"), Span("B12", "I")
        self.show_status(page, spans, (check, table["premium"]), f"{warning}&{balance}")
        self._charts(table, own if counts is None else None)

    def compared(self) -> changes.Rows:
        return self.premiums_by_row("Risk", "claim_count")

    def _periods(self, lines: Lines) -> Ref:
        """Fill the Periods sheet, and return the chosen risk's claims at the index's prices."""
        claim = lines.restated.capped("INDEX({},@no,risk)")
        formula = f'IFERROR(IF(INDEX(claims,@no,risk)="","",{claim}*INDEX(claim_factors,@no)),"")'
        chosen = Column(
            "own", "The chosen risk's claim", formula, self.amount, name="chosen_claims"
        )
        source, table = amounts.source(self, lines, (3, 12), self.spare, chosen)
        self.periods.fill(source, "trend_in_use")
        self.periods.page.name_cells("claims_trend", self.periods.trend)
        amounts.check_times(self, lines, "price_factors")
        return table["own"]

    def _data(self) -> tuple[Ref, Lines]:
        """Fill the data sheets, and return the risks' numbers and the claims."""
        data, page = self.data, self.claims
        spare = self.spare, _SPARE_RISKS
        for sheet in (page, *([] if data.weights is None else [self.counts])):
            headings = [["Risk No.", ""], ["Period", "Period No."]]
            sheet.put("B4", headings, [LABEL, GENERAL], "heading")
            for k in range(self.risks):
                sheet.put((3, 3 + k), Formula("COLUMN()-COLUMN($C$4)"), GENERAL, "heading")
            sheet.freeze(5, 3)
            sheet.upright_if_narrow()
            sheet.print_only_if_short(len(data.columns) + spare[0])
        page.text("B3", "Current premium")
        page.inputs("D3", [[""] * self.risks], "current_premiums", rules.POSITIVE, self.amount)
        page.inputs("B6", down(labels_with_spare(data.columns, spare[0])), "periods", None, TEXT)
        page.inputs(
            "D5", [labels_with_spare(data.rows, _SPARE_RISKS)], "risks", None, styles.RIGHT_TEXT
        )
        numbers = down(amounts.period_numbers(self, self.spare))
        times = page.inputs("C6", numbers, "claim_times", rules.POSITIVE)
        grid = with_spare(data.values.T, *spare)
        claims = page.inputs(
            "D6", grid, "claims", rules.NOT_NEGATIVE, styles.data_format(data.values)
        )
        counts = None
        if data.weights is None:
            self.checks.require_numbers("Claims", claims)
        else:
            for k in range(self.risks):
                name = label_at("risks", "COLUMN()-COLUMN($C$4)")
                self.counts.put((4, 3 + k), name, GENERAL, "heading")
            grid = with_spare(data.weights.T, *spare)
            counts = self.counts.inputs("D6", grid, "claim_counts", rules.NOT_NEGATIVE, WHOLE)
            self.checks.require_weights("Numbers of claims", claims, counts)
        effects = None
        if self.cap and data.cap_effects is not None:
            labels = "periods", "risks"
            effects = grids.second_grid(
                self, self.cap, claims, data.cap_effects.T, "cap_effects", labels
            )
        left, time = claims.left + claims.width + 1, f"$C{OWN_ROW}"
        # The empty column keeps Calc from working out the two together; see `Periods`.
        page.put((4, left), [["Price factor", "", "Trend factor"]], GENERAL, "heading")
        page.sheet.set_column(left + 1, left + 1, 1)
        page.make_room(4, 2)
        prices, _ = (
            grids.factor_line(page, replace(times, left=left + 2 * k), time, name, [column])
            for k, (name, column) in enumerate(_FACTORS.items())
        )
        tracked = {ref.name: checksum(ref) for ref in (claims, counts, effects) if ref}
        self.track_edits(tracked, [prices])
        restated = Restated(effects.name if effects else "", prices.name)
        return Ref(page.name, 3, 3, 1, self.risks), Lines(claims, counts, times, restated, True)

    def _by_c(self, c: float) -> None:
        """Fill the Sensitivity sheet, for several multiples of `c`."""
        page = self.sensitivity
        page.text("B3", label_at("risks", "risk"), "section")
        listed = [*(float(f"{c * k:.12g}") for k in (1, 2, 6, 10, 20)), "", ""]
        formats = (FIGURE, FIGURE) if self.data.is_example else (self.amount, VARIANCE)
        columns = [
            Column("c", "c", listed, look="input", name="bounds"),
            *calculation.by_c(*formats),
        ]
        table = Table(page, "B4", columns, len(listed), lines=1)
        page.validate(table["c"], rules.POSITIVE)
        self.checks.require_numbers("The values of c", table["c"])

    def _charts(self, table: Table, claims: Ref | None) -> None:
        page, count = self.premiums, len(self.data.rows)
        names, plain, trended = self.charts.largest(
            "claim_count", table["name"], count, table["premium"], table["trended"]
        )
        series = [
            Series("Premium", names, plain, "bars", styles.BLUE),
            Series("On trended claims", names, trended, "bars", styles.ORANGE),
        ]
        along = Axis(f"Risk, by number of claims (the largest {bars_for(count)} at most)")
        per_claim = Axis("Per claim", styles.TICKS, {"min": 0})
        is_main = count > 1 or claims is None
        size = page.pixels(10, 10), 310
        draw(page, "K3" if is_main else "K17", "The premiums", (along, per_claim), series, size)
        if claims is None:
            return
        cell = "INDEX(chosen_claims,@no)"
        history = self.charts.table(
            [Column("claim", "Claim", f'IFERROR(IF({cell}="","",{cell}),"")')],
            min(claims.height, _MOST_CLAIMS_CHARTED),
        )
        x, y = self.charts.points(history["no"], history["claim"])
        ends = [Formula(f"MIN({x})"), Formula(f"MAX({x})")]
        levels = self.charts.table(
            [
                Column("x", "Ends", ends),
                Column("plain", "Premium", "premium"),
                Column(
                    "trended", "Trended", "IF(ISNUMBER(trended_premium),trended_premium,premium)"
                ),
            ],
            2,
        )
        series = [
            Series(self.charts.cell(label_at("risks", "risk").text), x, y),
            Series("Premium", levels["x"], levels["plain"], "dashes", styles.GREY),
            Series(
                "Premium on trended claims", levels["x"], levels["trended"], "line", styles.ORANGE
            ),
        ]
        rows = f"Row of claims, counted from the first ({_MOST_CLAIMS_CHARTED} at most)"
        axes = Axis(rows, "0", {"min": 0}), per_claim
        title = "The chosen risk's claims and premiums"
        draw(page, "K17" if is_main else "K3", title, axes, series, size)
