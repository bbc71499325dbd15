"""Pricing with the E-Bayesian premium."""

from dataclasses import replace
from typing import Any

import numpy as np

import premium_core as core
from premium_addin.notes import Check, Note, SuggestedSetting
from premium_addin.options import Options
from premium_addin.portfolio.restating import trend_factors
from premium_addin.portfolio.views.observations import Observations, Periods
from premium_addin.pricing.balance import balance_note
from premium_addin.pricing.claim_times import periods_of, timed_table
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import ModelResult, experience_columns, with_risk_names
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets import ebayes
from premium_core.amounts.ebayes import HYPERPRIORS
from premium_core.arrays import Floats
from premium_core.preparation.trend import portfolio_trend

_RISKS_DIAGNOSED = 20
_FEWEST_CLAIMS_FOR_EMSE = 3  # with fewer, the E-MSE is infinite
_DOUBTFUL_TREND = 1.0  # claims that double every period


def price(given: PricingInput, chosen: Options) -> ModelResult:
    c, hyperprior, trend = chosen.c, chosen.hyperprior or "1", chosen.trend
    data, observations = given.table(), given.observations
    notes: list[Note] = []
    if c is None:
        c = ebayes.Options.c
        notes += [
            f"c is the paper's {c}, in the unit of the claims.",
            SuggestedSetting("To set it", {"c": "X"}),
        ]
    options = ebayes.Options(c, int(HYPERPRIORS(hyperprior)), trend)

    claims, weights = data.values, data.weights
    with with_risk_names(data.rows):
        premium = core.ebayes_premium(claims, c, hyperprior, weights)
    columns = experience_columns(data)
    emse, trended = np.full((2, len(claims)), np.nan)
    if (enough := columns["Claims"] >= _FEWEST_CLAIMS_FOR_EMSE).any():
        sizes = None if weights is None else weights[enough]
        emse[enough] = core.ebayes_emse(claims[enough], c, hyperprior, sizes)
    periods = periods_of(observations, notes)
    if periods and (trend := _trend(observations, periods, options.trend, notes)) is not None:
        restated = observations.grid(_restated(observations, periods, trend))
        with with_risk_names(data.rows):
            trended = core.ebayes_premium(restated, c, hyperprior, weights)
    columns |= {"Premium": premium, "EMSE": emse, "Trended premium": trended}
    notes.append(balance_note(premium, columns["Claims"], columns["Mean"], ebayes.WHY_UNBALANCED))
    if weights is None:
        notes += _diagnoses(data, is_timed=bool(periods and periods.labels == observations.columns))

    def workbook(data: PricingInput, **how: Any) -> bytes:
        table, is_pooled = timed_table(data, periods)
        # The slope is that of the single claims, which a pooled workbook no longer has.
        return ebayes.build(table, replace(options, trend=trend) if is_pooled else options, **how)

    return columns, notes, workbook


def _trend(
    observations: Observations, periods: Periods, given: float | None, notes: list[Note]
) -> float | None:
    """Return the given trend or else the fitted one, and add a note. None if there is neither."""
    trend = given
    if trend is None:
        trend = portfolio_trend(
            observations.value, observations.sizes(), observations.group, periods.place
        )
    if trend is None:
        why = "No trended premium: no risk has claims above 0 in two periods."
        notes += [why, SuggestedSetting("To give a trend", {"trend": "X"})]
        return None
    last = periods.labels[periods.place[~np.isnan(observations.value)].max()]
    source = "as given" if given is not None else "fitted to all risks' claims above 0"
    note = (
        f"The trended premium is for the period after {last}, at {trend:+.1%} a period, {source}."
    )
    notes.append(Check(note) if trend >= _DOUBTFUL_TREND else note)
    return trend


def _restated(observations: Observations, periods: Periods, trend: float) -> Floats:
    """Return the claims at the prices of the period after the last."""
    has_claims = np.bincount(periods.place, ~np.isnan(observations.value)) > 0
    with np.errstate(invalid="ignore", over="ignore"):  # the core refuses what overflows
        return np.asarray(observations.value * trend_factors(has_claims, trend)[periods.place])


def _diagnoses(data: DataTable, *, is_timed: bool) -> list[Note]:
    """Return a warning for each risk whose claims do not suit the model.

    A trend is reported only if `is_timed`: unless each column is a period, the order of a risk's
    claims shows none.
    """
    notes: list[Note] = []
    for name, risk in zip(data.rows[:_RISKS_DIAGNOSED], data.values, strict=False):
        if np.count_nonzero(risk > 0) > 2:
            found = core.claims_diagnostics(risk)
            warning = found.note.replace(
                "restate them with TREND_CLAIMS", "use the trended premium"
            )
            if not is_timed:
                is_rejected = found.ks_p_value_fitted < ebayes.SIGNIFICANCE
                warning = ebayes.NOT_EXPONENTIAL if is_rejected else ""
            if warning:
                notes.append(f"{name}: {warning}")
    if len(data.rows) > _RISKS_DIAGNOSED:
        notes.append(f"Only the first {_RISKS_DIAGNOSED} risks' claims were diagnosed.")
    return notes
