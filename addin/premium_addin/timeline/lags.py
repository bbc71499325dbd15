"""Development lags, as numbers or as the months from a period of origin to a valuation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from premium_addin.timeline.axis import Timeline, last_days, months_completed, read_dates
from premium_core import InputError
from premium_core.arrays import Integers


class Lags(NamedTuple):
    labels: list[str]  # in time order
    place: Integers  # of each row among them


def read_lags(
    lags: tuple[Sequence[str], Integers], origins: tuple[Sequence[str], Integers], order: str | None
) -> Lags:
    """Each row's lag. `lags` and `origins` are each distinct labels, and a code for each row."""
    valuations = last_days(lags[0], order)
    if valuations is None:
        timeline = Timeline.of(lags[0])
        if not timeline.is_ordered:
            raise InputError("", f'lags must be numbers, years or dates, found "{lags[0][0]}"')
        labels = [timeline.labels[place] for place in np.unique(timeline.place)]
        return Lags(labels, timeline.rank[lags[1]])
    timeline = Timeline.of(origins[0], order)
    if timeline.periods:
        calendar, starts = (
            timeline.calendar,
            [timeline.periods[k].first_month for k in timeline.place],
        )
    elif dated := read_dates(origins[0], order):
        calendar, starts = dated.calendar, list(map(dated.calendar.month, dated.days))
    else:
        raise InputError("", "a valuation date gives a lag only beside years or dates of origin")
    months = months_completed(valuations.days, calendar)[lags[1]] - np.array(starts)[origins[1]]
    distinct, place = np.unique(months, return_inverse=True)
    return Lags([f"{count} months" for count in distinct], place)
