"""The tariff with credibility, against its definition and against known true rates."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

from premium_core import InputError, tariff_fit
from premium_core.tariff import holdout, rating
from premium_core.tariff.factors import Factor
from premium_core.tariff.model import Model
from premium_core.tariff.validation import cross_validate


def book(seed, size=1500, power=1.0):
    """Ages have a smooth effect, zones and towns random ones, and colours none."""
    random = np.random.default_rng(seed)
    codes = {
        name: random.integers(n, size=size)
        for name, n in {"age": 8, "zone": 6, "colour": 5, "town": 30}.items()
    }
    effects = {
        "age": -0.12 * np.arange(8),
        "zone": random.normal(0, 0.25, 6),
        "colour": np.zeros(5),
        "town": random.normal(0, 0.2, 30),
    }
    rate = 0.35 * np.exp(sum(effects[name][codes[name]] for name in codes))
    weight = np.minimum(random.uniform(0.05, 1.5, size), 1)
    claims = random.poisson(rate * weight)
    claims = claims if power == 1 else random.gamma(2 * claims + (power == 2), 0.5)
    rows = pd.DataFrame(
        {
            name: code if name == "age" else [f"{name}{k}" for k in code]
            for name, code in codes.items()
        }
    )
    return rows, claims / weight, weight, rate, effects


def credible(rows, values, weights, factors=("age", "zone", "colour"), **options):
    return tariff_fit(values, weights, rows[list(factors)], fit="credibility", **options)


def of(fit, factor, column="relativity"):
    return getattr(fit, column)[np.array(fit.factor) == factor]


def design(rows):
    """The base; the steps of age; then zones, their cells with the age, and towns."""
    cells = rows.age.astype(str) + rows.zone
    parts = [
        np.ones((len(rows), 1)),
        rows.age.to_numpy()[:, None] > np.arange(7),
        *map(pd.get_dummies, (rows.zone, cells, rows.town)),
    ]
    return np.hstack(parts).astype(float), np.repeat(
        np.arange(5), [part.shape[1] for part in parts]
    )


@pytest.mark.parametrize("falling", [(), ["age"]])
@pytest.mark.parametrize("power", [1, 1.5, 2])
def test_with_given_variances_it_is_the_optimum_of_its_definition(power, falling):
    rows, x, w, _, _ = book(1, 700, power)
    variances = {"age": 0.03, "zone": 0.05, "age:zone": 0.01, "town": 0.04}
    fit = credible(
        rows,
        x,
        w,
        ["age", "zone"],
        power=power,
        groups=rows.town,
        interactions=[("age", "zone")],
        variances=variances,
        falling=falling,
    )
    matrix, term = design(rows)
    penalty = fit.dispersion / np.array([np.inf, *variances.values()])[term]

    def loss(b):
        mean = np.exp(matrix @ b)
        slope = matrix.T @ (w * (mean - x) * mean ** (1 - power)) + penalty * b
        return (holdout.deviances(x, w, mean, power).sum() + penalty @ b**2) / 2, slope

    bounds = [(None, 0 if falling and k == 1 else None) for k in term]
    best = optimize.minimize(
        loss, np.zeros(len(term)), jac=True, bounds=bounds, options={"ftol": 1e-16, "gtol": 1e-10}
    ).x
    mean = np.exp(matrix @ best)
    assert fit.premium(rows) == approx(mean * (w @ x) / (w @ mean), rel=1e-5)


def test_its_variances_credibilities_and_dispersion_solve_their_equations():
    rows, x, w, _, _ = book(2, 4000)
    fit = credible(rows, x, w, ["age", "zone"], groups=rows.town)
    matrix, term = design(rows)
    matrix, term, mean = matrix[:, term != 3], term[term != 3], fit.premium(rows)
    variances = np.array(
        [np.inf, fit.variances["age"], fit.variances["zone"], 0, fit.variances["town"]]
    )[term]
    information = matrix.T * (w * mean / fit.dispersion) @ matrix
    covariance = np.linalg.inv(information + np.diag(1 / variances))
    b = covariance @ matrix.T @ (w * mean * np.log(mean) + w * (x - mean)) / fit.dispersion
    degrees = 1 - covariance.diagonal() / variances
    for k, name in ((1, "age"), (2, "zone"), (4, "town")):
        assert (b[term == k] ** 2).sum() / degrees[term == k].sum() == approx(
            fit.variances[name], rel=1e-6
        )
    v = w * mean
    assert fit.dispersion == approx(
        np.average(v * (x / mean - 1) ** 2, weights=v) * 4000 / (4000 - degrees.sum())
    )
    assert sorted(of(fit, "town", "z")) == approx(sorted(degrees[term == 4]))
    base, other = int(fit.base_levels["zone"][-1]), (int(fit.base_levels["zone"][-1]) + 1) % 6
    contrast = np.zeros(len(term))
    contrast[np.flatnonzero(term == 2)[[other, base]]] = 1, -1
    assert of(fit, "zone", "credibility")[other] == approx(
        1 - contrast @ covariance @ contrast / (2 * fit.variances["zone"])
    )


@pytest.mark.parametrize("power", [1, 2])
def test_with_huge_variances_it_is_the_plain_fit(power):
    rows, x, w, _, _ = book(3, power=power)
    fit = credible(rows, x, w, power=power, variances=dict.fromkeys(("age", "zone", "colour"), 1e6))
    plain = tariff_fit(x, w, rows[["age", "zone", "colour"]], power=power)
    assert fit.relativity[1:] == approx(plain.relativity[1:], rel=1e-6)
    assert np.nanmin(fit.credibility) == approx(1)


def test_on_small_books_it_beats_a_flat_rate_and_its_limits_cover():
    errors, covered = [], []
    for seed in range(60):
        rows, x, w, rate, effects = book(seed, 600)
        fit, plain = credible(rows, x, w), tariff_fit(x, w, rows[["age", "zone", "colour"]])
        premiums = fit.premium(rows), plain.premium(rows), np.average(x, weights=w)
        errors.append([np.mean((premium - rate) ** 2) for premium in premiums])
        for name in ("age", "zone", "colour"):
            truth = np.exp(effects[name] - effects[name][int(str(fit.base_levels[name])[-1])])
            lower, upper = of(fit, name, "lower"), of(fit, name, "upper")
            covered += ((lower <= truth) & (truth <= upper))[~np.isnan(lower)].tolist()
    with_credibility, plain, flat = np.mean(errors, axis=0)
    assert with_credibility < 0.85 * min(flat, plain)
    assert 0.9 <= np.mean(covered) < 0.995


def test_one_very_short_policy_with_a_claim_changes_little():
    rows, x, w, _, _ = book(4, 4000)
    before = credible(rows, x, w)
    after = credible(pd.concat([rows, rows[:1]]), np.append(x, 365), np.append(w, 1 / 365))
    assert after.relativity == approx(before.relativity, rel=0.02)
    assert after.dispersion == approx(before.dispersion, rel=0.02)


def test_a_factor_that_is_only_noise_is_flat_and_says_so():
    rows, x, w, _, _ = book(5)
    twice = pd.concat([rows.assign(colour="red"), rows.assign(colour="blue")])
    fit = credible(twice, np.tile(x, 2), np.tile(w, 2))
    assert (of(fit, "colour").tolist(), fit.variances["colour"]) == ([1, 1], 0)
    assert 'The levels of "colour" differ no more than by chance' in fit.note
    assert np.nanmax(of(fit, "colour", "upper")) > 1.05


def test_claim_free_levels_and_factors_that_say_the_same_need_no_special_case():
    rows, x, w, _, _ = book(6, 3000)
    x = x * (rows.zone != "zone0").to_numpy()
    alone, twice = credible(rows, x, w), credible(rows.assign(colour=rows.zone), x, w)
    assert 0 < of(alone, "zone")[0] < of(alone, "zone")[1:].min()
    assert twice.premium(rows.assign(colour=rows.zone)) == approx(
        credible(rows, x, w, ["age", "zone"]).premium(rows), rel=1e-5
    )


def test_numbers_get_narrow_bands_that_run_smoothly_unless_they_are_codes():
    random = np.random.default_rng(7)
    ages = {"age": random.integers(18, 90, 20_000)}
    counts = random.poisson(0.4 * 0.98 ** ages["age"])
    smooth, codes = (
        tariff_fit(counts, None, ages, fit="credibility", bands=bands)
        for bands in ({}, {"age": []})
    )
    assert (len(smooth.level), len(codes.level)) == (41, 73)
    assert (
        np.abs(np.diff(np.log(smooth.relativity[1:]))).mean()
        < np.abs(np.diff(np.log(codes.relativity[1:]))).mean() / 2
    )


def test_a_plain_rising_factor_pools_the_levels_that_would_fall():
    fit = tariff_fit(
        [1, 3, 2, 0, 6],
        [10, 10, 30, 10, 10],
        {"size": [1, 2, 3, 4, 5]},
        rising=["size"],
        base_levels={"size": 1},
    )
    assert fit.relativity == approx([1, 1, 1.8, 1.8, 1.8, 6])


def test_a_plain_interaction_gives_each_cell_its_own_mean_even_with_cells_missing():
    cells = pd.DataFrame(list(itertools.product("abc", "xyz")), columns=["A", "B"]).drop(
        index=[1, 8]
    )
    values, weights = np.arange(2.0, 9) ** 2, [90, 5, 9, 8, 7, 6, 5]
    fit = tariff_fit(values, weights, cells, interactions=[("A", "B")])
    assert fit.premium(cells) == approx(values)
    assert (fit.level[7:10], fit.relativity[7:9].tolist()) == (["a:x", "a:y", "a:z"], [1, 1])


@pytest.mark.parametrize("fit", ["glm", "credibility"])
def test_a_held_relativity_stays_and_the_rest_is_fitted_around_it(fit):
    rows, x, w, _, _ = book(8)
    found = tariff_fit(
        x,
        w,
        rows[["age", "zone"]],
        fit=fit,
        base_levels={"zone": "zone1"},
        fixed={"zone": {"zone0": 2.5}},
    )
    assert of(found, "zone")[:2] == approx([2.5, 1])
    assert w @ found.premium(rows) == approx(w @ x)


def policies_of(rows, counts, weights, **model):
    factors = [Factor.of(name, rows[name]) for name in ("age", "zone", "colour")]
    return rating.Policies(factors, None, weights, counts, None, model=Model(**model))


def test_the_interaction_that_is_there_is_named_first_and_none_otherwise():
    rows, x, w, rate, _ = book(9, 30_000)
    crossed = rate * np.where((rows.zone < "zone2") & (rows.colour < "colour2"), 1.8, 1)
    for counts, expected in (
        (x * w, []),
        (np.random.default_rng(0).poisson(crossed * w) * 1.0, [("zone", "colour")]),
    ):
        policies = policies_of(rows, counts, w, fit="credibility")
        assert rating.promising_interactions(policies, rating.fit_parts(policies))[:1] == expected


def test_five_fold_scores_are_those_of_five_refits():
    rows, x, w, _, _ = book(10, 3000)
    found, fold = cross_validate(policies_of(rows, x * w, w)), holdout.shuffled(3000) % 5
    predicted = np.empty((3, 3000))
    for held in (fold == k for k in range(5)):
        fits = (
            tariff_fit(x[~held], w[~held], rows[~held].iloc[:, :3], fit=fit)
            for fit in ("glm", "credibility")
        )
        predicted[:2, held], predicted[2, held] = (
            [fit.premium(rows[held]) for fit in fits],
            np.average(x[~held], weights=w[~held]),
        )
    plain, better, flat = (holdout.deviances(x, w, one, 1) for one in predicted)
    scores = found.scores["Frequency"]
    assert [scores[fit].explained.percent for fit in scores] == approx(
        [100 * (1 - d.sum() / flat.sum()) for d in (plain, better)], abs=0.01
    )
    assert found.leads["credibility"] == approx(
        (
            100 * (better - plain).sum() / flat.sum(),
            100 * (plain - better).std() * 3000**0.5 / flat.sum(),
        ),
        abs=0.01,
    )
    assert found.contributions["age"].percent > 0.5 > found.contributions["colour"].percent


def test_counts_in_place_of_frequencies_get_a_caution():
    rows, x, w, _, _ = book(11)
    assert "divide them by the weights" in credible(rows, (x * w).round(), w).note
    assert "divide" not in credible(rows, x, w).note + credible(rows, (x * w).round(), None).note


def test_one_row_for_each_level_is_taken_as_poisson_counts():
    fit = tariff_fit([0.1, 0.3, 0.2], [400, 200, 5], {"a": list("xyz")}, fit="credibility")
    assert (fit.dispersion, "Poisson" in fit.note) == (approx(1), True)
    assert fit.credibility[2] > fit.credibility[3] > 0


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"rising": ["age"], "falling": ["age"]}, "both rising and falling"),
        ({"rising": ["weight"]}, '"weight" is not a factor'),
        ({"interactions": [("age", "age")]}, "must join two of the factors"),
        ({"interactions": [("age", "zone"), ("zone", "age")]}, "twice"),
        ({"base_levels": {"zone": "moon"}}, 'must name a level of "zone"'),
        ({"fixed": {"zone": {"zone0": 0}}}, "must be above 0"),
    ],
)
def test_refusals(options, reason):
    with pytest.raises(InputError, match=reason):
        credible(*book(0, 200)[:3], **options)


@pytest.mark.parametrize("fit", ["glm", "credibility"])
def test_a_fit_to_some_rows_is_blind_to_the_claims_of_the_others(fit):
    rows, x, w, _, _ = book(11)
    counts, is_fitted = (x * w).round(), np.arange(len(x)) % 5 > 0
    amounts = counts * np.random.default_rng(0).gamma(2, 50, len(x))
    whole = replace(policies_of(rows, counts, w, fit=fit), amounts=amounts)
    found = rating.product(rating.fit_parts(whole, is_fitted))
    assert found == approx(rating.product(rating.fit_parts(whole.at(np.flatnonzero(is_fitted)))))


def test_the_base_premiums_limits_allow_for_the_doubt_about_tau():
    """Colours do nothing, so their τ is near 0. Taken as known, it gives the pooled error."""
    rows, x, w, _, _ = book(4)
    fit = credible(rows, x, w, ["colour"])
    known = credible(
        rows, x, w, ["colour"], variances={"colour": max(fit.variances["colour"], 1e-10)}
    )
    doubt = np.nan_to_num(
        of(fit, "colour", "standard_error") ** 2 - of(known, "colour", "standard_error") ** 2
    )
    shared = np.average(np.sqrt(doubt), weights=of(fit, "colour", "weight"))
    assert fit.standard_error[0] == approx(np.hypot(known.standard_error[0], shared), rel=1e-4)
    assert fit.standard_error[0] > 1.1 * known.standard_error[0]


def test_a_severity_with_a_few_huge_claims_in_small_groups_converges():
    random = np.random.default_rng(2)
    rows = np.arange(2000).repeat(6)  # as in a resampled book
    claims, towns = random.lognormal(0, 1.6, 2000)[rows], random.zipf(1.3, 2000).clip(0, 300)[rows]
    fit = tariff_fit(claims, None, {"a": rows % 3}, power=2, groups=towns, fit="credibility")
    assert fit.premium({"a": rows % 3, "Group": towns}).sum() == approx(claims.sum())
