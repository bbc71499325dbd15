"""The warning of `robust_portfolio` that claims have a heavier tail than the gamma law."""

import numpy as np
import pytest

import premium_core as core
from premium_addin.functions import ROBUST_PORTFOLIO
from premium_core import datasets
from premium_core.amounts.heavy_tails import HEAVY_TAIL, has_heavy_tail


def warns(values, weights=None, groups=None):
    return HEAVY_TAIL in core.robust_portfolio(values, weights, groups).note


@pytest.mark.parametrize(
    ("shape", "periods", "sizes"),
    [(0.25, 20, [1]), (2, 20, [1]), (2, 2, [1]), (0.25, 20, [1, 1, 30]), (2, 6, [1, 1, 30])],
)
def test_gamma_claims_seldom_draw_the_warning(shape, periods, sizes):
    random, risk, warned = np.random.default_rng(0), np.repeat(range(10), periods), []
    for _ in range(1000):
        w = random.choice(sizes, len(risk)).astype(float)
        x = random.gamma(shape * w, 1 / w) / random.gamma(10, size=10)[risk]
        warned.append(has_heavy_tail(x, w, risk, shape))
    assert np.mean(warned) < 0.05  # about 3% at most, and three standard errors


@pytest.mark.parametrize(
    ("law", "parameters", "fewest", "most"),
    [("lognormal", (0, 1.3), 18, 20), ("pareto", (2.5,), 18, 20), ("gamma", (0.25,), 0, 1)],
)
def test_the_note_tells_a_heavy_tail_from_a_skewed_gamma(law, parameters, fewest, most):
    random = np.random.default_rng(0)
    claims = getattr(random, law)(*parameters, (20, 20, 20)) / random.gamma(13, size=(20, 20, 1))
    assert fewest <= sum(map(warns, claims)) <= most


def test_a_large_portfolio_is_warned_only_of_a_material_excess():
    normal = np.random.default_rng(0).normal(size=(20, 2000))
    assert not warns(np.exp(0.3 * normal))
    assert warns(np.exp(0.5 * normal))


def test_a_long_list_in_another_currency_with_a_risk_without_claims():
    claims = np.random.default_rng(0).lognormal(0, 1.3, (20, 20))
    claims[3] = np.nan
    assert warns(1e7 * claims.T.ravel(), None, np.tile(range(20), 20))


def test_claims_without_scatter_draw_no_warning():
    averages = np.repeat([0.1, 0.7, 1.3], 50) * (1 + 1e-15 * np.resize([0, 1, 5], 150))
    assert not has_heavy_tail(averages, np.ones(150), np.repeat(range(3), 50), 1e8)


def test_hachemeisters_states_draw_no_warning():
    states = datasets.load("hachemeister")
    assert not warns(states.values, states.weights)


def test_the_worksheet_has_all_three_cautions_whole_and_none_in_its_table():
    claims = [[1.0, 2.0] * 20 + [60.0]] * 3
    note = ROBUST_PORTFOLIO(claims, None, None, "Note")
    assert "by chance" in note
    assert "poorly known" in note
    assert note.endswith(HEAVY_TAIL)
    assert np.shape(ROBUST_PORTFOLIO(claims)) == (4, 6)


def test_a_fitted_prior_has_the_same_warning():
    random = np.random.default_rng(0)
    assert HEAVY_TAIL in core.prior_fit(random.lognormal(0, 1.2, (30, 20))).note
    assert HEAVY_TAIL not in core.prior_fit(random.gamma(2, 1, (30, 20))).note
