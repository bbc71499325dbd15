"""Claim counts: ranges that broadcast against each other, and frequency tables."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

import numpy as np

from premium_addin.cells.block import Block
from premium_addin.cells.results import Result, grid
from premium_addin.cells.scalars import number
from premium_core import InputError
from premium_core.arrays import Floats
from premium_core.checks import refuse_where
from premium_core.counts.model import broadcast_shape

T = TypeVar("T")

# The core is given these in place of a blank cell (by default 0). Its result is then blanked.
_STAND_IN = {"years": 1.0}


def numbers(argument: str, cells: Any) -> Block:
    return Block.read(argument, cells).data()


def classes(argument: str, cells: Any) -> Block:
    """Read a range of claim counts, which may include an open class such as "4+"."""
    return Block.read(argument, cells, open_classes=True).data()


def elementwise(
    method: Callable[..., Floats], *blocks: Block, blank_year_zero: bool = False
) -> Result:
    """Call the core once for all cells. A blank row or column of the input stays blank.

    With `blank_year_zero`, it is also blank for claims in year 0, which cannot have happened.
    """
    arrays = {block.argument: block.numbers for block in blocks}
    blank = np.zeros(broadcast_shape(**arrays), dtype=bool)
    _refuse_half_filled(blocks, blank.shape)
    for block in blocks:
        if (missing := np.isnan(block.numbers)).any():
            blank |= missing
            arrays[block.argument] = np.where(
                missing, _STAND_IN.get(block.argument, 0.0), block.numbers
            )
    if blank.any() and "total" in arrays:
        arrays["total"] = np.where(blank & (arrays["counts"] == 0), 0.0, arrays["total"])
    if blank_year_zero and (impossible := (arrays["years"] == 0) & (arrays["counts"] > 0)).any():
        blank |= impossible
        arrays["years"] = np.where(impossible, arrays["years"].max(initial=1.0), arrays["years"])
    with ExitStack() as stack:
        for block in blocks:
            stack.enter_context(block.located())
        return grid(np.broadcast_to(method(**arrays), blank.shape), blank)


def _refuse_half_filled(blocks: tuple[Block, ...], shape: tuple[int, ...]) -> None:
    """Raise if a row is blank in only some arguments. It would drop out of a sum unnoticed."""
    main = blocks[0]
    if np.isnan(main.numbers).all() and main.numbers.size == 1:
        return  # a formula filled down past the end of the data
    for block in blocks:
        missing = np.isnan(block.numbers)
        if missing.size == 1 and missing.all():
            raise InputError(block.argument, "is required, but is blank")
        if block.shape == shape and missing.any():
            for other in blocks:
                if other.shape == shape:
                    rule = f"is blank, but {other.argument} is not"
                    with block.located():
                        refuse_where(block.argument, missing & ~np.isnan(other.numbers), rule)


def spans(argument: str, cells: Any) -> float | Block:
    """Read the time on risk: one number for all the counts, or a row or column of them."""
    block = numbers(argument, cells)
    return block if block.numbers.size > 1 else number(argument, block.cells[-1][-1])


def fit_table(
    method: Callable[..., T],
    counts: Block,
    policies: Block | None,
    years: float | Block,
    **options: Any,
) -> T:
    """Call the core on a table of policies by count, or on a list of counts."""
    beside = [block for block in (policies, years) if isinstance(block, Block)]
    for block in (counts, *beside):
        if not block.is_line:
            raise InputError(block.argument, "must be one row or one column")
    claims = counts.numbers.ravel()
    used = np.flatnonzero(~np.isnan(claims))
    options["years"] = years
    with ExitStack() as stack:
        for block in beside:
            options[block.argument] = _figure_for_each_count(counts, block)[used]
        for block in beside:
            stack.enter_context(block.located(rows=used, as_line=True))
        stack.enter_context(counts.located(rows=used, as_line=True))
        open_ended = counts.open_class is not None and bool(counts.open_class.any())
        if counts.open_class is not None and open_ended:
            is_open = counts.open_class.ravel()[used]
            start = claims[used][is_open].min()
            misplaced = np.where(is_open, claims[used] > start, claims[used] >= start)
            refuse_where(counts.argument, misplaced, "overlaps the open class", claims[used])
        return method(claims[used], open_ended=open_ended, **options)


def _figure_for_each_count(counts: Block, other: Block) -> Floats:
    claims, figures, name = counts.numbers.ravel(), other.numbers.ravel(), other.argument
    if len(figures) != len(claims):
        rule = f"needs a number for each of the {len(claims)} counts, found {len(figures)}"
        raise InputError(name, rule)
    with counts.located(as_line=True), other.located(as_line=True):
        unclassed = np.isnan(claims) & ~np.isnan(figures) & (figures != 0)
        refuse_where(counts.argument, unclassed, f"is blank, but has {name}")
        refuse_where(name, np.isnan(figures) & ~np.isnan(claims), "is blank; enter 0 for none")
    return figures
