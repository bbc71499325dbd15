"""Rated policies, and the report of what new rates do to them. These sheets hold values."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from premium_addin.sheets import final_rates
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import CHANGE, GENERAL, LABEL, PERCENT, TEXT, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core.arrays import Floats, ratio
from premium_core.tariff.changes import FinalRates

TECHNICAL, HELD = "Technical premium", "Held by a limit"

_AMOUNT = "#,##0.00"
_WIDTHS = [20, 9, 13, 13, 9, 13, 10, 2]
_CHART_COLUMN, _CHART_ROWS, _CHART_WIDTH = 9, 14, 430
_CELLS_SAMPLED = 50  # to choose a column's width and format
_NARROWEST, _WIDEST = 12, 30


class Segments(NamedTuple):
    """Policies split into bands or levels, with each one's count and total premiums."""

    name: str
    labels: list[str]
    policies: Floats
    current: Floats
    new: Floats
    technical: Floats


class Impact(NamedTuple):
    """An impact report's figures. `movers` lists the policies that change most, by column."""

    by_size: Segments
    by_factor: list[Segments]
    movers: Mapping[str, list[Any]]


def build(
    policies: Mapping[str, list[Any]] | None,
    impact: Impact | None,
    rates: tuple[FinalRates, float | None],  # and the minimum premium
    notes: Sequence[str],
) -> bytes:
    book = Book("Rated policies")
    if impact:
        _overview(book, impact.by_size, notes)
        final_rates.write(book, *rates)
        _by_factor(book, impact.by_factor)
        _listing(
            book,
            "Movers",
            "The largest rises, then the largest falls",
            "By their change in percent.",
            impact.movers,
        ).sheet.fit_to_pages(1, 1)
    page = _listing(book, "Policies", "Rated policies", " ".join(notes), policies or {})
    if impact:
        page.leave_out_of_print()
    else:
        final_rates.write(book, *rates)
    return book.finish()


def _overview(book: Book, sizes: Segments, notes: Sequence[str]) -> None:
    page = Page(
        book,
        "Impact",
        "The impact of the new rates",
        "On the policies that have a current premium. Technical is the loaded tariff's own.",
        _WIDTHS,
    )
    page.sheet.fit_to_pages(1, 1)
    current, new = float(sizes.current.sum()), float(sizes.new.sum())
    headline = [
        Figure("Current premium", current, WHOLE, name="total_current"),
        Figure("New premium", new, WHOLE, name="total_new"),
        Figure("Overall change", round(new / current - 1, 12), CHANGE, name="total_change"),
        Figure(TECHNICAL, float(sizes.technical.sum()), WHOLE, name="total_technical"),
    ]
    page.headline("B3", headline, (1, 2, 2, 2))
    table = _table(page, 5, sizes)
    series = [Series("Policies", table["label"], table["policies"], "bars", styles.BLUE)]
    draw(
        page,
        (2, _CHART_COLUMN),
        "Policies by size of change",
        (Axis("Change"), Axis("Policies", WHOLE)),
        series,
        (_CHART_WIDTH, 340),
    )
    for row, note in enumerate(notes, table.end + 1):
        page.note((row, 1), "H", note)


def _by_factor(book: Book, factors: Sequence[Segments]) -> None:
    page = Page(book, "By factor", "The change by each factor's levels", "", _WIDTHS)
    page.sheet.set_portrait()
    top, tops = 3, []
    for factor in factors:
        tops.append(top)
        table = _table(page, top, factor)
        series = [Series("Change", table["label"], table["change"], "bars", styles.BLUE)]
        # With a "!" in it, a title could be taken for a reference to a cell.
        title = f"Change by {factor.name}".replace("!", " ")
        draw(
            page,
            (top, _CHART_COLUMN),
            title,
            (Axis(""), Axis("Change", "0%")),
            series,
            (_CHART_WIDTH, 20 * _CHART_ROWS - 10),
        )
        top = max(table.end, top + _CHART_ROWS) + 1
    page.keep_together([*tops, top], _CHART_WIDTH)


def _table(page: Page, top: int, segments: Segments) -> Table:
    paid = ratio(segments.new, segments.technical)
    pairs = zip(segments.current.tolist(), segments.new.tolist(), strict=True)
    columns = [
        Column("label", segments.name, segments.labels, TEXT, look="shrunk"),
        Column("policies", "Policies", segments.policies.tolist(), WHOLE),
        Column("current", "Current", segments.current.tolist(), WHOLE),
        Column("new", "New", segments.new.tolist(), WHOLE),
        Column(
            "change",
            "Change",
            [new / old - 1 if old else "" for old, new in pairs],
            CHANGE,
            look="answer",
        ),
        Column("technical", "Technical", segments.technical.tolist(), WHOLE),
        Column("paid", "New / technical", [x or "" for x in paid.tolist()], PERCENT),
    ]
    return Table(page, (top, 1), columns, len(segments.labels))


def _listing(
    book: Book, name: str, title: str, subtitle: str, columns: Mapping[str, list[Any]]
) -> Page:
    """Add a sheet that lists policies. Our own columns come first, to be in view."""
    ours = {"Premium": _AMOUNT, "Change": CHANGE, TECHNICAL: _AMOUNT, HELD: LABEL}
    headings = sorted(columns, key=lambda heading: heading not in ours)
    samples = {heading: columns[heading][:_CELLS_SAMPLED] for heading in headings}
    widths = [_width([heading, *cells]) for heading, cells in samples.items()]
    page, listed = Page(book, name, title, subtitle, widths), []
    for place, heading in enumerate(headings):
        has_numbers = any(isinstance(cell, float) for cell in samples[heading])
        number = ours.get(heading, GENERAL if has_numbers else LABEL)
        look = "answer" if heading in ("Premium", "Change") else "cell"
        listed.append(Column(f"c{place}", heading, columns[heading], number, look=look))
    if listed and (height := len(columns[headings[0]])):
        Table(page, "B4", listed, height, lines=1)
        page.freeze(4)
    return page


def _width(cells: Sequence[Any]) -> float:
    longest = max(len(cell) for cell in cells if isinstance(cell, str))
    return min(max(longest + 3, _NARROWEST), _WIDEST)
