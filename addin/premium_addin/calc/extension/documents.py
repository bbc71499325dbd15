"""Keeping our functions' plain names working in a document."""

from __future__ import annotations

import contextlib
import datetime
import re
from typing import Any, Iterator

import uno

from .link import CONFIG

_NAMES = "|".join(CONFIG["functions"])
_CALL = CONFIG["call_pattern"]
_PREFIX = f"{CONFIG['service']}."
_LINKED_CALL = rf"\[\d+\]!({re.escape(_PREFIX)})?({_NAMES})\("
_UNBOUND = re.compile(
    rf"\"[^\"]*\"|'[^']*'|(?<![\w.])(?:_xludf\.|\[\d+\]!)?"
    rf"(?:{re.escape(_PREFIX)})?({_NAMES})(?=\()",
    re.IGNORECASE,
)
_FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA


def is_spreadsheet(document: Any) -> bool:
    service = "com.sun.star.sheet.SpreadsheetDocument"
    return hasattr(document, "supportsService") and bool(document.supportsService(service))


def days_to_first_day(document: Any) -> int:
    """How much later than usual the document's dates start: 1,462 in the 1904 date system."""
    first = document.getPropertyValue("NullDate")
    return (datetime.date(first.Year, first.Month, first.Day) - datetime.date(1899, 12, 30)).days


def shifted(cells: Any, days: int) -> Any:
    """A cell, or any nesting of cells, with these days added to each number."""
    if isinstance(cells, (list, tuple)):
        return [shifted(cell, days) for cell in cells]
    return cells + days if isinstance(cells, float) else cells


def _searches(document: Any, pattern: str) -> Iterator[tuple[Any, Any]]:
    """Each sheet's formula cells, with a search of them for `pattern`."""
    for sheet in document.Sheets:
        formulas = sheet.queryContentCells(_FORMULA_CELLS)
        if formulas.Count:
            search = formulas.createSearchDescriptor()
            search.SearchString, search.SearchRegularExpression = pattern, True
            yield formulas, search


def uses_our_functions(document: Any) -> bool:
    if any(cells.findFirst(search) is not None for cells, search in _searches(document, _CALL)):
        return True
    return any(re.search(_CALL, name.Content, re.IGNORECASE) for name in document.NamedRanges)


@contextlib.contextmanager
def untracked_edits(document: Any) -> Iterator[None]:
    """Keep the edits made inside from adding an undo step or marking the document modified."""
    modified = document.isModified()
    document.UndoManager.lock()
    try:
        yield
    finally:
        document.UndoManager.unlock()
        document.setModified(modified)


def bind_names(document: Any) -> None:
    """Resolve plain names, which Calc's .xlsx import leaves as #NAME?.

    A change to the defined names makes Calc compile all unresolved formulas again, and that pass
    does find them.
    """

    names, temporary = document.NamedRanges, "premium_binding_in_progress"
    with untracked_edits(document):
        for name in names:
            if (content := _bound(name.Content)) != name.Content:
                name.Content = content
        names.addNewByName(temporary, "0", uno.createUnoStruct("com.sun.star.table.CellAddress"), 0)
        names.removeByName(temporary)
        _restore_array_ranges(document)
        for cells, search in _searches(document, _LINKED_CALL):
            linked = cells.findAll(search)
            for cell in list(linked.Cells) if linked is not None else ():
                _unlink(cell)


def _restore_array_ranges(document: Any) -> None:
    """Make Calc find each array formula's range again.

    It forgets them when it compiles the formulas again, and would then save them wrongly.
    """
    for cells, search in _searches(document, r"^\{="):
        found = cells.findAll(search)
        for cell in found.Cells if found is not None else ():
            cell.Spreadsheet.createCursorByRange(cell).collapseToCurrentArray()


def _bound(formula: str) -> str:
    """Return the formula with our functions' plain names replaced by Calc's own for them."""
    return _UNBOUND.sub(lambda call: (_PREFIX + call[1]).upper() if call[1] else call[0], formula)


def _unlink(cell: Any) -> None:
    """Rewrite a call that Excel saved as [1]!NAME(...), which Calc does not resolve."""
    if not re.search(_LINKED_CALL, cell.Formula, re.IGNORECASE):
        return  # its array formula has been rewritten already
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    if cursor.getArrayFormula():
        cursor.setArrayFormula(_bound(cell.Formula[1:-1]))
    else:
        cell.Formula = _bound(cell.Formula)


def calculate_again(document: Any, cell: Any) -> None:
    """Recalculate one cell by entering its formula again, since UNO has no call for that."""
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    with untracked_edits(document):
        if cursor.getArrayFormula():
            cursor.setArrayTokens(cursor.getArrayTokens())
        else:
            cell.setTokens(cell.getTokens())
        cursor.getDataArray()
