"""The portfolio as each risk's claims, single or as averages."""

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio.model import Portfolio
from premium_addin.portfolio.views.history import history
from premium_addin.portfolio.views.observations import Observations, Periods, numbered
from premium_core import InputError
from premium_core.arrays import Floats, count_of


def amounts(portfolio: Portfolio, options: Options) -> Observations:
    """Each risk's claims in time order.

    They are placed by period if no risk has two in one period, and otherwise numbered.
    """
    claims, sizes = _averages(portfolio)
    groups, group = portfolio.exposures.group.texts, portfolio.exposures.group.codes
    if np.count_nonzero(claims == 0) > np.count_nonzero(claims > 0):
        portfolio.notes.append(
            Check("most rows hold 0, and each of them is priced as a claim of 0.")
        )
    order, periods = np.flatnonzero(~np.isnan(claims)), None
    effect, by_period = portfolio.claims.cap_effect, history(portfolio)
    if portfolio.timeline and (place := portfolio.exposures.place) is not None:
        labels = portfolio.timeline.labels
        if count_of(group, place) == len(group):
            return Observations(
                groups,
                group,
                labels,
                place,
                claims,
                sizes,
                periods=Periods(labels, place),
                history=by_period,
                cap_effect=effect,
                volume=_volume(portfolio, claims),
            )
        order = order[np.argsort(place[order], kind="stable")]
        periods = Periods(labels, place[order])
    in_order = *numbered(group[order]), claims[order], None if sizes is None else sizes[order]
    effect = None if effect is None else effect[order]
    return Observations(
        groups, group[order], *in_order, periods=periods, history=by_period, cap_effect=effect
    )


def _volume(portfolio: Portfolio, claims: Floats) -> Floats | None:
    """The exposure behind each period's total, if an unused column gives it."""
    mapping, exposures = portfolio.mapping, portfolio.exposures
    columns = mapping.unused_columns.get("exposure", [])
    if len(columns) != 1 or exposures.is_measured:
        return None
    volume = np.where(np.isnan(claims), 0.0, mapping.unused_values(columns[0], exposures.cell))
    if not (volume[claims > 0] > 0).all() or not (volume >= 0).all():
        return None
    portfolio.notes.append(
        f"The suggested trend is per unit of {columns[0]}, and so net of growth."
    )
    return volume


def _averages(portfolio: Portfolio) -> tuple[Floats, Floats | None]:
    """Each record's claim or average claim (NaN if it has none), and its number of claims."""
    exposures, claims, ledger = portfolio.exposures, portfolio.claims, portfolio.ledger
    sizes, is_empty = exposures.size, exposures.size == 0
    if lost := np.count_nonzero(claims.totals[is_empty]):
        raise InputError("", f"{lost:,} row(s) have an amount, but their number of claims is 0")
    if is_empty.any():
        why = "no claims" if exposures.is_measured else "no amount"
        ledger.leave_out(why, exposures.tally(is_empty)._replace(claims=0.0))
    ledger.close(exposures.tally().exposure, float(claims.totals.sum()))
    if not exposures.is_measured:
        return np.where(is_empty, np.nan, claims.totals), None
    averages = claims.totals / sizes if claims.average is None else claims.average
    return np.where(is_empty, np.nan, averages), sizes
