"""Claims with several rows: valuations, of which the last counts, and payments, which add up."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check
from premium_addin.portfolio.dates import Dates
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.tables.periods import in_time_order
from premium_core import InputError
from premium_core.arrays import Integers, Mask, combined


def known_at(records: Records, dates: Dates, log: ReadLog) -> Records:
    """The records without the claims and valuations that came after the as-at date."""
    if dates.as_at is None:
        return records
    is_later = np.zeros(len(records), dtype=bool)
    if "loss_date" in records.days:
        is_later = records.days["loss_date"] > dates.as_at
    if is_later.any():
        log.notes.append(
            Check(
                f"{np.count_nonzero(is_later):,} listed row(s) are dated after the as-at date, "
                f"{dates.calendar.text(dates.as_at)}, and are not priced."
            )
        )
    if valued := records.labels.get("valued"):
        if np.isnan(days := dates.of(valued)).any():
            found = valued.texts[valued.codes[np.isnan(days).argmax()]]
            raise InputError("", f'beside an as-at date, valuations must be dates, found "{found}"')
        is_later |= days > dates.as_at
    if is_later.all():
        raise InputError("", "every claim is dated after the as-at date")
    return log.leave_out(records, is_later, "after the as-at date")


def last_valued(records: Records, log: ReadLog) -> Records:
    """Keep only each claim's last valuation.

    Without claim numbers, the claims of one policy, or of one group and period, count as one claim.
    """
    valued = records.labels["valued"]
    _, order, guess = in_time_order(valued)
    if guess or valued.blank().any():
        found = "a blank" if valued.blank().any() else f'"{valued.texts[0]}"'
        raise InputError("", f"valuations must be clear dates, years or numbers, found {found}")
    keys = records.codes("policy", "group", "period", "factors")
    numbers = records.labels.get("claim_number")
    # Unless numbers start again in each policy, a claim stays the same if it changes its class.
    if numbers and not numbers.blank().any() and _is_key(combined(numbers.codes, order)):
        keys = []
    claim = combined(*keys, *records.codes("claim_number", "lag"))
    is_earlier = ~is_last(claim, order)
    log.notes.append(
        f"Each claim counts as last valued, which leaves {np.count_nonzero(~is_earlier):,} of "
        f"{len(records):,} rows."
    )
    return log.leave_out(records, is_earlier, "earlier valuations")


def is_last(members: Integers, order: Integers) -> Mask:
    """Mark the rows with the highest `order` among those that share a code in `members`."""
    last = np.zeros(members.max() + 1, dtype=np.intp)
    np.maximum.at(last, members, order)
    return np.asarray(order == last[members])


def _is_key(codes: Integers) -> bool:
    return bool(codes.max() + 1 == len(codes))


def claim_of_each(records: Records, keys: Integers) -> Integers:
    """A code for each record's claim, within its key. A row without a number is its own claim."""
    numbers = records.labels["claim_number"]
    own = np.where(numbers.blank(), np.arange(1, len(records) + 1), 0)
    return combined(keys, numbers.codes, own)


def whole_claims(records: Records, members: Integers, is_counted: bool, log: ReadLog) -> Records:
    """Add up the rows of each claim. Each sum counts as one claim, unless a column counts them."""
    whole = records.merged(members)
    if len(whole) == len(records):
        return records
    log.notes.append(f"Added up {len(records):,} listed rows into {len(whole):,} claims.")
    if is_counted or records.counts is None:
        return whole
    if records.claims is None:
        further = len(records) - len(whole)
        log.reconciliation.leave_out("further rows of a claim", Tally(further, None, further))
    return replace(whole, counts=np.ones(len(whole)))
