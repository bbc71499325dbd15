"""The exposures, each with the claims that a separate listing has for it."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio import cover, matching
from premium_addin.portfolio.capping import capped, increments
from premium_addin.portfolio.checks.money import check_matches
from premium_addin.portfolio.dates import Dates
from premium_addin.portfolio.development import with_lags_in_order
from premium_addin.portfolio.load import as_unpriced
from premium_addin.portfolio.log import FILTERED, ReadLog, some_of
from premium_addin.portfolio.matching import Keys, is_among
from premium_addin.portfolio.model import Records
from premium_addin.portfolio.valuations import claim_of_each, whole_claims
from premium_addin.reading.mapping import KEY_ROLES, ColumnMapping
from premium_addin.reading.tables.columns import Labels
from premium_addin.reading.tables.periods import in_time_order
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask, combined, factorize, sums

# A period that should have had this many claims would hardly ever have none.
_CLAIMS_MISSED = 5


class Join:
    """Matches a listing's claims to the exposures, and accounts for those that do not match."""

    def __init__(
        self, mapping: ColumnMapping, options: Options, dates: Dates, log: ReadLog
    ) -> None:
        assert mapping.listing is not None
        self._mapping, self._listing = mapping, mapping.listing
        self._options, self._dates, self._log = options, dates, log

    def joined(self, exposures: Records, filtered: Records, claims: Records) -> Records:
        """The exposures with their claims.

        `filtered` are the exposures that a filter left out. Their claims are left out too.
        """
        if self._splits_years(exposures, claims):
            exposures = cover.by_calendar_year(exposures, self._dates.calendar)
            if claims.period is None:
                years = cover.years_of(claims.days["loss_date"], self._dates.calendar)
                claims = claims.with_labels("period", years)
        keys = self._keys(exposures, filtered, claims)
        is_by_period = exposures.kind == "tariff" and self._mapping.keeps_periods_apart(
            self._options
        )
        matching.refuse_unclear(
            keys,
            exposures,
            self._mapping,
            keeps_periods=is_by_period or exposures.kind == "experience",
        )
        is_known = is_among(keys.claims, keys.exposures)
        is_filtered = ~is_known & is_among(keys.claims, keys.filtered)
        check_matches(claims, is_known, is_filtered, keys.roles, self._mapping, self._log)
        self._log.reconciliation.leave_out(FILTERED, claims.tally(is_filtered))

        is_one_period = exposures.period is not None and len(exposures.period.keys) == 1
        if (
            exposures.policy is not None
            and is_one_period
            and not (claims.lag or self._options.is_restating)
        ):
            exposures = exposures.with_labels("period", None)  # then each policy is an observation
        exposures, ours = self._one_for_each_key(exposures, keys.exposures)
        is_priced = is_among(keys.claims, ours[has_exposure(exposures)])
        unexposed = claims.tally(is_known & ~is_priced)
        self._log.reconciliation.leave_out("claims without exposure", unexposed)
        self._log.note_lost_claims(claims, is_known & ~is_priced, "that have no exposure")
        if not is_priced.any():
            raise InputError("", f"no claim in {self._listing.table.name} has an exposure")

        row_of_key = np.zeros(ours.max() + 1, dtype=np.intp)
        row_of_key[ours] = np.arange(len(ours))
        claims, owner = claims.at(is_priced), row_of_key[keys.claims[is_priced]]
        if claims.lag:
            return self._as_triangles(exposures, claims, owner)
        return self._summed(exposures, claims, owner)

    def _splits_years(self, exposures: Records, claims: Records) -> bool:
        """Whether the cover must be split into calendar years, to give the model its periods."""
        is_dated = "start" in exposures.days and ("loss_date" in claims.days or claims.period)
        is_open = exposures.period is None and not self._mapping.is_given("period")
        has_periods = exposures.kind == "experience" or self._options.is_restating
        return bool(is_dated) and is_open and has_periods

    def _keys(self, exposures: Records, filtered: Records, claims: Records) -> Keys:
        roles = self._listing.roles(*KEY_ROLES)
        has_terms = "policy" in roles and "start" in exposures.days and "loss_date" in claims.days
        if has_terms:
            roles = [role for role in roles if role != "period"]
        elif claims.period and "period" not in roles:
            roles.append("period")
        roles = [role for role in roles if role in exposures.labels]
        keys = matching.keys_of(roles, exposures, claims, filtered, self._log)
        return matching.by_term(keys, exposures, claims) if has_terms else keys

    def _one_for_each_key(self, exposures: Records, keys: Integers) -> tuple[Records, Integers]:
        """Merge the rows that the listing cannot tell apart, such as parts of a year."""
        if np.bincount(keys).max() == 1:
            return exposures, keys
        first = factorize(keys)[1]
        self._log.notes.append(
            f"The listing cannot tell some rows apart, so {len(exposures):,} became {len(first):,}."
        )
        if exposures.kind == "counts":
            exposures = replace(exposures, years=exposures.exposures(), weight=None)
        elif exposures.kind == "tariff":
            exposures = replace(exposures, weight=exposures.weights())
        return exposures.merged(keys), keys[first]

    def _summed(self, exposures: Records, claims: Records, owner: Integers) -> Records:
        """Add up each exposure's claims. `owner` gives each claim's row among the exposures."""
        if "claim_number" in claims.labels:
            members = claim_of_each(claims, owner)
            claims = whole_claims(claims, members, "count" in self._listing.fields, self._log)
            owner = owner[factorize(members)[1]]
        if self._options.cap:
            claims = capped(claims, self._options.cap, self._log)
        assert claims.counts is not None
        listed = sums(owner, np.nan_to_num(claims.counts), len(exposures))
        totals = sums(owner, claims.totals(), len(exposures))
        counts = listed if exposures.counts is None else exposures.counts
        if exposures.kind != "tariff":
            self._log.claim_count = float(np.nansum(counts))
            records = replace(exposures, counts=None).with_claims(totals)
        else:
            records = self._for_tariff(exposures, claims, totals, counts)
        return self._without_unlisted_periods(records, listed)

    def _for_tariff(
        self, exposures: Records, claims: Records, totals: Floats, counts: Floats
    ) -> Records:
        if claims.claims is None:
            return replace(exposures, counts=counts)
        if self._options.count and not self._options.columns("count"):
            return exposures.with_claims(totals)
        if (uncounted := np.count_nonzero((totals > 0) & ~(counts > 0))) > 0:
            reason = f"{uncounted:,} row(s) have listed claims, but their own number of claims is 0"
            raise InputError("", f"{self._mapping.table.name}: {reason}")
        if nil := np.count_nonzero((claims.totals() <= 0) & (np.asarray(claims.counts) > 0)):
            self._log.notes.append(
                f"{nil:,} listed claim(s) of 0 or less count towards the frequency."
            )
        return replace(exposures.with_claims(totals), counts=counts)

    def _as_triangles(self, exposures: Records, claims: Records, owner: Integers) -> Records:
        """Records to develop: first those of the exposures, then one for each claim and lag."""
        if exposures.period is None:
            raise InputError("", "lags need periods of origin, and the exposures have none")
        exposures = self._without_unlisted_periods(
            exposures, sums(owner, np.ones(len(owner)), len(exposures))
        )
        assert exposures.period is not None
        cells = {role: exposures.labels[role].taken(owner) for role in ("group", "period")}
        claims = with_lags_in_order(
            replace(claims, labels=claims.labels | cells).with_claims(claims.totals())
        )
        claims = self._developing(claims, owner)
        assert claims.lag is not None

        rows = np.append(np.arange(len(exposures)), np.zeros(len(claims), dtype=np.intp))
        labels = {
            role: replace(ours, codes=np.append(ours.codes, claims.labels[role].codes))
            for role, ours in exposures.labels.items()
            if role in cells
        }
        labels["lag"] = Labels.numbered(
            np.append(0 * exposures.cell, claims.lag.codes), claims.lag.texts
        )
        weight = exposures.weight
        return replace(
            replace(exposures, labels={}, days={}, counts=None).at(rows),
            labels=labels,
            claims=np.append(np.full(len(exposures), np.nan), claims.figures),
            weight=None if weight is None else np.append(weight, np.zeros(len(claims))),
        )

    def _developing(self, claims: Records, owner: Integers) -> Records:
        """Turn each numbered claim's valuations into increments, and apply any cap.

        With increments, a claim still counts after it closes and drops out of the listing.
        """
        assert claims.lag is not None
        are_increments, order = bool(self._options.incremental), claims.lag.codes
        claim = (
            np.arange(len(claims)) if are_increments else combined(*claims.codes("group", "period"))
        )
        if "claim_number" in claims.labels:
            claim = claim_of_each(claims, owner)
            if not are_increments:
                # Several rows of one valuation are parts of it, so they are added up first.
                valuation = combined(claim, order)
                changes = increments(sums(valuation, claims.figures)[valuation], claim, order)
                self._log.reconciliation.leave_out_claims(
                    "repeated at other lags", claims.figures.sum() - changes.sum()
                )
                claims, are_increments = claims.with_claims(changes), True
        if cap := self._options.cap:
            return capped(claims, cap, self._log, claim=claim, are_increments=are_increments)
        return claims

    def _without_unlisted_periods(self, exposures: Records, counts: Floats) -> Records:
        """Leave unpriced the periods before or after the listing's, if they should have had claims.

        The exposures often run on into next year, or start earlier than the listing.
        """
        if exposures.period is None or not counts.any():
            return exposures
        periods, order, _ = in_time_order(exposures.period)
        listed = order[counts > 0]
        is_outside = (order < listed.min()) | (order > listed.max())
        if not is_outside.any():
            return exposures
        sizes = exposures.exposures()
        sizes = np.ones(len(exposures)) if sizes is None else sizes
        expected = sums(order, sizes)[order] * counts.sum() / sizes[~is_outside].sum()
        is_unlisted = is_outside & (expected >= _CLAIMS_MISSED)
        if claim_free := [
            periods[k] for k in np.unique(order[is_outside & ~is_unlisted & (sizes > 0)])
        ]:
            self._log.notes.append(
                Check(
                    f"the listing has no claim in {some_of(claim_free)}, which is priced as "
                    "claim-free."
                )
            )
        return as_unpriced(exposures, is_unlisted, "lie outside the listing's periods", self._log)


def has_exposure(records: Records) -> Mask:
    """Mark the records that have an exposure to be priced against.

    In credibility, a row without a weight shares that of the others in its group and period.
    """
    sizes = records.exposures()
    if sizes is None or sizes.all():
        return np.ones(len(records), dtype=bool)
    if records.period is None or records.kind != "experience":
        return sizes > 0
    cells = combined(records.group.codes, records.period.codes)
    return sums(cells, sizes)[cells] > 0
