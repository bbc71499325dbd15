import re

import pytest
from pytest import approx

import premium_core as core
from premium_addin.commands import forms
from premium_addin.options import DECLARED, MODEL_NAMES
from premium_addin.sheets import form
from tests.reading.samples import GROUPS, HEADINGS, PREMIUMS, ROWS, VALUES, WEIGHTS, YEARS
from tests.sheets.reading import set_option, shown


@pytest.fixture
def press(calc):
    def run(command, table=None):
        if table:
            calc.open()
            calc.put("B2", table)
            calc.select("B3")
        said = calc.press(command)
        texts = [said, *(cell for cell in shown(calc).values() if isinstance(cell, str))]
        assert not [text for text in texts if re.search(r"--[a-z]", text)]
        return said

    return run


def down(*cells):
    return [[cell] for cell in cells]


def texts(calc):
    return " ".join(map(str, shown(calc).values()))


def premiums(calc):
    return [premium for (premium,) in calc.get("premiums") if premium != ""]


def test_a_question_opens_the_form_and_a_second_press_prices_it(calc, press):
    table = [["=Class", "Year", "Q", "W", "Line"], *([*row, "car"] for row in ROWS)]
    assert press("PriceSelection/credibility", [*table, ["North", 2019, 5, 7, "van"]]) == ""
    assert (calc.state()["sheet"], calc.state()["formulas"]) == (form.NAME, 0)
    assert "Which column holds the claims?" in texts(calc)
    calc.put("roles", down("Group", "Period", "Claims: average", "weight", "Not used"))
    calc.put("keep_only", down("", "", "", "", "Car"))
    set_option(calc, "Collective", 1000)
    assert press("PriceSelection/credibility") == ""
    assert "Exposure: 3,238" in texts(calc)  # its guessed group is yet to be confirmed
    assert press("PriceSelection/credibility") == ""
    assert premiums(calc) == approx(core.buhlmann_straub(VALUES, WEIGHTS, collective=1000).premium)


def test_a_bad_row_is_named_on_the_sheet_and_can_be_skipped(calc, press):
    press("PriceSelection/credibility", [HEADINGS, *ROWS, ["North", 2020, 0, -1]])
    assert 'set "Skip bad rows" to yes' in calc.get("B4")[0][0]
    assert "row 12, column" in press("PriceSelection/credibility")
    set_option(calc, "Skip bad rows", "yes")
    press("PriceSelection/credibility")
    assert premiums(calc) == approx(PREMIUMS)


def test_a_year_across_can_be_left_out(calc, press):
    table = [["Class", *YEARS], *([g, *v] for g, v in zip(GROUPS, VALUES, strict=True))]
    press("ChooseRoles/credibility", table)
    assert calc.get("roles") == down("Group", *["Claims: average"] * 3)
    calc.put("roles", down("Group", "Not used"))
    press("PriceSelection/credibility")
    assert premiums(calc) == approx(core.buhlmann_straub([v[1:] for v in VALUES]).premium)


def test_a_span_that_was_asked_about_is_filled_in(calc, press):
    press(
        "PriceSelection/bonus-malus", [["Claims in 5 years", "Policies"], [0, 80], [1, 9], [2, 5]]
    )
    press("PriceSelection/bonus-malus")
    model = core.inflated_fit([0, 1, 2], [80, 9, 5], years=5, omega_i=0, omega_j=0).model
    assert calc.get("relativities")[1][0] == approx(core.relative_premium(0, 1, model))


def test_a_prior_that_cannot_be_fitted_is_typed_in(calc, press):
    press("PriceSelection/robust", [["Claim"], [4], [9], [5]])
    for label, value in zip(
        ("Shape", "Alpha low", "Alpha high", "Beta low", "Beta high"), (3, 2, 4, 1, 2), strict=True
    ):
        set_option(calc, label, value)
    press("PriceSelection/robust")
    assert premiums(calc) == approx(
        [core.robust_premium([4, 9, 5], 3, core.PriorClass(2, 4, 1, 2))]
    )


def test_a_tariffs_factors_and_bands_are_chosen_on_the_sheet(calc, press):
    rows = [
        [age, fuel, "x", 100, age // 10 + len(fuel)]
        for age in (20, 30, 40)
        for fuel in ("gas", "diesel")
    ]
    press(
        "PriceSelection/tariff", [["Age", "Fuel", "Remark", "Exposure", "Number of claims"], *rows]
    )
    assert calc.get("roles") == down(
        *["Rating factor"] * 2, "Not used", "Exposure", "Number of claims"
    )
    set_option(calc, "Band", "Age=25")
    set_option(calc, "Interactions", "Age:Fuel")
    assert press("PriceSelection/tariff") == ""
    age, fuel, _, exposure, claims = zip(*rows, strict=True)
    fit = core.tariff_fit(
        [n / 100 for n in claims],
        exposure,
        {"Age": age, "Fuel": fuel},
        bands={"Age": [25]},
        fit="auto",
        interactions=[("Age", "Fuel")],
    )
    assert [rate for (rate,) in calc.get("relativities")] == approx(fit.relativity)


def test_a_guess_is_shown_with_its_values_and_what_follows(calc, press):
    rows = [[g, y, v * w, 2 * v * w, 3] for g, y, v, w in ROWS]
    press(
        "PriceSelection/credibility",
        [["Sparte", "Year", "Paid", "Net premium", "Claim count"], *rows],
    )
    for expected in ("guessed", "North; 007; NA", "Loss ratio: 50.0%", "Number of claims: 27"):
        assert expected in texts(calc)
    press("PriceSelection/credibility")
    assert premiums(calc) == approx([0.5] * 3)
    assert "Guessed:" not in texts(calc)


def test_a_question_that_is_left_open_is_asked_again(calc, press):
    press(
        "PriceSelection/credibility",
        [["Class", "Year", "Paid", "Q"], *([g, y, v * w, w] for g, y, v, w in ROWS)],
    )
    press("PriceSelection/credibility")
    assert "Which column holds the weights?" in texts(calc)
    calc.put("answer_1", [['"Q"']])
    press("PriceSelection/credibility")
    assert premiums(calc) == approx(PREMIUMS)


def test_a_listing_on_another_sheet_is_matched_by_its_dates(calc, press):
    calc.open()
    serials = {2019: 43600, 2020: 43900, 2021: 44300}  # as a spreadsheet holds dates
    calc.put(
        "A1",
        [
            ["Segment", "Loss date", "Paid", "Outstanding"],
            *([g, serials[y], v * w - 5, 5] for g, y, v, w in ROWS),
        ],
    )
    listing = f"[{calc.title()}]Sheet1"
    calc.open()
    calc.put("A1", [["Class", "Year", "Exposure"], *([g, y, w] for g, y, _, w in ROWS)])
    press("PriceSelection/credibility")
    assert "If another sheet lists them" in texts(calc)
    calc.put("listing_sheet", [[listing]])
    press("PriceSelection/credibility")
    assert calc.get("listing_roles") == down(
        "Same as Class", "Same as Year", "Not used", "Not used"
    )
    calc.put("answer_1", [['"Paid" plus "Outstanding"']])
    assert press("PriceSelection/credibility") == ""
    assert "Claims in all: 3,974,405" in texts(calc)  # only now can its guesses be judged
    assert press("PriceSelection/credibility") == ""
    assert premiums(calc) == approx(PREMIUMS)


def test_no_role_is_proposed_until_the_listing_is_chosen(calc, press):
    """A repeated policy number would pass for the group of a table that has its own claims."""
    rows = [[f"P{GROUPS.index(g)}", y, g, "town" if w % 2 else "land", w] for g, y, _, w in ROWS]
    calc.open()
    paid = ([row[0], y, v * w] for row, (_, y, v, w) in zip(rows, ROWS, strict=True))
    calc.put("A1", [["policy", "year", "amount"], *paid])
    listing = f"[{calc.title()}]Sheet1"
    press("PriceSelection/credibility", [["policy", "year", "vehicle", "area", "exposure"], *rows])
    assert calc.get("roles") == down(*["Not used"] * 5)
    calc.put("listing_sheet", [[listing]])
    press("PriceSelection/credibility")
    assert calc.get("roles") == down("Policy number", "Period", "Not used", "Not used", "Weight")
    calc.put("answer_1", [['"vehicle"']])
    press("PriceSelection/credibility")
    assert premiums(calc) == approx(PREMIUMS)


@pytest.mark.parametrize("model", MODEL_NAMES.words)
def test_every_option_of_a_model_has_its_place_on_the_form(model):
    roles = [
        forms.role_labels(model, kind)
        for kind in ("experience", "amounts", "counts", "tariff", "listing")
    ]
    offered = {*forms.settings(model), *(name for labels in roles for name in labels)}
    in_other_ways = {
        "model",
        "sheet",
        "claims",
        "claims_sheet",
        "encoding",
        "strict",
        "match",
        "where",
    }
    assert offered | in_other_ways >= {
        name for name, one in DECLARED.items() if model in one.models
    }
