"""The ribbon's commands, with the cells handed in directly."""

import pytest
from pytest import approx

from premium_addin import pricing
from premium_addin.options import Options
from premium_addin.reading import inputs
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
