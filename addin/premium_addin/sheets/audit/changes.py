"""The Changes sheet: last time against this time, split into data, assumptions and selections.

The three parts are the steps of one walk, so they add up: from last time's selections back to its
indication, on to the new data, to today's assumptions, and to today's selections.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from premium_addin.cells.text import label_key
from premium_addin.pricing_data.earlier import Earlier, Key
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Formula, Frozen
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table

_EXPLANATION = (
    "Data: the new export, with its as-at date and developed shares, under last time's other "
    "assumptions. Assumptions: all that has changed since, such as the trend, the cap or the "
    "loadings. Selections: what they add now, less what they added then. The fit goes around a "
    "held level, so that hardly moves the total, and what it does to other levels counts as data."
)
_STEPS = {  # each column's key, and its heading
    "last_indicated": "Indicated last time",
    "on_new_data": "The same, on the new data",
    "indicated": "Indicated now",
}
_NAMES = "change_in_all", "change_by_data", "change_by_assumptions", "change_by_selections"
_TOP, _LAST_PRINTED = 7, "Selections"


class Rows(NamedTuple):
    """What is compared. Each formula may use @no, the row's number."""

    labels: Mapping[str, Sequence[str]]  # by heading
    selected: str
    number: str
    indicated: str = ""  # unless it is the same
    weight: str = ""  # in the total
    totals: tuple[str, str] | None = None  # as indicated and as selected, if no weights give them
    total_number: str = ""


def add_page(book: Book, earlier: Earlier) -> Page:
    subtitle = f"Against {earlier.name}, on this time's exposure. The figures follow the inputs."
    page = Page(book, "Changes", "What has changed", subtitle, [17, 17, *[13] * 6, 2, *[13] * 4])
    page.sheet.set_portrait()
    page.fit_screen(8)
    return page


def fill(page: Page, earlier: Earlier, rows: Rows) -> None:
    if earlier.figures is None:
        page.note("B3", "I", f"{earlier.name} showed no premiums to compare with.", "warning")
        return
    table = _table(page, earlier, rows)
    page.sheet.repeat_rows(_TOP)
    last, *steps, now = _totals(page, earlier, rows, table)
    number, left = rows.total_number or rows.number, table["last_indicated"].left
    page.spanning((2, left), len(_STEPS), "In all", look="caption")
    cells = [str(page.put((3, left + k), x, number, "muted")) for k, x in enumerate(steps)]
    parts = _parts("total_last_time", *cells, "total_this_time")
    headline = [
        Figure("Last time", last, number, name="total_last_time"),
        Figure("This time", now, number, name="total_this_time"),
        *(
            Figure(heading, Formula(formula), CHANGE, name=name)
            for name, (heading, formula) in zip(_NAMES, parts.items(), strict=True)
        ),
    ]
    page.headline("B3", headline, (2, 2, 1, 1, 1, 1))
    page.note("B5", "I", _EXPLANATION)
    page.note("B6", "I", earlier.remark, "alert")
    first = next(iter(rows.labels.values()))
    starts = [_TOP + 1 + k for k, label in enumerate(first) if k == 0 or label != first[k - 1]]
    page.keep_together([*starts, table.end], last=table[_LAST_PRINTED].left)


def _parts(*walk: str) -> dict[str, str]:
    last, last_indicated, on_new_data, indicated, now = walk
    every = ",".join(walk)
    differences = {
        "Change": f"{now}-{last}",
        "Data": f"{on_new_data}-{last_indicated}",
        "Assumptions": f"{indicated}-{on_new_data}",
        "Selections": f"{now}-{indicated}-({last}-{last_indicated})",
    }
    return {
        heading: f'IF(COUNT({every})=5,IFERROR(ROUND(({amount})/{last},12),""),"")'
        for heading, amount in differences.items()
    }


def _table(page: Page, earlier: Earlier, rows: Rows) -> Table:
    assert earlier.figures is not None
    keys = [tuple(map(label_key, row)) for row in zip(*rows.labels.values(), strict=True)]

    def listed(figures: Mapping[Key, float]) -> list[Any]:
        return [figures.get(key, "") for key in keys]

    labels: list[Column | None] = [
        Column(f"label{k}", heading, cells, TEXT, look="shrunk")
        for k, (heading, cells) in enumerate(rows.labels.items())
    ]
    if len(labels) == 1:
        labels.append(Column("label1", "", [""] * len(keys), TEXT))
    number = "(ROW()-ROW(@top))"
    selected, indicated, weight = (
        f'IFERROR({formula.replace("@no", number)},"")' if formula else ""
        for formula in (rows.selected, rows.indicated or rows.selected, rows.weight)
    )
    steps = (
        listed(earlier.figures.indicated),
        listed(earlier.on_new_data.indicated if earlier.on_new_data else {}),
        indicated,
    )
    parts = _parts("@last", *(f"@{key}" for key in _STEPS), "@now")
    columns = [
        *labels,
        Column("last", "Last time", listed(earlier.figures.selected), rows.number),
        Column("now", "This time", selected, rows.number),
        *(
            Column(heading, heading, formula, CHANGE, look="cell" if k else "answer")
            for k, (heading, formula) in enumerate(parts.items())
        ),
        None,
        *(
            Column(key, heading, cells, rows.number, look="muted")
            for (key, heading), cells in zip(_STEPS.items(), steps, strict=True)
        ),
    ]
    if weight:
        counted = f'IF(@Change="",0,{weight})'
        columns.append(Column("weight", "Weight", counted, "#,##0.00", look="muted"))
    table = Table(page, (_TOP, 1), columns, len(keys), lines=3)
    if earlier.on_new_data is None:  # nothing else had changed when this was written
        place = table["on_new_data"].bounds[:2]
        page.put(place, Frozen(table["indicated"]), rows.number, "muted")
    return table


def _totals(page: Page, earlier: Earlier, rows: Rows, table: Table) -> list[Any]:
    """Return the contents of the walk's five totals."""
    assert earlier.figures is not None
    if rows.totals and earlier.figures.totals:
        now = [Formula(f'IFERROR({formula},"")') for formula in rows.totals]
        renewed = earlier.on_new_data and earlier.on_new_data.totals
        middle = renewed[0] if renewed else Frozen(page.cell((3, table["indicated"].left)))
        return [*earlier.figures.totals[::-1], middle, *now]
    # The mean over the rows that both times have. The other rows weigh nothing.
    weights = table["weight"]
    return [
        Formula(f'IFERROR(SUMPRODUCT({weights},{table[key]})/SUM({weights}),"")')
        for key in ("last", *_STEPS, "now")
    ]
