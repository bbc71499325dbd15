"""Records as each risk's claims, single or as averages."""

import numpy as np

from premium_addin.notes import Check
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.portfolio.views.observations import Observations, Periods, numbered, timeline
from premium_core import InputError
from premium_core.arrays import Floats, combined


def amounts(records: Records, log: ReadLog) -> Observations:
    """Each risk's claims in time order.

    They are placed by period if no risk has two in one period, and otherwise numbered.
    """
    claims, sizes = _averages(records, log)
    group, is_missing = records.group.codes, np.isnan(claims)
    if np.count_nonzero(claims == 0) > np.count_nonzero(claims > 0):
        log.notes.append(Check("most rows hold 0, and each of them is priced as a claim of 0."))

    order, periods = np.flatnonzero(~is_missing), None
    if records.period is not None:
        labels, place = periods = Periods(*timeline(records, log.notes))
        if combined(group, place).max() + 1 == len(records):
            return Observations(
                records.group.texts, group, labels, place, claims, sizes, periods=periods
            )
        order = order[np.argsort(place[order], kind="stable")]
        periods = Periods(labels, place[order])
    in_order = *numbered(group[order]), claims[order], None if sizes is None else sizes[order]
    return Observations(records.group.texts, group[order], *in_order, periods=periods)


def _averages(records: Records, log: ReadLog) -> tuple[Floats, Floats | None]:
    """Each record's claim or average claim (NaN if it has none), and its number of claims."""
    tally = log.reconciliation
    if records.weight is None:
        tally.leave_out("no amount", records.tally(np.isnan(records.figures)))
        tally.close(None, float(np.nansum(records.figures)))
        return records.figures, None
    sizes, totals = records.weights(), records.totals()
    if lost := np.count_nonzero(totals[sizes == 0]):
        raise InputError("", f"{lost:,} row(s) have an amount, but their number of claims is 0")
    tally.leave_out("no claims", records.tally(sizes == 0))
    tally.close(float(sizes.sum()), float(totals.sum()))
    averages = totals / sizes if records.is_total else records.figures
    return np.where(sizes > 0, averages, np.nan), sizes
