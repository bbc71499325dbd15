"""One table and two give the same portfolio, and the same questions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from premium_addin.notes import RefusalWithSuggestion
from premium_addin.portfolio.resolving import Unanswered
from tests.reading.samples import text

CASES = [
    ("credibility", {"group": "Class", "period": "Year"}),
    ("credibility", {"group": "Class", "period": "Year", "cap": 900, "trend": 0.07}),
    ("credibility", {"group": "none", "period": "Year", "developed": [("2023", "60%")]}),
    ("credibility", {"group": "Class", "period": "Year", "where": [("Fuel", "gas")], "cap": 900}),
    ("tariff", {"factors": "Class,Fuel", "period": "Year", "cap": 900, "trend": 0.07}),
    ("tariff", {"factors": "Class,Fuel", "period": "none", "fit": "credibility"}),
    ("bonus-malus", {"group": "none"}),
]


def book(seed):
    random, size = np.random.default_rng(seed), 90
    counts = random.poisson(0.9, size)
    return pd.DataFrame(
        {
            "Policy": [f"P{k}" for k in range(size)],
            "Class": random.choice(list("abc"), size),
            "Fuel": random.choice(["gas", "oil"], size),
            "Year": random.choice([2021, 2022, 2023], size),
            "Exposure": random.uniform(0.2, 1, size).round(2) * (random.random(size) > 0.05),
            "Claim count": counts,
            "Paid": random.gamma(2 * counts, 200).round(2),
        }
    )


def in_two(rows):
    claims = rows.loc[rows["Claim count"] > 0, ["Policy", "Claim count", "Paid"]]
    return rows.drop(columns=["Claim count", "Paid"]).to_csv(index=False), claims.to_csv(
        index=False
    )


@settings(max_examples=30)
@given(st.integers(0, 999), st.sampled_from(CASES))
def test_one_table_and_two_give_the_same_result(price, seed, case):
    (model, options), (exposures, claims) = case, in_two(book(seed))
    options = (
        options | {"count": "Claim count"} | ({} if model == "bonus-malus" else {"total": "Paid"})
    )
    one = price(book(seed).to_csv(index=False), model, **options)
    two = price(exposures, model, claims=claims, **options)
    for column in one.keys() & {"Weight", "Premium", "Relativity"}:
        assert two[column] == approx(one[column], rel=1e-7)
    assert two["lines"]["Priced"][:3] == approx(one["lines"]["Priced"][:3])


def test_a_guessed_weight_that_loses_the_money_is_a_question_in_both(price):
    rows = book(1).drop(columns="Year").rename(columns={"Exposure": "Fleet vehicles"})
    rows["Fleet vehicles"] = np.arange(len(rows)) % 2 * 3
    exposures, claims = in_two(rows)
    for content, options in ((rows.to_csv(index=False), {}), (exposures, {"claims": claims})):
        with pytest.raises(Unanswered, match='Rows in which "Fleet vehicles" is 0 hold'):
            price(content, total="Paid", **options)


def test_a_total_of_the_claims_is_a_total_of_the_exposures_too(price):
    rows = [[g, *x] for g in "ns" for x in (("own", 50, 5), ("third", 40, 8), ("Total", 60, 13))]
    cells = pd.DataFrame(rows, columns=["Region", "Cover", "Exposure", "Claim count"])
    exposures, claims = (
        cells.drop(columns=c).to_csv(index=False) for c in ("Claim count", "Exposure")
    )
    for content, options in ((cells.to_csv(index=False), {}), (exposures, {"claims": claims})):
        found = price(content, "tariff", factors="Cover", **options)
        assert found["Frequency"] == approx([0.1, 1, 2])


def test_a_real_class_that_is_called_total_is_priced(price):
    rows = book(2).replace({"Class": {"c": "Total"}})
    found = price(rows.to_csv(index=False), group="Class", total="Paid")
    assert sum(found["Weight"]) == approx(rows.Exposure.sum())


def test_a_blank_factor_is_a_level_unless_its_rows_are_subtotals(price):
    rows = "Age,Fuel,Exposure,Claim count\na,gas,10,1\nb,gas,20,4\na,oil,5,1\nb,oil,5,2\n"
    found = price(rows.replace("oil", ""), "tariff", factors="Age,Fuel")
    assert dict(zip(found["Level"], found["Frequency"], strict=True))["(blank)"] == approx(2)
    assert "is blank in 2 row(s)" in found["notes"]
    summed = price(rows + "a,,15,2\nb,,25,6\n", "tariff", factors="Age,Fuel")
    assert summed["Weight"][0] == 40


def test_a_tariff_pools_the_years_that_its_listing_does_not_show(price):
    rows = book(3).assign(
        Policy=lambda b: b.index // 3,
        Class=lambda b: b.index // 3 % 2,
        Year=[2021, 2022, 2023] * 30,
    )
    exposures, claims = in_two(rows)
    options = {"claims": claims, "factors": "Class", "policy": "Policy"}
    found = price(exposures, "tariff", period="Year", **options)
    assert found["Relativity"] == approx(
        price(exposures, "tariff", period="none", **options)["Relativity"]
    )
    assert "Check: listing.csv does not say which period" in found["notes"]


def test_a_base_premium_that_rests_on_one_stray_row_gets_a_check(price):
    content = book(4).to_csv(index=False) + "X,a,gas,2025,0.5,1,40\n"
    options = {"factors": "Class", "period": "Year"}
    assert "Check: the base premium rests on 2025" in price(content, "tariff", **options)["notes"]
    assert "rests on" not in price(content, "tariff", trend=0, **options)["notes"]


def test_an_interaction_that_undoes_a_hold_gets_a_check(price):
    options = {"factors": "Class,Fuel,Class:Fuel", "fixed": [("Fuel", "oil=1")], "total": "none"}
    assert (
        'Check: the interaction "Class:Fuel" undoes'
        in price(book(5).to_csv(index=False), "tariff", **options)["notes"]
    )


@pytest.mark.parametrize(
    "headings", [("Varighed", "Premium"), ("Time", "Exposure"), ("x", "Weight")]
)
def test_a_rate_is_no_weight_under_any_heading(price, headings):
    sizes, rates = (
        np.array([190, 260, 350, 490, 750, 1170, 420, 610]),
        np.array([16, 15, 8, 7, 6, 5, 7, 6]),
    )
    rows = zip(
        "aabbccdd",
        "xy" * 4,
        sizes + 0.5,
        (sizes * rates**0.5 / 8).round(),
        100 * rates,
        strict=True,
    )
    content = text([["Age", "Fuel", headings[0], "Claim count", headings[1]], *rows])
    with pytest.raises(Unanswered, match="may be a rate per unit") as asked:
        price(content, "tariff", factors="Age,Fuel")
    assert {"weight": headings[0]} in [one.answers for one in asked.value.questions[0].every_choice]
    assert (
        "Check: The claims do not grow"
        in price(content, "tariff", factors="Age,Fuel", weight=headings[1])["notes"]
    )


@pytest.mark.parametrize("model", ["ebayes", "robust"])
def test_a_years_total_is_not_one_claim(price, model):
    content = "Class,Year,Number of claims,Claim amount\na,2021,5,60\na,2022,3,20\nb,2021,2,90\nb,2022,8,210\n"
    for options in ({}, {"total": "Claim amount"}):
        with pytest.raises(Unanswered, match="How many claims is each row") as asked:
            price(content, model, **options)
        assert price(content, **asked.value.suggested.given())["Mean"] == [10, 30]
    assert (
        "Check: each row is taken as one claim"
        in price(content, "ebayes", value="Claim amount")["notes"]
    )


def test_a_question_accepts_every_column(price):
    content = "Zone,DriverAge,Exposure,ClaimNumber\n" + text(
        [z, 30 + 7 * k, 9.5 + k, 40 + k**2] for k, z in enumerate("ABABAB")
    )
    with pytest.raises(Unanswered) as asked:
        price(content)
    assert {"total": "ClaimNumber"} in [
        one.answers for one in asked.value.questions[0].every_choice
    ]


def test_one_group_is_offered_as_one_risk_and_a_known_prior_gives_it_credibility(price):
    content = "Class,Year,Mean claim,Exposure\nA,2021,30,500\nA,2022,24,300\nA,2023,18,200\n"
    with pytest.raises(RefusalWithSuggestion) as refusal:
        price(content)
    assert refusal.value.suggestion.settings == {"group": "none"}
    found = price(content, group="none", collective=20, within=8000, between=40)
    assert found["Premium"] == approx([20 + 1000 / 1200 * 5.8])
