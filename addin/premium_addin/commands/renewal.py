"""Rate policies: a selected renewal table, rated by a tariff that is open."""

from pathlib import Path

from premium_addin.cells.text import label_key
from premium_addin.commands.open_sheets import Cells, OpenSheets, tab_of, workbook_of
from premium_addin.portfolio.checks import hidden_rows
from premium_addin.quoting import files, impact
from premium_addin.quoting.quotes import Changes, rate
from premium_addin.reading.sources.sheet import Sheet, columns_of
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.table import Table
from premium_addin.saved import recipes
from premium_addin.saved.tariff import SHEETS, SavedTariff
from premium_addin.sheets import renewal_form
from premium_addin.sheets.form import Place
from premium_addin.sheets.restating import indication
from premium_core import InputError

_USUAL_DECIMALS = 3


def run(selected: Cells, sheets: OpenSheets) -> tuple[str, bytes]:
    """Return a file name and a workbook: the form at first, and then the rated policies."""
    form = renewal_form.read(selected.rows)
    if form is None:
        return "rate-policies", _first_form(selected, sheets)
    if not form.tariff:
        raise InputError("", "Choose the tariff's sheet on this form. Its workbook must be open.")
    tariff = sheets.tariff(form.tariff)
    policies = _policies(sheets.cells(form.policies), tariff)
    figures = dict(form.figures)
    answer = label_key(figures.pop("hidden_rows", None) or "")
    if policies.hidden.any() and answer not in ("all", "visible"):
        raise InputError("", _which_rows(policies))
    changes = Changes.read(form.current, figures, renewal_form.label_of)
    return "quotes", impact.workbook(
        rate(tariff, policies, changes, skips_hidden=answer == "visible")
    )


def _which_rows(policies: Table) -> str:
    return f'{hidden_rows.how_many(policies)} Choose all or visible beside "Hidden rows".'


def _first_form(selected: Cells, sheets: OpenSheets) -> bytes:
    """Propose the selected policies and the only tariff; or this tariff and the only renewals."""
    tariffs = [name for name in sheets.names if tab_of(name) == SHEETS[0]]
    if sheets.has(book := workbook_of(selected.place.sheet), *SHEETS):
        tariffs = [f"[{book}]{SHEETS[0]}"]
        renewals = [name for name in sheets.of_users() if vocabulary.names_renewals(tab_of(name))]
        saved = recipes.of_book(sheets.book(book), Path())
        priced_from = workbook_of(saved.source.sheet) if saved else ""
        renewals = [name for name in renewals if workbook_of(name) == priced_from] or renewals
        if len(renewals) == 1:
            selected = sheets.cells(Place(renewals[0]))
        else:
            raise InputError("", "Select a table of policies first, with its headings.")
    selected.require_table("policies")
    policies = _policies(selected)
    headings = [field.name for field in policies.fields]
    premiums = list(filter(vocabulary.names_premium, headings))
    current = premiums[0] if len(premiums) == 1 else None
    tariff = tariffs[0] if len(tariffs) == 1 else ""
    figures: dict[str, object] = {"round": _USUAL_DECIMALS}
    if current and sheets.has(workbook_of(tariff), indication.SHEET):
        figures["rate_change"] = sheets.book(workbook_of(tariff)).cell("selected_change")
    form = renewal_form.Form(selected.place, tariff, current, figures)
    return renewal_form.write(
        form, sheets.names, headings, _which_rows(policies) if policies.hidden.any() else ""
    )


def _policies(cells: Cells, tariff: SavedTariff | None = None) -> Table:
    sheet = Sheet(cells.place.sheet, columns_of(cells.rows), cells.first_row, hidden=cells.hidden)
    return files.policies_on(sheet, tariff)
