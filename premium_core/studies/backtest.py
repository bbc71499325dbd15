"""A backtest of the pricing methods: each period is predicted from those before it."""

import contextlib
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats, Mask, ratio
from premium_core.checks import InputError, as_floats, finite, guarded, non_negative
from premium_core.credibility.experience import Experience, by_group_and_period, read_experience
from premium_core.results import Tabular
from premium_core.studies.pricing_methods import Method, pricing_methods

# The earlier periods that a group needs before it is predicted: a line takes two.
_LEAST_PAST = 2


@dataclass(frozen=True, eq=False)
class Backtest(Tabular):
    """Each pricing method's errors out of sample, from `backtest`.

    Every method is scored on the same cells, a cell being one group in one period. The scores are
    weighted by the cells' weights.

    Attributes
    ----------
    method : tuple of str
        The names of the methods that took part.
    rmse : ndarray
        Each method's root mean squared error.
    mae : ndarray
        Each method's mean absolute error.
    actual_to_expected : ndarray
        The actual claims over the predicted ones: above 1, the method undercharged. NaN when
        nothing was expected.
    predictions : dict of str to ndarray
        Each method's predictions, by group and period. NaN where the cell is missing, or the past
        was too short.
    scored : ndarray of bool
        The cells that the scores rest on, by group and period.
    note : str
        Cautions about the result. Empty if there are none.
    """

    method: tuple[str, ...]
    rmse: Floats
    mae: Floats
    actual_to_expected: Floats
    predictions: dict[str, Floats]
    scored: Mask
    note: str = ""

    def columns(self) -> dict[str, Any]:
        return {
            "Method": self.method,
            "RMSE": self.rmse,
            "MAE": self.mae,
            "Actual to expected": self.actual_to_expected,
            "Cells": np.full(len(self.method), np.count_nonzero(self.scored)),
        }


@guarded
def backtest(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    times: ArrayLike | None = None,
    methods: str = "classic",
    counts: ArrayLike | None = None,
) -> Backtest:
    """Compare the pricing methods by predicting each period from the periods before it.

    A group's period is predicted if the group has two earlier ones or more. The methods are the
    collective mean, the group's own mean, Bühlmann–Straub and regression credibility. The
    E-Bayesian premium takes part when no value is negative, and the robust premium when all are
    positive. The robust one takes each period's value as one claim, whatever its weight.

    Parameters
    ----------
    values : array_like
        Averages per unit of weight, such as loss ratios, with a row for each group and periods
        across. A list is one column. NaN is a missing period.
    weights : array_like, optional
        The exposures, in the shape of `values`. A period of weight 0 is missing. By default
        each value has the weight 1.
    groups : iterable, optional
        A label for each row. Rows with the same label are pooled, so a long list works too. By
        default each row is a group, numbered from 1 or labelled by its pandas index.
    times : array_like, optional
        The time of each period, or of each value. By default the periods count 1, 2, …, and a
        long list must give each group's rows in time order, from the same first period.
    methods : {"classic", "all"}, default "classic"
        With all, scaled and drift credibility take part too, and the robust premium under squared
        loss.
    counts : array_like, optional
        The numbers of claims behind the values. With them, a credible frequency takes part, times
        a robust and times an E-Bayesian severity.

    Returns
    -------
    Backtest
        Each method's scores and predictions.

    Examples
    --------
    These claims have a trend, so regression credibility predicts them best:

    >>> import premium_core as core
    >>> states = core.datasets.load("hachemeister")
    >>> result = core.backtest(states.values, states.weights)
    >>> for method, rmse in zip(result.method[:4], result.rmse):
    ...     print(f"{method}: {rmse:.0f}")
    Collective mean: 367
    Own mean: 257
    Bühlmann–Straub: 261
    Regression: 181
    """
    experience = read_experience(values, weights, groups)
    x, w, when = by_group_and_period(experience, times)
    present, methods_by_name = (
        w > 0,
        pricing_methods(x, w, when, methods, _on_grid(experience, times, counts)),
    )
    has_past = present & (np.cumsum(present, axis=1) > _LEAST_PAST)
    predictions = {
        name: _predict(method, x, w, has_past) for name, method in methods_by_name.items()
    }
    predictions = {name: made for name, made in predictions.items() if np.isfinite(made).any()}
    scored = np.logical_and.reduce([has_past, *map(np.isfinite, predictions.values())])
    if "Bühlmann–Straub" not in predictions or not scored.any():
        raise InputError("values", "needs two groups, and one with three periods, for a backtest")

    actual, share = x[scored], w[scored] / w[scored].sum()
    expected = np.array([made[scored] for made in predictions.values()])
    mean_expected = expected @ share
    return Backtest(
        method=tuple(predictions),
        rmse=finite(np.sqrt((expected - actual) ** 2 @ share)),
        mae=np.abs(expected - actual) @ share,
        actual_to_expected=np.where(mean_expected != 0, actual @ share / mean_expected, np.nan),
        predictions=predictions,
        scored=scored,
        note=experience.caution_without_times() if times is None else "",
    )


def _predict(method: Method, x: Floats, w: Floats, wanted: Mask) -> Floats:
    made = np.full_like(x, np.nan)
    for period in np.flatnonzero(wanted.any(axis=0)):
        # A method that cannot be fitted yet makes no prediction, and the period is not scored.
        with contextlib.suppress(InputError):
            made[:, period] = method(x[:, :period], w[:, :period])
    return np.where(wanted, made, np.nan)


@guarded
def next_premiums(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    *,
    times: ArrayLike | None = None,
    methods: str = "classic",
    counts: ArrayLike | None = None,
) -> dict[str, Any]:
    """The groups, and each method's premiums for the period after the last. NaN if it has none."""
    experience = read_experience(values, weights, groups)
    x, w, when = by_group_and_period(experience, times)
    last = np.flatnonzero(w.any(axis=0)).max(initial=0) + 1
    next_time = when[last - 1] + (np.diff(when[:last]).min() if last > 1 else 1.0)
    when, premiums = np.append(when[:last], next_time), {"Group": experience.labels}
    for name, method in pricing_methods(
        x, w, when, methods, _on_grid(experience, times, counts)
    ).items():
        with contextlib.suppress(InputError):
            premiums[name] = method(x[:, :last], w[:, :last])
    return premiums


def _on_grid(
    experience: Experience, times: ArrayLike | None, counts: ArrayLike | None
) -> Floats | None:
    """The numbers of claims, by group and period."""
    if counts is None:
        return None
    given, weights = as_floats("counts", counts), experience.observed()[1]
    if given.size != weights.size:
        raise InputError("counts", "must have the shape of values")
    given = non_negative("counts", np.where(weights > 0, given.reshape(weights.shape), 0.0))
    frequency, weights, _ = by_group_and_period(
        replace(experience, values=ratio(given, weights), weights=weights), times
    )
    return frequency * weights
