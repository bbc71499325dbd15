"""Whole columns of a file as numbers or labels, by the rules for cells but in linear time."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from premium_addin.cells.numbers import NOT_A_NUMBER, Column, Decimal, read_open_class
from premium_addin.cells.text import is_blank, label_key, label_keys, label_text
from premium_addin.reading.sources.scanned import TextCells
from premium_addin.reading.sources.sheet import Cells, encoded
from premium_core.arrays import Floats, Integers, Mask, factorize
from premium_core.labels import encode

_PLAIN_CHARACTERS = b"0123456789.eE+-\n"
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")


def latest_marked(marked: Mask) -> Integers:
    """For each row, the nearest marked row at or above it."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), 0))


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of labels, as a code for each row. Labels with the same `label_key` share a code."""

    codes: Integers  # each row's place in `keys` and `texts`
    keys: list[str]  # the distinct labels, in the form in which they are compared
    texts: list[str]  # the same labels, as they were first typed

    @classmethod
    def of(cls, cells: Cells) -> "Labels":
        distinct, codes = encoded(cells)
        keys, merged = encode(label_keys(distinct))
        if len(keys) < len(distinct):
            distinct, codes = [distinct[k] for k in factorize(merged)[1].tolist()], merged[codes]
        texts = distinct if set(map(type, distinct)) <= {str} else map(label_text, distinct)
        return cls(codes, keys, list(map(str.strip, texts)))

    @classmethod
    def of_many(cls, cells: Cells) -> "Labels":
        """Like `of`, but faster for a column whose labels seldom repeat."""
        plain = cells.plain_texts() if isinstance(cells, TextCells) else None
        if plain is None:
            return cls.of(cells)
        texts, codes = plain
        joined = "\n".join(texts)
        return cls(codes, texts if joined == joined.lower() else joined.lower().split("\n"), texts)

    @classmethod
    def numbered(cls, codes: Integers, texts: list[str]) -> "Labels":
        """Labels from codes that are already known, and the text of each code."""
        return cls(codes, list(map(label_key, texts)), texts)

    def where(self, per_label: Iterable[bool]) -> Mask:
        """A mask of the rows, from a truth value for each distinct label."""
        marked = np.fromiter(per_label, dtype=bool)
        return marked[self.codes] if marked.any() else np.zeros(len(self.codes), dtype=bool)

    def blank(self) -> Mask:
        return np.equal(self.codes, self._blank_code)

    @cached_property
    def _blank_code(self) -> int:
        return self.keys.index("") if "" in self.keys else -1

    def with_blanks_as(self, text: str) -> "Labels":
        named = Labels.of(np.array([one or text for one in self.texts], dtype=object))
        return named.taken(self.codes)

    def filled_down(self) -> "Labels":
        """The labels with each blank filled from the label above it."""
        if self._blank_code < 0:
            return self
        return Labels(self.codes[latest_marked(~self.blank())], self.keys, self.texts)

    def carried_down(self, rows: Mask, inner: "Labels") -> "Labels | None":
        """The labels filled down if they are laid out as in a pivot table, or else None.

        A pivot table gives each label once, and the `inner` labels under it all differ.
        """
        blank = self.blank()
        if not (rows & blank).any() or (rows & inner.blank()).any():
            return None
        named = self.codes[~blank & (rows | inner.blank())]
        filled = self.filled_down()
        pairs = filled.codes[rows] * len(inner.keys) + inner.codes[rows]
        is_pivot = len(set(named)) == len(named) and len(set(pairs)) == len(pairs)
        return filled if is_pivot else None

    def taken(self, rows: Integers | Mask) -> "Labels":
        """The labels of some rows, with their codes unchanged. It is quicker than `at`."""
        return Labels(self.codes[rows], self.keys, self.texts)

    def at(self, rows: Integers | Mask) -> "Labels":
        """The labels of some rows, numbered again in order of appearance."""
        codes, firsts = factorize(chosen := self.codes[rows])
        if np.array_equal(chosen[firsts], np.arange(len(self.keys))):
            return Labels(codes, self.keys, self.texts)
        used = chosen[firsts].tolist()
        return Labels(codes, [self.keys[k] for k in used], [self.texts[k] for k in used])


class Numbers:
    """A column of numbers. It is read in two steps, as another column may show its decimal mark.

    The constructor finds `evidence`: the decimal mark that this column shows, if any. `settle` then
    fills in `values`, which is NaN where a cell is blank or `is_text` (neither blank nor a number).
    `is_open` marks the counts written like "4+".
    """

    def __init__(self, cells: Cells, *, open_classes: bool = False) -> None:
        self.cells = cells
        self.rules: dict[str, str] = {}
        self.is_text = np.zeros(len(cells), dtype=bool)
        self.is_open = np.zeros(len(cells), dtype=bool)
        self.texts = Column({})
        self._distinct, self._codes = encoded(cells)
        if plain := _plain_numbers(self._distinct):
            self.values, self._distinct = plain[0][self._codes], []
            self.evidence: Decimal | None = "point" if plain[1] else None
            return
        texts = [cell for cell in self._distinct if isinstance(cell, str) and not is_blank(cell)]
        starts = {text: read_open_class(text) for text in texts} if open_classes else {}
        self._starts = {text: start for text, start in starts.items() if start is not None}
        self.texts = Column.of(text for text in texts if text not in self._starts)
        self.evidence = (self.texts.evidence() or (None,))[0]

    @classmethod
    def added(cls, plus: Sequence["Numbers"], minus: Sequence["Numbers"]) -> "Numbers":
        """The sum of some settled columns, less others. It is blank where all of `plus` are."""
        total = cls(np.array([], dtype=object))
        signed = [*(part.values for part in plus), *(-part.values for part in minus)]
        values = np.nansum(signed, axis=0)
        is_blank = np.all([np.isnan(part.values) for part in plus], axis=0)
        total.cells = total.values = np.where(is_blank, np.nan, values)
        total.is_text = np.zeros(len(total.values), dtype=bool)
        total.is_open = np.any([part.is_open for part in plus], axis=0)
        return total

    def settle(self, fallback: Decimal | None) -> None:
        """Work out the values. `fallback` is the decimal mark to use if the column shows none."""
        if not self._distinct:
            return
        meanings, self.rules = self.texts.settle(fallback)
        meanings |= self._starts
        values = np.array(
            [meanings.get(c, np.nan) if isinstance(c, str) else c for c in self._distinct],
            dtype=np.float64,
        )
        blank = np.array([is_blank(cell) for cell in self._distinct], dtype=bool)
        self.is_text = (~np.isfinite(values) & ~blank)[self._codes]
        self.values = np.where(np.isfinite(values), values, np.nan)[self._codes]
        is_open = np.array([cell in self._starts for cell in self._distinct], dtype=bool)
        self.is_open = is_open[self._codes]

    def rule(self, place: int) -> str:
        """The rule that a cell of text breaks."""
        rule = self.rules.get(self.cells[place], NOT_A_NUMBER)
        if str(self.cells[place]).strip() == "-":
            return f"{rule} (enter 0 if a dash means none)"
        return rule


def _plain_numbers(texts: list[Any]) -> tuple[Floats, bool] | None:
    """The fast path for plain numbers: their values, and whether any has a decimal point.

    Return None if a text is anything else, or if every point could mark thousands, as in 1.234.
    """
    with contextlib.suppress(TypeError, ValueError):
        joined = "\n".join(texts).encode("ascii")
        if joined.translate(None, _PLAIN_CHARACTERS):
            return None
        has_point = b"." in joined
        if has_point and all(_MAYBE_THOUSANDS.fullmatch(text) for text in texts if "." in text):
            return None
        if b"\n\n" in b"\n" + joined + b"\n":
            texts = [text or "nan" for text in texts]
        values = np.fromiter(map(float, texts), np.float64, len(texts))
        return None if np.isinf(values).any() else (values, has_point)
    return None
