"""The ribbon's commands, with the cells handed in directly."""

import pytest
from pytest import approx

from premium_addin import pricing
from premium_addin.options import Options
from premium_addin.options.recipe import Source
from premium_addin.reading import inputs
from premium_core import InputError
from tests.reading.samples import THREE_YEARS, text
from tests.sheets.reading import named, stored

FORM = "[form]Premium roles"


@pytest.fixture
def tariff(host, tmp_path):
    (path := tmp_path / "policies.csv").write_text(text(THREE_YEARS))
    options = Options("tariff").changed({"factors": "Age,Fuel", "period": "Year"})
    host.open("rates", pricing.run(inputs.from_files(path, options), options).workbook())
    return path


def test_refit_holds_an_override_and_fits_the_rest_around_it(host, tariff):
    host.type("rates", overrides=[None, None, 1.5])
    base, old, young, *_ = named(host.run("refit", "rates"), "relativities")
    assert (old, young) == approx((1, 1.5))
    assert base > 144 * 1.05


def test_refit_reads_the_source_again_unless_the_policies_were_edited(host, tariff):
    tariff.write_text(text([THREE_YEARS[0], *([*row[:5], 2 * row[5]] for row in THREE_YEARS[1:])]))
    again = host.run("refit", "rates")
    assert named(again, "relativities")[0] == approx(288)
    assert (
        "Check: the data have changed since the earlier tariff was fitted."
        in stored(again).values()
    )
    host.type_beside("[rates]Stored", "As delivered", 0.0)
    assert named(host.run("refit", "rates"), "relativities")[0] == approx(144)


def test_a_date_that_is_typed_on_the_form_comes_back_as_a_date(host):
    rows = [
        [group, "2025-01-01", "2025-12-31", count]
        for group, count in zip("aabb", (1.0, 0.0, 0.0, 0.0), strict=True)
    ]
    host.enter("data", Policies=[["Class", "Start date", "End date", "Claim count"], *rows])
    host.open("form", host.press("roles", "credibility", on="[data]Policies"))
    host.type_beside(FORM, "As at", 45930.0)
    assert "2025-09-30" in stored(host.press("roles", "credibility", on=FORM)).values()


def test_a_question_on_the_form_accepts_any_column(host):
    rows = [[zone, 30.0 + 7 * k, 9.5, 19.0 * k] for k, zone in enumerate("ABABAB")]
    host.enter("data", Policies=[["Zone", "DriverAge", "Exposure", "ClaimNumber"], *rows])
    host.open("form", host.press("price", "credibility", on="[data]Policies"))
    host.type_beside(FORM, "Your answer", '"ClaimNumber", as totals to divide by the weight')
    assert named(host.press("price", "credibility", on=FORM), "premiums") == approx([5, 5])


@pytest.mark.parametrize("is_edited", [False, True])
def test_refit_keeps_what_was_typed_on_the_periods_sheet(host, tariff, is_edited):
    host.type("rates", trend=0.1)
    host.type_beside("[rates]Stored", "As delivered", float(not is_edited))
    options = Options("tariff").changed({"factors": "Age,Fuel", "period": "Year", "trend": 0.1})
    expected = pricing.run(inputs.from_files(tariff, options), options).columns["Relativity"]
    assert named(host.run("refit", "rates"), "relativities") == approx(expected)


def test_the_form_asks_when_the_new_rates_start(host):
    rows = [[name, year, 10.0, 100.0] for name in "AB" for year in (2022.0, 2023.0)]
    host.enter("data", Years=[["Class", "Year", "Exposure", "Total paid"], *rows])
    host.open("form", host.press("roles", "credibility", on="[data]Years"))
    host.type_beside(FORM, "Trend", 0.1)
    host.open("form", asked := host.press("price", "credibility", on=FORM))
    assert any("On what day do the new rates start?" in str(x) for x in stored(asked).values())
    host.type_beside(FORM, "Effective", 45292.0)
    premiums = named(host.press("price", "credibility", on=FORM), "premiums")
    assert premiums == approx([5 * (1.1**2.5 + 1.1**1.5)] * 2)


def texts(content):
    return " ".join(map(str, stored(content).values()))


def test_price_proposes_the_listing_and_keeps_the_roles_when_the_model_changes(host):
    policies = [[f"P{k}", "ab"[k % 2], "xyz"[k % 3], 1.0] for k in range(12)]
    host.enter(
        "data",
        Policies=[["Policy no", "Class", "Zone", "Exposure"], *policies],
        Notes=[["Some", "words"], ["and", 1.0]],
        Losses=[["Policy no", "Paid"], *([f"P{k}", 100.0 + 300 * (k % 2)] for k in range(12))],
    )
    form = host.open("form", host.press("guided", on="[data]Policies"))
    assert (named(form, "model"), named(form, "listing_sheet")) == (
        ["credibility"],
        ["[data]Losses"],
    )
    assert not host.is_replaced
    assert named(host.press("guided", on=FORM), "premiums") == approx([100, 400])
    assert host.is_replaced

    host.type(
        "form", model="tariff", roles=["Policy number", "Rating factor", "Not used", "Weight"]
    )
    assert named(host.press("guided", on=FORM), "relativities") == approx([100, 1, 4], rel=1e-6)
    host.type("form", model="credibility", roles=["Policy number", "Group", "Rating factor"])
    again = host.press("roles", "credibility", on=FORM)
    assert named(again, "roles") == ["Policy number", "Group", "Rating factor", "Weight"]


def test_the_form_unfolds_only_its_models_usual_settings_and_reads_them_all(host):
    host.enter(
        "data",
        Years=[
            ["Class", "Year", "Exposure", "Total paid"],
            *([g, y, 10.0, x] for g, x in (("A", 90.0), ("B", 300.0)) for y in (2022.0, 2023.0)),
        ],
    )
    host.open("form", host.press("guided", on="[data]Years"))
    sheet = host.sheet(FORM)
    shown = {
        row[1].value for row in sheet.iter_rows() if not sheet.row_dimensions[row[1].row].hidden
    }
    assert {"Cap", "Trend", "Collective"} <= shown
    assert not {"Within", "Fit", "Hyperprior"} & shown
    for label, value in (("Within", 10), ("Between", 0.5), ("Hyperprior", "uniform")):
        host.type_beside(FORM, label, value)
    assert named(host.press("guided", on=FORM), "premiums") == approx([14.25, 24.75])


def test_a_form_in_a_workbook_with_other_sheets_is_not_closed(host):
    host.enter(
        "data",
        Years=[
            ["Class", "Exposure", "Total paid"],
            *([g, 10.0, x] for g in "AB" for x in (9.0, 30.0)),
        ],
    )
    host.open("form", host.press("guided", on="[data]Years"))
    host.books["form"].create_sheet("My notes")
    assert "Credibility premiums" in texts(host.press("guided", on=FORM))
    assert not host.is_replaced


def test_hidden_rows_of_a_listing_are_asked_about_too():
    policies = [["Policy", "Class", "Exposure"], *([f"P{k}", "AB"[k % 2], 1] for k in range(6))]
    claims = [["Policy", "Paid"], ["P0", 10], ["P1", 50], ["P2", 30]]
    options = Options().changed({"group": "Class", "claims": "Claims"})
    listing = inputs.listing_of(claims, options, "Claims", 1, (3,))
    tables = inputs.Inputs([inputs.table_of(policies, options)], listing, Source())
    with pytest.raises(InputError, match="Claims has 1 hidden row"):
        pricing.run(tables, options)
