"""Measures of how well premiums predict claims."""

from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats, Integers

SEED, FOLDS, LIFT_BANDS = 1, 5, 10


class Lift(NamedTuple):
    """Mean predicted and observed values in bands of equal weight, by rising prediction."""

    predicted: Floats
    observed: Floats


class DoubleLift(NamedTuple):
    """Mean values in bands of equal weight, by the rising ratio of predicted to current premium."""

    predicted: Floats
    current: Floats
    observed: Floats


def shuffled(policies: int) -> Integers:
    """Put the policies in a random order that is the same on every run.

    RandomState's stream is fixed across versions of numpy, unlike those of the newer generators.
    """
    return np.asarray(np.random.RandomState(SEED).permutation(policies))


def deviances(values: Floats, weights: Floats, predicted: Floats, power: float) -> Floats:
    """Compute each row's deviance.

    At power 2, a value of 0 makes one term infinite, equally for every prediction. The mean value
    replaces it in that term, and replaces a negative value too.
    """
    mean = np.average(values, weights=weights)
    x = np.where(values > 0, values, mean)
    if power == 1:
        halves = values * np.log(x / predicted) - (values - predicted)
    elif power == 2:
        halves = np.log(predicted / x) + values / predicted - 1
    else:
        a, b = 1 - power, 2 - power
        halves = (
            values * (x**a - predicted**a) / a - (np.maximum(values, 0) ** b - predicted**b) / b
        )
    return np.asarray(2 * weights * halves)


def gini(values: Floats, weights: Floats, predicted: Floats) -> float:
    """Compute the Gini index of the predictions.

    It is twice the area between the diagonal and the curve of cumulative claims against cumulative
    weight, in order of the predictions.
    """
    weight, claims = _accumulated(weights, predicted, values)
    return float(1 - np.diff(weight) @ (claims[1:] + claims[:-1]) / weight[-1] / claims[-1])


def lift(values: Floats, weights: Floats, predicted: Floats) -> Lift:
    return Lift(*_in_bands(weights, predicted, predicted, values))


def double_lift(values: Floats, weights: Floats, predicted: Floats, current: Floats) -> DoubleLift:
    return DoubleLift(*_in_bands(weights, predicted / current, predicted, current, values))


def _in_bands(weights: Floats, order: Floats, *figures: Floats) -> list[Floats]:
    weight, *totals = _accumulated(weights, order, *figures)
    ends = np.linspace(0, weight[-1], LIFT_BANDS + 1)
    return [np.diff(np.interp(ends, weight, total)) / ends[1] for total in totals]


def _accumulated(weights: Floats, predicted: Floats, *figures: Floats) -> list[Floats]:
    """Accumulate the weights and the weighted figures, from the lowest prediction up.

    Equal predictions are pooled, so that the order of the rows cannot matter.
    """
    ranks = np.unique(predicted, return_inverse=True)[1]
    amounts = weights, *(weights * figure for figure in figures)
    return [np.append(0.0, np.bincount(ranks, amount).cumsum()) for amount in amounts]
