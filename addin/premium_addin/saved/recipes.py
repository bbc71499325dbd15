"""A recipe, from its own file or from a workbook."""

from pathlib import Path

from premium_addin.office.writing import plain_errors
from premium_addin.options import recipe
from premium_addin.options.recipe import Recipe
from premium_addin.saved.book import SavedBook
from premium_core import InputError

_LARGEST_RECIPE = 1 << 20  # in bytes


def of_file(path: Path) -> Recipe:
    with plain_errors("read", path), path.open("rb") as file:
        content = file.read(_LARGEST_RECIPE)
    try:
        return Recipe.read(content.decode("utf-8-sig"), path.name, path.parent)
    except UnicodeDecodeError:
        raise InputError(path.name, "is not a recipe, which is text in UTF-8") from None


def of_book(book: SavedBook, folder: Path) -> Recipe | None:
    """The workbook's recipe, if it has one. Its paths are relative to `folder`."""
    if recipe.SHEET not in book.sheets:
        return None
    for column in zip(*book.rows(recipe.SHEET), strict=True):
        if recipe.FIRST_LINE in column:
            lines = map(str, column[column.index(recipe.FIRST_LINE) :])
            return Recipe.read("\n".join(lines), f"The recipe of {book.name}", folder)
    raise InputError(book.name, "has lost its recipe")
