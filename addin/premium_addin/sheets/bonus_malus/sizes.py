"""The Sizes sheet: a driver's premium from both the number and the size of the claims."""

import numpy as np

from premium_addin.sheets.audit import loadings
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.bonus_malus import calculation
from premium_addin.sheets.bonus_malus.calculation import VARIANTS
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import FIGURE, PRECISE, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table, numbering

_MEAN_CLAIM, _SPREAD, _SPARE_DRIVERS = 10_000.0, 0.7, 6
_STORED = "The alpha of the sizes, by car type", "The beta of the sizes, by car type"
# Each driver's years, claims, and their total in mean claims. The last two are the paper's case.
_DRIVERS = {
    "New": (0, 0, 0.0),
    "No claim": (3, 0, 0.0),
    "Three small": (3, 3, 0.3),
    "One large": (3, 1, 10.0),
}


def page(book: Book) -> Page:
    subtitle = (
        "A driver pays the expected frequency times the expected claim, so three small claims can "
        "cost less than one large one."
    )
    return Page(book, "Sizes", "Number and size of claims", subtitle, [20, 9, 9, *[14] * 6, 2])


def fill(template: Template, page: Page, model: list[Ref], top: int) -> int:
    """Fill the sheet. `model` has the shape, the rate and the omegas.

    Its workings start in the row `top`. Return the first row under them.
    """
    mean, alpha, beta = _prior(template, page)
    amount, height = styles.amount_format(mean), len(_DRIVERS) + _SPARE_DRIVERS
    spare = [""] * _SPARE_DRIVERS
    given = np.array([*_DRIVERS.values()]) * (1, 1, mean)
    years, claims, totals = ([*column, *spare] for column in given.T.tolist())

    variant = VARIANTS[0]
    frequency = calculation.bayes_frequency(variant, "@{}".format, "INDEX(driver_claims,@no)")
    columns = [
        numbering(),
        *calculation.columns(variant, "INDEX(driver_years,@no)"),
        Column(
            "frequency", "Frequency", f'IF(@t="","",IF(@t=0,mean_inflated,{frequency}))', FIGURE
        ),
    ]
    template.workings.text((top, 1), "Each driver on the Sizes sheet", "section")
    workings = Table(template.workings, (top + 1, 1), columns, height, lines=3)

    def if_priced(formula: str) -> str:
        return f'IF(OR(@frequency="",size_alpha=""),"",{formula})'

    columns = [
        Column("name", "Driver", [*_DRIVERS, *spare], TEXT, look="input", name="drivers"),
        Column("years", "Years", years, look="input", name="driver_years"),
        Column("claims", "Claims", claims, look="input", name="driver_claims"),
        Column(
            "total",
            "Their total",
            totals,
            styles.data_format(given[:, 2]),
            look="input",
            name="driver_totals",
        ),
        Column(
            "frequency",
            "Expected frequency",
            f"INDEX({workings['frequency']},ROW()-ROW(@top))",
            PRECISE,
        ),
        Column(
            "size", "Expected claim", if_priced("(size_beta+@total)/(size_alpha-1+@claims)"), amount
        ),
        Column(
            "number",
            "Premium by number alone",
            if_priced("@frequency*size_beta/(size_alpha-1)"),
            amount,
        ),
        Column(
            "premium",
            "Premium by number and size",
            if_priced("@frequency*@size"),
            amount,
            look="answer",
            name="driver_premiums",
        ),
        Column("gross", "Gross premium", loadings.gross("@premium"), amount),
    ]
    table = Table(page, "B10", columns, height)
    _check(template, page, table)
    first = (table[key].rows(0, len(_DRIVERS)) for key in ("claims", "total", "years"))
    template.addin.example(
        "The first drivers' premiums by number and size, if the inflated counts are 0 and 1",
        Call("FREQ_SEV_PREMIUM", *first, *model[:2], alpha, beta, *model[2:]),
        (len(_DRIVERS), 1),
    )

    charted = [table[key].rows(0, len(_DRIVERS)) for key in ("name", "number", "premium")]
    series = [
        Series("By number alone", charted[0], charted[1], "bars", styles.PALE),
        Series("By number and size", charted[0], charted[2], "bars", styles.BLUE),
    ]
    axes = Axis("Driver"), Axis("Pure premium", options={"min": 0})
    draw(page, (table.end + 1, 1), "The first four drivers", axes, series, (page.pixels(1, 7), 270))
    page.fit_screen()
    return workings.end


def _prior(template: Template, page: Page) -> tuple[float, Ref, Ref]:
    """Write the prior's inputs. Return a typical claim, and the cells of alpha and beta."""
    fits, mean = template.data.severities, _MEAN_CLAIM
    has_mean = np.zeros(0, dtype=bool) if fits is None else fits[:, 0] > 1
    if fits is not None and has_mean.any():
        first_alpha, first_beta = fits[has_mean][0]
        mean = float(f"{first_beta / (first_alpha - 1):.2g}")
    sources = ["typed"] if fits is None else ["fitted", "typed"]
    hint = (
        "To fit it, price a listing with its cost."
        if fits is None
        else "Fitted to the claims' cost."
    )
    settings = [
        Setting("Prior of the sizes", "size_source", sources[0], rules.one_of(*sources), hint),
        Setting(
            "Typed mean claim",
            "size_mean",
            mean,
            rules.POSITIVE,
            "Over all drivers.",
            styles.amount_format(mean),
        ),
        Setting(
            "Typed spread",
            "size_cv",
            _SPREAD,
            rules.POSITIVE,
            "The coefficient of variation of the drivers' own mean claims.",
        ),
    ]
    template.checks.settings(page, "B3", settings, span=3)
    alpha, beta = "2+1/size_cv^2", "size_mean*(size_alpha-1)"
    if fits is not None:
        stored = template.addin.stored
        alphas, betas = (
            f"IFERROR(INDEX({stored.column(title, column.tolist())},car_type),0)"
            for title, column in zip(_STORED, np.nan_to_num(fits.T), strict=True)
        )
        alpha = f'IF(size_source="fitted",IF({alphas}>1,{alphas},""),{alpha})'
        beta = f'IF(size_source="fitted",{betas},{beta})'
    cells = page.figures(
        "B6",
        [
            Figure("Alpha", Formula(f'IF(valid,{alpha},"")'), FIGURE, name="size_alpha"),
            Figure("Beta", Formula(f'IF(size_alpha="","",{beta})'), FIGURE, name="size_beta"),
        ],
        3,
    )
    lacking = "The claims of this car type give no prior with a mean. Choose typed."
    page.note("B8", "J", Formula(f'IF(AND(valid,size_alpha=""),"{lacking}","")'), "warning", 1)
    page.text("B9", Formula('IFERROR(INDEX(car_types,car_type)&"","")'), "section")
    return mean, cells[0], cells[1]


def _check(template: Template, page: Page, table: Table) -> None:
    years, claims, total = (table[key] for key in ("years", "claims", "total"))
    checks = template.checks
    for cells in (years, claims, total):
        page.validate(cells, rules.whole(0, 1000) if cells is claims else rules.NOT_NEGATIVE)
        checks.require_numbers(f"The drivers' {cells.name.partition('_')[2]}", cells)
        others = "+".join(f'({other}<>"")' for other in (years, claims, total))
        rule = f"Each driver has {cells.name.partition('_')[2]}"
        checks.forbid_cells(
            rule, cells, f'({cells}="")*({others})', "is blank, but its driver is not"
        )
    for rule, cells, condition, fault in (
        (
            "The drivers' claims are whole",
            claims,
            f"{claims}<>INT({claims})",
            "is not a whole number",
        ),
        (
            "A new driver has no claims",
            claims,
            f"({years}=0)*({claims}>0)",
            "has claims in no time",
        ),
        ("A total has its claims", total, f"({claims}=0)*({total}>0)", "is a total of no claims"),
    ):
        checks.forbid_cells(rule, cells, f'IF({cells}="",0,IFERROR({condition},0))', fault)
