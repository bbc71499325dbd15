"""Giving each listed claim its exposure, and accounting for the claims that have none."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check, some_of
from premium_addin.options import Options
from premium_addin.portfolio import cover, matching
from premium_addin.portfolio.checks import money
from premium_addin.portfolio.matching import is_among
from premium_addin.portfolio.model import FILTERED, NO_EXPERIENCE, Exposures, Portfolio
from premium_addin.reading.mapping import KEY_ROLES, base_role
from premium_addin.reading.tables.periods import time_rank
from premium_core import InputError
from premium_core.arrays import Mask, combined, factorize, sums

# A period that should have had this many claims would hardly ever have none.
_CLAIMS_MISSED = 5


def link(portfolio: Portfolio, options: Options) -> Portfolio:
    """Match the claims that have no owner yet to the exposures, by the labels that both have."""
    if portfolio.claims.owner is not None:
        return portfolio
    portfolio = _in_calendar_years(portfolio, options)
    keys = matching.keys_of(portfolio)
    portfolio = matching.with_clear_matches(portfolio, keys, options)
    exposures, claims = portfolio.exposures, portfolio.claims
    is_known = is_among(keys.claims, keys.exposures)
    is_filtered = ~is_known & is_among(keys.claims, keys.filtered)
    money.claims_are_matched(portfolio, is_known, is_filtered, keys.roles)
    portfolio.ledger.leave_out(FILTERED, claims.tally(is_filtered))

    is_one_period = exposures.period is not None and len(exposures.period.keys) == 1
    if exposures.policy is not None and is_one_period and not (claims.lag or options.needs_periods):
        exposures = exposures.with_labels("period", None)  # then each policy is an observation
    owner_of_key = np.zeros(keys.exposures.max() + 1, dtype=np.intp)
    owner_of_key[keys.exposures] = np.arange(len(exposures))
    own = {role: x for role, x in claims.labels.items() if base_role(role) not in KEY_ROLES}
    claims = replace(claims, labels=own).at(is_known)
    claims = replace(claims, owner=owner_of_key[keys.claims[is_known]])
    portfolio = replace(portfolio, exposures=exposures, claims=claims)
    if np.bincount(keys.exposures).max() == 1:
        return portfolio
    portfolio = portfolio.merged(factorize(keys.exposures)[0])
    portfolio.notes.append(
        f"The listing cannot tell some rows apart, so {len(exposures):,} became "
        f"{len(portfolio.exposures):,}."
    )
    return portfolio


def _in_calendar_years(portfolio: Portfolio, options: Options) -> Portfolio:
    """Split the cover into calendar years, if the model needs periods and the dates give them."""
    exposures, claims, calendar = portfolio.exposures, portfolio.claims, portfolio.dates.calendar
    is_wanted = options.needs_periods or (
        options.kind == "experience" and not portfolio.mapping.is_given("period")
    )
    if exposures.start is None or exposures.period or not is_wanted:
        return portfolio
    if "period" not in claims.labels:
        if claims.loss_day is None:
            return portfolio
        claims = claims.with_labels("period", cover.years_of(claims.loss_day, calendar))
    return replace(portfolio, exposures=cover.by_calendar_year(exposures, calendar), claims=claims)


def leave_out_unexposed_claims(portfolio: Portfolio, options: Options) -> Portfolio:
    """Leave out the claims that have no exposure to be priced against."""
    if options.kind == "amounts" or portfolio.exposures.size.all():
        return portfolio
    claims = portfolio.claims
    is_lost = ~_has_exposure(portfolio.exposures, options)[claims.owners]
    money.exposure_keeps_the_claims(portfolio, is_lost)
    if is_lost.all() and claims.is_listed:
        raise InputError("", f"no claim in {portfolio.mapping.both[-1].table.name} has an exposure")
    portfolio.note_lost_claims(is_lost)
    why = "claims without exposure" if claims.is_listed else NO_EXPERIENCE
    return portfolio.without_claims(is_lost, why)


def _has_exposure(exposures: Exposures, options: Options) -> Mask:
    """Mark the records with an exposure: their own, or that of those they are priced with."""
    if options.kind == "experience" and exposures.period:
        together = combined(*exposures.codes("group", "period"))
    elif options.kind == "counts" and exposures.policy is not None:
        together = combined(exposures.group.codes, exposures.policy)
    else:
        return exposures.size > 0
    return sums(together, exposures.size)[together] > 0


def leave_out_unlisted_periods(portfolio: Portfolio, options: Options) -> Portfolio:
    """Leave unpriced the periods before or after a listing's, if they should have had claims.

    The exposures often run on into next year, or start earlier than the listing.
    """
    exposures, claims = portfolio.exposures, portfolio.claims
    if not claims.is_listed or exposures.period is None or claims.count is None:
        return portfolio
    if not (counts := portfolio.by_owner(claims.count)).any():
        return portfolio
    order, sizes = time_rank(exposures.period), exposures.size
    listed = order[counts > 0]
    is_outside = (order < listed.min()) | (order > listed.max())
    if not is_outside.any():
        return portfolio
    expected = sums(order, sizes)[order] * counts.sum() / sizes[~is_outside].sum()
    # A period that was never valued has no place in a triangle.
    is_unlisted = is_outside & ((expected >= _CLAIMS_MISSED) | (claims.lag is not None))
    if (is_claim_free := is_outside & ~is_unlisted & (sizes > 0)).any():
        periods = some_of(exposures.period.at(is_claim_free).texts)
        said = f"the listing has no claim in {periods}, which is priced as claim-free."
        portfolio.notes.append(Check(said))
    return portfolio.as_no_experience(is_unlisted, "lie outside the listing's periods")
