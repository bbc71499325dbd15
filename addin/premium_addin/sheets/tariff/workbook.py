"""The tariff template's sheets, its rate table and the effect of overriding it."""

from dataclasses import replace

import numpy as np

from premium_addin.pricing_data.data_table import motor_example
from premium_addin.pricing_data.reconciliation import BALANCE_TOLERANCE
from premium_addin.sheets.audit import changes
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.restating import indication, trend
from premium_addin.sheets.restating.periods import IS_RESTATED, LATEST_BASE, Periods, Source
from premium_addin.sheets.tariff import charts, evidence, quote, rate_table, record, scores
from premium_addin.sheets.tariff.automatic import AutomaticSheets
from premium_addin.sheets.tariff.fitted import Rating
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.formulas import Formula
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, LABEL, PRECISE, RATE, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core.tariff.cells import pool_rows
from premium_core.tariff.model import Model
from premium_core.tariff.rating import fit_parts
from premium_core.tariff.validation import cross_validate

MOST_CELLS = 30_000  # tariff cells in the exact total, each of which needs a formula

_APPROXIMATE = (
    "With selections in several factors the total is approximate: there are too many tariff cells "
    "to list, so the factors are taken as independent."
)


def example() -> bytes:
    policies, provenance = motor_example()
    policies = replace(policies, model=Model("credibility"))
    return build(
        Rating(policies, fit_parts(policies), cross_validate(policies), provenance, is_example=True)
    )


def build(rating: Rating, *, values_only: bool = False) -> bytes:
    template = _Template(rating, values_only)
    template.fill()
    powers = {f"power of the {name.lower()}": fit.power for name, fit in rating.fits.items()}
    variances = {
        f"prior variance of {factor}, {name.lower()}": variance
        for name, fit in rating.fits.items()
        for factor, variance in fit.variances.items()
    }
    return template.finish({"fit": rating.policies.model.fit} | powers | variances)


class _Template(Template):
    def __init__(self, rating: Rating, values_only: bool) -> None:
        super().__init__("Tariff", rating.levels(), values_only=values_only)
        self.rating, book, fits = rating, self.book, rating.fits.values()
        factors = min(styles.label_width(rating.first.factor) - 3, 24)
        count, weight_width = (
            len(rating.policies.all_factors),
            styles.amount_width(rating.first.weight[0]),
        )
        rate = styles.amount_width(max(fit.relativity[0] for fit in fits)) - 1
        total = styles.amount_width(self.data.largest * rating.first.weight[0]) + 1
        labels = [5, factors, self.short_names, weight_width]
        self.rates = rate_table.add_page(self, rating, labels, rate, total)
        subtitle = "Choose a level of each factor. The rate table's selections apply."
        self.quote = Page(
            book,
            "Quote",
            "Quote calculator",
            subtitle,
            [factors + 6, self.names + 4, 12, rate + 2, self.wide + 3, 18],
        )
        self.quote.upright_if_narrow()
        history = rating.history
        has_premiums = history and history.premium is not None
        self.indication = indication.add_page(self, history) if history and has_premiums else None
        self.periods = history and Periods(
            self, history, "" if rating.policies.exposure is not None else "Claims"
        )
        self.chart_page = charts.add_page(book)
        self.automatic = AutomaticSheets(book, rating)
        self.evidence = evidence.add_page(self, rating, weight_width, total)
        subtitle = "How well the tariff predicts policies that it has not seen."
        self.test = Page(
            book, "Hold-out", "The test out of sample", subtitle, [24, 15, 13, 12, 9, 2]
        )
        subtitle = "The estimates that the add-in fitted. They are stored values, not inputs."
        self.fit = Page(
            book, "Fit", "The fitted model", subtitle, [*labels, total, total, *[rate + 1] * 12]
        )
        self.listed = None
        if rating.lists_policies:
            subtitle = "The rows that were fitted. After editing them, press Update."
            page = Page(
                book, "Policies", "Policies", subtitle, [self.short_names] * count + [total + 2] * 5
            )
            self.listed = record.policy_list(page, rating)
            page.leave_out_of_print()
        self.add_audit_sheets([14] * max(count, 2) + [weight_width, total])

    def fill(self) -> None:
        fit = record.estimates(self, self.fit, self.rating, self.listed)
        trend_warning = self._periods(fit)
        rates = rate_table.fill(self, self.rates, self.rating, fit)
        self.steps.section("Each level, worked for the first")
        self.steps.worked(rates, 2, "fitted", "lower", "upper", "indicated", "relativity", "effect")
        caution = self._totals(rates)
        call, premium = quote.calculator(self, self.quote, self.rating, rates)
        scores.fill(self, self.test, self.rating)
        paid = '" These premiums would have paid "&ROUND(100*balance,1)&"% of past claims."'
        balance = f'IF(ABS(balance-1)>{BALANCE_TOLERANCE},{paid},"")'
        spans, cautions = (rate_table.VERDICT, rate_table.STATUS), self.rating.cautions()
        self.show_status(
            self.rates, spans, (call, premium), f"{caution}&{trend_warning}&{balance}", cautions
        )
        charts.by_factor(self, self.chart_page, self.rating, rates, fit)
        self.automatic.fill(self)
        evidence.fill(self.evidence, self.rating)

    def compared(self) -> changes.Rows:
        expenses = "fixed_expense*INDEX(level_weight,1)"
        fitted, selected = (
            f"({total}+{expenses})/(1-commission-profit)"
            for total in ("total_fitted", "total_premium")
        )
        return changes.Rows(
            {"Factor": self.rating.first.factor, "Level": self.data.rows},
            "INDEX(relativities,@no)",
            RATE,
            "INDEX(indicated,@no)",
            totals=(fitted, selected),
            total_number=self.rating.total_format,
        )

    def _periods(self, fit: Table) -> str:
        """Define `base_factor` and `restated_total`, which follow any Periods sheet.

        Return a formula for that sheet's warning.
        """
        rating, factor, claims, warning = self.rating, "1", "INDEX(level_claims,1)", '""'
        if self.periods and rating.past:
            history, levels = rating.past.history, rating.past.levels
            source = Source.stored(history)
            if levels is not None:
                source = replace(source, levels=[level or "" for level in levels.tolist()])
            table = self.periods.fill(source)
            place = table.end + 7, 2
            figure = Figure(LATEST_BASE, rating.past.latest_base, RATE, name="latest_base")
            self.periods.page.figures(place, [figure], span=3)
            if self.indication:
                indication.fill(self, self.indication, history, table, self.quote.name)
            as_fitted = "*".join(f"INDEX({fit[name]},1)" for name in rating.fits)
            latest = f"latest_base/({as_fitted})"
            factor = f"IF({IS_RESTATED},SUM(period_restated)/INDEX(level_premium,1),{latest})"
            claims = f"IF({IS_RESTATED},SUM(period_restated),{claims}*base_factor)"
            warning = trend.warning()
        self.steps.section("The base premium's level")
        words = (
            "With a trend, an index or developed shares on a Periods sheet: the restated claims / "
            "the total premium on the Fit sheet. Without them, it keeps the latest period's level."
        )
        self.steps.add("Factor to the fitted base", "base_factor", words, factor, PRECISE)
        words = "The past claims, at the base premium's level"
        self.steps.add("Claims to pay", "restated_total", words, claims, rating.total_format)
        return warning

    def _totals(self, rates: Table) -> str:
        """Add the total premium's steps. Return a formula for a caution if it is approximate."""
        steps, total = self.steps, self.rating.total_format
        steps.section("The total premium")
        steps.add(
            "As fitted",
            "total_fitted",
            "Σ weight × fitted premium, over all rows",
            "INDEX(level_premium,1)*base_factor",
            total,
        )
        formula, words, caution = self._over_cells() or self._over_factors(rates)
        steps.add("With the selections", "total_premium", words, formula, total)
        steps.add(
            "Change",
            "total_change",
            "With the selections / as fitted − 1",
            "ROUND(total_premium/total_fitted-1,12)",
            CHANGE,
        )
        steps.add(
            "Share of past claims paid",
            "balance",
            "The total with the selections / past claims",
            "total_premium/restated_total",
            "0.0%",
        )
        steps.add(
            "Base premium that balances",
            "balancing_base",
            "Base premium / that share: as the base's selection, it pays past claims exactly",
            "INDEX(relativities,1)/balance",
            self.amount,
        )
        headline = [
            Figure("Total as fitted", Formula("total_fitted"), total),
            Figure("As selected", Formula("total_premium"), total),
            Figure("Change", Formula("total_change"), CHANGE),
        ]
        place, spans = rate_table.HEADLINE
        self.rates.headline(place, headline, spans)
        return caution

    def _over_cells(self) -> tuple[str, str, str] | None:
        """Return the exact total, summed over the tariff cells; None if there are too many.

        The three texts are its formula, that formula in words, and a formula for its caution.
        """
        policies = self.rating.policies
        cell, members = pool_rows(policies.all_factors, len(policies))
        if len(members) > MOST_CELLS:
            return None
        starts = (rows.start + 1 for rows in self.rating.policies.rows_of_factors().values())
        columns = [
            Column(f"f{k}", f"No. of {factor.name}", (factor.codes[members] + start).tolist())
            for k, (factor, start) in enumerate(zip(policies.all_factors, starts, strict=True))
        ]
        rates = "".join(f"*INDEX(relativities,@{column.key})" for column in columns)
        weights = np.bincount(cell, policies.target.weights).tolist()
        columns += [
            Column("weight", self.rating.weight_name, weights, self.rating.weight_format),
            Column(
                "premium",
                "Premium of the cell",
                f'IF(valid,@weight*INDEX(relativities,1){rates},"")',
                self.amount,
                "Its weight × base premium × the relativities in its rows of the rate table",
            ),
        ]
        table = Table(self.workings, "B4", columns, len(members))
        self.workings.freeze(4)
        self.steps.worked(table, 1, "premium")
        return f"SUM({table['premium']})", "Σ premium, over all the tariff cells", '""'

    def _over_factors(self, rates: Table) -> tuple[str, str, str]:
        """Return the total as `_over_cells` does, but with the factors taken as independent."""
        spans = {"Base": slice(0, 1)} | {
            f"{k} ": v for k, v in self.rating.policies.rows_of_factors().items()
        }
        effects = [
            rates["effect"].rows(rows.start, rows.stop - rows.start) for rows in spans.values()
        ]
        columns = [
            Column("factor", "Factor", list(spans), LABEL, look="shrunk"),
            Column(
                "ratio",
                "Its selections' ratio",
                [Formula(f'IF(valid,1+SUM({cells})/total_fitted,"")') for cells in effects],
                PRECISE,
                "1 + the effects of a factor's selections / the total as fitted",
            ),
            Column(
                "count", "Its selections", [Formula(f"COUNT({cells})") for cells in effects], WHOLE
            ),
        ]
        table = Table(self.workings, "B4", columns, len(spans))
        self.steps.worked(table, 2, "ratio")
        words = (
            "As fitted × the product of those ratios. It is exact for the base and any one factor."
        )
        caution = f'IF(COUNTIF({table["count"].rows(1)},">0")>1,"{_APPROXIMATE}","")'
        return f"total_fitted*PRODUCT({table['ratio']})", words, caution
