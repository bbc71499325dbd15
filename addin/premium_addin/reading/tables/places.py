"""Where in the user's file a cell is, for notes and refusals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from premium_addin.reading.tables.fields import Field
from premium_addin.reading.tables.table import Table
from premium_core.arrays import Integers

_ROWS_SHOWN = 6


def row_list(numbers: Sequence[int]) -> str:
    listed = ", ".join(map(str, numbers[:_ROWS_SHOWN]))
    more = f" and {len(numbers) - _ROWS_SHOWN:,} more" if len(numbers) > _ROWS_SHOWN else ""
    noun = "rows" if len(numbers) > 1 else "row"
    return f"{noun} {listed}{more}"


@dataclass(frozen=True, eq=False)
class Places:
    """Describes a cell's place in words.

    A wide table's cells are numbered period by period, so cell k is in data row k % height.
    """

    table: Table
    periods_across: list[str]

    def rows(self, cells: Integers) -> str:
        numbers = self.table.sheet.number_of(cells % self.table.height + self.table.start)
        return row_list(np.unique(numbers).tolist())

    def cell(self, cell: int, one: Field) -> str:
        heading = one.heading(self.periods_across[cell // self.table.height] if one.is_wide else "")
        return f"{self.table.name}, {self.rows(np.array([cell]))}, column {heading}"
