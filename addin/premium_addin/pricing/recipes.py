"""Recipes loaded from a file or from a workbook."""

from pathlib import Path

from premium_addin.notes import Check
from premium_addin.options.recipe import Recipe, Source
from premium_addin.saved import recipes
from premium_addin.saved.book import SavedBook
from premium_core import InputError


def load(path: Path) -> Recipe:
    book = SavedBook.of_file(path)
    if found := recipes.of_book(book, path.parent) if book.sheets else recipes.of_file(path):
        return found
    raise InputError(
        path.name, "holds no recipe. Only a workbook that was priced from data has one"
    )


def source_of(saved: Recipe) -> Path:
    if not saved.source.file:
        raise InputError("", "the recipe names no file, so give the FILE to price")
    return Path(saved.source.file)


def stale_listing_note(old: Source, new: Source) -> list[Check]:
    """Warn if new exposures are priced with the recipe's old listing of claims."""
    if new.claims_sha256 and new.claims_sha256 == old.claims_sha256 and new.sha256 != old.sha256:
        return [Check("the exposures are new, but the claims are the recipe's old listing.")]
    return []
