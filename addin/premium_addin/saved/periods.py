"""A saved workbook's Periods sheet, read from its constants and inputs."""

import math
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from premium_addin.cells import scalars
from premium_addin.cells.block import Rows
from premium_addin.cells.text import is_blank, label_key, label_text
from premium_addin.pricing_data.restatement import NEXT, Restatement
from premium_addin.sheets.restating import periods as sheet
from premium_addin.timeline.axis import Timeline
from premium_addin.timeline.dates import Calendar, day_number, written_date
from premium_addin.timeline.periods import Period
from premium_core import InputError
from premium_core.arrays import Floats
from premium_core.checks import number

_SETTINGS_ROWS = 6


@dataclass(frozen=True, eq=False)
class SavedPeriods:
    """What the user has typed on the sheet, and the capped claims that it restates."""

    restatement: Restatement
    claims: Floats

    @classmethod
    def read(cls, rows: Rows, book: str) -> "SavedPeriods":
        name = f"{book}, {sheet.SHEET}"
        columns, settings = _columns(rows, name), _settings(rows, name)

        def figures(heading: str, **bounds: float) -> Floats:
            cells = columns.get(heading, [""] * len(columns[sheet.NAME]))
            return np.array([_figure(f"{name}, {heading}", cell, **bounds) for cell in cells])

        def setting(key: str, **bounds: float) -> float | None:
            found = _figure(f"{name}, {sheet.SETTINGS[key]}", settings[key], **bounds)
            return None if math.isnan(found) else found

        is_used = figures(list(columns)[2]) > 0
        count = int(np.flatnonzero(is_used).max(initial=0)) + 1
        index = figures(sheet.INDEX, above=0)
        labels = list(map(label_text, columns[sheet.NAME][:count]))
        effective, first = (_day(name, settings[key]) for key in ("effective", "first_day"))
        periods = []
        if first is not None:
            calendar, step = first[1], int(setting("period_months", at_least=1) or 12)
            start = calendar.month(first[0])
            periods = [Period(calendar, start + k * step, step) for k in range(count)]
        elif effective:
            raise InputError(name, "needs the day on which the first period starts")
        restatement = Restatement(
            Timeline(labels, np.arange(count), periods),
            is_used[:count],
            np.nan_to_num(figures(sheet.DEVELOPED, above=0), nan=1.0)[:count],
            figures(sheet.MIDDLES)[:count],
            index[: np.flatnonzero(~np.isnan(index)).max(initial=-1) + 1],
            setting("trend", above=-1),
            setting("ahead"),
            effective[0] if effective else None,
            setting("policy_term", above=0) or Restatement.term,
        )
        claims = np.nan_to_num(figures(sheet.CLAIMS)) + np.nan_to_num(figures(sheet.CAP))
        return cls(restatement, claims[:count])

    @property
    def is_restating(self) -> bool:
        found = self.restatement
        return found.trend is not None or bool(len(found.index) or (found.developed != 1).any())

    def restated_total(self) -> float:
        found = self.restatement
        return float((self.claims * found.factors() / found.developed)[found.is_used].sum())

    def options(self) -> dict[str, Any]:
        """The changes to a pricing's options that would restate its claims in this way."""
        found, timeline = self.restatement, self.restatement.timeline
        is_dated = found.effective is not None
        is_ahead = (
            not is_dated and found.ahead != 1 and (found.trend is not None or len(found.index))
        )

        def label(place: int) -> str:
            return (
                NEXT
                if place == found.last + 1 and not timeline.periods
                else timeline.name_of(place)
            )

        def pairs(figures: Floats, usual: float, spec: str) -> list[tuple[str, str]]:
            every = enumerate(figures.tolist())
            return [
                (label(k), spec.format(x)) for k, x in every if x != usual and not math.isnan(x)
            ]

        return {
            "trend": found.trend,
            "index": pairs(found.index, math.nan, "{:.15g}"),
            "developed": pairs(100 * found.developed, 100, "{:.14g}%"),
            "effective": timeline.calendar.text(found.effective or 0) if is_dated else None,
            "ahead": found.ahead if is_ahead else None,
            "term": None if found.term == Restatement.term else found.term,
        }


def _columns(rows: Rows, name: str) -> dict[str, list[Any]]:
    """The table's columns by heading, down to its last row."""
    for top, row in enumerate(rows):
        if {sheet.NAME, sheet.INDEX, sheet.MIDDLES} <= set(row):
            last = row.index(sheet.MIDDLES)
            body = list(takewhile(lambda cells: not is_blank(cells[last]), rows[top + 1 :]))  # noqa: B023
            return {h: [cells[k] for cells in body] for k, h in enumerate(row) if not is_blank(h)}
    raise InputError(name, "has lost its headings")


def _settings(rows: Rows, name: str) -> dict[str, Any]:
    """Each setting's cell, which is under its label."""
    under = {
        label_key(label): cell
        for row, below in pairwise(rows[:_SETTINGS_ROWS])
        for label, cell in zip(row, below, strict=True)
        if isinstance(label, str)
    }
    if not under.keys() >= set(map(label_key, sheet.SETTINGS.values())):
        raise InputError(name, "has lost the labels of its settings")
    return {key: under[label_key(label)] for key, label in sheet.SETTINGS.items()}


def _figure(name: str, cell: Any, **bounds: float) -> float:
    return math.nan if is_blank(cell) else number(name, scalars.number(name, cell), **bounds)


def _day(name: str, cell: Any) -> tuple[float, Calendar] | None:
    if is_blank(cell):
        return None
    date = written_date(label_text(cell))
    if date is None or math.isnan(day := day_number(date)):
        raise InputError(name, f'must have dates such as 2026-01-01, found "{label_text(cell)}"')
    return day, Calendar.of_year(date.year)
