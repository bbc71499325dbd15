"""A recipe, from its own file or from a workbook."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from premium_addin.cells.text import is_blank, label_key, label_text
from premium_addin.office.writing import plain_errors
from premium_addin.options import DECLARED, Options, in_cells, recipe
from premium_addin.options.recipe import Recipe, Source
from premium_addin.saved.book import SavedBook
from premium_addin.sheets.audit import recipe as sheet
from premium_core import InputError

_LARGEST_RECIPE = 1 << 20  # in bytes


def of_file(path: Path) -> Recipe:
    with plain_errors("read", path), path.open("rb") as file:
        content = file.read(_LARGEST_RECIPE)
    try:
        return Recipe.read(content.decode("utf-8-sig"), path.name, path.parent)
    except UnicodeDecodeError:
        raise InputError(path.name, "is not a recipe, which is text in UTF-8") from None


def of_book(book: SavedBook, folder: Path, *, as_priced: bool = False) -> Recipe | None:
    """The workbook's recipe as it has been edited, if it has one. Paths start at `folder`."""
    if sheet.SHEET not in book.sheets:
        return None
    rows = book.rows(sheet.SHEET)
    for top, row in enumerate(rows):
        if set(sheet.HEADINGS) <= set(row):
            label, edited, priced = map(row.index, sheet.HEADINGS[:3])
            lines = [line for line in rows[top + 1 :] if not is_blank(line[label])]
            cells = {label_key(line[label]): (line[edited], line[priced]) for line in lines}
            return _of_cells(cells, book.name, folder, as_priced=as_priced)
    for column in zip(*rows, strict=True):  # release 1.2 kept the lines of a TOML file
        if recipe.FIRST_LINE in column:
            text = "\n".join(map(str, column[column.index(recipe.FIRST_LINE) :]))
            return Recipe.read(text, f"The recipe of {book.name}", folder)
    raise InputError(book.name, "has lost its recipe")


def _of_cells(
    cells: dict[str, tuple[Any, Any]], book: str, folder: Path, *, as_priced: bool
) -> Recipe:
    """`cells` has each row's value for the next update and as priced, by its label."""

    def take(label: str, *, is_fixed: bool = False) -> Any:
        edited, priced = cells.pop(label_key(label), ("", ""))
        is_elsewhere = str(edited).startswith(sheet.ELSEWHERE)
        return priced if as_priced or is_fixed or is_elsewhere else edited

    def text(label: str, *, is_fixed: bool = False) -> str:
        return label_text(take(label, is_fixed=is_fixed)).strip()

    if text(sheet.FORMAT, is_fixed=True) != str(sheet.VERSION):
        raise InputError(book, "has a Recipe sheet that needs a newer Premium, or has lost rows")
    data, address, listing, listed = map(
        text, (sheet.DATA, sheet.CELLS, sheet.LISTING, sheet.LISTING_CELLS)
    )
    digests = {key: text(label, is_fixed=True) for key, label in sheet.DIGESTS.items()}
    given = {
        name: in_cells.value_of(name, take(option.label, is_fixed=name == "model"))
        for name, option in DECLARED.items()
    }
    if unknown := [label for label, (edited, _) in cells.items() if not is_blank(edited)]:
        raise InputError(book, f'has the unknown setting "{unknown[0]}" on its Recipe sheet')
    options = Options().changed(given, lambda name: f'{book}, "{DECLARED[name].label}"')
    return located(Recipe(options, Source(**digests)), (data, address), (listing, listed), folder)


def located(saved: Recipe, data: tuple[str, str], listing: tuple[str, str], folder: Path) -> Recipe:
    """Point a recipe at its tables. Each is a file, or an open sheet with an address."""
    digests = saved.source.sha256, saved.source.claims_sha256
    if is_sheet(data[0]) != is_sheet(listing[0] or data[0]):
        raise InputError("", "The data and their listing must both be files, or both open sheets.")
    claims, source = listing[0] or None, Source("", *digests, *data, *listing)
    if data[0] and not is_sheet(data[0]):
        claims, source = claims and str(folder / claims), Source(str(folder / data[0]), *digests)
    return Recipe(replace(saved.options, claims=claims), source)


def is_sheet(place: str) -> bool:
    """Whether it names an open sheet, as [workbook]sheet, and not a file."""
    return re.fullmatch(r"\[.*\][^/\\]+", place) is not None
