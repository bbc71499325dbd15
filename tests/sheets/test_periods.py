"""The Periods, Trend, Triangle and Indication sheets against Python, in each engine."""

import functools

import numpy as np
import pytest

import premium_core as core
from premium_addin import pricing
from premium_addin.options import Options
from premium_addin.quoting import files
from premium_addin.reading import inputs
from premium_addin.sheets import templates
from tests.reading.samples import THREE_YEARS
from tests.sheets.reading import named

approx = functools.partial(pytest.approx, rel=1e-9)
template = functools.cache(templates.build)
RANDOM = np.random.default_rng(3)
LEVELS = [2.1, 2.7, 3.3, 4.8, 6, 9, 12]
CLAIMS = [["Class", "Year", "Exposure", "Paid"]] + [
    ["ABCD"[j], 2019 + t, 50 + 9 * j * t, round(RANDOM.gamma(40, (1 + j) * LEVELS[t]), 2)]
    for j in range(4)
    for t in range(5)
]
LISTING = [["Class", "Year", "Claim amount"]] + [
    ["ABC"[k % 3], 2019 + k % 5, round(RANDOM.gamma(2, (1 + k % 3) * LEVELS[k % 5]), 2)]
    for k in range(45)
]


def priced(rows, model="credibility", **given):
    options = Options(model).changed(given)
    return pricing.run(inputs.Inputs([inputs.table_of(rows, options)]), options)


def column(figures):
    return [[figure] for figure in figures]


def index(first, count=7):
    return [f"{first + k}={level}" for k, level in enumerate(LEVELS[:count])]


def test_pasted_claims_that_inflate_warn_until_an_index_restates_them(anywhere):
    book, weights = anywhere.load(template("car_groups")), RANDOM.uniform(20, 90, (4, 6))
    values = np.outer([1, 2, 3, 7], LEVELS[:6]) * RANDOM.gamma(400, 1 / 400, (4, 6))
    for name in ("claims", "exposure", "periods"):
        book.clear(name)
    book.put("periods", [["۱۳۹۸", "۱۳۹۹", "۱۴۰۰", "۱۴۰۱", "۱۴۰۲", "۱۴۰۳"]])
    book.put("claims", values.tolist())
    book.put("exposure", weights.tolist())
    assert "nothing restates them" in book.text("status")
    fit = core.trend_fit(values, weights)
    found = [book.text(name) for name in ("trend_lower", "fitted_trend", "trend_upper")]
    assert found == pytest.approx(
        [fit.lower, fit.trend, fit.upper], abs=1e-9 if book.has_addin else 0.03
    )

    for levels, lacking in ((LEVELS[:6], "Next"), ([*LEVELS[:2], 0, *LEVELS[3:]], "۱۴۰۰")):
        book.put("price_index", column(levels))
        assert book.text("status").endswith(f"needs a level above 0 for {lacking}.")
        assert book.filled("premiums") == []
    book.put("price_index", column(LEVELS))
    expected = core.buhlmann_straub(core.trend_claims(values, index=LEVELS), weights).premium
    assert (book.filled("premiums")[:4], book.text("status")) == (approx(expected), "")
    book.assert_checked_by("BS_CREDIBILITY")

    book.set(effective="۱۴۰۴/۰۷/۱۶")
    assert "needs a level above 0" in book.text("status")
    book.set(trend=0.03)
    restated = core.trend_claims(values, 0.03, 1.5 + 6.5 / 12, LEVELS)
    assert book.filled("premiums")[:4] == approx(core.buhlmann_straub(restated, weights).premium)
    for date in ("1404/07/31", "2025-09-01", "soon", 1404):
        book.set(effective=date)
        assert "the new rates need a date" in book.text("status")
    assert book.errors() == {}


@pytest.mark.parametrize(
    ("rows", "model", "names", "given"),
    [
        (CLAIMS, "credibility", {"premiums": "Premium"}, {"cap": 900}),
        (LISTING, "robust", {"premiums": "Premium"}, {"cap": 30, "shape": 2, "alpha_low": 2, "alpha_high": 3, "beta_low": 5, "beta_high": 9}),
        (LISTING, "ebayes", {"premiums": "Premium", "trended_premiums": "Trended premium"}, {"cap": 30}),
    ],
)  # fmt: skip
def test_the_premiums_follow_the_periods_sheet(anywhere, rows, model, names, given):
    content = priced(rows, model, **given, index=index(2019)).workbook()
    paid = sum(row[-1] for row in rows[1:])
    assert sum(named(content, "period_claims")) == approx(paid)
    assert min(named(content, "cap_effects")) < 0
    book, changes = anywhere.load(content), {"trend": 0.04, "effective": "2024-03-01", "term": 6}
    book.set(trend=0.04, effective=45352, policy_term=6)
    if model == "credibility":
        book.put("period_developed", column([1, 1, 1, 0.9, 0.6]))
        changes["developed"] = ["2022=0.9", "2023=0.6"]
        assert book.get("exposure")[0][:5] == [50] * 5
    expected = priced(rows, model, **given, index=index(2019), **changes).columns
    for name, heading in names.items():
        assert book.filled(name) == approx(expected[heading])
    book.assert_checked_by({"credibility": "BS_CREDIBILITY"}.get(model, f"{model.upper()}_PREMIUM"))
    book.put("claim_factors", [[1]])
    assert "fill the formulas of the grey factors" in book.text("status")


def test_manual_rates_are_live(anywhere):
    book, cars = anywhere.load(template("car_groups")), core.datasets.load("car_groups")
    book.set(collective="manual")
    assert "needs the group's manual rate" in book.text("status")
    book.put("manual_rates", column(rates := np.linspace(600, 300, 9).tolist()))
    fit = core.buhlmann_straub(cars.values, cars.weights, collective=rates)
    assert book.filled("premiums") == approx(fit.premium)
    assert (book.text("collective_mean"), book.filled("lower_limits")) == (
        approx(fit.collective),
        [],
    )
    book.assert_checked_by("BS_CREDIBILITY")


def triangle(late=()):
    return [["Class", "Year", "Lag", "Exposure", "Paid"]] + [
        [group, 2021 + year, lag, 10, size * (3 + year) * (10 + 4 * lag + len(group) * lag * lag)]
        for group, size in (("A", 1), ("BB", 3))
        for year in range(3)
        for lag in range(3 - year)
        if (group, year, lag) not in late
    ]


def test_a_link_may_be_overridden(anywhere):
    found = priced(triangle(), lag="Lag")
    book = anywhere.load(found.workbook())
    assert book.filled("premiums") == approx(found.columns["Premium"])
    book.put("link_overrides", [[2, "", 1.25]])
    shares = 1 / np.cumprod([1.25, book.get("link_ratios")[0][1], 2])
    assert book.filled("period_developed")[:3] == approx(shares)
    values, weights = (
        np.array(book.get(name))[:2, :3].astype(float) for name in ("claims", "exposure")
    )
    assert book.filled("premiums") == approx(
        core.buhlmann_straub(values / shares, weights * shares).premium
    )
    book.put("link_overrides", [[0]])
    assert (book.filled("premiums"), book.errors()) == ([], {})


def test_a_group_that_is_valued_late_keeps_its_own_share(anywhere):
    found = priced(triangle(late=[("BB", 0, 2)]), lag="Lag", trend=0.1)
    book = anywhere.load(found.workbook())
    assert book.filled("premiums") == approx(found.columns["Premium"])
    assert len(book.filled("own_shares")) == 1
    book.assert_checked_by("BS_CREDIBILITY")


@pytest.mark.parametrize("written_with", [{}, {"trend": 0.5}])
def test_a_tariffs_base_premium_follows_and_quote_reads_it(in_bare_calc, tmp_path, written_with):
    given = {"factors": "Age,Fuel", "period": "Year"}
    book = in_bare_calc.load(priced(THREE_YEARS, "tariff", **given, **written_with).workbook())
    for trend, changes in ((None, {}), (0.1, {"effective": "2024-07-01", "index": index(2021, 4)})):
        book.set(trend=trend, effective=changes.get("effective"))
        book.put("price_index", column(LEVELS[:4] if changes else [""]))
        expected = priced(THREE_YEARS, "tariff", **given, trend=trend, **changes).columns[
            "Relativity"
        ]
        assert book.filled("relativities") == approx(expected)
        assert book.text("balance") == pytest.approx(1, abs=1e-6)
        book.save(tmp_path / "saved.xlsx")
        assert files.tariff_in(tmp_path / "saved.xlsx").rates.base == approx(expected[0])


@pytest.mark.parametrize("group", ["none", "Class"])
def test_the_indication_by_hand(anywhere, group):
    rows = [["Class", "Year", "Earned premium", "Incurred", "Claim count"]] + [
        [name, 2022 + k, premium * size, paid * size, 100]
        for name, size in (("A", 0.25), ("B", 0.75))
        for k, (premium, paid) in enumerate(((1000, 600), (1500, 450)))
    ]
    given = {"weight": 3, "total": 4, "count": 5, "past_change": ["2023-01-01=10%"]}
    found = priced(rows, group=group, developed=["2023=50%"], effective="2024-01-01", **given)
    book = anywhere.load(found.workbook())
    book.set(trend=0.05, premium_trend=0.02, claims_handling=0.1, large_loss_load=0.04)
    book.set(fixed_expense=0.08, commission=0.15, profit=0.05, complement=0.03, full_standard=1600)
    losses = (600 * 1.05**2.5 + 900 * 1.05**1.5) * 1.1 * 1.04
    premium = 1000 * 1.1 * 1.02**2.5 + 1500 * 1.1 / 1.05 * 1.02**1.5
    change = (losses / premium + 0.08) / 0.8 - 1
    assert (book.text("loss_ratio"), book.text("rate_change")) == approx((losses / premium, change))
    assert book.text("credible_change") == approx(0.5 * change + 0.5 * 0.03)
    assert book.text("indication_status") == ""
    book.assert_checked_by("BS_CREDIBILITY")
    book.put("rate_level_factors", [[1], [1]])
    assert book.text("loss_ratio") == approx(losses / (1000 * 1.02**2.5 + 1500 * 1.02**1.5))


def test_one_risk_without_premiums_is_compared_with_its_current_rate(without_addin):
    rows = [["Year", "Exposure", "Paid"], [2022, 10, 700], [2023, 30, 2500]]
    book = without_addin.load(priced(rows, group="none").workbook())
    assert "Enter the current" in book.text("indication_status")
    book.set(average_premium=125, fixed_expense=10, commission=0.2)
    assert book.text("rate_change") == approx((80 + 10) / 0.8 / 125 - 1)
