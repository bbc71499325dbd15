"""What the command Price fills in on its form, for a person to confirm.

The reader asks about all of this, since a script has nobody to look at a proposal.
"""

import contextlib
from collections.abc import Callable
from typing import Any

from premium_addin.commands.open_sheets import Cells, OpenSheets, tab_of, workbook_of
from premium_addin.options import DECLARED, Options
from premium_addin.reading import inputs
from premium_addin.reading.guessing.plain import is_plain
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.table import Table
from premium_addin.reading.tables.vocabulary import Role
from premium_addin.sheets.form import Place
from premium_core import InputError

_MOST_SHEETS_READ = 5
# A table of policies, as opposed to one of groups and periods.
_FEWEST_POLICIES, _FEWEST_FACTORS = 200, 2


def listing(table: Table, place: Place, sheets: OpenSheets) -> Cells | None:
    """Find the one open sheet that lists claims, if the table has none of its own."""
    if _has_claims(table):
        return None
    others = [name for name in sheets.of_users() if name != place.sheet]
    beside = [name for name in others if workbook_of(name) == workbook_of(place.sheet)]
    for names in (beside, [name for name in others if name not in beside]):
        names = [name for name in names if vocabulary.names_claims(tab_of(name))] or names
        read = (sheets.cells(Place(name)) for name in names[:_MOST_SHEETS_READ])
        if found := list(filter(_lists_claims, read)):
            return found[0] if len(found) == 1 else None
    return None


def model(table: Table) -> str:
    factors = [one for one in table.fields if one.role in (None, Role.GROUP)]
    is_tariff = table.height >= _FEWEST_POLICIES and len(factors) > _FEWEST_FACTORS
    return "tariff" if is_tariff and not table.is_wide else "credibility"


def roles(model: str, table: Table, claims: Table | None) -> dict[str, Any]:
    """Propose the dates of cover with the written premium, and the parts of an incurred claim."""
    found: dict[str, Any] = {}
    start, end = (_only(table, lambda x, role=role: is_plain(x, role)) for role in ("start", "end"))
    written = _only(table, vocabulary.names_written_premium)
    if start and end and written and not any(is_plain(one.name, "years") for one in table.fields):
        found |= {"start": start, "end": end, "written": written}
    parts = [
        _only(claims or table, test)
        for test in (vocabulary.names_paid, vocabulary.names_outstanding)
    ]
    if all(parts) and not _only(claims or table, vocabulary.names_incurred):
        found |= {"total": parts, "less": _only(claims or table, vocabulary.names_recoveries)}
    return {name: x for name, x in found.items() if x and model in DECLARED[name].models}


def _only(table: Table, suits: Callable[..., bool]) -> str | None:
    found = [one for one in table.fields if suits(one.name)]
    return table.name_of(found[0]) if len(found) == 1 else None


def _has_claims(table: Table) -> bool:
    return any(one.role in (Role.COUNT, *vocabulary.MONEY) for one in table.fields)


def _lists_claims(cells: Cells) -> bool:
    with contextlib.suppress(InputError):
        return _has_claims(inputs.listing_of(cells.rows, Options(), "", cells.first_row))
    return False
