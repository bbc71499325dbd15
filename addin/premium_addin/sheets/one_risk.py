"""One risk's workbook: its restated claims, next period's premium, and the rate change."""

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.pricing_data.provenance import Provenance
from premium_addin.pricing_data.restatement import History
from premium_addin.sheets.audit import changes, loadings
from premium_addin.sheets.audit.addin import checksum
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template, names_from
from premium_addin.sheets.restating import grids, indication, trend
from premium_addin.sheets.restating.periods import Periods, Source, column_widths
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, array
from premium_addin.sheets.xlsx.page import Figure, Page, Span, require_room
from premium_addin.sheets.xlsx.styles import CHANGE, FACTOR, PERCENT
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core.arrays import ratio

_SPARE_PERIODS = 3
_IS_PREMIUM = 'weight_is_premium="yes"'
_HINT = "If it is, the fixed expense is a share of it. The rate change is the Indication sheet's."
_ON_LEVEL = "The rate change holds only if the earned premiums are restated at today's rates."


def build(history: History, provenance: Provenance, *, values_only: bool = False) -> bytes:
    require_room(len(history.labels), 10)
    rates = ratio(history.capped, history.exposure)[None, :]
    data = DataTable(
        ["All"], history.labels, rates, history.exposure[None, :], provenance, history=history
    )
    template = _Template(data, history, values_only)
    template.fill()
    return template.finish({"weight_is_premium": "yes" if history.weight_is_premium else "no"})


class _Template(Template):
    def __init__(self, data: DataTable, history: History, values_only: bool) -> None:
        super().__init__("Premium of one risk", data, values_only=values_only)
        self.history, (names, wide) = history, column_widths(history)
        self.amount = PERCENT if history.weight_is_premium else self.amount
        subtitle = (
            "The claims and their restating are on the Periods sheet. Yellow cells are inputs."
        )
        widths = [5, names, wide, wide, 12, 12, 12, 2, 52]
        self.page = Page(self.book, "Premium", "Next period's premium", subtitle, widths)
        self.page.fit_screen()
        self.indication = indication.add_page(self, history)
        self.periods = Periods(self, history)
        self.add_audit_sheets([])

    def fill(self) -> None:
        page, history, checks = self.page, self.history, self.checks
        source = Source.stored(history, _SPARE_PERIODS, is_typed=True)
        periods = self.periods.fill(source)
        checks.require_weights("Weights", periods["claims"], periods["exposure"], signed=True)
        checks.require(
            "Some period has a weight", "SUM(period_exposure)>0", '"Enter a weight above 0."'
        )
        data = [periods[key] for key in ("exposure", "claims", "cap") if key in periods.columns]
        if "cap" in periods.columns:
            checks.require_numbers("The cap's effects", periods["cap"], signed=True)
        self.track_edits({ref.name: checksum(ref) for ref in data})
        is_premium = "yes" if history.weight_is_premium else "no"
        setting = Setting(
            "The weight is earned premium",
            "weight_is_premium",
            is_premium,
            rules.one_of("yes", "no"),
        )
        checks.settings(page, "B7", [setting], span=3)
        page.note("B8", "E", _HINT, lines=2)
        loadings.settings(checks, page, "F7")
        table, premium = self._table(periods), self._steps()
        indication.fill(self, self.indication, history, periods, page.name, _IS_PREMIUM)
        headline = [
            Figure("Claims per unit of weight", Formula("premium"), self.amount),
            Figure("With the loadings", Formula("gross_premium"), self.amount),
            Figure("Indicated rate change", Formula("rate_change"), CHANGE),
        ]
        page.headline("B3", headline, (3, 2, 2))
        is_as_read = f"AND({_IS_PREMIUM},{indication.IS_NOT_ON_LEVEL})"
        warning = f'IF({is_as_read},"{_ON_LEVEL}","")&{trend.warning()}'
        spans = Span("B6", "H"), Span("B5", "H")
        self.show_status(page, spans, (self._check(periods), premium), warning)
        x, past, restated = self.charts.points(table["no"], table["ratio"], table["trended"])
        series = [
            Series("Ultimate", x, past, "joined", styles.GREY),
            Series("Restated", x, restated, "joined", styles.BLUE),
        ]
        axes = Axis("Period No.", "0"), Axis("", options={"min": 0})
        draw(page, "J3", "Claims per unit of weight", axes, series, (page.pixels(9, 9), 300))

    def compared(self) -> changes.Rows:
        return changes.Rows({"Risk": self.data.rows}, "gross_premium", self.amount, weight="1")

    def _table(self, periods: Table) -> Table:
        def of_period(key: str) -> str:
            return f"INDEX({periods[key]},@no)"

        def step(key: str, heading: str, formula: str, number: str) -> Column:
            is_used = f"N({of_period('exposure')})>0"
            return Column(key, heading, f'IF(valid,IF({is_used},{formula},""),"")', number)

        columns = [
            numbering(),
            names_from("period_name", "Period"),
            step("weight", "Weight", of_period("exposure"), periods.columns["exposure"].number),
            step(
                "ultimate",
                "Ultimate claims",
                f"{of_period('restated')}/@factor",
                self.periods.total,
            ),
            step("ratio", "Loss ratio, or rate", "@ultimate/@weight", self.amount),
            step("factor", "Price × trend", f"{of_period('prices')}*{of_period('trend')}", FACTOR),
            step("trended", "Restated", "@ratio*@factor", self.amount),
        ]
        table = Table(self.page, "B11", columns, periods.height)
        table.hide_spare_numbers("weight")
        self.checks.require_formula_rows(periods["exposure"], [table["no"]])
        return table

    def _steps(self) -> Ref:
        steps = self.steps
        steps.section("The premium")
        known = array("SUM(IFERROR(period_restated*period_developed,0))")
        steps.add("Trended claims", "trended_claims", "Σ restated claims × developed share", known)
        words = "Σ weight × developed share, so young periods count for less"
        used = array("SUM(IFERROR(period_exposure*period_developed,0))")
        steps.add("Developed weight", "developed_weight", words, used)
        words, formula = "Trended claims / developed weight", "trended_claims/developed_weight"
        premium = steps.add("Pure premium", "premium", words, formula, self.amount)
        gross = loadings.gross("premium")
        steps.add("Gross premium", "gross_premium", loadings.GROSS_IN_WORDS, gross, self.amount)
        return premium

    def _check(self, periods: Table) -> Call:
        """Return the add-in's call for the same premium: the mean of one group, at Z = 1."""
        history, found = self.history, self.history.restatement
        rates = ratio(history.capped * found.factors() / found.developed, history.exposure)
        weights = history.exposure * found.developed
        values, sizes = (
            grids.argument(
                self.book,
                name,
                f"TRANSPOSE({grids.where_filled('period_restated', formula)})",
                figures[None, :],
                (1, periods.height),
            )
            for name, formula, figures in (
                ("restated_claims", "period_restated/period_exposure", rates),
                ("developed_exposure", "period_exposure*period_developed", weights),
            )
        )
        return Call("BS_CREDIBILITY", values, sizes, None, "Premium", None, None, 0, 1)
