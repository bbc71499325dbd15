import numpy as np
import pytest
from pytest import approx
from scipy import stats

from premium_core import InflatedModel, InputError, relative_premium, robust_relativity

CLASSES, POLICIES = np.arange(4), np.array([900, 130, 25, 6])


def by_brute_force(counts, years, omegas, level, spans=1.0):
    shape, mean = np.meshgrid(np.geomspace(0.15, 30, 500), np.linspace(0.1, 0.4, 500))
    heaps = np.array([*omegas, 0, 0])
    p = shape[..., None] / (shape[..., None] + mean[..., None] * spans)
    chance = heaps + (1 - heaps.sum()) * stats.nbinom.pmf(CLASSES, shape[..., None], p)
    height = np.log(chance) @ POLICIES
    fits = height >= height.max() - stats.chi2.ppf(level, 1) / 2
    edge = fits & ~(
        np.roll(fits, 1, 0) & np.roll(fits, -1, 0) & np.roll(fits, 1, 1) & np.roll(fits, -1, 1)
    )
    found = [
        relative_premium(counts, years, InflatedModel(a, a / m, *omegas), estimator="bayes")
        for a, m in zip(shape[edge], mean[edge], strict=True)
    ]
    return np.min(found, axis=0), np.max(found, axis=0)


@pytest.mark.parametrize(
    ("omegas", "level", "spans"),
    [((0, 0), 0.95, 1.0), ((0.1, 0.01), 0.8, 1.0), ((0, 0), 0.9, np.array([0.8, 0.9, 1.0, 1.0]))],
)
def test_the_range_is_that_of_a_grid_of_priors(omegas, level, spans):
    counts, years = [0, 1, 3], [5, 1, 2]
    found = robust_relativity(
        counts,
        years,
        CLASSES,
        POLICIES,
        level=level,
        omega_i=omegas[0],
        omega_j=omegas[1],
        time_on_risk=spans,
    )
    lower, upper = by_brute_force(counts, years, omegas, level, spans)
    assert found.lower == approx(lower, rel=3e-3)
    assert found.upper == approx(upper, rel=3e-3)
    assert found.prgm == approx((lower + upper) / 2, rel=3e-3)


def test_the_relativity_1_is_in_the_range_when_the_poisson_model_fits():
    found = robust_relativity([0, 2], 3, [0, 1, 2], [905, 90, 5])
    assert (found.upper[0], found.lower[1]) == (1, 1)
    assert found.lower[0] < 0.9 < 1.5 < found.upper[1]


def test_a_new_driver_pays_1_and_has_no_claims():
    assert robust_relativity(0, 0, CLASSES, POLICIES).prgm == 1
    with pytest.raises(InputError, match="must be 0 in year 0"):
        robust_relativity(1, 0, CLASSES, POLICIES)


def test_a_fault_of_the_table_is_laid_to_the_classes():
    with pytest.raises(InputError, match="classes: has no policy with a claim"):
        robust_relativity(1, 1, [0, 1], [5, 0])
