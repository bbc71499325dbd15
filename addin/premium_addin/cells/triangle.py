"""The `triangle` argument: an origin per row, and lags across."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import premium_core as core
from premium_addin.cells.block import Block
from premium_addin.cells.results import Result, table
from premium_addin.cells.text import is_blank
from premium_core import InputError
from premium_core.arrays import Floats
from premium_core.checks import Choices


@dataclass(frozen=True, eq=False)
class Triangle:
    block: Block

    @classmethod
    def read(cls, argument: str, cells: Any) -> "Triangle":
        block = Block.read(argument, cells).data()
        if np.isnan(block.numbers).all():
            raise InputError(argument, "has no amounts")
        if _are_lags(block.numbers[0]):
            raise InputError(argument, "its first row is a run of lags; leave it out")
        block.refuse_years()
        return cls(block)

    def developed(self, tail: float, item: str | None) -> Result:
        """Develop the claims, and return a table that lines up with the range.

        A column of labels to the left of the amounts names the origins.
        """
        block = self.block
        filled = np.asarray(~np.isnan(block.numbers).all(axis=1))
        rows = np.flatnonzero(filled)
        with block.located(rows=rows):
            found = core.develop_claims(block.numbers[rows], tail)
        columns = found.columns()
        if item is not None and Choices("item", *columns, "Note", "Link")(item) == "Link":
            return table({"Link": np.append(found.links, tail)}, item, may_be_blank={"Link"})
        labels = [
            block.cells[block.top + k][block.left - 1] if block.left else "" for k in rows.tolist()
        ]
        origins = [k + 1 if is_blank(text) else text for k, text in zip(rows, labels, strict=True)]
        return table(columns | {"Origin": origins}, item, filled=filled, note=found.note)


def _are_lags(row: Floats) -> bool:
    """Whether a row is a run of lags, such as 0, 1, 2 or 1, 2, 3 or 12, 24, 36."""
    lags = row[~np.isnan(row)]
    return len(lags) > 2 and any(
        np.array_equal(lags, step * np.arange(start, start + len(lags)))
        for step in (1, 3, 6, 12)
        for start in (0, 1)
    )
