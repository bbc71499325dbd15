"""The `claims` argument: a row or a column is one risk, and a block has a risk in each row."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from premium_addin.cells.block import Block
from premium_addin.cells.portfolio import without_headings
from premium_addin.cells.results import Result, cell, grid
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Claims:
    """A range of claim amounts, with methods that call the core and lay out its results."""

    block: Block
    risks: Integers | None  # a block's rows that hold claims; None for one risk
    weights: Block | None = None  # how many claims each is an average of

    @classmethod
    def read(cls, argument: str, cells: Any) -> "Claims":
        return cls.of(Block.read(argument, cells), None)

    @classmethod
    def of(cls, block: Block, weights: Block | None) -> "Claims":
        """Drop the headings, check the other cells, and find the rows that hold claims."""
        if weights is None:
            block = block.data()
        else:
            block, weights = without_headings(block, weights)
            weights.refuse_text()
            block.refuse_text(excused=weights.numbers == 0)
        if block.is_line:
            return cls(block, None, weights)
        block.refuse_years()
        is_used = ~np.isnan(block.numbers)
        if weights is not None:
            is_used = (is_used | ~np.isnan(weights.numbers)) & (weights.numbers != 0)
        return cls(block, np.flatnonzero(is_used.any(axis=1)), weights)

    def _of_risks(self, block: Block) -> Floats:
        return block.numbers.ravel() if self.risks is None else block.numbers[self.risks]

    def apply(
        self, method: Callable[Concatenate[Floats, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Call the core on the risks that have claims."""
        if self.weights is not None:
            kwargs["weights"] = self._of_risks(self.weights)
        try:
            return method(self._of_risks(self.block), *args, **kwargs)
        except InputError:
            # Entered only on failure: a filled-down column makes this call thousands of times.
            with ExitStack() as stack:
                for block in filter(None, (self.block, self.weights)):
                    stack.enter_context(block.located(rows=self.risks, as_line=self.risks is None))
                raise

    @property
    def filled(self) -> Mask:
        """Which cells of a line hold a number."""
        return ~np.isnan(self.block.numbers.ravel())

    def apply_to_filled(self, method: Callable[[Floats], T]) -> T:
        """Call the core on a line's numbers, without its blanks."""
        if not self.filled.any():
            raise InputError(self.block.argument, "is required, but is blank")
        with self.block.located(rows=np.flatnonzero(self.filled), as_line=True):
            return method(self.block.numbers.ravel()[self.filled])

    def one_line(self) -> "Claims":
        """Return these claims, or raise if they are not a single row or column."""
        if self.risks is not None:
            rule = "must be one row or one column, found {} by {}"
            raise InputError(self.block.argument, rule.format(*self.block.shape))
        return self

    def per_risk(
        self, method: Callable[Concatenate[Floats, P], Any], *args: P.args, **kwargs: P.kwargs
    ) -> Result:
        """Call a method that gives one figure for each risk. A blank row's figure is blank."""
        figures = self.apply(method, *args, **kwargs)
        if self.risks is None:
            return cell(figures)
        is_blank = np.ones((self.block.shape[0], 1), dtype=bool)
        is_blank[self.risks] = False
        return self._lined_up(figures[:, None], is_blank)

    def per_claim(
        self, method: Callable[Concatenate[Floats, P], Floats], *args: P.args, **kwargs: P.kwargs
    ) -> Result:
        """Call a method that gives a figure for each claim, and keep the shape of the range."""
        figures, blank = self.apply(method, *args, **kwargs), np.isnan(self.block.numbers)
        if self.risks is None:
            return grid(figures.reshape(blank.shape), blank)
        return self._lined_up(figures, blank)

    def _lined_up(self, figures: Floats, blank: Mask) -> Result:
        """Put each risk's figures back in its own row of the range."""
        every_row = np.zeros(blank.shape)
        every_row[self.risks] = figures
        return grid(every_row, blank)
