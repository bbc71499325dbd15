"""Pricing with the Bühlmann–Straub model."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from premium_addin.cells import scalars
from premium_addin.cells.text import label_key
from premium_addin.notes import Check, Note, RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.portfolio.views.observations import Observations
from premium_addin.pricing import one_risk, other_methods
from premium_addin.pricing.balance import balance_note
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import ModelResult
from premium_addin.pricing_data.data_table import DataTable, Pooled, StoredMethods
from premium_core import InputError, buhlmann_straub, credibility_interval
from premium_core.arrays import Floats, ratio, sums
from premium_core.credibility.buhlmann import COLLECTIVES, METHODS, WITHINS

# The workbook has a column for each period or, without periods, for each of a group's rows.
# Beyond these numbers of columns, each group's rows are pooled.
_MOST_PERIODS, _MOST_UNPOOLED_ROWS = 500, 40
_LARGEST_FREQUENCY = 20  # a larger mean is taken for an amount
# Frequency times weight is a count: on average this near a whole number, even if the frequency was
# rounded. For amounts, the average distance is 0.25.
_ROUNDING_OF_COUNTS = 0.15
_MANUAL = "manual"  # as a workbook calls the collective


def price(data: PricingInput, options: Options) -> ModelResult:
    if options.collective == _MANUAL and data.provenance.earlier:
        data, options = _with_typed_rates(data), replace(options, collective=None)
    # With the collective and both variances from elsewhere, one risk too gets credibility.
    has_collective = isinstance(options.collective, float) and options.between is not None
    if (
        data.observations.is_one_risk
        and not has_collective
        and data.observations.manual_rates is None
    ):
        return one_risk.price(data, options)
    if (method := label_key(options.method or "")) in other_methods.BY_OPTION:
        return _by_other_method(data, options, method)
    settings = options.given("collective", "method", "within", "between")
    settings["method"] = METHODS(settings.get("method", "unbiased"))
    for name, words in (("collective", COLLECTIVES), ("within", WITHINS)):
        if isinstance(settings.get(name), str):
            settings[name] = words(settings[name])
    # A long list needs no grid, however many periods the file has.
    observations, manual = data.observations.restated(), data.observations.manual_rates
    if len(observations.groups) == 1 and options.between is None:
        reason = f'"{observations.groups[0]}" is the only group, and credibility needs two.'
        raise RefusalWithSuggestion(
            reason, SuggestedSetting("To price it as one risk", {"group": "none"})
        )
    notes = _check_within(observations, settings.get("within"), data.is_money)
    given = settings if manual is None else settings | {"collective": manual[observations.group]}
    fit = buhlmann_straub(observations.value, observations.weight, observations.group, **given)

    def workbook(data: PricingInput, **how: Any) -> bytes:
        from premium_addin.sheets import credibility

        shown = settings if manual is None else settings | {"collective": credibility.MANUAL}
        return credibility.build(
            _with_methods(data), credibility.CredibilitySettings(**shown), **how
        )

    structure = (
        f"Collective premium {fit.collective:,.6g}; within variance {fit.within_variance:,.6g}; "
        f"between variance {fit.between_variance:,.6g}."
    )
    balance = balance_note(
        fit.premium, fit.weight, fit.mean, "only the credibility collective balances them"
    )
    groups = [observations.groups[code] for code in fit.group.tolist()]
    notes += [structure, fit.note, balance, *other_methods.advice(observations)]
    return fit.columns() | {"Group": groups}, notes, workbook


def _by_other_method(data: PricingInput, options: Options, method: str) -> ModelResult:
    if given := options.given("collective", "within", "between") or options.columns("manual_rate"):
        name = next(iter(given)) if isinstance(given, dict) else "a manual rate"
        raise InputError("", f"{name} is a setting of Bühlmann–Straub, not of the {method} method")
    columns, notes = other_methods.price(data, method)
    name, codes = other_methods.BY_OPTION[method], columns["Group"]

    def workbook(data: PricingInput, **how: Any) -> bytes:
        from premium_addin.sheets import credibility

        table = _with_methods(data)
        if not credibility.compares_methods(table):
            premiums = {name: columns["Premium"][np.argsort(codes)]}
            table = replace(table, stored_methods=StoredMethods(premiums, {}))
        return credibility.build(table, credibility.CredibilitySettings(loaded=name), **how)

    why = f"the {method} method need not balance"
    notes.append(balance_note(columns["Premium"], columns["Weight"], columns["Mean"], why))
    groups = [data.observations.groups[code] for code in codes.tolist()]
    return columns | {"Group": groups}, notes, workbook


def _with_methods(data: PricingInput) -> DataTable:
    from premium_addin.sheets import credibility

    table = _for_workbook(data)
    if credibility.compares_methods(table):
        return replace(table, stored_methods=other_methods.with_counts(data))
    return table


def _with_typed_rates(data: PricingInput) -> PricingInput:
    """Give each group the manual rate that was typed beside it in the earlier workbook."""
    typed, rates = data.typed_by_row("manual_rates"), []
    for group in data.observations.groups:
        if (cells := typed.get((label_key(group),))) is None:
            advice = "Type it in a spare row of the earlier workbook's Claims sheet."
            raise InputError("", f'The new group "{group}" has no manual rate. {advice}')
        rates.append(scalars.number(f'the manual rate of "{group}"', cells[0]))
    return replace(data, figures=replace(data.observations, manual_rates=np.array(rates)))


def _for_workbook(data: PricingInput) -> DataTable:
    """Return the workbook's table, with each group's rows pooled if they are many.

    A column for each policy of a group, or for each date, would be of use to nobody.
    """
    observations = data.observations
    if len(observations.columns) <= (_MOST_PERIODS if data.has_periods else _MOST_UNPOOLED_ROWS):
        return replace(data.table(), own_shares=_own_shares(observations))
    history, observations = observations.history, observations.restated()
    assert observations.weight is not None
    size, values = len(observations.groups), np.nan_to_num(observations.value)
    weight = sums(observations.group, observations.weight, size)
    mean = ratio(sums(observations.group, observations.weight * values, size), weight)
    squares = sums(
        observations.group, observations.weight * (values - mean[observations.group]) ** 2, size
    )
    groups = np.arange(size)
    table = data.table(Observations(observations.groups, groups, ["All"], 0 * groups, mean, weight))
    note = (
        "Each group's rows are pooled in this workbook, to the four sums that the model needs. "
        "Any cap, development, index or trend is already in them."
    )
    return replace(
        table,
        history=history and history.as_one_period(float(weight @ mean), float(weight.sum())),
        manual_rates=data.observations.manual_rates,
        pooled=Pooled(
            sums(observations.group, np.sign(observations.weight), size),
            squares,
            _limits(observations),
        ),
        provenance=replace(table.provenance, notes=[*table.provenance.notes, note]),
    )


def _own_shares(observations: Observations) -> Floats | None:
    """Return the developed shares that differ from their period's, or None if none does."""
    shares, history = observations.developed, observations.history
    if shares is None or history is None:
        return None
    is_own = shares != history.restatement.developed[observations.column]
    is_own &= observations.sizes() > 0
    return observations.grid(np.where(is_own, shares, np.nan)) if is_own.any() else None


def _limits(observations: Observations) -> Floats | None:
    """Return each group's 95% limits, or None if the data cannot give them."""
    with contextlib.suppress(InputError):
        found = credibility_interval(observations.value, observations.weight, observations.group)
        return np.column_stack([found.lower, found.upper])[np.argsort(found.group)]
    return None


def _check_within(
    observations: Observations, within: str | float | None, is_money: bool
) -> list[Note]:
    """Refuse data that cannot give the within variance; warn if "poisson" does not suit them."""
    assert observations.weight is not None
    is_seen = observations.weight > 0
    values, weights = observations.value[is_seen], observations.weight[is_seen]
    if within is None and np.bincount(observations.group[is_seen]).max(initial=0) == 1:
        reason = "no group has two periods, so the variance within groups cannot be measured."
        if _are_counts(values, weights) and not is_money:
            suggestion = SuggestedSetting(
                "If the claims are numbers of claims", {"within": "poisson"}
            )
        else:
            suggestion = SuggestedSetting("If it is known from elsewhere", {"within": "X"})
        raise RefusalWithSuggestion(reason, suggestion)
    if within == "poisson" and not _are_counts(values, weights):
        return [Check("the Poisson variance suits numbers of claims, and these look like amounts.")]
    return []


def _are_counts(frequencies: Floats, weights: Floats) -> bool:
    """Tell whether the values look like claim frequencies, and not like amounts."""
    counts = frequencies * weights
    is_nearly_whole = np.abs(counts - counts.round()).mean() <= _ROUNDING_OF_COUNTS
    return bool(is_nearly_whole and frequencies.mean() <= _LARGEST_FREQUENCY)
