"""Capping each claim, and spreading the excess over the positive claims to keep their sum."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio.development import increments, running_totals, ultimate
from premium_addin.portfolio.model import Portfolio
from premium_addin.portfolio.valuations import is_last
from premium_core import InputError
from premium_core.arrays import Floats, Mask, sums
from premium_core.checks import finite

_FEW_CLAIMS = 5  # a capped row with more is probably a sum, and gets a "Check:" note


def cap(portfolio: Portfolio, options: Options) -> Portfolio:
    """Work out what capping each claim, and spreading the excess, adds to it.

    A claim with several records has its running total capped, lag by lag. The cap is in the latest
    period's prices.
    """
    claims, limit = portfolio.claims, options.cap
    if limit is None:
        return portfolio
    if claims.amount is None:
        raise InputError("", "a cap is for amounts, and there are only numbers of claims")
    if options.kind == "amounts" and portfolio.exposures.is_measured:
        raise InputError("", "a cap is for single claims, and these rows stand for several")
    prices = _to_latest_prices(portfolio)
    amounts = final = indexed = claims.totals * prices
    order = claims.lag.codes if claims.lag else np.arange(len(claims))
    if (claim := claims.number) is not None:
        if claims.is_cumulative:
            final = amounts[is_last(claim, order)]
        else:
            amounts, final = running_totals(amounts, claim, order), sums(claim, amounts)
    if not (is_large := amounts > limit).any():
        portfolio.notes.append(f"No claim is above the cap of {limit:,.10g}.")
        return portfolio

    def limited(loading: float) -> Floats:
        totals = np.where(amounts > 0, np.minimum(amounts, limit) * loading, amounts)
        return totals if claim is None or claims.is_cumulative else increments(totals, claim, order)

    final = final[final > 0]
    if claims.lag:  # large claims develop later, so the excess that is known so far is too small
        whole, kept = (ultimate(portfolio, options, x / prices) for x in (indexed, limited(1)))
        loading = finite(whole / kept, above=0)
        if (amounts < 0).any():  # a net recovery takes no share, so the rest must take it all
            loaded = ultimate(portfolio, options, limited(loading) / prices)
            loading = 1 + (loading - 1) * (whole - kept) / (loaded - kept or 1)
    else:
        loading = finite(float(final.sum() / np.minimum(final, limit).sum()))
    _note(portfolio, final, limit, loading, is_large)
    effect = (limited(loading) - indexed) / prices
    return replace(portfolio, claims=replace(claims, cap_effect=effect))


def _to_latest_prices(portfolio: Portfolio) -> Floats | float:
    restatement, place = portfolio.restatement, portfolio.exposures.place
    if restatement is None or place is None:
        return 1.0
    factors = restatement.price_factors()
    return np.asarray(factors / factors[restatement.last])[place[portfolio.claims.owners]]


def _note(
    portfolio: Portfolio, final: Floats, limit: float, loading: float, is_large: Mask
) -> None:
    notes, counts, large = portfolio.notes, portfolio.claims.count, final[final > limit]
    is_developing = portfolio.claims.lag is not None
    notes.append(
        f"Capped {len(large):,} of {len(final):,} at {limit:,.10g}. The excess of "
        f"{(large - limit).sum():,.10g}{', once developed,' if is_developing else ''} "
        f"raises them all by {loading - 1:.2%}."
    )
    if len(large) > len(final) / 2:
        notes.append(Check("most rows are above the cap, which is meant for single claims."))
    if counts is not None and (most := np.nanmax(counts[is_large])) > _FEW_CLAIMS:
        said = "The cap is on a row's total, not on each claim."
        notes.append(Check(f"a capped row has {most:,.0f} claims. {said}"))
