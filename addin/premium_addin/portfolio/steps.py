"""All that is done to a portfolio, in order.

A step takes the portfolio and the options. One that changes the data returns the new portfolio,
and enters what it left out in the ledger. A check returns nothing.
"""

from collections.abc import Callable

from premium_addin.options import Options
from premium_addin.portfolio import (
    capping,
    cover,
    development,
    linking,
    premiums,
    repeats,
    restating,
    valuations,
)
from premium_addin.portfolio.checks import claims, exposure, hidden_rows, money, periods
from premium_addin.portfolio.load import load
from premium_addin.portfolio.model import Portfolio
from premium_addin.reading.mapping import ColumnMapping

STEPS: tuple[Callable[[Portfolio, Options], Portfolio | None], ...] = (
    hidden_rows.are_answered_for,
    periods.groups_are_no_lags,
    periods.periods_suit_the_cover,
    valuations.leave_out_after_as_at,
    valuations.keep_last_valued,
    valuations.move_to_last_class,
    claims.each_claim_counts_once,
    money.note_recoveries,
    cover.earn,
    exposure.cover_is_earned,
    exposure.no_policy_is_on_risk_twice,
    exposure.weight_is_a_size,
    claims.form_suits_the_weight,
    repeats.count_once,  # before linking, which adds up the rows that a listing cannot tell apart
    linking.link,
    linking.leave_out_unexposed_claims,
    linking.leave_out_unlisted_periods,
    valuations.add_up_claims,
    valuations.leave_out_thin_risks,
    development.arrange_triangles,
    restating.place_periods,
    restating.restate,
    premiums.on_level,
    capping.cap,
    development.develop,
)


def build(mapping: ColumnMapping, options: Options) -> Portfolio:
    """Load the portfolio and run every step. Raise the `Question` of the first check that fails."""
    portfolio = load(mapping, options)
    for step in STEPS:
        portfolio = step(portfolio, options) or portfolio
    return portfolio
