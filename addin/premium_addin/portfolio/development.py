"""A long list of lags, reduced to the latest claims of each group and origin."""

import numpy as np

from premium_addin.cells.limits import MAX_CELLS
from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio.log import NO_EXPERIENCE, ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.reading.tables.columns import Labels
from premium_addin.reading.tables.periods import in_time_order
from premium_addin.timeline.lags import read_lags
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask, sums
from premium_core.preparation.development import chain_ladder, up_to_last

_LINKS_SHOWN = 20
_ROUNDING_ERROR = 1e-12  # relative


def with_lags_in_order(records: Records) -> Records:
    """The records with their lags coded in time order."""
    assert records.lag is not None
    assert records.period is not None
    lags, order = read_lags(
        (records.lag.texts, records.lag.codes), (records.period.texts, records.period.codes), None
    )
    return records.with_labels("lag", Labels.numbered(order, lags))


def developed(
    records: Records, cell: Integers, mapping: ColumnMapping, options: Options, log: ReadLog
) -> tuple[Floats, Floats, Floats]:
    """Develop the claims by the chain ladder. `cell` gives each record's group and origin.

    Return, for each cell, its latest claims, its exposure times its developed share, and its whole
    exposure.
    """
    assert records.period is not None
    assert records.lag is not None
    lags, lag, _ = in_time_order(records.lag)
    shape = int(cell.max()) + 1, len(lags)
    if shape[0] * shape[1] > MAX_CELLS:
        raise InputError("", "{:,} origins by {:,} lags is too large a triangle".format(*shape))

    def grid(figures: Floats) -> Floats:
        return sums(cell * shape[1] + lag, figures, shape[0] * shape[1]).reshape(shape)

    is_known = grid(1.0 - np.isnan(records.figures)) > 0
    exposure = _exposures(records, cell, lag, shape, log)
    totals = np.nan_to_num(records.figures) * (1.0 if records.is_total else exposure[cell])
    amounts = grid(totals)
    origin = np.zeros(shape[0], dtype=np.intp)
    origin[cell] = in_time_order(records.period)[1]
    if mapping.listing is None:
        is_known &= ~_future_zeros(amounts, is_known, origin, log)
    if options.incremental or (mapping.listing and "claim_number" in mapping.listing.fields):
        amounts = amounts.cumsum(axis=1)
    if options.incremental:
        is_known = _known_by_now(is_known, origin)
    elif mapping.listing:  # at a valuation, a group that is not listed had no claim yet
        is_known = _by_origin(is_known, origin)[origin]
    elif holes := np.count_nonzero(up_to_last(is_known) & ~is_known & is_known.any(axis=0)):
        log.notes.append(
            Check(f"{holes:,} amount(s) are missing before a later lag. The links skip them.")
        )
    is_priced = (exposure > 0) & is_known.any(axis=1)
    if not is_priced.any():
        raise InputError("", "no period has both claims and an exposure")
    seen = is_known[is_priced].any(axis=0)
    found = chain_ladder(np.where(is_known, amounts, np.nan)[is_priced][:, seen])

    latest, weight = np.zeros(shape[0]), np.zeros(shape[0])
    latest[is_priced], weight[is_priced] = found.latest, exposure[is_priced] * found.developed
    _reconcile(records, is_priced[cell], latest, exposure[is_priced], weight, log)
    shown = found.links[:_LINKS_SHOWN]
    links = ", ".join("?" if np.isnan(link) else f"{link:.4f}" for link in shown)
    if len(found.links) > _LINKS_SHOWN:
        links += ", …"
    first, last = (lags[k] for k in np.flatnonzero(seen)[[0, -1]])
    log.notes += [
        f"Link ratios from lag {first} to {last}, over all groups: {links or 'none'}. "
        "The last lag is taken as fully developed. "
        f"Ultimate claims come to {found.ultimate.sum():,.0f}. Each period weighs as its exposure "
        "times its developed share.",
        found.note and Check(found.note),
    ]
    return latest, weight, exposure * is_priced


def _exposures(
    records: Records,
    cell: Integers,
    lag: Integers,
    shape: tuple[int, int],
    log: ReadLog,
) -> Floats:
    """Each cell's exposure, counted once although its lags repeat it. The latest one is used."""
    if records.weight is None:
        return np.ones(shape[0])
    by_lag = np.zeros(shape)
    np.add.at(by_lag, (cell, lag), records.weights())
    is_given = by_lag > 0
    latest: Floats = by_lag[np.arange(shape[0]), shape[1] - 1 - is_given[:, ::-1].argmax(axis=1)]
    if revised := np.count_nonzero((is_given & ~np.isclose(by_lag, latest[:, None])).any(axis=1)):
        log.notes.append(
            Check(f"{revised:,} exposure(s) differ between lags. The latest of each is used.")
        )
    return latest


def _by_origin(marked: Mask, origin: Integers) -> Mask:
    """For each origin, the lags at which any group is marked."""
    found = np.zeros((origin.max() + 1, marked.shape[1]), dtype=bool)
    np.logical_or.at(found, origin, marked)
    return found


def _future_zeros(amounts: Floats, is_known: Mask, origin: Integers, log: ReadLog) -> Mask:
    """Find the zeros that pad a triangle's future cells: each younger origin ends earlier."""
    has_passed = up_to_last(_by_origin(amounts != 0, origin))
    ends_earlier = np.append(False, np.diff(has_passed.sum(axis=1)) < 0)
    is_young = np.logical_and.accumulate(ends_earlier[::-1])[::-1]
    future = is_known & (is_young[:, None] & ~has_passed)[origin]
    if np.count_nonzero(is_young) < min(2, len(is_young) - 1) or not future.any():
        return np.zeros_like(future)
    log.notes.append(
        Check(f"{future.sum():,} zeros past the latest diagonal are taken as not yet known.")
    )
    return np.asarray(future)


def _known_by_now(is_listed: Mask, origin: Integers) -> Mask:
    """Mark the lags that have passed, although a lag without a payment has no row.

    A lag has passed for an origin if that origin, or a later one, lists it or a later lag.
    """
    last = np.where(is_listed, np.arange(is_listed.shape[1]), -1).max(axis=1)
    reached = np.full(origin.max() + 1, -1)
    np.maximum.at(reached, origin, last)
    reached = np.maximum.accumulate(reached[::-1])[::-1]
    return np.asarray(np.arange(is_listed.shape[1]) <= reached[origin, None])


def _reconcile(
    records: Records,
    is_priced: Mask,
    latest: Floats,
    exposure: Floats,
    weight: Floats,
    log: ReadLog,
) -> None:
    """Account for the claims and exposure that developing leaves out."""
    leave_out, used = log.reconciliation.leave_out, records.tally(is_priced)
    leave_out(NO_EXPERIENCE, records.tally(~is_priced))
    log.note_lost_claims(records, ~is_priced, "that have no exposure")
    repeated = None if used.exposure is None else used.exposure - float(exposure.sum())
    earlier = (used.claims or 0.0) - float(latest.sum())
    is_rounding = abs(earlier) < _ROUNDING_ERROR * abs(used.claims or 0.0)
    leave_out("repeated at other lags", Tally(0, repeated, None if is_rounding else earlier))
    if used.exposure is not None:
        leave_out("not yet developed", Tally(0, float(exposure.sum() - weight.sum())))
