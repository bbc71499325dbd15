"""The periods placed in time, and what restates each at the level of the one to be priced."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from premium_addin.notes import Check, Note, SuggestedSetting, some_of
from premium_addin.options import Options
from premium_addin.options.values import number_or_word
from premium_addin.portfolio.model import Portfolio
from premium_addin.timeline.axis import Timeline
from premium_core import InputError
from premium_core.arrays import Floats, Mask, sums
from premium_core.checks import number

_LARGEST_SHARE = 2  # incurred amounts may stand above their ultimate, but 70 is a slip for 70%


def place_periods(portfolio: Portfolio, options: Options) -> Portfolio:
    """Give the portfolio its timeline, unless it has no periods or the model pools them."""
    exposures, period = portfolio.exposures, portfolio.exposures.period
    if period is None or not portfolio.mapping.keeps_periods_apart(options):
        if options.is_restating and options.model != "ebayes":  # which takes rows as periods
            raise InputError("", "a trend, or a developed share, needs a column of periods")
        return portfolio
    is_yearly = options.is_restating or options.kind == "tariff"
    timeline = Timeline.of(period.texts, portfolio.dates.order, may_skip_years=not is_yearly)
    if timeline.is_order_guessed:
        portfolio.notes.append(f"Dates such as {period.texts[0]} were read with the day first.")
    if not timeline.is_ordered:
        said = "are not dates or numbers, so they are taken in order of appearance."
        is_relied_on = options.trend is not None or exposures.developed is not None
        portfolio.notes.append(
            Check(f"the periods {said}") if is_relied_on else f"The periods {said}"
        )
    elif options.trend is not None and not timeline.is_spaced:
        said = "the periods are not evenly spaced in time, but the trend takes each as one step."
        portfolio.notes.append(Check(said))
    exposures = replace(exposures, place=timeline.place[period.codes])
    return replace(portfolio, exposures=exposures, timeline=timeline)


def restate(portfolio: Portfolio, options: Options) -> Portfolio:
    """Work out each period's developed share and trend factor. The claims stay as they are."""
    exposures, timeline = portfolio.exposures, portfolio.timeline
    if timeline is None or (place := exposures.place) is None:
        return portfolio
    if options.developed:
        exposures = replace(exposures, developed=_developed_shares(timeline, options)[place])
    has_exposure = sums(place, exposures.size, len(timeline.labels)) > 0
    trend = trend_factors(has_exposure, options.trend or 0.0, options.ahead)
    return replace(portfolio, exposures=exposures, trend=trend)


def _developed_shares(timeline: Timeline, options: Options) -> Floats:
    shares = np.ones(len(timeline.labels))
    for period, share in options.developed:
        if (place := timeline.place_of(period)) not in range(len(shares)):
            known = some_of(timeline.labels)
            raise InputError("", f'there is no period "{period}" to develop, only {known}')
        argument = f'the developed share of "{period}"'
        shares[place] = number(argument, number_or_word(share), above=0, at_most=_LARGEST_SHARE)
    return shares


def trend_factors(has_exposure: Mask, trend: float, ahead: float | None = None) -> Floats:
    """Each period's factor to trend it to `ahead` periods after the last one with exposure."""
    last = np.flatnonzero(has_exposure).max(initial=0) + (1.0 if ahead is None else ahead)
    with np.errstate(over="ignore"):  # what overflows is refused when it is priced
        return np.asarray((1 + trend) ** (last - np.arange(len(has_exposure))))


def notes_on_trend(
    periods: Sequence[str], has_exposure: Mask, suggested: float | None, options: Options
) -> list[Note]:
    notes: list[Note] = []
    if options.developed:
        shares = ", ".join(f"{period} is {share}" for period, share in options.developed)
        notes.append(f"The claims were developed, given that {shares} known.")
    if options.trend is not None:
        last = periods[np.flatnonzero(has_exposure)[-1]]
        ahead = 1 if options.ahead is None else options.ahead
        notes.append(
            f"The claims were trended by {options.trend:+.1%} a period, to {ahead:g} after {last}."
        )
    if suggested is not None:
        notes.append(f"The data suggest a trend of {suggested:+z.1%} a period.")
        if options.trend is None:
            notes.append(SuggestedSetting("None was applied. To apply one", {"trend": "X"}))
    return notes
