"""Each check: a question where it fails, a note once that point is answered, and else silence."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from premium_addin.portfolio.resolving import Unanswered

RANDOM = np.random.default_rng(11)
SIZE = 1500
BOOK = pd.DataFrame(
    {
        "Policy": [f"P{k}" for k in range(SIZE)],
        "Class": RANDOM.choice(list("abc"), SIZE),
        "Exposure": np.minimum(RANDOM.uniform(0.1, 1.6, SIZE), 1).round(3),
    }
)
BOOK["Claim count"] = RANDOM.poisson(
    BOOK.Exposure * RANDOM.gamma(1, 0.6, SIZE) * BOOK.Class.map({"a": 0.4, "b": 1, "c": 2})
)
BOOK["Paid"] = RANDOM.gamma(2 * BOOK["Claim count"], 400).round(2)
MODELS = {
    "credibility": ({}, "Premium"),
    "tariff": ({"factors": "Class"}, "Relativity"),
    "bonus-malus": ({"group": "none", "policy": "Policy"}, "Relativity"),
}


def csv(frame):
    return frame.to_csv(index=False)


def question(price, *arguments, **given):
    with pytest.raises(Unanswered) as asked:
        price(*arguments, **given)
    (only,) = asked.value.questions
    return only


@pytest.mark.parametrize("model", MODELS)
def test_a_sound_book_raises_no_question_and_no_note(price, model):
    found = price(csv(BOOK), model, **MODELS[model][0])
    assert ("Check:" in found["notes"], found["guesses"]) == (False, [])
    assert found["figures"]["Policy-years"] == f"{BOOK.Exposure.sum():,.0f}"
    assert found["figures"]["Frequency"].startswith(
        f"{BOOK['Claim count'].sum() / BOOK.Exposure.sum():.4g}"
    )


@pytest.mark.parametrize("model", MODELS)
def test_policies_joined_to_their_claims_count_once_with_their_counts(price, model):
    given, column = MODELS[model]
    joined = BOOK.loc[BOOK.index.repeat(BOOK["Claim count"].clip(1))]
    content = csv(joined.assign(Paid=joined.Paid / joined["Claim count"].clip(1)))
    given = given if model == "bonus-malus" else given | {"total": "Paid"}
    asked = question(price, content, model, **given)
    assert asked.likely.answers["repeated_weights"] == "once"
    once = price(content, model, **given, repeated_weights="once")
    assert once[column] == approx(price(csv(BOOK), model, **given)[column])
    assert (
        "Check: Rows with the same"
        in price(content, model, **given, repeated_weights="add")["notes"]
    )


def test_each_claim_is_capped_before_its_policys_rows_become_one(price):
    rows = "Policy,Class,Exposure,Paid\nP,a,0.9,60\nP,a,0.9,60\nQ,a,1,0\nR,b,1,80\nS,b,1,0\n"
    found = price(rows, policy="Policy", repeated_weights="once", cap=60)
    assert found["Mean"] == approx([120 / 1.9 * 200 / 180, 30 * 200 / 180])


def test_whole_years_under_one_policy_cannot_be_decided(price):
    years = pd.concat([BOOK.assign(Exposure=1, Year=year) for year in (2022, 2023)])
    assert "Check: rows" not in price(csv(years), "tariff", factors="Class")["notes"]
    notes = price(csv(years.drop(columns="Year")), "tariff", factors="Class")["notes"]
    assert 'Check: rows with the same "Policy" have equal exposures' in notes


def test_a_number_that_goes_with_the_exposure_is_no_policy(price):
    days = BOOK.drop(columns="Policy").assign(
        Exposure=BOOK.Exposure.round(2), DD=lambda book: (book.Exposure * 365).round()
    )
    assert "Check:" not in price(csv(days), "tariff", factors="Class")["notes"]


@pytest.mark.parametrize("model", ["credibility", "tariff"])
def test_an_average_is_not_taken_for_a_total_nor_a_total_for_an_average(price, model):
    given = MODELS[model][0]
    averages = csv(BOOK.assign(Paid=BOOK.Paid / BOOK["Claim count"].clip(1)))
    assert question(price, averages, model, **given).likely.answers == {
        "value": "Paid",
        "count": "Claim count",
    }
    assert "does not grow with" in price(averages, model, total="Paid", **given)["notes"]
    assert (
        "as totals do"
        in price(csv(BOOK), model, value="Paid", count="Claim count", **given)["notes"]
    )


def test_a_sum_insured_is_not_taken_for_the_claims(price):
    content = csv(BOOK.drop(columns="Paid").assign(Amount=RANDOM.gamma(4, 4000, SIZE).round()))
    assert 'has amounts where "Claim count" is 0' in question(price, content).why
    assert "Check:" in price(content, total="Amount")["notes"]


def test_serial_numbers_and_rates_are_no_weights(price):
    cells = pd.DataFrame({"Class": list("abc") * 6, "Paid": RANDOM.uniform(50, 90, 18).round(2)})
    assert (
        "serial numbers" in question(price, csv(cells.assign(PolicyNb=900_100 + np.arange(18)))).why
    )
    sizes = RANDOM.uniform(10, 900, 18).round()
    rated = cells.assign(
        Paid=cells.Paid * sizes,
        Varighed=sizes,
        **{"Actual premium": RANDOM.uniform(100, 900, 18).round()},
    )
    assert "rate per unit" in question(price, csv(rated)).why


def test_subtotals_are_left_out_of_both_tables_and_a_listings_count_is_used(price):
    cells = (
        BOOK.assign(Fuel=np.resize(["gas", "oil"], SIZE))
        .groupby(["Class", "Fuel"], as_index=False)
        .sum(numeric_only=True)
    )
    summed = pd.concat(
        [cells, cells.groupby("Class", as_index=False).sum(numeric_only=True).assign(Fuel="Total")]
    )
    exposures, claims = (
        csv(summed[["Class", "Fuel", "Exposure"]]),
        csv(summed.drop(columns="Exposure")),
    )
    for factors in ("Class,Fuel", "Class"):
        expected = price(csv(cells), "tariff", factors=factors)
        found = price(exposures, "tariff", claims=claims, factors=factors)
        for column in ("Weight", "Frequency", "Severity"):
            assert found[column] == approx(expected[column])


def test_a_listing_that_repeats_its_policys_count_has_one_claim_a_row(price):
    listed = BOOK.loc[BOOK.index.repeat(BOOK["Claim count"]), ["Policy", "Claim count", "Paid"]]
    found = price(
        csv(BOOK.iloc[:, :3]), "tariff", claims=csv(listed), factors="Class", total="none"
    )
    assert found["lines"]["Priced"].claims == BOOK["Claim count"].sum()


def test_a_guessed_weight_must_not_lose_the_money(price):
    content = csv(BOOK[["Class", "Paid"]].assign(**{"Fleet vehicles": np.arange(SIZE) % 2 * 3}))
    assert "of the claims" in question(price, content).why
    assert "Check: those rows hold" in price(content, weight="Fleet vehicles")["notes"]


@pytest.mark.parametrize(("nil", "said"), [(0, "one claim"), (40, "one policy")])
def test_what_a_tariffs_row_stands_for_is_a_named_guess(price, nil, said):
    content = csv(
        pd.DataFrame({"Class": list("ab") * 50, "Paid": [0] * nil + [70, 90] * (50 - nil // 2)})
    )
    assert price(content, "tariff", factors="Class")["guesses"] == [f"each row as {said}"]
    assert np.isnan(price(content, "tariff", factors="Class", count_rows=True)["Severity"]).all()


@pytest.mark.parametrize(
    "heading", ["weight", "Gewicht", "vh_weight", "Contract nb", "Policy count"]
)
def test_a_policy_lists_kilograms_and_numbers_are_no_weights(price, heading):
    figures = 20_110_000 + np.arange(SIZE) if " " in heading else RANDOM.integers(800, 2500, SIZE)
    assert (
        question(price, csv(BOOK[["Class", "Paid"]].assign(**{heading: figures}))).option
        == "weight"
    )


def test_an_average_that_is_named_as_per_claim_is_not_taken_per_exposure(price):
    content = csv(
        BOOK.assign(Severity=BOOK.Paid / BOOK["Claim count"].clip(1)).drop(columns="Paid")
    )
    assert question(price, content, weight="Exposure").likely.answers == {
        "value": "Severity",
        "count": "Claim count",
    }


def test_the_outstanding_part_alone_is_not_taken_for_the_claims(price):
    claims = BOOK[BOOK.Paid > 0][["Policy"]].assign(Zahlung=BOOK.Paid, Outstanding=BOOK.Paid / 3)
    assert "Zahlung" in question(price, csv(BOOK.iloc[:, :3]), claims=csv(claims)).why


def test_a_listing_of_sums_is_not_counted_by_its_rows(price):
    def summed(book, count_heading):
        cells = book.groupby("Class", as_index=False).sum(numeric_only=True)
        sums = cells.drop(columns="Exposure").rename(columns={"Claim count": count_heading})
        exposures = csv(cells[["Class", "Exposure"]])
        return (exposures, "tariff"), {"claims": csv(sums), "factors": "Class"}

    nine_classes = BOOK.assign(Class=BOOK.Class + np.resize(list("xyyzzzz"), SIZE))
    arguments, options = summed(nine_classes, "Anzahl")
    found = price(*arguments, **options)
    assert found["figures"]["Number of claims"] == f"{BOOK['Claim count'].sum():,}"
    # Three rows cannot show that the amounts grow with the column, and "Antal" is no known word.
    for arguments, options in (summed(BOOK, "Anzahl"), summed(nine_classes, "Antal")):
        assert question(price, *arguments, **options).option == "count"
