"""Records pooled to an average and a weight for each group and period."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio import restating as years
from premium_addin.portfolio.development import developed
from premium_addin.portfolio.log import NO_EXPERIENCE, ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.portfolio.views.observations import Observations, timeline
from premium_addin.reading.mapping import ColumnMapping
from premium_core import InputError
from premium_core.arrays import Floats, Integers, factorize, ratio, sums
from premium_core.preparation.trend import growth_per_period

_USUAL_PERIODS, _FEWEST_FOR_A_TREND = 60, 3
_NEARLY_ALL = 0.9  # if so many earlier cells have claims, a period with none is suspect


def experience(
    records: Records, mapping: ColumnMapping, options: Options, log: ReadLog
) -> Observations:
    if records.claims is None:  # the frequency is priced
        records = records.with_claims(records.totals())
    periods, period = timeline(records, log.notes, is_yearly=options.is_restating)
    if records.period and len(periods) > _USUAL_PERIODS:
        log.notes.append(
            Check(f"there are {len(periods):,} periods. To price by year, give a column of years.")
        )
    places = records.group.codes * len(periods) + period
    cell = np.arange(len(places))
    if records.period and (np.diff(places) <= 0).any():
        codes, firsts = factorize(places)
        if len(firsts) < len(places):
            places, order = np.unique(places[firsts], return_inverse=True)
            cell = order[codes]

    if records.lag:
        total, weight, whole = developed(records, cell, mapping, options, log)
    else:
        if len(places) < len(records):
            _note_combining(records, mapping, len(places), log)
        weight = whole = _weights(records, cell)
        total = _totals(records, cell, weight, log)
    average = total / np.where(weight > 0, weight, np.nan)
    is_as_typed = not (records.is_total or records.lag) and len(places) == len(records)
    if is_as_typed:  # multiplying by the weight and dividing again would change the last digit
        average = np.where(weight > 0, records.figures, np.nan)
    exposure = None if records.weight is None else float(weight.sum())
    log.reconciliation.close(exposure, float(np.nansum(average * weight)))
    group, period = np.divmod(places, len(periods))
    _note_claim_free_end(periods, period, total, weight, log)
    long = Observations(records.group.texts, group, periods, period, average, weight)
    if records.period is None and options.is_restating:
        raise InputError("", "a trend, or a developed share, needs a column of periods")
    shares = years.developed_shares(periods, options)[period]
    if "group" not in mapping.fields and not mapping.table.is_wide:
        long = replace(
            long, history=_history(long, records.period is not None, total, whole, shares)
        )
    return long if records.period is None else _restated(long, shares, options, log)


def _history(
    long: Observations, has_periods: bool, total: Floats, exposure: Floats, shares: Floats
) -> years.History:
    """The claims and exposure of a single risk, by period."""
    periods, place = (long.columns, long.column) if has_periods else (["All"], 0 * long.column)
    whole, claims, known = (
        sums(place, x, len(periods)) for x in (exposure, total, shares * long.sizes())
    )
    return years.History(periods, whole, claims, np.where(whole > 0, ratio(known, whole), 1.0))


def _restated(long: Observations, shares: Floats, options: Options, log: ReadLog) -> Observations:
    """Develop and trend the averages. A period's weight is multiplied by its developed share."""
    weight, value, count = long.sizes() * shares, long.value / shares, len(long.columns)
    claims, has_exposure = np.nan_to_num(value) * weight, sums(long.column, weight, count) > 0
    # Compare with each group's own mean, so that a change in the mix of groups is not a trend.
    expected = sums(
        long.column,
        weight * ratio(sums(long.group, claims), sums(long.group, weight))[long.group],
        count,
    )
    suggested = None
    if np.count_nonzero(has_exposure) >= _FEWEST_FOR_A_TREND:
        levels = ratio(sums(long.column, claims, count), expected)
        suggested = growth_per_period(levels, expected, np.arange(count, dtype=np.float64))
    log.notes += years.notes_on_trend(long.columns, has_exposure, suggested, options)
    return replace(
        long, value=value * years.trend_factors(has_exposure, options)[long.column], weight=weight
    )


def _weights(records: Records, cell: Integers) -> Floats:
    """Each cell's weight. Without weights, a period's totals are one observation of weight 1."""
    added = sums(cell, records.weights())
    return np.minimum(added, 1.0) if records.weight is None and records.is_total else added


def _totals(records: Records, cell: Integers, weight: Floats, log: ReadLog) -> Floats:
    totals, is_unexposed = records.totals(), weight[cell] == 0
    if is_unexposed.any():
        log.reconciliation.leave_out(NO_EXPERIENCE, records.tally(is_unexposed))
        log.note_lost_claims(records, is_unexposed, "whose weight is 0")
        totals = np.where(is_unexposed, 0.0, totals)
    return sums(cell, totals)


def _note_combining(records: Records, mapping: ColumnMapping, cells: int, log: ReadLog) -> None:
    if records.weight is None and mapping.table.is_wide:
        raise InputError(
            "",
            "a group has several rows, and there are no weights to combine them by; put exposures "
            'beside the claims, headed like "Claims 2022" and "Exposure 2022"',
        )
    how = "by adding" if records.is_total else "by averaging"
    how = "by weight" if records.weight is not None else how
    log.notes.append(
        f"Combined {len(records):,} rows {how} into {cells:,}, one for each group and period."
    )


def _note_claim_free_end(
    periods: list[str], period: Integers, total: Floats, weight: Floats, log: ReadLog
) -> None:
    """Warn if the last period has no claims at all, as it may be next year's, filled with 0."""
    is_last, is_exposed = period == len(periods) - 1, weight > 0
    last, earlier = total[is_last & is_exposed], total[~is_last & is_exposed]
    if len(last) > 1 and not last.any() and len(earlier) and (earlier != 0).mean() > _NEARLY_ALL:
        log.notes.append(
            Check(
                f'no group has claims in "{periods[-1]}", which is priced as claim-free. If '
                "they are not yet known, leave them blank."
            )
        )
