"""Checks on the periods: they are times of cover, and no triangle's lags pass for groups."""

import numpy as np

from premium_addin.notes import RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import NO_COLUMN, Options
from premium_addin.portfolio.checks import failed
from premium_addin.portfolio.model import Portfolio
from premium_addin.reading.mapping import Basis
from premium_addin.reading.questions import Choice, Question, lag_choices
from premium_addin.reading.tables.periods import time_rank
from premium_addin.timeline.axis import Timeline

_MOST_LAGS, _FEWEST_STEPS = 200, 3
_NEARLY_ALL = 0.9
_SLACK = 366  # days: a financial year, or a year of account, need not overlap the cover itself


def groups_are_no_lags(portfolio: Portfolio, options: Options) -> None:
    """Check that guessed groups are not a triangle's lags, each ending before the one before it."""
    exposures, claims, mapping = portfolio.exposures, portfolio.claims, portfolio.mapping
    group, period = exposures.group, exposures.period
    is_guessed = "group" in mapping.fields and mapping.basis["group"] is Basis.GUESSED
    if options.kind != "experience" or not is_guessed or claims.lag or claims.owner is None:
        return
    if period is None or max(len(group.keys), len(period.keys)) > _MOST_LAGS:
        return
    has_claims = np.zeros((len(group.keys), len(period.keys)), dtype=bool)
    rows = claims.owner[claims.totals != 0]
    has_claims[group.codes[rows], time_rank(period)[rows]] = True
    lengths = has_claims.sum(axis=1)
    steps = np.diff(np.sort(np.append(lengths[lengths < lengths.max()], lengths.max())))
    has_no_gaps = (has_claims == (np.arange(len(period.keys)) < lengths[:, None])).all()
    if not (has_no_gaps and len(steps) >= _FEWEST_STEPS - 1 and (steps == steps[-1]).all()):
        return
    field, name = mapping.fields["group"], mapping.name(mapping.fields["group"])
    why = f"The claims by {field} have the shape of a triangle, whose lags are no risk groups."
    if mapping.table.is_wide:
        raise RefusalWithSuggestion(
            f"{why} If they are groups all the same, name their column.",
            SuggestedSetting("To develop them", {"period": f'"{name}"', "group": NO_COLUMN}),
        )
    choices = [
        Choice(choice.meaning, {**choice.answers, "group": NO_COLUMN})
        for choice in lag_choices(field, name)
    ]
    choices.append(Choice(f"none: {field} holds risk groups", {"group": name}))
    raise Question("lag", "Which column holds the development lag?", why, choices)


def periods_suit_the_cover(portfolio: Portfolio, options: Options) -> None:
    """Check that a row's period is near its dates of cover, as a car's model year is not."""
    exposures, mapping = portfolio.exposures, portfolio.mapping
    period, start, end = exposures.period, exposures.start, exposures.end
    if period is None or start is None or end is None:
        return
    timeline = Timeline.of(period.texts, portfolio.dates.order)
    if not timeline.periods:
        return
    days = np.array([(one.first_day, one.last_day) for one in timeline.periods])
    first, last = days[timeline.place[period.codes]].T
    if np.mean(~(first > end + _SLACK) & (last >= start - _SLACK)) < _NEARLY_ALL:
        field = mapping.fields["period"]
        by_dates = Choice("none: only the dates of cover give the time", {"period": NO_COLUMN})
        choices = [by_dates, Choice(str(field), {"period": mapping.name(field)})]
        why = f"In many rows, {field} lies far from the dates of cover."
        question = Question(
            "period", "Which column holds the periods?", why, choices, likely=by_dates
        )
        failed(question, portfolio.notes, is_answered=mapping.is_given("period"))
