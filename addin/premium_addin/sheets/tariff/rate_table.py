"""The rate table: each level's current, indicated and selected relativity, and the reason."""

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.tariff.fitted import NO_CLAIM, Rating
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.formulas import is_number
from premium_addin.sheets.xlsx.page import Page, Span
from premium_addin.sheets.xlsx.styles import CHANGE, FACTOR, RATE, TEXT, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, blanked, numbering
from premium_core.tariff.rating import NORMAL_QUANTILE

SELECTED = "Selected"
STATUS, VERDICT, HEADLINE = Span("B3", "M"), Span("L1", "M"), ("G1", (2, 2, 1))
_NOTE_COLUMN = 12  # only the credibilities follow it in print

_EXPLANATION = (
    "Premium = base × a relativity for each factor. Type a selection and its reason in yellow."
)
_RESTATING = "*IF(@no=1,base_factor,1)"
_HEADING_ROW = 3


def add_page(template: Template, rating: Rating, labels: list[int], rate: int, total: int) -> Page:
    """`labels` are the widths up to the weights; `rate` and `total` are those of such figures."""
    widths = [*labels, 8, *[rate] * 4, 9, 22, 10, *[rate + 1] * 9, total + 4]
    page = Page(template.book, "Tariff", "Rate table", "", widths)
    page.spanning("B2", 5, _EXPLANATION, look="calm")
    page.sheet.set_row(0, 28)
    page.sheet.set_portrait()
    page.fit_screen(_last_printed(rating))
    return page


def _last_printed(rating: Rating) -> int:
    return _NOTE_COLUMN + (len(rating.fits) if rating.has_credibility else 0)


def fill(template: Template, page: Page, rating: Rating, fit: Table) -> Table:
    table = Table(page, (_HEADING_ROW, 1), _columns(template, rating, fit), fit.height)
    page.freeze(_HEADING_ROW + 1, 4)
    page.fit_rows(table["level"])
    is_claim_free = f'${table.letter("note")}{table.top + 2}="{NO_CLAIM}"'
    page.restyle_where(table["note"], is_claim_free, font_color=styles.RED, bold=True)
    for key in ("current", "override"):
        page.validate(table[key], rules.POSITIVE)
    _check(template, table, fit)
    remark = "The Fit sheet has the true ones."
    template.credit_example(page, (table.end + 1, 1), "M", remark)
    starts = [table.top + 1 + rows.start for rows in rating.policies.rows_of_factors().values()]
    page.keep_together([*starts, table.end + 1], last=_last_printed(rating))
    return table


def _columns(template: Template, rating: Rating, fit: Table) -> list[Column]:
    parts, first, blanks = list(rating.fits), rating.first, [""] * fit.height

    def stored(key: str) -> str:
        return f"INDEX({fit[key]},@no)"

    def copied(key: str, heading: str, number: str) -> Column:
        cell = stored(key)
        shown = cell + (_RESTATING if key == parts[-1] else "")
        return Column(key, heading, f'IF(AND(valid,ISNUMBER({cell})),{shown},"")', number)

    def limit(key: str, sign: str) -> Column:
        errors = ",".join(stored(f"{name} error") for name in parts)
        bound = f"@fitted*EXP({sign}{NORMAL_QUANTILE:.15g}*SQRT(SUMSQ({errors})))"
        formula = f'IF(AND(valid,COUNT({errors})={len(parts)}),{bound},"")'
        words = f"As fitted × exp({sign or '+'}1.96 × √(the sum of the squared standard errors))"
        return Column(key, f"95% {key}", formula, RATE, words.replace("-", "−"))

    indicated = "@fitted"
    if "free" in fit.columns:
        indicated = f"IF(AND(valid,ISNUMBER({stored('free')})),{stored('free')},@fitted)"
    counts = rating.policies.counts
    claims = blanks if counts is None else rating.policies.by_level(counts).tolist()
    current = blanks if rating.current is None else blanked(rating.current)
    effect = "INDEX(level_premium,@no)*base_factor*(@relativity/@fitted-1)"
    return [
        numbering(),
        Column("factor", "Factor", first.factor, TEXT, look="shrunk", name="factors"),
        Column("level", "Level", template.data.rows, TEXT, look="wrapped", name="levels"),
        copied("weight", rating.weight_name, rating.weight_format),
        Column("count", "No. of claims", claims, WHOLE),
        Column("current", "Current", current, RATE, look="input", name="current_rates"),
        Column(
            "indicated",
            "Indicated",
            indicated,
            RATE,
            "As fitted; but for a held level, as fitted with nothing held",
            name="indicated",
        ),
        Column("override", SELECTED, rating.selections(), RATE, look="input", name="overrides"),
        Column(
            "relativity",
            "Relativity",
            'IF(valid,IF(@override="",@indicated,@override),"")',
            RATE,
            "The selection, if there is one; or else the indicated relativity",
            "answer",
            "relativities",
        ),
        Column(
            "change",
            "Against current",
            'IF(AND(@no>1,COUNT(@current,@relativity)=2),IFERROR(@relativity/@current-1,""),"")',
            CHANGE,
        ),
        Column("reason", "Reason", blanks, TEXT, look="wrapped input", name="reasons"),
        Column("note", "Note", rating.level_notes(), TEXT, look="muted"),
        *(
            copied(f"{name} credibility", f"{name} credibility", "0%")
            for name in parts
            if rating.has_credibility
        ),
        # TARIFF_PREMIUM recognises a group by its Z column.
        *([copied(f"{parts[0]} z", "Z", FACTOR)] if rating.policies.group else []),
        *(copied(name, name, RATE) for name in parts if len(parts) > 1),
        Column(
            "fitted",
            "As fitted",
            f'IF(valid,{"*".join(map(stored, parts))}{_RESTATING},"")',
            RATE,
            f"{' × '.join(parts).capitalize()}, around any held levels; the base × its factor",
            name="fitted",
        ),
        limit("lower", "-"),
        limit("upper", ""),
        Column(
            "effect",
            "Effect of this selection alone",
            f'IF(valid,IF(ABS(@relativity/@fitted-1)<1E-12,"",{effect}),"")',
            "+#,##0;-#,##0;0",
            "The level's fitted premium × (relativity / as fitted − 1)",
            name="effects",
        ),
    ]


def _check(template: Template, rates: Table, fit: Table) -> None:
    checks, typed = template.checks, rates["override"]
    checks.require_numbers("Selections", typed)
    is_zero = f"{is_number(typed)}*IFERROR({typed}=0,0)"
    checks.forbid_cells("Selections are above 0", typed, is_zero, "must be above 0")
    # The table finds its figures by position, so it must not be sorted or cut.
    same = "*".join(f'({rates[key]}&""={fit[key]}&"")' for key in ("factor", "level"))
    message = '"The rows of the rate table were moved or renamed. Undo that."'
    condition = f"AND(ROWS(levels)={fit.height},SUM({same})={fit.height})"
    checks.require("The rate table has the rows of the fit", condition, message)
