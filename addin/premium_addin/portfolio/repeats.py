"""Rows that repeat one exposure, such as a row for each peril, claim or endorsement."""

from dataclasses import replace

import numpy as np

from premium_addin.options import Options
from premium_addin.portfolio.model import Exposures, Portfolio
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.timeline.dates import DAYS, CalendarYears
from premium_core import InputError
from premium_core.arrays import Floats, Integers, combined, count_of, ratio, sums


def rating_codes(exposures: Exposures) -> list[Integers]:
    """The codes of the columns that rows are rated by. Rows that differ have separate exposures."""
    starts = [] if exposures.start is None else [exposures.start.astype(np.intp)]
    return [*exposures.codes("group", "period", "lag", "factors"), *starts]


def count_once(portfolio: Portfolio, options: Options) -> Portfolio:
    """Merge the rows of one policy term, or else of one group and period, with one exposure."""
    if options.repeated_weights != "once":
        return portfolio
    before, members = portfolio.exposures, combined(*rating_codes(portfolio.exposures))
    if before.policy is not None:
        terms = portfolio.mapping.unused_codes("terms", before.cell)
        members = combined(before.policy, members, *terms)
    once = np.zeros(members.max() + 1)
    np.maximum.at(once, members, before.size)
    if (differs := (before.size > 0) & (before.size != once[members])).any():
        raise _unequal(before, int(differs.argmax()))
    portfolio = replace(portfolio, exposures=_with_premiums_once(before, members))
    portfolio = _with_counts_once(portfolio, members).merged(members)
    after = _without_replaced_cover(replace(portfolio.exposures, size=once), portfolio)

    repeated = (before.tally().exposure or 0.0) - (after.tally().exposure or 0.0)
    if not np.isclose(repeated, 0, atol=1e-12 * once.sum()):
        portfolio.ledger.leave_out("repeated exposure", Tally(0, repeated))
    portfolio.notes.append(
        f"Counted each repeated exposure once, so {len(before):,} rows became {len(after):,}."
    )
    return replace(portfolio, exposures=after, claims=replace(portfolio.claims, average=None))


def _unequal(exposures: Exposures, row: int) -> InputError:
    labels = exposures.labels.get("policy") or exposures.group
    name = labels.texts[labels.codes[row]]
    if exposures.policy is None:
        reason = f'the weights of "{name}" differ within a period, so none is repeated'
        return InputError("", reason)
    advice = "Add the column that tells its terms apart to the policy's key"
    return InputError("", f'the rows of the policy "{name}" differ in their exposure. {advice}')


def _with_premiums_once(exposures: Exposures, members: Integers) -> Exposures:
    """Count a premium once if all its rows repeat it. Unequal ones, such as by peril, add up."""
    if (premium := exposures.premium) is None:
        return exposures
    rows = np.bincount(members)[members]
    differs = ~np.isclose(premium * rows, sums(members, premium)[members])
    return exposures.with_premiums_times(
        np.where(np.bincount(members, differs)[members], 1, 1 / rows)
    )


def _with_counts_once(portfolio: Portfolio, members: Integers) -> Portfolio:
    """Count a policy's number of claims once, if each of its rows repeats it.

    Joining policies to their claims does that: a policy with two claims has 2 on both rows.
    """
    exposures, claims = portfolio.exposures, portfolio.claims
    counts = exposures.stated_count if claims.is_listed else claims.count
    rows = np.bincount(members)[members]
    if counts is None or rows.max() == 1 or (counts != rows)[rows > 1].any():
        return portfolio
    portfolio.notes.append("Each policy's rows repeat its number of claims, which counts once too.")
    if claims.is_listed:
        return replace(portfolio, exposures=replace(exposures, stated_count=counts / rows))
    # Each row is then one claim.
    once = replace(claims, count=np.where(rows > 1, 1.0, counts))
    portfolio.ledger.leave_out_claims("repeated exposure", claims.totals.sum() - once.totals.sum())
    return replace(portfolio, claims=once)


def _without_replaced_cover(exposures: Exposures, portfolio: Portfolio) -> Exposures:
    if exposures.policy is None or exposures.start is None:
        return exposures
    end = ends_after_endorsements(exposures, exposures.policy, portfolio.mapping)
    if not (endorsed := np.count_nonzero(end != exposures.end)):
        return exposures
    portfolio.notes.append(f"A later row of the policy replaces the rest of {endorsed:,} term(s).")
    years = CalendarYears(portfolio.dates.calendar, exposures.start.min(), end.max())
    size = years.between(exposures.start, end)
    return replace(exposures.with_premiums_times(ratio(size, exposures.size)), end=end, size=size)


def ends_after_endorsements(
    exposures: Exposures, policy: Integers, mapping: ColumnMapping
) -> Floats:
    """Each row's last day, if a row that starts within its policy's term replaces the rest."""
    assert exposures.start is not None
    assert exposures.end is not None
    rows = np.flatnonzero((np.bincount(policy)[policy] > 1) & (exposures.size > 0))
    if not len(rows):
        return exposures.end
    start, end = exposures.start[rows], exposures.end[rows]
    key = combined(policy[rows], *mapping.unused_codes("items", exposures.cell[rows]))
    rating = [codes[rows] for codes in exposures.codes("group", "period", "lag", "factors")]
    # Where classes start together, they are covers side by side, and replace only their own.
    if count_of(key, start.astype(np.intp), *rating) > count_of(key, start.astype(np.intp)):
        key = combined(key, *rating)
    order = np.lexsort((start, key))
    offset = key[order] * DAYS
    start, reach = offset + start[order], np.maximum.accumulate(offset + end[order])
    following = np.append(start[1:], np.inf)
    # A renewal may start on the last day of the term before it.
    is_replaced = (following > start) & (following < reach)
    ends = exposures.end.copy()
    ends[rows[order]] = np.where(is_replaced, following - 1, reach) - offset
    return ends
