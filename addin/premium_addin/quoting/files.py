"""Reading a saved tariff and a renewal file from disk."""

from pathlib import Path
from typing import Any

from premium_addin.cells.numbers import Decimal
from premium_addin.options import Options
from premium_addin.reading.sources.files import read_sheets
from premium_addin.reading.sources.sheet import Sheet
from premium_addin.reading.tables.header import header_over_text
from premium_addin.reading.tables.table import Table, with_dates
from premium_addin.saved.book import SavedBook
from premium_addin.saved.tariff import SavedTariff, is_tariff, refuse_if_invalid
from premium_addin.sheets import final_rates
from premium_core import InputError


def tariff_in(path: Path, decimal: Decimal | None = None) -> SavedTariff:
    book = SavedBook.of_file(path)
    if is_tariff(book):
        refuse_if_invalid(book)
        return SavedTariff.of_workbook(book)
    if final_rates.SHEET in book.sheets:
        return SavedTariff.of_table(book.rows(final_rates.SHEET), path.name)
    sheets = read_sheets(path, None, None)
    if len(sheets) != 1:
        raise InputError(
            path.name, "is no tariff's workbook, and has no single table of relativities"
        )
    return SavedTariff.of_table(_rows(sheets[0]), path.name, decimal or sheets[0].decimal)


def policies_in(path: Path, tab: str | None, encoding: str | None, tariff: SavedTariff) -> Table:
    sheets = [sheet for sheet in read_sheets(path, tab, encoding) if sheet.height > 1]
    if len(sheets) > 1:
        names = ", ".join(f'"{sheet.tab}"' for sheet in sheets)
        raise InputError(
            "--sheet", f"must say which sheet of {path.name} has the policies: {names}"
        )
    if not sheets:
        raise InputError("", f"{path.name} has no policies")
    return policies_on(sheets[0], tariff)


def policies_on(sheet: Sheet, tariff: SavedTariff | None = None) -> Table:
    """Return the sheet's table of policies. It is a plain list, which need hold no number."""
    header = header_over_text(sheet, tariff.rates.relativities if tariff else ())
    if header is None:
        raise InputError("", f"{sheet.name} has no policies")
    return Table(with_dates(sheet, header), header, Options("tariff"))


def _rows(sheet: Sheet) -> list[list[Any]]:
    return list(map(list, zip(*(column.tolist() for column in sheet.columns), strict=True)))
