"""The Final rates sheet: the table to charge, and a calculator that follows it."""

import itertools
from collections.abc import Hashable

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Ref, array
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import GENERAL, TEXT, label_width
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core.tariff.changes import FinalRates
from premium_core.tariff.factors import Factor
from premium_core.tariff.rates import RateTable

SHEET = "Final rates"
# The labels by which the sheet is read back as a tariff.
CHARGE, MINIMUM, UNKNOWN = "Fixed charge per policy", "Minimum premium", "An unknown level"

_SUBTITLE = "Premium = base × a relativity for each factor + the fixed charge. Loadings are in."
_TOP, _CALCULATOR = 7, 6
_AMOUNT = "#,##0.00####"


def write(book: Book, final: FinalRates, minimum: float | None) -> None:
    rates = final.rates
    rows = [(name, level) for name, levels in rates.relativities.items() for level in levels]
    factors, labels = ["Base", *(str(name) for name, _ in rows)], [label_text(x) for _, x in rows]
    names, levels = max(label_width(factors), 26), label_width(["", *labels])
    page = Page(book, SHEET, SHEET, _SUBTITLE, [names, levels, 17, 11, 2, names - 6, levels, 13])
    page.sheet.set_portrait()
    page.fit_screen()
    figures = [
        Figure("Scale on the tariff's premiums", final.scale, "0.000000", name="scale"),
        Figure(CHARGE, final.charge, _AMOUNT, name="fixed_charge"),
        Figure(MINIMUM, minimum, _AMOUNT, name="minimum_premium"),
    ]
    page.figures("B4", figures)
    places = "0" * (final.decimals or 0)
    number = f"[<10]0.{places or '#'};{_AMOUNT}"
    relativities = [rates.base, *(rates.relativities[name][level] for name, level in rows)]
    columns = [
        Column("factor", "Factor", factors, TEXT),
        Column("level", "Level", ["", *labels], TEXT),
        Column("rate", "Relativity", relativities, number, look="answer", name="final_rates"),
    ]
    if rates.groups:
        unknown = [1.0 if name in rates.groups else "" for name in factors]
        columns.append(Column("unknown", UNKNOWN, unknown, GENERAL, look="muted"))
    table = Table(page, (_TOP, 1), columns, len(factors))
    page.sheet.repeat_rows(_TOP)
    sizes = [len(one) for one in rates.relativities.values()]
    starts = dict(zip(rates.relativities, itertools.accumulate([1, *sizes]), strict=False))
    page.keep_together([*(_TOP + 1 + k for k in starts.values()), table.end], last=len(columns))
    if rows:
        _calculator(page, rates, table, starts, number)


def _calculator(
    page: Page, rates: RateTable, table: Table, starts: dict[str, int], number: str
) -> None:
    """Write a drop-down for each factor. An interaction follows from its two factors."""
    names = list(rates.relativities)
    parts = {name: rates.columns_for(name, names) for name in names}
    chosen: dict[str, Ref] = {}
    page.put(
        (_TOP, _CALCULATOR), [["Try a policy", "Its level", "Its relativity"]], TEXT, "heading"
    )

    def place_of(name: str) -> str:
        # MATCH on the labels themselves would take * and ? in them for wildcards.
        is_chosen = f'{levels_of(name)}&""=TRIM({chosen[name]})'
        return f"MATCH(TRUE,{is_chosen},0)" if levels_of(name).height > 1 else f"1/({is_chosen})"

    def levels_of(name: str) -> Ref:
        return table["level"].rows(starts[name], len(rates.relativities[name]))

    for row, name in enumerate(sorted(names, key=lambda name: len(parts[name])), _TOP + 1):
        page.put((row, _CALCULATOR), str(name), TEXT, "shrunk")
        if len(parts[name]) == 1:
            known = rates.relativities[name]
            usual = label_text(next((x for x in known if known[x] == 1), next(iter(known))))
            chosen[name] = page.put((row, _CALCULATOR + 1), usual, TEXT, "input")
            is_open = name in rates.groups
            page.validate(chosen[name], rules.listed_in(levels_of(name), or_new=is_open))
            found = f"INDEX(final_rates,{starts[name]}+{place_of(name)})"
            found = f"IFERROR({found},1)" if is_open else f'IFERROR({found},"")'
        else:
            page.text((row, _CALCULATOR + 1), "follows from its factors", "muted")
            grid = _rows_of_interaction(page.book, rates, name, starts[name])
            found = f"INDEX({grid},{','.join(map(place_of, parts[name]))})"
            found = f'IFERROR(IF({found}=0,"",INDEX(final_rates,{found})),"")'
        page.put((row, _CALCULATOR + 2), array(found), number)
    levels = Ref(page.name, _TOP + 1, _CALCULATOR + 1, len(chosen))
    page.name_cells("quote", levels)
    each = Ref(page.name, _TOP + 1, _CALCULATOR + 2, len(names))
    premium = f"MAX(N(minimum_premium),INDEX(final_rates,1)*PRODUCT({each})+fixed_charge)"
    # Calc opens array formulas as not yet calculated, and then tells no plain formula of a change.
    formula = array(f'IF(COUNT({each})={len(names)},{premium},"Choose levels")')
    figure = Figure(
        "Premium, before any limit on its change", formula, "#,##0.00", "answer", "premium"
    )
    page.figures((_TOP + 1 + len(names), _CALCULATOR), [figure], span=2)


def _rows_of_interaction(book: Book, rates: RateTable, name: str, start: int) -> Ref:
    """Write the table's row for each pair of levels on a hidden sheet, or 0 if it has none."""
    one, other = rates.columns_for(name, list(rates.relativities))
    shape = len(rates.relativities[one]), len(rates.relativities[other])
    pairs = {
        part: Factor(part, list(rates.relativities[part]), codes.ravel())
        for part, codes in zip((one, other), np.indices(shape), strict=True)
    }
    alone = RateTable(
        1.0, {key: rates.relativities[key] for key in (one, other, name)}, frozenset()
    )
    crossed = alone.levels_of(pairs)[name]
    rows: dict[Hashable, int] = {x: k for k, x in enumerate(rates.relativities[name], start + 1)}
    grid = np.array([rows.get(level, 0) for level in crossed.levels])[crossed.codes]
    page = Page(book, f"Pairs {start}", str(name), "Each pair's row in the final rates.", [])
    page.sheet.hide()
    return page.put("B4", grid.reshape(shape).tolist())
