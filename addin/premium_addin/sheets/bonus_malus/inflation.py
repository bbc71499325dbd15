"""The Inflation sheet: every car type's relativities with and without inflation."""

from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template, names_from
from premium_addin.sheets.bonus_malus import calculation
from premium_addin.sheets.bonus_malus.calculation import Variant
from premium_addin.sheets.bonus_malus.fit import SPARE_TYPES, fitted
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Ref
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FACTOR, FIGURE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering

_LARGEST_COUNT = 10
_AFTER = "No claim", "1 claim", "2 claims"
_KINDS = {"inflated": "with", "plain": "without"}


def page(book: Book, names: int) -> Page:
    subtitle = (
        "What inflation does to each car type's relativities, when both models are fitted to the "
        "same counts. Quadratic loss."
    )
    return Page(book, "Inflation", "With and without inflation", subtitle, [6, names, *[11] * 6, 2])


def settings(template: Template, page: Page, counts: tuple[int, int]) -> list[Ref]:
    """Write the sheet's inputs, and return the cells of the two inflated counts."""
    rule = rules.whole(0, _LARGEST_COUNT)
    *inflated, _ = template.checks.settings(
        page,
        "B3",
        [
            Setting("Inflated count, i", "count_i", counts[0], rule, "Its omega is on Counts."),
            Setting(
                "Inflated count, j", "count_j", counts[1], rule, "A change refits every sheet."
            ),
            Setting("Years insured", "inflation_years", 1, rules.POSITIVE, "For this sheet."),
        ],
        span=2,
    )
    message = '"Choose two different inflated counts on the Inflation sheet."'
    template.checks.require("The inflated counts differ", "count_i<>count_j", message)
    return inflated


def fill(template: Template, page: Page, top: int) -> None:
    """Fill the sheet. Its workings start in the row `top` of the Workings sheet."""
    types, workings = len(template.data.rows) + SPARE_TYPES, {}
    for kind, word in _KINDS.items():
        template.workings.text((top, 1), f"Each car type, {word} inflation", "section")
        workings[kind] = Table(template.workings, (top + 1, 1), _workings(kind), types, lines=3)
        top += types + 3
    compared = [
        Column(
            f"{kind}{claims}",
            f"{after}, {word}",
            f"INDEX({workings[kind][f'after{claims}']},@no)",
            FACTOR,
            look="answer" if kind == "inflated" else "cell",
            name=f"{word}_inflation_{claims}",
        )
        for claims, after in enumerate(_AFTER)
        for kind, word in _KINDS.items()
    ]
    table = Table(page, "B7", [numbering(), names_from("car_types", "Car type"), *compared], types)
    table.hide_spare_numbers("name")
    page.fit_screen()

    sizes = template.charts.table(
        [Column("size", "Policies", f'IF(INDEX({table["plain0"]},@no)="","",-@no+{types + 1})')],
        types,
    )
    for claims, title in enumerate(("After no claim", "After one claim")):
        shown = (table[f"{kind}{claims}"] for kind in _KINDS)
        names, *bars = template.charts.largest(
            sizes["size"], table["name"], max(len(template.data.rows) - 2, 1), *shown
        )
        series = [
            Series(f"{word.capitalize()} inflation", names, cells, "bars", colour)
            for word, cells, colour in zip(
                _KINDS.values(), bars, (styles.BLUE, styles.PALE), strict=True
            )
        ]
        axes = Axis("Car type"), Axis("Relativity, or frequency", options={"min": 0})
        draw(page, (2 + 13 * claims, 10), title, axes, series, (420, 250))


def _workings(kind: str) -> list[Column]:
    """Return the columns from one car type's fit to its relativities."""
    parameters = {"shape": f"shape_{kind}", "rate": f"rate_{kind}"}
    if kind == "inflated":
        parameters |= {"omega_i": "omega_0", "omega_j": "omega_1"}
    omegas = ("@omega_i", "@omega_j") if kind == "inflated" else None
    variant = Variant("", "@shape", "@rate", "@mean", omegas, "")
    return [
        numbering(),
        *(
            Column(key, key.replace("_", " at ").capitalize(), fitted(name, "@no"), FIGURE)
            for key, name in parameters.items()
        ),
        Column("mean", "Mean", 'IF(@shape="","",@shape/@rate)', FIGURE),
        *calculation.columns(variant, "inflation_years"),
        *(
            Column(
                f"after{claims}",
                after,
                calculation.relativity(variant, "@{}".format, claims),
                FACTOR,
            )
            for claims, after in enumerate(_AFTER)
        ),
    ]
