"""Periods, trend and development on the way to next year's rates, and relativities that are held."""

import numpy as np
import pytest
from pytest import approx

import premium_core as core
from premium_core import InputError
from tests.reading.samples import HEADINGS, PREMIUMS, ROWS, THREE_YEARS, VALUES, WEIGHTS, text

FACTORS = {"factors": ["Age", "Fuel"], "group": "none"}
ONE_RISK = "Year,Earned premium,Incurred\n2021,1000,600\n2022,1200,660\n2023,1500,450\n"


def rates(table, column="Relativity"):
    return dict(zip(table["Level"], table[column], strict=True))


def test_inflation_is_not_put_down_to_a_class_that_grew(price):
    apart = price(text(THREE_YEARS), "tariff", period="Year", **FACTORS)
    assert rates(apart) == approx({"": 144, "old": 1, "young": 2, "diesel": 1.5, "petrol": 1})
    assert "suggest a trend of +20.0%" in apart["notes"]
    assert "Check:" not in apart["notes"]
    pooled = price(text(THREE_YEARS), "tariff", **FACTORS)
    assert rates(pooled)["young"] > 2.15
    assert 'Check: the years in "Year" are pooled' in pooled["notes"]


@pytest.mark.parametrize("fit", ["glm", "credibility"])
def test_the_base_pays_the_restated_claims_on_the_past_exposure(price, fit):
    years = {"period": "Year", "trend": 0.05, "ahead": 1.5, "developed": [("2023", "80%")]}
    found = rates(price(text(THREE_YEARS), "tariff", fit=fit, **years, **FACTORS))
    rows, shares = THREE_YEARS[1:], {2021: 1, 2022: 1, 2023: 0.8}
    restated = sum(row[5] / shares[row[0]] * 1.05 ** (2024.5 - row[0]) for row in rows)
    assert sum(found[""] * found[row[1]] * found[row[2]] * row[3] for row in rows) == approx(
        restated
    )


def test_a_year_without_rows_still_counts_in_the_trend(price):
    rows = [row for row in THREE_YEARS if row[0] != 2022]
    found = price(text(rows), "tariff", period="Year", trend=0.2, **FACTORS)
    assert rates(found)[""] == approx(100 * 1.2**3)
    one_risk = price("Year,Exposure,Paid\n2021,1,100\n2023,1,144", group="none", trend=0.2)
    assert one_risk["Premium"] == approx([100 * 1.2**3])


def test_credibility_is_trended_and_a_young_period_weighs_less(price):
    table, shares = text([HEADINGS, *ROWS]), np.array([1, 1, 0.6])
    untouched = price(table)
    assert untouched["Premium"] == approx(PREMIUMS)
    assert "The data suggest a trend" in untouched["notes"]
    values = np.array(VALUES) / shares * 1.1 ** np.array([3, 2, 1])
    expected = core.buhlmann_straub(values, np.array(WEIGHTS) * shares).premium
    assert price(table, trend=0.1, developed=[("2021", "60%")])["Premium"] == approx(expected)


def test_the_trend_runs_from_the_last_period_that_has_exposure(price):
    table = text([HEADINGS, *ROWS, ["North", 2022, 0, 0]])
    expected = core.buhlmann_straub(np.array(VALUES) * 1.1 ** np.array([3, 2, 1]), WEIGHTS).premium
    assert price(table, trend=0.1)["Premium"] == approx(expected)


def test_one_risks_rmse_is_the_standard_error_of_its_weighted_mean(price):
    premiums, claims = np.array([1000, 1200, 1500]), np.array([600, 660, 450])
    _, variance = np.polyfit(range(3), claims / premiums, 0, w=np.sqrt(premiums), cov=True)
    assert price(ONE_RISK, group="none")["RMSE"] == approx(np.sqrt(variance[0]))


def test_one_risk_pays_its_trended_claims_over_its_developed_weight(price):
    found = price(ONE_RISK, group="none", trend=0.1, developed=[("2023", "50%")])
    claims = 600 * 1.1**3 + 660 * 1.1**2 + 450 * 1.1
    assert (found["Group"], found["Z"]) == (["All"], [1])
    assert found["Premium"] == approx([claims / (1000 + 1200 + 750)])
    assert "2023: ultimate claims 900, loss ratio 60.0%" in found["notes"]
    assert "is a loss ratio" in found["notes"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"developed": [("2030", "50%")]}, 'no period "2030"'),
        ({"developed": [("2023", "70")]}, "developed share"),
        ({"developed": [("2023", "0")]}, "developed share"),
        ({"ahead": 2}, "--trend"),
        ({"trend": 0.1, "period": "none"}, "needs a column of periods"),
        ({"collective": 5}, "is for several groups"),
    ],
)
def test_years_that_make_no_sense_are_refused(price, options, reason):
    with pytest.raises(InputError, match=reason):
        price(ONE_RISK, group="none", **options)


def test_the_other_factors_are_fitted_around_a_held_relativity(price):
    held = {"total": "none", "fixed": [("Age", "young=1.2")]}
    found = rates(price(text(THREE_YEARS), "tariff", **held, **FACTORS), "Frequency")
    assert (found["young"], found["old"]) == approx((1.2, 1))
    for fuel in ("diesel", "petrol"):  # a Poisson fit pays the claims of each free level
        rows = [row for row in THREE_YEARS[1:] if row[2] == fuel]
        fitted = sum(found[""] * found[row[1]] * found[fuel] * row[3] for row in rows)
        assert fitted == approx(sum(row[4] for row in rows))


@pytest.mark.parametrize("fit", ["glm", "credibility"])
def test_a_held_relativity_is_the_product_of_frequency_and_severity(price, fit):
    free = price(text(THREE_YEARS), "tariff", fit=fit, **FACTORS)
    held = price(text(THREE_YEARS), "tariff", fit=fit, fixed=[("Age", "young=1.2")], **FACTORS)
    assert rates(held)["young"] == approx(1.2)
    assert rates(held, "Severity")["young"] == approx(rates(free, "Severity")["young"])


@pytest.mark.parametrize(
    ("fixed", "reason"),
    [
        (("Age", "young"), "a level and a figure"),
        (("Age", "baby=1"), "baby"),
        (("Age", "young=0"), "above 0"),
    ],
)
def test_a_relativity_that_cannot_be_held_is_refused(price, fixed, reason):
    with pytest.raises(InputError, match=reason):
        price(text(THREE_YEARS), "tariff", fixed=[fixed], **FACTORS)
