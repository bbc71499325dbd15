"""A portfolio's experience, checked and reduced to a few sums per group."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from premium_core.arrays import Floats, Integers, Mask, earlier_in_group, ratio, sums
from premium_core.checks import InputError, as_floats, finite, read_averages, refuse_where
from premium_core.labels import Labels, encode_labels

# A block of this many cells stays in the processor's cache through all its passes.
_BLOCK_CELLS = 40_960
# A relative rounding error of about 1e-15, squared.
_ROUNDING_SQUARED = 1e-30
# Floats begin to lose digits at about 1e-308.
_NEAR_UNDERFLOW = 1e-300
# Of ln value on ln weight, totals have a slope near 1. It must lie this many errors above 0.
_SLOPES_OF_TOTALS, _ERRORS, _FEWEST_FOR_A_SLOPE = (0.6, 1.8), 3, 4
_ROUNDING_OF_LOGS = 1e-12
_TOTALS = (
    "The values grow in step with their weights. If they are totals, divide them by the weights."
)
MAX_PERIODS, MAX_CELLS = 500, 20_000_000  # of a table by group and period


@dataclass(frozen=True)
class Experience:
    """Values and weights with periods across, and the group that each row belongs to."""

    values: Floats
    weights: Floats
    labels: Labels
    group_of_row: Integers | None  # None when each row is its own group

    def observed(self, rows: slice = slice(None)) -> tuple[Floats, Floats]:
        """The checked values and weights of some rows, both 0 in a missing period."""
        try:
            values, weights = read_averages("values", self.values[rows], self.weights[rows])
            refuse_where("values", np.isinf(values), "must be finite", values)
        except InputError as error:
            row, column = error.position
            place = (row + (rows.start or 0), column)
            raise InputError(error.argument, error.rule, place) from None
        return np.where(weights > 0, values, 0.0), weights

    def pool(self, per_row: Floats) -> Floats:
        """Add up a figure over the rows of each group."""
        if self.group_of_row is None:
            return per_row
        return sums(self.group_of_row, per_row, len(self.labels))

    def spread(self, per_group: NDArray[Any]) -> NDArray[Any]:
        """Give each row its group's figure."""
        return per_group if self.group_of_row is None else per_group[self.group_of_row]

    def row_periods(self) -> Integers:
        """Each row's period in a long list, from 0."""
        if self.group_of_row is None:
            return np.zeros(len(self.values), dtype=np.intp)
        return earlier_in_group(self.group_of_row)

    def times(self, times: ArrayLike | None, present: Mask) -> Floats:
        """The time of each cell that is present, and 0 elsewhere. By default they count from 1."""
        rows, periods = present.shape
        long_list = periods == 1
        if times is None:
            given = 1.0 + (self.row_periods()[:, None] if long_list else np.arange(periods))
        else:
            given = as_floats("times", times)
            if given.shape != present.shape:
                if given.size != (rows if long_list else periods) or given.squeeze().ndim > 1:
                    raise InputError("times", "needs one time for each period, or for each value")
                given = given.reshape((-1, 1) if long_list else (1, -1))
        refuse_where(
            "times", present & ~np.isfinite(given), "is missing for a period with experience"
        )
        return np.where(present, given, 0.0)

    def squares_within(self, means: Floats) -> tuple[Floats, Floats]:
        """Each group's weighted sum of squares about its mean, and its degrees of freedom."""
        x, w = self.observed()
        deviation = x - self.spread(means)[:, None]
        freedom = np.maximum(self.pool(np.sign(w).sum(axis=1)) - 1, 0)
        return self.pool((w * deviation**2).sum(axis=1)), freedom

    def caution_against_totals(self) -> str:
        """Warn if the values grow in step with their weights, as totals do and averages do not."""
        x, w = self.observed()
        logs = np.log([w[x > 0], x[x > 0]])
        if (count := logs.shape[1]) < _FEWEST_FOR_A_SLOPE:
            return ""
        sizes, values = logs - logs.mean(axis=1, keepdims=True)
        if (spread := sizes @ sizes) < _ROUNDING_OF_LOGS:
            return ""
        slope = sizes @ values / spread
        error = np.sqrt(((values - slope * sizes) ** 2).sum() / (count - 2) / spread)
        is_in_step = _SLOPES_OF_TOTALS[0] < slope < _SLOPES_OF_TOTALS[1] and slope > _ERRORS * error
        return _TOTALS if is_in_step else ""

    def caution_without_times(self) -> str:
        """Warn if a long list's groups differ in length.

        Without times, its rows are aligned by position, which is wrong for a group that joins late.
        """
        if self.group_of_row is None or self.values.shape[1] > 1:
            return ""
        unequal = np.ptp(np.bincount(self.group_of_row)) > 0
        caution = "Groups differ in length, and each one's rows count as 1, 2, …; give times."
        return caution if unequal else ""


@dataclass(frozen=True)
class GroupSums:
    """The sums that the models without a trend need.

    A group with no experience has the weight 0 and the mean 0.
    """

    weight: Floats
    mean: Floats
    groups: int
    observations: int
    total_weight: float
    exposure_mean: float
    within_squares: float
    between_squares: float

    def within_variance(self) -> float:
        if self.observations == self.groups:
            raise InputError("values", "needs a group with two periods, to measure its variance")
        return self.within_squares / (self.observations - self.groups)


def read_experience(
    values: ArrayLike, weights: ArrayLike | None, groups: Iterable[Hashable] | None
) -> Experience:
    _require_aligned(values, weights, groups)
    table = _as_table("values", values)
    if weights is None:
        exposure = (~np.isnan(table)).astype(np.float64)
    else:
        exposure = _as_table("weights", weights)
    if exposure.shape != table.shape:
        shapes = "{} by {}, found {} by {}".format(*table.shape, *exposure.shape)
        raise InputError("weights", f"must have the shape of values, {shapes}")
    if groups is None:
        index = getattr(values, "index", None)
        numbered = index is None or callable(index)
        labels = np.arange(1, len(table) + 1) if numbered else np.asarray(index)
        return Experience(table, exposure, labels, None)
    labels, group_of_row = encode_labels(groups)
    if len(group_of_row) != len(table):
        counts = f"{len(table)} rows of values, found {len(group_of_row)}"
        raise InputError("groups", f"needs a label for each of the {counts}")
    return Experience(table, exposure, labels, None if len(labels) == len(table) else group_of_row)


def sum_groups(experience: Experience) -> GroupSums:
    row_weight, row_mean, within_squares, observations = _sum_rows(experience)
    weight, mean = row_weight, row_mean
    if experience.group_of_row is not None:
        weight = experience.pool(row_weight)
        mean = ratio(experience.pool(row_weight * row_mean), weight)
        within_squares += _dot(row_weight, (row_mean - experience.spread(mean)) ** 2)
    if observations == 0:
        raise InputError("values", "has no observation with a positive weight")
    total_weight = float(weight.sum())
    exposure_mean = _dot(weight, mean) / total_weight
    deviation = mean - exposure_mean
    between_squares = float(np.einsum("i,i,i", weight, deviation, deviation))
    # Constant data leave rounding noise in both sums, and the ratio of two noises is not a Z.
    noise = finite(_ROUNDING_SQUARED * (total_weight * exposure_mean**2 + between_squares))
    if noise < _NEAR_UNDERFLOW and mean.any():
        raise FloatingPointError("the squares underflow")
    return GroupSums(
        weight=weight,
        mean=mean,
        groups=int(np.count_nonzero(weight)),
        observations=observations,
        total_weight=total_weight,
        exposure_mean=exposure_mean,
        within_squares=within_squares if finite(within_squares) > noise else 0.0,
        between_squares=between_squares if between_squares > noise else 0.0,
    )


def _dot(left: Floats, right: Floats) -> float:
    return float(np.einsum("i,i", left, right))


def _sum_rows(experience: Experience) -> tuple[Floats, Floats, float, int]:
    count, periods = experience.values.shape
    weight, mean = np.empty(count), np.empty(count)
    squares, observations = 0.0, 0
    ones = np.ones(periods)
    step = max(1, _BLOCK_CELLS // periods)
    for start in range(0, count, step):
        rows = slice(start, start + step)
        x, w = experience.values[rows], experience.weights[rows]
        weight[rows] = w @ ones
        mean[rows] = np.einsum("ij,ij->i", w, x) / weight[rows]
        # Positive weights and finite means prove a block complete and valid.
        if w.min() > 0 and np.isfinite(mean[rows].sum()):
            observations += w.size
        else:
            x, w = experience.observed(rows)
            weight[rows] = w @ ones
            mean[rows] = ratio(np.einsum("ij,ij->i", w, x), weight[rows])
            observations += int(np.count_nonzero(w))
        deviation = x.ravel() - mean[rows].repeat(periods)
        squares += _dot(w.ravel() * deviation, deviation)
    return weight, mean, squares, observations


def _as_table(argument: str, data: ArrayLike) -> Floats:
    table = as_floats(argument, data)
    if table.ndim not in (1, 2) or table.size == 0:
        raise InputError(argument, "must be a list or a table of numbers, with periods across")
    return table.reshape(len(table), -1)


def _require_aligned(values: Any, weights: Any, groups: Any) -> None:
    """Refuse pandas objects whose rows or columns differ in order, as they match by position."""
    if not hasattr(values, "iloc"):
        return
    for argument, other in (("weights", weights), ("groups", groups)):
        if hasattr(other, "iloc") and not values.index.equals(other.index):
            raise InputError(argument, "must have the same index as values")
    if hasattr(values, "columns") and hasattr(weights, "columns"):
        ours, theirs = list(values.columns), list(weights.columns)
        if ours != theirs and set(ours) == set(theirs):
            raise InputError("weights", "must have its columns in the same order as values")


def by_group_and_period(
    experience: Experience, times: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    """Values and weights with the periods across in time order, and those periods' times."""
    x, w = experience.observed()
    cell_times = experience.times(times, np.ones_like(w, dtype=bool) if times is None else w > 0)
    when = np.unique(cell_times if times is None else cell_times[w > 0])
    shape = len(experience.labels), len(when)
    if shape[1] > MAX_PERIODS or shape[0] * shape[1] > MAX_CELLS:
        limits = f"{MAX_PERIODS} periods and {MAX_CELLS:,} cells"
        raise InputError(
            "values", f"this method takes up to {limits}, found {shape[0]} by {shape[1]}"
        )
    if experience.group_of_row is None and times is None:
        return x, w, when
    group = experience.spread(np.arange(shape[0]))[np.nonzero(w)[0]]
    places = group, np.searchsorted(when, cell_times[w > 0])
    totals, weights = np.zeros((2, *shape))
    np.add.at(totals, places, (w * x)[w > 0])
    np.add.at(weights, places, w[w > 0])
    return ratio(totals, weights), weights, when
