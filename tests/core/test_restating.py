"""A price index, the fitted trend, on-levelling and manual rates."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import premium_core as core
from premium_addin import functions as f
from premium_core import InputError

_ = np.nan
CHANGES = [["2010-07-01"], ["2011-01-01"], ["2012-04-01"]], [[0.05], [0.1], [-0.01]]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [400, 200]),
        ({"trend": 0.1}, [484, 220]),
        ({"ahead": 0}, [200, 100]),
        ({"ahead": 1.5}, [600, 300]),  # midway from 8 to 18 is 12, not 13
        ({"ahead": 3, "trend": 0.0}, [900, 450]),  # past the last level, only the trend carries on
    ],
)
def test_an_index_restates_claims(options, expected):
    assert core.trend_claims([100, 100], index=[2, 4, 8, 18], **options) == approx(expected)


@pytest.mark.parametrize(
    ("index", "ahead", "reason"),
    [
        ([2, 4], 1, "index, period 3: has no level"),
        ([2, None, 8], 1, "index, period 2: has no level"),
        ([2, 0, 8], 1, "index, period 2: must be a price level above 0, found 0"),
        ([2, 4, 8], 1.5, "index, period 4: has no level for this period, and no trend"),
        ([2, 4, 8, None, 20], 1.5, "index, period 4: has no level"),
    ],
)
def test_a_faulty_index_is_refused_by_its_period(index, ahead, reason):
    with pytest.raises(InputError, match=reason):
        f.TREND_CLAIMS([[100, 100]], None, ahead, [index])


def test_a_period_without_claims_needs_no_level():
    assert f.TREND_CLAIMS([[100, None, 100, None]], None, None, [[1, None, 2, 4]]) == [
        [400, "", 200, ""]
    ]


def test_one_series_has_the_usual_exponential_trend():
    series, times = np.array([90, 104.2, 113.5, 110.6, 132.6, 135]), [1, 2, 3, 5, 6, 7]
    line = stats.linregress(times, np.log(series))
    margin = stats.t.ppf(0.95, 4) * line.stderr
    found = core.trend_fit(series, times=times, level=0.9)
    assert np.log1p([found.lower, found.trend, found.upper]) == approx(
        line.slope + np.array([-margin, 0, margin])
    )
    assert (found.p_value, found.periods) == (approx(line.pvalue), 6)
    column = [[x] for x in (*series[:3], None, *series[3:])]
    assert f.TREND_FIT(column, None, None, "Trend") == approx(found.trend)
    assert core.trend_fit(series, times=times, last=2).trend == approx(135 / 132.6 - 1)


@pytest.mark.parametrize("seed", range(5))
def test_the_levels_maximise_the_poisson_likelihood(seed):
    random = np.random.default_rng(seed)
    weights = random.uniform(1, 9, (4, 5)) ** 2 * (random.random((4, 5)) > 0.2)
    values = random.gamma(4, 1, (4, 5)) * np.arange(1, 5)[:, None]

    def deviance(logs):
        mean = logs[:4, None] + np.append(0, logs[4:])
        return (weights * (np.exp(mean) - values * mean)).sum()

    best = np.append(0, optimize.minimize(deviance, np.zeros(8), tol=1e-9).x[4:])
    assert core.trend_fit(values, weights).levels == approx(np.exp(best - best.mean()), rel=1e-5)


@given(st.floats(-0.3, 0.5), st.floats(0.3, 3))
def test_a_change_of_mix_is_no_trend(trend, growth):
    times = np.arange(6)
    values = np.outer([50, 300], (1 + trend) ** times)
    weights = np.array([np.full(6, 100), 20 * growth**times])
    assert core.trend_fit(values, weights).trend == approx(trend, abs=1e-9)


def test_periods_that_no_group_links_are_left_out():
    found = core.trend_fit([[10, 11, 12.1, _], [20, 22, _, _], [_, _, _, 900]])
    assert (found.trend, found.periods) == (approx(0.1), 3)
    assert found.note.startswith("Left out: 1 period")
    with pytest.raises(InputError, match="two periods of one group"):
        core.trend_fit([[10, _], [_, 20]])


def test_years_that_head_the_periods_give_their_order():
    years = [2024, 2023, 2021]
    values, weights = [years, [133.1, 121, 100], [266.2, 242, 200]], [years, *[[1, 1, 1]] * 2]
    assert f.TREND_FIT(values, weights, None, "Trend") == approx(0.1)
    assert "+10.0% a period" in f.BS_PARAMETERS(values, weights, None, "Note")


def test_the_structure_parameters_warn_of_a_trend_only_where_there_is_one():
    states, cars = core.datasets.load("hachemeister"), core.datasets.load("car_groups")
    note = "The periods' levels trend by +2.4% a period: restate the values first."
    entry, said = f.BS_PARAMETERS(states.values, states.weights)[-1]
    assert (entry, said.endswith(note)) == ("Note", True)
    assert f.BS_CREDIBILITY(states.values, states.weights, None, "note") == said
    assert "trend" not in f.BS_PARAMETERS(cars.values, cars.weights, None, "Note")


def test_the_parallelogram_of_werner_and_modlin():
    # Basic Ratemaking, chapter 5: the factor for 2011, on annual and on six-month policies.
    assert f.ON_LEVEL(2011, *CHANGES) == approx(1.0431, abs=5e-5)
    assert f.ON_LEVEL(2011, *CHANGES, 6) == approx(1.0130, abs=5e-5)


@pytest.mark.parametrize("term", [3, 12, 30])
def test_the_parallelogram_is_the_limit_of_many_policies(term):
    dates, changes = np.array([2021.7, 2020.25, 2022.0]), np.array([-0.1, 0.3, 0.08])
    starts = 2016 + (np.arange(100_000) + 0.5) / 10_000
    rates = np.where(starts[:, None] >= dates, 1 + changes, 1).prod(axis=1)
    for year in range(2020, 2025):
        earned = (np.minimum(starts + term / 12, year + 1) - np.maximum(starts, year)).clip(0)
        for basis, shares in (("earned", earned), ("written", starts // 1 == year)):
            expected = np.prod(1 + changes) / np.average(rates, weights=shares)
            assert core.on_level([year], dates, changes, term, basis) == approx([expected])


def test_dates_of_changes_may_be_written_in_any_way():
    expected = f.ON_LEVEL([[2010, None, 2011]], *CHANGES)
    assert expected[0][1] == ""
    dates = ["Date", 40360.0, "1 Jan 2011", None, datetime.datetime(2012, 4, 1)]
    assert f.ON_LEVEL([[2010, None, 2011]], [dates], [[0.05, 0.1, None, -0.01]]) == expected
    half_way = f.ON_LEVEL(2011, "2011-07-01", 0.2)
    assert f.ON_LEVEL(1402, "۱۴۰۲/۰۷/۰۱", 0.2) == f.ON_LEVEL(1402, "2023-09-23", 0.2)
    assert f.ON_LEVEL(1402, "۱۴۰۲/۰۷/۰۱", 0.2) == approx(half_way)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((2011, "soon", 0.1), "dates, row 1: must be a date"),
        ((2011, "03/04/2011", 0.1), "the day or the month first"),
        ((2011, "2011-04-03", -1), "changes: must be above -100%"),
        ((2011, [["2011-04-03", None]], [[0.1, 0.1]]), "is blank, but has a change"),
        ((2011, [["2011-04-03", "2012-01-01"]], [[0.1, None]]), "is missing"),
        ((2011, CHANGES[0], 0.1), "needs one for each of the 3 dates"),
        (([[2011, 1402]], *CHANGES), "must be a year"),
        ((3, *CHANGES), "must be a year"),
    ],
)
def test_faulty_rate_changes_are_refused(arguments, reason):
    with pytest.raises(InputError, match=reason):
        f.ON_LEVEL(*arguments)


def test_link_ratios_end_with_the_tail():
    triangle = [[100, 150, 165], [120, 180, None], [140, None, None]]
    assert f.DEVELOP_CLAIMS(triangle, "link", 1.02) == [[1.5], [approx(1.1)], [1.02]]


@pytest.mark.parametrize("method", ["unbiased", "iterative"])
def test_manual_rates_are_the_model_on_the_distances_from_them(method):
    cars, manual = core.datasets.load("car_groups"), np.linspace(200, 700, 9)
    plain = core.buhlmann_straub(
        cars.values - manual[:, None], cars.weights, collective=0, method=method
    )
    fit = core.buhlmann_straub(cars.values, cars.weights, collective=manual, method=method)
    assert fit.premium == approx(plain.premium + manual)
    assert (fit.mean, fit.rmse) == (approx(plain.mean + manual), approx(plain.rmse))


def test_a_manual_rate_stands_beside_each_row():
    values, groups = (
        [[5], [7], [None], [20], [24], [None]],
        [["A"], ["A"], [""], ["B"], ["B"], ["C"]],
    )
    rates = [[4], [4], [None], [30], [30], [11]]
    assert f.BS_CREDIBILITY(values, None, groups, "Premium", rates)[2] == [11]
    for row, reason in ((1, "row 2: must be the rate of its group"), (5, "row 6: is blank")):
        faulty = [*rates[:row], [5 if row == 1 else None], *rates[row + 1 :]]
        with pytest.raises(InputError, match=f"collective, {reason}"):
            f.BS_CREDIBILITY(values, None, groups, "Premium", faulty)
