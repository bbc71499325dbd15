"""Checks on the exposure: it counts once, it measures a size, and it has been earned."""

import datetime
from enum import Enum

import numpy as np

from premium_addin.notes import Check, SuggestedSetting
from premium_addin.options import NO_COLUMN, Options
from premium_addin.portfolio.checks import failed
from premium_addin.portfolio.checks.claims import first_groups
from premium_addin.portfolio.dates import DAYS_TO_REPORT, likely_as_at
from premium_addin.portfolio.model import SHARE_WORTH_CHECKING, Exposures, Portfolio
from premium_addin.portfolio.repeats import ends_after_endorsements, rating_codes
from premium_addin.reading.growth import UNKNOWN, Growth, growth_with_weight
from premium_addin.reading.mapping import Basis, ColumnMapping
from premium_addin.reading.questions import Choice, Question, either
from premium_addin.reading.tables.fields import Field
from premium_core.arrays import Floats, Integers, combined

_NEARLY_ALL = 0.9
_LONGEST_YEAR = 1.02  # with room for a policy that ran a week over
_ROWS_SCREENED = 5000
# Serial numbers: a dozen or more, of five digits or more, and all within 10% of the smallest.
_FEWEST_NUMBERED, _SMALLEST_NUMBER, _NARROW_RANGE = 12, 10_000, 1.1
_MOST_SUMMED_ROWS = 200  # a few large classes may well have nearly the same exposure
_HIGHEST_SLOPE_OF_A_RATE = 0.3  # claims grow with a true exposure by a slope of about 1
_CLEARLY = 3  # standard errors
_MOSTLY = 0.5
_CLAIMS_MISSED = 7  # cover that should have had so many claims has none once in a thousand times

_ONCE = SuggestedSetting("To count it once", {"repeated_weights": "once"})


class _Repeats(Enum):
    """Whether a policy's rows repeat one exposure."""

    NO = "no"
    PERHAPS = "perhaps"  # such as whole years, which may as well be renewals
    SURELY = "surely"


def no_policy_is_on_risk_twice(portfolio: Portfolio, options: Options) -> None:
    """Check that rows, such as one for each peril or claim, do not repeat one exposure.

    Adding them up would multiply it.
    """
    mapping, notes = portfolio.mapping, portfolio.notes
    if options.repeated_weights == "once" or options.kind == "amounts" or mapping.table.is_wide:
        return
    if not _periods_repeat(portfolio.exposures, mapping):
        _check_policies(portfolio, options)
    elif mapping.rows_may_be_parts and not options.repeated_weights:
        notes += [
            Check(
                "the rows that were combined have equal weights, and these were added. If they "
                "repeat one exposure, the premiums are too low."
            ),
            _ONCE,
        ]
    else:
        why = f"The rows of a group and period all have the same {mapping.fields['weight']}."
        failed(_question(why, {}), notes, is_answered=bool(options.repeated_weights))


def _periods_repeat(exposures: Exposures, mapping: ColumnMapping) -> bool:
    """Whether the rows of each group and period share one weight, which varies between them."""
    if mapping.kind != "experience" or not (exposures.period and mapping.is_total):
        return False
    if "weight" not in mapping.fields:
        return False
    codes, weights = exposures.codes("group", "period", "lag"), exposures.size
    for rows in (slice(_ROWS_SCREENED), slice(None)):
        sizes, low, high = _by_key(combined(*(part[rows] for part in codes)), weights[rows])
        if (low != high).any():
            return False
    return bool(np.count_nonzero(sizes > 1) > 1 and np.ptp(high) > 0)


def _by_key(keys: Integers, weights: Floats) -> tuple[Integers, Floats, Floats]:
    """How many rows of each key have a weight, and the lowest and highest of those."""
    keys, weights = combined(keys[weights > 0]), weights[weights > 0]
    sizes = np.bincount(keys)
    low, high = np.full(len(sizes), np.inf), np.zeros(len(sizes))
    np.minimum.at(low, keys, weights)
    np.maximum.at(high, keys, weights)
    return sizes, low, high


def _check_policies(portfolio: Portfolio, options: Options) -> None:
    """Ask or warn if the rows of one policy have the same exposure, or overlap in time."""
    exposures, mapping, notes = portfolio.exposures, portfolio.mapping, portfolio.notes
    if not exposures.is_measured and (options.kind != "tariff" or mapping.rows_are_claims):
        return
    named = [*mapping.every("policy"), *mapping.unused_columns.get("policy", [])]
    for fields, codes in _possible_policies(exposures, mapping):
        if np.bincount(codes).max() == 1:
            continue
        keys = combined(
            codes, *rating_codes(exposures), *mapping.unused_codes("terms", exposures.cell)
        )
        found = _how_repeated(keys, exposures.size, is_dated=exposures.start is not None)
        why = f"Rows with the same {either(fields)} have the same exposure, and all would be added."
        if (
            found is _Repeats.NO
            and fields[0] in named
            and (share := _overlap(exposures, codes, mapping))
        ):
            why = f"Rows with the same {either(fields)} overlap, for {share:.1%} of the cover."
            if share <= SHARE_WORTH_CHECKING:
                notes.append(f"{why} All were added.")
                return
            found = _Repeats.SURELY
        if found is _Repeats.SURELY:
            names = {} if "policy" in mapping.fields else {"policy": mapping.name(fields[0])}
            failed(_question(why, names), notes, is_answered=bool(options.repeated_weights))
            return
        is_asked = options.kind == "counts" or options.repeated_weights
        if found is _Repeats.PERHAPS and fields[0] in named and not is_asked:
            said = (
                f"rows with the same {either(fields)} have equal exposures, and these were added."
            )
            notes += [
                Check(f"{said} If they repeat one exposure, the premiums are too low."),
                _ONCE,
            ]


def _overlap(exposures: Exposures, policy: Integers, mapping: ColumnMapping) -> float:
    """The share of the days of cover that a later row of the same policy covers again."""
    if exposures.start is None or exposures.end is None:
        return 0.0
    twice = (exposures.end - ends_after_endorsements(exposures, policy, mapping)).sum()
    return max(float(twice / np.maximum(exposures.end - exposures.start + 1, 1).sum()), 0.0)


def _possible_policies(
    exposures: Exposures, mapping: ColumnMapping
) -> list[tuple[list[Field], Integers]]:
    """Each way to identify a policy: its columns, and a code for each record."""
    if exposures.policy is not None:
        return [(mapping.every("policy"), exposures.policy)]
    return [
        ([field], codes)
        for role in ("policy", "unnamed_policy")
        for field, codes in zip(
            mapping.unused_columns.get(role, []),
            mapping.unused_codes(role, exposures.cell),
            strict=True,
        )
    ]


def _how_repeated(keys: Integers, weights: Floats, *, is_dated: bool) -> _Repeats:
    sizes, low, high = _by_key(keys, weights)
    sizes, low, high = sizes[sizes > 1], low[sizes > 1], high[sizes > 1]
    if not len(sizes) or np.mean(low == high) < _NEARLY_ALL:
        return _Repeats.NO
    if is_dated:
        return _Repeats.SURELY
    # Many policies have the usual weight, a whole year, so only the other weights are evidence.
    is_unusual = (low != high) | (high != np.median(high))
    if np.count_nonzero(is_unusual) < 2:
        return _Repeats.PERHAPS
    if np.mean((low == high)[is_unusual]) < _NEARLY_ALL:
        return _Repeats.NO
    are_instalments = (sizes * high <= _LONGEST_YEAR)[high < 1].all() and high.max() <= 1
    return _Repeats.PERHAPS if are_instalments else _Repeats.SURELY


def _question(why: str, policy: dict[str, str]) -> Question:
    once = Choice(
        "no: it is one exposure, to be counted once", policy | {"repeated_weights": "once"}
    )
    add = Choice("yes: add them up", {"repeated_weights": "add"})
    text = "Does each row have an exposure of its own?"
    return Question(
        "repeated_weights", text, why, [once, add], likely=once, blank={"repeated_weights": "X"}
    )


def weight_is_a_size(portfolio: Portfolio, options: Options) -> None:
    """Check that the weight is not a policy number, or a rate per unit."""
    mapping, sizes = portfolio.mapping, portfolio.exposures.size
    weight, is_given = mapping.fields.get("weight"), mapping.is_given("weight")
    if weight is None or weight.is_wide or options.kind not in ("experience", "tariff"):
        return
    is_guessed, rivals = (
        mapping.basis["weight"] is Basis.GUESSED,
        mapping.unused_columns.get("weight", []),
    )
    if _are_serial_numbers(sizes) and (is_given or is_guessed or len(sizes) > _MOST_SUMMED_ROWS):
        why, is_decided = f"The figures of {weight} look like serial numbers.", True
    elif (growth := _growth(portfolio, sizes)).slope < min(
        _HIGHEST_SLOPE_OF_A_RATE, 1 - 2 * growth.error
    ):
        why = f"The claims do not grow with {weight}, which may be a rate per unit."
        cells = portfolio.exposures.cell
        has_better = any(
            _growth(portfolio, mapping.unused_values(one, cells)).slope > _HIGHEST_SLOPE_OF_A_RATE
            for one in mapping.unused_columns.get("sizes", [])
        )
        is_decided = has_better or (is_guessed and bool(rivals) and mapping.weight_unit != "years")
        if not (is_decided or growth.slope < min(0, 1 - _CLEARLY * growth.error)):
            return
    else:
        return
    choices = [Choice(str(field), {"weight": mapping.name(field)}) for field in (*rivals, weight)]
    choices.append(Choice("none: every row has the weight 1", {"weight": NO_COLUMN}))
    question = Question("weight", "Which column holds the weights?", why, choices)
    failed(question, portfolio.notes, is_answered=is_given or not is_decided)


def _are_serial_numbers(weights: Floats) -> bool:
    """Whether they are large whole numbers, all different but within a narrow range."""
    some = weights[:_ROWS_SCREENED]
    if len(some) < _FEWEST_NUMBERED or (some % 1).any() or some.min() < _SMALLEST_NUMBER:
        return False
    return bool(weights.max() < _NARROW_RANGE * some.min() and len(np.unique(some)) == len(some))


def _growth(portfolio: Portfolio, sizes: Floats) -> Growth:
    """How the claims grow with these sizes. Single policies and averages do not show it."""
    claims, groups = portfolio.claims, portfolio.exposures.group.codes
    if claims.owner is None or claims.average is not None or claims.lag:
        return UNKNOWN
    figures = claims.totals if claims.count is None else claims.count
    rows = first_groups(groups, figures)
    if np.mean(figures[rows] == 0) > _MOSTLY:
        return UNKNOWN
    return growth_with_weight(figures[rows], sizes[rows], groups[rows])


def cover_is_earned(portfolio: Portfolio, options: Options) -> None:
    """Check that cover does not run on past today, or long past the last claim.

    Such cover has had no claims yet, and would lower the premiums.
    """
    start, end = portfolio.exposures.start, portfolio.exposures.end
    claims, dates, notes = portfolio.claims, portfolio.dates, portfolio.notes
    if start is None or end is None:
        return
    text, last = dates.calendar.text, float(datetime.date.today().toordinal())
    why = f"Cover runs to {text(end.max())}, which is still to come." if end.max() > last else ""
    if claims.loss_day is not None:
        first, last = (float(extreme(claims.loss_day)) for extreme in (np.min, np.max))

        def days_of_cover(earliest: float, latest: float) -> float:
            return float(
                np.maximum(np.minimum(end, latest) - np.maximum(start, earliest) + 1, 0).sum()
            )

        # Rows with the same date and amount count as one claim.
        distinct_claims = len(np.unique(claims.loss_day + 1j * claims.totals))
        daily = distinct_claims / max(days_of_cover(first, last), 1)
        may_be_unreported = dates.as_at is not None and dates.as_at - last <= DAYS_TO_REPORT
        if daily * days_of_cover(last + 1, np.inf) > _CLAIMS_MISSED and not may_be_unreported:
            why = f"Cover runs to {text(end.max())}, but the last claim is of {text(last)}."
        if daily * days_of_cover(0, first - 1) > _CLAIMS_MISSED:
            notes.append(
                Check(f"cover starts on {text(start.min())}, and claims only on {text(first)}.")
            )
    if why:
        choices = [
            Choice("cover after this day is not yet earned", {"as_at": text(last)}),
            Choice("all the cover has been earned", {"as_at": text(end.max())}),
        ]
        question = Question(
            "as_at", "At what date were the data taken?", why, choices, blank={"as_at": "DATE"}
        )
        if claims.loss_day is not None:
            question.to_confirm = {"as_at": likely_as_at(last, dates.calendar)}
        failed(question, notes, is_answered=dates.as_at is not None)
