"""The Poisson-gamma model with extra probability on two claim counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import (
    InputError,
    finite,
    guarded,
    non_negative,
    number,
    whole_number,
    whole_numbers,
)
from premium_core.numerics import log_rising

MAX_RESULTS = 20_000_000


@dataclass(frozen=True)
class InflatedModel:
    """A Poisson-gamma model of claim counts, with extra probability at two counts.

    A policy's count over its time on risk is i with probability omega_i, j with probability
    omega_j, and otherwise Poisson with the mean years × θ. The claim frequency θ varies between
    drivers as a gamma distribution. With both omegas at 0, the count is negative binomial.

    Attributes
    ----------
    shape, rate : float
        The gamma parameters of θ. The smaller the shape, the more the drivers differ.
    omega_i, omega_j : float, default 0.0
        The extra probabilities of the counts i and j. Their sum must be below 1.
    i, j : int, default 0 and 1
        The two inflated counts, which must differ.
    mean : float
        The mean of θ, shape / rate, in claims a year. It leaves the inflation out.
    """

    shape: float
    rate: float
    omega_i: float = 0.0
    omega_j: float = 0.0
    i: int = 0
    j: int = 1

    def __post_init__(self) -> None:
        finite(number("shape", self.shape, above=0) / number("rate", self.rate, above=0), above=0)
        check_inflation(self.omega_i, self.omega_j, self.i, self.j)

    @property
    def mean(self) -> float:
        """The mean claim frequency."""
        return self.shape / self.rate

    @guarded
    def probability(self, counts: ArrayLike, years: ArrayLike = 1.0) -> Floats:
        """Compute the probability of exactly this many claims.

        Parameters
        ----------
        counts : array_like
            Numbers of claims.
        years : array_like, default 1.0
            The time on risk, which broadcasts against `counts`.

        Returns
        -------
        ndarray
            A probability for each count and time on risk.

        Examples
        --------
        >>> import premium_core as core
        >>> model = core.InflatedModel(shape=2, rate=20)
        >>> model.probability([0, 1, 2]).round(3).tolist()
        [0.907, 0.086, 0.006]
        """
        y, t = read_history(counts, years)
        poisson_gamma = np.exp(log_negative_binomial(y, self.shape, self.rate, t))
        extra = self.omega_i * (y == self.i) + self.omega_j * (y == self.j)
        return finite(np.asarray(extra + (1 - self.omega_i - self.omega_j) * poisson_gamma))

    @guarded
    def tail(self, counts: ArrayLike, years: ArrayLike = 1.0) -> Floats:
        """Compute the probability of this many claims or more.

        Parameters
        ----------
        counts : array_like
            Numbers of claims.
        years : array_like, default 1.0
            The time on risk, which broadcasts against `counts`.

        Returns
        -------
        ndarray
            A probability for each count and time on risk.

        Examples
        --------
        >>> import premium_core as core
        >>> model = core.InflatedModel(shape=2, rate=20)
        >>> model.tail([0, 1, 2]).round(3).tolist()
        [1.0, 0.093, 0.007]
        """
        y, t = read_history(counts, years)
        poisson_gamma = negative_binomial_tail(y, self.shape, self.rate, t)
        extra = self.omega_i * (y <= self.i) + self.omega_j * (y <= self.j)
        return finite(np.asarray(extra + (1 - self.omega_i - self.omega_j) * poisson_gamma))


def check_inflation(omega_i: float, omega_j: float, i: int, j: int) -> None:
    total = number("omega_i", omega_i, at_least=0) + number("omega_j", omega_j, at_least=0)
    if total >= 1:
        raise InputError("omega_i + omega_j", f"must be below 1, found {total:.12g}")
    if whole_number("i", i) == whole_number("j", j):
        raise InputError("j", f"must differ from i, found {j:.12g} for both")


def read_history(counts: ArrayLike, years: ArrayLike) -> tuple[Floats, Floats]:
    y, t = whole_numbers("counts", counts), non_negative("years", years)
    broadcast_shape(counts=y, years=t)
    return y, t


def broadcast_shape(**arrays: Floats) -> tuple[int, ...]:
    """The shape of the result, refused before it is allocated if it is too large."""
    names = " and ".join(arrays)
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        found = " and ".join(" by ".join(map(str, a.shape)) or "1" for a in arrays.values())
        rule = f"must have one shape, or be a row against a column; found {found}"
        raise InputError(names, rule) from None
    if (size := int(np.prod(shape, dtype=np.float64))) > MAX_RESULTS:
        raise InputError(names, f"would give {size:,} results; the limit is {MAX_RESULTS:,}")
    return shape


def log_negative_binomial(
    y: float | Floats, shape: float | Floats, rate: float | Floats, years: float | Floats
) -> Floats:
    from scipy.special import gammaln, xlogy

    arrangements = log_rising(shape, y) - gammaln(y + 1)
    odds = xlogy(y, years / (rate + years)) - shape * np.log1p(years / rate)
    return np.asarray(arrangements + odds)


def negative_binomial_tail(
    y: float | Floats, shape: float | Floats, rate: float | Floats, years: float | Floats
) -> Floats:
    from scipy.special import betainc

    return np.where(y > 0, betainc(np.maximum(y, 1), shape, years / (rate + years)), 1.0)
