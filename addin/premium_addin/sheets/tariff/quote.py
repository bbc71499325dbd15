"""The quote calculator: a drop-down for each factor, and ordinary formulas."""

from dataclasses import replace

import numpy as np

from premium_addin.sheets.audit import loadings
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.tariff.fitted import Rating
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, array, transposed
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, RATE, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core.tariff.interactions import Interaction

_NOT_FINAL = (
    "This is the technical premium. Rate policies scales the tariff to the change that you select, "
    "and its Final rates sheet has a calculator for the premium that is charged."
)
_FIRST_ROW = 8  # of the choices, as the sheet numbers it


def calculator(template: Template, page: Page, rating: Rating, rates: Table) -> tuple[Call, Ref]:
    """Fill the Quote sheet. Return the add-in's call for the same quote, and the pure premium."""
    table = _choices(template, page, rating, rates)
    steps, amount, count = template.steps, template.amount, table.height
    chosen = count - len(rating.policies.interactions)
    page.name_cells("quote", table["level"].rows(0, chosen))
    page.name_cells("quote_factors", table["factor"])
    steps.section("The quote, worked for the first factor")
    steps.add(
        "Base premium",
        "base_premium",
        "The first row of the rate table",
        "INDEX(relativities,1)",
        amount,
    )
    steps.worked(table, 1, "row", "relativity")
    is_known = f"AND(valid,COUNT({table['relativity']})={count})"
    pure = steps.add(
        "Pure premium",
        "pure_premium",
        "Base premium × the relativity of each factor's level",
        f"base_premium*PRODUCT({table['relativity']})",
        amount,
        is_known,
    )
    steps.add(
        "Gross premium", "gross_premium", loadings.GROSS_IN_WORDS, loadings.gross(pure), amount, ""
    )

    unit = "claim" if rating.policies.exposure is None else "unit of exposure"
    headline = [
        Figure(f"Pure premium, per {unit}", Formula("pure_premium"), amount),
        Figure("Gross premium", Formula("gross_premium"), amount),
    ]
    page.headline("B3", headline, (2, 3))
    unknown = (
        f'"Choose a level of "&INDEX({table["factor"]},MATCH(0,{table["row"]},0))&" from its list."'
    )
    name, level, row = (table[key].cell(chosen - 1) for key in ("factor", "level", "row"))
    is_new = f'IF({row}=0,{level}&" is not a known "&{name}&", so it is priced as new, at 1.","")'
    status = f'IF(valid,IF(pure_premium="",IFERROR({unknown},""),{is_new}),"No premiums. "&problem)'
    page.note("B5", "F", Formula(status), "warning", 2, "quote_status")

    top = table.end + 1
    page.text((top, 1), "Loadings", "section")
    loadings.settings(template.checks, page, (top + 1, 1), 1)
    page.label((top + 4, 1), "Current premium", 1)
    current = page.inputs((top + 4, 2), [[""]], "current_premium", rules.POSITIVE, amount)
    page.figures(
        (top + 5, 1), [Figure("Change", Formula(loadings.change("gross_premium", current)), CHANGE)]
    )

    page.note((top + 7, 1), "F", _NOT_FINAL)
    last = next(
        (key for key, column in rates.columns.items() if column.heading == "Z"), "relativity"
    )
    left, right = rates["factor"].left, rates[last].left
    headed = Ref(rates.page.name, rates.top, left, rates.height + 1, right - left + 1)
    risk = transposed(replace(table["factor"].rows(0, chosen), width=2))
    return Call("TARIFF_PREMIUM", headed, risk), pure


def _choices(template: Template, page: Page, rating: Rating, rates: Table) -> Table:
    """Write a row for each factor, then one for each interaction, whose level follows."""
    first, spans = rating.first, rating.policies.rows_of_factors()
    crossed = {interaction.factor.name: interaction for interaction in rating.policies.interactions}
    chosen = {name: rows for name, rows in spans.items() if name not in crossed}
    levels = {
        name: rates["level"].rows(rows.start, rows.stop - rows.start)
        for name, rows in chosen.items()
    }
    heaviest = [rows.start + int(first.weight[rows].argmax()) for rows in chosen.values()]
    # MATCH on the labels themselves would take * and ? in them for wildcards.
    found = [
        array(f'IFERROR(MATCH(TRUE,{cells}&""=TRIM(@level),0)+{rows.start},0)')
        for cells, rows in zip(levels.values(), chosen.values(), strict=True)
    ]
    found += [_row_of(interaction, spans, list(chosen)) for interaction in crossed.values()]
    unknown = [
        '""' if name in first.base_levels else 'IF(@level="","",1)' for name in (*chosen, *crossed)
    ]
    relativities = [
        Formula(f'IF(valid,IF(@row=0,{other},INDEX(relativities,@row)),"")') for other in unknown
    ]
    so_far = f'IF(pure_premium="","",base_premium*PRODUCT($E${_FIRST_ROW}:@relativity))'
    typed = [template.data.rows[k] for k in heaviest]
    columns = [
        Column("factor", "Factor", [*chosen, *crossed], TEXT),
        Column("level", "Level", typed + [""] * len(crossed), TEXT, look="input"),
        Column(
            "row",
            "Its No. in the rate table",
            found,
            "0;;",
            "Where the chosen level is; 0 if it is not there",
            "muted",
        ),
        Column(
            "relativity",
            "Relativity",
            relativities,
            RATE,
            "The relativity in that row; or 1 for a new group",
        ),
        Column("so_far", "Premium so far", so_far, template.amount),
    ]
    table = Table(page, (_FIRST_ROW - 2, 1), columns, len(spans))
    for row, (name, cells) in enumerate(levels.items()):
        page.validate(
            table["level"].cell(row), rules.listed_in(cells, or_new=name not in first.base_levels)
        )
    for row in range(len(chosen), len(spans)):
        page.text((_FIRST_ROW - 1 + row, 2), "follows from its factors", "muted")
    return table


def _row_of(interaction: Interaction, spans: dict[str, slice], chosen: list[str]) -> Formula:
    """Return a formula for the rate table's row of an interaction, at the chosen levels.

    An interaction's rows run through its second factor's levels, for each of the first's.
    """
    rows = [f"$D${_FIRST_ROW + chosen.index(name)}" for name in interaction.names]
    places = []
    for row, name, wider in zip(rows, interaction.names, interaction.places, strict=True):
        place = f"{row}-{spans[name].start}"
        if wider.max() + 1 == len(wider):
            places.append(f"({place}-1)")
        else:  # the interaction merges this factor's bands; `firsts` are where each merger starts
            firsts = ",".join(str(k + 1) for k in np.unique(wider, return_index=True)[1])
            places.append(f"(MATCH({place},{{{firsts}}},1)-1)")
    start = spans[interaction.factor.name].start + 1
    return Formula(
        f"IF({rows[0]}*{rows[1]}=0,0,{start}+{places[0]}*{interaction.shape[1]}+{places[1]})"
    )
