"""A factor of many levels that are places on a map, so that neighbours lend each other strength."""

from dataclasses import dataclass

import numpy as np

from premium_core.arrays import Floats
from premium_core.tariff.factors import Factor

_DECAY = 10.0  # the correlation falls to 1/e over the map's diameter divided by this
_MOST_DIRECTIONS = 150
_MOST_LANDMARKS = 800  # more places are interpolated between this many, by Nyström's method
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Places(Factor):
    """A group whose levels have a surface in common, beside each one's own effect."""

    latitude: Floats  # of each level; NaN if it has no coordinates
    longitude: Floats
    surface: Floats  # a basis with a row for each level, which is 0 off the map

    @classmethod
    def on_map(cls, group: Factor, latitude: Floats, longitude: Floats) -> "Places":
        """Give the surface the covariance exp(−10 distance / the map's diameter)."""
        is_mapped = ~np.isnan(latitude + longitude)
        found = _surface(on_globe(latitude[is_mapped], longitude[is_mapped]))
        surface = np.zeros((len(group.levels), found.shape[1]))
        surface[is_mapped] = found
        return cls(group.name, group.levels, group.codes, latitude, longitude, surface)

    @property
    def map_name(self) -> str:
        return f"{self.name} (map)"


def on_globe(latitude: Floats, longitude: Floats) -> Floats:
    """Points on a sphere of radius 1, between which a straight line serves as the distance."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _distances(points: Floats, others: Floats) -> Floats:
    return np.sqrt(sum((points[:, k, None] - others[:, k]) ** 2 for k in range(points.shape[1])))


def _surface(points: Floats) -> Floats:
    distinct = np.unique(points, axis=0)
    if len(distinct) < 2:
        return np.zeros((len(points), 0))
    chosen = np.linspace(0, len(distinct) - 1, min(len(distinct), _MOST_LANDMARKS))
    landmarks = distinct[chosen.round().astype(np.intp)]
    between = _distances(landmarks, landmarks)
    scale = _DECAY / between.max()
    sizes, axes = np.linalg.eigh(np.exp(-scale * between))
    # Directions of equal size are kept or dropped together, or rounding would choose among them.
    least = max(sizes[-min(_MOST_DIRECTIONS, len(sizes))] * (1 - _ROUNDING), _ROUNDING)
    kept = sizes >= least
    basis = np.exp(-scale * _distances(points, landmarks)) @ (axes[:, kept] / np.sqrt(sizes[kept]))
    return np.asarray(basis - basis.mean(axis=0))
