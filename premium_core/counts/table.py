"""A table of policies by number of claims and time on risk, and how well a model fits it."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import (
    InputError,
    as_floats,
    finite,
    non_negative,
    number,
    refuse_where,
    whole_numbers,
)
from premium_core.counts.model import MAX_RESULTS, InflatedModel

MAX_COUNT = 10_000
_THINNEST_CLASS = 5.0


@dataclass(frozen=True, eq=False)
class CountTable:
    """Numbers of policies, with a row for each pair of a claim count and a time on risk.

    The rows are in order of rising count.
    """

    counts: Floats
    years: Floats
    policies: Floats
    open_ended: bool  # whether the largest count means "or more"

    @classmethod
    def pooled(
        cls, counts: Floats, years: Floats, policies: Floats, open_ended: bool
    ) -> "CountTable":
        # Complex numbers sort as pairs do.
        pairs, members = np.unique(counts + 1j * years, return_inverse=True)
        totals = np.bincount(members, policies).astype(np.float64)
        return cls(pairs.real.copy(), pairs.imag.copy(), totals, open_ended)

    @functools.cached_property
    def has_one_span(self) -> bool:
        return bool(self.years.min() == self.years.max())

    @property
    def classes(self) -> int:
        """How many different counts were seen."""
        return len(np.unique(self.counts[self.policies > 0]))

    def class_of(self, count: int) -> float:
        return min(count, self.counts[-1]) if self.open_ended else count

    def at_mean_span(self) -> "CountTable":
        mean = np.full_like(self.years, np.average(self.years, weights=self.policies))
        return self.pooled(self.counts, mean, self.policies, self.open_ended)

    def coarse(self, spans: int) -> "CountTable":
        """The table with nearly equal times on risk at their mean, so that `spans` are left."""
        if len(np.unique(self.years)) <= spans:
            return self
        logs = np.log(self.years)
        band = ((logs - logs.min()) / np.ptp(logs) * (spans - 1)).astype(np.intp)
        weights = np.maximum(self.policies, 1e-300)
        means = np.bincount(band, weights * self.years)[band] / np.bincount(band, weights)[band]
        return self.pooled(self.counts, means, self.policies, self.open_ended)

    def with_class(self, count: float) -> "CountTable":
        """Return the table with a row for this count, adding an empty one if need be."""
        counts, years = np.append(self.counts, count), np.append(self.years, self.years[0])
        return self.pooled(counts, years, np.append(self.policies, 0), self.open_ended)

    def chi_square(self, model: InflatedModel, parameters: int) -> tuple[float, float | None]:
        """Pearson's statistic over classes pooled to 5 expected policies, and its p-value."""
        from scipy.special import chdtrc

        observed = np.bincount(self.counts.astype(np.intp), self.policies)
        expected = self._expected(model)
        starts, filling = [0], 0.0
        for count, policies in enumerate(expected):
            filling += policies
            if filling >= _THINNEST_CLASS:
                starts.append(count + 1)
                filling = 0.0
        # Whatever is left after the last full class joins it.
        starts = starts[:-1] or [0]
        observed, expected = np.add.reduceat(observed, starts), np.add.reduceat(expected, starts)
        statistic = finite(float(((observed - expected) ** 2 / expected).sum()))
        freedom = len(starts) - 1 - parameters
        return statistic, float(chdtrc(freedom, statistic)) if freedom > 0 else None

    def _expected(self, model: InflatedModel) -> Floats:
        """Policies with each count from 0, the last meaning "or more"."""
        every_count = np.arange(self.counts[-1] + 1)
        table = self.coarse(MAX_RESULTS // 10 // len(every_count))
        spans, members = np.unique(table.years, return_inverse=True)
        chances = model.probability(every_count[:, None], spans)
        chances[-1] = model.tail(every_count[-1], spans)
        return np.asarray(chances @ np.bincount(members, table.policies))


def read_table(
    counts: ArrayLike,
    policies: ArrayLike | None,
    open_ended: bool,
    years: ArrayLike,
    names: tuple[str, str] = ("counts", "years"),
) -> CountTable:
    """`names` are the caller's names for `counts` and `years`."""
    name, years_name = names
    claims = np.atleast_1d(whole_numbers(name, counts))
    refuse_where(name, claims > MAX_COUNT, f"must be at most {MAX_COUNT:,}", claims)
    weights = np.ones_like(claims) if policies is None else non_negative("policies", policies)
    weights = np.atleast_1d(weights)
    if claims.ndim > 1 or weights.shape != claims.shape:
        raise InputError("policies", "must be a list with one number for each count")
    spans = _read_spans(years_name, years, claims, weights)
    at_risk = spans > 0  # a policy that never was says nothing of the frequency
    table = CountTable.pooled(claims[at_risk], spans[at_risk], weights[at_risk], open_ended)
    if not finite(table.policies)[table.counts > 0].any():
        raise InputError(name, "has no policy with a claim, so there is nothing to fit")
    if open_ended and not table.policies[table.counts < table.counts[-1]].any():
        raise InputError(name, "has all its policies in the open class")
    return table


def _read_spans(name: str, years: ArrayLike, claims: Floats, policies: Floats) -> Floats:
    if as_floats(name, years).ndim == 0:
        return np.full_like(claims, number(name, years, above=0))
    spans = non_negative(name, years)
    if spans.shape != claims.shape:
        raise InputError(name, "must be one number, or a list with one for each count")
    impossible = (spans == 0) & (claims > 0) & (policies > 0)
    refuse_where(name, impossible, "must be above 0 where there are claims", spans)
    return spans
