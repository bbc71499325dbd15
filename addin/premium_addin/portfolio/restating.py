"""Past periods restated at the level of the one to be priced: developed, and then trended."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from premium_addin.cells.text import label_key
from premium_addin.notes import Note, SuggestedSetting
from premium_addin.options import Options
from premium_addin.options.values import number_or_word
from premium_addin.portfolio.log import some_of
from premium_core import InputError
from premium_core.arrays import Floats, Mask
from premium_core.checks import number

_LARGEST_SHARE = 2  # incurred amounts may stand above their ultimate, but 70 is a slip for 70%


class History(NamedTuple):
    """One risk's periods, before any trend."""

    periods: list[str]
    exposure: Floats
    claims: Floats  # as far as they are known
    developed: Floats


def developed_shares(periods: Sequence[str], options: Options) -> Floats:
    shares, keys = np.ones(len(periods)), list(map(label_key, periods))
    for period, share in options.developed:
        if label_key(period) not in keys:
            raise InputError(
                "", f'there is no period "{period}" to develop, only {some_of(list(periods))}'
            )
        argument = f'the developed share of "{period}"'
        shares[keys.index(label_key(period))] = number(
            argument, number_or_word(share), above=0, at_most=_LARGEST_SHARE
        )
    return shares


def trend_factors(has_exposure: Mask, options: Options) -> Floats:
    """Each period's factor to trend it to `ahead` periods after the last one with exposure."""
    ahead = 1.0 if options.ahead is None else options.ahead
    periods = np.flatnonzero(has_exposure).max(initial=0) + ahead - np.arange(len(has_exposure))
    return np.asarray((1 + (options.trend or 0.0)) ** periods)


def notes_on_trend(
    periods: Sequence[str], has_exposure: Mask, suggested: float | None, options: Options
) -> list[Note]:
    notes: list[Note] = []
    if options.developed:
        shares = ", ".join(f"{period} is {share}" for period, share in options.developed)
        notes.append(f"The claims were developed, given that {shares} known.")
    if options.trend is not None:
        last = periods[np.flatnonzero(has_exposure)[-1]]
        ahead = 1 if options.ahead is None else options.ahead
        notes.append(
            f"The claims were trended by {options.trend:+.1%} a period, to {ahead:g} after {last}."
        )
    if suggested is not None:
        notes.append(f"The data suggest a trend of {suggested:+z.1%} a period.")
        if options.trend is None:
            notes.append(SuggestedSetting("None was applied. To apply one", {"trend": "X"}))
    return notes
