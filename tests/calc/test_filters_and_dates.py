"""Rows that a filter hides, and the 1904 date system."""

import pytest
from pytest import approx

from tests.reading.samples import DATED_FROM_1904, HEADINGS, PREMIUMS, ROWS
from tests.sheets.reading import set_option, shown


def texts(calc):
    return " ".join(map(str, shown(calc).values()))


def price_the_form(calc):
    """A second press confirms what the first one guessed."""
    for _ in range(2):
        if calc.state()["sheet"] != "Premiums":
            assert calc.press("Price") == ""
    assert calc.state()["sheet"] == "Premiums", texts(calc)


@pytest.mark.parametrize("answer", ["all", "visible"])
def test_hidden_rows_are_asked_about_and_the_answer_is_reconciled(calc, answer):
    calc.open()
    vans = [["Vans", *row[1:], "van"] for row in ROWS[:2]]
    calc.put("B2", [[*HEADINGS, "Line"], *vans, *([*row, "car"] for row in ROWS)])
    calc.filter(f"B2:F{len(ROWS) + 4}", 4, "car")
    calc.select("B2")
    assert calc.press("PriceSelection/credibility") == ""
    assert "Which rows are to be priced?" in texts(calc)
    assert "has 2 hidden row(s)" in texts(calc)
    set_option(calc, "Hidden rows", answer)
    price_the_form(calc)
    premiums = [x for (x,) in calc.get("premiums") if x != ""]
    if answer == "visible":
        assert (premiums, "Left out: hidden rows" in texts(calc)) == (approx(PREMIUMS), True)
    else:
        assert (len(premiums), "Of which hidden in" in texts(calc)) == (len(PREMIUMS) + 1, True)


@pytest.mark.parametrize(("answer", "total"), [("all", 500), ("visible", 300)])
def test_rate_policies_asks_too(calc, answer, total):
    calc.open()
    calc.put(
        "A1",
        [
            ["Factor", "Level", "Relativity"],
            ["Base", "", 100],
            ["Fuel", "gas", 2],
            ["Fuel", "petrol", 1.5],
        ],
    )
    rates = f"[{calc.title()}]Sheet1"
    calc.open()
    calc.put("A1", [["No.", "Fuel"], ["a", "petrol"], ["b", "gas"], ["c", "petrol"]])
    calc.filter("A1:B4", 1, "petrol")
    assert calc.press("RatePolicies") == ""
    calc.put("tariff_sheet", [[rates]])
    assert "has 1 hidden row(s). Choose all or visible" in calc.press("RatePolicies")
    calc.put("hidden_rows", [[answer]])
    assert calc.press("RatePolicies") == ""
    assert sum(x for (x,) in calc.get("Policies!B5:B9") if x != "") == total
    assert "1 hidden row(s) were" in texts(calc)


def test_a_workbook_on_the_1904_date_system_is_read_in_its_own_years(calc):
    calc.open()
    calc.put("A1", DATED_FROM_1904)
    calc.use_1904_dates("B2:B5")
    calc.put("G1", [[40360 - 1462, 0.05], [40544 - 1462, 0.1], [41000 - 1462, -0.01]])
    calc.enter("J1", "=ON_LEVEL(2011;G1:G3;H1:H3)", False)
    assert calc.get("J1") == [[approx(1.0431, abs=5e-5)]]
    calc.select("A2")
    calc.press("ChooseRoles/credibility")
    price_the_form(calc)
    assert calc.get("periods")[0][0].startswith("2022")


def test_the_wizard_calls_only_the_optional_arguments_optional(calc):
    assert calc.optional_arguments("BS_ANOVA") == ["weights", "groups", "item", "level"]
    assert calc.optional_arguments("ON_LEVEL") == ["term", "basis"]
