"""When each claim happened, and a table of claims in which each column has one time."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Note, SuggestedSetting
from premium_addin.portfolio.views.observations import Observations, Periods
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.pricing_data.restatement import History
from premium_core.arrays import earlier_in_group, sums

_MOST_ROWS_AS_PERIODS = 100
_MOST_CLAIMS, _MOST_CELLS = 5000, 100_000
_MOST_CLAIMS_NEVER_POOLED = 100  # per risk, however many risks there are
_NAME_THE_PERIODS = SuggestedSetting("If a column has the periods", {"period": "COL"})


def periods_of(observations: Observations, notes: list[Note]) -> Periods | None:
    """Return the file's periods; or else its rows, if they could be periods; or else None."""
    if observations.periods is not None:
        return observations.periods
    if len(observations.columns) > _MOST_ROWS_AS_PERIODS:
        why = f"a risk has over {_MOST_ROWS_AS_PERIODS} claims"
    elif _is_sorted_by_amount(observations):
        why = "the claims are sorted by amount"
    else:
        notes += ["For the trend, each risk's rows were taken as periods.", _NAME_THE_PERIODS]
        return Periods(observations.columns, observations.column)
    notes += [f"No trended premium: there are no periods, and {why}.", _NAME_THE_PERIODS]
    return None


def _is_sorted_by_amount(observations: Observations) -> bool:
    steps = np.diff(observations.grid(observations.value), axis=1)
    return steps.shape[1] > 1 and bool((steps > 0).any() != (steps < 0).any())


def in_periods(observations: Observations, periods: Periods | None) -> Observations:
    """Give observations that have no periods of their own these, and a history by them."""
    if periods is None or observations.periods is not None:
        return observations
    sizes, count = observations.sizes(), len(periods.labels)
    totals = (
        sums(periods.place, x, count) for x in (sizes, sizes * np.nan_to_num(observations.value))
    )
    return replace(
        observations, periods=periods, history=History.of_periods(periods.labels, *totals)
    )


def timed_table(
    data: PricingInput, observations: Observations, most: int | None = None
) -> tuple[DataTable, bool]:
    """Return the claims with one period for each column, and whether they were pooled.

    A period gets as many columns as any risk has claims in it. If they are over `most`, each risk's
    claims of a period are pooled to their mean.
    """
    periods, effect = observations.periods, observations.cap_effect
    is_claim = ~np.isnan(observations.value)
    group, value, sizes = (
        observations.group[is_claim],
        observations.value[is_claim],
        observations.sizes()[is_claim],
    )
    labels, period = periods or Periods(["All"], np.zeros_like(observations.group))
    period, effect = period[is_claim], None if effect is None else effect[is_claim]
    cell = group * len(labels) + period
    place, widths = earlier_in_group(cell), np.ones(len(labels), dtype=np.intp)
    np.maximum.at(widths, period, place + 1)

    width = int(widths.sum())
    has_too_many_cells = width * len(observations.groups) > _MOST_CELLS
    is_pooled = width > (most or _MOST_CLAIMS) or (
        width > _MOST_CLAIMS_NEVER_POOLED and has_too_many_cells
    )
    if is_pooled:
        cells, pooled = np.unique(cell, return_inverse=True)
        if effect is not None:
            effect = sums(pooled, sizes * effect) / sums(pooled, sizes)
        value, sizes = sums(pooled, sizes * value) / sums(pooled, sizes), sums(pooled, sizes)
        (group, period), place = np.divmod(cells, len(labels)), np.zeros_like(cells)
        widths = np.ones_like(widths)
    of_column = np.repeat(np.arange(len(labels)), widths)
    columns = [labels[k] for k in of_column] if periods or is_pooled else observations.columns
    column = (np.cumsum(widths) - widths)[period] + place
    weight = sizes if is_pooled or observations.weight is not None else None
    table = data.table(
        Observations(
            observations.groups,
            group,
            columns,
            column,
            value,
            weight,
            history=observations.history,
            cap_effect=effect,
        )
    )
    note = "Each risk's claims of a period are pooled in this workbook, to their mean and number."
    notes = list(table.provenance.notes)
    if is_pooled:
        notes.append(note)
    provenance = replace(table.provenance, notes=notes)
    times = np.full(len(columns), 1.0 if periods else np.nan)
    times += of_column
    return replace(table, provenance=provenance, times=times), is_pooled
