"""Dates, periods and lags are never misread, however they are spelled or laid out."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import premium_core as core
from premium_addin.notes import RefusalWithSuggestion
from premium_addin.portfolio.resolving import Unanswered
from premium_core import InputError
from tests.reading.samples import text

YEARS = "{}", "FY{}", "{0}/{1}", "AY {1:02}", "31/12/{}", "Dec {}", "{}-01-01"
QUARTERS = "{}Q{}", "Q{1} {0}", "{}-Q{}", "Quarter {1} {0}", "{}.{}"
DATES = "%Y-%m-%d", "%Y%m%d", "%d %b %Y", "%m/%d/%y", "%d.%m.%Y", "%Y-%m", "%b-%y", "%Y"
PAID = [[400, 640, 720, 740], [430, 700, 800], [470, 730], [520]]
ULTIMATE = core.develop_claims([row + [np.nan] * (4 - len(row)) for row in PAID])
PER_ORIGIN = ULTIMATE.latest.sum() / ULTIMATE.developed.sum()


def one_risk(price, rows, **given):
    content = text([["Period", "Exposure", "Incurred"], *rows])
    return price(content, group="none", period="Period", **given)


def asked(price, *arguments, **given):
    with pytest.raises(Unanswered) as refusal:
        price(*arguments, **given)
    return refusal.value.questions[0]


@settings(max_examples=25)
@given(st.sets(st.integers(2, 9)), st.sampled_from(YEARS + QUARTERS), st.randoms())
def test_the_spelling_and_order_of_periods_change_nothing(price, later, form, random):
    times = [0, 1, *later]
    random.shuffle(times)
    labels = [
        form.format(2010 + t, 11 + t) if form in YEARS else form.format(2010 + t // 4, t % 4 + 1)
        for t in [time + 3 for time in times]
    ]
    found = one_risk(
        price, [[x, 2, 100 + t] for x, t in zip(labels, times, strict=True)], trend=0.1
    )
    restated = sum((100 + t) * 1.1 ** (max(times) + 1 - t) for t in times)
    assert found["Premium"] == approx([restated / 2 / len(times)])
    assert "Check:" not in found["notes"]


def loss_run(form="%Y-%m-%d"):
    """Two claims a year, in two classes, valued at the end of each year."""
    return pd.DataFrame(
        [
            (
                f"{group}{k}",
                group,
                2020 + k,
                f"{datetime.date(2020 + k + lag, 12, 31):{form}}",
                x * size,
            )
            for group, size in (("a", 1), ("b", 3))
            for k, row in enumerate(PAID)
            for lag, x in enumerate(row)
        ],
        columns=["Claim no", "Class", "Year", "Valued", "Incurred"],
    )


EXPOSURES = text(
    [["Class", "Year", "Exposure"], *([g, 2020 + k, 1] for g in "ab" for k in range(4))]
)


def developed(price, run, **given):
    return price(EXPOSURES, claims=run.to_csv(index=False), lag="Valued", **given)


@pytest.mark.parametrize("form", DATES)
def test_the_spelling_of_valuations_changes_nothing(price, form):
    found = developed(price, loss_run(form))
    assert found["Mean"] == approx([PER_ORIGIN, 3 * PER_ORIGIN])
    assert "from lag 12 months to 48 months" in found["notes"]


@pytest.mark.parametrize("role", ["lag", "valued"])
def test_a_claim_that_changes_class_counts_once_in_its_last(price, role):
    moved = loss_run()
    moved.loc[:1, "Class"] = "b"
    found, expected = (
        price(EXPOSURES, claims=run.to_csv(index=False), **{role: "Valued"})
        for run in (moved, loss_run())
    )
    assert found["Premium"] == approx(expected["Premium"])


@pytest.mark.parametrize("role", ["lag", "valued"])
def test_the_parts_of_one_valuation_are_added_up(price, role):
    parts = pd.concat(
        [loss_run().assign(Incurred=lambda run, s=s: run.Incurred * s) for s in (0.3, 0.7)]
    )
    found, expected = (
        price(EXPOSURES, claims=run.to_csv(index=False), cap=900, **{role: "Valued"})
        for run in (parts, loss_run())
    )
    assert found["Premium"] == approx(expected["Premium"])


@pytest.mark.parametrize("given", [{}, {"valued": "Valued"}])
def test_claims_that_are_numbered_anew_each_year_are_different_claims(price, given):
    run = loss_run().groupby("Claim no", as_index=False).first()
    run["Claim no"] = run.Class.map({"a": 1, "b": 2})
    first = np.mean([row[0] for row in PAID])
    assert price(EXPOSURES, claims=run.to_csv(index=False), **given)["Mean"] == approx(
        [first, 3 * first]
    )


def test_a_year_that_is_valued_once_is_no_loss_run(price):
    rows = [
        [age, year, 1, k, f"{year + 1}-06-30"]
        for year in (2021, 2022)
        for k, age in enumerate("aab", 1)
    ]
    content = text([["Age", "Year", "Exposure", "Paid", "Valuation date"], *rows])
    assert price(content, "tariff", factors="Age", count="none")["Relativity"] == approx(
        [1.5, 1, 2]
    )


def test_a_valuation_in_mid_year_is_named_with_the_way_out(price):
    run = loss_run()
    run["Valued"] = run.Valued.replace("2023-12-31", "2023-06-30")
    with pytest.raises(RefusalWithSuggestion, match="2023-06-30 comes 6 months after") as refusal:
        developed(price, run)
    assert refusal.value.suggestion.settings == {"as_at": '"2022-12-31"'}
    earlier = core.develop_claims([[400, 640, 720], [430, 700, np.nan], [470, np.nan, np.nan]])
    assert developed(price, run, as_at="2022-12-31")["Weight"][0] == approx(earlier.developed.sum())


def test_the_order_of_day_and_month_decides_the_last_valuation(price):
    listing = "Claim no,Class,Year,Valued,Incurred\n" + text(
        [g, g, year, day, x]
        for g in "ab"
        for year in (2020, 2023)
        for day, x in (("01/07/2024", 4), ("04/02/2024", 8))
    )
    assert asked(price, EXPOSURES, claims=listing, valued="Valued").option == "date_order"
    for order, mean in (("dmy", 2), ("mdy", 4)):
        assert (
            price(EXPOSURES, claims=listing, valued="Valued", date_order=order)["Mean"]
            == [mean] * 2
        )


def test_quarters_that_start_in_any_month_have_lags_of_three_months(price):
    starts = pd.date_range("2023-05-01", periods=5, freq="3MS")
    rows = [
        [starts[k].date(), (starts[k + lag + 1] - pd.Timedelta(days=1)).date(), x]
        for k, row in enumerate(PAID)
        for lag, x in enumerate(row)
    ]
    found = price(
        text([["Origin", "At", "Incurred"], *rows]), group="none", period="Origin", lag="At"
    )
    assert found["Premium"] == approx([PER_ORIGIN])
    assert "from lag 3 months to 12 months" in found["notes"]


def across(form, rows=PAID):
    return text(
        [
            ["Accident year", *(form.format(12 * k, k) for k in range(1, 5))],
            *([2020 + k, *row] for k, row in enumerate(rows)),
        ]
    )


@pytest.mark.parametrize("form", ["{}", "{} months", "{}m", "DY{1}", "Dev {1}"])
def test_lags_across_are_no_risk_groups(price, form):
    assert asked(price, across(form)).option == "group"
    assert price(across(form), group="none")["Premium"] == approx([PER_ORIGIN])


def test_groups_in_the_shape_of_a_triangle_are_asked_about(price):
    content = across("Stand {1}")
    question = asked(price, content)
    assert "shape of a triangle" in question.why
    assert asked(price, content, group="none").option == "lag"
    answer = {**question.choices[0].answers, "total": "Value"}
    assert price(content, **answer)["Premium"] == approx([PER_ORIGIN])
    assert price(content, group="none", incremental=False)["Premium"] == approx([PER_ORIGIN])


def test_a_padded_triangle_with_an_unnamed_lag_is_asked_about(price):
    rows = [
        [k, lag, 5 + k, x]
        for k, row in enumerate(PAID)
        for lag, x in enumerate([*np.diff(row, prepend=0), 0, 0, 0][:4])
    ]
    content, given = (
        text([["o", "d", "w", "loss"], *rows]),
        {"group": "none", "weight": "w", "period": "o"},
    )
    assert asked(price, content, **given).option == "lag"
    expected = ULTIMATE.latest.sum() / (ULTIMATE.developed @ [5, 6, 7, 8])
    assert price(content, lag="d", incremental=True, **given)["Premium"] == approx([expected])


@pytest.mark.parametrize("padding", [[], [0, 0, 0]])
def test_a_zero_on_the_diagonal_is_a_figure(price, padding):
    rows = [[*row, *padding][:4] for row in (*PAID[:3], [0])]
    found = price(across("{}", rows), group="none")
    assert found["Premium"] == approx([ULTIMATE.latest[:3].sum() / ULTIMATE.developed.sum()])


def test_a_year_without_a_row_may_be_claim_free(price):
    content = "Year,Paid\n2020,400\n2022,500\n2023,450\n"
    assert 'Check: no row has "2021"' in price(content, group="none")["notes"]


def test_a_trend_on_periods_without_distances_gets_a_check(price):
    for labels in (["spring", "autumn"], ["2021-01-05", "2021-01-06", "2021-01-20"]):
        rows = [[label, 1, 9] for label in labels]
        assert "Check: the periods" in one_risk(price, rows, trend=0.1)["notes"]
        assert "Check:" not in one_risk(price, rows)["notes"]


@pytest.mark.parametrize("model", ["credibility", "tariff"])
def test_the_suggested_trend_is_that_of_the_developed_claims(price, model):
    rows = [
        [g, 2020 + k, 10, x * 1.05**k * (0.5 if k == 2 else 1)]
        for g, x in (("a", 90), ("b", 40))
        for k in range(3)
    ]
    given = {"factors": "Class", "count": "none"} if model == "tariff" else {}
    content = text([["Class", "Year", "Exposure", "Paid"], *rows])
    found = price(content, model, developed=[("FY2022", "50%")], **given)
    assert "suggest a trend of +5.0%" in found["notes"]


def test_one_risk_takes_a_listing_by_its_dates(price):
    premiums = "Quarter,Earned premium\n2021Q1,10\n2021Q2,30\n"
    claims = "Date of loss,Incurred\n31 Mar 2021,8\n1 Apr 2021,6\n2 May 2021,10\n"
    found = price(premiums, claims=claims, group="none", trend=1)
    assert found["Premium"] == approx([(8 * 4 + 16 * 2) / 40])


TERMS = [
    [f"P{k}", "ab"[k % 2], f"{2021 + k % 3}-01-01", f"{2021 + k % 3}-12-31"] for k in range(12)
]
COVER = ["Policy", "Class", "Start date", "End date"]
LOSSES = text(
    [
        ["Policy", "Loss date", "Paid"],
        *([p, f"{s[:4]}-09-09", 10 + k] for k, (p, _, s, _) in enumerate(TERMS)),
    ]
)


def covered(price, rows, headings=COVER, claims=LOSSES, **given):
    return price(text([headings, *rows]), claims=claims, as_at="2023-12-31", **given)


def test_a_cars_model_year_is_no_period(price):
    rows, headings = [[*row, 2010 + k % 4] for k, row in enumerate(TERMS)], [*COVER, "Model year"]
    assert asked(covered, price, rows, headings).likely.answers == {"period": "none"}
    found = covered(price, rows, headings, period="none", trend=0.1)
    assert found["Premium"] == approx(covered(price, TERMS, trend=0.1)["Premium"])


def test_a_guessed_period_that_loses_the_claims_is_asked_about(price):
    days = ["2021-09-09", "2021-09-10", "2022-09-09", "2023-09-09"]
    rows = [[*row[:2], days[k % 4], 1] for k, row in enumerate(TERMS)]
    sold = text([["Policy", "Class", "Date sold", "Exposure"], *rows])
    assert asked(price, sold, claims=LOSSES).option == "period"
    assert price(sold, claims=LOSSES, period="none")["Mean"] == [15, 16]


def test_an_endorsement_replaces_the_rest_of_its_term(price):
    rows = [
        *TERMS,
        ["P0", "a", "2021-07-01", "2021-12-31"],
        ["P1", "a", "2022-07-02", "2022-10-31"],
    ]
    assert "overlap" in asked(covered, price, rows).why
    found = covered(price, rows, repeated_weights="once")
    assert found["Weight"] == approx([6 + 183 / 365, 6 - 183 / 365])
    assert np.multiply(found["Weight"], found["Mean"]) == approx([90 + 11, 96 - 11])


def test_neither_a_second_vehicle_nor_a_renewal_on_the_last_day_is_an_overlap(price):
    rows = [*([*row, "V1"] for row in TERMS), ["P0", "a", "2021-07-02", "2021-12-31", "V2"]]
    found = covered(price, rows, [*COVER, "Vehicle"])
    assert found["Weight"] == approx([6 + 183 / 365, 6])
    assert (
        "overlap" not in covered(price, [*TERMS, ["P0", "a", "2021-12-31", "2022-12-30"]])["notes"]
    )


def test_a_claim_after_its_policys_expiry_matches_nothing(price):
    found = covered(price, TERMS, claims=LOSSES + "P0,2022-01-01,5\nP0,2022-01-02,700\n")
    assert found["lines"]["Left out: claims that match no exposure"].claims == 700


def test_an_end_date_is_covered_unless_the_annual_policies_show_otherwise(price):
    rows = (
        "Class,Start date,End date,Claim count\n"
        + "a,2023-01-01,2023-01-10,0\n" * 2
        + "b,2023-01-01,2023-01-20,1\n"
    )
    found = price(rows)
    assert found["Weight"] == approx([20 / 365, 20 / 365])
    assert found["guesses"] == ["an end date as covered"]


def test_policies_in_force_need_only_their_start(price):
    rows = "Zone,Start date,Claim count\nN,2022-01-01,1\nN,2023-01-01,0\nS,2022-01-01,2\nS,2021-01-01,1\n"
    assert price(rows, start="Start date", as_at="2023-12-31")["Weight"] == approx([3, 5])
    with pytest.raises(InputError, match="an as-at date is needed"):
        price(rows, start="Start date")


def test_each_files_rows_are_reconciled_apart(price):
    rows = [[policy, group, "2001-01-01", "2023-12-31"] for policy, group, *_ in TERMS]
    priced = covered(price, rows)["lines"]["Priced"]
    assert (priced.rows, priced.listed) == (12, 12)


def test_a_start_in_the_year_9999_is_refused_by_its_row(price):
    with pytest.raises(InputError, match='row 14, column "Start date": lies too far'):
        covered(price, [*TERMS, ["P99", "a", "9999-12-31", "9999-12-31"]])
