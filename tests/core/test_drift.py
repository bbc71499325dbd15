import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from premium_core import InputError, buhlmann_straub, drift_credibility


def panel(rho, groups=40, periods=7, seed=0):
    random = np.random.default_rng(seed)
    levels = np.empty((groups, periods + 1))
    levels[:, 0] = random.normal(0, 10, groups)
    for t in range(periods):
        levels[:, t + 1] = rho * levels[:, t] + random.normal(0, 10 * np.sqrt(1 - rho**2), groups)
    w = random.uniform(1, 9, (groups, periods))
    return 100 + levels[:, :-1] + random.normal(0, 10 / np.sqrt(w)), w, 100 + levels[:, -1]


def by_matrices(x, w, times, r, rho):
    """Minus twice the restricted log likelihood, and the best linear forecasts."""
    logs = ones = mixed = squares = 0
    parts = []
    for values, weights in zip(x, w, strict=True):
        t, values = times[weights > 0], values[weights > 0]
        inverse = np.linalg.inv(
            r * rho ** np.abs(t[:, None] - t) + np.diag(1 / weights[weights > 0])
        )
        logs -= np.linalg.slogdet(inverse)[1]
        ones, mixed = ones + inverse.sum(), mixed + (inverse @ values).sum()
        squares += values @ inverse @ values
        parts.append((r * rho ** (times[-1] + 1 - t) @ inverse, values))
    m = mixed / ones
    depth = (np.count_nonzero(w) - 1) * np.log(squares - m * mixed) + logs + np.log(ones)
    return depth, [m + shares @ (values - m) for shares, values in parts]


def test_the_filter_is_the_best_linear_forecast_at_the_maximum_of_the_likelihood():
    (x, w, _), times = panel(0.7, 12, 6, seed=4), np.array([1, 2, 4, 5, 6, 7.0])
    w[0, :2] = w[1, -1] = 0
    top = minimize(
        lambda p: by_matrices(x, w, times, np.exp(p[0]), p[1])[0],
        [0, 0.7],
        bounds=[(-5, 5), (0.3, 1)],
    ).x
    fit = drift_credibility(x, w, times=times)
    assert fit.persistence == approx(top[1], abs=1e-3)
    assert fit.premium == approx(by_matrices(x, w, times, np.exp(top[0]), top[1])[1], rel=1e-4)


def test_it_predicts_drifting_levels_better():
    x, w, truth = panel(0.7, 300)
    drift, steady = (
        np.std(method(x, w).premium - truth) for method in (drift_credibility, buhlmann_straub)
    )
    assert drift < 0.88 * steady
    assert drift_credibility(x, w).persistence == approx(0.7, abs=0.06)


def test_steady_levels_nearly_always_get_buhlmann_straubs_premiums():
    fits = [(drift_credibility(x, w), x, w) for x, w, _ in (panel(1, seed=k) for k in range(40))]
    steady = [(fit, x, w) for fit, x, w in fits if fit.persistence == 1]
    assert 35 <= len(steady) < 40
    assert all((fit.premium == buhlmann_straub(x, w).premium).all() for fit, x, w in steady)


def test_a_given_persistence_is_not_tested():
    x, w, _ = panel(1)
    assert drift_credibility(x, w, persistence=0.5).persistence == 0.5
    assert np.ptp(drift_credibility(x, w, persistence=0).premium) == approx(0)
    assert drift_credibility(*panel(0.5)[:2], persistence=1).premium == approx(
        buhlmann_straub(*panel(0.5)[:2]).premium
    )


def test_a_freak_result_is_clipped_and_the_cut_is_given_back():
    x, w, _ = panel(0.7, 2000)
    before = drift_credibility(x, w).premium
    x[0, -1] += 200
    after = drift_credibility(x, w).premium
    assert 0 < after[0] - before[0] < 40
    assert 60 < w[:, -1] @ (after - before) / w[0, -1] < 200


def test_units_layout_and_empty_last_periods_change_nothing():
    x, w, _ = panel(0.6)
    premium, (group, time) = drift_credibility(x, w).premium, np.indices(x.shape).reshape(2, -1)
    assert drift_credibility(1e6 * x, w / 50).premium == approx(1e6 * premium, rel=1e-8)
    assert drift_credibility(x.ravel(), w.ravel(), group, times=2000 + time / 4).premium == approx(
        premium
    )
    assert drift_credibility(*(np.pad(a, ((0, 0), (0, 3))) for a in (x, w))).premium == approx(
        premium
    )


def test_two_periods_cannot_give_the_persistence():
    with pytest.raises(InputError, match="needs three periods"):
        drift_credibility(*panel(0.6, periods=2)[:2])
