"""The bonus-malus template's sheets, inputs and first page."""

from dataclasses import dataclass

from premium_addin.cells.text import label_text
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit import changes, loadings
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import INPUT_HINT, Template
from premium_addin.sheets.bonus_malus import (
    by_policy,
    calculation,
    fit,
    inflation,
    iran,
    published,
    ranges,
    scale,
    sizes,
)
from premium_addin.sheets.bonus_malus.calculation import CLAIMS, CLAIMS_HEADING, VARIANTS, YEARS
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, copied, down, label_at
from premium_addin.sheets.xlsx.page import Page, Span, require_room
from premium_addin.sheets.xlsx.styles import CHANGE, FACTOR, GENERAL
from premium_addin.sheets.xlsx.tables import Table
from premium_core import InputError
from premium_core.counts.relativities import BASES, ESTIMATORS

_MOST_TYPES, _CLAIMS_CHARTED = 200, 3
# The chart stands beside the first table.
_TABLE_CORNERS = (7, 1), (18, 1), (29, 1), (29, 9)


@dataclass(frozen=True)
class BonusMalusSettings:
    omega_i: float | str | None = None  # None: as published for the example, else 0
    omega_j: float | str | None = None
    linex: float = 0.5
    estimator: str = "credibility"
    basis: str = "relative"
    base_premium: float = 1000.0
    inflated: tuple[int, int] = (0, 1)  # the counts that have the omegas

    def omegas(self, data: DataTable) -> list[list[float | str]]:
        """Return each type's omega at each inflated count in turn: a held value, or "fit"."""
        defaults = fit.PUBLISHED_OMEGAS if data.is_example else [(0.0,) * len(data.rows)] * 2
        return [
            list(default) if given is None else [given] * len(default)
            for given, default in zip((self.omega_i, self.omega_j), defaults, strict=True)
        ]


def build(data: DataTable, options: BonusMalusSettings, *, values_only: bool = False) -> bytes:
    require_room(*data.values.T.shape)
    if len(data.rows) > _MOST_TYPES:
        raise InputError("", f"a workbook fits up to {_MOST_TYPES} groups")
    template = _Template(data, values_only)
    template.fill(options)
    return template.finish({k: v for k, v in vars(options).items() if k != "inflated"})


class _Template(Template):
    def __init__(self, data: DataTable, values_only: bool) -> None:
        super().__init__("Bonus-malus relativities", data, values_only=values_only)
        book, types, names = self.book, len(data.rows) + fit.SPARE_TYPES, self.names
        self.relativities = Page(
            book,
            "Relativities",
            "Bonus-malus relativities",
            "Multiples of the base premium, by years insured and the claims in those years.",
            [7, *[9.5] * 5, 7, 1, 7, *[9.5] * 5, 7],
        )
        self.relativities.fit_screen()
        self.by_policy = by_policy.page(book) if data.classes else None
        self.premiums = Page(
            book,
            "Premiums",
            "Bonus-malus premiums",
            "The pure premium is the base premium times the relativity.",
            [8, *[15] * 5, 2, 8, *[15] * 5],
        )
        self.ranges, self.sizes = ranges.page(book), sizes.page(book)
        self.iran, self.scale = iran.page(book), scale.page(book)
        self.inflation = inflation.page(book, names)
        self.fit = Page(
            book,
            "Fit",
            "The fitted model",
            "Poisson-gamma counts per policy-year, with extra probability omega on the counts i "
            "and j.",
            [30, *[names] * max(types, 9)],
        )
        self.counts = Page(
            book, "Counts", "Policies by number of claims", INPUT_HINT, [30] + [names] * (types + 1)
        )
        self.add_audit_sheets([7, *[11] * 23], published.fill)

    def fill(self, options: BonusMalusSettings) -> None:
        page, counts = self.relativities, inflation.settings(self, self.inflation, options.inflated)
        data = fit.Counts(self, self.counts, options.omegas(self.data), counts)
        sources = ["fitted", "published", "typed"] if self.data.is_example else ["fitted", "typed"]
        kinds = rules.number_in("COLUMNS(policies)", data.numbers)
        chosen, _, _ = self.checks.settings(
            page,
            "B3",
            [
                Setting("Car type No.", "car_type", 1, kinds),
                Setting(
                    "Shape and rate",
                    "parameters",
                    "fitted",
                    rules.one_of(*sources),
                    "Type your own on the Fit sheet.",
                ),
                Setting(
                    "Base premium",
                    "base_premium",
                    options.base_premium,
                    rules.POSITIVE,
                    "For frequency, the mean claim.",
                ),
            ],
            span=2,
        )
        linex, estimator, basis = self.checks.settings(
            page,
            "J3",
            [
                Setting(
                    "LINEX parameter",
                    "linex",
                    options.linex,
                    rules.ANY_NUMBER,
                    "Below 0 guards against undercharging.",
                ),
                Setting(
                    "Estimator",
                    "estimator",
                    options.estimator,
                    rules.one_of(*ESTIMATORS.words),
                    "Linear in the claims, or exact.",
                ),
                Setting(
                    "Basis",
                    "basis",
                    options.basis,
                    rules.one_of(*BASES.words),
                    "frequency is claims a year.",
                ),
            ],
            span=2,
        )
        name = label_at("car_types", "car_type")
        page.text("E3", name, "hint")
        self.premiums.text("B3", name, "section")
        claims, years = self._axes()
        self.addin.example(
            "One driver's relativity: a claim in three years", Call("RELATIVE_PREMIUM", 1, 3, 2, 9)
        )
        parameters, warning = fit.fill(self, self.fit, data, chosen)
        workings = calculation.fill(self.steps, self.workings)
        tables = self._relativities(claims, years, workings)
        self._premiums(claims, years, tables)
        self._chart(claims, years, tables)
        plain = parameters["shape_plain"], parameters["rate_plain"]
        scale.fill(self, self.scale, *plain)
        iran.fill(self, self.iran, *plain)
        ranges.fill(self, self.ranges, data, chosen)
        page.text("B7", ranges.DOUBT, "hint")
        if self.by_policy and self.data.classes:
            by_policy.fill(self.by_policy, self.data.classes)

        inflated = [
            parameters[name] for name in ("shape_inflated", "rate_inflated", "omega_0", "omega_1")
        ]
        below = sizes.fill(self, self.sizes, inflated, workings[-1].end + 1)
        inflation.fill(self, self.inflation, below + 1)
        with_linex = Call(
            "RELATIVE_PREMIUM", claims, years, *inflated, linex, estimator, basis, *counts
        )
        self.addin.example(
            "The table under LINEX loss", with_linex, (len(YEARS), len(CLAIMS)), first=styles.FIGURE
        )
        check = Call("RELATIVE_PREMIUM", claims, years, *inflated, 0, estimator, basis, *counts)
        spans = Span("J6", "P"), Span("B6", "H")
        self.show_status(page, spans, (check, tables[0]), f"{warning}&{calculation.LINEX_CAUTION}")

    def compared(self) -> changes.Rows:
        """Compare the first table. Its total is the mean over the policies, after one year."""
        years, claims = (
            [label_text(cell) for row in self.book.constants(name) for cell in row]
            for name in ("table_years", "table_claims")
        )
        labels = {"Years": [t for t in years for _ in claims], "Claims": claims * len(years)}
        row, column = f"1+INT((@no-1)/{len(claims)})", f"1+MOD(@no-1,{len(claims)})"
        policies = f"SUMIF(claim_counts,INDEX(table_claims,1,{column}),INDEX(policies,0,car_type))"
        return changes.Rows(
            labels,
            f"INDEX(gross_premiums,{row},{column})",
            styles.amount_format(1000),
            weight=f"IF(INDEX(table_years,{row})=1,{policies},0)",
        )

    def _axes(self) -> tuple[Ref, Ref]:
        """Write the first table's claims and years, which are inputs that the others repeat."""
        page, checks = self.relativities, self.checks
        claims = page.inputs(
            "C9", [list(CLAIMS)], "table_claims", rules.whole(0, 1000), CLAIMS_HEADING
        )
        years = page.inputs("B10", down(YEARS), "table_years", rules.NOT_NEGATIVE)
        checks.require_numbers("The table's years", years)
        checks.require_numbers("The table's claims", claims)
        checks.forbid_cells(
            "The table's claims are whole",
            claims,
            f"IFERROR({claims}<>INT({claims}),0)",
            "is not a whole number",
        )
        size = f"AND(ROWS({years})={len(YEARS)},COLUMNS({claims})={len(CLAIMS)})"
        message = '"Type over the years and claims on Relativities; do not insert or delete them."'
        checks.require("The tables have their own rows and columns", size, message)
        return claims, years

    def _relativities(self, claims: Ref, years: Ref, workings: list[Table]) -> list[Ref]:
        """Write a table of relativities for each variant, and return their cells."""
        page, tables = self.relativities, []
        for k, (variant, steps) in enumerate(zip(VARIANTS, workings, strict=True)):
            top, left = _TABLE_CORNERS[k]
            _frame(page, top, left, variant.title, (claims, years) if k else None)
            page.put((top + 1, left + 6), "Z", GENERAL, "heading")
            for row in range(len(YEARS)):
                page.put(
                    (top + 2 + row, left + 6), Formula(str(steps["z"].cell(row))), FACTOR, "muted"
                )
                for column in range(len(CLAIMS)):
                    y = claims.cell(0, column)
                    cell = Formula(calculation.relativity(variant, steps.row(row), y))
                    page.put(
                        (top + 2 + row, left + 1 + column), cell, FACTOR, "cell" if k else "answer"
                    )
            tables.append(Ref(page.name, top + 2, left + 1, len(YEARS), len(CLAIMS)))
        tables[0] = page.name_cells("relativities", tables[0])
        self.credit_example(page, (tables[-1].bounds[2] + 2, 1), "P")
        return tables

    def _premiums(self, claims: Ref, years: Ref, tables: list[Ref]) -> None:
        """Fill the Premiums sheet: pure and gross premiums, and the change from the current."""
        page, amount = self.premiums, styles.amount_format(1000)
        loadings.settings(self.checks, page, "I3")
        blocks = [
            (6 + k * (len(YEARS) + 3), left) for k in range(len(tables) + 1) for left in (1, 8)
        ]
        titles = [
            f"{kind}: {v.title.lower()}".replace("linex", "LINEX")
            for v in VARIANTS
            for kind in ("Pure", "Gross")
        ]
        titles[2:2] = "Current premiums", "Change: the gross premium above, against the current"
        areas = []
        for (top, left), title in zip(blocks, titles, strict=True):
            _frame(page, top, left, title, (claims, years))
            areas.append(Ref(page.name, top + 2, left + 1, len(YEARS), len(CLAIMS)))
        current, change = areas.pop(2), areas.pop(2)
        blanks = [[""] * len(CLAIMS) for _ in YEARS]
        page.inputs((current.top, current.left), blanks, "current_premiums", rules.POSITIVE, amount)
        for cell in ((row, column) for row in range(len(YEARS)) for column in range(len(CLAIMS))):
            for table, pure, gross in zip(tables, areas[::2], areas[1::2], strict=True):
                charged = f'IF({table.cell(*cell)}="","",base_premium*{table.cell(*cell)})'
                page.put(pure.cell(*cell).bounds[:2], Formula(charged), amount)
                page.put(
                    gross.cell(*cell).bounds[:2], Formula(loadings.gross(pure.cell(*cell))), amount
                )
            changed = loadings.change(areas[1].cell(*cell), current.cell(*cell))
            page.put(change.cell(*cell).bounds[:2], Formula(changed), CHANGE)
        page.name_cells("premiums", areas[0])
        page.name_cells("gross_premiums", areas[1])
        page.sheet.set_portrait()
        page.sheet.fit_to_pages(1, 1)

    def _chart(self, claims: Ref, years: Ref, tables: list[Ref]) -> None:
        series = []
        for k, colour in enumerate(styles.SERIES_COLOURS[:_CLAIMS_CHARTED]):
            count = claims.cell(0, k)
            for table, loss in zip(tables, ("quadratic", "LINEX"), strict=False):
                name = self.charts.cell(f'{count}&IF({count}=1," claim, "," claims, ")&"{loss}"')
                x, y = self.charts.points(years, table.column(k))
                series.append(Series(name, x, y, "dashes" if loss == "LINEX" else "joined", colour))
        axes = (
            Axis("Years insured", "0", {"min": 0}),
            Axis("Relativity, or frequency", GENERAL, {"min": 0}),
        )
        draw(
            self.relativities,
            "J8",
            "Quadratic against LINEX loss, with inflation",
            axes,
            series,
            (self.relativities.pixels(9, 15), 400),
        )


def _frame(page: Page, top: int, left: int, title: str, headings: tuple[Ref, Ref] | None) -> None:
    """Write a table's title and, if they are given, copies of the claims and years."""
    page.text((top, left), title, "section")
    page.put((top + 1, left), "Years", GENERAL, "heading")
    if headings:
        for k in range(len(CLAIMS)):
            page.put(
                (top + 1, left + 1 + k),
                Formula(copied(headings[0].cell(0, k))),
                CLAIMS_HEADING,
                "heading",
            )
        for k in range(len(YEARS)):
            page.put((top + 2 + k, left), Formula(copied(headings[1].cell(k))))
