"""The automatic fit: its bands, its interactions, its map, and the fewer bands it proposes."""

import itertools

import numpy as np
import pytest
from pytest import approx

import premium_core as core
from premium_core.tariff import filing, terms, validation
from premium_core.tariff.bands import band_labels, tapered_cuts
from premium_core.tariff.factors import Factor, with_bands
from premium_core.tariff.model import Model
from premium_core.tariff.places import Places, on_globe
from premium_core.tariff.rating import Policies, fit_parts, product

SIZE = 30_000


def book(young_men=1.0, seed=0):
    """Policies whose young men claim more than their age and sex explain, and the true frequency."""
    random = np.random.default_rng(seed)
    columns = {
        "age": random.integers(18, 80, SIZE).astype(float),
        "sex": random.choice(["f", "m"], SIZE),
        "fuel": random.choice(["diesel", "gas", "petrol"], SIZE),
    }
    youth = np.exp(-(columns["age"] - 18) / 12)
    truth = 0.2 * np.exp(
        0.5 * youth + 0.2 * (columns["fuel"] == "gas") + young_men * youth * (columns["sex"] == "m")
    )
    return columns, random.poisson(truth).astype(float), truth


def policies_of(columns, counts, group=None, **model):
    ones = np.ones(SIZE)
    factors = [with_bands(Factor.of(k, x), None, ones, "auto")[0] for k, x in columns.items()]
    amounts = np.random.default_rng(1).gamma(2 * counts, 500 * (1 + (columns["sex"] == "m")))
    return Policies(factors, group, ones, counts, amounts, model=Model("auto", **model))


def found(policies):
    return policies.as_fitted(fit_parts(policies)).model.found


def test_it_finds_the_interaction_and_comes_closer_to_the_truth():
    columns, counts, truth = book()
    auto, plain = (
        core.tariff_fit(counts, None, columns, fit=fit) for fit in ("auto", "credibility")
    )
    assert [name for name in auto.base_levels if ":" in name] == ["age:sex"]
    errors = [np.log(fit.premium(columns) / truth).std() for fit in (auto, plain)]
    assert errors[0] < 0.6 * errors[1]
    assert auto.premium(columns).sum() == approx(counts.sum())


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_none_where_there_is_none(seed):
    assert found(policies_of(*book(0, seed)[:2])) == []


@pytest.mark.parametrize(
    "rule", [{"fixed": {"sex": {"m": 1.0}}}, {"falling": ["age"]}, {"rising": ["sex"]}]
)
def test_it_never_crosses_a_held_rising_or_falling_factor(rule):
    assert found(policies_of(*book()[:2], **rule)) == []


def test_a_hold_is_met_by_the_product_of_both_parts():
    policies = policies_of(*book()[:2], fixed={"fuel": {"gas": 1.5}})
    fits = fit_parts(policies)
    assert product(fits)[fits["Frequency"].level.index("gas")] == approx(1.5)
    assert policies.as_fitted(fits).model.found == [("age", "sex")]


def test_the_fit_solves_its_penalised_equations_and_leaves_the_severity_plain():
    columns, counts, _ = book()
    group = Factor.of("town", np.arange(SIZE) % 30)
    policies = policies_of(columns, counts * (1 + (group.codes < 5)), group)
    fits = fit_parts(policies)
    policies, frequency, severity = policies.as_fitted(fits), *fits.values()
    spans = policies.rows_of_factors()
    assert (severity.relativity[spans["age:sex"].start :] == 1).all()
    assert severity.relativity[severity.level.index("m")] / severity.relativity[
        severity.level.index("f")
    ] == approx(2, rel=0.05)
    scores = (policies.counts - policies.spread(frequency.relativity)) / frequency.dispersion
    effects = np.log(frequency.relativity[spans["town"]])
    assert group.sums(scores) == approx(effects / frequency.variances["town"], abs=0.05)
    assert policies.spread(product(fits)).sum() == approx(policies.amounts.sum())


def test_an_interactions_basis_is_the_kronecker_product_of_centred_bases():
    weights, none = np.array([1.0, 3, 2, 2]), np.zeros(0, int)
    steps = terms.directions(Factor("a", [1, 2, 3, 4], none), weights, is_ordered=True)
    words = terms.directions(Factor("b", list("wxyz"), none), weights, is_ordered=False)
    a, b = (x - weights / 8 @ x for x in (np.tri(4)[:, 1:], np.eye(4)))
    basis = terms.smooth_basis(steps, words)
    assert basis @ basis.T == approx(np.kron(a @ a.T, b @ b.T))


def test_each_fold_looks_for_its_own_interactions(monkeypatch):
    policies, searched = policies_of(*book()[:2], found=[("sex", "fuel")]), []

    def recording(policies, *rest):
        fits = fit_parts(policies, *rest)
        searched.append((policies.model.fit, policies.as_fitted(fits).model.found))
        return fits

    monkeypatch.setattr(validation, "fit_parts", recording)
    scores = validation.cross_validate(policies)
    assert searched[:5] == [("auto", [("age", "sex")])] * 5
    assert list(scores.scores["Frequency"]) == ["auto", "credibility", "glm"]
    assert scores.leads["credibility"].percent > 0


def test_the_bands_narrow_towards_the_ends_and_a_common_number_takes_one():
    numbers = np.arange(2000.0)
    widths = np.diff([0, *tapered_cuts(numbers, np.ones(2000), 40), 2000])
    assert len(widths) == 40
    assert widths / 2000 == approx(np.diff((1 - np.cos(np.pi * np.arange(41) / 40)) / 2), rel=0.25)
    assert len(tapered_cuts(numbers, np.where(numbers == 1000, 1e6, 1), 40)) >= 38
    assert tapered_cuts(numbers[:30], np.ones(30), 40) == list(numbers[1:30])


def test_the_surface_has_the_stated_covariance():
    latitude, longitude = np.random.default_rng(0).uniform(30, 36, (2, 40))
    points = on_globe(latitude, longitude)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    centring = np.eye(40) - 1 / 40
    surface = Places.on_map(Factor.of("town", range(40)), latitude, longitude).surface
    assert surface @ surface.T == approx(centring @ np.exp(-10 * apart / apart.max()) @ centring)


def test_neighbours_lend_strength_and_a_place_off_the_map_has_only_its_own_effect():
    (columns, _, truth), random = book(0), np.random.default_rng(2)
    latitude, longitude = random.uniform(30, 36, (2, 900))  # more than there are landmarks
    effect = 0.4 * np.sin(latitude) * np.cos(longitude)
    towns = Factor.of("town", np.arange(SIZE) % 900)
    counts = random.poisson(truth * np.exp(effect[towns.codes])).astype(float)
    latitude[0] = np.nan
    places = Places.on_map(towns, latitude, longitude)
    mapped, alone = (
        fit_parts(policies_of(columns, counts, group))["Frequency"] for group in (places, towns)
    )
    errors = [(np.log(fit.relativity[-899:]) - effect[1:]).std() for fit in (mapped, alone)]
    assert errors[0] < 0.6 * errors[1]
    assert not places.surface[0].any()
    assert mapped.z[-900] < 0.1 < 0.4 < np.median(mapped.z[-899:])


def test_the_few_bands_are_the_best_by_brute_force():
    random = np.random.default_rng(3)
    logs, weights = (
        np.repeat([0.9, 0.5, 0.0, 0.3], 3) + random.normal(0, 0.05, 12),
        random.uniform(1, 9, 12),
    )
    factor = Factor("age", band_labels(np.arange(1.0, 12)), np.arange(12))
    policies = Policies([factor], None, weights / np.exp(logs), np.ones(12), None)
    (proposal,) = filing.few_bands(policies, np.exp([0, *logs])).values()

    def loss(cuts):
        parts = zip(np.split(logs, cuts), np.split(weights, cuts), strict=True)
        return sum(w @ (x - np.average(x, weights=w)) ** 2 for x, w in parts)

    best = [min(itertools.combinations(range(1, 12), k), key=loss) for k in range(6)]
    cuts = next(cuts for cuts in best if loss(cuts) <= 0.05 * loss(()))
    assert (proposal.cuts, proposal.kept) == (list(cuts), approx(1 - loss(cuts) / loss(())))
    merged = proposal.averaged(np.exp(logs), weights)
    assert len(set(merged)) == len(cuts) + 1
    assert policies.exposure @ merged == approx(weights.sum())


def test_a_degree_east_is_half_as_long_at_sixty_north():
    here, east, north = on_globe(np.array([60.0, 60, 61]), np.array([40.0, 41, 40]))
    assert np.linalg.norm(here - east) / np.linalg.norm(here - north) == approx(0.5, rel=1e-4)
