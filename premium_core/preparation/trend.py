"""Claims inflation: measuring it, and restating past claims at future prices."""

import math

import numpy as np
from numpy.typing import ArrayLike

from premium_core.amounts.history import read_claims
from premium_core.arrays import Floats, Integers, Mask
from premium_core.checks import InputError, as_floats, finite, guarded, number, refuse_where

# In periods. A time this near its risk's mean time differs from it only by rounding.
_ROUNDING_TIME = 1e-9


@guarded
def trend_claims(
    claims: ArrayLike,
    trend: float | None = None,
    ahead: float = 1.0,
    index: ArrayLike | None = None,
) -> Floats:
    """Restate past claims at the prices of a future period.

    Parameters
    ----------
    claims : array_like
        One risk's claims in time order, or a table with a risk per row and periods across. NaN is
        a blank, and keeps its place in time.
    trend : float, optional
        The growth per period, where 0.1 is 10%. By default it is fitted by least squares on the
        logarithms, with a level for each risk and one slope for all. That needs claims above 0.
    ahead : float, default 1.0
        How many periods the future one lies after the last period with a claim.
    index : array_like, optional
        A price level for each period, then one for the next, and perhaps for later ones. A claim
        is multiplied by the future period's level over its own. `trend` is then 0 unless given.

    Returns
    -------
    ndarray
        The restated claims, in the shape of `claims`.

    Examples
    --------
    >>> import premium_core as core
    >>> core.trend_claims([100, 100, 100], trend=0.1).round(1).tolist()
    [133.1, 121.0, 110.0]
    >>> core.trend_claims([100, 110, 121]).round(1).tolist()
    [133.1, 133.1, 133.1]
    >>> core.trend_claims([100, 100], index=[2, 4, 5]).tolist()
    [250.0, 125.0]
    """
    amounts = read_claims(claims)
    ahead = number("ahead", ahead)
    if trend is None and index is None:
        refuse_where("claims", amounts == 0, "must be above 0 to estimate a trend; give trend")
        growth = log_linear_fit(amounts)[0]
    else:
        growth = math.log1p(number("trend", trend or 0.0, above=-1))
    present = ~np.isnan(amounts)
    has_claims = np.asarray(np.atleast_2d(present).any(axis=0))
    last = np.flatnonzero(has_claims)[-1]
    restated: Floats = amounts * np.exp(growth * (last + ahead - np.arange(amounts.shape[-1])))
    if index is not None:
        levels = as_floats("index", index).ravel()
        restated *= price_factors(levels, has_claims, last + ahead, has_trend=trend is not None)
    finite(restated[present])
    finite(restated[amounts > 0], above=0)
    return restated


def price_factors(levels: Floats, is_used: Mask, target: float, *, has_trend: bool) -> Floats:
    """Each period's factor from its own price level to that at the time `target`.

    A level holds at its place, counted from 0, and between two they grow geometrically. Past the
    last, only a trend can carry on. NaN is a level that is not given.
    """
    is_faulty = (levels <= 0) | np.isinf(levels)
    refuse_where("index", is_faulty, "must be a price level above 0", levels)
    following = int(np.flatnonzero(is_used)[-1]) + 1
    latest = int(np.flatnonzero(~np.isnan(levels)).max(initial=0))
    if target > max(latest, following) and not has_trend:
        beyond = (max(latest, following) + 1,)
        raise InputError("index", "has no level for this period, and no trend carries on", beyond)
    target = min(max(target, 0), max(latest, following))
    around = math.floor(target), math.ceil(target)
    padded = np.append(levels, np.full(len(is_used) + 2, np.nan))
    is_needed = np.isin(np.arange(len(padded)), [*np.flatnonzero(is_used), following, *around])
    refuse_where("index", is_needed & np.isnan(padded), "has no level for this period")
    before, after = padded[list(around)]
    level = before * (after / before) ** (target - around[0])
    return np.where(is_used, level / padded[: len(is_used)], 1.0)


def log_linear_fit(amounts: Floats) -> tuple[float, float, int]:
    """The common slope of ln(claim) on time, its standard error and its degrees of freedom."""
    logs = np.log(np.atleast_2d(amounts))
    time = np.where(np.isnan(logs), np.nan, np.arange(logs.shape[1]))
    logs = logs - np.nanmean(logs, axis=1, keepdims=True)
    time = time - np.nanmean(time, axis=1, keepdims=True)
    time_squares = float(np.nansum(time * time))
    if time_squares == 0:
        raise InputError("claims", "needs two claims of one risk to estimate a trend; give trend")
    slope = float(np.nansum(time * logs)) / time_squares
    freedom = int(np.count_nonzero(~np.isnan(logs))) - len(logs) - 1
    residual = float(np.nansum((logs - slope * time) ** 2))
    return slope, math.sqrt(residual / freedom / time_squares) if freedom else math.inf, freedom


def portfolio_trend(amounts: Floats, sizes: Floats, risk: Integers, time: Integers) -> float | None:
    """The growth per period of a long list of claims, each an average of `sizes`.

    It has one slope, and a level for each risk. Zero claims have no logarithm, and are left out.
    None if no risk has claims in two periods.
    """
    is_used = amounts > 0
    logs, w, risk, time = np.log(amounts[is_used]), sizes[is_used], risk[is_used], time[is_used]
    centred = time - np.bincount(risk, w * time)[risk] / np.bincount(risk, w)[risk]
    if np.abs(centred).max(initial=0) < _ROUNDING_TIME:
        return None
    return math.expm1(float((w * centred) @ logs / (w @ centred**2)))
