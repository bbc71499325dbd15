"""Files that released versions wrote. They are never rebuilt."""

import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from premium_addin import commands
from tests.commands.conftest import Host
from tests.sheets.reading import differences, is_verdict, named, shown, stored

DATA = Path(__file__).parents[1] / "data"
CHECKS = {
    "credibility": "BS_CREDIBILITY",
    "robust": "ROBUST_PREMIUM",
    "ebayes": "EBAYES_PREMIUM",
    "bonus-malus": "RELATIVE_PREMIUM",
    "tariff": "TARIFF_PREMIUM",
}
FITTED_INPUTS = "Its shape", "Shape of a claim", "Alpha", "Beta", "Shape", "Rate"


def released(release, name):
    return (DATA / f"release_{release}/{name}.xlsx").read_bytes()


def cells_of(release, name, sheet):
    book = CalamineWorkbook.from_path(DATA / f"release_{release}/{name}.xlsx")
    return book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)


def opened(*command):
    kind, path = commands.run(*command)
    assert kind == "open", path
    content = Path(path).read_bytes()
    commands.run("tidy")
    return content


def changed(then, now, tolerance=1e-9):
    """The cells that differ, but for the backtest's E-Bayesian row, which now uses the weights."""
    corrected = {key[:2] for key, cell in now.items() if cell == "E-Bayesian"}
    return [key for key in differences(then, now, tolerance) if key[:2] not in corrected]


def test_a_workbook_from_release_1_0_still_recalculates(with_addin):
    with_addin.load(content := (DATA / "release_1_0.xlsx").read_bytes())
    assert changed(stored(content), shown(with_addin)) == []
    assert with_addin.filled("premiums")[0] == approx(505.6395, abs=1e-4)
    assert with_addin.filled("Backtest!C9") == approx([214.0155], abs=1e-4)


@pytest.mark.parametrize("model", CHECKS)
def test_a_workbook_from_release_1_1_still_recalculates(with_addin, model):
    with_addin.load(content := released("1_1", model))
    # The five models that it compares include one on a ridge.
    then, now = stored(content), shown(with_addin)
    found = changed(then, now, 1e-4 if model == "bonus-malus" else 1e-9)
    for sheet, row, column in (key for key in found if key[0] != "Add-in"):
        # Release 1.1 compares a fitted input to 1e-12, so another machine's last digits clear its
        # "Unchanged" flag. The upgrade notes explain that. No other cell may differ.
        assert (sheet, column, now["Stored", row, 2] in FITTED_INPUTS) == ("Stored", 5, True)
        assert now["Stored", row, 3] == approx(then["Stored", row, 4], rel=1e-9)
    with_addin.assert_checked_by(CHECKS[model])


@pytest.mark.parametrize("model", CHECKS)
def test_a_workbook_from_release_1_2_still_recalculates(with_addin, model):
    with_addin.load(content := released("1_2", model))
    then = {key: cell for key, cell in stored(content).items() if not is_verdict(cell)}
    found = changed(then, shown(with_addin), 1e-4 if model == "bonus-malus" else 1e-6)
    assert [key for key in found if key in then and key[0] != "Add-in"] == []
    with_addin.assert_checked_by(CHECKS[model])


def test_a_role_sheet_from_release_1_1_is_still_priced():
    priced = opened("price", "tariff", cells_of("1_1", "roles", "Premium roles"))
    then = named(released("1_1", "tariff"), "relativities")
    assert named(priced, "relativities") == approx(then, rel=1e-9)


def priced_from_the_role_sheet_of_1_2():
    """That form holds no data, but names the sheet that does."""
    form = cells_of("1_2", "roles", "Premium roles")
    command = "price", "tariff", form, "Premium roles", "A1", 1, "Policies\nPremium roles"
    kind, place = commands.run(*command)
    assert kind == "fetch", place
    with (DATA / "release_1_2/policies.csv").open() as file:
        commands.run("supply", *place.split("\n"), 1, list(csv.reader(file)))
    return opened(*command)


def test_a_role_sheet_from_release_1_2_is_still_priced():
    then = named(released("1_2", "tariff"), "relativities")
    assert named(priced_from_the_role_sheet_of_1_2(), "relativities") == approx(then, rel=1e-6)


@pytest.mark.parametrize("release", ["1_1", "1_2"])
def test_a_released_tariff_takes_an_update(release):
    host = Host()
    host.open("old", content := released(release, "tariff"))
    host.type("old", overrides=[None, None, None, 1.7], commission=0.1)
    if release == "1_2":
        with (DATA / "release_1_2/policies.csv").open() as file:
            host.enter("data", Policies=csv.reader(file))
    if (
        "earlier_workbook"
        in openpyxl.load_workbook(io.BytesIO(new := host.run("update", "old"))).defined_names
    ):
        host.open("form", new)
        host.type("form", data_sheet="[data]Policies", data_cells="")
        new = host.run("update", "form")
    assert named(new, "levels") == named(content, "levels")
    assert (named(new, "relativities")[3], named(new, "commission")) == (approx(1.7), [0.1])
    assert len(named(new, "change_in_all")) == 1


@pytest.mark.parametrize("release", ["1_1", "1_2"])
def test_a_released_study_report_runs_again(release):
    again = opened("simulate", "methods", cells_of(release, "methods", "Settings"))
    assert "Methods compared" in stored(again).values()
    settings = [
        {k: v for k, v in stored(x).items() if k[0] == "Settings"}
        for x in (again, released(release, "methods"))
    ]
    assert differences(*settings) == {}


def test_a_recipe_from_release_1_2_gives_the_tariff_that_it_gave(premium):
    recipe = DATA / "release_1_2/recipe.toml"
    done = premium("price", "--recipe", recipe, "--strict", "--format", "json")
    rates = {row["Level"]: row["Relativity"] for row in json.loads(done.stdout)}
    assert [rates["middle"], rates["diesel"], rates["Z8"]] == approx(
        [0.4768, 0.9883, 1.3254], abs=1e-4
    )
