"""Results that the add-in fits: live with the add-in, and otherwise stored, typed or withheld."""

import functools

import numpy as np
import pytest
from pytest import approx

import premium_core as core
from premium_addin import pricing
from premium_addin.options import Options
from premium_addin.sheets import templates

template = functools.cache(templates.build)
CARS = core.datasets.load("car_groups")
_BOUNDS = "alpha_low", "alpha_high", "beta_low", "beta_high"
POLICIES = core.datasets.load("third_party_counts").values


def test_the_iterative_estimate_and_the_backtest(anywhere):
    book, x = anywhere.load(template("car_groups")), CARS.values.copy()
    book.set(estimator="iterative", collective="exposure")
    price = functools.partial(core.buhlmann_straub, weights=CARS.weights, collective="exposure")
    backtest = functools.partial(core.backtest, weights=CARS.weights, methods="all")
    assert book.filled("premiums") == approx(price(x, method="iterative").premium)
    assert book.filled("method_errors") == approx(backtest(x).rmse)

    x[0, :2] = x[0, 1::-1]  # which changes neither the sum nor the sum of squares
    book.put("claims", [x[0].tolist()])
    if book.has_addin:
        assert book.filled("premiums") == approx(price(x, method="iterative").premium)
        assert book.filled("method_errors") == approx(backtest(x).rmse)
    else:
        assert book.filled("premiums") == book.filled("Backtest!B5:F10") == []
        assert "refit it, or type the between variance in" in book.text("status")
    book.set(between=20_000)
    assert book.filled("premiums") == approx(price(x, between=20_000).premium)
    assert book.errors() == {}


def test_a_fitted_prior_and_the_contamination_band(anywhere):
    book, claims = (
        anywhere.load(template("robust_pricing")),
        core.datasets.load("gamma_series").values,
    )
    band = core.premium_sensitivity(claims[0], 3, 2, 1, book.filled("epsilons"))
    assert book.filled("Sensitivity!E9:E21") == approx(band.upper)
    book.set(prior_source="fitted")
    assert book.filled("premiums") == approx(
        core.robust_premium(claims, 3, core.prior_fit(claims, 3).priors)
    )
    assert bool(book.filled("Sensitivity!E9:E21")) == book.has_addin

    book.set(fit_level=0.9)
    if book.has_addin:
        priors = core.prior_fit(claims, 3, 0.9).priors
        assert book.filled("premiums") == approx(core.robust_premium(claims, 3, priors))
        book.set(claims=0)
        assert "must be above 0 to fit" in book.text("status")
    else:
        assert "refit it, or type a class in" in book.text("status")
    assert book.filled("premiums") == book.filled("Prior!D11:D15") == []
    assert book.errors() == {}


def test_each_car_types_fit_goes_stale_on_its_own(anywhere):
    book = anywhere.load(template("third_party"))

    def relativities(policies, omega_i):
        fit = core.inflated_fit(range(5), policies, open_ended=True, omega_i=omega_i, omega_j=0.01)
        return approx(core.relative_premium(range(5), 3, fit.model))

    edited = POLICIES[0] + np.eye(5)[1]
    book.put("policies", [[n] for n in edited])
    if book.has_addin:
        assert book.get("relativities")[3] == relativities(edited, 0.05)
    else:
        assert book.filled("relativities") == book.filled("scale_relativities") == []
        assert book.filled("Fit!C5:C15") == book.filled("Fit!B29:H33") == []
        assert "refit it, or type the parameters in" in book.text("status")
    book.set(car_type=3)
    assert book.get("relativities")[3] == relativities(POLICIES[2], 0.1)
    book.set(**{"Counts!B14": "5+"})
    assert bool(book.filled("relativities")) == book.has_addin
    assert book.errors() == {}


def test_a_new_car_type_a_scale_and_the_published_parameters(with_addin):
    book = with_addin.load(template("third_party"))
    book.set(parameters="published")
    published = core.InflatedModel(7, 1 / 0.009, 0.05, 0.01)
    assert book.get("relativities")[3] == approx(core.relative_premium(range(5), 3, published))
    policies = [900, 300, 120, 50, 20, 9, 4, 3]
    book.set(policies=None, parameters="fitted", car_type=4, scale_levels=14, scale_malus="top")
    assert book.text("status") == "This car type has no data."
    book.put("claim_counts", [[k] for k in [*range(7), "7+"]])
    book.put("Counts!F6", [["fit"], [0.02]])
    book.put("Counts!F10", [[n] for n in policies])
    model = core.inflated_fit(range(8), policies, open_ended=True, omega_j=0.02).model
    assert book.get("relativities")[3] == approx(core.relative_premium(range(5), 3, model))
    assert book.filled("Fit!D37:D40") == approx(sum(policies) * model.probability(range(4)))
    plain = core.inflated_fit(range(8), policies, open_ended=True, omega_i=0, omega_j=0).model
    rules = core.bms_rules(14, 1, "top")
    assert book.filled("scale_relativities") == approx(
        core.bms_scale(rules, plain.shape, plain.rate).relativity
    )
    assert book.filled("Scale!G9:H33") == rules.ravel().tolist()
    book.assert_checked_by("RELATIVE_PREMIUM")


def test_a_scales_next_levels_follow_its_bonus_and_malus(with_addin):
    book = with_addin.load(template("third_party"))
    book.set(scale_levels=5, scale_bonus=2, scale_malus=3)
    assert book.get("Scale!G9:J13") == [
        [0, 3, 4, 4],
        [0, 4, 4, 4],
        [0, 4, 4, 4],
        [1, 4, 4, 4],
        [2, 4, 4, 4],
    ]


def test_a_scales_average_premium_is_the_base_or_the_base_for_each_claim(without_addin):
    book = without_addin.load(template("third_party"))
    frequency = book.text("shape_plain") / book.text("rate_plain")
    for basis, expected in (("relative", 50), ("frequency", 50 * frequency)):
        book.set(basis=basis, base_premium=50)
        shares, premiums = book.filled("Scale!C9:C33"), book.filled("Scale!F9:F33")
        assert np.dot(shares, premiums) == approx(expected)


def test_the_first_sheet_says_by_how_much_an_edited_formula_differs(with_addin):
    book = with_addin.load(template("car_groups"))
    book.enter("Premiums!G6", "=1.02*202.7355", False)
    assert book.text("addin_check").startswith("Differs from BS_CREDIBILITY by up to 1.98")


def test_calc_does_not_show_a_stored_verdict_or_fit_as_live(bare_calc, tmp_path):
    """It opens a workbook without recalculating it."""
    (path := tmp_path / "a.xlsx").write_bytes(template("third_party"))
    bare_calc.open(path)
    assert "not loaded" in bare_calc.get("addin_check")[0][0]
    assert bare_calc.get("relativities")[0][0] == 1
    bare_calc.put("policies", [[2000]])
    assert bare_calc.get("relativities")[0][0] == ""


def test_the_intervals_are_stored_or_live(anywhere):
    book, x = anywhere.load(template("car_groups")), CARS.values.copy()
    assert book.filled("lower_limits") == approx(core.credibility_interval(x, CARS.weights).lower)
    x[0, 0] = 2000
    book.put("claims", [[2000]])
    live = core.credibility_interval(x, CARS.weights).upper
    assert book.filled("upper_limits") == approx(live.tolist() * book.has_addin)
    book.set(between=20_000)
    assert book.filled("upper_limits") == []


def test_squared_loss_takes_every_prior_that_fits(anywhere):
    claims = core.datasets.load("gamma_series").values.copy()
    book = anywhere.load(pricing.run(None, Options("robust", loss="squared")).workbook())
    assert book.filled("premiums") == approx(core.robust_portfolio(claims).premium)
    claims[0, 0] = 30
    book.put("claims", [[30]])
    live = core.robust_portfolio(claims).premium
    assert book.filled("premiums") == approx(live.tolist() * book.has_addin)


@pytest.mark.parametrize(("change", "still_holds"), [(1e-8, True), (1e-4, False)])
def test_a_stored_result_allows_for_how_fits_differ_between_machines(
    without_addin, change, still_holds
):
    book = without_addin.load(pricing.run(None, Options("robust")).workbook())
    book.put("given_class", [[book.text(name) * (1 + change)] for name in _BOUNDS])
    book.set(prior_source="given")
    assert bool(book.filled("Sensitivity!E9:E21")) == still_holds

    book.load(template("third_party"))
    book.put("typed_parameters", [[x * (1 + change)] for x in book.filled("Fit!E20:E25")])
    book.set(parameters="typed")
    assert bool(book.filled("scale_relativities")) == still_holds


def test_one_cell_chooses_the_method_that_is_loaded(anywhere):
    book, cars = anywhere.load(template("car_groups")), core.datasets.load("car_groups")
    book.set(loaded_method="Scaled", fixed_expense=10)
    assert book.filled("gross_premiums") == approx(
        10 + core.scaled_credibility(cars.values, cars.weights).premium
    )
    assert "load the method Scaled" in book.text("status")
    book.set(claims=900)
    assert bool(book.filled("gross_premiums")) == book.has_addin
    book.set(loaded_method="Robust")  # these claims have zeros
    assert (book.filled("gross_premiums"), "no premium for some" in book.text("status")) == (
        [],
        True,
    )
