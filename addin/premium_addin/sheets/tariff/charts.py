"""A chart for each rating factor."""

import numpy as np

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.tariff.fitted import Rating
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Ref
from premium_addin.sheets.xlsx.page import ROW_PIXELS, Page
from premium_addin.sheets.xlsx.tables import Column, Table

_MOST_LEVELS = 42  # per chart; enough for all the bands of a numeric factor
_MOST_MARKED = 24  # with more levels, markers would overlap
_TOP, _ROWS, _COLUMN_WIDTH, _GAP = 3, 17, 61, 8  # of each chart, two to a row


def add_page(book: Book) -> Page:
    subtitle = "Each factor's relativities, over its exposure. They follow the selections."
    page = Page(book, "Charts", "The relativities", subtitle, [_COLUMN_WIDTH] * 2)
    page.sheet.set_portrait()
    page.fit_screen()
    return page


def by_factor(template: Template, page: Page, rating: Rating, rates: Table, fit: Table) -> None:
    plotted: list[int] = []
    bases, spans = [], {}
    policies = rating.policies
    in_grids = [one.factor.name for one in policies.interactions if policies.model.is_automatic]
    for name, rows in policies.rows_of_factors().items():
        if name in in_grids:
            continue
        heaviest = np.argsort(-rating.first.weight[rows], kind="stable")[:_MOST_LEVELS]
        spans[name] = len(plotted), len(heaviest), len(heaviest) < rows.stop - rows.start
        plotted += (np.sort(heaviest) + rows.start + 1).tolist()
        base = rating.first.base_levels.get(name)
        bases += [0 if base is None else rating.first.level.index(base, rows.start) + 1] * len(
            heaviest
        )
    table = template.charts.table(_columns(rates, fit, plotted, bases), len(plotted))

    for place, (name, (start, count, is_cut)) in enumerate(spans.items()):
        cells: dict[str, Ref] = {key: table[key].rows(start, count) for key in table.columns}
        series = _series(cells, rating, has_limits=name in rating.first.base_levels)
        along = Axis(f"The {count} heaviest levels" if is_cut else "Level")
        axes = along, Axis(rating.weight_name, options={"min": 0})
        # With a "!" in it, a title could be taken for a reference to a cell.
        title = f"Relativities by {name}".replace("!", " ")
        corner = _TOP + _ROWS * (place // 2), 1 + place % 2
        size = page.pixels(1, 1) - _GAP, _ROWS * ROW_PIXELS - _GAP
        draw(page, corner, title, axes, series, size, Axis("Relativity", "0.0", {"min": 0}))
    page.keep_together(range(_TOP, _TOP + _ROWS * ((len(spans) + 1) // 2) + 1, _ROWS))


def _series(cells: dict[str, Ref], rating: Rating, *, has_limits: bool) -> list[Series]:
    """Return one chart's series. Many levels are drawn as lines, as markers would overlap."""
    x, is_crowded = cells["level"], cells["level"].height > _MOST_MARKED
    own, other = ("Credible", "Plain") if rating.has_credibility else ("Plain", "Credible")
    series = [
        Series(rating.weight_name, x, cells["weight"], "bars", styles.FAINT),
        Series("Observed", x, cells["observed"], "dashes" if is_crowded else "joined", styles.GREY),
    ]
    if "other" in cells:
        series.append(
            Series(other, x, cells["other"], "dashes" if is_crowded else "joined", styles.GREEN)
        )
    if has_limits:
        series += [
            Series(
                label,
                x,
                cells[key],
                "line" if is_crowded else "ticks",
                styles.PALE if is_crowded else styles.BLUE,
            )
            for key, label in (("lower", "95% limits"), ("upper", ""))
        ]
    return [
        *series,
        Series(
            "In use", x, cells["relativity"], "line" if is_crowded else "diamonds", styles.ORANGE
        ),
        Series(own, x, cells["fitted"], "line" if is_crowded else "points", styles.BLUE),
    ]


def _columns(rates: Table, fit: Table, plotted: list[int], bases: list[int]) -> list[Column]:
    """Return the chart data for the rate table's rows `plotted`, whose base rows are `bases`."""

    def mean(row: str) -> str:
        return f"(INDEX(level_claims,{row})/INDEX(level_weight,{row}))"

    def taken(key: str, otherwise: str) -> Column:
        cell = f"INDEX({rates[key]},@row)"
        return Column(key, key.capitalize(), f"IF(ISNUMBER({cell}),{cell},{otherwise})")

    one_way = f"{mean('@row')}/{mean('@base')}"
    # Groups have no base level, so their observed relativity is net of the other factors.
    net = "@fitted*INDEX(level_claims,@row)/INDEX(level_premium,@row)"
    other = (
        [Column("other", "Other fit", f"INDEX({fit['other']},@row)")]
        if "other" in fit.columns
        else []
    )
    return [
        Column("row", "Row", plotted),
        Column("base", "Its base", bases),
        Column("level", "Level", f'INDEX({rates["level"]},@row)&""'),
        Column("observed", "Observed", f"IFERROR(IF(@base=0,{net},{one_way}),0)"),
        *(taken(key, "0") for key in ("weight", "fitted", "relativity")),
        *(taken(key, "@fitted") for key in ("lower", "upper")),
        *other,
    ]
