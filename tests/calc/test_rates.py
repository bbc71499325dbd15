"""Refit and Rate policies, from Calc's menu."""

import pytest
from pytest import approx

from tests.reading.samples import THREE_YEARS, text
from tests.sheets.reading import shown

OPTIONS = "--model", "tariff", "--factors", "Age,Fuel", "--period", "Year"


def rates(calc):
    return {k: x for (k,), (x,) in zip(calc.get("levels"), calc.get("relativities"), strict=True)}


def override(calc, **typed):
    calc.put("overrides", [[typed.get(level or "base", "")] for level in rates(calc)])


def texts(calc):
    return " ".join(map(str, shown(calc).values()))


@pytest.fixture
def tariff(calc, premium, tmp_path):
    (tmp_path / "years.csv").write_text(text(THREE_YEARS))
    premium("price", "years.csv", *OPTIONS, "-o", "tariff.xlsx")
    calc.open(tmp_path / "tariff.xlsx")
    return calc


def test_refit_holds_the_overrides_as_the_command_would(tariff, premium):
    override(tariff, young=1.2)
    tariff.put("commission", [[0.2]])
    assert tariff.press("Refit") == ""
    printed = premium("price", "years.csv", *OPTIONS, "--fixed", "Age=young=1.2", "--format", "csv")
    rows = [line.split(",") for line in printed.stdout.splitlines()[1:]]
    assert rates(tariff) == approx({row[1]: float(row[5]) for row in rows})
    assert (tariff.state()["url"], tariff.get("commission")) == ("", [[0.2]])
    assert "have changed" not in texts(tariff)

    assert tariff.get("overrides")[list(rates(tariff)).index("young")] == [1.2]
    override(tariff, young=1.2, diesel=1.1, base=150)
    assert tariff.press("Refit") == ""
    assert rates(tariff) == approx({"": 150, "old": 1, "young": 1.2, "diesel": 1.1, "petrol": 1})


def test_refit_says_that_the_source_has_changed_or_moved(tariff, tmp_path):
    doubled = ([*row[:5], 2 * row[5]] for row in THREE_YEARS[1:])
    (tmp_path / "years.csv").write_text(text([THREE_YEARS[0], *doubled]))
    assert tariff.press("Refit") == ""
    assert rates(tariff)[""] == approx(288)
    assert "the data have changed" in texts(tariff)
    (tmp_path / "years.csv").unlink()
    assert tariff.press("Refit") == ""
    assert "The source file is no longer at" in texts(tariff)


def test_refit_renews_a_tariff_whose_policies_were_edited(tariff):
    amounts = tariff.get("Policies!G5:G16")
    tariff.put("Policies!G5", [[3 * amount] for (amount,) in amounts])
    assert tariff.get("relativities")[0] == [""]
    assert tariff.press("Refit") == ""
    assert rates(tariff) == approx({"": 432, "old": 1, "young": 2, "diesel": 1.5, "petrol": 1})


def test_the_template_can_be_refitted(calc):
    calc.press("NewFromTemplate/motor_tariff")
    before = calc.get("relativities")
    assert calc.press("Refit") == ""
    assert calc.get("relativities") == [approx(row, rel=1e-5) for row in before]


def test_a_tariff_from_an_open_sheet_is_refitted_from_that_sheet(calc):
    calc.open()
    calc.put("A1", [row[1:] for row in THREE_YEARS[:5]])
    data = calc.title()
    assert "Update is for a pricing's workbook" in calc.press("Refit")
    calc.press("PriceSelection/tariff")
    calc.press("PriceSelection/tariff")
    book, before = calc.title(), rates(calc)
    calc.turn_to(data)
    calc.put("E2", [[2 * row[5]] for row in THREE_YEARS[1:5]])
    calc.turn_to(book)
    assert calc.press("Refit") == ""
    assert rates(calc)[""] == approx(2 * before[""])
    assert "the data have changed" in texts(calc)


def test_rate_policies(tariff):
    override(tariff, young=1.5)
    tariff.put("profit", [[0.1]])
    tariff.open()
    tariff.put(
        "B2",
        [
            ["No.", "Age", "Fuel", "Now"],
            ["007", "young", "diesel", 300],
            ["=A1", "old", "gas", 200],
        ],
    )
    policies = tariff.title()
    tariff.select("B3")
    assert tariff.press("RatePolicies") == ""
    form = tariff.title()
    assert 'row 4: the tariff has no level "gas" of "Fuel"' in tariff.press("RatePolicies")
    tariff.turn_to(policies)
    tariff.put("D4", [["petrol"]])
    tariff.turn_to(form)
    tariff.put("current_column", [["Now"]])
    assert tariff.press("RatePolicies") == ""
    assert tariff.get("Policies!B5:E6") == [
        approx([360, 0.2, 360, "007"]),
        approx([160, -0.2, 160, "=A1"]),
    ]
    assert tariff.get("total_change") == [[approx(0.04)]]


def test_of_two_open_tariffs_neither_is_guessed(tariff):
    tariff.press("Refit")
    tariff.open()
    tariff.put("A1", [["Age", "Fuel"], ["old", "petrol"]])
    tariff.press("RatePolicies")
    assert "Choose the tariff's sheet" in tariff.press("RatePolicies")


def test_a_tariff_that_shows_no_premiums_gives_none(tariff):
    tariff.put("Policies!F5", [[1]])
    tariff.open()
    tariff.put("A1", [["Age", "Fuel"], ["old", "petrol"]])
    tariff.press("RatePolicies")
    assert "shows no premiums" in tariff.press("RatePolicies")
