"""The bonus-malus workbook's sheets on Iran's scale, sizes, ranges and inflation."""

import functools

import numpy as np
import pytest

import premium_core as core
from premium_addin import pricing
from premium_addin.options import Options
from premium_addin.reading import inputs
from premium_addin.sheets import templates
from premium_addin.sheets.bonus_malus import CLAIMS, YEARS
from tests.sheets.reading import named

third_party = functools.cache(lambda: templates.build("third_party"))
approx = functools.partial(pytest.approx, rel=1e-6)
POLICIES = core.datasets.load("third_party_counts").values
PROPERTY, BODILY = core.bms_rules(15, 1, [4, 6, 8]), core.bms_rules(15, 1, [6, 14, 14])


def fit(policies, **held):
    return core.inflated_fit(range(5), policies, open_ended=True, **held).model


def test_irans_scale_follows_its_rules_and_balances_the_book(with_addin):
    book = with_addin.load(third_party())
    book.set(car_type=2, iran_bodily_share=0)
    assert book.text("iran_mean") == pytest.approx(0.40, abs=0.015)
    book.set(iran_bodily_share=0.25, iran_start=10)
    book.put("Iran!H27", [[-0.2, 14, 15, 15, 15, 15, 15, 15]])  # a level with a surcharge
    book.put("Iran!M26", [[15, 15, 15]])
    first, second = (np.vstack([rules, [14, 15, 15, 15]]) for rules in (PROPERTY, BODILY))
    second[14, 1:] = 15
    model, paid = fit(POLICIES[1], omega_i=0, omega_j=0), [*np.linspace(0.3, 1, 15), 1.2]
    kinds = {"second_rules": second, "second_share": 0.25}
    scale = core.bms_scale(first, model.shape, model.rate, **kinds)
    assert book.filled("iran_shares") == approx(scale.share)
    assert book.filled("iran_fair") == approx(scale.relativity)
    assert book.filled("iran_charged") == approx(paid / (scale.share @ paid))
    assert book.filled("Iran!G12:G51") == approx(1 - scale.relativity * (scale.share @ paid))
    assert book.text("iran_base") * (scale.share @ paid) == approx(1000)
    path = core.bms_path(first, paid, 10, model.shape, model.rate, **kinds)
    assert book.filled("iran_path") == approx(path.premium)
    book.assert_checked_by("RELATIVE_PREMIUM")


@pytest.mark.parametrize(
    ("cell", "value", "fault"),
    [
        ("Iran!J14", 15, "Iran!J14 is a next level that does not exist"),
        ("Iran!N13", 2.5, "Iran!N13 is a next level that does not exist"),
        ("Iran!M27", 3, "Iran!M27 is a rule for a level that has no discount"),
        ("Iran!O26", None, "Iran!O26 is blank, but its level is in use"),
        ("Iran!H12", 1, "Iran!H12 must be below 100%"),
        ("iran_start", 15, "a new driver's level must be one of them"),
        ("Sizes!E12", 5, "Sizes!E12 is a total of no claims"),
        ("Sizes!D11", 1, "Sizes!D11 has claims in no time"),
        ("Sizes!E14", None, "Sizes!E14 is blank, but its driver is not"),
        ("count_j", 0, "two different inflated counts"),
    ],
)
def test_input_that_cannot_be_followed_is_refused_with_its_cell(in_bare_calc, cell, value, fault):
    book = in_bare_calc.load(third_party())
    book.set(**{cell: value})
    assert fault in book.text("status")
    assert book.filled("iran_charged") == book.filled("driver_premiums") == []


def test_without_the_addin_a_changed_rule_leaves_no_stale_scale(without_addin):
    book = without_addin.load(third_party())
    assert len(book.filled("iran_fair")) == 15
    book.put("Iran!J12", [[5]])
    assert book.filled("iran_fair") == book.filled("iran_path") == []
    assert "its inputs have changed" in book.text("Iran!B7")


def test_three_small_claims_cost_less_than_one_large(anywhere):
    book = anywhere.load(third_party())
    book.set(size_mean=500, size_cv=0.5)
    book.put("driver_totals", [[0], [0], [150], [5000]])
    model = fit(POLICIES[0], omega_i=0.05, omega_j=0.01)
    expected = core.frequency_severity_premium(
        [0, 0, 3, 1], [0, 0, 150, 5000], [0, 3, 3, 3], model, 6, 2500
    )
    assert book.filled("driver_premiums") == approx(expected)
    assert expected[2] < expected[3]


def test_the_ranges_are_those_of_the_chosen_type(with_addin):
    book = with_addin.load(third_party())
    book.set(car_type=3, range_level=0.8, range_omega_0=0.1)
    found = core.robust_relativity(
        CLAIMS,
        np.c_[list(YEARS[1:])],
        range(5),
        POLICIES[2],
        open_ended=True,
        level=0.8,
        omega_i=0.1,
    )
    assert book.filled("lowest_relativities") == approx(found.lower.ravel())
    assert book.filled("highest_relativities") == approx(found.upper.ravel())
    assert book.filled("robust_relativities") == approx(found.prgm.ravel())


@pytest.mark.parametrize("estimator", ["credibility", "bayes"])
def test_other_inflated_counts_reach_every_sheet(with_addin, estimator):
    book = with_addin.load(third_party())
    book.set(count_i=2, count_j=0, inflation_years=2, estimator=estimator, basis="balanced")
    book.put("omegas", [[0.001] * 3, [0.2] * 3])
    models = [fit(policies, omega_i=0.001, omega_j=0.2, i=2, j=0) for policies in POLICIES]

    def relativity(claims, years, model, linex=0):
        return core.relative_premium(claims, years, model, linex, estimator, "balanced").tolist()

    assert book.filled("with_inflation_2") == approx([relativity(2, 2, m) for m in models])
    plain = [fit(policies, omega_i=0, omega_j=0) for policies in POLICIES]
    assert book.filled("without_inflation_0") == approx([relativity(0, 2, m) for m in plain])
    assert book.filled("Relativities!C24:G24") == approx(relativity(CLAIMS, 3, models[0], 0.5))
    assert book.filled("Fit!D37:D40") == approx(POLICIES[0].sum() * models[0].probability(range(4)))
    book.assert_checked_by("RELATIVE_PREMIUM")


@pytest.fixture(scope="module")
def drivers(tmp_path_factory):
    """Policies of two types with their times on risk, and a listing of their claims."""
    random, folder = np.random.default_rng(0), tmp_path_factory.mktemp("drivers")
    years = random.choice([0.5, 1.0], 1500)
    counts = random.poisson(years * random.gamma(1, 0.4, 1500))
    owner = np.repeat(np.arange(1500), counts)
    costs = random.exponential(3000 / random.gamma(4, size=1500)[owner]).round(2) + 1
    policies = [f"P{k},{'AB'[k % 2]},{t}" for k, t in enumerate(years)]
    (folder / "policies.csv").write_text("\n".join(["Policy,Type,Years", *policies]))
    claims = [f"P{k},{cost}" for k, cost in zip(owner, costs, strict=True)]
    (folder / "claims.csv").write_text("\n".join(["Policy,Paid", *claims]))
    options = Options(
        "bonus-malus",
        group="Type",
        policy=("Policy",),
        years="Years",
        cost="Paid",
        claims=str(folder / "claims.csv"),
    )
    content = pricing.run(inputs.from_files(folder / "policies.csv", options), options).workbook()
    return content, years, counts, np.bincount(owner, costs, 1500)


def test_a_listings_cost_gives_each_type_its_prior_of_sizes(drivers, in_bare_calc):
    content, _, counts, totals = drivers
    book = in_bare_calc.load(content)
    book.set(car_type=2)
    counts, totals = (x[1::2][counts[1::2] > 0, None] for x in (counts, totals))
    prior = core.prior_fit(totals / counts, 1, weights=counts)
    assert [book.text("size_alpha"), book.text("size_beta")] == approx(
        [prior.alpha, prior.beta], rel=1e-4
    )
    assert named(content, "size_source") == ["fitted"]


def test_with_times_on_risk_each_types_range_is_stored(drivers, without_addin):
    content, years, counts, _ = drivers
    book = without_addin.load(content)
    book.set(car_type=2)
    found = core.robust_relativity(CLAIMS, 1, counts[1::2], time_on_risk=years[1::2])
    assert book.get("lowest_relativities")[0] == approx(found.lower)
    assert book.get("highest_relativities")[0] == approx(found.upper)
    book.set(policies=7)
    assert book.filled("robust_relativities") == []
