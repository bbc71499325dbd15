"""The automatic tariff and the later credibility methods, from a file to a workbook and its update."""

import io

import numpy as np
import openpyxl
import pytest
from pytest import approx

import premium_core as core
from premium_addin import pricing
from premium_addin.options import Options, rules
from premium_addin.reading import inputs
from premium_addin.saved.book import SavedBook
from premium_addin.saved.tariff import SavedTariff
from premium_core import InputError
from premium_core.studies.pricing_methods import pricing_methods
from tests.commands.test_update import changes, updated, with_typed
from tests.reading.samples import text
from tests.sheets.reading import named

ON_MAP = {
    "model": "tariff",
    "fit": "auto",
    "factors": ["Age", "Sex"],
    "weight": "Exposure",
    "count": ["Claims"],
    "total": ["Paid"],
    "group": "Town",
    "latitude": "North",
    "longitude": "East",
}


def policies():
    random, size = np.random.default_rng(0), 2500
    age, is_man, town = (
        random.integers(18, 70, size),
        random.random(size) < 0.5,
        np.arange(size) % 25,
    )
    counts = random.poisson(
        8 * 0.1 * np.exp((1 + is_man) * np.exp((18 - age) / 12) + town // 5 / 8)
    )
    columns = (
        age,
        np.where(is_man, "m", "f"),
        town + 100,
        35 + town // 5,
        50 + town % 5,
        counts,
        900 * counts,
    )
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [
        ["Age", "Sex", "Town", "North", "East", "Claims", "Paid", "Exposure"],
        *([*row, 8] for row in rows),
    ]


def priced(folder, rows, **settings):
    (path := folder / "data.csv").write_text(text(rows))
    options = rules.checked(Options().changed(settings))
    return pricing.run(inputs.from_files(path, options), options)


@pytest.fixture(scope="module")
def tariff(tmp_path_factory):
    folder = tmp_path_factory.mktemp("automatic")
    return folder, priced(folder, policies(), **ON_MAP).workbook()


def test_the_workbook_shows_the_grid_the_map_and_the_fewer_bands(tariff):
    book = openpyxl.load_workbook(io.BytesIO(tariff[1]), data_only=True)
    assert {"Interactions", "Map", "Bands"} <= set(book.sheetnames)
    rates = SavedTariff.of_workbook(SavedBook(tariff[1], "")).rates
    grid = book["Interactions"]
    assert grid["D6"].value == approx(
        rates.relativities["Age:Sex"][f"{grid['B6'].value}:{grid['D5'].value}"]
    )
    assert grid["D6"].value > 1.2 * grid["C6"].value
    rows = policies()[1:]
    columns = {
        "Age": [r[0] for r in rows],
        "Sex": [r[1] for r in rows],
        "Town": [str(r[2]) for r in rows],
    }
    assert 8 * rates.premium(columns).sum() == approx(sum(row[6] for row in rows))


def test_an_update_repeats_it_and_adopts_the_bands_that_were_accepted(tariff):
    folder, content = tariff
    assert changes(updated(folder, content)[1]) == approx([0] * 4, abs=1e-9)
    (cuts,) = named(content, "proposed_cuts")
    result, _ = updated(folder, with_typed(content, adopt_bands="yes"))
    levels = [
        x
        for name, x in zip(result.columns["Factor"], result.columns["Level"], strict=True)
        if name == "Age"
    ]
    assert len(levels) == cuts.count(",") + 2 <= 10
    assert levels[0] == f"under {cuts.partition(',')[0]}"
    assert "Age:Sex" in result.columns["Factor"]


def test_a_selection_is_held_and_ends_that_factors_interactions(tariff):
    folder, content = tariff
    other = next(
        x
        for x in "fm"
        if dict(zip(["", *named(content, "levels")], named(content, "relativities"), strict=True))[
            x
        ]
        != 1
    )
    overrides = [1.1 if level == other else None for level in ["", *named(content, "levels")]]
    result, _ = updated(folder, with_typed(content, overrides=overrides))
    assert dict(zip(result.columns["Level"], result.columns["Relativity"], strict=True))[
        other
    ] == approx(1.1)
    assert "Age:Sex" not in result.columns["Factor"]


@pytest.mark.parametrize(
    ("north", "east", "message"),
    [
        (135, 50, 'row 8.*"North".*must be from -90 to 90'),
        (35, "", "row 8.*is missing, but its latitude is not"),
        (39, 54, 'row 8: the coordinates of "106" differ widely'),
    ],
)
def test_coordinates_that_cannot_be_right_are_refused_with_their_row(
    tmp_path, north, east, message
):
    rows = policies()
    rows[7][3:5] = north, east
    with pytest.raises(InputError, match=message):
        priced(tmp_path, rows, **ON_MAP)


def test_a_place_without_coordinates_is_named_and_only_auto_takes_a_map(tmp_path):
    rows = [[*row[:3], "", "", *row[5:]] if row[2] == 103 else row for row in policies()]
    assert any(
        'only their own effect: "103"' in str(note)
        for note in priced(tmp_path, rows, **ON_MAP).notes
    )
    with pytest.raises(InputError, match="only the automatic fit uses a map"):
        priced(tmp_path, rows, **ON_MAP | {"fit": "credibility"})


def experience():
    random, years = np.random.default_rng(1), [2015, 2016, 2017, 2019, 2020, 2021]
    x = 10 * np.arange(1, 13)[:, None] * np.exp(random.normal(0, 0.3, (12, 6)).cumsum(axis=1))
    rows = [
        [f"G{k}", year, 20, 5 + k, round(20 * x[k, t], 6)]
        for k in range(12)
        for t, year in enumerate(years)
    ]
    return [["Class", "Year", "Exposure", "Number of claims", "Total paid"], *rows], x, years


@pytest.mark.parametrize("method", ["scaled", "drift"])
def test_a_later_method_is_printed_loaded_and_kept_by_an_update(tmp_path, method):
    rows, x, years = experience()
    result = priced(tmp_path, rows, method=method)
    fit = (
        core.scaled_credibility(x) if method == "scaled" else core.drift_credibility(x, times=years)
    )
    assert list(result.columns) == list(fit.columns())
    assert result.columns["Premium"] == approx(fit.premium)
    assert fit.premium != approx(core.buhlmann_straub(x).premium, rel=0.01)
    content = result.workbook()
    assert named(content, "gross_premiums") == approx(fit.premium)
    again, content = updated(tmp_path, content)
    assert again.columns["Premium"] == approx(fit.premium)
    assert named(content, "gross_premiums") == approx(fit.premium)
    with pytest.raises(InputError, match="between is a setting of Bühlmann–Straub"):
        priced(tmp_path, rows, method=method, between=3.0)


def test_data_too_large_to_compare_still_load_the_chosen_method(tmp_path, monkeypatch):
    monkeypatch.setattr("premium_addin.sheets.credibility.backtest._MOST_CELLS_COMPARED", 10)
    result = priced(tmp_path, experience()[0], method="scaled")
    assert named(result.workbook(), "gross_premiums") == approx(result.columns["Premium"])


def test_counts_add_two_methods_to_the_backtest(tmp_path):
    content = priced(tmp_path, experience()[0], count=["Number of claims"]).workbook()
    assert named(content, "scored_methods")[-2:] == [
        "Frequency × robust severity",
        "Frequency × E-Bayes severity",
    ]


def test_a_premium_by_parts_is_a_credible_frequency_times_a_severity():
    random = np.random.default_rng(2)
    exposure = random.uniform(20, 400, (6, 4))
    counts = 1.0 + random.poisson(exposure * np.linspace(0.05, 0.3, 6)[:, None])
    sizes = random.gamma(counts, np.linspace(500, 900, 6)[:, None] / counts)
    values = counts * sizes / exposure
    methods = pricing_methods(values, exposure, np.arange(5.0), "all", counts)
    frequency = core.buhlmann_straub(counts / exposure, exposure).premium
    severity = core.robust_portfolio(sizes, counts).premium
    assert methods["Frequency × robust severity"](values, exposure) == approx(frequency * severity)
