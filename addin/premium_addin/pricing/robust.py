"""Pricing with a class of priors."""

import contextlib
from collections.abc import Iterator
from typing import Any

import premium_core as core
from premium_addin.notes import Note, RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.pricing.balance import balance_note
from premium_addin.pricing.claim_times import timed_table
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import ModelResult, experience_columns, with_risk_names
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets import robust
from premium_core import InputError, PriorClass
from premium_core.amounts.bayes import LOSSES, PRINCIPLES, premium_factor
from premium_core.amounts.robust import METHODS
from premium_core.arrays import Floats

_GIVE_A_PRIOR = SuggestedSetting(
    "To give one", dict.fromkeys(("shape", *PriorClass.__annotations__), "X")
)

_MOST_CLAIMS_ACROSS = 100  # in the workbook; more are pooled
_Premiums = tuple[Floats, Floats, Floats]  # the robust, the lowest Bayes and the highest


def price(given: PricingInput, chosen: Options) -> ModelResult:
    observations, history = given.observations, given.observations.history
    data = given.table(observations.restated())
    shape, bounds = chosen.shape, chosen.given(*PriorClass.__annotations__)
    notes: list[Note] = []
    if history and history.has_periods and not given.is_example:
        notes += history.restatement.notes(observations.suggested_trend())
    if bounds and (len(bounds) < len(PriorClass.__annotations__) or shape is None):
        reason = "a prior needs all of its five figures, or no bound to have it fitted."
        raise RefusalWithSuggestion(reason, _GIVE_A_PRIOR)
    priors = PriorClass(**bounds) if bounds else None
    options = robust.RobustSettings(
        shape,
        priors,
        METHODS(chosen.method or "prgm"),
        PRINCIPLES(chosen.principle or "net"),
        LOSSES(chosen.loss or "scale-invariant"),
        chosen.prior_level or robust.RobustSettings.level,
        # An update of a workbook that had no such choice goes on loading what that one loaded.
        "chosen" if chosen.loss or given.provenance.earlier else "squared",
    )
    if options.loss == "squared" and options.method != "prgm":
        raise InputError("method", f"must be prgm under squared loss, found {options.method}")
    is_from_data = options.loss == "squared" and shape is None
    premiums = (_over_fitting_priors if is_from_data else _over_bounds)(data, options, notes)

    columns = experience_columns(data)
    columns |= zip(("Premium", "Lowest Bayes", "Highest Bayes"), premiums, strict=True)
    if balance := balance_note(
        premiums[0], columns["Claims"], columns["Mean"], _why_unbalanced(options)
    ):
        notes.append(balance)
        if options.loss != "squared":
            notes.append(SuggestedSetting("To charge the expected claim", {"loss": "squared"}))

    def workbook(recorded: PricingInput, **how: Any) -> bytes:
        table, is_pooled = timed_table(recorded, observations, _MOST_CLAIMS_ACROSS)
        return robust.build(table, options, unpooled=data if is_pooled else None, **how)

    return columns, notes, workbook


def _over_bounds(data: DataTable, options: robust.RobustSettings, notes: list[Note]) -> _Premiums:
    """Price over a class with four bounds, which are fitted if they were not given."""
    shape, priors = options.shape, options.priors
    if priors is None or shape is None:
        with _suggesting_a_prior(data):
            fit = core.prior_fit(data.values, shape, options.level, weights=data.weights)
        shape, priors = fit.shape, fit.priors
        fitted = f"shape {shape:.6g}, alpha {fit.alpha:.6g}"
        fitted += f", beta {fit.beta_low:.6g} to {fit.beta_high:.6g}"
        notes += [f"No prior was given, so it was fitted to these risks: {fitted}.", fit.note]
    claims, rest = data.values, (options.principle, options.loss, data.weights)
    with with_risk_names(data.rows):
        return (
            core.robust_premium(claims, shape, priors, options.method, *rest),
            core.bayes_premium(claims, shape, priors.alpha_high, priors.beta_low, *rest),
            core.bayes_premium(claims, shape, priors.alpha_low, priors.beta_high, *rest),
        )


def _over_fitting_priors(
    data: DataTable, options: robust.RobustSettings, notes: list[Note]
) -> _Premiums:
    """Price under squared loss, over every prior that fits the data."""
    with _suggesting_a_prior(data):
        fit = core.robust_portfolio(data.values, data.weights, level=options.level)
    note = f"No prior was given, so the class is every prior that fits, at shape {fit.shape:.6g}."
    notes += [note, fit.note]
    loading = premium_factor(fit.shape, options.principle) / fit.shape
    return loading * fit.premium, loading * fit.lower, loading * fit.upper


@contextlib.contextmanager
def _suggesting_a_prior(data: DataTable) -> Iterator[None]:
    """Turn a refusal to fit the prior into one that suggests giving a prior."""
    try:
        with with_risk_names(data.rows):
            yield
    except InputError as refusal:
        raise RefusalWithSuggestion(f"no prior can be fitted ({refusal}).", _GIVE_A_PRIOR) from None


def _why_unbalanced(options: robust.RobustSettings) -> str:
    reasons = []
    if options.loss != "squared":
        reasons.append("the paper's loss pulls a premium below the expected claim")
    if options.principle not in ("net", "entropy"):
        reasons.append(f"the {options.principle} principle does not charge the mean claim")
    if options.priors:
        reasons.append("the given prior may not match these claims")
    return ", and ".join(reasons) or "premiums lean towards a prior that is in doubt"
