"""The tables of a pricing, found in files or in a spreadsheet's cells."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from premium_addin.notes import RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.options.recipe import Source
from premium_addin.reading.sources.files import read_sheets
from premium_addin.reading.sources.sheet import Sheet, columns_of
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.table import RIVAL_HEIGHT_SHARE, Table
from premium_core import InputError

SELECTION = "the selection"

_Find = Callable[[Sheet, Options], Table | None]
# A second table with more rows than a tenth of the listing's, plus two, could be the listing too.
_LISTING_TIMES_LONGER, _STRAY_ROWS = 10, 2


class Inputs(NamedTuple):
    tables: Sequence[Table]  # one for each sheet that could hold the data
    listing: Table | None = None
    source: Source = Source()


def from_files(path: Path, options: Options) -> Inputs:
    sheets = read_sheets(path, options.sheet, options.encoding)
    tables = _tables(sheets, path.name, options, Table.find)
    listing = _listing(Path(options.claims), options) if options.claims else None
    files = (table.sheet.file for table in (tables[0], listing) if table)
    return Inputs(tables, listing, Source(str(path), *(file.sha256 for file in files if file)))


def table_of(
    cells: Sequence[Sequence[Any]],
    options: Options,
    name: str = SELECTION,
    first_row: int = 1,
    hidden: tuple[int, ...] = (),
) -> Table:
    sheet = Sheet(name, columns_of(cells), first_row, hidden=hidden)
    return _tables([sheet], name, options, Table.find)[0]


def listing_of(
    cells: Sequence[Sequence[Any]],
    options: Options,
    name: str,
    first_row: int,
    hidden: tuple[int, ...] = (),
) -> Table:
    sheet = Sheet(name, columns_of(cells), first_row, hidden=hidden)
    return _tables([sheet], name, options, Table.find_listing)[0]


def _listing(path: Path, options: Options) -> Table:
    """Read the listing of claims. In a workbook, it is the longest table on another sheet.

    If two are long, the one whose sheet is named for claims is taken.
    """
    sheets = read_sheets(path, options.claims_sheet, options.encoding)
    sheets = [sheet for sheet in sheets if sheet.tab != options.sheet] or sheets
    tables = _tables(sheets, path.name, options, Table.find_listing)
    tables.sort(key=lambda table: table.height, reverse=True)
    if (
        len(tables) > 1
        and tables[1].height > tables[0].height / _LISTING_TIMES_LONGER + _STRAY_ROWS
    ):
        named = [table for table in tables if vocabulary.names_claims(table.sheet.tab)]
        if len(named) == 1:
            return named[0]
        raise RefusalWithSuggestion(
            f"{path.name} has a table on {tables[0].name} and {tables[1].name}.",
            SuggestedSetting("To say which lists the claims", {"claims_sheet": "NAME"}),
        )
    return tables[0]


def _tables(sheets: list[Sheet], name: str, options: Options, find: _Find) -> list[Table]:
    """The table on each sheet that has one. Raise if there is none."""
    tables: list[Table] = []
    refusals = []
    for sheet in sheets:
        try:
            tables += filter(None, [find(sheet, options)])
        except InputError as refusal:
            refusals.append((sheet.height, refusal))
    # Report a refused table, unless one of comparable size was read. A small one is stray numbers.
    height, worst = max(refusals, key=lambda pair: pair[0], default=(0, None))
    if worst and not any(table.height > height * RIVAL_HEIGHT_SHARE for table in tables):
        raise worst
    if not tables:
        raise InputError("", f"{name} holds no table of numbers")
    return tables
