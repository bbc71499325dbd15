"""A tariff's Policies sheet, read as data to fit again."""

from typing import Any

from premium_addin.cells.block import Rows
from premium_addin.cells.text import is_blank, label_key, label_text
from premium_addin.options import NO_COLUMN, Options
from premium_addin.reading.inputs import Inputs
from premium_addin.reading.sources.sheet import Sheet, columns_of
from premium_addin.reading.tables.header import Header
from premium_addin.reading.tables.table import Table
from premium_addin.saved.tariff import SavedTariff
from premium_addin.sheets.audit.carrying import ON_PERIODS
from premium_addin.sheets.restating.periods import CAP
from premium_addin.sheets.tariff.record import COORDINATES, PERIOD
from premium_core import InputError
from premium_core.tariff.interactions import split_name

_FIGURES = {"weight": "Exposure", "count": "Number of claims", "total": "Total paid"}


def read(rows: Rows, saved: SavedTariff, stored: Options) -> tuple[Inputs, Options]:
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
    further: dict[str, Any] = {"total": [given["total"], CAP]} if CAP in headings else {}
    kept = stored.given("power", "base", "rising", "falling", "current_rates")
    if PERIOD in headings:
        further["period"] = PERIOD
        kept |= stored.given("as_at", *ON_PERIODS)
    further |= {name: heading for name, heading in COORDINATES.items() if heading in headings}
    is_automatic = stored.fit == "auto"  # it looks for its own interactions again
    chosen = [name for name in pairs if not is_automatic or name in stored.interactions]
    options = Options("tariff", **kept).changed(
        given
        | further
        | {
            "fit": "auto" if is_automatic else "credibility" if saved.has_credibility else "glm",
            "factors": [name for name in names if name not in (*pairs, *saved.rates.groups)]
            or NO_COLUMN,
            "interactions": chosen,
            "group": next(iter(saved.rates.groups), NO_COLUMN),
            "band": [pair for pair in stored.band if label_key(pair[1]) == NO_COLUMN],
        }
    )
    sheet = Sheet("the Policies sheet", columns_of(rows))
    return Inputs([Table(sheet, Header(headings, top + 1), options)]), options
