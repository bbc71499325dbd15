"""Checks on the exposure: it counts once, it measures a size, and it has been earned."""

import datetime
from enum import Enum

import numpy as np

from premium_addin.notes import Check, SuggestedSetting
from premium_addin.options import NO_COLUMN, Options
from premium_addin.portfolio.checks.claims import first_groups
from premium_addin.portfolio.dates import Dates
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.portfolio.repeats import rating_codes, sizes_of, unpriced_codes
from premium_addin.reading.growth import growth_with_weight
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
_CLAIMS_MISSED = 7  # cover that should have had so many claims has none once in a thousand times

_ONCE = SuggestedSetting("To count it once", {"repeated_weights": "once"})


class _Repeats(Enum):
    """Whether a policy's rows repeat one exposure."""

    NO = "no"
    PERHAPS = "perhaps"  # such as whole years, which may as well be renewals
    SURELY = "surely"


def no_policy_is_on_risk_twice(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> None:
    """Check that rows, such as one for each peril or claim, do not repeat one exposure.

    Adding them up would multiply it.
    """
    if options.repeated_weights == "once" or records.kind == "amounts" or mapping.table.is_wide:
        return
    if not _periods_repeat(records, mapping):
        _check_policies(records, mapping, options, log)
    elif mapping.rows_may_be_parts and not options.repeated_weights:
        log.notes += [
            Check(
                "the rows that were combined have equal weights, and these were added. If they "
                "repeat one exposure, the premiums are too low."
            ),
            _ONCE,
        ]
    else:
        why = f"The rows of a group and period all have the same {mapping.fields['weight']}."
        log.check_failed(_question(why, {}), is_answered=bool(options.repeated_weights))


def _periods_repeat(records: Records, mapping: ColumnMapping) -> bool:
    """Whether the rows of each group and period share one weight, which varies between them."""
    if records.kind != "experience" or not (records.period and mapping.is_total):
        return False
    if "weight" not in mapping.fields:
        return False
    codes, weights = records.codes("group", "period", "lag"), records.weights()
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


def _check_policies(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> None:
    """Ask or warn if the rows of one policy have the same exposure."""
    weights = sizes_of(records)
    if weights is None and (records.kind != "tariff" or mapping.rows_are_claims):
        return
    weights = np.ones(len(records)) if weights is None else weights
    named = [*mapping.every("policy"), *mapping.unpriced.get("policy", [])]
    for fields, codes in _possible_policies(records, mapping):
        if np.bincount(codes).max() == 1:
            continue
        keys = combined(codes, *rating_codes(records), *unpriced_codes(records, mapping, "terms"))
        found = _how_repeated(keys, weights, is_dated="start" in records.days)
        why = f"Rows with the same {either(fields)} have the same exposure, and all would be added."
        if found is _Repeats.SURELY:
            names = {} if "policy" in mapping.fields else {"policy": mapping.name(fields[0])}
            log.check_failed(_question(why, names), is_answered=bool(options.repeated_weights))
            return
        is_asked = records.kind == "counts" or options.repeated_weights
        if found is _Repeats.PERHAPS and fields[0] in named and not is_asked:
            log.notes += [
                Check(
                    f"rows with the same {either(fields)} have equal exposures, and these were "
                    "added. If they repeat one exposure, the premiums are too low."
                ),
                _ONCE,
            ]


def _possible_policies(
    records: Records, mapping: ColumnMapping
) -> list[tuple[list[Field], Integers]]:
    """Each way to identify a policy: its columns, and a code for each record."""
    if records.policy is not None:
        return [(mapping.every("policy"), records.policy)]
    return [
        ([field], codes)
        for role in ("policy", "unnamed_policy")
        for field, codes in zip(
            mapping.unpriced.get(role, []), unpriced_codes(records, mapping, role), strict=True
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


def weight_is_a_size(records: Records, mapping: ColumnMapping, log: ReadLog) -> None:
    """Check that the weight is not a policy number, or a rate per unit."""
    weight = mapping.fields.get("weight")
    if weight is None or weight.is_wide or records.kind not in ("experience", "tariff"):
        return
    if mapping.is_given("weight"):
        if _are_serial_numbers(records.weights()):
            log.notes.append(
                Check(f"{weight} is the weight, but its figures look like serial numbers.")
            )
        return
    rivals = mapping.unpriced.get("weight", [])
    is_guessed = mapping.basis["weight"] is Basis.GUESSED
    if _are_serial_numbers(records.weights()) and (is_guessed or len(records) > _MOST_SUMMED_ROWS):
        why = f"The figures of {weight} look like serial numbers."
    elif (
        is_guessed
        and rivals
        and mapping.weight_unit != "years"
        and _claims_ignore_the_weight(records)
    ):
        why = f"The claims do not grow with {weight}, which may be a rate per unit."
    else:
        return
    choices = [Choice(str(field), {"weight": mapping.name(field)}) for field in (*rivals, weight)]
    choices.append(Choice("none: every row has the weight 1", {"weight": NO_COLUMN}))
    raise Question("weight", "Which column holds the weights?", why, choices)


def _are_serial_numbers(weights: Floats) -> bool:
    """Whether they are large whole numbers, all different but within a narrow range."""
    some = weights[:_ROWS_SCREENED]
    if len(some) < _FEWEST_NUMBERED or (some % 1).any() or some.min() < _SMALLEST_NUMBER:
        return False
    return bool(weights.max() < _NARROW_RANGE * some.min() and len(np.unique(some)) == len(some))


def _claims_ignore_the_weight(records: Records) -> bool:
    """Whether the claims clearly fail to grow in proportion to the weight."""
    if records.counts is None and (records.claims is None or not records.is_total):
        return False
    counted = records if records.counts is None else records.with_claims(records.counts)
    growth = growth_with_weight(*first_groups(counted))
    return growth.slope < min(_HIGHEST_SLOPE_OF_A_RATE, 1 - 2 * growth.error)


def cover_is_earned(exposures: Records, claims: Records | None, dates: Dates, log: ReadLog) -> None:
    """Check that cover does not run on past today, or long past the last claim.

    Such cover has had no claims yet, and would lower the premiums.
    """
    start, end = exposures.days["start"], exposures.days["end"]
    text, last = dates.calendar.text, float(datetime.date.today().toordinal())
    why = f"Cover runs to {text(end.max())}, which is still to come." if end.max() > last else ""
    if claims is not None and "loss_date" in claims.days:
        first, last = (float(extreme(claims.days["loss_date"])) for extreme in (np.min, np.max))

        def days_of_cover(earliest: float, latest: float) -> float:
            return float(
                np.maximum(np.minimum(end, latest) - np.maximum(start, earliest) + 1, 0).sum()
            )

        # Rows with the same date and amount count as one claim.
        distinct_claims = len(np.unique(claims.days["loss_date"] + 1j * claims.totals()))
        daily = distinct_claims / max(days_of_cover(first, last), 1)
        if daily * days_of_cover(last + 1, np.inf) > _CLAIMS_MISSED:
            why = f"Cover runs to {text(end.max())}, but the last claim is of {text(last)}."
        if daily * days_of_cover(0, first - 1) > _CLAIMS_MISSED:
            log.notes.append(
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
        log.check_failed(question, is_answered=dates.as_at is not None)
