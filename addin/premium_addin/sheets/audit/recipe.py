"""The Recipe sheet: the data and the settings of the pricing, in cells that Update reads."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from premium_addin.options import DECLARED, in_cells
from premium_addin.options.recipe import Recipe
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import LABEL, TEXT

SHEET = "Recipe"
HEADINGS = "Setting", "For the next update", "As priced", "Meaning"
FORMAT, VERSION = "Format of this sheet", 2  # the first had the lines of a TOML file
DATA, CELLS, LISTING, LISTING_CELLS = "Data", "Their cells", "Listing of claims", "Its cells"
DIGESTS = {"sha256": "SHA-256 of the data", "claims_sha256": "SHA-256 of the listing"}
ELSEWHERE = "See the sheet "  # in place of a setting that is a live cell there

_SUBTITLE = "To price again with other data or settings, change the yellow cells and press Update."
_SOURCES = {
    DATA: "A file, or an open sheet as [workbook]sheet",
    CELLS: "On an open sheet. One cell stands for the table around it.",
    LISTING: "A file, or an open sheet, if the claims are listed apart",
    LISTING_CELLS: "Blank: the whole sheet",
}
_NOT_LISTED = "model", "claims", "strict"


def add_page(book: Book) -> Page:
    page = Page(book, SHEET, SHEET, _SUBTITLE, [22, 36, 30, 54])
    page.leave_out_of_print()
    page.fit_screen()
    return page


def fill(page: Page, recipe: Recipe, live: Mapping[str, str]) -> None:
    """`live` has the sheet of each option that the premiums follow without an update."""
    priced = recipe.options
    if recipe.source.file and priced.current_rates:
        priced = replace(priced, current_rates=_whole(priced.current_rates))
    following = replace(priced, band=priced.band + recipe.bands)
    page.put("B3", [list(HEADINGS)], LABEL, "heading")
    page.freeze(3)
    row = 3

    def line(label: str, cell: Any, before: Any, hint: str, look: str = "wrapped input") -> None:
        nonlocal row
        number = TEXT if isinstance(cell, str) and cell else LABEL
        looks = ["cell", look, "remark", "remark"]
        page.put((row, 1), [[label, cell, before, hint]], [LABEL, number, LABEL, LABEL], looks)
        texts = zip((cell, before, hint), (2, 3, 4), strict=True)
        page.make_room(row, max(page.lines_for(str(text), k, k) for text, k in texts))
        row += 1

    for label, text in zip(_SOURCES, _sources(recipe), strict=True):
        line(label, text, text, _SOURCES[label])
    names = [name for name, one in DECLARED.items() if priced.model in one.models]
    for name in sorted(
        set(names) - set(_NOT_LISTED), key=lambda n: (not following.given(n), names.index(n))
    ):
        option, before = DECLARED[name], in_cells.cell_of(priced, name)
        if name in live:
            line(option.label, ELSEWHERE + live[name], before, "", "remark")
            continue
        line(option.label, in_cells.cell_of(following, name), before, in_cells.hint_of(name))
        if offered := option.values.offered_for(priced.model):
            cell = page.cell((row - 1, 2))
            page.validate(cell, rules.one_of(*offered, or_else=rules.ANY_NUMBER))
    fixed = {DECLARED["model"].label: priced.model, FORMAT: VERSION}
    digests = {label: getattr(recipe.source, key) for key, label in DIGESTS.items()}
    for label, fact in (fixed | digests).items():
        line(label, "", fact, "", "remark")


def _sources(recipe: Recipe) -> tuple[str, str, str, str]:
    source, listing = recipe.source, recipe.options.claims
    if source.file:
        return _whole(source.file), "", _whole(listing) if listing else "", ""
    return source.sheet, source.cells, source.claims_sheet, source.claims_cells


def _whole(path: str) -> str:
    return Path(path).resolve().as_posix()
