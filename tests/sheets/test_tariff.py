"""The tariff template's calculator and overrides, against the core, in each engine."""

import functools
import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from premium_addin.pricing_data.provenance import Provenance
from premium_addin.sheets import tariff
from premium_addin.sheets.tariff import workbook
from premium_core.tariff import simulation
from premium_core.tariff.factors import Factor
from premium_core.tariff.model import Model
from premium_core.tariff.rating import fit_parts, product
from premium_core.tariff.validation import cross_validate
from tests.sheets.reading import differences, named, recalculation_changes, stored

approx = functools.partial(pytest.approx, rel=1e-9)

LABELS = ["=1+1", "007", "7", "a*", "ab", "کرمان"]
_SIMULATED, _ = simulation.motor_portfolio(600)
POLICIES = replace(
    _SIMULATED, factors=[Factor("A!B1", LABELS, np.arange(600) % 6), *_SIMULATED.factors[1:3]]
)


def built(policies=POLICIES, **how):
    return tariff.build(
        tariff.Rating(policies, fit_parts(policies), cross_validate(policies), Provenance()), **how
    )


def override(book, rates, **by_row):
    for row, value in by_row.items():
        rates[int(row[1:])] = value
    typed = {int(row[1:]) for row in by_row}
    book.put("overrides", [[float(x) if k in typed else ""] for k, x in enumerate(rates)])
    return POLICIES.spread(rates) @ POLICIES.exposure


def test_quotes_and_overrides(anywhere):
    book, rates = anywhere.load(built()), product(fit_parts(POLICIES))
    assert book.text("total_premium") == approx(
        fitted := POLICIES.spread(rates) @ POLICIES.exposure
    )
    assert override(book, rates, r2=3) - fitted == approx(book.filled("effects")[0])
    rates = product(fit_parts(POLICIES))
    assert override(book, rates, r0=250, r4=1.5, r7=2, r13=0.5) == approx(
        book.text("total_premium")
    )
    for row, label in enumerate(LABELS, 1):
        book.put("quote", [[label], ["large"], ["diesel"], ["D2"]])
        assert book.text("pure_premium") == approx(rates[[0, row, 7, 10, 13]].prod())
    book.put("quote", [["ab "], ["small"], ["petrol"], ["A new district"]])
    book.set(fixed_expense=20, commission=0.2)
    assert book.text("gross_premium") == approx((rates[[0, 5, 9, 11]].prod() + 20) / 0.8)
    assert "A new district is not a known District" in book.text("quote_status")
    book.assert_checked_by("TARIFF_PREMIUM")
    book.put("overrides", [[book.text("balancing_base")]])
    assert book.text("total_premium") == approx(POLICIES.amounts.sum())


def test_the_total_changes_by_the_overridden_levels_share(without_addin):
    book, rates = without_addin.load(built()), product(fit_parts(POLICIES))
    assert book.text("total_change") == 0
    premiums = POLICIES.spread(rates) * POLICIES.exposure
    share = premiums[POLICIES.factors[0].codes == 1].sum() / premiums.sum()
    override(book, rates, r2=3 * rates[2])
    assert book.text("total_change") == approx(2 * share)


@pytest.mark.parametrize(
    ("cells", "value", "said"),
    [
        ("quote", "a?", "Choose a level of A!B1"),
        ("overrides", "1.2", "is not a number"),
        ("overrides", 0, "must be above 0"),
        ("Policies!G5", 9, "The data or the fit were edited"),
        ("Policies!B5", "ab", "The data or the fit were edited"),
        ("Fit!H6", 2, "The data or the fit were edited"),
        ("Tariff!D6", "x", "moved or renamed"),
    ],
)
def test_bad_input_gives_no_quote(without_addin, cells, value, said):
    book = without_addin.load(built())
    book.put(cells, [[value]])
    assert (book.text("gross_premium"), said in book.text("quote_status")) == ("", True)
    assert book.errors() == {}


def test_without_a_list_of_cells_the_total_says_when_it_is_approximate(without_addin, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS", 10)
    book, rates = without_addin.load(built()), product(fit_parts(POLICIES))
    assert override(book, rates, r0=250, r4=1.5, r5=2) == approx(book.text("total_premium"))
    assert "approximate" not in book.text("status")
    exact = override(book, rates, r0=250, r4=1.5, r5=2, r7=2)
    assert book.text("total_premium") == pytest.approx(exact, rel=0.03)
    assert "approximate" in book.text("status")


@pytest.mark.parametrize(
    "changes", [{"amounts": None}, {"counts": None, "group": None}, {"factors": []}], ids=str
)
def test_other_kinds_of_tariff(with_addin, changes):
    policies = replace(POLICIES, **changes)
    book = with_addin.load(content := built(policies))
    assert recalculation_changes(content, book, tolerance=1e-7) == {}
    assert book.filled("relativities") == approx(product(fit_parts(policies)))
    book.assert_checked_by("TARIFF_PREMIUM")
    assert differences(stored(content), stored(built(policies, values_only=True))) == {}


def test_the_example_says_that_it_is_simulated_and_its_call_refits_it():
    cells = stored(content := tariff.example())
    assert any("simulated" in str(cell) and "seed 2026" in str(cell) for cell in cells.values())
    fit = fit_parts(replace(simulation.motor_portfolio()[0], model=Model("credibility")))
    refitted = [
        cell for (sheet, _, column), cell in cells.items() if (sheet, column) == ("Add-in", 6)
    ]
    assert refitted[1:] == approx(fit["Frequency"].relativity)
    assert named(content, "relativities") == approx(product(fit))


def test_the_first_sheet_warns_of_a_level_without_a_claim():
    is_kept = POLICIES.factors[0].codes != 1
    content = built(
        replace(POLICIES, counts=POLICIES.counts * is_kept, amounts=POLICIES.amounts * is_kept)
    )
    rows = openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Tariff"].values
    by_level = {row[3]: row for row in rows}
    assert by_level["007"][9::3][:2] == (1, "No claim")
    assert [row[12] for row in by_level.values()].count("Base level") == 3
    assert 'No claim above 0 at "007" of "A!B1"' in named(content, "status")[0]


@pytest.mark.parametrize("fit", ["glm", "credibility"])
def test_a_quote_with_an_interaction_is_the_add_ins(anywhere, fit):
    ages = Factor.of("Age", np.arange(600) % 50 + 18.0).banded(range(20, 67, 3))
    policies = replace(
        POLICIES, factors=[ages, *POLICIES.factors[1:]], model=Model(fit, [("Age", "Fuel")])
    )
    book, fits = anywhere.load(built(policies)), fit_parts(policies)
    premiums = policies.spread(product(fits))
    for row in (0, 7, 23, 149):
        book.put("quote", [[f.levels[f.codes[row]]] for f in (*policies.factors, policies.group)])
        assert book.text("pure_premium") == approx(premiums[row])
        book.assert_checked_by("TARIFF_PREMIUM")
    assert book.text("total_premium") == approx(premiums @ policies.exposure)


def test_the_rate_table_shows_the_fits_credibility_and_limits():
    policies = replace(_SIMULATED, model=Model("credibility"))
    rows = list(
        openpyxl.load_workbook(io.BytesIO(built(policies)), data_only=True)["Tariff"].values
    )
    young = dict(zip(rows[3], next(row for row in rows if row[3] == "under 25"), strict=True))
    frequency, severity = fit_parts(policies).values()
    margin = np.exp(1.959964 * np.hypot(frequency.standard_error[1], severity.standard_error[1]))
    assert young["Frequency credibility"] == approx(frequency.credibility[1])
    assert young["Severity credibility"] == approx(severity.credibility[1])
    assert [young["95% lower"], young["95% upper"]] == pytest.approx(
        [young["Indicated"] / margin, young["Indicated"] * margin]
    )


def test_the_hold_out_sheet_shows_the_scores_as_shares():
    policies = replace(POLICIES, amounts=None, group=None)
    found = cross_validate(policies)
    content = tariff.build(tariff.Rating(policies, fit_parts(policies), found, Provenance()))
    rows = list(openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Hold-out"].values)
    by_label = {row[1]: row[2:4] for row in rows}
    assert len(found.contributions) == 3
    for factor, gain in found.contributions.items():
        assert by_label[factor] == approx((gain.percent / 100, gain.error / 100))
    gain, gini = found.scores["Frequency"]["glm"]
    assert rows[4][1:3] == ("Frequency", "the plain GLM")
    assert rows[4][3:6] == approx((gain.percent / 100, gain.error / 100, gini))


def test_the_lift_table_sets_the_observed_claims_beside_the_predicted():
    lift = cross_validate(POLICIES).lift
    rows = openpyxl.load_workbook(io.BytesIO(built()), data_only=True)["Hold-out"].values
    by_label = {row[1]: row[2:4] for row in rows}
    assert by_label["Tenth, cheapest first"] == ("Predicted", "Observed")
    predicted, observed = zip(*(by_label[tenth] for tenth in range(1, 11)), strict=True)
    assert predicted == approx(lift.predicted)
    assert observed == approx(lift.observed)


def test_a_held_level_keeps_its_indicated_figure_until_its_selection_is_cleared(in_bare_calc):
    free = fit_parts(POLICIES)
    model = Model(base_levels=free["Frequency"].base_levels, fixed={"Fuel": {"diesel": 3.0}})
    book, row = in_bare_calc.load(built(replace(POLICIES, model=model))), 10
    indicated = product(free)[row]
    assert [
        book.get(name)[row][0] for name in ("indicated", "overrides", "relativities")
    ] == approx([indicated, 3, 3])
    assert (book.filled("effects"), book.text("total_change")) == ([], 0)
    book.clear("overrides")
    assert book.get("relativities")[row] == approx([indicated])
    assert book.text("total_change") < -0.1


def test_the_first_sheet_says_that_a_tariff_loses_to_a_flat_rate():
    noise = replace(POLICIES, factors=POLICIES.factors[:1], group=None)
    assert "scored below a flat rate in the five folds" in named(built(noise), "status")[0]
    assert not named(tariff.example(), "status")


def test_the_evidence_sets_each_levels_claims_against_the_fit():
    rows = openpyxl.load_workbook(io.BytesIO(built()), data_only=True)["Evidence"].values
    is_diesel = POLICIES.factors[2].codes == 0
    expected = POLICIES.spread(product(fit_parts(POLICIES))) * POLICIES.exposure
    sums = [
        x[is_diesel].sum() for x in (POLICIES.exposure, POLICIES.counts, POLICIES.amounts, expected)
    ]
    assert next(row[2:7] for row in rows if row[1] == "diesel") == approx(
        (*sums, sums[2] / sums[3])
    )
