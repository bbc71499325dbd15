"""What is proposed for each role, and the questions that only an answer about that role ends."""

import numpy as np
import pytest
from pytest import approx

import premium_core as core
from premium_addin.portfolio.resolving import Unanswered
from tests.reading.samples import GROUPS, PREMIUMS, ROWS, VALUES, WEIGHTS, YEARS, long, text

RANDOM = np.random.default_rng(0)
PART_YEARS = np.minimum(RANDOM.uniform(0.05, 1.5, 400), 1).round(3)
COUNTS = RANDOM.poisson(PART_YEARS * RANDOM.gamma(1, 0.5, 400))
COSTS = (COUNTS * RANDOM.gamma(2, 500, 400)).round(2)
ZONES = RANDOM.choice(["a", "b", "c"], 400)


def policies(**columns):
    return text([columns, *zip(*columns.values(), strict=True)])


def asked(price, *arguments, **given):
    """The options in question, each with its likely answers if it has any."""
    with pytest.raises(Unanswered) as refusal:
        price(*arguments, **given)
    return {one.option: one.likely and dict(one.likely.answers) for one in refusal.value.questions}


def claim_free_relativity(counts, years):
    return core.relative_premium(
        0, 1, core.inflated_fit(counts, years=years, omega_i=0, omega_j=0).model
    )


def test_all_questions_come_at_once_and_only_a_reason_gives_a_likely_answer(price):
    content = policies(sex=RANDOM.choice(["m", "f"], 400), area=ZONES, t=PART_YEARS, x=COSTS)
    assert asked(price, content) == {"total": None, "group": None, "weight": {"weight": "t"}}


@pytest.mark.parametrize("given", [{}, {"total": "Paid"}, {"total": "Paid", "period": "none"}])
def test_a_claim_count_is_no_exposure_whatever_else_is_answered(price, given):
    content = policies(Zone=ZONES, rt=PART_YEARS, ClaimNb=COUNTS, Paid=COSTS)
    assert asked(price, content, **given) == {"weight": {"weight": "rt"}}


def test_a_plain_policy_list_needs_no_answer_but_the_group(price):
    content = policies(
        area=ZONES, sex=ZONES[::-1], power=RANDOM.integers(40, 200, 400), veh_value=PART_YEARS[::-1] * 9,
        expo=PART_YEARS, clm=np.minimum(COUNTS, 1), numclaims=COUNTS, claimcst0=COSTS,
    )  # fmt: skip
    assert asked(price, content).keys() == asked(price, content, "bonus-malus").keys() == {"group"}
    expected = core.buhlmann_straub(COSTS / PART_YEARS, PART_YEARS, ZONES)
    assert price(content, group="area")["Mean"] == approx(expected.mean)
    found = price(content, "bonus-malus", group="none")
    assert found["Relativity"][1] == approx(claim_free_relativity(COUNTS, PART_YEARS))


def test_a_guess_does_not_take_the_only_column_of_groups(price):
    rows = [[9000 + k // 2, 2020 + k % 2, 0.123 * k + 4] for k in range(8)]
    assert asked(price, text([["town", "Year", "ac"], *rows])) == {"total": None}


def test_a_flag_is_not_taken_for_the_count(price):
    flags = np.minimum(COUNTS, 1)
    assert asked(price, policies(Claims=flags, k=COUNTS), "bonus-malus") == {"value": None}
    assert "value" in asked(price, policies(Claims=flags), "bonus-malus")
    assert (
        "holds only 0 and 1"
        in price(policies(Claims=flags), "bonus-malus", value="Claims")["notes"]
    )


@pytest.mark.parametrize(("heading", "units"), [("Days on risk", 365.25), ("Months", 12)])
def test_time_on_risk_in_days_or_months(price, heading, units):
    spans = np.ceil(PART_YEARS * int(units))
    found = price(policies(Claims=COUNTS, **{heading: spans}), "bonus-malus")
    assert found["Relativity"][1] == approx(claim_free_relativity(COUNTS, spans / units))


def test_a_heading_that_names_a_span_is_asked_about(price):
    content = "Claims in the last three years,Policies\n0,80\n1,15\n2,5\n"
    assert asked(price, content, "bonus-malus", value="1") == {"years": {"years": 3}}


@pytest.mark.parametrize("heading", ["Loss rate", "Claims %", "Losses (%)", "نرخ خسارت", "AvCost"])
def test_a_rate_is_not_divided_again(price, heading):
    assert price(long(["Class", "Year", heading, "Payroll"]))["Premium"] == approx(PREMIUMS)


def test_contents_outweigh_a_heading(price):
    headings = ["Class", "Year", "Losses", "Payroll"]
    as_percent = long(headings, lambda g, y, v, w: (g, y, f"{v}%", w))
    assert price(as_percent)["Premium"] == approx(np.divide(PREMIUMS, 100))
    as_rates = long(headings, lambda g, y, v, w: (g, y, v / 1e5, w))
    assert asked(price, as_rates) == {"total": {"value": "Losses"}}
    assert "Check:" in price(as_rates, total="Losses")["notes"]


def test_a_ratio_of_two_columns_shows_the_weight(price):
    headings = ["Class", "Year", "Loss ratio", "Premium", "Incurred", "Vehicles"]
    content = long(headings, lambda g, y, v, w: (g, y, v, w, v * w, y - 2000))
    for given in ({}, {"value": "Loss ratio"}):
        assert price(content, weight=None if given else "Premium", **given)["Premium"] == approx(
            PREMIUMS
        )


def test_years_under_another_heading_are_periods(price):
    content = long(["Class", "Jahrgang", "Mean claim", "Exposure"])
    assert '"Jahrgang" as period' in price(content)["notes"]
    twice = content + text([g, y, v + 9, w + 1] for g, y, v, w in ROWS)
    assert asked(price, twice, value="Mean claim") == {"period": None}


@pytest.mark.parametrize("first", [["", "year00", "year01", "year02"], ["", *YEARS], ["", 1, 2, 3]])
def test_numbered_risks_across_are_no_periods(price, first):
    rows = zip(first, *([f"risk{k}", *row] for k, row in enumerate(VALUES, 1)), strict=True)
    content = text(rows)
    for given in ({}, {"period": "1"}):
        assert price(content, **given)["Premium"] == approx(core.buhlmann_straub(VALUES).premium)


def test_an_exposure_repeated_for_each_peril_is_asked_about(price):
    rows = [[g, y, peril, v * w / 2, w] for g, y, v, w in ROWS for peril in ("fire", "theft")]
    content = text([["Class", "Year", "Peril", "Paid", "Exposure"], *rows])
    assert asked(price, content, total="Paid") == {"repeated_weights": {"repeated_weights": "once"}}
    assert price(content, repeated_weights="once")["Premium"] == approx(PREMIUMS)
    assert price(content, repeated_weights="add")["Premium"] == approx(np.divide(PREMIUMS, 2))


def test_an_exposure_repeated_for_each_claim_is_asked_about(price):
    parts = ([g, y, v * w / n, w] for k, (g, y, v, w) in enumerate(ROWS) for n in [2 + k % 2] * (2 + k % 2))  # fmt: skip
    content = text([["Class", "Year", "Paid", "Exposure"], *parts])
    assert list(asked(price, content)) == ["repeated_weights"]


@pytest.mark.parametrize(
    ("heading", "parts"), [("Half", ["first", "second"]), ("Season", ["dry", "wet"]), ("z", [1, 2])]
)
def test_equal_parts_of_a_period_are_added_as_in_release_1_0(price, heading, parts):
    rows = [[g, y, part, v * w / 2, w / 2] for g, y, v, w in ROWS for part in parts]
    content = text([["Class", "Year", heading, "Paid", "Exposure"], *rows])
    assert price(content)["Premium"] == approx(PREMIUMS)


def test_payments_that_have_run_off_are_added_as_in_release_1_0(price):
    def paid(rows):
        return text([["Class", "Year", "Lag", "Paid", "Exposure"], *rows])

    shares = enumerate((0.7, 0.2, 0.1))
    rows = [[g, y, k, v * w * s, w * (k == 0)] for k, s in shares for g, y, v, w in ROWS]
    assert price(paid(rows))["Premium"] == approx(PREMIUMS)
    assert "lag" in asked(price, paid(rows[:-1]))
    assert "lag" in asked(price, paid([*row[:-1], 50] for row in rows))


def test_uneven_averages_betray_weights_of_any_name(price):
    weights = RANDOM.lognormal(3, 1.5, 90)
    averages = RANDOM.normal(100, 60 / np.sqrt(weights + 4))
    content = policies(Class=np.repeat(["a", "b", "c"], 30), x=averages, z=weights + 4)
    assert asked(price, content, value="x") == {"weight": None}


@pytest.mark.parametrize(
    ("others", "cells"),
    [
        (["PCI", "PPSM"], lambda k: [18134.04 + 7 * k, 1475.55 - k]),
        (["Average age", "Price index"], lambda k: [40 + k % 4, 100 + 3 * k]),
        (["Branch", "Note"], lambda k: [k % 3 + 1, "x" * k]),
    ],
)
def test_release_1_0_passed_over_other_columns_once_the_claims_were_named(price, others, cells):
    rows = [[g, y, v, *cells(k)] for k, (g, y, v, _) in enumerate(ROWS)]
    found = price(text([["Class", "Year", "AC", *others], *rows]), value="AC")
    assert found["Premium"] == approx(core.buhlmann_straub(VALUES).premium)


def test_an_abbreviation_is_no_rival_to_a_full_name(price):
    content = long(["Class", "Year", "Incurred", "Exposure", "expo2", "ClmAmt"], lambda g, y, v, w: (g, y, v * w, w, 3 * y, 9 * v))  # fmt: skip
    assert price(content)["Premium"] == approx(PREMIUMS)


def test_exposures_that_look_like_years_make_no_pivot_table(price):
    weights = np.array([2042, 1388, 700, 700, 2042, 810, 90, 75, 60])
    rows = [[w, g, v] for w, (g, _, v, _) in zip(weights, ROWS, strict=True)]
    found = price(text([["n", "Class", "Mean claim"], *rows]), weight="n")
    assert (found["Group"], found["Weight"]) == (GROUPS, weights.reshape(3, 3).sum(axis=1).tolist())


def test_a_class_with_half_of_the_claims_is_no_total(price):
    counts = {"a": [0, 0, 1, 3, 0, 2], "b": [0, 1, 0, 2], "c": [0, 0, 1, 2]}
    content = text([["Class", "Claims"], *([g, n] for g, own in counts.items() for n in own)])
    assert set(price(content, "bonus-malus")["Group"]) == {"a", "b", "c"}


def test_measures_across_under_two_rows_of_headings(price):
    top = ["", *(cell for g in ("Taxi", "Van", "Bus") for cell in (g, ""))]
    rows = [
        [y, *(x for v, w in zip(VALUES, WEIGHTS, strict=True) for x in (v[k] * w[k], w[k]))]
        for k, y in enumerate(YEARS)
    ]
    found = price(text([top, ["Year", *["Paid", "Policies"] * 3], *rows]))
    assert (found["Group"], found["Premium"]) == (["Taxi", "Van", "Bus"], approx(PREMIUMS))
