"""On-levelling: past premiums restated at today's rates."""

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats
from premium_core.checks import (
    Choices,
    InputError,
    as_floats,
    finite,
    guarded,
    number,
    refuse_where,
)

BASES = Choices("basis", "earned", "written")
USUAL_TERM = 12.0  # months


@guarded
def on_level(
    years: ArrayLike,
    dates: ArrayLike,
    changes: ArrayLike,
    term: float = USUAL_TERM,
    basis: str = "earned",
) -> Floats:
    """Compute each calendar year's factor to today's rates, by the parallelogram method.

    Policies are taken to be written evenly through time.

    Parameters
    ----------
    years : array_like
        The calendar years, such as 2011.
    dates : array_like
        When each rate change took effect, in years: 1 July 2010 is 2010.5.
    changes : array_like
        The rate changes, where 0.05 is +5%.
    term : float, default 12
        The policies' term, in months.
    basis : {"earned", "written"}, default "earned"
        Whether the factors are for each year's earned premium or its written premium.

    Returns
    -------
    ndarray
        Today's rate level over each year's mean level, in the shape of `years`.

    Examples
    --------
    >>> import premium_core as core
    >>> factors = core.on_level([2011], [2010.5, 2011, 2012.25], [0.05, 0.1, -0.01])
    >>> factors.round(4).tolist()
    [1.0431]
    """
    starts = as_floats("years", years)
    refuse_where("years", ~np.isfinite(starts), "must be a finite number", starts)
    months = number("term", term, above=0)
    span = months / 12 if BASES(basis) == "earned" else 0.0
    return parallelogram(starts, starts + 1, *read_changes(dates, changes), span)


def read_changes(dates: ArrayLike, changes: ArrayLike) -> tuple[Floats, Floats]:
    """The dates in order, and the rate level before the first and after each."""
    when, sizes = as_floats("dates", dates).ravel(), as_floats("changes", changes).ravel()
    if len(when) != len(sizes):
        raise InputError("changes", f"needs one for each of {len(when)} dates, found {len(sizes)}")
    refuse_where("dates", ~np.isfinite(when), "is missing")
    refuse_where("changes", ~np.isfinite(sizes), "is missing")
    refuse_where("changes", sizes <= -1, "must be above -100%", sizes)
    order = np.argsort(when, kind="stable")
    return when[order], finite(np.cumprod(np.append(1.0, 1 + sizes[order])), above=0)


def by_start(starts: Floats, dates: Floats, levels: Floats) -> Floats:
    """Each policy's factor: the changes that took effect after its start."""
    return np.asarray(levels[-1] / levels[np.searchsorted(dates, starts, side="right")])


def parallelogram(first: Floats, end: Floats, dates: Floats, levels: Floats, term: float) -> Floats:
    """The factor for the premium earned from each `first` to its `end`. All times are in years.

    With a term of 0, a premium is earned as it is written.
    """

    def earned_at_new_rates(until: Floats) -> Floats:
        """How many years' premium has been earned on policies written since each date."""
        since = np.maximum(until[..., None] - dates, 0)
        phasing_in = np.minimum(since, term)
        return np.asarray(since - phasing_in + (phasing_in**2 / (2 * term) if term else 0))

    shares = (earned_at_new_rates(end) - earned_at_new_rates(first)) / (end - first)[..., None]
    return finite(np.asarray(levels[-1] / (1 + shares @ np.diff(levels))), above=0)
