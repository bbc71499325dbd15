"""Tables whose headings are data (groups, claim counts or lags), turned into a row per cell."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from premium_addin.cells.numbers import read_number
from premium_addin.cells.text import label_key, total_of
from premium_addin.options import Options
from premium_addin.reading.sources.sheet import Cells, Sheet, chained, is_filled, require_size
from premium_addin.reading.tables.header import Header, is_numeric
from premium_addin.reading.tables.periods import are_periods, split_heading
from premium_addin.reading.tables.pivots import Headed, rebuilt
from premium_addin.reading.tables.vocabulary import (
    MEASURES,
    Role,
    kind_of,
    names_claim_count,
    names_duration,
    names_lag,
    strict_kind_of,
)

# A heading in two parts: at a bracket, at the last gap, or at the first.
_TWO_PARTS = (r"(.+?)\s*[(\[](.+)[)\]]", r"(.+?)\s*[-–_:./|]\s*(.+)", r"(.+) (\S+)", r"(\S+) (.+)")
_LAG, _UNNAMED_PERIOD = "Lag", "Period"
_NOT_YET = "", "0", "0.0", "NA", 0.0  # what may stand in a triangle's future cells
_MOST_LAG_DIGITS = 3  # four would be a year
_FEWEST_MEASURE_COLUMNS = 4  # two groups with two measures each
_OTHER_MAGNITUDE = 5  # columns so many times larger than others measure something else
_MOST_GAPS = 0.02  # the share of a triangle's cells that may be filled after an empty one


@dataclass(frozen=True)
class _Plan:
    """How to turn the columns across into rows."""

    kept: list[int]  # the columns that are repeated for each label
    name: str  # the heading of the new column of labels
    labels: list[str]  # the groups, counts or lags that the headings across stand for
    measures: dict[str, list[int]]  # for each new column of figures, its old column for each label


def melted(sheet: Sheet, header: Header, options: Options) -> Headed | None:
    """Turn headings that are data into a column of labels.

    Return None if the table is not of this kind, or if the user names one of the columns across.
    """
    if header.is_absent:
        return None
    table = _Headings(sheet, header, options)
    if options.kind == "counts":
        plan = table.counts_across() or table.groups_across()
    else:
        plan = table.lags_across() or table.measures_across() or table.groups_across()
    if plan is None or any(table.is_named(c) for run in plan.measures.values() for c in run):
        return None
    return _melt(sheet, header, plan, "Group" if options.kind == "counts" else _UNNAMED_PERIOD)


class _Headings:
    """A table's headings, with a method to recognise each layout that has data across.

    `named` are the headings by column, without those of totals. `keys` are the columns that label
    the rows: the periods, or the claim counts. `others` are the rest of `named`.
    """

    def __init__(self, sheet: Sheet, header: Header, options: Options) -> None:
        self.sheet, self.header, self.options = sheet, header, options
        self.named = {
            column: heading
            for column, heading in enumerate(header.headings)
            if heading and total_of(label_key(heading)) != ""
        }
        if options.kind == "counts":
            self.keys = [c for c, heading in self.named.items() if names_claim_count(heading)]
        else:
            self.keys = self._period_columns()
        self.others = [column for column in self.named if column not in self.keys]

    def _names_of(self, column: int) -> set[str]:
        """The names by which an option could refer to a column."""
        heading = self.header.headings[column] or _UNNAMED_PERIOD
        return {label_key(heading), str(column + 1), f"column {column + 1}"}

    def is_named(self, column: int) -> bool:
        """Whether an option refers to this column."""
        # A bare number among numbered headings is more likely a column's place than its heading.
        names = {label_key(name) for name in self.options.column_names()}
        names -= {label_key(self.options.period)} if self.keys else set()
        return bool(names & self._names_of(column))

    def _period_columns(self) -> list[int]:
        if self.options.period is not None:
            every = range(len(self.header.headings))
            return [c for c in every if label_key(self.options.period) in self._names_of(c)][:1]
        by_name = [c for c, heading in self.named.items() if kind_of(heading) is Role.PERIOD]
        by_name = [c for c in by_name if not self._is_lag(c)]
        if by_name or kind_of(self.header.headings[0]) or self._has_periods_across():
            return by_name
        keys = {label_key(cell) for cell in self.header.sample(self.sheet, 0)}
        return [0] if are_periods({key for key in keys if total_of(key) is None}) else []

    def _has_periods_across(self) -> bool:
        stems = [parts[0] for h in self.named.values() if (parts := split_heading(h))]
        return any(not stem or kind_of(stem) in (*MEASURES, Role.PERIOD) for stem in stems)

    def _is_lag(self, column: int, *, by_any_name: bool = False) -> bool:
        """Whether it is headed like 12, "12 months" or "Lag 1"."""
        heading = self.named[column]
        stem, number = split_heading(heading) or ("", "")
        is_duration = label_key(heading).startswith(number) and names_duration(stem)
        is_named = not stem or is_duration or by_any_name or names_lag(stem)
        return number.isdecimal() and len(number) <= _MOST_LAG_DIGITS and is_named

    def _has_row_per_key(self) -> bool:
        cells = self.header.sample(self.sheet, self.keys[0])
        return len(self.keys) == 1 and len(set(cells)) == len(cells)

    def _holds_numbers(self, columns: list[int]) -> bool:
        return all(self.header.holds_numbers(self.sheet, column) for column in columns)

    def groups_across(self) -> _Plan | None:
        """Recognise a column for each group, beside the periods, the claim counts or nothing."""
        headings = [self.named[column] for column in self.others]
        roles = [strict_kind_of(heading) for heading in headings]
        if len(headings) < 2 or not set(roles) <= {None, Role.GROUP}:
            return None
        numbered = [split_heading(heading) is not None for heading in headings]
        if self.keys:
            suits = self._has_row_per_key()
        elif self.options.kind == "amounts":
            suits = not any(n and not role for n, role in zip(numbered, roles, strict=True))
        else:
            suits = self.options.kind == "experience" and all(numbered) and None not in roles
        if not suits or not self._holds_numbers(self.others):
            return None
        measure = "Policies" if self.options.kind == "counts" else "Value"
        measure = "Exposure" if self.options.claims else measure
        return _Plan(self.keys, "Group", headings, {measure: self.others})

    def measures_across(self) -> _Plan | None:
        """Recognise several columns for each group, such as "Vans (paid)" and "Vans (cars)"."""
        columns = [c for c in self.others if total_of(label_key(self.named[c])) is None]
        if len(columns) < _FEWEST_MEASURE_COLUMNS or not self.keys or not self._has_row_per_key():
            return None
        for pattern in _TWO_PARTS:
            found = [re.fullmatch(pattern, self.named[column]) for column in columns]
            for order in ((1, 2), (2, 1)) if all(found) else ():
                pairs = [(parts[order[0]], parts[order[1]]) for parts in found if parts]
                plan = self._grid(dict(zip(pairs, columns, strict=True)), len(columns))
                if plan and self._holds_numbers(columns) and self._differ_in_kind(plan):
                    return plan
        return None

    def _grid(self, columns: dict[tuple[str, str], int], size: int) -> _Plan | None:
        """A plan from the columns by (group, measure), if every group has every measure."""
        groups = list(dict.fromkeys(group for group, _ in columns))
        measures: defaultdict[str, list[int]] = defaultdict(list)
        for measure in dict.fromkeys(measure for _, measure in columns):
            measures[measure] = [columns[g, measure] for g in groups if (g, measure) in columns]
        is_full = size == len(columns) == len(groups) * len(measures) and len(groups) > 1
        if not is_full or len(measures) < 2 or any(kind_of(g) in MEASURES for g in groups):
            return None
        return _Plan(self.keys, "Group", groups, dict(measures))

    def _differ_in_kind(self, plan: _Plan) -> bool:
        """Whether the plan's measures really are different measures, by heading or by figures.

        "Paid" and "Policies" are two measures of one group, but "North" and "South" are two groups.
        """
        names = set(map(label_key, self.options.column_names()))
        if any(kind_of(m) in MEASURES or label_key(m) in names for m in plan.measures):
            return True

        def figures(column: int) -> list[float]:
            readings = (read_number(str(cell)) for cell in self.header.sample(self.sheet, column))
            return [r.point or r.comma or 0.0 for r in readings if r.is_number] or [0.0]

        runs = [list(map(figures, run)) for run in plan.measures.values()]
        is_whole = {all(x % 1 == 0 for column in run for x in column) for run in runs}
        sizes = np.array([[np.mean(np.abs(column)) for column in run] for run in runs])
        return len(is_whole) > 1 or any(
            (_OTHER_MAGNITUDE * small < sizes).all(axis=1).any() for small in sizes
        )

    def counts_across(self) -> _Plan | None:
        """Recognise a row for each group, under the claim counts 0, 1, 2 and so on."""
        across = [
            c for c, heading in enumerate(self.header.headings) if heading and is_numeric(heading)
        ]
        labels = [self.header.headings[column] for column in across]
        if len(across) < 2 or label_key(labels[0]) != "0":
            return None
        return _Plan(list(range(across[0]))[-1:], "Claims", labels, {"Policies": across})

    def lags_across(self) -> _Plan | None:
        """Recognise a triangle: a row for each group and origin, shorter for the later origins."""
        across = [column for column in self.others if self._is_lag(column)]
        if (
            len(across) < 2
            and self.options.incremental is not None
            and self.options.lag in (None, _LAG)
        ):
            across = [column for column in self.others if self._is_lag(column, by_any_name=True)]
        if len(across) < 2 or not self.keys or self.options.kind != "experience":
            return None
        start = self.header.first_data_row
        cells = [self.sheet.columns[column][start:] for column in across]
        filled = np.array([[cell not in _NOT_YET for cell in column] for column in cells])
        kept = [column for column in self.named if column not in across]
        row_lengths = set(filled.sum(axis=0)) - {0}
        is_triangle = (filled[1:] & ~filled[:-1]).mean() < _MOST_GAPS and len(row_lengths) > 2
        if not (is_triangle or names_lag(self.named[across[0]]) or self.options.lag):
            return None
        lags = [parts[1] for column in across if (parts := split_heading(self.named[column]))]
        return _Plan(sorted({*kept, *self.keys}), _LAG, lags, {"Claim amount": across})


def _melt(sheet: Sheet, header: Header, plan: _Plan, unnamed: str) -> Headed:
    """Rebuild the table by the plan. `unnamed` heads a kept column that has no heading."""
    start, height = header.first_data_row, sheet.height - header.first_data_row
    require_size(height * len(plan.labels), len(plan.kept) + len(plan.measures))
    kept: dict[str, Cells] = {
        header.headings[c] or unnamed: np.tile(
            np.asarray(sheet.labels(c)[start:]), len(plan.labels)
        )
        for c in plan.kept
    }
    figures = {
        measure: np.asarray(chained([sheet.columns[column][start:] for column in columns]))
        for measure, columns in plan.measures.items()
    }
    is_empty = np.all([~is_filled(cells) for cells in (*figures.values(), *kept.values())], axis=0)
    if plan.name == _LAG:  # a triangle's future cells become blank rows
        is_empty = np.all([cells == "" for cells in figures.values()], axis=0)
        kept = {heading: np.where(is_empty, "", cells) for heading, cells in kept.items()}
    labels = np.where(is_empty, "", np.repeat(np.array(plan.labels, dtype=object), height))
    names = " and ".join(figures)
    note = f"The headings across were taken as {plan.name}, and their cells as {names}."
    long, headings = rebuilt(sheet, header, {**kept, plan.name: labels, **figures}, note)
    moved = {old: new for new, old in enumerate(plan.kept)}
    return long, replace(headings, moved=moved, lags=len(kept) if plan.name == _LAG else None)
