"""Who pays more: the figures of an impact report."""

from typing import Any

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.quoting.quotes import Quotes
from premium_addin.reading.sources.sheet import Cells, encoded
from premium_addin.sheets import impact
from premium_addin.sheets.impact import HELD, TECHNICAL, Impact, Segments
from premium_core.arrays import Integers, sums

_EDGES = np.array([-0.5, -0.25, -0.15, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.25, 0.5])
_MOVERS, _MOST_LEVELS = 10, 42
_LONGEST_NUMBER = 15  # characters; a spreadsheet keeps no more digits
_MOST_CELLS_LISTED, _MOST_ROWS_LISTED = 5_000_000, 1_000_000


def workbook(quotes: Quotes) -> bytes:
    notes, size = list(quotes.notes), len(quotes.premiums)
    listed = None
    if size <= _MOST_ROWS_LISTED and size * (len(quotes.own_columns) + 4) <= _MOST_CELLS_LISTED:
        listed = _columns(quotes, np.arange(size))
    else:
        notes.append(
            "There are too many policies to list here. The command can print them all as CSV."
        )
    final = quotes.final
    if final.decimals is None:
        final = final.rounded_without_loss(quotes.levels, size)
    found = None if quotes.current is None else _impact(quotes)
    return impact.build(listed, found, (final, quotes.limits.minimum), notes)


def _impact(quotes: Quotes) -> Impact:
    """Total the renewed policies by size of change and by factor, and find the largest changes."""
    assert quotes.current is not None
    current, change = quotes.current, quotes.new_columns()["Change"]
    is_renewed = ~np.isnan(change)

    def segments(
        name: str, labels: list[str], codes: Integers, kept: Integers | None = None
    ) -> Segments:
        figures = (
            sums(codes[is_renewed], x[is_renewed], len(labels))
            for x in (np.ones(len(codes)), current, quotes.premiums, quotes.technical)
        )
        policies, before, after, technical = figures
        places = np.flatnonzero(policies) if kept is None else kept
        if len(places) > _MOST_LEVELS:
            places, name = (
                np.sort(np.argsort(-before)[:_MOST_LEVELS]),
                f"{name}: its {_MOST_LEVELS} largest",
            )
        columns = (x[places] for x in (policies, before, after, technical))
        return Segments(name, [labels[k] for k in places], *columns)

    names = [f"{edge:+.0%}".replace("+0%", "0%") for edge in _EDGES]
    bands = [f"under {names[0]}", *map("{} to {}".format, names, names[1:]), f"over {names[-1]}"]
    # A change that is exactly at a limit belongs to the band nearer to 0.
    size = np.searchsorted(_EDGES, np.nan_to_num(change) * (1 - 1e-9), side="right")
    smallest, largest = size[is_renewed].min(), size[is_renewed].max()
    # Many policies may be at the limit, so equal percentages are ordered by their amount.
    order = np.lexsort((np.abs(quotes.premiums - current), np.abs(change).round(9)))[::-1]
    rises, falls = (order[moved[order]][:_MOVERS] for moved in (change > 0, change < 0))
    return Impact(
        by_size=segments("Size of change", bands, size, np.arange(smallest, largest + 1)),
        by_factor=[
            segments(f.name, list(map(label_text, f.levels)), f.codes)
            for f in quotes.levels.values()
        ],
        movers=_columns(quotes, np.append(rises, falls)),
    )


def _columns(quotes: Quotes, rows: Integers) -> dict[str, list[Any]]:
    """Return these policies' own columns, the main ones first, then their new figures."""
    headings = dict.fromkeys([*quotes.main_headings, *quotes.own_columns])
    ours = {
        name: ["" if x != x else x for x in figures[rows].tolist()]
        for name, figures in (quotes.new_columns() | {TECHNICAL: quotes.technical}).items()
    }
    if quotes.is_held.any():
        ours[HELD] = np.where(quotes.is_held[rows], "yes", "").tolist()
    own = {
        f"{heading} (as read)" if heading in (TECHNICAL, HELD) else heading: _as_typed(
            quotes.own_columns[heading][rows]
        )
        for heading in headings
    }
    return own | ours


def _as_typed(cells: Cells) -> list[Any]:
    """Turn text into numbers, but only where the number reads the same. So 007 stays text."""

    def typed(cell: Any) -> Any:
        try:
            is_number = (
                isinstance(cell, str)
                and len(cell) <= _LONGEST_NUMBER
                and label_text(float(cell)) == cell
            )
        except ValueError:
            return cell
        return float(cell) if is_number and np.isfinite(float(cell)) else cell

    distinct, codes = encoded(cells)
    return list(np.array(list(map(typed, distinct)), dtype=object)[codes])
