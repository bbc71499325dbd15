"""Claims with several rows: valuations, of which the last counts, and payments, which add up."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.options.models import FEWEST_CLAIMS
from premium_addin.portfolio.model import Claims, Portfolio
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.mapping import KEY_ROLES, base_role
from premium_core import InputError
from premium_core.arrays import Integers, Mask, combined, count_of, sums

# A claim may move to another class as it is valued, but seldom to another policy or time.
_LASTING = "policy", "period", "loss_day"


def leave_out_after_as_at(portfolio: Portfolio, options: Options) -> Portfolio:
    """Leave out the claims and valuations that came after the as-at date."""
    claims, dates = portfolio.claims, portfolio.dates
    if dates.as_at is None:
        return portfolio
    valued = claims.labels.get("valued") or claims.lag
    days = dates.of_valuations(valued) if valued else None
    if days is None and "valued" in claims.labels:
        found = claims.labels["valued"].texts[0]
        raise InputError("", f'beside an as-at date, valuations must be dates, found "{found}"')
    is_dated = not (days is None and claims.loss_day is None and portfolio.exposures.start is None)
    if not (is_dated or options.effective or options.past_change):  # which use the earned part
        raise InputError("", "an as-at date needs the dates of cover, of loss or of valuation")
    is_later = np.zeros(len(claims), dtype=bool)
    if claims.loss_day is not None and (is_later := claims.loss_day > dates.as_at).any():
        said = f"{np.count_nonzero(is_later):,} listed row(s) are dated after the as-at date"
        portfolio.notes.append(
            Check(f"{said}, {dates.calendar.text(dates.as_at)}, and are not priced.")
        )
    if valued and days is not None:
        is_later |= days[valued.codes] > dates.as_at
    if is_later.all():
        raise InputError("", "every claim is dated after the as-at date")
    return portfolio.without_rows(is_later, "after the as-at date")


def keep_last_valued(portfolio: Portfolio, options: Options) -> Portfolio:
    """Keep only each claim's last valuation."""
    claims = portfolio.claims
    if (valued := claims.labels.get("valued")) is None:
        return portfolio
    timeline = portfolio.dates.timeline_of_valuations(valued)
    if not timeline.is_ordered:
        found = valued.texts[0]
        raise InputError("", f'valuations must be clear dates, years or numbers, found "{found}"')
    order = timeline.place[valued.codes]
    is_earlier = ~is_last(combined(valued_claims(portfolio, order), *claims.codes("lag")), order)
    portfolio.notes.append(
        f"Each claim counts as last valued, which leaves {np.count_nonzero(~is_earlier):,} of "
        f"{len(claims):,} rows."
    )
    return portfolio.without_rows(is_earlier, "earlier valuations")


def move_to_last_class(portfolio: Portfolio, options: Options) -> Portfolio:
    """Put all the valuations of a developing claim in the class that it has at its last."""
    claims = portfolio.claims
    if not (claims.lag and claims.is_cumulative and "claim_number" in claims.labels):
        return portfolio
    order = portfolio.dates.timeline_of_valuations(claims.lag).place[claims.lag.codes]
    claim, keys = (
        valued_claims(portfolio, order),
        combined(*portfolio.claim_keys(*KEY_ROLES).values()),
    )
    last = np.zeros(len(claims), dtype=np.intp)
    last[claim[is_last(claim, order)]] = np.flatnonzero(is_last(claim, order))
    if not (has_moved := keys != keys[last[claim]]).any():
        return portfolio
    moved = count_of(claim[has_moved])
    portfolio.notes.append(f"{moved:,} claim(s) changed class, and count in their last one.")
    rows = np.where(has_moved, last[claim], np.arange(len(claims)))
    labels = {r: x.at(rows) for r, x in claims.labels.items() if base_role(r) in KEY_ROLES}
    owner = None if claims.owner is None else claims.owner[rows]
    return replace(portfolio, claims=replace(claims, labels=claims.labels | labels, owner=owner))


def valued_claims(
    portfolio: Portfolio, order: Integers, numbers: Integers | None = None
) -> Integers:
    """A code that is equal for the valuations of one claim. `order` is each one's place in time.

    Numbers may start again in each policy, year or class, which is then part of the claim's name.
    Without a number, the claims of one policy, or of one group and period, count as one.
    """
    claims, keys = portfolio.claims, portfolio.claim_keys("policy", "period", "group", "factors")
    unnumbered, is_blank = combined(*keys.values()), np.zeros(len(claims), dtype=bool)
    if labels := claims.labels.get("claim_number"):
        numbers, is_blank = labels.codes, labels.blank()
    if numbers is None:
        return unnumbered
    claim = combined(numbers, np.where(is_blank, unnumbered + 1, 0))
    if claims.loss_day is not None:
        keys["loss_day"] = claims.loss_day.astype(np.intp)
    for role, key in keys.items():
        finer = combined(claim, key)
        is_reused = count_of(finer, order) > count_of(claim, order)  # at one valuation
        if base_role(role) in _LASTING:
            changes, revaluations = (
                count_of(finer) - count_of(claim),
                count_of(claim, order) - count_of(claim),
            )
            is_reused |= changes > max(1, revaluations / 2)
        claim = finer if is_reused else claim
    return claim


def is_last(members: Integers, order: Integers) -> Mask:
    """Mark the rows with the highest `order` among those that share a code in `members`."""
    last = np.zeros(members.max() + 1, dtype=np.intp)
    np.maximum.at(last, members, order)
    return np.asarray(order == last[members])


def add_up_claims(portfolio: Portfolio, options: Options) -> Portfolio:
    """Find the records of each numbered claim, and make them one where a record is a claim."""
    claims = portfolio.claims
    if (numbers := claims.labels.get("claim_number")) is None:
        return portfolio
    within = (
        [claims.owners] if claims.is_listed else portfolio.claim_keys("group", "period").values()
    )
    own = np.where(numbers.blank(), np.arange(1, len(claims) + 1), 0)  # each is a claim of its own
    number = combined(*within, numbers.codes, own)
    are_single = options.model in FEWEST_CLAIMS and not portfolio.exposures.is_measured
    if claims.lag or not (claims.is_listed or are_single):
        return replace(portfolio, claims=replace(claims, number=number))
    if count_of(number) == len(claims):
        return portfolio
    whole = replace(claims.merged(number), average=None)
    portfolio.notes.append(f"Added up {len(claims):,} listed rows into {len(whole):,} claims.")
    if are_single:  # their rows of exposure become one too
        portfolio = replace(portfolio, exposures=portfolio.exposures.merged(number))
        return replace(portfolio, claims=replace(whole, owner=np.arange(len(whole))))
    return replace(portfolio, claims=_each_counted_once(portfolio, whole))


def _each_counted_once(portfolio: Portfolio, whole: Claims) -> Claims:
    """Count each sum of rows as one claim, unless a column counts them."""
    if "count" in portfolio.mapping.both[-1].fields:
        return whole
    ones = np.ones(len(whole))
    if whole.amount is not None:
        return replace(whole, count=ones)
    further = len(portfolio.claims) - len(whole)
    portfolio.ledger.leave_out("further rows of a claim", Tally(0, None, further, further))
    return replace(whole, count=ones, rows=ones)


def leave_out_thin_risks(portfolio: Portfolio, options: Options) -> Portfolio:
    """Leave out the risks with too few claims for a model of their amounts."""
    if (fewest := FEWEST_CLAIMS.get(options.model)) is None:
        return portfolio
    exposures = portfolio.exposures
    sizes = exposures.size if exposures.is_measured else np.minimum(exposures.size, 1)
    needs = "a claim" if fewest == 1 else f"{fewest} claims"
    return portfolio.without_groups(
        sums(exposures.group.codes, sizes) < fewest,
        "risks with too few claims",
        f"No premium for {{}}: a risk needs at least {needs}.",
    )
