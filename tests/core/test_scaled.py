import numpy as np
import pytest
from pytest import approx

from premium_core import InputError, backtest, credibility_interval, datasets, scaled_credibility
from premium_core.credibility.unequal_variance import scaling_advice
from premium_core.studies.backtest import next_premiums

MEANS = np.array([1, 1.5, 2, 3, 4, 6, 10, 30])
WEIGHTS = np.array([400, 300, 300, 200, 100, 60, 30, 6.0])[:, None] * np.ones(5)


def classes(random, power=2):
    truth = MEANS * random.lognormal(0, 0.2, len(MEANS))
    shapes = WEIGHTS * 0.5 * truth[:, None] ** (2 - power)
    return truth[:, None] * random.gamma(shapes) / shapes, truth


@pytest.mark.parametrize("power", [1, 2])
def test_classes_far_apart_are_charged_and_covered(power):
    random, charged, covered, powers = np.random.default_rng(0), [], [], []
    for _ in range(100):
        x, truth = classes(random, power)
        fit = scaled_credibility(x, WEIGHTS)
        charged.append(
            [one.premium[-1] / truth[-1] for one in (fit, credibility_interval(x, WEIGHTS))]
        )
        covered.append((fit.lower <= truth) & (truth <= fit.upper))
        powers.append(fit.power)
    scaled, plain = 1 - np.mean(charged, axis=0)
    assert abs(scaled) < max(plain / 2, 0.03)
    assert 0.92 < np.mean(covered) < 0.99
    assert np.mean(covered, axis=0)[-1] > 0.88
    assert powers.count(power) > 85


@pytest.mark.parametrize("power", [1, 2])
def test_with_many_groups_it_is_the_bayes_premium_of_the_true_prior(power):
    from scipy import stats

    random, w = np.random.default_rng(1), np.full((1500, 4), 2.0)
    truth = random.gamma(4, 25, 1500) if power == 1 else 500 / random.gamma(6, size=1500)
    shapes = w * (truth[:, None] / 50 if power == 1 else 2)
    x = truth[:, None] * random.gamma(shapes) / shapes
    total = (w * x).sum(axis=1)
    law = (
        stats.gamma(4 + total / 50, scale=1 / (0.04 + 8 / 50))
        if power == 1
        else stats.invgamma(6 + 16, scale=500 + 2 * total)
    )
    fit = scaled_credibility(x, w, power=power, level=0.9)
    for found, expected in zip(
        (fit.premium, fit.lower, fit.upper), (law.mean(), *law.interval(0.9)), strict=True
    ):
        assert np.median(np.abs(found / expected - 1)) < 0.015


@pytest.mark.parametrize("power", [1, 2])
def test_the_currency_and_the_unit_of_exposure_change_nothing(power):
    x, _ = classes(np.random.default_rng(2))
    fit, other = (scaled_credibility(k * x, WEIGHTS / k**0.3, power=power) for k in (1, 4.2e7))
    for name in ("premium", "lower", "upper"):
        assert getattr(other, name) == approx(4.2e7 * getattr(fit, name), rel=1e-8)


def test_one_variance_or_a_negative_value_gives_the_plain_interval():
    x = np.random.default_rng(3).normal(20 * MEANS[:, None], 3, WEIGHTS.shape)
    for values in (x, x - 25):
        fit, plain = scaled_credibility(values), credibility_interval(values)
        assert (fit.power, list(fit.premium), list(fit.upper)) == (
            0,
            list(plain.premium),
            list(plain.upper),
        )


def test_zeros_rule_out_the_power_2_and_a_new_group_gets_the_mean():
    x, w = classes(np.random.default_rng(4))[0], WEIGHTS.copy()
    x[0, 0], w[3] = 0, 0
    fit = scaled_credibility(x, w)
    assert fit.power == 1
    assert fit.lower[3] < fit.premium[0] < fit.premium[3] < fit.premium[-1]
    with pytest.raises(InputError, match="row 1 column 1: must be above 0 at the power 2"):
        scaled_credibility(x, w, power=2)


def test_the_released_functions_point_to_it_only_when_it_matters():
    x, _ = classes(np.random.default_rng(5))
    assert "SCALED_CREDIBILITY" in scaling_advice(x, WEIGHTS, None)
    assert "SCALED_CREDIBILITY" in credibility_interval(x, WEIGHTS).note
    assert (
        scaling_advice(np.random.default_rng(5).normal(20 * MEANS[:, None], 3, x.shape), None, None)
        == ""
    )


def test_the_backtest_weighs_ebayes_and_adds_the_later_methods_only_if_asked():
    cars = datasets.load("car_groups")
    classic, every = (backtest(cars.values, cars.weights, methods=m) for m in ("classic", "all"))
    assert dict(zip(classic.method, classic.rmse, strict=True))["E-Bayesian"] == approx(
        214.02, abs=0.005
    )
    assert every.method == (*classic.method, "Scaled", "Drift")
    assert np.count_nonzero(backtest(cars.values, cars.weights / 1000).scored) == 63


def test_with_counts_a_credible_frequency_meets_each_severity():
    from premium_core import buhlmann_straub, ebayes_premium, robust_portfolio

    random = np.random.default_rng(6)
    counts = random.poisson(WEIGHTS * 0.3 * MEANS[:, None] ** 0.5) + 1
    severity = 100 * MEANS[:, None] * random.gamma(counts) / counts
    found = next_premiums(severity * counts / WEIGHTS, WEIGHTS, counts=counts)
    frequency = buhlmann_straub(counts / WEIGHTS, WEIGHTS).premium
    assert found["Frequency × robust severity"] == approx(
        frequency * robust_portfolio(severity, counts).premium, rel=1e-6
    )
    by_ebayes = ebayes_premium(severity, np.average(severity, weights=counts), weights=counts)
    assert found["Frequency × E-Bayes severity"] == approx(frequency * by_ebayes)
