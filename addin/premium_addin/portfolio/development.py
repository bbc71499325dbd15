"""Claims by lag, developed by the chain ladder to one record for each group and origin."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from premium_addin.cells.limits import MAX_CELLS
from premium_addin.cells.text import label_key
from premium_addin.notes import Check, RefusalWithSuggestion, SuggestedSetting, some_of
from premium_addin.options import Options
from premium_addin.options.values import number_or_word
from premium_addin.portfolio.model import NO_EXPERIENCE, Claims, Portfolio
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.pricing_data.restatement import Triangle
from premium_addin.reading.tables.columns import Labels
from premium_addin.timeline.axis import Timeline, months_completed
from premium_addin.timeline.lags import read_lags
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask, combined, ratio, sums
from premium_core.checks import number
from premium_core.preparation.development import Development, chain_ladder, up_to_last, with_links

REPEATED = "repeated at other lags"
_LINKS_SHOWN = 20
_ROUNDING_ERROR = 1e-12  # relative
_LAGS_IN_A_PERIOD = 1, 2, 3, 4, 6, 12


def arrange_triangles(portfolio: Portfolio, options: Options) -> Portfolio:
    """Give each group and origin one exposure, and its known claims in the order of their lags."""
    claims, period = portfolio.claims, portfolio.exposures.period
    if claims.lag is None:
        return portfolio
    if period is None:
        raise InputError("", "lags need periods of origin, and the exposures have none")
    if options.cap and claims.average is not None:
        raise InputError("", "a cap on developing claims needs their totals, not averages")
    portfolio.dates.timeline_of_valuations(claims.lag)
    portfolio = _with_one_exposure_for_each_origin(portfolio)
    claims = _without_padding(_in_order_of_lags(portfolio))
    if claims.number is None:
        # A table's rows are sums by origin. So are a loss run's, for all that one can tell.
        is_one_claim = claims.is_cumulative or not claims.is_listed
        claims = replace(claims, number=claims.owner if is_one_claim else None)
    elif claims.is_cumulative:
        # As increments, a claim still counts after it closes and drops out of the listing.
        number, (lag,) = claims.number, claims.codes("lag")
        valuation = combined(number, lag)  # whose rows are parts, to be added up first
        changes = increments(sums(valuation, claims.totals)[valuation], number, lag)
        portfolio.ledger.leave_out_claims(REPEATED, claims.totals.sum() - changes.sum())
        claims = replace(claims.with_amounts(changes), is_cumulative=False)
    return replace(portfolio, claims=claims)


def _with_one_exposure_for_each_origin(portfolio: Portfolio) -> Portfolio:
    """Count an exposure once although each lag repeats it. The latest one is used."""
    before, claims = portfolio.exposures, portfolio.claims
    cell, lag = combined(*before.codes("group", "period")), 0 * before.cell
    if stated := before.labels.get("lag"):
        lag = Timeline.of(stated.texts, portfolio.dates.order).rank[stated.codes]
    by_lag = _grid(cell, lag, before.size, (cell.max() + 1, lag.max() + 1))
    is_given = by_lag > 0
    latest = by_lag[np.arange(len(by_lag)), -1 - is_given[:, ::-1].argmax(axis=1)]
    if before.is_measured:
        if revised := np.count_nonzero(
            (is_given & ~np.isclose(by_lag, latest[:, None])).any(axis=1)
        ):
            said = f"{revised:,} exposure(s) differ between lags. The latest of each is used."
            portfolio.notes.append(Check(said))
        portfolio.ledger.leave_out(REPEATED, Tally(0, float((by_lag.sum(axis=1) - latest).sum())))
    else:
        latest = np.minimum(latest, 1.0)
    portfolio = portfolio.merged(cell)
    merged = portfolio.exposures.with_premiums_times(ratio(latest, portfolio.exposures.size))
    amounts = claims.totals if claims.amount is None else claims.amount
    if claims.average is not None:  # its row may have lacked the exposure
        amounts = claims.average * latest[portfolio.claims.owners]
        portfolio.ledger.leave_out_claims(REPEATED, claims.totals.sum() - np.nansum(amounts))
    return replace(
        portfolio,
        exposures=replace(merged.with_labels("lag", None), size=latest),
        claims=portfolio.claims.with_amounts(amounts).at(~np.isnan(amounts)),
    )


def _in_order_of_lags(portfolio: Portfolio) -> Portfolio:
    claims, period = portfolio.claims, portfolio.exposures.period
    assert period is not None
    if claims.lag is None or not len(claims):
        raise InputError("", "no period has both claims and an exposure")
    lags = read_lags(
        (claims.lag.texts, claims.lag.codes),
        (period.texts, period.codes[claims.owners]),
        portfolio.dates.order,
    )
    labels = Labels.numbered(lags.place, lags.labels)
    return replace(portfolio, claims=claims.with_labels("lag", labels))


def _origins(portfolio: Portfolio) -> Integers:
    """The place in time of each exposure's period."""
    period = portfolio.exposures.period
    assert period is not None
    return Timeline.of(period.texts, portfolio.dates.order).place[period.codes]


def _without_padding(portfolio: Portfolio) -> Claims:
    """The claims without the zeros that pad a triangle's future cells, past its latest diagonal."""
    claims = portfolio.claims
    assert claims.lag is not None
    origin, lag, has_amount = (
        _origins(portfolio)[claims.owners],
        claims.lag.codes,
        claims.totals != 0,
    )
    is_future = np.zeros(len(claims), dtype=bool)
    for lags_in_a_period in _LAGS_IN_A_PERIOD if has_amount.any() else ():
        diagonal = origin * lags_in_a_period + lag
        latest = diagonal[has_amount].max()
        is_past, is_on = diagonal > latest, has_amount & (diagonal == latest)
        # One origin alone may just have had nothing more to pay.
        fewest = min(2, len(np.unique(origin)) - 1)
        is_clear = min(len(np.unique(origin[x])) for x in (is_past, is_on)) >= fewest
        if is_clear and is_past.sum() > is_future.sum():
            is_future = is_past
    if not is_future.any():
        return claims
    count = len(np.unique(combined(claims.owners, lag)[is_future]))
    said = f"{count:,} zeros past the latest diagonal are taken as not yet known."
    portfolio.notes.append(Check(said))
    return claims.at(~is_future).with_labels("lag", claims.lag.taken(~is_future))


class _Triangles(NamedTuple):
    """Cumulative amounts, with a row for each exposure that is priced. NaN is not yet known."""

    amounts: Floats
    is_priced: Mask  # of the exposures
    lags: Integers  # those that have a column

    def chain_ladder(self, portfolio: Portfolio) -> Development:
        try:
            return chain_ladder(self.amounts)
        except InputError as refusal:
            raise _odd_valuation(portfolio) or refusal from None

    @property
    def latest_lags(self) -> Integers:
        return np.asarray(up_to_last(~np.isnan(self.amounts)).sum(axis=1) - 1)

    @property
    def latest(self) -> Floats:
        return self.amounts[np.arange(len(self.amounts)), self.latest_lags]


def _triangles(portfolio: Portfolio, options: Options, figures: Floats) -> _Triangles:
    """Lay out a figure for each record of the claims."""
    claims, size = portfolio.claims, portfolio.exposures.size
    assert claims.lag is not None
    shape, origin = (len(size), len(claims.lag.texts)), _origins(portfolio)
    amounts = _grid(claims.owners, claims.lag.codes, figures, shape)
    is_known = _grid(claims.owners, claims.lag.codes, np.ones(len(claims)), shape) > 0
    if not claims.is_cumulative:
        amounts = amounts.cumsum(axis=1)
    if options.incremental:
        is_known = _known_by_now(is_known, origin)
    elif claims.is_listed or not claims.is_cumulative:
        # At a valuation, a group that is not listed had no claim yet.
        is_valued = np.zeros((origin.max() + 1, shape[1]), dtype=bool)
        np.logical_or.at(is_valued, origin, is_known)
        is_known = is_valued[origin]
    elif holes := np.count_nonzero(up_to_last(is_known) & ~is_known & is_known.any(axis=0)):
        check = Check(f"{holes:,} amount(s) are missing before a later lag. The links skip them.")
        if check not in portfolio.notes:
            portfolio.notes.append(check)
    if not (is_priced := (size > 0) & is_known.any(axis=1)).any():
        raise InputError("", "no period has both claims and an exposure")
    seen = np.flatnonzero(is_known[is_priced].any(axis=0))
    return _Triangles(np.where(is_known, amounts, np.nan)[is_priced][:, seen], is_priced, seen)


def ultimate(portfolio: Portfolio, options: Options, figures: Floats) -> float:
    """What a figure for each record of the claims comes to, developed and at one price level."""
    restatement, place = portfolio.restatement, portfolio.exposures.place
    assert restatement is not None
    assert place is not None
    triangles = _triangles(portfolio, options, figures)
    prices = restatement.price_factors()[place[triangles.is_priced]]
    return float(triangles.chain_ladder(portfolio).ultimate @ prices)


def develop(portfolio: Portfolio, options: Options) -> Portfolio:
    """Leave each group and origin its latest claims, and the share of them that is known."""
    claims = portfolio.claims
    if claims.lag is None:
        if options.link:
            raise InputError("", "a link ratio needs a column of lags")
        return portfolio
    triangles = as_read = _triangles(portfolio, options, claims.capped)
    if claims.cap_effect is not None:
        as_read = _triangles(portfolio, options, claims.totals)
    found, is_priced = triangles.chain_ladder(portfolio), triangles.is_priced

    links = ", ".join("?" if np.isnan(x) else f"{x:.4f}" for x in found.links[:_LINKS_SHOWN])
    first, last = (claims.lag.texts[k] for k in triangles.lags[[0, -1]])
    chosen = _chosen_links([claims.lag.texts[k] for k in triangles.lags], options)
    ending = "The last lag is taken as fully developed."
    if chosen:
        found = with_links(found, triangles.latest_lags, chosen)
        ending = f"Given in their place: {', '.join(map('='.join, options.link))}."
    portfolio.notes.append(
        f"Link ratios from lag {first} to {last}, over all groups: {links or 'none'}"
        f"{', …' if len(found.links) > _LINKS_SHOWN else ''}. "
        f"{ending} Ultimate claims come to {found.ultimate.sum():,.0f}. Each period weighs as its "
        "exposure times its developed share."
    )
    if found.note:
        portfolio.notes.append(Check(found.note))
    portfolio = _with_triangle(portfolio.as_no_experience(~is_priced), triangles, found, chosen)
    portfolio = _with_latest(portfolio, is_priced, as_read.latest, found.developed)
    effect = None if claims.cap_effect is None else found.latest - as_read.latest
    return replace(portfolio, claims=replace(portfolio.claims, cap_effect=effect))


def _chosen_links(lags: list[str], options: Options) -> dict[int, float]:
    """The link ratios that the user gave, by the place of the lag that each starts from."""
    places, chosen = {label_key(lag): place for place, lag in enumerate(lags)}, {}
    for lag, text in options.link:
        if label_key(lag) not in places:
            raise InputError("", f'there is no lag "{lag}" to link from, only {some_of(lags)}')
        link = number(f'the link from "{lag}"', number_or_word(text), above=0)
        chosen[places[label_key(lag)]] = link
    return chosen


def _with_triangle(
    portfolio: Portfolio, triangles: _Triangles, found: Development, chosen: dict[int, float]
) -> Portfolio:
    """Add up the groups' triangles, and give each period the share of most of its groups."""
    restatement, place, lag = portfolio.restatement, portfolio.exposures.place, portfolio.claims.lag
    assert restatement is not None
    assert place is not None
    assert lag is not None
    place, count = place[triangles.is_priced], len(restatement.is_used)
    amounts = np.full((count, len(triangles.lags)), np.nan)
    shares = np.ones(count)
    latest_lags: list[int | None] = [None] * count
    for period in np.unique(place).tolist():
        rows = np.flatnonzero(place == period)
        own = _Triangles(triangles.amounts[rows], triangles.is_priced, triangles.lags)
        latest_lags[period] = usual = int(np.bincount(own.latest_lags).argmax())
        shares[period] = found.developed[rows[own.latest_lags == usual][0]]
        is_known = ~np.isnan(own.amounts).all(axis=0)
        amounts[period, is_known] = np.nansum(own.amounts, axis=0)[is_known]
    labels = [lag.texts[k] for k in triangles.lags]
    is_used = np.bincount(place, minlength=count) > 0
    return replace(
        portfolio,
        restatement=replace(restatement, is_used=is_used, developed=shares),
        triangle=Triangle(labels, amounts, found.links, latest_lags, chosen),
    )


def _with_latest(
    portfolio: Portfolio, is_priced: Mask, latest: Floats, shares: Floats
) -> Portfolio:
    portfolio = portfolio.without_claims(~is_priced[portfolio.claims.owners], NO_EXPERIENCE)
    exposures, claims = portfolio.exposures, portfolio.claims
    if abs(earlier := claims.totals.sum() - latest.sum()) > _ROUNDING_ERROR * abs(latest.sum()):
        portfolio.ledger.leave_out_claims(REPEATED, earlier)
    developed, owner = np.ones(len(exposures)), np.flatnonzero(is_priced)
    developed[owner] = shares
    if exposures.is_measured:
        portfolio.ledger.leave_out(
            "not yet developed", Tally(0, float(exposures.size @ (1 - developed)))
        )
    claims = Claims(
        cell=exposures.cell[owner],
        rows=portfolio.by_owner(claims.rows)[owner],
        labels={},
        owner=owner,
        amount=latest,
        count=None,
        is_listed=claims.is_listed,
    )
    return replace(portfolio, exposures=replace(exposures, developed=developed), claims=claims)


def _odd_valuation(portfolio: Portfolio) -> InputError | None:
    """The refusal for a last valuation that falls between the usual ones, and so has no link."""
    listing = portfolio.mapping.both[-1]
    labels = listing.table.labels(listing.fields["lag"]).at(portfolio.claims.cell)
    if (days := portfolio.dates.of_valuations(labels)) is None or len(days) < 2:
        return None
    *_, before, last = order = np.argsort(days)
    steps = np.diff(months_completed(days[order], portfolio.dates.calendar))
    usual = steps[:-1].min(initial=12)
    if not usual or steps[-1] % usual == 0:
        return None
    return RefusalWithSuggestion(
        f"the valuation of {labels.texts[last]} comes {steps[-1]} months after the one before, "
        f"and the others every {usual}, so no link ratio leads on from it. Take each claim as last "
        "valued, and give the developed shares yourself.",
        SuggestedSetting(
            "Or, to develop the valuations before it", {"as_at": f'"{labels.texts[before]}"'}
        ),
    )


def _grid(row: Integers, lag: Integers, figures: Floats, shape: tuple[int, int]) -> Floats:
    if shape[0] * shape[1] > MAX_CELLS:
        raise InputError("", "{:,} origins by {:,} lags is too large a triangle".format(*shape))
    return sums(row * shape[1] + lag, figures, shape[0] * shape[1]).reshape(shape)


def _known_by_now(is_listed: Mask, origin: Integers) -> Mask:
    """Mark the lags that have passed, although a lag without a payment has no row.

    A lag has passed for an origin if that origin, or a later one, lists it or a later lag.
    """
    last = np.where(is_listed, np.arange(is_listed.shape[1]), -1).max(axis=1)
    reached = np.full(origin.max() + 1, -1)
    np.maximum.at(reached, origin, last)
    reached = np.maximum.accumulate(reached[::-1])[::-1]
    return np.asarray(np.arange(is_listed.shape[1]) <= reached[origin, None])


def _in_order(claim: Integers, order: Integers) -> tuple[Integers, Mask]:
    """The rows by claim and lag, and which of them start a claim."""
    rows = np.lexsort((order, claim))
    return rows, np.append(True, np.diff(claim[rows]) != 0)


def running_totals(amounts: Floats, claim: Integers, order: Integers) -> Floats:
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
