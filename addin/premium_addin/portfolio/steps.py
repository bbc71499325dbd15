"""The steps from a mapping to the records that every model starts from."""

import numpy as np

from premium_addin.options import Options
from premium_addin.portfolio import repeats, valuations
from premium_addin.portfolio.capping import capped
from premium_addin.portfolio.checks import claims as claim_checks
from premium_addin.portfolio.checks import exposure as exposure_checks
from premium_addin.portfolio.checks import money as money_checks
from premium_addin.portfolio.cover import with_cover
from premium_addin.portfolio.dates import Dates
from premium_addin.portfolio.development import with_lags_in_order
from premium_addin.portfolio.linking import Join, has_exposure
from premium_addin.portfolio.load import RecordReader
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.reading.mapping import ColumnMapping
from premium_core import InputError
from premium_core.arrays import combined, sums


def build(mapping: ColumnMapping, options: Options, fewest_claims: int, log: ReadLog) -> Records:
    """Read, check, join and cap the records. `fewest_claims` is what a risk needs to be priced.

    There are two paths: a table with a claims listing is finished by `Join`, and one without, here.
    """
    dates = Dates(mapping, options)
    if options.as_at and not any(one.roles("start", "loss_date", "valued") for one in mapping.both):
        raise InputError("", "an as-at date needs the dates of cover, of loss or of valuation")
    reader = RecordReader(mapping, options, dates, log)
    records = _checked_claims(reader, mapping, dates, log)
    claims = None
    if mapping.listing:
        claims = _checked_claims(
            RecordReader(mapping.listing, options, dates, log), mapping.listing, dates, log
        )
    if "start" in records.days:
        records = with_cover(records, mapping, options, dates, log)
        exposure_checks.cover_is_earned(records, claims, dates, log)
    exposure_checks.no_policy_is_on_risk_twice(records, mapping, options, log)
    exposure_checks.weight_is_a_size(records, mapping, log)
    counts_once = options.repeated_weights == "once"

    if claims is not None:
        exposures = repeats.counted_once(records, mapping, log) if counts_once else records
        return Join(mapping, options, dates, log).joined(exposures, reader.filtered, claims)

    claim_checks.form_suits_the_weight(records, mapping, log)
    money_checks.check_exposed(records, has_exposure(records), mapping)
    if records.kind == "amounts":
        records = _single_claims(records, fewest_claims, log)
    if records.lag:
        records = with_lags_in_order(records)
    if options.cap:  # before rows are merged, while each may still be one claim
        records = _capped_rows(records, mapping, options, log)
    return repeats.counted_once(records, mapping, log) if counts_once else records


def _checked_claims(
    reader: RecordReader, mapping: ColumnMapping, dates: Dates, log: ReadLog
) -> Records:
    """One table's records, checked, with each claim as last valued.

    Both tables come through here. One of exposures alone has nothing for the claim checks to find.
    """
    claim_checks.amounts_suit_the_counts(reader.kept, mapping, log)
    records = valuations.known_at(reader.checked(), dates, log)
    if "valued" in records.labels:
        records = valuations.last_valued(records, log)
    else:
        claim_checks.each_claim_counts_once(records, mapping, log)
    money_checks.note_recoveries(records, mapping, log)
    return records


def _single_claims(records: Records, fewest: int, log: ReadLog) -> Records:
    """Add up each claim's rows, and leave out the risks with fewer than `fewest` claims."""
    if "claim_number" in records.labels and records.weight is None:
        members = valuations.claim_of_each(records, combined(*records.codes("group", "period")))
        records = valuations.whole_claims(records, members, False, log)
    is_thin = np.bincount(records.group.codes, records.weights()) < fewest
    needs = "a claim" if fewest == 1 else f"{fewest} claims"
    note = f"No premium for {{}}: a risk needs at least {needs}."
    return log.leave_out_groups(records, is_thin, "risks with too few claims", note)


def _capped_rows(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> Records:
    """Cap a table that has its claims and exposures together."""
    assert options.cap is not None
    among, claim = has_exposure(records), None
    if options.repeated_weights == "once":
        members = repeats.sharing_exposure(records, mapping)
        among |= sums(members, records.weights())[members] > 0
    if records.lag or "claim_number" in records.labels:
        claim = combined(*records.codes("group", "period"))
        if "claim_number" in records.labels:
            claim = valuations.claim_of_each(records, claim)
    are_increments = not records.lag or bool(options.incremental)
    return capped(
        records, options.cap, log, among=among, claim=claim, are_increments=are_increments
    )
