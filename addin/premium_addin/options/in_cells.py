"""An option's value as a person reads and types it in one cell."""

import re
from typing import Any

from premium_addin.cells.text import is_blank, label_text
from premium_addin.options.declared import DECLARED, Options
from premium_addin.options.values import ColumnList, Columns, Pairs


def cell_of(options: Options, name: str) -> Any:
    """Return the cell for one option, which is "" if it is not given."""
    written = options.as_written().get(name, "")
    if isinstance(written, bool):
        return "yes" if written else "no"
    if not (marks := _separators(name)) or written == "":
        return written
    items = written if isinstance(written, list) else [str(written)]
    is_unclear = re.compile(f'[{marks}]|^"').search
    return f"{marks[0]} ".join(_quoted(one) if is_unclear(one) else one for one in items)


def value_of(name: str, cell: Any) -> Any:
    """Return what a cell gives for one option, as `Options.changed` takes it. None if blank."""
    if is_blank(cell):
        return None
    if not (marks := _separators(name)):
        return cell
    items = re.findall(
        rf'\s*(?:"((?:[^"]|"")*)"\s*(?=[{marks}]|$)|([^{marks}]+))', label_text(cell)
    )
    return list(filter(None, (inner.replace('""', '"') or bare.strip() for inner, bare in items)))


def hint_of(name: str) -> str:
    return DECLARED[name].help.replace("May be repeated.", "Put ; between several.")


def _separators(name: str) -> str:
    """The marks that may stand between an option's items, the usual one first."""
    values = DECLARED[name].values
    if isinstance(values, ColumnList):
        return ",،;؛"
    return ";؛" if isinstance(values, Columns | Pairs) else ""


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
