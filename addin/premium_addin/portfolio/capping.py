"""Capping each claim, and spreading the excess over the positive claims to keep their sum."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio.development import REPEATED, increments, running_totals
from premium_addin.portfolio.model import Portfolio
from premium_addin.portfolio.valuations import is_last
from premium_core import InputError
from premium_core.arrays import Floats, Mask, sums
from premium_core.checks import finite

_FEW_CLAIMS = 5  # a capped row with more is probably a sum, and gets a "Check:" note


def cap(portfolio: Portfolio, options: Options) -> Portfolio:
    """Cap each claim, and raise it by its share of the excess.

    A claim with several records has its running total capped, lag by lag.
    """
    claims, limit = portfolio.claims, options.cap
    if limit is None:
        return portfolio
    if claims.amount is None:
        raise InputError("", "a cap is for amounts, and there are only numbers of claims")
    if options.kind == "amounts" and portfolio.exposures.is_measured:
        raise InputError("", "a cap is for single claims, and these rows stand for several")
    amounts = final = claims.totals
    order = claims.lag.codes if claims.lag else np.arange(len(claims))
    if (claim := claims.number) is not None:
        if claims.is_cumulative:
            final = amounts[is_last(claim, order)]
        else:
            amounts, final = running_totals(amounts, claim, order), sums(claim, amounts)
    if not (is_large := amounts > limit).any():
        portfolio.notes.append(f"No claim is above the cap of {limit:,.10g}.")
        return portfolio

    final = final[final > 0]
    loading = finite(float(final.sum() / np.minimum(final, limit).sum()))
    limited = np.where(amounts > 0, np.minimum(amounts, limit) * loading, amounts)
    if claims.is_cumulative:
        portfolio.ledger.leave_out_claims(REPEATED, amounts.sum() - limited.sum())
    elif claim is not None:
        limited = increments(limited, claim, order)
    _note(portfolio, final, limit, loading, is_large)
    limited = np.where(np.isnan(claims.amount), np.nan, limited)
    return replace(portfolio, claims=claims.with_amounts(limited))


def _note(
    portfolio: Portfolio, final: Floats, limit: float, loading: float, is_large: Mask
) -> None:
    notes, counts, large = portfolio.notes, portfolio.claims.count, final[final > limit]
    notes.append(
        f"Capped {len(large):,} of {len(final):,} at {limit:,.10g}. The excess of "
        f"{(large - limit).sum():,.10g} raises them all by {loading - 1:.2%}."
    )
    if len(large) > len(final) / 2:
        notes.append(Check("most rows are above the cap, which is meant for single claims."))
    if counts is not None and (most := np.nanmax(counts[is_large])) > _FEW_CLAIMS:
        said = "The cap is on a row's total, not on each claim."
        notes.append(Check(f"a capped row has {most:,.0f} claims. {said}"))
