"""The evidence for a tariff: by factor, on the latest period, and against current premiums."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2_contingency

from premium_core.tariff import evidence, simulation
from premium_core.tariff.factors import Factor, with_bands
from premium_core.tariff.model import Model
from premium_core.tariff.rating import Policies, fit_parts, product, without_holds
from premium_core.tariff.validation import cross_validate, on_latest_period
from premium_core.tariff.years import Years, with_years

SIZE = 6000


def book(seed=0, young_by_year=(2, 2, 2)):
    random = np.random.default_rng(seed)
    year, age = random.integers(0, 3, SIZE), random.integers(0, 2, SIZE)
    mean = 0.3 * 1.2**year * np.where(age, np.array(young_by_year)[year], 1)
    factors = [Factor("Age", ["old", "young"], age)]
    policies = Policies(factors, None, np.ones(SIZE), random.poisson(mean) * 1.0, None)
    return with_years(policies, Years(Factor("Year", list("abc"), year), np.arange(3), None))


def age_of(policies):
    (found,) = evidence.by_factor(policies, fit_parts(policies))
    return found


def test_a_relativity_that_moves_is_told_from_one_that_holds():
    assert age_of(book(young_by_year=(1.5, 2, 2.6))).p_values["Frequency"] < 0.001
    false_alarms = [age_of(book(seed)).p_values["Frequency"] < 0.05 for seed in range(100)]
    assert 1 <= sum(false_alarms) <= 10


def test_with_equal_exposures_the_test_is_pearsons():
    counts = np.array([[30.0, 50, 41], [62, 71, 99]])
    age, year = np.indices(counts.shape).reshape(2, -1)
    factors = [Factor("Year", list("abc"), year), Factor("Age", ["old", "young"], age)]
    policies = Policies(factors, None, np.ones(6), counts.ravel(), None, model=Model(period="Year"))
    fits = {"Frequency": replace(fit_parts(policies)["Frequency"], dispersion=1.0)}
    (found,), expected = evidence.by_factor(policies, fits), chi2_contingency(counts)
    assert found.p_values["Frequency"] == approx(expected.pvalue)
    assert found.by_period == approx(counts / expected.expected_freq)
    assert found.counts.tolist() == [121, 232]


def test_the_lightest_of_many_levels_are_merged():
    policies, _ = simulation.motor_portfolio(2000)
    found = evidence.by_factor(policies, fit_parts(policies))[-1]
    assert (len(found.levels), found.levels[0], found.levels[-1]) == (20, "D1", "All others")
    assert found.weight[-1] == approx(np.sort(policies.group.sums(policies.exposure))[:5].sum())
    assert found.actual.sum() == approx(policies.amounts.sum())


def test_the_latest_period_is_scored_by_the_relativities_of_those_before():
    policies = book(young_by_year=(2, 2, 1.2))
    year, age = (factor.codes for factor in policies.factors)
    earlier = replace(policies.at(np.flatnonzero(year < 2)), model=Model())
    *_, old, young = product(fit_parts(earlier))
    counts, predicted = policies.counts[year == 2], np.where(age[year == 2], young, old)

    def deviance(mean):
        mean = mean * counts.sum() / mean.sum()
        return (counts * np.log(np.maximum(counts, 1) / mean)).sum()

    expected = 100 * (1 - deviance(predicted) / deviance(np.ones(len(counts))))
    assert expected < 0
    assert on_latest_period(policies)["Frequency"].explained.percent == approx(expected, abs=0.01)


def test_the_double_lift_shows_who_is_undercharged_whatever_the_years_level():
    policies = book()
    year = policies.period.codes
    found = cross_validate(replace(policies, charged=100.0 * 3**year)).double_lift
    assert found.current.mean() == approx(found.predicted.mean())
    assert found.observed.mean() == approx(policies.counts.mean())
    assert (found.predicted / found.current)[[0, -1]] == approx([2 / 3, 4 / 3], abs=0.06)
    assert cross_validate(policies).double_lift is None


@pytest.fixture
def by_age_and_sex():
    random = np.random.default_rng(1)
    age, sex = Factor.of("Age", random.integers(18, 90, SIZE) * 1.0), random.integers(0, 2, SIZE)
    counts = random.poisson(0.3 * 0.98**age.codes * 1.3**sex) * 1.0
    narrow, wide = (
        [with_bands(age, None, np.ones(SIZE), fit)[0], Factor("Sex", ["F", "M"], sex)]
        for fit in ("credibility", "glm")
    )
    model = Model("credibility", base_levels={"Sex": "F", "Age": narrow[0].levels[3]})
    return Policies(
        narrow, None, np.ones(SIZE), counts, None, model=model, other_bands={"glm": wide}
    )


def holding(policies, relativity):
    return replace(policies, model=replace(policies.model, fixed={"Sex": {"M": relativity}}))


def test_a_hold_at_the_fitted_value_does_not_handicap_the_plain_glm(by_age_and_sex):
    held = holding(by_age_and_sex, product(fit_parts(by_age_and_sex))[-1])
    free, with_hold = (
        cross_validate(one).scores["Frequency"]["glm"].explained.percent
        for one in (by_age_and_sex, held)
    )
    assert with_hold == approx(free, abs=0.15)


def test_a_held_factor_keeps_its_indication_and_is_not_called_flat(by_age_and_sex):
    flat = replace(by_age_and_sex, amounts=100 * by_age_and_sex.counts)
    assert '"Sex"' in fit_parts(flat)["Severity"].note
    fits = fit_parts(held := holding(flat, 1.0))
    assert not any("Sex" in fit.note for fit in fits.values())
    assert product(without_holds(held, fits)) == approx(product(fit_parts(flat)))
