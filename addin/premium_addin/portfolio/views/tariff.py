"""The portfolio as the policies of a tariff; and the tariff that bonus-malus comes after."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from premium_addin.cells.numbers import read_number
from premium_addin.cells.text import MISSING, label_key, shown
from premium_addin.notes import Check, Note, SuggestedSetting, some_of
from premium_addin.options import NO_COLUMN, Options
from premium_addin.options.values import number_or_word, split_at_commas
from premium_addin.portfolio.model import NO_EXPERIENCE, Portfolio
from premium_addin.portfolio.views.history import history
from premium_addin.portfolio.views.places import on_map
from premium_addin.pricing_data.restatement import History
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.reading.tables.columns import Labels, Numbers
from premium_core import InputError
from premium_core.arrays import Floats, Integers, factorize, ratio, sums
from premium_core.checks import number
from premium_core.tariff.bands import cuts_of, ends_of
from premium_core.tariff.cells import pool_rows
from premium_core.tariff.factors import Factor, as_text, needs_bands, with_bands
from premium_core.tariff.interactions import MOST_BANDS
from premium_core.tariff.model import Model
from premium_core.tariff.rating import FREQUENCY, Classes, Policies, fit_parts
from premium_core.tariff.years import Years


class TariffData(NamedTuple):
    policies: Policies
    years: Years | None = None  # if they are kept apart
    history: History | None = None
    cap_effect: Floats | None = None  # the part of each policy's amount that is not as read
    rows: Integers | None = None  # of the table, from which each policy was read


def policies(portfolio: Portfolio, options: Options) -> TariffData:
    portfolio = portfolio.without_exposures(portfolio.exposures.size == 0, NO_EXPERIENCE)
    exposures, mapping, notes = portfolio.exposures, portfolio.mapping, portfolio.notes
    exposure, totals = portfolio.weights, portfolio.by_owner(portfolio.claims.totals)
    if not totals.any():
        raise InputError("", "no row has both an exposure and a claim, so there is nothing to fit")
    portfolio.ledger.close(exposures.tally().exposure, float(totals.sum()))
    if (effect := portfolio.claims.cap_effect) is not None:
        effect = portfolio.by_owner(effect)
        totals = totals + effect
    fit, group = options.fit or "glm", None
    unbanded = _unbanded_factors(portfolio, options)
    factors = _in_bands(unbanded, exposure, fit, notes)
    mapping.chosen_cuts = {
        factor.name: cuts_of(factor.levels)
        for factor, (as_read, cuts) in zip(factors, unbanded, strict=True)
        if cuts is None and factor.levels != as_read.levels
    }
    if field := mapping.fields.get("group"):
        group = Factor.in_order(field.name, exposures.group.texts, exposures.group.codes)
        group = on_map(group, portfolio, options) if options.columns("latitude") else group
    counts, amounts = (
        _counts(portfolio, options),
        None if portfolio.claims.amount is None else totals,
    )
    if counts is not None and amounts is not None:
        amounts = _with_recoveries_on_claims(
            totals, counts, [*factors, *filter(None, [group])], notes
        )
    found = Policies(
        factors,
        group,
        exposure,
        counts,
        amounts,
        None if exposures.policy is None else factorize(exposures.policy)[0],
        model=_model(factors, mapping, options),
        other_bands=_for_other_fits(unbanded, exposure, fit),
        charged=_charged(portfolio),
    )
    if counts is None and (mapping.rows_are_claims or mapping.weight_unit == "claims"):
        found = replace(found, exposure=None, counts=exposure)
    rows = exposures.cell % mapping.table.height
    return TariffData(found, _years(portfolio, options), history(portfolio), effect, rows)


def _charged(portfolio: Portfolio) -> Floats | None:
    premium = portfolio.exposures.on_level
    return None if premium is None else ratio(premium, portfolio.weights)


def _counts(portfolio: Portfolio, options: Options) -> Floats | None:
    """Each policy's number of claims, or None if only their amounts are to be fitted."""
    claims, stated = portfolio.claims, portfolio.exposures.stated_count
    is_declined = claims.amount is not None and options.count and not options.columns("count")
    if claims.count is None or is_declined:
        return None
    counts = portfolio.by_owner(claims.count) if stated is None else np.nan_to_num(stated)
    if claims.is_listed and claims.amount is not None:
        if uncounted := np.count_nonzero((portfolio.by_owner(claims.amount) > 0) & (counts == 0)):
            reason = f"{uncounted:,} row(s) have listed claims, but their own number of claims is 0"
            raise InputError("", f"{portfolio.mapping.table.name}: {reason}")
        if nil := np.count_nonzero((claims.totals <= 0) & (claims.count > 0)):
            portfolio.notes.append(
                f"{nil:,} listed claim(s) of 0 or less count towards the frequency."
            )
    return counts


def _years(portfolio: Portfolio, options: Options) -> Years | None:
    exposures, mapping, found = portfolio.exposures, portfolio.mapping, portfolio.restatement
    if found is None or exposures.place is None:
        has_several = exposures.period is not None and len(exposures.period.keys) > 1
        pooled = mapping.every("period") if has_several else mapping.unused_columns.get("years", [])
        if pooled and not mapping.is_given("period"):
            said = "are pooled, so a class that grew is charged for their inflation."
            portfolio.notes.append(Check(f"the years in {pooled[0]} {said}"))
            portfolio.notes.append(
                SuggestedSetting("To keep them apart", {"period": f'"{pooled[0].name}"'})
            )
        return None
    times = np.flatnonzero(np.bincount(exposures.place))
    name = mapping.fields["period"].name if "period" in mapping.fields else "Year of cover"
    period = Factor(
        name, [found.timeline.labels[k] for k in times], np.searchsorted(times, exposures.place)
    )
    to_next = (found.factors() / found.developed)[times] if options.is_restating else None
    return Years(period, times, to_next)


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
    totals: Floats, counts: Floats, factors: list[Factor], notes: list[Note]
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
    notes.append(
        f"{np.count_nonzero(is_alone):,} recoveries have no claim on their row. They were netted "
        "against the claims with the same levels."
    )
    return np.asarray(np.where(is_alone, 0.0, totals) + per_claim * counts)


def after_tariff(portfolio: Portfolio, options: Options) -> tuple[Floats, Classes]:
    """Fit a frequency tariff. Return each row's frequency over the portfolio's, and the classes."""
    mapping, notes = portfolio.mapping, portfolio.notes
    exposure = portfolio.exposures.times_copies(portfolio.exposures.size)
    counts = portfolio.by_owner(portfolio.claims.totals)
    factors = _in_bands(_unbanded_factors(portfolio, options), exposure, "glm", notes)
    rated = Policies(factors, None, exposure, counts, None, model=_model(factors, mapping, options))
    fit = fit_parts(rated)[FREQUENCY]
    names = ", ".join(f'"{factor.name}"' for factor in factors)
    notes += [
        f"The relativities are those left after a frequency tariff of {names}. Each time on risk "
        "is scaled by its fitted frequency over the portfolio's, so the table is that of an "
        "average policy.",
        fit.note,
    ]
    mean = float(fit.observed[0])
    ratios = rated.spread(fit.relativity) / mean
    classes = Classes(fit, factors, mean, float(ratios.min()), float(ratios.max()))
    return ratios, classes


def _unbanded_factors(
    portfolio: Portfolio, options: Options
) -> list[tuple[Factor, list[float] | None]]:
    """Each factor before it is cut into bands, with its cuts if they are given."""
    mapping, notes = portfolio.mapping, portfolio.notes
    cuts = {mapping.table.field(name): _cuts(name, text) for name, text in options.band}
    factors = []
    for role, labels in portfolio.exposures.factors.items():
        field = mapping.fields[role]
        given = cuts.pop(field, None)
        factors.append((_factor(field.name, labels, given, mapping, options), given))
        if missing := [text for text in labels.texts if label_key(text) in MISSING - {"none"}]:
            notes.append(f'"{missing[0]}" is priced as a level of {field}, not as missing.')
    if cuts:
        raise InputError("", f"{next(iter(cuts))} has bands, but is not one of the factors")
    return factors


def _in_bands(
    unbanded: list[tuple[Factor, list[float] | None]], weights: Floats, fit: str, notes: list[Note]
) -> list[Factor]:
    factors = []
    for factor, cuts in unbanded:
        banded, note = with_bands(factor, cuts, weights, fit)
        factors.append(banded)
        if note:
            notes += [
                note,
                SuggestedSetting("To set the cuts", {"band": f'"{factor.name}=X,Y,Z"'}),
            ]
    return factors


def _for_other_fits(
    unbanded: list[tuple[Factor, list[float] | None]], weights: Floats, fit: str
) -> dict[str, list[Factor]]:
    """Cut the factors for the fits that the test out of sample scores beside the chosen one.

    The narrow bands that suit credibility would handicap the plain GLM, even if they are given.
    """
    usual = [(one, None if len(cuts or ()) >= MOST_BANDS else cuts) for one, cuts in unbanded]
    rivals = {"glm": usual, "credibility": unbanded}
    return {
        other: _in_bands(cuts, weights, other, []) for other, cuts in rivals.items() if other != fit
    }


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
