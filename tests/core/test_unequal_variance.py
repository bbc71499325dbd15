"""The warning of `credibility_interval` that dear groups vary more than cheap ones."""

import numpy as np
import pytest
from scipy import stats

import premium_core as core
from premium_addin.functions import BS_INTERVAL
from premium_core import datasets
from premium_core.credibility.experience import read_experience, sum_groups
from premium_core.credibility.intervals import TOO_NARROW
from premium_core.credibility.unequal_variance import USE_SCALED, dear_groups_vary_more


def warns(values, weights=None, groups=None):
    experience = read_experience(values, weights, groups)
    return dear_groups_vary_more(experience, sum_groups(experience))


def two_halves(groups_in_each, variance_ratio):
    """Cheap and dear groups of two periods each, with exactly this ratio of within variances."""
    step = np.sqrt(variance_ratio)
    return np.repeat([[99, 101], [200 - step, 200 + step]], groups_in_each, axis=0)


@pytest.mark.parametrize("groups", [3, 10, 40])
def test_normal_values_with_one_variance_seldom_draw_the_warning(groups):
    random, warned = np.random.default_rng(groups), []
    for _ in range(500):
        w = random.uniform(1, 30, (groups, 5))
        warned.append(warns(random.normal(random.normal(100, 30, (groups, 1)), 70 / np.sqrt(w)), w))
    assert np.mean(warned) < 0.025  # 1%, and three standard errors


def test_skewed_claims_nearly_always_draw_the_warning():
    random = np.random.default_rng(0)
    means, claims = random.gamma(11, size=(200, 20, 1)), random.lognormal(0, 1.3, (200, 20, 20))
    assert np.mean([warns(portfolio) for portfolio in means * claims]) > 0.95


@pytest.mark.parametrize("freedom", [2, 20, 100])
def test_a_small_portfolio_is_warned_beyond_the_one_percent_point_of_f(freedom):
    critical = stats.f.isf(0.01, freedom, freedom)
    assert warns(two_halves(freedom, 1.01 * critical))
    assert not warns(two_halves(freedom, 0.99 * critical))


def test_a_large_portfolio_is_warned_only_of_a_material_ratio():
    assert warns(two_halves(5000, 1.51))
    assert not warns(two_halves(5000, 1.49))
    assert not warns(two_halves(5000, 0.1))


def test_a_long_list_with_gaps_is_judged_as_its_table_is():
    for ratio, is_warned in (3.0, True), (2.9, False):  # F's 1% point is 2.94
        table = np.vstack([two_halves(20, ratio), [[np.nan, np.nan], [1e6, np.nan]]])
        assert warns(table) is is_warned
        assert warns(table.T.ravel(), None, np.tile(range(len(table)), 2)) is is_warned


@pytest.mark.parametrize("values", [[[7, 7], [8, 8], [9, 9]], [[1, 3], [0, 4], [2, 2]]])
def test_no_warning_without_variation_or_without_a_dear_group(values):
    assert TOO_NARROW not in core.credibility_interval(values).note


def test_the_car_groups_draw_no_warning():
    cars = datasets.load("car_groups")
    assert core.credibility_interval(cars.values, cars.weights).note == ""


def test_the_worksheet_has_the_warning_in_its_note_and_not_in_its_table():
    values = two_halves(10, 25).tolist()
    note = BS_INTERVAL(values, None, None, "Note")
    assert note.startswith(TOO_NARROW)
    assert note.endswith(USE_SCALED)
    assert np.shape(BS_INTERVAL(values)) == (21, 4)


def test_negative_values_are_not_sent_to_the_scaled_model():
    assert core.credibility_interval(two_halves(10, 25) - 150).note == TOO_NARROW


def test_equal_premiums_get_both_cautions_whole():
    note = BS_INTERVAL([[9, 11], [9, 11], [1, 21], [1, 21]] * 3, None, None, "Note")
    assert "set to 0" in note
    assert note.endswith(f"{TOO_NARROW} {USE_SCALED}")
