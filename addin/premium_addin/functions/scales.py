"""The functions for bonus-malus scales."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Annotated

import numpy as np

import premium_core as core
from premium_addin.cells.block import Block
from premium_addin.cells.counts import numbers
from premium_addin.cells.results import Result, grid, table
from premium_addin.cells.scalars import number, whole_number, word_or_numbers
from premium_addin.functions.arguments import Column
from premium_addin.functions.counts import Rate, Shape, declare
from premium_addin.functions.declaration import Example, ReadAs, Sample
from premium_core.arrays import Floats

Rules = Annotated[
    Block,
    ReadAs(
        numbers,
        "Next year's level: a row per level, a column per number of claims, as BMS_RULES gives it.",
    ),
]
SecondRules = Annotated[
    Block | None,
    ReadAs(
        numbers,
        "The rules for a second kind of claim. A year with both kinds takes the worse level.",
    ),
]
SecondShare = Annotated[
    float | None, ReadAs(number, "The share of all claims that are of the second kind.")
]


def _line(block: Block) -> Floats:
    if not block.is_line:
        raise core.InputError(block.argument, "must be one row or one column")
    with block.located():
        return block.trimmed().ravel()


@contextmanager
def _tables(rules: Block, second: Block | None) -> Iterator[tuple[Floats, Floats | None]]:
    """Both tables of rules. A refusal of either names the cell."""
    with ExitStack() as stack:
        for block in filter(None, (rules, second)):
            stack.enter_context(block.located())
        yield rules.trimmed(), None if second is None else second.trimmed()


@declare(Example((6, 1, 2), 4.0, cell=(1, 3)))
def BMS_RULES(
    levels: Annotated[int, ReadAs(whole_number, "How many levels the scale has.")],
    bonus: Annotated[int, ReadAs(whole_number, "Levels down after a claim-free year.")],
    malus: Annotated[
        str | float | Block,
        ReadAs(
            word_or_numbers,
            'Levels up for each claim; "top" if any claim leads to the worst level; or a row of '
            "the levels up for one, two and more claims.",
        ),
    ],
) -> Result:
    """The rules of a bonus-malus scale: next year's level, with a row for each level from 0 (the
    best) and a column for each number of claims from 0. The last column means "or more"."""
    if not isinstance(malus, Block):
        return grid(core.bms_rules(levels, bonus, malus).astype(np.float64))
    steps = _line(malus)
    with malus.located(as_line=True):
        return grid(core.bms_rules(levels, bonus, steps).astype(np.float64))


@declare(Example((Sample("two_levels"), 2, 20, "Relativity"), 0.9523809524))
def BMS_SCALE(
    rules: Rules,
    shape: Shape,
    rate: Rate,
    item: Column = None,
    second_rules: SecondRules = None,
    second_share: SecondShare = None,
) -> Result:
    """Each bonus-malus level's long-run share of drivers and Norberg relativity, under the
    Poisson-gamma model without inflated counts. A table: Level, Share, Relativity, Linear
    relativity."""
    with _tables(rules, second_rules) as (first, second):
        scale = core.bms_scale(first, shape, rate, second_rules=second, second_share=second_share)
    return table(scale.columns(), item, may_be_blank={"Relativity"}, note=scale.note)


@declare(
    Example(
        (Sample("top_rules"), Sample("level_premiums"), 5, 2, 20, "Premium"),
        90.92970522,
        cell=(2, 1),
    )
)
def BMS_PATH(
    rules: Rules,
    premiums: Annotated[Block, ReadAs(numbers, "What each level pays, from level 0.")],
    start: Annotated[int, ReadAs(whole_number, "The level at which every driver begins.")],
    shape: Shape,
    rate: Rate,
    item: Column = None,
    years: Annotated[int, ReadAs(whole_number, "The last year to show. Default 30.")] = 30,
    second_rules: SecondRules = None,
    second_share: SecondShare = None,
) -> Result:
    """The mean premium of drivers who all enter a bonus-malus scale at one level, from year 0. A
    table: Year, Premium."""
    paid = _line(premiums)
    with _tables(rules, second_rules) as (first, second), premiums.located(as_line=True):
        path = core.bms_path(
            first, paid, start, shape, rate, years, second_rules=second, second_share=second_share
        )
    return table(path.columns(), item)
