"""Records as the policies of a tariff; and, for bonus-malus, times on risk adjusted by a tariff."""

from dataclasses import replace
from typing import Any

import numpy as np

from premium_addin.cells.numbers import read_number
from premium_addin.cells.text import MISSING, label_key, shown
from premium_addin.notes import Check, SuggestedSetting
from premium_addin.options import NO_COLUMN, Options
from premium_addin.options.values import number_or_word, split_at_commas
from premium_addin.portfolio import restating as years
from premium_addin.portfolio.log import NO_EXPERIENCE, ReadLog, some_of
from premium_addin.portfolio.model import Records
from premium_addin.portfolio.views.observations import timeline
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.reading.tables.columns import Labels, Numbers
from premium_core import InputError
from premium_core.arrays import Floats, factorize, ratio, sums
from premium_core.checks import number
from premium_core.tariff.bands import ends_of
from premium_core.tariff.cells import pool_rows
from premium_core.tariff.factors import Factor, as_text, needs_bands, with_bands
from premium_core.tariff.model import Model
from premium_core.tariff.rating import FREQUENCY, Classes, Policies, fit_parts
from premium_core.tariff.years import Years


def policies(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> tuple[Policies, Years | None]:
    """The policies to fit a tariff to, and their years if it keeps those apart."""
    is_unexposed = records.weights() == 0
    log.note_lost_claims(records, is_unexposed, "whose weight is 0")
    records = log.leave_out(records, is_unexposed, NO_EXPERIENCE)
    exposure, totals = records.weights(), records.totals()
    if not totals.any():
        raise InputError("", "no row has both an exposure and a claim, so there is nothing to fit")
    log.reconciliation.close(records.tally().exposure, float(totals.sum()))

    fit, group = options.fit or "glm", None
    unbanded = _unbanded_factors(records, mapping, options, log)
    factors = _in_bands(unbanded, exposure, fit, log)
    if field := mapping.fields.get("group"):
        group = Factor.in_order(field.name, records.group.texts, records.group.codes)
    counts = None if records.counts is None else np.nan_to_num(records.counts)
    if counts is not None and records.claims is not None:
        totals = _with_recoveries_on_claims(totals, counts, [*factors, *filter(None, [group])], log)
    amounts = None if records.claims is None else totals
    policy = None if records.policy is None else factorize(records.policy)[0]
    other = "credibility" if fit == "glm" else "glm"
    found = Policies(
        factors,
        group,
        exposure,
        counts,
        amounts,
        policy,
        model=_model(factors, mapping, options),
        other_bands=_in_bands(unbanded, exposure, other, ReadLog()),
    )
    if counts is None and (mapping.rows_are_claims or mapping.weight_unit == "claims"):
        found = replace(found, exposure=None, counts=exposure)
    return found, _years(records, mapping, options, log)


def _years(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> Years | None:
    if records.period is None or not mapping.keeps_periods_apart(options):
        if options.is_restating:
            raise InputError("", "a trend, or a developed share, needs a column of periods")
        has_several = records.period is not None and len(records.period.keys) > 1
        pooled = mapping.every("period") if has_several else mapping.unpriced.get("years", [])
        if pooled and not mapping.is_given("period"):
            log.notes += [
                Check(
                    f"the years in {pooled[0]} are pooled, so a class that grew is charged for "
                    "their inflation."
                ),
                SuggestedSetting("To keep them apart", {"period": f'"{pooled[0].name}"'}),
            ]
        return None
    periods, place = timeline(records, log.notes, is_yearly=True)
    has_exposure = np.bincount(place, minlength=len(periods)) > 0
    shares, times = years.developed_shares(periods, options), np.flatnonzero(has_exposure)
    to_next = (years.trend_factors(has_exposure, options) / shares)[times]
    name = mapping.fields["period"].name if "period" in mapping.fields else "Year of cover"
    period = Factor(name, [periods[k] for k in times], np.searchsorted(times, place))
    return Years(
        period,
        times.astype(np.float64),
        shares[times],
        to_next if options.is_restating else None,
    )


def _model(factors: list[Factor], mapping: ColumnMapping, options: Options) -> Model:
    """The tariff's settings, with the options' names resolved to factors and levels."""

    def factor(name: str) -> Factor:
        field = mapping.table.field(name)
        if field not in mapping.every("factors"):
            raise InputError("", f'"{name}" is not one of the factors')
        return factors[mapping.every("factors").index(field)]

    fixed: dict[str, dict[Any, float]] = {}
    for name, text in options.fixed:
        level, sign, figure = text.rpartition("=")
        if not sign:
            raise InputError(
                "", f"a held relativity needs a level and a figure, as {name}=LEVEL=1.2"
            )
        relativity = number(f'the held relativity of "{level}"', number_or_word(figure), above=0)
        fixed.setdefault(factor(name).name, {})[_level(factor(name), level)] = relativity
    return Model(
        fixed=fixed,
        fit=options.fit or "glm",
        interactions=[(one.name, other.name) for one, other in mapping.interactions],
        base_levels={factor(name).name: _level(factor(name), text) for name, text in options.base},
        rising=[factor(name).name for name in options.columns("rising")],
        falling=[factor(name).name for name in options.columns("falling")],
        unordered=[factor(name).name for name, text in options.band if not _cuts(name, text)],
    )


def _level(factor: Factor, text: str) -> Any:
    """The level that a text names: by its label or, for a band, by a number within it."""
    figure = read_number(text).point
    for level in factor.levels:
        low, high = ends_of(level) or (0, 0)
        if label_key(level) == label_key(text) or (figure is not None and low <= figure < high):
            return level
    raise InputError(
        "",
        f'"{factor.name}" has no level "{text}", only {some_of(list(map(as_text, factor.levels)))}',
    )


def _with_recoveries_on_claims(
    totals: Floats, counts: Floats, factors: list[Factor], log: ReadLog
) -> Floats:
    """Move each recovery on a row without a claim to the claims of its tariff cell.

    It would otherwise have no weight in the severity, and be lost. If its cell has no claims, it
    goes to all the claims.
    """
    is_alone = (totals < 0) & (counts == 0)
    if not is_alone.any():
        return totals
    cell = pool_rows(factors, len(totals))[0]
    recovered, claims = sums(cell, totals * is_alone), sums(cell, counts)
    per_claim = ratio(recovered, claims)[cell] + recovered[claims == 0].sum() / counts.sum()
    log.notes.append(
        f"{np.count_nonzero(is_alone):,} recoveries have no claim on their row. They were netted "
        "against the claims with the same levels."
    )
    return np.asarray(np.where(is_alone, 0.0, totals) + per_claim * counts)


def after_tariff(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> tuple[Records, Classes]:
    """Fit a frequency tariff, and scale each time on risk by its row's relative frequency."""
    exposure, counts = records.exposures(), records.totals()
    assert exposure is not None
    factors = _in_bands(_unbanded_factors(records, mapping, options, log), exposure, "glm", log)
    rated = Policies(factors, None, exposure, counts, None, model=_model(factors, mapping, options))
    fit = fit_parts(rated)[FREQUENCY]
    names = ", ".join(f'"{factor.name}"' for factor in factors)
    log.notes += [
        f"The relativities are those left after a frequency tariff of {names}. Each time on risk "
        "is scaled by its fitted frequency over the portfolio's, so the table is that of an "
        "average policy.",
        fit.note,
    ]
    mean = float(fit.observed[0])
    ratios = rated.spread(fit.relativity) / mean
    classes = Classes(fit, factors, mean, float(ratios.min()), float(ratios.max()))
    return replace(records, years=ratio(exposure, records.weights()) * ratios), classes


def _unbanded_factors(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> list[tuple[Factor, list[float] | None]]:
    """Each factor before it is cut into bands, with its cuts if they are given."""
    cuts = {mapping.table.field(name): _cuts(name, text) for name, text in options.band}
    factors = []
    for role, labels in records.factors.items():
        field = mapping.fields[role]
        given = cuts.pop(field, None)
        factors.append((_factor(field.name, labels, given, mapping, options), given))
        if missing := [text for text in labels.texts if label_key(text) in MISSING - {"none"}]:
            log.notes.append(f'"{missing[0]}" is priced as a level of {field}, not as missing.')
    if cuts:
        raise InputError("", f"{next(iter(cuts))} has bands, but is not one of the factors")
    return factors


def _in_bands(
    unbanded: list[tuple[Factor, list[float] | None]], weights: Floats, fit: str, log: ReadLog
) -> list[Factor]:
    factors = []
    for factor, cuts in unbanded:
        banded, note = with_bands(factor, cuts, weights, fit)
        factors.append(banded)
        if note:
            log.notes += [
                note,
                SuggestedSetting("To set the cuts", {"band": f'"{factor.name}=X,Y,Z"'}),
            ]
    return factors


def _cuts(name: str, text: str) -> list[float]:
    if label_key(text) == NO_COLUMN:
        return []
    cuts = [read_number(cut).point for cut in split_at_commas(text)]
    if None in cuts or not cuts:
        rule = f"must be numbers with commas between them, or none; found {shown(text)}"
        raise InputError(f'the cuts of "{name}"', rule)
    return [cut or 0.0 for cut in cuts]


def _factor(
    name: str, labels: Labels, cuts: list[float] | None, mapping: ColumnMapping, options: Options
) -> Factor:
    """A column as a factor. Its labels stay as typed, unless they are numbers to cut into bands."""
    numbers = Numbers(np.array(labels.texts, dtype=object))
    numbers.settle(options.decimal or mapping.table.sheet.decimal)
    levels = [
        x if x == x else text for x, text in zip(numbers.values.tolist(), labels.texts, strict=True)
    ]
    is_cut = needs_bands(levels) if cuts is None else bool(cuts)
    return Factor.in_order(name, levels if is_cut else labels.texts, labels.codes)
