"""The yellow cells that an update carries over, and their writing into the next workbook.

A yellow cell is of one of three kinds. Those in `OPTIONS` go through the pricing, so that it prints
the premiums that the workbook shows. The data are read again. The rest are named here.
"""

from collections.abc import Callable, Mapping
from typing import Any

from premium_addin.cells.text import is_blank, label_key
from premium_addin.pricing_data.earlier import Key, Typed
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Grid

# By model: the defined name of each option's live cells.
OPTIONS: dict[str, dict[str, str]] = {
    "credibility": {
        "collective": "collective",
        "method": "estimator",
        "within": "within",
        "between": "between",
        "link": "link_overrides",
    },
    "robust": {
        "method": "criterion",
        "principle": "principle",
        "loss": "loss",
        "shape": "claim_shape",
        "prior_level": "fit_level",
        **{name: name for name in ("alpha_low", "alpha_high", "beta_low", "beta_high")},
    },
    "ebayes": {"c": "bound_c", "hyperprior": "hyperprior"},
    "bonus-malus": {name: name for name in ("base_premium", "linex", "estimator", "basis")},
    "tariff": {"fixed": "overrides"},
}
ON_PERIODS = "trend", "index", "effective", "ahead", "term", "developed"

IN_PLACE = (
    *("fixed_expense", "commission", "profit", "current_premium", "loaded", "loaded_method"),
    *("claims_handling", "large_loss_load", "premium_trend", "full_standard", "complement"),
    *("selected_change", "selection_reason", "average_premium", "weight_is_premium"),
    *("belief_mean", "belief_cv", "contamination", "contamination_mode", "epsilons"),
    *("bounds", "linex", "parameters", "typed_parameters", "table_claims", "table_years"),
    *("scale_levels", "scale_bonus", "scale_malus", "inflation_years"),
    *("iran_start", "iran_bodily_share", "iran_discounts", "iran_rules", "iran_bodily_rules"),
    *("range_level", "range_omega_0", "range_omega_1", "size_source", "size_mean", "size_cv"),
    *("drivers", "driver_years", "driver_claims", "driver_totals", "count_i", "count_j"),
)
_LEVELS, _RISKS = (("factors", "levels"),), (("groups",), ("risks",))
# The ranges whose cells follow their rows' labels, and the names that those labels may have.
BY_ROW: dict[str, tuple[tuple[str, ...], ...]] = {
    "overrides": _LEVELS,
    "reasons": _LEVELS,
    "current_rates": _LEVELS,
    "quote": (("quote_factors",),),
    "policy_levels": (("policy_factors",),),
    "current_premiums": _RISKS,
    "manual_rates": _RISKS,
    "omegas": (("car_types",),),
    "rate_level_factors": (("period_name",),),
}
CHOSEN = {"risk": "risks", "car_type": "car_types"}  # a row's No., and the labels that it counts
_PRICING_DECIDES = "overrides", "current_rates", "manual_rates"  # where it gives a figure

Read = Callable[[str], Grid]


def keys_of(name: str, read: Read) -> list[Key] | None:
    """Return the labels of a range's rows. None if the workbook has no such labels."""
    for names in BY_ROW[name]:
        if all(columns := [_line(read(one)) for one in names]):
            return [tuple(map(label_key, row)) for row in zip(*columns, strict=True)]
    return None


def rows_of(grid: Grid, count: int) -> Grid:
    """Return a range with a row for each of `count` labels, whether they run down or across."""
    is_across = len(grid) != count and len(grid[0]) == count
    return list(map(list, zip(*grid, strict=True))) if is_across else grid


def collect(read: Read) -> Typed:
    """Gather the cells from an earlier workbook."""
    in_place = {name: grid for name in IN_PLACE if (grid := read(name))}
    by_row, chosen = {}, {}
    for name in BY_ROW:
        if (grid := read(name)) and (keys := keys_of(name, read)):
            rows = zip(keys, rows_of(grid, len(keys)), strict=False)
            by_row[name] = {
                key: row for key, row in rows if any(key) and not all(map(is_blank, row))
            }
        elif grid:
            in_place[name] = grid
    for name, labels in CHOSEN.items():
        numbered: dict[Any, Any] = dict(enumerate(_line(read(labels)), 1))
        if (label := numbered.get(next(iter(_line(read(name))), None))) is not None:
            chosen[name] = (label_key(label),)
    return Typed(in_place, by_row, chosen)


def write(book: Book, typed: Typed, labels: Mapping[str, Grid]) -> None:
    """Type the cells into the new workbook. `labels` are those that it gets from formulas."""

    def read(name: str) -> Grid:
        return labels.get(name) or book.constants(name)

    for name, grid in typed.in_place.items():
        if (own := read(name)) and (len(own), len(own[0])) == (len(grid), len(grid[0])):
            book.overwrite(name, grid)
    for name, rows in typed.by_row.items():
        if (own := read(name)) and (keys := keys_of(name, read)):
            lines = rows_of(own, len(keys))
            is_open = [name not in _PRICING_DECIDES or is_blank(line[0]) for line in lines]
            merged = [
                rows.get(key, line) if may else line
                for key, line, may in zip([*keys, *[()] * len(lines)], lines, is_open, strict=False)
            ]
            book.overwrite(
                name, merged if lines is own else list(map(list, zip(*merged, strict=True)))
            )
    for name, key in typed.chosen.items():
        if key in (keys := [(label_key(label),) for label in _line(read(CHOSEN[name]))]):
            book.overwrite(name, [[keys.index(key) + 1]])


def _line(grid: Grid) -> list[Any]:
    return [cell for row in grid for cell in row]
