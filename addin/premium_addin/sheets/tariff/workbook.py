"""The tariff template's sheets, its rate table and the effect of overriding it."""

from dataclasses import replace

import numpy as np

from premium_addin.pricing_data.data_table import motor_example
from premium_addin.pricing_data.reconciliation import BALANCE_TOLERANCE
from premium_addin.sheets.audit.first_page import FirstPage
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.restating import indication, trend
from premium_addin.sheets.restating.periods import IS_RESTATED, LATEST_BASE, Periods, Source
from premium_addin.sheets.tariff import charts, quote, record, scores
from premium_addin.sheets.tariff.rating import NO_CLAIM, Rating
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.formulas import Formula, is_number
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, FACTOR, LABEL, PRECISE, RATE, TEXT, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering
from premium_core.tariff.cells import pool_rows
from premium_core.tariff.model import Model
from premium_core.tariff.rating import NORMAL_QUANTILE, fit_parts
from premium_core.tariff.validation import cross_validate

MOST_CELLS = 30_000  # tariff cells in the exact total, each of which needs a formula

_QUANTILE = f"{NORMAL_QUANTILE:.15g}"
_RESTATING = "*IF(@no=1,base_factor,1)"
_APPROXIMATE = (
    "With overrides in several factors the total is approximate: there are too many tariff cells "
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
        parts = len(fits) if len(fits) > 1 else 0
        self.rates = FirstPage(
            book,
            "Tariff",
            "Rate table",
            "Premium = base × a relativity for each factor. To override one, type it in the yellow "
            "column. Frequency, severity and limits are to the right of the charts.",
            [
                *labels,
                rate,
                rate,
                rate + 1,
                11,
                *([11] if rating.has_credibility else []),
                *([7] if rating.policies.group else []),
            ],
            [*[rate + 1] * (parts + 2), total + 4],
        )
        subtitle = "Choose a level of each factor. The rate table's overrides apply."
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
        subtitle = "How well the tariff predicts policies that it has not seen."
        self.test = Page(
            book, "Hold-out", "The test out of sample", subtitle, [24, 15, 13, 12, 9, 3]
        )
        subtitle = "The estimates that the add-in fitted. They are stored values, not inputs."
        self.fit = Page(
            book, "Fit", "The fitted model", subtitle, [*labels, total, total, *[rate + 1] * 11]
        )
        self.listed = None
        if rating.lists_policies:
            subtitle = "The rows that were fitted. After editing them, press Refit."
            page = Page(
                book, "Policies", "Policies", subtitle, [self.short_names] * count + [total + 2] * 5
            )
            self.listed = record.policy_list(page, rating)
            page.leave_out_of_print()
        self.add_audit_sheets([14] * max(count, 2) + [weight_width, total])

    def fill(self) -> None:
        fit = record.estimates(self, self.fit, self.rating, self.listed)
        trend_warning = self._periods(fit)
        rates = self._rate_table(fit)
        self.steps.section("Each level, worked for the first")
        self.steps.worked(rates, 2, "fitted", "lower", "upper", "relativity", "effect")
        caution = self._totals(rates)
        call, premium = quote.calculator(self, self.quote, self.rating, rates, self.rates.last_main)
        scores.fill(self, self.test, self.rating)
        paid = '" These premiums would have paid "&ROUND(100*balance,1)&"% of past claims."'
        balance = f'IF(ABS(balance-1)>{BALANCE_TOLERANCE},{paid},"")'
        spans, cautions = (self.rates.verdict, self.rates.status), self.rating.cautions()
        self.show_status(
            self.rates, spans, (call, premium), f"{caution}&{trend_warning}&{balance}", cautions
        )
        charts.by_factor(self, self.rates, self.rating, rates, fit)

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

    def _rate_table(self, fit: Table) -> Table:
        page, rating = self.rates, self.rating

        def stored(key: str) -> str:
            return f"INDEX({fit[key]},@no)"

        def copied(key: str, heading: str, number: str) -> Column:
            cell = stored(key)
            shown = cell + (_RESTATING if key == list(rating.fits)[-1] else "")
            return Column(key, heading, f'IF(AND(valid,ISNUMBER({cell})),{shown},"")', number)

        def limit(key: str, sign: str) -> Column:
            errors = ",".join(stored(f"{name} error") for name in rating.fits)
            bound = f"@fitted*EXP({sign}{_QUANTILE}*SQRT(SUMSQ({errors})))"
            formula = f'IF(AND(valid,COUNT({errors})={len(rating.fits)}),{bound},"")'
            words = f"Fitted × exp({sign or '+'}1.96 × √(the sum of the squared standard errors))"
            return Column(key, f"95% {key}", formula, RATE, words.replace("-", "−"))

        main = [
            numbering(),
            Column("factor", "Factor", rating.first.factor, TEXT, look="shrunk"),
            Column("level", "Level", self.data.rows, TEXT, look="wrapped", name="levels"),
            copied("weight", rating.weight_name, self.rating.weight_format),
            Column(
                "fitted",
                "Fitted",
                f'IF(valid,{"*".join(map(stored, rating.fits))}{_RESTATING},"")',
                RATE,
                f"{' × '.join(rating.fits).capitalize()}, as fitted; the base × its factor",
                name="fitted",
            ),
            Column(
                "override",
                "Override",
                rating.typed_overrides(),
                RATE,
                look="input",
                name="overrides",
            ),
            Column(
                "relativity",
                "Relativity",
                'IF(valid,IF(@override="",@fitted,@override),"")',
                RATE,
                "The override, if there is one; or else the fitted relativity",
                "answer",
                "relativities",
            ),
            Column("note", "Note", rating.level_notes(), TEXT, look="muted"),
        ]
        if rating.has_credibility:
            main.append(copied(f"{next(iter(rating.fits))} credibility", "Credibility", "0%"))
        if rating.policies.group:  # TARIFF_PREMIUM recognises a group by its Z column
            main.append(copied(f"{next(iter(rating.fits))} z", "Z", FACTOR))
        further = [
            *(copied(name, name, RATE) for name in rating.fits if len(rating.fits) > 1),
            limit("lower", "-"),
            limit("upper", ""),
            Column(
                "effect",
                "Effect of this override alone",
                'IF(valid,IF(@override="","",INDEX(level_premium,@no)*base_factor*(@override/@fitted-1)),"")',
                "+#,##0;-#,##0;0",
                "The level's fitted premium × (override / fitted − 1)",
                name="effects",
            ),
        ]
        table = page.table(main, further, fit.height)
        page.fit_rows(table["level"])
        page.validate(table["override"], rules.POSITIVE)
        is_claim_free = f'${table.letter("note")}{table.top + 2}="{NO_CLAIM}"'
        page.restyle_where(table["note"], is_claim_free, font_color=styles.RED, bold=True)
        self.checks.require_numbers("Overrides", table["override"])
        self.checks.forbid_cells(
            "Overrides are above 0",
            table["override"],
            f"{is_number('overrides')}*IFERROR(overrides=0,0)",
            "must be above 0",
        )
        self._check_rows(table, fit)
        self.credit_example(page, *page.under(table), "The Fit sheet has the true ones.")
        return table

    def _check_rows(self, rates: Table, fit: Table) -> None:
        """Check that the rate table was not sorted or cut: it finds its figures by position."""
        same = "*".join(f'({rates[key]}&""={fit[key]}&"")' for key in ("factor", "level"))
        message = '"The rows of the rate table were moved or renamed. Undo that."'
        condition = f"AND(ROWS(levels)={fit.height},SUM({same})={fit.height})"
        self.checks.require("The rate table has the rows of the fit", condition, message)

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
        steps.add("With the overrides", "total_premium", words, formula, total)
        steps.add(
            "Change",
            "total_change",
            "With the overrides / as fitted − 1",
            "ROUND(total_premium/total_fitted-1,12)",
            CHANGE,
        )
        steps.add(
            "Share of past claims paid",
            "balance",
            "The total with the overrides / past claims",
            "total_premium/restated_total",
            "0.0%",
        )
        steps.add(
            "Base premium that balances",
            "balancing_base",
            "Base premium / that share: as the base's override, it pays past claims exactly",
            "INDEX(relativities,1)/balance",
            self.amount,
        )
        headline = [
            Figure("Total as fitted", Formula("total_fitted"), total),
            Figure("With overrides", Formula("total_premium"), total),
            Figure("Change", Formula("total_change"), CHANGE),
        ]
        self.rates.show_headline(headline)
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
                "Its overrides' ratio",
                [Formula(f'IF(valid,1+SUM({cells})/total_fitted,"")') for cells in effects],
                PRECISE,
                "1 + the effects of a factor's overrides / the total as fitted",
            ),
            Column(
                "count", "Its overrides", [Formula(f"COUNT({cells})") for cells in effects], WHOLE
            ),
        ]
        table = Table(self.workings, "B4", columns, len(spans))
        self.steps.worked(table, 2, "ratio")
        words = (
            "As fitted × the product of those ratios. It is exact for the base and any one factor."
        )
        caution = f'IF(COUNTIF({table["count"].rows(1)},">0")>1,"{_APPROXIMATE}","")'
        return f"total_fitted*PRODUCT({table['ratio']})", words, caution
