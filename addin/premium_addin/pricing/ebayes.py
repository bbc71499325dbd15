"""Pricing with the E-Bayesian premium."""

from dataclasses import replace
from typing import Any

import numpy as np

import premium_core as core
from premium_addin.notes import Check, Note, SuggestedSetting
from premium_addin.options import Options
from premium_addin.portfolio.views.observations import Observations
from premium_addin.pricing.balance import balance_note
from premium_addin.pricing.claim_times import in_periods, periods_of, timed_table
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import ModelResult, experience_columns, with_risk_names
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.pricing_data.restatement import in_words
from premium_addin.sheets import ebayes
from premium_core.amounts.ebayes import HYPERPRIORS
from premium_core.preparation.trend import portfolio_trend

_RISKS_DIAGNOSED = 20
_FEWEST_CLAIMS_FOR_EMSE = 3  # with fewer, the E-MSE is infinite
_DOUBTFUL_TREND = 1.0  # claims that double every period


def price(given: PricingInput, chosen: Options) -> ModelResult:
    c, hyperprior = chosen.c, chosen.hyperprior or "1"
    # The index is in both premiums. The trend is only in the trended one.
    data = given.table(given.observations.restated(is_trended=False))
    notes: list[Note] = []
    if c is None:
        c = ebayes.EBayesSettings.c
        notes += [
            f"c is the paper's {c}, in the unit of the claims.",
            SuggestedSetting("To set it", {"c": "X"}),
        ]
    options = ebayes.EBayesSettings(c, int(HYPERPRIORS(hyperprior)), chosen.trend is not None)

    claims, weights = data.values, data.weights
    with with_risk_names(data.rows):
        premium = core.ebayes_premium(claims, c, hyperprior, weights)
    columns = experience_columns(data)
    emse, trended = np.full((2, len(claims)), np.nan)
    if (enough := columns["Claims"] >= _FEWEST_CLAIMS_FOR_EMSE).any():
        sizes = None if weights is None else weights[enough]
        emse[enough] = core.ebayes_emse(claims[enough], c, hyperprior, sizes)
    periods = periods_of(given.observations, notes)
    observations = in_periods(given.observations, periods).with_restatement(
        trend=chosen.trend, ahead=chosen.ahead
    )
    if (trend := _trend(observations, notes)) is not None:
        restated = observations.grid(observations.with_restatement(trend=trend).restated().value)
        with with_risk_names(data.rows):
            trended = core.ebayes_premium(restated, c, hyperprior, weights)
    columns |= {"Premium": premium, "EMSE": emse, "Trended premium": trended}
    notes.append(balance_note(premium, columns["Claims"], columns["Mean"], ebayes.WHY_UNBALANCED))
    if weights is None:
        notes += _diagnoses(data, is_timed=bool(periods and periods.labels == observations.columns))

    def workbook(data: PricingInput, **how: Any) -> bytes:
        table, is_pooled = timed_table(data, observations)
        if is_pooled and not chosen.index:  # the workbook lacks the single claims to fit a slope to
            table = replace(table, history=observations.with_restatement(trend=trend).history)
        return ebayes.build(table, options, **how)

    return columns, notes, workbook


def _trend(observations: Observations, notes: list[Note]) -> float | None:
    """Return the trend of the trended premium, and add its notes. None if there is none.

    Unless it is given, it is TREND_CLAIMS's own: 0 with an index, or else fitted.
    """
    periods, history = observations.periods, observations.history
    if periods is None or history is None:
        return None
    found, is_indexed = history.restatement, bool(len(history.restatement.index))
    trend, source = found.trend, "as given"
    if trend is None and is_indexed:
        trend, source = 0.0, "beyond the index"
    elif trend is None:
        capped, source = observations.restated().value, "fitted to all risks' claims above 0"
        trend = portfolio_trend(capped, observations.sizes(), observations.group, periods.place)
    if trend is None:
        why = "No trended premium: no risk has claims above 0 in two periods."
        notes += [why, SuggestedSetting("To give a trend", {"trend": "X"})]
        return None
    when = found.target_in_words()
    if found.target == found.last + 1:
        when = f"the period after {periods.labels[found.last]}"
    note = f"The trended premium is for {when}, at {trend:+.1%} a period, {source}."
    notes += [*found.index_notes(), Check(note) if trend >= _DOUBTFUL_TREND else note]
    if suggested := observations.suggested_trend():
        notes.append(in_words(suggested, is_indexed=is_indexed))
        if found.trend is None and round(suggested.trend, 3) != round(trend, 3):
            notes.append(SuggestedSetting("To use that", {"trend": f"{suggested.trend:.1%}"}))
    return trend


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
