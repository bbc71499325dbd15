"""The periods placed in time, and what restates each at the level of the one to be priced."""

from dataclasses import replace

import numpy as np

from premium_addin.cells.text import label_key
from premium_addin.notes import Check, some_of
from premium_addin.options import Options
from premium_addin.options.values import PairList, number_or_word
from premium_addin.portfolio.model import Portfolio
from premium_addin.pricing_data.restatement import NEXT, Restatement
from premium_addin.timeline.axis import Timeline
from premium_core import InputError
from premium_core.arrays import Floats, sums
from premium_core.checks import number
from premium_core.preparation.on_level import USUAL_TERM

_LARGEST_SHARE = 2  # incurred amounts may stand above their ultimate, but 70 is a slip for 70%
_MOST_PERIODS_AHEAD = 120  # of an index
_MOST_YEARS_AHEAD = 20  # of the new rates; more is a slip in the date


def place_periods(portfolio: Portfolio, options: Options) -> Portfolio:
    """Give the portfolio its timeline, unless it has no periods or the model pools them."""
    exposures, period = portfolio.exposures, portfolio.exposures.period
    if period is None or not portfolio.mapping.keeps_periods_apart(options):
        # E-Bayes takes rows as periods, for a trend.
        if replace(options, split_years=False).needs_periods and (
            options.model != "ebayes" or options.index or options.effective
        ):
            raise InputError("", "restating the claims or the premiums needs a column of periods")
        return portfolio
    is_yearly = options.needs_periods or options.kind == "tariff"
    timeline = Timeline.of(period.texts, portfolio.dates.order, may_skip_years=not is_yearly)
    if timeline.is_order_guessed:
        portfolio.notes.append(f"Dates such as {period.texts[0]} were read with the day first.")
    if not timeline.is_ordered:
        said = "are not dates or numbers, so they are taken in order of appearance."
        is_relied_on = options.trend is not None or options.index or portfolio.claims.lag
        portfolio.notes.append(
            Check(f"the periods {said}") if is_relied_on else f"The periods {said}"
        )
    elif options.trend is not None and not timeline.is_spaced:
        said = "the periods are not evenly spaced in time, but the trend takes each as one step."
        portfolio.notes.append(Check(said))
    place = timeline.place[period.codes]
    is_used = sums(place, exposures.size, len(timeline.labels)) > 0
    return replace(
        portfolio,
        exposures=replace(exposures, place=place),
        restatement=Restatement.plain(timeline, is_used),
    )


def restate(portfolio: Portfolio, options: Options) -> Portfolio:
    """Work out what restates each period. The claims stay as they are."""
    exposures, plain = portfolio.exposures, portfolio.restatement
    if plain is None or exposures.place is None:
        return portfolio
    found = restatement_by(options, plain)
    if options.developed:
        exposures = replace(exposures, developed=found.developed[exposures.place])
        shares = ", ".join(f"{period} is {share}" for period, share in options.developed)
        portfolio.notes.append(f"The claims were developed, given that {shares} known.")
    if plain.timeline.periods:
        found = replace(found, middles=_middles(portfolio, plain.timeline))
    if options.effective:
        found = replace(found, effective=_effective(portfolio, found, options.effective))
    found.price_factors()  # refuses an index that lacks a period
    return replace(portfolio, exposures=exposures, restatement=found)


def restatement_by(options: Options, plain: Restatement) -> Restatement:
    """Add all that the options give, but for the day on which the new rates start."""
    return replace(
        plain,
        developed=_developed_shares(plain.timeline, options.developed),
        index=_index(plain, options.index),
        trend=options.trend,
        ahead=options.ahead,
        term=options.term or USUAL_TERM,
    )


def _developed_shares(timeline: Timeline, given: PairList) -> Floats:
    shares = np.ones(len(timeline.labels))
    for period, share in given:
        if (place := timeline.place_of(period)) not in range(len(shares)):
            known = some_of(timeline.labels)
            raise InputError("", f'there is no period "{period}" to develop, only {known}')
        argument = f'the developed share of "{period}"'
        shares[place] = number(argument, number_or_word(share), above=0, at_most=_LARGEST_SHARE)
    return shares


def _index(plain: Restatement, given: PairList) -> Floats:
    """The price level at each place. Those before the first period are of no use."""
    timeline, levels = plain.timeline, dict[int, float]()
    for period, level in given:
        name, place = f'the price index, "{period}"', timeline.place_of(period)
        if place is None and label_key(period) == NEXT:
            place = plain.last + 1
        if place is None or place > len(timeline.labels) + _MOST_PERIODS_AHEAD:
            rule = f"is no period like {some_of(timeline.labels)}"
            raise InputError(name, f'{rule}. The one after the last may be called "{NEXT}"')
        if place in levels:
            raise InputError(name, "is given twice")
        levels[place] = number(name, number_or_word(level), above=0)
    count = max([0, *levels]) + 1 if levels else 0
    return np.array([levels.get(place, np.nan) for place in range(count)])


def earned_parts(portfolio: Portfolio, timeline: Timeline) -> tuple[Floats, Floats]:
    """The first day of each period's earned part, and the day after its last."""
    first = np.array([float(period.first_day) for period in timeline.periods])
    end = np.array([period.last_day + 1.0 for period in timeline.periods])
    exposures, as_at = portfolio.exposures, portfolio.dates.as_at
    opened, closed = -np.inf, np.inf if as_at is None else as_at + 1
    if exposures.start is not None and exposures.end is not None:
        opened, closed = exposures.start.min(), exposures.end.max() + 1
    return (
        np.where((first < opened) & (opened < end), opened, first),
        np.where((first < closed) & (closed < end), closed, end),
    )


def _middles(portfolio: Portfolio, timeline: Timeline) -> Floats:
    in_years, parts = timeline.calendar.in_years, earned_parts(portfolio, timeline)
    middles = [
        (6 * (in_years(first) + in_years(end)) - period.first_month) / period.length
        for period, first, end in zip(timeline.periods, *parts, strict=True)
    ]
    return np.round(middles, 10)


def _effective(portfolio: Portfolio, found: Restatement, text: str) -> float:
    name, periods = "the day on which the new rates start", found.timeline.periods
    day = portfolio.dates.day(name, text)
    if not periods:
        raise InputError(name, "needs periods of the calendar, such as 2024 or 1403")
    latest, label = periods[found.last], found.timeline.labels[found.last]
    if not latest.first_day <= day < latest.last_day + 365 * _MOST_YEARS_AHEAD:
        raise InputError(
            name, f'must lie in or soon after the last period, "{label}"; found {text}'
        )
    if latest.is_fiscal:
        said = f'"{label}" is taken to start on {latest.calendar.text(latest.first_day)}.'
        portfolio.notes.append(Check(f"{said} If it does not, count the periods ahead instead."))
    return day
