"""Arguments that every family takes."""

from typing import Annotated

from premium_addin.cells.block import Block, Rows, as_rows
from premium_addin.cells.scalars import word
from premium_addin.functions.declaration import ReadAs

Column = Annotated[
    str | None,
    ReadAs(word, "A column's heading, to get that column alone. Blank: the whole table."),
]
Entry = Annotated[
    str | None,
    ReadAs(word, "A name from the result's list, to get that value alone. Blank: the whole list."),
]
Sizes = Annotated[
    Block | None,
    ReadAs(
        Block.read,
        "If the figures are averages, the number of observations behind each. Blank: 1 each.",
    ),
]
Groups = Annotated[
    Rows | None,
    ReadAs(
        as_rows,
        "A column with each row's group. Rows with the same label are one group. Blank: "
        "each row is a group, numbered from 1.",
    ),
]
