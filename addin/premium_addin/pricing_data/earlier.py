"""What an updated workbook takes from the one before it: typed cells, and figures to compare."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Key = tuple[str, ...]  # a row's labels, such as a factor and a level


class Figures(NamedTuple):
    """A workbook's results, row by row."""

    indicated: Mapping[Key, float]
    selected: Mapping[Key, float]
    # A tariff's loaded premiums on this time's policies: as fitted, and as selected.
    totals: tuple[float, float] | None = None


@dataclass(frozen=True)
class Typed:
    """The yellow cells that no option stands for, by their defined names."""

    in_place: Mapping[str, list[list[Any]]] = field(default_factory=dict)
    by_row: Mapping[str, Mapping[Key, list[Any]]] = field(default_factory=dict)
    chosen: Mapping[str, Key] = field(default_factory=dict)  # rows that a cell names by their No.


@dataclass(frozen=True)
class Earlier:
    name: str
    typed: Typed
    figures: Figures | None = None  # None if it showed no premiums
    on_new_data: Figures | None = None  # by last time's assumptions, if they have since changed
    remark: str = ""
