"""Rate policies: a selected renewal table, rated by a tariff that is open."""

from premium_addin.commands.open_sheets import Cells, OpenSheets, workbook_of
from premium_addin.quoting import files, impact, rating
from premium_addin.reading.sources.sheet import Sheet, columns_of
from premium_addin.reading.tables.table import Table
from premium_addin.saved.tariff import PERIODS, SHEETS, SavedTariff, refuse_if_invalid
from premium_addin.sheets import renewal_form
from premium_addin.sheets.role_sheet import Place
from premium_core import InputError


def run(selected: Cells, sheets: OpenSheets) -> tuple[str, bytes]:
    """Return a file name and a workbook: the form at first, and then the rated policies."""
    form = renewal_form.read(selected.rows)
    if form is None:
        tariffs = [name for name in sheets.names if name.endswith("]Tariff")]
        headings = [field.name for field in _policies(selected).fields]
        form = renewal_form.Form(selected.place, tariffs[0] if len(tariffs) == 1 else "")
        return "rate-policies", renewal_form.write(form, sheets.names, headings)
    if not form.tariff:
        raise InputError("", "Choose the tariff's sheet on this form. Its workbook must be open.")
    tariff = _tariff(form.tariff, sheets)
    policies = _policies(sheets.cells(form.policies), tariff)
    changes = rating.Changes.read(
        form.current, form.rate_change, form.max_change, renewal_form.CHANGES
    )
    return "quotes", impact.workbook(rating.rate(tariff, policies, changes))


def _policies(cells: Cells, tariff: SavedTariff | None = None) -> Table:
    sheet = Sheet(cells.place.sheet, columns_of(cells.rows), cells.first_row)
    return files.policies_on(sheet, tariff)


def _tariff(name: str, sheets: OpenSheets) -> SavedTariff:
    """Read the tariff from the whole workbook if it is a tariff's, or else from this sheet."""
    chosen, book = sheets.cells(Place(name)).rows, workbook_of(name)
    found = {
        sheet: rows for sheet in (*SHEETS, PERIODS) if (rows := sheets.of_workbook(book, sheet))
    }
    if not found.keys() >= set(SHEETS) or not name.endswith(tuple(f"]{sheet}" for sheet in found)):
        return SavedTariff.of_table(chosen, name)
    refuse_if_invalid(sheets.of_workbook(book, "Checks") or [], book)
    return SavedTariff.of_workbook(found, book)
