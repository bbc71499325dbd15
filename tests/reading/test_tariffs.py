"""From a file of policies to a rate table."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import premium_core as core
from premium_addin.notes import RefusalWithSuggestion
from premium_addin.portfolio.resolving import Unanswered
from premium_addin.pricing_data.reconciliation import Tally
from premium_core.tariff import holdout

RANDOM = np.random.default_rng(4)
N = 900
POLICIES = pd.DataFrame(
    {
        "Policy": [f"P{k}" for k in range(N)],
        "Cover": RANDOM.choice(["Total", "Partial", "Liability"], N),
        "Age": RANDOM.integers(18, 80, N),
        "Town": [f"T{k}" for k in RANDOM.integers(0, 25, N)],
        "Exposure": np.minimum(RANDOM.uniform(0.1, 1.6, N), 1).round(3),
    }
)
_RISK = POLICIES.Exposure * np.where(POLICIES.Age < 30, 0.9, 0.3) * RANDOM.gamma(2, 0.5, N)
POLICIES["Claims"] = RANDOM.poisson(_RISK * (0.5 + POLICIES.Town.str.len() % 2))
POLICIES["Paid"] = RANDOM.gamma(2 * POLICIES.Claims, 400).round(2)
FACTORS = {"factors": "Cover,Age", "band": (("age", "30, 50"),)}


def text(frame=POLICIES):
    return frame.to_csv(index=False)


def fit(totals, weights, frame=POLICIES, **options):
    options.setdefault("bands", {"Age": [30, 50]})
    return core.tariff_fit(totals / weights, weights, frame[["Cover", "Age"]], **options)


FREQUENCY = fit(POLICIES.Claims, POLICIES.Exposure)
SEVERITY = fit(POLICIES.Paid, POLICIES.Claims, power=2, base_levels=FREQUENCY.base_levels)
PRODUCT = FREQUENCY.relativity * SEVERITY.relativity


def test_a_plain_file_needs_only_its_factors(price):
    priced = price(text(), "tariff", **FACTORS)
    assert priced["Level"] == [
        "",
        "Liability",
        "Partial",
        "Total",
        "under 30",
        "30 to under 50",
        "50 and over",
    ]
    assert (priced["Frequency"], priced["Relativity"]) == (
        approx(FREQUENCY.relativity),
        approx(PRODUCT),
    )
    with pytest.raises(Unanswered) as asked:
        price(text(), "tariff")
    assert [choice.answers for doubt in asked.value.questions for choice in doubt.choices] == [
        {"factors": ["Cover", "Age"]},
        {"factors": ["Cover", "Age"], "group": "Town"},
    ]


def test_many_numbers_are_banded_with_a_note_unless_told_otherwise(price):
    priced = price(text(), "tariff", factors="Cover,Age", total="none")
    assert priced["Relativity"] == approx(
        fit(POLICIES.Claims, POLICIES.Exposure, bands={}).relativity
    )
    assert '"Age" has 62 values, so it was cut into 10 bands' in priced["notes"]
    assert np.isnan(priced["Severity"]).all()
    apart = price(text(), "tariff", factors="Age", band=(("Age", "none"),))
    assert apart["Level"][1:] == list(map(str, range(18, 80)))
    assert "merged into its base" in apart["notes"]


def test_amounts_without_counts_give_a_pure_premium_or_a_severity(price):
    priced = price(text(), "tariff", count="none", power=1.7, **FACTORS)
    assert priced["Relativity"] == approx(
        fit(POLICIES.Paid, POLICIES.Exposure, power=1.7).relativity
    )
    assert np.isnan(priced["Frequency"] + priced["Severity"]).all()
    severity = price(text(), "tariff", count="none", weight="Claims", **FACTORS)["Severity"]
    assert severity == approx(fit(POLICIES.Paid, POLICIES.Claims, power=2).relativity)


def test_an_average_is_per_claim_and_may_be_blank_without_one(price):
    frame = POLICIES.assign(Severity=POLICIES.Paid / POLICIES.Claims).drop(columns="Paid")
    assert price(text(frame), "tariff", **FACTORS)["Relativity"] == approx(PRODUCT)
    with pytest.raises(Unanswered, match="Which column holds the claims' amount"):
        price(text(frame.rename(columns={"Severity": "Average cost"})), "tariff", **FACTORS)


def test_a_flag_is_not_taken_for_the_count_nor_cells_for_policies(price):
    flagged = POLICIES.assign(Claims=np.sign(POLICIES.Claims), N=POLICIES.Claims)
    with pytest.raises(Unanswered, match="holds only 0 and 1") as asked:
        price(text(flagged), "tariff", **FACTORS)
    assert asked.value.questions[0].choices[0].answers == {"count": "N"}
    cells = POLICIES.groupby("Cover", as_index=False)[["Claims", "Paid"]].sum()
    with pytest.raises(Unanswered, match="Is each row one policy"):
        price(text(cells), "tariff", factors="Cover")


def test_cells_with_a_frequency_and_a_severity(price):
    cells = POLICIES.groupby(["Cover", "Town"], as_index=False)[
        ["Exposure", "Claims", "Paid"]
    ].sum()
    expected = price(text(cells), "tariff", factors="Cover")["Relativity"]
    rates = cells.assign(
        Frequency=cells.Claims / cells.Exposure, Severity=cells.Paid / cells.Claims
    )
    rates = rates.drop(columns=["Claims", "Paid"])
    for given in ({}, {"count": "Frequency", "value": "Severity"}):
        assert price(text(rates), "tariff", factors="Cover", **given)["Relativity"] == approx(
            expected
        )
    with pytest.raises(core.InputError, match="is named as an average per claim"):
        price(text(rates.drop(columns="Frequency")), "tariff", factors="Cover")
    assert (
        "cap is on a row's total"
        in price(text(cells), "tariff", factors="Cover", cap=5000)["notes"]
    )


def test_a_frequency_in_whole_numbers_is_asked_about_and_noted(price):
    content = text(POLICIES.rename(columns={"Claims": "Frequency"}))
    with pytest.raises(Unanswered, match="Which column holds the number of claims"):
        price(content, "tariff", **FACTORS)
    priced = price(content, "tariff", count="Frequency", **FACTORS)
    assert priced["Relativity"] == approx(PRODUCT)
    assert '"Frequency" is taken as numbers of claims' in priced["notes"]


def test_a_pure_premium_beside_a_count_is_not_taken_as_per_claim(price):
    frame = POLICIES.assign(Paid=POLICIES.Paid / POLICIES.Exposure).rename(
        columns={"Paid": "Pure premium"}
    )
    with pytest.raises(Unanswered) as asked:
        price(text(frame), "tariff", **FACTORS)
    answers = [choice.answers for choice in asked.value.questions[0].choices]
    assert {"value": "Pure premium", "count": "none"} in answers


def listing(*columns):
    claims = POLICIES.loc[POLICIES.index.repeat(POLICIES.Claims)]
    return text(claims[list(columns)].assign(Amount=claims.Paid / claims.Claims))


@pytest.mark.parametrize("shared", [["Policy"], ["Cover", "Age"]])
def test_a_listing_gives_the_counts_and_the_amounts(price, shared):
    exposures = text(POLICIES.drop(columns=["Claims", "Paid"]))
    assert price(exposures, "tariff", claims=listing(*shared), **FACTORS)["Relativity"] == approx(
        PRODUCT
    )
    counted = price(exposures, "tariff", claims=listing(*shared), total="none", **FACTORS)
    assert counted["Relativity"] == approx(FREQUENCY.relativity)
    with pytest.raises(core.InputError, match='does not say which "Age" each claim belongs to'):
        price(exposures, "tariff", claims=listing("Cover"), **FACTORS)


def test_filters_caps_and_rows_that_are_no_data(price):
    rows = "X1,Total,40,T1,0,1,500\nX2,,40,T1,1,0,0\nX3,Total,40,T1,1,0,70\nX4,Total,40,T1,1,2,\n"
    with pytest.raises(core.InputError, match="cannot be priced: rows 904, 905"):
        price(text() + rows, "tariff", **FACTORS)
    priced = price(text() + rows, "tariff", skip_bad_rows=True, cap=1500, **FACTORS)
    capped = fit(
        pd.Series(core.cap_claims(POLICIES.Paid, 1500)),
        POLICIES.Claims,
        power=2,
        base_levels=FREQUENCY.base_levels,
    )
    assert priced["Severity"] == approx(capped.relativity)
    assert priced["lines"]["Left out: bad rows"] == Tally(3, 3, 70)
    assert priced["lines"]["Left out: no experience"] == Tally(1, 0, 500)
    kept = price(text(), "tariff", where=(("Cover", "Total"),), factors="Cover", total="none")
    total = POLICIES[POLICIES.Cover == "Total"]
    assert kept["Relativity"] == approx([total.Claims.sum() / total.Exposure.sum(), 1])


@pytest.mark.parametrize(
    "label",
    [
        "Total,",
        ",Total",
        "Total,All",
        "x,Total,150,20\ny,Total,50,14\nTotal,",
        "x,All,150,20\ny,All,50,14\nAll,p,130,16\nAll,q,70,18\nAll,All",
    ],
)
def test_a_row_of_totals_is_left_out(price, label):
    cells = "A,B,Exposure,Number of claims\nx,p,100,10\nx,q,50,10\ny,p,30,6\ny,q,20,8\n"
    priced = price(f"{cells}{label},200,34\n", "tariff", factors="A,B")
    assert priced["Relativity"] == approx([0.1, 1, 2, 1, 2])
    assert "No test out of sample: it needs 50 rows" in priced["notes"]


def test_the_test_out_of_sample_keeps_a_policys_rows_together(price):
    twice = pd.concat([POLICIES.assign(Year=2023), POLICIES.assign(Year=2024)], ignore_index=True)
    notes = price(text(twice), "tariff", total="none", **FACTORS)["notes"]
    fold, predicted = holdout.shuffled(N)[np.arange(2 * N) % N] % 5, np.empty((2, 2 * N))
    for held in (fold == k for k in range(5)):
        seen = twice[~held]
        predicted[0, held] = fit(seen.Claims, seen.Exposure, seen).premium(twice[held])
        predicted[1, held] = seen.Claims.sum() / seen.Exposure.sum()
    x, w = (twice.Claims / twice.Exposure).to_numpy(), twice.Exposure.to_numpy()
    ours, flat = (holdout.deviances(x, w, one, 1).sum() for one in predicted)
    assert f"five folds of {N} policies" in notes
    assert f"Frequency: the plain GLM {100 * (1 - ours / flat):.2f}%" in notes


def test_credibility_with_an_interaction_a_base_level_and_a_direction(price):
    given = {"factors": "Cover,Age,Cover:Age", "base": ["cover=total", "Age=20"], "falling": "Age"}
    priced = price(text(), "tariff", fit="credibility", total="none", band=FACTORS["band"], **given)
    expected = fit(
        POLICIES.Claims, POLICIES.Exposure, fit="credibility", interactions=[("Cover", "Age")], falling=["Age"],
        base_levels={"Cover": "Total", "Age": "under 30"},
    )  # fmt: skip
    assert priced["Level"] == expected.level
    for column in ("Relativity", "Lower", "Credibility"):
        assert priced[column] == approx(getattr(expected, column.lower()), nan_ok=True)


@pytest.mark.parametrize(("age", "band"), [(30, "30 to under 50"), (50, "50 and over")])
def test_a_number_at_a_cut_names_the_band_that_starts_there(price, age, band):
    priced = price(text(), "tariff", total="none", fixed=[("Age", f"{age}=0.123")], **FACTORS)
    assert priced["Relativity"][priced["Level"].index(band)] == approx(0.123)


def test_frequency_times_severity_pays_the_past_claims_with_credibility(price):
    priced = price(text(), "tariff", fit="credibility", factors="Town")
    assert priced["Relativity"][0] * np.dot(
        priced["Weight"][1:], priced["Relativity"][1:]
    ) == approx(POLICIES.Paid.sum())


def test_the_plain_fit_points_to_credibility(price):
    assert (
        "Credibility would have predicted the pure premium better"
        in price(text(), "tariff", factors="Cover,Age,Town")["notes"]
    )
    with pytest.raises(RefusalWithSuggestion, match="say the same") as refusal:
        price(text(POLICIES.assign(Same=POLICIES.Cover)), "tariff", factors="Cover,Same")
    assert refusal.value.suggestion.settings == {"fit": "credibility"}


def test_bonus_malus_after_a_tariff_charges_only_for_what_is_left(price):
    given = {"value": "Claims", "years": "Exposure"}
    after, before = (
        price(text(), "bonus-malus", **given, **FACTORS),
        price(text(), "bonus-malus", group="none", **given),
    )
    years = POLICIES.Exposure * FREQUENCY.premium(POLICIES) / FREQUENCY.observed[0]
    model = core.inflated_fit(POLICIES.Claims, years=years, omega_i=0, omega_j=0).model
    assert after["Relativity"] == approx(
        core.relative_premium(after["Claims"], after["Years"], model)
    )
    assert 1 < after["Relativity"][2] < before["Relativity"][2]


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"factors": "Cover,Colour"}, 'the column "Colour" is not there'),
        ({"factors": "Cover,Town", "group": "Town"}, "is given two roles"),
        ({"factors": "none"}, "needs a rating factor, or a group"),
        (
            {"factors": "Cover", "band": (("Age", "30"),)},
            '"Age" has bands, but is not one of the factors',
        ),
        ({"factors": "Cover", "band": (("Cover", "30"),)}, "has no numbers to cut"),
        ({"factors": "Age", "band": (("Age", "50,30"),)}, "must be a list of rising numbers"),
        ({"factors": "Age", "band": (("Age", "young"),)}, "must be numbers with commas"),
        (
            {"factors": "Age", "count": "none", "total": "none"},
            "needs the number of claims, or their amount",
        ),
        ({"factors": "Age,Age:Colour"}, "does not join two with a colon"),
        ({"factors": "Age", "rising": "Cover"}, '"Cover" is not one of the factors'),
        ({"factors": "Cover", "base": "Cover=Full"}, 'has no level "Full"'),
        ({"factors": "Age", "total": "none", "cap": 5}, "a cap is for amounts"),
        ({"factors": "Age", "power": 1.5}, "is for amounts without their numbers"),
        ({"factors": "Policy,Town"}, 'does not converge at level "P'),
    ],
)
def test_refusals(price, given, reason):
    with pytest.raises(core.InputError, match=reason):
        price(text(), "tariff", **given)


def test_the_suggested_command_prints_the_rate_table(premium, tmp_path):
    (tmp_path / "a.csv").write_text(text(POLICIES.rename(columns={"Cover": "Cover, main"})))
    command = premium(
        "price", "a.csv", "--model", "tariff", "--band", "Age=30,50", "--format", "csv"
    ).stderr.splitlines()[-1]
    assert shlex.split(command)[-4:] == ["--factors", "column 2,Age", "--band", "Age=30,50"]
    done = premium(*shlex.split(command)[1:])
    assert pd.read_csv(io.StringIO(done.stdout)).Relativity.tolist() == approx(PRODUCT)
