"""Refit: a tariff's overrides are held, and the rest is fitted again around them."""

from pathlib import Path
from typing import Any

from premium_addin import pricing
from premium_addin.cells.block import Rows
from premium_addin.cells.text import is_blank, label_key, label_text
from premium_addin.commands.open_sheets import OpenSheets
from premium_addin.commands.selection import inputs_of
from premium_addin.notes import Check, Note
from premium_addin.options import NO_COLUMN, Options
from premium_addin.options.recipe import Recipe, Source
from premium_addin.reading import inputs
from premium_addin.reading.inputs import Inputs
from premium_addin.reading.sources.sheet import Sheet, columns_of
from premium_addin.reading.tables.header import Header
from premium_addin.reading.tables.table import Table
from premium_addin.saved import recipes
from premium_addin.saved.tariff import SHEETS, SavedTariff, cell_beside, is_false
from premium_addin.sheets.audit.addin import AS_DELIVERED
from premium_addin.sheets.restating.periods import CAP
from premium_addin.sheets.role_sheet import Place
from premium_addin.sheets.tariff.record import PERIOD
from premium_core import InputError
from premium_core.tariff.interactions import split_name

_FIGURES = {"weight": "Exposure", "count": "Number of claims", "total": "Total paid"}
_CHANGED = Check("the data have changed since the earlier tariff was fitted.")


def run(book: str, sheets: OpenSheets) -> bytes:
    """Return a new workbook for the tariff in the open workbook `book`."""
    if not sheets.has(book, *SHEETS):
        raise InputError("", "Refit is for a tariff's workbook. Turn to one first.")
    earlier = sheets.book(book)
    saved = SavedTariff.of_workbook(earlier)
    stored = recipes.of_book(earlier, Path()) or Recipe(Options("tariff"), Source())
    is_edited = is_false(cell_beside(earlier.rows("Stored"), AS_DELIVERED))
    has_source = bool(stored.source.file or stored.source.sheet)

    notes: list[Note]
    if (policies := earlier.rows("Policies")) and (is_edited or not has_source):
        tables, options = _of_policies_sheet(policies, saved, stored.options)
        notes = ["Refitted to the Policies sheet of the earlier workbook."]
    elif has_source:
        tables = _of_source(stored, sheets)
        digests = [(one.sha256, one.claims_sha256) for one in (tables.source, stored.source)]
        options, notes = stored.options, [] if digests[0] == digests[1] else [_CHANGED]
    else:
        raise InputError(
            "", "This workbook has neither its policies nor a recipe. Price them again."
        )

    if saved.periods and (options.period or options.needs_periods):
        options = options.changed(saved.periods.options())

    # A base level, a group or an interaction cannot be held in the fit, so its override stays one.
    factors = {label_key(name) for name in options.factors}
    held = {
        (factor, level): relativity
        for (factor, level), relativity in saved.selections.items()
        if label_key(factor) in factors and saved.base_levels.get(factor) != level
    }
    kept = {key: relativity for key, relativity in saved.selections.items() if key not in held}
    priced = pricing.run(tables, _holding(options, held, saved), notes=notes)
    return priced.workbook(overrides=kept, loadings=saved.loadings)


def _holding(options: Options, held: dict[tuple[str, str], float], saved: SavedTariff) -> Options:
    """Return the options with these relativities fixed.

    Their factors keep their base levels, since the overrides are measured against them.
    """
    earlier = {
        (factor, text.rpartition("=")[0]): text.rpartition("=")[2] for factor, text in options.fixed
    }
    fixed = earlier | {key: repr(relativity) for key, relativity in held.items()}
    bases = [
        (factor, level)
        for factor, level in saved.base_levels.items()
        if factor in {name for name, _ in fixed}
    ]
    return options.changed(
        {
            "fixed": [(factor, f"{level}={figure}") for (factor, level), figure in fixed.items()],
            "base": list(dict([*options.base, *bases]).items()),
        }
    )


def _of_source(stored: Recipe, sheets: OpenSheets) -> Inputs:
    """Read the data again from the files or open sheets that the recipe names."""
    source, options = stored.source, stored.options
    if not source.file:
        data = sheets.cells(Place(source.sheet, source.cells))
        claims = (
            sheets.cells(Place(source.claims_sheet, source.claims_cells))
            if source.claims_sheet
            else None
        )
        return inputs_of(data, claims, options)
    for path in filter(None, (source.file, options.claims)):
        if not Path(path).is_file():
            advice = "Put it back, or correct its path on the Recipe sheet."
            raise InputError("", f"The source file is no longer at {path}. {advice}")
    return inputs.from_files(Path(source.file), options)


def _of_policies_sheet(rows: Rows, saved: SavedTariff, stored: Options) -> tuple[Inputs, Options]:
    """Return the Policies sheet as the data, and the options to refit it.

    Only the model's options are kept: these rows are already filtered and banded.
    Before release 1.3, their claims were restated too.
    """
    names = list(saved.rates.relativities)
    top = next((k for k, row in enumerate(rows) if set(names) <= set(map(label_text, row))), None)
    if top is None:
        raise InputError("", "The Policies sheet has lost a factor's heading.")
    headings = ["" if is_blank(cell) else label_text(cell) for cell in rows[top]]
    pairs = [name for name in names if split_name(name, names)]
    given = {
        name: heading if heading in headings else NO_COLUMN for name, heading in _FIGURES.items()
    }
    if given["weight"] == NO_COLUMN:  # a tariff of severity alone is weighted by its counts
        given |= {"weight": given["count"], "count": NO_COLUMN}
    restating: dict[str, Any] = {"total": [given["total"], CAP]} if CAP in headings else {}
    if PERIOD in headings:
        restating |= {"period": PERIOD} | stored.given("as_at")
    options = Options("tariff").changed(
        stored.given("power", "base", "rising", "falling", "fixed")
        | given
        | restating
        | {
            "fit": "credibility" if saved.has_credibility else "glm",
            "factors": [name for name in names if name not in (*pairs, *saved.rates.groups)]
            or NO_COLUMN,
            "interactions": pairs,
            "group": next(iter(saved.rates.groups), NO_COLUMN),
            "band": [pair for pair in stored.band if label_key(pair[1]) == NO_COLUMN],
        }
    )
    sheet = Sheet("the Policies sheet", columns_of(rows))
    return Inputs([Table(sheet, Header(headings, top + 1), options)]), options
