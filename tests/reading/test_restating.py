"""A price index, the date of the new rates, written premiums, rate changes and manual rates."""

import datetime

import numpy as np
import pytest
from pytest import approx

import premium_core as core
from premium_core import InputError
from tests.reading.samples import THREE_YEARS, text

YEARS = "Year,Earned premium,Incurred\n2021,1000,600\n2022,1200,660\n2023,1500,900\n"
INDEX = ["2021=2", "2022=4", "2023=5", "2024=10"]
PAID = np.array([[40, 90, 120], [25, 70, 60], [90, 150, 230.0]])
CLASSES = text(
    [["Class", "Year", "Exposure", "Paid", "Manual"]]
    + [["ABC"[j], 2021 + t, 10 + j, PAID[j, t], 4 + j] for j in range(3) for t in range(3)]
)
ROLES = {"group": "Class", "weight": "Exposure", "total": "Paid"}


def one_risk(price, table=YEARS, **given):
    return price(table, group="none", **given)["Premium"][0]


def test_every_model_with_periods_takes_the_index(price):
    restated, weights = PAID * [5, 2.5, 2], np.repeat([[10.0], [11], [12]], 3, axis=1)
    expected = core.buhlmann_straub(restated / weights, weights).premium
    assert price(CLASSES, **ROLES, index=INDEX)["Premium"] == approx(expected)
    amounts = {"group": "Class", "value": "Paid", "index": INDEX}
    found = price(CLASSES, "ebayes", **amounts)
    assert (
        found["Premium"] == found["Trended premium"] == approx(core.ebayes_premium(restated, 0.5))
    )
    found = price(CLASSES, "robust", **amounts, loss="squared")
    assert found["Premium"] == approx(core.robust_portfolio(restated).premium)
    tariff = {"factors": "Age,Fuel", "period": "Year"}
    steady = [f"{2021 + k}={1.2**k}" for k in range(4)]
    by_index, by_trend = (
        price(text(THREE_YEARS), "tariff", **tariff, **how)["Relativity"]
        for how in ({"index": steady}, {"trend": 0.2})
    )
    assert by_index == approx(by_trend)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"index": INDEX[1:]}, 'index, "2021": has no level'),
        ({"index": INDEX[:3]}, 'index, "2024": has no level'),
        ({"index": [*INDEX[:3], "2024=0"]}, 'index, "2024": must be above 0'),
        ({"index": [*INDEX, "۲۰۲۴=3"]}, "is given twice"),
        ({"index": [*INDEX, "soon=3"]}, '"soon": is no period'),
        (
            {"index": INDEX, "effective": "2024-01-01"},
            '"2025": has no level for this period, and no',
        ),
        ({"effective": "2019-01-01"}, "must lie in or soon after the last period"),
        ({"effective": "2024-01-01", "ahead": 1, "trend": 0}, "not both"),
        ({"term": 6}, "needs --effective or --past-change"),
        ({"past_change": ["2022-01-01=-100%"]}, "must be above -1"),
        ({"past_change": ["2022-01-01=1%", "1 Jan 2022=2%"]}, "is given twice"),
        ({"past_change": ["spring=1%"]}, "must be a date"),
        ({"written": "Earned premium"}, "needs the start and the end"),
    ],
)
def test_what_cannot_restate_is_refused_by_name(price, given, reason):
    with pytest.raises(InputError, match=reason):
        one_risk(price, **given)


def test_an_index_is_interpolated_and_may_start_early(price):
    index = ["2019=1", *INDEX[:3], "next=10", "2025=40"]
    expected = 20 * (600 / 2 + 660 / 4 + 900 / 5) / 3700
    assert one_risk(price, index=index, effective="2024-01-01") == approx(expected)


@pytest.mark.parametrize(
    ("given", "ahead"),
    [
        ({"effective": "2024-01-01"}, 1.5),
        ({"effective": "2024-01-01", "term": 6}, 1.25),
        ({"effective": "2024-04-16"}, 1.5 + 3.5 / 12),
        ({"effective": "1402/10/11"}, 1.5),
    ],
)
def test_the_new_rates_date_gives_the_periods_ahead(price, given, ahead):
    assert one_risk(price, trend=0.1, **given) == approx(one_risk(price, trend=0.1, ahead=ahead))


def test_quarters_are_trended_by_the_quarter(price):
    table = "Quarter,Exposure,Paid\n2023Q3,1,100\n2023Q4,1,100\n"
    expected = 100 * (1.01**5.5 + 1.01**4.5) / 2
    assert one_risk(price, table, trend=0.01, effective="2024-01-01") == approx(expected)


def test_a_period_is_trended_from_the_middle_of_its_earned_part(price):
    found = one_risk(price, trend=0.1, effective="2024-01-01", as_at="2023-06-30", weight=2)
    assert found == approx((600 * 1.1**3.5 + 660 * 1.1**2.5 + 900 * 1.1**1.75) / 3700)


def test_earned_premiums_go_to_todays_rates_by_the_parallelogram(price):
    factors = core.on_level([2021, 2022, 2023], [2022.25], [0.2], term=6)
    found = one_risk(price, past_change=["2022-04-01=20%"], term=6)
    assert found == approx(2160 / (factors @ [1000, 1200, 1500]))
    with pytest.raises(InputError, match="the weight is no premium"):
        one_risk(
            price, YEARS.replace("Earned premium", "Claim count"), past_change=["2022-04-01=2%"]
        )


def test_written_premiums_are_earned_day_by_day(price):
    random, rows, first = np.random.default_rng(0), [], datetime.date(2022, 1, 1)
    change, as_at, earned = datetime.date(2022, 9, 1), datetime.date(2023, 6, 30), {"A": 0, "B": 0}
    for number in range(40):
        start = change if number == 0 else first + datetime.timedelta(int(random.integers(600)))
        days = [start + datetime.timedelta(k) for k in range(int(random.integers(30, 366)))]
        group, premium = "AB"[number % 2], float(random.integers(100, 900))
        rows.append([f"P{number}", group, start, days[-1], premium])
        rate = premium / len(days) * (1.1 if start < change else 1)
        earned[group] += rate * sum(day <= as_at for day in days)
    policies = text([["Policy", "Class", "Start date", "End date", "Premium"], *rows])
    claims = text(
        [["Policy", "Loss date", "Paid"], *([r[0], r[2], 50] for r in rows if r[2] <= as_at)]
    )
    given = {"claims": claims, "written": "Premium", "as_at": str(as_at), "end_covered": True}
    found = price(policies, group="Class", past_change=[f"{change}=10%"], **given)
    assert dict(zip(found["Group"], found["Weight"], strict=True)) == approx(earned)
    tariff = price(policies, "tariff", factors="Class", **given)
    assert tariff["Weight"][0] == approx(tariff["lines"]["Priced"].exposure)
    assert "Loss ratio" in tariff["figures"]


def test_a_premium_that_each_row_repeats_counts_once(price):
    rows = [["P1", "2023-01-01", "2023-12-31", 500, paid] for paid in (70, 30)]
    rows += [["P2", "2023-02-01", "2023-03-31", premium, 0] for premium in (100, 150)]
    table = text([["Policy", "Start date", "End date", "Premium", "Paid"], *rows])
    given = {"written": "Premium", "total": "Paid", "policy": "Policy", "repeated_weights": "once"}
    assert one_risk(price, table, start=2, end=3, **given) == approx(100 / 750)


def test_with_an_index_the_cap_is_in_the_latest_prices(price):
    exposures = "Class,Year,Exposure\nA,2022,1\nA,2023,1\nB,2022,1\nB,2023,1\n"
    claims = "Class,Year,Paid\nA,2022,80\nA,2023,20\nB,2022,10\nB,2023,100\n"
    found = price(exposures, claims=claims, cap=100, index=["2022=1", "2023=2", "2024=2"])
    assert found["Mean"] == approx([120 * 300 / 240 / 2] * 2)  # only A's 160 is capped


def test_a_caps_loading_is_measured_at_ultimate(price):
    rows = [["a", 2022, 1, 50], ["a", 2022, 2, 300], ["b", 2022, 1, 50], ["b", 2022, 2, 50]]
    claims = text([["Claim number", "Year", "Lag", "Paid"], *rows, ["c", 2023, 1, 100]])
    given = {"claims": claims, "lag": "Lag", "claim_number": "Claim number", "cap": 100}
    found = price("Year,Exposure\n2022,1\n2023,1\n", group="none", **given)
    # Uncapped, both years come to 350; capped, to 150.
    assert found["Premium"] == approx([350])


def test_each_group_may_have_a_manual_rate(price):
    weights = np.repeat([[10.0], [11], [12]], 3, axis=1)
    expected = core.buhlmann_straub(PAID / weights, weights, collective=[4, 5, 6]).premium
    assert price(CLASSES, **ROLES, manual_rate="Manual")["Premium"] == approx(expected)
    with pytest.raises(InputError, match='"A" has several manual rates'):
        price(CLASSES.replace("40.0,4", "40.0,9"), **ROLES, manual_rate="Manual")


def test_every_model_suggests_the_trend_of_trend_fit(price):
    weights = np.array([[10, 20, 40], [30, 20, 10], [5, 5, 9.0]])
    rows = [["ABC"[j], 2021 + t, weights[j, t], PAID[j, t]] for j in range(3) for t in range(3)]
    table = text([["Class", "Year", "Exposure", "Paid"], *rows])
    fit = core.trend_fit(PAID / weights, weights)
    said = f"trend of {fit.trend:+.1%} a period, with 95% limits of {fit.lower:+.1%} and"
    assert said in price(table, **ROLES)["notes"]
    assert said in price(table, "ebayes", group="Class", value="Paid")["notes"]
    tariff = {"factors": "Class", "period": "Year", "count": "none", "total": "Paid", "power": 1}
    assert said in price(table, "tariff", **tariff)["notes"]


def test_the_suggested_trend_is_beyond_the_index(price):
    weights = np.repeat([[10.0], [11], [12]], 3, axis=1)
    fit = core.trend_fit(PAID * [5, 2.5, 2] / weights, weights)
    said = f"trend of {fit.trend:+.1%} a period beyond the index"
    assert said in price(CLASSES, **ROLES, index=INDEX)["notes"]


def test_a_written_premium_is_shared_between_years_by_its_days(price):
    rows = "A,X,2021-10-20,2022-10-19,365\nB,Y,2021-12-22,2022-12-21,730\n"
    claims = "Policy,Loss date,Paid\nA,2021-11-01,73\nA,2022-02-01,146\nB,2022-03-01,50\n"
    given = {"claims": claims, "written": "Premium", "as_at": "2022-12-31", "end_covered": True}
    found = price(f"Policy,Class,Start date,End date,Premium\n{rows}", group="Class", **given)
    earned = np.array([[73, 292], [20, 710]])
    expected = core.buhlmann_straub([[73, 146], [0, 50]] / earned, earned)
    assert found["Premium"] == approx(expected.premium)
