"""Total, subtotal and other summary rows, which must not be priced as data."""

import re
from dataclasses import dataclass

import numpy as np

from premium_addin.cells.margins import names_margin, repeats_the_rest
from premium_addin.cells.text import is_blank, label_key, total_of
from premium_addin.reading.sources.sheet import Cells, may_be_words
from premium_addin.reading.tables.columns import Labels
from premium_addin.reading.tables.periods import is_year
from premium_core import InputError
from premium_core.arrays import Floats, Mask, combined, count_of

_ROWS_AT_EACH_END = 100
_TOTAL_HINT = re.compile("tot|sum|gesamt|ergebnis|جمع|مجموع")
_STATISTIC = re.compile(
    r"(?:weighted )?(?:average|avg|mean)\W*|median|m(?:in|ax)(?:imum)?|count|mittelwert"
    r"|durchschnitt|moyenne|میانگین"
)
_SUMMARY_HINT = re.compile(f"{_TOTAL_HINT.pattern}|{_STATISTIC.pattern}")
_UNLABELLED_ROWS_SEARCHED = 10_000
_FEWEST_ROWS_SUMMED = 6  # fewer might add up to another row by chance
_MANY_ROWS = 10  # of one class and period; without weights, fewer might be averages of the rest
_SIZE_OF_A_SUM = 1.5  # a sum of two rows or more is at least so many times a usual row
# Relative tolerances: for a sum, for one worked out from a rounded average, and for a row of means.
_EXACT, _ROUNDED, _NEAR_THE_MEAN = 1e-6, 2e-3, 0.01


@dataclass(frozen=True, eq=False)
class Body:
    """The rows under the headings, in the form needed to tell data from totals and notes."""

    columns: list[Cells]
    keys: list[Labels]  # the group and the period, where the table has them
    leading_column: Cells | None  # an unused column before the figures, which may name a total
    has_period: bool
    has_amount: Mask  # whether a row has a number among its values and weights
    claims: Floats  # per row, as amounts that add up
    weights: Floats | None
    factors: list[Labels]  # a tariff's rating factors, where a real level may be called Total
    unused: list[Cells]  # the columns without a role
    total_keys: frozenset[str] = frozenset()  # labels that the listing of claims shows to be totals

    def filled(self, row: int) -> list[object]:
        return [column[row] for column in self.columns if not is_blank(column[row])]

    def unlabelled(self) -> Mask:
        labels = [*self.keys, *self.factors]
        blanks = [np.zeros_like(self.has_amount), *(column.blank() for column in labels)]
        return np.asarray(np.any(blanks, axis=0))


def summary_rows(body: Body, rows: Mask) -> Mask:
    """Find the totals, subtotals and averages among `rows`, by their labels or their figures."""
    found = (
        _named_totals(body, rows)
        | _named_in_other_columns(body, rows)
        | _outline_headings(body, rows)
    )
    if body.has_period:  # a class may be called Average, but no period is
        found |= rows & body.keys[-1].where(
            map(bool, map(_STATISTIC.fullmatch, body.keys[-1].keys))
        )
    found |= _closing_statistics(body, rows & ~found)
    found |= _margins(body, rows & ~found & body.has_amount)
    return found | _sums_of_the_rest(body, rows & ~found & body.has_amount)


def _named_totals(body: Body, rows: Mask) -> Mask:
    """Find the rows whose group or period is a label such as "Total" or "North total"."""
    found = np.zeros_like(rows)
    for key in body.keys:
        if _TOTAL_HINT.search("\n".join(key.keys)):
            known = {"", *(label for labels in body.keys for label in labels.keys)}
            subjects = [
                total_of(label) if _TOTAL_HINT.search(label) else None for label in key.keys
            ]
            # "Total loss" may be a risk class: it must total something known, or lack a period.
            named = key.where(
                s is not None and bool({s, s.split(" ")[-1]} & known) for s in subjects
            )
            if not _are_like_the_rest(body, named & rows & ~body.unlabelled(), rows & ~named):
                found |= named
            found |= key.where(s is not None for s in subjects) & body.unlabelled()
    return found & rows


def _are_like_the_rest(body: Body, named: Mask, others: Mask) -> bool:
    """Whether rows that are called Total are a real class: many, and no larger than the others."""
    cells = count_of(*(key.codes[named] for key in body.keys))
    fewest = _MANY_ROWS * cells if body.weights is None else 2 * cells
    if not (cells and others.any()) or np.count_nonzero(named) < fewest:
        return False
    size = np.abs(body.claims) if body.weights is None else body.weights
    return bool(size[named].mean() < _SIZE_OF_A_SUM * size[others].mean())


def _named_in_other_columns(body: Body, rows: Mask) -> Mask:
    """Find the summary rows whose name, such as "Total", is in some other column.

    It may be in any column if the row lacks a label, and otherwise in the leading column.
    """

    def is_name(cell: object) -> bool:
        key = label_key(cell)
        return total_of(key) == "" or _STATISTIC.fullmatch(key) is not None

    found = np.zeros_like(rows)
    unlabelled = np.flatnonzero(rows & body.has_amount & body.unlabelled())
    for row in unlabelled[:_UNLABELLED_ROWS_SEARCHED].tolist():
        found[row] = any(map(is_name, body.filled(row)))
    if body.leading_column is not None and len(body.keys) < 2:
        worded = np.flatnonzero(rows & may_be_words(body.leading_column))
        leading = Labels.of(body.leading_column[worded])
        if _SUMMARY_HINT.search("\n".join(leading.keys)):
            found[worded] |= leading.where(map(is_name, leading.keys))
    return found


def _outline_headings(body: Body, rows: Mask) -> Mask:
    """Find an outline's subtotals: a group without a period, above periods without a group."""
    found = np.zeros_like(rows)
    if len(body.keys) == 2:
        no_group, no_period = (key.blank() for key in body.keys)
        found[:-1] = (~no_group & no_period)[:-1] & (no_group & ~no_period)[1:]
    return found & rows


def _closing_statistics(body: Body, rows: Mask) -> Mask:
    """Find the rows such as "Average" at the foot of a wide table.

    A class may have that name too, so raise unless one such row is the mean of the others.
    """
    found = np.zeros_like(rows)
    if body.has_period or not body.keys:
        return found
    group, data = body.keys[0], np.flatnonzero(rows & body.has_amount)
    for end in range(len(data) - 1, 1, -1):
        row, code = data[end], group.codes[data[end]]
        if not _STATISTIC.fullmatch(group.keys[code]) or np.count_nonzero(group.codes == code) > 1:
            break
        found[row] = True
    if found.any():
        mean = body.claims[rows & body.has_amount & ~found].mean()
        if not np.isclose(body.claims[found], mean, rtol=_NEAR_THE_MEAN).any():
            name = group.texts[group.codes[found.argmax()]]
            raise InputError(
                "", f'cannot tell if "{name}" is a group or a summary; rename or remove it'
            )
    return found


def _margins(body: Body, rows: Mask) -> Mask:
    """Find the rows with a level such as Total or All, or a blank one, that sum the other rows."""
    named, known, blank = np.zeros((3, len(rows)), dtype=bool)
    for factor in [*body.factors, *_unused_with_margins(body)]:
        named |= rows & factor.where(map(names_margin, factor.keys))
        known |= rows & factor.where(key in body.total_keys for key in factor.keys)
    for factor in body.factors:
        blank |= rows & factor.blank()
    for suspects in (named, named | blank):
        if suspects.any():
            figures = [
                x[rows] for x in (body.weights, body.claims) if x is not None and x[rows].any()
            ]
            if figures and repeats_the_rest(suspects[rows], *figures):
                return np.asarray(suspects)
    # A car with two covers is one car in their total, so the claims alone may add up.
    if np.count_nonzero(named) > 1 and repeats_the_rest(named[rows], body.claims[rows]):
        return np.asarray(named)
    return np.asarray(known)


def _unused_with_margins(body: Body) -> list[Labels]:
    """The unused columns that have a label such as Total near their top or bottom."""

    def names_one(cells: Cells) -> bool:
        ends = {*cells[:_ROWS_AT_EACH_END].tolist(), *cells[-_ROWS_AT_EACH_END:].tolist()}
        return any(names_margin(label_key(cell)) for cell in ends)

    return [Labels.of(cells) for cells in body.unused if names_one(cells)]


def _sums_of_the_rest(body: Body, rows: Mask) -> Mask:
    """Find a total by its figures alone, since it may have any name.

    It is the largest group or period, or else an unlabelled last row, if that equals the sum of all
    the other rows.
    """
    if not rows.any():
        return rows
    size = np.where(rows, np.abs(body.claims) if body.weights is None else body.weights, 0)
    for key in body.keys:
        largest = np.bincount(key.codes, size).argmax()
        if body.has_period and key is body.keys[-1] and is_year(key.keys[largest]):
            continue  # a growing portfolio's last year may equal all the years before it
        suspect = rows & (key.codes == largest)
        has_others = np.count_nonzero(np.bincount(key.codes[rows])) > 2
        # Without weights to agree as well, a few small rows might add up by chance.
        is_enough = body.weights is not None or (
            np.count_nonzero(rows & ~suspect) >= _FEWEST_ROWS_SUMMED
            and _is_one_per_label(body, suspect)
        )
        if has_others and is_enough and _adds_up(body, suspect, rows & ~suspect):
            return np.asarray(suspect)
    row = int(np.flatnonzero(rows)[-1])
    last = np.arange(len(rows)) == row
    if body.leading_column is not None:
        lacks_label = body.unlabelled()[row] or is_blank(body.leading_column[row])
    else:  # in a bare list no row has a label, so the sum must be of many
        lacks_label = body.unlabelled()[row] or (
            not body.keys and np.count_nonzero(size) > _FEWEST_ROWS_SUMMED
        )
    if (
        lacks_label
        and np.count_nonzero(rows) > 2
        and _adds_up(body, last, rows & ~last, loosely=True)
    ):
        return np.asarray(last)
    return np.zeros_like(rows)


def _is_one_per_label(body: Body, suspect: Mask) -> bool:
    """Whether the suspect rows are one for each group or period, as a total's are.

    A real class in a listing has many.
    """
    return bool(
        combined(*(key.codes[suspect] for key in body.keys)).max(initial=0) + 1 >= suspect.sum()
    )


def _adds_up(body: Body, suspect: Mask, others: Mask, *, loosely: bool = False) -> bool:
    """Whether the suspect rows equal the sum of the others. `loosely` compares only weights."""

    def agree(figures: Floats, tolerance: float) -> bool:
        total = figures[others].sum()
        return bool(total != 0 and abs(figures[suspect].sum() / total - 1) < tolerance)

    if body.weights is None:
        return agree(body.claims, _EXACT)
    # A total's average is usually rounded.
    return agree(body.weights, _EXACT) and (loosely or agree(body.claims, _ROUNDED))
