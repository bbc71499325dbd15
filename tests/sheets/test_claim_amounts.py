"""Claim counts and periods, from a file to the printed premiums and the workbook's."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import premium_core as core
from premium_addin import pricing
from premium_addin.notes import facts
from premium_addin.options import Options
from premium_addin.portfolio.resolving import Unanswered
from premium_addin.pricing import claim_times
from premium_addin.reading import inputs
from premium_core import InputError
from tests.sheets.reading import named, stored

AVERAGES = [[100, 105, 95, 1000], [210, 190, 200, 20], [150, 140, 170, 160]]
COUNTS = [[1000, 1000, 1000, 1], [50, 60, 70, 2], [9, 8, 7, 6]]


def price(rows, model, reading=None, **settings):
    options = Options(model).changed(settings | (reading or {}))
    priced = pricing.run(inputs.Inputs([inputs.table_of(rows, options)]), options)
    return priced.columns, " ".join(facts(priced.notes)), priced.workbook


def with_counts(heading, as_totals=False):
    return [["Class", "Year", heading, "Claim count"]] + [
        ["ABC"[risk], 2021 + year, x * (n if as_totals else 1), n]
        for risk, line in enumerate(zip(AVERAGES, COUNTS, strict=True))
        for year, (x, n) in enumerate(zip(*line, strict=True))
    ]


@pytest.mark.parametrize(
    ("rows", "reading"),
    [
        (with_counts("Average claim"), {}),
        (with_counts("Total paid", as_totals=True), {"weight": "Claim count"}),
    ],
)
def test_an_average_counts_as_its_number_of_claims(rows, reading):
    fit = core.prior_fit(AVERAGES, weights=COUNTS)
    for model, settings, expected in (
        ("ebayes", {}, core.ebayes_premium(AVERAGES, 0.5, weights=COUNTS)),
        ("robust", {}, core.robust_premium(AVERAGES, fit.shape, fit.priors, weights=COUNTS)),
        ("robust", {"loss": "squared"}, core.robust_portfolio(AVERAGES, COUNTS).premium),
    ):
        columns, _, workbook = price(rows, model, reading, **settings)
        assert columns["Claims"].tolist() == [3001, 182, 30]
        assert columns["Premium"] == approx(expected, rel=1e-6)
        assert named(workbook(), "premiums") == approx(expected, rel=1e-6)
    assert expected[0] == approx(100.3, rel=0.05)


def test_squared_loss_charges_by_the_chosen_principle():
    rows = with_counts("Average claim")
    columns, _, workbook = price(rows, "robust", loss="squared", principle="weighted")
    net = core.robust_portfolio(AVERAGES, COUNTS)
    claim = stats.gamma(net.shape)
    loading = claim.moment(2) / claim.mean() ** 2  # the principle charges E[X²] / E[X]
    assert columns["Premium"] == approx(loading * net.premium)
    assert columns["Lowest Bayes"] == approx(loading * net.lower)
    assert columns["Highest Bayes"] == approx(loading * net.upper)
    assert named(workbook(), "premiums") == approx(loading * net.premium)


def test_the_lowest_and_highest_bayes_premiums_are_those_of_the_whole_class():
    prior = {"alpha_low": 2, "alpha_high": 5, "beta_low": 1, "beta_high": 9}
    columns = price([["Class", "Paid"], ["A", 4], ["A", 9], ["A", 6]], "robust", shape=3, **prior)[
        0
    ]
    premiums = [core.bayes_premium([4, 9, 6], 3, a, b) for a in range(2, 6) for b in range(1, 10)]
    assert columns["Lowest Bayes"] == approx([min(premiums)])
    assert columns["Highest Bayes"] == approx([max(premiums)])


def test_averages_are_pooled_by_their_numbers_of_claims(monkeypatch):
    monkeypatch.setattr(claim_times, "_MOST_CLAIMS", 2)
    headings = ["Class", "Year", "Average claim", "Claim count"]
    rows = [["A", 2021, 100, 9], ["A", 2021, 200, 1], ["A", 2022, 50, 1], ["A", 2022, 150, 3]]
    workbook = price([headings, *rows], "ebayes", {"period": "Year"})[2]
    assert named(workbook(), "claims") == approx([1100 / 10, 500 / 4])


def test_the_contamination_band_of_averages_is_that_of_their_claims():
    rows = [["Class", "Year", "Average claim", "Claim count"], ["A", 2021, 4, 2], ["A", 2022, 6, 3]]
    prior = {"alpha_low": 2, "alpha_high": 2, "beta_low": 5, "beta_high": 5}
    content = price(rows, "robust", shape=3, principle="weighted", **prior)[2]()
    epsilons, cells = named(content, "epsilons"), stored(content)
    band = core.premium_sensitivity([4, 4, 6, 6, 6], 3, 2, 5, epsilons, principle="weighted")
    for column, expected in ((4, band.lower), (5, band.upper)):
        shown = [cells["Sensitivity", 9 + k, column] for k in range(len(epsilons))]
        assert shown == approx(expected)


def test_counts_that_are_in_doubt_or_cannot_be_used():
    with pytest.raises(Unanswered):
        price([[group, *rest] for group, _, *rest in with_counts("Amount")], "ebayes")
    with pytest.raises(InputError, match="cap is for single claims"):
        price(with_counts("Average claim"), "ebayes", {"cap": 500.0})
    rows = [*with_counts("Total paid", as_totals=True), ["A", 2025, 70, 0]]
    with pytest.raises(InputError, match="number of claims is 0"):
        price(rows, "ebayes", {"weight": "Claim count"})


@pytest.mark.parametrize("claims_a_year", [1, 4, 1500])
@pytest.mark.parametrize("trend", [None, 0.1])
def test_the_trend_runs_by_period_to_one_date_with_one_slope(claims_a_year, trend):
    """A leaves early, and B has no claim in one year. The most claims are pooled in the workbook."""
    random, rows = np.random.default_rng(0), []
    for risk, years, mean in (("A", (0, 1, 2), 100), ("B", (0, 1, 3, 4, 5), 300)):
        for year in np.repeat(years, claims_a_year).tolist():
            rows.append([risk, 2020 + year, random.gamma(9, mean * 1.1**year / 9)])
    columns, notes, workbook = price(
        [["Risk", "Year", "Claim amount"], *rows], "ebayes", trend=trend
    )

    is_a, year, x = np.array([[risk == "A", *rest] for risk, *rest in rows]).T
    slope = np.linalg.lstsq(np.column_stack([year - 2020, is_a, 1 - is_a]), np.log(x))[0][0]
    restated = x * (1 + (trend or np.expm1(slope))) ** (2026 - year)
    expected = [core.ebayes_premium(restated[is_a == which], 0.5) for which in (1, 0)]
    assert columns["Trended premium"] == approx(expected)
    assert named(workbook(), "trended_premiums") == approx(expected)
    assert "period after 2025" in notes


def test_the_trend_runs_from_the_last_period_that_has_a_claim():
    rows = [["A", 2021, 100], ["A", 2022, 150], ["A", 2023, ""], ["B", 2021, 80], ["B", 2022, 60]]
    columns, notes, workbook = price([["Risk", "Year", "Claim amount"], *rows], "ebayes", trend=0.1)
    expected = core.ebayes_premium(np.array([[100, 150], [80, 60]]) * [1.1**2, 1.1], 0.5)
    assert columns["Trended premium"] == approx(expected)
    assert named(workbook(), "trended_premiums") == approx(expected)
    assert "period after 2022" in notes


@pytest.mark.parametrize(
    ("claims", "said"),
    [
        ([5, 9, 2, 7], "rows were taken as periods"),
        ([2, 5, 7, 9], "sorted by amount"),
        ([9, 7, 7, 2], "sorted by amount"),
        ([5, 9, 2] * 34, "over 100 claims"),
    ],
)
def test_rows_stand_for_periods_only_where_they_can(claims, said):
    rows = [["Class", "Paid"], *([risk, x] for risk in "AB" for x in claims)]
    columns, notes, workbook = price(rows, "ebayes", trend=0.05)
    found = columns["Trended premium"]
    assert (said in notes, np.isnan(found).all()) == (True, "periods" not in said)
    assert named(workbook(), "trended_premiums") == approx(found[~np.isnan(found)])
