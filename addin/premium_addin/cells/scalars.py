"""Arguments of one cell."""

import math
from typing import Any

from premium_addin.cells.block import Block, as_rows, is_omitted
from premium_addin.cells.text import is_error, is_heading, label_text, shown
from premium_core import InputError, checks


def number(argument: str, cells: Any) -> float:
    if type(cells) is float and math.isfinite(cells):
        return cells
    block = Block.read(argument, _one_cell(argument, cells))
    block.refuse_text()
    return float(block.numbers[0, 0])


def whole_number(argument: str, cells: Any) -> int:
    return checks.whole_number(argument, number(argument, cells))


def word(argument: str, cells: Any) -> str:
    cell = _one_cell(argument, cells)
    if not isinstance(cell, str):
        return shown(cell)
    if is_error(cell):
        raise InputError(argument, f"must be a word, found {shown(cell)}")
    return label_text(cell)


def word_or_number(argument: str, cells: Any) -> str | float:
    cell = _one_cell(argument, cells)
    try:
        return number(argument, cell)
    except InputError:
        if not is_heading(cell):
            raise
        return word(argument, cell)


def word_or_numbers(argument: str, cells: Any) -> str | float | Block:
    rows = as_rows(argument, cells)
    is_one_cell = len(rows) == len(rows[0]) == 1
    return word_or_number(argument, cells) if is_one_cell else Block.read(argument, cells).data()


def _one_cell(argument: str, cells: Any) -> Any:
    if is_omitted(cells):
        raise InputError(argument, "is required, but is blank")
    if type(cells) is str:
        return cells
    rows = as_rows(argument, cells)
    if len(rows) > 1 or len(rows[0]) > 1:
        raise InputError(argument, f"must be one cell, found {len(rows)} by {len(rows[0])}")
    if isinstance(rows[0][0], list | tuple):
        raise InputError(argument, "must be one cell, found a list inside it")
    return rows[0][0]
