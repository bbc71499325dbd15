"""The sheets of an automatic fit: its interactions, its map, and the fewer bands it proposes."""

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.tariff.fitted import Rating
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Formula, Ref
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core.tariff.bands import ends_of
from premium_core.tariff.places import Places
from premium_core.tariff.rating import product

_CHEAP, _DEAR = "#5B8FD0", "#E0785A"
_MAP_COLOURS = "#2B5FA5", "#9DBDE3", "#D5D8DC", "#F0B08C", "#C0392B"
_MAP_PIXELS = 560


class AutomaticSheets:
    """Adds those of the three sheets that have something to show."""

    def __init__(self, book: Book, rating: Rating) -> None:
        self._rating, policies = rating, rating.policies
        self._grids = self._map = self._bands = None
        if policies.model.is_automatic and policies.interactions:
            subtitle = "A policy pays its cell's figure on top of its two factors. Red is dearer."
            widths = [18, *[8.5] * max(max(one.shape) for one in policies.interactions)]
            self._grids = Page(book, "Interactions", "The interactions", subtitle, widths)
        if isinstance(policies.group, Places):
            subtitle = "Each place's fitted relativity, in fifths of the places. Red is dearer."
            self._map = Page(book, "Map", "The places", subtitle, [100])
        if rating.proposals:
            subtitle = (
                "Fewer bands that lose little. Choose yes, or edit the cuts too, then press Update."
            )
            self._bands = Page(book, "Bands", "Bands to file", subtitle, [20, 9, 44, 10, 10, 10, 9])

    def fill(self, template: Template) -> None:
        if self._grids:
            _grids(self._grids, self._rating)
        if self._map:
            _map(template, self._map, self._rating)
        if self._bands:
            _bands(self._bands, self._rating)


def _grids(page: Page, rating: Rating) -> None:
    """Show each interaction's rows of the rate table, with its longer side down."""
    tops, spans = [3], rating.policies.rows_of_factors()
    for interaction in rating.policies.interactions:
        top, (down, across) = tops[-1], interaction.sides
        rows = spans[interaction.factor.name]
        numbers = np.arange(rows.start + 1, rows.stop + 1).reshape(interaction.shape)
        if len(down.labels) < len(across.labels):
            down, across, numbers = across, down, numbers.T
        page.text((top, 1), f"{down.name} down, {across.name} across", "section")
        page.put((top + 1, 1), [["", *across.labels]], GENERAL, "heading")
        page.make_room(top + 1, 3 if any(map(ends_of, across.labels)) else 2)
        page.put((top + 2, 1), [[label] for label in down.labels], TEXT, "shrunk")
        for (row, column), number in np.ndenumerate(numbers):
            page.put((top + 2 + row, 2 + column), Formula(f"INDEX(relativities,{number})"), "0.00")
        colours = {"min_color": _CHEAP, "mid_color": "#FFFFFF", "max_color": _DEAR}
        scale = {"type": "3_color_scale", "mid_type": "num", "mid_value": 1, **colours}
        page.sheet.conditional_format(*Ref(page.name, top + 2, 2, *numbers.shape).bounds, scale)
        tops.append(top + len(down.labels) + 3)
    page.keep_together(tops)
    page.fit_screen()


def _map(template: Template, page: Page, rating: Rating) -> None:
    places = rating.policies.group
    assert isinstance(places, Places)
    relativity = product(rating.fits)[rating.policies.rows_of_factors()[places.name]]
    mapped = np.flatnonzero(~np.isnan(places.latitude))
    in_order, series = mapped[np.argsort(relativity[mapped], kind="stable")], []
    for some, colour in zip(np.array_split(in_order, len(_MAP_COLOURS)), _MAP_COLOURS, strict=True):
        if len(some):
            columns = [
                Column("x", "Longitude", places.longitude[some].tolist()),
                Column("y", "Latitude", places.latitude[some].tolist()),
            ]
            table = template.charts.table(columns, len(some))
            name = f"{relativity[some[0]]:.2f} to {relativity[some[-1]]:.2f}"
            series.append(Series(name, table["x"], table["y"], "points", colour))
    axes, sizes = [], []
    for title, degrees in (("Longitude", places.longitude), ("Latitude", places.latitude)):
        low, high = np.nanmin(degrees), np.nanmax(degrees)
        low, high = np.floor(10 * low - 0.5) / 10, np.ceil(10 * high + 0.5) / 10
        axes.append(Axis(title, "0.0", {"min": float(low), "max": float(high), "crossing": "min"}))
        sizes.append(high - low)
    sizes[0] *= np.cos(np.radians(np.nanmean(places.latitude)))  # so that distances look true
    width, height = (round(_MAP_PIXELS * max(size / max(sizes), 0.4)) + 90 for size in sizes)
    draw(page, "B4", "Relativity by place", (axes[0], axes[1]), series, (width, height))
    page.sheet.fit_to_pages(1, 1)


def _bands(page: Page, rating: Rating) -> None:
    proposals, levels = rating.proposals, {f.name: len(f.levels) for f in rating.policies.factors}
    losses = rating.validation.banding_losses if rating.validation else {}
    lost = [[x / 100 for x in losses[name]] if losses else ["", ""] for name in proposals]
    cuts = [", ".join(map(label_text, one.cuts)) for one in proposals.values()]
    columns = [
        Column("factor", "Factor", list(proposals), TEXT, name="proposed_factors"),
        Column("now", "Levels now", [levels[name] for name in proposals]),
        Column("cuts", "Proposed cuts", cuts, TEXT, look="input", name="proposed_cuts"),
        Column("kept", "Effect kept", [one.kept for one in proposals.values()], "0%"),
        Column("lost", "Score lost", [pair[0] for pair in lost], "0.00%"),
        Column("error", "Standard error", [pair[1] for pair in lost], "0.00%"),
        Column("adopt", "Adopt", ["no"] * len(proposals), look="input", name="adopt_bands"),
    ]
    table = Table(page, "B4", columns, len(proposals))
    page.validate(table["adopt"], rules.one_of("no", "yes"))
    said = (
        "A cut is the first value of its band. The effect kept is a share of the variance of the "
        "factor's log relativities. The score lost is that of the Hold-out sheet, if each fold's "
        "relativities are averaged within these bands; the cuts themselves come from all the data."
    )
    page.note((table.end + 1, 1), "H", said)
    page.upright_if_narrow()
