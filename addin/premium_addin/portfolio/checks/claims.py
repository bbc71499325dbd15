"""Checks on the claims: each counts once, and their amounts suit their counts and weights."""

import numpy as np

from premium_addin.notes import Note
from premium_addin.options import NO_COLUMN, Options
from premium_addin.portfolio.checks import failed
from premium_addin.portfolio.model import Claims, Portfolio
from premium_addin.portfolio.valuations import valued_claims
from premium_addin.reading.growth import growth_with_count, growth_with_weight
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.reading.questions import Choice, Question, total_or_average_choices
from premium_addin.reading.tables.periods import time_rank
from premium_core.arrays import Floats, Integers, combined, count_of, ratio, sums

# In public files, totals grow with their count by 0.6 to 1.8, and averages by about 0.
_HIGHEST_SLOPE_OF_AVERAGES, _LOWEST_SLOPE_OF_TOTALS = 0.3, 0.6
_CLEARLY = 3.0  # standard errors
_NEARLY_ALL = 0.85
_FEWEST_REVALUATIONS = 5
_ROWS_COMPARED = 20_000
_MOST_ZEROS = 0.2  # with more, the rows are single policies, whose claims show no growth
# Figures under 3 beside weights over 30 are too small for totals.
_LARGEST_RATE, _SMALLEST_BULK_WEIGHT = 3, 30
_LARGE_QUANTILE = 0.99  # stands for the largest figure, without the outliers
_MOSTLY = 0.5


def counts_of(claims: Claims, mapping: ColumnMapping) -> Floats | None:
    """The numbers of claims, if need be from an unused column that seems to hold them."""
    if claims.count is not None or "count" not in mapping.unused_columns:
        return claims.count
    return mapping.unused_values(mapping.unused_columns["count"][0], claims.cell)


def amounts_suit_the_counts(claims: Claims, mapping: ColumnMapping, notes: list[Note]) -> None:
    """Check that amounts are 0 where the count is, and that only totals grow with the count."""
    count = mapping.fields.get("count") or next(iter(mapping.unused_columns.get("count", [])), None)
    if count is None or claims.amount is None or (counts := counts_of(claims, mapping)) is None:
        return
    amounts, totals, is_priced = mapping.fields["claims"], claims.totals, "count" in mapping.fields
    name, is_answered = mapping.name(amounts), mapping.is_given("claims")

    without = totals[counts == 0]
    if len(without) > 2 and np.mean(without > 0) > _MOSTLY and not (is_priced and is_answered):
        why = f"{amounts} has amounts where {count} is 0, so it may not be the claims."
        choices = [Choice(str(amounts), {mapping.option_for("claims"): name})]
        question = Question("total", "Which column holds the claims?", why, choices)
        failed(question, notes, is_answered=is_answered)
        return

    is_average = is_priced and not mapping.is_total
    if not (is_average or mapping.is_total):
        return
    growth = growth_with_count(ratio(totals, counts) if is_average else totals, counts)
    as_total = Choice("the total of a row's claims", {"total": name})
    as_average = Choice("the average per claim", {"value": name, "count": mapping.name(count)})
    grows = growth.slope > max(_LOWEST_SLOPE_OF_TOTALS, _CLEARLY * growth.error)
    is_flat = growth.slope < min(_HIGHEST_SLOPE_OF_AVERAGES, 1 - _CLEARLY * growth.error)
    if is_average and grows:
        why, likely = f"{amounts} grows with {count}, as totals do and averages do not.", as_total
    elif not is_average and is_flat:
        why, likely = f"{amounts} does not grow with {count}, as a total would.", as_average
    else:
        return
    text = f"Is {amounts} a total, or an average per claim?"
    question = Question("total", text, why, [as_total, as_average], likely=likely)
    failed(question, notes, is_answered=is_answered)


def form_suits_the_weight(portfolio: Portfolio, options: Options) -> None:
    """Check that totals grow with their weight, and that averages do not.

    It takes stronger evidence to doubt a heading that clearly says which they are.
    """
    mapping, typed = portfolio.mapping, portfolio.claims.average
    typed = portfolio.claims.amount if typed is None else typed
    if typed is None or not {"claims", "weight"} <= mapping.fields.keys():
        return
    if "count" in mapping.fields or (mapping.is_form_named and not mapping.is_total):
        return
    rows = first_groups(portfolio.exposures.group.codes, typed)
    claims, weights, groups = (
        typed[rows],
        portfolio.exposures.size[rows],
        portfolio.exposures.group.codes[rows],
    )
    amounts, weight = mapping.fields["claims"], mapping.fields["weight"]
    growth = (
        growth_with_weight(claims, weights, groups) if np.mean(claims == 0) <= _MOST_ZEROS else None
    )
    has_fractions = (claims % 1).any()
    is_rate_sized = has_fractions and np.quantile(np.abs(claims), _LARGE_QUANTILE) < _LARGEST_RATE
    grows = growth is not None and growth.is_like_totals
    if not mapping.is_total:
        why = f"It grows with {weight}, as totals do." if grows else ""
    elif growth and growth.is_like_averages and (is_rate_sized or not mapping.is_form_named):
        why = f"It does not grow with {weight}, as totals would."
    elif (
        is_rate_sized
        and np.median(weights) > _SMALLEST_BULK_WEIGHT
        and not (grows or mapping.is_form_named)
    ):
        why = "Its figures are as small as rates."
    else:
        why = ""
    if why:
        choices = total_or_average_choices(amounts, mapping.name(amounts))
        text = f"Does {amounts} hold totals, or averages per unit of {weight}?"
        why = f"{amounts} is taken as {'totals' if mapping.is_total else 'averages'}. {why}"
        question = Question("total", text, why, choices, may_be_tried=True)
        failed(question, portfolio.notes, is_answered=mapping.is_given("claims"))


def first_groups(groups: Integers, claims: Floats) -> Integers:
    """The rows of the first few groups that have their claims: enough to judge by."""
    last = np.searchsorted(np.bincount(groups).cumsum(), _ROWS_COMPARED)
    return np.flatnonzero((groups <= last) & ~np.isnan(claims))[:_ROWS_COMPARED]


def each_claim_counts_once(portfolio: Portfolio, options: Options) -> None:
    """Check that the claims are not a loss run, which lists each of them at every valuation."""
    claims, mapping = portfolio.claims, portfolio.mapping.both[-1]
    named = mapping.unused_columns.get("named_valued", [])
    for field in [*named, *mapping.unused_columns.get("valued", [])]:
        order = time_rank(mapping.table.labels(field).at(claims.cell % mapping.table.height))
        if numbers := mapping.unused_codes("claim_number", claims.cell):
            claim = valued_claims(portfolio, order, combined(*numbers))
            fails = _are_revalued(claim, order, claims.totals, is_named=field in named)
        else:  # each valuation lists the claims of the one before, and more
            periods = [
                *portfolio.claim_keys("period").values(),
                *mapping.unused_codes("years", claims.cell),
            ]
            is_valued_once = any(count_of(codes, order) == count_of(codes) for codes in periods)
            fails = (
                field in named
                and not is_valued_once
                and bool((np.diff(np.bincount(order)) >= 0).all())
            )
        if fails:
            last = Choice(
                f"{field}: each claim counts as last valued", {"valued": mapping.name(field)}
            )
            choices = [last, Choice("none: add all the rows up", {"valued": NO_COLUMN})]
            text = "Which column holds the valuation dates?"
            why = f"{mapping.table.name} lists its claims again at each {field}."
            question = Question("valued", text, why, choices, likely=last if numbers else None)
            failed(question, portfolio.notes, is_answered=mapping.is_given("valued"))
            return


def _are_revalued(claim: Integers, order: Integers, amounts: Floats, *, is_named: bool) -> bool:
    """Whether a claim's rows are valuations, which skip no date and seldom fall by half.

    Payments do both. If the column `is_named` as valuations, any repeated claim is enough.
    """
    width = order.max() + 1
    places, members = np.unique(claim * width + order, return_inverse=True)
    values, is_again = sums(members, amounts), np.diff(places // width) == 0
    if is_named or np.count_nonzero(is_again) < _FEWEST_REVALUATIONS:
        return is_named and bool(is_again.any())
    is_next, is_kept = np.diff(places) == 1, values[1:] >= values[:-1] / 2
    return bool(np.mean((is_next & is_kept)[is_again]) >= _NEARLY_ALL)
