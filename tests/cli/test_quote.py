"""premium quote"""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator
from pytest import approx

from tests.reading.samples import THREE_YEARS, text
from tests.sheets.reading import named

TABLE = """Factor,Level,Relativity,Z
Base,,200,
Age,under 25,2,
Age,25 and over,1,
Fuel,diesel,1.5,
Fuel,petrol,1,
Age:Fuel,under 25:diesel,1.1,
Age:Fuel,under 25:petrol,1,
Age:Fuel,25 and over:diesel,1,
Age:Fuel,25 and over:petrol,1,
Town,Qom,0.9,0.5
"""
RENEWALS = """Policy,Age,fuel,Town,Premium
007,24,Diesel,Qom,500
=1+1,25,petrol,Qom,200
"a,b",۶۰,diesel,کرمان,250
1e3,18,petrol,Qom,
"""
BY_TARIFF = [200 * 2 * 1.5 * 1.1 * 0.9, 180, 300, 360]


@pytest.fixture
def quote(premium, tmp_path):
    def run(*options, tariff=TABLE, policies=RENEWALS):
        if isinstance(tariff, str):
            (tmp_path / "tariff.csv").write_text(tariff, encoding="utf-8")
            tariff = "tariff.csv"
        (tmp_path / "renewals.csv").write_text(policies, encoding="utf-8")
        return premium("quote", tariff, "renewals.csv", *options)

    return run


def column(done, name):
    assert done.returncode == 0, done.stderr
    return [row[name] for row in csv.DictReader(io.StringIO(done.stdout))]


def premiums(done):
    return list(map(float, column(done, "Premium")))


def test_each_policy_is_rated_and_keeps_its_own_cells(quote):
    done = quote("--format", "csv")
    assert premiums(done) == approx(BY_TARIFF)
    assert column(done, "Policy") == ["007", "'=1+1", "a,b", "1e3"]
    assert column(done, "Premium (as read)") == ["500", "200", "250", ""]
    assert 'A new "Town", such as' in done.stderr


def test_the_impact_report(quote, tmp_path):
    done = quote(
        "--current", "Premium", "--rate-change", "4%", "--max-change", "8%", "-o", "a.xlsx"
    )
    assert "from 950.00 to 988.00, or by +4.00%" in done.stderr
    assert not OpenXmlValidator().validate(tmp_path / "a.xlsx").errors
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")

    def rows(sheet, first, last):
        return list(book[sheet].iter_rows(first, last, 2, 6, values_only=True))

    # The second policy is held at -8%, and the other two share what is left of 988.
    scale = (988 - 184) / (594 + 300)
    assert named((tmp_path / "a.xlsx").read_bytes(), "total_change") == approx([0.04])
    assert [row[0] for row in rows("Policies", 5, 8)] == approx(
        [594 * scale, 184, 300 * scale, 360 * scale]
    )
    assert [row[2] for row in rows("Policies", 5, 8)] == approx(BY_TARIFF)
    assert [row[3] for row in rows("Policies", 5, 8)] == [None, "yes", None, None]
    assert [row[4] for row in rows("Policies", 5, 8)] == ["007", "=1+1", "a,b", "1e3"]
    assert all(cell.data_type != "f" for row in book["Policies"] for cell in row)
    assert named((tmp_path / "a.xlsx").read_bytes(), "scale") == approx([scale])
    assert [row[:2] for row in rows("Impact", 7, 10)] == [
        ("-10% to -5%", 1),
        ("-5% to 0%", 0),
        ("0% to +5%", 0),
        ("+5% to +10%", 2),
    ]
    by_level = {row[0]: row[1:] for row in rows("By factor", 5, 6)}
    assert by_level["25 and over"] == approx(
        (2, 450, 184 + 300 * scale, (184 + 300 * scale) / 450 - 1)
    )
    assert [row[4] for row in rows("Movers", 5, 7)] == ["a,b", "007", "=1+1"]


def test_a_change_at_a_bands_limit_counts_in_the_band_nearer_to_0(quote, tmp_path):
    policies = "Age,Fuel,Town,Now\n24,diesel,Qom,540\n25,petrol,Qom,200\n"  # to 594 and 180
    done = quote("--current", "Now", "-o", "a.xlsx", policies=policies)
    assert done.returncode == 0, done.stderr
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Impact"]
    assert list(sheet.iter_rows(7, 10, 2, 3, values_only=True)) == [
        ("-10% to -5%", 1),
        ("-5% to 0%", 0),
        ("0% to +5%", 0),
        ("+5% to +10%", 1),
    ]


@pytest.mark.parametrize(
    ("old", "new", "options", "reason"),
    [
        ("25,petrol", "25,gas", (), 'row 3: the tariff has no level "gas" of "Fuel"'),
        ("25,petrol", ",petrol", (), 'row 3: "Age" is blank'),
        ("fuel", "Engine", (), 'the column "Fuel" is not there'),
        ("Qom,200", "Qom,200,5", (), "row 3: more cells than headings"),
        ("Qom,200", "Qom,0", ("--current", "Premium"), "must be a premium above 0"),
        ("Qom,200", "Qom,soon", ("--current", "Premium"), "must be a premium above 0"),
        ("", "", ("--rate-change", "4%"), "needs the current premiums"),
        ("", "", ("--current", "Premium", "--rate-change", "4"), "--rate-change"),
        ("", "", ("--current", "Premium", "--max-change", "1%"), "is not possible"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(quote, tmp_path, old, new, options, reason):
    done = quote(*options, "--format", "csv", "-o", "a.xlsx", policies=RENEWALS.replace(old, new))
    assert (done.returncode, done.stdout) == (2, "")
    assert reason in done.stderr
    assert not (tmp_path / "a.xlsx").exists()


def test_what_price_prints_and_writes_is_a_tariff(premium, quote, tmp_path):
    (tmp_path / "years.csv").write_text(text(THREE_YEARS))
    options = "--model", "tariff", "--factors", "Age,Fuel", "--period", "Year", "--format", "csv"
    printed = premium("price", "years.csv", *options, "-o", "book.xlsx").stdout
    for tariff in (printed, Path("book.xlsx")):
        done = quote(
            "--format", "csv", tariff=tariff, policies="Age,Fuel\nyoung,diesel\nold,petrol\n"
        )
        assert premiums(done) == approx([144 * 3, 144])


@pytest.mark.parametrize("profit", [0.25, 0.5])
def test_saved_loadings_of_100_percent_or_more_are_refused(quote, tmp_path, profit):
    book = openpyxl.load_workbook(Path(__file__).parents[1] / "data/release_1_1/tariff.xlsx")
    for name, share in (("commission", 0.75), ("profit", profit)):
        ((sheet, cell),) = book.defined_names[name].destinations
        book[sheet][cell.replace("$", "")] = share
    book.save(tmp_path / "loaded.xlsx")
    done = quote("--format", "csv", tariff=Path("loaded.xlsx"))
    assert (done.returncode, done.stdout) == (2, "")
    assert "commission and profit must add up to under 100%" in done.stderr


def test_a_workbook_of_release_1_1_rates_as_its_own_quote_sheet_does(quote, bare_calc, tmp_path):
    path = tmp_path / "old.xlsx"
    path.write_bytes((Path(__file__).parents[1] / "data/release_1_1/tariff.xlsx").read_bytes())
    bare_calc.open(path)
    bare_calc.put("overrides", [[250.0], [1.7]])
    bare_calc.put("fixed_expense", [[30]])
    bare_calc.put("commission", [[0.2]])
    bare_calc.put("profit", [[0.05]])
    bare_calc.put("quote", [bare_calc.get("levels")[1]])
    bare_calc.recalculate()
    bare_calc.save()
    factors = list(dict.fromkeys(row[2] for row in bare_calc.sheets()["Fit"][5:] if row[2]))
    levels = [level for (level,) in bare_calc.get("quote")]
    done = quote(
        "--format", "csv", tariff=path, policies=f"{','.join(factors)}\n{','.join(levels)}\n"
    )
    assert premiums(done) == approx(bare_calc.get("gross_premium")[0])
    assert "2 selection(s)" in done.stderr


PLAIN = "Factor,Level,Relativity\nBase,,300\nfuel,diesel,{}\nfuel,petrol,1\nvalue,under 10000,1\nvalue,10000 and over,2\n"


@pytest.mark.parametrize(
    ("typed", "relativity"), [("1.125", 1.125), ("+20%", 1.2), ("-5%", 0.95), ("120%", 1.2)]
)
def test_a_relativity_may_have_three_decimals_or_be_a_change(quote, typed, relativity):
    done = quote("--format", "csv", tariff=PLAIN.format(typed), policies="fuel,value\ndiesel,1\n")
    assert list(map(float, column(done, "Premium"))) == approx([300 * relativity])


@pytest.mark.parametrize(
    ("policies", "options"),
    [
        ("fuel;value;charged\ndiesel;12,500;410.5\n", ()),
        ("fuel;value\ndiesel;12,500\n", ("--decimal", "point")),
        ("policy,fuel,value,charged\nA,diesel,12500,410\nTotal,,,410\n", ()),
    ],
)
def test_renewals_show_their_decimal_mark_and_may_end_in_a_total(quote, policies, options):
    done = quote("--format", "csv", *options, tariff=PLAIN.format(1.5), policies=policies)
    assert column(done, "Premium") == ["900.0"]


def test_a_blank_factor_is_quoted_at_the_blank_level(quote):
    tariff = PLAIN.format(1.5) + "fuel,(blank),1.1\n"
    done = quote("--format", "csv", tariff=tariff, policies="fuel,value\n,1\n")
    assert list(map(float, column(done, "Premium"))) == approx([330])


@pytest.mark.parametrize("rounding", [(), ("--round", "1")])
def test_the_final_rates_give_each_premium_that_no_limit_holds(quote, tmp_path, rounding):
    changes = "--current", "Premium", "--rate-change", "3%", "--max-fall", "8%", *rounding
    charged = premiums(quote(*changes, "--format", "csv", "-o", "a.xlsx"))
    again = premiums(quote("--format", "csv", tariff=Path("a.xlsx")))
    assert charged.pop(1) == approx(184)
    assert again.pop(1) < 184
    assert again == approx(charged, abs=0.005)


def test_the_final_rates_are_loaded_and_their_calculator_follows_them(quote, bare_calc, tmp_path):
    tariff = "Fixed charge per policy,40\n" + TABLE
    changes = "--current", "Premium", "--rate-change", "10%", "--min-premium", "230"
    charged = premiums(quote(*changes, "--format", "csv", "-o", "a.xlsx", tariff=tariff))
    scale = (1045 - 230) / (634 + 340)
    assert charged == approx([634 * scale, 230, 340 * scale, 400 * scale])
    assert premiums(quote("--format", "csv", tariff=Path("a.xlsx"))) == approx(charged, abs=0.005)
    bare_calc.open(tmp_path / "a.xlsx")
    levels = [
        ("under 25", "diesel", "Qom"),
        ("25 and over", "petrol", "Qom"),
        ("25 and over", "diesel", "a new town"),
    ]
    for policy, premium in zip(levels, charged, strict=False):
        bare_calc.put("quote", [[level] for level in policy])
        assert bare_calc.get("premium") == [[approx(premium, abs=0.005)]]


@pytest.mark.parametrize(("age", "rate", "side"), [(9, 130, "past"), (-1, 100, "below")])
def test_a_number_beyond_an_ordered_factor_takes_its_nearest_level(quote, age, rate, side):
    tariff = "Factor,Level,Relativity\nBase,,100\nAge,0,1\nAge,1,1.1\nAge,3,1.3\n"
    done = quote("--format", "csv", tariff=tariff, policies=f"No,Age\nA,{age}\n")
    assert premiums(done) == approx([rate])
    assert f'For 1 policy, "Age" lies {side}' in done.stderr
    assert 'no level "2"' in quote(tariff=tariff, policies="No,Age\nA,2\n").stderr


def test_codes_have_no_nearest_level(premium, quote, tmp_path):
    rows = [["Zone", "Exposure", "Number of claims"], *([k, 100, 5 + k] for k in (1, 2, 3))]
    (tmp_path / "zones.csv").write_text(text(rows))
    options = "--model", "tariff", "--factors", "Zone", "--band", "Zone=none"
    premium("price", "zones.csv", *options, "-o", "book.xlsx")
    assert 'no level "4"' in quote(tariff=Path("book.xlsx"), policies="No,Zone\nA,4\n").stderr
