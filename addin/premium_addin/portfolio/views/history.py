"""The portfolio added up by period, for the Periods and Indication sheets."""

import numpy as np

from premium_addin.portfolio.checks.claims import counts_of
from premium_addin.portfolio.model import Portfolio
from premium_addin.pricing_data.restatement import History, Restatement
from premium_addin.timeline.axis import Timeline
from premium_core.arrays import Floats, sums


def history(portfolio: Portfolio) -> History:
    exposures, claims = portfolio.exposures, portfolio.claims
    restatement = portfolio.restatement or Restatement.plain(
        Timeline.of(["All"]), np.ones(1, dtype=bool)
    )
    place = np.zeros_like(exposures.cell) if exposures.place is None else exposures.place
    count = len(restatement.is_used)

    def of_exposures(figures: Floats | None) -> Floats | None:
        return None if figures is None else sums(place, figures * (exposures.size > 0), count)

    def of_claims(figures: Floats) -> Floats:
        return sums(place[claims.owners], figures, count)

    return History(
        restatement,
        has_periods=portfolio.restatement is not None,
        exposure=sums(place, portfolio.weights, count),
        claims=of_claims(claims.totals),
        cap_effect=None if claims.cap_effect is None else of_claims(claims.cap_effect),
        premium=of_exposures(exposures.premium),
        on_level=of_exposures(exposures.on_level),
        weight_is_premium=portfolio.weight_is_premium,
        claim_count=claim_count(portfolio),
        triangle=portfolio.triangle,
    )


def claim_count(portfolio: Portfolio) -> float | None:
    counts = portfolio.exposures.stated_count
    if counts is None and portfolio.triangle is None:
        counts = counts_of(portfolio.claims, portfolio.mapping)
    return None if counts is None else float(np.nansum(counts))
