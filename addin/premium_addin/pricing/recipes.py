"""Recipes loaded from a file or from a workbook."""

from pathlib import Path

from premium_addin.notes import Check
from premium_addin.office.writing import plain_errors
from premium_addin.options import recipe
from premium_addin.options.recipe import Recipe, Source
from premium_addin.reading.sources.files import read_sheets
from premium_core import InputError

_LARGEST_RECIPE = 1 << 20  # in bytes


def load(path: Path) -> Recipe:
    if path.suffix.lower() in (".xlsx", ".xlsm", ".ods"):
        sheets = [sheet for sheet in read_sheets(path, None, None) if sheet.tab == recipe.SHEET]
        columns = [list(map(str, column)) for sheet in sheets for column in sheet.columns]
        return Recipe.read(text_in(columns, path.name), path.name, path.parent)
    with plain_errors("read", path), path.open("rb") as file:
        content = file.read(_LARGEST_RECIPE)
    try:
        return Recipe.read(content.decode("utf-8-sig"), path.name, path.parent)
    except UnicodeDecodeError:
        raise InputError(path.name, "is not a recipe, which is text in UTF-8") from None


def text_in(columns: list[list[str]], name: str) -> str:
    """Return the recipe's text from the columns of a Recipe sheet."""
    for lines in columns:
        if recipe.FIRST_LINE in lines:
            return "\n".join(lines[lines.index(recipe.FIRST_LINE) :])
    raise InputError(name, "holds no recipe. Only a workbook that was priced from data has one")


def source_of(saved: Recipe) -> Path:
    if not saved.source.file:
        raise InputError("", "the recipe names no file, so give the FILE to price")
    return Path(saved.source.file)


def stale_listing_note(old: Source, new: Source) -> list[Check]:
    """Warn if new exposures are priced with the recipe's old listing of claims."""
    if new.claims_sha256 and new.claims_sha256 == old.claims_sha256 and new.sha256 != old.sha256:
        return [Check("the exposures are new, but the claims are the recipe's old listing.")]
    return []
