"""The chain ladder: what each origin period's claims will come to once they are all settled."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from premium_core.arrays import Floats, Integers, Mask
from premium_core.checks import InputError, as_floats, finite, guarded, number, refuse_where
from premium_core.results import Tabular

# Released reserves lower cumulative amounts a little. Each lag's own payments fall much farther.
_LARGEST_FALL = 0.3


@dataclass(frozen=True, eq=False)
class Development(Tabular):
    """Each origin period's claims developed to ultimate, from `develop_claims`.

    Attributes
    ----------
    origin : ndarray
        The triangle's rows, numbered from 1.
    latest : ndarray
        Each origin's last known cumulative amount.
    developed : ndarray
        The share of each origin's ultimate amount that is known.
    ultimate : ndarray
        Each origin's amount once all its claims are settled, latest / developed.
    links : ndarray
        The link ratio from each lag to the next, without the tail. NaN where the triangle does not
        show one.
    note : str
        Cautions about the result. Empty if there are none.
    """

    origin: Integers
    latest: Floats
    developed: Floats
    ultimate: Floats
    links: Floats
    note: str

    def columns(self) -> dict[str, Any]:
        return {
            "Origin": self.origin,
            "Latest": self.latest,
            "Developed": self.developed,
            "Ultimate": self.ultimate,
        }


@guarded
def develop_claims(triangle: ArrayLike, tail: float = 1.0) -> Development:
    """Develop a triangle of claims to ultimate, by the volume-weighted chain ladder.

    Parameters
    ----------
    triangle : array_like
        Cumulative amounts, with an origin per row and a lag per column. NaN is not yet known, and
        so are zeros that pad the cells past the latest diagonal. Several groups' triangles, one
        below another, share their link ratios.
    tail : float, default 1.0
        The factor from the last known lag to ultimate.

    Returns
    -------
    Development
        Each origin's ultimate amount, and the link ratios.

    Examples
    --------
    >>> import premium_core as core
    >>> from math import nan
    >>> found = core.develop_claims([[100, 150, 165], [120, 180, nan], [140, nan, nan]])
    >>> found.links.round(2).tolist()
    [1.5, 1.1]
    >>> found.ultimate.round().tolist()
    [165.0, 198.0, 231.0]
    """
    amounts = as_floats("triangle", triangle)
    if amounts.ndim != 2 or amounts.size == 0:
        raise InputError("triangle", "must be a table, with an origin per row and lags across")
    known = ~np.isnan(amounts)
    refuse_where("triangle", np.isinf(amounts), "must be finite", amounts)
    refuse_where("triangle", np.asarray(~known.any(axis=1)), "has no amounts")
    refuse_where("triangle", up_to_last(known) & ~known, "is blank, but a later lag is not")
    is_padding = known & _future_cells(amounts)
    known &= ~is_padding
    amounts = np.where(known, amounts, np.nan)
    found = chain_ladder(amounts[:, known.any(axis=0)], number("tail", tail, above=0))
    if not is_padding.any():
        return found
    said = f"{is_padding.sum():,} zero(s) past the latest diagonal are taken as not yet known."
    return replace(found, note=f"{said} {found.note}".strip())


def _future_cells(amounts: Floats) -> Mask:
    """Find the cells past the latest diagonal that holds an amount."""
    has_passed = up_to_last(np.nan_to_num(amounts) != 0)
    has_passed[:, 0] = True  # the youngest origin may have no claim yet
    diagonal = np.indices(amounts.shape).sum(axis=0)
    # Triangles one below another, and those with several lags a year, show as steps instead.
    # One short origin between longer ones is no step: its claims were released.
    is_shorter = np.append(False, np.diff(has_passed.sum(axis=1)) < 0)
    is_step = is_shorter & (np.roll(is_shorter, 1) | np.roll(is_shorter, -1))
    return np.asarray((diagonal > diagonal[has_passed].max()) | (is_step[:, None] & ~has_passed))


def up_to_last(marked: Mask) -> Mask:
    """Mark every lag of a row up to the last one that is marked."""
    return np.logical_or.accumulate(marked[:, ::-1], axis=1)[:, ::-1]


def link_ratios(amounts: Floats) -> Floats:
    """Each lag's link to the next, over the origins that are known at both. NaN if none shows."""
    known = ~np.isnan(amounts)
    paired = known[:, :-1] & known[:, 1:]
    earlier, later = (
        finite(part.sum(axis=0, where=paired)) for part in (amounts[:, :-1], amounts[:, 1:])
    )
    is_shown = (earlier > 0) & (later > 0)
    return np.asarray(np.divide(later, earlier, out=np.full(len(later), np.nan), where=is_shown))


def chain_ladder(amounts: Floats, tail: float = 1.0) -> Development:
    """Develop a checked triangle to ultimate."""
    known, links = ~np.isnan(amounts), link_ratios(amounts)
    last = amounts.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    if (lacking := np.flatnonzero(np.isnan(links) & (np.arange(len(links)) >= last.min()))).size:
        lag = int(lacking[-1]) + 1
        rule = f"has no link from lag {lag} to lag {lag + 1}: its sums at both must be above 0"
        raise InputError("triangle", rule)
    to_ultimate = np.cumprod(np.append(links, tail)[::-1])[::-1][last]
    latest = amounts[np.arange(len(amounts)), last]
    note = ""
    if falls_away(links):
        note = f"The amounts fall by over {_LARGEST_FALL:.0%} as they develop. Are they cumulative?"
    return Development(
        origin=np.arange(1, len(amounts) + 1),
        latest=latest,
        developed=finite(1 / to_ultimate, above=0),
        ultimate=finite(latest * to_ultimate),
        links=links,
        note=note,
    )


def with_links(found: Development, latest_lags: Integers, chosen: dict[int, float]) -> Development:
    """Develop by chosen links in place of some. The one from the last lag is the tail."""
    links = np.append(found.links, 1.0)
    links[list(chosen)] = list(chosen.values())
    to_ultimate = np.cumprod(links[::-1])[::-1][latest_lags]
    developed, ultimate = finite(1 / to_ultimate, above=0), finite(found.latest * to_ultimate)
    return replace(found, developed=developed, ultimate=ultimate)


def falls_away(links: Floats) -> bool:
    """Tell whether the amounts fall too far from their peak to be cumulative."""
    pattern = np.cumprod(np.append(1.0, np.nan_to_num(links, nan=1.0)))
    return bool(pattern[-1] < (1 - _LARGEST_FALL) * pattern.max())
