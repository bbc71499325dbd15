"""The Policy sheet: bonus-malus relativities for a policy that the user chooses.

After a tariff, the relativities depend on the policy's own expected frequency.
"""

from dataclasses import replace

from premium_addin.cells.text import label_text
from premium_addin.sheets.bonus_malus.calculation import CLAIMS_HEADING
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Formula, array
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core.tariff.rating import Classes

_YEARS, _CLAIMS = (1, 2, 3, 5, 10), (0, 1, 2)
_TOP = 3


def page(book: Book) -> Page:
    subtitle = (
        "Choose a policy's levels. It pays (shape + claims) / (shape + its own expected claims) "
        "times its tariff premium, without inflation."
    )
    return Page(
        book, "Policy", "Bonus-malus for one policy", subtitle, [18, 18, 11, 2, 7, *[8.5] * 12]
    )


def fill(page: Page, classes: Classes) -> None:
    tariff, names = classes.tariff, [factor.name for factor in classes.factors]
    top = _TOP + max(len(names), len(_YEARS)) + 6
    page.text((top, 1), "The frequency tariff", "section")
    listed = [
        Column("factor", "Factor", tariff.factor, TEXT),
        Column("level", "Level", list(map(label_text, tariff.level)), TEXT),
        Column("relativity", "Relativity", tariff.relativity.tolist(), FACTOR),
    ]
    rates = Table(page, (top + 1, 1), listed, len(tariff.level), lines=1)

    def relativity(name: object, level: str) -> str:
        row = f'MATCH(1,({rates["factor"]}&""={name})*({rates["level"]}&""={level}),0)'
        return f"INDEX({rates['relativity']},{row})"

    columns = [
        Column("factor", "Factor", names, TEXT, name="policy_factors"),
        Column(
            "level",
            "Level",
            [label_text(tariff.base_levels[name]) for name in names],
            TEXT,
            look="input",
            name="policy_levels",
        ),
        Column(
            "relativity",
            "Relativity",
            [array(f'IFERROR({relativity("@factor", "TRIM(@level)")},"")')] * len(names),
            FACTOR,
        ),
    ]
    chosen = Table(page, (_TOP, 1), columns, len(names), lines=1)
    for row, name in enumerate(names):
        cells = rates["level"].rows(tariff.factor.index(name), tariff.factor.count(name))
        page.validate(chosen["level"].cell(row), rules.listed_in(cells))
    own = f"{rates['relativity'].cell(0)}*PRODUCT({chosen['relativity']})/{classes.mean!r}"
    ratio = Formula(f'IF(COUNT({chosen["relativity"]})={len(names)},{own},"")')
    page.figures(
        (chosen.end, 1),
        [Figure("Its frequency over the average", ratio, FACTOR, "answer", "policy_ratio")],
        2,
    )
    _tables(
        page,
        {
            "This policy": Formula("policy_ratio"),
            "Cheapest class": classes.cheapest,
            "Average policy": 1.0,
            "Dearest class": classes.dearest,
        },
    )
    page.fit_screen()


def _tables(page: Page, ratios: dict[str, Formula | float]) -> None:
    """Write a table of relativities for each ratio of a policy's frequency to the average."""
    page.put((_TOP + 2, 5), "Years", GENERAL, "heading")
    years = page.put((_TOP + 3, 5), [[year] for year in _YEARS])
    for place, (title, given) in enumerate(ratios.items()):
        left = 6 + place * len(_CLAIMS)
        page.spanning((_TOP, left), len(_CLAIMS), title, look="heading")
        ratio = page.spanning(
            (_TOP + 1, left), len(_CLAIMS), given, '0.00" × the average frequency"', "caption"
        )
        claims = page.put((_TOP + 2, left), [list(_CLAIMS)], CLAIMS_HEADING, "heading")
        for row in range(len(_YEARS)):
            expected = f"{years.cell(row)}*{ratio}*mean_plain"
            for column in range(len(_CLAIMS)):
                paid = f"(shape_plain+{claims.cell(0, column)})/(shape_plain+{expected})"
                formula = Formula(f'IF(COUNT({ratio},mean_plain)=2,{paid},"")')
                page.put(
                    (_TOP + 3 + row, left + column), formula, FACTOR, "cell" if place else "answer"
                )
    page.name_cells("policy_relativities", replace(years, left=6, width=len(_CLAIMS)))
