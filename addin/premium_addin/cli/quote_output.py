"""Rated policies on standard output, with their own cells as they were typed."""

import io
import re
import sys
from typing import Any

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.cli import output
from premium_addin.quoting.quotes import Quotes
from premium_addin.reading.sources.sheet import Cells, encoded

_ROWS_IN_A_TABLE, _COLUMNS_IN_A_TABLE = 20, 8
_ROWS_AT_ONCE = 100_000
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d+)?")
_NEEDS_CARE = re.compile(r'[",;\t\r\n]|\0[=+@-]')


def show(quotes: Quotes, form: str) -> None:
    if form == "csv":
        _print_csv(quotes)
        return
    rows = slice(_ROWS_IN_A_TABLE if form == "table" else None)
    is_too_wide = form == "table" and len(quotes.own_columns) > _COLUMNS_IN_A_TABLE
    own = {
        heading: list(map(label_text, quotes.own_columns[heading][rows].tolist()))
        for heading in (quotes.main_headings if is_too_wide else quotes.own_columns)
    }
    output.show(own | {name: figures[rows] for name, figures in quotes.new_columns().items()}, form)
    if is_too_wide or (form == "table" and len(quotes.premiums) > _ROWS_IN_A_TABLE):
        output.note("That is an extract. For every policy and column, add --format csv.")


def _print_csv(quotes: Quotes) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    new = quotes.new_columns()
    print(",".join(map(output.csv_text, [*quotes.own_columns, *new])))
    for start in range(0, len(quotes.premiums), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        columns = [_csv_cells(cells[rows]) for cells in quotes.own_columns.values()]
        columns.append(
            output.csv_numbers(np.column_stack([figures[rows] for figures in new.values()]))
        )
        print("\n".join(map(",".join, zip(*columns, strict=True))))
    sys.stdout.flush()


def _csv_cells(cells: Cells) -> list[Any]:
    """Return the cells as CSV text. A number such as -5 is not escaped as a formula would be."""
    distinct, codes = encoded(cells)
    texts = distinct if set(map(type, distinct)) <= {str} else list(map(label_text, distinct))
    if _NEEDS_CARE.search("\0" + "\0".join(texts)):
        texts = [text if _NUMBER.fullmatch(text) else output.csv_text(text) for text in texts]
    return list(np.array(texts, dtype=object)[codes].tolist())
