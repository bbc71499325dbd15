"""The templates' own formulas against the core, on other data and settings, in each engine."""

import functools
import itertools
import re

import numpy as np
import pytest
from scipy import stats

import premium_core as core
from premium_addin.sheets import templates
from premium_core.amounts.bayes import PRINCIPLES
from premium_core.amounts.ebayes import ebayes_table
from tests.sheets.reading import named, stored

template = functools.cache(templates.build)
approx = functools.partial(pytest.approx, rel=1e-9)


def test_credibility(anywhere):
    random, book = np.random.default_rng(0), anywhere.load(template("car_groups"))
    x, w = random.gamma(9, random.uniform(1, 3, (25, 1)), (25, 14)), random.uniform(1, 9, (25, 14))
    w[0, 0] = w[7] = 0
    book.put("groups", [[f"={k}"] for k in range(25)])
    book.put("claims", x.tolist())
    book.put("exposure", w.tolist())
    for settings in (
        {"collective": "credibility", "within": None, "between": None},
        {"collective": "exposure", "within": "poisson", "between": None},
        {"collective": 20, "within": 300, "between": 7},
        {"collective": "credibility", "within": 1e9, "between": None},
        {"collective": "credibility", "within": 0, "between": None},
    ):
        book.set(**settings)
        fit = core.buhlmann_straub(x, w, **settings)
        assert book.filled("premiums") == approx(fit.premium)
        assert book.filled("Premiums!P5:P34") == approx(fit.rmse)
        book.assert_checked_by("BS_CREDIBILITY")
    assert book.text("p_value") == pytest.approx(core.homogeneity_test(x, w).p_value, abs=1e-12)
    assert book.text("Published!D7") == pytest.approx(439.83, abs=0.005)  # from its own data

    book.enter("Claims!C5", "=1/0", False)  # a ratio without exposure
    assert book.filled("premiums") == approx(fit.premium)
    assert list(book.errors()) == [("Claims", 5, 3)]


def test_the_critical_f_leaves_5_percent_above_it():
    groups, periods = core.datasets.load("car_groups").values.shape
    (critical,) = named(template("car_groups"), "critical_F")
    assert stats.f.sf(critical, groups - 1, groups * (periods - 1)) == pytest.approx(0.05)


def test_the_standard_deviations_are_those_of_the_variances_in_use(without_addin):
    book = without_addin.load(template("car_groups"))
    book.set(within=900, between=49)
    shown = dict(book.get("Model!B11:C20"))
    assert shown["Within standard deviation"] == approx(30)
    assert shown["Between standard deviation"] == approx(7)


def test_a_negative_claim_is_refused_only_under_the_poisson_variance(without_addin):
    book = without_addin.load(template("car_groups"))
    book.set(claims=-1)
    assert book.filled("premiums")
    book.set(within="poisson")
    assert book.filled("premiums") == []
    assert "must not be negative for Poisson counts" in book.text("status")


def test_robust_premiums(anywhere):
    random, book = np.random.default_rng(1), anywhere.load(template("robust_pricing"))
    claims = random.gamma(3, 20 / random.gamma(5, size=(12, 1)), (12, 18))
    claims[:4, 1:] = np.nan  # with one claim, the worst undercharge is inside a wide class
    book.put("claims", np.where(np.isnan(claims), "", claims.astype(object)).tolist())
    classes = [
        (2, 6, 1, 9),
        (0.1, 400, 0.5, 9e4),
        (2, 2, 1, 90),
        (1, 1.5, 4, 4),
        (1, 30, 4, 4),
        (3, 3.4, 1, 1.5),
    ]
    for bounds, method in itertools.product(classes, ("prgm", "cgm", "ms", "ls")):
        book.put("given_class", [[bound] for bound in bounds])
        book.set(criterion=method)
        if method == "ms" and bounds[0] < bounds[1] and bounds[2] < bounds[3]:
            assert (book.filled("premiums"), "ms is not defined" in book.text("status")) == (
                [],
                True,
            )
        else:
            expected = core.robust_premium(claims, 3, core.PriorClass(*bounds), method)
            assert book.filled("premiums") == approx(expected), (bounds, method)
    book.set(prior_source="belief", claim_shape=2.5, belief_mean=30, belief_cv=0.4)
    alpha, beta = vars(core.prior_from_belief(30, 0.4, 2.5)).values()
    for principle in PRINCIPLES.words:
        book.set(principle=principle)
        assert book.filled("premiums") == approx(
            core.bayes_premium(claims, 2.5, alpha, beta, principle)
        )
    book.assert_checked_by("ROBUST_PREMIUM")

    book.set(prior_source="given", principle="net", loss="squared")
    assert (book.filled("premiums"), "prgm only" in book.text("status")) == ([], True)
    book.set(criterion="prgm")
    expected = core.robust_premium(claims, 2.5, core.PriorClass(*classes[-1]), loss="squared")
    assert book.filled("premiums") == approx(expected)
    book.assert_checked_by("ROBUST_PREMIUM")


def test_the_balance_is_checked(without_addin):
    book, cars = without_addin.load(template("car_groups")), core.datasets.load("car_groups")
    assert (book.text("balance"), book.text("status")) == (approx(1), "")
    book.set(collective=900)
    fit = core.buhlmann_straub(cars.values, cars.weights, collective=900)
    paid = fit.premium @ fit.weight / (fit.mean @ fit.weight)
    assert f"would have paid {paid:.1%} of past claims" in book.text("status")


def test_the_papers_loss_is_explained_calmly_but_a_prior_that_misses_is_a_warning(without_addin):
    book = without_addin.load(template("robust_pricing"))
    claims = core.datasets.load("gamma_series").values
    papers, squared = (
        core.robust_premium(claims, 3, core.PriorClass(1, 3, 1, 1), loss=loss).mean()
        / claims.mean()
        for loss in ("scale-invariant", "squared")
    )
    assert book.text("status") == ""
    assert re.findall(r"[\d.]+%", book.text("Premiums!B2")) == [f"{papers:.1%}", f"{squared:.1%}"]
    book.put("given_class", [[20], [30]])
    assert "of past claims: see the prior" in book.text("status")


def test_ebayes_premiums(anywhere):
    random, book = np.random.default_rng(6), anywhere.load(template("accident_claims"))
    assert "trend by +20.8%" in book.text("status")
    first = core.datasets.load("accident_claims").values[0]
    claims = random.exponential(900, 35)
    claims[4] = np.nan
    book.put("Claims!E6", [["" if np.isnan(x) else x] for x in claims])
    for hyperprior, trend in (("uniform", None), (3, 0.07)):
        book.set(risk=2, hyperprior=hyperprior, bound_c=40, claims_trend=trend)
        assert book.text("premium") == approx(core.ebayes_premium(claims, 40, hyperprior))
        restated = core.trend_claims([np.append(first, [np.nan] * 20), claims], trend)[1]
        assert book.text("trended_premium") == approx(core.ebayes_premium(restated, 40, hyperprior))
    assert book.filled("Premiums!E14:E17") == approx(
        [core.ebayes_emse(x, 40, 3) for x in (first, claims)]
    )
    table = np.transpose(list(ebayes_table(claims, book.filled("bounds")).values()))
    assert book.filled("Sensitivity!B5:H11") == approx(table.ravel())
    book.assert_checked_by("EBAYES_PREMIUM")
    assert "trend by" not in book.text("status")


def test_the_histogram_shows_the_claims_density():
    claims = core.datasets.load("accident_claims").values[0]
    cells = stored(template("accident_claims"))
    chart = {key[1:]: cell for key, cell in cells.items() if key[0] == "Chart data"}
    top, left = next(place for place, cell in chart.items() if cell == "Observed")
    density, _ = np.histogram(claims, 6, (0, claims.max()), density=True)
    assert [chart[top + k, left] for k in range(1, 7)] == approx(density, rel=1e-5)


def test_the_q_q_plot_pairs_each_claim_with_its_exponential_quantile():
    claims = np.sort(core.datasets.load("accident_claims").values[0])
    cells = stored(template("accident_claims"))
    chart = {key[1:]: cell for key, cell in cells.items() if key[0] == "Chart data"}
    top, left = next(place for place, cell in chart.items() if cell == "Expected")
    rows = [row for row, column in chart if column == left and row > top]
    points = sorted({(chart[row, left], chart[row, left + 1]) for row in rows})
    shares = (np.arange(len(claims)) + 0.5) / len(claims)
    quantiles = stats.expon.ppf(shares, scale=claims.mean())
    assert np.array(points) == approx(np.column_stack([quantiles, claims]))


@pytest.mark.parametrize("typed", [(0.8, 6, 0.07, 0.03), (3, 20, 0, 0.2), (1e8, 1e9, 0.1, 0)])
def test_relativities(anywhere, typed):
    book = anywhere.load(template("third_party"))
    book.put("typed_parameters", [[x] for x in (*typed, 1.5, 9)])
    book.put("table_years", [[0], [0.5], [30]])
    book.set(parameters="typed", linex=-1.2, base_premium=50)
    years, claims = np.array([[0.5], [30], [3], [4], [5], [7], [10]]), np.arange(5)
    inflated, plain = core.InflatedModel(*typed), core.InflatedModel(1.5, 9)
    tables = {
        "C11:G17": (inflated, 0),
        "C22:G28": (inflated, -1.2),
        "C33:G39": (plain, 0),
        "K33:O39": (plain, -1.2),
    }
    for estimator, basis in itertools.product(
        ("credibility", "bayes"), ("relative", "frequency", "balanced")
    ):
        book.set(estimator=estimator, basis=basis)
        for cells, (model, linex) in tables.items():
            expected = core.relative_premium(claims, years, model, linex, estimator, basis)
            assert book.filled(f"Relativities!{cells}") == approx(expected.ravel()), (
                cells,
                estimator,
                basis,
            )
        new = core.relative_premium(0, 0, inflated, 0, estimator, basis)
        assert book.get("premiums")[0] == [approx(50 * new), "", "", "", ""]
    book.assert_checked_by("RELATIVE_PREMIUM")
    book.set(linex=-typed[1])
    assert (book.filled("Relativities!C21:G28"), "LINEX parameter must" in book.text("status")) == (
        [],
        True,
    )


def test_typed_omegas_must_add_up_to_under_1(without_addin):
    book = without_addin.load(template("third_party"))
    book.put("typed_parameters", [[x] for x in (3, 20, 0.5, 0.5, 1.5, 9)])
    book.set(parameters="typed")
    assert (book.filled("premiums"), book.errors()) == ([], {})
    assert "the omegas must add up to under 1" in book.text("status")


@pytest.mark.parametrize("name", ["car_groups", "robust_pricing", "accident_claims", "third_party"])
def test_loadings_and_the_change_from_current_premiums(without_addin, name):
    book = without_addin.load(template(name))
    advised = {"robust_pricing": "squared_premiums", "accident_claims": "trended_premiums"}
    pure = np.array(book.filled(advised.get(name, "premiums")))
    assert book.filled("gross_premiums") == approx(pure)
    book.set(fixed_expense=12, commission=0.15, profit=0.05, current_premiums=77)
    gross = (pure + 12) / 0.8
    assert book.filled("gross_premiums") == approx(gross)
    assert any(
        cell == approx(gross[0] / 77 - 1) for row in book.sheets()["Premiums"] for cell in row
    )
    book.set(profit=0.9)
    assert (book.filled("gross_premiums"), "under 100%" in book.text("status")) == ([], True)


def test_loadings_of_exactly_100_percent_are_refused(without_addin):
    book = without_addin.load(template("car_groups"))
    book.set(commission=0.75, profit=0.25)
    assert (book.filled("gross_premiums"), book.errors()) == ([], {})
    assert "under 100%" in book.text("status")


def test_the_premium_reads_as_the_formula_does(in_bare_calc):
    book = in_bare_calc.load(template("car_groups"))
    assert book.get("Premiums!E4:G4") == [["Own mean", "Z", "Premium"]]
    collective = 'IF(collective="manual",INDEX(manual_rates,$B5),collective_mean)'
    assert book.formula("premiums") == f'=IF($F5="","",$F5*$E5+(1-$F5)*{collective})'


def test_a_group_is_inserted(in_bare_calc):
    book, cars = in_bare_calc.load(template("car_groups")), core.datasets.load("car_groups")
    book.insert_row("claims", 2)
    assert "same rows and columns on Claims and Exposure" in book.text("status")
    book.insert_row("exposure", 2, True)
    book.put("Claims!B7", [["New", 700, 800]])
    book.clear("Exposure!C7:R7")
    book.put("Exposure!C7", [[30, 40]])
    x, w = (np.insert(table, 2, 0, axis=0) for table in (cars.values, cars.weights))
    x[2, :2], w[2, :2] = (700, 800), (30, 40)
    assert book.filled("premiums") == approx(core.buhlmann_straub(x, w).premium)

    # The last row of data now lies past the rows of results, until those are filled down too.
    book.put("Claims!B35", [["Last", 90]])
    book.put("Exposure!C35", [[5]])
    assert (book.filled("premiums"), "fill its formulas down" in book.text("status")) == ([], True)
    book.insert_row("premiums", 5, True)
    book.insert_row("Workings!B5", 5, True)
    x, w = np.vstack([x, np.eye(10)[0] * 90]), np.vstack([w, np.eye(10)[0] * 5])
    assert book.filled("premiums") == approx(core.buhlmann_straub(x, w).premium)
    assert book.errors() == {}


@pytest.mark.parametrize(
    ("name", "cell", "value", "said"),
    [
        ("car_groups", "Exposure!D7", "44", "Exposure!D7 is not a number"),
        ("car_groups", "Claims!E5", "n/a", "Claims!E5 is not a number"),
        ("car_groups", "Exposure!L13", -1, "Exposure!L13 is negative"),
        ("car_groups", "Claims!M6", 250, "Exposure!M6 is blank, but has claims"),
        ("car_groups", "Exposure!M6", 20, "Claims!M6 is blank, but has a weight"),
        ("car_groups", "Claims!B6", None, "Exposure!C6 is in a row without a group"),
        ("car_groups", "Claims!C5", "=1/0", "Claims!C5 is not a number"),
        ("car_groups", "Exposure!C5", "=1/0", "Exposure!C5 is not a number"),
        ("car_groups", "between", -4, "Model!C8 must be a number, 0 or more"),
        ("car_groups", "collective", "mean", "Model!C5 must be one of"),
        ("robust_pricing", "Claims!F6", "7", "Claims!F6 is not a number"),
        ("robust_pricing", "Claims!D5", -2, "Claims!D5 is negative"),
        ("robust_pricing", "Prior!C11", 9, "no lowest above its highest"),
        ("robust_pricing", "risk", 99, "Premiums!K2 must be"),
        ("accident_claims", "Claims!D9", "۳۰", "Claims!D9 is not a number"),
        ("accident_claims", "bound_c", 0, "Premiums!D7 must be a number above 0"),
        ("third_party", "Counts!D11", "many", "Counts!D11 is not a number"),
        ("third_party", "Counts!C12", -3, "Counts!C12 is negative"),
        ("third_party", "Counts!C16", 3, "Counts!C16 is in a row without"),
        ("third_party", "table_years", -1, "Relativities!B10 is negative"),
    ],
)
def test_bad_input_blanks_the_premiums_and_is_named(anywhere, name, cell, value, said):
    book = anywhere.load(template(name))
    book.enter(cell, value, False) if value == "=1/0" else book.set(**{cell: value})
    assert book.text("status").startswith("No premiums.")
    assert said in book.text("status")
    assert book.filled("premiums") == book.filled("gross_premiums") == []
    assert len(book.errors()) == (value == "=1/0")
