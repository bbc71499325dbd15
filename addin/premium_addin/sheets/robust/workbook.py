"""The robust Bayes template's sheets, inputs and first page."""

from dataclasses import dataclass, replace

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit import changes, loadings
from premium_addin.sheets.audit.addin import checksum
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.first_page import FirstPage
from premium_addin.sheets.audit.template import (
    INPUT_HINT,
    Template,
    balance_warning,
    labels_with_spare,
    names_from,
    with_spare,
)
from premium_addin.sheets.restating import amounts, grids, trend
from premium_addin.sheets.restating.amounts import Lines
from premium_addin.sheets.restating.grids import Restated
from premium_addin.sheets.restating.periods import Periods
from premium_addin.sheets.robust import calculation, prior, published, sensitivity
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.charts import Axis, Series, bars_for, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, down, label_at
from premium_addin.sheets.xlsx.page import Page, require_room
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL, TEXT, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core import PriorClass
from premium_core.amounts.bayes import LOSSES, PRINCIPLES
from premium_core.amounts.robust import METHODS

_SPARE_RISKS, _SPARE_CLAIMS = 13, 10
_FACTORS = "price_factors", "trend_factors"
_WHY_UNBALANCED = '"see the prior and the principle"'
# A class of priors need not balance exactly. A larger miss suggests a prior in the wrong unit.
_BALANCE_TOLERANCE = 0.05
_EXPLANATION = (
    'IF(AND(loss<>"squared",COUNT(balance,squared_balance)=2),'
    '"Premiums per claim. The paper\'s loss undercharges by design: it would have paid "&'
    'ROUND(100*balance,1)&"% of past claims. Squared loss, beside it, aims to balance, and pays "&'
    'ROUND(100*squared_balance,1)&"%.",'
    '"Premiums per claim, in the claims\' currency, for a whole class of priors.")'
)
_LACKING = (
    '" Under squared loss a risk has no premium: its posterior has no mean, or it needs the '
    'add-in."'
)
_CRITERIA = {
    "prgm": "Posterior regret",
    "cgm": "Conditional minimax",
    "ms": "Most stable",
    "ls": "Least sensitive",
}


@dataclass(frozen=True)
class RobustSettings:
    shape: float | None = None  # None: fitted
    priors: PriorClass | None = None  # None: fitted
    method: str = "prgm"
    principle: str = "net"
    loss: str = "scale-invariant"
    level: float = 0.95  # of a fitted class
    loaded: str = "squared"  # or "chosen": the loss whose premium is loaded


# The paper's prior, alpha 2 and beta 1, is at the centre of this class.
EXAMPLE_OPTIONS = RobustSettings(3.0, PriorClass(1.0, 3.0, 1.0, 1.0))


def build(
    data: DataTable,
    options: RobustSettings,
    *,
    unpooled: DataTable | None = None,
    values_only: bool = False,
) -> bytes:
    """Return the workbook. If `data` are averages, `unpooled` has the restated single claims."""
    require_room(*data.values.shape)
    template = _Template(data.with_history(), values_only)
    template.fill(options, unpooled)
    settings = {
        name: value for name, value in vars(options).items() if name not in ("priors", "loaded")
    }
    return template.finish(settings | (vars(options.priors) if options.priors else {}))


class _Template(Template):
    def __init__(self, data: DataTable, values_only: bool) -> None:
        super().__init__("Robust Bayesian premiums", data, values_only=values_only)
        book, wide, names = self.book, self.wide, self.names
        self.height = len(data.rows) + _SPARE_RISKS
        self.spare = _SPARE_CLAIMS if data.weights is None else 1
        self.premiums = FirstPage(
            book,
            "Premiums",
            "Robust Bayesian premiums",
            Formula(_EXPLANATION),
            [5, self.short_names, wide + 1, wide + 4, wide + 3, wide + 3],
            [wide, wide, wide + 2, wide + 2, wide + 2],
        )
        self.prior = Page(
            book,
            "Prior",
            "The class of priors",
            "Claims are gamma, and their scale has an inverse gamma prior (alpha, beta).",
            [29, *[max(wide, 17)] * 4, 20],
        )
        subtitle = "Under the paper's loss, for the risk that is chosen on the Premiums sheet."
        self.criteria = Page(book, "Criteria", "The four criteria", subtitle, [24, wide + 4, 2])
        self.sensitivity = Page(
            book,
            "Sensitivity",
            "If part of the prior is wrong",
            "The range of premiums if a share ε of the class's central prior is arbitrary.",
            [16, wide + 2, wide, wide, 13, 2],
        )
        widths = [5, names, *[wide] * (len(data.columns) + self.spare), 3, 17]
        title = "Claim amounts" if data.weights is None else "Average claims"
        self.claims = Page(book, "Claims", f"{title}, a risk per row", INPUT_HINT, widths)
        if data.weights is not None:
            subtitle = "How many claims each figure on the Claims sheet is an average of."
            self.counts = Page(book, "Counts", "Numbers of claims", subtitle, widths)
        self.cap = grids.add_cap_page(self, widths)
        assert data.history is not None
        self.history, self.periods = (
            data.history,
            Periods(self, data.history, "Claims", develops=False),
        )
        self.add_audit_sheets([6, names, *[wide + 1] * 35], published.fill)

    def fill(self, options: RobustSettings, unpooled: DataTable | None) -> None:
        numbers, lines = self._data()
        claims, counts, restated = lines.claims, lines.counts, lines.restated
        self.periods.fill(amounts.source(self, lines, (11, 30), self.spare)[0])
        amounts.check_times(self, lines, *_FACTORS)
        figures = self.data.capped * self.data.by_column(self.history.restatement.factors())
        values = lines.argument(
            self.book, "restated_claims", restated.known(grids.WHOLE_GRID), figures
        )
        row = "INDEX({},risk,0)"
        formula = grids.where_filled(row.format(claims), restated.known(row))
        own = grids.argument(self.book, "chosen_claims", formula, figures[:1], (1, claims.width))
        own = own._replace(
            cells=lambda read: [values.cells(read)[int(self.book.constants("risk")[0][0]) - 1]]
        )
        rule = rules.number_in("ROWS(claims)", numbers)
        method, principle, _, loss = self.checks.settings_across(
            self.premiums,
            (0, self.premiums.panel[0]),
            [
                Setting(
                    "Criterion",
                    "criterion",
                    options.method,
                    rules.one_of(*METHODS.words),
                    "prgm is the usual choice.",
                ),
                Setting(
                    "Premium principle",
                    "principle",
                    options.principle,
                    rules.one_of(*PRINCIPLES.words),
                    "net has no loading.",
                ),
                Setting("Risk to study", "risk", 1, rule, "By its No., for the other sheets."),
                Setting(
                    "Loss",
                    "loss",
                    options.loss,
                    rules.one_of(*LOSSES.words),
                    "Charge squared; the other is the paper's.",
                ),
            ],
        )
        if counts is None:
            one = Call("ROBUST_PREMIUM", claims.rows(0, 1), 3, 1, 3, 1, 1)
            self.addin.example("One risk's premium, under a class that is typed in", one)
        (shape, *bounds, warning), fitting = prior.fill(
            self, self.prior, values, counts, options.shape, options.priors, options.level, unpooled
        )
        calculation.factor(self.steps)

        page, is_pooled = self.workings, counts is not None
        page.text("B4", "The chosen risk, under each criterion", "section")
        by_criterion = [
            numbering(),
            Column("method", "Criterion", list(_CRITERIA), LABEL),
            *calculation.columns(restated, "risk", "@method", self.amount, self.figure, is_pooled),
        ]
        criteria_workings = Table(page, "B5", by_criterion, len(_CRITERIA), lines=3)
        page.text("B11", "Each risk, under the chosen criterion", "section")
        name = names_from("risks", "Risk")
        by_risk = [
            numbering(),
            name,
            *calculation.columns(
                restated, "@no", "criterion", self.amount, self.figure, is_pooled, named=True
            ),
            *calculation.squared_loss(self.amount, self.figure, fitting),
        ]
        workings = Table(page, "B12", by_risk, self.height, lines=3)
        page.sheet.repeat_columns(0, 2)
        workings.hide_spare_numbers("count")
        table = self._premiums(options.loaded)
        self.checks.require_formula_rows(claims, [table["no"], workings["no"]])
        calculation.explain(self.steps, workings, table)

        self._criteria(criteria_workings, table)
        sensitivity.fill(self, self.sensitivity, own, shape, principle, is_pooled)
        if counts is None:
            summary = Call("ROBUST_SUMMARY", own, shape, *bounds)
            self.addin.example("The chosen risk's range and criteria", summary, (8, 4))
        weights = filter(None, [counts])
        check = Call("ROBUST_PREMIUM", values, shape, *bounds, method, principle, loss, *weights)
        self.steps.section("The balance")
        experience = "claim_count", "SUM(claim_total)"
        self.share_paid("balance", table["premium"], *experience)
        squared = self.share_paid("squared_balance", table["squared"], *experience)
        # Whatever the chosen loss, warn only if squared loss's premiums miss past claims too.
        paid = f"IF(COUNT({squared})=0,balance,{squared})"
        is_off = f"IFERROR(ABS({paid}-1)>{_BALANCE_TOLERANCE},FALSE)"
        balance = f'IF(AND(balance<>"",{is_off}),{balance_warning(_WHY_UNBALANCED)},"")'
        lacking = (
            'IF(AND(has_class,OR(loss="squared",loaded="squared"),COUNT(squared_premiums)<COUNT(claim_count)),'
            f'{_LACKING},"")'
        )
        spans = self.premiums.verdict, self.premiums.status
        self.show_status(
            self.premiums,
            spans,
            (check, workings["checked"]),
            f"{warning}&{lacking}&{trend.warning()}&{balance}",
        )

    def compared(self) -> changes.Rows:
        return self.premiums_by_row("Risk", "claim_count")

    def _data(self) -> tuple[Ref, Lines]:
        """Fill the data sheets, and return the risks' numbers and the claims."""
        data, spare = self.data, (_SPARE_RISKS, self.spare)
        width = len(data.columns) + self.spare
        headings = [f"{'Claim' if data.weights is None else 'Batch'} {k + 1}" for k in range(width)]
        if self.history.has_periods and not data.is_example:
            headings = labels_with_spare(data.columns, self.spare)
        for page in (self.claims, *([] if data.weights is None else [self.counts])):
            numbers = Table(page, "B4", [numbering()], self.height, lines=1)["no"]
            page.text("C4", "Risk", "heading")
            page.put("D4", [headings], styles.RIGHT_TEXT, "heading")
            page.freeze(4, 3)
            page.upright_if_narrow()
            page.print_only_if_short(self.height)
        page = self.claims
        page.inputs("D4", [headings], "periods", None, styles.RIGHT_TEXT)
        page.text("C3", "Period No.")
        times = page.inputs(
            "D3", [amounts.period_numbers(self, self.spare)], "claim_times", rules.POSITIVE
        )
        page.inputs("C5", down(labels_with_spare(data.rows, _SPARE_RISKS)), "risks", None, TEXT)
        grid = with_spare(data.values, *spare)
        claims = page.inputs(
            "D5", grid, "claims", rules.NOT_NEGATIVE, styles.data_format(data.values)
        )
        page.put((3, 4 + width), "Current premium", GENERAL, "heading")
        page.inputs(
            (4, 4 + width),
            down([""] * self.height),
            "current_premiums",
            rules.POSITIVE,
            self.amount,
        )
        counts = None
        if data.weights is None:
            self.checks.require_numbers("Claims", claims)
        else:
            for row in range(4, 4 + self.height):
                self.counts.text((row, 2), label_at("risks", "ROW()-ROW($B$4)"))
            grid = with_spare(data.weights, *spare)
            counts = self.counts.inputs("D5", grid, "claim_counts", rules.NOT_NEGATIVE, WHOLE)
            self.checks.require_weights("Numbers of claims", claims, counts)
        effects = None
        if self.cap and data.cap_effects is not None:
            labels = "risks", "periods"
            effects = grids.second_grid(
                self, self.cap, claims, data.cap_effects, "cap_effects", labels
            )
        below = replace(times, top=claims.top + claims.height + 1)
        page.text((below.top, 2), "Price × trend", "muted")
        time = "INDEX(claim_times,COLUMN()-COLUMN($C$4))"
        factors = grids.factor_line(page, below, time, "claim_factors", _FACTORS)
        tracked = {ref.name: checksum(ref) for ref in (claims, counts, effects) if ref}
        self.track_edits(tracked, [factors])
        restated = Restated(effects.name if effects else "", factors.name)
        return numbers, Lines(claims, counts, times, restated, False)

    def _premiums(self, loaded: str) -> Table:
        page, amount = self.premiums, self.amount
        loadings.settings_across(self.checks, page, (0, page.further + 2))
        hint = "squared aims to balance. chosen loads the Premium column."
        setting = Setting("Loss to load", "loaded", loaded, rules.one_of("squared", "chosen"), hint)
        self.checks.settings_across(page, (0, page.further + 1), [setting])
        pure = 'IF(loaded="squared",@squared,@premium)'
        premium, lowest, highest, papers, squared, expected = calculation.results(amount)
        table = page.table(
            [numbering(), names_from("risks", "Risk"), premium, squared, lowest, highest],
            [papers, expected, *loadings.columns(pure, amount)],
            self.height,
        )
        first = table.top + 2
        page.restyle_where(table["no"], f'$C{first}&$D{first}=""', font_color="white")
        page.note(
            *page.under(table),
            "The paper's loss is relative error, which pulls a premium below the expected claim. "
            "Squared loss does not, so the gross premium loads it unless you choose otherwise. "
            "The expected claim is the posterior mean at the centre of the "
            "four bounds.",
        )
        self.credit_example(page, *page.under(table, 2))

        count, keys = len(self.data.rows), ("lowest", "premium", "highest")
        sizes = "claim_count"
        names, *figures = self.charts.largest(
            sizes, table["name"], count, *(table[key] for key in keys)
        )
        colours = styles.PALE, styles.BLUE, styles.GREY
        series = [
            Series(table.columns[key].heading, names, cells, "bars", colour)
            for key, cells, colour in zip(keys, figures, colours, strict=True)
        ]
        along = Axis(f"Risk, by number of claims (the largest {bars_for(count)} at most)")
        axes = along, Axis("Per claim", options={"min": 0})
        page.add_chart("Premiums and their Bayes range", axes, series)
        return table

    def _criteria(self, criteria_workings: Table, premiums: Table) -> None:
        """Fill the Criteria sheet: the chosen risk's premium under each criterion."""
        page = self.criteria
        page.text("B3", label_at("risks", "risk"), "section")
        scales = [criteria_workings["scale"].cell(k) for k in range(len(_CRITERIA))]
        columns = [
            Column("name", "Criterion", list(_CRITERIA.values()), LABEL),
            Column(
                "premium",
                "Premium",
                [Formula(f'IF({s}="","",premium_factor*{s})') for s in scales],
                self.amount,
                look="answer",
            ),
        ]
        table = Table(page, "B4", columns, len(_CRITERIA), lines=1)
        page.note(
            "B10",
            "C",
            "The criteria differ only when alpha varies. The most stable premium then needs "
            "a fixed beta.",
        )
        keys = "lowest", "highest", "expected"
        levels = self.charts.table(
            [Column(key, key, f'IFERROR(INDEX({premiums[key]},risk),"")') for key in keys],
            len(_CRITERIA),
        )
        series = [Series("Robust premium", table["name"], table["premium"], "bars", styles.PALE)]
        series += [
            Series(
                premiums.columns[key].heading,
                table["name"],
                levels[key],
                "dashes" if key == "expected" else "line",
            )
            for key in keys
        ]
        axes = Axis("Criterion"), Axis("Premium per claim")
        draw(page, "E4", "The four criteria against the Bayes range", axes, series, (560, 340))
