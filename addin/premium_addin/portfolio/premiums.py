"""Past premiums: earned, and restated at today's rates."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check, RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.options.values import number_or_word
from premium_addin.portfolio.model import Exposures, Portfolio
from premium_addin.portfolio.restating import earned_parts
from premium_core import InputError
from premium_core.arrays import Floats, ratio
from premium_core.checks import number
from premium_core.preparation.on_level import USUAL_TERM, by_start, parallelogram, read_changes

_DOUBTFUL_CHANGE = 1.0  # 5 is a slip for 5%
_NAME_THE_PREMIUM = SuggestedSetting("With dates of cover, to name it", {"written": "COL"})


def earn_written(
    earned: Exposures, last_day: Floats, portfolio: Portfolio, options: Options
) -> Exposures:
    """Earn each written premium day by day. Its whole term runs to `last_day`."""
    written, start, end = earned.premium, earned.start, earned.end
    if written is None or start is None or end is None:
        return earned
    premium = written * ratio(np.maximum(end - start + 1, 0), last_day - start + 1)
    factors = by_start(start, *_changes(portfolio, options))
    portfolio.notes.append(
        f"Of the written premium of {written.sum():,.0f}, {premium.sum():,.0f} has been earned."
    )
    return replace(earned, premium=premium, on_level=premium * factors)


def on_level(portfolio: Portfolio, options: Options) -> Portfolio:
    """Take a weight that is earned premium to today's rates, by the parallelogram."""
    exposures, mapping = portfolio.exposures, portfolio.mapping
    if exposures.premium is None and options.past_change:
        factors = _by_period(portfolio, options)
        exposures = replace(exposures, premium=exposures.size, on_level=exposures.size * factors)
    elif exposures.premium is None and mapping.weight_unit == "premium":
        exposures = replace(exposures, premium=exposures.size, on_level=exposures.size)
    if options.past_change and exposures.premium is not None and exposures.on_level is not None:
        before, after = (
            x[exposures.size > 0].sum() for x in (exposures.premium, exposures.on_level)
        )
        said = f"The earned premium of {before:,.0f} comes to {after:,.0f} at today's rates."
        portfolio.notes.append(said)
    return replace(portfolio, exposures=exposures)


def _by_period(portfolio: Portfolio, options: Options) -> Floats:
    mapping, timeline, place = portfolio.mapping, portfolio.timeline, portfolio.exposures.place
    if "weight" not in mapping.fields or mapping.weight_unit not in ("premium", "units"):
        reason = "past rate changes restate premiums, and the weight is no premium."
        raise RefusalWithSuggestion(reason, _NAME_THE_PREMIUM)
    if mapping.weight_unit != "premium":
        weight = mapping.fields["weight"]
        portfolio.notes.append(Check(f"{weight} is restated at today's rates, as earned premium."))
    if timeline is None or place is None or not timeline.periods:
        raise InputError("", "past rate changes need periods of the calendar, such as 2024")
    days, levels = _changes(portfolio, options)
    first, end, dates = (
        np.array([timeline.calendar.in_years(day) for day in column])
        for column in (*earned_parts(portfolio, timeline), days)
    )
    return parallelogram(first, end, dates, levels, (options.term or USUAL_TERM) / 12)[place]


def _changes(portfolio: Portfolio, options: Options) -> tuple[Floats, Floats]:
    """The days of the rate changes in order, and the rate level before the first and after each."""
    changes: dict[float, float] = {}
    for date, text in options.past_change:
        name = f'the rate change of "{date}"'
        if (day := portfolio.dates.day(f"the day of {name}", date)) in changes:
            raise InputError(name, "is given twice")
        changes[day] = number(name, number_or_word(text), above=-1)
        if changes[day] >= _DOUBTFUL_CHANGE:
            portfolio.notes.append(Check(f"{name} is read as {changes[day]:+.0%}."))
    return read_changes(list(changes), list(changes.values()))
