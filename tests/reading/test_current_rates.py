"""The tariff in force, beside the one that is fitted."""

import pytest
from pytest import approx

from premium_addin import pricing
from premium_addin.notes import checks_asked
from premium_addin.options import Options
from premium_addin.reading import inputs
from premium_core import InputError
from tests.sheets.reading import named, stored

ROWS = [
    (age, fuel, 10 * age, 3 + k % 4)
    for k, age in enumerate((20, 30, 40, 50) * 8)
    for fuel in ("gas", "oil")
]


@pytest.fixture
def against(tmp_path):
    def run(rates):
        lines = (",".join(map(str, row)) for row in ROWS)
        (data := tmp_path / "a.csv").write_text(
            "\n".join(["Age,Fuel,Exposure,Claim count", *lines])
        )
        (tmp_path / "now.csv").write_text(f"Factor,Level,Relativity\nBase,,100\n{rates}")
        given = {"factors": "Age,Fuel", "band": "Age=45", "base": "Fuel=gas"}
        options = Options("tariff").changed(given | {"current_rates": str(tmp_path / "now.csv")})
        return pricing.run(inputs.from_files(data, options), options)

    return run


def test_they_are_shown_against_our_base_levels_and_bands(against):
    priced = against("FUEL,oil,1\nFUEL,Gas,2\nAge,under 25,3\nAge,25 and over,1")
    young = (3 * 20 + 30 + 40) / 90
    expected = [100 * 2 * young, 1, 1 / young, 1, 0.5]
    assert priced.columns["Current"] == approx(expected)
    assert named(content := priced.workbook(), "current_rates") == approx(expected)
    assert "Tenth, most overcharged first" in stored(content).values()


def test_what_cannot_be_compared_is_named(against):
    priced = against("Fuel,gas,1\nColour,red,2")
    said = " ".join(map(str, checks_asked(priced.notes)))
    assert ('"Colour", which the data lack' in said, 'no level "oil"' in said) == (True, True)
    assert priced.columns["Current"] == approx([100, 1, 1, 1, float("nan")], nan_ok=True)
    with pytest.raises(InputError, match="has none of this tariff's factors"):
        against("Colour,red,2")
