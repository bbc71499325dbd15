import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from premium_core import InputError, bms_path, bms_rules, bms_scale


@pytest.mark.parametrize(
    ("malus", "published"),
    [
        ("top", [0.547, 1.22, 1.348, 1.507, 1.709, 1.973]),
        (2, [0.624, 1.302, 1.429, 2.077, 2.414, 3.091]),
    ],
)
def test_denuit_et_al_2007_tables_4_3_and_4_5(malus, published):
    scale = bms_scale(bms_rules(6, 1, malus), 0.889, 0.889 / 0.1474)
    assert scale.relativity == approx(published, abs=0.001)


def test_rules():
    assert bms_rules(4, 2, 2).tolist() == [[0, 2, 3], [0, 3, 3], [0, 3, 3], [1, 3, 3]]
    assert bms_rules(3, 1, "Top").tolist() == [[0, 2], [0, 2], [1, 2]]


@pytest.mark.parametrize("mean", [0.003, 0.15, 4])
@pytest.mark.parametrize("shape", [0.01, 0.5, 7, 1e8])
def test_top_scale_has_a_closed_form(shape, mean):
    # A driver is at level 5 - k or below after k claim-free years.
    k = np.arange(5, -1, -1)
    log_free = -np.log1p(k * mean / shape)
    share, risk = (np.diff(np.exp(power * log_free), prepend=0) for power in (shape, shape + 1))
    scale = bms_scale(bms_rules(6, 1, "top"), shape, shape / mean)
    assert scale.share == approx(share, rel=1e-8, abs=0)
    assert scale.relativity == approx(risk / share, rel=1e-8)


def test_a_long_scale_agrees_with_quadrature():
    rules = bms_rules(30, 1, 3)

    def stationary(quantile):
        theta = stats.gamma.ppf(quantile, 1.3, scale=0.2)
        chance = np.append(stats.poisson.pmf(range(10), theta), stats.poisson.sf(9, theta))
        moves = sum(p * np.eye(30)[rules[:, k]] for k, p in enumerate(chance))
        return np.linalg.solve((np.eye(30) - moves + 1).T, np.ones(30))

    assert bms_scale(rules, 1.3, 5).share == approx(
        integrate.quad_vec(stationary, 0, 1)[0], abs=1e-8
    )


def test_shares_agree_with_simulated_drivers():
    random, rules = np.random.default_rng(0), bms_rules(9, 1, 2)
    theta, level = random.gamma(0.8, 1 / 6, 60_000), np.full(60_000, 4)
    for _ in range(150):
        level = rules[level, np.minimum(random.poisson(theta), rules.shape[1] - 1)]
    scale = bms_scale(rules, 0.8, 6)
    assert np.bincount(level) / len(level) == approx(scale.share, abs=0.006)  # 3 standard errors
    line = np.polyfit(level, theta / theta.mean(), 1)
    assert scale.linear_relativity == approx(np.polyval(line, range(9)), rel=0.02)
    assert scale.share @ scale.relativity == approx(1)


def test_a_level_that_drivers_only_leave_has_no_relativity():
    scale = bms_scale([[0, 1], [0, 1], [1, 1]], 1, 5)
    assert scale.share[2] == 0
    assert np.isnan(scale.relativity[2])


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ([[0, 0], [0, 2], [2, 2]], "no single stationary distribution"),
        ([[0, 2], [0, 1]], "row 1 column 2: must be a level from 0 to 1"),
        (np.zeros((201, 2)), "at most 200"),
    ],
)
def test_refusals(rules, reason):
    with pytest.raises(InputError, match=reason):
        bms_scale(rules, 1, 5)


def test_a_negative_linear_relativity_gets_a_note():
    rules = bms_rules(9, 1, 1)
    steep, mild = bms_scale(rules, 5, 2), bms_scale(rules, 2, 20)
    assert (steep.linear_relativity.min() < 0, "negative at level" in steep.note) == (True, True)
    assert mild.note == ""


PROPERTY, BODILY = bms_rules(15, 1, [4, 6, 8]), bms_rules(15, 1, [6, 14, 14])
CHARGED = np.linspace(0.3, 1, 15)


def test_a_malus_for_each_number_of_claims():
    assert bms_rules(4, 1, [1, 9]).tolist() == [[0, 1, 3], [0, 2, 3], [1, 3, 3], [2, 3, 3]]
    with pytest.raises(InputError, match="must not be less than the malus for one claim fewer"):
        bms_rules(9, 1, [4, 2])


def test_two_kinds_of_claim_agree_with_simulated_drivers():
    random, drivers = np.random.default_rng(1), 60_000
    theta, level, paid = random.gamma(2, 1 / 8, drivers), np.full(drivers, 14), []
    for _ in range(120):
        paid.append(CHARGED[level].mean())
        claims = random.poisson(theta)
        bodily = random.binomial(claims, 0.3)
        level = np.maximum(
            PROPERTY[level, np.minimum(claims - bodily, 3)], BODILY[level, np.minimum(bodily, 3)]
        )
    second = {"second_rules": BODILY, "second_share": 0.3}
    scale = bms_scale(PROPERTY, 2, 8, **second)
    assert np.bincount(level) / drivers == approx(scale.share, abs=0.005)
    assert np.bincount(level, theta * 4) / np.bincount(level) == approx(scale.relativity, rel=0.05)
    assert bms_path(PROPERTY, CHARGED, 14, 2, 8, 119, **second).premium == approx(paid, abs=0.004)


def test_a_year_with_one_kind_follows_that_kind_even_below_the_claim_free_level():
    first, second = [[1, 0], [1, 0]], [[1, 1], [1, 1]]
    path = bms_path(first, [0, 1], 1, 1e8, 1e8, 1, second_rules=second, second_share=0.25)
    assert path.premium[1] == approx(1 - (1 - np.exp(-0.75)) * np.exp(-0.25))


@pytest.mark.parametrize(("share", "rules"), [(0, PROPERTY), (1, BODILY)])
def test_a_share_of_none_or_all_leaves_one_kind(share, rules):
    both = bms_scale(PROPERTY, 2, 20, second_rules=BODILY, second_share=share)
    assert both.share == approx(bms_scale(rules, 2, 20).share)


def test_the_path_ends_at_the_long_run_premium():
    path = bms_path(PROPERTY, CHARGED, 14, 4.58, 43.9, 200)
    assert path.premium[0] == 1
    assert path.premium[-1] == approx(bms_scale(PROPERTY, 4.58, 43.9).share @ CHARGED, rel=1e-4)


@pytest.mark.parametrize(
    ("second", "share", "message", "place"),
    [
        (BODILY[:9], 0.1, "a row for each of the 15 levels of rules, found 9", (8, 0)),
        (np.where(BODILY == 7, 15, BODILY), 0.1, "must be a level from 0 to 14", (1, 1)),
        (bms_rules(15, 2, 3), 0.1, "after a year without a claim", (2, 0)),
        (BODILY, None, "second_share: is required with second_rules", ()),
        (None, 0.1, "second_rules: is required with second_share", ()),
        (BODILY, 1.5, "second_share: must be", ()),
    ],
)
def test_second_rules_that_cannot_be_followed(second, share, message, place):
    with pytest.raises(InputError, match=message) as refusal:
        bms_scale(PROPERTY, 2, 20, second_rules=second, second_share=share)
    assert refusal.value.position == place


def test_a_path_needs_a_premium_for_each_level_and_a_start_on_the_scale():
    with pytest.raises(InputError, match="each of the 15 levels, found 14"):
        bms_path(PROPERTY, CHARGED[1:], 3, 2, 20)
    with pytest.raises(InputError, match="start"):
        bms_path(PROPERTY, CHARGED, 15, 2, 20)
