"""The ranges of TARIFF_FIT and TARIFF_PREMIUM, which are read together."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

import premium_core as core
from premium_addin.cells.block import Block
from premium_addin.cells.factors import Labelled, as_found, as_numbers, blanks, in_rows
from premium_addin.cells.margins import names_margin, repeats_the_rest
from premium_addin.cells.results import Result, grid
from premium_addin.cells.text import is_blank, label_key
from premium_core import InputError
from premium_core.arrays import Floats
from premium_core.tariff.bands import ends_of
from premium_core.tariff.factors import Factor, needs_bands, quoted
from premium_core.tariff.interactions import split_name
from premium_core.tariff.rates import RateTable


def fit(
    values: Block,
    weights: Block,
    factors: Labelled,
    groups: Labelled | None,
    fixed: Labelled | None,
    **options: Any,
) -> "core.Tariff":
    """Check TARIFF_FIT's ranges against each other, and fit the tariff to the labelled rows."""
    ranges = list(filter(None, (factors, groups)))
    heights = {"weights": weights.shape[0]} | {one.argument: one.height for one in ranges}
    for argument, height in heights.items():
        if height != values.shape[0]:
            rule = f"must have the {values.shape[0] + 1} rows of values, heading and all"
            raise InputError(argument, f"{rule}; found {height + 1}")
    if groups and len(groups.names) > 1:
        raise InputError("groups", f"must be one column, found {len(groups.names)}")
    weights.refuse_text()
    values.refuse_text(excused=weights.numbers == 0)
    x, w = values.numbers[:, 0], weights.numbers[:, 0]
    has_data = ~(np.isnan(x) & np.isnan(w)) & (w != 0)

    columns, is_labelled = [], np.ones(len(x), dtype=bool)
    pairs = {name: split_name(name, factors.names.values()) for name in factors.names.values()}
    for labelled in ranges:
        for place, name in labelled.names.items():
            if labelled is factors and pairs[name]:  # its levels follow from its two factors'
                continue
            columns.append(factor := labelled.factor(place))
            if (unlabelled := blanks(factor) & has_data).any():
                raise labelled.refusal("is blank, but its row is not", unlabelled, place)
            is_labelled &= ~blanks(factor)
    _refuse_margins(factors, columns, np.nan_to_num(x), np.nan_to_num(w))
    rows = np.flatnonzero(is_labelled)
    columns = [in_rows(factor, rows) for factor in columns]
    grouped = columns.pop() if groups else None
    named = {f.name: n if needs_bands((n := as_numbers(f)).levels) else f for f in columns}
    with values.located(rows=rows), weights.located(rows=rows):
        return core.tariff_fit(
            x[rows],
            w[rows],
            named,
            groups=grouped,
            interactions=list(filter(None, pairs.values())),
            fixed=_fixed_relativities(fixed, named) if fixed else None,
            **options,
        )


def _fixed_relativities(
    table: Labelled, factors: dict[str, Factor]
) -> dict[str, dict[Hashable, float]]:
    """The relativities to hold, by factor and level, spelled as the policies spell them."""
    names = {label_key(name): name for name in factors}
    held: dict[str, dict[Hashable, float]] = {}
    for row, name, level, relativity in _rows(table):
        name = names.get(label_key(name), name)
        levels = {label_key(one): one for one in factors[name].levels} if name in factors else {}
        level = levels.get(label_key(level), level)
        if level in held.setdefault(name, {}):
            raise InputError(table.argument, "holds a level twice", (row + 1,))
        held[name][level] = relativity
    return held


def _refuse_margins(labelled: Labelled, factors: list[Factor], x: Floats, w: Floats) -> None:
    """Raise if some rows are subtotals of the others. `x` are values and `w` weights."""
    marks = [np.array([names_margin(label_key(k)) for k in f.levels])[f.codes] for f in factors]
    named = np.asarray(np.any(marks, axis=0))
    with np.errstate(all="ignore"):
        if named.any() and repeats_the_rest(named, w, w * x):
            rule = "is a total, which would count twice; leave out all such rows"
            raise InputError(labelled.argument, rule, (int(named.argmax()) + 1,))


def _rows(table: Labelled) -> Iterator[tuple[int, Any, Any, float]]:
    """Yield the row number, factor, level and relativity of each filled row of a rate table."""
    name_at, level_at, rate_at = (
        _column(table, name) for name in ("Factor", "Level", "Relativity")
    )
    names, levels = table.factor(name_at), table.factor(level_at)
    rates = Block.read(table.argument, [[cell] for cell in table.columns[rate_at]]).numbers[:, 0]
    is_blank_row = blanks(names) & blanks(levels) & list(map(is_blank, table.columns[rate_at]))
    if (faulty := ~is_blank_row & ~(rates > 0)).any():
        found = as_found(table.columns[rate_at][int(faulty.argmax())])
        raise table.refusal(f"must be a relativity above 0, found {found}", faulty, rate_at)
    for row in np.flatnonzero(~is_blank_row).tolist():
        yield (
            row,
            names.levels[names.codes[row]],
            levels.levels[levels.codes[row]],
            float(rates[row]),
        )


def read_rates(argument: str, cells: Any) -> RateTable:
    """Read a table with the columns Factor, Level and Relativity, such as TARIFF_FIT returns.

    A factor with a figure in the column Z is a group, which was priced by credibility.
    """
    table = Labelled.read(argument, cells)
    base, groups, z_at = None, set(), table.place_of("Z")
    relativities: dict[str, dict[Hashable, float]] = {}
    for row, name, level, relativity in _rows(table):
        if base is None and level == "" and label_key(name) == "base":
            base = relativity
        elif name == "" or level == "" or level in relativities.setdefault(name, {}):
            rule = "needs a factor and a level, which no other row has"
            raise InputError(argument, rule, (row + 1,))
        else:
            relativities[name][level] = relativity
            if z_at is not None and not is_blank(table.columns[z_at][row]):
                groups.add(name)
    if base is None:
        raise InputError(argument, 'needs a row "Base", with the base premium as its Relativity')
    return RateTable(base, relativities, frozenset(groups))


def _column(table: Labelled, name: str) -> int:
    if (place := table.place_of(name)) is None:
        raise InputError(table.argument, f'must start with its heading row, which has "{name}"')
    return place


def premiums(rates: RateTable, factors: Labelled) -> Result:
    """Each policy's premium, as a column that lines up with the rows. A blank row stays blank."""
    headings = [*map(str, rates.relativities), *factors.names.values()]
    needed = (column for name in rates.relativities for column in rates.columns_for(name, headings))
    places = {name: factors.place_of(name) for name in needed}
    if missing := [name for name, place in places.items() if place is None]:
        raise InputError("factors", f"has no column {quoted(missing[0])}, which the tariff needs")
    wanted = {name: k for name, k in places.items() if k is not None} or {"": min(factors.names)}
    columns = {name: factors.factor(place) for name, place in wanted.items()}
    is_blank_row = np.all([blanks(factor) for factor in columns.values()], axis=0)
    for row in np.flatnonzero(is_blank_row).tolist():
        is_blank_row[row] = all(is_blank(column[row]) for column in factors.columns)
    rows = np.flatnonzero(~is_blank_row)
    for name, factor in columns.items():
        if (unlabelled := blanks(factor) & ~is_blank_row).any():
            raise factors.refusal("is blank, but its row is not", unlabelled, wanted[name])
        columns[name] = _as_the_tariff_spells(name, in_rows(factor, rows), rates)
    figures = np.zeros((factors.height, 1))
    try:
        figures[rows, 0] = rates.premium(columns)
    except InputError as error:
        place = tuple(int(rows[row]) + 1 for row in error.position)
        raise InputError(error.argument, error.rule, place) from None
    column = grid(figures, is_blank_row[:, None])
    return column if isinstance(column, list) else [[column]]


def _as_the_tariff_spells(name: str, factor: Factor, rates: RateTable) -> Factor:
    """The factor with its levels spelled as in `rates`, or as numbers if those are bands."""
    known = {label_key(level): level for level in rates.relativities.get(name, ())}
    levels = [known.get(label_key(level), level) for level in factor.levels]
    spelled = Factor.in_order(name, levels, factor.codes)
    return as_numbers(spelled) if any(map(ends_of, known.values())) else spelled
