"""Pricing with a multiplicative tariff."""

from dataclasses import replace
from typing import Any

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.notes import Check, Note, RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.pricing.balance import balance_note
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import ForPeople, ForScripts, ModelResult
from premium_addin.pricing.tariff_advice import band_notes, interaction_notes, validated
from premium_core import InputError, Tariff
from premium_core.tariff import filing, rating, years
from premium_core.tariff.estimation import ThinData
from premium_core.tariff.rating import FREQUENCY, PURE_PREMIUM, SEVERITY, Policies

_PERIODS_NOTED = 20
_MANY_POLICIES = 100_000  # which take long enough for the user to want to see progress
_THIN_PERIOD = 0.1  # of the largest period's weight


def price(data: PricingInput, options: Options) -> ModelResult:
    notes: list[Note] = []
    periods = data.tariff.years
    policies = _as_chosen(data.tariff.policies, options, notes)
    if data.current and policies.charged is None:
        policies = replace(policies, charged=data.current.premiums())
    fitted = years.with_years(policies, periods) if periods else policies
    progress = data.progress if len(policies) >= _MANY_POLICIES else lambda _: None
    progress(f"Fitting {len(policies):,} rows")
    try:
        fits = rating.fit_parts(fitted)
    except ThinData as refusal:
        suggestion = SuggestedSetting(
            "Or, to let thin levels lean on the others", {"fit": "credibility"}
        )
        raise RefusalWithSuggestion(f"{refusal}.", suggestion) from None
    fitted = fitted.as_fitted(fits)
    policies = policies.with_model(found=fitted.model.found)
    first_fit_by_note = {fit.note: name for name, fit in reversed(fits.items()) if fit.note}
    notes += [f"{name}: {note}" for note, name in reversed(first_fit_by_note.items())]
    notes += _undone_holds(policies)
    values, weights, _ = fitted.target
    why = "a fit of amounts, unlike one of frequency, need not balance"
    if policies.model.fixed:
        why = "held relativities move the other levels, and a fit of amounts need not balance"
    notes.append(balance_note(fitted.spread(rating.product(fits)), weights, values, why))
    proposals = filing.few_bands(fitted, rating.product(fits)) if fitted.model.is_automatic else {}
    validation = validated(fitted, proposals, progress, notes)
    notes += interaction_notes(fitted, fits)
    notes += band_notes(proposals, validation)
    history, unrestated, levels, with_periods = data.tariff.history, policies, None, fits
    latest_base = float(rating.product(fits)[0])
    if periods and history:
        found = history.restatement
        levels = years.known_levels(fits, periods, len(history.labels))
        notes += _notes_on_years(fits, periods)
        notes += found.notes(found.suggested(levels / found.developed))
        policies, fits = years.for_next_year(policies, fits, periods)

    columns, current = _columns(policies, fits), None
    if data.current:
        notes += data.current.checks()
        current = data.current.by_level(policies, next(iter(fits.values())), notes)
        columns["Current"] = current

    def workbook(data: PricingInput, *, values_only: bool = False) -> bytes:
        from premium_addin.sheets import tariff

        period, effect = periods.period if periods else None, data.tariff.cap_effect
        past = None
        if history:
            past = tariff.PastPeriods(history, unrestated, latest_base, period, levels, effect)
        shown = tariff.Rating(
            policies,
            fits,
            validation,
            data.provenance,
            data.is_example,
            past,
            current,
            (fitted, with_periods),
            proposals,
        )
        return tariff.build(shown, values_only=values_only)

    return columns, notes, workbook


def _notes_on_years(fits: dict[str, Tariff], found: years.Years) -> list[Note]:
    periods = found.period.levels
    levels = ", ".join(
        f"{period} {x:.3f}"
        for period, x in zip(periods[:_PERIODS_NOTED], rating.product(fits)[1:], strict=False)
    )
    base = (
        "restated claims on the past exposure"
        if found.to_next is not None
        else "level of the latest"
    )
    return [
        f"The periods are kept apart, at these levels: {levels}. The base premium pays the {base}.",
        *_thin_base(fits, found),
    ]


def _thin_base(fits: dict[str, Tariff], found: years.Years) -> list[Check]:
    """Warn if the base premium is the level of a period with hardly any exposure."""
    first, periods = next(iter(fits.values())), found.period.levels
    weights, base = first.weight[1 : len(periods) + 1], first.base_levels[found.period.name]
    own = weights[periods.index(base)]
    if found.to_next is not None or own >= _THIN_PERIOD * weights.max():
        return []
    share = own / weights.sum()
    said = f"the base premium rests on {base} alone, with {share:.2%} of the weight."
    return [Check(f"{said} Leave it out, or give a trend, so that every period counts.")]


def _undone_holds(policies: Policies) -> list[Check]:
    return [
        Check(f'the interaction "{":".join(pair)}" undoes the hold on "{name}".')
        for pair in policies.model.interactions
        for name in pair
        if name in policies.model.fixed
    ]


def _as_chosen(policies: Policies, options: Options, notes: list[Note]) -> Policies:
    """Return the policies with the fit and the variance power that the options ask for."""
    policies = policies.with_model(fit=options.fit or "glm")
    if list(policies.responses()) != [PURE_PREMIUM]:
        if options.power is not None:
            raise InputError("power", "is for amounts without their numbers of claims")
        return policies
    power = options.power or policies.power
    notes.append(f"Without numbers of claims, the pure premium is fitted, at the power {power:g}.")
    return replace(policies, power=power)


def _columns(policies: Policies, fits: dict[str, Tariff]) -> dict[str, Any]:
    """Return the columns of the rate table that is printed."""
    first, relativity = next(iter(fits.values())), rating.product(fits)
    blank = np.full(len(relativity), np.nan)
    columns = {
        "Factor": first.factor,
        "Level": list(map(label_text, first.level)),
        "Weight": first.weight,
        **{
            name: fits[name].relativity if name in fits else blank for name in (FREQUENCY, SEVERITY)
        },
        "Relativity": relativity,
    }
    # Users' scripts may rely on the plain fit's columns, so it gets no further ones.
    if not policies.model.has_credibility:
        return columns
    lower, upper = rating.limits(fits)
    by_part = {ForPeople(f"{name} credibility"): fit.credibility for name, fit in fits.items()}
    limits = {"Lower": lower, "Upper": upper}
    return columns | limits | {ForScripts("Credibility"): first.credibility} | by_part
