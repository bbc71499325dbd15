"""The portfolio pooled to an average and a weight for each group and period."""

from dataclasses import replace

import numpy as np

from premium_addin.notes import Check, some_of
from premium_addin.options import Options
from premium_addin.portfolio.model import NO_EXPERIENCE, Portfolio
from premium_addin.portfolio.views.history import history
from premium_addin.portfolio.views.observations import Observations, Periods, numbered
from premium_core import InputError
from premium_core.arrays import Floats, Integers, factorize, sums

_USUAL_PERIODS = 60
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

    total, developed = sums(cell[claims.owners], claims.totals, len(places)), None
    if exposures.developed is not None:
        developed = np.ones(len(places))
        developed[cell] = exposures.developed
    priced = size.sum() if developed is None or options.developed else size @ developed
    group, period = np.divmod(places, len(periods))
    is_reweighted = portfolio.weight_is_premium and bool(
        options.past_change or options.columns("written")
    )
    if is_reweighted:
        size = sums(cell, portfolio.weights)
        _refuse_claims_without_premium(portfolio, size, total, group)
    divisor = np.where(size > 0, size, np.nan)
    average = total / divisor
    if claims.average is not None and len(places) == len(exposures) and not is_reweighted:
        average[claims.owners] = claims.average  # dividing the product could change the last digit
        average[size == 0] = np.nan
    portfolio.ledger.close(
        float(priced) if exposures.is_measured else None, float(np.nansum(average * size))
    )

    effect, counts = claims.cap_effect, None
    if claims.amount is not None and claims.count is not None:
        counts = sums(cell[claims.owners], np.nan_to_num(claims.count), len(places))
    place = period if timeline else 0 * period
    by_period = history(portfolio)
    long = Observations(
        exposures.group.texts,
        group,
        periods,
        period,
        average,
        size,
        periods=Periods(periods, period) if timeline else None,
        history=replace(by_period, exposure=sums(place, size, len(by_period.labels))),
        is_one_risk="group" not in portfolio.mapping.fields and not portfolio.mapping.table.is_wide,
        cap_effect=None
        if effect is None
        else sums(cell[claims.owners], effect, len(size)) / divisor,
        developed=developed,
        manual_rates=_manual_rates(portfolio),
        counts=counts,
    )
    _check_periods(portfolio, long, total, is_total=is_total)
    if portfolio.restatement:
        portfolio.notes.extend(portfolio.restatement.notes(long.suggested_trend()))
    return long


def _refuse_claims_without_premium(
    portfolio: Portfolio, premium: Floats, claims: Floats, group: Integers
) -> None:
    if (is_faulty := (premium < 0) | ((premium == 0) & (claims != 0))).any():
        name = portfolio.exposures.group.texts[group[is_faulty.argmax()]]
        reason = "has a period whose earned premium is negative, or is 0 beside claims"
        raise InputError("", f'"{name}" {reason}')


def _manual_rates(portfolio: Portfolio) -> Floats | None:
    """Each group's manual rate, which all its rows must have."""
    rates, group = portfolio.exposures.manual_rate, portfolio.exposures.group
    if rates is None:
        return None
    of_group = np.zeros(len(group.texts))
    of_group[group.codes] = rates
    if (differs := rates != of_group[group.codes]).any():
        name, column = (
            group.texts[group.codes[differs.argmax()]],
            portfolio.mapping.fields["manual_rate"],
        )
        raise InputError("", f'"{name}" has several manual rates in {column}. Give it next year\'s')
    return of_group


def _cells(places: Integers) -> tuple[Integers, Integers]:
    """The distinct places, and each record's among them. They keep their order if all differ."""
    if (np.diff(places) <= 0).any():
        codes, firsts = factorize(places)
        if len(firsts) < len(places):
            distinct, order = np.unique(places[firsts], return_inverse=True)
            return distinct, order[codes]
    return places, np.arange(len(places))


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
