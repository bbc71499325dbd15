"""The portfolio pooled to an average and a weight for each group and period."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check, some_of
from premium_addin.options import Options
from premium_addin.portfolio.model import NO_EXPERIENCE, Portfolio
from premium_addin.portfolio.restating import notes_on_trend
from premium_addin.portfolio.views.observations import History, Observations, numbered
from premium_core import InputError
from premium_core.arrays import Floats, Integers, factorize, ratio, sums
from premium_core.preparation.trend import growth_per_period

_USUAL_PERIODS, _FEWEST_FOR_A_TREND = 60, 3
_NEARLY_ALL = 0.9  # if so many earlier cells have claims, a period with none is suspect


def experience(portfolio: Portfolio, options: Options) -> Observations:
    exposures, claims, timeline = portfolio.exposures, portfolio.claims, portfolio.timeline
    if timeline and exposures.place is not None:
        periods, period = timeline.labels, exposures.place
    else:
        periods, period = numbered(exposures.group.codes)
    places = exposures.group.codes * len(periods) + period
    places, cell = _cells(places) if timeline else (places, np.arange(len(places)))
    # Without weights, a period's totals are one observation of weight 1.
    is_total = portfolio.mapping.is_total or claims.count is not None
    size = sums(cell, exposures.size)
    size = np.minimum(size, 1.0) if is_total and not exposures.is_measured else size
    if len(places) < len(exposures):
        _note_combining(portfolio, len(places), is_total=is_total)
    if (is_unexposed := size[cell] == 0).any():
        portfolio.ledger.leave_out(
            NO_EXPERIENCE, exposures.tally(is_unexposed)._replace(claims=0.0)
        )

    total, developed = sums(cell[claims.owners], claims.totals, len(places)), np.ones(len(places))
    if exposures.developed is not None:
        developed[cell] = exposures.developed
    average = total / np.where(size > 0, size, np.nan)
    if claims.average is not None and len(places) == len(exposures):
        average[claims.owners] = claims.average  # dividing the product could change the last digit
        average[size == 0] = np.nan
    weight = size * developed
    priced = (size if options.developed else weight).sum()
    portfolio.ledger.close(
        float(priced) if exposures.is_measured else None, float(np.nansum(average * size))
    )

    group, period = np.divmod(places, len(periods))
    long = Observations(exposures.group.texts, group, periods, period, average / developed, weight)
    _check_periods(portfolio, long, total, is_total=is_total)
    if "group" not in portfolio.mapping.fields and not portfolio.mapping.table.is_wide:
        labels, place = (periods, period) if timeline else (["All"], 0 * period)
        whole, paid, known = (sums(place, x, len(labels)) for x in (size, total, weight))
        shares = np.where(whole > 0, ratio(known, whole), 1.0)
        long = replace(long, history=History(labels, whole, paid, shares))
    if portfolio.trend is None:
        return long
    has_exposure = sums(period, weight, len(periods)) > 0
    suggested = _suggested_trend(long) if has_exposure.sum() >= _FEWEST_FOR_A_TREND else None
    portfolio.notes.extend(notes_on_trend(periods, has_exposure, suggested, options))
    return replace(long, value=long.value * portfolio.trend[period])


def _cells(places: Integers) -> tuple[Integers, Integers]:
    """The distinct places, and each record's among them. They keep their order if all differ."""
    if (np.diff(places) <= 0).any():
        codes, firsts = factorize(places)
        if len(firsts) < len(places):
            distinct, order = np.unique(places[firsts], return_inverse=True)
            return distinct, order[codes]
    return places, np.arange(len(places))


def _suggested_trend(long: Observations) -> float | None:
    """Compare with each group's own mean, so that a change in the mix of groups is not a trend."""
    weight, count = long.sizes(), len(long.columns)
    claims = np.nan_to_num(long.value) * weight
    means = ratio(sums(long.group, claims), sums(long.group, weight))
    expected = sums(long.column, weight * means[long.group], count)
    levels = ratio(sums(long.column, claims, count), expected)
    return growth_per_period(levels, expected, np.arange(count, dtype=np.float64))


def _note_combining(portfolio: Portfolio, cells: int, *, is_total: bool) -> None:
    exposures = portfolio.exposures
    if not exposures.is_measured and portfolio.mapping.table.is_wide:
        raise InputError(
            "",
            "a group has several rows, and there are no weights to combine them by; put exposures "
            'beside the claims, headed like "Claims 2022" and "Exposure 2022"',
        )
    how = "by weight" if exposures.is_measured else "by adding" if is_total else "by averaging"
    portfolio.notes.append(
        f"Combined {len(exposures):,} rows {how} into {cells:,}, one for each group and period."
    )


def _check_periods(
    portfolio: Portfolio, long: Observations, total: Floats, *, is_total: bool
) -> None:
    periods, notes, timeline = long.columns, portfolio.notes, portfolio.timeline
    if timeline and len(periods) > _USUAL_PERIODS:
        said = f"there are {len(periods):,} periods. To price by year, give a column of years."
        notes.append(Check(said))
    # With no exposure to show it, a period without claims has no row, like one that is unknown.
    if timeline and is_total and not portfolio.exposures.is_measured:
        absent = np.setdiff1d(np.arange(len(periods)), timeline.place)
        if len(absent):
            said = some_of([periods[k] for k in absent])
            notes.append(
                Check(f"no row has {said}, which is not priced. If it was claim-free, enter 0.")
            )
    # The last period may be next year's, filled with 0.
    is_last, is_exposed = long.column == len(periods) - 1, long.sizes() > 0
    last, earlier = total[is_last & is_exposed], total[~is_last & is_exposed]
    if len(last) > 1 and not last.any() and len(earlier) and (earlier != 0).mean() > _NEARLY_ALL:
        said = f'no group has claims in "{periods[-1]}", which is priced as claim-free.'
        notes.append(Check(f"{said} If they are not yet known, leave them blank."))
