"""The credibility template's sheets, inputs and first page."""

from dataclasses import dataclass

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit import changes, loadings
from premium_addin.sheets.audit.addin import PerRowResult, checksum
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.first_page import FirstPage
from premium_addin.sheets.audit.template import (
    Template,
    names_from,
)
from premium_addin.sheets.credibility import backtest, calculation, published
from premium_addin.sheets.credibility.data import DataSheets, Experience
from premium_addin.sheets.restating import indication, trend
from premium_addin.sheets.restating.periods import Periods
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.charts import Axis, Series, bars_for
from premium_addin.sheets.xlsx.formulas import (
    Argument,
    Call,
    Formula,
    Ref,
    or_blank,
)
from premium_addin.sheets.xlsx.page import Figure, Page, require_room
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, LABEL, P_VALUE, VARIANCE, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core.credibility.buhlmann import COLLECTIVES, METHODS, WITHINS
from premium_core.studies.pricing_methods import BUHLMANN_STRAUB

MANUAL = "manual"  # the collective that takes each group's manual rate
_LIMITS = "The 95% intervals"


@dataclass(frozen=True)
class CredibilitySettings:
    collective: str | float = "credibility"
    method: str = "unbiased"
    within: str | float | None = None
    between: float | None = None
    loaded: str = BUHLMANN_STRAUB  # the method whose premiums are loaded


def build(
    data: DataTable, options: CredibilitySettings, *, values_only: bool = False, first: str = ""
) -> bytes:
    """Return the workbook. `first` names the sheet to open on, if not the premiums."""
    require_room(*data.values.shape)
    template = _Template(data if data.pooled else data.with_history(), values_only)
    template.fill(options)
    if first:
        template.book.workbook.get_worksheet_by_name(first).activate()
    return template.finish({k: x for k, x in vars(options).items() if k != "loaded"})


class _Template(Template):
    def __init__(self, data: DataTable, values_only: bool) -> None:
        super().__init__("Credibility premiums", data, values_only=values_only)
        history, book, wide, names = data.history, self.book, self.wide, self.names
        has_premiums = history is not None and history.premium is not None
        is_restated = history is not None and (history.has_periods or has_premiums)
        self.sheets = DataSheets(self, is_restated=is_restated)
        self.height, weight_width = self.sheets.height, self.sheets.weight_width
        self.premiums = FirstPage(
            book,
            "Premiums",
            "Credibility premiums",
            "Bühlmann–Straub: premium = Z × own mean + (1 − Z) × collective, per unit of exposure. "
            "Loadings and gross premiums are to the right of the chart.",
            [
                4 + len(str(self.height)) // 2,
                self.short_names,
                weight_width,
                wide,
                7,
                wide,
                wide,
                wide,
            ],
            [wide, wide + 2, wide + 2, wide + 2],
        )
        self.indication = indication.add_page(self, history) if history and has_premiums else None
        self.sheets.add_pages()
        self.periods = Periods(self, history) if history and is_restated else None
        self.model = Page(
            book,
            "Model",
            "Settings and structure parameters",
            "Variances are in the square of the claims' currency.",
            [32, max(wide, 18), 14, 3, 30, 18, 20],
        )
        self.backtest = backtest.add_page(book, names, wide)
        self.add_audit_sheets([6, names, 24, 24], published.fill)

    def fill(self, options: CredibilitySettings) -> None:
        as_read = self.sheets.fill()
        collective, estimator, within, between = self._settings(options)
        experience, restated = self.sheets.restated_experience(as_read), self.sheets.restated
        trend_warning = self._periods(as_read)
        table = self._premiums(self._limits(experience))
        squares = Table(self.workings, "B4", calculation.squares(self.data, restated), self.height)
        squares.hide_spare_numbers("name")
        self.workings.freeze(4)
        self.checks.require_formula_rows(as_read.groups, [table["no"], squares["no"]])

        variance = calculation.within_variance(self.steps, table, squares, self.data)
        # Pooled rows no longer show how they vary, so the add-in is told.
        known = variance if self.data.pooled else or_blank(within)
        if not self.data.pooled:
            for title, call, size in (
                ("The first premiums", Call("BS_CREDIBILITY", *as_read), (3, 6)),
                ("One structure parameter", Call("BS_PARAMETERS", *as_read, "Between"), (1, 1)),
                ("The test that the groups differ", Call("BS_ANOVA", *as_read, "F"), (1, 1)),
            ):
                self.addin.example(f"{title}, from the claims as read", call, size)
        rates = or_blank(self.sheets.manual).text
        self.book.workbook.define_name(
            "collective_given", f'=IF(collective="manual",{rates},collective)'
        )
        chosen = self.sheets.manual if options.collective == MANUAL else collective
        prior = Argument("collective_given", lambda read: read(chosen), self.height)
        # Other collectives do not change the variances, so they leave the stored estimate in use.
        manual = Formula(f'IF(collective="manual",{checksum("manual_rates").text},0)', True)
        iterative = self.addin.result(
            "The iterative estimate",
            Call("BS_PARAMETERS", *experience, None, prior, "iterative", known),
            (4, 2),
            {"Within variance": variance, "The manual rates": manual},
            "type the between variance in on the Model sheet",
        )
        calculation.premiums(self.steps, table, squares, iterative.cells.cell(3, 1), self.amount)
        calculation.check_portfolio(self.checks)
        _model_sheet(self, self.model)
        backtest.fill(self, self.backtest, experience, self.height, options.loaded)

        check = Call(
            "BS_CREDIBILITY",
            *experience,
            "Premium",
            prior,
            estimator,
            known,
            or_blank(between),
        )
        warning = (
            f'IF(between_variance="","No premiums. "&{iterative.why_not},{calculation.CAUTION})'
        )
        why = '"only the credibility collective balances them"'
        balance = self.balance(
            table["premium"], "own_exposure", "total_exposure*exposure_mean", why
        )
        page, loaded = (
            self.premiums,
            f"&{backtest.STATUS}" if backtest.offers_choice(self.data) else "",
        )
        self.show_status(
            page,
            (page.verdict, page.status),
            (check, table["premium"]),
            f"{warning}&{trend_warning}&{balance}{loaded}",
        )
        self._charts(table)

    def compared(self) -> changes.Rows:
        return self.premiums_by_row("Group", "own_exposure")

    def _periods(self, as_read: Experience) -> str:
        """Fill the sheets that restate the data, and return a formula for their warning."""
        if self.periods is None or self.data.history is None:
            return '""'
        table = self.periods.fill(self.sheets.by_period(as_read))
        if self.indication:
            indication.fill(self, self.indication, self.data.history, table, self.premiums.name)
        return trend.warning()

    def _settings(self, options: CredibilitySettings) -> list[Ref]:
        self.model.text("B4", "Settings", "section")
        estimated, variance = "Blank: estimated from the data.", rules.NOT_NEGATIVE
        settings = [
            Setting(
                "Collective mean",
                "collective",
                options.collective,
                rules.one_of(*COLLECTIVES.words, MANUAL, or_else=rules.ANY_NUMBER),
                "credibility balances premiums to past claims; or exposure, manual or a number.",
            ),
            Setting("Estimator", "estimator", options.method, rules.one_of(*METHODS.words)),
            Setting(
                "Known within variance",
                "within",
                options.within,
                rules.one_of(*WITHINS.words, or_else=variance),
                f"{estimated} For claim frequencies, poisson.",
                may_be_blank=True,
            ),
            Setting(
                "Known between variance",
                "between",
                options.between,
                variance,
                estimated,
                may_be_blank=True,
            ),
        ]
        return self.checks.settings(self.model, "B5", settings)

    def _limits(self, experience: Experience) -> PerRowResult:
        """Return the 95% limits: from a call of the add-in or, for pooled data, as stored."""
        if self.data.pooled is None:
            call = Call("BS_INTERVAL", *experience[:2])
            return self.addin.per_row_result(_LIMITS, call, (self.height + 1, 4), {})
        limits = self.data.pooled.limits
        return self.addin.stored.add_rows(
            _LIMITS, [["", ""]] if limits is None else limits.tolist(), {}
        )

    def _premiums(self, limits: PerRowResult) -> Table:
        page, amount = self.premiums, self.amount
        headline = [
            Figure("Collective premium", Formula("collective_mean"), amount),
            Figure("Exposure for Z\u00a0=\u00a0½", Formula("half_credibility"), VARIANCE),
            Figure("P value of equal means", Formula("p_value"), P_VALUE),
        ]
        page.show_headline(headline)
        loadings.settings_across(self.checks, page, (0, page.further + 1))
        *figures, rmse = calculation.columns(
            self.sheets.restated, styles.data_format(self.sheets.weights), amount
        )
        main = [
            numbering(),
            names_from("groups", "Group"),
            *figures,
            *(
                Column(
                    f"limit{k}",
                    heading,
                    f'IF(OR(@premium="",COUNT(within,between)>0,collective="manual"),"",{limits.at(k)})',
                    amount,
                    name=name,
                )
                for k, (heading, name) in enumerate(
                    (("95% lower", "lower_limits"), ("95% upper", "upper_limits"))
                )
            ),
        ]
        pure = backtest.PURE_PREMIUM if backtest.offers_choice(self.data) else "@premium"
        table = page.table(main, [rmse, *loadings.columns(pure, amount)], self.height)
        if self.periods:
            is_whole = "COUNTIF(developed_shares,1)=COLUMNS(developed_shares)"
            heading = Formula(f'IF({is_whole},"Exposure","Developed exposure")')
            page.put((table.top, table["exposure"].left), heading, GENERAL, "heading")
        table.hide_spare_numbers("name")
        page.restyle_where(table["mean"], f"$D{table.top + 2}=0", font_color="white")
        page.note(
            *page.under(table),
            "The limits hold a group's true mean with 95% probability, and allow for the estimated "
            "variances, which the RMSE does not. They need three groups, no known variance or "
            "manual rates, and the add-in once the data or the Periods sheet change.",
        )
        self.credit_example(page, *page.under(table, 2))
        return table

    def _charts(self, table: Table) -> None:
        count = len(self.data.rows)
        figures = table["mean"], table["premium"], table["z"], "collective_mean"
        names, own, priced, z, level = self.charts.largest(
            table["exposure"], table["name"], count, *figures
        )
        along = Axis(f"Group, by exposure (the largest {bars_for(count)} at most)")
        series = [
            Series("Own mean", names, own, "bars", styles.PALE),
            Series("Premium", names, priced, "bars", styles.BLUE),
            Series("Collective", names, level, "dashes", styles.ORANGE),
        ]
        axes = along, Axis("Per unit of exposure")
        self.premiums.add_chart("Own mean, premium and collective", axes, series)
        axes = along, Axis("Z", "0.0", {"min": 0, "max": 1})
        self.premiums.add_chart("Credibility", axes, [Series("Z", names, z, "bars")])


def _model_sheet(template: Template, page: Page) -> None:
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
