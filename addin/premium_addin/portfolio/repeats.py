"""Rows that repeat one exposure, such as a row for each peril or each claim."""

from dataclasses import replace

import numpy as np

from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.mapping import ColumnMapping
from premium_core import InputError
from premium_core.arrays import Floats, Integers, combined


def unpriced_codes(records: Records, mapping: ColumnMapping, role: str) -> list[Integers]:
    """A code for each record, from each unpriced column that could have this role."""
    table, fields = mapping.table, mapping.unpriced.get(role, [])
    return [table.codes(field)[records.cell % table.height] for field in fields]


def rating_codes(records: Records) -> list[Integers]:
    """The codes of the columns that rows are rated by. Rows that differ have separate exposures."""
    starts = [records.days["start"].astype(np.intp)] if "start" in records.days else []
    return [*records.codes("group", "period", "lag", "factors"), *starts]


def sharing_exposure(records: Records, mapping: ColumnMapping) -> Integers:
    """A code that is equal for the rows of one policy term, or else of one group and period."""
    if records.policy is None:
        return combined(*rating_codes(records))
    terms = unpriced_codes(records, mapping, "terms")
    return combined(records.policy, *rating_codes(records), *terms)


def sizes_of(records: Records) -> Floats | None:
    """The exposure that rows could repeat: the time on risk for counts, or else the weight."""
    sizes = records.years if records.kind == "counts" else records.weight
    return None if sizes is None else np.nan_to_num(sizes)


def counted_once(records: Records, mapping: ColumnMapping, log: ReadLog) -> Records:
    """Merge the rows that share an exposure: their claims add up, and it counts once."""
    members, sizes = sharing_exposure(records, mapping), sizes_of(records)
    merged = records.as_totals().merged(members)
    if sizes is not None:
        once = np.zeros(len(merged))
        np.maximum.at(once, members, sizes)
        if (differs := (sizes > 0) & (sizes != once[members])).any():
            raise _unequal(records, int(differs.argmax()))
        merged = merged.with_exposure(once)
    merged = _with_counts_once(records, merged, members, log)
    before, after = records.tally(), merged.tally()
    exposure, claims = (
        None if a is None or b is None or np.isclose(a, b, rtol=1e-12) else a - b
        for a, b in zip(before[1:], after[1:], strict=True)
    )
    log.reconciliation.leave_out("repeated exposure", Tally(0, exposure, claims))
    log.notes.append(
        f"Counted each repeated exposure once, so {len(records):,} rows became {len(merged):,}."
    )
    return merged


def _unequal(records: Records, row: int) -> InputError:
    labels = records.labels.get("policy") or records.group
    name = labels.texts[labels.codes[row]]
    if records.policy is None:
        return InputError(
            "", f'the weights of "{name}" differ within a period, so none is repeated'
        )
    advice = "Add the column that tells its terms apart to the policy's key"
    return InputError("", f'the rows of the policy "{name}" differ in their exposure. {advice}')


def _with_counts_once(
    records: Records, merged: Records, members: Integers, log: ReadLog
) -> Records:
    """Count a policy's number of claims once, if each of its rows repeats it.

    Joining policies to their claims does that: a policy with two claims has 2 on both rows.
    """
    counts = records.claims if records.kind == "counts" else records.counts
    rows = np.bincount(members)
    has_several = rows[members] > 1
    if counts is None or not has_several.any() or (counts != rows[members])[has_several].any():
        return merged
    log.notes.append("Each policy's rows repeat its number of claims, which counts once too.")
    once = np.bincount(members, counts) / rows
    return (
        replace(merged, claims=once) if records.kind == "counts" else replace(merged, counts=once)
    )
