"""Capping each claim, and spreading the excess over the positive claims to keep their sum."""

import numpy as np

from premium_addin.notes import Check
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.portfolio.valuations import is_last
from premium_core import InputError, cap_claims
from premium_core.arrays import Floats, Integers, Mask

_FEW_CLAIMS = 5  # a capped row with more is probably a sum, and gets a "Check:" note


def capped(
    records: Records,
    cap: float,
    log: ReadLog,
    *,
    among: Mask | bool = True,
    claim: Integers | None = None,
    are_increments: bool = True,
) -> Records:
    """The records with each claim capped, and then raised by its share of the excess.

    `among` marks the records that are priced; only they share the excess. `claim` gives each
    record's claim, where one has several records. Its running total is then capped, lag by lag.
    `are_increments` is False if the amounts are running totals already.
    """
    if records.claims is None:
        raise InputError("", "a cap is for amounts, and there are only numbers of claims")
    if records.kind == "amounts" and records.weight is not None:
        raise InputError("", "a cap is for single claims, and these rows stand for several")
    if records.lag and not records.is_total:
        raise InputError("", "a cap on developing claims needs their totals, not averages")
    totals = np.where(among, records.totals(), 0.0)
    order = records.lag.codes if records.lag else np.arange(len(records))
    amounts_to_cap = (
        _running_totals(totals, claim, order) if claim is not None and are_increments else totals
    )
    final = (
        amounts_to_cap if claim is None else amounts_to_cap[_is_final(claim, order, are_increments)]
    )
    if not (amounts_to_cap > cap).any():
        log.notes.append(f"No claim is above the cap of {cap:,.10g}.")
        return records

    loading = final[final > 0].sum() / np.minimum(final, cap)[final > 0].sum()
    if claim is None:
        limited = cap_claims(amounts_to_cap, cap)
    else:
        limited = np.where(
            amounts_to_cap > 0, np.minimum(amounts_to_cap, cap) * loading, amounts_to_cap
        )
        limited = increments(limited, claim, order) if are_increments else limited
    _note(records, final, cap, loading, amounts_to_cap > cap, log)
    if not are_increments:
        log.reconciliation.leave_out_claims("repeated at other lags", totals.sum() - limited.sum())
    kept = np.where(np.isnan(records.claims), np.nan, np.where(among, limited, records.totals()))
    return records.with_claims(kept)


def _note(
    records: Records, final: Floats, cap: float, loading: float, rows: Mask, log: ReadLog
) -> None:
    large, claims = np.count_nonzero(final > cap), np.count_nonzero(final > 0)
    log.notes.append(
        f"Capped {large:,} of {claims:,} at {cap:,.10g}. The excess of "
        f"{(final[final > cap] - cap).sum():,.10g} raises them all by {loading - 1:.2%}."
    )
    if large > claims / 2:
        log.notes.append(Check("most rows are above the cap, which is meant for single claims."))
    if records.counts is not None and (most := np.nanmax(records.counts[rows])) > _FEW_CLAIMS:
        log.notes.append(
            Check(
                f"a capped row has {most:,.0f} claims. The cap is on a row's total, not on each "
                "claim."
            )
        )


def _in_order(claim: Integers, order: Integers) -> tuple[Integers, Mask]:
    """The rows by claim and lag, and which of them start a claim."""
    rows = np.lexsort((order, claim))
    return rows, np.append(True, np.diff(claim[rows]) != 0)


def _is_final(claim: Integers, order: Integers, are_increments: bool) -> Mask:
    """Mark the records that hold each claim's final amount."""
    if not are_increments:
        return is_last(claim, order)
    rows, is_first = _in_order(claim, order)
    is_final = np.empty(len(rows), dtype=bool)
    is_final[rows] = np.roll(is_first, -1)
    return is_final


def _running_totals(amounts: Floats, claim: Integers, order: Integers) -> Floats:
    rows, is_first = _in_order(claim, order)
    running = amounts[rows].cumsum()
    before = (running - amounts[rows])[is_first]
    totals = np.empty_like(amounts)
    totals[rows] = running - before[is_first.cumsum() - 1]
    return totals


def increments(totals: Floats, claim: Integers, order: Integers) -> Floats:
    """The change in each claim's total since its record before."""
    rows, is_first = _in_order(claim, order)
    changes = np.empty_like(totals)
    changes[rows] = np.where(is_first, totals[rows], np.diff(totals[rows], prepend=0))
    return changes
