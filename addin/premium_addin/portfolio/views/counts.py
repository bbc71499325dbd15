"""Records pooled to each group's policies by number of claims and time on risk."""

from dataclasses import replace

import numpy as np

from premium_addin.cells.limits import MAX_CELLS
from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio.log import NO_EXPERIENCE, ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.portfolio.views.observations import Observations
from premium_addin.portfolio.views.tariff import after_tariff
from premium_addin.reading.mapping import ColumnMapping
from premium_core import InputError
from premium_core.arrays import Integers, combined, sums


def counts(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> Observations:
    """Count each group's policies by class: a number of claims and a time on risk.

    Every group gets the same classes.
    """
    records = log.leave_out(records, np.isnan(records.figures), NO_EXPERIENCE)
    members = _policy_of_each(records)
    is_unexposed = (sums(members, records.times_on_risk()) == 0)[members]
    log.note_lost_claims(records, is_unexposed, "with no time on risk")
    records = log.leave_out(records, is_unexposed, NO_EXPERIENCE)
    if not (records.figures == 0).any():
        rule = "needs policies by their number of claims, and no row has 0 claims"
        raise InputError("the bonus-malus model", rule)
    is_claim_free = sums(records.group.codes, records.totals()) == 0
    note = "No relativities for {}: without a claim there is nothing to fit."
    records = log.leave_out_groups(records, is_claim_free, "groups without a claim", note)
    after = None
    if records.factors and records.figures.any():
        records, after = after_tariff(records, mapping, options, log)
    records = _by_policy(records, log)

    claims, policies, years = records.figures, records.weights(), records.times_on_risk()
    if (policies % 1 > 0).any():
        log.notes.append(Check("some numbers of policies are fractions."))
    start = float(claims[records.is_open].min(initial=np.inf))
    if (np.where(records.is_open, claims > start, claims >= start)).any():
        log.notes.append(f"Counts of {start:.0f} or more were pooled into one open class.")
    log.reconciliation.close(float(policies @ years), float(policies @ claims))

    # A complex number holds each class: its count, and its time on risk.
    classes, column = np.unique(np.minimum(claims, start) + 1j * years, return_inverse=True)
    groups, width = records.group.texts, len(classes)
    if len(groups) * width > MAX_CELLS:
        raise InputError("", f"{len(groups):,} groups by {width:,} classes is too large a table")
    cells = np.arange(len(groups) * width)
    return Observations(
        groups=groups,
        group=cells // width,
        columns=[
            f"{count:.0f}+" if count == start else f"{count:.0f}" for count in classes.real.tolist()
        ],
        column=cells % width,
        value=sums(records.group.codes * width + column, policies, len(cells)),
        years=None if (years == 1).all() else classes.imag,
        classes=after,
    )


def _policy_of_each(records: Records) -> Integers:
    if records.policy is None:
        return np.arange(len(records))
    return combined(records.group.codes, records.policy)


def _by_policy(records: Records, log: ReadLog) -> Records:
    """Add up the rows of each policy."""
    members = _policy_of_each(records)
    if members.max() + 1 == len(records):
        return records
    merged = replace(records, years=records.times_on_risk()).merged(members)
    log.notes.append(f"Added up {len(records):,} rows into {len(merged):,} policies.")
    return merged
