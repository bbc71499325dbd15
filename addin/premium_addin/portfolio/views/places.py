"""A tariff's group as places on a map."""

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.notes import RefusalWithSuggestion, SuggestedSetting, some_of
from premium_addin.options import Options
from premium_addin.portfolio.model import Portfolio
from premium_addin.reading.tables.places import Places as Rows
from premium_core import InputError
from premium_core.arrays import ratio
from premium_core.tariff.factors import Factor
from premium_core.tariff.places import Places, on_globe

# A row may lie this far from its place's middle, as a share of the map's width; or, on a small map,
# this share of the earth's radius, which is 5 km.
_WIDEST_PLACE, _ALWAYS_NEAR = 0.2, 5 / 6371
_FEWEST_PLACES = 3


def on_map(group: Factor, portfolio: Portfolio, options: Options) -> Places:
    """Put each place at the mean of its rows' coordinates. Raise if they differ widely."""
    exposures, mapping = portfolio.exposures, portfolio.mapping
    assert exposures.latitude is not None
    assert exposures.longitude is not None
    if options.fit != "auto":
        raise RefusalWithSuggestion(
            "only the automatic fit uses a map.", SuggestedSetting("To use it", {"fit": "auto"})
        )
    rows = np.flatnonzero(~np.isnan(exposures.latitude + exposures.longitude))
    located, points = group.at(rows), on_globe(exposures.latitude[rows], exposures.longitude[rows])
    count = located.sums(np.ones(len(rows)))
    if np.count_nonzero(count) < _FEWEST_PLACES:
        raise InputError(
            "", f'a map needs the coordinates of {_FEWEST_PLACES} levels of "{group.name}"'
        )
    middles = np.column_stack([ratio(located.sums(axis), count) for axis in points.T])
    width = float(np.linalg.norm(np.ptp(middles[count > 0], axis=0)))
    apart = np.linalg.norm(points - middles[located.codes], axis=1)
    if (is_far := apart > max(_WIDEST_PLACE * width, _ALWAYS_NEAR)).any():
        worst = located.codes[apart.argmax()]
        cells = exposures.cell[rows[is_far & (located.codes == worst)]]
        where = f"{mapping.table.name}, {Rows(mapping.table, ['']).rows(cells)}"
        said = f'the coordinates of "{label_text(group.levels[worst])}" differ widely'
        raise InputError("", f'{where}: {said}. A level of "{group.name}" must be one place')
    if lacking := [label_text(group.levels[k]) for k in np.flatnonzero(count == 0)]:
        portfolio.notes.append(
            f"Without coordinates, these have only their own effect: {some_of(lacking)}."
        )
    x, y, z = np.where(count > 0, middles.T, np.nan)
    return Places.on_map(
        group, np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
    )
