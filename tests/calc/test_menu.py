import pytest
from pytest import approx

import premium_core as core
from premium_addin.commands.menu import MENU
from premium_addin.sheets.study_settings import KINDS
from tests.reading.samples import HEADINGS, PREMIUMS, ROWS
from tests.sheets.reading import errors, shown

COMMANDS = {command.action: command for group in MENU.values() for command in group}


def variants(action):
    return [name for name, _ in COMMANDS[action].variants]


def test_the_menu_has_every_command(calc):
    expected = [f"{a}/{v}".rstrip("/") for a in COMMANDS for v in variants(a) or [""]]
    assert [url.partition("?")[2] for url in calc.menu() if "?" in url] == expected


@pytest.mark.parametrize("name", variants("NewFromTemplate"))
def test_new_from_template_opens_an_unsaved_live_workbook(calc, name):
    calc.open()
    assert calc.press(f"NewFromTemplate/{name}") == ""
    state = calc.state()
    assert (state["documents"], state["url"]) == (2, "")
    assert (state["formulas"] > 0) == ("export" not in name)
    assert errors(shown(calc)) == {}


def test_self_test(calc):
    calc.open()
    calc.press("SelfTest")
    assert calc.get("verdict") == [["PASS"]]


@pytest.mark.parametrize(
    ("model", "table", "name", "first"),
    [
        ("credibility", [HEADINGS, *ROWS], "premiums", PREMIUMS[0]),
        ("ebayes", [["Claims"], [4], [9], [5]], "premium", core.ebayes_premium([4, 9, 5], 0.5)),
        ("robust", [["Risk", 1, 2], ["a", 4, 5], ["b", 40, 52]], "premiums", None),
        ("bonus-malus", [["Claims", "Policies"], [0, 80], [1, 9], ["2+", 4]], "relativities", 1),
    ],
)
def test_price_selection(calc, model, table, name, first):
    if first is None:
        fit = core.prior_fit([[4, 5], [40, 52]])
        first = core.robust_premium([4, 5], fit.shape, fit.priors)
    calc.open()
    calc.put("B2", table)
    calc.select("B3")
    assert calc.press(f"PriceSelection/{model}") == ""
    if model in ("robust", "ebayes"):  # their headings leave the claims to a guess
        assert calc.state()["sheet"] == "Premium roles"
        assert calc.press(f"PriceSelection/{model}") == ""
    assert calc.get(name)[0][0] == approx(first)


def test_backtest_of_whole_columns(calc):
    calc.open()
    calc.put("A1", [HEADINGS, *ROWS])
    calc.select("A1:D1048576")
    calc.press("Backtest")
    assert calc.state()["sheet"] == "Backtest"
    assert calc.get("Backtest!B5:F5")[0][::4] == ["Collective mean", 3]


@pytest.mark.parametrize("study", variants("Simulate"))
def test_a_study_runs_again_with_edited_settings(calc, study):
    calc.open()
    assert calc.press(f"Simulate/{study}") == ""
    calc.put("study_replications", [[3]])
    calc.put("study_seed", [[9]])
    assert calc.press(f"Simulate/{study}") == ""
    expected = type(KINDS[study].defaults)(replications=3, seed=9).run().rows[1]
    expected = ["" if cell is None else cell for cell in expected]
    assert calc.sheets()["Results"][5][1 : 1 + len(expected)] == approx(expected)
    calc.put("study_replications", [["many"]])
    assert 'replications: must be a number, found "many"' in calc.press(f"Simulate/{study}")
    assert calc.state()["documents"] == 3


def test_a_sweep_on_selected_claims_keeps_them_for_the_next_run(calc):
    calc.open()
    calc.put("A1", [["Claims"], [4], [9], [5]])
    calc.select("A1:A4")
    calc.press("Simulate/sensitivity")
    calc.put("study_shape", [[4]])
    calc.press("Simulate/sensitivity")
    assert calc.get("Results!C5") == [
        [approx(core.bayes_premium([4, 9, 5], 4, 2, 1, "scale-invariant"))]
    ]


def test_explain_error_explains_the_selected_cell_and_changes_nothing(calc):
    calc.open()
    calc.enter("A1", "=RISK_PREMIUM(3,-1)", False)
    calc.enter("A2:A3", '=BS_ANOVA({1;2};;;"F")')
    calc.enter("A4", "=1/0", False)
    calc.enter("A5", "=RISK_PREMIUM(0,1)", False)
    before = calc.sheets(), calc.formula("A1"), calc.formula("A3")
    for cell, reason in {
        "A1": "RISK_PREMIUM: theta: must be above 0, found -1",
        "A3": "BS_ANOVA: values: needs two groups",
        "A4": "No Premium function refused this cell",
        "B1": "The selected cell shows no error",
    }.items():
        calc.select(cell)
        assert calc.press("ExplainError").startswith(reason)
    assert (calc.sheets(), calc.formula("A1"), calc.formula("A3")) == before


def test_values_only_copy_and_repair_links(calc):
    calc.open()
    assert "uses no Premium function" in calc.press("RepairLinks")
    calc.press("NewFromTemplate/car_groups")
    assert "connected" in calc.press("RepairLinks")
    calc.put("groups", [["=1+1"]])
    live = shown(calc)
    calc.press("ValuesOnlyCopy")
    assert calc.state()["formulas"] < 30  # Calc shows each stored TRUE as a formula
    assert calc.formula("premiums")[0] != "="
    assert shown(calc) == approx(live)


def test_wrong_selections_get_a_plain_message(calc):
    calc.open()
    assert (
        calc.press("PriceSelection/credibility")
        == "Select a table of claims first, with its headings."
    )
    calc.put("A1", [["x", "y", "z"], ["a", "b", "c"]])
    assert "no table of numbers" in calc.press("PriceSelection/credibility")
    calc.select("A1:A2", "C1:C2")
    assert calc.press("Backtest") == "Select one block of cells first."
    assert calc.state()["documents"] == 1


def test_with_no_workbook_open(calc):
    assert calc.press("ValuesOnlyCopy") == "Open a workbook first."
