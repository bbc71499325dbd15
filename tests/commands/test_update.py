"""Update, and the same by --recipe, on workbooks that Calc would calculate."""

import io

import openpyxl
import pytest
from pytest import approx

from premium_addin import pricing
from premium_addin.options import DECLARED, Options, in_cells
from premium_addin.reading import inputs
from premium_addin.saved.book import SavedBook
from premium_addin.sheets.audit import carrying
from premium_core import InputError
from tests.reading.samples import THREE_YEARS, text
from tests.sheets.reading import named, stored, updated, with_typed

CHANGES = "change_in_all", "change_by_data", "change_by_assumptions", "change_by_selections"
TARIFF = {"model": "tariff", "factors": "Age,Fuel", "period": "Year"}
YEARS = [
    ["Class", "Year", "Exposure", "Total paid"],
    *(
        [name, 2021 + t, 10 + t, (10 + t) * (50 * k + 7 * (t % 2) + 40)]
        for k, name in enumerate("ABC")
        for t in range(4)
    ),
]
CLAIMS = [["Risk", "Year", "Claim amount"], *([row[0], row[1], row[3]] for row in YEARS[1:])]
COUNTS = [
    ["Class", "Claims", "Policies"],
    *([name, k, n] for name in "AB" for k, n in enumerate((800, 90, 20, 4))),
]
TRIANGLE = [
    ["Class", "Year", "Lag", "Exposure", "Total paid"],
    *(
        [g, y, lag, 10, k * (50 + y % 3) * lag]
        for k, g in enumerate("AB", 1)
        for y in (2022, 2023, 2024)
        for lag in range(1, 2026 - y)
    ),
]
CASES = {
    "tariff": (THREE_YEARS, TARIFF),
    "credibility": (YEARS, {}),
    "one risk": (
        [["Class", "Year", "Earned premium", "Total paid"], *YEARS[1:5]],
        {"group": "none"},
    ),
    "triangle": (TRIANGLE, {"lag": "Lag"}),
    "robust": (CLAIMS, {"model": "robust", "group": "Risk", "period": "Year"}),
    "ebayes": (CLAIMS, {"model": "ebayes", "group": "Risk", "period": "Year"}),
    "bonus-malus": (COUNTS, {"model": "bonus-malus"}),
}
FROM_THE_DATA = {
    *("claims", "exposure", "groups", "periods", "risks", "claim_counts", "claim_times"),
    *("policies", "car_types", "period_name", "period_exposure", "period_claims"),
    *("period_middles", "first_day", "period_months", "claims_counted"),
    *("proposed_cuts", "adopt_bands"),
}
THROUGH_OPTIONS = {
    "trend",
    "claims_trend",
    "effective",
    "ahead",
    "policy_term",
    "price_index",
    "period_developed",
    "prior_source",
    "given_class",
}


@pytest.fixture
def first(tmp_path):
    def write(case, rows=None, **more):
        (path := tmp_path / "data.csv").write_text(text(rows or CASES[case][0]))
        options = Options().changed(CASES[case][1] | more)
        return pricing.run(inputs.from_files(path, options), options).workbook()

    return write


def scaled(rows, factor):
    return [rows[0], *([*row[:-1], factor * row[-1]] for row in rows[1:])]


def changes(content):
    return list(map(SavedBook(content, "").calculated().cell, CHANGES))


@pytest.mark.parametrize("case", CASES)
def test_every_yellow_cell_is_carried_over_or_is_data(first, case):
    book = openpyxl.load_workbook(io.BytesIO(first(case)))
    yellow = set()
    for name, defined in book.defined_names.items():
        if defined.type == "RANGE" and "!" in defined.value and "(" not in defined.value:
            ((sheet, cells),) = defined.destinations
            if book[sheet][cells.partition(":")[0].replace("$", "")].fill.fgColor.rgb == "FFFFF9E5":
                yellow.add(name)
    by_option = carrying.OPTIONS[CASES[case][1].get("model", "credibility")].values()
    carried = {*carrying.IN_PLACE, *carrying.BY_ROW, *carrying.CHOSEN, *by_option}
    assert "commission" in yellow
    assert yellow - carried - THROUGH_OPTIONS - FROM_THE_DATA == set()


@pytest.mark.parametrize(
    ("case", "typed"),
    [
        (
            "tariff",
            {
                "trend": 0.1,
                "period_developed": [1, 1, 0.8],
                "quote": ["young", "diesel"],
                "reasons": [None, "=why"],
                "current_rates": [90],
            },
        ),
        (
            "credibility",
            {
                "collective": 70,
                "within": 900,
                "price_index": [1, 1, 2, 2, 3],
                "effective": "2025-01-01",
                "trend": 0.02,
                "policy_term": 6,
                "current_premiums": [None, 80],
            },
        ),
        ("credibility", {"collective": "manual", "manual_rates": [40, 90, 150]}),
        (
            "one risk",
            {
                "claims_handling": 0.1,
                "selected_change": 0.04,
                "selection_reason": "Market",
                "rate_level_factors": [1.2, 1.1],
                "ahead": 1.5,
                "trend": 0.05,
            },
        ),
        ("triangle", {"link_overrides": [None, 1.25, 1.1]}),
        (
            "robust",
            {
                "risk": 2,
                "criterion": "cgm",
                "prior_source": "given",
                "claim_shape": 3,
                "given_class": [2, 3, 100, 200],
                "epsilons": [0.02],
            },
        ),
        (
            "ebayes",
            {"bound_c": 9, "hyperprior": "uniform", "loaded": "trended", "trend": 0.2, "risk": 3},
        ),
        (
            "bonus-malus",
            {
                "car_type": 2,
                "base_premium": 500,
                "linex": -0.2,
                "scale_levels": 6,
                "iran_bodily_share": 0.3,
                "driver_years": [0, 4, 3, 3],
                "table_years": [0, 1, 6],
            },
        ),
    ],
)
def test_on_the_same_data_an_update_keeps_all_that_was_typed_and_changes_nothing(
    first, tmp_path, case, typed
):
    typed = typed | {"commission": 0.2, "fixed_expense": 0.05}
    _, content = updated(tmp_path, with_typed(first(case), **typed))
    for name, cells in typed.items():
        cells = [x for x in (cells if isinstance(cells, list) else [cells]) if x is not None]
        found = [str(x)[:10] if name == "effective" else x for x in named(content, name)]
        assert found[: len(cells)] == approx(cells), name
    assert changes(content) == approx([0] * 4, abs=1e-9)


@pytest.mark.parametrize("case", ["tariff", "credibility", "one risk", "robust"])
def test_the_change_is_split_into_data_and_assumptions(first, tmp_path, case):
    earlier = first(case, trend=0.1)
    (tmp_path / "data.csv").write_text(text(scaled(CASES[case][0], 1.2)))
    _, content = updated(tmp_path, earlier, ahead=2)
    assert changes(content) == approx([0.32, 0.2, 0.12, 0], abs=1e-6)


def test_omegas_that_were_typed_go_into_the_printed_fit(first, tmp_path):
    priced, content = updated(tmp_path, with_typed(first("bonus-malus"), omegas=[0, 0.1]))
    assert named(content, "omegas")[:2] == [0, 0.1]
    assert any(str(note).startswith('Fit for "B"') and "omega 0.1" in note for note in priced.notes)


def test_a_selection_that_is_typed_later_counts_as_one(first, tmp_path):
    _, content = updated(tmp_path, first("tariff"))
    base = named(content, "relativities")[0]
    later = with_typed(content, overrides=[1.1 * base], commission=0.5)
    assert changes(later) == approx([1.2, 0, 1, 0.2])


def test_selections_follow_their_levels_and_the_bands_stay(tmp_path):
    def export(ages, weight):
        rows = [[age, fuel, weight(age), 1 + age % 3] for age in ages for fuel in ("gas", "oil")]
        (path := tmp_path / "data.csv").write_text(
            text([["Age", "Fuel", "Exposure", "Claim count"], *rows])
        )
        return path

    options = Options("tariff").changed({"factors": "Fuel,Age"})
    earlier = pricing.run(
        inputs.from_files(export(range(20, 60), lambda _: 10), options), options
    ).workbook()
    levels = named(earlier, "levels")
    typed = with_typed(
        earlier, overrides=[None, None, 1.3, None, 2.0], reasons=[None] * 4 + ["Thin"]
    )
    export(range(20, 70), lambda age: age)
    priced, content = updated(tmp_path, typed)
    assert named(content, "levels") == levels
    assert priced.columns["Relativity"][1:5] == approx([1, 1.3, 1, 2])
    assert (named(content, "reasons"), named(content, "indicated")[2]) == (["Thin"], approx(1))
    assert len(updated(tmp_path, earlier, fit="credibility")[0].columns["Level"]) > 30
    priced, _ = updated(tmp_path, typed, band="Age=40")
    assert 'Check: the selections for "Age 24 to under 28" have no level' in " ".join(
        map(str, priced.notes)
    )


def test_a_setting_is_changed_in_its_cell_on_the_recipe_sheet(first, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(first("credibility")))
    cells = {row[1].value: row[2] for row in book["Recipe"].iter_rows()}
    assert (cells["Total"].value, cells["Trend"].value) == ("Total paid", "See the sheet Periods")
    cells["Where"].value = "Year=2021"
    cells["Group"].value = "none"
    book.save(edited := io.BytesIO())
    assert updated(tmp_path, edited.getvalue())[0].columns["Premium"] == approx([90])
    cells["Cap"].value = -1
    book.save(edited := io.BytesIO())
    with pytest.raises(InputError, match='"Cap": must be above 0'):
        updated(tmp_path, edited.getvalue())


@pytest.mark.parametrize(
    "name", [name for name, one in DECLARED.items() if one.values.default == ()]
)
def test_a_list_in_a_cell_keeps_items_that_hold_its_separators(name):
    items = ['a;b="c", d', '"e=f"', "g=h"]
    options = Options().changed({name: items})
    assert (
        Options().changed({name: in_cells.value_of(name, in_cells.cell_of(options, name))})
        == options
    )


def test_a_script_is_told_that_the_shares_are_last_times(first, tmp_path, premium):
    (tmp_path / "first.xlsx").write_bytes(first("credibility", developed="2024=50%"))
    (tmp_path / "later.csv").write_text(text(scaled(YEARS, 1.1)))
    stale = "Check: the developed shares are still those of the earlier data"
    for arguments, is_told in (
        ([], False),
        (["later.csv"], True),
        (["later.csv", "--developed", "2024=60%"], False),
    ):
        done = premium("price", *arguments, "--recipe", "first.xlsx", "--format", "csv")
        assert (done.returncode, stale in done.stderr) == (0, is_told)


def test_update_asks_for_the_shares_of_changed_data_and_refuses_a_blank(host, first, tmp_path):
    host.open("rates", first("credibility", developed="2024=50%"))
    (tmp_path / "data.csv").write_text(text([*YEARS, *([name, 2025, 5, 100] for name in "ABC")]))
    form = host.open("form", host.run("update", "rates"))
    assert "The data run later than last time" in " ".join(map(str, stored(form).values()))
    assert host.run("update", "form") == "Enter the developed share of 2024; 100% if all is known."
    host.type("form", developed_shares=[1, 1, 1, 0.9, 0.25])
    assert named(host.run("update", "form"), "period_developed")[:5] == approx([1, 1, 1, 0.9, 0.25])
    assert host.is_replaced


def test_what_cannot_be_updated_says_why(host):
    host.enter("data", Sheet=YEARS)
    host.open("cars", pricing.run(None, Options()).workbook())
    assert "Update is for a pricing's workbook" in host.run("update", "data")
    assert "holds its own data" in host.run("update", "cars")
    host.open("form", host.press("guided", on="[data]Sheet"))
    assert "for another command" in host.run("update", "form")


def test_an_update_keeps_the_inflated_counts_and_fits_to_them(first, tmp_path):
    _, content = updated(tmp_path, with_typed(first("bonus-malus"), count_j=2))
    assert named(content, "count_j") == [2]
    assert SavedBook(content, "").line("gross_premiums")[0] > 0
